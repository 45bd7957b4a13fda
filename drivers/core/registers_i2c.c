// SPDX-License-Identifier: GPL-2.0-only
/* For chip drivers: queued accesses on I2C, within the limits of the adapter. */
#include <linux/i2c.h>
#include <linux/property.h>

#include <nfcfe/bus.h>
#include <nfcfe/registers.h>

/* The largest FIFO. */
#define NFCFE_I2C_DATA_MAX	512U

struct nfcfe_i2c_port {
	struct i2c_client *client;
	struct nfcfe_i2c_limits limits;
	u8 buf[1 + NFCFE_I2C_DATA_MAX];
};

static int nfcfe_i2c_send(struct nfcfe_i2c_port *port, struct i2c_msg *msgs, int count)
{
	int ret = i2c_transfer(port->client->adapter, msgs, count);

	if (ret < 0)
		return ret;

	return ret == count ? 0 : -EIO;
}

/* The chips keep the register's number over a stop, so a repeated start is only faster. */
static int nfcfe_i2c_write_then_read(struct nfcfe_i2c_port *port, struct i2c_msg *msgs)
{
	if (port->limits.combined) {
		int ret = nfcfe_i2c_send(port, msgs, 2);

		/*
		 * Some adapters, such as the first CP2112, declare no limit but refuse the
		 * transfer.
		 */
		if (ret != -EOPNOTSUPP)
			return ret;
		port->limits.combined = false;
	}

	return nfcfe_i2c_send(port, &msgs[0], 1) ?: nfcfe_i2c_send(port, &msgs[1], 1);
}

/*
 * Each access is a transfer of its own, as a Raspberry Pi's controller cannot go on after
 * a read.
 */
static int nfcfe_i2c_access(struct nfcfe_i2c_port *port, const struct nfcfe_access *part)
{
	u16 addr = port->client->addr;
	struct i2c_msg msgs[] = {
		{ .addr = addr, .buf = port->buf, .len = 1 },
		{ .addr = addr, .buf = port->buf + 1, .len = part->len, .flags = I2C_M_RD },
	};
	int ret;

	port->buf[0] = part->reg;
	if (part->tx) {
		memcpy(port->buf + 1, part->tx, part->len);
		msgs[0].len += part->len;
		ret = nfcfe_i2c_send(port, msgs, 1);
	} else {
		ret = nfcfe_i2c_write_then_read(port, msgs);
		if (!ret)
			memcpy(part->rx, port->buf + 1, part->len);
	}
	memzero_explicit(port->buf + 1, part->len);

	return ret;
}

/* How many bytes of the access one message may carry. */
static unsigned int nfcfe_i2c_room(const struct nfcfe_i2c_port *port,
				   const struct nfcfe_access *access)
{
	/* No datasheet promises that a write steps the address on I2C (JSM66302, 6.4.4.7). */
	if (access->tx && access->steps)
		return 1;

	return min_t(unsigned int, NFCFE_I2C_DATA_MAX,
		     access->rx ? port->limits.read_max : port->limits.write_max - 1);
}

static int nfcfe_i2c_transfer(struct nfcfe_registers *regs, const struct nfcfe_access *access,
			      unsigned int count)
{
	struct nfcfe_i2c_port *port = regs->port;
	struct nfcfe_access part;
	unsigned int done;
	int ret = 0;

	for (; count && !ret; count--, access++) {
		for (done = 0; done < access->len && !ret; done += part.len) {
			part = nfcfe_access_part(access, done, nfcfe_i2c_room(port, access));
			ret = nfcfe_i2c_access(port, &part);
		}
	}

	return ret;
}

/* A multiplexer's channel runs at the clock of the adapter above it. */
static u32 nfcfe_i2c_clock(struct i2c_adapter *adapter)
{
	u32 hz = 0;

	for (; adapter && !hz; adapter = i2c_parent_is_i2c_adapter(adapter))
		if (device_property_read_u32(&adapter->dev, "clock-frequency", &hz) &&
		    adapter->dev.parent)
			device_property_read_u32(adapter->dev.parent, "clock-frequency", &hz);

	return hz ?: I2C_MAX_STANDARD_MODE_FREQ;
}

int devm_nfcfe_reg_use_i2c(struct nfcfe_registers *regs, struct i2c_client *client,
			   bool repeated_start)
{
	struct nfcfe_i2c_port *port = devm_kzalloc(&client->dev, sizeof(*port), GFP_KERNEL);
	int ret;

	if (!port)
		return -ENOMEM;

	ret = nfcfe_i2c_get_limits(client, &port->limits);
	if (ret)
		return ret;

	port->client = client;
	port->limits.combined &= repeated_start;
	regs->port = port;
	regs->transfer = nfcfe_i2c_transfer;
	regs->byte_ns = 9 * DIV_ROUND_UP(NSEC_PER_SEC, nfcfe_i2c_clock(client->adapter));

	return 0;
}
EXPORT_SYMBOL_GPL(devm_nfcfe_reg_use_i2c);

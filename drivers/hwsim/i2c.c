// SPDX-License-Identifier: GPL-2.0-only
/* An I2C adapter. */
#include <linux/i2c.h>
#include <linux/platform_device.h>

#include "board.h"

/* A byte and its acknowledge. */
#define BYTE_CLOCKS	9

/* A write must fit into one HID report of the CP2112 USB bridge, and a read into its buffer. */
#define CP2112_WRITE_BYTES	61
#define CP2112_READ_BYTES	512

struct port {
	struct i2c_adapter adapter;
	struct i2c_adapter_quirks quirks;
	u32 hz;
	/* The board that owns this adapter, or NULL for an adapter in the device tree. */
	struct hwsim_board *board;
};

struct exchange {
	struct hwsim_board *board;
	u32 hz;
	struct i2c_msg *message;
};

static u64 clocks(const struct exchange *exchange, u32 count)
{
	return div_u64((u64)count * NSEC_PER_SEC, exchange->hz);
}

static bool address_ended(void *context, u32 index)
{
	struct exchange *exchange = context;
	struct hwsim_board *board = exchange->board;
	struct sim_chip *chip = board->chip;
	/* A chip in the device tree is strapped to the address of its node. */
	u8 address = board->tree_node ? chip->board->address : exchange->message->addr;

	return !board->set.mute &&
	       chip->type->i2c_start(chip, address, exchange->message->flags & I2C_M_RD,
				     exchange->hz);
}

static bool data_ended(void *context, u32 index)
{
	struct exchange *exchange = context;
	struct i2c_msg *message = exchange->message;
	struct sim_chip *chip = exchange->board->chip;
	u8 byte;

	if (!(message->flags & I2C_M_RD))
		return chip->type->i2c_write(chip, message->buf[index]);

	byte = chip->type->i2c_read(chip, index + 1 < message->len);
	message->buf[index] = hwsim_bus_read(exchange->board, byte, exchange->hz);
	return true;
}

static int run_message(struct exchange *exchange) __must_hold(&hwsim_lock)
{
	struct hwsim_board *board = exchange->board;
	u64 byte_ns = clocks(exchange, BYTE_CLOCKS);
	u16 len = exchange->message->len;

	if (!hwsim_bus_bytes(board, 1, byte_ns, address_ended, exchange))
		return board->set.i2c_enxio ? -ENXIO : -EREMOTEIO;
	return hwsim_bus_bytes(board, len, byte_ns, data_ended, exchange) == len ? 0 : -EREMOTEIO;
}

/* A start or a stop takes about a clock, and the bus is free for half of one in between. */
static int run_messages(struct exchange *exchange, struct i2c_msg *messages, int count)
	__must_hold(&hwsim_lock)
{
	struct hwsim_board *board = exchange->board;
	int i, ret = 0;

	hwsim_bus_wait(board, max_t(u64, board->set.message_ns, clocks(exchange, 1) / 2));
	for (i = 0; i < count && !ret; i++) {
		exchange->message = &messages[i];
		ret = run_message(exchange);
		hwsim_bus_wait(board, clocks(exchange, 1));
	}
	if (!board->set.mute)
		board->chip->type->i2c_stop(board->chip);
	return ret;
}

/*
 * Linux's CP2112 driver checks these limits itself. The first revision of that bridge cannot
 * combine messages.
 */
static int check_for_cp2112(const struct hwsim_settings *set, struct i2c_msg *messages, int count)
{
	int i;

	if (count > (set->i2c_combined ? 2 : 1))
		return -EOPNOTSUPP;
	for (i = 0; i < count; i++)
		if (messages[i].len > (messages[i].flags & I2C_M_RD ? CP2112_READ_BYTES :
								      CP2112_WRITE_BYTES))
			return -EINVAL;
	return 0;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct port *port = container_of(adapter, struct port, adapter);
	struct exchange exchange = { .board = port->board, .hz = port->hz };
	enum hwsim_outcome outcome;
	int i, ret = 0;

	for (i = 0; i < count; i++)
		if (messages[i].flags & ~(I2C_M_RD | I2C_M_DMA_SAFE))
			return -EOPNOTSUPP;
	if (IS_ENABLED(CONFIG_OF) && !exchange.board)
		exchange.board = hwsim_tree_board(adapter->dev.parent, messages->addr);
	if (!exchange.board)
		return -EREMOTEIO;
	if (exchange.board->set.i2c_cp2112)
		ret = check_for_cp2112(&exchange.board->set, messages, count);
	if (ret)
		return ret;

	hwsim_enter(exchange.board->site);
	hwsim_access(exchange.board);
	hwsim_cross_bridge(exchange.board);
	outcome = hwsim_message(exchange.board);
	if (outcome == HWSIM_FAILS_EARLY)
		hwsim_bus_wait(exchange.board, clocks(&exchange, BYTE_CLOCKS));
	else
		ret = run_messages(&exchange, messages, count);
	hwsim_cross_bridge(exchange.board);
	hwsim_leave(exchange.board->site);

	if (outcome != HWSIM_SUCCEEDS)
		return -EIO;
	return ret ?: count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {
	.master_xfer = transfer,
	.functionality = functionality,
};

static void remove_adapter(void *adapter)
{
	i2c_del_adapter(adapter);
}

/* The I2C core enforces the limits that an adapter declares. */
static void declare_limits(struct port *port, const struct hwsim_settings *set)
{
	if (set->i2c_cp2112) {
		strscpy(port->adapter.name, "CP2112 SMBus Bridge, simulated",
			sizeof(port->adapter.name));
		return;
	}
	port->quirks.max_write_len = set->i2c_max_write;
	port->quirks.max_read_len = set->i2c_max_read;
	port->quirks.max_num_msgs = set->i2c_combined ? 0 : 1;
	port->adapter.quirks = &port->quirks;
}

void *hwsim_i2c_add(struct device *host, struct hwsim_board *board)
{
	struct port *port = devm_kzalloc(host, sizeof(*port), GFP_KERNEL);
	int ret;

	if (!port)
		return ERR_PTR(-ENOMEM);

	port->board = board;
	if (device_property_read_u32(host, "clock-frequency", &port->hz) || !port->hz)
		port->hz = I2C_MAX_STANDARD_MODE_FREQ;
	port->adapter.owner = THIS_MODULE;
	port->adapter.algo = &algorithm;
	port->adapter.dev.parent = host;
	device_set_node(&port->adapter.dev, dev_fwnode(host));
	strscpy(port->adapter.name, dev_name(host), sizeof(port->adapter.name));
	if (board)
		declare_limits(port, &board->set);

	ret = i2c_add_adapter(&port->adapter);
	if (!ret)
		ret = devm_add_action_or_reset(host, remove_adapter, &port->adapter);
	return ret ? ERR_PTR(ret) : &port->adapter;
}

static int add_controller(struct hwsim_board *board)
{
	struct i2c_adapter *adapter = hwsim_i2c_add(&board->host->dev, board);

	if (IS_ERR(adapter))
		return PTR_ERR(adapter);

	board->controller = adapter;
	snprintf(board->device_name, HWSIM_NAME_MAX, "%d-%04x", adapter->nr,
		 board->chip->board->address);
	snprintf(board->user_node, HWSIM_NAME_MAX, "i2c-%d", adapter->nr);
	return 0;
}

static struct device *add_device(struct hwsim_board *board, const struct property_entry *properties)
{
	struct fwnode_handle *node = fwnode_create_software_node(properties, NULL);
	struct i2c_board_info info = { .addr = board->chip->board->address, .irq = board->irq };
	struct i2c_client *client;

	if (IS_ERR(node))
		return ERR_CAST(node);

	strscpy(info.type, hwsim_board_part(board), sizeof(info.type));
	info.swnode = to_software_node(node);
	if (fwnode_property_present(node, "wakeup-source"))
		info.flags |= I2C_CLIENT_WAKE;
	client = i2c_new_client_device(board->controller, &info);
	fwnode_remove_software_node(node);
	return IS_ERR(client) ? ERR_CAST(client) : &client->dev;
}

static void remove_device(struct device *dev)
{
	/* Unbind the driver first, while it can still read the device's properties. */
	device_release_driver(dev);
	i2c_unregister_device(to_i2c_client(dev));
}

const struct hwsim_bus hwsim_i2c_bus = {
	.name = "i2c",
	.alias = "i2c",
	.user_module = "i2c-dev",
	.add_controller = add_controller,
	.add_device = add_device,
	.remove_device = remove_device,
};

// SPDX-License-Identifier: GPL-2.0-only
/* For chip drivers: queued accesses as one SPI message, or as few as the controller takes. */
#include <linux/spi/spi.h>

#include <nfcfe/bus.h>
#include <nfcfe/registers.h>

/* Enough for the largest FIFO, of 512 bytes, and a frame's settings in one message. */
#define NFCFE_SPI_BUF_SIZE	768

struct nfcfe_spi_port {
	struct spi_device *spi;
	const struct nfcfe_spi_format *format;
	unsigned int message_max;
	struct nfcfe_access parts[NFCFE_ACCESSES_MAX];
	struct spi_transfer transfers[NFCFE_ACCESSES_MAX];
	u8 *tx;
	u8 *rx;
};

/*
 * A frame is what goes under one chip select. A read names each register anew, so any
 * reads in a row can share a frame.
 */
static bool nfcfe_spi_frame_ends(const struct nfcfe_access *part, const struct nfcfe_access *end)
{
	return part->tx || part + 1 == end || part[1].tx;
}

static void nfcfe_spi_encode(const struct nfcfe_spi_format *format,
			     const struct nfcfe_access *part, bool starts_frame, u8 *tx)
{
	unsigned int i;

	if (part->tx) {
		tx[0] = part->reg << 1;
		memcpy(tx + 1, part->tx, part->len);
		return;
	}

	for (i = 0; i < part->len; i++)
		tx[i] = nfcfe_access_reg(part, i) << 1 |
			(starts_frame && !i ? format->read_first : format->read_next);
	tx[i] = 0;
}

/* Send the parts that lie before @end as one message. */
static int nfcfe_spi_send(struct nfcfe_spi_port *port, const struct nfcfe_access *end)
{
	unsigned int frames = 0, start = 0, at = 0;
	const struct nfcfe_access *part;
	int ret;

	for (part = port->parts; part < end; part++) {
		nfcfe_spi_encode(port->format, part, at == start, port->tx + at);
		at += part->len;
		if (!nfcfe_spi_frame_ends(part, end))
			continue;

		at++;
		port->transfers[frames++] = (struct spi_transfer){
			.tx_buf = port->tx + start,
			.rx_buf = part->rx ? port->rx + start : NULL,
			.len = at - start,
			/* On the last transfer this flag would keep the chip selected. */
			.cs_change = part + 1 < end,
			.cs_change_delay = { port->format->deselect_ns, SPI_DELAY_UNIT_NSECS },
		};
		start = at;
	}

	ret = spi_sync_transfer(port->spi, port->transfers, frames);

	for (at = 0, part = port->parts; part < end; part++) {
		if (part->rx && !ret)
			memcpy(part->rx, port->rx + at + 1, part->len);
		at += part->len + nfcfe_spi_frame_ends(part, end);
	}
	memzero_explicit(port->tx, at);
	memzero_explicit(port->rx, at);

	return ret;
}

static int nfcfe_spi_transfer(struct nfcfe_registers *regs, const struct nfcfe_access *access,
			      unsigned int count)
{
	const struct nfcfe_access *end = access + count;
	struct nfcfe_spi_port *port = regs->port;
	unsigned int done = 0;
	int ret = 0;

	while (access < end && !ret) {
		struct nfcfe_access *part = port->parts;
		unsigned int room = port->message_max;

		/* Each part takes one byte besides its data. */
		for (; access < end && room > 1; part++) {
			*part = nfcfe_access_part(access, done, room - 1);
			room -= part->len + 1;
			done += part->len;
			if (done == access->len) {
				done = 0;
				access++;
			}
		}
		ret = nfcfe_spi_send(port, part);
	}

	return ret;
}

int devm_nfcfe_reg_use_spi(struct nfcfe_registers *regs, struct spi_device *spi,
			   const struct nfcfe_spi_format *format)
{
	struct device *dev = &spi->dev;
	struct nfcfe_spi_port *port;
	int ret;

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;
	/* The buffers are allocations of their own, for DMA. */
	port->tx = devm_kzalloc(dev, NFCFE_SPI_BUF_SIZE, GFP_KERNEL);
	port->rx = devm_kzalloc(dev, NFCFE_SPI_BUF_SIZE, GFP_KERNEL);
	if (!port->tx || !port->rx)
		return -ENOMEM;

	spi->max_speed_hz = min_not_zero(spi->max_speed_hz, format->max_hz);
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set up the SPI device\n");

	ret = nfcfe_spi_message_max(spi, NFCFE_BUS_MIN_BYTES);
	if (ret < 0)
		return ret;

	port->message_max = min(ret, NFCFE_SPI_BUF_SIZE);
	port->spi = spi;
	port->format = format;
	regs->port = port;
	regs->transfer = nfcfe_spi_transfer;
	regs->byte_ns = 8 * DIV_ROUND_UP(NSEC_PER_SEC, spi->max_speed_hz);

	return 0;
}
EXPORT_SYMBOL_GPL(devm_nfcfe_reg_use_spi);

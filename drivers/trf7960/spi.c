// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TRF7960 on SPI with slave select; datasheet 6.8.2.
 *
 * It takes words in mode 0 and answers in mode 1, under one select. A mode
 * belongs to the device and changes with spi_setup(), which also ends the
 * controller's select. Not every controller has SPI_NO_CS to prevent that (the
 * Raspberry Pi 5's has not), so SS is a GPIO of the driver's own.
 */

#include <linux/module.h>
#include <linux/spi/spi.h>

#include <nfcfe/bus.h>

#include "trf7960.h"

#define TRF_SPI_USUAL_HZ	2000000U
#define TRF_SPI_MAX_HZ		4000000U

/*
 * Some controllers poll short transfers and sleep through longer ones, from which
 * they may wake too late. The BCM2835's controller polls a transfer of this length.
 */
#define TRF_SPI_POLLED_NS	22000
#define TRF_SPI_PIECES		4

struct trf7960_spi {
	struct trf7960 trf;
	struct spi_device *spi;
	struct gpio_desc *ss;
	size_t piece;
	struct spi_transfer transfers[TRF_SPI_PIECES];
	u8 *tx;
	u8 *rx;
};

static struct trf7960_spi *to_trf7960_spi(struct trf7960 *trf)
{
	return container_of(trf, struct trf7960_spi, trf);
}

static int trf7960_spi_shift(struct trf7960_spi *port, size_t len, size_t piece, bool read)
{
	struct spi_message message;
	unsigned int count = 0;
	size_t at;

	/* If even a short transfer sleeps, cutting the access up would only add wake-ups. */
	piece = port->trf.bus_sleeps ? len : max(piece, DIV_ROUND_UP(len, TRF_SPI_PIECES));
	for (at = 0; at < len; at += piece)
		port->transfers[count++] = (struct spi_transfer) {
			.tx_buf = port->tx + at,
			.rx_buf = read ? port->rx + at : NULL,
			.len = min(piece, len - at),
		};
	spi_message_init_with_transfers(&message, port->transfers, count);

	return spi_sync_locked(port->spi, &message);
}

static int trf7960_spi_set_mode(struct spi_device *spi, u32 mode)
{
	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | mode;

	return spi_setup(spi);
}

/* The controller does not know of SS, so others must be kept off the bus while it is low. */
static void trf7960_spi_select(struct trf7960_spi *port)
{
	spi_bus_lock(port->spi->controller);
	gpiod_set_value_cansleep(port->ss, 1);
}

static void trf7960_spi_deselect(struct trf7960_spi *port)
{
	gpiod_set_value_cansleep(port->ss, 0);
	spi_bus_unlock(port->spi->controller);
}

static int trf7960_spi_write(struct trf7960 *trf, const u8 *words, size_t len,
			     enum trf7960_write how)
{
	struct trf7960_spi *port = to_trf7960_spi(trf);
	int ret;

	memcpy(port->tx, words, len);
	trf7960_spi_select(port);
	ret = trf7960_spi_shift(port, len, how == TRF_WRITE_STREAM ? port->piece : len, false);
	trf7960_spi_deselect(port);
	memzero_explicit(port->tx, len);

	return ret;
}

static int trf7960_spi_read(struct trf7960 *trf, u8 word, u8 *buf, size_t len)
{
	bool high = trf->mosi_high || (trf->mosi_kept && word & 1);
	struct trf7960_spi *port = to_trf7960_spi(trf);
	int ret;

	port->tx[0] = word;
	trf7960_spi_select(port);
	ret = trf7960_spi_shift(port, 1, 1, false);

	/* MOSI stays where it is: a fall under the clock is a stop condition (SLOA140B 1.7). */
	memset(port->tx, high ? 0xff : 0x00, len);
	ret = ret ?: trf7960_spi_set_mode(port->spi, SPI_MODE_1) ?:
	      trf7960_spi_shift(port, len, port->piece, true);
	trf7960_spi_deselect(port);

	memcpy(buf, port->rx, len);
	memzero_explicit(port->rx, len);

	return trf7960_spi_set_mode(port->spi, SPI_MODE_0) ?: ret;
}

static const struct trf7960_bus trf7960_spi_bus = {
	.write = trf7960_spi_write,
	.read = trf7960_spi_read,
	.serial = true,
	.rests = true,
	.hint = "the SPI wires, SS, the straps on I/O_0 to I/O_2, and for a wrong SPI mode",
};

static int trf7960_spi_probe(struct spi_device *spi)
{
	const struct spi_device_id *id = spi_get_device_id(spi);
	struct device *dev = &spi->dev;
	struct trf7960_spi *port;
	int ret;

	ret = nfcfe_spi_message_max(spi, TRF_ACCESS_MAX);
	if (ret < 0)
		return ret;

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	/* The buffers are allocated separately, since a controller may use DMA on them. */
	port->tx = devm_kzalloc(dev, TRF_ACCESS_MAX, GFP_KERNEL);
	port->rx = devm_kzalloc(dev, TRF_ACCESS_MAX, GFP_KERNEL);
	if (!port->tx || !port->rx)
		return -ENOMEM;

	port->ss = devm_gpiod_get(dev, "ss", GPIOD_OUT_LOW);
	if (IS_ERR(port->ss))
		return dev_err_probe(dev, PTR_ERR(port->ss), "cannot get ss-gpios\n");

	spi->max_speed_hz = min(spi->max_speed_hz ?: TRF_SPI_USUAL_HZ, TRF_SPI_MAX_HZ);
	ret = trf7960_spi_set_mode(spi, SPI_MODE_1) ?: trf7960_spi_set_mode(spi, SPI_MODE_0);
	if (ret)
		return dev_err_probe(dev, ret, "the controller must offer SPI modes 0 and 1\n");

	port->spi = spi;
	port->trf.bus = &trf7960_spi_bus;
	port->trf.byte_ns = 8 * (NSEC_PER_SEC / spi->max_speed_hz);
	port->piece = TRF_SPI_POLLED_NS / port->trf.byte_ns;

	return trf7960_probe(&port->trf, dev, id ? id->driver_data : 0);
}

static void trf7960_spi_shutdown(struct spi_device *spi)
{
	nfcfe_chip_shutdown(spi_get_drvdata(spi));
}

static const struct of_device_id trf7960_spi_of_ids[] = TRF7960_OF_IDS;
MODULE_DEVICE_TABLE(of, trf7960_spi_of_ids);

static const struct spi_device_id trf7960_spi_ids[] = TRF7960_IDS;
MODULE_DEVICE_TABLE(spi, trf7960_spi_ids);

static struct spi_driver trf7960_spi_driver = {
	.driver = {
		.name = "trf7960_spi",
		.of_match_table = trf7960_spi_of_ids,
		.pm = pm_ptr(&nfcfe_pm_ops),
	},
	.id_table = trf7960_spi_ids,
	.probe = trf7960_spi_probe,
	.shutdown = trf7960_spi_shutdown,
};
module_spi_driver(trf7960_spi_driver);

MODULE_DESCRIPTION("TI TRF7960 and TRF7961 NFC readers on SPI");
MODULE_LICENSE("GPL");

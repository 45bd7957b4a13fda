// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TRF7960 on GPIOs: its parallel bus (datasheet 6.7), or SPI without slave
 * select (6.8.1). Both mark an access by moving I/O_7 while the clock is high,
 * which no controller does. Between accesses all lines are low.
 */

#include <linux/delay.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "trf7960.h"

#define TRF_DATA_LINES		8
/* Half a period of the 2 MHz clock that the datasheet recommends. */
#define TRF_HALF_CLOCK_NS	250
#define TRF_TIMED_WRITES	16
#define TRF_TIMINGS		4

/**
 * struct trf7960_gpio - a chip on GPIOs
 * @trf: the chip
 * @clk: DATA_CLK
 * @io7: I/O_7, which is MOSI or the top data line
 * @miso: on the serial bus
 * @data: on the parallel bus
 * @delay_ns: the wait after a write to a GPIO, so that both take half a clock period
 */
struct trf7960_gpio {
	struct trf7960 trf;
	struct gpio_desc *clk;
	struct gpio_desc *io7;
	struct gpio_desc *miso;
	struct gpio_descs *data;
	unsigned int delay_ns;
};

static struct trf7960_gpio *to_trf7960_gpio(struct trf7960 *trf)
{
	return container_of(trf, struct trf7960_gpio, trf);
}

static void trf7960_gpio_hold(struct trf7960_gpio *port)
{
	if (port->delay_ns)
		ndelay(port->delay_ns);
}

static void trf7960_gpio_set(struct trf7960_gpio *port, struct gpio_desc *line, bool level)
{
	gpiod_set_value_cansleep(line, level);
	trf7960_gpio_hold(port);
}

static void trf7960_gpio_pulse(struct trf7960_gpio *port, struct gpio_desc *line)
{
	trf7960_gpio_set(port, line, 1);
	trf7960_gpio_set(port, line, 0);
}

/* I/O_7 rises under a high clock to start an access, and falls to stop one. */
static void trf7960_gpio_condition(struct trf7960_gpio *port, bool level)
{
	trf7960_gpio_set(port, port->clk, 1);
	trf7960_gpio_set(port, port->io7, level);
	trf7960_gpio_set(port, port->clk, 0);
}

static void trf7960_serial_start(struct trf7960_gpio *port, const u8 *words, size_t len)
{
	bool mosi = true;
	size_t bit;

	trf7960_gpio_condition(port, 1);
	for (bit = 0; bit < 8 * len; bit++) {
		if (mosi != !!(words[bit / 8] & 0x80 >> bit % 8)) {
			mosi = !mosi;
			trf7960_gpio_set(port, port->io7, mosi);
		}
		trf7960_gpio_pulse(port, port->clk);
	}
}

static void trf7960_serial_stop(struct trf7960_gpio *port)
{
	trf7960_gpio_set(port, port->io7, 1);
	trf7960_gpio_condition(port, 0);
}

static int trf7960_serial_write(struct trf7960 *trf, const u8 *words, size_t len,
				enum trf7960_write how)
{
	struct trf7960_gpio *port = to_trf7960_gpio(trf);

	trf7960_serial_start(port, words, len);
	trf7960_serial_stop(port);

	return 0;
}

/* MISO changes with the rising edge. MOSI stays as the address left it. */
static int trf7960_serial_read(struct trf7960 *trf, u8 word, u8 *buf, size_t len)
{
	struct trf7960_gpio *port = to_trf7960_gpio(trf);
	int level = 0;
	size_t bit;

	memset(buf, 0, len);
	trf7960_serial_start(port, &word, 1);
	for (bit = 0; bit < 8 * len && level >= 0; bit++) {
		trf7960_gpio_set(port, port->clk, 1);
		level = gpiod_get_value_cansleep(port->miso);
		trf7960_gpio_set(port, port->clk, 0);
		buf[bit / 8] = buf[bit / 8] << 1 | (level > 0);
	}
	trf7960_serial_stop(port);

	return min(level, 0);
}

static const struct trf7960_bus trf7960_serial_bus = {
	.write = trf7960_serial_write,
	.read = trf7960_serial_read,
	.serial = true,
	.bit_banged = true,
	.hint = "DATA_CLK, MOSI and MISO, and that I/O_2 is high and I/O_1 and I/O_0 low",
};

static int trf7960_parallel_put(struct trf7960_gpio *port, unsigned long word)
{
	struct gpio_descs *data = port->data;
	int ret = gpiod_set_array_value_cansleep(TRF_DATA_LINES, data->desc, data->info, &word);

	trf7960_gpio_hold(port);

	return ret;
}

static int trf7960_parallel_start(struct trf7960_gpio *port, const u8 *words, size_t len)
{
	int ret = 0;

	trf7960_gpio_condition(port, 1);
	while (len-- && !ret) {
		ret = trf7960_parallel_put(port, *words++);
		trf7960_gpio_pulse(port, port->clk);
	}

	return ret;
}

/*
 * The simple stop condition has a clock pulse, which a continuous access would
 * take for one more word. So such an access ends with a pulse on I/O_7 alone.
 */
static int trf7960_parallel_stop(struct trf7960_gpio *port, bool continuous)
{
	int ret = trf7960_parallel_put(port, continuous ? 0 : TRF_CMD_IDLE);

	if (continuous)
		trf7960_gpio_pulse(port, port->io7);
	else
		trf7960_gpio_condition(port, 0);

	return ret;
}

static int trf7960_parallel_write(struct trf7960 *trf, const u8 *words, size_t len,
				  enum trf7960_write how)
{
	struct trf7960_gpio *port = to_trf7960_gpio(trf);
	int ret = trf7960_parallel_start(port, words, len);

	return trf7960_parallel_stop(port, how != TRF_WRITE_SINGLE) ?: ret;
}

static int trf7960_parallel_turn(struct trf7960_gpio *port, bool output)
{
	struct gpio_desc **lines = port->data->desc;
	int i, ret = 0;

	for (i = 0; i < TRF_DATA_LINES && !ret; i++)
		ret = output ? gpiod_direction_output(lines[i], 0) :
			       gpiod_direction_input(lines[i]);

	return ret;
}

/* The chip drives the bus only while the clock is high. */
static int trf7960_parallel_read(struct trf7960 *trf, u8 word, u8 *buf, size_t len)
{
	struct trf7960_gpio *port = to_trf7960_gpio(trf);
	struct gpio_descs *data = port->data;
	unsigned long value = 0;
	int ret;

	ret = trf7960_parallel_start(port, &word, 1) ?: trf7960_parallel_turn(port, false);
	while (len-- && !ret) {
		trf7960_gpio_set(port, port->clk, 1);
		ret = gpiod_get_array_value_cansleep(TRF_DATA_LINES, data->desc, data->info,
						     &value);
		trf7960_gpio_set(port, port->clk, 0);
		*buf++ = value;
	}

	return trf7960_parallel_turn(port, true) ?:
	       trf7960_parallel_stop(port, word & TRF_CONTINUOUS) ?: ret;
}

static const struct trf7960_bus trf7960_parallel_bus = {
	.write = trf7960_parallel_write,
	.read = trf7960_parallel_read,
	.bit_banged = true,
	.hint = "DATA_CLK, and I/O_0 to I/O_7 and their order",
};

/* All start low: I/O_0 to I/O_2 choose the parallel bus by being equal at power-up. */
static int trf7960_gpio_get_parallel(struct trf7960_gpio *port, struct device *dev)
{
	port->data = devm_gpiod_get_array(dev, "data", GPIOD_OUT_LOW);
	if (IS_ERR(port->data))
		return dev_err_probe(dev, PTR_ERR(port->data), "cannot get data-gpios\n");
	if (port->data->ndescs != TRF_DATA_LINES)
		return dev_err_probe(dev, -EINVAL, "data-gpios must have 8 lines\n");

	port->io7 = port->data->desc[7];
	port->trf.bus = &trf7960_parallel_bus;

	return 0;
}

static int trf7960_gpio_get_serial(struct trf7960_gpio *port, struct device *dev)
{
	port->io7 = devm_gpiod_get(dev, "mosi", GPIOD_OUT_LOW);
	if (IS_ERR(port->io7))
		return dev_err_probe(dev, PTR_ERR(port->io7),
				     "cannot get data-gpios or mosi-gpios\n");

	port->miso = devm_gpiod_get(dev, "miso", GPIOD_IN);
	if (IS_ERR(port->miso))
		return dev_err_probe(dev, PTR_ERR(port->miso), "cannot get miso-gpios\n");

	port->trf.bus = &trf7960_serial_bus;

	return 0;
}

/* Most GPIOs are slow enough by themselves, and a needless delay would cost an RF rate. */
static unsigned int trf7960_gpio_delay_ns(struct trf7960_gpio *port)
{
	u32 least_ns = TRF_TIMED_WRITES * TRF_HALF_CLOCK_NS;
	unsigned int try, i;

	for (try = 0; try < TRF_TIMINGS; try++) {
		ktime_t start = ktime_get();

		for (i = 0; i < TRF_TIMED_WRITES; i++)
			gpiod_set_value_cansleep(port->clk, 0);
		least_ns = min_t(s64, least_ns, ktime_sub(ktime_get(), start));
	}

	return TRF_HALF_CLOCK_NS - least_ns / TRF_TIMED_WRITES;
}

static int trf7960_gpio_probe(struct platform_device *pdev)
{
	const struct platform_device_id *id = platform_get_device_id(pdev);
	struct device *dev = &pdev->dev;
	struct trf7960_gpio *port;
	int ret;

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	port->clk = devm_gpiod_get(dev, "clk", GPIOD_OUT_LOW);
	if (IS_ERR(port->clk))
		return dev_err_probe(dev, PTR_ERR(port->clk), "cannot get clk-gpios\n");

	ret = gpiod_count(dev, "data") > 0 ? trf7960_gpio_get_parallel(port, dev) :
					     trf7960_gpio_get_serial(port, dev);
	if (ret)
		return ret;

	port->delay_ns = trf7960_gpio_delay_ns(port);
	port->trf.byte_ns = (port->data ? 1 : 8) * 2 * TRF_HALF_CLOCK_NS;

	return trf7960_probe(&port->trf, dev, id ? id->driver_data : 0);
}

static void trf7960_gpio_shutdown(struct platform_device *pdev)
{
	nfcfe_chip_shutdown(platform_get_drvdata(pdev));
}

static const struct of_device_id trf7960_gpio_of_ids[] = TRF7960_OF_IDS;
MODULE_DEVICE_TABLE(of, trf7960_gpio_of_ids);

static const struct platform_device_id trf7960_gpio_ids[] = TRF7960_IDS;
MODULE_DEVICE_TABLE(platform, trf7960_gpio_ids);

static struct platform_driver trf7960_gpio_driver = {
	.driver = {
		.name = "trf7960_gpio",
		.of_match_table = trf7960_gpio_of_ids,
		.pm = pm_ptr(&nfcfe_pm_ops),
	},
	.id_table = trf7960_gpio_ids,
	.probe = trf7960_gpio_probe,
	.shutdown = trf7960_gpio_shutdown,
};
module_platform_driver(trf7960_gpio_driver);

MODULE_DESCRIPTION("TI TRF7960 and TRF7961 NFC readers on GPIOs");
MODULE_LICENSE("GPL");

// SPDX-License-Identifier: GPL-2.0-only
/* The JSM66302 on a UART; datasheet 6.4.3. There are no bursts: each byte is answered. */

#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/reboot.h>
#include <linux/serdev.h>

#include <nfcfe/compat.h>

#include "jsm66302.h"
#include "parts.h"

/*
 * On the UART bit 7 marks a read, whereas on SPI bit 0 does. The datasheet's
 * figure is missing; this is what NXP's library sends.
 */
#define JSM_UART_READ		BIT(7)
#define JSM_UART_WAKE		0x55
#define JSM_UART_TIMEOUT_MS	30
/* Two bytes at 115200 baud, for the line to fall quiet before its rate changes. */
#define JSM_UART_SETTLE_US	200
/* An allowance for the serial core to hand an answer on. */
#define JSM_UART_TURN_NS	40000

/* The last entry is the chip's rate after a reset. */
static const struct jsm66302_baud {
	u32 baud;
	u8 code;
} jsm66302_bauds[] = {
	{ 1228800, 0x15 }, { 921600, 0x1c }, { 460800, 0x3a }, { 230400, 0x5a }, { 115200, 0x7a },
};

#define JSM_BAUD_RESET		(&jsm66302_bauds[ARRAY_SIZE(jsm66302_bauds) - 1])

struct jsm66302_uart {
	struct jsm66302 jsm;
	struct serdev_device *serdev;
	struct notifier_block reboot;
	u32 fast_baud;
	struct completion answered;
	u8 answer;
};

static struct jsm66302_uart *to_jsm66302_uart(struct jsm66302 *jsm)
{
	return container_of(jsm, struct jsm66302_uart, jsm);
}

static nfcfe_serdev_count_t jsm66302_uart_receive(struct serdev_device *serdev, const u8 *buf,
						  size_t len)
{
	struct jsm66302_uart *port = to_jsm66302_uart(to_jsm66302(dev_get_drvdata(&serdev->dev)));

	if (len) {
		WRITE_ONCE(port->answer, buf[len - 1]);
		complete(&port->answered);
	}
	return len;
}

/* A read is answered with the value, and a write with its address. */
static int jsm66302_uart_access(struct jsm66302_uart *port, u8 reg, const u8 *tx, u8 *rx)
{
	u8 request[] = { tx ? reg : reg | JSM_UART_READ, tx ? *tx : 0 };
	int len = tx ? 2 : 1;
	int sent;

	reinit_completion(&port->answered);
	sent = serdev_device_write_buf(port->serdev, request, len);
	memzero_explicit(request, sizeof(request));
	if (sent != len)
		return sent < 0 ? sent : -EIO;
	if (!wait_for_completion_timeout(&port->answered, msecs_to_jiffies(JSM_UART_TIMEOUT_MS)))
		return -ETIMEDOUT;

	if (tx)
		return READ_ONCE(port->answer) == reg ? 0 : -EPROTO;
	*rx = READ_ONCE(port->answer);
	return 0;
}

static int jsm66302_uart_transfer(struct nfcfe_registers *regs, const struct nfcfe_access *run,
				  unsigned int count)
{
	unsigned int i;
	int ret = 0;

	for (; count && !ret; count--, run++)
		for (i = 0; i < run->len && !ret; i++)
			ret = jsm66302_uart_access(regs->port, nfcfe_access_reg(run, i),
						   run->tx ? run->tx + i : NULL,
						   run->rx ? run->rx + i : NULL);
	return ret;
}

/* Send the wake-up byte (datasheet 6.9.2.2). The caller's next reads show whether it worked. */
static void jsm66302_uart_wake(struct jsm66302 *jsm)
{
	static const u8 wake = JSM_UART_WAKE;

	serdev_device_write_buf(to_jsm66302_uart(jsm)->serdev, &wake, 1);
}

static void jsm66302_uart_set_fast(struct jsm66302 *jsm, bool fast)
{
	struct jsm66302_uart *port = to_jsm66302_uart(jsm);

	usleep_range(JSM_UART_SETTLE_US, 2 * JSM_UART_SETTLE_US);
	serdev_device_set_baudrate(port->serdev, fast ? port->fast_baud : JSM_BAUD_RESET->baud);
}

static const struct jsm66302_bus jsm66302_uart_bus = {
	.wake = jsm66302_uart_wake,
	.set_fast = jsm66302_uart_set_fast,
	.hint = "that RX and TX are crossed, IF3 is high, and IFSEL0 and IFSEL1 are low",
};

static const struct serdev_device_ops jsm66302_uart_ops = {
	.receive_buf = jsm66302_uart_receive,
};

/* The highest rate that the board allows and the port meets within 1%. */
static void jsm66302_uart_choose_rate(struct jsm66302_uart *port)
{
	const struct jsm66302_baud *rate = jsm66302_bauds;
	u32 limit = rate->baud;

	device_property_read_u32(&port->serdev->dev, "max-speed", &limit);
	for (; rate < JSM_BAUD_RESET; rate++) {
		int error;

		if (rate->baud > limit)
			continue;
		error = serdev_device_set_baudrate(port->serdev, rate->baud) - rate->baud;
		if (abs(error) <= rate->baud / 100)
			break;
	}

	port->fast_baud = rate->baud;
	port->jsm.serial_speed = rate->code;
	port->jsm.regs.byte_ns = 20 * (NSEC_PER_SEC / rate->baud) + JSM_UART_TURN_NS;
}

/* Only recent kernels give a serdev driver a shutdown method. */
static int jsm66302_uart_shutdown(struct notifier_block *block, unsigned long event, void *unused)
{
	nfcfe_chip_shutdown(&container_of(block, struct jsm66302_uart, reboot)->jsm.chip);
	return NOTIFY_DONE;
}

static int jsm66302_uart_probe(struct serdev_device *serdev)
{
	struct device *dev = &serdev->dev;
	struct jsm66302_uart *port;
	int ret, irq;

	irq = fwnode_irq_get(dev_fwnode(dev), 0);
	if (irq == -EPROBE_DEFER)
		return irq;

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;
	port->jsm.bus = &jsm66302_uart_bus;
	port->jsm.regs.transfer = jsm66302_uart_transfer;
	port->jsm.regs.port = port;
	port->serdev = serdev;
	init_completion(&port->answered);
	dev_set_drvdata(dev, &port->jsm.chip);

	serdev_device_set_client_ops(serdev, &jsm66302_uart_ops);
	ret = devm_serdev_device_open(dev, serdev);
	if (ret)
		return dev_err_probe(dev, ret, "cannot open the serial port\n");
	serdev_device_set_flow_control(serdev, false);
	jsm66302_uart_choose_rate(port);

	port->reboot.notifier_call = jsm66302_uart_shutdown;
	return jsm66302_probe(&port->jsm, dev, irq, NULL) ?:
	       devm_register_reboot_notifier(dev, &port->reboot);
}

static const struct of_device_id jsm66302_uart_of_ids[] = JSM66302_OF_IDS;
MODULE_DEVICE_TABLE(of, jsm66302_uart_of_ids);

static struct serdev_device_driver jsm66302_uart_driver = {
	.driver = {
		.name = "jsm66302_uart",
		.of_match_table = jsm66302_uart_of_ids,
		.pm = pm_ptr(&nfcfe_pm_ops),
	},
	.probe = jsm66302_uart_probe,
};
module_serdev_device_driver(jsm66302_uart_driver);

MODULE_DESCRIPTION("JSM66302 and CLRC663 family NFC readers on a UART");
MODULE_LICENSE("GPL");

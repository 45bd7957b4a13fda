// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CL RC632 on an 8-bit memory bus; datasheet 4.3 and 5.4. A window of 64
 * bytes is a multiplexed bus, addressed linearly. One of 8 needs paging.
 */

#include <linux/io.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "clrc632.h"

/* An estimate: the bus controller sets the real cycle time. The chip's limit is 215 ns. */
#define RC632_MMIO_CYCLE_NS	1000

struct clrc632_mmio {
	struct clrc632 rc;
	void __iomem *window;
};

/*
 * Give the address of @reg, after selecting its page if need be. The Page register is at
 * the first address of every page. Only start-up accesses it as @reg, and then on page 0.
 */
static void __iomem *clrc632_mmio_reach(struct clrc632_mmio *port, u8 reg)
{
	struct clrc632 *rc = &port->rc;
	u8 page = reg / RC632_PAGE_SIZE;

	if (!rc->paged)
		return port->window + reg;

	if (rc->page != page)
		writeb(RC632_PAGE_USE | page, port->window + RC632_PAGE);
	rc->page = page;
	return port->window + reg % RC632_PAGE_SIZE;
}

static int clrc632_mmio_transfer(struct nfcfe_registers *regs, const struct nfcfe_access *accesses,
				 unsigned int count)
{
	struct clrc632_mmio *port = container_of(regs, struct clrc632_mmio, rc.regs);
	const struct nfcfe_access *access;
	unsigned int i;

	for (access = accesses; access < accesses + count; access++) {
		void __iomem *address = clrc632_mmio_reach(port, access->reg);

		for (i = 0; i < access->len; i++) {
			if (access->rx)
				access->rx[i] = readb(address);
			else
				writeb(access->tx[i], address);
		}
	}
	return 0;
}

static int clrc632_mmio_probe(struct platform_device *pdev)
{
	const struct platform_device_id *id = platform_get_device_id(pdev);
	int irq = platform_get_irq_optional(pdev, 0);
	struct device *dev = &pdev->dev;
	struct clrc632_mmio *port;
	struct resource *window;

	if (irq < 0 && irq != -ENXIO)
		return dev_err_probe(dev, irq, "cannot get the interrupt\n");

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	port->window = devm_platform_get_and_ioremap_resource(pdev, 0, &window);
	if (IS_ERR(port->window))
		return PTR_ERR(port->window);
	if (resource_size(window) < RC632_PAGE_SIZE)
		return dev_err_probe(dev, -EINVAL, "the window must have 8 bytes, or 64\n");

	port->rc.hint = "the window's address and size, the timing, and the straps ALE and A0-A2";
	port->rc.regs.transfer = clrc632_mmio_transfer;
	port->rc.regs.byte_ns = RC632_MMIO_CYCLE_NS;
	port->rc.paged = resource_size(window) < RC632_REG_COUNT;
	return clrc632_probe(&port->rc, dev, irq, id ? id->name : NULL);
}

static void clrc632_mmio_shutdown(struct platform_device *pdev)
{
	nfcfe_chip_shutdown(platform_get_drvdata(pdev));
}

static const struct of_device_id clrc632_mmio_of_ids[] = {
	{ .compatible = "nxp,clrc632" },
	{ .compatible = "nxp,mfrc500" },
	{ .compatible = "nxp,mfrc530" },
	{ .compatible = "nxp,mfrc531" },
	{ .compatible = "nxp,slrc400" },
	{ }
};
MODULE_DEVICE_TABLE(of, clrc632_mmio_of_ids);

static const struct platform_device_id clrc632_mmio_ids[] = {
	{ .name = "clrc632" },
	{ .name = "mfrc500" },
	{ .name = "mfrc530" },
	{ .name = "mfrc531" },
	{ .name = "slrc400" },
	{ }
};
MODULE_DEVICE_TABLE(platform, clrc632_mmio_ids);

static struct platform_driver clrc632_mmio_driver = {
	.driver = {
		.name = "clrc632_mmio",
		.of_match_table = clrc632_mmio_of_ids,
		.pm = pm_ptr(&nfcfe_pm_ops),
	},
	.id_table = clrc632_mmio_ids,
	.probe = clrc632_mmio_probe,
	.shutdown = clrc632_mmio_shutdown,
};
module_platform_driver(clrc632_mmio_driver);

MODULE_DESCRIPTION("CL RC632 family NFC readers on a memory-mapped parallel bus");
MODULE_LICENSE("GPL");

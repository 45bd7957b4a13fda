// SPDX-License-Identifier: GPL-2.0-only
/* Probe: find the chip, tell which part it is and what it can do on this board. */

#include <linux/module.h>
#include <linux/property.h>

#include "jsm66302.h"

/* The EEPROM has room for 170 keys, but the datasheet does not say how they are laid out. */
#define JSM_KEY_SLOTS		128
#define JSM_LPCD_THRESHOLD_MAX	31

#define JSM_TECHS_A		(BIT(NFCFE_TECH_A) | BIT(NFCFE_TECH_TOPAZ))
#define JSM_TECHS_VICINITY	(BIT(NFCFE_TECH_V) | BIT(NFCFE_TECH_EPC) | \
				 BIT(NFCFE_TECH_18000_3M3))

#define JSM_PRODUCT_FULL	0x01

/*
 * A part that lacks some protocols leaves no gaps for them in the numbers of LoadProtocol.
 * @label_shift says how much lower that makes its numbers from JSM_PROTOCOL_V on.
 */
static const struct jsm66302_part {
	const char *name;
	u32 techs;
	u8 product;
	u8 first_protocol;
	u8 label_shift;
} jsm66302_parts[] = {
	{ "jsm66302", JSM_TECHS_A | BIT(NFCFE_TECH_B) | BIT(NFCFE_TECH_F) | JSM_TECHS_VICINITY,
	  JSM_PRODUCT_FULL },
	{ "mfrc631", JSM_TECHS_A | BIT(NFCFE_TECH_B), 0xc0 },
	{ "mfrc630", JSM_TECHS_A, 0x80 },
	{ "slrc610", JSM_TECHS_VICINITY, 0x20, JSM_PROTOCOL_V, JSM_PROTOCOL_V },
	{ "clrc661", JSM_TECHS_A | JSM_TECHS_VICINITY, 0xe0,
	  .label_shift = JSM_PROTOCOL_V - JSM_PROTOCOL_B_106 },
};

static const struct nfcfe_chip_ops jsm66302_ops = {
	.set_power = jsm66302_set_power,
	.reset = jsm66302_reset,
	.check = jsm66302_check,
	.set_field = jsm66302_set_field,
	.transceive = jsm66302_transceive,
	.authenticate = jsm66302_authenticate,
	.detect_measure = jsm66302_detect_measure,
	.detect_arm = jsm66302_detect_arm,
	.detect_disarm = jsm66302_detect_disarm,
	.eeprom_read = jsm66302_eeprom_read,
	.eeprom_write = jsm66302_eeprom_write,
	.store_key = jsm66302_store_key,
};

static void jsm66302_offer(struct nfcfe_caps *caps, u32 techs, enum nfcfe_tech tech, u32 tx_rates,
			   u32 rx_rates)
{
	if (!(techs & BIT(tech)))
		return;
	caps->tech[tech].tx_rates = tx_rates;
	caps->tech[tech].rx_rates = rx_rates;
}

/* A bus that cannot keep up even with 106 kbit/s gets frames that fit the FIFO. */
static void jsm66302_fill_caps(struct jsm66302 *jsm, u32 techs)
{
	u32 streamed = nfcfe_stream_rates(jsm->regs.byte_ns);
	u32 felica = BIT(NFCFE_RATE_212) | BIT(NFCFE_RATE_424);
	u32 standard = BIT(NFCFE_RATE_STANDARD);
	u32 base = BIT(NFCFE_RATE_106);
	struct nfcfe_caps *caps = &jsm->chip.caps;

	jsm66302_offer(caps, techs, NFCFE_TECH_A, base | streamed, base | streamed);
	jsm66302_offer(caps, techs, NFCFE_TECH_B, base | streamed, base | streamed);
	jsm66302_offer(caps, techs, NFCFE_TECH_TOPAZ, base, base);
	/* Every FeliCa frame fits the FIFO. */
	jsm66302_offer(caps, techs, NFCFE_TECH_F, felica, felica);
	jsm66302_offer(caps, techs, NFCFE_TECH_V,
		       BIT(NFCFE_RATE_V_1_OF_4) | BIT(NFCFE_RATE_V_1_OF_256),
		       BIT(NFCFE_RATE_V_HIGH) | BIT(NFCFE_RATE_V_HIGH_DUAL) |
		       BIT(NFCFE_RATE_V_FAST));
	jsm66302_offer(caps, techs, NFCFE_TECH_EPC, standard, standard);
	jsm66302_offer(caps, techs, NFCFE_TECH_18000_3M3, standard,
		       GENMASK(NFCFE_RATE_3M3_4_848, NFCFE_RATE_3M3_2_424));

	caps->safe_frame = JSM_FIFO_SIZE;
	caps->max_frame = streamed ? NFCFE_RAW_MAX : JSM_FIFO_SIZE;

	if (techs & BIT(NFCFE_TECH_A)) {
		caps->features |= NFCFE_FEATURE_CRYPTO1 | NFCFE_FEATURE_ACK |
				  NFCFE_FEATURE_NO_PARITY;
		caps->key_slots = JSM_KEY_SLOTS;
	}
	if (techs & BIT(NFCFE_TECH_F))
		caps->features |= NFCFE_FEATURE_MULTIPLE;
	if (jsm->power.pin && jsm->chip.irq)
		caps->features |= NFCFE_FEATURE_LOW_POWER;
}

/* Nothing on the chip tells a JSM66302 from a CLRC66302, so the board's description decides. */
static const char *jsm66302_name(struct jsm66302 *jsm, const struct jsm66302_part *part,
				 const char *described)
{
	if (part->product != JSM_PRODUCT_FULL)
		return part->name;
	if (jsm66302_is_plus(jsm))
		return "clrc663plus";
	if (device_property_match_string(jsm->chip.dev, "compatible", "jsmsemi,jsm66302") >= 0 ||
	    (described && !strcmp(described, part->name)))
		return part->name;
	return "clrc663";
}

static int jsm66302_identify(struct jsm66302 *jsm, const char *described)
{
	const struct jsm66302_part *part = jsm66302_parts;
	struct nfcfe_chip *chip = &jsm->chip;
	u8 head[JSM_E2_INTERFACE + 1];
	int ret;

	ret = jsm66302_e2_read(jsm, 0, head, sizeof(head));
	if (ret)
		return dev_err_probe(chip->dev, ret, "cannot read the product ID: %s\n",
				     jsm->bus->hint);

	while (part->product != head[JSM_E2_PRODUCT])
		if (++part == jsm66302_parts + ARRAY_SIZE(jsm66302_parts))
			return dev_err_probe(chip->dev, -ENODEV, "unknown product ID %02x\n",
					     head[JSM_E2_PRODUCT]);

	chip->name = jsm66302_name(jsm, part, described);
	chip->eeprom_size = JSM_E2_KEYS - JSM_E2_USER;
	chip->serial_len = JSM_E2_SERIAL_LEN;
	memcpy(chip->serial, head + JSM_E2_SERIAL, JSM_E2_SERIAL_LEN);
	if (!(head[JSM_E2_INTERFACE] & JSM_E2_INTERFACE_JTAG_OFF))
		jsm->pads_taken |= JSM_PAD_JTAG;
	jsm->first_protocol = part->first_protocol;
	jsm->label_shift = part->label_shift;
	jsm66302_fill_caps(jsm, part->techs);

	ret = jsm66302_presets_init(jsm);
	if (ret)
		return ret;
	jsm66302_set_analog(jsm);
	if (jsm66302_commit(jsm))
		return dev_err_probe(chip->dev, -EIO, "cannot set the chip up: %s\n",
				     jsm->bus->hint);
	return 0;
}

static int jsm66302_explain_silence(struct jsm66302 *jsm)
{
	struct device *dev = jsm->chip.dev;
	const char *hint = jsm->bus->hint;

	if (!jsm->power.supplied)
		return dev_err_probe(dev, -EIO, "cannot enable the supplies\n");
	if (jsm->version == JSM_VERSION_02 || jsm->version == JSM_VERSION_03)
		return dev_err_probe(dev, -EIO,
				     "the chip answers but cannot be set up: the bus is probably too fast for its wires\n");
	if (jsm->regs.error)
		return dev_err_probe(dev, -ENODEV,
				     "no answer (%pe): check the power, that PDOWN is low, and %s\n",
				     ERR_PTR(jsm->regs.error), hint);
	if (jsm->version == 0x00)
		return dev_err_probe(dev, -ENODEV,
				     "the chip reads all 00: it has no power, PDOWN is high or its data line is stuck low; check %s\n",
				     hint);
	if (jsm->version == 0xff)
		return dev_err_probe(dev, -ENODEV,
				     "the chip reads all FF: it is not selected, PDOWN is high or its data line is open; check %s\n",
				     hint);
	return dev_err_probe(dev, -ENODEV,
			     "unknown version %02x: another chip, or a bus that is too fast or in the wrong mode\n",
			     jsm->version);
}

static int jsm66302_read_board(struct jsm66302 *jsm)
{
	struct device *dev = jsm->chip.dev;
	int ret;

	jsm->lpcd_threshold = 1;
	jsm->pll_ctrl = JSM_PLL_CTRL_POWER_DOWN;
	jsm->pll_div = jsm66302_calc_clkout(JSM_XTAL_HZ).divider;

	if (device_property_read_bool(dev, "jsmsemi,active-antenna")) {
		jsm->sig_out = JSM_SIG_OUT_TX_ENVELOPE;
		jsm->pads_taken |= JSM_PAD_SIGIN;
	}

	ret = jsm66302_presets_init(jsm) ?:
	      nfcfe_read_property(dev, "jsmsemi,sigout", 0, JSM_SIG_OUT_LAST, &jsm->sig_out, 1) ?:
	      nfcfe_read_property(dev, "jsmsemi,lpcd-threshold", 1, JSM_LPCD_THRESHOLD_MAX,
				  &jsm->lpcd_threshold, 1);
	if (device_property_read_bool(dev, "jsmsemi,fast-pads"))
		jsm->sig_out |= JSM_SIG_OUT_FAST_PADS;
	return ret;
}

/* The GPIOs come last, because they get the pins that the other functions leave free. */
static int jsm66302_register_functions(struct jsm66302 *jsm)
{
	int ret = 0;

	jsm66302_debugfs_init(jsm);
	if (IS_ENABLED(CONFIG_NFCFE_JSM66302_RNG))
		ret = jsm66302_rng_register(jsm);
	if (!ret && IS_ENABLED(CONFIG_NFCFE_JSM66302_CLK))
		ret = jsm66302_clk_register(jsm);
	if (!ret && IS_ENABLED(CONFIG_NFCFE_JSM66302_SAM))
		ret = jsm66302_sam_register(jsm);
	if (!ret && IS_ENABLED(CONFIG_NFCFE_JSM66302_GPIO))
		ret = jsm66302_gpio_register(jsm);
	return ret;
}

int jsm66302_probe(struct jsm66302 *jsm, struct device *dev, int irq, const char *part)
{
	int ret;

	nfcfe_chip_init(&jsm->chip, dev, &jsm66302_ops);
	jsm->regs.fifo = JSM_FIFO_DATA;
	jsm->regs.steps = true;

	ret = jsm66302_read_board(jsm) ?: jsm66302_irq_init(jsm, irq) ?: jsm66302_power_init(jsm);
	if (ret)
		return ret;

	if (jsm66302_set_power(&jsm->chip, NFCFE_POWER_ON))
		return jsm66302_explain_silence(jsm);

	return jsm66302_identify(jsm, part) ?: jsm66302_irq_test(jsm) ?:
	       devm_nfcfe_chip_register(&jsm->chip) ?: jsm66302_register_functions(jsm);
}
EXPORT_SYMBOL_GPL(jsm66302_probe);

MODULE_DESCRIPTION("JSM66302 and CLRC663 family NFC readers");
MODULE_LICENSE("GPL");

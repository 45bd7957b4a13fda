// SPDX-License-Identifier: GPL-2.0-only
/* Probe: find the chip, tell which part it is and what it can do on this board. */

#include <linux/module.h>
#include <linux/property.h>

#include "clrc632.h"

#define RC632_HAS_A		BIT(0)
#define RC632_HAS_B		BIT(1)
#define RC632_HAS_HIGH_RATES	BIT(2)
#define RC632_HAS_VICINITY	BIT(3)

/* The datasheet (6.2) gives only the CL RC632's product type. */
static const struct clrc632_part {
	const char *name;
	u8 type[RC632_E2_TYPE_LEN];
	u8 has;
} clrc632_parts[] = {
	{ "clrc632", { 0x30, 0xff, 0xff, 0x0f },
	  RC632_HAS_A | RC632_HAS_B | RC632_HAS_HIGH_RATES | RC632_HAS_VICINITY },
	{ "mfrc531", { 0x30, 0xcc, 0xff, 0x0f }, RC632_HAS_A | RC632_HAS_B | RC632_HAS_HIGH_RATES },
	{ "mfrc530", { 0x30, 0x88, 0xfe, 0x03 }, RC632_HAS_A | RC632_HAS_HIGH_RATES },
	{ "mfrc500", { 0x30, 0x88, 0xf8, 0x00 }, RC632_HAS_A },
	{ "slrc400", { 0x30, 0x33, 0xf1, 0x00 }, RC632_HAS_VICINITY },
	{}
};

static const struct nfcfe_chip_ops clrc632_ops = {
	.set_power = clrc632_set_power,
	.reset = clrc632_reset,
	.check = clrc632_check,
	.set_field = clrc632_set_field,
	.transceive = clrc632_transceive,
	.transceive_slots = clrc632_transceive_slots,
	.authenticate = clrc632_authenticate,
	.eeprom_read = clrc632_eeprom_read,
	.eeprom_write = clrc632_eeprom_write,
	.store_key = clrc632_store_key,
};

static void clrc632_offer_type_a(struct nfcfe_caps *caps, u32 rates)
{
	caps->tech[NFCFE_TECH_A].tx_rates = rates;
	caps->tech[NFCFE_TECH_A].rx_rates = rates;
	caps->features |= NFCFE_FEATURE_CRYPTO1 | NFCFE_FEATURE_ACK | NFCFE_FEATURE_NO_PARITY;
	caps->key_slots = RC632_KEY_SLOTS;
	/* RxAlign 7 loses data, whatever datasheet 5.2.2.8 says: Philips' library avoids it too. */
	caps->limits = NFCFE_LIMIT_NO_SPLIT_7;
}

/* The receiver has no setting for the low rate or for two subcarriers. */
static void clrc632_offer_vicinity(struct nfcfe_caps *caps)
{
	caps->tech[NFCFE_TECH_V].tx_rates = BIT(NFCFE_RATE_V_1_OF_4) | BIT(NFCFE_RATE_V_1_OF_256);
	caps->tech[NFCFE_TECH_V].rx_rates = BIT(NFCFE_RATE_V_HIGH) | BIT(NFCFE_RATE_V_FAST);
	caps->tech[NFCFE_TECH_ICODE1].tx_rates = BIT(NFCFE_RATE_STANDARD) |
						 BIT(NFCFE_RATE_ICODE1_FAST);
	caps->tech[NFCFE_TECH_ICODE1].rx_rates = BIT(NFCFE_RATE_STANDARD);
	caps->features |= NFCFE_FEATURE_SLOTS;
}

/* A bus that cannot keep up even with 106 kbit/s gets frames that fit the FIFO. */
static void clrc632_fill_caps(struct clrc632 *rc, u8 has)
{
	/* A byte counts twice: the status reads for a FIFO chunk take as long as its bytes. */
	u32 streamed = nfcfe_stream_rates(2 * rc->regs.byte_ns);
	struct nfcfe_caps *caps = &rc->chip.caps;
	u32 rates = BIT(NFCFE_RATE_106);

	if (has & RC632_HAS_HIGH_RATES)
		rates |= streamed;
	/* The coder can do 848 kbit/s, but datasheet 16 promises no more than 424 kbit/s. */
	if (!device_property_read_bool(rc->chip.dev, "nxp,enable-848"))
		rates &= ~BIT(NFCFE_RATE_848);

	if (has & RC632_HAS_A)
		clrc632_offer_type_a(caps, rates);
	else
		rc->first_protocol = RC632_PROTOCOL_V;
	if (has & RC632_HAS_B) {
		caps->tech[NFCFE_TECH_B].tx_rates = rates;
		caps->tech[NFCFE_TECH_B].rx_rates = rates;
	}
	if (has & RC632_HAS_VICINITY)
		clrc632_offer_vicinity(caps);

	caps->safe_frame = RC632_FIFO_SIZE;
	caps->max_frame = streamed ? NFCFE_RAW_MAX : RC632_FIFO_SIZE;
}

static bool clrc632_described_as(struct device *dev, const char *id, const char *name)
{
	char compatible[sizeof("nxp,clrc632")];

	snprintf(compatible, sizeof(compatible), "nxp,%s", name);
	return (id && !strcmp(id, name)) ||
	       device_property_match_string(dev, "compatible", compatible) >= 0;
}

/* The product type decides. A clone with an unknown type is taken for what the board names. */
static const struct clrc632_part *clrc632_find_part(struct clrc632 *rc, const char *id)
{
	const struct clrc632_part *part;

	for (part = clrc632_parts; part->name; part++)
		if (!memcmp(part->type, rc->product, sizeof(part->type)))
			return part;

	for (part = clrc632_parts; part->name; part++) {
		if (!clrc632_described_as(rc->chip.dev, id, part->name))
			continue;
		dev_warn(rc->chip.dev, "unknown product type %4ph; taking it for %s\n", rc->product,
			 part->name);
		return part;
	}
	return NULL;
}

static int clrc632_identify(struct clrc632 *rc, const char *id)
{
	const struct clrc632_part *part = clrc632_find_part(rc, id);
	struct nfcfe_chip *chip = &rc->chip;
	u8 has;

	if (!part)
		return dev_err_probe(chip->dev, -ENODEV, "unknown product type %4ph\n",
				     rc->product);

	/* MFIN carries only Type A at 106 kbit/s; datasheet 15.1. */
	has = rc->routing.uses_mfin ? part->has & RC632_HAS_A : part->has;
	if (!has)
		return dev_err_probe(chip->dev, -EINVAL, "the %s has no MFIN\n", part->name);

	chip->name = part->name;
	chip->eeprom_size = RC632_E2_KEYS - RC632_E2_USER;
	chip->serial_len = RC632_E2_SERIAL_LEN;
	memcpy(chip->serial, rc->product + RC632_E2_SERIAL, RC632_E2_SERIAL_LEN);
	clrc632_fill_caps(rc, has);
	return 0;
}

static int clrc632_explain_silence(struct clrc632 *rc)
{
	u8 command = rc->startup.command;
	const char *cause;

	if (!rc->power.supplied)
		return dev_err_probe(rc->chip.dev, -EIO, "cannot enable the supplies\n");

	if (!memchr_inv(&rc->startup, 0x00, sizeof(rc->startup)))
		cause = "reads all 00: no power or clock, RSTPD is high or a data line stuck low";
	else if (!memchr_inv(&rc->startup, 0xff, sizeof(rc->startup)))
		cause = "reads all FF: it is not selected, RSTPD is high or a data line is open";
	else if ((command & RC632_COMMAND_CODE) == RC632_CMD_START_UP)
		cause = "never ends its start-up: its crystal does not run or AVDD is too low";
	else
		cause = "answers but cannot be set up: another chip, or the bus is too fast";
	return dev_err_probe(rc->chip.dev, -ENODEV, "the chip %s; check %s\n", cause, rc->hint);
}

int clrc632_probe(struct clrc632 *rc, struct device *dev, int irq, const char *id)
{
	int ret;

	nfcfe_chip_init(&rc->chip, dev, &clrc632_ops);
	rc->regs.fifo = RC632_FIFO_DATA;
	ret = clrc632_protocol_init(rc) ?: clrc632_irq_init(rc, irq) ?: clrc632_power_init(rc);
	if (ret)
		return ret;

	if (clrc632_set_power(&rc->chip, NFCFE_POWER_ON))
		return clrc632_explain_silence(rc);

	ret = clrc632_identify(rc, id) ?: clrc632_irq_test(rc) ?:
	      devm_nfcfe_chip_register(&rc->chip);
	if (ret)
		return ret;

	clrc632_debugfs_init(rc);
	return 0;
}
EXPORT_SYMBOL_GPL(clrc632_probe);

MODULE_DESCRIPTION("CL RC632 family NFC readers");
MODULE_LICENSE("GPL");

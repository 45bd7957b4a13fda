// SPDX-License-Identifier: GPL-2.0-only
/* The settings of each protocol: NXP's for each version of the chip, and a board's own tuning. */

#include <linux/property.h>

#include "jsm66302.h"

/*
 * LoadProtocol leaves out registers 28h to 39h, and the datasheet gives no values
 * for them. These are what NXP's Reader Library 4.010 sets on version 18h, with the
 * field and the CRCs off, whole bytes, and TxWait (31h, 32h) left to
 * jsm66302_presets_init().
 */
static const u8 jsm66302_presets[JSM_PROTOCOL_COUNT][JSM_PRESET_LEN + 1] = {
	/* 28  29  2a  2b  2c  2d  2e  2f  30  31  32  33  34  35  36  37  38  39 */
	"\x86\x15\x11\x06\x18\x18\x08\x27\x00\x00\x00\xcf\x00\x04\x90\x3f\x12\x0a", /* A 106 */
	"\x86\x12\x11\x06\x18\x18\x08\x10\x00\x00\x00\xcf\x00\x05\x90\x3f\x12\x02", /* A 212 */
	"\x86\x12\x11\x06\x18\x18\x08\x08\x00\x00\x00\xcf\x00\x06\x90\x3f\x12\x02", /* A 424 */
	"\x87\xdc\x11\x06\x18\x18\x08\x02\x00\x00\x00\xcf\x00\x07\x90\x3f\x12\x02", /* A 848 */
	"\x87\xcc\x01\x06\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x34\x90\x3f\x12\x0a", /* B 106 */
	"\x87\xcc\x01\x06\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x35\x90\x3f\x12\x02", /* B 212 */
	"\x87\xcc\x01\x06\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x36\x90\x3f\x12\x02", /* B 424 */
	"\x87\xcc\x01\x06\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x37\x90\x3f\x12\x01", /* B 848 */
	"\x87\x17\x01\x06\x08\x08\x08\x00\x03\x00\x00\x01\x00\x05\x86\x3f\x12\x02", /* F 212 */
	"\x87\x17\x01\x06\x08\x08\x08\x00\x03\x00\x00\x01\x00\x06\x86\x3f\x12\x02", /* F 424 */
	"\x81\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x02\x9c\x44\x12\x06", /* V */
	"\x81\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x03\x9c\x44\x12\x06", /* V fast */
	"\x81\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x02\x9c\x44\x12\x06", /* V dual */
	"\x87\x10\x01\x06\x74\x7a\x18\x00\x00\x00\x00\x0f\x00\x03\x10\x4e\x12\x06", /* EPC */
	"\x87\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x04\x8e\x36\x12\x0a", /* 2/424 */
	"\x87\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x03\x8e\x36\x12\x0a", /* 4/424 */
	"\x87\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x05\x8e\x36\x12\x0a", /* 2/848 */
	"\x87\x10\x01\x06\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x04\x8e\x36\x12\x0a", /* 4/848 */
};

/*
 * The CLRC663 plus has different antenna drivers and a different receiver. NXP's library
 * loads these values from the chip's EEPROM (tables 278 to 295 of NXP's datasheet). They
 * are kept here because a user may have overwritten them in the EEPROM.
 */
static const u8 jsm66302_plus_presets[JSM_PROTOCOL_COUNT][JSM_PRESET_LEN + 1] = {
	/* 28  29  2a  2b  2c  2d  2e  2f  30  31  32  33  34  35  36  37  38  39 */
	"\x86\x12\x39\x0a\x18\x18\x08\x21\x00\x00\x00\xcf\x00\x04\x90\x5c\x12\x0a", /* A 106 */
	"\x86\xd2\x11\x0a\x18\x18\x08\x10\x00\x00\x00\xcf\x00\x05\x90\x3c\x12\x0b", /* A 212 */
	"\x87\xde\x11\x0f\x18\x18\x08\x07\x00\x00\x00\xcf\x00\x06\x90\x2b\x12\x0b", /* A 424 */
	"\x87\xdb\x21\x0f\x18\x18\x08\x02\x00\x00\x00\xcf\x00\x07\x90\x3a\x12\x0b", /* A 848 */
	"\x87\x0e\x09\x0a\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x34\x90\x6f\x12\x03", /* B 106 */
	"\x87\x0e\x09\x0a\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x35\x90\x3f\x12\x03", /* B 212 */
	"\x87\x0f\x09\x0a\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x36\x90\x3f\x12\x03", /* B 424 */
	"\x87\x10\x09\x0a\x7a\x7a\x08\x00\x00\x01\x00\x05\x00\x37\x90\x3f\x12\x03", /* B 848 */
	"\x87\x17\x01\x06\x08\x08\x08\x00\x03\x00\x00\x01\x00\x05\x86\x3f\x12\x02", /* F 212 */
	"\x87\x17\x01\x06\x08\x08\x08\x00\x03\x00\x00\x01\x00\x06\x86\x3f\x12\x02", /* F 424 */
	"\x81\x10\x09\x0a\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x02\x9c\x74\x12\x07", /* V */
	"\x81\x10\x09\x0a\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x03\x9c\x74\x12\x03", /* V fast */
	"\x81\x10\x09\x0a\x7a\x7a\x08\x00\x00\x00\x00\x0f\x00\x02\x9c\x74\x12\x07", /* V dual */
	"\x87\x10\x01\x06\x74\x7a\x18\x00\x00\x00\x00\x0f\x00\x03\x10\x4e\x12\x06", /* EPC */
	"\x87\x10\x09\x0a\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x03\xa0\x56\x12\x0f", /* 2/424 */
	"\x87\x10\x09\x0a\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x03\xa0\x56\x12\x0f", /* 4/424 */
	"\x87\xd0\x01\x0a\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x05\xa0\x26\x12\x0e", /* 2/848 */
	"\x87\xd0\x01\x0a\x7a\x7a\x08\x00\x00\x00\x00\x02\x00\x05\xa0\x26\x12\x0e", /* 4/848 */
};

/*
 * lead_us covers the start symbol and the four bits that stop the timer; for Type B
 * it includes the longest TR1, and for ISO 14443 the 15 us that NXP allows for
 * the receiver's delay. For ISO 15693 it covers only the SOF and one bit, as an inventory
 * is mostly empty slots. The guards are NXP's, except where a standard asks for more:
 * 1792/fc for Type B (ISO 14443-3) and 6800/fc for FeliCa (NFC Forum).
 */
const struct jsm66302_timing jsm66302_timings[JSM_PROTOCOL_COUNT] = {
	/* tx   rx  lead guard */
	{   85,  85,  66,  90 },	/* A 106 */
	{   43,  43,  80,  90 },	/* A 212 */
	{   22,  22,  70,  90 },	/* A 424 */
	{   11,  11,  60,  90 },	/* A 848 */
	{   95, 114, 435, 133 },	/* B 106 */
	{   48,  57, 345, 133 },	/* B 212 */
	{   24,  29, 300, 133 },	/* B 424 */
	{   12,  15, 275, 133 },	/* B 848 */
	{   38,  38, 330, 502 },	/* F 212 */
	{   19,  19, 165, 502 },	/* F 424 */
	{  303, 303, 190, 500 },	/* V */
	{  303, 152, 114, 500 },	/* V fast */
	{ 4834, 303, 190, 500 },	/* V dual */
	{  303, 152, 190, 303 },	/* EPC */
	{  303,  76, 300, 152 },	/* 2/424 */
	{  303, 152, 600, 152 },	/* 4/424 */
	{  303,  38, 150, 152 },	/* 2/848 */
	{  303,  76, 300, 152 },	/* 4/848 */
};

static const struct jsm66302_family {
	const char *name;
	u8 first;
	u8 count;
} jsm66302_families[] = {
	{ "jsmsemi,iso14443a", JSM_PROTOCOL_A_106, 4 },
	{ "jsmsemi,iso14443b", JSM_PROTOCOL_B_106, 4 },
	{ "jsmsemi,felica", JSM_PROTOCOL_F_212, 2 },
	{ "jsmsemi,iso15693", JSM_PROTOCOL_V, 3 },
	{ "jsmsemi,epc", JSM_PROTOCOL_EPC, 1 },
	{ "jsmsemi,iso18000", JSM_PROTOCOL_3M3, 4 },
};

static const struct nfcfe_knob jsm66302_knobs[] = {
	{ "driver-mode", JSM_PRESET(JSM_DRV_MODE), JSM_DRV_MODE_CLOCK },
	{ "carrier-reduction", JSM_PRESET(JSM_TX_AMP), JSM_TX_AMP_CARRIER },
	{ "residual-carrier", JSM_PRESET(JSM_TX_AMP), JSM_TX_AMP_RESIDUAL },
	{ "carrier-max", JSM_PRESET(JSM_DRV_CON), JSM_DRV_CON_CARRIER_MAX },
	{ "overshoot-t1", JSM_PRESET(JSM_TXL), JSM_TXL_OVERSHOOT_T1 },
	{ "overshoot-t2", JSM_PRESET(JSM_DRV_CON), JSM_DRV_CON_OVERSHOOT_T2 },
	{ "tx-load", JSM_PRESET(JSM_TXL), JSM_TXL_LOAD },
	{ "pause-width", JSM_PRESET(JSM_TX_MOD_WIDTH), U8_MAX },
	{ "rx-min-level", JSM_PRESET(JSM_RX_THRESHOLD), JSM_RX_THRESHOLD_LEVEL },
	{ "rx-phase-level", JSM_PRESET(JSM_RX_THRESHOLD), JSM_RX_THRESHOLD_PHASE },
	{ "rx-collision-level", JSM_PRESET(JSM_RCV), JSM_RCV_COLLISION_LEVEL },
	{ "rx-high-pass", JSM_PRESET(JSM_RX_ANA), JSM_RX_ANA_HIGH_PASS },
	{ "rx-gain", JSM_PRESET(JSM_RX_ANA), JSM_RX_ANA_GAIN },
	{}
};

/*
 * With an active antenna, the antenna and its driver belong to another chip,
 * and this chip is only the digital half; datasheet 6.6.4.
 */
static void jsm66302_use_active_antenna(struct jsm66302 *jsm)
{
	unsigned int i;

	for (i = 0; i < JSM_PROTOCOL_COUNT; i++) {
		jsm66302_patch(jsm->presets[i], JSM_DRV_CON, JSM_DRV_CON_SOURCE, 0);
		jsm66302_patch(jsm->presets[i], JSM_RCV, JSM_RCV_SOURCE,
			       i == JSM_PROTOCOL_A_106 ? JSM_RCV_SOURCE_ENVELOPE :
							 JSM_RCV_SOURCE_GENERIC);
	}
}

/* Probe calls this twice. Until the chip's version has been read, it takes version 18h's values. */
int jsm66302_presets_init(struct jsm66302 *jsm)
{
	struct device *dev = jsm->chip.dev;
	bool single = device_property_read_bool(dev, "jsmsemi,rx-single-ended");
	bool plus = jsm66302_is_plus(jsm);
	unsigned int i;
	int ret = 0;

	for (i = 0; i < JSM_PROTOCOL_COUNT; i++) {
		u32 wait = DIV_ROUND_UP(jsm66302_timings[i].guard_us * JSM_CARRIER_KHZ, 16000);
		u8 *preset = jsm->presets[i];

		memcpy(preset, plus ? jsm66302_plus_presets[i] : jsm66302_presets[i],
		       JSM_PRESET_LEN);
		jsm66302_patch(preset, JSM_TX_WAIT_CTRL, JSM_TX_WAIT_CTRL_AFTER_RX, 1);
		jsm66302_patch(preset, JSM_TX_WAIT_CTRL, JSM_TX_WAIT_CTRL_HI, wait >> 8);
		jsm66302_patch(preset, JSM_TX_WAIT_LO, U8_MAX, wait & 0xff);
		jsm66302_patch(preset, JSM_RCV, JSM_RCV_SINGLE_ENDED, single);
	}
	if (device_property_read_bool(dev, "jsmsemi,active-antenna"))
		jsm66302_use_active_antenna(jsm);

	for (i = 0; i < ARRAY_SIZE(jsm66302_families) && !ret; i++)
		ret = nfcfe_read_knobs(dev, jsm66302_families[i].name, jsm66302_knobs,
				       jsm->presets[jsm66302_families[i].first], JSM_PRESET_LEN,
				       jsm66302_families[i].count);
	return ret;
}

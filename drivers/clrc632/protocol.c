// SPDX-License-Identifier: GPL-2.0-only
/* The registers that decide how a frame looks on air, and their tuning for a board. */

#include <linux/property.h>

#include "clrc632.h"

/*
 * Each row has the field and both CRCs off. Only Type A at 106 kbit/s and I-CODE1
 * are in the datasheet (6.3.2 and 6.3.4, whose table does not suit ISO 15693
 * despite its title). The other rows are what Philips' and NXP's libraries, librfid
 * and other firmware set. Type B takes the coder rate one step below Type A's.
 */
static const u8 clrc632_presets[RC632_PROTOCOL_COUNT][RC632_PRESET_LEN] = {
	/*  11    12    13    14    15    16    17  (18)
	 *  19    1A    1B    1C    1D    1E (1F, 20)  21    22    23    24
	 */
	{ 0x58, 0x3f, 0x3f, 0x19, 0x13, 0x3f, 0x00, 0,		/* A 106 */
	  0x73, 0x08, 0xa9, 0xff, 0x00, 0x01, 0, 0, 0x06, 0x03, 0x63, 0x63 },
	{ 0x58, 0x3f, 0x3f, 0x11, 0x07, 0x3f, 0x00, 0,		/* A 212 */
	  0x53, 0x09, 0xa9, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x03, 0x63, 0x63 },
	{ 0x58, 0x3f, 0x3f, 0x09, 0x03, 0x3f, 0x00, 0,		/* A 424 */
	  0x33, 0x09, 0xa9, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x03, 0x63, 0x63 },
	{ 0x58, 0x3f, 0x3f, 0x01, 0x01, 0x3f, 0x00, 0,		/* A 848 */
	  0x13, 0x09, 0xa9, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x03, 0x63, 0x63 },
	{ 0x48, 0x3f, 0x06, 0x20, 0x13, 0x3f, 0x23, 0,		/* B 106 */
	  0x73, 0x19, 0xad, 0x44, 0x3e, 0x01, 0, 0, 0x06, 0x20, 0xff, 0xff },
	{ 0x48, 0x3f, 0x06, 0x18, 0x13, 0x3f, 0x23, 0,		/* B 212 */
	  0x53, 0x19, 0xad, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x20, 0xff, 0xff },
	{ 0x48, 0x3f, 0x06, 0x10, 0x13, 0x3f, 0x23, 0,		/* B 424 */
	  0x33, 0x19, 0xad, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x20, 0xff, 0xff },
	{ 0x48, 0x3f, 0x06, 0x08, 0x13, 0x3f, 0x23, 0,		/* B 848 */
	  0x13, 0x19, 0xad, 0x50, 0x0c, 0x01, 0, 0, 0x06, 0x20, 0xff, 0xff },
	{ 0x58, 0x3f, 0x05, 0x2f, 0x3f, 0x3f, 0x00, 0,		/* 1 out of 4; 26 kbit/s */
	  0x8b, 0x34, 0xcd, 0x88, 0x00, 0x01, 0, 0, 0x08, 0x20, 0xff, 0xff },
	{ 0x58, 0x3f, 0x05, 0x2e, 0x3f, 0x3f, 0x00, 0,		/* 1 out of 256; 53 kbit/s */
	  0x6b, 0x34, 0xcd, 0x88, 0x00, 0x01, 0, 0, 0x08, 0x20, 0xff, 0xff },
	{ 0x48, 0x3f, 0x05, 0x2c, 0x3f, 0x3f, 0x00, 0,		/* I-CODE1 */
	  0x8b, 0x00, 0x54, 0x68, 0x00, 0x41, 0, 0, 0x08, 0x00, 0xfe, 0xff },
	{ 0x48, 0x3f, 0x05, 0x35, 0x3f, 0x73, 0x00, 0,		/* I-CODE1 fast */
	  0x8b, 0x00, 0x54, 0x68, 0x00, 0x41, 0, 0, 0x08, 0x00, 0xfe, 0xff },
};

/* lead_us covers a reply's start symbol and first bit, and NXP's figure for the decoder's delay. */
static const struct clrc632_timing clrc632_timings[RC632_PROTOCOL_COUNT] = {
	/* tx   rx  lead guard */
	{   85,  85,  60,  87 },	/* A 106 */
	{   43,  43,  80,  87 },	/* A 212 */
	{   22,  22,  70,  87 },	/* A 424 */
	{   11,  11,  65,  87 },	/* A 848 */
	{   95, 114, 400, 133 },	/* B 106 */
	{   48,  57, 330, 133 },	/* B 212 */
	{   24,  29, 295, 133 },	/* B 424 */
	{   12,  15, 275, 133 },	/* B 848 */
	{  303, 303, 195, 310 },	/* 1 out of 4; 26 kbit/s */
	{ 4834, 152, 195, 310 },	/* 1 out of 256; 53 kbit/s */
	{ 4834, 303, 195, 310 },	/* I-CODE1 */
	{  303, 303, 195, 310 },	/* I-CODE1 fast */
};

static const struct clrc632_family {
	const char *name;
	u8 first;
	u8 count;
} clrc632_families[] = {
	{ "nxp,iso14443a", RC632_PROTOCOL_A_106, NFCFE_RATES_MAX },
	{ "nxp,iso14443b", RC632_PROTOCOL_B_106, NFCFE_RATES_MAX },
	{ "nxp,iso15693", RC632_PROTOCOL_V, 2 },
	{ "nxp,icode1", RC632_PROTOCOL_ICODE1, 2 },
};

static const struct nfcfe_knob clrc632_knobs[] = {
	{ "cw-conductance", RC632_PRESET(RC632_CW_CONDUCTANCE), RC632_CONDUCTANCE },
	{ "mod-conductance", RC632_PRESET(RC632_MOD_CONDUCTANCE), RC632_CONDUCTANCE },
	{ "full-modulation", RC632_PRESET(RC632_TX_CONTROL), RC632_TX_FULL_ASK },
	{ "pulse-width", RC632_PRESET(RC632_MOD_WIDTH), U8_MAX },
	{ "sof-width", RC632_PRESET(RC632_MOD_WIDTH_SOF), U8_MAX },
	{ "char-spacing", RC632_PRESET(RC632_TYPE_B_FRAMING), RC632_TYPE_B_SPACING },
	{ "rx-gain", RC632_PRESET(RC632_RX_CONTROL1), RC632_RX_GAIN },
	{ "rx-low-pass-off", RC632_PRESET(RC632_RX_CONTROL1), RC632_RX_LOW_PASS_OFF },
	{ "bit-phase", RC632_PRESET(RC632_BIT_PHASE), U8_MAX },
	{ "rx-min-level", RC632_PRESET(RC632_RX_THRESHOLD), RC632_RX_MIN_LEVEL },
	{ "rx-collision-level", RC632_PRESET(RC632_RX_THRESHOLD), RC632_RX_COLL_LEVEL },
	{ "rx-i-clock", RC632_PRESET(RC632_RX_CONTROL2), RC632_RX_I_CLOCK },
	{ "rx-auto-power-down", RC632_PRESET(RC632_RX_CONTROL2), RC632_RX_AUTO_POWER_DOWN },
	{}
};

static enum clrc632_protocol clrc632_protocol(enum nfcfe_tech tech, enum nfcfe_rate rate)
{
	switch (rate) {
	case NFCFE_RATE_V_1_OF_4:
	case NFCFE_RATE_V_HIGH:
		return RC632_PROTOCOL_V;
	case NFCFE_RATE_V_1_OF_256:
	case NFCFE_RATE_V_FAST:
		return RC632_PROTOCOL_V_OTHER;
	case NFCFE_RATE_STANDARD:
		return RC632_PROTOCOL_ICODE1;
	case NFCFE_RATE_ICODE1_FAST:
		return RC632_PROTOCOL_ICODE1_FAST;
	default:
		return (tech == NFCFE_TECH_B ? RC632_PROTOCOL_B_106 : RC632_PROTOCOL_A_106) +
		       rate - NFCFE_RATE_106;
	}
}

struct clrc632_timing clrc632_timing(const struct nfcfe_frame *frame)
{
	enum clrc632_protocol tx = clrc632_protocol(frame->tech, frame->tx_rate);
	struct clrc632_timing timing = clrc632_timings[clrc632_protocol(frame->tech,
									frame->rx_rate)];

	timing.tx_byte_us = clrc632_timings[tx].tx_byte_us;
	return timing;
}

/* An active antenna's carrier follows MFOUT, and this chip's own drivers stay off. */
static void clrc632_set_carrier(struct clrc632 *rc, u8 tx_control)
{
	tx_control &= ~RC632_TX_ENABLE;
	if (rc->field && !rc->routing.active_antenna)
		tx_control |= RC632_TX_ENABLE;
	clrc632_set(rc, RC632_TX_CONTROL, tx_control);
}

/* The period's ninth bit shares a register with the choice of the signal on MFOUT. */
void clrc632_set_slot_period(struct clrc632 *rc, u16 period)
{
	u8 mfout = rc->routing.active_antenna && !rc->field ? RC632_MFOUT_LOW : rc->routing.mfout;

	clrc632_set(rc, RC632_SLOT_PERIOD, period & 0xff);
	clrc632_set(rc, RC632_MFOUT, mfout | (period >> 8 ? RC632_MFOUT_PERIOD_HI : 0));
}

static void clrc632_set_preset(struct clrc632 *rc, const u8 *preset)
{
	u8 reg;

	clrc632_set_carrier(rc, preset[RC632_PRESET(RC632_TX_CONTROL)]);
	for (reg = RC632_CW_CONDUCTANCE; reg <= RC632_CRC_PRESET_HI; reg++)
		if (reg % RC632_PAGE_SIZE != RC632_PAGE && reg != RC632_CLOCK_Q)
			clrc632_set(rc, reg, preset[RC632_PRESET(reg)]);
}

/* Queue the settings for the time before the first frame. */
void clrc632_select_default(struct clrc632 *rc)
{
	clrc632_set_preset(rc, rc->presets[rc->first_protocol]);
}

/* Queue all that decides how the frame and its reply look on air. */
void clrc632_select_protocol(struct clrc632 *rc, const struct nfcfe_frame *frame)
{
	u8 framing = FIELD_PREP(RC632_BIT_FRAMING_RX_ALIGN, nfcfe_frame_align(frame)) |
		     FIELD_PREP(RC632_BIT_FRAMING_TX_LAST, frame->tx_bits % 8);
	u8 preset[RC632_PRESET_LEN];
	u8 *redundancy = &preset[RC632_PRESET(RC632_REDUNDANCY)];

	memcpy(preset, rc->presets[clrc632_protocol(frame->tech, frame->rx_rate)], sizeof(preset));
	memcpy(preset, rc->presets[clrc632_protocol(frame->tech, frame->tx_rate)],
	       RC632_PRESET(RC632_RX_CONTROL1));

	if (frame->tech == NFCFE_TECH_V && !frame->tx_bits)
		preset[RC632_PRESET(RC632_CODER_CONTROL)] |= RC632_CODER_ONE_PULSE;
	if (frame->flags & NFCFE_FRAME_TX_CRC && frame->tx_bits)
		*redundancy |= RC632_REDUNDANCY_TX_CRC;
	if (frame->flags & NFCFE_FRAME_RX_CRC)
		*redundancy |= RC632_REDUNDANCY_RX_CRC;
	if (frame->flags & NFCFE_FRAME_NO_PARITY)
		*redundancy &= ~RC632_REDUNDANCY_PARITY;
	if (frame->flags & NFCFE_FRAME_SPLIT)
		preset[RC632_PRESET(RC632_DECODER_CONTROL)] |= RC632_DECODER_ZERO_AFTER_COLL;
	if (frame->flags & NFCFE_FRAME_MULTIPLE)
		preset[RC632_PRESET(RC632_DECODER_CONTROL)] |= RC632_DECODER_MULTIPLE;
	clrc632_set_preset(rc, preset);

	/*
	 * The chip clears RxAlign and TxLastBits itself, but each only once it has used it.
	 * So the driver's shadow copy of this register can be trusted only when it is 0.
	 */
	clrc632_set(rc, RC632_BIT_FRAMING, framing);
	if (framing)
		__clear_bit(RC632_BIT_FRAMING, rc->regs.shadowed);
}

int clrc632_set_field(struct nfcfe_chip *chip, bool on)
{
	struct clrc632 *rc = to_clrc632(chip);

	rc->field = on;
	if (!on)
		clrc632_crypto1_end(rc);
	clrc632_set_carrier(rc, rc->regs.shadow[RC632_TX_CONTROL]);
	clrc632_set_slot_period(rc, 0);
	return clrc632_commit_checked(rc);
}

static void clrc632_patch(struct clrc632 *rc, unsigned int protocol, u8 reg, u8 mask, u8 value)
{
	u8 *byte = &rc->presets[protocol][RC632_PRESET(reg)];

	*byte &= ~mask;
	*byte |= value << __ffs(mask);
}

/* Read how the board routes MFIN and MFOUT (datasheet 15.3) and uses the TX2 pin (13.1). */
static int clrc632_read_wiring(struct clrc632 *rc)
{
	struct clrc632_routing *routing = &rc->routing;
	struct device *dev = rc->chip.dev;
	bool in_phase = device_property_read_bool(dev, "nxp,tx2-in-phase");
	bool unmodulated = device_property_read_bool(dev, "nxp,tx2-unmodulated");
	u8 modulator = RC632_TX_SOURCE_CODER, decoder = RC632_RX_SOURCE_ANALOG;
	int i, ret;

	routing->active_antenna = device_property_read_bool(dev, "nxp,active-antenna");
	if (routing->active_antenna) {
		/* The chip's own drivers are not used. Philips' library leaves them like this. */
		routing->mfout = RC632_MFOUT_ENVELOPE;
		modulator = RC632_TX_SOURCE_LOW;
		decoder = RC632_RX_SOURCE_SUBCARRIER;
		in_phase = true;
	}

	ret = nfcfe_read_property(dev, "nxp,mfout-select", 0, RC632_MFOUT_LAST, &routing->mfout,
				  1) ?:
	      nfcfe_read_property(dev, "nxp,modulator-source", RC632_TX_SOURCE_CODER,
				  RC632_TX_SOURCE_MFIN, &modulator, 1) ?:
	      nfcfe_read_property(dev, "nxp,decoder-source", RC632_RX_SOURCE_ANALOG,
				  RC632_RX_SOURCE_BASEBAND, &decoder, 1);
	routing->uses_mfin = routing->active_antenna ||
			     modulator == RC632_TX_SOURCE_MFIN || decoder != RC632_RX_SOURCE_ANALOG;

	for (i = 0; i < RC632_PROTOCOL_COUNT; i++) {
		clrc632_patch(rc, i, RC632_TX_CONTROL, RC632_TX_SOURCE, modulator);
		clrc632_patch(rc, i, RC632_TX_CONTROL, RC632_TX2_INVERT, !in_phase);
		clrc632_patch(rc, i, RC632_TX_CONTROL, RC632_TX2_UNMODULATED, unmodulated);
		clrc632_patch(rc, i, RC632_RX_CONTROL2, RC632_RX_SOURCE, decoder);
		if (decoder != RC632_RX_SOURCE_ANALOG)
			clrc632_patch(rc, i, RC632_BIT_PHASE, U8_MAX, RC632_BIT_PHASE_MFIN);
		if (routing->active_antenna)
			clrc632_patch(rc, i, RC632_RX_CONTROL2, RC632_RX_AUTO_POWER_DOWN, 1);
	}
	return ret;
}

int clrc632_protocol_init(struct clrc632 *rc)
{
	struct device *dev = rc->chip.dev;
	unsigned int i;
	int ret;

	memcpy(rc->presets, clrc632_presets, sizeof(rc->presets));
	rc->q_fixed = device_property_present(dev, "nxp,q-clock-delay");
	ret = clrc632_read_wiring(rc) ?:
	      nfcfe_read_property(dev, "nxp,q-clock-delay", 0, RC632_CLOCK_Q_DELAY, &rc->q_delay,
				  1);

	for (i = 0; i < ARRAY_SIZE(clrc632_families) && !ret; i++)
		ret = nfcfe_read_knobs(dev, clrc632_families[i].name, clrc632_knobs,
				       rc->presets[clrc632_families[i].first], RC632_PRESET_LEN,
				       clrc632_families[i].count);
	return ret;
}

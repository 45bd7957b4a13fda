// SPDX-License-Identifier: GPL-2.0-only
/* The registers that choose a technology, its rates and its framing. */

#include <linux/bitfield.h>

#include "jsm66302.h"

#define JSM_CODING(reg)		((reg) - JSM_TX_BIT_MOD)

/*
 * How long the receiver is deaf after an EPC request, in half bits, as NXP's Reader
 * Library sets it. Labels that Fix Slot has silenced answer Begin Round with a bare
 * SOF. The receiver must miss that SOF, which would end the chip's command.
 */
#define JSM_EPC_DEAF		24
#define JSM_EPC_DEAF_ROUND	44

static enum jsm66302_protocol jsm66302_protocol(enum nfcfe_tech tech, enum nfcfe_rate rate)
{
	switch (tech) {
	case NFCFE_TECH_B:
		return JSM_PROTOCOL_B_106 + rate - NFCFE_RATE_106;
	case NFCFE_TECH_F:
		return JSM_PROTOCOL_F_212 + rate - NFCFE_RATE_212;
	case NFCFE_TECH_V:
		if (rate == NFCFE_RATE_V_1_OF_256 || rate == NFCFE_RATE_V_HIGH_DUAL)
			return JSM_PROTOCOL_V_DUAL;
		return rate == NFCFE_RATE_V_FAST ? JSM_PROTOCOL_V_FAST : JSM_PROTOCOL_V;
	case NFCFE_TECH_EPC:
		return JSM_PROTOCOL_EPC;
	case NFCFE_TECH_18000_3M3:
		if (rate == NFCFE_RATE_STANDARD)
			return JSM_PROTOCOL_3M3;
		return JSM_PROTOCOL_3M3 + rate - NFCFE_RATE_3M3_2_424;
	default:
		return JSM_PROTOCOL_A_106 + rate - NFCFE_RATE_106;
	}
}

static int jsm66302_load_protocol(struct jsm66302 *jsm, enum jsm66302_protocol protocol)
{
	u8 number = protocol - (protocol >= JSM_PROTOCOL_V ? jsm->label_shift : 0);
	u8 args[] = { number, number };
	u8 *coding = jsm->codings[protocol];
	int ret;

	ret = jsm66302_command(jsm, JSM_CMD_LOAD_PROTOCOL, args, sizeof(args));
	if (ret)
		return ret;

	if (!(jsm->codings_known & BIT(protocol))) {
		struct jsm66302_status status;

		/* Reading the status proves that no reset came before the coding was read. */
		jsm66302_get(jsm, JSM_TX_BIT_MOD, coding, JSM_CODING_LEN);
		ret = jsm66302_read_status(jsm, &status);
		if (ret)
			return ret;
		jsm->codings_known |= BIT(protocol);
	}
	memcpy(&jsm->regs.shadow[JSM_TX_BIT_MOD], coding, JSM_CODING_LEN);
	bitmap_set(jsm->regs.shadowed, JSM_TX_BIT_MOD, JSM_CODING_LEN);
	return 0;
}

/*
 * Once a protocol's coding is known, the host writes the few registers that
 * differ, which costs no extra bus message. It must not write FabCal (datasheet
 * 8.17.8), so LoadProtocol is run again whenever FabCal has to change.
 */
static int jsm66302_set_coding(struct jsm66302 *jsm, enum jsm66302_protocol tx,
			       enum jsm66302_protocol rx)
{
	int ret = 0;
	u8 reg;

	if (!(jsm->codings_known & BIT(tx)))
		ret = jsm66302_load_protocol(jsm, tx);
	if (!ret && (!(jsm->codings_known & BIT(rx)) ||
		     !test_bit(JSM_FAB_CAL, jsm->regs.shadowed) ||
		     jsm->regs.shadow[JSM_FAB_CAL] != jsm->codings[rx][JSM_CODING(JSM_FAB_CAL)]))
		ret = jsm66302_load_protocol(jsm, rx);
	if (ret)
		return ret;

	for (reg = JSM_TX_BIT_MOD; reg < JSM_FAB_CAL; reg++) {
		u8 value = jsm->codings[reg < JSM_RX_BIT_MOD ? tx : rx][JSM_CODING(reg)];

		/* Table 267 has 1 out of 4 here; datasheet 8.16.2 gives the right code. */
		if (reg == JSM_TX_DATA_CON && tx == JSM_PROTOCOL_V_DUAL)
			value = JSM_TX_DATA_CON_1_OF_256;
		jsm66302_set(jsm, reg, value);
	}
	return 0;
}

static void jsm66302_choose_symbols(u8 *preset, const struct nfcfe_frame *frame)
{
	bool epc = frame->tech == NFCFE_TECH_EPC;
	int start = -1;

	if (epc && (frame->sof == NFCFE_SOF_CLOSE_SLOT || !frame->tx_bits))
		start = JSM_START_SYMBOL1;
	else if (!frame->tx_bits)
		start = JSM_START_NONE;
	else if (frame->sof == NFCFE_SOF_LONG && (epc || frame->tech == NFCFE_TECH_18000_3M3))
		start = JSM_START_SYMBOL0;

	if (start >= 0)
		jsm66302_patch(preset, JSM_FRAME_CON, JSM_FRAME_CON_START, start);
	if (epc && frame->flags & NFCFE_FRAME_NO_EOF)
		jsm66302_patch(preset, JSM_FRAME_CON, JSM_FRAME_CON_STOP, 0);
	if (epc)
		preset[JSM_PRESET(JSM_RX_WAIT)] = JSM_RX_WAIT_HALF_BITS |
						  (start < 0 ? JSM_EPC_DEAF_ROUND : JSM_EPC_DEAF);
}

static void jsm66302_choose_framing(u8 *preset, const struct nfcfe_frame *frame)
{
	jsm66302_choose_symbols(preset, frame);

	if (!frame->tx_bits)
		preset[JSM_PRESET(JSM_TX_DATA_NUM)] &= ~JSM_TX_DATA_NUM_DATA_EN;
	else if (frame->flags & NFCFE_FRAME_TX_CRC)
		preset[JSM_PRESET(JSM_TX_CRC)] |= JSM_CRC_EN;
	preset[JSM_PRESET(JSM_TX_DATA_NUM)] |= frame->tx_bits % 8;

	if (frame->flags & NFCFE_FRAME_NO_PARITY || frame->tech == NFCFE_TECH_TOPAZ)
		preset[JSM_PRESET(JSM_FRAME_CON)] &= ~JSM_FRAME_CON_TX_PARITY;
	if (frame->flags & NFCFE_FRAME_NO_PARITY)
		preset[JSM_PRESET(JSM_FRAME_CON)] &= ~JSM_FRAME_CON_RX_PARITY;

	/* LEN ends a FeliCa reply, and does not count the CRC, so the chip must expect one. */
	if (frame->tech == NFCFE_TECH_F)
		preset[JSM_PRESET(JSM_RX_CRC)] |= JSM_CRC_EN;
	if (frame->flags & NFCFE_FRAME_MULTIPLE)
		preset[JSM_PRESET(JSM_RX_CTRL)] |= JSM_RX_CTRL_MULTIPLE;
}

static void jsm66302_set_preset(struct jsm66302 *jsm, const u8 *preset)
{
	unsigned int i;

	jsm66302_set(jsm, JSM_DRV_MODE, preset[0] | (jsm->field ? JSM_DRV_MODE_TX_EN : 0));
	for (i = 1; i < JSM_PRESET_LEN; i++)
		jsm66302_set(jsm, JSM_DRV_MODE + i, preset[i]);
}

/* Queue all that decides how the frame and its reply look on air. */
int jsm66302_select_protocol(struct jsm66302 *jsm, const struct nfcfe_frame *frame,
			     struct jsm66302_timing *timing)
{
	enum jsm66302_protocol tx = jsm66302_protocol(frame->tech, frame->tx_rate);
	enum jsm66302_protocol rx = jsm66302_protocol(frame->tech, frame->rx_rate);
	unsigned int align = nfcfe_frame_align(frame);
	u8 preset[JSM_PRESET_LEN];
	int ret;

	ret = jsm66302_set_coding(jsm, tx, rx);
	if (ret)
		return ret;

	memcpy(preset, jsm->presets[rx], sizeof(preset));
	memcpy(preset, jsm->presets[tx], JSM_PRESET(JSM_RX_SOF_D));
	jsm66302_choose_framing(preset, frame);
	if (frame->emd && jsm->card_disturbs)
		preset[JSM_PRESET(JSM_RX_CTRL)] |= JSM_RX_CTRL_SUPPRESS_EMD;
	jsm66302_set_preset(jsm, preset);
	jsm66302_set(jsm, JSM_RX_BIT_CTRL,
		     JSM_RX_BIT_CTRL_AFTER_COLL | FIELD_PREP(JSM_RX_BIT_CTRL_ALIGN, align));

	*timing = jsm66302_timings[rx];
	timing->tx_byte_us = jsm66302_timings[tx].tx_byte_us;
	return 0;
}

/* Queue the antenna's settings for the time before the first frame. */
void jsm66302_set_analog(struct jsm66302 *jsm)
{
	jsm66302_set_preset(jsm, jsm->presets[jsm->first_protocol]);
}

int jsm66302_set_field(struct nfcfe_chip *chip, bool on)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	u8 mode = jsm->regs.shadow[JSM_DRV_MODE] & ~JSM_DRV_MODE_TX_EN;

	jsm->field = on;
	jsm->card_disturbs = false;
	if (!on)
		jsm66302_crypto1_end(jsm);
	jsm66302_set(jsm, JSM_DRV_MODE, mode | (on ? JSM_DRV_MODE_TX_EN : 0));
	return jsm66302_commit(jsm);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The field, the registers that decide how a frame looks on air, and their tuning for a board. */

#include "mfrc522.h"

/* ISO 14443-3: the least time from a reply to the next request, for Types A and B. */
#define MFRC522_GUARD_A_US	87
#define MFRC522_GUARD_B_US	133
/* The receiver is deaf for this many bits at 106 kbit/s after a frame, as after a reset. */
#define MFRC522_RX_WAIT_BITS	4

/* THRESHOLD and GAIN are chosen by the reply's rate, and the others by the request's. */
enum { THRESHOLD, GAIN, MOD_WIDTH, GS_N, CW_GS_P, MOD_GS_P };

static const u8 mfrc522_preset_regs[MFRC522_PRESET_LEN] = {
	MFRC522_RX_THRESHOLD, MFRC522_RF_CONFIG, MFRC522_MOD_WIDTH,
	MFRC522_GS_N, MFRC522_CW_GS_P, MFRC522_MOD_GS_P,
};

/*
 * Type A has the reset values, with which the Arduino and Python libraries run the
 * common RFID-RC522 boards, and NXP's pause widths above 106 kbit/s. Type B has the
 * depth of modulation from Megahunt's code, which works with Type A's carrier strength.
 */
static const u8 mfrc522_presets[2][NFCFE_RATES_MAX][MFRC522_PRESET_LEN] = {
	{ { 0x84, 0x48, 0x26, 0x88, 0x20, 0x20 }, { 0x84, 0x48, 0x15, 0x88, 0x20, 0x20 },
	  { 0x84, 0x48, 0x0a, 0x88, 0x20, 0x20 }, { 0x84, 0x48, 0x05, 0x88, 0x20, 0x20 } },
	{ { 0x84, 0x48, 0x26, 0x88, 0x20, 0x12 }, { 0x84, 0x48, 0x15, 0x88, 0x20, 0x12 },
	  { 0x84, 0x48, 0x0a, 0x88, 0x20, 0x12 }, { 0x84, 0x48, 0x05, 0x88, 0x20, 0x12 } },
};

static const struct nfcfe_knob mfrc522_knobs[] = {
	{ "rx-min-level", THRESHOLD, GENMASK(7, 4) },
	{ "rx-collision-level", THRESHOLD, GENMASK(2, 0) },
	{ "rx-gain", GAIN, GENMASK(6, 4) },
	{ "pulse-width", MOD_WIDTH, GENMASK(7, 0) },
	{ "cw-n-conductance", GS_N, GENMASK(7, 4) },
	{ "mod-n-conductance", GS_N, GENMASK(3, 0) },
	{ "cw-conductance", CW_GS_P, GENMASK(5, 0) },
	{ "mod-conductance", MOD_GS_P, GENMASK(5, 0) },
	{}
};

int mfrc522_protocol_init(struct mfrc522 *rc)
{
	memcpy(rc->presets, mfrc522_presets, sizeof(rc->presets));
	return nfcfe_read_knobs(rc->chip.dev, "nxp,iso14443a", mfrc522_knobs, (u8 *)rc->presets[0],
				MFRC522_PRESET_LEN, NFCFE_RATES_MAX) ?:
	       nfcfe_read_knobs(rc->chip.dev, "nxp,iso14443b", mfrc522_knobs, (u8 *)rc->presets[1],
				MFRC522_PRESET_LEN, NFCFE_RATES_MAX);
}

static void mfrc522_set_presets(struct mfrc522 *rc, bool type_b, enum nfcfe_rate tx_rate,
				enum nfcfe_rate rx_rate)
{
	unsigned int i;

	for (i = 0; i < MFRC522_PRESET_LEN; i++)
		nfcfe_reg_set(&rc->regs, mfrc522_preset_regs[i],
			      rc->presets[type_b][i < MOD_WIDTH ? rx_rate : tx_rate][i]);
}

/* Queue the end of the Crypto1 session. While the cipher is on, no other card can be heard. */
void mfrc522_crypto1_end(struct mfrc522 *rc)
{
	if (rc->crypto1)
		nfcfe_reg_put(&rc->regs, MFRC522_STATUS2, 0);
	rc->crypto1 = false;
}

static u8 mfrc522_mode(bool type_b, enum nfcfe_rate rate, bool crc)
{
	return FIELD_PREP(MFRC522_MODE_RATE, rate) | (crc ? MFRC522_MODE_CRC : 0) |
	       (type_b ? MFRC522_MODE_TYPE_B : 0);
}

/*
 * Wait out the guard time, which the chip does not keep, and queue the frame's
 * settings. @chip_flags says which of the two CRCs are left to the chip.
 */
int mfrc522_begin_frame(struct mfrc522 *rc, const struct nfcfe_frame *frame, u32 chip_flags)
{
	bool type_b = frame->tech == NFCFE_TECH_B;
	u32 guard_us = type_b ? MFRC522_GUARD_B_US : MFRC522_GUARD_A_US;
	struct nfcfe_registers *regs = &rc->regs;

	if (nfcfe_keep_guard(&rc->chip, rc->quiet_since, max(guard_us, frame->guard_us)))
		return -ECANCELED;

	if (!(frame->flags & NFCFE_FRAME_CRYPTO1))
		mfrc522_crypto1_end(rc);
	mfrc522_set_presets(rc, type_b, frame->tx_rate, frame->rx_rate);
	nfcfe_reg_set(regs, MFRC522_TX_MODE,
		      mfrc522_mode(type_b, frame->tx_rate, chip_flags & NFCFE_FRAME_TX_CRC));
	/*
	 * With RxNoErr the chip ignores a reception of fewer than four bits and
	 * goes on listening; datasheet 9.3.2.4.
	 */
	nfcfe_reg_set(regs, MFRC522_RX_MODE, MFRC522_RX_MODE_NO_GLITCH |
		      mfrc522_mode(type_b, frame->rx_rate, chip_flags & NFCFE_FRAME_RX_CRC));
	nfcfe_reg_set(regs, MFRC522_TX_ASK, type_b ? 0 : MFRC522_TX_FULL_ASK);
	nfcfe_reg_set(regs, MFRC522_RX_SELECT,
		      MFRC522_RX_FROM_ANTENNA | MFRC522_RX_WAIT_BITS << frame->rx_rate);
	nfcfe_reg_set(regs, MFRC522_MF_RX,
		      frame->flags & NFCFE_FRAME_NO_PARITY ? MFRC522_NO_PARITY : 0);
	nfcfe_reg_set(regs, MFRC522_COLL,
		      frame->flags & NFCFE_FRAME_SPLIT ? 0 : MFRC522_COLL_KEEP_VALUES);
	/* NXP's library notes that this register disturbs Type A unless it is 0. */
	if (rc->type_b)
		nfcfe_reg_set(regs, MFRC522_TYPE_B,
			      type_b ? MFRC522_TYPE_B_NEEDS_SOF | MFRC522_TYPE_B_NEEDS_EOF : 0);
	return 0;
}

int mfrc522_set_field(struct nfcfe_chip *chip, bool on)
{
	struct mfrc522 *rc = to_mfrc522(chip);

	mfrc522_crypto1_end(rc);
	mfrc522_set_presets(rc, false, NFCFE_RATE_106, NFCFE_RATE_106);
	/* A published register dump suggests that TAuto starts the timer with the field. */
	mfrc522_set_timer(rc, 0);
	/* TX2 is inverted, because two antenna drivers in phase would cancel each other. */
	nfcfe_reg_set(&rc->regs, MFRC522_TX_CONTROL,
		      MFRC522_TX2_INVERT | (on ? MFRC522_TX_ENABLE : 0));
	return mfrc522_commit_checked(rc);
}

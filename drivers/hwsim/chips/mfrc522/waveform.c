// SPDX-License-Identifier: GPL-2.0-only
/* What the MFRC522's registers make of a frame, and what its antenna does with it. */
#include "rc522.h"

#define SPEED_848	0x30

/* The depth of a partial modulation depends on the antenna; this one suits every card. */
#define PARTIAL_DEPTH	12

/* Both drivers must be on (datasheet 8.6.3), and in antiphase, or they cancel each other. */
bool rc522_radiates(const struct rc522 *rc)
{
	u8 control = rc->reg[R_TX_CONTROL];

	return rc->power == RC522_ON && !(rc->reg[R_ERROR] & ERR_TEMPERATURE) &&
	       (control & TX_BOTH_ON) == TX_BOTH_ON &&
	       !(control & TX1_INVERTED) != !(control & TX2_INVERTED) &&
	       (rc->reg[R_TX_SEL] & TX_SEL_SOURCE);
}

/* Here and below, @link is the value of TxModeReg or RxModeReg. */
u32 rc522_bit_cycles(u8 link)
{
	return SIM_106 >> ((link & LINK_SPEED) >> 4);
}

static enum sim_coding coding_of(const struct rc522 *rc, u8 link)
{
	if ((link & LINK_SPEED) > SPEED_848 || (rc->reg[R_AUTO_TEST] & AUTO_TEST_MODE))
		return SIM_GARBLED;
	if ((link & LINK_FRAMING) == LINK_TYPE_B && rc522_has(rc, RC522_TYPE_B))
		return SIM_B;
	return (link & LINK_FRAMING) == LINK_TYPE_A ? SIM_A : SIM_GARBLED;
}

/* The CRC's preset follows the framing, and not ModeReg (datasheet 9.3.2.2). */
struct sim_format rc522_format(struct rc522 *rc, u8 link)
{
	bool type_b = coding_of(rc, link) == SIM_B;
	struct sim_format format = {
		.crc_preset = type_b ? 0xffff : 0x6363,
		.crc_inverted = type_b,
	};

	if (!type_b && !(rc->reg[R_MF_RX] & MF_RX_NO_PARITY))
		format.parity = SIM_PARITY_ODD;
	if ((link & LINK_CRC) || ((link & LINK_SPEED) && !rc->params.fast_crc_optional))
		format.crc_bits = 16;
	if (rc->reg[R_STATUS2] & STATUS2_CRYPTO1)
		format.cipher = &rc->authent.cipher;
	return format;
}

/*
 * TxModeReg and RxModeReg may hold any values while the host sets them up, so they are judged only
 * as a frame is sent or awaited.
 */
void rc522_check_link(struct rc522 *rc, u8 address)
{
	u8 link = rc->reg[address];

	if ((link & LINK_SPEED) > SPEED_848)
		rc522_violation(rc, "register %02x has a reserved speed (datasheet 9.3.2.3)",
				address);
	else if ((link & LINK_SPEED) && !(link & LINK_CRC))
		rc522_violation(rc, "register %02x has no CRC above 106 kbit/s (datasheet 9.3.2.3)",
				address);
	if (rc->reg[R_AUTO_TEST] & AUTO_TEST_MODE)
		rc522_violation(rc, "the self-test is still enabled (datasheet 9.3.4.7)");
}

static u32 depth(const struct rc522 *rc)
{
	const u8 *reg = rc->reg;
	u32 percent = 0;

	if ((reg[R_TX_SEL] & TX_SEL_SOURCE) != TX_SEL_CODER)
		return 0;
	if (reg[R_TX_ASK] & ASK_FORCE_100)
		percent = 100;
	else if (reg[R_MOD_GS_P] < reg[R_CW_GS_P] || (reg[R_GS_N] & 0x0f) < reg[R_GS_N] >> 4)
		percent = PARTIAL_DEPTH;
	return reg[R_TX_CONTROL] & TX2_UNMODULATED ? percent / 2 : percent;
}

void rc522_shape_frame(const struct rc522 *rc, struct sim_frame *frame)
{
	u8 link = rc->reg[R_TX_MODE], type_b = rc->reg[R_TYPE_B];
	bool legible = !(link & TX_MODE_INVERT) && !(rc->reg[R_TEST_SEL2] & TEST_PRBS);

	sim_frame_init(frame, coding_of(rc, link), rc522_bit_cycles(link));
	frame->depth = depth(rc);
	if (frame->coding == SIM_B) {
		frame->extra_guard = type_b & B_EXTRA_GUARD;
		frame->sof = type_b & B_NO_TX_SOF ? SIM_NO_SYMBOL : SIM_SYMBOL;
		frame->eof = type_b & B_NO_TX_EOF ? SIM_NO_SYMBOL : SIM_SYMBOL;
	} else {
		legible &= sim_miller_pause_fits(rc->reg[R_MOD_WIDTH] + 1, frame->bit_cycles);
	}
	if (!legible)
		frame->coding = SIM_GARBLED;
}

bool rc522_can_demodulate(const struct rc522 *rc, const struct sim_frame *frame)
{
	u8 link = rc->reg[R_RX_MODE];

	if ((rc->reg[R_COMMAND] & COMMAND_RCV_OFF) || !(rc->reg[R_CONTROL] & CONTROL_INITIATOR) ||
	    (rc->reg[R_RX_SEL] & RX_SEL_SOURCE) != RX_SEL_ANTENNA || !rc->field)
		return false;
	return frame->coding == SIM_GARBLED ||
	       (frame->coding == coding_of(rc, link) &&
		frame->bit_cycles == rc522_bit_cycles(link));
}

/* REQA, WUPA, anticollision, SELECT, HLTA and HLTB; REQB, WUPB and the slot markers. */
static bool finds_or_halts_a_card(const struct sim_frame *frame, u8 code)
{
	if (frame->coding == SIM_B)
		return (code & 0x0f) == 0x05 || code == 0x50;
	return frame->bits < 8 || code == 0x93 || code == 0x95 || code == 0x97 || code == 0x50;
}

/*
 * Inductors that saturate give a field on which a card can be found, and on which a MIFARE
 * Classic works, but which collapses once a card draws more. The model has no currents, so it
 * tells from the request what the card is about to do.
 */
static bool overloads_the_field(const struct rc522 *rc, const struct sim_frame *frame)
{
	u8 code = sim_frame_lsb_first(frame, 0, 8);

	if (rc522_authenticating(rc) || rc->tx.encoder.format.cipher ||
	    finds_or_halts_a_card(frame, code))
		return false;
	/* This matches the I-blocks of ISO-DEP, and a Type 2 tag's authentication, 1A or 1B. */
	return rc->params.weak_inductors == RC522_STARVES_SELECTED || (code & 0xe2) == 0x02;
}

void rc522_radiate(struct rc522 *rc, const struct sim_frame *frame)
{
	if (!frame->depth || !rc->field)
		return;
	sim_air_send(rc->chip.air, frame);
	if (rc->params.weak_inductors && overloads_the_field(rc, frame) &&
	    sim_chance(rc->chip.world, rc->params.weak_percent)) {
		rc->params.sags++;
		sim_air_sag(rc->chip.air);
	}
}

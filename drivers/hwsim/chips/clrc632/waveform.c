// SPDX-License-Identifier: GPL-2.0-only
/* What the CL RC632's registers make of a frame, and which replies they let it hear. */
#include "rc632.h"

/* CoderControl, datasheet 5.2.3.5. */
#define RATE_A_106		3
#define RATE_B_106		4
#define RATE_53_KHZ		5
#define RATE_26_KHZ		6
#define CODING_NRZ		0
#define CODING_MILLER		1
#define CODING_ICODE1		4
#define CODING_ICODE1_FAST	5
#define CODING_V_1_OF_256	6
#define CODING_V_1_OF_4		7

/* RxControl1's ISO selection; DecoderControl's RxFraming, RxInvert and RxCoding. */
#define SELECT_VICINITY		1
#define SELECT_PROXIMITY	2
#define DECODER_MODE		0x1d
#define MODE_ICODE1		0x00
#define MODE_A			0x08
#define MODE_V			0x14
#define MODE_B			0x19

#define SOURCE_DEMODULATOR	1
#define SOURCE_MFIN_SUBCARRIER	2

/* Philips' BitPhase for a reply on MFIN. The margin, an eighth of a bit, is a guess. */
#define MFIN_PHASE		0x11
#define MFIN_PHASE_MARGIN	16

/* The depth of a partial modulation depends on the antenna; this one suits every card. */
#define PARTIAL_DEPTH		12

/*
 * The conductance that a register's @value selects, in units of its mantissa. It is multiplied by
 * 40 cubed to make it a whole number (datasheet 13.3.2).
 */
static u32 conductance(u8 value)
{
	static const u32 powers[] = { 40 * 40 * 40, 77 * 40 * 40, 77 * 77 * 40, 77 * 77 * 77 };

	return (value & 0x0f) * powers[value >> 4 & 3];
}

bool rc632_radiates(const struct rc632 *rc)
{
	u8 control = rc->reg[R_TX_CONTROL];

	/* Driven in phase, the two ends of the antenna cancel. */
	if ((control & (TX_BOTH_ON | TX2_INVERT)) == TX_BOTH_ON)
		return false;
	return (control & TX_BOTH_ON) && (control & TX_SOURCE) &&
	       conductance(rc->reg[R_CW_CONDUCTANCE]);
}

static u32 depth(const struct rc632 *rc)
{
	u32 modulated = conductance(rc->reg[R_MOD_CONDUCTANCE]);
	u8 control = rc->reg[R_TX_CONTROL];
	u32 percent = PARTIAL_DEPTH;

	if (rc->params.active_antenna)
		return (rc->reg[R_MFOUT] & MFOUT_SELECT) == MFOUT_ENVELOPE ? 100 : 0;
	if ((control & TX_SOURCE) != TX_SOURCE_CODER)
		return 0;
	if ((control & TX_FORCE_100_ASK) || !modulated)
		percent = 100;
	else if (2 * modulated > conductance(rc->reg[R_CW_CONDUCTANCE]))
		percent = 0;
	return (control & TX2_ON) && (control & TX2_UNMODULATED) ? percent / 3 : percent;
}

struct sim_format rc632_format(struct rc632 *rc, bool with_crc)
{
	u8 redundancy = rc->reg[R_REDUNDANCY];
	struct sim_format format = {
		.crc_inverted = redundancy & CRC_3309,
		.crc_preset = rc->reg[R_PRESET_LSB],
	};

	if (redundancy & PARITY_ON)
		format.parity = redundancy & PARITY_ODD ? SIM_PARITY_ODD : SIM_PARITY_EVEN;
	if (with_crc)
		format.crc_bits = redundancy & CRC_8 ? 8 : 16;
	if (format.crc_bits == 16)
		format.crc_preset |= rc->reg[R_PRESET_MSB] << 8;
	if (rc->reg[R_CONTROL] & CONTROL_CRYPTO1)
		format.cipher = &rc->authent.cipher;
	return format;
}

static u8 coder_rate(const struct rc632 *rc)
{
	return rc->reg[R_CODER] >> 3 & 7;
}

/* A period of the coder's clock. */
u32 rc632_coder_cycles(const struct rc632 *rc)
{
	return coder_rate(rc) <= RATE_B_106 ? 16 << coder_rate(rc) : 8 << coder_rate(rc);
}

static u32 pulse_cycles(const struct rc632 *rc, u8 address)
{
	return 2 * (rc->reg[address] + 1);
}

/* ISO 15693-2 7.1: 6 to 9.44 us. */
static bool is_vicinity_pulse(u32 cycles)
{
	return cycles >= 82 && cycles <= 128;
}

static bool shape_type_b(const struct rc632 *rc, struct sim_frame *frame)
{
	u8 framing = rc->reg[R_B_FRAMING];

	sim_frame_init(frame, SIM_B, rc632_coder_cycles(rc) / 2);
	frame->extra_guard = framing >> 2 & 7;
	frame->sof = framing & B_NO_SOF ? SIM_NO_SYMBOL : SIM_SYMBOL;
	frame->eof = framing & B_NO_EOF ? SIM_NO_SYMBOL : SIM_SYMBOL;
	return coder_rate(rc) && coder_rate(rc) <= RATE_B_106;
}

static bool shape_coding(const struct rc632 *rc, struct sim_frame *frame)
{
	u32 pulse = pulse_cycles(rc, R_MOD_WIDTH), sof = pulse_cycles(rc, R_MOD_WIDTH_SOF);
	u8 coding = rc->reg[R_CODER] & 7, rate = coder_rate(rc);

	switch (coding) {
	case CODING_NRZ:
		return shape_type_b(rc, frame);
	case CODING_MILLER:
		sim_frame_init(frame, SIM_A, rc632_coder_cycles(rc));
		return rate <= RATE_A_106 && sim_miller_pause_fits(pulse, frame->bit_cycles);
	case CODING_ICODE1_FAST:
		/*
		 * For an SOF of 18.88 us, datasheet 5.2.3.7 gives a ModWidthSOF of 73 but its
		 * formula gives 7F. Both are accepted, as is anything in between.
		 */
		sim_frame_init(frame, SIM_ICODE1, SIM_V_1_OF_4);
		return rate == RATE_26_KHZ && is_vicinity_pulse(pulse) && sof >= 2 * (0x73 + 1) &&
		       sof <= 2 * (0x7f + 1);
	case CODING_ICODE1:
	case CODING_V_1_OF_256:
	case CODING_V_1_OF_4:
		sim_frame_init(frame, coding == CODING_ICODE1 ? SIM_ICODE1 : SIM_V,
			       coding == CODING_V_1_OF_4 ? SIM_V_1_OF_4 : SIM_V_1_OF_256);
		return rate == RATE_53_KHZ && is_vicinity_pulse(pulse) && is_vicinity_pulse(sof);
	default:
		sim_frame_init(frame, SIM_GARBLED, SIM_106);
		return false;
	}
}

/* An active antenna carries only Type A at 106 kbit/s (datasheet 15.3.1). */
static bool can_carry(const struct rc632 *rc, const struct sim_frame *frame)
{
	if (rc->params.active_antenna && (frame->coding != SIM_A || frame->bit_cycles != SIM_106))
		return false;
	if (rc->params.no_848 && frame->bit_cycles == SIM_848)
		return false;
	return (rc->part->codings & BIT(frame->coding)) &&
	       frame->bit_cycles >= rc->part->shortest_bit;
}

void rc632_shape_frame(const struct rc632 *rc, struct sim_frame *frame)
{
	if (!shape_coding(rc, frame) || !can_carry(rc, frame))
		frame->coding = SIM_GARBLED;
	frame->depth = depth(rc);
}

static u8 iso_selection(const struct rc632 *rc)
{
	return rc->reg[R_RX_CONTROL1] >> 3 & 3;
}

/* The length of a received bit, which RxControl1 gives as a number of subcarrier pulses. */
u32 rc632_rx_bit_cycles(const struct rc632 *rc)
{
	return (iso_selection(rc) == SELECT_VICINITY ? 32 : 16) << (rc->reg[R_RX_CONTROL1] >> 5);
}

bool rc632_can_demodulate(const struct rc632 *rc, const struct sim_frame *frame)
{
	u8 source = rc->params.active_antenna ? SOURCE_MFIN_SUBCARRIER : SOURCE_DEMODULATOR;
	u8 mode = rc->reg[R_DECODER] & DECODER_MODE, selection = iso_selection(rc);

	if ((rc->reg[R_RX_CONTROL2] & 3) != source || !rc->field)
		return false;
	if (rc->params.active_antenna && rc->reg[R_BIT_PHASE] > MFIN_PHASE + MFIN_PHASE_MARGIN)
		return false;
	if (frame->coding == SIM_GARBLED)
		return true;
	if (!can_carry(rc, frame) || frame->bit_cycles != rc632_rx_bit_cycles(rc))
		return false;

	if (frame->coding == SIM_A)
		return selection == SELECT_PROXIMITY &&
		       mode == (frame->bit_cycles == SIM_106 ? MODE_A : MODE_A | DECODER_BPSK);
	if (frame->coding == SIM_B)
		return selection == SELECT_PROXIMITY && mode == MODE_B;
	/* More than 16 pulses a bit, the low rate of ISO 15693, is a reserved setting. */
	return selection == SELECT_VICINITY && frame->bit_cycles <= SIM_V_HIGH &&
	       mode == (frame->coding == SIM_V ? MODE_V : MODE_ICODE1);
}

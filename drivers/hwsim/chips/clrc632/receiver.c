// SPDX-License-Identifier: GPL-2.0-only
/* The CL RC632's receiver (datasheet 18.4.2 and 18.5.2). */
#include "rc632.h"

#define RX_WAIT_MIN	3
#define BROKEN_ALIGN	7
#define ALIGN7_DROPS	0
#define ALIGN7_SCRAMBLES 1

void rc632_rx_prepare(struct rc632 *rc, u64 from)
{
	u64 wait = rc->reg[R_RX_WAIT];

	if (wait < RX_WAIT_MIN)
		rc632_violation(rc, "RxWait is %llu, below 3 (datasheet 18.4.2.1)", wait);
	rc->modem = RC632_PREPARE_RX;
	rc->reg[R_ERROR] &= ~ERR_RECEPTION;
	rc->rx.due = from + sim_cycles(wait * rc632_rx_bit_cycles(rc));
}

static bool is_bpsk(const struct rc632 *rc)
{
	return rc->reg[R_DECODER] & DECODER_BPSK;
}

static void decode(struct rc632 *rc, const struct sim_frame *frame)
{
	struct sim_decoder *decoder = &rc->rx.decoder;
	bool authent = rc632_authenticating(rc);
	bool may_check = !authent || rc->params.authent_obeys_crc;

	decoder->format = rc632_format(rc, may_check && (rc->reg[R_REDUNDANCY] & CRC_RX));
	if (authent)
		decoder->format.cipher = NULL;
	decoder->align = (rc->reg[R_BIT_FRAMING] & FRAMING_RX_ALIGN) >> 4;
	/* ISO 14443-3 ends a Type A reply above 106 kbit/s with an inverted parity bit. */
	decoder->stop_on_parity = is_bpsk(rc);
	decoder->after_collision = SIM_AFTER_COLLISION_AS_HEARD;
	if (rc->reg[R_DECODER] & DECODER_ZERO_AFTER)
		decoder->after_collision = rc->params.collided_bit_zeroed ?
					   SIM_AFTER_COLLISION_ALL_ZERO : SIM_AFTER_COLLISION_ZERO;
	sim_decoder_run(decoder, frame, rc->chip.world);
}

static bool lacks_start(const struct rc632 *rc, const struct sim_frame *frame)
{
	if (frame->coding == SIM_B && (rc->reg[R_BPSK] & BPSK_IGNORE_SOF))
		return false;
	return frame->coding == SIM_GARBLED || (!frame->sof && frame->coding != SIM_ICODE1);
}

static u8 find_errors(const struct rc632 *rc)
{
	const struct sim_decoder *decoder = &rc->rx.decoder;
	const struct sim_frame *frame = &decoder->frame;
	u8 errors = decoder->crc_error ? ERR_CRC : 0;

	if (lacks_start(rc, frame))
		return ERR_FRAMING;
	if (frame->coding == SIM_B && !frame->eof && !(rc->reg[R_BPSK] & BPSK_IGNORE_EOF))
		errors |= ERR_FRAMING;
	if (decoder->collision != SIM_NOWHERE && !is_bpsk(rc))
		errors |= ERR_COLLISION;
	if (decoder->parity_error != SIM_NOWHERE && !rc632_authenticating(rc))
		errors |= ERR_PARITY;
	return errors;
}

/* Quirks that the chip maker's code works around, but that the datasheet does not mention. */
static void apply_quirks(struct rc632 *rc)
{
	struct sim_decoder *decoder = &rc->rx.decoder;
	u32 i, len = DIV_ROUND_UP(decoder->bits, 8);

	if (is_bpsk(rc) && decoder->frame.coding == SIM_A && decoder->bits == 4) {
		decoder->data[0] |= decoder->data[0] << 4;
		decoder->bits = 8;
	}
	if (decoder->bits % 8 && !rc->params.unused_bits_zero)
		decoder->data[len - 1] |= sim_random(rc->chip.world) << decoder->bits % 8;

	if (decoder->align != BROKEN_ALIGN)
		return;
	if (rc->params.align7 == ALIGN7_DROPS && !rc->rx.stored)
		rc->rx.stored = 1;
	for (i = 0; rc->params.align7 == ALIGN7_SCRAMBLES && i < len; i++)
		decoder->data[i] = sim_random(rc->chip.world);
}

static void plan_reception(struct rc632 *rc)
{
	const struct sim_decoder *decoder = &rc->rx.decoder;
	const struct sim_frame *frame = &decoder->frame;

	apply_quirks(rc);
	rc->rx.errors = find_errors(rc);
	rc->rx.first_bit = frame->start + sim_frame_time_of(frame, SIM_TO_READER, 1);
	rc->rx.end = frame->end;
	rc->rx.len = DIV_ROUND_UP(decoder->bits, 8);
	if (lacks_start(rc, frame) || rc632_authenticating(rc))
		rc->rx.len = 0;
	else if (!decoder->crc_error)
		rc->rx.len -= decoder->format.crc_bits / 8;
}

/*
 * The SOF of ISO 15693 opens with a time without modulation, during which the receiver may
 * still be waiting. NXP's library relies on that with its RxWait of 9.
 */
static bool listens_in_time(const struct rc632 *rc, const struct sim_frame *frame)
{
	if (rc->modem == RC632_PREPARE_RX && frame->coding == SIM_V)
		return rc->rx.due <= frame->start + sim_cycles(3 * frame->bit_cycles / 2);
	return rc->modem == RC632_AWAITING_RX;
}

void rc632_receive(struct sim_chip *chip, const struct sim_frame *frame)
{
	struct rc632 *rc = rc632_catch_up(chip);

	if (listens_in_time(rc, frame) && rc632_can_demodulate(rc, frame)) {
		rc->modem = RC632_RECEIVING;
		rc->reg[R_ERROR] &= ~ERR_RECEPTION;
		rc->rx.stored = 0;
		decode(rc, frame);
		plan_reception(rc);
	}
	rc632_settle(rc);
}

void rc632_rx_refresh(struct rc632 *rc)
{
	if (rc->modem == RC632_RECEIVING && sim_decoder_refresh(&rc->rx.decoder, rc->chip.world))
		plan_reception(rc);
}

static void judge_authentication(struct rc632 *rc)
{
	const struct sim_frame *frame = &rc->rx.decoder.frame;

	if (rc->reg[R_COMMAND] == CMD_AUTHENT1) {
		rc->challenged = true;
		if (!sim_authent_challenge(&rc->authent, frame) && !(rc->rx.decoder.bits % 8))
			rc->reg[R_ERROR] |= ERR_PARITY;
	} else if (sim_authent_verify(&rc->authent, frame)) {
		rc->reg[R_CONTROL] |= CONTROL_CRYPTO1;
	}
}

static void end_reception(struct rc632 *rc)
{
	const struct sim_decoder *decoder = &rc->rx.decoder;
	u8 *reg = rc->reg;

	reg[R_ERROR] |= rc->rx.errors;
	reg[R_COLL_POS] = 0;
	if (rc->rx.errors & ERR_COLLISION)
		reg[R_COLL_POS] = min_t(u32, decoder->collision + 1, 255);
	reg[R_SECONDARY_STATUS] = (reg[R_SECONDARY_STATUS] & ~STATUS_LAST_BITS) | decoder->bits % 8;
	reg[R_BIT_FRAMING] &= ~FRAMING_RX_ALIGN;
	reg[R_IRQ] |= IRQ_RX;
	rc632_timer_event(rc, TIMER_AT_RX_END);
	if (!(reg[R_CLOCK_Q] & Q_MANUAL))
		rc632_calibrate_q(rc);
	if (rc632_authenticating(rc))
		judge_authentication(rc);

	if (reg[R_DECODER] & DECODER_MULTIPLE)
		rc->modem = RC632_AWAITING_RX;
	else
		rc632_command_done(rc);
}

/* When byte @index reaches the FIFO. Bytes first pass through a buffer as long as the CRC. */
static u64 arrival(const struct rc632 *rc, u32 index)
{
	const struct sim_decoder *decoder = &rc->rx.decoder;

	if (index >= rc->rx.len)
		return rc->rx.end;
	return sim_decoder_time(decoder, index + decoder->format.crc_bits / 8);
}

u64 rc632_rx_next(const struct rc632 *rc)
{
	if (rc->modem == RC632_RECEIVING)
		return min_t(u64, rc->rx.first_bit, arrival(rc, rc->rx.stored));
	return rc->modem == RC632_PREPARE_RX ? rc->rx.due : SIM_NEVER;
}

void rc632_rx_step(struct rc632 *rc)
{
	if (rc->modem == RC632_PREPARE_RX) {
		rc->modem = RC632_AWAITING_RX;
	} else if (rc->rx.first_bit <= rc->now) {
		rc->rx.first_bit = SIM_NEVER;
		rc632_timer_event(rc, TIMER_AT_RX_BEGIN);
	} else if (rc->rx.stored < rc->rx.len) {
		rc632_fifo_put(rc, rc->rx.decoder.data[rc->rx.stored++]);
	} else {
		end_reception(rc);
	}
}

u64 rc632_rx_alarm(const struct rc632 *rc)
{
	u32 alert_at = RC632_FIFO_SIZE - rc->reg[R_WATER_LEVEL];

	if (rc->modem != RC632_RECEIVING)
		return SIM_NEVER;
	if (rc632_awaits(rc, IRQ_HI_ALERT) && rc->fifo.len < alert_at)
		return arrival(rc, rc->rx.stored + alert_at - rc->fifo.len - 1);
	return rc->rx.end;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MFRC522's transmitter. It takes a byte from the FIFO shortly before it has sent the one
 * before. If there is none, the frame ends in the ordinary way, so an underrun sets no flag.
 */
#include "rc522.h"

/* How many bits before the end of a byte the transmitter looks for the next one. */
#define LOOK_AHEAD_BITS	2

#define TUNING_FIRST	0x10
#define TUNING_COUNT	0x20

/* How many bits on air the last byte of a frame takes. */
static u32 last_byte_bits(const struct rc522 *rc)
{
	u32 bits = rc->reg[R_BIT_FRAMING] & FRAMING_TX_LAST_BITS;

	return bits ?: sim_format_byte_bits(&rc->tx.encoder.format);
}

/* When all that has been encoded, and @bits more, will have gone out. */
static u64 time_after(const struct rc522 *rc, u32 bits)
{
	const struct sim_frame *frame = &rc->tx.encoder.frame;

	return frame->start + sim_frame_time_of(frame, SIM_TO_CARD, frame->bits + bits);
}

/* When the transmitter will look at the FIFO, after it has taken @bytes more from it. */
static u64 time_of_fetch(const struct rc522 *rc, u32 bytes)
{
	u32 bits = bytes * sim_format_byte_bits(&rc->tx.encoder.format) + last_byte_bits(rc);

	return time_after(rc, bits - min_t(u32, last_byte_bits(rc), LOOK_AHEAD_BITS));
}

static void fetch_byte(struct rc522 *rc)
{
	rc->tx.holding = true;
	rc->tx.held = sim_fifo_pop(&rc->fifo);
	rc->tx.due = time_of_fetch(rc, 0);
}

static void finish_data(struct rc522 *rc)
{
	rc->tx.holding = false;
	rc->tx.due = time_after(rc, 0);
	rc->tx.encoder.frame.end = sim_encoder_end(&rc->tx.encoder, 0, false);
}

/* MFAuthent supplies its own CRC: the Arduino library runs it with TxCRCEn clear. */
static void send_authentication(struct rc522 *rc)
{
	struct sim_encoder *encoder = &rc->tx.encoder;

	encoder->format.crc_bits = 16;
	sim_encoder_begin(encoder);
	if (rc->command.challenged)
		sim_authent_answer(&rc->authent, encoder, sim_random(rc->chip.world));
	else
		sim_authent_request(&rc->authent, encoder);
	if (!rc->params.crypto1_survives)
		rc->reg[R_STATUS2] &= ~STATUS2_CRYPTO1;
	finish_data(rc);
}

static void begin_frame(struct rc522 *rc)
{
	struct sim_encoder *encoder = &rc->tx.encoder;

	rc522_check_link(rc, R_TX_MODE);
	rc->params.tuning.len = TUNING_COUNT;
	memcpy(rc->params.tuning.data, &rc->reg[TUNING_FIRST], TUNING_COUNT);

	rc->modem = RC522_SENDING;
	rc->tx.closing = false;
	rc522_shape_frame(rc, &encoder->frame);
	encoder->frame.start = rc->now;
	encoder->format = rc522_format(rc, rc->reg[R_TX_MODE]);
	if (rc522_authenticating(rc)) {
		send_authentication(rc);
	} else {
		sim_encoder_begin(encoder);
		fetch_byte(rc);
	}
}

static void send_held_byte(struct rc522 *rc)
{
	struct sim_encoder *encoder = &rc->tx.encoder;

	if (rc->fifo.len) {
		sim_encoder_add(encoder, rc->tx.held, 8);
		fetch_byte(rc);
	} else {
		sim_encoder_add(encoder, rc->tx.held, min_t(u32, last_byte_bits(rc), 8));
		sim_encoder_add_crc(encoder);
		finish_data(rc);
	}
}

static void raise_tx_irq(struct rc522 *rc)
{
	if (!rc522_authenticating(rc))
		rc->reg[R_COM_IRQ] |= IRQ_TX;
}

/* RxWait must count from the last pause, or the 8 bits of NXP's library would miss an ATQA. */
static void end_frame(struct rc522 *rc)
{
	u64 wait = (rc->reg[R_RX_SEL] & RX_SEL_WAIT) * rc522_bit_cycles(rc->reg[R_RX_MODE]);

	rc522_radiate(rc, &rc->tx.encoder.frame);
	rc522_timer_auto_start(rc);
	if (!rc->params.tx_irq_early)
		raise_tx_irq(rc);
	if (rc522_command(rc) == CMD_TRANSMIT)
		rc522_command_done(rc);
	else
		rc522_rx_prepare(rc, sim_encoder_last_edge(&rc->tx.encoder) + sim_cycles(wait));
}

static bool may_begin(const struct rc522 *rc)
{
	if ((rc->reg[R_MODE] & MODE_TX_WAIT_RF) && !rc522_radiates(rc))
		return false;
	return (rc->reg[R_CONTROL] & CONTROL_INITIATOR) &&
	       (rc->fifo.len || rc522_authenticating(rc));
}

u64 rc522_tx_next(const struct rc522 *rc)
{
	if (rc->modem == RC522_TX_WAIT && may_begin(rc))
		return rc->tx.not_before;
	return rc->modem == RC522_SENDING ? rc->tx.due : SIM_NEVER;
}

void rc522_tx_step(struct rc522 *rc)
{
	if (rc->modem == RC522_TX_WAIT) {
		begin_frame(rc);
	} else if (rc->tx.holding) {
		send_held_byte(rc);
	} else if (!rc->tx.closing) {
		rc->tx.closing = true;
		rc->tx.due = rc->tx.encoder.frame.end;
		if (rc->params.tx_irq_early)
			raise_tx_irq(rc);
	} else {
		end_frame(rc);
	}
}

/* When LoAlert, TxIRq or the frame's end next comes, if the host adds nothing to the FIFO. */
u64 rc522_tx_alarm(struct rc522 *rc)
{
	const struct sim_format *format = &rc->tx.encoder.format;
	u32 water = rc->reg[R_WATER_LEVEL], bits_to_come = 0;

	if (rc->modem != RC522_SENDING || rc->tx.closing)
		return rc522_tx_next(rc);
	if (rc->tx.holding) {
		if (rc->fifo.len > water && rc522_awaits(rc, IRQ_LO_ALERT))
			return time_of_fetch(rc, rc->fifo.len - water - 1);
		bits_to_come = last_byte_bits(rc) +
			       (rc->fifo.len + format->crc_bits / 8) * sim_format_byte_bits(format);
	}
	if (rc->params.tx_irq_early && rc522_awaits(rc, IRQ_TX))
		return time_after(rc, bits_to_come);
	return sim_encoder_end(&rc->tx.encoder, bits_to_come, false);
}

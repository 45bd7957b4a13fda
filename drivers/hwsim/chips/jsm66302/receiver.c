// SPDX-License-Identifier: GPL-2.0-only
/*
 * The JSM66302's receiver. A reply is decoded as it begins; its bytes and flags
 * then appear when they would have been heard.
 */
#include "jsm.h"

#define MIN_FRAME_BITS	4
#define EMD_BYTES	3
#define COLL_POS_BITS	64
/* What NXP's reader library adds to its ISO 14443 timeouts. */
#define DECODER_DELAY_NS	(15 * SIM_US)

void jsm_rx_start(struct jsm *jsm, bool after_sending)
{
	u8 wait = jsm->reg[R_RX_WAIT];
	u64 unit = wait & RX_WAIT_ETU ? jsm_bit_cycles(jsm->reg[R_TX_DATA_CON]) / 2 : 16;

	jsm->modem = JSM_RX_WAIT;
	jsm->rx.due = jsm->now;
	if (after_sending)
		jsm->rx.due = sim_encoder_last_edge(&jsm->tx.encoder) +
			      sim_cycles((wait & ~RX_WAIT_ETU) * unit);
}

static void hear_noise(struct jsm *jsm)
{
	jsm_flag_error(jsm, ERR_MIN_FRAME);
	if (jsm->params.noise_stops_timers)
		jsm_timers_rx_began(jsm);
}

static void listen(struct jsm *jsm)
{
	jsm->modem = JSM_WAIT_FOR_DATA;
	jsm->reg[R_ERROR] &= ~ERR_RECEPTION;
	if (jsm->params.glitches) {
		jsm->params.glitches--;
		hear_noise(jsm);
	}
}

/* Only Manchester coding on a subcarrier shows where two cards differ. */
static bool detects_collisions(const struct jsm *jsm, const struct sim_frame *frame)
{
	if ((jsm->reg[R_RCV] & RCV_COLL_OFF) == RCV_COLL_OFF)
		return false;
	if (frame->coding == SIM_A)
		return frame->bit_cycles == SIM_106;
	return frame->coding != SIM_B && frame->coding != SIM_F;
}

static void decode(struct jsm *jsm, const struct sim_frame *frame)
{
	struct sim_decoder *decoder = &jsm->rx.decoder;
	u8 mode = jsm->reg[R_RX_BIT_MOD], control = jsm->reg[R_RX_BIT_CTRL];
	struct sim_format *format = &decoder->format;

	*format = (struct sim_format){ .msb_first = mode & RX_MSB_FIRST };
	if (jsm->reg[R_FRAME_CON] & FRAME_RX_PARITY)
		format->parity = mode & RX_PARITY_ODD ? SIM_PARITY_ODD : SIM_PARITY_EVEN;
	if (jsm->reg[R_STATUS] & STATUS_CRYPTO1)
		format->cipher = &jsm->authent.cipher;
	if (jsm_command_code(jsm) != CMD_ACK_REQ || jsm->command.step == 2)
		jsm_crc_format(jsm, R_RX_CRC, format);

	decoder->align = control >> 4 & 7;
	decoder->stop_on_parity = mode & RX_STOP_ON_PARITY;
	decoder->stop_on_length = mode & RX_STOP_ON_LENGTH;
	decoder->after_collision = SIM_AFTER_COLLISION_ZERO;
	if ((control & RX_VALUES_AFTER_COLL) || !detects_collisions(jsm, frame))
		decoder->after_collision = SIM_AFTER_COLLISION_RANDOM;
	sim_decoder_run(decoder, frame, jsm->chip.world);
}

static bool framing_is_wrong(const struct jsm *jsm, const struct sim_frame *frame)
{
	bool expects_type_b = jsm->reg[R_RX_CTRL] & RX_EOF_TYPE_B;

	if (frame->coding == SIM_GARBLED || jsm->rx.decoder.cut_short)
		return true;
	if (frame->coding == SIM_B)
		return !expects_type_b || !frame->sof || !frame->eof || frame->bits % 8;
	return expects_type_b || (frame->coding == SIM_V && !frame->eof);
}

static u8 find_errors(const struct jsm *jsm, const struct sim_frame *frame)
{
	const struct sim_decoder *decoder = &jsm->rx.decoder;
	u8 errors = framing_is_wrong(jsm, frame) ? ERR_PROTOCOL : 0;

	if (decoder->collision != SIM_NOWHERE && detects_collisions(jsm, frame)) {
		errors |= ERR_COLLISION;
		if (jsm->reg[R_RX_BIT_CTRL] & RX_NO_COLL)
			return errors | ERR_INTEGRITY;
		if (jsm->params.collision_spares_parity &&
		    decoder->parity_error >= decoder->collision / 8)
			return errors;
	}
	if (decoder->parity_error != SIM_NOWHERE || decoder->crc_error)
		errors |= ERR_INTEGRITY;
	return errors;
}

/* How many of the decoded bytes reach the FIFO. */
static u32 count_bytes(struct jsm *jsm)
{
	const struct sim_decoder *decoder = &jsm->rx.decoder;
	u32 len = DIV_ROUND_UP(decoder->bits, 8), lost = jsm->params.collided_byte_lost;

	if (jsm->rx.discard || jsm_command_code(jsm) == CMD_AUTHENT)
		return 0;
	if (decoder->format.crc_bits && decoder->bits < 8)
		return jsm->reg[R_RX_CTRL] & RX_ALLOW_BITS ? len : 0;

	len -= min_t(u32, len, jsm->rx.held_back);
	if (len && (jsm->rx.errors & ERR_PROTOCOL))
		len--;
	if ((jsm->rx.errors & ERR_COLLISION) && (lost == 2 || (lost && !(decoder->collision % 8))))
		len = min_t(u32, len, decoder->collision / 8);
	return len;
}

/* Datasheet 8.12.2. */
static bool is_emd(const struct jsm *jsm)
{
	const struct sim_decoder *decoder = &jsm->rx.decoder;

	if (!(jsm->reg[R_RX_CTRL] & RX_EMD))
		return false;
	return decoder->bits < 8 * EMD_BYTES || decoder->collision < 8 * EMD_BYTES ||
	       decoder->parity_error < EMD_BYTES || decoder->frame.coding == SIM_GARBLED;
}

static u64 four_bits_heard(const struct jsm *jsm, const struct sim_frame *frame)
{
	u64 when = frame->start + sim_frame_time_of(frame, SIM_TO_READER, MIN_FRAME_BITS);

	if (jsm->params.digital_delays && (frame->coding == SIM_A || frame->coding == SIM_B))
		when += DECODER_DELAY_NS;
	return when;
}

static bool keeps_crc(const struct jsm *jsm)
{
	if (jsm->params.felica_drops_crc && jsm->rx.decoder.stop_on_length)
		return false;
	return jsm->reg[R_RX_CRC] & CRC_FORCE_WRITE;
}

static void plan_reception(struct jsm *jsm)
{
	struct jsm_rx *rx = &jsm->rx;
	const struct sim_decoder *decoder = &rx->decoder;
	const struct sim_frame *frame = &decoder->frame;

	rx->end = frame->end;
	if (decoder->air_bits < frame->bits)
		rx->end = sim_decoder_time(decoder, decoder->bits / 8 - 1);

	rx->discard = frame->bits < MIN_FRAME_BITS || is_emd(jsm);
	rx->errors = jsm_command_code(jsm) == CMD_AUTHENT ? 0 : find_errors(jsm, frame);
	rx->held_back = keeps_crc(jsm) ? 0 : decoder->format.crc_bits / 8;
	rx->len = count_bytes(jsm);

	rx->timers_stop = SIM_NEVER;
	rx->early_error = SIM_NEVER;
	if (rx->discard)
		return;
	rx->timers_stop = min_t(u64, rx->end, four_bits_heard(jsm, frame));
	if ((rx->errors & ERR_INTEGRITY) && decoder->parity_error != SIM_NOWHERE)
		rx->early_error = sim_decoder_time(decoder, decoder->parity_error);
}

void jsm_receive(struct sim_chip *chip, const struct sim_frame *frame)
{
	struct jsm *jsm = jsm_catch_up(chip);

	if (jsm->modem == JSM_WAIT_FOR_DATA && jsm_can_demodulate(jsm, frame)) {
		jsm->modem = JSM_RECEIVING;
		jsm->reg[R_RX_BIT_CTRL] &= ~RX_LAST_BITS;
		jsm->reg[R_RX_COLL] = 0;
		jsm->reg[R_RX_SOF] |= SOF_DETECTED | SUBCARRIER_DETECTED;
		if (jsm->reg[R_RX_SOF] & (SOF_EN | SUBCARRIER_EN))
			jsm->reg[R_IRQ0] |= IRQ0_SOF;
		jsm->rx.stored = 0;
		decode(jsm, frame);
		plan_reception(jsm);
	}
	jsm_settle(jsm);
}

void jsm_rx_refresh(struct jsm *jsm)
{
	if (jsm->modem == JSM_RECEIVING && sim_decoder_refresh(&jsm->rx.decoder, jsm->chip.world))
		plan_reception(jsm);
}

/* When byte @index reaches the FIFO. It is held back until it is known not to be the CRC. */
static u64 arrival(const struct jsm_rx *rx, u32 index)
{
	if (index >= rx->len)
		return rx->end;
	return min_t(u64, rx->end, sim_decoder_time(&rx->decoder, index + rx->held_back));
}

static void flag_collision(struct jsm *jsm)
{
	u32 position = jsm->rx.decoder.collision;

	jsm_flag_error(jsm, ERR_COLLISION);
	if (position < COLL_POS_BITS)
		jsm->reg[R_RX_COLL] = COLL_POS_VALID | position;
}

static void falsify_length(struct jsm *jsm)
{
	u32 len = jsm->params.reply_length - 1;

	jsm->params.reply_length = 0;
	jsm->fifo.len = min_t(u32, len, jsm_fifo_size(jsm));
}

static void end_reception(struct jsm *jsm)
{
	struct jsm_rx *rx = &jsm->rx;

	if (rx->discard) {
		jsm->modem = JSM_WAIT_FOR_DATA;
		hear_noise(jsm);
		return;
	}
	rx->last_end = jsm->now;
	if (rx->errors & ERR_COLLISION)
		flag_collision(jsm);
	jsm_flag_error(jsm, rx->errors);
	if (jsm_command_code(jsm) != CMD_AUTHENT) {
		jsm->reg[R_RX_BIT_CTRL] |= rx->decoder.bits % 8;
		jsm->reg[R_IRQ0] |= IRQ0_RX;
		if (jsm->params.reply_length)
			falsify_length(jsm);
	}
	jsm_command_received(jsm);
}

u64 jsm_rx_next(const struct jsm *jsm)
{
	const struct jsm_rx *rx = &jsm->rx;
	u64 when;

	if (jsm->modem == JSM_RX_WAIT)
		return rx->due;
	if (jsm->modem != JSM_RECEIVING)
		return SIM_NEVER;
	when = min_t(u64, rx->timers_stop, rx->early_error);
	return min_t(u64, when, arrival(rx, rx->stored));
}

void jsm_rx_step(struct jsm *jsm)
{
	struct jsm_rx *rx = &jsm->rx;

	if (jsm->modem == JSM_RX_WAIT) {
		listen(jsm);
	} else if (rx->timers_stop <= jsm->now) {
		rx->timers_stop = SIM_NEVER;
		jsm_timers_rx_began(jsm);
	} else if (rx->early_error <= jsm->now) {
		rx->early_error = SIM_NEVER;
		if ((rx->errors & ERR_COLLISION) &&
		    rx->decoder.collision / 8 <= rx->decoder.parity_error)
			flag_collision(jsm);
		jsm_flag_error(jsm, ERR_INTEGRITY);
	} else if (rx->stored < rx->len) {
		jsm_fifo_put(jsm, rx->decoder.data[rx->stored++]);
	} else {
		end_reception(jsm);
	}
}

/* When the FIFO will hold @len bytes, or the end of the frame. */
static u64 filled_to(const struct jsm *jsm, u32 len)
{
	if (len <= jsm->fifo.len)
		return jsm->rx.end;
	return arrival(&jsm->rx, jsm->rx.stored + len - jsm->fifo.len - 1);
}

u64 jsm_rx_alarm(const struct jsm *jsm)
{
	u8 awaited = jsm->reg[R_IRQ0_EN] & ~jsm->reg[R_IRQ0];
	u32 size = jsm_fifo_size(jsm);
	u64 when = jsm->rx.end;

	if (jsm->modem != JSM_RECEIVING)
		return jsm->params.glitches ? jsm_rx_next(jsm) : SIM_NEVER;
	if (awaited & IRQ0_HI_ALERT)
		when = filled_to(jsm, size - min_t(u32, size, jsm_water_level(jsm)));
	if (awaited & IRQ0_ERR) {
		when = min_t(u64, when, jsm->rx.early_error);
		when = min_t(u64, when, filled_to(jsm, size + 1));
	}
	return when;
}

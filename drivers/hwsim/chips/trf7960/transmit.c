// SPDX-License-Identifier: GPL-2.0-only
/* The transmitter takes each byte from the FIFO when its turn on air comes: datasheet 6.7.2. */
#include "trf.h"

#define TIMER_STEP_CYCLES	8
#define TIMER_HIGH_BITS		0x3f
#define CRC_BYTES		2

static u32 fifo_bytes(const struct trf_tx *tx)
{
	return DIV_ROUND_UP(tx->bits, 8);
}

static u32 bits_on_air(const struct trf_tx *tx)
{
	u32 bytes = tx->bits / 8 + (tx->with_crc ? CRC_BYTES : 0);

	return bytes * sim_trf_bits_per_byte(tx->frame.coding) + tx->bits % 8;
}

/* The first byte goes into the shift register at once, before the start symbol. */
static u64 turn_of(const struct trf_tx *tx, u32 byte)
{
	u32 bits = byte * sim_trf_bits_per_byte(tx->frame.coding);

	return tx->frame.start + (byte ? sim_frame_time_of(&tx->frame, SIM_TO_CARD, bits) : 0);
}

static void emit(struct trf *trf, u8 value, u32 bits)
{
	struct sim_frame *frame = &trf->tx.frame;
	bool even;

	sim_frame_add_lsb_first(frame, value, bits);
	if (frame->coding != SIM_A || bits < 8)
		return;

	even = (trf_reg(trf, R_RATE_OPTIONS) & RATE_TX_LAST_EVEN) &&
	       frame->bits + 1 == bits_on_air(&trf->tx);
	sim_frame_add_bit(frame, sim_odd_parity(value) ^ even);
}

/* The standards allow a pause of about 5/8 to 5/4 of its nominal length. */
static bool pause_fits(const struct trf *trf)
{
	const struct trf_protocol *protocol = sim_trf_tx_protocol(trf);
	u32 pulse = trf_reg(trf, R_PULSE);

	if (!protocol || !protocol->pulse || !pulse)
		return protocol;
	return pulse * 8 >= protocol->pulse * 5u && pulse * 4 <= protocol->pulse * 5u;
}

/* An anticollision frame begins with the SEL of any cascade level, and is shorter than a SELECT. */
static bool is_anticollision(const struct trf *trf)
{
	const struct trf_tx *tx = &trf->tx;
	u8 first = tx->frame.data[0];

	return tx->frame.coding == SIM_A && tx->bits >= 16 && tx->bits < 56 &&
	       (first == 0x93 || first == 0x95 || first == 0x97) &&
	       !sim_trf_special(trf, SPECIAL_NO_SPLIT);
}

static void put_on_air(struct trf *trf, bool garbled)
{
	struct trf_tx *tx = &trf->tx;

	tx->state = TX_IDLE;
	tx->frame.end = trf_now(trf);
	if (garbled || !pause_fits(trf) || (trf_reg(trf, R_MODULATOR) & MODULATOR_27MHZ))
		tx->frame.coding = SIM_GARBLED;
	tx->split = is_anticollision(trf) ? tx->bits : 0;
	if (trf->power.field)
		sim_air_send(trf->chip.air, &tx->frame);
}

/*
 * The lone EOF that opens the next slot shows in neither the status nor the IRQ pin.
 * The datasheet is silent, but TI's EVM and SLOC297 firmware both take the first
 * interrupt after that EOF for the slot's result.
 */
static bool is_next_slot(const struct trf_tx *tx)
{
	return !tx->bits;
}

static void finish(struct trf *trf, bool garbled)
{
	put_on_air(trf, garbled);
	sim_trf_rx_await(trf);
	if (is_next_slot(&trf->tx))
		return;

	trf->regs.data[R_LENGTH_HIGH] = 0;
	trf->regs.data[R_LENGTH_LOW] = 0;
	while (trf->fifo.count && !trf->set.surplus_stays)
		sim_trf_fifo_pop(trf);
	sim_trf_interrupt(trf, STATUS_TX);
}

void sim_trf_tx_abort(struct trf *trf)
{
	if (trf->tx.state == TX_SENDING)
		put_on_air(trf, true);
	trf->tx.state = TX_IDLE;
}

static void underrun(struct trf *trf)
{
	trf->count.underruns += !trf->tx.starved;
	trf->tx.starved = true;
	if (trf->set.underrun == UNDERRUN_REPEATS)
		return;

	finish(trf, true);
	if (trf->set.underrun == UNDERRUN_CUTS_WITH_ERRORS)
		sim_trf_flag(trf, STATUS_COLLISION | STATUS_NO_RESPONSE);
}

static void take_byte(struct trf *trf)
{
	struct trf_tx *tx = &trf->tx;
	u32 bits = min_t(u32, tx->bits - 8 * tx->taken, 8);
	u8 value;

	if (!trf->fifo.count) {
		underrun(trf);
		if (tx->state != TX_SENDING)
			return;
	}

	value = sim_trf_air_order(tx->frame.coding, sim_trf_fifo_pop(trf));
	tx->crc = sim_trf_crc_add(tx->crc, value, bits);
	tx->taken++;
	emit(trf, value, bits);
	if (trf->fifo.count == sim_trf_fifo_low_mark(trf))
		sim_trf_interrupt_if_enabled(trf, STATUS_FIFO, STATUS_TX);
}

static void prepare_frame(struct trf *trf, const struct trf_protocol *protocol)
{
	static const u8 depths[] = { 10, 100, 7, 8, 13, 16, 22, 30 };
	struct sim_frame *frame = &trf->tx.frame;

	sim_frame_init(frame, protocol->coding, protocol->tx_cycles);
	frame->depth = depths[trf_reg(trf, R_MODULATOR) & MODULATOR_DEPTH];
	if (frame->coding == SIM_B)
		frame->extra_guard = trf_reg(trf, R_B_OPTIONS) >> 5;
}

/* Whether there is a protocol to send in. If so the frame is prepared. */
static bool may_send(struct trf *trf)
{
	const struct trf_protocol *protocol = sim_trf_tx_protocol(trf);

	if (!protocol) {
		sim_trf_violation(trf, "this part cannot send with 0x01 at %02x (Table 6-13)",
				  trf_reg(trf, R_ISO));
		return false;
	}

	if (!trf->power.field)
		sim_trf_violation(trf, "transmission with RF off (datasheet 6.2.4)");
	else if (trf_now(trf) < trf->power.rf_ready_at)
		sim_trf_violation(trf, "transmission before RF has settled (datasheet 6.2.4)");
	prepare_frame(trf, protocol);
	return true;
}

static void begin(struct trf *trf)
{
	struct trf_tx *tx = &trf->tx;
	struct sim_frame *frame = &tx->frame;

	tx->state = TX_SENDING;
	tx->taken = 0;
	tx->starved = false;
	tx->crc = sim_trf_crc_preset(frame->coding);
	frame->start = trf_now(trf);
	frame->bits = bits_on_air(tx);
	frame->end = frame->start + sim_frame_duration(frame, SIM_TO_CARD);
	frame->bits = 0;

	tx->triggers[TRIGGER_TX_SOF] = frame->start;
	tx->triggers[TRIGGER_TX_SOF_END] = frame->start + sim_frame_time_of(frame, SIM_TO_CARD, 0);
	trf->count.frames_sent++;
	trf->regs.data[R_RSSI] = 0;
	trf->rx.broken_bits = 0;
	trf->rx.no_response_at = SIM_NEVER;
	sim_trf_rx_abort(trf);
	if (!is_next_slot(tx))
		sim_trf_flag(trf, STATUS_TX);
}

static u32 timer_steps(const struct trf *trf)
{
	return (trf_reg(trf, R_TIMER_HIGH) & TIMER_HIGH_BITS) << 8 | trf_reg(trf, R_TIMER_LOW);
}

/* A frame that is loaded after the timer has run out waits for its next run. */
static u64 delayed_start(const struct trf *trf)
{
	u64 trigger = trf->tx.triggers[trf_reg(trf, R_TIMER_HIGH) >> 6];
	u64 due = trigger + sim_cycles((u64)timer_steps(trf) * TIMER_STEP_CYCLES);

	return trigger && timer_steps(trf) && due >= trf->tx.loaded_at ? due : SIM_NEVER;
}

static u32 programmed_bits(const struct trf *trf)
{
	u8 low = trf_reg(trf, R_LENGTH_LOW);
	u32 bytes = trf_reg(trf, R_LENGTH_HIGH) << 4 | low >> 4;

	return 8 * bytes + (low & LENGTH_BROKEN ? low >> 1 & 7 : 0);
}

static void first_byte_loaded(struct trf *trf)
{
	struct trf_tx *tx = &trf->tx;

	tx->state = TX_IDLE;
	tx->bits = programmed_bits(trf);
	if (!tx->bits) {
		sim_trf_violation(trf, "data before the TX length (datasheet 6.5.3)");
		return;
	}
	if (tx->bits == 8 && trf->window.length_written && trf_has_spi_errata(trf)) {
		sim_trf_violation(trf, "a one-byte frame in one SS window stalls (SLOA140B 1.5)");
		return;
	}
	if (!may_send(trf))
		return;

	if (tx->frame.coding == SIM_F && trf->set.felica_always_crc)
		tx->with_crc = true;
	if (!tx->delayed) {
		begin(trf);
		take_byte(trf);
		return;
	}

	if (!timer_steps(trf))
		sim_trf_violation(trf, "delayed transmission with the timer off (Table 6-17)");
	tx->state = TX_DELAYED;
	tx->loaded_at = trf_now(trf);
}

void sim_trf_tx_arm(struct trf *trf, bool with_crc, bool delayed)
{
	sim_trf_tx_abort(trf);
	trf->tx.state = TX_ARMED;
	trf->tx.with_crc = with_crc;
	trf->tx.delayed = delayed;
}

void sim_trf_tx_load(struct trf *trf, u8 byte)
{
	if (!trf->window.fifo_writes++)
		trf->window.refill = trf->tx.state == TX_SENDING;

	sim_trf_fifo_push(trf, byte);
	if (trf->tx.state == TX_ARMED)
		first_byte_loaded(trf);
}

void sim_trf_tx_next_slot(struct trf *trf)
{
	struct trf_tx *tx = &trf->tx;

	if (tx->state == TX_SENDING) {
		sim_trf_violation(trf, "next slot during a transmission (datasheet 6.5.7)");
		return;
	}
	if (!may_send(trf))
		return;
	if (tx->frame.coding != SIM_V && tx->frame.coding != SIM_TAGIT) {
		sim_trf_violation(trf, "next slot in a protocol without slots (datasheet 6.5.7)");
		return;
	}

	tx->bits = 0;
	tx->with_crc = false;
	tx->frame.sof = SIM_NO_SYMBOL;
	begin(trf);
}

void sim_trf_tx_catch_up(struct trf *trf)
{
	struct trf_tx *tx = &trf->tx;
	u64 now = trf_now(trf);
	u16 crc;

	if (tx->state == TX_DELAYED && now >= delayed_start(trf))
		begin(trf);

	while (tx->state == TX_SENDING && tx->taken < fifo_bytes(tx) &&
	       now >= turn_of(tx, tx->taken))
		take_byte(trf);

	if (tx->state != TX_SENDING || now < tx->frame.end)
		return;

	if (tx->with_crc) {
		crc = sim_trf_crc_final(tx->frame.coding, tx->crc);
		emit(trf, crc & 0xff, 8);
		emit(trf, crc >> 8, 8);
	}
	finish(trf, false);
}

/* When the FIFO will reach its low mark, or else run dry; at the latest, when the frame ends. */
u64 sim_trf_tx_next_event(const struct trf *trf)
{
	const struct trf_tx *tx = &trf->tx;
	u32 low = sim_trf_fifo_low_mark(trf);
	u32 count = trf->fifo.count;
	u32 byte = tx->taken + (count > low ? count - low - 1 : count);

	if (tx->state == TX_DELAYED)
		return delayed_start(trf);
	if (tx->state != TX_SENDING)
		return SIM_NEVER;
	return byte < fifo_bytes(tx) ? turn_of(tx, byte) : tx->frame.end;
}

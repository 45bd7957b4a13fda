// SPDX-License-Identifier: GPL-2.0-only
/* Whether a reply is heard, and its way into the FIFO in air time: datasheet 6.3 and 6.7.1. */
#include "trf.h"

#define RX_WAIT_STEP_CYCLES	128
#define NO_RESPONSE_STEP_CYCLES	512
#define RSSI_STEP_DB		4
#define GAIN_STEP_DB		5
#define NOISE_PERIOD		(2 * SIM_MS)
#define LATE_SOF		(60 * SIM_US)

void sim_trf_rx_abort(struct trf *trf)
{
	trf->rx.frame = NULL;
	trf->rx.sof_seen_at = SIM_NEVER;
	trf->rx.noise_at = trf_now(trf) + NOISE_PERIOD;
}

void sim_trf_rx_reset(struct trf *trf)
{
	memset(&trf->rx, 0, offsetof(struct trf_rx, in));
	trf->rx.no_response_at = SIM_NEVER;
	trf->rx.measured_at = SIM_NEVER;
	sim_trf_rx_abort(trf);
}

/* A transmission has just ended. */
void sim_trf_rx_await(struct trf *trf)
{
	u64 no_response = (u64)trf_reg(trf, R_NO_RESPONSE) * NO_RESPONSE_STEP_CYCLES;
	u64 blank = (u64)trf_reg(trf, R_RX_WAIT) * RX_WAIT_STEP_CYCLES;
	struct trf_rx *rx = &trf->rx;

	rx->blocked = false;
	rx->woken = true;
	rx->awaited = true;
	rx->reset_due = trf->tx.bits;
	rx->blank_until = trf_now(trf) + sim_cycles(blank);
	rx->no_response_at = no_response ? trf_now(trf) + sim_cycles(no_response) : SIM_NEVER;
}

static u32 gain_cut(const struct trf *trf)
{
	return max_t(u32, trf_reg(trf, R_RX_SPECIAL) >> 2 & 3, trf->count.gain_cut);
}

/* Table 6-22. What the filter passes with no bit set is not stated. */
static bool filter_passes(const struct trf *trf, enum sim_coding coding)
{
	u8 bands = trf_reg(trf, R_RX_SPECIAL) & BANDS;
	u8 fitting = BAND_WIDE | (coding == SIM_A || coding == SIM_B ? BAND_848 : BAND_424);

	if (coding == SIM_F)
		fitting |= BAND_212;
	return !bands || (bands & fitting);
}

static bool listening(const struct trf *trf)
{
	return trf->power.field && trf->tx.state != TX_SENDING && !trf->rx.blocked &&
	       !trf->rx.frame && sim_trf_protocol(trf);
}

/* Latches the peak of both channels, and returns the main one's level. */
static u32 measure_signal(struct trf *trf)
{
	bool pm = trf_reg(trf, R_CHIP) & CHIP_PM;
	u32 main_level = sim_air_signal(trf->chip.air, pm);
	u32 aux_level = sim_air_signal(trf->chip.air, !pm);
	u8 *rssi = &trf->regs.data[R_RSSI];

	*rssi = max_t(u32, *rssi >> 3, aux_level) << 3 | max_t(u32, *rssi & 7, main_level);
	return main_level;
}

static bool hears(struct trf *trf, const struct sim_frame *frame)
{
	enum sim_coding coding;

	if (!listening(trf))
		return false;

	coding = sim_trf_protocol(trf)->coding;
	if (!filter_passes(trf, coding) ||
	    measure_signal(trf) * RSSI_STEP_DB <= gain_cut(trf) * GAIN_STEP_DB)
		return false;

	return trf_now(trf) >= trf->rx.blank_until &&
	       (frame->coding == coding || frame->coding == SIM_GARBLED);
}

static void decode(struct trf *trf)
{
	sim_frame_copy(&trf->rx.decoded, trf->rx.frame);
	sim_trf_deframe(trf, trf->rx.frame);
}

/* The bits still to come change if a card leaves or butts in. */
static bool changed_on_air(const struct trf_rx *rx)
{
	const struct sim_frame *now = rx->frame, *then = &rx->decoded;
	size_t len = DIV_ROUND_UP(then->bits, 8);

	return now->start == then->start &&
	       (now->bits != then->bits || now->eof != then->eof ||
		memcmp(now->data, then->data, len) || memcmp(now->collided, then->collided, len));
}

static u64 end_of_step(const struct trf_rx *rx, u32 step)
{
	const struct sim_frame *frame = &rx->decoded;
	u32 bits = rx->in.first_bits + step * sim_trf_bits_per_byte(frame->coding);

	if (step >= rx->in.steps || bits > frame->bits)
		return frame->end;
	return min_t(u64, frame->start + sim_frame_time_of(frame, SIM_TO_READER, bits), frame->end);
}

void sim_trf_rx_begin(struct trf *trf, const struct sim_frame *frame)
{
	struct trf_rx *rx = &trf->rx;

	if (!hears(trf, frame))
		return;

	rx->frame = frame;
	decode(trf);
	rx->step = 0;
	rx->stored = 0;
	rx->high_mark = false;
	rx->served = false;
	rx->awaited = false;
	trf->tx.triggers[TRIGGER_RX_SOF] = frame->start;
	trf->tx.triggers[TRIGGER_RX_SOF_END] = frame->start +
					       sim_frame_time_of(frame, SIM_TO_READER, 0);
	rx->sof_seen_at = min_t(u64, end_of_step(rx, 0), trf->tx.triggers[TRIGGER_RX_SOF_END] +
						       trf->set.late_sof * LATE_SOF);
}

static void expire_no_response(struct trf *trf, u64 now)
{
	if (now < trf->rx.no_response_at)
		return;

	trf->rx.no_response_at = SIM_NEVER;
	if (trf->set.masked_no_response || (trf_reg(trf, R_MASK) & STATUS_NO_RESPONSE))
		sim_trf_interrupt_if_enabled(trf, STATUS_NO_RESPONSE, 0);
}

/* Datasheet 6.7.1: only a whole start symbol sets the RX bit, and so stops the timer. */
static void see_sof(struct trf *trf)
{
	struct trf_rx *rx = &trf->rx;

	expire_no_response(trf, rx->sof_seen_at);
	rx->no_response_at = SIM_NEVER;
	rx->sof_seen_at = SIM_NEVER;
	sim_trf_flag(trf, STATUS_RX);
	if (trf->set.stray_no_response)
		sim_trf_interrupt(trf, STATUS_NO_RESPONSE);
}

static void push(struct trf *trf, u8 byte)
{
	if (trf->set.stuck_fifo) {
		sim_trf_fifo_reset(trf);
		return;
	}

	sim_trf_fifo_push(trf, byte);
	if (trf->fifo.count == sim_trf_fifo_high_mark(trf)) {
		trf->rx.high_mark = true;
		sim_trf_interrupt_if_enabled(trf, STATUS_FIFO, STATUS_RX);
	}
}

static void store_byte(struct trf *trf)
{
	struct trf_rx *rx = &trf->rx;

	/* SLOA248B: without a reset between sending and receiving, data may be corrupt. */
	if (rx->reset_due && trf->set.needs_rx_reset)
		push(trf, trf->fifo.last);
	rx->reset_due = false;
	push(trf, rx->in.data[rx->stored++]);
}

static void report_position(struct trf *trf)
{
	u32 position = trf->rx.in.position;

	trf->regs.data[R_COLLISION] = position & 0xff;
	trf->regs.data[R_MASK] &= ~MASK_POSITION;
	trf->regs.data[R_MASK] |= position >> 2 & MASK_POSITION;
}

static void take_step(struct trf *trf)
{
	struct trf_rx *rx = &trf->rx;

	if (rx->step >= rx->in.lag && rx->stored < rx->in.len)
		store_byte(trf);
	if (rx->step == rx->in.collision_step) {
		report_position(trf);
		sim_trf_interrupt_if_enabled(trf, STATUS_COLLISION, STATUS_RX);
	}
	rx->step++;
}

static void finish(struct trf *trf)
{
	struct trf_rx *rx = &trf->rx;

	sim_trf_rx_abort(trf);
	rx->broken_bits = rx->in.broken_bits;
	if (rx->in.unnoticed || (trf->set.lost_rx_end && rx->served && !rx->in.errors))
		return;

	if (rx->in.errors && rx->in.collision_step > rx->in.steps)
		report_position(trf);
	sim_trf_interrupt(trf, STATUS_RX | rx->in.errors);
}

static bool noisy(const struct trf *trf)
{
	return (trf->set.idle_noise || trf->set.noise > gain_cut(trf)) && !trf->rx.awaited &&
	       listening(trf);
}

static void expire_timers(struct trf *trf, u64 now)
{
	struct trf_rx *rx = &trf->rx;

	expire_no_response(trf, now);
	if (now >= rx->measured_at) {
		rx->measured_at = SIM_NEVER;
		trf->regs.data[R_RSSI] = rx->measurement;
	}

	/* Datasheet 6.5.11: noise that looks like a start symbol. */
	if (!noisy(trf)) {
		rx->noise_at = now + NOISE_PERIOD;
	} else if (now >= rx->noise_at) {
		rx->noise_at = now + NOISE_PERIOD;
		sim_trf_interrupt(trf, STATUS_RX | STATUS_FRAMING);
	}
}

void sim_trf_rx_catch_up(struct trf *trf)
{
	struct trf_rx *rx = &trf->rx;
	u64 now = trf_now(trf);

	if (now >= rx->sof_seen_at)
		see_sof(trf);
	if (rx->frame && now >= end_of_step(rx, rx->step)) {
		if (changed_on_air(rx))
			decode(trf);
		while (rx->step < rx->in.steps && now >= end_of_step(rx, rx->step))
			take_step(trf);
		if (now >= rx->decoded.end)
			finish(trf);
	}
	expire_timers(trf, now);
}

/* The step that will bring the FIFO's high mark or the collision, or else one past the last. */
static u32 next_notable_step(const struct trf *trf)
{
	const struct trf_rx *rx = &trf->rx;
	u32 level = trf->fifo.count + (rx->reset_due && trf->set.needs_rx_reset);
	u32 high = sim_trf_fifo_high_mark(trf);
	u32 step = rx->in.steps;

	if (trf->fifo.count < high)
		step = max_t(u32, rx->step, rx->in.lag) + (level < high ? high - level - 1 : 0);
	if (rx->in.collision_step >= rx->step)
		step = min_t(u32, step, rx->in.collision_step);
	return step;
}

u64 sim_trf_rx_next_event(const struct trf *trf)
{
	const struct trf_rx *rx = &trf->rx;
	u64 next = SIM_NEVER;

	if (rx->frame)
		next = min_t(u64, rx->sof_seen_at, end_of_step(rx, next_notable_step(trf)));
	else if (noisy(trf) && !trf->irq.pin)
		next = rx->noise_at;
	if (trf_reg(trf, R_MASK) & STATUS_NO_RESPONSE)
		next = min_t(u64, next, rx->no_response_at);
	return next;
}

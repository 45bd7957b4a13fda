// SPDX-License-Identifier: GPL-2.0-only
/*
 * The JSM66302's timers 0 to 3 (datasheet 6.2 and 1.7). One may be another's
 * prescaler and underflow millions of times, so they are computed, not stepped.
 */
#include "jsm.h"

#define CLOCK_13_56_MHZ	0
#define CLOCK_212_KHZ	1
#define SLOW_DIVIDER	64
/*
 * About a day, in cycles. A later time is not worth an alarm, and this limit keeps the products
 * below within 64 bits.
 */
#define FAR		0x10000000000ULL

static u8 control(const struct jsm *jsm, unsigned int n)
{
	return jsm->reg[R_TIMER(n)];
}

/* The timer whose underflows timer @n counts, or JSM_TIMERS for the crystal. */
static unsigned int source(const struct jsm *jsm, unsigned int n)
{
	static const u8 sources[JSM_TIMERS][2] = { { 2, 1 }, { 0, 2 }, { 0, 1 }, { 0, 1 } };
	u8 clock = control(jsm, n) & TIMER_CLOCK;

	return clock <= CLOCK_212_KHZ ? JSM_TIMERS : sources[n][clock - 2];
}

static u32 divider(const struct jsm *jsm, unsigned int n)
{
	return (control(jsm, n) & TIMER_CLOCK) == CLOCK_13_56_MHZ ? 1 : SLOW_DIVIDER;
}

/* Returns the number of underflows. */
static u64 count_down(struct jsm *jsm, unsigned int n, u64 ticks)
{
	struct jsm_timer *timer = &jsm->timers[n];
	u32 period = timer->reload + 1;
	u64 rounds;

	if (!timer->running)
		return 0;
	if (ticks <= timer->count) {
		timer->count -= ticks;
		return 0;
	}
	jsm->reg[R_IRQ1] |= BIT(n);
	if (!(control(jsm, n) & TIMER_RESTART)) {
		timer->running = false;
		timer->count = 0;
		return 1;
	}
	ticks -= timer->count + 1;
	rounds = div_u64(ticks, period);
	timer->count = timer->reload - (ticks - rounds * period);
	return rounds + 1;
}

/* Bit n of the result is set if timer n is running. */
u8 jsm_timers_running(const struct jsm *jsm)
{
	unsigned int n;
	u8 bits = 0;

	for (n = 0; n < JSM_TIMERS; n++)
		bits |= jsm->timers[n].running << n;
	return bits;
}

void jsm_timers_advance(struct jsm *jsm)
{
	u64 from = jsm->timer_cycles, to = sim_to_cycles(jsm->now);
	unsigned int pass, n, waiting = jsm_timers_running(jsm);
	u64 underflows[JSM_TIMERS] = {};

	jsm->timer_cycles = to;
	if (jsm->power != JSM_ON || to == from)
		return;
	/*
	 * A timer is advanced after the timer that clocks it, so timers that feed each other in a
	 * ring never tick. This runs for every byte on the bus and on air, so it skips the timers
	 * that are stopped.
	 */
	for (pass = 0; waiting && pass < JSM_TIMERS; pass++) {
		for (n = 0; waiting >> n; n++) {
			unsigned int feeder = source(jsm, n);
			u64 ticks;

			if (!(waiting & BIT(n)) || (waiting & BIT(feeder)))
				continue;
			if (feeder < JSM_TIMERS)
				ticks = underflows[feeder];
			else if (divider(jsm, n) == SLOW_DIVIDER)
				ticks = to / SLOW_DIVIDER - from / SLOW_DIVIDER;
			else
				ticks = to - from;
			underflows[n] = count_down(jsm, n, ticks);
			waiting &= ~BIT(n);
		}
	}
}

static void start(struct jsm *jsm, unsigned int n)
{
	u16 reload = jsm_reg16(jsm, R_TIMER(n) + TIMER_RELOAD);

	jsm->timers[n] = (struct jsm_timer){ .running = true, .count = reload, .reload = reload };
}

void jsm_timers_control(struct jsm *jsm, u8 value)
{
	unsigned int n;

	for (n = 0; n < JSM_TIMERS; n++) {
		if (!(value & BIT(n)))
			continue;
		if (value & BIT(4 + n))
			start(jsm, n);
		else
			jsm->timers[n].running = false;
	}
}

void jsm_timers_tx_ended(struct jsm *jsm)
{
	unsigned int n;

	for (n = 0; n < JSM_TIMERS; n++)
		if ((control(jsm, n) & TIMER_START) == TIMER_START_TX_END)
			start(jsm, n);
}

void jsm_timers_rx_began(struct jsm *jsm)
{
	unsigned int n;

	jsm_timers_advance(jsm);
	for (n = 0; n < JSM_TIMERS; n++)
		if (control(jsm, n) & TIMER_STOP_RX)
			jsm->timers[n].running = false;
}

static u64 next_underflow(const struct jsm *jsm, unsigned int n)
{
	unsigned int depth;
	u64 needed = 1;

	for (depth = 0; depth < JSM_TIMERS; depth++, n = source(jsm, n)) {
		const struct jsm_timer *timer = &jsm->timers[n];
		u32 step = divider(jsm, n);

		if (!timer->running || (needed > 1 && !(control(jsm, n) & TIMER_RESTART)))
			break;
		needed = timer->count + 1 + (needed - 1) * (timer->reload + 1);
		if (needed > FAR)
			break;
		if (source(jsm, n) == JSM_TIMERS)
			return sim_cycles((div_u64(jsm->timer_cycles, step) + needed) * step) + 1;
	}
	return SIM_NEVER;
}

u64 jsm_timers_alarm(const struct jsm *jsm)
{
	u8 awaited = jsm->reg[R_IRQ1_EN] & ~jsm->reg[R_IRQ1];
	u64 when = SIM_NEVER;
	unsigned int n;

	if (jsm->power != JSM_ON || !(jsm->reg[R_IRQ1_EN] & IRQ_PIN_EN))
		return SIM_NEVER;
	for (n = 0; n < JSM_TIMERS; n++)
		if (awaited & BIT(n))
			when = min_t(u64, when, next_underflow(jsm, n));
	return when;
}

/* The period of timer @n in carrier cycles, going by the registers; 0 if no clock reaches it. */
u64 jsm_timer_period(const struct jsm *jsm, unsigned int n)
{
	unsigned int depth;
	u64 cycles = 1;

	for (depth = 0; depth < JSM_TIMERS && cycles < FAR; depth++, n = source(jsm, n)) {
		cycles *= jsm_reg16(jsm, R_TIMER(n) + TIMER_RELOAD) + 1;
		if (source(jsm, n) == JSM_TIMERS)
			return cycles < FAR ? cycles * divider(jsm, n) : 0;
	}
	return 0;
}

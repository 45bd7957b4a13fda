// SPDX-License-Identifier: GPL-2.0-only
/* The MFRC522's timer (datasheet 8.5). */
#include "rc522.h"

static u32 tick_cycles(const struct rc522 *rc)
{
	u32 prescaler = (rc->reg[R_TIMER_MODE] & TIMER_PRESCALER_HIGH) << 8 | rc->reg[R_PRESCALER];

	return 2 * prescaler + (rc->reg[R_DEMOD] & DEMOD_EVEN_PRESCALER ? 2 : 1);
}

/* Nothing drives MFIN or AUX1 on these boards, so a timer that they gate stands still. */
static bool is_counting(const struct rc522 *rc)
{
	return rc->timer.running && rc->power == RC522_ON && !(rc->reg[R_TIMER_MODE] & TIMER_GATE);
}

/* A run takes TReload + 1 ticks by the datasheet's formula, but TReload by its section 8.4.1. */
static u32 ticks_of_a_run(const struct rc522 *rc)
{
	return max_t(u32, rc->timer.reload + !rc->params.timer_early, 1);
}

void rc522_timer_advance(struct rc522 *rc)
{
	u64 now = sim_to_cycles(rc->now), ticks;
	u32 run = ticks_of_a_run(rc);

	if (!is_counting(rc)) {
		rc->timer.last_tick = now;
		return;
	}
	ticks = div_u64(now - rc->timer.last_tick, tick_cycles(rc));
	rc->timer.last_tick += ticks * tick_cycles(rc);
	if (ticks < rc->timer.ticks_left) {
		rc->timer.ticks_left -= ticks;
		return;
	}

	rc->reg[R_COM_IRQ] |= IRQ_TIMER;
	rc->timer.running = rc->reg[R_TIMER_MODE] & TIMER_RESTART;
	ticks -= rc->timer.ticks_left;
	rc->timer.ticks_left = rc->timer.running ? run - (ticks - div_u64(ticks, run) * run) : 0;
}

void rc522_timer_start(struct rc522 *rc)
{
	rc->timer.reload = rc->reg[R_RELOAD_HIGH] << 8 | rc->reg[R_RELOAD_LOW];
	rc->timer.running = rc->timer.reload || !rc->params.zero_reload_silent;
	rc->timer.ticks_left = rc->timer.running ? ticks_of_a_run(rc) : 0;
	rc->timer.last_tick = sim_to_cycles(rc->now);
}

void rc522_timer_auto_start(struct rc522 *rc)
{
	if (rc->reg[R_TIMER_MODE] & TIMER_AUTO)
		rc522_timer_start(rc);
}

u16 rc522_timer_value(const struct rc522 *rc)
{
	u32 left = rc->timer.ticks_left;

	return left && !rc->params.timer_early ? left - 1 : min_t(u32, left, rc->timer.reload);
}

u64 rc522_timer_alarm(const struct rc522 *rc)
{
	if (!is_counting(rc) || !rc522_awaits(rc, IRQ_TIMER))
		return SIM_NEVER;
	return sim_cycles(rc->timer.last_tick + (u64)rc->timer.ticks_left * tick_cycles(rc)) + 1;
}

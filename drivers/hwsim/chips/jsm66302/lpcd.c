// SPDX-License-Identifier: GPL-2.0-only
/* The JSM66302's wake-up timer and low-power card detection (datasheet 6.9.3, NXP AN11145). */
#include "jsm.h"

#define LFO_16_KHZ_NS	62500
#define LFO_TRIM_CENTRE	0x80
#define DRIFT_STEPS	12
#define PULSE_TIMER	3
#define SETTLE_CYCLES	271
#define UNSETTLED_BY	2

/* A higher trim value is a slower oscillator (datasheet 8.13.2); the slope is a guess. */
static u64 tick_ns(const struct jsm *jsm)
{
	static const u8 dividers[] = { 1, 8, 16, 32 };
	u32 ns = jsm->params.slow_lfo ? LFO_16_KHZ_NS : LFO_16_KHZ_NS / 4;

	ns = ns * (512 - LFO_TRIM_CENTRE + jsm->reg[R_LFO_TRIM]) / 512;
	return (u64)ns * dividers[jsm->reg[R_T4_CONTROL] & TIMER_CLOCK];
}

static void wind_up(struct jsm *jsm)
{
	jsm->lpcd.underflow = jsm->now + (jsm->lpcd.reload + 1) * tick_ns(jsm);
}

void jsm_t4_control(struct jsm *jsm, u8 value)
{
	if (!(value & T4_START_STOP))
		return;
	jsm->lpcd.running = value & T4_RUNNING;
	jsm->lpcd.reload = jsm_reg16(jsm, R_T4_CONTROL + TIMER_RELOAD);
	wind_up(jsm);
}

u16 jsm_t4_count(const struct jsm *jsm)
{
	return jsm->lpcd.running ? div64_u64(jsm->lpcd.underflow - jsm->now - 1, tick_ns(jsm)) : 0;
}

static bool is_detecting(const struct jsm *jsm)
{
	return jsm_command_code(jsm) == CMD_LPCD && (jsm->reg[R_T4_CONTROL] & T4_AUTO_LPCD) &&
	       !jsm->params.hang;
}

bool jsm_lpcd_armed(const struct jsm *jsm)
{
	return jsm->power == JSM_STANDBY && jsm_command_code(jsm) == CMD_LPCD;
}

/*
 * NXP's library reads a register straight after the LPCD command, so the port must stay on for a
 * moment. The 20 us are a guess.
 */
bool jsm_lpcd_just_armed(const struct jsm *jsm)
{
	return jsm_lpcd_armed(jsm) && jsm->now < jsm->lpcd.started + 20 * SIM_US;
}

/* The I level drifts up and down again, as it would with the temperature over a day. */
static u32 drift(const struct jsm *jsm)
{
	u64 steps;
	u32 phase;

	if (!jsm->params.lpcd_drift_ms)
		return 0;
	steps = div64_u64(jsm->now, jsm->params.lpcd_drift_ms * SIM_MS);
	phase = steps - div_u64(steps, 2 * DRIFT_STEPS) * 2 * DRIFT_STEPS;
	return phase < DRIFT_STEPS ? phase : 2 * DRIFT_STEPS - phase;
}

/* An I or Q level reads 0 without a carrier or the ADC's LPCD mode, and scales with the gain. */
static u8 sample(const struct jsm *jsm, int level)
{
	if (!jsm->field || !(jsm->reg[R_RCV] & RCV_ADC_LPCD) || level < 0)
		return 0;
	return min_t(int, LPCD_VALUE, level >> (3 - (jsm->reg[R_RX_ANA] & 3)));
}

static bool outside_window(const struct jsm *jsm)
{
	const u8 *reg = jsm->reg;
	u8 i = reg[R_LPCD_I], q = reg[R_LPCD_Q] & LPCD_VALUE;
	u8 i_max = reg[R_LPCD_Q_MIN] >> 6 << 4 | reg[R_LPCD_Q_MAX] >> 6 << 2 |
		   reg[R_LPCD_I_MIN] >> 6;

	return i < (reg[R_LPCD_I_MIN] & LPCD_VALUE) || i > i_max ||
	       q < (reg[R_LPCD_Q_MIN] & LPCD_VALUE) || q > (reg[R_LPCD_Q_MAX] & LPCD_VALUE);
}

/*
 * A real chip shows the LPCD flag from reset on, because I and Q are then 0 and lie outside the
 * window. NXP's library clears it just by opening the window, and AN11145 by LPCD_IRQ_Clr.
 */
bool jsm_lpcd_flagged(const struct jsm *jsm)
{
	return !(jsm->reg[R_LPCD_Q] & LPCD_IRQ_CLEAR) && outside_window(jsm);
}

/* How much lower I and Q read if the chip is awake, or the pulse too short for them to settle. */
static int unsettled(const struct jsm *jsm)
{
	if (!jsm->params.lpcd_settles)
		return 0;
	return UNSETTLED_BY * ((jsm->power != JSM_STANDBY) +
			       (jsm_timer_period(jsm, PULSE_TIMER) < SETTLE_CYCLES));
}

static bool measure(struct jsm *jsm)
{
	int load = sim_air_load(jsm->chip.air), lack = unsettled(jsm);

	jsm->reg[R_LPCD_I] = sample(jsm, (int)(jsm->params.lpcd_i + drift(jsm)) + load - lack);
	jsm->reg[R_LPCD_Q] = sample(jsm, (int)jsm->params.lpcd_q - load - lack);
	jsm->params.lpcd_pulses++;
	if (!outside_window(jsm))
		return false;
	jsm->reg[R_IRQ1] |= IRQ1_LPCD;
	return true;
}

/*
 * Whether the chip returns to standby after a pulse that found nothing. NXP's library calibrates
 * with one pulse from standby and waits for timer 3's interrupt, so the chip stays awake then.
 */
static bool sleeps_again(const struct jsm *jsm)
{
	u8 control = jsm->reg[R_T4_CONTROL];

	if (!(control & TIMER_RESTART) && (jsm->reg[R_IRQ1_EN] & IRQ1_T3))
		return false;
	return control & T4_AUTO_WAKE;
}

static void stay_awake(struct jsm *jsm)
{
	jsm->power = JSM_ON;
	jsm->reg[R_COMMAND] &= ~COMMAND_STANDBY;
}

/* A detection ends the LPCD command without IdleIRQ, which AN11145's readings do not show. */
static void end_pulse(struct jsm *jsm)
{
	bool asleep = jsm->power == JSM_STANDBY;

	jsm->reg[R_IRQ1] |= IRQ1_T3;
	if (measure(jsm)) {
		jsm->params.lpcd_wakes += asleep;
		stay_awake(jsm);
		jsm_command_stop(jsm);
	} else if (!sleeps_again(jsm)) {
		stay_awake(jsm);
	}
	jsm->lpcd.pulse_end = SIM_NEVER;
}

static void begin_pulse(struct jsm *jsm, u64 ns)
{
	jsm->lpcd.pulse_end = jsm->now + ns;
	jsm_update_field(jsm);
}

void jsm_lpcd_start(struct jsm *jsm)
{
	jsm->lpcd.started = jsm->now;
	if (jsm->part->plus && (jsm->reg[R_LPCD_Q] & LPCD_IRQ_CLEAR))
		jsm_violation(jsm, "LPCD starts with LPCD_IRQ_Clr set, which upsets a plus part");
	if (jsm->params.instant && is_detecting(jsm) && jsm->power == JSM_ON)
		begin_pulse(jsm, 0);
}

static void underflow(struct jsm *jsm)
{
	u8 control = jsm->reg[R_T4_CONTROL];

	jsm->reg[R_IRQ1] |= IRQ1_T4;
	jsm->lpcd.running = control & TIMER_RESTART;
	wind_up(jsm);
	if (!is_detecting(jsm)) {
		if ((control & T4_AUTO_WAKE) && !jsm->params.hang)
			jsm_set_standby(jsm, false);
	} else if (jsm->lpcd.pulse_end == SIM_NEVER) {
		begin_pulse(jsm, sim_cycles(jsm_timer_period(jsm, PULSE_TIMER)));
	}
}

u64 jsm_lpcd_next(const struct jsm *jsm)
{
	return min_t(u64, jsm->lpcd.pulse_end, jsm->lpcd.running ? jsm->lpcd.underflow : SIM_NEVER);
}

void jsm_lpcd_step(struct jsm *jsm)
{
	if (jsm->lpcd.pulse_end <= jsm->now)
		end_pulse(jsm);
	else
		underflow(jsm);
}

/*
 * Even when nobody awaits timer 4, it gets an alarm 100 ms after its next underflow. That limits
 * the number of underflows that jsm_catch_up() has to play at once.
 */
u64 jsm_lpcd_alarm(const struct jsm *jsm)
{
	u64 when = jsm_lpcd_next(jsm);

	if (when == SIM_NEVER || is_detecting(jsm) || jsm->power == JSM_STANDBY ||
	    (jsm->reg[R_IRQ1_EN] & ~jsm->reg[R_IRQ1] & IRQ1_T4))
		return when;
	return when + 100 * SIM_MS;
}

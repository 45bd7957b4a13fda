// SPDX-License-Identifier: GPL-2.0-only
/* The JSM66302's passage of time, its power states and its resets. */
#include "jsm.h"

#define PDOWN_RESET_NS	(10 * SIM_US)

void jsm_violation(struct jsm *jsm, const char *fmt, ...)
{
	char text[160];
	va_list args;

	if (jsm->browned_out)
		return;
	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	sim_violation(jsm->chip.world, "%s: %s", jsm->chip.type->name, text);
}

static bool drivers_radiate(const struct jsm *jsm)
{
	u8 mode = jsm->reg[R_DRV_MODE];

	/* Driven in phase, the two ends of the antenna cancel. */
	if (!(mode & DRV_TX1_INVERT) == !(mode & DRV_TX2_INVERT))
		return false;
	return (mode & DRV_TX_EN) && (mode & DRV_CLOCK_MODE) &&
	       !(jsm->reg[R_COMMAND] & COMMAND_MODEM_OFF) && !jsm->params.antenna_open;
}

void jsm_update_field(struct jsm *jsm)
{
	bool clocked = jsm->power == JSM_ON || jsm->lpcd.pulse_end != SIM_NEVER;
	bool field = clocked && drivers_radiate(jsm);

	if (field == jsm->field)
		return;
	jsm->field = field;
	sim_air_set_field(jsm->chip.air, field);
}

/* Clears all the state that does not survive without the core's supply. */
static void lose_state(struct jsm *jsm, enum jsm_power power)
{
	jsm_command_stop(jsm);
	memset(jsm->reg, 0, sizeof(jsm->reg));
	memset(jsm->timers, 0, sizeof(jsm->timers));
	memset(&jsm->authent, 0, sizeof(jsm->authent));
	jsm->fifo.len = 0;
	jsm->lpcd = (struct jsm_lpcd){ .pulse_end = SIM_NEVER };
	jsm->sam_due = SIM_NEVER;
	jsm->ready = SIM_NEVER;
	jsm->power = power;
}

static void start_up(struct jsm *jsm, enum jsm_hang cures)
{
	lose_state(jsm, JSM_STARTING);
	jsm->ready = jsm->now + (jsm->params.instant ? 0 : jsm->params.start_us * SIM_US);
	jsm->params.resets++;
	jsm->browned_out = false;
	if (jsm->params.hang <= cures)
		jsm->params.hang = JSM_WELL;
	if (cures != JSM_HUNG_UNTIL_SOFT_RESET)
		jsm_port_detect(jsm);
}

void jsm_soft_reset(struct jsm *jsm)
{
	start_up(jsm, JSM_HUNG_UNTIL_SOFT_RESET);
}

static void become_ready(struct jsm *jsm)
{
	bool from_reset = jsm->power == JSM_STARTING;
	u8 address;

	jsm->ready = SIM_NEVER;
	jsm->power = JSM_ON;
	if (!from_reset) {
		jsm->reg[R_COMMAND] &= ~COMMAND_STANDBY;
		return;
	}
	for (address = 0; address < R_COUNT; address++)
		jsm_load_register(jsm, address, jsm->eeprom[EE_RESET_IMAGE + address]);
	jsm_set_standby(jsm, jsm->eeprom[EE_RESET_IMAGE + R_COMMAND] & COMMAND_STANDBY);
}

void jsm_set_standby(struct jsm *jsm, bool standby)
{
	if (standby) {
		jsm->reg[R_COMMAND] |= COMMAND_STANDBY;
		jsm->power = JSM_STANDBY;
		jsm->ready = SIM_NEVER;
	} else if (jsm->power == JSM_STANDBY) {
		jsm->power = JSM_WAKING;
		jsm->ready = jsm->now + (jsm->params.instant ? 0 : jsm->params.wake_us * SIM_US);
	}
}

/* Play the earliest event that is due by @until. */
static bool step(struct jsm *jsm, u64 until)
{
	static void (*const play[])(struct jsm *jsm) = {
		become_ready, jsm_command_step, jsm_tx_step, jsm_rx_step, jsm_lpcd_step,
		jsm_sam_step,
	};
	const u64 times[] = {
		jsm->ready, jsm->command.due, jsm->tx.due, jsm_rx_next(jsm), jsm_lpcd_next(jsm),
		jsm->sam_due,
	};
	unsigned int first = sim_earliest(times, ARRAY_SIZE(times));

	if (times[first] > until)
		return false;

	jsm->now = max_t(u64, jsm->now, times[first]);
	/*
	 * The receiver has an event for every byte, so the timers are not advanced for each. It
	 * needs them only in order to stop them, and jsm_timers_rx_began() advances them then.
	 */
	if (play[first] != jsm_rx_step)
		jsm_timers_advance(jsm);
	play[first](jsm);
	jsm_latch_levels(jsm);
	return true;
}

struct jsm *jsm_catch_up(struct sim_chip *chip)
{
	struct jsm *jsm = to_jsm(chip);

	jsm_rx_refresh(jsm);
	while (step(jsm, chip->world->now))
		;
	jsm->now = chip->world->now;
	jsm_timers_advance(jsm);
	return jsm;
}

static void set_alarm(struct jsm *jsm)
{
	const u64 times[] = {
		jsm->ready, jsm->sam_due, jsm->command.due, jsm_tx_alarm(jsm), jsm_rx_alarm(jsm),
		jsm_lpcd_alarm(jsm), jsm_timers_alarm(jsm),
	};

	sim_alarm_set(&jsm->alarm, times, ARRAY_SIZE(times));
}

void jsm_settle(struct jsm *jsm)
{
	jsm_catch_up(&jsm->chip);
	jsm_latch_levels(jsm);
	jsm_update_field(jsm);
	jsm_drive_pins(jsm);
	jsm->params.power = jsm->power;
	set_alarm(jsm);
}

static void alarm_expired(struct sim_timer *timer)
{
	jsm_settle(container_of(timer, struct jsm, alarm));
}

void jsm_supply(struct sim_chip *chip, bool on)
{
	struct jsm *jsm = jsm_catch_up(chip);

	if (!on) {
		lose_state(jsm, JSM_OFF);
		jsm->supply_lost = jsm->now;
		jsm->params.hang = JSM_WELL;
	} else if (jsm->wires_high & BIT(JSM_PIN_PDOWN)) {
		jsm->power = JSM_POWER_DOWN;
	} else {
		start_up(jsm, JSM_HUNG_UNTIL_PDOWN);
		jsm->browned_out = jsm->supply_lost == jsm->now;
	}
	jsm_settle(jsm);
}

static void pdown_changed(struct jsm *jsm, bool high)
{
	if (high)
		jsm->pdown_rose = jsm->now;
	if (jsm->power == JSM_OFF)
		return;
	if (high) {
		lose_state(jsm, JSM_POWER_DOWN);
		return;
	}
	if (jsm->now - jsm->pdown_rose < PDOWN_RESET_NS)
		jsm_violation(jsm, "PDOWN was high for less than 10 us (datasheet 6.9.4)");
	start_up(jsm, JSM_HUNG_UNTIL_PDOWN);
}

void jsm_set_pin(struct sim_chip *chip, unsigned int pin, enum sim_level level)
{
	struct jsm *jsm = jsm_catch_up(chip);
	bool high = level == SIM_HIGH;

	if (high == !!(jsm->wires_high & BIT(pin)))
		return;
	jsm->wires_high ^= BIT(pin);
	if (pin == JSM_PIN_PDOWN)
		pdown_changed(jsm, high);
	jsm_settle(jsm);
}

int jsm_create(struct sim_chip *chip)
{
	struct jsm *jsm = to_jsm(chip);

	jsm->part = chip->type->variant;
	jsm->now = chip->world->now;
	jsm->supply_lost = SIM_NEVER;
	sim_timer_init(&jsm->alarm, chip->world, alarm_expired);
	jsm_port_init(jsm);
	jsm_eeprom_format(jsm);
	lose_state(jsm, JSM_OFF);
	jsm_drive_pins(jsm);
	return 0;
}

void jsm_destroy(struct sim_chip *chip)
{
	struct jsm *jsm = to_jsm(chip);

	sim_timer_stop(&jsm->alarm);
	sim_timer_stop(&jsm->port.uart_timer);
}

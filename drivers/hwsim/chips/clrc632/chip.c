// SPDX-License-Identifier: GPL-2.0-only
/* The CL RC632's passage of time, its power states and its output pins. */
#include "rc632.h"

#define RSTPD_DELAY_NS		(20 * SIM_US)
#define POWER_DOWN_CYCLES	512
#define STANDBY_CYCLES		4
#define Q_CALIBRATION_CYCLES	65

void rc632_violation(struct rc632 *rc, const char *fmt, ...)
{
	char text[160];
	va_list args;

	rc->params.warnings += rc->params.lenient;
	if (rc->browned_out || rc->params.lenient)
		return;
	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	sim_violation(rc->chip.world, "%s: %s", rc->chip.type->name, text);
}

void rc632_calibrate_q(struct rc632 *rc)
{
	rc->q_calibrated = rc->now + sim_cycles(Q_CALIBRATION_CYCLES);
}

static void q_clock_found(struct rc632 *rc)
{
	rc->q_calibrated = SIM_NEVER;
	rc->reg[R_CLOCK_Q] = (rc->reg[R_CLOCK_Q] & Q_MANUAL) | rc->params.q_delay;
	rc->params.q_calibrations++;
}

/* The reset values of datasheet 5.2. */
static void reset(struct rc632 *rc, enum rc632_power power)
{
	memset(rc->reg, 0, sizeof(rc->reg));
	rc632_command_stop(rc);
	rc->reg[R_PAGE] = PAGE_USE;
	rc->reg[R_COMMAND] = CMD_START_UP;
	rc->reg[R_SECONDARY_STATUS] = STATUS_E2_READY | STATUS_CRC_READY;
	rc->reg[R_ERROR] = ERR_KEY;
	rc->reg[R_WATER_LEVEL] = 8;
	rc->reg[R_IRQ_PIN] = IRQ_PIN_INVERT;
	memset(&rc->authent, 0, sizeof(rc->authent));
	rc->challenged = false;
	rc->fifo.len = 0;
	rc->timer.running = false;
	rc->tx.slot_end = SIM_NEVER;
	rc->q_calibrated = SIM_NEVER;
	rc->ready = SIM_NEVER;
	rc->interface_detected = rc->chip.board->variant == RC632_SPI;
	rc->power = power;
}

static void start_up(struct rc632 *rc, u64 delay)
{
	reset(rc, RC632_STARTING);
	/* The chip is mute until its crystal runs, and only then does Command read 3F. */
	rc->pins_alive = rc->now + delay + rc->params.oscillator_us * SIM_US;
	rc->ready = rc->pins_alive + rc->params.start_us * SIM_US;
	rc->browned_out = false;
	rc->params.resets++;
	if (rc->params.hang != RC632_MUTE_UNTIL_POWER_OFF)
		rc->params.hang = RC632_WELL;
}

static void become_ready(struct rc632 *rc)
{
	if (rc->power == RC632_STARTING) {
		rc632_load_registers(rc, EE_START_UP);
		rc->reg[R_COMMAND] = CMD_IDLE;
		q_clock_found(rc);
	}
	rc->reg[R_CONTROL] &= ~(CONTROL_STANDBY | CONTROL_POWER_DOWN);
	rc->ready = SIM_NEVER;
	rc->power = RC632_ON;
}

/*
 * Setting StandBy or PowerDown in @control puts the chip to sleep at once. When the host clears
 * them, they still read as set until the chip is awake again.
 */
void rc632_sleep(struct rc632 *rc, u8 control)
{
	control &= CONTROL_STANDBY | CONTROL_POWER_DOWN;
	rc->reg[R_CONTROL] |= control;
	if (control) {
		rc->ready = SIM_NEVER;
		rc->power = rc->reg[R_CONTROL] & CONTROL_POWER_DOWN ? RC632_SOFT_POWER_DOWN :
								      RC632_STANDBY;
	} else if (rc->power == RC632_STANDBY && rc->ready == SIM_NEVER) {
		rc->ready = rc->now + sim_cycles(STANDBY_CYCLES);
	} else if (rc->power == RC632_SOFT_POWER_DOWN && rc->ready == SIM_NEVER) {
		rc->ready = rc->now + rc->params.oscillator_us * SIM_US +
			    sim_cycles(POWER_DOWN_CYCLES);
	}
}

static void latch_alerts(struct rc632 *rc)
{
	if (rc->power >= RC632_ON)
		rc->reg[R_IRQ] |= rc632_alerts(rc);
}

struct rc632 *rc632_catch_up(struct sim_chip *chip)
{
	static void (*const play[])(struct rc632 *rc) = {
		become_ready, q_clock_found, rc632_command_step, rc632_tx_step, rc632_rx_step,
		rc632_slot_step,
	};
	struct rc632 *rc = to_rc632(chip);

	rc632_rx_refresh(rc);
	for (;;) {
		const u64 times[] = {
			rc->ready, rc->q_calibrated, rc->command.due, rc->tx.due, rc632_rx_next(rc),
			rc->tx.slot_end,
		};
		unsigned int first = sim_earliest(times, ARRAY_SIZE(times));

		rc->now = max_t(u64, rc->now, min_t(u64, times[first], chip->world->now));
		rc632_timer_advance(rc);
		if (times[first] > chip->world->now)
			return rc;
		play[first](rc);
		latch_alerts(rc);
	}
}

static enum sim_level irq_level(const struct rc632 *rc)
{
	bool active = rc->reg[R_IRQ] & rc->reg[R_IRQ_EN];

	if (active == !!(rc->reg[R_IRQ_PIN] & IRQ_PIN_INVERT))
		return SIM_LOW;
	return rc->reg[R_IRQ_PIN] & IRQ_PIN_PUSH_PULL ? SIM_HIGH : SIM_FLOATING;
}

/* Signals on MFOUT are not modelled edge by edge, so the pin shows the signal's idle level. */
static enum sim_level mfout_level(const struct rc632 *rc)
{
	u8 select = rc->reg[R_MFOUT] & MFOUT_SELECT;

	if (rc->reg[R_TEST_DIGITAL] & TEST_TO_MFOUT)
		return SIM_LOW;
	return select == MFOUT_HIGH || select == MFOUT_ENVELOPE ? SIM_HIGH : SIM_LOW;
}

static void show_state(struct rc632 *rc)
{
	enum sim_level mfout = mfout_level(rc);
	bool field = rc->params.active_antenna ? mfout == SIM_HIGH :
						 rc->power == RC632_ON && rc632_radiates(rc);

	if (field != rc->field) {
		rc->field = field;
		sim_air_set_field(rc->chip.air, field);
	}
	sim_chip_drive(&rc->chip, RC632_PIN_IRQ, irq_level(rc));
	sim_chip_drive(&rc->chip, RC632_PIN_MFOUT, mfout);
	rc->params.power = rc->power;
	rc->params.mfout = rc->reg[R_MFOUT] & MFOUT_SELECT;
	rc->params.test_analog = rc->reg[R_TEST_ANALOG];
	rc->params.test_digital = rc->reg[R_TEST_DIGITAL];
}

static void set_alarm(struct rc632 *rc)
{
	const u64 times[] = {
		rc->ready, rc->command.due, rc632_tx_alarm(rc), rc632_rx_alarm(rc),
		rc632_slot_alarm(rc), rc632_timer_alarm(rc),
	};

	sim_alarm_set(&rc->alarm, times, ARRAY_SIZE(times));
}

void rc632_settle(struct rc632 *rc)
{
	rc632_catch_up(&rc->chip);
	latch_alerts(rc);
	show_state(rc);
	set_alarm(rc);
}

static void alarm_expired(struct sim_timer *timer)
{
	rc632_settle(container_of(timer, struct rc632, alarm));
}

void rc632_supply(struct sim_chip *chip, bool on)
{
	struct rc632 *rc = rc632_catch_up(chip);

	if (!on) {
		reset(rc, RC632_OFF);
		rc->supply_lost = rc->now;
		rc->params.hang = RC632_WELL;
	} else if (rc->rstpd) {
		rc->power = RC632_HARD_POWER_DOWN;
	} else {
		start_up(rc, 0);
		rc->browned_out = rc->supply_lost == rc->now;
	}
	rc632_settle(rc);
}

void rc632_set_pin(struct sim_chip *chip, unsigned int pin, enum sim_level level)
{
	struct rc632 *rc = rc632_catch_up(chip);
	bool high = level == SIM_HIGH;

	if (pin != RC632_PIN_RSTPD || rc->rstpd == high)
		return;
	rc->rstpd = high;
	if (rc->rstpd)
		rc->rstpd_rose = rc->now;
	if (rc->power == RC632_OFF)
		return;

	if (rc->rstpd) {
		rc->params.parked_high += rc->reg[R_TX_CONTROL] & 1;
		reset(rc, RC632_HARD_POWER_DOWN);
	} else {
		if (rc->now - rc->rstpd_rose < RSTPD_DELAY_NS)
			rc632_violation(rc, "RSTPD was high for under 20 us (datasheet 22.4.1)");
		start_up(rc, RSTPD_DELAY_NS);
	}
	rc632_settle(rc);
}

int rc632_create(struct sim_chip *chip)
{
	struct rc632 *rc = to_rc632(chip);

	rc->part = chip->type->variant;
	rc->now = chip->world->now;
	rc->supply_lost = SIM_NEVER;
	sim_timer_init(&rc->alarm, chip->world, alarm_expired);
	rc632_eeprom_format(rc);
	reset(rc, RC632_OFF);
	show_state(rc);
	return 0;
}

void rc632_destroy(struct sim_chip *chip)
{
	sim_timer_stop(&to_rc632(chip)->alarm);
}

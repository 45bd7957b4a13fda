// SPDX-License-Identifier: GPL-2.0-only
/* Start-up, the sleep modes, and the set-up that follows a reset. */

#include <linux/delay.h>

#include "clrc632.h"

/* RSTPD takes up to 20 us to act; datasheet 22.4.1. */
#define RC632_RSTPD_US		100
/* The datasheet gives the crystal no start-up time. This is what shipping firmware waits. */
#define RC632_OSCILLATOR_US	5000
#define RC632_STARTUP_POLL_US	500
#define RC632_STARTUP_MS	100
#define RC632_WAKE_POLL_US	100
/* 65 clocks; datasheet 14.3.1. */
#define RC632_CALIBRATION_US	5

/*
 * Philips' library waits to see Command read 3Fh and then 00h. But 3Fh lasts for just 47 us,
 * and until its crystal runs the chip may read 00h everywhere. So the sign of life is any bit in
 * SecondaryStatus or Page, which are read first. A chip that no reset has reached may be on
 * another page, where address 1 is not Command.
 */
static bool clrc632_started(const struct clrc632 *rc)
{
	u8 page = rc->startup.page;

	if (page > RC632_PAGE_USE && page <= (RC632_PAGE_USE | RC632_PAGE_LAST))
		return true;
	return (rc->startup.secondary || page) &&
	       (rc->startup.command & RC632_COMMAND_CODE) != RC632_CMD_START_UP;
}

/* Nothing may be written to the chip until its start-up is over; datasheet 18.3.2. */
static int clrc632_await_startup(struct clrc632 *rc)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), RC632_STARTUP_MS);

	usleep_range(RC632_OSCILLATOR_US, RC632_OSCILLATOR_US + RC632_STARTUP_POLL_US);
	rc->page = 0;
	for (;;) {
		bool late = ktime_after(ktime_get(), deadline);

		clrc632_get(rc, RC632_SECONDARY, &rc->startup.secondary, 1);
		clrc632_get(rc, RC632_PAGE, &rc->startup.page, 1);
		clrc632_get(rc, RC632_COMMAND, &rc->startup.command, 1);
		if (!clrc632_commit(rc) && clrc632_started(rc))
			return 0;
		if (late)
			return -EIO;
		usleep_range(RC632_STARTUP_POLL_US, 2 * RC632_STARTUP_POLL_US);
	}
}

/* Datasheet 11.4. Paging is on after a reset, on SPI too. */
static int clrc632_detect_interface(struct clrc632 *rc)
{
	clrc632_put(rc, RC632_PAGE, RC632_PAGE_USE);
	clrc632_get(rc, RC632_PAGE, &rc->startup.page, 1);
	clrc632_get(rc, RC632_COMMAND, &rc->startup.command, 1);
	if (clrc632_commit(rc) || rc->startup.command & RC632_COMMAND_DETECT_BUSY)
		return -EIO;

	if (!rc->paged)
		clrc632_put(rc, RC632_PAGE, 0);
	return 0;
}

/* The sleep bits clear once the clock is back, and no command ends a running WriteE2. */
static bool clrc632_ready(struct clrc632 *rc)
{
	return !(rc->status.control & (RC632_CONTROL_STANDBY | RC632_CONTROL_POWER_DOWN)) &&
	       rc->status.secondary & RC632_SECONDARY_E2_READY;
}

static int clrc632_wake(struct clrc632 *rc)
{
	clrc632_control(rc, 0);
	return clrc632_await(rc, clrc632_ready, RC632_WAKE_POLL_US);
}

int clrc632_check(struct nfcfe_chip *chip)
{
	struct clrc632 *rc = to_clrc632(chip);
	u8 tx_control;

	clrc632_get(rc, RC632_TX_CONTROL, &tx_control, 1);
	if (clrc632_commit_checked(rc) || tx_control != rc->regs.shadow[RC632_TX_CONTROL])
		return -EIO;
	return 0;
}

/*
 * Calibrate the Q-clock; datasheet 14.3.1. Every write to its register also
 * sets the delay. So the write that lets the chip calibrate after each reply
 * carries the delay that was just found.
 */
int clrc632_calibrate(struct clrc632 *rc)
{
	u8 found;

	clrc632_put(rc, RC632_CLOCK_Q, 0);
	clrc632_put(rc, RC632_CLOCK_Q, RC632_CLOCK_Q_MANUAL);
	if (clrc632_commit(rc))
		return -EIO;
	udelay(RC632_CALIBRATION_US);

	clrc632_get(rc, RC632_CLOCK_Q, &found, 1);
	if (clrc632_commit_checked(rc))
		return -EIO;
	clrc632_put(rc, RC632_CLOCK_Q, rc->q_fixed ? RC632_CLOCK_Q_MANUAL | rc->q_delay :
						     found & RC632_CLOCK_Q_DELAY);
	return clrc632_commit(rc);
}

/* Registers 10h to 2Fh come from an E2PROM file that anyone may have changed: set them all. */
static void clrc632_set_registers(struct clrc632 *rc)
{
	clrc632_put(rc, RC632_COMMAND, RC632_CMD_IDLE);
	clrc632_select_default(rc);
	clrc632_set_slot_period(rc, 0);
	clrc632_set(rc, RC632_BIT_FRAMING, 0);
	clrc632_set(rc, RC632_WATER_LEVEL, RC632_FIFO_WATER);
	clrc632_set(rc, RC632_TIMER_CLOCK, 0);
	clrc632_set(rc, RC632_TIMER_CONTROL, 0);
	clrc632_set(rc, RC632_TIMER_RELOAD, 0);
	clrc632_set(rc, RC632_IRQ_PIN, rc->irq_pin);
	/* As shipped; datasheet 6.3.2. */
	clrc632_set(rc, RC632_PRESET_27, 0);
	clrc632_set(rc, RC632_PRESET_2E, 0);
	clrc632_set(rc, RC632_PRESET_2F, 0);
	clrc632_set(rc, RC632_TEST_ANALOG, rc->test_analog);
	clrc632_set(rc, RC632_TEST_DIGITAL, rc->test_digital);
	clrc632_tidy(rc);
}

/* The chip has just been reset, or is in whatever state it was left: there is no soft reset. */
static int clrc632_set_up(struct nfcfe_chip *chip)
{
	struct clrc632 *rc = to_clrc632(chip);
	int ret;

	nfcfe_reg_forget(&rc->regs);
	rc->field = false;
	rc->crypto1 = false;
	ret = clrc632_await_startup(rc) ?: clrc632_detect_interface(rc);
	if (ret)
		return ret;

	clrc632_put(rc, RC632_IRQ_EN, RC632_IRQ_ALL);
	rc->sources = 0;
	clrc632_set_sources(rc, 0);
	ret = clrc632_wake(rc);
	if (ret)
		return ret;

	/* Reading the product information also shows that commands run. */
	clrc632_set_registers(rc);
	return clrc632_check(&rc->chip) ?: clrc632_calibrate(rc) ?:
	       clrc632_e2_read(rc, 0, rc->product, sizeof(rc->product));
}

/*
 * Switch the field off, since TX1 would stay high during the reset if it was enabled
 * (datasheet 10.1). An error is ignored, because a chip that has failed may not obey.
 */
static void clrc632_before_pin(struct nfcfe_chip *chip)
{
	if (to_clrc632(chip)->field)
		clrc632_set_field(chip, false);
}

static int clrc632_sleep(struct clrc632 *rc, u8 mode)
{
	clrc632_control(rc, mode);
	return clrc632_commit(rc);
}

static int clrc632_standby(struct nfcfe_chip *chip)
{
	return clrc632_sleep(to_clrc632(chip), RC632_CONTROL_STANDBY);
}

/*
 * The registers can be read in standby, so check that the set-up is still there
 * before writing Control to wake the chip.
 */
static int clrc632_leave_standby(struct nfcfe_chip *chip)
{
	return clrc632_commit_checked(to_clrc632(chip)) ?: clrc632_wake(to_clrc632(chip));
}

static void clrc632_park(struct nfcfe_chip *chip)
{
	if (to_clrc632(chip)->power.state != NFCFE_POWER_OFF)
		clrc632_sleep(to_clrc632(chip), RC632_CONTROL_POWER_DOWN);
}

int clrc632_set_power(struct nfcfe_chip *chip, enum nfcfe_power power)
{
	return nfcfe_sequencer_set_power(&to_clrc632(chip)->power, power);
}

int clrc632_reset(struct nfcfe_chip *chip, enum nfcfe_reset how)
{
	return nfcfe_sequencer_reset(&to_clrc632(chip)->power, how);
}

static const struct nfcfe_sequence clrc632_sequence = {
	.supplies = { "dvdd", "avdd", "tvdd" },
	.pin = "reset",
	.pin_us = RC632_RSTPD_US,
	.start = clrc632_set_up,
	.soft_reset = clrc632_set_up,
	.standby = clrc632_standby,
	.wake = clrc632_leave_standby,
	.park = clrc632_park,
	.before_pin = clrc632_before_pin,
};

int clrc632_power_init(struct clrc632 *rc)
{
	return devm_nfcfe_sequencer_init(&rc->power, &rc->service, &clrc632_sequence);
}

// SPDX-License-Identifier: GPL-2.0-only
/* Start-up, standby, the soft reset, and the set-up that follows them. */

#include <linux/delay.h>

#include "jsm66302.h"

/* As in NXP's Reader Library; datasheet 6.9.4 asks for only 10 us. */
#define JSM_PDOWN_US		2000
/* The datasheet gives no start-up time. Boards take about 2.5 ms. */
#define JSM_STARTUP_US		3000
#define JSM_WAKE_US		500
#define JSM_READY_POLL_US	500
#define JSM_READY_TIMEOUT_MS	100

static bool jsm66302_known_version(u8 version)
{
	return version == JSM_VERSION_02 || version == JSM_VERSION_03;
}

/* Wait until the chip answers with none of @busy in its Command register. */
static int jsm66302_await(struct jsm66302 *jsm, unsigned int first_us, u8 busy)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), JSM_READY_TIMEOUT_MS);
	bool late;
	u8 command;

	usleep_range(first_us, first_us + JSM_READY_POLL_US);
	for (;;) {
		late = ktime_after(ktime_get(), deadline);
		jsm66302_get(jsm, JSM_COMMAND, &command, 1);
		if (!jsm66302_read(jsm, JSM_VERSION, &jsm->version, 1) &&
		    jsm66302_known_version(jsm->version) && !(command & busy))
			return 0;
		if (late)
			return -EIO;
		usleep_range(JSM_READY_POLL_US, 2 * JSM_READY_POLL_US);
	}
}

static int jsm66302_await_idle(struct jsm66302 *jsm, unsigned int first_us)
{
	return jsm66302_await(jsm, first_us, JSM_COMMAND_STANDBY | JSM_COMMAND_CODE);
}

static void jsm66302_set_fast(struct jsm66302 *jsm, bool fast)
{
	if (jsm->bus->set_fast)
		jsm->bus->set_fast(jsm, fast);
}

/*
 * Write a register and ignore any error, since the write's own effect, such as a reset or a new
 * baud rate, may swallow the acknowledgment. The caller's next reads show whether it worked.
 */
static void jsm66302_write_blindly(struct jsm66302 *jsm, u8 reg, u8 value)
{
	jsm66302_write(jsm, reg, value);
}

int jsm66302_check(struct nfcfe_chip *chip)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	u8 enable1, drv_mode;
	int ret;

	jsm66302_get(jsm, JSM_IRQ1_EN, &enable1, 1);
	ret = jsm66302_read(jsm, JSM_DRV_MODE, &drv_mode, 1);
	if (ret)
		return ret;
	return enable1 == jsm->irq1_en && drv_mode == jsm->regs.shadow[JSM_DRV_MODE] ? 0 : -EIO;
}

/* The reset values come from an EEPROM area that anyone may have changed: trust none. */
static int jsm66302_set_up(struct jsm66302 *jsm)
{
	nfcfe_reg_forget(&jsm->regs);
	jsm->field = false;
	jsm->crypto1 = false;
	jsm->guarded_us = 0;

	if (jsm->bus->set_fast) {
		jsm66302_write_blindly(jsm, JSM_SERIAL_SPEED, jsm->serial_speed);
		jsm66302_set_fast(jsm, true);
	}

	jsm66302_set_analog(jsm);
	jsm66302_put(jsm, JSM_COMMAND, JSM_CMD_IDLE);
	jsm66302_set(jsm, JSM_WATER_LEVEL, JSM_FIFO_WATER & 0xff);
	jsm66302_put(jsm, JSM_T4_CONTROL, JSM_T4_START_STOP);
	jsm66302_set(jsm, JSM_PLL_CTRL, jsm->pll_ctrl);
	jsm66302_set(jsm, JSM_PLL_DIV_OUT, jsm->pll_div);
	jsm66302_put(jsm, JSM_LPCD_RESULT_Q, JSM_LPCD_IRQ_CLEAR);
	jsm66302_set(jsm, JSM_PAD_OUT, jsm->pad_out);
	jsm66302_set(jsm, JSM_PAD_EN, jsm->pad_en);
	jsm66302_set(jsm, JSM_SIG_OUT, jsm->sig_out);
	jsm66302_tidy(jsm);
	jsm66302_set_sources(jsm, JSM_IRQ0_DEFAULT);
	jsm66302_set(jsm, JSM_IRQ1_EN, jsm->irq1_en);
	return jsm66302_check(&jsm->chip);
}

static int jsm66302_leave_standby(struct jsm66302 *jsm)
{
	if (jsm->bus->wake)
		jsm->bus->wake(jsm);
	else
		jsm66302_write_blindly(jsm, JSM_COMMAND, JSM_CMD_IDLE);
	return jsm66302_await_idle(jsm, JSM_WAKE_US);
}

static int jsm66302_soft_reset(struct jsm66302 *jsm)
{
	jsm66302_write_blindly(jsm, JSM_COMMAND, JSM_CMD_SOFT_RESET);
	jsm66302_set_fast(jsm, false);
	return jsm66302_await_idle(jsm, JSM_STARTUP_US);
}

/* With no PDOWN the chip may be starting, in standby, or as an earlier kernel left it. */
static int jsm66302_find(struct jsm66302 *jsm)
{
	u8 command = JSM_COMMAND_STANDBY;

	if (!jsm66302_await(jsm, JSM_STARTUP_US, 0))
		jsm66302_read(jsm, JSM_COMMAND, &command, 1);
	if (command & JSM_COMMAND_STANDBY && jsm66302_leave_standby(jsm))
		jsm66302_set_fast(jsm, true);
	return jsm66302_soft_reset(jsm);
}

static int jsm66302_start(struct nfcfe_chip *chip)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	int ret;

	jsm66302_set_fast(jsm, false);
	ret = jsm->power.pin ? jsm66302_await_idle(jsm, JSM_STARTUP_US) : jsm66302_find(jsm);
	return ret ?: jsm66302_set_up(jsm);
}

static int jsm66302_restart(struct nfcfe_chip *chip)
{
	return jsm66302_soft_reset(to_jsm66302(chip)) ?: jsm66302_set_up(to_jsm66302(chip));
}

static int jsm66302_standby(struct nfcfe_chip *chip)
{
	return jsm66302_write(to_jsm66302(chip), JSM_COMMAND, JSM_COMMAND_STANDBY);
}

static int jsm66302_rouse(struct jsm66302 *jsm)
{
	return jsm->power.state == NFCFE_POWER_STANDBY ? jsm66302_leave_standby(jsm) : 0;
}

static int jsm66302_wake(struct nfcfe_chip *chip)
{
	return jsm66302_rouse(to_jsm66302(chip)) ?: jsm66302_check(chip);
}

/* The soft reset releases the chip's output pins and returns the UART to 115200 baud. */
static void jsm66302_park(struct nfcfe_chip *chip)
{
	if (!jsm66302_rouse(to_jsm66302(chip)) && !jsm66302_soft_reset(to_jsm66302(chip)))
		jsm66302_standby(chip);
}

int jsm66302_set_power(struct nfcfe_chip *chip, enum nfcfe_power power)
{
	return nfcfe_sequencer_set_power(&to_jsm66302(chip)->power, power);
}

int jsm66302_reset(struct nfcfe_chip *chip, enum nfcfe_reset how)
{
	return nfcfe_sequencer_reset(&to_jsm66302(chip)->power, how);
}

static const struct nfcfe_sequence jsm66302_sequence = {
	.supplies = { "vdd", "pvdd", "tvdd" },
	.pin = "powerdown",
	.pin_us = JSM_PDOWN_US,
	.start = jsm66302_start,
	.soft_reset = jsm66302_restart,
	.standby = jsm66302_standby,
	.wake = jsm66302_wake,
	.park = jsm66302_park,
};

int jsm66302_power_init(struct jsm66302 *jsm)
{
	return devm_nfcfe_sequencer_init(&jsm->power, &jsm->service, &jsm66302_sequence);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The timers, the status, and the commands that do not use the air. */

#include <linux/bitfield.h>
#include <linux/delay.h>

#include "jsm66302.h"

/* The datasheet gives no time for any command; an EEPROM write is the longest. */
#define JSM_COMMAND_TIMEOUT_MS	100
#define JSM_COMMAND_POLL_MIN_US	20U
#define JSM_COMMAND_POLL_MAX_US	1000U

void jsm66302_set_timer(struct jsm66302 *jsm, u8 reg, u8 control, u16 reload)
{
	jsm66302_set(jsm, reg, control);
	jsm66302_set(jsm, reg + 1, reload >> 8);
	jsm66302_set(jsm, reg + 2, reload & 0xff);
}

/* Choose the flags of IRQ0 that raise the pin. */
void jsm66302_set_sources(struct jsm66302 *jsm, u8 irq0)
{
	jsm66302_set(jsm, JSM_IRQ0_EN, (jsm->service.active_low ? JSM_IRQ0_EN_INVERT : 0) | irq0);
}

void jsm66302_flush(struct jsm66302 *jsm)
{
	jsm66302_put(jsm, JSM_FIFO_CONTROL, JSM_FIFO_CONTROL_FLUSH |
		     FIELD_PREP(JSM_FIFO_CONTROL_WATER_HI, JSM_FIFO_WATER >> 8));
}

/* Empty the FIFO and clear the flags, as the next operation expects. */
void jsm66302_tidy(struct jsm66302 *jsm)
{
	jsm66302_flush(jsm);
	jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_ALL);
	jsm66302_put(jsm, JSM_IRQ1, JSM_IRQ1_ALL);
}

int jsm66302_write(struct jsm66302 *jsm, u8 reg, u8 value)
{
	jsm66302_put(jsm, reg, value);
	return jsm66302_commit(jsm);
}

int jsm66302_read(struct jsm66302 *jsm, u8 reg, u8 *buf, unsigned int len)
{
	jsm66302_get(jsm, reg, buf, len);
	return jsm66302_commit(jsm);
}

/* Besides a bus error, this fails if the chip was reset unnoticed or the bus reads nonsense. */
int jsm66302_read_status(struct jsm66302 *jsm, struct jsm66302_status *status)
{
	u8 *regs = (u8 *)status;
	unsigned int flags_len = offsetof(struct jsm66302_status, fifo_control);
	int ret;

	jsm66302_get(jsm, JSM_IRQ0, regs, flags_len);
	ret = jsm66302_read(jsm, JSM_FIFO_CONTROL, regs + flags_len, sizeof(*status) - flags_len);
	if (ret)
		return ret;
	return status->irq1_en == jsm->irq1_en ? 0 : -EIO;
}

static bool jsm66302_uses_eeprom(u8 command)
{
	return command != JSM_CMD_LOAD_KEY && command != JSM_CMD_READ_RNR;
}

/*
 * Run a command that does not use the air, and poll for its end. Most such commands
 * are over within a bus message or two, so waiting for an interrupt would be slower.
 */
static int jsm66302_poll_command(struct jsm66302 *jsm, u8 command, const u8 *args,
				 unsigned int len, struct jsm66302_status *status)
{
	unsigned int pause_us = JSM_COMMAND_POLL_MIN_US;
	ktime_t deadline;
	int ret;

	jsm66302_set_sources(jsm, 0);
	jsm66302_put_fifo(jsm, args, len);
	jsm66302_put(jsm, JSM_COMMAND, command);
	deadline = ktime_add_ms(ktime_get(), JSM_COMMAND_TIMEOUT_MS);
	for (;;) {
		bool late = ktime_after(ktime_get(), deadline);

		ret = jsm66302_read_status(jsm, status);
		if (ret)
			return ret;
		if (status->irq0 & JSM_IRQ0_IDLE)
			break;
		if (late)
			return -EIO;
		usleep_range(pause_us, pause_us + pause_us / 4);
		pause_us = min(2 * pause_us, JSM_COMMAND_POLL_MAX_US);
	}
	return jsm66302_uses_eeprom(command) && status->error & JSM_ERROR_EEPROM ? -EIO : 0;
}

/* Run a command that has no result. The tidying up is left queued for the caller to commit. */
int jsm66302_command(struct jsm66302 *jsm, u8 command, const u8 *args, unsigned int len)
{
	struct jsm66302_status status;
	int ret;

	ret = jsm66302_poll_command(jsm, command, args, len, &status);
	if (!ret)
		jsm66302_tidy(jsm);
	return ret;
}

int jsm66302_command_read(struct jsm66302 *jsm, u8 command, const u8 *args, unsigned int len,
			  u8 *result, unsigned int result_len)
{
	struct jsm66302_status status;
	int ret;

	ret = jsm66302_poll_command(jsm, command, args, len, &status);
	if (ret)
		return ret;
	if (jsm66302_fifo_level(&status) < result_len)
		return -EIO;

	jsm66302_get(jsm, JSM_FIFO_DATA, result, result_len);
	jsm66302_tidy(jsm);
	return jsm66302_commit(jsm);
}

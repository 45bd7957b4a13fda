// SPDX-License-Identifier: GPL-2.0-only
/* The status, the interrupt, and the commands that do not use the air. */

#include <linux/delay.h>
#include <linux/property.h>

#include "clrc632.h"

/* Programming the E2PROM takes longest: 5.8 ms for each of two blocks. */
#define RC632_AWAIT_MS		50
#define RC632_COMMAND_POLL_US	20

/*
 * Choose the flags that raise the pin. The timer's interrupt is enabled once, at set-up,
 * and never written again. As long as it reads as enabled, the chip cannot have been reset.
 */
void clrc632_set_sources(struct clrc632 *rc, u8 sources)
{
	sources |= RC632_IRQ_TIMER;
	if (rc->sources & ~sources)
		clrc632_put(rc, RC632_IRQ_EN, rc->sources & ~sources);
	if (sources & ~rc->sources)
		clrc632_put(rc, RC632_IRQ_EN, RC632_IRQ_SET | (sources & ~rc->sources));
	rc->sources = sources;
}

/*
 * Write Control, keeping the cipher's state. After a brown-out paging is on,
 * and this write lands in Command. There the flush bit alone would mean
 * WriteE2, and the next frame would go into the E2PROM. So the timer's stop bit
 * is always set, which makes the value no command at all.
 */
void clrc632_control(struct clrc632 *rc, u8 bits)
{
	clrc632_put(rc, RC632_CONTROL,
		    bits | RC632_CONTROL_STOP_TIMER | (rc->crypto1 ? RC632_CONTROL_CRYPTO1 : 0));
}

/* Empty the FIFO, stop the timer and clear the flags. */
void clrc632_clear(struct clrc632 *rc)
{
	clrc632_control(rc, RC632_CONTROL_FLUSH);
	clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_ALL);
}

/* Leave an idle chip as the next operation expects it. */
void clrc632_tidy(struct clrc632 *rc)
{
	clrc632_clear(rc);
	clrc632_set_sources(rc, RC632_IRQ_DEFAULT);
}

/* Besides a bus error, this fails if the chip was reset unnoticed or the bus reads nonsense. */
int clrc632_commit_checked(struct clrc632 *rc)
{
	u8 sources;

	clrc632_get(rc, RC632_IRQ_EN, &sources, 1);
	if (clrc632_commit(rc) || (sources & ~RC632_IRQ_SET) != rc->sources)
		return -EIO;
	return 0;
}

int clrc632_read_status(struct clrc632 *rc)
{
	struct clrc632_status *status = &rc->status;

	clrc632_get(rc, RC632_IRQ_RQ, &status->irq, 1);
	clrc632_get(rc, RC632_FIFO_LENGTH, &status->level, 1);
	clrc632_get(rc, RC632_PRIMARY, &status->primary, 1);
	clrc632_get(rc, RC632_FIFO_LENGTH, &status->level_again, 1);
	clrc632_get(rc, RC632_SECONDARY, &status->secondary, 1);
	clrc632_get(rc, RC632_CONTROL, &status->control, 1);
	clrc632_get(rc, RC632_ERROR, &status->error, 1);
	clrc632_get(rc, RC632_COLL_POS, &status->coll_pos, 1);
	clrc632_get(rc, RC632_TIMER_VALUE, &status->timer, 1);
	if (clrc632_commit_checked(rc) || status->level > RC632_FIFO_SIZE)
		return -EIO;
	return 0;
}

/*
 * Poll the status until @done holds. An abort does not end the wait, because each
 * operation that is awaited here is either short or must not be interrupted.
 */
int clrc632_await(struct clrc632 *rc, bool (*done)(struct clrc632 *rc), u32 pause_us)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), RC632_AWAIT_MS);

	for (;;) {
		bool late = ktime_after(ktime_get(), deadline);

		if (clrc632_read_status(rc))
			return -EIO;
		if (done(rc))
			return 0;
		if (late)
			return -EIO;
		usleep_range(pause_us, pause_us + pause_us / 4);
		pause_us = min_t(u32, 2 * pause_us, USEC_PER_MSEC);
	}
}

static bool clrc632_command_over(struct clrc632 *rc)
{
	return rc->status.irq & RC632_IRQ_IDLE;
}

/*
 * Run a command and poll for its end. It is over within a bus message or two, so waiting
 * for an interrupt would be slower. The caller takes the result, and then tidies up.
 */
int clrc632_command(struct clrc632 *rc, u8 command, const u8 *args, unsigned int len)
{
	clrc632_set_sources(rc, 0);
	clrc632_put_fifo(rc, args, len);
	clrc632_put(rc, RC632_COMMAND, command);
	return clrc632_await(rc, clrc632_command_over, RC632_COMMAND_POLL_US);
}

static int clrc632_service_commit(struct nfcfe_chip *chip)
{
	return clrc632_commit(to_clrc632(chip));
}

static int clrc632_service_look(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	return clrc632_read_status(to_clrc632(chip));
}

static int clrc632_service_finish(struct nfcfe_chip *chip, struct nfcfe_task *task, int result)
{
	struct clrc632 *rc = to_clrc632(chip);

	/* Neither the timer (datasheet 9.1) nor, with RxMultiple, a reply ends a command. */
	if (result || !clrc632_command_over(rc))
		clrc632_put(rc, RC632_COMMAND, RC632_CMD_IDLE);
	clrc632_tidy(rc);
	return clrc632_commit_checked(rc);
}

static const struct nfcfe_service_ops clrc632_service_ops = {
	.commit = clrc632_service_commit,
	.look = clrc632_service_look,
	.finish = clrc632_service_finish,
};

int clrc632_irq_init(struct clrc632 *rc, int irq)
{
	int ret;

	ret = devm_nfcfe_service_init(&rc->service, &rc->chip, &clrc632_service_ops, irq);
	if (ret)
		return ret;

	/* A pin that is not wired is left floating. */
	if (!rc->chip.irq || rc->service.active_low)
		rc->irq_pin = RC632_IRQ_PIN_INVERT;
	if (rc->chip.irq && !device_property_read_bool(rc->chip.dev, "drive-open-drain"))
		rc->irq_pin |= RC632_IRQ_PIN_PUSH_PULL;
	return 0;
}

static int clrc632_test_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	return clrc632_command_over(to_clrc632(chip)) ? 0 : -EINPROGRESS;
}

/* Raise a flag by hand and see whether the handler runs. */
int clrc632_irq_test(struct clrc632 *rc)
{
	struct nfcfe_task task = { .step = clrc632_test_step };

	if (!rc->chip.irq)
		return 0;

	clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_SET | RC632_IRQ_IDLE);
	return nfcfe_service_test(&rc->service, &task);
}

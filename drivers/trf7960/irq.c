// SPDX-License-Identifier: GPL-2.0-only
/*
 * Running a task: from the interrupt's thread when the IRQ pin rises, and from the
 * worker when a step is due by the clock.
 *
 * The chip is the thread's while the interrupt is enabled, and the worker's otherwise.
 * disable_irq() waits for the thread, so no lock is needed, and a worker that polls the
 * pin is not disturbed by its interrupts.
 *
 * The other chips share nfcfe_service, which reads the status at every step and polls
 * at most every 100 us. It does not suit this chip, where a read of the status can lose an
 * event, and the FIFO may have to be served within 30 us.
 */

#include <linux/interrupt.h>

#include <nfcfe/compat.h>

#include "trf7960.h"

/* After so many interrupts with the pin low, the rest of a task goes by timer alone. */
#define TRF_SPURIOUS_MAX	4
#define TRF_STORM_STEP_US	250
/* Sleeping for less costs more than it saves. */
#define TRF_SLEEP_MIN_US	20
#define TRF_CLEAR_TRIES		3

static int trf7960_irq_level(struct trf7960 *trf)
{
	int level = gpiod_get_value_cansleep(trf->irq.pin);

	return level < 0 ? -EIO : level;
}

static ktime_t trf7960_wake_at(const struct trf7960_task *task)
{
	return min(task->spin_from, task->due);
}

/* Take steps until the task is over or may sleep. Returns whether there was one to take. */
static bool trf7960_serve(struct trf7960 *trf, struct trf7960_task *task)
{
	bool stepped = false;

	while (task->result == -EINPROGRESS) {
		ktime_t now = ktime_get();
		int pin = trf7960_irq_level(trf);

		if (pin || !ktime_before(now, task->due)) {
			task->result = pin < 0 ? pin : task->step(task, pin);
			stepped = true;
		} else if (ktime_us_delta(trf7960_wake_at(task), now) >= TRF_SLEEP_MIN_US) {
			break;
		}
		cpu_relax();
	}

	return stepped;
}

static void trf7960_set_alarm(struct trf7960_irq *irq)
{
	hrtimer_start(&irq->timer, trf7960_wake_at(irq->task), HRTIMER_MODE_ABS_HARD);
}

/* This runs in hard interrupt context even on PREEMPT_RT, where a wait queue's lock sleeps. */
static enum hrtimer_restart trf7960_alarm(struct hrtimer *timer)
{
	struct trf7960_irq *irq = container_of(timer, struct trf7960_irq, timer);

	WRITE_ONCE(irq->worker_due, true);
	wake_up_process(irq->worker);

	return HRTIMER_NORESTART;
}

static irqreturn_t trf7960_irq_thread(int number, void *data)
{
	struct trf7960 *trf = data;
	struct trf7960_irq *irq = &trf->irq;
	struct trf7960_task *task = irq->task;

	if (!task)
		return IRQ_NONE;

	hrtimer_cancel(&irq->timer);
	if (!trf7960_serve(trf, task) && ++task->spurious == TRF_SPURIOUS_MAX)
		trf->counters.irq_storms++;

	if (task->result == -EINPROGRESS && task->spurious < TRF_SPURIOUS_MAX) {
		trf7960_set_alarm(irq);
		return IRQ_HANDLED;
	}

	/* A pin that stays high would otherwise keep this thread running ahead of the worker. */
	disable_irq_nosync(number);
	irq->task = NULL;
	WRITE_ONCE(irq->worker_due, true);
	nfcfe_chip_wake(&trf->chip);

	return IRQ_HANDLED;
}

/* Leave the task to the thread until it is over, a step is due, or the core aborts. */
static void trf7960_hand_over(struct trf7960 *trf, struct trf7960_task *task)
{
	struct trf7960_irq *irq = &trf->irq;

	irq->task = task;
	irq->worker = current;
	WRITE_ONCE(irq->worker_due, false);
	trf7960_set_alarm(irq);
	enable_irq(irq->number);

	wait_event_idle(trf->chip.wait,
			READ_ONCE(irq->worker_due) || nfcfe_chip_aborted(&trf->chip));

	/* Disabling nests. If the thread has disabled the interrupt too, undo one of the two. */
	disable_irq(irq->number);
	if (!irq->task)
		enable_irq(irq->number);
	irq->task = NULL;
	hrtimer_cancel(&irq->timer);
}

static void trf7960_doze(struct trf7960 *trf, const struct trf7960_task *task)
{
	s64 us = ktime_us_delta(trf7960_wake_at(task), ktime_get());

	nfcfe_chip_wait(&trf->chip, false, clamp_t(s64, us, 0, TRF_STORM_STEP_US));
}

/* See the task through and return its result. An abort takes effect only when it sleeps. */
int trf7960_irq_run(struct trf7960 *trf, struct trf7960_task *task)
{
	task->result = -EINPROGRESS;

	for (;;) {
		trf7960_serve(trf, task);
		if (task->result != -EINPROGRESS)
			return task->result;
		if (nfcfe_chip_aborted(&trf->chip))
			return -ECANCELED;

		if (task->spurious < TRF_SPURIOUS_MAX)
			trf7960_hand_over(trf, task);
		else
			trf7960_doze(trf, task);
	}
}

/* With the receiver blocked, bring the pin low. One that stays high is a fault. */
int trf7960_irq_clear(struct trf7960 *trf)
{
	unsigned int tries = TRF_CLEAR_TRIES;
	int ret;

	while ((ret = trf7960_irq_level(trf)) > 0)
		if (!tries-- || trf7960_read_status(trf) < 0)
			return -EIO;

	return ret;
}

int trf7960_irq_init(struct trf7960 *trf)
{
	unsigned long flags = IRQF_ONESHOT | IRQF_NO_AUTOEN;
	struct trf7960_irq *irq = &trf->irq;
	struct device *dev = trf->chip.dev;
	int ret;

	irq->pin = devm_gpiod_get(dev, "irq", GPIOD_IN);
	if (IS_ERR(irq->pin))
		return dev_err_probe(dev, PTR_ERR(irq->pin), "cannot get irq-gpios\n");

	irq->number = gpiod_to_irq(irq->pin);
	if (irq->number < 0)
		return dev_err_probe(dev, irq->number, "irq-gpios cannot interrupt\n");

	nfcfe_hrtimer_setup(&irq->timer, trf7960_alarm, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	flags |= gpiod_is_active_low(irq->pin) ? IRQF_TRIGGER_LOW : IRQF_TRIGGER_HIGH;
	ret = devm_request_threaded_irq(dev, irq->number, NULL, trf7960_irq_thread, flags,
					dev_name(dev), trf);

	return ret ? dev_err_probe(dev, ret, "cannot request the interrupt\n") : 0;
}

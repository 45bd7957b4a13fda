// SPDX-License-Identifier: GPL-2.0-only
/* The state of the chip: its power, its field and its low-power detection. */
#include <linux/pm_runtime.h>

#include "power.h"

#define NFCFE_AUTOSUSPEND_MS	200

void nfcfe_power_set(struct nfcfe_power_state *power, enum nfcfe_power level)
{
	/* Whatever the error, the chip's state is unknown. */
	if (power->chip->ops->set_power(power->chip, level))
		nfcfe_note(&power->health, "a change of power", -EIO);
}

int nfcfe_power_usable(struct nfcfe_power_state *power)
{
	if (READ_ONCE(power->gone) || power->asleep)
		return -ENODEV;
	if (power->lent)
		return -EBUSY;

	return power->health.fault ? -EIO : 0;
}

static void nfcfe_field_ended(struct nfcfe_power_state *power)
{
	if (power->field_on)
		nfcfe_trace_field(&power->trace, false);
	WRITE_ONCE(power->field_on, false);
	power->off_since = ktime_get();
}

/* After a fault the field counts as on, until a reset has ended it. */
int nfcfe_power_field_on(struct nfcfe_power_state *power)
{
	int ret;

	nfcfe_worker_shield(&power->worker, true);
	ret = power->chip->ops->set_field(power->chip, true);
	nfcfe_worker_shield(&power->worker, false);
	if (!ret || ret == -EIO) {
		WRITE_ONCE(power->field_on, true);
		nfcfe_trace_field(&power->trace, true);
	}

	return nfcfe_note(&power->health, "switching the field on", ret);
}

void nfcfe_power_field_off(struct nfcfe_power_state *power)
{
	struct nfcfe_chip *chip = power->chip;
	int ret;

	if (!power->field_on || power->health.fault)
		return;

	nfcfe_worker_shield(&power->worker, true);
	/* On most buses a write to a chip that has gone deaf seems to succeed. */
	ret = chip->ops->set_field(chip, false) ?: chip->ops->check(chip);
	nfcfe_worker_shield(&power->worker, false);

	if (ret)
		nfcfe_note(&power->health, "switching the field off", -EIO);
	else
		nfcfe_field_ended(power);
}

int nfcfe_power_arm(struct nfcfe_power_state *power, struct nfcfe_job *afterwards)
{
	struct nfcfe_chip *chip = power->chip;
	int ret;

	WRITE_ONCE(power->detected, false);
	ret = nfcfe_power_usable(power) ?:
	      nfcfe_note(&power->health, "arming card detection", chip->ops->detect_arm(chip));
	if (!ret)
		WRITE_ONCE(power->armed, afterwards);

	return ret;
}

static void nfcfe_power_disarm(struct nfcfe_power_state *power)
{
	nfcfe_job_queue(&power->worker, power->armed, 0);
	WRITE_ONCE(power->armed, NULL);

	nfcfe_worker_shield(&power->worker, true);
	if (power->chip->ops->detect_disarm(power->chip))
		nfcfe_note(&power->health, "ending card detection", -EIO);
	power->health.proven = false;
	nfcfe_health_check(&power->health);
	nfcfe_worker_shield(&power->worker, false);
	nfcfe_field_ended(power);
}

static void nfcfe_power_before_job(struct nfcfe_worker *worker)
{
	struct nfcfe_power_state *power = container_of(worker, struct nfcfe_power_state, worker);

	if (power->asleep || power->lent)
		return;

	if (!power->awake) {
		/* An error can only be the bus's, and the next access to the chip will show it. */
		pm_runtime_get_sync(power->chip->dev);
		power->awake = true;
	}
	if (power->armed)
		nfcfe_power_disarm(power);
	if (nfcfe_recover(&power->health))
		nfcfe_field_ended(power);
}

static void nfcfe_power_after_job(struct nfcfe_worker *worker)
{
	struct nfcfe_power_state *power = container_of(worker, struct nfcfe_power_state, worker);
	bool at_once = power->rest_now;

	power->rest_now = false;
	if (power->asleep || power->lent)
		return;

	if (nfcfe_recover(&power->health))
		nfcfe_field_ended(power);
	if (!power->awake || power->field_on || power->armed)
		return;

	power->awake = false;
	pm_runtime_mark_last_busy(power->chip->dev);
	if (at_once)
		pm_runtime_put_sync_suspend(power->chip->dev);
	else
		pm_runtime_put_autosuspend(power->chip->dev);
}

void nfcfe_power_init(struct nfcfe_power_state *power, struct nfcfe_chip *chip)
{
	power->chip = chip;
	/* The driver that had the chip before may have switched the field off only just now. */
	power->off_since = ktime_get();
	nfcfe_worker_init(&power->worker, chip);
	power->worker.before_job = nfcfe_power_before_job;
	power->worker.after_job = nfcfe_power_after_job;
	power->health.worker = &power->worker;
}

void nfcfe_power_start(struct nfcfe_power_state *power)
{
	struct device *dev = power->chip->dev;

	pm_runtime_set_autosuspend_delay(dev, NFCFE_AUTOSUSPEND_MS);
	pm_runtime_use_autosuspend(dev);
	pm_runtime_get_noresume(dev);
	pm_runtime_set_active(dev);
	pm_runtime_enable(dev);
	pm_runtime_mark_last_busy(dev);
	pm_runtime_put_autosuspend(dev);
}

/* The worker keeps its runtime PM reference, so that runtime PM leaves the chip alone. */
int nfcfe_power_switch_off(void *arg)
{
	struct nfcfe_power_state *power = arg;

	if (power->asleep)
		return 0;

	nfcfe_power_field_off(power);
	nfcfe_power_set(power, NFCFE_POWER_OFF);
	power->asleep = true;

	return 0;
}

void nfcfe_power_stop(struct nfcfe_power_state *power)
{
	struct device *dev = power->chip->dev;

	nfcfe_call(&power->worker, nfcfe_power_switch_off, power);

	pm_runtime_disable(dev);
	pm_runtime_put_noidle(dev);
	pm_runtime_set_suspended(dev);
	pm_runtime_dont_use_autosuspend(dev);
}

int nfcfe_power_lend(void *arg)
{
	struct nfcfe_power_state *power = arg;
	int ret = READ_ONCE(power->up) ? -EBUSY : nfcfe_power_usable(power);

	if (!ret)
		power->lent = true;

	return ret;
}

int nfcfe_power_reclaim(void *arg)
{
	struct nfcfe_power_state *power = arg;

	if (!power->lent || power->asleep)
		return 0;

	/*
	 * The device that borrowed the chip may have left it in any state, even with the
	 * field on.
	 */
	power->lent = false;
	nfcfe_note(&power->health, "taking the chip back",
		   power->chip->ops->reset(power->chip, NFCFE_RESET_SOFT));
	nfcfe_field_ended(power);

	return 0;
}

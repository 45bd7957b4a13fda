// SPDX-License-Identifier: GPL-2.0-only
/* The callbacks of runtime PM, system sleep and shutdown. */
#include <linux/interrupt.h>
#include <linux/pm_runtime.h>

#include "reader.h"

/* Time for userspace to learn of a card before the system suspends again. */
#define NFCFE_WAKEUP_MS		500

static bool nfcfe_can_wake(const struct nfcfe_reader *reader)
{
	return nfcfe_has_low_power(reader) && reader->chip->irq > 0;
}

void nfcfe_pm_start(struct nfcfe_reader *reader)
{
	struct device *dev = reader->chip->dev;

	/* Wake-up is enabled from the start, since it does nothing until a low-power poll runs. */
	reader->wakeup.owned = nfcfe_can_wake(reader) && !device_can_wakeup(dev);
	if (reader->wakeup.owned)
		device_init_wakeup(dev, true);
	nfcfe_power_start(&reader->power);
}

void nfcfe_pm_stop(struct nfcfe_reader *reader)
{
	nfcfe_power_stop(&reader->power);
	if (reader->wakeup.owned)
		device_init_wakeup(reader->chip->dev, false);
}

void nfcfe_chip_shutdown(struct nfcfe_chip *chip)
{
	struct nfcfe_power_state *power = &chip->reader->power;

	WRITE_ONCE(power->gone, true);
	nfcfe_worker_interrupt(&power->worker);
	nfcfe_call(&power->worker, nfcfe_power_switch_off, power);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_shutdown);

void nfcfe_chip_detected(struct nfcfe_chip *chip)
{
	struct nfcfe_reader *reader = chip->reader;

	if (!reader)
		return;

	WRITE_ONCE(reader->power.detected, true);
	/* The chip signals a card only once, so a suspend that has begun must be aborted. */
	pm_wakeup_dev_event(chip->dev, NFCFE_WAKEUP_MS, READ_ONCE(reader->power.suspending));
	nfcfe_search_kick(&reader->poll.search);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_detected);

/*
 * The runtime PM callbacks never fail, because an error would end runtime PM for good. If
 * the chip has failed, the next job resets it.
 */
static int nfcfe_runtime_suspend(struct device *dev)
{
	struct nfcfe_power_state *power = &nfcfe_reader_of(dev)->power;
	bool needed_soon = READ_ONCE(power->up) && !power->health.fault;

	nfcfe_power_set(power, needed_soon ? NFCFE_POWER_STANDBY : NFCFE_POWER_OFF);

	return 0;
}

static int nfcfe_runtime_resume(struct device *dev)
{
	nfcfe_power_set(&nfcfe_reader_of(dev)->power, NFCFE_POWER_ON);

	return 0;
}

static int nfcfe_fall_asleep(void *arg)
{
	struct nfcfe_reader *reader = arg;
	struct nfcfe_power_state *power = &reader->power;

	if (nfcfe_can_wake(reader) && device_may_wakeup(reader->chip->dev) &&
	    nfcfe_search_hand_to_chip(&reader->poll.search))
		reader->wakeup.irq_wakes = !enable_irq_wake(reader->chip->irq);
	else if (!power->lent)
		nfcfe_power_switch_off(power);

	power->asleep = true;
	nfcfe_worker_pause(&power->worker, true);

	return 0;
}

static int nfcfe_suspend(struct device *dev)
{
	struct nfcfe_reader *reader = nfcfe_reader_of(dev);

	WRITE_ONCE(reader->power.suspending, true);
	nfcfe_worker_interrupt(&reader->power.worker);

	return nfcfe_call(&reader->power.worker, nfcfe_fall_asleep, reader);
}

static int nfcfe_resume(struct device *dev)
{
	struct nfcfe_reader *reader = nfcfe_reader_of(dev);
	struct nfcfe_power_state *power = &reader->power;

	if (reader->wakeup.irq_wakes)
		disable_irq_wake(reader->chip->irq);
	reader->wakeup.irq_wakes = false;

	if (!power->armed && !power->lent)
		nfcfe_power_set(power, NFCFE_POWER_ON);
	power->asleep = false;
	WRITE_ONCE(power->suspending, false);

	/*
	 * Running any job disarms the chip, or lets it go idle again, so the tick serves
	 * for that.
	 */
	nfcfe_job_queue(&power->worker, &reader->field.tick, 0);
	nfcfe_search_resume(&reader->poll.search);
	nfcfe_worker_pause(&power->worker, false);

	return 0;
}

const struct dev_pm_ops nfcfe_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(nfcfe_suspend, nfcfe_resume)
	RUNTIME_PM_OPS(nfcfe_runtime_suspend, nfcfe_runtime_resume, NULL)
};
EXPORT_SYMBOL_GPL(nfcfe_pm_ops);

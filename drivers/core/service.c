// SPDX-License-Identifier: GPL-2.0-only
/* For chip drivers: a running command, served by interrupt or by polling. */
#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/jiffies.h>

#include <nfcfe/service.h>

/* Far more than the longest frame each way takes through a small FIFO. */
#define NFCFE_STEPS_MAX		512

/* How soon a lost interrupt or a brown-out is noticed. */
#define NFCFE_WATCH_US		20000U
#define NFCFE_PAUSE_MIN_US	100U
#define NFCFE_PAUSE_MAX_US	1000U

#define NFCFE_STORM_COUNT	16
#define NFCFE_STORM_PAUSE	HZ
/* One miss may be a race with the interrupt. */
#define NFCFE_MISSED_COUNT	3
#define NFCFE_IRQ_TEST_MS	200

/* The handler may be waiting for the lock, so this cannot wait for the handler. */
static void nfcfe_service_switch(struct nfcfe_service *service, bool enable)
{
	int irq = service->chip->irq;

	lockdep_assert_held(&service->lock);
	if (!irq || service->enabled == enable)
		return;

	WRITE_ONCE(service->enabled, enable);
	service->useless = 0;
	service->retry = jiffies + NFCFE_STORM_PAUSE;
	if (enable)
		enable_irq(irq);
	else
		disable_irq_nosync(irq);
}

void nfcfe_service_enable(struct nfcfe_service *service, bool enable)
{
	mutex_lock(&service->lock);
	service->detecting = false;
	nfcfe_service_switch(service, enable);
	mutex_unlock(&service->lock);
}
EXPORT_SYMBOL_GPL(nfcfe_service_enable);

bool nfcfe_service_trusted(struct nfcfe_service *service)
{
	lockdep_assert_held(&service->lock);

	return service->enabled && !service->missed;
}
EXPORT_SYMBOL_GPL(nfcfe_service_trusted);

static void nfcfe_service_end(struct nfcfe_service *service, int result)
{
	struct nfcfe_task *task = service->task;

	if (result != -EIO)
		result = service->ops->finish(service->chip, task, result) ?: result;
	/* The flags may still be set. The reset that follows unmasks the line. */
	if (result == -EIO)
		nfcfe_service_switch(service, false);

	service->task = NULL;
	WRITE_ONCE(task->result, result);
}

/* Returns whether there was anything to do. */
static bool nfcfe_service_serve(struct nfcfe_service *service)
{
	struct nfcfe_task *task = service->task;
	unsigned int steps;
	int ret = -EAGAIN;

	for (steps = 0; ret == -EAGAIN; steps++) {
		task->asked = ktime_get();
		ret = service->ops->look(service->chip, task);
		task->seen = ktime_get();
		if (!ret && steps == NFCFE_STEPS_MAX)
			ret = task->noisy ? -EPROTO : -EIO;
		else if (!ret)
			ret = task->step(service->chip, task);
	}
	if (ret == -EINPROGRESS)
		return steps > 1;

	nfcfe_service_end(service, ret);

	return true;
}

static void nfcfe_service_note_useless(struct nfcfe_service *service)
{
	if (++service->useless < NFCFE_STORM_COUNT)
		return;

	nfcfe_service_switch(service, false);
	if (!service->storms++)
		dev_warn(service->chip->dev, "the interrupt keeps firing without cause; polling\n");
}

static irqreturn_t nfcfe_service_irq_thread(int irq, void *data)
{
	struct nfcfe_service *service = data;
	bool wake = false;

	mutex_lock(&service->lock);
	service->missed = 0;
	if (service->detecting) {
		/* Touching the bus is for the worker: the chip may be asleep after all. */
		nfcfe_service_switch(service, false);
		nfcfe_chip_detected(service->chip);
	} else if (service->awaited) {
		nfcfe_service_switch(service, false);
		WRITE_ONCE(service->awaited, false);
		wake = true;
	} else if (service->task && nfcfe_service_serve(service)) {
		service->useless = 0;
		wake = !service->task || service->task->poll;
	} else {
		nfcfe_service_note_useless(service);
		wake = !service->enabled;
	}
	mutex_unlock(&service->lock);

	if (wake)
		nfcfe_chip_wake(service->chip);

	return IRQ_HANDLED;
}

static void nfcfe_service_poll(struct nfcfe_service *service, bool expected_irq)
{
	struct nfcfe_task *task = service->task;

	if (!nfcfe_service_serve(service) || !service->enabled || task->result == -EIO)
		return;

	/* If the interrupt was merely late, its handler sets this back. */
	if (expected_irq)
		service->lost++;
	if (task->poll || ++service->missed != NFCFE_MISSED_COUNT || service->told_missed)
		return;

	/* A loose wire fails again and again, so later failures are only counted. */
	service->told_missed = true;
	dev_warn(service->chip->dev, "the interrupt no longer fires; polling\n");
}

/* Look often at first, and then add no more than an eighth to the time spent. */
static u32 nfcfe_service_pause(const struct nfcfe_task *task)
{
	s64 elapsed = ktime_us_delta(ktime_get(), task->started);
	s64 pause = min_t(s64, elapsed >> 3, task->pause_us ?: NFCFE_PAUSE_MAX_US);

	return clamp_t(s64, max(task->first_us - elapsed, pause), NFCFE_PAUSE_MIN_US,
		       NFCFE_PAUSE_MAX_US);
}

static bool nfcfe_service_needs_worker(struct nfcfe_service *service, struct nfcfe_task *task,
				       bool by_irq)
{
	if (READ_ONCE(task->result) != -EINPROGRESS)
		return true;

	return by_irq && (READ_ONCE(task->poll) || !READ_ONCE(service->enabled));
}

static void nfcfe_service_start(struct nfcfe_service *service, struct nfcfe_task *task)
{
	int ret = service->ops->commit(service->chip);

	task->started = ktime_get();
	task->seen = task->started;
	task->result = -EINPROGRESS;
	service->task = task;
	if (ret)
		nfcfe_service_end(service, -EIO);
}

int nfcfe_service_run(struct nfcfe_service *service, struct nfcfe_task *task)
{
	int ret;

	mutex_lock(&service->lock);
	if (!service->enabled && time_after(jiffies, service->retry))
		nfcfe_service_switch(service, true);

	nfcfe_service_start(service, task);

	while (service->task) {
		bool by_irq = nfcfe_service_trusted(service) && !task->poll;
		u32 pause = by_irq ? NFCFE_WATCH_US : nfcfe_service_pause(task);

		mutex_unlock(&service->lock);
		ret = nfcfe_chip_wait(service->chip,
				      nfcfe_service_needs_worker(service, task, by_irq), pause);
		mutex_lock(&service->lock);

		if (service->task && ret == -ECANCELED) {
			task->seen = ktime_get();
			nfcfe_service_end(service, ret);
		} else if (service->task && ret) {
			nfcfe_service_poll(service, by_irq);
		}
	}
	mutex_unlock(&service->lock);

	return task->result;
}
EXPORT_SYMBOL_GPL(nfcfe_service_run);

int nfcfe_service_await_irq(struct nfcfe_service *service, unsigned int timeout_ms)
{
	int ret;

	mutex_lock(&service->lock);
	ret = service->ops->commit(service->chip);
	service->awaited = !ret;
	mutex_unlock(&service->lock);

	wait_event_timeout(service->chip->wait, !READ_ONCE(service->awaited),
			   msecs_to_jiffies(timeout_ms));

	mutex_lock(&service->lock);
	if (service->awaited) {
		service->awaited = false;
		service->lost++;
		service->missed++;
		ret = -ETIMEDOUT;
	}
	mutex_unlock(&service->lock);

	return ret;
}
EXPORT_SYMBOL_GPL(nfcfe_service_await_irq);

int nfcfe_service_test(struct nfcfe_service *service, struct nfcfe_task *task)
{
	struct nfcfe_chip *chip = service->chip;

	mutex_lock(&service->lock);
	nfcfe_service_switch(service, true);
	nfcfe_service_start(service, task);
	mutex_unlock(&service->lock);

	wait_event_timeout(chip->wait, READ_ONCE(task->result) != -EINPROGRESS,
			   msecs_to_jiffies(NFCFE_IRQ_TEST_MS));

	mutex_lock(&service->lock);
	service->task = NULL;
	mutex_unlock(&service->lock);

	if (task->result != -EINPROGRESS)
		return task->result;

	return dev_err_probe(chip->dev, -ETIMEDOUT,
			     "the interrupt never fires: check the wire from the IRQ pin and which GPIO is named, or name none to poll\n");
}
EXPORT_SYMBOL_GPL(nfcfe_service_test);

void nfcfe_service_debugfs(struct nfcfe_service *service)
{
	debugfs_create_u32("irq_lost", 0444, service->chip->debugfs, &service->lost);
	debugfs_create_u32("irq_storms", 0444, service->chip->debugfs, &service->storms);
}
EXPORT_SYMBOL_GPL(nfcfe_service_debugfs);

int devm_nfcfe_service_init(struct nfcfe_service *service, struct nfcfe_chip *chip,
			    const struct nfcfe_service_ops *ops, int irq)
{
	struct device *dev = chip->dev;
	unsigned long trigger;
	int ret;

	service->chip = chip;
	service->ops = ops;
	mutex_init(&service->lock);
	if (irq <= 0)
		return 0;

	trigger = irq_get_trigger_type(irq) ?: IRQF_TRIGGER_LOW;
	service->active_low = trigger & (IRQF_TRIGGER_LOW | IRQF_TRIGGER_FALLING);
	ret = devm_request_threaded_irq(dev, irq, NULL, nfcfe_service_irq_thread,
					trigger | IRQF_ONESHOT | IRQF_NO_AUTOEN, dev_name(dev),
					service);
	if (ret)
		return dev_err_probe(dev, ret, "cannot request the interrupt\n");

	chip->irq = irq;

	return 0;
}
EXPORT_SYMBOL_GPL(devm_nfcfe_service_init);

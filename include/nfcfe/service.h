/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Serving a command that runs on a chip: from the IRQ thread, and from the
 * worker when there is no wire or the interrupt is lost or stuck. The worker
 * owns the bus, and shares it with the IRQ thread only while a task runs.
 */
#ifndef _NFCFE_SERVICE_H
#define _NFCFE_SERVICE_H

#include <linux/mutex.h>
#include <linux/sched.h>

#include <nfcfe/chip.h>

/**
 * struct nfcfe_task - a running command, embedded in the driver's state of it
 * @step: act on the status just read, by queueing accesses. -EAGAIN asks for a
 *	new status at once, -EINPROGRESS for one later, and all else is the
 *	task's result. It keeps the task's deadline.
 * @first_us: when polled, the time after the start before which no event is expected
 * @pause_us: when polled, the longest pause that the FIFO allows, or 0
 * @poll: the next event raises no interrupt
 * @noisy: the driver has thrown noise away. Events that never cease are then
 *	blamed on the noise, and end the task with -EPROTO rather than -EIO.
 * @result: -EINPROGRESS until it is over
 * @started: the command began no later than this
 * @asked: the time just before the last status was read
 * @seen: the time just after the last status was read, or when the task ended
 */
struct nfcfe_task {
	int (*step)(struct nfcfe_chip *chip, struct nfcfe_task *task);
	u32 first_us;
	u32 pause_us;
	bool poll;
	bool noisy;
	int result;
	ktime_t started;
	ktime_t asked;
	ktime_t seen;
};

/* Is the last status surely from more than @us after the start, even if the host was held up? */
static inline bool nfcfe_task_older(const struct nfcfe_task *task, s64 us)
{
	return ktime_us_delta(task->asked, task->started) > us;
}

/**
 * struct nfcfe_service_ops - how the service reaches a chip
 * @commit: carry out the accesses that the driver has queued
 * @look: like @commit, and then read the status for the task's next step
 * @finish: stop the command if need be, and clear the interrupt. Not after -EIO.
 *
 * Each gives 0 or -EIO.
 */
struct nfcfe_service_ops {
	int (*commit)(struct nfcfe_chip *chip);
	int (*look)(struct nfcfe_chip *chip, struct nfcfe_task *task);
	int (*finish)(struct nfcfe_chip *chip, struct nfcfe_task *task, int result);
};

/**
 * struct nfcfe_service - a chip's interrupt line, and the task that it serves
 * @chip: the chip; its @irq is 0 without a wire
 * @ops: the operations
 * @active_low: how the driver must set the pin up
 * @lock: guards all below, and the bus while there is a task
 * @task: the running task
 * @detecting: an interrupt means nfcfe_chip_detected()
 * @awaited: an interrupt ends nfcfe_service_await_irq()
 * @enabled: the line is not masked at the host
 * @useless: interrupts in a row that had no cause
 * @missed: events in a row that brought no interrupt
 * @told_missed: the log has said that the interrupt is missing
 * @retry: when to unmask the line after a storm, in jiffies
 * @storms: for debugfs
 * @lost: for debugfs
 */
struct nfcfe_service {
	struct nfcfe_chip *chip;
	const struct nfcfe_service_ops *ops;
	bool active_low;

	struct mutex lock;	/* see above */
	struct nfcfe_task *task;
	bool detecting;
	bool awaited;
	bool enabled;
	unsigned int useless;
	unsigned int missed;
	bool told_missed;
	unsigned long retry;
	u32 storms;
	u32 lost;
};

/* Request @irq, if it is positive, and leave it masked. */
int devm_nfcfe_service_init(struct nfcfe_service *service, struct nfcfe_chip *chip,
			    const struct nfcfe_service_ops *ops, int irq);

/* After registration: add the counts of the line's faults to debugfs. */
void nfcfe_service_debugfs(struct nfcfe_service *service);

/* Mask the line while the chip's pin may float, or unmask it. Both clear @detecting. */
void nfcfe_service_enable(struct nfcfe_service *service, bool enable);

/* Whether the next event can be expected to interrupt. Hold the lock. */
bool nfcfe_service_trusted(struct nfcfe_service *service);

/* Commit the accesses that start the task, see it through, and give its result. */
int nfcfe_service_run(struct nfcfe_service *service, struct nfcfe_task *task);

/*
 * For a command during which the chip must be left alone: commit the accesses that
 * start it, and sleep until the interrupt comes, which leaves the line masked. Gives
 * 0, -EIO, or -ETIMEDOUT after @timeout_ms.
 */
int nfcfe_service_await_irq(struct nfcfe_service *service, unsigned int timeout_ms);

/*
 * For probe, on a board with an interrupt wire: run @task like nfcfe_service_run(), but never
 * poll, so that it fails unless an interrupt ends it.
 */
int nfcfe_service_test(struct nfcfe_service *service, struct nfcfe_task *task);

#endif /* _NFCFE_SERVICE_H */

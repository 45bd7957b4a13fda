// SPDX-License-Identifier: GPL-2.0-only
/*
 * The real-time thread that owns a chip. A kthread_worker would not do, because it counts
 * delays in jiffies, and can neither pause nor abort a job.
 */
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/sched.h>

#include "worker.h"

/* An idle worker begins a job within this time, even on a busy machine. */
#define NFCFE_PROMPT_MS	100

struct nfcfe_call {
	struct nfcfe_job job;
	int (*fn)(void *arg);
	void *arg;
	int result;
};

/* The job to run now, or NULL and the time until which to sleep. */
static struct nfcfe_job *nfcfe_worker_take(struct nfcfe_worker *worker, ktime_t *until)
{
	struct nfcfe_job *job;

	spin_lock_irq(&worker->lock);
	job = list_first_entry_or_null(&worker->queue, struct nfcfe_job, node);
	*until = job && !worker->paused ? job->due : KTIME_MAX;
	if (ktime_after(*until, ktime_get())) {
		job = NULL;
	} else {
		list_del_init(&job->node);
		worker->running = job;
		WRITE_ONCE(worker->chip->aborted, job->aborted);
	}
	spin_unlock_irq(&worker->lock);

	return job;
}

static void nfcfe_worker_run(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	worker->before_job(worker);
	job->run(job);

	spin_lock_irq(&worker->lock);
	worker->running = NULL;
	WRITE_ONCE(worker->chip->aborted, false);
	spin_unlock_irq(&worker->lock);
	wake_up_all(&worker->job_ended);

	worker->after_job(worker);
}

static int nfcfe_worker_thread(void *data)
{
	struct nfcfe_worker *worker = data;
	struct nfcfe_job *job;
	ktime_t until;
	bool stop;

	do {
		set_current_state(TASK_IDLE);
		stop = kthread_should_stop();
		job = nfcfe_worker_take(worker, &until);
		if (job) {
			__set_current_state(TASK_RUNNING);
			nfcfe_worker_run(worker, job);
			cond_resched();
		} else if (!stop) {
			schedule_hrtimeout(until == KTIME_MAX ? NULL : &until, HRTIMER_MODE_ABS);
		}
	} while (job || !stop);
	__set_current_state(TASK_RUNNING);

	return 0;
}

void nfcfe_worker_init(struct nfcfe_worker *worker, struct nfcfe_chip *chip)
{
	worker->chip = chip;
	spin_lock_init(&worker->lock);
	INIT_LIST_HEAD(&worker->queue);
	init_waitqueue_head(&worker->job_ended);
}

int nfcfe_worker_start(struct nfcfe_worker *worker, const char *name)
{
	struct task_struct *task;

	task = kthread_run(nfcfe_worker_thread, worker, "nfcfe/%s", name);
	if (IS_ERR(task))
		return PTR_ERR(task);
	sched_set_fifo(task);

	spin_lock_irq(&worker->lock);
	worker->task = task;
	worker->open = true;
	spin_unlock_irq(&worker->lock);

	return 0;
}

void nfcfe_worker_stop(struct nfcfe_worker *worker)
{
	spin_lock_irq(&worker->lock);
	worker->open = false;
	worker->paused = false;
	spin_unlock_irq(&worker->lock);

	kthread_stop(worker->task);

	spin_lock_irq(&worker->lock);
	worker->task = NULL;
	while (!list_empty(&worker->queue))
		list_del_init(worker->queue.next);
	spin_unlock_irq(&worker->lock);
	wake_up_all(&worker->job_ended);
}

void nfcfe_worker_pause(struct nfcfe_worker *worker, bool paused)
{
	spin_lock_irq(&worker->lock);
	worker->paused = paused;
	if (worker->open)
		wake_up_process(worker->task);
	spin_unlock_irq(&worker->lock);
}

static void nfcfe_job_abort_locked(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	if (job->steady)
		return;

	job->aborted = true;
	if (worker->running == job && !worker->shielded) {
		WRITE_ONCE(worker->chip->aborted, true);
		nfcfe_chip_wake(worker->chip);
	}
}

void nfcfe_worker_interrupt(struct nfcfe_worker *worker)
{
	spin_lock_irq(&worker->lock);
	if (worker->running)
		nfcfe_job_abort_locked(worker, worker->running);
	spin_unlock_irq(&worker->lock);
}

void nfcfe_worker_shield(struct nfcfe_worker *worker, bool shielded)
{
	spin_lock_irq(&worker->lock);
	worker->shielded = shielded;
	WRITE_ONCE(worker->chip->aborted, !shielded && worker->running && worker->running->aborted);
	spin_unlock_irq(&worker->lock);
}

int nfcfe_worker_sleep(struct nfcfe_worker *worker, s64 us)
{
	return us > 0 && nfcfe_chip_wait(worker->chip, false, us) == -ECANCELED ? -ECANCELED : 0;
}

void nfcfe_job_init(struct nfcfe_job *job, void (*run)(struct nfcfe_job *job))
{
	*job = (struct nfcfe_job){ .run = run };
	INIT_LIST_HEAD(&job->node);
}

static void nfcfe_worker_insert(struct nfcfe_worker *worker, struct nfcfe_job *job, ktime_t due)
{
	struct nfcfe_job *later;

	list_del(&job->node);
	list_for_each_entry(later, &worker->queue, node)
		if (ktime_after(later->due, due))
			break;
	list_add_tail(&job->node, &later->node);
	job->due = due;

	if (list_is_first(&job->node, &worker->queue))
		wake_up_process(worker->task);
}

void nfcfe_job_queue(struct nfcfe_worker *worker, struct nfcfe_job *job, u64 delay_us)
{
	ktime_t due = ktime_add_us(ktime_get(), delay_us);
	unsigned long flags;

	spin_lock_irqsave(&worker->lock, flags);
	if (worker->open && !job->cancellers &&
	    (list_empty(&job->node) || ktime_before(due, job->due))) {
		job->aborted = false;
		nfcfe_worker_insert(worker, job, due);
	}
	spin_unlock_irqrestore(&worker->lock, flags);
}

void nfcfe_job_abort(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	unsigned long flags;

	spin_lock_irqsave(&worker->lock, flags);
	nfcfe_job_abort_locked(worker, job);
	spin_unlock_irqrestore(&worker->lock, flags);
}

void nfcfe_job_cancel(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	spin_lock_irq(&worker->lock);
	list_del_init(&job->node);
	if (current != worker->task) {
		nfcfe_job_abort_locked(worker, job);
		job->cancellers++;
		wait_event_lock_irq(worker->job_ended, worker->running != job, worker->lock);
		job->cancellers--;
	}
	spin_unlock_irq(&worker->lock);
}

static bool nfcfe_job_over(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	bool over;

	spin_lock_irq(&worker->lock);
	over = list_empty(&job->node) && worker->running != job;
	spin_unlock_irq(&worker->lock);

	return over;
}

void nfcfe_job_flush(struct nfcfe_worker *worker, struct nfcfe_job *job)
{
	wait_event(worker->job_ended, nfcfe_job_over(worker, job));
}

static void nfcfe_call_run(struct nfcfe_job *job)
{
	struct nfcfe_call *call = container_of(job, struct nfcfe_call, job);

	call->result = call->fn(call->arg);
}

/* @patience is in jiffies, or 0 for a caller that cannot give up. */
static int nfcfe_call_job(struct nfcfe_worker *worker, int (*fn)(void *arg), void *arg, bool steady,
			  long patience)
{
	struct nfcfe_call call = { .fn = fn, .arg = arg, .result = -ENODEV };
	struct nfcfe_job *job = &call.job;
	long left;

	if (current == READ_ONCE(worker->task))
		return fn(arg);

	nfcfe_job_init(job, nfcfe_call_run);
	job->steady = steady;
	nfcfe_job_queue(worker, job, 0);
	if (!patience) {
		nfcfe_job_flush(worker, job);
		return call.result;
	}

	/*
	 * The first short wait cannot be killed, so that a program that is dying still
	 * gets an idle chip, and can release what it holds.
	 */
	left = wait_event_timeout(worker->job_ended, nfcfe_job_over(worker, job),
				  msecs_to_jiffies(NFCFE_PROMPT_MS)) ?:
	       wait_event_killable_timeout(worker->job_ended, nfcfe_job_over(worker, job),
					   patience);
	nfcfe_job_cancel(worker, job);
	if (left <= 0 && call.result == -ENODEV)
		return left ? -EINTR : -EBUSY;

	return call.result;
}

int nfcfe_call(struct nfcfe_worker *worker, int (*fn)(void *arg), void *arg)
{
	return nfcfe_call_job(worker, fn, arg, true, 0);
}

int nfcfe_call_within(struct nfcfe_worker *worker, unsigned int ms, int (*fn)(void *arg), void *arg)
{
	return nfcfe_call_job(worker, fn, arg, true,
			      ms > NFCFE_PROMPT_MS ? msecs_to_jiffies(ms - NFCFE_PROMPT_MS) : 1);
}

int nfcfe_call_abortable(struct nfcfe_worker *worker, int (*fn)(void *arg), void *arg)
{
	return nfcfe_call_job(worker, fn, arg, false, MAX_SCHEDULE_TIMEOUT);
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* The real-time thread that owns a chip, and its jobs. It knows nothing of what they do. */
#ifndef _NFCFE_CORE_WORKER_H
#define _NFCFE_CORE_WORKER_H

#include <nfcfe/chip.h>

/**
 * struct nfcfe_job - something to do with the chip
 * @run: does it. The NFC device's operations wait for jobs under the device's
 *	lock, so it must call nothing that takes that lock.
 * @steady: it is short, and is never aborted once it has begun
 * @node: in the queue
 * @due: when to run
 * @aborted: it is to end at once
 * @cancellers: how many wait for it to be gone, and so keep it out of the queue
 */
struct nfcfe_job {
	void (*run)(struct nfcfe_job *job);
	bool steady;

	struct list_head node;
	ktime_t due;
	bool aborted;
	unsigned int cancellers;
};

struct nfcfe_worker {
	struct nfcfe_chip *chip;	/* an abort ends the waits of this chip's driver */
	void (*before_job)(struct nfcfe_worker *worker);
	void (*after_job)(struct nfcfe_worker *worker);

	/* Protects the members below, and the jobs' own. */
	spinlock_t lock;
	struct task_struct *task;
	struct list_head queue;		/* by due time */
	struct nfcfe_job *running;
	wait_queue_head_t job_ended;
	bool open;			/* it takes jobs */
	bool paused;
	bool shielded;
};

void nfcfe_worker_init(struct nfcfe_worker *worker, struct nfcfe_chip *chip);
int nfcfe_worker_start(struct nfcfe_worker *worker, const char *name);
/* Runs the jobs that are due and drops the others. */
void nfcfe_worker_stop(struct nfcfe_worker *worker);
/* While it is paused no job begins. */
void nfcfe_worker_pause(struct nfcfe_worker *worker, bool paused);
/* Abort whatever is running. */
void nfcfe_worker_interrupt(struct nfcfe_worker *worker);
/* In the worker: hold aborts back during what must run to its end, such as a reset. */
void nfcfe_worker_shield(struct nfcfe_worker *worker, bool shielded);
/* In the worker: sleep for @us, if that is positive. -ECANCELED on abort. */
int nfcfe_worker_sleep(struct nfcfe_worker *worker, s64 us);

void nfcfe_job_init(struct nfcfe_job *job, void (*run)(struct nfcfe_job *job));
/* Run @job after @delay_us, or sooner if it is queued for sooner. Any context. */
void nfcfe_job_queue(struct nfcfe_worker *worker, struct nfcfe_job *job, u64 delay_us);
/* @job still runs if it is queued, but finds the chip aborted. Any context. */
void nfcfe_job_abort(struct nfcfe_worker *worker, struct nfcfe_job *job);
/* Take @job out of the queue; if it is running, abort it and wait. */
void nfcfe_job_cancel(struct nfcfe_worker *worker, struct nfcfe_job *job);
/* Wait until @job is neither queued nor running. */
void nfcfe_job_flush(struct nfcfe_worker *worker, struct nfcfe_job *job);

/* These run @fn in the worker and return its result, or -ENODEV without a worker. */

/* Use this for a short @fn, when the caller has made sure that no long job is ahead. */
int nfcfe_call(struct nfcfe_worker *worker, int (*fn)(void *arg), void *arg);
/*
 * Use this for a short @fn that may have to wait. It does not run if the caller is killed
 * first (-EINTR), or if @ms pass (-EBUSY).
 */
int nfcfe_call_within(struct nfcfe_worker *worker, unsigned int ms, int (*fn)(void *arg),
		      void *arg);
/*
 * Use this for an @fn that a card can draw out. Killing the caller aborts it, and so does
 * nfcfe_worker_interrupt().
 */
int nfcfe_call_abortable(struct nfcfe_worker *worker, int (*fn)(void *arg), void *arg);

#endif /* _NFCFE_CORE_WORKER_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* A site is one world of models, tied to the kernel's clock: a field and the chips around it. */
#ifndef _HWSIM_SITE_H
#define _HWSIM_SITE_H

#include <linux/hrtimer.h>
#include <linux/kref.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "model/air-state.h"

#define HWSIM_VIOLATIONS_KEPT	16

struct hwsim_log;

/**
 * struct hwsim_site - what a reader shares with all that lies in its field
 * @ref: held by its boards and cards
 * @world: the models' clock
 * @air: the field
 * @timer: due at the models' next event
 * @armed_for: when @timer expires, or SIM_NEVER
 * @lag: how far the models' clock is behind the kernel's, from having been held
 * @holds: while there are any, the models' clock stands still
 * @released: woken when a hold ends
 * @cards: every struct hwsim_card, in the field or not
 * @log: recent frames
 * @field_cycles: how often the field has come on
 * @model_ns: the CPU time that the models have taken
 * @spin_ns: the CPU time spent in busy waits for a bus
 * @expected: violations stay out of the kernel log
 * @violations: the texts of the first violations since the list was cleared
 */
struct hwsim_site {
	struct kref ref;
	struct sim_world world;
	struct sim_air air;
	struct hrtimer timer;
	u64 armed_for;
	u64 lag;
	unsigned int holds;
	wait_queue_head_t released;
	struct list_head cards;
	struct hwsim_log *log;
	u32 field_cycles;
	u64 model_ns;
	u64 spin_ns;
	bool expected;
	char violations[HWSIM_VIOLATIONS_KEPT][SIM_VIOLATION_MAX];
};

/* Guards all models and all that they call back. */
extern raw_spinlock_t hwsim_lock;

struct hwsim_site *hwsim_site_create(u64 seed);
struct hwsim_site *hwsim_site_get(struct hwsim_site *site);
void hwsim_site_put(struct hwsim_site *site);

/* Take the lock and bring the models of @site, which may be NULL, up to date. */
void hwsim_enter(struct hwsim_site *site) __acquires(&hwsim_lock);
void hwsim_leave(struct hwsim_site *site) __releases(&hwsim_lock);

/*
 * The functions below are called between hwsim_enter() and hwsim_leave(). The
 * first two drop the lock while time passes.
 */
void hwsim_spin(struct hwsim_site *site, u64 ns) __must_hold(&hwsim_lock);
/* Sleeps, unless no more than @poll_ns remain. */
void hwsim_wait_until(struct hwsim_site *site, u64 until, u64 poll_ns) __must_hold(&hwsim_lock);

void hwsim_hold(struct hwsim_site *site);
/* Ends a hold. The caller must wake site->released after hwsim_leave(). */
void hwsim_release(struct hwsim_site *site);

static inline u64 hwsim_to_ktime(const struct hwsim_site *site, u64 model_time)
{
	return model_time + site->lag;
}

int hwsim_log_create(struct hwsim_site *site);
void hwsim_log_clear(struct hwsim_site *site);
/* Takes the lock itself. The caller frees the text with kvfree(). */
char *hwsim_log_text(struct hwsim_site *site);

/* The air's before_frame hook. It moves the cards that are to arrive or leave at this frame. */
void hwsim_cards_count_frame(struct sim_air *air);

#endif /* _HWSIM_SITE_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* Waiting for a card: in rounds, with or without pauses, or by low-power detection. */
#ifndef _NFCFE_CORE_SEARCH_H
#define _NFCFE_CORE_SEARCH_H

#include "target.h"

struct nfcfe_search {
	struct nfcfe_target *target;	/* where the card goes */
	struct nfcfe_radio *radio;
	struct nfcfe_job job;

	/* The reader's settings, which may change at any time. */
	enum nfcfe_rate rate_limit;
	unsigned int interval_ms;
	bool low_power;
	unsigned int refresh_s;

	/* The caller sets these while no search is running. */
	struct nfcfe_filter filter;
	bool shares_field;		/* another socket holds the field, so it is not reset */
	struct work_struct found_work;

	bool running;
	bool found;			/* a card is in @target, and @found_work is queued */

	/* These belong to the worker while a search is running. */
	enum nfcfe_tech tech;		/* the technology to ask next */
	ktime_t round_at;		/* the start of this whole round, or of the next */
	ktime_t reset_at;
	ktime_t phones_until;
	bool phones_only;		/* this round is an extra one, of Type A alone */
	ktime_t step_at;		/* when to take the next step towards low-power detection */
	enum { NFCFE_TO_MEASURE, NFCFE_TO_ARM, NFCFE_CANNOT_ARM, NFCFE_ARMED } step;
	bool woken;			/* the chip signalled a card, and none was found since */

	u32 wakeups;
	u32 false_wakeups;
};

void nfcfe_search_init(struct nfcfe_search *search, struct nfcfe_target *target);
void nfcfe_search_begin(struct nfcfe_search *search);
void nfcfe_search_end(struct nfcfe_search *search);
/* If a search is running, have it look at things now. Any context. */
void nfcfe_search_kick(struct nfcfe_search *search);
/* In the worker, at system suspend: leave the wait to the chip, if that is wanted and works. */
bool nfcfe_search_hand_to_chip(struct nfcfe_search *search);
/* At system resume, while the worker is still paused. */
void nfcfe_search_resume(struct nfcfe_search *search);

#endif /* _NFCFE_CORE_SEARCH_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The card that a poll has found: its session, its exchanges and its removal. */
#ifndef _NFCFE_CORE_TARGET_H
#define _NFCFE_CORE_TARGET_H

#include "owner.h"
#include "radio.h"

struct nfcfe_target {
	struct nfcfe_radio *radio;
	struct nfcfe_owner *owner;
	struct nfcfe_worker *worker;
	bool valid;		/* from the card's report until the next poll or its loss */
	u32 index;

	/* These belong to the worker. */
	struct nfcfe_card card;
	u8 *rx;
	size_t rx_size;
	ktime_t seen;

	/* A copy of the card for those who ask while the worker is busy. */
	struct nfcfe_card shown;
	spinlock_t shown_lock;	/* protects that copy */

	struct sk_buff_head commands;
	struct sk_buff_head spent;	/* each holds the last reference to a closed socket */
	struct nfcfe_job exchange_job;
	struct nfcfe_job release_job;
	struct nfcfe_job watch_job;
	struct delayed_work closed_work;
	struct work_struct spent_work;
	struct work_struct lost_work;
	u32 lost_index;
};

void nfcfe_target_init(struct nfcfe_target *target, struct nfcfe_radio *radio,
		       struct nfcfe_owner *owner);
void nfcfe_target_exit(struct nfcfe_target *target);
void nfcfe_target_forget(struct nfcfe_target *target);

/* Under the device lock. */
int nfcfe_target_activate(struct nfcfe_target *target);
void nfcfe_target_deactivate(struct nfcfe_target *target);
void nfcfe_target_exchange(struct nfcfe_target *target, struct sk_buff *skb, data_exchange_cb_t cb,
			   void *context);

/* Send NFC_EVENT_TARGET_LOST when the card leaves, unless @client has ended by then. */
void nfcfe_target_watch(struct nfcfe_target *target, struct nfcfe_client *client);

/* In the worker: the card has just answered. */
void nfcfe_target_seen(struct nfcfe_target *target);
/* In the worker: look for the card. Gives 0, or -ENOMEDIUM if it has left. */
int nfcfe_target_present(struct nfcfe_target *target);

#endif /* _NFCFE_CORE_TARGET_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* A reader as a driver of the kernel's nfc_digital. */
#ifndef _NFCFE_CORE_DIGITAL_H
#define _NFCFE_CORE_DIGITAL_H

#include "../proto/card.h"
#include "digital_frame.h"

/* Without nfc_digital the functions below do not exist, and the compiler drops their calls. */
#define NFCFE_WITH_DIGITAL	__is_defined(NFCFE_HAS_DIGITAL)

struct nfcfe_digital {
	struct nfcfe_framer framer;
	struct nfc_digital_dev *ddev;
	const struct nfc_ops *ops;	/* nfc_digital's own, which takeover.c has replaced */
	struct nfcfe_digital_mode mode;
	/* nfc_digital waits for each command's callback before it sends the next. */
	struct nfcfe_digital_command command;
	bool refusing;			/* a link was ended, so its further commands fail */
	struct nfcfe_job command_job;
	struct nfcfe_job off_job;
	struct delayed_work peer_work;
};

int nfcfe_digital_allocate(struct nfcfe_digital *digital, struct nfcfe_radio *radio, u32 protocols);
/* The reader is gone: wait until nfc_digital has had every callback. */
void nfcfe_digital_drain(struct nfcfe_digital *digital);

/*
 * The functions below run under the device lock. nfcfe_digital_ready() gives -EBUSY while
 * a link is still ending.
 */
int nfcfe_digital_ready(struct nfcfe_digital *digital);
void nfcfe_digital_stop_poll(struct nfcfe_digital *digital);
/* Give nfc_digital a peer that the core's own poll has found. */
void nfcfe_digital_hand_over(struct nfcfe_digital *digital, const struct nfcfe_card *peer,
			     enum nfcfe_rate max_rate);
int nfcfe_digital_link_up(struct nfcfe_digital *digital, struct nfc_target *target, u8 comm_mode,
			  u8 *gb, size_t gb_len);
void nfcfe_digital_deactivate(struct nfcfe_digital *digital, struct nfc_target *target, u8 mode);
int nfcfe_digital_exchange(struct nfcfe_digital *digital, struct nfc_target *target,
			   struct sk_buff *skb, data_exchange_cb_t cb, void *context);

static inline bool nfcfe_is_peer(const struct nfc_target *target)
{
	return target->supported_protocols & NFC_PROTO_NFC_DEP_MASK;
}

#endif /* _NFCFE_CORE_DIGITAL_H */

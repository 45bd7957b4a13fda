/* SPDX-License-Identifier: GPL-2.0-only */
/* The card's side of ISO 14443-4, for Types A and B. */
#ifndef _SIM_ISO_DEP_H
#define _SIM_ISO_DEP_H

#include "picc.h"

/* A header, an extended Lc, its data and an extended Le. */
#define SIM_APDU_MAX		(4 + 3 + 65535 + 2)
#define SIM_DEP_FRAME_MAX	2048

/* What the card has announced, in the codes of an ATS. */
struct sim_dep_offer {
	u8 fsci;
	u8 rates;
	u8 fwi;
	u8 sfgi;
	bool cid;
};

enum sim_dep_phase {
	SIM_DEP_LISTENING,
	SIM_DEP_RECEIVING,
	SIM_DEP_WORKING,
	SIM_DEP_SENDING,
};

struct sim_dep {
	/* Settings and counters. */
	u32 command_us;
	u32 boot_us;
	u32 ignore_deselect;
	u32 wtx;
	u32 wtxm;
	u32 wtx_percent;
	u32 endless_wtx;
	u32 endless_chain;
	u32 block_size;
	u32 ignore_fsd;
	u32 bad_rate;
	u32 bad_replies;
	u32 commands;
	u32 rate;

	struct sim_picc *picc;
	/* Replaces the command in @apdu by its response, and adds the time it takes to @work. */
	void (*execute)(struct sim_dep *dep);

	/* The value of picc->power_ups when the card's processor last booted. */
	u32 booted_in;
	struct sim_dep_offer offer;
	u32 fsd;
	u8 cid;
	bool with_cid;
	bool pps_allowed;
	u8 block_number;
	enum sim_dep_phase phase;
	/* When the start-up guard time SFGT began, or 0 once a frame has followed it. */
	u64 activated;
	u64 work;
	u32 wtx_left;
	u8 last[SIM_DEP_FRAME_MAX];
	size_t last_len;

	/* The command's length, which may exceed what @apdu kept, and later the response's. */
	size_t len;
	size_t sent;
	u8 apdu[SIM_APDU_MAX];
};

/*
 * Whether the card offers the divisors 2^@dri towards the card and 2^@dsi towards the reader.
 * Reports a violation if it does not.
 */
bool sim_dep_rates_offered(struct sim_dep *dep, u8 dri, u8 dsi);
void sim_dep_set_rates(struct sim_dep *dep, u8 dri, u8 dsi);
/* Call when the ATS or the answer to ATTRIB has been queued. */
void sim_dep_activate(struct sim_dep *dep, u8 fsdi, u8 cid);
/*
 * Handle @frame, whose @len bytes are in picc->rx; @len is 0 for a bad frame. Returns false if the
 * frame deselected the card.
 */
bool sim_dep_receive(struct sim_dep *dep, const struct sim_frame *frame, size_t len);

#endif /* _SIM_ISO_DEP_H */

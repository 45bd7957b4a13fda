/* SPDX-License-Identifier: GPL-2.0-only */
/* The link of the card protocols: every frame is checked, traced and counted here. */
#ifndef _NFCFE_CORE_RADIO_H
#define _NFCFE_CORE_RADIO_H

#include "../proto/link.h"
#include "field.h"

/* Only the worker uses this structure. */
struct nfcfe_radio {
	struct nfcfe_link link;
	struct nfcfe_field_state *field;
	struct nfcfe_power_state *power;
	struct nfcfe_slots *slots;	/* if set, the next frame is answered in these slots */

	u32 frames;
	u32 timeouts;
	u32 damaged;
	u32 glitches;
};

void nfcfe_radio_init(struct nfcfe_radio *radio, struct nfcfe_field_state *field);
/* Switch the field on if it is off, so that the link can be used. */
int nfcfe_radio_on(struct nfcfe_radio *radio);

int nfcfe_frame_check(const struct nfcfe_caps *caps, const struct nfcfe_frame *frame);
/* The rate at which an ISO 15693 label answers a request with these flags. */
enum nfcfe_rate nfcfe_vicinity_reply_rate(u8 flags);

#endif /* _NFCFE_CORE_RADIO_H */

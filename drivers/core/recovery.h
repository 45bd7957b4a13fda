/* SPDX-License-Identifier: GPL-2.0-only */
/* Whether the chip works, and bringing it back when it does not. All of this runs in the worker. */
#ifndef _NFCFE_CORE_RECOVERY_H
#define _NFCFE_CORE_RECOVERY_H

#include "worker.h"

struct nfcfe_health {
	struct nfcfe_worker *worker;
	const char *fault;	/* what failed, until the chip has been reset */
	enum nfcfe_reset next;	/* the mildest reset that has not failed to cure it */
	bool given_up;		/* no reset helped last time */
	bool death_logged;
	ktime_t retry_at;
	ktime_t quiet_until;	/* a fault before this is counted but not logged */
	bool proven;		/* a reply has come since the last check */

	u32 faults;
	u32 recoveries;
	u32 resets[NFCFE_RESET_SUPPLY + 1];
};

/* Record a fault if @err is -EIO, and return @err. Every result of the chip passes through here. */
int nfcfe_note(struct nfcfe_health *health, const char *what, int err);
/*
 * Check the chip's set-up, unless a reply has come since the last check. A chip that has
 * lost its registers reports no error, and only hears no cards.
 */
void nfcfe_health_check(struct nfcfe_health *health);
/* Reset the chip if it has failed. Returns whether that has ended the field. */
bool nfcfe_recover(struct nfcfe_health *health);

#endif /* _NFCFE_CORE_RECOVERY_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The state of the chip: whether it is powered, whether its field is on, and whether it is
 * watching the antenna by itself. Before each job the chip is switched on, and reset if it
 * has failed.
 */
#ifndef _NFCFE_CORE_POWER_H
#define _NFCFE_CORE_POWER_H

#include "recovery.h"
#include "trace.h"

struct nfcfe_power_state {
	struct nfcfe_chip *chip;
	struct nfcfe_worker worker;
	struct nfcfe_health health;
	struct nfcfe_trace trace;

	/* The layers above set these, and anyone may read them. */
	bool up;		/* the NFC device is up */
	bool gone;		/* the reader is being removed, or the system shut down */
	bool suspending;
	bool detected;		/* low-power detection has fired */

	/* These belong to the worker. */
	bool awake;		/* the worker holds a runtime PM reference */
	bool rest_now;		/* let the chip rest as soon as this job ends */
	bool asleep;		/* the chip is off for system suspend, or for good */
	bool lent;
	bool field_on;
	ktime_t off_since;
	struct nfcfe_job *armed;	/* set while the chip detects; queued when that ends */
};

void nfcfe_power_init(struct nfcfe_power_state *power, struct nfcfe_chip *chip);
/* Runtime PM runs from nfcfe_power_start() to nfcfe_power_stop(), which leaves the chip off. */
void nfcfe_power_start(struct nfcfe_power_state *power);
void nfcfe_power_stop(struct nfcfe_power_state *power);
/* Set the chip's power, for runtime PM or system sleep. The next job mends a failure. */
void nfcfe_power_set(struct nfcfe_power_state *power, enum nfcfe_power level);

/*
 * Only the worker's jobs may call the functions below. nfcfe_power_usable() gives 0 if the
 * chip may be used.
 */
int nfcfe_power_usable(struct nfcfe_power_state *power);
int nfcfe_power_field_on(struct nfcfe_power_state *power);
void nfcfe_power_field_off(struct nfcfe_power_state *power);
/* With the field off: let the chip watch the antenna, until it fires or any job needs it. */
int nfcfe_power_arm(struct nfcfe_power_state *power, struct nfcfe_job *afterwards);

/* These take the struct nfcfe_power_state, so that nfcfe_call() can run them. */
int nfcfe_power_switch_off(void *power);
int nfcfe_power_lend(void *power);
int nfcfe_power_reclaim(void *power);

#endif /* _NFCFE_CORE_POWER_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The field is on while a program uses the reader and is allowed to, and a little longer. */
#ifndef _NFCFE_CORE_FIELD_H
#define _NFCFE_CORE_FIELD_H

#include "internals.h"
#include "power.h"

/* ISO 14443-3 and NFC Forum Activity: no card keeps its state without a field for this long. */
#define NFCFE_FIELD_RESET_US	5100
/* How long the field stays on for a target that nobody has connected to yet. */
#define NFCFE_KEEP_FOUND_MS	2000
/* How long it stays on after a session, so that a card with a random UID can be reconnected. */
#define NFCFE_KEEP_CLOSED_MS	300

struct nfcfe_field_state {
	struct nfcfe_power_state *power;
	struct nfc_dev *nfc;
	/* The layers above set these flags. Polls and connections are read from the NFC device. */
	bool held;			/* a client keeps the field on for raw frames */
	bool watched;			/* a client waits for the card's removal */
	bool flickers;			/* nfc_digital switches it off between any two polls */

	unsigned long keep_until;	/* in jiffies */
	struct nfcfe_job tick;
	struct delayed_work guard_work;
	struct delayed_work lazy_guard_work;
};

void nfcfe_field_init(struct nfcfe_field_state *field, struct nfcfe_power_state *power);
/* Call this once the reader is gone. Afterwards nothing looks at its rfkill switch. */
void nfcfe_field_stop(struct nfcfe_field_state *field);

/* Gives 0, or the error that says why the field may not be on. It is safe in any context. */
int nfcfe_field_forbidden(struct nfcfe_field_state *field);
/* As nfcfe_field_forbidden(), and -ECANCELED while the system suspends. */
int nfcfe_field_barred(struct nfcfe_field_state *field);
/* Turns -ECANCELED into the reason for the abort, if one is known. Other values pass through. */
int nfcfe_field_explain(struct nfcfe_field_state *field, int err);
/* Once nobody uses the field it goes off, but not within @ms from now. */
void nfcfe_field_keep(struct nfcfe_field_state *field, unsigned int ms);

/* Only the worker's jobs may call the functions below. */
int nfcfe_field_on(struct nfcfe_field_state *field);
int nfcfe_field_reset(struct nfcfe_field_state *field);
/*
 * Switch the field off unless it is held. It takes the struct nfcfe_field_state as a void
 * pointer, so that nfcfe_call() can run it.
 */
int nfcfe_field_release(void *field);
/*
 * Stop the timers that would wake the chip, while the field is off between two rounds or
 * during low-power detection.
 */
void nfcfe_field_rest(struct nfcfe_field_state *field);

#endif /* _NFCFE_CORE_FIELD_H */

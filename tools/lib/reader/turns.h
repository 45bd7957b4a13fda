/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Taking turns at a reader with other programs. */
#ifndef _NFCFE_LIB_TURNS_H
#define _NFCFE_LIB_TURNS_H

#include "netlink.h"

/*
 * Who rings the bell, the socket through which a listener is asked to give way (see turns.c). A
 * listener gives way only to callers that come later in this list than its own kind.
 */
enum nfcfe_caller {
	NFCFE_CALLER_NOBODY,
	NFCFE_CALLER_CHOOSY_LISTENER,	/* one that polls for a single UID */
	NFCFE_CALLER_LISTENER,
	NFCFE_CALLER_BROAD_LISTENER,	/* one that polls for further families of cards */
	NFCFE_CALLER_WAKING_LISTENER,	/* one whose poll carries a frame or a password */
	NFCFE_CALLER_PROGRAM,
};

/* Tries to take the bell, and says whether this handle now has it. Another listener may hold it. */
bool nfcfe_bell_take(struct nfcfe_reader *reader);
void nfcfe_bell_drop(struct nfcfe_reader *reader);
/* Rings the bell, and says whether a listener holds it and so will soon be out of the way. */
bool nfcfe_bell_ring(struct nfcfe_reader *reader, enum nfcfe_caller caller);
/* The most important of those who have rung since the last call. */
enum nfcfe_caller nfcfe_bell_answer(struct nfcfe_reader *reader);

/* 1 if any program, this one included, polls the reader, and otherwise 0. */
int nfcfe_is_polled(struct nfcfe_reader *reader);

typedef int nfcfe_step_fn(struct nfcfe_reader *reader, const void *argument);

/* Repeats @step while it gives -EBUSY and the reader can be expected to become free soon. */
int nfcfe_when_free(struct nfcfe_reader *reader, nfcfe_step_fn *step, const void *argument);

#endif /* _NFCFE_LIB_TURNS_H */

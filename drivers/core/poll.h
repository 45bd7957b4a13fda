/* SPDX-License-Identifier: GPL-2.0-only */
/* A client's poll: from its start, with that socket's filter, to the report of a card. */
#ifndef _NFCFE_CORE_POLL_H
#define _NFCFE_CORE_POLL_H

#include "search.h"

struct nfcfe_poll {
	struct nfcfe_search search;
	bool starting;		/* @start_work is yet to begin the search; under the poll lock */
	struct work_struct start_work;
};

void nfcfe_poll_init(struct nfcfe_poll *poll, struct nfcfe_target *target);
void nfcfe_poll_exit(struct nfcfe_poll *poll);

/* Under the poll lock and the device lock. */
void nfcfe_poll_start(struct nfcfe_poll *poll, u32 protocols);
void nfcfe_poll_stop(struct nfcfe_poll *poll);

#endif /* _NFCFE_CORE_POLL_H */

/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _NFCFE_CORE_TAKEOVER_H
#define _NFCFE_CORE_TAKEOVER_H

#include <linux/notifier.h>
#include <linux/workqueue.h>

struct nfcfe_reader;

/* What it takes to resume a poll that the NFC core has stopped by mistake. */
struct nfcfe_takeover {
	struct notifier_block notifier;
	struct work_struct resume_work;
	u32 protocols;		/* of the last poll */
	u32 stopped_port;	/* that poll's socket, until the poll has been resumed */
	bool abandoned;		/* that socket has closed */
};

int nfcfe_nfc_allocate(struct nfcfe_reader *reader);
void nfcfe_nfc_free(struct nfcfe_reader *reader);
int nfcfe_nfc_register(struct nfcfe_reader *reader);
/* Call this once the reader is gone and its vendor commands have ended. */
void nfcfe_nfc_unregister(struct nfcfe_reader *reader);

#endif /* _NFCFE_CORE_TAKEOVER_H */

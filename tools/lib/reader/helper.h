/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Having nfcfe-helper make the calls for which this program lacks CAP_NET_ADMIN. */
#ifndef _NFCFE_LIB_HELPER_H
#define _NFCFE_LIB_HELPER_H

#include <sys/types.h>

#include "helper-protocol.h"
#include "lib/base.h"

/* All zeros is a helper that has not been started. */
struct nfcfe_helper {
	pid_t pid;
	int socket;
};

/*
 * The kernel regards the process that makes a call as the reader's owner. So once the helper runs,
 * every call has to go through it, or the program would find the reader busy with its own helper.
 */
static inline bool nfcfe_helper_runs(const struct nfcfe_helper *helper)
{
	return helper && helper->pid;
}

/*
 * Sends @message on the netlink socket @fd, or connects the AF_NFC socket @fd. The helper is
 * started if need be; the result is -EPERM if this user may not run it.
 */
int nfcfe_helper_call(struct nfcfe_helper *helper, int fd, const union nfcfe_address *address,
		      const void *message, size_t len);
void nfcfe_helper_stop(struct nfcfe_helper *helper);

#endif /* _NFCFE_LIB_HELPER_H */

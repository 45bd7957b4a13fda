/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Who has the reader. A program owns it while it polls, is connected to a card or linked
 * to a peer, holds the field, or has a vendor command that is using the field. Whatever
 * would disturb the owner is refused to other programs, but not to the owner's other
 * sockets.
 */
#ifndef _NFCFE_CORE_OWNER_H
#define _NFCFE_CORE_OWNER_H

#include "../proto/card.h"
#include "field.h"

#define NFCFE_CLIENT_HOLDS	BIT(0)	/* it keeps the field on for raw frames */
#define NFCFE_CLIENT_WATCHES	BIT(1)	/* it waits for the target to leave */
#define NFCFE_CLIENT_FILTERS	BIT(2)	/* it has set a filter for its next poll */
#define NFCFE_CLIENT_ON_AIR	BIT(3)	/* its command is using the field */
#define NFCFE_CLIENT_LATE	BIT(4)	/* that command has outlasted its call */

struct nfcfe_request;

/* A client is a netlink socket, with what it has asked of a reader until it closes. */
struct nfcfe_client {
	struct list_head node;
	u32 portid;
	struct pid *program;		/* the first to use it; a child may inherit the socket */
	unsigned int flags;
	struct nfcfe_filter filter;

	/* The vendor commands keep these, under the netlink mutex. */
	struct nfcfe_request *request;	/* its last command, until the result is fetched */
	bool waiting;			/* a call waits for @request, without the mutex */
};

struct nfcfe_owner {
	struct nfcfe_field_state *field;

	/* Protects the members below, and the clients' flags and filters. */
	spinlock_t lock;
	struct pid *program;		/* the last to claim the reader */
	bool reserved;			/* for a session that the NFC core does not show yet */
	struct list_head clients;
	unsigned int flags;		/* of all the clients together */
};

void nfcfe_owner_init(struct nfcfe_owner *owner, struct nfcfe_field_state *field);
/* All clients have been removed by now. */
void nfcfe_owner_exit(struct nfcfe_owner *owner);

/*
 * The calling program claims the reader, or gets -EBUSY. nfcfe_owner_claim() is for a
 * poll, a link or a connection, under the device lock; these exclude each other even
 * within one program. nfcfe_owner_claim_for() is for a vendor command of @client, and sets
 * its flag NFCFE_CLIENT_ON_AIR.
 */
int nfcfe_owner_claim(struct nfcfe_owner *owner, bool reserve);
int nfcfe_owner_claim_for(struct nfcfe_owner *owner, struct nfcfe_client *client);
/* Keep the reader for its owner whatever the NFC core shows, or stop doing so. */
void nfcfe_owner_reserve(struct nfcfe_owner *owner, bool reserve);
/*
 * Whether another program has the reader. @number gets the owner's process ID in the
 * caller's namespace, or 0 if it has none there.
 */
bool nfcfe_owner_is_other(struct nfcfe_owner *owner, struct nfcfe_client *client, pid_t *number);

/* Whether any client has one of these flags. */
static inline bool nfcfe_clients_any(struct nfcfe_owner *owner, unsigned int flags)
{
	return READ_ONCE(owner->flags) & flags;
}

/* Clients are added and removed under the netlink mutex. Adding gives NULL without memory. */
struct nfcfe_client *nfcfe_client_find(struct nfcfe_owner *owner, u32 portid);
struct nfcfe_client *nfcfe_client_add(struct nfcfe_owner *owner, u32 portid);
void nfcfe_client_remove(struct nfcfe_owner *owner, struct nfcfe_client *client);

/* Set or clear flags of @client, or of every client if that is NULL. */
void nfcfe_client_mark(struct nfcfe_owner *owner, struct nfcfe_client *client, unsigned int flags,
		       bool set);
void nfcfe_client_set_filter(struct nfcfe_owner *owner, struct nfcfe_client *client,
			     const struct nfcfe_filter *filter);
/* Move the filter of the socket @portid, if it has one, to @filter. Returns the client's flags. */
unsigned int nfcfe_client_take_filter(struct nfcfe_owner *owner, u32 portid,
				      struct nfcfe_filter *filter);

#endif /* _NFCFE_CORE_OWNER_H */

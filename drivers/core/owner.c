// SPDX-License-Identifier: GPL-2.0-only
/* Who has the reader, and what each netlink socket has asked of it. */
#include <linux/pid.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "owner.h"

static bool nfcfe_owner_in_session(struct nfcfe_owner *owner)
{
	return owner->reserved || nfcfe_nfc_polling(owner->field->nfc) ||
	       nfcfe_nfc_connected(owner->field->nfc);
}

static bool nfcfe_owned_by_other(struct nfcfe_owner *owner, struct nfcfe_client *client)
{
	lockdep_assert_held(&owner->lock);
	if (owner->program == task_tgid(current))
		return false;
	if (client && (client->program == owner->program || (client->flags & NFCFE_CLIENT_HOLDS)))
		return false;

	return nfcfe_owner_in_session(owner) ||
	       (owner->flags & (NFCFE_CLIENT_HOLDS | NFCFE_CLIENT_ON_AIR));
}

static void nfcfe_owner_become(struct nfcfe_owner *owner)
{
	put_pid(owner->program);
	owner->program = get_pid(task_tgid(current));
}

int nfcfe_owner_claim(struct nfcfe_owner *owner, bool reserve)
{
	bool busy;

	spin_lock(&owner->lock);
	/* The caller holds the netlink mutex, and must not wait with it for a long command. */
	busy = nfcfe_owned_by_other(owner, NULL) || nfcfe_owner_in_session(owner) ||
	       (owner->flags & NFCFE_CLIENT_LATE);
	if (!busy) {
		nfcfe_owner_become(owner);
		owner->reserved = reserve;
	}
	spin_unlock(&owner->lock);

	return busy ? -EBUSY : 0;
}

void nfcfe_owner_reserve(struct nfcfe_owner *owner, bool reserve)
{
	spin_lock(&owner->lock);
	owner->reserved = reserve;
	spin_unlock(&owner->lock);
}

bool nfcfe_owner_is_other(struct nfcfe_owner *owner, struct nfcfe_client *client, pid_t *number)
{
	bool other;

	spin_lock(&owner->lock);
	other = nfcfe_owned_by_other(owner, client);
	*number = pid_vnr(owner->program);
	spin_unlock(&owner->lock);

	return other;
}

static void nfcfe_client_mark_locked(struct nfcfe_owner *owner, struct nfcfe_client *only,
				     unsigned int flags, bool set)
{
	struct nfcfe_client *client;
	unsigned int all = 0;

	list_for_each_entry(client, &owner->clients, node) {
		if (!only || client == only)
			client->flags = set ? client->flags | flags : client->flags & ~flags;
		if (!(client->flags & NFCFE_CLIENT_ON_AIR))
			client->flags &= ~NFCFE_CLIENT_LATE;
		all |= client->flags;
	}
	WRITE_ONCE(owner->flags, all);
	WRITE_ONCE(owner->field->held, all & NFCFE_CLIENT_HOLDS);
	WRITE_ONCE(owner->field->watched, all & NFCFE_CLIENT_WATCHES);
}

void nfcfe_client_mark(struct nfcfe_owner *owner, struct nfcfe_client *client, unsigned int flags,
		       bool set)
{
	spin_lock(&owner->lock);
	nfcfe_client_mark_locked(owner, client, flags, set);
	spin_unlock(&owner->lock);
}

int nfcfe_owner_claim_for(struct nfcfe_owner *owner, struct nfcfe_client *client)
{
	bool busy;

	spin_lock(&owner->lock);
	busy = nfcfe_owned_by_other(owner, client);
	if (!busy) {
		if (!nfcfe_owner_in_session(owner))
			nfcfe_owner_become(owner);
		nfcfe_client_mark_locked(owner, client, NFCFE_CLIENT_ON_AIR, true);
	}
	spin_unlock(&owner->lock);

	return busy ? -EBUSY : 0;
}

static struct nfcfe_client *nfcfe_client_find_locked(struct nfcfe_owner *owner, u32 portid)
{
	struct nfcfe_client *client;

	list_for_each_entry(client, &owner->clients, node)
		if (client->portid == portid)
			return client;

	return NULL;
}

struct nfcfe_client *nfcfe_client_find(struct nfcfe_owner *owner, u32 portid)
{
	struct nfcfe_client *client;

	spin_lock(&owner->lock);
	client = nfcfe_client_find_locked(owner, portid);
	spin_unlock(&owner->lock);

	return client;
}

struct nfcfe_client *nfcfe_client_add(struct nfcfe_owner *owner, u32 portid)
{
	struct nfcfe_client *client = kzalloc(sizeof(*client), GFP_KERNEL);

	if (!client)
		return NULL;

	client->portid = portid;
	client->program = get_pid(task_tgid(current));
	spin_lock(&owner->lock);
	list_add(&client->node, &owner->clients);
	spin_unlock(&owner->lock);

	return client;
}

void nfcfe_client_remove(struct nfcfe_owner *owner, struct nfcfe_client *client)
{
	bool used_field;

	spin_lock(&owner->lock);
	used_field = client->flags & (NFCFE_CLIENT_HOLDS | NFCFE_CLIENT_WATCHES);
	nfcfe_client_mark_locked(owner, client, ~0U, false);
	list_del(&client->node);
	spin_unlock(&owner->lock);

	if (used_field)
		nfcfe_field_keep(owner->field, 0);
	put_pid(client->program);
	kfree_sensitive(client);
}

void nfcfe_client_set_filter(struct nfcfe_owner *owner, struct nfcfe_client *client,
			     const struct nfcfe_filter *filter)
{
	spin_lock(&owner->lock);
	client->filter = *filter;
	nfcfe_client_mark_locked(owner, client, NFCFE_CLIENT_FILTERS, true);
	spin_unlock(&owner->lock);
}

unsigned int nfcfe_client_take_filter(struct nfcfe_owner *owner, u32 portid,
				      struct nfcfe_filter *filter)
{
	struct nfcfe_client *client;
	unsigned int flags;

	spin_lock(&owner->lock);
	client = nfcfe_client_find_locked(owner, portid);
	flags = client ? client->flags : 0;
	if (flags & NFCFE_CLIENT_FILTERS) {
		*filter = client->filter;
		memzero_explicit(&client->filter, sizeof(client->filter));
		nfcfe_client_mark_locked(owner, client, NFCFE_CLIENT_FILTERS, false);
	}
	spin_unlock(&owner->lock);

	return flags;
}

void nfcfe_owner_init(struct nfcfe_owner *owner, struct nfcfe_field_state *field)
{
	owner->field = field;
	spin_lock_init(&owner->lock);
	INIT_LIST_HEAD(&owner->clients);
}

void nfcfe_owner_exit(struct nfcfe_owner *owner)
{
	put_pid(owner->program);
	owner->program = NULL;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The sessions of a card that has been found, the same for every technology and family. */

#include <linux/slab.h>

#include "proto.h"

/* A search takes several tries, as the first request may only end the card's previous state. */
#define FIND_TRIES		3
#define ACTIVATE_TRIES		3
#define PRESENCE_TRIES		3

static const struct nfcfe_tech_ops *nfcfe_card_ops(const struct nfcfe_card *card)
{
	return nfcfe_ops_of(card->tech, card->family);
}

/* A card loses its session with its power, so forget the session if the field has been off. */
static void nfcfe_card_check_field(struct nfcfe_link *link, struct nfcfe_card *card)
{
	if (card->session.field == link->field)
		return;

	card->session.active = false;
	card->session.iso_dep.open = false;
	card->session.mifare.crypto1 = false;
}

/* Frames from outside the session, such as raw ones, may have left the card in any state. */
static void nfcfe_card_resume(struct nfcfe_link *link, struct nfcfe_card *card)
{
	nfcfe_card_check_field(link, card);
	if (card->session.frames != link->frames) {
		card->session.fresh = false;
		card->session.probe = NFCFE_PROBE_NEVER;
	}
}

/* Start a session with a card that a scan has just found. */
int nfcfe_card_open(struct nfcfe_link *link, struct nfcfe_card *card)
{
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);
	int ret;

	memset(&card->session.mifare, 0, sizeof(card->session.mifare));
	card->session.field = link->field;
	card->session.system = card->uid[0];
	card->session.has_mode = false;
	card->session.probe = NFCFE_PROBE_SAFE;

	ret = ops->open ? ops->open(link, card) : 0;

	card->session.active = !ret;
	card->session.fresh = !ret;
	card->session.frames = link->frames;
	return ret;
}

/* Look for @card and no other, and leave it as a scan does. -ENOMEDIUM if it is gone. */
static int nfcfe_card_find(struct nfcfe_link *link, const struct nfcfe_card *card,
			   unsigned int tries)
{
	enum nfcfe_tech tech = card->tech == NFCFE_TECH_TOPAZ ? NFCFE_TECH_A : card->tech;
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);
	struct nfcfe_own_scan *own = nfcfe_scan_alloc(link);
	struct nfcfe_filter *filter;
	int ret = 0;

	if (!own)
		return -ENOMEM;

	if (!ops->scan)
		ops = nfcfe_ops_of(tech, NFCFE_FAMILY_NONE);

	filter = &own->filter;
	filter->protocols = BIT(card->protocol);
	filter->families = BIT(card->family);
	memcpy(filter->uid, card->uid, card->uid_len);
	filter->uid_len = card->uid_len;
	filter->afi = card->session.afi;
	filter->system_code = card->session.system_code;
	filter->has_rx_rate = true;
	filter->rx_rate = card->rx_rate;
	filter->no_iso_dep = card->protocol == NFC_PROTO_MIFARE;
	filter->has_password = card->session.has_password;
	memcpy(filter->password, card->session.password, sizeof(filter->password));

	while (!ret && tries--)
		ret = ops->scan(&own->scan);

	kfree_sensitive(own);
	if (ret == NFCFE_FOUND)
		return 0;

	return nfcfe_fatal(ret) ? ret : -ENOMEDIUM;
}

int nfcfe_card_deactivate(struct nfcfe_link *link, struct nfcfe_card *card)
{
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);
	int ret = 0;

	nfcfe_card_check_field(link, card);
	if (ops->close && (card->session.active || card->session.iso_dep.open))
		ret = ops->close(link, card);

	card->session.active = false;
	memzero_explicit(&card->session.mifare, sizeof(card->session.mifare));
	return nfcfe_only_fatal(ret);
}

/*
 * End @card's session and find the card again. A field reset is the last resort, because a card
 * with a random UID cannot be recognised after one.
 */
static int nfcfe_card_recall(struct nfcfe_link *link, struct nfcfe_card *card)
{
	int ret;

	ret = nfcfe_card_deactivate(link, card);
	if (ret)
		return ret;

	ret = nfcfe_card_find(link, card, FIND_TRIES);
	if (ret != -ENOMEDIUM)
		return ret;

	ret = nfcfe_link_reset_field(link);
	if (ret)
		return ret;

	return nfcfe_card_find(link, card, FIND_TRIES - 1);
}

int nfcfe_card_activate(struct nfcfe_link *link, struct nfcfe_card *card)
{
	unsigned int failures = 0;
	enum nfcfe_rate max_rate;
	int ret;

	nfcfe_card_resume(link, card);
	if (card->session.active && card->session.fresh)
		return 0;

	while (failures < ACTIVATE_TRIES) {
		ret = nfcfe_card_recall(link, card);
		if (ret)
			return ret;

		max_rate = card->session.max_rate;
		ret = nfcfe_card_open(link, card);
		if (!nfcfe_card_fault(ret))
			return ret;
		if (card->session.max_rate >= max_rate)
			failures++;
	}

	return -ENOMEDIUM;
}

size_t nfcfe_card_reply_max(const struct nfcfe_card *card)
{
	if (card->protocol == NFC_PROTO_ISO14443 || card->protocol == NFC_PROTO_ISO14443_B)
		return NFCFE_REPLY_MAX;

	return nfcfe_card_ops(card)->reply_max;
}

static int nfcfe_card_run(struct nfcfe_link *link, struct nfcfe_card *card,
			  struct nfcfe_message *msg)
{
	if (!msg->tx_len || msg->rx_size < nfcfe_card_reply_max(card))
		return -EINVAL;
	if (msg->tx_len > NFCFE_COMMAND_MAX)
		return -EMSGSIZE;

	return nfcfe_card_ops(card)->exchange(link, card, msg);
}

/*
 * Decide whether a presence check is safe, now that the card has answered @msg. It can only be
 * safe after a command that the protocol knows.
 */
static void nfcfe_card_note_answer(struct nfcfe_card *card, const struct nfcfe_message *msg)
{
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);

	/* An answer within ISO 14443-4 shows the card's state, whatever went before it. */
	if (card->session.probe == NFCFE_PROBE_NEVER && !card->session.iso_dep.open)
		return;

	card->session.probe = ops->probe_after ? ops->probe_after(card, msg) : NFCFE_PROBE_NEVER;
}

int nfcfe_card_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			struct nfcfe_message *msg)
{
	int ret;

	msg->rx_len = 0;

	nfcfe_card_resume(link, card);
	if (!card->session.active)
		return -ENOTCONN;

	ret = nfcfe_card_run(link, card, msg);
	if (ret) {
		msg->rx_len = 0;
		card->session.active = false;
	} else {
		nfcfe_card_note_answer(card, msg);
	}

	card->session.fresh = false;
	card->session.frames = link->frames;
	memzero_explicit(link->tx, sizeof(link->tx));
	memzero_explicit(link->rx, sizeof(link->rx));
	return ret;
}

static int nfcfe_card_probe(struct nfcfe_link *link, struct nfcfe_card *card)
{
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);
	int ret;

	if (card->session.probe != NFCFE_PROBE_SAFE)
		return card->session.mifare.own_blocks ? -EOPNOTSUPP : 0;

	/*
	 * With a protocol that has no presence check, this point is reached only before the
	 * card's first message. Starting a new session therefore loses nothing.
	 */
	if (!ops->present)
		return nfcfe_card_recall(link, card) ?: nfcfe_card_open(link, card);

	ret = ops->present(link, card);
	return ret == NFCFE_SEARCH ? nfcfe_card_find(link, card, PRESENCE_TRIES) : ret;
}

int nfcfe_card_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	const struct nfcfe_tech_ops *ops = nfcfe_card_ops(card);
	int ret;

	nfcfe_card_resume(link, card);
	if (!card->session.active) {
		ret = nfcfe_card_recall(link, card);
		if (ret || !ops->close)
			return ret;

		return nfcfe_only_fatal(ops->close(link, card));
	}

	ret = nfcfe_card_probe(link, card);
	card->session.frames = link->frames;
	memzero_explicit(link->rx, sizeof(link->rx));
	if (!nfcfe_card_fault(ret))
		return ret;

	card->session.active = false;
	return -ENOMEDIUM;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Looking for cards that are not known yet: one round of a poll, and a list of all. */

#include <linux/slab.h>

#include "proto.h"

/* Enough to step down through every rate and then to fall back, or to pass a few broken cards. */
#define POLL_TRIES		6
/* How often a card may fail to open, with a field reset after each, before it falls back. */
#define OPEN_TRIES		2

/* The first byte of a Type A UID that the card draws anew with each field (ISO 14443-3 6.5.4). */
#define RANDOM_UID		0x08

/**
 * struct nfcfe_attempt - the search for a card of one kind, in one round of a poll
 * @scan: finds the cards
 * @max_rate: the most that the next card is offered
 * @suspect: the card that last failed to open, as nfcfe_identity() gives it
 * @failures: how often in a row that card has failed
 */
struct nfcfe_attempt {
	struct nfcfe_scan scan;
	enum nfcfe_rate max_rate;
	u64 suspect;
	unsigned int failures;
};

/* What tells a card from others across a field reset. All random UIDs count as the same one. */
static u64 nfcfe_identity(const struct nfcfe_card *card)
{
	return card->uid_len == 4 && card->uid[0] == RANDOM_UID ? 0 : nfcfe_uid_digest(card);
}

/* The protocol to fall back on if the card at hand cannot be opened; 0 if none is wanted. */
static u32 nfcfe_fallback(const struct nfcfe_scan *scan)
{
	u32 protocol = nfcfe_ops_of(scan->card->tech, scan->card->family)->fallback;

	return protocol && scan->filter->protocols & BIT(protocol) ? protocol : 0;
}

/* Open the card at hand with its own protocol, or with the fallback if that fails. */
static int nfcfe_attempt_open(struct nfcfe_attempt *attempt)
{
	struct nfcfe_card *card = attempt->scan.card;
	u32 fallback = nfcfe_fallback(&attempt->scan);
	int ret;

	if (attempt->suspect != nfcfe_identity(card))
		attempt->failures = 0;
	card->session.max_rate = attempt->max_rate;

	if (!fallback || attempt->failures < OPEN_TRIES) {
		ret = nfcfe_card_open(attempt->scan.link, card);
		if (!fallback || ret != -EREMOTEIO)
			return ret;
	}

	card->protocol = fallback;
	return nfcfe_card_open(attempt->scan.link, card);
}

/* Decide how to go on, now that the card at hand has failed to open. */
static void nfcfe_attempt_failed(struct nfcfe_attempt *attempt)
{
	struct nfcfe_card *card = attempt->scan.card;

	if (card->session.max_rate < attempt->max_rate) {
		/* Any next card gets the lower rate, as a field reset may change the UID. */
		attempt->max_rate = card->session.max_rate;
	} else if (nfcfe_fallback(&attempt->scan)) {
		attempt->suspect = nfcfe_identity(card);
		attempt->failures++;
	} else {
		nfcfe_scan_pass_over(&attempt->scan);
	}
}

static int nfcfe_poll_kind(struct nfcfe_link *link, const struct nfcfe_tech_ops *ops,
			   const struct nfcfe_filter *filter, struct nfcfe_card *card)
{
	u64 seen[NFCFE_SCAN_MEMORY];
	struct nfcfe_attempt attempt = {
		.scan = {
			.link = link, .filter = filter, .card = card, .brief = true,
			.seen = seen, .memory = ARRAY_SIZE(seen),
		},
		.max_rate = filter->max_rate,
	};
	unsigned int try;
	bool found;
	int ret;

	for (try = 0; try < POLL_TRIES; try++) {
		ret = ops->scan(&attempt.scan);
		if (nfcfe_fatal(ret))
			return ret;

		found = ret == NFCFE_FOUND;
		if (!found && !try)
			break;
		if (found) {
			ret = nfcfe_attempt_open(&attempt);
			if (!nfcfe_card_fault(ret))
				return ret;

			nfcfe_attempt_failed(&attempt);
		}

		/*
		 * Reset the field, as a card that has just failed may be in any state. If none
		 * was found, the scan has halted a card that failed earlier. Without a reset,
		 * that card would lose every later anticollision to a card that is not wanted.
		 */
		ret = nfcfe_link_reset_field(link);
		if (ret || !found)
			return ret ?: -ENOMEDIUM;
	}

	return -ENOMEDIUM;
}

int nfcfe_card_poll(struct nfcfe_link *link, enum nfcfe_tech tech,
		    const struct nfcfe_filter *filter, struct nfcfe_card *card)
{
	u32 servable = nfcfe_card_protocols(link->caps) | NFC_PROTO_NFC_DEP_MASK;
	u32 scans = nfcfe_scans_of(tech, filter->families);
	enum nfcfe_card_family family;
	int ret = -ENOMEDIUM;

	if (!nfcfe_can_scan(link->caps, tech) ||
	    !(nfcfe_ops_of(tech, NFCFE_FAMILY_NONE)->protocols & filter->protocols & servable))
		return -EOPNOTSUPP;

	for (family = 0; family < __NFCFE_FAMILY_COUNT && ret == -ENOMEDIUM; family++)
		if (scans & BIT(family))
			ret = nfcfe_poll_kind(link, nfcfe_ops_of(tech, family), filter, card);

	return ret;
}

/* A card that answers both as a standard one and as one of a family is listed once. */
static int nfcfe_list_tech(struct nfcfe_scan *scan, enum nfcfe_tech tech)
{
	u32 scans = nfcfe_scans_of(tech, scan->filter->families);
	enum nfcfe_card_family family;
	int ret = 0;

	scan->count = 0;
	for (family = 0; family < __NFCFE_FAMILY_COUNT && !ret; family++)
		if (scans & BIT(family))
			ret = nfcfe_ops_of(tech, family)->scan(scan);

	return ret == -ENOSPC ? nfcfe_scan_give_up(scan) : ret;
}

static int nfcfe_list_techs(struct nfcfe_scan *scan, u32 techs)
{
	int result = -EOPNOTSUPP;
	enum nfcfe_tech tech;
	int ret;

	for (tech = 0; tech < __NFCFE_TECH_COUNT; tech++) {
		ret = techs & BIT(tech) ? nfcfe_list_tech(scan, tech) : -EOPNOTSUPP;
		if (ret == -EOPNOTSUPP)
			continue;
		if (ret)
			return ret;
		result = 0;
	}

	return result;
}

int nfcfe_card_list(struct nfcfe_link *link, u32 techs, const struct nfcfe_filter *filter,
		    struct nfcfe_card_list *list)
{
	struct nfcfe_own_scan *own;
	enum nfcfe_tech tech;
	u32 possible = 0;
	int ret;

	list->truncated = false;

	if (techs & BIT(NFCFE_TECH_TOPAZ) && nfcfe_caps_has_tech(link->caps, NFCFE_TECH_TOPAZ))
		techs |= BIT(NFCFE_TECH_A);
	for (tech = 0; tech < __NFCFE_TECH_COUNT; tech++)
		if (nfcfe_can_scan(link->caps, tech))
			possible |= BIT(tech);
	if (!(techs & possible))
		return -EOPNOTSUPP;

	own = nfcfe_scan_alloc(link);
	if (!own)
		return -ENOMEM;

	own->scan.list = list;
	own->filter = *filter;
	own->filter.uid_len = 0;

	/* Cards that sleep, or are in a session, would be missed. */
	ret = link->used ? nfcfe_link_reset_field(link) : 0;
	if (!ret)
		ret = nfcfe_list_techs(&own->scan, techs & possible);

	kfree_sensitive(own);
	return ret;
}

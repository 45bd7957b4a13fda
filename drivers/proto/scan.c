// SPDX-License-Identifier: GPL-2.0-only
/* What becomes of each card that a technology's anticollision brings up. */

#include <linux/slab.h>

#include "proto.h"

/* The 64-bit FNV-1a hash. */
#define DIGEST_BASIS	0xcbf29ce484222325ULL
#define DIGEST_PRIME	0x100000001b3ULL

/* Free the result with kfree_sensitive(), as its filter may hold a password. */
struct nfcfe_own_scan *nfcfe_scan_alloc(struct nfcfe_link *link)
{
	struct nfcfe_own_scan *own = kzalloc(sizeof(*own), GFP_KERNEL);

	if (own) {
		own->scan.link = link;
		own->scan.filter = &own->filter;
		own->scan.card = &own->card;
		own->scan.seen = own->seen;
		own->scan.memory = ARRAY_SIZE(own->seen);
	}
	return own;
}

u64 nfcfe_uid_digest(const struct nfcfe_card *card)
{
	u64 digest = DIGEST_BASIS;
	unsigned int i;

	for (i = 0; i < card->uid_len; i++)
		digest = (digest ^ card->uid[i]) * DIGEST_PRIME;

	return digest;
}

/* Make the card at hand a blank one. */
void nfcfe_scan_begin_card(struct nfcfe_scan *scan, enum nfcfe_tech tech, enum nfcfe_rate tx_rate,
			   enum nfcfe_rate rx_rate)
{
	struct nfcfe_card *card = scan->card;

	memset(card, 0, sizeof(*card));
	card->tech = tech;
	card->tx_rate = tx_rate;
	card->rx_rate = rx_rate;
	card->session.afi = scan->filter->afi;
	card->session.system_code = scan->filter->system_code;
}

bool nfcfe_scan_has_seen(const struct nfcfe_scan *scan)
{
	u64 digest = nfcfe_uid_digest(scan->card);
	unsigned int i;

	for (i = 0; i < scan->count && i < scan->memory; i++)
		if (scan->seen[i] == digest)
			return true;

	return false;
}

/* The card at hand is not to be offered again. */
void nfcfe_scan_pass_over(struct nfcfe_scan *scan)
{
	if (scan->count < scan->memory)
		scan->seen[scan->count] = nfcfe_uid_digest(scan->card);
	scan->count++;
}

static bool nfcfe_scan_wants(const struct nfcfe_scan *scan)
{
	const struct nfcfe_filter *filter = scan->filter;
	const struct nfcfe_card *card = scan->card;

	if (card->family && !(filter->families & BIT(card->family)))
		return false;
	if (!card->family && !(card->protocol && filter->protocols & BIT(card->protocol)))
		return false;

	return !filter->uid_len ||
	       (filter->uid_len == card->uid_len && !memcmp(filter->uid, card->uid, card->uid_len));
}

/* The card at hand is complete. Returns 0 to go on, NFCFE_FOUND or an error. */
int nfcfe_scan_offer(struct nfcfe_scan *scan)
{
	if (nfcfe_scan_has_seen(scan))
		return 0;
	if (!scan->list && nfcfe_scan_wants(scan))
		return NFCFE_FOUND;
	if (scan->count == NFCFE_LIST_MAX)
		return scan->list ? -ENOSPC : 0;

	nfcfe_scan_pass_over(scan);
	return scan->list ? scan->list->add(scan->list, scan->card) : 0;
}

/* The result of a scan that has used up its tries while cards still answer. */
int nfcfe_scan_give_up(struct nfcfe_scan *scan)
{
	if (scan->list)
		scan->list->truncated = true;

	return 0;
}

/*
 * The scan of a family that has no anticollision. @identify completes the card at
 * hand. A list asks twice, so that one lost frame does not hide the card.
 */
int nfcfe_scan_single(struct nfcfe_scan *scan,
		      int (*identify)(struct nfcfe_link *link, struct nfcfe_card *card))
{
	int ret = identify(scan->link, scan->card);

	if (scan->list && nfcfe_card_fault(ret))
		ret = identify(scan->link, scan->card);
	if (nfcfe_frame_damaged(ret))
		return nfcfe_scan_give_up(scan);

	return ret ? nfcfe_only_fatal(ret) : nfcfe_scan_offer(scan);
}

// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693-3: finding labels, also the ICODE that hides until it is given a password. */

#include "iso15693.h"

#define INVENTORY		0x01
#define NXP_SET_PASSWORD	0xb3
#define NXP_PRIVACY_PASSWORD	0x04
#define NXP_RANDOM_LEN		2

#define UID_BITS		64
#define INVENTORY_REPLY_LEN	(2 + UID_LEN)
#define SLOTS			16
#define SLOT_BITS		4

/* A poll runs this many inventory rounds at a time, and later goes on where it stopped. */
#define POLL_ROUNDS		4
/* 256 labels need about 100 rounds. */
#define LIST_ROUNDS		512
#define LIST_WALKS		2

/**
 * struct nfcfe_v_walk - the way through the tree of UIDs, four bits at a time
 * @scan: gets the labels
 * @tx_rate: of the requests
 * @rx_rate: of the replies
 * @place: how far it has come
 * @heard: something has answered in this round
 * @doubt: a request or an EOF seems to have been lost
 */
struct nfcfe_v_walk {
	struct nfcfe_scan *scan;
	enum nfcfe_rate tx_rate;
	enum nfcfe_rate rx_rate;
	struct nfcfe_v_place place;
	bool heard;
	bool doubt;
};

static u64 nfcfe_v_low_bits(u64 value, unsigned int bits)
{
	return bits < UID_BITS ? value & (BIT_ULL(bits) - 1) : value;
}

static struct nfcfe_frame nfcfe_v_inventory(struct nfcfe_v_walk *walk, unsigned int bits, u8 flags)
{
	struct nfcfe_scan *scan = walk->scan;
	u64 mask = nfcfe_v_low_bits(walk->place.mask, bits);
	u8 afi = scan->filter->afi, *tx = scan->link->tx;
	unsigned int len = 0, mask_len = DIV_ROUND_UP(bits, 8);

	tx[len++] = flags | FLAG_INVENTORY | nfcfe_v_rate_flags(walk->rx_rate) |
		    (afi ? FLAG_AFI : 0);
	tx[len++] = INVENTORY;
	if (afi)
		tx[len++] = afi;
	tx[len++] = bits;
	nfcfe_v_put(tx + len, mask_len, mask);

	nfcfe_scan_begin_card(scan, NFCFE_TECH_V, walk->tx_rate, walk->rx_rate);
	return nfcfe_v_frame(scan->link, scan->card, tx, len + mask_len);
}

/*
 * Listen to a slot whose labels have the low @bits bits of @uid. Returns
 * -ENOTUNIQ if it was neither empty nor one such label's.
 */
static int nfcfe_v_slot(struct nfcfe_v_walk *walk, struct nfcfe_frame *frame, u64 uid,
			unsigned int bits)
{
	struct nfcfe_scan *scan = walk->scan;
	int len = nfcfe_link_command(scan->link, frame);
	struct nfcfe_card *card = scan->card;
	const u8 *reply = frame->rx;

	if (len == -ETIMEDOUT || nfcfe_fatal(len))
		return nfcfe_only_fatal(len);

	walk->heard = true;
	if (len != INVENTORY_REPLY_LEN || reply[0] & FLAG_ERROR)
		return -ENOTUNIQ;
	if (nfcfe_v_low_bits(nfcfe_v_get(reply + 2, UID_LEN) ^ uid, bits)) {
		walk->doubt = true;
		return -ENOTUNIQ;
	}

	card->protocol = NFC_PROTO_ISO15693;
	card->dsfid = reply[1];
	memcpy(card->uid, reply + 2, UID_LEN);
	card->uid_len = UID_LEN;

	/* Keep the password, as the label may return to privacy mode when it loses power. */
	card->session.has_password = scan->filter->has_password;
	memcpy(card->session.password, scan->filter->password, NFCFE_PASSWORD_LEN);

	return nfcfe_scan_offer(scan);
}

static int nfcfe_v_round(struct nfcfe_v_walk *walk)
{
	unsigned int depth = walk->place.depth, bits = depth * SLOT_BITS, slot;
	struct nfcfe_frame frame = nfcfe_v_inventory(walk, bits, 0);
	u64 mask = nfcfe_v_low_bits(walk->place.mask, bits);
	int ret;

	walk->heard = false;
	for (slot = 0; slot < SLOTS; slot++) {
		ret = nfcfe_v_slot(walk, &frame, mask | (u64)slot << bits, bits + SLOT_BITS);
		if (ret == -ENOTUNIQ && depth == NFCFE_V_DEPTH - 1)
			nfcfe_scan_give_up(walk->scan);
		else if (ret == -ENOTUNIQ)
			walk->place.collided[depth] |= BIT(slot);
		else if (ret)
			return ret;

		nfcfe_v_make_eof(&frame);
	}

	walk->doubt |= !walk->heard;
	return 0;
}

/*
 * Annex B: each slot with a collision gets a round of its own, with a longer mask.
 * Returns -EAGAIN if such slots are left after @rounds rounds.
 */
static int nfcfe_v_walk(struct nfcfe_v_walk *walk, unsigned int rounds)
{
	struct nfcfe_v_place *place = &walk->place;
	unsigned int slot, bits;
	int ret;

	while (rounds--) {
		ret = nfcfe_v_round(walk);
		if (ret)
			return ret;

		for (; !place->collided[place->depth]; place->depth--)
			if (!place->depth)
				return 0;

		slot = __ffs(place->collided[place->depth]);
		place->collided[place->depth] &= ~BIT(slot);
		bits = place->depth++ * SLOT_BITS;
		place->mask = nfcfe_v_low_bits(place->mask, bits) | (u64)slot << bits;
	}

	return -EAGAIN;
}

/* A second walk doubles the time, so it is made only if the first may have missed a label. */
static int nfcfe_v_list(struct nfcfe_v_walk *walk)
{
	struct nfcfe_scan *scan = walk->scan;
	unsigned int walks = LIST_WALKS;
	int ret;

	while (walks--) {
		walk->place = (struct nfcfe_v_place) {};
		walk->doubt = false;
		ret = nfcfe_v_walk(walk, LIST_ROUNDS);
		if (ret == -EAGAIN)
			return nfcfe_scan_give_up(scan);
		if (ret || !walk->doubt)
			return ret;
	}

	return scan->count ? nfcfe_scan_give_up(scan) : 0;
}

/*
 * An inventory of one slot is enough for an empty field, for one label, and for a known UID.
 * Only a collision starts a walk. A label whose replies are always damaged looks like a
 * collision down to the last bit of its UID, so the walk is spread over several calls.
 */
static int nfcfe_v_poll(struct nfcfe_v_walk *walk)
{
	const struct nfcfe_filter *filter = walk->scan->filter;
	struct nfcfe_v_place *place = &walk->scan->link->v_place;
	unsigned int bits = filter->uid_len ? UID_BITS : 0;
	struct nfcfe_frame frame;
	int ret;

	walk->place.mask = nfcfe_v_get(filter->uid, UID_LEN);
	frame = nfcfe_v_inventory(walk, bits, FLAG_ONE_SLOT);
	ret = nfcfe_v_slot(walk, &frame, walk->place.mask, bits);
	if (ret == -ENOTUNIQ && !bits) {
		walk->place = *place;
		ret = nfcfe_v_walk(walk, POLL_ROUNDS);
	}

	*place = ret == -EAGAIN ? walk->place : (struct nfcfe_v_place) {};
	return ret == -EAGAIN || ret == -ENOTUNIQ ? 0 : ret;
}

/*
 * An ICODE label in privacy mode answers only the two commands that give it its
 * password. They cannot be addressed, and a wrong password silences any ICODE
 * until the field drops, so they are not sent while another label answers.
 */
static int nfcfe_v_end_privacy(struct nfcfe_v_walk *walk)
{
	u8 flags = nfcfe_v_rate_flags(walk->rx_rate);
	u8 anybody[] = { flags | FLAG_INVENTORY | FLAG_ONE_SLOT, INVENTORY, 0 };
	u8 get_random[] = { flags, NXP_GET_RANDOM, MAKER_NXP };
	u8 set_password[4 + NFCFE_PASSWORD_LEN] = {
		flags, NXP_SET_PASSWORD, MAKER_NXP, NXP_PRIVACY_PASSWORD,
	};
	struct nfcfe_scan *scan = walk->scan;
	struct nfcfe_link *link = scan->link;
	struct nfcfe_frame frame;
	unsigned int i;
	int len;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_V, walk->tx_rate, walk->rx_rate);
	frame = nfcfe_v_frame(link, scan->card, anybody, sizeof(anybody));
	len = nfcfe_link_command(link, &frame);
	if (len != -ETIMEDOUT)
		return nfcfe_only_fatal(len);

	frame = nfcfe_v_frame(link, scan->card, get_random, sizeof(get_random));
	len = nfcfe_link_command(link, &frame);
	if (len != 1 + NXP_RANDOM_LEN || link->rx[0] & FLAG_ERROR)
		return nfcfe_only_fatal(len);

	for (i = 0; i < NFCFE_PASSWORD_LEN; i++)
		set_password[4 + i] = scan->filter->password[i] ^ link->rx[1 + i % NXP_RANDOM_LEN];

	frame = nfcfe_v_frame(link, scan->card, set_password, sizeof(set_password));
	frame.timeout_us = COMMAND_US;
	len = nfcfe_link_command(link, &frame);
	memzero_explicit(set_password, sizeof(set_password));
	return nfcfe_only_fatal(len);
}

int nfcfe_v_scan(struct nfcfe_scan *scan)
{
	const struct nfcfe_filter *filter = scan->filter;
	struct nfcfe_v_walk walk = {
		.scan = scan,
		.tx_rate = NFCFE_RATE_V_1_OF_4,
		.rx_rate = NFCFE_RATE_V_HIGH,
	};
	int ret;

	if (filter->has_rx_rate && filter->rx_rate >= NFCFE_RATE_V_HIGH &&
	    filter->rx_rate <= NFCFE_RATE_V_FAST)
		walk.rx_rate = filter->rx_rate;
	if (nfcfe_v_rate_flags(walk.rx_rate) < 0 || !nfcfe_v_can_hear(scan->link, walk.rx_rate))
		return -EOPNOTSUPP;

	ret = filter->has_password ? nfcfe_v_end_privacy(&walk) : 0;
	if (ret)
		return ret;

	return scan->list ? nfcfe_v_list(&walk) : nfcfe_v_poll(&walk);
}

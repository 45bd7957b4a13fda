// SPDX-License-Identifier: GPL-2.0-only
/* ISO 14443-3 Type A: waking cards, and singling one out bit by bit. */

#include "type_a.h"

#define SEL(level)		(0x93 + 2 * (level))
#define NVB(bytes, bits)	((2 + (bytes)) << 4 | (bits))
#define CASCADE_TAG		0x88
#define HLTA			0x50

/* A cascade level holds four bytes and their check byte. */
#define LEVELS			3
#define LEVEL_BITS		32
#define LEVEL_LEN		5

#define ATQA_BIT_FRAME		BIT(2)
#define ATQA_ANTICOLLISION	GENMASK(4, 0)
#define ATQA_UID_SIZE		GENMASK(7, 6)
#define ATQA_UID_SIZE_SHIFT	6

/* Requests, anticollision and SELECT are answered after exactly 91 us (6.2.1.1). */
#define REPLY_US		200
/* From one REQA or WUPA to the next (6.2.2). */
#define REQUEST_GUARD_US	NFCFE_CYCLES_US(7000)
/* For this long a card may object to HLTA (6.4.3). */
#define HALT_US			1100
/* From a request to the filter's poll_frame, as in recordings of an iPhone that polls. */
#define ANNOUNCE_GUARD_US	720

/* 2^32 over the golden ratio, whose multiples differ from each other in many bits. */
#define SCATTER			0x9e3779b9U

/**
 * struct nfcfe_a_walk - the way down the tree of UIDs
 * @link: the field
 * @card: gets the SAK
 * @wake_command: what woke the cards that take part
 * @zero_first: the bits of a level at which a collision is first resolved as 0, not as 1
 * @level: the cascade level at hand
 * @known: how many of its bits some card is known to have
 * @uid: each level's bytes
 */
struct nfcfe_a_walk {
	struct nfcfe_link *link;
	struct nfcfe_card *card;
	u8 wake_command;
	u32 zero_first;
	unsigned int level;
	unsigned int known;
	u8 uid[LEVELS][LEVEL_LEN];
};

/* A frame at 106 kbit/s, whatever rate the card had reached before. */
static struct nfcfe_frame nfcfe_a_frame(struct nfcfe_link *link, const u8 *tx, unsigned int bits,
					u32 flags, unsigned int rx_size)
{
	return (struct nfcfe_frame) {
		.tech = NFCFE_TECH_A,
		.tx_rate = NFCFE_RATE_106,
		.rx_rate = NFCFE_RATE_106,
		.flags = flags,
		.tx = tx,
		.tx_bits = bits,
		.timeout_us = REPLY_US,
		.rx = link->rx,
		.rx_size = rx_size,
	};
}

/* How many bits of a damaged reply can be believed. Some chips drop the collided byte. */
static unsigned int nfcfe_a_good_bits(const struct nfcfe_frame *frame, int err)
{
	if (err != -ENOTUNIQ || frame->collision < 0)
		return 0;

	return min_t(unsigned int, frame->collision, frame->rx_bits);
}

/* 0 if any card answers. Of ATQAs that differ, only the bits before the collision are kept. */
int nfcfe_a_wake(struct nfcfe_link *link, struct nfcfe_card *card, u8 command)
{
	struct nfcfe_frame frame = nfcfe_a_frame(link, &command, 7, 0, 2);
	unsigned int good;
	int ret;

	frame.guard_us = REQUEST_GUARD_US;
	ret = nfcfe_link_transceive(link, &frame);
	if (ret && !nfcfe_frame_damaged(ret))
		return ret;

	good = !ret && frame.rx_bits == 16 ? 16 : min(nfcfe_a_good_bits(&frame, ret), 15U);
	card->atqa = (link->rx[0] | link->rx[1] << 8) & (BIT(good) - 1);
	if (good < 16 && !(card->atqa & ATQA_ANTICOLLISION))
		card->atqa |= ATQA_BIT_FRAME;
	card->session.atqa_partial = good < 16;
	return 0;
}

/* Send a frame that tells a listening phone what kind of reader this is. It is not answered. */
int nfcfe_a_announce(struct nfcfe_link *link, const u8 *tx, unsigned int len)
{
	struct nfcfe_frame frame = nfcfe_a_frame(link, tx, 8 * len, NFCFE_FRAME_TX_CRC, 1);

	frame.guard_us = ANNOUNCE_GUARD_US;
	return nfcfe_only_fatal(nfcfe_link_transceive(link, &frame));
}

int nfcfe_a_halt(struct nfcfe_link *link, struct nfcfe_card *card)
{
	static const u8 hlta[] = { HLTA, 0 };
	struct nfcfe_frame frame = nfcfe_a_frame(link, hlta, 16, NFCFE_FRAME_TX_CRC, 1);

	if (card->session.mifare.crypto1)
		frame.flags |= NFCFE_FRAME_CRYPTO1;
	card->session.mifare.crypto1 = false;

	frame.timeout_us = HALT_US;
	return nfcfe_only_fatal(nfcfe_link_transceive(link, &frame));
}

/*
 * Send a frame that is no command, which returns the cards that are being selected to the state
 * that they were woken from. HLTA would halt one whose SAK was lost, and hide it from REQA.
 */
int nfcfe_a_unselect(struct nfcfe_link *link)
{
	static const u8 nonsense[2];
	struct nfcfe_frame frame = nfcfe_a_frame(link, nonsense, 16, 0, 1);

	frame.timeout_us = HALT_US;
	return nfcfe_only_fatal(nfcfe_link_transceive(link, &frame));
}

static u8 nfcfe_a_bcc(const u8 *uid)
{
	return uid[0] ^ uid[1] ^ uid[2] ^ uid[3];
}

static int nfcfe_a_select_level(struct nfcfe_a_walk *walk, unsigned int level)
{
	const u8 *uid = walk->uid[level];
	u8 tx[] = {
		SEL(level), NVB(LEVEL_LEN, 0), uid[0], uid[1], uid[2], uid[3], nfcfe_a_bcc(uid),
	};
	struct nfcfe_frame frame = nfcfe_a_frame(walk->link, tx, sizeof(tx) * 8,
						 NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC, 1);
	int ret = nfcfe_link_command(walk->link, &frame);

	/* Cards that share this level of their UIDs need not share its SAK. */
	if (nfcfe_frame_damaged(ret) && uid[0] == CASCADE_TAG && level < LEVELS - 1) {
		walk->card->sak = NFCFE_SAK_CASCADE;
		return 0;
	}
	if (ret < 0)
		return ret;

	walk->card->sak = frame.rx[0];
	return 0;
}

/*
 * Wake the cards again and select the levels that are already known. A card that was asked for
 * UID bits that it does not have may have gone back to sleep.
 */
static int nfcfe_a_rewind(struct nfcfe_a_walk *walk)
{
	unsigned int level;
	int ret;

	ret = nfcfe_a_unselect(walk->link);
	if (!ret)
		ret = nfcfe_a_wake(walk->link, walk->card, walk->wake_command);

	for (level = 0; !ret && level < walk->level; level++)
		ret = nfcfe_a_select_level(walk, level);

	return ret;
}

static void nfcfe_a_set_bit(u8 *bytes, unsigned int bit, bool value)
{
	bytes[bit / 8] = (bytes[bit / 8] & ~BIT(bit % 8)) | value << bit % 8;
}

/*
 * Send an anticollision frame with the first @bits bits of the current level, and add the good
 * bits of the reply to the walk's UID.
 */
static int nfcfe_a_ask(struct nfcfe_a_walk *walk, unsigned int bits)
{
	unsigned int whole = round_down(bits, 8), good, bit;
	u8 tx[2 + LEVEL_LEN] = { SEL(walk->level), NVB(bits / 8, bits % 8) };
	u8 *uid = walk->uid[walk->level];
	struct nfcfe_frame frame;
	bool complete;
	int ret;

	for (bit = 0; bit < bits; bit++)
		nfcfe_a_set_bit(tx + 2, bit, uid[bit / 8] & BIT(bit % 8));

	frame = nfcfe_a_frame(walk->link, tx, 16 + bits, NFCFE_FRAME_SPLIT, LEVEL_LEN - whole / 8);
	ret = nfcfe_link_transceive(walk->link, &frame);
	if (ret && !nfcfe_frame_damaged(ret))
		return ret;

	complete = !ret && whole + frame.rx_bits == LEVEL_LEN * 8;
	good = whole + (complete ? frame.rx_bits : nfcfe_a_good_bits(&frame, ret));
	for (bit = bits; bit < good; bit++)
		nfcfe_a_set_bit(uid, bit, frame.rx[(bit - whole) / 8] & BIT(bit % 8));

	/* Asking again bit by bit would be slow, and no help with a card whose own BCC is wrong. */
	if (complete && uid[4] != nfcfe_a_bcc(uid))
		return -EILSEQ;
	/* Equal UIDs have equal check bytes, so a collision there is damage. */
	if (good >= LEVEL_BITS && !complete)
		good = bits;

	walk->known = clamp_t(unsigned int, good, bits, LEVEL_BITS);
	return 0;
}

/*
 * Go past a collision, trying each value of the next bit until a card answers. If the chip told
 * where the collision was, the first value gets an answer. Otherwise this finds the UID one bit
 * at a time. Returns NFCFE_FOUND once the level is selected.
 */
static int nfcfe_a_branch(struct nfcfe_a_walk *walk)
{
	unsigned int first = walk->known, bits = first + 1, bit;
	u32 value;
	int guess, ret;

	if (bits % 8 == 7 && walk->link->caps->limits & NFCFE_LIMIT_NO_SPLIT_7)
		bits++;

	for (guess = BIT(bits - first) - 1; ; guess--) {
		value = (u32)guess << first ^ walk->zero_first;
		for (bit = first; bit < bits; bit++)
			nfcfe_a_set_bit(walk->uid[walk->level], bit, value & BIT(bit));

		if (bits == LEVEL_BITS)
			ret = nfcfe_a_select_level(walk, walk->level) ?: NFCFE_FOUND;
		else
			ret = nfcfe_a_ask(walk, bits);
		if (ret != -ETIMEDOUT || !guess)
			return ret;

		ret = nfcfe_a_rewind(walk);
		if (ret)
			return ret;
	}
}

static int nfcfe_a_resolve_level(struct nfcfe_a_walk *walk)
{
	int ret = nfcfe_a_ask(walk, 0);

	while (!ret && walk->known < LEVEL_BITS)
		ret = nfcfe_a_branch(walk);

	if (ret)
		return ret == NFCFE_FOUND ? 0 : ret;

	return nfcfe_a_select_level(walk, walk->level);
}

/* Give the card its UID, once the walk has selected the last level. */
static void nfcfe_a_take_uid(const struct nfcfe_a_walk *walk)
{
	struct nfcfe_card *card = walk->card;
	unsigned int level;

	for (level = 0; level < walk->level; level++)
		memcpy(card->uid + 3 * level, walk->uid[level] + 1, 3);
	memcpy(card->uid + 3 * level, walk->uid[level], 4);
	card->uid_len = 3 * level + 4;

	if (card->session.atqa_partial)
		card->atqa = (card->atqa & ~ATQA_UID_SIZE) | level << ATQA_UID_SIZE_SHIFT;
}

static int nfcfe_a_walk_down(struct nfcfe_a_walk *walk)
{
	int ret;

	for (walk->level = 0; walk->level < LEVELS; walk->level++) {
		ret = nfcfe_a_resolve_level(walk);
		if (ret)
			return ret;

		if (!(walk->card->sak & NFCFE_SAK_CASCADE)) {
			nfcfe_a_take_uid(walk);
			return 0;
		}
	}

	return -EPROTO;
}

/*
 * Select one of the cards that @wake_command has just woken.
 *
 * A card that cannot be selected cannot be halted either, and would win every
 * collision again. So each failure changes the bit values that are tried first: to
 * their opposites, which finds the other card if there are two, and then to new ones.
 */
int nfcfe_a_select_any(struct nfcfe_link *link, struct nfcfe_card *card, u8 wake_command)
{
	struct nfcfe_a_walk walk = { .link = link, .card = card, .wake_command = wake_command };
	int ret;

	walk.zero_first = link->a_failures / 2 * SCATTER;
	if (link->a_failures % 2)
		walk.zero_first = ~walk.zero_first;

	ret = nfcfe_a_walk_down(&walk);
	if (nfcfe_card_fault(ret))
		link->a_failures++;

	return ret;
}

/* Select the woken card that has this UID. No anticollision is needed for that. */
int nfcfe_a_select_uid(struct nfcfe_link *link, struct nfcfe_card *card, const u8 *uid,
		       unsigned int len)
{
	struct nfcfe_a_walk walk = { .link = link, .card = card };
	bool last;
	int ret;

	if (len != 4 && len != 7 && len != 10)
		return -ENOMEDIUM;

	for (; ; walk.level++, uid += 3, len -= 3) {
		last = len == 4;
		walk.uid[walk.level][0] = CASCADE_TAG;
		memcpy(walk.uid[walk.level] + !last, uid, last ? 4 : 3);

		ret = nfcfe_a_select_level(&walk, walk.level);
		if (ret)
			return ret;
		if (last == !!(card->sak & NFCFE_SAK_CASCADE))
			return -ENOMEDIUM;
		if (last)
			break;
	}

	nfcfe_a_take_uid(&walk);
	return 0;
}

/* Select @card again, from any state outside ISO 14443-4. */
int nfcfe_a_reselect(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u16 atqa = card->atqa;
	int ret;

	ret = nfcfe_a_halt(link, card) ?: nfcfe_a_wake(link, card, NFCFE_A_WUPA) ?:
	      nfcfe_a_select_uid(link, card, card->uid, card->uid_len);

	/* WUPA woke the halted cards too, whose replies may have hidden a part of the ATQA. */
	card->atqa = atqa;
	return ret;
}

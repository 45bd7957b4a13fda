// SPDX-License-Identifier: GPL-2.0-only
/* ISO 18000-3 mode 3, the HF form of EPC Gen 2, as NXP's ICODE ILT speaks it. */

#include "label_proto.h"

/* The commands. ACK has 2 bits, NEXT_SLOT to SELECT have 4, and the others have 8. */
#define ACK		0x1
#define NEXT_SLOT	0x0
#define BEGIN_ROUND	0x8
#define SELECT		0xa
#define NAK		0xc0
#define REQ_RN		0xc1
#define READ_WORDS	0xc2
#define WRITE_WORD	0xc3

#define SESSION_S0	0
/* The action of Select by which only the matching labels take part in the session's rounds. */
#define ACTION_MATCHING	0
#define MASK_WORDS_MAX	15

#define BANK_EPC	1
#define BANK_USER	3
/* In its bank, the EPC follows the stored CRC and the protocol control word (PC). */
#define EPC_AT_BIT	32

#define WORD_LEN	2
#define WORD_BITS	16
#define WORD_LAST	0xffff
#define EPC_WORDS_MAX	31

/* The PC starts with the number of words that follow. Extended PC words may precede the EPC. */
#define PC_WORDS_BITS	5
#define PC_EXTENDED	BIT(9)
#define XPC_EXTENDED	BIT(15)

#define CRC5_BITS	5
#define CRC5_POLY	0x09
#define CRC5_PRESET	0x09

#define ERROR_BITS	8
#define ERROR_OVERRUN	0x03
#define ERROR_LOCKED	0x04

/* A label answers within T1 + T3, which is 78 + 25 us in NXP's library. This allows twice that. */
#define REPLY_US	210
/* No write takes longer than this. */
#define WRITE_US	20000

#define OPEN_TRIES	5

/**
 * struct nfcfe_m3_search - an inventory
 * @rounds: runs it
 * @link: the field
 * @rx_rate: the coding of the replies
 * @wanted: the label that is looked for, or NULL
 * @stored_crc: the CRC that the last label sent in its slot, by which it is then addressed
 */
struct nfcfe_m3_search {
	struct nfcfe_rounds rounds;
	struct nfcfe_link *link;
	enum nfcfe_rate rx_rate;
	const struct nfcfe_label *wanted;
	u16 stored_crc;
};

/* DR and M of BeginRound. */
static const u8 nfcfe_m3_codings[] = {
	[NFCFE_RATE_3M3_2_424] = 0x2,
	[NFCFE_RATE_3M3_4_424] = 0x3,
	[NFCFE_RATE_3M3_2_848] = 0x6,
	[NFCFE_RATE_3M3_4_848] = 0x7,
};

static struct nfcfe_bits nfcfe_m3_command(struct nfcfe_link *link, u8 code, unsigned int width)
{
	struct nfcfe_bits bits = { link->tx };

	nfcfe_bits_put(&bits, code, width);
	return bits;
}

static void nfcfe_m3_put_crc(struct nfcfe_bits *bits)
{
	nfcfe_bits_put(bits, nfcfe_bits_crc16(bits->data, bits->len), 16);
}

static u8 nfcfe_m3_crc5(const u8 *data, unsigned int bits)
{
	return nfcfe_bits_crc(data, bits, CRC5_BITS, CRC5_POLY, CRC5_PRESET);
}

/* Append a bank and an address in it. @pointer is preceded by its length in bytes, less one. */
static void nfcfe_m3_put_place(struct nfcfe_bits *bits, u8 bank, u16 pointer)
{
	bool wide = pointer > 0xff;

	nfcfe_bits_put(bits, bank, 2);
	nfcfe_bits_put(bits, wide, 2);
	nfcfe_bits_put(bits, pointer, wide ? 16 : 8);
}

/* A frame of the inventory, where the chip has no CRC to check. Returns the reply's bits. */
static int nfcfe_m3_send(struct nfcfe_m3_search *search, const struct nfcfe_bits *bits,
			 enum nfcfe_sof sof, u32 timeout_us)
{
	struct nfcfe_frame frame = nfcfe_label_frame(search->link, NFCFE_TECH_18000_3M3,
						     search->rx_rate, bits, 0, timeout_us);

	frame.sof = sof;
	return nfcfe_link_transceive(search->link, &frame) ?: (int)frame.rx_bits;
}

/* Call the wanted label, or all, back into the rounds. */
static int nfcfe_m3_select(struct nfcfe_m3_search *search)
{
	struct nfcfe_bits bits = nfcfe_m3_command(search->link, SELECT, 4);
	const struct nfcfe_label *wanted = search->wanted;
	unsigned int words = wanted ? wanted->uid_len / WORD_LEN : 0;

	words = min_t(unsigned int, words, MASK_WORDS_MAX);
	nfcfe_bits_put(&bits, SESSION_S0, 3);
	nfcfe_bits_put(&bits, ACTION_MATCHING, 3);
	nfcfe_m3_put_place(&bits, BANK_EPC, EPC_AT_BIT);
	nfcfe_bits_put(&bits, words * WORD_BITS, 8);
	if (wanted)
		nfcfe_bits_put_bytes(&bits, wanted->uid, (size_t)words * WORD_LEN);
	/* Replies are not to be truncated. */
	nfcfe_bits_put(&bits, 0, 1);
	nfcfe_m3_put_crc(&bits);

	return nfcfe_only_fatal(nfcfe_m3_send(search, &bits, NFCFE_SOF_DEFAULT, 0));
}

static int nfcfe_m3_begin_round(struct nfcfe_m3_search *search, unsigned int order)
{
	struct nfcfe_bits bits = nfcfe_m3_command(search->link, BEGIN_ROUND, 4);

	nfcfe_bits_put(&bits, nfcfe_m3_codings[search->rx_rate], 3);
	/* No pilot tone, and any state of the SL flag. */
	nfcfe_bits_put(&bits, 0, 3);
	nfcfe_bits_put(&bits, SESSION_S0, 2);
	nfcfe_bits_put(&bits, 0, 1);
	nfcfe_bits_put(&bits, order, 4);
	nfcfe_bits_put(&bits, nfcfe_m3_crc5(bits.data, bits.len), CRC5_BITS);

	return nfcfe_m3_send(search, &bits, NFCFE_SOF_LONG, REPLY_US);
}

static int nfcfe_m3_next_slot(struct nfcfe_m3_search *search)
{
	struct nfcfe_bits bits = nfcfe_m3_command(search->link, NEXT_SLOT, 4);

	nfcfe_bits_put(&bits, SESSION_S0, 2);
	return nfcfe_m3_send(search, &bits, NFCFE_SOF_DEFAULT, REPLY_US);
}

/*
 * Find the EPC in the reply to an ACK, and return its length. The stored CRC vouches
 * for a plain reply; one with an extended PC ends in a CRC of its own.
 */
static int nfcfe_m3_parse(const u8 *reply, unsigned int bits, u16 crc, const u8 **epc)
{
	unsigned int words, head = 1;

	if (bits < WORD_BITS)
		return -EPROTO;

	words = 1 + nfcfe_bits_get(reply, 0, PC_WORDS_BITS);
	if (nfcfe_bits_get(reply, 0, WORD_BITS) & PC_EXTENDED) {
		if (bits != (words + 1) * WORD_BITS)
			return -EPROTO;
		head += nfcfe_bits_get(reply, WORD_BITS, WORD_BITS) & XPC_EXTENDED ? 2 : 1;
		crc = nfcfe_bits_get(reply, words * WORD_BITS, WORD_BITS);
	} else if (bits != words * WORD_BITS) {
		return -EPROTO;
	}

	if (head > words || nfcfe_bits_crc16(reply, words * WORD_BITS) != crc)
		return -EILSEQ;

	*epc = reply + (size_t)head * WORD_LEN;
	return (words - head) * WORD_LEN;
}

static int nfcfe_m3_take(struct nfcfe_m3_search *search, const u8 *epc, unsigned int len)
{
	const struct nfcfe_label *wanted = search->wanted;
	static const u8 no_epc[] = { 0 };

	/* A UID cannot be empty, so one zero byte stands in. No real EPC has an odd length. */
	if (!len) {
		epc = no_epc;
		len = sizeof(no_epc);
	}

	/* The label now leaves the rounds, which is progress even if an earlier pass listed it. */
	search->rounds.progress = true;
	if (!wanted)
		return nfcfe_inventory_offer(search->rounds.scan, NFCFE_TECH_18000_3M3,
					     search->rx_rate, epc, len);

	return len == wanted->uid_len && !memcmp(epc, wanted->uid, len) ? NFCFE_FOUND : 0;
}

/* Get the EPC of the label that has sent @heard bits in its slot. */
static int nfcfe_m3_acknowledge(struct nfcfe_m3_search *search, unsigned int heard)
{
	struct nfcfe_link *link = search->link;
	const u8 *epc = NULL;
	struct nfcfe_bits bits;
	int ret;

	if (heard != WORD_BITS + CRC5_BITS || nfcfe_m3_crc5(link->rx, heard))
		return -EILSEQ;

	search->stored_crc = nfcfe_bits_get(link->rx, 0, WORD_BITS);
	bits = nfcfe_m3_command(link, ACK, 2);
	nfcfe_bits_put(&bits, search->stored_crc, WORD_BITS);
	ret = nfcfe_m3_send(search, &bits, NFCFE_SOF_DEFAULT, REPLY_US);
	if (ret >= 0)
		ret = nfcfe_m3_parse(link->rx, ret, search->stored_crc, &epc);
	if (ret >= 0)
		return nfcfe_m3_take(search, epc, ret);
	if (nfcfe_fatal(ret))
		return ret;

	/* Without a NAK, the label would consider itself counted and leave the rounds. */
	bits = nfcfe_m3_command(link, NAK, 8);
	return nfcfe_only_fatal(nfcfe_m3_send(search, &bits, NFCFE_SOF_DEFAULT, 0)) ?: -EILSEQ;
}

static int nfcfe_m3_round(struct nfcfe_rounds *rounds, unsigned int order)
{
	struct nfcfe_m3_search *search = container_of(rounds, struct nfcfe_m3_search, rounds);
	unsigned int slot;
	int ret;

	for (slot = 0; slot < BIT(order); slot++) {
		ret = slot ? nfcfe_m3_next_slot(search) : nfcfe_m3_begin_round(search, order);
		if (ret >= 0)
			ret = nfcfe_m3_acknowledge(search, ret);
		if (ret == NFCFE_FOUND || nfcfe_fatal(ret))
			return ret;

		rounds->crowded += nfcfe_frame_damaged(ret);
	}

	return 0;
}

static int nfcfe_m3_search(struct nfcfe_m3_search *search)
{
	search->rounds.run = nfcfe_m3_round;
	return nfcfe_m3_select(search) ?: nfcfe_inventory_rounds(&search->rounds);
}

static int nfcfe_m3_pass(struct nfcfe_scan *scan)
{
	int rate = nfcfe_label_rate(scan->link->caps, NFCFE_TECH_18000_3M3,
				    nfcfe_mode3_ops.label, scan->filter);
	struct nfcfe_m3_search search = { .rounds.scan = scan, .link = scan->link };

	if (rate < 0)
		return rate;

	search.rx_rate = rate;
	return nfcfe_m3_search(&search);
}

static int nfcfe_m3_scan(struct nfcfe_scan *scan)
{
	return nfcfe_inventory_passes(scan, nfcfe_m3_pass);
}

static u8 nfcfe_m3_bank(const struct nfcfe_label *label)
{
	return label->request->has_bank ? label->request->bank : BANK_USER;
}

/* End a command with the handle and a CRC, and send it. Returns the reply's bits. */
static int nfcfe_m3_access(struct nfcfe_label *label, struct nfcfe_bits *bits, u32 timeout_us)
{
	struct nfcfe_frame frame;

	nfcfe_bits_put(bits, label->mode3.handle, WORD_BITS);
	nfcfe_m3_put_crc(bits);
	frame = nfcfe_label_frame(label->link, NFCFE_TECH_18000_3M3, label->rx_rate, bits,
				  NFCFE_FRAME_RX_CRC, timeout_us);

	return nfcfe_link_transceive(label->link, &frame) ?: (int)frame.rx_bits;
}

/* Returns a random word from the label. */
static int nfcfe_m3_req_rn(struct nfcfe_label *label)
{
	struct nfcfe_bits bits = nfcfe_m3_command(label->link, REQ_RN, 8);
	int ret = nfcfe_m3_access(label, &bits, REPLY_US);

	if (ret != WORD_BITS)
		return ret < 0 ? ret : -EPROTO;

	return nfcfe_bits_get(label->link->rx, 0, WORD_BITS);
}

/* A reply is a bit that tells of an error, the data or the error's code, and the handle. */
static int nfcfe_m3_outcome(struct nfcfe_label *label, int bits, int data_bits, int if_locked)
{
	const u8 *reply = label->link->rx;
	bool failed;

	if (bits <= 0)
		return bits ?: -EPROTO;

	failed = nfcfe_bits_get(reply, 0, 1);
	if (bits != 1 + (failed ? ERROR_BITS : data_bits) + WORD_BITS ||
	    nfcfe_bits_get(reply, bits - WORD_BITS, WORD_BITS) != label->mode3.handle)
		return -EPROTO;
	if (!failed)
		return 0;

	switch (nfcfe_bits_get(reply, 1, ERROR_BITS)) {
	case ERROR_OVERRUN:
		return -ERANGE;
	case ERROR_LOCKED:
		return if_locked;
	default:
		return -EREMOTEIO;
	}
}

static bool nfcfe_m3_is_uid(unsigned int len)
{
	return len == 1 || (len % WORD_LEN == 0 && len <= EPC_WORDS_MAX * WORD_LEN);
}

/*
 * The label's first random word is the handle that later commands address it by. If that reply
 * is lost, only a new inventory helps. Labels with the same EPC first show as several here,
 * because their handles collide.
 */
static int nfcfe_m3_open(struct nfcfe_label *label)
{
	struct nfcfe_m3_search search = {
		.link = label->link,
		.rx_rate = label->rx_rate,
		.wanted = label,
	};
	int ret = -ENOMEDIUM;
	unsigned int try;

	for (try = 0; try < OPEN_TRIES && nfcfe_card_fault(ret); try++) {
		ret = try ? nfcfe_link_reset_field(label->link) : 0;
		ret = ret ?: nfcfe_m3_search(&search) ?: -ENOMEDIUM;
		if (ret == -ENOTUNIQ)
			return ret;
		if (ret != NFCFE_FOUND)
			continue;

		label->mode3.handle = search.stored_crc;
		ret = nfcfe_m3_req_rn(label);
	}
	if (ret < 0)
		return ret;

	label->mode3.handle = ret;
	label->block_size = WORD_LEN;
	return 0;
}

static int nfcfe_m3_read(struct nfcfe_label *label, u32 block, u8 *data)
{
	struct nfcfe_retries retries = {};
	struct nfcfe_bits bits;
	int ret;

	if (block > WORD_LAST)
		return -ERANGE;

	do {
		bits = nfcfe_m3_command(label->link, READ_WORDS, 8);
		nfcfe_m3_put_place(&bits, nfcfe_m3_bank(label), block);
		nfcfe_bits_put(&bits, 1, 8);
		ret = nfcfe_m3_access(label, &bits, REPLY_US);
		ret = nfcfe_m3_outcome(label, ret, WORD_BITS, -EACCES);
	} while (nfcfe_link_retry(label->link, &retries, ret));

	if (!ret)
		nfcfe_bits_get_bytes(label->link->rx, 1, data, WORD_LEN);

	return ret;
}

/* The data is sent XORed with the random word that the label sent last. */
static int nfcfe_m3_write(struct nfcfe_label *label, u32 block, const u8 *data)
{
	struct nfcfe_link *link = label->link;
	struct nfcfe_retries retries = {};
	struct nfcfe_bits bits;
	int cover, ret;

	do {
		cover = nfcfe_m3_req_rn(label);
	} while (nfcfe_link_retry(link, &retries, cover));
	if (cover < 0)
		return cover;

	bits = nfcfe_m3_command(link, WRITE_WORD, 8);
	nfcfe_m3_put_place(&bits, nfcfe_m3_bank(label), block);
	nfcfe_bits_put(&bits, nfcfe_bits_get(data, 0, WORD_BITS) ^ cover, WORD_BITS);
	ret = nfcfe_m3_outcome(label, nfcfe_m3_access(label, &bits, WRITE_US), 0, -EROFS);

	/* A damaged reply may have been noise while the label is still writing, so wait. */
	if (nfcfe_frame_damaged(ret))
		return link->ops->sleep(link, WRITE_US);

	return ret == -ETIMEDOUT ? 0 : ret;
}

static const struct nfcfe_label_ops nfcfe_mode3_label_ops = {
	.rates = GENMASK(NFCFE_RATE_3M3_4_848, NFCFE_RATE_3M3_2_424),
	.has_banks = true,
	.is_uid = nfcfe_m3_is_uid,
	.open = nfcfe_m3_open,
	.read = nfcfe_m3_read,
	.write = nfcfe_m3_write,
};

const struct nfcfe_tech_ops nfcfe_mode3_ops = {
	.scan = nfcfe_m3_scan,
	.label = &nfcfe_mode3_label_ops,
};

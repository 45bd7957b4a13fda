// SPDX-License-Identifier: GPL-2.0-only
/* ISO 15693-3 labels and NFC Forum Type 5 tags: a program's commands, and presence. */

#include "iso15693.h"

#define STAY_QUIET		0x02
#define READ_SINGLE		0x20
#define READ_MULTIPLE		0x23
#define SYSTEM_INFO		0x2b
#define SECURITY_STATUS		0x2c
#define EXT_READ_SINGLE		0x30
#define EXT_READ_MULTIPLE	0x33
/* The codes from this one to just below EXT_SYSTEM_INFO belong to the crypto suites. */
#define AUTHENTICATE		0x35
#define EXT_SYSTEM_INFO		0x3b
#define EXT_SECURITY_STATUS	0x3c
#define ST_GET_RANDOM		0xb4

/* 256 blocks of 32 bytes, each with its security status, and the flags. */
#define REPLY_BLOCKS		256
#define REPLY_MAX		(REPLY_BLOCKS * 33 + 1)

/* Is @msg one of @maker's custom @commands? Such a command has the maker's code after its own. */
static bool nfcfe_v_is_custom(const struct nfcfe_message *msg, u8 maker, const u8 *commands,
			      size_t count)
{
	return msg->tx_len > 2 && msg->tx[2] == maker && nfcfe_byte_in(msg->tx[1], commands, count);
}

/* Is @msg answered at twice the rate that its flags ask for? */
static bool nfcfe_v_is_fast(const struct nfcfe_message *msg)
{
	static const u8 nxp[] = { 0xa1, 0xb1 };
	static const u8 st[] = { 0xc0, 0xc1, 0xc3, 0xc4, 0xc5, 0xca, 0xcb, 0xcc, 0xcd, 0xce };

	return nfcfe_v_is_custom(msg, MAKER_NXP, nxp, sizeof(nxp)) ||
	       nfcfe_v_is_custom(msg, MAKER_ST, st, sizeof(st));
}

/* The rate at which the label will answer, or -EOPNOTSUPP. */
static int nfcfe_v_reply_rate(const struct nfcfe_link *link, const struct nfcfe_message *msg)
{
	enum nfcfe_rate rate = nfcfe_v_rate(msg->tx[0]);

	if (nfcfe_v_is_fast(msg)) {
		if (rate != NFCFE_RATE_V_HIGH)
			return -EOPNOTSUPP;
		rate = NFCFE_RATE_V_FAST;
	}

	return nfcfe_v_can_hear(link, rate) ? (int)rate : -EOPNOTSUPP;
}

/**
 * struct nfcfe_v_range - the blocks at the end of a Read Multiple Blocks
 * @first_len: the bytes that give the first block, lowest first
 * @count_len: the bytes that give the number of blocks less one
 * @first: the first block
 * @count: the number of blocks
 */
struct nfcfe_v_range {
	unsigned int first_len;
	unsigned int count_len;
	unsigned int first;
	unsigned int count;
};

/*
 * Fill in @range if @msg is a Read Multiple Blocks: the plain command, ST's form with the
 * extension flag, or the extended command.
 */
static bool nfcfe_v_parse_range(const struct nfcfe_message *msg, struct nfcfe_v_range *range)
{
	size_t at = msg->tx[0] & FLAG_ADDRESS ? 2 + UID_LEN : 2;
	bool extended = msg->tx[1] == EXT_READ_MULTIPLE;

	range->first_len = extended || msg->tx[0] & FLAG_EXTENSION ? 2 : 1;
	range->count_len = extended ? 2 : 1;
	if ((!extended && msg->tx[1] != READ_MULTIPLE) || msg->tx[0] & FLAG_INVENTORY ||
	    msg->tx_len != at + range->first_len + range->count_len)
		return false;

	range->first = nfcfe_v_get(msg->tx + at, range->first_len);
	range->count = nfcfe_v_get(msg->tx + at + range->first_len, range->count_len) + 1;
	return range->count <= REPLY_BLOCKS &&
	       range->first + range->count <= BIT(8 * range->first_len);
}

/*
 * Read Multiple Blocks. The size of a block is not known here, so all blocks are asked for at
 * once, and the number is halved whenever the reply is too long for the chip.
 */
static int nfcfe_v_read_blocks(struct nfcfe_link *link, struct nfcfe_frame *frame,
			       struct nfcfe_message *msg, struct nfcfe_v_range *range)
{
	u8 *count_at = link->tx + msg->tx_len - range->count_len;
	unsigned int count;
	struct nfcfe_retries retries = {};
	size_t total = 0;
	u8 last = 0;
	int len;

	memcpy(link->tx, msg->tx, msg->tx_len);
	frame->tx = link->tx;

	for (count = range->count; range->count; count = min(count, range->count)) {
		nfcfe_v_put(count_at - range->first_len, range->first_len, range->first);
		nfcfe_v_put(count_at, range->count_len, count - 1);

		/*
		 * Each further reply starts with a flags byte, which overwrites the last byte of
		 * data so far. That byte is kept in @last and put back below.
		 */
		nfcfe_link_reply_to(link, frame, msg->rx + total, REPLY_MAX - total);
		len = nfcfe_link_command(link, frame);
		if ((len == -EMSGSIZE || len == -EOVERFLOW) && count > 1) {
			count /= 2;
			continue;
		}
		if (nfcfe_link_retry(link, &retries, len))
			continue;
		if (len < 0)
			return len;
		if (frame->rx[0] & FLAG_ERROR) {
			memmove(msg->rx, frame->rx, len);
			return len;
		}

		if (total)
			msg->rx[total] = last;
		total += len - 1;
		last = msg->rx[total];

		retries = (struct nfcfe_retries) {};
		range->first += count;
		range->count -= count;
	}

	return total + 1;
}

static int nfcfe_v_send(struct nfcfe_link *link, struct nfcfe_frame *frame,
			struct nfcfe_message *msg)
{
	static const u8 reads[] = {
		READ_SINGLE, READ_MULTIPLE, SYSTEM_INFO, SECURITY_STATUS,
		EXT_READ_SINGLE, EXT_READ_MULTIPLE, EXT_SYSTEM_INFO, EXT_SECURITY_STATUS,
	};
	u8 flags = msg->tx[0], command = msg->tx[1];
	struct nfcfe_v_range range;
	int len;

	if (command == STAY_QUIET) {
		len = nfcfe_link_command(link, frame);
		return len == -ETIMEDOUT ? 0 : len;
	}

	frame->timeout_us = COMMAND_US;
	if (nfcfe_v_parse_range(msg, &range))
		return nfcfe_v_read_blocks(link, frame, msg, &range);
	if (nfcfe_byte_in(command, reads, sizeof(reads)))
		return nfcfe_link_read(link, frame);

	len = nfcfe_link_command(link, frame);
	if (len != -ETIMEDOUT || (flags & (FLAG_OPTION | FLAG_INVENTORY)) != FLAG_OPTION)
		return len;

	/* With the option flag, a label that has written keeps its answer until an EOF. */
	nfcfe_v_make_eof(frame);
	return nfcfe_link_command(link, frame);
}

static int nfcfe_v_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			    struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;
	int ret;

	if (msg->tx_len < 2)
		return -EINVAL;
	if (msg->tx_len + NFCFE_CRC_LEN > link->caps->max_frame)
		return -EMSGSIZE;

	ret = nfcfe_v_reply_rate(link, msg);
	if (ret < 0)
		return ret;

	frame = nfcfe_v_frame(link, card, msg->tx, msg->tx_len);
	frame.rx_rate = ret;
	nfcfe_link_reply_to(link, &frame, msg->rx, REPLY_MAX);

	ret = nfcfe_v_send(link, &frame, msg);
	if (ret < 0)
		return ret;

	msg->rx_len = ret;
	return 0;
}

/* Does the data sheet of an ICODE or an ST25 show this command to be complete in itself? */
static bool nfcfe_v_is_known_custom(const struct nfcfe_message *msg)
{
	static const u8 nxp[] = {
		0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xab,	/* inventories, EAS */
		0xb0, 0xb1, 0xbd, 0xc0, 0xc1,				/* reads, configuration */
		0xb3, 0xb4, 0xb5, 0xb6, 0xb7, 0xb8, 0xbb,		/* passwords */
	};
	static const u8 st[] = {
		0xa0, 0xa1, 0xa9, 0xaa, 0xab, 0xac, 0xad, 0xae,		/* configuration, mailbox */
		0xb1, 0xb2, 0xb3,					/* passwords */
	};

	return nfcfe_v_is_custom(msg, MAKER_NXP, nxp, sizeof(nxp)) ||
	       nfcfe_v_is_custom(msg, MAKER_ST, st, sizeof(st)) || nfcfe_v_is_fast(msg);
}

static enum nfcfe_probe nfcfe_v_probe_after(const struct nfcfe_card *card,
					    const struct nfcfe_message *msg)
{
	static const u8 nxp_random[] = { NXP_GET_RANDOM };
	static const u8 st_random[] = { ST_GET_RANDOM };
	u8 command = msg->tx[1];

	/* A command that the label has refused has started nothing. */
	if (command < AUTHENTICATE || command == EXT_SYSTEM_INFO ||
	    command == EXT_SECURITY_STATUS || nfcfe_v_is_known_custom(msg) ||
	    (msg->rx_len && msg->rx[0] & FLAG_ERROR))
		return NFCFE_PROBE_SAFE;

	/* The program's next command carries a password that is masked with this random number. */
	if (nfcfe_v_is_custom(msg, MAKER_NXP, nxp_random, sizeof(nxp_random)) ||
	    nfcfe_v_is_custom(msg, MAKER_ST, st_random, sizeof(st_random)))
		return NFCFE_PROBE_LATER;

	return NFCFE_PROBE_NEVER;
}

/*
 * Even a label in the quiet state answers an addressed read, if only with an error. The few
 * labels that do not are looked for by an inventory.
 */
static int nfcfe_v_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 tx[3 + UID_LEN] = { FLAG_ADDRESS | nfcfe_v_rate_flags(card->rx_rate), READ_SINGLE };
	struct nfcfe_frame frame = nfcfe_v_frame(link, card, tx, sizeof(tx));
	int ret;

	memcpy(tx + 2, card->uid, UID_LEN);
	ret = nfcfe_link_command(link, &frame);
	if (!nfcfe_card_fault(ret))
		return min(ret, 0);

	return NFCFE_SEARCH;
}

const struct nfcfe_tech_ops nfcfe_iso15693_ops = {
	.protocols = NFC_PROTO_ISO15693_MASK,
	.reply_max = REPLY_MAX,
	.scan = nfcfe_v_scan,
	.exchange = nfcfe_v_exchange,
	.probe_after = nfcfe_v_probe_after,
	.present = nfcfe_v_present,
};

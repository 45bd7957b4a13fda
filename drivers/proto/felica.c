// SPDX-License-Identifier: GPL-2.0-only
/* FeliCa (JIS X 6319-4) and NFC Forum Type 3 tags. Every frame starts with its length. */

#include "felica.h"

#define IDM_LEN			8
/* LEN, the code and the IDm. */
#define HEADER_LEN		(2 + IDM_LEN)
#define FRAME_MAX		255

#define POLLING_LEN		6
#define POLLING_REPLY_LEN	(HEADER_LEN + NFCFE_PMM_LEN)
#define REQUEST_NOTHING		0
#define REQUEST_SYSTEM_CODE	1

#define FIRST_SLOT_US		NFCFE_CYCLES_US(512 * 64)
#define SLOT_US			NFCFE_CYCLES_US(256 * 64)
/* Few enough for all of their replies to fit in the link's buffer. */
#define SLOTS			8
/* From a card's reply to the next command (NFC Forum Digital Protocol). */
#define GUARD_US		NFCFE_CYCLES_US(6800)

/* The byte of the PMm that gives the time for each kind of command, in PMM_UNIT_US. */
#define PMM_SERVICE		2
#define PMM_FIXED		3
#define PMM_AUTHENTICATE	4
#define PMM_READ		5
#define PMM_WRITE		6
#define PMM_OTHER		7
#define PMM_UNIT_US		NFCFE_CYCLES_US(256 * 16)
#define PMM_MARGIN_US		1000
/* For a command whose count of blocks or nodes cannot be seen. */
#define PMM_COUNT_UNKNOWN	16

/* The PMm's second byte names the chip. These are FeliCa Lite, Lite-S and Link. */
#define PMM_CHIP		1
#define CHIP_FIRST_LITE		0xf0
#define CHIP_LAST_LITE		0xf2
/* Such a card starts an authentication when this block is written. */
#define LITE_CHALLENGE_BLOCK	0x80

/*
 * Cards cannot be halted, and pick their slots at random. So Polling is repeated until no reply
 * can have been missed, or until this many rounds in a row have found no new card.
 */
#define POLL_IDLE_ROUNDS	2
#define FIND_IDLE_ROUNDS	8
#define LIST_IDLE_ROUNDS	40

/* A presence check sends Request Response more often if it cannot fall back on Polling. */
#define PRESENCE_TRIES		2
#define PRESENCE_TRIES_ALONE	4

static struct nfcfe_frame nfcfe_f_frame(struct nfcfe_link *link, const struct nfcfe_card *card,
					const u8 *tx, u32 timeout_us)
{
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, tx, tx[0], timeout_us);

	frame.guard_us = GUARD_US;
	return frame;
}

/* Send Polling, and stay off the air until its last slot is over. */
static int nfcfe_f_polling(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	unsigned int later_slots = frame->tx[POLLING_LEN - 1] & 0x0f;
	int len;

	frame->timeout_us = FIRST_SLOT_US + (later_slots + 1) * SLOT_US;
	len = nfcfe_link_command(link, frame);
	if (!later_slots || frame->flags & NFCFE_FRAME_MULTIPLE || len == -ETIMEDOUT ||
	    nfcfe_fatal(len))
		return len;

	return link->ops->sleep(link, later_slots * SLOT_US + GUARD_US) ?: len;
}

static bool nfcfe_f_is_polling_reply(const u8 *reply, size_t len)
{
	return len >= POLLING_REPLY_LEN && reply[0] <= len && reply[1] == POLLING + 1 &&
	       (reply[0] == POLLING_REPLY_LEN || reply[0] == POLLING_REPLY_LEN + 2);
}

static int nfcfe_f_offer(struct nfcfe_scan *scan, enum nfcfe_rate rate, const u8 *reply)
{
	struct nfcfe_card *card = scan->card;
	const u8 *idm = reply + 2;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_F, rate, rate);
	memcpy(card->uid, idm, IDM_LEN);
	card->uid_len = IDM_LEN;
	memcpy(card->pmm, reply + HEADER_LEN, NFCFE_PMM_LEN);

	card->has_system_code = reply[0] > POLLING_REPLY_LEN;
	if (card->has_system_code)
		card->system_code = reply[POLLING_REPLY_LEN] << 8 | reply[POLLING_REPLY_LEN + 1];

	/* An NFCID2 that starts 01 FE is a peer's (ISO 18092). */
	if (idm[0] != 0x01 || idm[1] != 0xfe)
		card->protocol = NFC_PROTO_FELICA;
	else if (scan->filter->protocols & NFC_PROTO_NFC_DEP_MASK)
		card->protocol = NFC_PROTO_NFC_DEP;

	return nfcfe_scan_offer(scan);
}

/* One Polling. Sets @hidden if it may have missed a card that answered. */
static int nfcfe_f_round(struct nfcfe_scan *scan, enum nfcfe_rate rate, u8 request,
			 unsigned int slots, bool *hidden)
{
	u16 code = scan->filter->system_code;
	u8 tx[] = { POLLING_LEN, POLLING, code >> 8, code & 0xff, request, slots - 1 };
	struct nfcfe_link *link = scan->link;
	bool gather = slots > 1 && link->caps->features & NFCFE_FEATURE_MULTIPLE;
	const u8 *reply = link->rx;
	struct nfcfe_frame frame;
	int len, ret;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_F, rate, rate);
	frame = nfcfe_f_frame(link, scan->card, tx, 0);
	if (gather)
		frame.flags |= NFCFE_FRAME_MULTIPLE;

	len = nfcfe_f_polling(link, &frame);
	*hidden = len != -ETIMEDOUT;
	if (len < 0)
		return nfcfe_only_fatal(len);

	for (; nfcfe_f_is_polling_reply(reply, len); len -= reply[0], reply += reply[0]) {
		ret = nfcfe_f_offer(scan, rate, reply);
		if (ret)
			return ret;
	}

	*hidden = len || frame.collision != NFCFE_NO_COLLISION || (slots > 1 && !gather);
	return 0;
}

static int nfcfe_f_scan_rate(struct nfcfe_scan *scan, enum nfcfe_rate rate, u8 request)
{
	unsigned int idle_max = scan->list ? LIST_IDLE_ROUNDS :
				scan->brief ? POLL_IDLE_ROUNDS : FIND_IDLE_ROUNDS;
	unsigned int idle = 0, count;
	bool hidden;
	int ret;

	ret = nfcfe_f_round(scan, rate, request, 1, &hidden);

	while (!ret && hidden && idle < idle_max) {
		if (scan->count >= NFCFE_SCAN_MEMORY)
			return nfcfe_scan_give_up(scan);

		count = scan->count;
		ret = nfcfe_f_round(scan, rate, request, SLOTS, &hidden);
		idle = scan->count == count ? idle + 1 : 0;
	}

	/*
	 * A chip that hears only the first reply to a Polling always leaves @hidden set. If such
	 * a chip has found any card, the rounds without a new one count as proof that none is
	 * left.
	 */
	if (!ret && hidden && (scan->link->caps->features & NFCFE_FEATURE_MULTIPLE || !scan->count))
		return nfcfe_scan_give_up(scan);

	return ret;
}

static bool nfcfe_f_rate_wanted(const struct nfcfe_scan *scan, enum nfcfe_rate rate)
{
	const struct nfcfe_filter *filter = scan->filter;
	const struct nfcfe_caps *caps = scan->link->caps;

	if (!(caps->tech[NFCFE_TECH_F].tx_rates & caps->tech[NFCFE_TECH_F].rx_rates & BIT(rate)))
		return false;
	if (filter->has_rx_rate &&
	    (filter->rx_rate == NFCFE_RATE_212 || filter->rx_rate == NFCFE_RATE_424))
		return rate == filter->rx_rate;

	return rate == NFCFE_RATE_212 || rate <= filter->max_rate;
}

static int nfcfe_f_scan(struct nfcfe_scan *scan)
{
	/* A peer need not answer a Polling that asks for its system code. */
	bool peers = scan->filter->protocols & NFC_PROTO_NFC_DEP_MASK;
	int ret = -EOPNOTSUPP;
	enum nfcfe_rate rate;

	for (rate = NFCFE_RATE_424; rate >= NFCFE_RATE_212; rate--) {
		if (!nfcfe_f_rate_wanted(scan, rate))
			continue;

		ret = nfcfe_f_scan_rate(scan, rate, peers && !scan->list ? REQUEST_NOTHING :
									   REQUEST_SYSTEM_CODE);
		if (!ret && scan->list)
			ret = nfcfe_f_scan_rate(scan, rate, REQUEST_NOTHING);
		if (ret)
			break;
	}

	return ret;
}

/* Fetch the system code, if the Polling that found the card did not ask for it. */
static int nfcfe_f_open(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u16 code = card->session.system_code;
	u8 tx[] = { POLLING_LEN, POLLING, code >> 8, code & 0xff, REQUEST_SYSTEM_CODE, 0 };
	struct nfcfe_frame frame = nfcfe_f_frame(link, card, tx, 0);
	const u8 *reply = link->rx;
	int len;

	if (card->has_system_code || card->protocol != NFC_PROTO_FELICA)
		return 0;

	len = nfcfe_f_polling(link, &frame);
	if (len == POLLING_REPLY_LEN + 2 && !memcmp(reply + 2, card->uid, IDM_LEN)) {
		card->system_code = reply[POLLING_REPLY_LEN] << 8 | reply[POLLING_REPLY_LEN + 1];
		card->has_system_code = true;
	}

	return nfcfe_only_fatal(len);
}

/* Where a Read or Write has its count of blocks, after the services; 0 if it is cut short. */
static size_t nfcfe_f_block_count_at(const u8 *tx)
{
	size_t at = tx[0] > HEADER_LEN ? HEADER_LEN + 1 + 2 * tx[HEADER_LEN] : FRAME_MAX;

	return at < tx[0] ? at : 0;
}

/* The longest that the card may take, by its own PMm. */
static u32 nfcfe_f_timeout_us(const struct nfcfe_card *card, const u8 *tx)
{
	unsigned int count = PMM_COUNT_UNKNOWN, at;
	u32 units;
	u8 time;

	switch (tx[1]) {
	case REQUEST_SERVICE:
		time = card->pmm[PMM_SERVICE];
		count = tx[0] / 2;
		break;
	case REQUEST_RESPONSE:
	case SEARCH_SERVICE:
	case REQUEST_SYSTEM:
		time = card->pmm[PMM_FIXED];
		count = 0;
		break;
	case READ_BLOCKS:
	case WRITE_BLOCKS:
		time = card->pmm[tx[1] == READ_BLOCKS ? PMM_READ : PMM_WRITE];
		at = nfcfe_f_block_count_at(tx);
		count = at ? tx[at] : 0;
		break;
	default:
		/*
		 * Assume the slowest kind. A time's exponent is in its top bits, so the largest
		 * byte is about the longest time.
		 */
		time = max(max(card->pmm[PMM_AUTHENTICATE], card->pmm[PMM_WRITE]),
			   card->pmm[PMM_OTHER]);
	}

	units = (((time >> 3 & 7) + 1) * count + (time & 7) + 1) << 2 * (time >> 6);
	return min_t(u32, units * PMM_UNIT_US + PMM_MARGIN_US, NFCFE_TIMEOUT_MAX_US);
}

static int nfcfe_f_send(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	struct nfcfe_retries retries = {};
	int len;

	if (nfcfe_f_only_reads(frame))
		return nfcfe_link_read(link, frame);
	if (frame->tx[1] != POLLING || frame->tx[0] != POLLING_LEN)
		return nfcfe_link_command(link, frame);

	do {
		len = nfcfe_f_polling(link, frame);
	} while (nfcfe_link_retry(link, &retries, len));

	return len;
}

static int nfcfe_f_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			    struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;
	int len;

	if (msg->tx_len < 2 || msg->tx[0] != msg->tx_len)
		return -EINVAL;
	if (msg->tx_len + NFCFE_CRC_LEN > link->caps->max_frame)
		return -EMSGSIZE;

	frame = nfcfe_f_frame(link, card, msg->tx, nfcfe_f_timeout_us(card, msg->tx));
	nfcfe_link_reply_to(link, &frame, msg->rx, FRAME_MAX);

	card->session.has_mode |= msg->tx[1] >= AUTHENTICATE;
	len = nfcfe_f_send(link, &frame);
	if (len < 0)
		return len;
	if (len < 2 || msg->rx[0] != len)
		return -EPROTO;

	if (len >= HEADER_LEN && !memcmp(msg->rx + 3, card->uid + 1, IDM_LEN - 1))
		card->session.system = msg->rx[2];

	msg->rx_len = len;
	return 0;
}

static bool nfcfe_f_challenges_lite(const struct nfcfe_card *card, const u8 *tx)
{
	size_t at = tx[1] == WRITE_BLOCKS ? nfcfe_f_block_count_at(tx) : 0;

	return card->pmm[PMM_CHIP] >= CHIP_FIRST_LITE && card->pmm[PMM_CHIP] <= CHIP_LAST_LITE &&
	       at && at + 2 < tx[0] && tx[at + 2] == LITE_CHALLENGE_BLOCK;
}

static enum nfcfe_probe nfcfe_f_probe_after(const struct nfcfe_card *card,
					    const struct nfcfe_message *msg)
{
	/* The other commands of FeliCa Standard, which has Request Response in every mode. */
	static const u8 standard[] = { 0x12, 0x14, 0x16, 0x32, 0x38, 0x3c, 0x3e, 0x42, 0x44, 0x46 };
	u8 command = msg->tx[1];

	if (command == AUTHENTICATE || command == AUTHENTICATE_V2)
		return NFCFE_PROBE_LATER;
	if (nfcfe_f_challenges_lite(card, msg->tx))
		return NFCFE_PROBE_NEVER;
	if (command == POLLING || command == WRITE_BLOCKS || nfcfe_f_is_read(command) ||
	    nfcfe_byte_in(command, standard, sizeof(standard)))
		return NFCFE_PROBE_SAFE;

	return NFCFE_PROBE_NEVER;
}

/*
 * Check with Request Response, because Polling would take the card out of its current system and
 * mode. Cards without Request Response, such as FeliCa Lite, have no systems or modes to lose,
 * so Polling is safe for them.
 */
static int nfcfe_f_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	bool may_poll = !card->session.has_mode && card->session.system == card->uid[0];
	u8 tx[HEADER_LEN] = { HEADER_LEN, REQUEST_RESPONSE, card->session.system };
	unsigned int tries = may_poll ? PRESENCE_TRIES : PRESENCE_TRIES_ALONE;
	struct nfcfe_frame frame;
	int ret;

	memcpy(tx + 3, card->uid + 1, IDM_LEN - 1);
	frame = nfcfe_f_frame(link, card, tx, nfcfe_f_timeout_us(card, tx));

	do {
		ret = nfcfe_link_command(link, &frame);
		if (ret >= HEADER_LEN && !memcmp(link->rx + 2, tx + 2, IDM_LEN))
			return 0;
	} while (!nfcfe_fatal(ret) && --tries);

	return nfcfe_only_fatal(ret) ?: may_poll ? NFCFE_SEARCH : -ENOMEDIUM;
}

const struct nfcfe_tech_ops nfcfe_felica_ops = {
	.protocols = NFC_PROTO_FELICA_MASK | NFC_PROTO_NFC_DEP_MASK,
	.reply_max = FRAME_MAX,
	.scan = nfcfe_f_scan,
	.open = nfcfe_f_open,
	.exchange = nfcfe_f_exchange,
	.probe_after = nfcfe_f_probe_after,
	.present = nfcfe_f_present,
};

// SPDX-License-Identifier: GPL-2.0-only
/* Type A: what each card is, and its way into ISO 14443-4. */

#include "type_a.h"

#define ATQA_TOPAZ_MASK		0x0f1f
#define ATQA_TOPAZ		0x0c00

#define PPSS			0xd0
#define PPS0_HAS_PPS1		0x11

#define T0_FSCI			GENMASK(3, 0)
#define T0_HAS_TA		BIT(4)
#define T0_HAS_TB		BIT(5)
#define T0_HAS_TC		BIT(6)

/* What holds where the ATS leaves a byte out (ISO 14443-4 5.2). */
#define DEFAULT_T0		0x02
#define DEFAULT_TA		0x00
#define DEFAULT_TB		0x40

/* The activation frame waiting time, with the NFC Forum's margin. */
#define ACTIVATION_US		NFCFE_CYCLES_US(71680)

/* A turn of the scan wakes the cards and tries to select one of them. */
#define POLL_TURNS		10
#define LIST_TURNS		(2 * NFCFE_SCAN_MEMORY)
/* After so many failures in a row, a list halts whichever card it has reached. */
#define SELECT_TRIES		3
/* After so many failures in a row, a poll leaves the remaining cards to its next round. */
#define POLL_SELECT_TRIES	2
#define RATS_TRIES		3

/* A FAST_READ of 256 pages. */
#define TYPE2_REPLY_MAX		(1024 + NFCFE_CRC_LEN)

static u32 nfcfe_a_protocol(const struct nfcfe_filter *filter, u8 sak)
{
	if (filter->no_iso_dep)
		return NFC_PROTO_MIFARE;
	if (sak & NFCFE_SAK_NFC_DEP && filter->protocols & NFC_PROTO_NFC_DEP_MASK)
		return NFC_PROTO_NFC_DEP;
	if (sak & NFCFE_SAK_ISO_DEP && filter->protocols & NFC_PROTO_ISO14443_MASK)
		return NFC_PROTO_ISO14443;
	if (sak & NFCFE_SAK_CLASSIC || !(sak & (NFCFE_SAK_ISO_DEP | NFCFE_SAK_NFC_DEP)))
		return NFC_PROTO_MIFARE;

	return sak & NFCFE_SAK_ISO_DEP ? NFC_PROTO_ISO14443 : 0;
}

/* Returns TA(1), the rates that the card offers. */
static int nfcfe_a_rats(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 rats[] = { NFCFE_A_RATS, nfcfe_iso_dep_fsdi(link) << 4 };
	u8 t0 = DEFAULT_T0, ta = DEFAULT_TA, tb = DEFAULT_TB;
	const u8 *ats = link->rx, *next = ats + 2;
	struct nfcfe_frame frame;
	int len;

	card->tx_rate = NFCFE_RATE_106;
	card->rx_rate = NFCFE_RATE_106;
	nfcfe_iso_dep_init(card, t0, tb >> 4);

	frame = nfcfe_link_frame(link, card, rats, sizeof(rats), ACTIVATION_US);
	len = nfcfe_link_command(link, &frame);
	if (len < 0)
		return len;
	if (ats[0] != len)
		return -EPROTO;

	if (len > 1) {
		t0 = ats[1];
		if (len < 2 + !!(t0 & T0_HAS_TA) + !!(t0 & T0_HAS_TB) + !!(t0 & T0_HAS_TC))
			return -EPROTO;
		if (t0 & T0_HAS_TA)
			ta = *next++;
		if (t0 & T0_HAS_TB)
			tb = *next;
	}

	memcpy(card->ats, ats, len);
	card->ats_len = len;
	nfcfe_iso_dep_init(card, t0 & T0_FSCI, tb >> 4);

	return nfcfe_iso_dep_startup_guard(link, tb & 0x0f) ?: ta;
}

/*
 * Send RATS, and retry after a failure without a field reset, which would change a random UID
 * and make a phone start over. -EREMOTEIO if the card never accepts RATS but is still selected.
 */
static int nfcfe_a_enter_iso_dep(struct nfcfe_link *link, struct nfcfe_card *card)
{
	unsigned int tries = RATS_TRIES;
	int ret;

	while (tries--) {
		ret = nfcfe_a_rats(link, card);
		if (!nfcfe_card_fault(ret))
			return ret;

		/* If only the ATS was lost, the card ignores selection until it gets DESELECT. */
		ret = nfcfe_a_reselect(link, card);
		if (nfcfe_card_fault(ret))
			ret = nfcfe_only_fatal(nfcfe_iso_dep_deselect(link, card)) ?:
			      nfcfe_a_reselect(link, card);
		if (ret)
			return ret;

		card->session.iso_dep.open = false;
	}

	return -EREMOTEIO;
}

static int nfcfe_a_open(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 pps[] = { PPSS, PPS0_HAS_PPS1, 0 };
	enum nfcfe_rate tx_rate, rx_rate;
	struct nfcfe_frame frame;
	int ret;

	if (card->protocol != NFC_PROTO_ISO14443)
		return 0;

	ret = nfcfe_a_enter_iso_dep(link, card);
	if (ret < 0)
		return ret;
	if (!nfcfe_iso_dep_best_rates(link, card, ret, &tx_rate, &rx_rate))
		return 0;

	pps[2] = rx_rate << 2 | tx_rate;
	frame = nfcfe_link_frame(link, card, pps, sizeof(pps), ACTIVATION_US);
	ret = nfcfe_link_command(link, &frame);
	if (nfcfe_fatal(ret))
		return ret;

	/* Even if its answer was lost, the card may have switched. */
	card->tx_rate = tx_rate;
	card->rx_rate = rx_rate;
	return nfcfe_iso_dep_prove_rates(link, card);
}

static int nfcfe_a_close(struct nfcfe_link *link, struct nfcfe_card *card)
{
	int ret;

	if (card->session.iso_dep.open) {
		ret = nfcfe_iso_dep_deselect(link, card);
		if (!nfcfe_card_fault(ret))
			return ret;
	}

	return nfcfe_a_halt(link, card);
}

/* Offer the card that is selected. If the scan goes on, the card is halted. */
static int nfcfe_a_offer(struct nfcfe_scan *scan)
{
	struct nfcfe_card *card = scan->card;
	int ret;

	card->protocol = nfcfe_a_protocol(scan->filter, card->sak);

	if (scan->list && card->protocol == NFC_PROTO_ISO14443 && !nfcfe_scan_has_seen(scan)) {
		ret = nfcfe_a_enter_iso_dep(scan->link, card);
		if (nfcfe_fatal(ret))
			return ret;
		if (ret == -EREMOTEIO)
			card->protocol = NFC_PROTO_MIFARE;
	}

	return nfcfe_scan_offer(scan) ?: nfcfe_a_close(scan->link, card);
}

/* Wake the cards, and if none answers send the frame that the poll was given. */
static int nfcfe_a_request(struct nfcfe_scan *scan, u8 command)
{
	const struct nfcfe_filter *filter = scan->filter;
	int ret;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_A, NFCFE_RATE_106, NFCFE_RATE_106);
	ret = nfcfe_a_wake(scan->link, scan->card, command);
	if (ret != -ETIMEDOUT || !filter->poll_frame_len)
		return ret;

	return nfcfe_a_announce(scan->link, filter->poll_frame, filter->poll_frame_len) ?: ret;
}

static int nfcfe_a_scan(struct nfcfe_scan *scan)
{
	const struct nfcfe_filter *filter = scan->filter;
	unsigned int turns = scan->list ? LIST_TURNS : POLL_TURNS;
	bool by_uid = filter->uid_len && filter->protocols != NFC_PROTO_JEWEL_MASK;
	struct nfcfe_link *link = scan->link;
	struct nfcfe_card *card = scan->card;
	bool was_silent = false, halted_unknown = false;
	unsigned int failures = 0;
	u8 wake;
	int ret;

	/* After the first turn, the cards that have been dealt with stay halted. */
	for (wake = NFCFE_A_WUPA; turns--; wake = NFCFE_A_REQA) {
		ret = nfcfe_a_request(scan, wake);
		if (ret == -ETIMEDOUT && scan->list && !was_silent) {
			/* A list ends only at the second silence, in case a frame was lost. */
			was_silent = true;
			continue;
		}
		if (ret == -ETIMEDOUT && halted_unknown)
			return nfcfe_scan_give_up(scan);
		if (ret)
			return nfcfe_only_fatal(ret);
		was_silent = false;

		/*
		 * A Type 1 tag cannot be halted, so the scan ends with it. Its ATQA shows
		 * only once all other cards are halted, so they have had their turn.
		 */
		if ((card->atqa & ATQA_TOPAZ_MASK) == ATQA_TOPAZ)
			return nfcfe_topaz_identify(scan);

		if (by_uid)
			ret = nfcfe_a_select_uid(link, card, filter->uid, filter->uid_len);
		else
			ret = nfcfe_a_select_any(link, card, wake);
		if (nfcfe_fatal(ret))
			return ret;

		failures = ret ? failures + 1 : 0;
		if (!failures) {
			ret = nfcfe_a_offer(scan);
		} else if (failures < SELECT_TRIES && !by_uid) {
			ret = nfcfe_a_unselect(link);
		} else {
			/* Halt the card that failed, so that it does not hide the others. */
			halted_unknown = true;
			ret = nfcfe_a_halt(link, card);
		}
		if (ret || by_uid || (scan->brief && failures == POLL_SELECT_TRIES))
			return ret;
	}

	return nfcfe_scan_give_up(scan);
}

static int nfcfe_a_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			    struct nfcfe_message *msg)
{
	if (card->protocol == NFC_PROTO_ISO14443)
		return nfcfe_iso_dep_exchange(link, card, msg);
	if (msg->tx_len + NFCFE_CRC_LEN > link->caps->max_frame)
		return -EMSGSIZE;
	if (nfcfe_classic_takes(card, msg))
		return nfcfe_classic_exchange(link, card, msg);
	if (card->sak & NFCFE_SAK_ISO_DEP && msg->tx_len == 2 && msg->tx[0] == NFCFE_A_RATS)
		card->session.mifare.own_blocks = true;

	return nfcfe_type2_exchange(link, card, msg);
}

static enum nfcfe_probe nfcfe_a_probe_after(const struct nfcfe_card *card,
					    const struct nfcfe_message *msg)
{
	if (card->protocol == NFC_PROTO_ISO14443)
		return NFCFE_PROBE_SAFE;
	if (card->session.mifare.crypto1)
		return nfcfe_classic_probe_after(msg);

	/* A nonzero SAK or a nonce rules out Type 2, so the card's commands may mean anything. */
	if (card->sak || nfcfe_classic_asks_nonce(card, msg))
		return NFCFE_PROBE_NEVER;

	return nfcfe_type2_probe_after(card, msg);
}

/*
 * Selecting the card again works on any card and proves its UID, but would end
 * an authentication. A card that may have one is asked to read instead.
 */
static int nfcfe_a_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	struct nfcfe_mifare *mifare = &card->session.mifare;
	int ret;

	if (card->protocol == NFC_PROTO_ISO14443)
		return nfcfe_iso_dep_present(link, card);

	if (mifare->crypto1 || mifare->stateful) {
		ret = mifare->crypto1 ? nfcfe_classic_probe(link, card) :
					nfcfe_type2_probe(link, card);
		if (!nfcfe_card_fault(ret))
			return ret;

		/*
		 * The session is lost. A Classic card may stay active, as it refuses all but a
		 * new authentication. A Type 2 tag would answer from another sector, so it
		 * becomes inactive, which makes its program's next message fail.
		 */
		card->session.active = mifare->crypto1;
		memset(mifare, 0, sizeof(*mifare));
	}

	return nfcfe_a_halt(link, card) ?: NFCFE_SEARCH;
}

const struct nfcfe_tech_ops nfcfe_type_a_ops = {
	.protocols = NFC_PROTO_JEWEL_MASK | NFC_PROTO_MIFARE_MASK | NFC_PROTO_ISO14443_MASK |
		     NFC_PROTO_NFC_DEP_MASK,
	.fallback = NFC_PROTO_MIFARE,
	.reply_max = TYPE2_REPLY_MAX,
	.scan = nfcfe_a_scan,
	.open = nfcfe_a_open,
	.close = nfcfe_a_close,
	.exchange = nfcfe_a_exchange,
	.probe_after = nfcfe_a_probe_after,
	.present = nfcfe_a_present,
};

// SPDX-License-Identifier: GPL-2.0-only
/* ISO 14443-3 Type B: slotted anticollision, and ATTRIB with or without ISO 14443-4. */

#include "proto.h"

#define APF			0x05
#define PARAM_WUPB		BIT(3)
#define ATTRIB			0x1d
#define HLTB			0x50

#define ATQB_CODE		0x50
#define ATQB_LEN		12
#define ATQB_PUPI		1
#define ATQB_RATES		9
#define ATQB_FSCI_TYPE		10
#define ATQB_FWI		11
#define ATQB_SFGI		12
#define PUPI_LEN		4

#define FSCI_256		0x8
#define FSCI_4096		0xc

#define TYPE_ISO_DEP		BIT(0)
#define TYPE_TR2		GENMASK(2, 1)
#define TYPE_RFU		BIT(3)

/* TR0 of an ATQB is at most 302 us, TR1 236 us, and SOF 132 us (7.1.6). */
#define ATQB_US			800
/* A card has until FWT to answer HLTB, but need not be heard: the next REQB shows if it obeyed. */
#define HLTB_US			5000
/* The longest TR2, for as long as it is not known who has answered. */
#define TR2_MAX_US		NFCFE_CYCLES_US(9472)

/* A round has 2 ^ order slots. */
#define ORDER_MAX		4
#define POLL_ROUNDS		12
#define LIST_ROUNDS		48
/* After so many rounds in a row with no new card, a poll leaves the rest to its next round. */
#define POLL_IDLE_ROUNDS	4

static int nfcfe_b_send(struct nfcfe_link *link, const u8 *tx, size_t len, u32 timeout_us,
			u32 guard_us)
{
	struct nfcfe_frame frame = {
		.tech = NFCFE_TECH_B,
		.tx_rate = NFCFE_RATE_106,
		.rx_rate = NFCFE_RATE_106,
		.flags = NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC,
		.tx = tx,
		.tx_bits = len * 8,
		.guard_us = guard_us,
		.timeout_us = timeout_us,
		.rx = link->rx,
		.rx_size = NFCFE_ATTRIB_RES_MAX,
	};

	return nfcfe_link_command(link, &frame);
}

/* The least time from the card's frame to the reader's next (7.9.4.4). */
static u32 nfcfe_b_tr2_us(const struct nfcfe_card *card)
{
	static const u16 cycles[] = { 1792, 3328, 5376, 9472 };

	return NFCFE_CYCLES_US(cycles[(card->atqb[ATQB_FSCI_TYPE] & TYPE_TR2) >> 1]);
}

static int nfcfe_b_close(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 hltb[1 + PUPI_LEN] = { HLTB };

	if (card->session.iso_dep.open)
		return nfcfe_iso_dep_deselect(link, card);

	memcpy(hltb + 1, card->uid, PUPI_LEN);
	return nfcfe_only_fatal(nfcfe_b_send(link, hltb, sizeof(hltb), HLTB_US,
					     nfcfe_b_tr2_us(card)));
}

/* Offer the card whose ATQB is in @link->rx. If the scan goes on, the card is halted. */
static int nfcfe_b_offer(struct nfcfe_scan *scan, unsigned int len)
{
	struct nfcfe_card *card = scan->card;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_B, NFCFE_RATE_106, NFCFE_RATE_106);
	memcpy(card->atqb, scan->link->rx, len);
	card->atqb_len = len;
	memcpy(card->uid, card->atqb + ATQB_PUPI, PUPI_LEN);
	card->uid_len = PUPI_LEN;
	if ((card->atqb[ATQB_FSCI_TYPE] & (TYPE_ISO_DEP | TYPE_RFU)) == TYPE_ISO_DEP)
		card->protocol = NFC_PROTO_ISO14443_B;
	else
		card->family = NFCFE_FAMILY_PLAIN_B;

	return nfcfe_scan_offer(scan) ?: nfcfe_b_close(scan->link, card);
}

/* Counts in @collided the slots that had several cards in them. */
static int nfcfe_b_round(struct nfcfe_scan *scan, u8 param, unsigned int order,
			 unsigned int *collided)
{
	u8 tx[] = { APF, scan->filter->afi, param | order };
	struct nfcfe_link *link = scan->link;
	unsigned int slot;
	int len, ret;

	for (slot = 0; slot < BIT(order); slot++) {
		/* Each slot but the first is opened by a marker of one byte. */
		tx[0] = slot << 4 | APF;
		len = nfcfe_b_send(link, tx, slot ? 1 : sizeof(tx), ATQB_US, TR2_MAX_US);
		if (nfcfe_fatal(len))
			return len;
		if (len == -ETIMEDOUT)
			continue;
		if (len < ATQB_LEN || len > NFCFE_ATQB_MAX || link->rx[0] != ATQB_CODE) {
			++*collided;
			continue;
		}

		ret = nfcfe_b_offer(scan, len);
		if (ret)
			return ret;
	}

	return 0;
}

static int nfcfe_b_scan(struct nfcfe_scan *scan)
{
	unsigned int rounds = scan->list ? LIST_ROUNDS : POLL_ROUNDS;
	unsigned int idle_max = scan->brief ? POLL_IDLE_ROUNDS : rounds;
	unsigned int order = 0, calm = 0, idle = 0, collided, known;
	u8 param;
	int ret;

	for (param = PARAM_WUPB; rounds-- && idle < idle_max; param = 0) {
		known = scan->count;
		collided = 0;
		ret = nfcfe_b_round(scan, param, order, &collided);
		if (ret)
			return ret;

		/*
		 * Only a round of one slot proves that no card is left, as a card need not know
		 * slot markers (7.6). That slot may be silent, or hold only a known card that
		 * ignores HLTB. A list needs two such rounds in a row, in case a frame was lost.
		 */
		idle = scan->count == known ? idle + 1 : 0;
		calm = order || collided || !idle ? 0 : calm + 1;
		if (calm > !!scan->list)
			return 0;

		/* A collided slot hides two or three cards. */
		order = collided ? min_t(unsigned int, collided + 1, ORDER_MAX) : 0;
	}

	return nfcfe_scan_give_up(scan);
}

/* How many times the card's frame size doubles beyond 256 bytes, the most that is ever sent. */
static unsigned int nfcfe_b_fsc_order(u8 fsci)
{
	return clamp_t(u8, fsci, FSCI_256, FSCI_4096) - FSCI_256;
}

/* Take the card's times and sizes from its ATQB. */
static void nfcfe_b_init(struct nfcfe_card *card)
{
	nfcfe_iso_dep_init(card, card->atqb[ATQB_FSCI_TYPE] >> 4, card->atqb[ATQB_FWI] >> 4);
	card->session.iso_dep.guard_us = nfcfe_b_tr2_us(card);
}

/* Select the card, and tell it the protocol @type and the rates that it is to use from now on. */
static int nfcfe_b_attrib(struct nfcfe_link *link, struct nfcfe_card *card, u8 type)
{
	const struct nfcfe_iso_dep *dep = &card->session.iso_dep;
	u8 attrib[1 + PUPI_LEN + 4] = { ATTRIB };
	u8 *param = attrib + 1 + PUPI_LEN;
	int len;

	memcpy(attrib + 1, card->uid, PUPI_LEN);
	param[1] = card->rx_rate << 6 | card->tx_rate << 4 | nfcfe_iso_dep_fsdi(link);
	param[2] = type & (TYPE_ISO_DEP | TYPE_TR2);

	len = nfcfe_b_send(link, attrib, sizeof(attrib), dep->fwt_us, dep->guard_us);
	if (len < 0)
		return len;

	memcpy(card->attrib_res, link->rx, len);
	card->attrib_res_len = len;
	return 0;
}

static int nfcfe_b_open(struct nfcfe_link *link, struct nfcfe_card *card)
{
	struct nfcfe_iso_dep *dep = &card->session.iso_dep;
	u8 type = card->atqb[ATQB_FSCI_TYPE], mbli;
	int ret;

	nfcfe_b_init(card);
	nfcfe_iso_dep_best_rates(link, card, card->atqb[ATQB_RATES], &card->tx_rate,
				 &card->rx_rate);

	ret = nfcfe_b_attrib(link, card, type);
	if (ret)
		return ret;
	/* The card must repeat the CID that ATTRIB gave it, which is 0. */
	if (card->attrib_res[0] & 0x0f)
		return -EPROTO;

	/* MBLI gives the size of the card's buffer for a chain of blocks (7.11). */
	mbli = card->attrib_res[0] >> 4;
	if (mbli)
		dep->command_max = dep->fsc << (nfcfe_b_fsc_order(type >> 4) + mbli - 1);

	if (card->atqb_len > ATQB_SFGI) {
		ret = nfcfe_iso_dep_startup_guard(link, card->atqb[ATQB_SFGI] >> 4);
		if (ret)
			return ret;
	}

	return nfcfe_iso_dep_prove_rates(link, card);
}

const struct nfcfe_tech_ops nfcfe_type_b_ops = {
	.protocols = NFC_PROTO_ISO14443_B_MASK,
	.scan = nfcfe_b_scan,
	.open = nfcfe_b_open,
	.close = nfcfe_b_close,
	.exchange = nfcfe_iso_dep_exchange,
	.probe_after = nfcfe_probe_always,
	.present = nfcfe_iso_dep_present,
};

/*
 * The standard has ATTRIB repeat the card's protocol type. Software that is known to read
 * China's identity card claims ISO 14443-4 there instead, so the second try does too. A card
 * that answers neither ATTRIB, such as a CryptoRF, is left to its program.
 */
static int nfcfe_plain_b_open(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 type = card->atqb[ATQB_FSCI_TYPE];
	int ret;

	nfcfe_b_init(card);
	card->session.iso_dep.open = false;
	card->attrib_res_len = 0;

	ret = nfcfe_b_attrib(link, card, type);
	if (nfcfe_card_fault(ret))
		ret = nfcfe_b_attrib(link, card, type | TYPE_ISO_DEP);

	return nfcfe_only_fatal(ret);
}

static int nfcfe_plain_b_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
				  struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	frame = nfcfe_link_frame(link, card, msg->tx, msg->tx_len, card->session.iso_dep.fwt_us);
	frame.guard_us = nfcfe_b_tr2_us(card);
	return nfcfe_link_pass_on(link, &frame, msg);
}

const struct nfcfe_tech_ops nfcfe_plain_b_ops = {
	.reply_max = NFCFE_BLOCK_MAX,
	.open = nfcfe_plain_b_open,
	.close = nfcfe_b_close,
	.exchange = nfcfe_plain_b_exchange,
};

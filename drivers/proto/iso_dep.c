// SPDX-License-Identifier: GPL-2.0-only
/* ISO 14443-4 for Type A and Type B, without CID or NAD. Rules are those of its 7.5.4. */

#include "proto.h"

#define PCB_NUMBER		BIT(0)
#define PCB_CHAINING		BIT(4)
#define PCB_I			0x02
#define PCB_R_ACK		0xa2
#define PCB_R_NAK		0xb2
#define PCB_S_DESELECT		0xc2
#define PCB_S_WTX		0xf2
#define BLOCK_OVERHEAD		(1 + NFCFE_CRC_LEN)

#define SW1_WRONG_LENGTH	0x67

#define WTXM_MASK		GENMASK(5, 0)
#define WTXM_MAX		59

#define RATES_SAME		BIT(7)
#define RATES_RFU		BIT(3)

/* The unit of FWT and SFGT, and what the NFC Forum adds to each. */
#define UNIT_CYCLES		4096
#define FWT_MARGIN_US		NFCFE_CYCLES_US(49152)
#define SFGT_MARGIN_CYCLES	384
#define FWI_DEFAULT		4
#define FWI_MAX			14
#define DESELECT_US		NFCFE_CYCLES_US(71680)
#define DESELECT_TRIES		2

/* At 106 kbit/s, with 9 bits a byte. */
#define LONGEST_BLOCK_US	NFCFE_CYCLES_US(NFCFE_BLOCK_MAX * 9 * 128)

/* FSD 32: an ATS may not fit in less. */
#define FSDI_MIN		2

/* The limits at which an exchange with a card that never finishes is given up. */
#define EXCHANGE_MAX_US		120000000
#define WTX_MAX			10000
#define EMPTY_BLOCKS_MAX	16

#define PING_TRIES		3
/*
 * A ping is an R(NAK) that is sent only to see whether the card answers. This is the least wait
 * for a ping that is repeated after the first has timed out.
 */
#define PING_AGAIN_US		NFCFE_CYCLES_US(71680)
#define PING_WTX_MAX		64
/*
 * The longest wait for the ping that tests a new rate. It is long enough for a slow card to keep
 * its rate, yet a rate that does not work costs less than a long FWT.
 */
#define PROOF_US		320000

/* For this long, a card that is found again is kept to the rate that it was lowered to. */
#define SLOW_MEMORY_US		10000000

static const u16 nfcfe_frame_sizes[] = { 16, 24, 32, 40, 48, 64, 96, 128, NFCFE_BLOCK_MAX };

/* Start a session with what the card has said of itself. */
void nfcfe_iso_dep_init(struct nfcfe_card *card, u8 fsci, u8 fwi)
{
	if (fwi > FWI_MAX)
		fwi = FWI_DEFAULT;

	card->session.iso_dep = (struct nfcfe_iso_dep) {
		.fsc = nfcfe_frame_sizes[min_t(size_t, fsci, ARRAY_SIZE(nfcfe_frame_sizes) - 1)],
		.command_max = NFCFE_COMMAND_MAX,
		.fwt_us = NFCFE_CYCLES_US(UNIT_CYCLES << fwi) + FWT_MARGIN_US,
		.open = true,
	};
}

/* The code of the longest frame to ask for. It cannot change during a session. */
u8 nfcfe_iso_dep_fsdi(struct nfcfe_link *link)
{
	unsigned int limit = nfcfe_link_reply_limit(link);
	u8 fsdi = ARRAY_SIZE(nfcfe_frame_sizes) - 1;

	while (fsdi > FSDI_MIN && nfcfe_frame_sizes[fsdi] > limit)
		fsdi--;

	return fsdi;
}

int nfcfe_iso_dep_startup_guard(struct nfcfe_link *link, u8 sfgi)
{
	if (!sfgi || sfgi > FWI_MAX)
		return 0;

	return link->ops->sleep(link, NFCFE_CYCLES_US((UNIT_CYCLES + SFGT_MARGIN_CYCLES) << sfgi));
}

static enum nfcfe_rate nfcfe_highest_rate(u32 rates, enum nfcfe_rate rate)
{
	while (rate > NFCFE_RATE_106 && !(rates & BIT(rate)))
		rate--;

	return rate;
}

/*
 * @offer is TA(1) of an ATS, or the same byte of an ATQB. Returns whether either
 * rate is above 106 kbit/s.
 */
bool nfcfe_iso_dep_best_rates(struct nfcfe_link *link, const struct nfcfe_card *card, u8 offer,
			      enum nfcfe_rate *tx_rate, enum nfcfe_rate *rx_rate)
{
	u32 tx_rates = (offer & 0x07) << 1 & link->caps->tech[card->tech].tx_rates;
	u32 rx_rates = (offer & 0x70) >> 3 & link->caps->tech[card->tech].rx_rates;
	enum nfcfe_rate max_rate = offer & RATES_RFU ? NFCFE_RATE_106 : card->session.max_rate;

	if (link->ops->now_us(link) < link->slow.until_us && link->slow.uid_len == card->uid_len &&
	    !memcmp(link->slow.uid, card->uid, card->uid_len))
		max_rate = min(max_rate, link->slow.max_rate);

	if (offer & RATES_SAME) {
		tx_rates &= rx_rates;
		rx_rates = tx_rates;
	}

	*tx_rate = nfcfe_highest_rate(tx_rates, max_rate);
	*rx_rate = nfcfe_highest_rate(rx_rates, max_rate);
	return *tx_rate != NFCFE_RATE_106 || *rx_rate != NFCFE_RATE_106;
}

/* Lower the card's rate. A rate is fixed within a session, so this is for the next. */
static void nfcfe_iso_dep_step_down(struct nfcfe_link *link, struct nfcfe_card *card, int err)
{
	enum nfcfe_rate rate = max(card->tx_rate, card->rx_rate);

	if (rate == NFCFE_RATE_106)
		return;

	card->session.max_rate = rate - 1;

	/* Silence usually means that the card has left, so its next tap keeps the full rate. */
	if (err == -ETIMEDOUT)
		return;

	memcpy(link->slow.uid, card->uid, card->uid_len);
	link->slow.uid_len = card->uid_len;
	link->slow.max_rate = rate - 1;
	link->slow.until_us = link->ops->now_us(link) + SLOW_MEMORY_US;
}

/* Send the block in @link->tx. Returns the length of the one in @link->rx. */
static int nfcfe_iso_dep_send(struct nfcfe_link *link, const struct nfcfe_card *card, size_t len,
			      u32 timeout_us)
{
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, link->tx, len, timeout_us);
	int ret;

	frame.emd = true;
	frame.guard_us = card->session.iso_dep.guard_us;
	ret = nfcfe_link_command(link, &frame);

	/*
	 * Above 106 kbit/s, Type A ends a frame with a wrong parity bit (ISO 14443-3). Damage
	 * can thus end a reply early for the chip, so wait until the card must have stopped
	 * sending.
	 */
	if (nfcfe_frame_damaged(ret) && card->tech == NFCFE_TECH_A &&
	    card->rx_rate != NFCFE_RATE_106)
		return link->ops->sleep(link, LONGEST_BLOCK_US >> card->rx_rate) ?: ret;

	return ret;
}

/* Make @link->tx the block that grants the card more time. Returns that time. */
static u32 nfcfe_iso_dep_grant(struct nfcfe_link *link, const struct nfcfe_card *card, u8 wtxm)
{
	u32 fwt_us = card->session.iso_dep.fwt_us - FWT_MARGIN_US;

	link->tx[0] = PCB_S_WTX;
	link->tx[1] = wtxm;
	return min(fwt_us * wtxm, NFCFE_CYCLES_US(UNIT_CYCLES << FWI_MAX)) + FWT_MARGIN_US;
}

/*
 * By rule 12 the card answers R(NAK) with R(ACK), and neither block number moves.
 * By rule 9 it may first ask for more time.
 */
static int nfcfe_iso_dep_ping_once(struct nfcfe_link *link, struct nfcfe_card *card, u32 timeout_us)
{
	struct nfcfe_iso_dep *dep = &card->session.iso_dep;
	u64 start_us = link->ops->now_us(link);
	unsigned int grants = PING_WTX_MAX;
	int len;

	link->tx[0] = PCB_R_NAK | dep->block_number;
	len = nfcfe_iso_dep_send(link, card, 1, min(timeout_us, dep->fwt_us));
	if (len > 0)
		dep->slowest_ping_us = clamp_t(u64, link->ops->now_us(link) - start_us,
					       dep->slowest_ping_us, dep->fwt_us);

	while (len == 2 && link->rx[0] == PCB_S_WTX && grants--) {
		timeout_us = nfcfe_iso_dep_grant(link, card, link->rx[1] & WTXM_MASK);
		len = nfcfe_iso_dep_send(link, card, 2, timeout_us);
	}

	return min(len, 0);
}

/*
 * The card gets @timeout_us to answer. After that much silence, either it has left or a frame
 * was lost. To tell which, further tries need only wait twice as long as its slowest answer.
 */
static int nfcfe_iso_dep_ping(struct nfcfe_link *link, struct nfcfe_card *card, u32 timeout_us)
{
	unsigned int tries = PING_TRIES;
	int ret;

	do {
		ret = nfcfe_iso_dep_ping_once(link, card, timeout_us);
		if (ret == -ETIMEDOUT)
			timeout_us = max(PING_AGAIN_US, 2 * card->session.iso_dep.slowest_ping_us);
	} while (nfcfe_card_fault(ret) && --tries);

	return ret;
}

/* A card may take its whole FWT to answer any block, as when it starts up after its ATS. */
int nfcfe_iso_dep_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	return nfcfe_iso_dep_ping(link, card, card->session.iso_dep.fwt_us);
}

/* Try a rate that has just been agreed, before a command depends on it. */
int nfcfe_iso_dep_prove_rates(struct nfcfe_link *link, struct nfcfe_card *card)
{
	int ret;

	if (card->tx_rate == NFCFE_RATE_106 && card->rx_rate == NFCFE_RATE_106)
		return 0;

	ret = nfcfe_iso_dep_ping(link, card, PROOF_US);
	if (nfcfe_card_fault(ret))
		nfcfe_iso_dep_step_down(link, card, ret);

	return ret;
}

int nfcfe_iso_dep_deselect(struct nfcfe_link *link, struct nfcfe_card *card)
{
	unsigned int tries = DESELECT_TRIES;
	int ret;

	link->tx[0] = PCB_S_DESELECT;
	do {
		ret = nfcfe_iso_dep_send(link, card, 1, DESELECT_US);
		if (ret > 0)
			ret = link->rx[0] == PCB_S_DESELECT ? 0 : -EPROTO;
	} while (nfcfe_card_fault(ret) && --tries);

	card->session.iso_dep.open = !!nfcfe_only_fatal(ret);
	return ret;
}

/**
 * struct nfcfe_apdu - a command and its reply, on their way
 * @link: the field; its tx is the block to send next
 * @card: the card
 * @msg: the command and the reply
 * @len: the length of the block to send next
 * @timeout_us: how long its answer may take
 * @granted_us: until when the card may work, by its last WTX
 * @sent: bytes of the command that the card has acknowledged
 * @chunk: bytes of the command in the current I-block
 * @heard: the card has shown that it has the current I-block, which must not be resent
 * @spoilt: the current I-block went out spoilt, so it is an error if the card accepts it
 * @receiving: the card is sending a chain
 * @done: the reply is whole
 * @retries: failures since the last step forward
 * @wtx: requests for more time since the last step forward
 * @empty: chained blocks that held nothing
 */
struct nfcfe_apdu {
	struct nfcfe_link *link;
	struct nfcfe_card *card;
	struct nfcfe_message *msg;
	size_t len;
	u32 timeout_us;
	u64 granted_us;
	size_t sent;
	size_t chunk;
	bool heard;
	bool spoilt;
	bool receiving;
	bool done;
	struct nfcfe_retries retries;
	unsigned int wtx;
	unsigned int empty;
};

static void nfcfe_apdu_queue(struct nfcfe_apdu *apdu, u8 pcb, size_t inf_len)
{
	const struct nfcfe_iso_dep *dep = &apdu->card->session.iso_dep;

	apdu->link->tx[0] = pcb | dep->block_number;
	apdu->len = 1 + inf_len;
	apdu->timeout_us = dep->fwt_us;
}

static bool nfcfe_apdu_chaining(const struct nfcfe_apdu *apdu)
{
	return apdu->sent + apdu->chunk < apdu->msg->tx_len;
}

/*
 * A chip whose FIFO runs dry ends the frame with a good CRC, and the card would
 * act on what is left of it. So no block is longer than the chip can hold.
 */
static void nfcfe_apdu_queue_command(struct nfcfe_apdu *apdu)
{
	size_t size = min(apdu->card->session.iso_dep.fsc, apdu->link->caps->safe_frame);

	apdu->chunk = min(size - BLOCK_OVERHEAD, apdu->msg->tx_len - apdu->sent);
	apdu->heard = false;
	apdu->spoilt = false;
	memcpy(apdu->link->tx + 1, apdu->msg->tx + apdu->sent, apdu->chunk);
	nfcfe_apdu_queue(apdu, PCB_I | (nfcfe_apdu_chaining(apdu) ? PCB_CHAINING : 0), apdu->chunk);
}

/* Rule B. */
static void nfcfe_apdu_advance(struct nfcfe_apdu *apdu)
{
	apdu->card->session.iso_dep.block_number ^= PCB_NUMBER;
	apdu->retries = (struct nfcfe_retries) {};
	apdu->wtx = 0;
	apdu->granted_us = 0;
}

static bool nfcfe_is_i_block(u8 pcb)
{
	return (pcb & ~(PCB_NUMBER | PCB_CHAINING)) == PCB_I;
}

/* Rules 4 and 5. */
static int nfcfe_apdu_recover(struct nfcfe_apdu *apdu, int err)
{
	u64 now_us = apdu->link->ops->now_us(apdu->link);

	if (err == -ECOMM && nfcfe_is_i_block(apdu->link->tx[0]))
		apdu->spoilt = true;

	if (!nfcfe_link_retry(apdu->link, &apdu->retries, err)) {
		if (nfcfe_card_fault(err))
			nfcfe_iso_dep_step_down(apdu->link, apdu->card, err);
		return err;
	}

	nfcfe_apdu_queue(apdu, apdu->receiving ? PCB_R_ACK : PCB_R_NAK, 0);
	/* A busy card may make noise and miss this block, so keep the time that WTX granted it. */
	if (apdu->granted_us > now_us + apdu->timeout_us)
		apdu->timeout_us = apdu->granted_us - now_us;

	return 0;
}

static int nfcfe_apdu_take_wtx(struct nfcfe_apdu *apdu, u8 wtxm)
{
	if (!wtxm || wtxm > WTXM_MAX)
		return -EPROTO;
	if (++apdu->wtx > WTX_MAX)
		return -ETIME;

	apdu->heard = true;
	apdu->retries = (struct nfcfe_retries) {};
	apdu->len = 2;
	apdu->timeout_us = nfcfe_iso_dep_grant(apdu->link, apdu->card, wtxm);
	apdu->granted_us = apdu->link->ops->now_us(apdu->link) + apdu->timeout_us;
	return 0;
}

/* Rule 6: the card says that the I-block never reached it. */
static int nfcfe_apdu_repeat(struct nfcfe_apdu *apdu)
{
	if (apdu->heard)
		return -EPROTO;

	/* An R(ACK) that follows no R(NAK) may be a late answer to an older block, so ask again. */
	if ((apdu->link->tx[0] & ~PCB_NUMBER) != PCB_R_NAK)
		return nfcfe_apdu_recover(apdu, -EPROTO);

	nfcfe_apdu_queue_command(apdu);
	return 0;
}

/* Rule 7. */
static int nfcfe_apdu_take_ack(struct nfcfe_apdu *apdu)
{
	if (!nfcfe_apdu_chaining(apdu))
		return -EPROTO;

	nfcfe_apdu_advance(apdu);
	apdu->sent += apdu->chunk;
	nfcfe_apdu_queue_command(apdu);
	return 0;
}

static int nfcfe_apdu_take_reply(struct nfcfe_apdu *apdu, u8 pcb, const u8 *inf, size_t len)
{
	struct nfcfe_message *msg = apdu->msg;

	if (nfcfe_apdu_chaining(apdu))
		return -EPROTO;
	if (len > NFCFE_REPLY_MAX - msg->rx_len)
		return -EMSGSIZE;
	if (!len && ++apdu->empty > EMPTY_BLOCKS_MAX)
		return -EPROTO;

	memcpy(msg->rx + msg->rx_len, inf, len);
	msg->rx_len += len;

	nfcfe_apdu_advance(apdu);
	apdu->heard = true;
	apdu->receiving = true;
	apdu->done = !(pcb & PCB_CHAINING);
	nfcfe_apdu_queue(apdu, PCB_R_ACK, 0);
	return 0;
}

/* Act on the block in @link->rx, and queue the next one. */
static int nfcfe_apdu_take(struct nfcfe_apdu *apdu, size_t len)
{
	const u8 *block = apdu->link->rx;
	bool current_number = (block[0] & PCB_NUMBER) == apdu->card->session.iso_dep.block_number;
	bool ack = (block[0] & ~PCB_NUMBER) == PCB_R_ACK && len == 1;
	bool wtx = block[0] == PCB_S_WTX && len == 2;

	if (!ack && !wtx && !nfcfe_is_i_block(block[0]))
		return nfcfe_apdu_recover(apdu, -EPROTO);
	if (ack && !current_number)
		return nfcfe_apdu_repeat(apdu);
	if (apdu->spoilt)
		return -ECOMM;
	if (wtx)
		return nfcfe_apdu_take_wtx(apdu, block[1] & WTXM_MASK);
	if (ack)
		return nfcfe_apdu_take_ack(apdu);
	if (!current_number)
		return -EPROTO;

	return nfcfe_apdu_take_reply(apdu, block[0], block + 1, len - 1);
}

static int nfcfe_apdu_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			       struct nfcfe_message *msg)
{
	struct nfcfe_apdu apdu = { .link = link, .card = card, .msg = msg };
	u64 deadline_us = link->ops->now_us(link) + EXCHANGE_MAX_US;
	int ret;

	if (msg->tx_len > card->session.iso_dep.command_max)
		return -EMSGSIZE;

	nfcfe_apdu_queue_command(&apdu);
	do {
		if (link->ops->now_us(link) > deadline_us)
			return -ETIME;

		ret = nfcfe_iso_dep_send(link, card, apdu.len, apdu.timeout_us);
		ret = ret < 0 ? nfcfe_apdu_recover(&apdu, ret) : nfcfe_apdu_take(&apdu, ret);
	} while (!ret && !apdu.done);

	return ret;
}

/*
 * neard selects the NDEF application without Le, which the KM63Y1221 insists on
 * (its datasheet, 4.3.9.6). A card that objects to the length gets it with Le.
 */
int nfcfe_iso_dep_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			   struct nfcfe_message *msg)
{
	static const u8 select_ndef[] = {
		0x00, 0xa4, 0x04, 0x00, 0x07, 0xd2, 0x76, 0x00, 0x00, 0x85, 0x01, 0x01, 0x00,
	};
	bool lacks_le = msg->tx_len == sizeof(select_ndef) - 1 &&
			!memcmp(msg->tx, select_ndef, msg->tx_len);
	int ret = nfcfe_apdu_exchange(link, card, msg);
	struct nfcfe_message again = *msg;

	if (ret || !lacks_le || msg->rx_len != 2 || msg->rx[0] != SW1_WRONG_LENGTH || msg->rx[1])
		return ret;

	again.tx = select_ndef;
	again.tx_len = sizeof(select_ndef);
	again.rx_len = 0;
	ret = nfcfe_apdu_exchange(link, card, &again);
	msg->rx_len = again.rx_len;
	return ret;
}

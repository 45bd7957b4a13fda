// SPDX-License-Identifier: GPL-2.0-only
/* A command of nfc_digital as frames, and what that layer leaves to its drivers. */
#include "digital_frame.h"

#define CRC_BOTH		(NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC)

/* A reply gets no more room than this, however long a frame the chip could stream. */
#define NFCFE_DIGITAL_REPLY_MAX	4096U
/* This includes the length byte. Older kernels overrun their stack with a longer SENSF_RES. */
#define SENSF_RES_MAX		(1 + NFC_SENSF_RES_MAXSIZE)

#define TYPE_A_SHORT_BITS	7
#define TYPE_A_CASCADE_TAG	0x88
#define TYPE_A_RATS		0xe0
#define ATQA_ANTICOLLISION	GENMASK(4, 0)
#define ATS_HAS_TA		BIT(4)
#define ATS_HAS_TB		BIT(5)
#define ATS_SFGI		GENMASK(3, 0)
/* ISO 14443-4: (4096 + 384) carrier cycles, which SFGI doubles. */
#define SFGT_UNIT_US		331

#define TYPE2_READ		0x30
#define TYPE2_FAST_READ		0x3a
#define TYPE2_WRITE		0xa2
#define TYPE2_ACK		0x0a
#define TYPE2_PAGE_LEN		4
#define TYPE2_READ_LEN		16
#define TYPE2_WRITE_US		10000

#define V_FLAG_INVENTORY	BIT(2)
#define V_FLAG_OPTION		BIT(6)
/* ISO 15693-3: the longest that a label may take to write. */
#define V_WRITE_US		20000

static const struct {
	enum nfcfe_tech tech;
	enum nfcfe_rate tx_rate;
	enum nfcfe_rate rx_rate;
} nfcfe_rf_techs[NFC_DIGITAL_RF_TECH_LAST] = {
	[NFC_DIGITAL_RF_TECH_106A] = { NFCFE_TECH_A, NFCFE_RATE_106, NFCFE_RATE_106 },
	[NFC_DIGITAL_RF_TECH_106B] = { NFCFE_TECH_B, NFCFE_RATE_106, NFCFE_RATE_106 },
	[NFC_DIGITAL_RF_TECH_212F] = { NFCFE_TECH_F, NFCFE_RATE_212, NFCFE_RATE_212 },
	[NFC_DIGITAL_RF_TECH_424F] = { NFCFE_TECH_F, NFCFE_RATE_424, NFCFE_RATE_424 },
	[NFC_DIGITAL_RF_TECH_ISO15693] = { NFCFE_TECH_V, NFCFE_RATE_V_1_OF_4, NFCFE_RATE_V_HIGH },
};

/* The writes and locks of ISO 15693-3. */
static const u8 nfcfe_vicinity_writes[] = {
	0x21, 0x22, 0x24, 0x27, 0x28, 0x29, 0x2a, 0x31, 0x32, 0x34,
};

static int nfcfe_digital_send(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	return nfcfe_link_transceive(&framer->radio->link, frame);
}

/* nfc_digital reports a Type 1 tag by its ATQA, even to a reader that cannot talk to one. */
static int nfcfe_digital_request(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	int ret;

	framer->uid_len = 0;
	frame->flags = 0;
	frame->tx_bits = TYPE_A_SHORT_BITS;
	ret = nfcfe_digital_send(framer, frame);
	if (ret || !frame->rx_bits ||
	    nfcfe_caps_has_tech(framer->radio->link.caps, NFCFE_TECH_TOPAZ))
		return ret;

	return frame->rx[0] & ATQA_ANTICOLLISION ? 0 : -ETIMEDOUT;
}

/* Older kernels let a card with endless cascade levels overrun the UID's buffer. */
static int nfcfe_digital_anticollision(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	int ret;

	frame->flags = 0;
	ret = nfcfe_digital_send(framer, frame);
	if (ret || !frame->rx_bits)
		return ret;

	framer->uid_len += frame->rx[0] == TYPE_A_CASCADE_TAG ? 3 : 4;

	return framer->uid_len > NFC_NFCID1_MAXSIZE ? -EPROTO : 0;
}

/* nfc_digital ignores the guard time that an ATS asks for. */
static int nfcfe_digital_select(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	int ret = nfcfe_digital_send(framer, frame);
	const u8 *ats = frame->rx;
	unsigned int tb, sfgi;

	if (ret || frame->tx[0] != TYPE_A_RATS || frame->rx_bits < 16 || !(ats[1] & ATS_HAS_TB))
		return ret;

	tb = ats[1] & ATS_HAS_TA ? 3 : 2;
	sfgi = tb < frame->rx_bits / 8 ? ats[tb] & ATS_SFGI : 0;
	if (sfgi && sfgi != ATS_SFGI)
		framer->guard_us = SFGT_UNIT_US << sfgi;

	return 0;
}

/* A chip that cannot receive a 4-bit ACK confirms a write by reading the page back. */
static int nfcfe_digital_write_and_read(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	const u8 read[] = { TYPE2_READ, frame->tx[1] };
	struct nfcfe_frame check = *frame;
	int ret;

	frame->timeout_us = 0;
	ret = nfcfe_digital_send(framer, frame) ?:
	      nfcfe_worker_sleep(framer->worker, TYPE2_WRITE_US);
	if (ret)
		return ret;

	check.flags = CRC_BOTH;
	check.tx = read;
	check.tx_bits = 8 * sizeof(read);
	ret = nfcfe_digital_send(framer, &check);
	if (ret)
		return ret;
	if (check.rx_bits != 8 * TYPE2_READ_LEN || memcmp(check.rx, frame->tx + 2, TYPE2_PAGE_LEN))
		return -EPROTO;

	frame->rx[0] = TYPE2_ACK;
	frame->rx_bits = 4;

	return 0;
}

/* nfc_digital expects either 16 bytes with their CRC, which it checks itself, or an ACK. */
static int nfcfe_digital_type2(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	unsigned int len = frame->tx_bits / 8;
	u8 code = frame->tx[0];

	frame->flags = NFCFE_FRAME_TX_CRC;
	if ((code == TYPE2_READ && len == 2) || (code == TYPE2_FAST_READ && len == 3))
		return nfcfe_digital_send(framer, frame);

	if (framer->radio->link.caps->features & NFCFE_FEATURE_ACK)
		frame->flags |= NFCFE_FRAME_ACK;
	else if (code == TYPE2_WRITE && len == 2 + TYPE2_PAGE_LEN)
		return nfcfe_digital_write_and_read(framer, frame);

	return nfcfe_digital_send(framer, frame);
}

/* With the option flag a label answers a write only when it is sent a lone EOF. */
static int nfcfe_digital_vicinity(struct nfcfe_framer *framer, struct nfcfe_frame *frame)
{
	struct nfcfe_frame write;
	int ret;

	frame->rx_rate = nfcfe_vicinity_reply_rate(frame->tx[0]);
	if ((frame->tx[0] & (V_FLAG_INVENTORY | V_FLAG_OPTION)) != V_FLAG_OPTION ||
	    frame->tx_bits < 16 ||
	    !memchr(nfcfe_vicinity_writes, frame->tx[1], sizeof(nfcfe_vicinity_writes)))
		return nfcfe_digital_send(framer, frame);

	write = *frame;
	write.timeout_us = 0;
	ret = nfcfe_digital_send(framer, &write) ?:
	      nfcfe_worker_sleep(framer->worker, V_WRITE_US);
	if (ret)
		return ret;

	frame->tx_bits = 0;
	frame->flags = NFCFE_FRAME_RX_CRC;

	return nfcfe_digital_send(framer, frame);
}

static int nfcfe_digital_frame(struct nfcfe_framer *framer, u8 framing,
			       struct nfcfe_frame *frame)
{
	switch (framing) {
	case NFC_DIGITAL_FRAMING_NFCA_SHORT:
		return nfcfe_digital_request(framer, frame);
	case NFC_DIGITAL_FRAMING_NFCA_STANDARD:
		return nfcfe_digital_anticollision(framer, frame);
	case NFC_DIGITAL_FRAMING_NFCA_STANDARD_WITH_CRC_A:
		return nfcfe_digital_select(framer, frame);
	case NFC_DIGITAL_FRAMING_NFCA_T1T:
		frame->tech = NFCFE_TECH_TOPAZ;
		break;
	case NFC_DIGITAL_FRAMING_NFCA_T2T:
		return nfcfe_digital_type2(framer, frame);
	case NFC_DIGITAL_FRAMING_NFCF:
		frame->rx_size = min_t(unsigned int, frame->rx_size, SENSF_RES_MAX);
		break;
	case NFC_DIGITAL_FRAMING_ISO15693_INVENTORY:
	case NFC_DIGITAL_FRAMING_ISO15693_T5T:
		return nfcfe_digital_vicinity(framer, frame);
	}

	return nfcfe_digital_send(framer, frame);
}

static int nfcfe_digital_fill(struct nfcfe_framer *framer,
			      const struct nfcfe_digital_command *command, struct sk_buff *reply,
			      unsigned int room)
{
	struct nfcfe_frame frame = {
		.tech = nfcfe_rf_techs[command->mode.rf_tech].tech,
		.tx_rate = nfcfe_rf_techs[command->mode.rf_tech].tx_rate,
		.rx_rate = nfcfe_rf_techs[command->mode.rf_tech].rx_rate,
		.flags = CRC_BOTH,
		.tx = command->skb->data,
		.tx_bits = 8 * command->skb->len,
		.timeout_us = min_t(u32, command->timeout_ms * USEC_PER_MSEC, NFCFE_TIMEOUT_MAX_US),
		.rx = reply->data,
		.rx_size = room,
	};
	u32 guard_us = framer->guard_us;
	int ret;

	if (!command->skb->len)
		return -EINVAL;
	if (!nfcfe_caps_has_tech(framer->radio->link.caps, frame.tech))
		return -EOPNOTSUPP;

	framer->guard_us = 0;
	ret = nfcfe_radio_on(framer->radio) ?: nfcfe_worker_sleep(framer->worker, guard_us) ?:
	      nfcfe_digital_frame(framer, command->mode.framing, &frame);

	/* -EIO is what makes NFC-DEP ask for the frame again. */
	if (nfcfe_frame_damaged(ret) || (!ret && !frame.rx_bits))
		return -EIO;
	if (ret)
		return nfcfe_field_explain(framer->radio->field, ret);

	skb_put(reply, DIV_ROUND_UP(frame.rx_bits, 8));

	return 0;
}

struct sk_buff *nfcfe_digital_transceive(struct nfcfe_framer *framer,
					 const struct nfcfe_digital_command *command)
{
	unsigned int room = min(framer->radio->link.caps->max_frame, NFCFE_DIGITAL_REPLY_MAX);
	struct sk_buff *reply;
	int ret;

	if (nfcfe_chip_aborted(framer->worker->chip))
		return ERR_PTR(nfcfe_field_explain(framer->radio->field, -ECANCELED));

	reply = nfc_alloc_recv_skb(room, GFP_KERNEL);
	if (!reply)
		return ERR_PTR(-ENOMEM);

	ret = nfcfe_digital_fill(framer, command, reply, room);
	if (ret) {
		kfree_skb(reply);
		return ERR_PTR(ret);
	}

	return reply;
}

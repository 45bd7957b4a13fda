// SPDX-License-Identifier: GPL-2.0-only
/*
 * PicoPass, which HID sells as iCLASS, as far as its serial number.
 *
 * It has the coding of ISO 15693 but neither its commands nor its CRC, so the chip
 * adds and checks nothing. The frames and times are those of Proxmark3, and of its
 * recording of a real reader. They cannot tell two cards apart.
 */

#include <linux/crc-ccitt.h>

#include "proto.h"

#define ACTALL			0x0a
#define IDENTIFY		0x0c
#define SELECT			0x81

#define SERIAL_LEN		8
#define CRC_PRESET		0xe012

/* A card answers ACTALL in one of eight slots, the last of which starts after 1450 us. */
#define ACTALL_US		1700
/* A card answers other commands after 330 us, and the SOF takes 151 us more. */
#define REPLY_US		600
/* A write takes up to 15 ms. */
#define COMMAND_US		20000
#define GUARD_US		NFCFE_CYCLES_US(4192)

static struct nfcfe_frame nfcfe_picopass_frame(struct nfcfe_link *link,
					       const struct nfcfe_card *card, const u8 *tx,
					       size_t len, u32 timeout_us)
{
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, tx, len, timeout_us);

	frame.flags = 0;
	frame.guard_us = GUARD_US;
	return frame;
}

/* Send a command that is answered by a serial number, and leave that in @link->rx. */
static int nfcfe_picopass_ask(struct nfcfe_link *link, const struct nfcfe_card *card, const u8 *tx,
			      size_t len)
{
	struct nfcfe_frame frame = nfcfe_picopass_frame(link, card, tx, len, REPLY_US);
	int ret = nfcfe_link_command(link, &frame);

	if (ret < 0)
		return ret;
	if (ret != SERIAL_LEN + NFCFE_CRC_LEN)
		return -EPROTO;

	return crc_ccitt(CRC_PRESET, link->rx, ret) ? -EILSEQ : 0;
}

static int nfcfe_picopass_identify(struct nfcfe_link *link, struct nfcfe_card *card)
{
	static const u8 actall[] = { ACTALL }, identify[] = { IDENTIFY };
	struct nfcfe_frame frame = nfcfe_picopass_frame(link, card, actall, sizeof(actall), 0);
	u8 select[1 + SERIAL_LEN] = { SELECT };
	int ret;

	/* The answer to ACTALL is a lone SOF, which no chip reports, so it is only waited out. */
	ret = nfcfe_link_transceive(link, &frame) ?: link->ops->sleep(link, ACTALL_US) ?:
	      nfcfe_picopass_ask(link, card, identify, sizeof(identify));
	if (ret)
		return ret;

	/* IDENTIFY gave an anticollision number. Selecting by it gives the real serial number. */
	memcpy(select + 1, link->rx, SERIAL_LEN);
	ret = nfcfe_picopass_ask(link, card, select, sizeof(select));
	if (ret)
		return ret;

	card->family = NFCFE_FAMILY_PICOPASS;
	memcpy(card->uid, link->rx, SERIAL_LEN);
	card->uid_len = SERIAL_LEN;
	return 0;
}

static int nfcfe_picopass_scan(struct nfcfe_scan *scan)
{
	/* PicoPass always answers at this rate, whichever rate ISO 15693 labels are asked for. */
	if (!(scan->link->caps->tech[NFCFE_TECH_V].rx_rates & BIT(NFCFE_RATE_V_HIGH)))
		return 0;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_V, NFCFE_RATE_V_1_OF_4, NFCFE_RATE_V_HIGH);
	return nfcfe_scan_single(scan, nfcfe_picopass_identify);
}

static int nfcfe_picopass_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
				   struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	frame = nfcfe_picopass_frame(link, card, msg->tx, msg->tx_len, COMMAND_US);
	return nfcfe_link_pass_on(link, &frame, msg);
}

const struct nfcfe_tech_ops nfcfe_picopass_ops = {
	.reply_max = NFCFE_BLOCK_MAX,
	.scan = nfcfe_picopass_scan,
	.exchange = nfcfe_picopass_exchange,
};

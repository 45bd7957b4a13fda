// SPDX-License-Identifier: GPL-2.0-only
/*
 * Type B', Innovatron's forerunner of Type B, which older Calypso cards speak.
 *
 * It has the coding and the CRC of Type B. A card answers APGEN with REPGEN, which
 * holds its serial number; all that follows is left to the program. The frame is
 * the one that libnfc and Proxmark3 send, and it cannot tell two cards apart.
 */

#include "proto.h"

#define ADDRESS			0x01
#define APGEN			0x0b
/* APGEN's two parameters ask every card to answer, and to include its ATR. */
#define APGEN_OCCUPAR		0x3f
#define APGEN_WITH_ATR		0x80
#define REPGEN			0x07

#define SERIAL_AT		2
#define SERIAL_LEN		4
/* A byte with the card's version follows the serial number. */
#define REPGEN_MIN		(SERIAL_AT + SERIAL_LEN + 1)

/* No public document gives the times. These are Type B's default FWT and longest TR2. */
#define REPGEN_US		NFCFE_CYCLES_US(65536)
#define GUARD_US		NFCFE_CYCLES_US(9472)
/* As long as libnfc waits for such a card. */
#define COMMAND_US		300000

static int nfcfe_b_prime_identify(struct nfcfe_link *link, struct nfcfe_card *card)
{
	static const u8 apgen[] = { ADDRESS, APGEN, APGEN_OCCUPAR, APGEN_WITH_ATR };
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, apgen, sizeof(apgen), REPGEN_US);
	int len;

	frame.guard_us = GUARD_US;
	nfcfe_link_reply_to(link, &frame, card->repgen, sizeof(card->repgen));
	len = nfcfe_link_command(link, &frame);
	if (len < 0)
		return len;
	if (len < REPGEN_MIN || card->repgen[0] != ADDRESS || card->repgen[1] != REPGEN)
		return -EPROTO;

	card->family = NFCFE_FAMILY_B_PRIME;
	card->repgen_len = len;
	memcpy(card->uid, card->repgen + SERIAL_AT, SERIAL_LEN);
	card->uid_len = SERIAL_LEN;
	return 0;
}

static int nfcfe_b_prime_scan(struct nfcfe_scan *scan)
{
	nfcfe_scan_begin_card(scan, NFCFE_TECH_B, NFCFE_RATE_106, NFCFE_RATE_106);
	return nfcfe_scan_single(scan, nfcfe_b_prime_identify);
}

static int nfcfe_b_prime_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
				  struct nfcfe_message *msg)
{
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, msg->tx, msg->tx_len, COMMAND_US);

	frame.guard_us = GUARD_US;
	return nfcfe_link_pass_on(link, &frame, msg);
}

const struct nfcfe_tech_ops nfcfe_b_prime_ops = {
	.reply_max = NFCFE_BLOCK_MAX,
	.scan = nfcfe_b_prime_scan,
	.exchange = nfcfe_b_prime_exchange,
};

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which bytes on air are keys or passwords. This is the one place that decides it.
 *
 * Raw frames and those of nfc_digital come with no word on what they hold, or on
 * the card, so secrets are told by their shape: it is better to withhold a page
 * of data than to show a password.
 */

#include <linux/kernel.h>
#include <linux/string.h>

#include "secret.h"

#define SHOW_ALL		(~0U)

#define MIFARE_PWD_AUTH		0x1b
#define MIFARE_READ		0x30
#define MIFARE_AUTH_A		0x60
#define MIFARE_AUTH_B		0x61
#define MIFARE_WRITE_BLOCK	0xa0
#define MIFARE_WRITE_PAGE	0xa2
#define MIFARE_BLOCK_LEN	16

#define ISO_DEP_RATS		0xe0
#define ISO_DEP_ATTRIB		0x1d
#define ISO_DEP_NAD		BIT(2)
#define ISO_DEP_CID		BIT(3)
#define ISO_DEP_CHAINING	BIT(4)
#define APDU_HEADER_LEN		4

#define FELICA_WRITE		0x08
#define FELICA_HEADER_LEN	10
#define FELICA_SHORT_ELEMENT	BIT(7)
#define FELICA_CARD_KEY_BLOCK	0x87

#define MODE3_REQ_RN		0xc1
#define MODE3_READ		0xc2
#define MODE3_WRITE		0xc3
#define MODE3_KILL		0xc4
#define MODE3_ACCESS		0xc6
#define MODE3_BLOCK_WRITE	0xc7
/* The two bits after the command; the passwords are in bank 0. */
#define MODE3_BANK		0xc0

/* Where one Type 2 tag or another keeps its password or key. */
static const u8 nfcfe_secret_pages[] = {
	0x12, 0x13, 0x27, 0x28,				/* Ultralight EV1, NTAG210, NTAG212 */
	0x2b, 0x2c, 0x2d, 0x2e, 0x2f,			/* NTAG213, Ultralight C */
	0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37,	/* Ultralight AES */
	0x85, 0x86, 0xe5, 0xe6,				/* NTAG215, NTAG216, NTAG I2C plus */
};

/* The instructions of ISO 7816-4 that verify, change or reset a PIN or a password. */
static const u8 nfcfe_secret_instructions[] = { 0x20, 0x21, 0x24, 0x25, 0x26, 0x28, 0x2c, 0x2d };

/* The commands of NXP's ICODE and ST's ST25 labels that carry a password. */
static const u8 nfcfe_secret_label_commands[] = { 0xa6, 0xb1, 0xb3, 0xb4, 0xb9, 0xba };

#define nfcfe_listed(list, byte) (!!memchr(list, byte, sizeof(list)))

static bool nfcfe_is_trailer(u8 block)
{
	return block < 128 ? block % 4 == 3 : block % 16 == 15;
}

static bool nfcfe_is_i_block(u8 pcb)
{
	return (pcb & 0xe2) == 0x02;
}

/* Each function below gives the number of leading bytes that may be shown. */

static unsigned int nfcfe_mifare_shown(struct nfcfe_secrets *secrets,
				       const struct nfcfe_frame *frame, unsigned int len)
{
	bool classic = frame->flags & NFCFE_FRAME_CRYPTO1;
	const u8 *tx = frame->tx;

	if (secrets->block_follows && len >= MIFARE_BLOCK_LEN) {
		secrets->block_follows = false;
		return 0;
	}
	if (len < 2)
		return SHOW_ALL;

	switch (tx[0]) {
	case MIFARE_PWD_AUTH:
		return 1;
	case MIFARE_AUTH_A:
	case MIFARE_AUTH_B:
		/* Programs append the key to this command, and nfc_digital sends it as it is. */
		return len >= 2 + NFCFE_KEY_LEN ? 2 : SHOW_ALL;
	case MIFARE_READ:
		/* A chip that cannot hear an ACK reads a page back after writing it. */
		secrets->reply = classic ? nfcfe_is_trailer(tx[1]) :
					   tx[1] && tx[1] == secrets->written_page;
		return SHOW_ALL;
	case MIFARE_WRITE_PAGE:
		secrets->written_page = nfcfe_listed(nfcfe_secret_pages, tx[1]) ? tx[1] : 0;
		return secrets->written_page ? 2 : SHOW_ALL;
	case MIFARE_WRITE_BLOCK:
		if (classic && !nfcfe_is_trailer(tx[1]) && !nfcfe_listed(nfcfe_secret_pages, tx[1]))
			return SHOW_ALL;
		secrets->block_follows = len < MIFARE_BLOCK_LEN;
		return secrets->block_follows ? SHOW_ALL : 2;
	default:
		return SHOW_ALL;
	}
}

static unsigned int nfcfe_iso_dep_shown(struct nfcfe_secrets *secrets, const u8 *tx,
					unsigned int len)
{
	unsigned int header = 1 + !!(tx[0] & ISO_DEP_CID) + !!(tx[0] & ISO_DEP_NAD);
	bool first = !secrets->chained;

	if (tx[0] == ISO_DEP_RATS || tx[0] == ISO_DEP_ATTRIB) {
		secrets->chained = false;
		secrets->in_apdu = false;
	}
	if (!nfcfe_is_i_block(tx[0]))
		return SHOW_ALL;

	secrets->chained = tx[0] & ISO_DEP_CHAINING;
	if (secrets->in_apdu)
		return header;
	if (!first || len < header + 2 || !nfcfe_listed(nfcfe_secret_instructions, tx[header + 1]))
		return SHOW_ALL;

	secrets->in_apdu = true;
	return header + APDU_HEADER_LEN;
}

/* A write names its services, and then its blocks in elements of two or three bytes. */
static unsigned int nfcfe_felica_shown(const u8 *tx, unsigned int len)
{
	unsigned int at, blocks;

	if (len <= FELICA_HEADER_LEN || tx[1] != FELICA_WRITE)
		return SHOW_ALL;

	at = FELICA_HEADER_LEN + 1 + 2 * tx[FELICA_HEADER_LEN];
	blocks = at < len ? tx[at++] : 0;
	for (; blocks-- && at + 1 < len; at += tx[at] & FELICA_SHORT_ELEMENT ? 2 : 3)
		if (tx[at + 1] == FELICA_CARD_KEY_BLOCK)
			return 0;

	return SHOW_ALL;
}

static unsigned int nfcfe_mode3_shown(const u8 *tx, unsigned int len)
{
	switch (tx[0]) {
	/* The reply to REQ_RN is the random number that masks the next write or password. */
	case MODE3_REQ_RN:
	case MODE3_KILL:
	case MODE3_ACCESS:
		return 0;
	case MODE3_READ:
	case MODE3_WRITE:
	case MODE3_BLOCK_WRITE:
		return len > 1 && !(tx[1] & MODE3_BANK) ? 0 : SHOW_ALL;
	default:
		return SHOW_ALL;
	}
}

static unsigned int nfcfe_tech_shown(struct nfcfe_secrets *secrets, const struct nfcfe_frame *frame,
				     unsigned int len)
{
	unsigned int shown;

	switch (frame->tech) {
	case NFCFE_TECH_A:
		/* This is a program's own Crypto1, whose key can be worked out from a trace. */
		if (frame->flags & NFCFE_FRAME_NO_PARITY)
			return 0;
		shown = nfcfe_mifare_shown(secrets, frame, len);
		return shown ? min(shown, nfcfe_iso_dep_shown(secrets, frame->tx, len)) : 0;
	case NFCFE_TECH_B:
		return nfcfe_iso_dep_shown(secrets, frame->tx, len);
	case NFCFE_TECH_F:
		return nfcfe_felica_shown(frame->tx, len);
	case NFCFE_TECH_V:
		if (len > 2 && nfcfe_listed(nfcfe_secret_label_commands, frame->tx[1]))
			return 2;
		return SHOW_ALL;
	case NFCFE_TECH_18000_3M3:
		return nfcfe_mode3_shown(frame->tx, len);
	default:
		return SHOW_ALL;
	}
}

unsigned int nfcfe_secret_tx_shown(struct nfcfe_secrets *secrets, const struct nfcfe_frame *frame)
{
	unsigned int len = DIV_ROUND_UP(frame->tx_bits, 8);
	unsigned int shown = SHOW_ALL;

	secrets->reply = false;
	if (frame->tx_bits >= 8)
		shown = nfcfe_tech_shown(secrets, frame, len);
	if (frame->flags & NFCFE_FRAME_SECRET)
		shown = 0;

	/* The reply to a secret may be one too, as the PACK of a password is. */
	secrets->reply |= shown != SHOW_ALL || secrets->in_apdu;

	return min(shown, len);
}

bool nfcfe_secret_reply(struct nfcfe_secrets *secrets, const struct nfcfe_frame *frame, int status)
{
	/* Until the card has answered the APDU, any of its blocks may be sent again. */
	if (!status && frame->rx_bits && frame->rx_size && nfcfe_is_i_block(frame->rx[0]) &&
	    !(frame->rx[0] & ISO_DEP_CHAINING))
		secrets->in_apdu = false;

	return secrets->reply;
}

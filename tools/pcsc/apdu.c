// SPDX-License-Identifier: GPL-2.0-only
/* Sorting APDUs into the card's and the reader's, which have class FF (PC/SC part 3, 3.2.2). */
#include <string.h>

#include "slot.h"

#define CLASS_READER		0xff
#define HEADER_LEN		4

#define DATA_UID		0x0000
#define DATA_HISTORICAL		0x0100

#define KEY_FOR_READER		0x8000
#define KEY_ENCRYPTED		0x4000
#define KEY_PERMANENT		0x2000

#define INS_ACR122		0x00
#define INS_TRANSPARENT		0xc2
#define INS_OLD_AUTHENTICATE	0x88
#define AUTHENTICATE_LEN	5
#define AUTHENTICATE_VERSION	0x01

static int get_data(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	const struct nfcfe_card *card = nfcfe_card(slot->reader);
	const uint8_t *bytes = card->uid;
	size_t len = card->uid_len;

	if (apdu->parameter == DATA_HISTORICAL && card->ats_len)
		len = nfcfe_card_historical(card, &bytes);
	else if (apdu->parameter != DATA_UID || !len)
		return SW_UNSUPPORTED;

	if (apdu->le && apdu->le < len)
		return SW_WRONG_LE | (int)len;
	nfcfe_buf_add(out, bytes, len);
	return apdu->le > len ? SW_END_OF_DATA : SW_OK;
}

/* Any user may be a client, so the keys that an administrator put in the chip are out of reach. */
static int load_keys(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	unsigned int number = apdu->parameter & 0xff;

	if (apdu->parameter & KEY_FOR_READER)
		return SW_NO_READER_KEY;
	if (apdu->parameter & KEY_ENCRYPTED)
		return SW_NO_SECURE_LOADING;
	if (apdu->parameter & KEY_PERMANENT)
		return SW_NO_PERMANENT_KEYS;
	if (number >= KEY_SLOTS)
		return SW_BAD_KEY_NUMBER;
	if (apdu->lc != NFCFE_KEY_LEN)
		return SW_BAD_KEY_LENGTH;

	memcpy(slot->keys[number].bytes, apdu->data, NFCFE_KEY_LEN);
	slot->keys[number].loaded = true;
	return SW_OK;
}

static int general_authenticate(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	const uint8_t *data = apdu->data;

	if (apdu->lc != AUTHENTICATE_LEN)
		return SW_WRONG_LENGTH;
	if (apdu->parameter || data[0] != AUTHENTICATE_VERSION)
		return SW_BAD_DATA;
	return storage_authenticate(slot, nfcfe_get_be(data + 1, 2), data[3], data[4]);
}

static const struct {
	uint8_t instruction;
	bool has_data;
	apdu_handler *run;
} handlers[] = {
	{ 0x82, true, load_keys },
	{ 0x86, true, general_authenticate },
	{ 0xb0, false, storage_read },
	{ 0xb1, false, values_read },
	{ INS_TRANSPARENT, true, transparent_command },
	{ 0xca, false, get_data },
	{ 0xd6, true, storage_update },
	{ 0xd7, true, values_change },
};

/* ISO 7816-4 5.1: what follows the header, with short or extended lengths. */
static bool parse_body(const uint8_t *body, size_t len, struct apdu *apdu)
{
	bool extended = len > 1 && !body[0];
	size_t width = extended ? 2 : 1;

	body += extended;
	len -= extended;
	if (len > width) {
		apdu->lc = nfcfe_get_be(body, width);
		apdu->data = body + width;
		if (!apdu->lc || apdu->lc > len - width)
			return false;
		body = apdu->data + apdu->lc;
		len -= width + apdu->lc;
	}
	if (len == width)
		apdu->le = nfcfe_get_be(body, width);
	return !len || len == width;
}

static int run_in_reader(struct slot *slot, const uint8_t *tx, size_t len, struct nfcfe_buf *out)
{
	struct apdu apdu = {};

	if (tx[0] != CLASS_READER)
		return SW_BAD_CLASS;
	if (len < HEADER_LEN)
		return SW_WRONG_LENGTH;
	apdu.parameter = nfcfe_get_be(tx + 2, 2);
	/* Authenticate as it was before PC/SC version 2.01, which has no Lc. */
	if (tx[1] == INS_OLD_AUTHENTICATE && len == HEADER_LEN + 2)
		return storage_authenticate(slot, apdu.parameter, tx[4], tx[5]);
	/* The ACR122U's commands come with or without data, so they do not fit handlers[]. */
	if (tx[1] == INS_ACR122)
		return parse_body(tx + HEADER_LEN, len - HEADER_LEN, &apdu) ?
		       acr122_command(slot, &apdu, out) : SW_WRONG_LENGTH;

	for (size_t i = 0; i < ARRAY_SIZE(handlers); i++) {
		if (handlers[i].instruction != tx[1])
			continue;
		if (!parse_body(tx + HEADER_LEN, len - HEADER_LEN, &apdu) ||
		    handlers[i].has_data != !!apdu.lc)
			return SW_WRONG_LENGTH;
		return handlers[i].run(slot, &apdu, out);
	}
	return SW_UNSUPPORTED;
}

/* Copies @out, which it frees, and the status word to @rx. */
static int respond(struct nfcfe_buf *out, int status, uint8_t *rx, size_t rx_size)
{
	int ret;

	nfcfe_buf_add(out, (uint8_t[]){ status >> 8, status }, 2);
	ret = MIN(status, 0) ?: nfcfe_buf_status(out) ?:
	      out->len > rx_size ? -EMSGSIZE : (int)out->len;
	if (ret > 0)
		memcpy(rx, out->data, ret);
	nfcfe_buf_free(out);
	return ret;
}

static int answer(struct slot *slot, const uint8_t *tx, size_t len, uint8_t *rx, size_t rx_size)
{
	struct nfcfe_buf out = {};
	int status = run_in_reader(slot, tx, len, &out);

	if (status < 0)
		slot_drop_card(slot);
	return respond(&out, status, rx, rx_size);
}

int apdu_escape(const uint8_t *tx, size_t len, uint8_t *rx, size_t rx_size)
{
	struct nfcfe_buf out = {};
	int status = SW_UNSUPPORTED;

	if (len >= HEADER_LEN && tx[0] == CLASS_READER && tx[1] == INS_ACR122)
		status = acr122_setting(nfcfe_get_be(tx + 2, 2), &out);
	return respond(&out, status, rx, rx_size);
}

int apdu_transmit(struct slot *slot, const uint8_t *tx, size_t len, uint8_t *rx, size_t rx_size)
{
	int ret;

	if (!slot->present)
		return -ENOLINK;
	if (!len || len > NFCFE_EXCHANGE_MAX)
		return -EINVAL;
	/* If a transparent session has let go of the card, any other command finds it again. */
	if (slot->transparent.detached &&
	    !(len > 1 && tx[0] == CLASS_READER && tx[1] == INS_TRANSPARENT) &&
	    !slot_reset_card(slot))
		return -ENOLINK;
	if (tx[0] == CLASS_READER || slot_family(slot) != NFCFE_FAMILY_TYPE4)
		return answer(slot, tx, len, rx, rx_size);

	slot->in_session = true;
	ret = nfcfe_transceive(slot->reader, tx, len, rx, rx_size);
	/* An error ends the card's session, and only a removal tells every client of that. */
	if (ret < 0)
		slot_drop_card(slot);
	return ret;
}

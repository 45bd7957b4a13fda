// SPDX-License-Identifier: GPL-2.0-only
/*
 * The commands FF 00 of the ACR122U (its API manual, chapter 6), for which many scripts are
 * written. That reader has a PN532 inside, to which FF 00 00 00 passes a command of UM0701.
 */
#include <string.h>

#include "slot.h"

enum acr122_function {
	ACR122_DIRECT = 0x00,
	ACR122_LED_AND_BUZZER = 0x40,
	ACR122_SET_TIMEOUT = 0x41,
	ACR122_GET_FIRMWARE = 0x48,
	ACR122_GET_POLLING = 0x50,
	ACR122_SET_POLLING = 0x51,
	ACR122_BEEP_ON_CARD = 0x52,
};

enum pn532_command {
	PN532_GET_FIRMWARE = 0x02,
	PN532_SET_PARAMETERS = 0x12,
	PN532_SAM_CONFIGURATION = 0x14,
	PN532_RF_CONFIGURATION = 0x32,
	PN532_DATA_EXCHANGE = 0x40,
	PN532_COMMUNICATE_THRU = 0x42,
	PN532_DESELECT = 0x44,
	PN532_LIST_TARGET = 0x4a,
	PN532_RELEASE = 0x52,
	PN532_SELECT = 0x54,
};

enum pn532_status {
	PN532_OK = 0x00,
	PN532_TIMEOUT = 0x01,
	PN532_BAD_REPLY = 0x13,
	PN532_AUTH_FAILED = 0x14,
	PN532_WRONG_CONTEXT = 0x27,
};

#define PN532_TO_CHIP		0xd4
#define PN532_TO_HOST		0xd5
#define PN532_TARGET		1
#define PN532_LIST_TYPE_A	0x00

#define FIRMWARE		"ACR122U207"
#define POLLS_FOR_ALL		0xff

static enum pn532_status status_of(int result)
{
	switch (MIN(result, 0)) {
	case 0:
		return PN532_OK;
	case -ETIMEDOUT:
		return PN532_TIMEOUT;
	case -EACCES:
		return PN532_AUTH_FAILED;
	case -EOPNOTSUPP:
		return PN532_WRONG_CONTEXT;
	default:
		return PN532_BAD_REPLY;
	}
}

static int exchange(struct slot *slot, bool allowed, const uint8_t *tx, size_t len,
		    struct nfcfe_buf *out)
{
	struct nfcfe_buf reply = {};
	int ret = allowed && len ? passthrough_send(slot, tx, len, &reply) : -EOPNOTSUPP;

	nfcfe_buf_byte(out, status_of(ret));
	nfcfe_buf_add(out, reply.data, reply.len);
	nfcfe_buf_free(&reply);
	return slot->present ? SW_OK : -ENOLINK;
}

/* Scripts list the card in order to select it afresh. */
static int list_target(struct slot *slot, const uint8_t *in, size_t len, struct nfcfe_buf *out)
{
	const struct nfcfe_card *card = nfcfe_card(slot->reader);

	if (len < 2 || in[1] != PN532_LIST_TYPE_A)
		return SW_FAILED;
	if (card->tech != NFCFE_TECH_A) {
		nfcfe_buf_byte(out, 0);
		return SW_OK;
	}
	if (!slot_reset_card(slot))
		return -ENOLINK;
	nfcfe_buf_add(out, (uint8_t[]){ 1, PN532_TARGET, card->atqa >> 8, card->atqa, card->sak,
					card->uid_len }, 6);
	nfcfe_buf_add(out, card->uid, card->uid_len);
	nfcfe_buf_add(out, card->ats, card->ats_len);
	return SW_OK;
}

static int run_pn532(struct slot *slot, uint8_t command, const uint8_t *in, size_t len,
		     struct nfcfe_buf *out)
{
	nfcfe_buf_add(out, (uint8_t[]){ PN532_TO_HOST, command + 1 }, 2);
	switch (command) {
	case PN532_DATA_EXCHANGE:
		return len ? exchange(slot, in[0] == PN532_TARGET, in + 1, len - 1, out) :
		       SW_FAILED;
	case PN532_COMMUNICATE_THRU:
		/*
		 * To an ISO 14443-4 card this would send raw blocks, whose
		 * numbering belongs to the kernel, so it is refused.
		 */
		return exchange(slot, slot_family(slot) != NFCFE_FAMILY_TYPE4, in, len, out);
	case PN532_LIST_TARGET:
		return list_target(slot, in, len, out);
	case PN532_DESELECT:
	case PN532_RELEASE:
		nfcfe_buf_byte(out, PN532_OK);
		return slot_reset_card(slot) ? SW_OK : -ENOLINK;
	case PN532_SELECT:
		nfcfe_buf_byte(out, PN532_OK);
		return SW_OK;
	case PN532_GET_FIRMWARE:
		/* A PN532 of version 1.6 that does Type A, Type B and ISO 18092. */
		nfcfe_buf_add(out, (uint8_t[]){ 0x32, 0x01, 0x06, 0x07 }, 4);
		return SW_OK;
	case PN532_SET_PARAMETERS:
	case PN532_SAM_CONFIGURATION:
	case PN532_RF_CONFIGURATION:
		return SW_OK;
	default:
		return SW_FAILED;
	}
}

int acr122_setting(unsigned int parameter, struct nfcfe_buf *out)
{
	switch (parameter >> 8) {
	case ACR122_LED_AND_BUZZER:
	case ACR122_SET_TIMEOUT:
	case ACR122_BEEP_ON_CARD:
		return SW_OK;
	case ACR122_GET_POLLING:
		return SW_OK | POLLS_FOR_ALL;
	case ACR122_SET_POLLING:
		return SW_OK | (int)(parameter & 0xff);
	case ACR122_GET_FIRMWARE:
		/* No status word follows the text, so its last two letters stand in that place. */
		nfcfe_buf_add(out, FIRMWARE, strlen(FIRMWARE) - 2);
		return (int)nfcfe_get_be((const uint8_t *)FIRMWARE + out->len, 2);
	default:
		return SW_UNSUPPORTED;
	}
}

int acr122_command(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	int ret;

	if (apdu->parameter != ACR122_DIRECT || !apdu->lc)
		return acr122_setting(apdu->parameter, out);
	if (apdu->lc < 2 || apdu->data[0] != PN532_TO_CHIP)
		return SW_FAILED;
	ret = run_pn532(slot, apdu->data[1], apdu->data + 2, apdu->lc - 2, out);
	if (ret != SW_OK)
		nfcfe_buf_free(out);
	return ret;
}

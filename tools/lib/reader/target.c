// SPDX-License-Identifier: LGPL-2.1-or-later
/* The card that a poll has found, as the standard netlink interface describes it. */
#include <string.h>

#include "netlink.h"
#include "vendor.h"

#define SENSB_RES_LEN		11
#define ATQB_START		0x50
#define PUPI_LEN		4
#define IDM_LEN			8

static void take_type_a(struct nfcfe_card *card, struct nlattr **attrs)
{
	size_t len = nfcfe_attr_bytes(attrs[NFCFE_NFC_ATTR_TARGET_ATS], card->ats + 1,
				      sizeof(card->ats) - 1);

	card->tech = NFCFE_TECH_A;
	card->atqa = nfcfe_attr_number(attrs[NFC_ATTR_TARGET_SENS_RES]);
	card->sak = nfcfe_attr_number(attrs[NFC_ATTR_TARGET_SEL_RES]);
	card->uid_len = nfcfe_attr_bytes(attrs[NFC_ATTR_TARGET_NFCID1], card->uid,
					 sizeof(card->uid));
	card->ats_len = len ? len + 1 : 0;
	card->ats[0] = card->ats_len;
}

static void take_type_b(struct nfcfe_card *card, const struct nlattr *sensb_res)
{
	size_t len = nfcfe_attr_bytes(sensb_res, card->atqb + 1, sizeof(card->atqb) - 1);

	card->tech = NFCFE_TECH_B;
	if (len < SENSB_RES_LEN)
		return;
	card->atqb[0] = ATQB_START;
	card->atqb_len = len + 1;
	card->uid_len = PUPI_LEN;
	memcpy(card->uid, card->atqb + 1, PUPI_LEN);
}

static void take_felica(struct nfcfe_card *card, const struct nlattr *sensf_res)
{
	uint8_t bytes[NFC_SENSF_RES_MAXSIZE];
	size_t len = nfcfe_attr_bytes(sensf_res, bytes, sizeof(bytes));
	/* Some drivers keep the response code, which makes the length odd. */
	size_t start = len % 2;

	card->tech = NFCFE_TECH_F;
	if (len < IDM_LEN + sizeof(card->pmm))
		return;
	card->uid_len = IDM_LEN;
	memcpy(card->uid, bytes + start, IDM_LEN);
	memcpy(card->pmm, bytes + start + IDM_LEN, sizeof(card->pmm));
}

static int take_target(struct nlattr **attrs, void *context)
{
	uint32_t protocols = nfcfe_attr_number(attrs[NFC_ATTR_PROTOCOLS]);
	struct nfcfe_reader *reader = context;
	struct nfcfe_card *card = &reader->card;

	if (card->protocol || !protocols)
		return 0;
	reader->target = nfcfe_attr_number(attrs[NFC_ATTR_TARGET_INDEX]);
	card->protocol = ffs((int)((protocols & NFCFE_TAG_PROTOCOLS) ?: protocols)) - 1;

	if (card->protocol == NFC_PROTO_ISO15693) {
		card->tech = NFCFE_TECH_V;
		card->dsfid = nfcfe_attr_number(attrs[NFC_ATTR_TARGET_ISO15693_DSFID]);
		card->uid_len = nfcfe_attr_bytes(attrs[NFC_ATTR_TARGET_ISO15693_UID], card->uid,
						 NFC_ISO15693_UID_MAXSIZE);
	} else if (card->protocol == NFC_PROTO_ISO14443_B) {
		take_type_b(card, attrs[NFC_ATTR_TARGET_SENSB_RES]);
	} else if (card->protocol == NFC_PROTO_FELICA || attrs[NFC_ATTR_TARGET_SENSF_RES]) {
		take_felica(card, attrs[NFC_ATTR_TARGET_SENSF_RES]);
	} else {
		take_type_a(card, attrs);
	}
	return 0;
}

/*
 * The standard interface describes a card of an enum nfcfe_card_family, such as an ST25TB or a
 * PicoPass, as a Type B card or a label. Only NFCFE_CMD_GET_CARD tells what it really is.
 */
static int learn_family(struct nfcfe_reader *reader)
{
	uint32_t protocol = reader->card.protocol;
	struct nfcfe_card full;
	int ret;

	if (protocol != NFC_PROTO_ISO14443_B && protocol != NFC_PROTO_ISO15693)
		return 0;

	ret = nfcfe_get_card(reader, &full);
	if (!ret && full.special)
		reader->card = full;
	return nfcfe_is_not_the_card(ret) ? ret : 0;
}

int nfcfe_get_target(struct nfcfe_reader *reader)
{
	struct nfcfe_link *link = &reader->commands;
	int ret;

	reader->card = (struct nfcfe_card){};
	reader->target_lost = false;
	ret = nfcfe_request(link, nfcfe_message(link, NFC_CMD_GET_TARGET, NLM_F_DUMP,
						&reader->device), take_target, reader);
	if (!ret)
		ret = learn_family(reader);
	if (nfcfe_is_not_the_card(ret))
		return ret;
	return !ret && (reader->card.protocol || reader->card.special) ? 0 : -ENOLINK;
}

// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "card.h"
#include "text.h"

#define SAK_MINI	0x01
#define SAK_CLASSIC	0x08
#define SAK_LARGE	0x10
#define SAK_ISO_DEP	0x20
#define SAK_NFC_DEP	0x40

#define ATQA_DESFIRE	0x0344

#define MAKER_ST	0x02
#define LONG_UID_LEN	8
#define LABEL_UID_TOP	0xe0
#define TICKET_UID_TOP	0xd0

#define ATS_HAS_TA	0x10
#define ATS_HAS_TC	0x40

#define CRC_POLYNOMIAL	0x8408
#define CRC_PRESET_A	0x6363
#define CRC_PRESET_B	0xffff

/* NXP AN10833, "MIFARE type identification procedure". */
unsigned int nfcfe_card_sectors(const struct nfcfe_card *card)
{
	if (card->protocol != NFC_PROTO_MIFARE || !(card->sak & SAK_CLASSIC))
		return 0;
	if (card->sak & SAK_LARGE)
		return card->sak & SAK_MINI ? 32 : 40;
	return card->sak & SAK_MINI ? 5 : 16;
}

bool nfcfe_card_claims_inner_classic(const struct nfcfe_card *card)
{
	return card->protocol == NFC_PROTO_ISO14443 && card->sak & SAK_CLASSIC;
}

/*
 * The codes are those of libnfc's nfc-st25tb. An older product has a range of four codes, from
 * which an ST25TB may take one, so the ST25TB come first in the table.
 */
const struct nfcfe_ticket_product *nfcfe_ticket_product(const uint8_t *uid)
{
	static const struct nfcfe_ticket_product products[] = {
		{ "ST25TB512-AC", 0x1b, 16, true, "512AC" },
		{ "ST25TB512-AT", 0x33, 16, false, "512AT" },
		{ "ST25TB02K", 0x3f, 64, true, "2K" },
		{ "ST25TB04K", 0x1f, 128, true, "4K" },
		{ "SRIX4K", 0x00, 128, true, "X4K" },
		{ "SRIX4K", 0x0c, 128, true, "X4K" },
		{ "SRIX512", 0x10, 16, true, "X512" },
		{ "SRI512", 0x18, 16, true, "512AC" },
		{ "SRI4K", 0x1c, 128, true, "4K" },
		{ "SRT512", 0x30, 16, false, "512AT" },
		{ "SRI2K", 0x3c, 64, true, "2K" },
	};

	for (size_t i = 0; uid[6] == MAKER_ST && i < ARRAY_SIZE(products); i++)
		if (products[i].code == uid[5] || products[i].code == (uid[5] & ~0x03))
			return &products[i];
	return NULL;
}

enum nfcfe_family nfcfe_card_family(const struct nfcfe_card *card)
{
	if (card->special == NFCFE_FAMILY_ST25TB)
		return NFCFE_FAMILY_TICKET;

	switch (card->protocol) {
	case NFC_PROTO_JEWEL:
		return NFCFE_FAMILY_TYPE1;
	case NFC_PROTO_MIFARE:
		if (nfcfe_card_sectors(card))
			return NFCFE_FAMILY_CLASSIC;
		if (card->sak & (SAK_LARGE | SAK_ISO_DEP | SAK_NFC_DEP))
			return NFCFE_FAMILY_OTHER;
		return NFCFE_FAMILY_TYPE2;
	case NFC_PROTO_FELICA:
		return NFCFE_FAMILY_TYPE3;
	case NFC_PROTO_ISO14443:
	case NFC_PROTO_ISO14443_B:
		return NFCFE_FAMILY_TYPE4;
	case NFC_PROTO_ISO15693:
		return NFCFE_FAMILY_TYPE5;
	default:
		return NFCFE_FAMILY_OTHER;
	}
}

size_t nfcfe_card_historical(const struct nfcfe_card *card, const uint8_t **bytes)
{
	size_t start = 2;

	for (unsigned int flag = ATS_HAS_TA; flag <= ATS_HAS_TC; flag <<= 1)
		start += !!(card->ats[1] & flag);
	*bytes = card->ats + start;
	return card->ats_len > start ? card->ats_len - start : 0;
}

/* Compares T0, TA, TB and TC only, since the one historical byte differs between cards. */
static bool has_ats(const struct nfcfe_card *card, const char *start)
{
	return card->ats_len == 6 && !memcmp(card->ats + 1, start, 4);
}

static const char *desfire_name(const struct nfcfe_card *card)
{
	if (card->ats_len ? has_ats(card, "\x75\x77\x81\x02") : card->atqa == ATQA_DESFIRE)
		return "MIFARE DESFire";
	if (card->atqa == ATQA_DESFIRE && has_ats(card, "\x77\x77\x71\x02"))
		return "NTAG DNA or its kin";
	return NULL;
}

bool nfcfe_card_is_like_desfire(const struct nfcfe_card *card)
{
	return !(card->sak & (SAK_NFC_DEP | SAK_CLASSIC)) && desfire_name(card);
}

bool nfcfe_card_has_plus_ats(const struct nfcfe_card *card)
{
	const uint8_t *historical;
	size_t len = nfcfe_card_historical(card, &historical);

	return len >= 4 && !memcmp(historical, "\xc1\x05\x2f\x2f", 4);
}

static const char *iso_dep_name(const struct nfcfe_card *card)
{
	if (card->sak & SAK_NFC_DEP)
		return "Phone or other peer, as an ISO 14443-4 A card";
	if (card->sak & SAK_CLASSIC)
		return "Smart card with MIFARE Classic emulation";
	if (nfcfe_card_has_plus_ats(card))
		return "MIFARE Plus";
	return desfire_name(card) ?: "ISO 14443-4 A card";
}

const char *nfcfe_classic_name(unsigned int sectors)
{
	switch (sectors) {
	case 5:
		return "MIFARE Classic Mini";
	case 16:
		return "MIFARE Classic 1K";
	case 32:
		return "MIFARE Classic 2K";
	case 40:
		return "MIFARE Classic 4K";
	default:
		return NULL;
	}
}

static const char *type_a_name(const struct nfcfe_card *card)
{
	if (nfcfe_card_sectors(card))
		return nfcfe_classic_name(nfcfe_card_sectors(card));
	if (card->sak & SAK_ISO_DEP)
		return iso_dep_name(card);
	if (card->sak & SAK_LARGE)
		return "MIFARE Plus in security level 2";
	return "Type 2 tag";
}

static const char *felica_name(const struct nfcfe_card *card)
{
	switch (card->pmm[1]) {
	case NFCFE_IC_FELICA_LITE:
		return "FeliCa Lite";
	case NFCFE_IC_FELICA_LITE_S:
		return "FeliCa Lite-S";
	default:
		return "FeliCa";
	}
}

/* NXP tells the generations of ICODE apart by bits 36 and 37 of the UID. */
static const char *icode_name(const uint8_t *uid)
{
	static const char *const generations[] = {
		"ICODE SLI", "ICODE SLIX2", "ICODE SLIX", "ICODE DNA or NTAG 5",
	};
	bool slix = uid[4] & 0x10;

	switch (uid[5]) {
	case 0x01:
		return generations[uid[4] >> 3 & 3];
	case 0x02:
		return slix ? "ICODE SLIX-S" : "ICODE SLI-S";
	case 0x03:
		return slix ? "ICODE SLIX-L" : "ICODE SLI-L";
	default:
		return "NXP ISO 15693 label";
	}
}

static const char *label_name(const struct nfcfe_card *card)
{
	switch (card->uid[6]) {
	case MAKER_ST:
		return "ST ISO 15693 label";
	case 0x04:
		return icode_name(card->uid);
	case 0x07:
		return "Tag-it HF-I";
	default:
		return "ISO 15693 label";
	}
}

static const char *ticket_name(const struct nfcfe_card *card)
{
	const struct nfcfe_ticket_product *product = nfcfe_ticket_product(card->uid);

	return product ? product->name : "ST25TB or SRI ticket";
}

const char *nfcfe_card_name(const struct nfcfe_card *card)
{
	if (card->special == NFCFE_FAMILY_ST25TB)
		return ticket_name(card);
	if (card->special == NFCFE_FAMILY_B_PRIME)
		return "Calypso card of Type B'";
	if (card->special == NFCFE_FAMILY_PICOPASS)
		return "PicoPass or iCLASS card";
	if (card->protocol == NFC_PROTO_NFC_DEP)
		return "NFC-DEP peer";
	if (card->protocol == NFC_PROTO_JEWEL)
		return "Type 1 tag";

	switch (card->tech) {
	case NFCFE_TECH_A:
		return type_a_name(card);
	case NFCFE_TECH_B:
		return card->protocol ? "ISO 14443-4 B card" : "ISO 14443-3 B card";
	case NFCFE_TECH_F:
		return felica_name(card);
	case NFCFE_TECH_V:
		return label_name(card);
	case NFCFE_TECH_TAGIT:
		return "Tag-it HF";
	case NFCFE_TECH_ICODE1:
		return "I-CODE1";
	case NFCFE_TECH_EPC:
		return card->uid_len == NFCFE_EPC_LEN ? "ICODE EPC" : "ICODE UID";
	case NFCFE_TECH_18000_3M3:
		return "ISO 18000-3 mode 3 label";
	default:
		return "Unknown card";
	}
}

void nfcfe_add_uid(struct nfcfe_buf *out, const struct nfcfe_card *card)
{
	uint8_t uid[NFCFE_UID_MAX];

	memcpy(uid, card->uid, card->uid_len);
	if (card->special ? card->special == NFCFE_FAMILY_ST25TB : card->tech == NFCFE_TECH_V)
		nfcfe_reverse(uid, card->uid_len);
	nfcfe_add_hex(out, uid, card->uid_len, "");
}

void nfcfe_uid_to_air(uint8_t *uid, size_t len)
{
	/*
	 * A PicoPass's serial number is printed in the order in which it is sent. It may start with
	 * E0 as a label's UID does, so it is recognized by these last bytes.
	 */
	static const uint8_t picopass_end[] = { 0xff, 0x12, 0xe0 };

	if (len != LONG_UID_LEN ||
	    !memcmp(uid + len - sizeof(picopass_end), picopass_end, sizeof(picopass_end)))
		return;
	if (uid[0] == LABEL_UID_TOP || uid[0] == TICKET_UID_TOP)
		nfcfe_reverse(uid, len);
}

uint16_t nfcfe_crc_14443(const uint8_t *bytes, size_t len, enum nfcfe_tech tech)
{
	uint16_t crc = tech == NFCFE_TECH_A ? CRC_PRESET_A : CRC_PRESET_B;

	while (len--) {
		crc ^= *bytes++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
	}
	return tech == NFCFE_TECH_A ? crc : ~crc;
}

const char *nfcfe_family_name(unsigned int family)
{
	static const char *const names[] = {
		[NFCFE_FAMILY_OTHER] = "other",
		[NFCFE_FAMILY_TYPE1] = "type1",
		[NFCFE_FAMILY_TYPE2] = "type2",
		[NFCFE_FAMILY_TYPE3] = "type3",
		[NFCFE_FAMILY_TYPE4] = "type4",
		[NFCFE_FAMILY_TYPE5] = "type5",
		[NFCFE_FAMILY_CLASSIC] = "classic",
		[NFCFE_FAMILY_TICKET] = "st25tb",
	};

	return family < ARRAY_SIZE(names) ? names[family] : NULL;
}

const char *nfcfe_tech_name(unsigned int tech)
{
	static const char *const names[] = {
		[NFCFE_TECH_A] = "a",
		[NFCFE_TECH_B] = "b",
		[NFCFE_TECH_F] = "f",
		[NFCFE_TECH_V] = "v",
		[NFCFE_TECH_TOPAZ] = "topaz",
		[NFCFE_TECH_TAGIT] = "tagit",
		[NFCFE_TECH_ICODE1] = "icode1",
		[NFCFE_TECH_EPC] = "epc",
		[NFCFE_TECH_18000_3M3] = "mode3",
	};

	return tech < ARRAY_SIZE(names) ? names[tech] : NULL;
}

const char *nfcfe_rate_name(unsigned int rate)
{
	static const char *const names[] = {
		[NFCFE_RATE_106] = "106",
		[NFCFE_RATE_212] = "212",
		[NFCFE_RATE_424] = "424",
		[NFCFE_RATE_848] = "848",
		[NFCFE_RATE_V_1_OF_4] = "1of4",
		[NFCFE_RATE_V_1_OF_256] = "1of256",
		[NFCFE_RATE_V_HIGH] = "high",
		[NFCFE_RATE_V_HIGH_DUAL] = "high-dual",
		[NFCFE_RATE_V_LOW] = "low",
		[NFCFE_RATE_V_LOW_DUAL] = "low-dual",
		[NFCFE_RATE_V_FAST] = "fast",
		[NFCFE_RATE_STANDARD] = "standard",
		[NFCFE_RATE_ICODE1_FAST] = "icode1-fast",
		[NFCFE_RATE_3M3_2_424] = "2x424",
		[NFCFE_RATE_3M3_4_424] = "4x424",
		[NFCFE_RATE_3M3_2_848] = "2x848",
		[NFCFE_RATE_3M3_4_848] = "4x848",
	};

	return rate < ARRAY_SIZE(names) ? names[rate] : NULL;
}

int nfcfe_find_name(const char *(*name_of)(unsigned int number), const char *name)
{
	for (int i = 0; name_of(i); i++)
		if (!strcasecmp(name_of(i), name))
			return i;
	return -EINVAL;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card as its activation shows it. */
#ifndef _NFCFE_LIB_CARD_H
#define _NFCFE_LIB_CARD_H

#include <sys/socket.h>

#include <linux/nfc.h>
#include <linux/nfcfe.h>

#include "base.h"

/* An ICODE EPC label's identifier has this length. An ICODE UID label's is shorter. */
#define NFCFE_EPC_LEN 12

/**
 * struct nfcfe_card - what is unknown, or does not apply, is 0 or empty
 * @tech: its technology. A Type 1 tag is NFCFE_TECH_A or NFCFE_TECH_TOPAZ.
 * @protocol: NFC_PROTO_*, or 0 if none fits
 * @special: for a card that is found only on request, its family as the kernel names it
 * @uid: as on air: UID, PUPI, IDm, SID or EPC
 * @atqa: the first byte on air is the low one
 * @ats: from TL on
 * @atqb: from 50 on
 * @repgen: a Type B' card's first answer
 * @has_rates: the reader told @tx_rate and @rx_rate
 */
struct nfcfe_card {
	enum nfcfe_tech tech;
	uint32_t protocol;
	enum nfcfe_card_family special;
	uint8_t uid[NFCFE_UID_MAX];
	size_t uid_len;
	uint16_t atqa;
	uint8_t sak;
	uint8_t ats[255];
	size_t ats_len;
	uint8_t atqb[13];
	size_t atqb_len;
	uint8_t attrib_res[64];
	size_t attrib_res_len;
	uint8_t repgen[64];
	size_t repgen_len;
	uint8_t pmm[8];
	uint16_t system_code;
	uint8_t dsfid;
	uint8_t header_rom[2];
	bool has_rates;
	enum nfcfe_rate tx_rate;
	enum nfcfe_rate rx_rate;
};

/* Which commands reach a card's memory. */
enum nfcfe_family {
	NFCFE_FAMILY_OTHER,
	NFCFE_FAMILY_TYPE1,
	NFCFE_FAMILY_TYPE2,
	NFCFE_FAMILY_TYPE3,
	NFCFE_FAMILY_TYPE4,
	NFCFE_FAMILY_TYPE5,
	NFCFE_FAMILY_CLASSIC,
	NFCFE_FAMILY_TICKET,	/* ST25TB, SRI, SRIX and SRT */
};

enum nfcfe_family nfcfe_card_family(const struct nfcfe_card *card);

/* The best name that needs no command. nfcfe_tag_open() asks the card, and does better. */
const char *nfcfe_card_name(const struct nfcfe_card *card);

/* What the SAK claims: 5, 16, 32 or 40 for a MIFARE Classic, otherwise 0. */
unsigned int nfcfe_card_sectors(const struct nfcfe_card *card);
/* The name of a Classic of that size, or NULL. */
const char *nfcfe_classic_name(unsigned int sectors);
/* Is the card connected by ISO 14443-4, while its SAK says that it is a Classic too? */
bool nfcfe_card_claims_inner_classic(const struct nfcfe_card *card);
bool nfcfe_card_has_plus_ats(const struct nfcfe_card *card);

#define NFCFE_TICKET_BLOCK	4
/* The address of a ticket's system block, which holds its locks. */
#define NFCFE_TICKET_SYSTEM	255

/**
 * struct nfcfe_ticket_product - one of ST's tickets
 * @name: as ST sells it
 * @code: the third byte of its UID. Of the older ones, only the high six bits count.
 * @blocks: how many it has, without the system block
 * @has_otp: a write can only clear bits in its first five blocks
 * @flipper_type: what a Flipper Zero's files call it
 */
struct nfcfe_ticket_product {
	const char *name;
	uint8_t code;
	uint8_t blocks;
	bool has_otp;
	const char *flipper_type;
};

/* Finds the product by the 8 bytes of a UID, in the order sent. NULL if it is not known. */
const struct nfcfe_ticket_product *nfcfe_ticket_product(const uint8_t *uid);

/* Does the card's ATS or ATQA mark it as one that takes a DESFire's GET_VERSION? */
bool nfcfe_card_is_like_desfire(const struct nfcfe_card *card);

/* The second byte of a FeliCa's PMm is its IC type. */
#define NFCFE_IC_FELICA_LITE	0xf0
#define NFCFE_IC_FELICA_LITE_S	0xf1

/* The historical bytes of the ATS, and their count. */
size_t nfcfe_card_historical(const struct nfcfe_card *card, const uint8_t **bytes);

/* Appends the UID in hex as it is printed: a label's starts with E0, and a ticket's with D0. */
void nfcfe_add_uid(struct nfcfe_buf *out, const struct nfcfe_card *card);
/* Turns a UID as it is printed into the order on air. */
void nfcfe_uid_to_air(uint8_t *uid, size_t len);

/* CRC_A for NFCFE_TECH_A, otherwise CRC_B (ISO 14443-3, annex B). The low byte is sent first. */
uint16_t nfcfe_crc_14443(const uint8_t *bytes, size_t len, enum nfcfe_tech tech);

/* Names that users type and scripts read. Each gives NULL beyond the last. */
const char *nfcfe_family_name(unsigned int family);
const char *nfcfe_tech_name(unsigned int tech);
const char *nfcfe_rate_name(unsigned int rate);

/* The number that @name_of, one of the functions above, calls @name (ignoring case); or -EINVAL. */
int nfcfe_find_name(const char *(*name_of)(unsigned int number), const char *name);

#endif /* _NFCFE_LIB_CARD_H */

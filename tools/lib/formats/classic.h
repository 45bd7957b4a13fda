/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The memory of a MIFARE Classic (NXP MF1S70yyX datasheet, 8.6 and 8.7). */
#ifndef _NFCFE_LIB_CLASSIC_H
#define _NFCFE_LIB_CLASSIC_H

#include "lib/base.h"

#define NFCFE_CLASSIC_BLOCK	16
#define NFCFE_CLASSIC_SECTORS	40

/* Within a sector trailer, after key A. */
#define NFCFE_CLASSIC_ACCESS	6
#define NFCFE_CLASSIC_USER_BYTE	9
#define NFCFE_CLASSIC_KEY_B	10

enum {
	NFCFE_CLASSIC_READ = 0x30,
	NFCFE_CLASSIC_AUTH_A = 0x60,
	NFCFE_CLASSIC_AUTH_B = 0x61,
	NFCFE_CLASSIC_WRITE = 0xa0,
};

struct nfcfe_reader;

/* nfcfe_command() for @code, @block and up to a block of @data. @reply, if any, gets a block. */
int nfcfe_classic_command(struct nfcfe_reader *reader, uint8_t code, uint8_t block,
			  const uint8_t *data, size_t len, uint8_t *reply);

/* 32 sectors of 4 blocks, then sectors of 16. */
static inline unsigned int nfcfe_classic_first(unsigned int sector)
{
	return sector < 32 ? 4 * sector : 128 + 16 * (sector - 32);
}

static inline unsigned int nfcfe_classic_trailer(unsigned int sector)
{
	return nfcfe_classic_first(sector + 1) - 1;
}

static inline unsigned int nfcfe_classic_sector(unsigned int block)
{
	return block < 128 ? block / 4 : 32 + (block - 128) / 16;
}

static inline bool nfcfe_classic_is_trailer(unsigned int block)
{
	return block == nfcfe_classic_trailer(nfcfe_classic_sector(block));
}

/* Each access bit is also stored inverted. A sector in which they disagree is lost for good. */
static inline bool nfcfe_classic_access_valid(const uint8_t *trailer)
{
	const uint8_t *bits = trailer + NFCFE_CLASSIC_ACCESS;
	unsigned int inverted = bits[0] | (bits[1] & 0xf) << 8;
	unsigned int plain = bits[1] >> 4 | bits[2] << 4;

	return (inverted ^ plain) == 0xfff;
}

/*
 * Access bytes of all 00 or all FF are invalid, so no readable sector has them. In a dump they are
 * the filler that a tool left where it read nothing.
 */
static inline bool nfcfe_classic_access_is_filler(const uint8_t *trailer)
{
	return nfcfe_all_are(trailer + NFCFE_CLASSIC_ACCESS, 3, 0x00) ||
	       nfcfe_all_are(trailer + NFCFE_CLASSIC_ACCESS, 3, 0xff);
}

/* The bits C1, C2 and C3 that guard @block, C1 the highest, as the datasheet's tables list them. */
static inline unsigned int nfcfe_classic_condition(const uint8_t *trailer, unsigned int block)
{
	const uint8_t *bits = trailer + NFCFE_CLASSIC_ACCESS;
	unsigned int group = block < 128 ? block % 4 : block % 16 / 5;

	return (bits[1] >> (4 + group) & 1) << 2 | (bits[2] >> group & 1) << 1 |
	       (bits[2] >> (4 + group) & 1);
}

/* Under the trailer's conditions 000, 001 and 010, key B is data and opens nothing. */
static inline bool nfcfe_classic_key_b_readable(const uint8_t *trailer)
{
	const uint8_t *bits = trailer + NFCFE_CLASSIC_ACCESS;

	return !(bits[1] & 0x80) && (bits[2] & 0x88) != 0x88;
}

#endif /* _NFCFE_LIB_CLASSIC_H */

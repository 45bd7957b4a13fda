// SPDX-License-Identifier: LGPL-2.1-or-later
/* Telling from bare memory which family of card it came from. */
#include <string.h>

#include "classic.h"
#include "dump-formats.h"
#include "lib/text.h"

#define CASCADE_TAG	0x88
#define MAKER_NXP	0x04
#define LEAST_LEN	16

#define CC_MAGIC	0xe1
#define CC_MAGIC_LONG	0xe2
#define TYPE1_CC	8
#define TYPE2_CC	12
#define TYPE3_SUM	14

bool nfcfe_starts_with_uid(const uint8_t *pages)
{
	return pages[0] && (CASCADE_TAG ^ pages[0] ^ pages[1] ^ pages[2]) == pages[3] &&
	       (pages[4] ^ pages[5] ^ pages[6] ^ pages[7]) == pages[8];
}

/*
 * Random bytes make valid access bits once in 4096 times, and a run of one letter can make them
 * too. So at least half of the sectors that were read must have valid bits. If only one sector has
 * them, block 0 must also start as a UID does.
 */
static bool has_trailers(const struct nfcfe_dump *dump)
{
	const uint8_t *data = dump->data.data;
	unsigned int valid = 0, invalid = 0;

	for (unsigned int sector = 0; sector < NFCFE_CLASSIC_SECTORS; sector++) {
		size_t at = (size_t)nfcfe_classic_trailer(sector) * NFCFE_CLASSIC_BLOCK;

		if (at + NFCFE_CLASSIC_BLOCK > dump->data.len)
			break;
		if (nfcfe_classic_access_valid(data + at) &&
		    !nfcfe_all_are(data + at, NFCFE_CLASSIC_BLOCK, data[at]))
			valid++;
		else if (!nfcfe_classic_access_is_filler(data + at))
			invalid++;
	}
	if (valid == 1 && (data[0] ^ data[1] ^ data[2] ^ data[3]) != data[4] &&
	    data[0] != MAKER_NXP)
		return false;
	return valid && valid >= invalid;
}

static bool is_container(const uint8_t *cc)
{
	return cc[0] == CC_MAGIC && (cc[1] == 0x10 || cc[1] == 0x11);
}

static bool has_attribute_block(const uint8_t *data)
{
	uint32_t sum = 0;

	for (int i = 0; i < TYPE3_SUM; i++)
		sum += data[i];
	return data[0] >> 4 == 1 && sum == nfcfe_get_be(data + TYPE3_SUM, 2);
}

bool nfcfe_dump_resembles(const struct nfcfe_dump *dump, enum nfcfe_family family)
{
	const uint8_t *data = dump->data.data;

	if (dump->data.len < LEAST_LEN)
		return false;

	switch (family) {
	case NFCFE_FAMILY_CLASSIC:
		return (!dump->block_size || dump->block_size == NFCFE_CLASSIC_BLOCK) &&
		       has_trailers(dump);
	case NFCFE_FAMILY_TYPE1:
		return is_container(data + TYPE1_CC);
	case NFCFE_FAMILY_TYPE2:
		return nfcfe_starts_with_uid(data) || is_container(data + TYPE2_CC);
	case NFCFE_FAMILY_TYPE3:
		return has_attribute_block(data);
	case NFCFE_FAMILY_TYPE5:
		return (data[0] == CC_MAGIC || data[0] == CC_MAGIC_LONG) && data[1] >> 4 == 4;
	default:
		return false;
	}
}

enum nfcfe_family nfcfe_dump_guess_family(const struct nfcfe_dump *dump)
{
	/* The surest signs come first. */
	static const enum nfcfe_family families[] = {
		NFCFE_FAMILY_CLASSIC, NFCFE_FAMILY_TYPE3, NFCFE_FAMILY_TYPE2, NFCFE_FAMILY_TYPE1,
		NFCFE_FAMILY_TYPE5,
	};

	for (size_t i = 0; !dump->family && i < ARRAY_SIZE(families); i++)
		if (nfcfe_dump_resembles(dump, families[i]))
			return families[i];
	return dump->family;
}

bool nfcfe_dump_is_text(const struct nfcfe_dump *dump)
{
	struct nfcfe_buf text = {};
	bool is_text = !nfcfe_text_decode(dump->data.data, dump->data.len, &text) &&
		       !nfcfe_text_is_garbled(&text) && strchr(nfcfe_buf_text(&text), '\n');

	nfcfe_buf_free(&text);
	return is_text;
}

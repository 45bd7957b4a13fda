// SPDX-License-Identifier: LGPL-2.1-or-later
/* Whether a dump suits a card, though other tools cut it short, pad it or leave its kind unsaid. */
#include <string.h>

#include "lib/formats/dump-formats.h"
#include "type2.h"

#define SAK_LARGE		0x10
#define BLOCK0_SAK		5
#define BLOCK0_SAK_LONG_UID	7
#define EV1_SECTORS		18

/* What other tools keep after a Type 2 tag's pages is at most its signature. */
#define SIGNATURE_LEN		32
/* At most so many bytes of a Type 2 tag lie beyond the area that its factory's CC declares. */
#define BEYOND_AREA_MAX		80
/* Types 1 and 2 and the Classic have their UID within so many bytes. */
#define IDENTITY_LEN		8

static size_t size_of(const struct nfcfe_identity *id)
{
	return (size_t)id->blocks * id->block_size;
}

static bool is_padding(const struct nfcfe_dump *dump, size_t start)
{
	for (size_t i = start; i < dump->data.len; i++)
		if (dump->data.data[i] && dump->data.data[i] != 0xff)
			return false;
	return true;
}

static bool names_card(const struct nfcfe_dump *dump, const struct nfcfe_card *card)
{
	return card && card->uid_len && dump->uid_len == card->uid_len &&
	       !memcmp(dump->uid, card->uid, card->uid_len);
}

/* Proxmark reads only the first 1K of a 4K unless it is told more, but saves the card's SAK. */
static bool is_of_larger_classic(const struct nfcfe_dump *dump)
{
	const uint8_t *block0 = dump->data.data;
	bool short_uid = (block0[0] ^ block0[1] ^ block0[2] ^ block0[3]) == block0[4];
	uint8_t sak = dump->sak ?: block0[short_uid ? BLOCK0_SAK : BLOCK0_SAK_LONG_UID];

	return sak & SAK_LARGE || (nfcfe_dump_sectors(dump) < 16 && (sak & 0x0f) == 0x08);
}

static bool classic_size_suits(const struct nfcfe_dump *dump, size_t size,
			       const struct nfcfe_card *card)
{
	/* A tool that goes by the SAK saves only the first half of a Plus 2K. */
	if (card && dump->data.len < size && nfcfe_dump_sectors(dump) == nfcfe_card_sectors(card))
		return true;
	if (dump->data.len > size)
		return is_padding(dump, size) ||
		       (size == 1024 && nfcfe_dump_sectors(dump) == EV1_SECTORS);
	/* A whole dump of a smaller Classic is more likely the wrong file than a partial dump. */
	return dump->open_ended || !nfcfe_dump_sectors(dump) || is_of_larger_classic(dump);
}

/* Files have an Ultralight C with the pages of its key, or without. */
static const struct nfcfe_type2_model *model_of_length(size_t len)
{
	if (len == (size_t)(nfcfe_ultralight_c.pages + C_KEY_PAGES) * PAGE_LEN)
		return &nfcfe_ultralight_c;
	return len % PAGE_LEN ? NULL : nfcfe_type2_model_of_size(len / PAGE_LEN);
}

/* The product of @len bytes, or the one that has @len bytes without its PWD and PACK pages. */
static const struct nfcfe_type2_model *model_ending_at(size_t len)
{
	const struct nfcfe_type2_model *longer = model_of_length(len + 2UL * PAGE_LEN);

	return model_of_length(len) ?: longer && longer->password ? longer : NULL;
}

/*
 * Is the dump of the same product as the tag? Another product has its locks and settings where this
 * tag has data, or the other way round.
 */
static bool is_of_same_type2(const struct nfcfe_dump *dump, const struct nfcfe_identity *id)
{
	const struct nfcfe_type2_model *named = nfcfe_type2_model_of_version(dump->version);
	const struct nfcfe_type2_model *ending = model_ending_at(dump->data.len);
	const struct nfcfe_type2_model *own = model_of_length(size_of(id));
	const uint8_t *cc = dump->data.data + (size_t)CC_ADDRESS;
	size_t area_end = (DATA_PAGE + 2UL * cc[2]) * PAGE_LEN;
	bool declares = cc[0] == 0xe1;

	if (named && own)
		return named->pages == own->pages;
	if (declares && (area_end > size_of(id) || area_end + BEYOND_AREA_MAX < size_of(id)))
		return false;
	if (declares && area_end > dump->data.len)
		return true;
	/* A padded dump can be as long as an NTAG I2C's, but that tag has no UID check bytes. */
	if (dump->data.len > size_of(id) + SIGNATURE_LEN && nfcfe_starts_with_uid(dump->data.data))
		return true;
	return !own || !ending || ending->pages == own->pages;
}

static bool size_suits(const struct nfcfe_dump *dump, const struct nfcfe_identity *id,
		       const struct nfcfe_card *card)
{
	size_t size = size_of(id), len = dump->data.len;

	if (dump->block_size && dump->block_size != id->block_size)
		return false;
	if (len == size)
		return true;
	if (len < size && len % id->block_size)
		return false;

	switch (id->family) {
	case NFCFE_FAMILY_CLASSIC:
		return classic_size_suits(dump, size, card);
	case NFCFE_FAMILY_TICKET:
		/* Some tools leave out the system block, which comes last. */
		return len + id->block_size == size || len == size + id->block_size;
	case NFCFE_FAMILY_TYPE2:
		return len >= (size_t)DATA_PAGE * PAGE_LEN &&
		       is_padding(dump, size + SIGNATURE_LEN) &&
		       (names_card(dump, card) || is_of_same_type2(dump, id));
	default:
		return (dump->open_ended || names_card(dump, card)) && is_padding(dump, size);
	}
}

/* For a dump that names no family: says what it looks like, or NULL if it may be of @family. */
static const char *unlikeness(const struct nfcfe_dump *dump, enum nfcfe_family family,
			      const struct nfcfe_card *card)
{
	static const char *const descriptions[] = {
		[NFCFE_FAMILY_TYPE1] = "looks like a dump of a Topaz",
		[NFCFE_FAMILY_TYPE2] = "looks like a dump of an NTAG or Ultralight",
		[NFCFE_FAMILY_TYPE3] = "looks like a dump of a FeliCa",
		[NFCFE_FAMILY_TYPE5] = "looks like a dump of an ISO 15693 label",
		[NFCFE_FAMILY_CLASSIC] = "looks like a dump of a MIFARE Classic",
	};
	enum nfcfe_family guess = nfcfe_dump_guess_family(dump);

	if (nfcfe_dump_resembles(dump, family))
		return NULL;
	if (guess)
		return descriptions[guess];
	if (nfcfe_dump_is_text(dump))
		return "is a text file";
	if (family == NFCFE_FAMILY_CLASSIC)
		return "has no valid sector trailers";
	/* A blank NTAG I2C has neither check bytes nor a container, but starts with its maker. */
	if (family == NFCFE_FAMILY_TYPE2 && dump->known.data[0] &&
	    (!card || dump->data.data[0] != card->uid[0]))
		return "does not start with a UID";
	/* The memory of the other families may hold anything. */
	return NULL;
}

int nfcfe_dump_fit(struct nfcfe_dump *dump, const struct nfcfe_identity *id,
		   const struct nfcfe_card *card, unsigned int allow, struct nfcfe_error *error)
{
	size_t size = size_of(id), file_len = dump->data.len;
	const char *unlike = NULL;
	int ret;

	if (dump->family && dump->family != id->family)
		return nfcfe_invalid(error, 0, "a dump of a %s tag, but this %s is %s",
				     nfcfe_family_name(dump->family), id->name,
				     nfcfe_family_name(id->family));
	if (!size_suits(dump, id, card))
		return nfcfe_invalid(error, 0, "holds %zu bytes, but this %s has %u blocks of %u",
				     file_len, id->name, id->blocks, id->block_size);
	if (!dump->family && !(allow & NFCFE_ALLOW_OVERWRITE))
		unlike = unlikeness(dump, id->family, card);
	if (unlike) {
		nfcfe_invalid(error, 0, "%s, and so hardly suits this %s", unlike, id->name);
		return -EMEDIUMTYPE;
	}

	dump->family = id->family;
	dump->block_size = id->block_size;
	nfcfe_dump_remove(dump, size, NFCFE_DUMP_MAX);
	ret = nfcfe_dump_grow(dump, size, error);
	if (ret)
		return ret;

	nfcfe_dump_find_gaps(dump, id->family == NFCFE_FAMILY_TYPE2 ? model_of_length(size) : NULL,
			     file_len);
	for (size_t i = 0; allow & NFCFE_ALLOW_ZEROS && i < size; i++)
		if (dump->known.data[i] == NFCFE_BYTE_DOUBTED)
			dump->known.data[i] = NFCFE_BYTE_KNOWN;
	return 0;
}

static bool is_of_same_card(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
			    const struct nfcfe_dump *old)
{
	enum nfcfe_family family = tag->id.family;

	if (old->uid_len)
		return names_card(old, tag->card);
	return (family == NFCFE_FAMILY_TYPE1 || family == NFCFE_FAMILY_TYPE2 ||
		family == NFCFE_FAMILY_CLASSIC) && nfcfe_dump_knows(old, 0, IDENTITY_LEN) &&
	       !memcmp(old->data.data, dump->data.data, IDENTITY_LEN);
}

bool nfcfe_tag_dump_supersedes(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
			       const struct nfcfe_dump *old)
{
	size_t size = tag->id.block_size, common = MIN(dump->data.len, old->data.len);

	/* Beyond the tag's blocks, @old may hold an Ultralight C's key or hidden sectors. */
	if (!is_of_same_card(tag, dump, old) || !is_padding(old, dump->data.len))
		return false;

	for (size_t at = 0; tag->ops->kind && at + size <= common; at += size) {
		uint32_t fixed = 0;

		if (tag->ops->kind(tag, at / size, &fixed) == NFCFE_BLOCK_SECRET &&
		    nfcfe_all_are(dump->data.data + at, size, 0) &&
		    !nfcfe_all_are(old->data.data + at, size, 0))
			return false;
	}
	return true;
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Finding what a dump never read, where its file does not say.
 *
 * Proxmark, libnfc and plain binary files fill such bytes with zeros. The memory
 * itself often shows that they cannot be what the card held.
 */
#include "lib/formats/dump-formats.h"
#include "type2.h"

static bool holds_only(const struct nfcfe_dump *dump, size_t at, size_t len, uint8_t value)
{
	return nfcfe_all_are(dump->data.data + at, len, value);
}

/* If the bytes are all @filler, marks the known ones as doubted and returns true. */
static bool doubt(struct nfcfe_dump *dump, size_t at, size_t len, uint8_t filler)
{
	if (!holds_only(dump, at, len, filler))
		return false;
	for (size_t i = at; i < at + len; i++)
		if (dump->known.data[i] == NFCFE_BYTE_KNOWN)
			dump->known.data[i] = NFCFE_BYTE_DOUBTED;
	return true;
}

static size_t address_of(unsigned int block)
{
	return (size_t)block * NFCFE_CLASSIC_BLOCK;
}

/*
 * Filler for access bits means that the sector was not read. The exception is a file that marks
 * those bits as unknown but has one of the sector's keys.
 */
static bool is_unread_sector(const struct nfcfe_dump *dump, size_t trailer)
{
	if (!nfcfe_classic_access_is_filler(dump->data.data + trailer))
		return false;
	return dump->known.data[trailer + NFCFE_CLASSIC_ACCESS] ||
	       (!dump->known.data[trailer] && !dump->known.data[trailer + NFCFE_CLASSIC_KEY_B]);
}

/* MF1S70yyX datasheet, table 8: conditions 011 and 101 need key B, and 111 admits no key. */
static bool was_readable(const struct nfcfe_dump *dump, size_t trailer, unsigned int block)
{
	unsigned int condition = nfcfe_classic_condition(dump->data.data + trailer, block);

	if (condition == 3 || condition == 5)
		return nfcfe_dump_knows(dump, trailer + NFCFE_CLASSIC_KEY_B, NFCFE_KEY_CLASSIC) &&
		       !nfcfe_classic_key_b_readable(dump->data.data + trailer);
	return condition != 7;
}

static void find_in_sector(struct nfcfe_dump *dump, unsigned int sector)
{
	unsigned int first = nfcfe_classic_first(sector), block = nfcfe_classic_trailer(sector);
	size_t trailer = address_of(block);
	bool failed = false;

	if (is_unread_sector(dump, trailer)) {
		uint8_t filler = dump->data.data[trailer + NFCFE_CLASSIC_ACCESS];

		nfcfe_dump_forget(dump, trailer, NFCFE_CLASSIC_BLOCK);
		while (block-- > first)
			doubt(dump, address_of(block), NFCFE_CLASSIC_BLOCK, filler);
		return;
	}

	/* nfc-mfclassic saves zeros for the key that it did not use. */
	if (!dump->marks_gaps) {
		doubt(dump, trailer, NFCFE_KEY_CLASSIC, 0);
		doubt(dump, trailer + NFCFE_CLASSIC_KEY_B, NFCFE_KEY_CLASSIC, 0);
	}
	if (!nfcfe_classic_access_valid(dump->data.data + trailer))
		return;

	/* nfc-mfclassic reads a sector backwards, and gives up at the first block that fails. */
	while (block-- > first) {
		if (failed || !was_readable(dump, trailer, block))
			failed = doubt(dump, address_of(block), NFCFE_CLASSIC_BLOCK, 0) &&
				 !dump->marks_gaps;
	}
}

static void doubt_last_zeros(struct nfcfe_dump *dump, size_t end)
{
	while (end > (size_t)DATA_PAGE * PAGE_LEN && doubt(dump, end - PAGE_LEN, PAGE_LEN, 0))
		end -= PAGE_LEN;
}

/*
 * A password guards the pages from some point to the end, where the settings are. Even the
 * factory's settings are not all zeros, so zeros there mean that the reading stopped early.
 */
static void find_in_type2(struct nfcfe_dump *dump, const struct nfcfe_type2_model *model,
			  size_t file_len)
{
	size_t settings = nfcfe_type2_auth0(model) / PAGE_LEN * (size_t)PAGE_LEN;
	const uint8_t *cc = dump->data.data + (size_t)CC_ADDRESS;

	if (settings && dump->known.data[settings] && holds_only(dump, settings, 2UL * PAGE_LEN, 0))
		doubt_last_zeros(dump, dump->data.len);

	/* A guarded tag of an unknown product is taken to end where its container says. */
	if (!dump->marks_gaps && file_len < dump->data.len && cc[0] == 0xe1 &&
	    file_len == (DATA_PAGE + 2UL * cc[2]) * PAGE_LEN)
		doubt_last_zeros(dump, file_len);

	/* The password and its acknowledgement always read as zeros. */
	for (unsigned int i = 0; model && model->password && i < 2; i++) {
		size_t at = (size_t)(model->password + i) * PAGE_LEN;

		if (holds_only(dump, at, PAGE_LEN, 0))
			nfcfe_dump_forget(dump, at, PAGE_LEN);
	}
}

void nfcfe_dump_find_gaps(struct nfcfe_dump *dump, const struct nfcfe_type2_model *model,
			  size_t file_len)
{
	if (dump->family == NFCFE_FAMILY_TYPE2)
		find_in_type2(dump, model, file_len);
	if (dump->family != NFCFE_FAMILY_CLASSIC)
		return;
	for (unsigned int sector = 0;
	     address_of(nfcfe_classic_trailer(sector)) < dump->data.len; sector++)
		find_in_sector(dump, sector);
}

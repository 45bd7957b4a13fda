// SPDX-License-Identifier: LGPL-2.1-or-later
/* Writing a dump to a tag: only what the dump knows, what differs, and what is allowed. */
#include <string.h>

#include "family.h"

/* A step's result, where it is not an error. */
enum {
	UNCHANGED,
	DIFFERS,	/* and has been written, if that is allowed */
	LEFT_UNKNOWN,
};

/* One block of a restore. */
struct step {
	unsigned int block;
	enum nfcfe_block_kind kind;
	uint32_t fixed;
	bool allowed;
	bool starts_guard;	/* once written, it keeps us out of the tag */
	const uint8_t *known;
	uint8_t data[NFCFE_DUMP_BLOCK_MAX];
};

/* A trailer with a doubted key can still be written, with the card's key in its place. */
static bool trailer_is_usable(const uint8_t *known)
{
	return !memchr(known, NFCFE_BYTE_UNKNOWN, NFCFE_CLASSIC_BLOCK);
}

static int check_classic(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
			 unsigned int allow, struct nfcfe_error *error)
{
	const uint8_t *data = dump->data.data;

	if (allow & NFCFE_ALLOW_BLOCK0 && tag->card->uid_len == 4 &&
	    (data[0] ^ data[1] ^ data[2] ^ data[3]) != data[4])
		return nfcfe_invalid(error, 0,
				     "block 0 has a wrong UID check byte, which would "
				     "ruin the card");

	for (unsigned int sector = 0; sector < nfcfe_tag_sectors(tag); sector++) {
		size_t at = (size_t)nfcfe_classic_trailer(sector) * NFCFE_CLASSIC_BLOCK;

		if (allow & NFCFE_ALLOW_TRAILERS && trailer_is_usable(dump->known.data + at) &&
		    !nfcfe_classic_access_valid(data + at))
			return nfcfe_invalid(error, 0,
					     "sector %u has invalid access bits, which would "
					     "lock it for good",
					     sector);
	}
	return 0;
}

static unsigned int permission_for(enum nfcfe_block_kind kind)
{
	switch (kind) {
	case NFCFE_BLOCK_DATA:
		return 0;
	case NFCFE_BLOCK_TRAILER:
		return NFCFE_ALLOW_TRAILERS;
	case NFCFE_BLOCK_MAKER:
		return NFCFE_ALLOW_BLOCK0;
	default:
		return NFCFE_ALLOW_LOCKS;
	}
}

/*
 * A doubted key is zeros in the dump that may stand for a key which was never read. Such zeros may
 * replace the factory's key, as nothing is lost by that, but the card keeps any other key. Returns
 * how many keys the card keeps, or -ENOKEY if one of them cannot be found out.
 */
static int keep_card_keys(struct step *step, const uint8_t *now, const uint8_t *now_known)
{
	int kept = 0;

	for (size_t at = 0; at <= NFCFE_CLASSIC_KEY_B; at += NFCFE_CLASSIC_KEY_B) {
		if (step->known[at] != NFCFE_BYTE_DOUBTED)
			continue;
		if (!now_known[at])
			return -ENOKEY;
		if (nfcfe_all_are(now + at, NFCFE_KEY_CLASSIC, 0xff) ||
		    nfcfe_all_are(now + at, NFCFE_KEY_CLASSIC, 0))
			continue;
		memcpy(step->data + at, now + at, NFCFE_KEY_CLASSIC);
		kept++;
	}
	return kept;
}

static int restore_trailer(struct nfcfe_tag *tag, struct step *step, struct nfcfe_restore *restore)
{
	uint8_t now[NFCFE_CLASSIC_BLOCK] = {}, known[NFCFE_CLASSIC_BLOCK] = {};
	bool is_whole = nfcfe_all_are(step->known, NFCFE_CLASSIC_BLOCK, NFCFE_BYTE_KNOWN);
	unsigned int sector = nfcfe_classic_sector(step->block);
	int ret = 0, kept;

	if (!is_whole || !step->allowed)
		ret = nfcfe_classic_read_trailer(tag, sector, now, known);
	kept = keep_card_keys(step, now, known);

	/* A refusal to read may concern just one of the two keys, and does not end the restore. */
	if (kept < 0 && (!ret || nfcfe_is_refusal(ret))) {
		ret = LEFT_UNKNOWN;
	} else if (step->allowed && (!ret || nfcfe_is_refusal(ret))) {
		restore->kept_keys += kept;
		ret = nfcfe_classic_write_trailer(tag, sector, step->data);
	} else if (!ret) {
		ret = memcmp(now, step->data, sizeof(now)) ? DIFFERS : UNCHANGED;
	}
	explicit_bzero(now, sizeof(now));
	return ret;
}

static int restore_secret(struct nfcfe_tag *tag, const struct step *step)
{
	return (step->allowed ? nfcfe_memory_write(tag, step->block, step->data) : 0) ?: DIFFERS;
}

/*
 * Writes the page that switches protection on. If that protects reading too, the page cannot be
 * read back, so a refusal to read it counts as proof of the write.
 */
static int write_guard(struct nfcfe_tag *tag, const struct step *step)
{
	unsigned int size = tag->id.block_size, at = step->block * size;
	int written = nfcfe_memory_write(tag, step->block, step->data);
	int ret;

	/* -EROFS may mean that a first try worked, unacknowledged, and locked out the second. */
	if (written && written != -EROFS)
		return written;
	nfcfe_memory_forget(tag);
	ret = nfcfe_memory_load(tag, at, size);
	if (ret)
		return nfcfe_is_refusal(ret) ? 0 : ret;
	return memcmp(tag->have + at, step->data, size) ? written ?: -EUCLEAN : 0;
}

static int restore_readable(struct nfcfe_tag *tag, struct step *step)
{
	unsigned int size = tag->id.block_size, at = step->block * size;
	int ret = nfcfe_memory_load(tag, at, size);

	if (ret)
		return ret;
	for (unsigned int i = 0; i < size; i++)
		if (step->fixed & BIT(i))
			step->data[i] = tag->have[at + i];
	if (!memcmp(step->data, tag->have + at, size))
		return UNCHANGED;
	if (!step->allowed)
		return DIFFERS;
	if (step->starts_guard)
		return write_guard(tag, step) ?: DIFFERS;
	return nfcfe_memory_set(tag, at, step->data, size) ?: nfcfe_memory_flush(tag, true) ?:
	       DIFFERS;
}

static int take_step(struct nfcfe_tag *tag, struct step *step, struct nfcfe_restore *restore)
{
	size_t size = tag->id.block_size;

	if (step->kind == NFCFE_BLOCK_TRAILER && trailer_is_usable(step->known))
		return restore_trailer(tag, step, restore);
	if (!nfcfe_all_are(step->known, size, NFCFE_BYTE_KNOWN))
		return LEFT_UNKNOWN;
	if (step->kind == NFCFE_BLOCK_SECRET)
		return restore_secret(tag, step);
	return restore_readable(tag, step);
}

static int restore_block(struct nfcfe_tag *tag, const struct nfcfe_dump *dump, struct step *step,
			 struct nfcfe_restore *restore)
{
	size_t size = tag->id.block_size, at = step->block * size;
	bool is_type2 = tag->id.family == NFCFE_FAMILY_TYPE2;
	int ret;

	restore->block = step->block;
	step->known = dump->known.data + at;
	step->allowed = !(permission_for(step->kind) & ~restore->allow);
	step->starts_guard = is_type2 && nfcfe_type2_guards_blindly(tag, dump, step->block);
	memcpy(step->data, dump->data.data + at, size);
	ret = take_step(tag, step, restore);
	explicit_bzero(step->data, size);

	if (ret == LEFT_UNKNOWN) {
		restore->unknown++;
		restore->unknown_blocks.data[step->block] = true;
		restore->doubted += !!memchr(step->known, NFCFE_BYTE_DOUBTED, size);
		return 0;
	}
	if (is_type2 && step->allowed) {
		restore->new_password = tag->type2.password_written;
		restore->kept_password |= step->starts_guard && ret && ret != -EROFS;
	}
	if (!step->allowed && (ret == DIFFERS || nfcfe_is_refusal(ret))) {
		restore->skipped++;
		restore->needed |= permission_for(step->kind);
		return 0;
	}
	restore->written += ret == DIFFERS;
	restore->unchanged += ret == UNCHANGED;
	return MIN(ret, 0);
}

static int prepare(struct nfcfe_tag *tag, struct nfcfe_dump *dump, struct nfcfe_restore *restore,
		   struct nfcfe_error *error)
{
	size_t file_len = dump->data.len;
	int ret = nfcfe_memory_unlock(tag, false) ?:
		  nfcfe_dump_fit(dump, &tag->id, tag->card, restore->allow, error);

	if (!ret && tag->id.family == NFCFE_FAMILY_CLASSIC)
		ret = check_classic(tag, dump, restore->allow, error);
	if (!ret && tag->id.family == NFCFE_FAMILY_TYPE3 && file_len != dump->data.len)
		ret = nfcfe_type3_keep_size(tag, dump->data.data);
	for (unsigned int block = 0; !ret && block < tag->id.blocks; block++)
		nfcfe_buf_byte(&restore->unknown_blocks, false);
	return ret ?: nfcfe_buf_status(&restore->unknown_blocks);
}

int nfcfe_tag_restore(struct nfcfe_tag *tag, struct nfcfe_dump *dump,
		      struct nfcfe_restore *restore, struct nfcfe_error *error)
{
	int ret = prepare(tag, dump, restore, error);
	unsigned int blocks = tag->id.blocks, done = 0;

	for (unsigned int kind = 0; kind <= NFCFE_BLOCK_FIXED; kind++) {
		for (unsigned int i = 0; !ret && i < blocks; i++) {
			/* A lock or a setting guards later blocks, so write from the end. */
			bool backwards = kind >= NFCFE_BLOCK_LOCK;
			struct step step = { .block = backwards ? blocks - 1 - i : i };

			if (tag->ops->kind)
				step.kind = tag->ops->kind(tag, step.block, &step.fixed);
			if (step.kind != kind)
				continue;
			if (kind != NFCFE_BLOCK_FIXED)
				ret = restore_block(tag, dump, &step, restore);
			nfcfe_report(restore->progress, ++done, blocks);
		}
	}
	return ret;
}

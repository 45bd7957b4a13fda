// SPDX-License-Identifier: LGPL-2.1-or-later
/* MIFARE Classic: finding each sector's keys, and its blocks. */
#include <string.h>

#include "family.h"
#include "lib/reader/vendor.h"

#define CIPHER_UID_LEN	4
#define ACCESS_LEN	(NFCFE_CLASSIC_KEY_B - NFCFE_CLASSIC_ACCESS)
/*
 * A user's list of up to this many keys is tried before the public keys, and is tried a second time
 * in case of noise.
 */
#define SHORT_LIST	4
#define MAD2_SECTOR	16

enum { KEY_MAD = 1, KEY_NDEF };

/* Well-known keys: the factory's, the directory's and NDEF's (NXP AN1304), and two common ones. */
static const uint8_t public_keys[][NFCFE_KEY_CLASSIC] = {
	{ 0xff, 0xff, 0xff, 0xff, 0xff, 0xff },
	[KEY_MAD] = { 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5 },
	[KEY_NDEF] = { 0xd3, 0xf7, 0xd3, 0xf7, 0xd3, 0xf7 },
	{ 0xb0, 0xb1, 0xb2, 0xb3, 0xb4, 0xb5 },
	{ 0x00, 0x00, 0x00, 0x00, 0x00, 0x00 },
};

static int classic_open(struct nfcfe_tag *tag)
{
	struct nfcfe_reader_info reader;
	int sectors;

	tag->id.block_size = NFCFE_CLASSIC_BLOCK;
	/* Another driver may well have the cipher, as the PN533's does. */
	tag->classic.lacks_cipher = !nfcfe_get_reader(tag->reader, &reader) &&
				    (!(reader.features & NFCFE_FEATURE_CRYPTO1) ||
				     !nfcfe_has_full_stack(tag->reader));
	sectors = nfcfe_classic_measure(tag);
	if (sectors < 0)
		return sectors;
	tag->id.blocks = nfcfe_classic_first(sectors);
	return 0;
}

int nfcfe_classic_command(struct nfcfe_reader *reader, uint8_t code, uint8_t block,
			  const uint8_t *data, size_t len, uint8_t *reply)
{
	uint8_t frame[2 + NFCFE_CLASSIC_BLOCK] = { code, block }, ignored[NFCFE_CLASSIC_BLOCK];
	int ret;

	if (len)
		memcpy(frame + 2, data, len);
	ret = nfcfe_command(reader, frame, 2 + len, reply ?: ignored, NFCFE_CLASSIC_BLOCK);
	explicit_bzero(frame, sizeof(frame));
	return reply ? nfcfe_expect(ret, NFCFE_CLASSIC_BLOCK) : MIN(ret, 0);
}

static int command(struct nfcfe_tag *tag, uint8_t code, uint8_t block, const uint8_t *data,
		   size_t len, uint8_t *reply)
{
	int ret = nfcfe_classic_command(tag->reader, code, block, data, len, reply);

	if (ret)
		tag->classic.session = NULL;
	return ret;
}

/* With success the key is remembered as the sector's, and the session is open. */
static int try_key(struct nfcfe_tag *tag, unsigned int sector, bool is_b,
		   const struct nfcfe_key *key)
{
	uint8_t secret[NFCFE_KEY_CLASSIC + CIPHER_UID_LEN] = { key->slot };
	struct nfcfe_sector_key *place = &tag->classic.keys[sector][is_b];
	const struct nfcfe_card *card = tag->card;
	int ret;

	if (tag->classic.lacks_cipher || card->uid_len < CIPHER_UID_LEN)
		return -EOPNOTSUPP;
	if (key->len)
		memcpy(mempcpy(secret, key->bytes, NFCFE_KEY_CLASSIC),
		       card->uid + card->uid_len - CIPHER_UID_LEN, CIPHER_UID_LEN);
	ret = command(tag, NFCFE_CLASSIC_AUTH_A + is_b, nfcfe_classic_trailer(sector), secret,
		      key->len ? sizeof(secret) : 1, NULL);
	explicit_bzero(secret, sizeof(secret));
	if (ret)
		return ret;

	*place = (struct nfcfe_sector_key){ .searched = true, .found = true, .key = *key };
	tag->classic.latest[is_b] = *place;
	tag->classic.session = place;
	return 0;
}

static int try_bytes(struct nfcfe_tag *tag, unsigned int sector, bool is_b, const uint8_t *bytes)
{
	struct nfcfe_key key = { .len = NFCFE_KEY_CLASSIC };
	int ret;

	memcpy(key.bytes, bytes, NFCFE_KEY_CLASSIC);
	ret = try_key(tag, sector, is_b, &key);
	explicit_bzero(&key, sizeof(key));
	return ret;
}

/* A dump gives the same key for sector after sector. */
static bool repeats_earlier(const struct nfcfe_keys *keys, size_t index)
{
	const struct nfcfe_key *key = nfcfe_keys_at(keys, index);

	for (size_t i = 0; key->has_place && i < index; i++)
		if (nfcfe_keys_at(keys, i)->len == key->len &&
		    !memcmp(nfcfe_keys_at(keys, i)->bytes, key->bytes, key->len))
			return true;
	return false;
}

/* Tries the user's keys: with @placed those listed as this sector's key A or B, else the others. */
static int try_given(struct nfcfe_tag *tag, unsigned int sector, bool is_b, bool placed)
{
	int ret = -EREMOTEIO;

	for (size_t i = 0; ret == -EREMOTEIO && i < nfcfe_keys_count(tag->keys); i++) {
		const struct nfcfe_key *key = nfcfe_keys_at(tag->keys, i);
		bool is_here = key->has_place && key->sector == sector && key->is_b == is_b;

		if (key->len != NFCFE_KEY_CLASSIC && key->len != NFCFE_KEY_SLOT)
			continue;
		if (placed ? is_here : !is_here && !repeats_earlier(tag->keys, i))
			ret = try_key(tag, sector, is_b, key);
	}
	return ret;
}

static int search(struct nfcfe_tag *tag, unsigned int sector, bool is_b, bool whole_list)
{
	const struct nfcfe_sector_key *latest = &tag->classic.latest[is_b];
	int likely = !sector || sector == MAD2_SECTOR ? KEY_MAD : KEY_NDEF;
	int ret = try_given(tag, sector, is_b, true);

	if (ret == -EREMOTEIO && tag->classic.expects_ndef && !is_b)
		ret = try_bytes(tag, sector, is_b, public_keys[likely]);
	if (ret == -EREMOTEIO && latest->found)
		ret = try_key(tag, sector, is_b, &latest->key);
	if (ret == -EREMOTEIO && nfcfe_keys_count(tag->keys) <= SHORT_LIST)
		ret = try_given(tag, sector, is_b, false);
	for (size_t i = 0; ret == -EREMOTEIO && i < ARRAY_SIZE(public_keys); i++)
		ret = try_bytes(tag, sector, is_b, public_keys[i]);
	if (ret == -EREMOTEIO && whole_list && nfcfe_keys_count(tag->keys) > SHORT_LIST)
		ret = try_given(tag, sector, is_b, false);
	return ret;
}

static int authenticate(struct nfcfe_tag *tag, unsigned int sector, bool is_b)
{
	struct nfcfe_sector_key *place = &tag->classic.keys[sector][is_b];
	int ret = -EREMOTEIO;

	if (tag->classic.session == place)
		return 0;
	if (place->found)
		return try_key(tag, sector, is_b, &place->key);

	for (int i = 0; !place->searched && ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = search(tag, sector, is_b, !i);
	if (ret != -EREMOTEIO)
		return ret;
	place->searched = true;
	return -EKEYREJECTED;
}

static int read_with(struct nfcfe_tag *tag, unsigned int block, bool is_b, uint8_t *data)
{
	return authenticate(tag, nfcfe_classic_sector(block), is_b) ?:
	       command(tag, NFCFE_CLASSIC_READ, block, NULL, 0, data);
}

static int write_with(struct nfcfe_tag *tag, unsigned int block, bool is_b, const uint8_t *data)
{
	return authenticate(tag, nfcfe_classic_sector(block), is_b) ?:
	       command(tag, NFCFE_CLASSIC_WRITE, block, data, NFCFE_CLASSIC_BLOCK, NULL);
}

static bool other_key_may_do(int error)
{
	return error == -EREMOTEIO || error == -EKEYREJECTED;
}

static int classic_read(struct nfcfe_tag *tag, unsigned int block, unsigned int count,
			uint8_t *data)
{
	bool is_b = tag->classic.session == &tag->classic.keys[nfcfe_classic_sector(block)][1];
	int first = read_with(tag, block, is_b, data);
	int second = other_key_may_do(first) ? read_with(tag, block, !is_b, data) : first;

	return (second == -EKEYREJECTED ? first : second) ?: 1;
}

static int classic_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	bool is_b = tag->classic.write_with_b;
	int first = write_with(tag, block, is_b, data);
	int second;

	if (!other_key_may_do(first))
		return first;
	second = write_with(tag, block, !is_b, data);
	if (!second)
		tag->classic.write_with_b = !is_b;
	return second == -EKEYREJECTED ? first : second;
}

static void fill_key(const struct nfcfe_sector_key *place, uint8_t *bytes, uint8_t *known)
{
	/* A key in one of the reader's slots opens the sector, but stays unknown. */
	if (place->found && place->key.len) {
		memcpy(bytes, place->key.bytes, NFCFE_KEY_CLASSIC);
		memset(known, 1, NFCFE_KEY_CLASSIC);
	}
}

int nfcfe_classic_read_trailer(struct nfcfe_tag *tag, unsigned int sector, uint8_t *trailer,
			       uint8_t *known)
{
	unsigned int at = nfcfe_classic_trailer(sector) * NFCFE_CLASSIC_BLOCK;
	const struct nfcfe_sector_key *keys = tag->classic.keys[sector];
	int ret = nfcfe_memory_load(tag, at, NFCFE_CLASSIC_BLOCK);
	size_t len = ACCESS_LEN;

	if (ret)
		return ret;
	if (nfcfe_classic_key_b_readable(tag->have + at))
		len += NFCFE_KEY_CLASSIC;
	else if (!keys[1].found)
		ret = authenticate(tag, sector, true);

	fill_key(&keys[0], trailer, known);
	fill_key(&keys[1], trailer + NFCFE_CLASSIC_KEY_B, known + NFCFE_CLASSIC_KEY_B);
	memcpy(trailer + NFCFE_CLASSIC_ACCESS, tag->have + at + NFCFE_CLASSIC_ACCESS, len);
	memset(known + NFCFE_CLASSIC_ACCESS, 1, len);
	return ret;
}

/* Keys cannot be read back, so they are verified by use. -EREMOTEIO if anything differs. */
static int has_trailer(struct nfcfe_tag *tag, unsigned int sector, const uint8_t *trailer)
{
	bool b_is_data = nfcfe_classic_key_b_readable(trailer);
	uint8_t now[NFCFE_CLASSIC_BLOCK];
	int ret = try_bytes(tag, sector, false, trailer) ?:
		  read_with(tag, nfcfe_classic_trailer(sector), false, now);

	if (!ret && memcmp(now + NFCFE_CLASSIC_ACCESS, trailer + NFCFE_CLASSIC_ACCESS,
			   ACCESS_LEN + (b_is_data ? NFCFE_KEY_CLASSIC : 0)) != 0)
		ret = -EREMOTEIO;
	explicit_bzero(now, sizeof(now));
	if (ret || b_is_data)
		return ret;
	return try_bytes(tag, sector, true, trailer + NFCFE_CLASSIC_KEY_B);
}

int nfcfe_classic_write_trailer(struct nfcfe_tag *tag, unsigned int sector, const uint8_t *trailer)
{
	unsigned int block = nfcfe_classic_trailer(sector);
	int ret, written;

	if (!nfcfe_classic_access_valid(trailer))
		return -EINVAL;
	ret = has_trailer(tag, sector, trailer);
	if (ret != -EREMOTEIO)
		return ret;

	/* A lost acknowledgement looks like a refusal, so the trailer is checked in either case. */
	written = nfcfe_memory_write(tag, block, trailer);
	if (written && written != -EROFS)
		return written;
	tag->loaded[block] = false;
	memset(tag->classic.keys[sector], 0, sizeof(tag->classic.keys[sector]));
	for (int i = 0; ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = has_trailer(tag, sector, trailer);
	return ret == -EREMOTEIO ? written ?: -EUCLEAN : ret ?: 1;
}

static enum nfcfe_block_kind classic_kind(const struct nfcfe_tag *tag, unsigned int block,
					  uint32_t *fixed)
{
	if (!block)
		return NFCFE_BLOCK_MAKER;
	return nfcfe_classic_is_trailer(block) ? NFCFE_BLOCK_TRAILER : NFCFE_BLOCK_DATA;
}

const struct nfcfe_family_ops nfcfe_classic_ops = {
	.open = classic_open,
	.read = classic_read,
	.write = classic_write,
	.kind = classic_kind,
	.ndef_find = nfcfe_mad_find,
	.ndef_read = nfcfe_area_read,
	.ndef_write = nfcfe_area_write,
	.format = nfcfe_mad_format,
	.lock = nfcfe_mad_lock,
};

// SPDX-License-Identifier: GPL-2.0-only
/* Access conditions after NXP's MF1S50yyX data sheet 8.7; the MAD after AN10787 and AN1305. */
#include "classic.h"

#define ACCESS_AT	6
#define ACCESS_LEN	4
#define KEY_B_AT	10
#define TRAILER_GROUP	3
#define MAD2_BLOCK	64

/* The sets of keys to which the tables below grant a right. */
#define A		BIT(CLASSIC_KEY_A)
#define B		BIT(CLASSIC_KEY_B)
#define AB		(A | B)

/* Indexed by the access bits C1 C2 C3, and then by enum classic_right. */
static const u8 data_rights[8][4] = {
	{ AB, AB, AB, AB },
	{ AB, 0, 0, AB },
	{ AB, 0, 0, 0 },
	{ B, B, 0, 0 },
	{ AB, B, 0, 0 },
	{ B, 0, 0, 0 },
	{ AB, B, B, AB },
	{ 0, 0, 0, 0 },
};

static const struct trailer_rights {
	u8 write_keys;
	u8 write_access;
	/* Key A can read key B. Key B is then only data, and opens nothing. */
	bool key_b_readable;
} trailer_rights[8] = {
	{ A, 0, true },
	{ A, A, true },
	{ 0, 0, true },
	{ B, B, false },
	{ B, 0, false },
	{ 0, B, false },
	{ 0, 0, false },
	{ 0, 0, false },
};

const u8 *sim_classic_key(struct classic *card)
{
	return card->memory[card->trailer] + (card->key == CLASSIC_KEY_B ? KEY_B_AT : 0);
}

/*
 * Returns C1 in the low four bits, then C2, then C3. In the trailer's three access bytes, these
 * twelve bits follow an inverted copy of themselves.
 */
static u32 access_bits(struct classic *card)
{
	return sim_get_le(card->memory[card->trailer] + ACCESS_AT, 3) >> 12;
}

static bool access_bits_valid(struct classic *card)
{
	return (~sim_get_le(card->memory[card->trailer] + ACCESS_AT, 2) & 0xfff) ==
	       access_bits(card);
}

static u8 condition(struct classic *card, u8 group)
{
	u32 bits = access_bits(card) >> group;

	return (bits & 1) << 2 | (bits >> 4 & 1) << 1 | (bits >> 8 & 1);
}

static const struct trailer_rights *rights_to_trailer(struct classic *card)
{
	return &trailer_rights[condition(card, TRAILER_GROUP)];
}

bool sim_classic_may(struct classic *card, u8 block, enum classic_right right)
{
	const struct trailer_rights *rights = rights_to_trailer(card);
	u8 group = block < 128 ? block % 4 : block % 16 / 5;

	if (classic_trailer(block) != card->trailer || !access_bits_valid(card) ||
	    (card->key == CLASSIC_KEY_B && rights->key_b_readable) ||
	    (!block && right != CLASSIC_READ))
		return false;
	if (block != card->trailer)
		return data_rights[condition(card, group)][right] & BIT(card->key);
	if (right == CLASSIC_WRITE)
		return (rights->write_keys | rights->write_access) & BIT(card->key);
	return right == CLASSIC_READ;
}

void sim_classic_read(struct classic *card, u8 block, u8 *data)
{
	memcpy(data, card->memory[block], CLASSIC_BLOCK);
	if (block != card->trailer)
		return;
	memset(data, 0, SIM_CRYPTO1_KEY_LEN);
	if (!rights_to_trailer(card)->key_b_readable)
		memset(data + KEY_B_AT, 0, SIM_CRYPTO1_KEY_LEN);
}

void sim_classic_write(struct classic *card, u8 block, const u8 *data)
{
	const struct trailer_rights *rights = rights_to_trailer(card);
	u8 *stored = card->memory[block];

	card->a->picc.writes++;
	if (block != card->trailer) {
		memcpy(stored, data, CLASSIC_BLOCK);
		return;
	}
	if (rights->write_keys & BIT(card->key)) {
		memcpy(stored, data, SIM_CRYPTO1_KEY_LEN);
		memcpy(stored + KEY_B_AT, data + KEY_B_AT, SIM_CRYPTO1_KEY_LEN);
	}
	if (rights->write_access & BIT(card->key))
		memcpy(stored + ACCESS_AT, data + ACCESS_AT, ACCESS_LEN);
}

static void write_identity(struct classic *card)
{
	const struct sim_bytes *uid = &card->a->picc.uid;
	u8 *at = card->memory[0];

	memcpy(at, uid->data, uid->len);
	at += uid->len;
	if (uid->len == 4)
		*at++ = uid->data[0] ^ uid->data[1] ^ uid->data[2] ^ uid->data[3];
	*at++ = card->a->sak.data[0];
	memcpy(at, card->a->atqa.data, 2);
}

/* Key A and the access bytes. */
static void set_trailer(struct classic *card, u32 block, const u8 *key, u32 access)
{
	memcpy(card->memory[block], key, SIM_CRYPTO1_KEY_LEN);
	sim_put_be(card->memory[block] + ACCESS_AT, ACCESS_LEN, access);
}

/* Writes a MIFARE Application Directory of @len bytes that gives its first @sectors to NDEF. */
static void write_mad(struct classic *card, u32 block, size_t len, size_t sectors)
{
	static const u8 mad_key[] = { 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5 };
	u8 *mad = (u8 *)card->memory + (size_t)block * CLASSIC_BLOCK;
	u8 version = card->blocks > MAD2_BLOCK ? 2 : 1;

	mad[1] = 0x01;
	for (size_t i = 1; i <= sectors; i++)
		sim_put_le(mad + 2 * i, 2, 0xe103);
	mad[0] = sim_crc8_msb(0xc7, mad + 1, len - 1);
	set_trailer(card, classic_trailer(block), mad_key,
		    (card->ndef.read_only ? 0x078f0fc0 : 0x787788c0) | version);
}

static int format(struct classic *card)
{
	static const u8 ndef_key[] = { 0xd3, 0xf7, 0xd3, 0xf7, 0xd3, 0xf7 };
	u32 blocks = card->blocks;
	u8 tlv[6 * CLASSIC_BLOCK] = {};

	for (u32 block = 7; block < blocks; block++)
		if (block == classic_trailer(block))
			set_trailer(card, block, ndef_key,
				    card->ndef.read_only ? 0x078f0f43 : 0x7f078840);
	write_mad(card, 1, 32, min_t(u32, blocks, MAD2_BLOCK) / 4 - 1);
	if (blocks > MAD2_BLOCK)
		write_mad(card, MAD2_BLOCK, 48, blocks == CLASSIC_MAX_BLOCKS ? 23 : 15);

	if (sim_ndef_put_tlv(&card->ndef, tlv, sizeof(tlv)))
		return -EINVAL;
	for (size_t i = 0; i < 6; i++)
		memcpy(card->memory[4 + i + i / 3], tlv + i * CLASSIC_BLOCK, CLASSIC_BLOCK);
	return 0;
}

int sim_classic_manufacture(struct classic *card, struct sim_a *a, u32 blocks)
{
	static const u8 factory_key[] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff };

	card->a = a;
	card->blocks = blocks;
	if (a->picc.uid.len > 7 || card->fixed_nonce.len % CLASSIC_NONCE)
		return -EINVAL;
	for (size_t i = 0; i < ARRAY_SIZE(card->keys); i++) {
		sim_bytes_default(&card->keys[i], factory_key, sizeof(factory_key));
		if (card->keys[i].len != SIM_CRYPTO1_KEY_LEN)
			return -EINVAL;
	}

	write_identity(card);
	for (u32 block = 0; block < card->blocks; block++) {
		if (block != classic_trailer(block))
			continue;
		set_trailer(card, block, card->keys[CLASSIC_KEY_A].data, 0xff078069);
		memcpy(card->memory[block] + KEY_B_AT, card->keys[CLASSIC_KEY_B].data,
		       SIM_CRYPTO1_KEY_LEN);
	}
	return sim_ndef_wanted(&card->ndef) ? format(card) : 0;
}

int sim_classic_load(struct classic *card, const u8 *dump, size_t len)
{
	u8 *atqa = card->a->atqa.data;
	bool double_size;

	if (len != (size_t)card->blocks * CLASSIC_BLOCK)
		return -EINVAL;
	memcpy(card->memory, dump, len);
	/* A 4-byte UID is followed by its BCC, and a 7-byte one by the SAK and its kind of ATQA. */
	atqa[0] &= 0x3f;
	double_size = (dump[0] ^ dump[1] ^ dump[2] ^ dump[3]) != dump[4] ||
		      (dump[8] == (atqa[0] | 0x40) && !dump[9]);
	sim_bytes_set(&card->a->picc.uid, dump, double_size ? 7 : 4);
	atqa[0] |= double_size << 6;
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
/* A card enciphers a few blocks a session, so the S-box is computed rather than looked up. */
#include "aes.h"

#define ROUNDS	10

/* Multiplication in the finite field of FIPS 197 4.2. */
static u8 multiply(u8 a, u8 b)
{
	u8 product = 0;

	for (; b; b >>= 1) {
		if (b & 1)
			product ^= a;
		a = a << 1 ^ (a & 0x80 ? 0x1b : 0);
	}
	return product;
}

/* The inverse is the 254th power, which is the product of the 2nd, 4th and so on to the 128th. */
static u8 invert(u8 byte)
{
	u8 inverse = 1;

	for (int i = 0; i < 7; i++) {
		byte = multiply(byte, byte);
		inverse = multiply(inverse, byte);
	}
	return inverse;
}

static u8 rotate(u8 byte, int bits)
{
	return byte << bits | byte >> (8 - bits);
}

static u8 substitute(u8 byte)
{
	u8 b = invert(byte);

	return b ^ rotate(b, 1) ^ rotate(b, 2) ^ rotate(b, 3) ^ rotate(b, 4) ^ 0x63;
}

static u8 unsubstitute(u8 byte)
{
	return invert(rotate(byte, 1) ^ rotate(byte, 3) ^ rotate(byte, 6) ^ 0x05);
}

static void expand_key(const u8 *key, u8 keys[][SIM_AES_BLOCK])
{
	u8 constant = 1;

	memcpy(keys[0], key, SIM_AES_BLOCK);
	for (int round = 1; round <= ROUNDS; round++, constant = multiply(constant, 2)) {
		const u8 *last = keys[round - 1];
		u8 *next = keys[round];

		for (int i = 0; i < 4; i++)
			next[i] = last[i] ^ substitute(last[12 + (i + 1) % 4]) ^ (i ? 0 : constant);
		for (int i = 4; i < SIM_AES_BLOCK; i++)
			next[i] = last[i] ^ next[i - 4];
	}
}

static void add(u8 *block, const u8 *other)
{
	for (int i = 0; i < SIM_AES_BLOCK; i++)
		block[i] ^= other[i];
}

/* SubBytes and ShiftRows, or their inverses. Byte i lies in row i % 4, which moves that far. */
static void substitute_and_shift(u8 *block, bool inverse)
{
	u8 old[SIM_AES_BLOCK];

	memcpy(old, block, sizeof(old));
	for (int i = 0; i < SIM_AES_BLOCK; i++) {
		int from = (i + 4 * (i % 4)) % SIM_AES_BLOCK;

		if (inverse)
			block[from] = unsubstitute(old[i]);
		else
			block[i] = substitute(old[from]);
	}
}

static void mix_columns(u8 *block, const u8 *factors)
{
	u8 old[SIM_AES_BLOCK];

	memcpy(old, block, sizeof(old));
	for (int i = 0; i < SIM_AES_BLOCK; i++) {
		block[i] = 0;
		for (int j = 0; j < 4; j++)
			block[i] ^= multiply(old[i - i % 4 + (i + j) % 4], factors[j]);
	}
}

void sim_aes_encrypt(const u8 *key, u8 *block)
{
	static const u8 factors[] = { 2, 3, 1, 1 };
	u8 keys[ROUNDS + 1][SIM_AES_BLOCK];

	expand_key(key, keys);
	add(block, keys[0]);
	for (int round = 1; round <= ROUNDS; round++) {
		substitute_and_shift(block, false);
		if (round < ROUNDS)
			mix_columns(block, factors);
		add(block, keys[round]);
	}
}

void sim_aes_decrypt(const u8 *key, u8 *block)
{
	static const u8 factors[] = { 14, 11, 13, 9 };
	u8 keys[ROUNDS + 1][SIM_AES_BLOCK];

	expand_key(key, keys);
	for (int round = ROUNDS; round; round--) {
		add(block, keys[round]);
		if (round < ROUNDS)
			mix_columns(block, factors);
		substitute_and_shift(block, true);
	}
	add(block, keys[0]);
}

static void next_subkey(u8 *subkey)
{
	u8 carry = subkey[0] & 0x80 ? 0x87 : 0;

	for (int i = 0; i < SIM_AES_BLOCK - 1; i++)
		subkey[i] = subkey[i] << 1 | subkey[i + 1] >> 7;
	subkey[SIM_AES_BLOCK - 1] = subkey[SIM_AES_BLOCK - 1] << 1 ^ carry;
}

void sim_aes_cmac(const u8 *key, const u8 *head, size_t head_len, const u8 *body, size_t body_len,
		  u8 *mac)
{
	u8 subkey[SIM_AES_BLOCK] = {};
	size_t used = 0;

	memset(mac, 0, SIM_AES_BLOCK);
	for (size_t i = 0; i < head_len + body_len; i++) {
		if (used == SIM_AES_BLOCK) {
			sim_aes_encrypt(key, mac);
			used = 0;
		}
		mac[used++] ^= i < head_len ? head[i] : body[i - head_len];
	}

	/* A whole last block takes the first subkey, and a padded one the second. */
	sim_aes_encrypt(key, subkey);
	next_subkey(subkey);
	if (used < SIM_AES_BLOCK) {
		mac[used] ^= 0x80;
		next_subkey(subkey);
	}
	add(mac, subkey);
	sim_aes_encrypt(key, mac);
}

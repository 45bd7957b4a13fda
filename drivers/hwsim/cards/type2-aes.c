// SPDX-License-Identifier: GPL-2.0-only
/*
 * Ultralight AES's authentication and secure messaging, as the Proxmark3 drives and has recorded
 * them. Each side proves the key by returning the other's random number, turned left by a byte.
 */
#include "type2.h"

/* A key is stored last byte first. */
static void get_key(const struct type2 *tag, u8 *key)
{
	size_t start = (size_t)T2_AES_KEY_PAGE * T2_PAGE + (size_t)tag->key_number * SIM_AES_BLOCK;

	for (int i = 0; i < SIM_AES_BLOCK; i++)
		key[i] = tag->memory[start + SIM_AES_BLOCK - 1 - i];
}

static void turn(u8 *turned, const u8 *random)
{
	for (int i = 0; i < SIM_AES_BLOCK; i++)
		turned[i] = random[(i + 1) % SIM_AES_BLOCK];
}

void sim_type2_aes_challenge(struct type2 *tag, u8 number, u8 *token)
{
	u8 key[SIM_AES_BLOCK];

	tag->key_number = number;
	get_key(tag, key);
	sim_picc_roll(&tag->a.picc, tag->challenge, SIM_AES_BLOCK);
	memcpy(tag->challenge, tag->nonce.data, tag->nonce.len);
	memcpy(token, tag->challenge, SIM_AES_BLOCK);
	sim_aes_encrypt(key, token);
}

/* The session key is the CMAC of a label and of parts of both random numbers. */
static void open_session(struct type2 *tag, const u8 *key, const u8 *rnd_a)
{
	static const u8 label[] = { 0x5a, 0xa5, 0x00, 0x01, 0x00, 0x80 };
	u8 context[26] = { rnd_a[0], rnd_a[1] };

	memcpy(context + 2, tag->challenge, SIM_AES_BLOCK);
	for (int i = 2; i < 8; i++)
		context[i] ^= rnd_a[i];
	memcpy(context + 18, rnd_a + 8, 8);
	sim_aes_cmac(key, label, sizeof(label), context, sizeof(context), tag->session_key);
	tag->messages = 0;
}

bool sim_type2_aes_prove(struct type2 *tag, const u8 *answer, u8 *proof)
{
	u8 key[SIM_AES_BLOCK], rnd_a[SIM_AES_BLOCK], expected[SIM_AES_BLOCK];

	/* The answer is RndA and the turned RndB, chained by CBC from a vector of zeros. */
	get_key(tag, key);
	turn(expected, tag->challenge);
	for (int i = 0; i < SIM_AES_BLOCK; i++)
		expected[i] ^= answer[i];
	sim_aes_encrypt(key, expected);
	if (memcmp(expected, answer + SIM_AES_BLOCK, SIM_AES_BLOCK))
		return false;

	memcpy(rnd_a, answer, SIM_AES_BLOCK);
	sim_aes_decrypt(key, rnd_a);
	open_session(tag, key, rnd_a);
	turn(proof, rnd_a);
	sim_aes_encrypt(key, proof);
	return true;
}

/* The MAC covers the message's number too, and only every second byte of the CMAC is sent. */
void sim_type2_aes_mac(struct type2 *tag, const u8 *message, size_t len, u8 *mac)
{
	u8 number[2], whole[SIM_AES_BLOCK];

	sim_put_le(number, sizeof(number), tag->messages++);
	sim_aes_cmac(tag->session_key, number, sizeof(number), message, len, whole);
	for (int i = 0; i < T2_AES_MAC_LEN; i++)
		mac[i] = whole[2 * i + 1];
}

// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>
#include <sys/random.h>

#include <nettle/cbc.h>
#include <nettle/des.h>
#include <nettle/memops.h>

#include "family.h"
#include "ultralight-c.h"

#define CMD_AUTHENTICATE	0x1a
#define MORE_FRAMES		0xaf
#define NONCE_LEN		DES3_BLOCK_SIZE

struct handshake {
	struct CBC_CTX(struct des3_ctx, DES3_BLOCK_SIZE) cipher;
	uint8_t key[DES3_KEY_SIZE];
	uint8_t ours[NONCE_LEN];
	uint8_t theirs[NONCE_LEN];
	uint8_t frame[1 + 2 * NONCE_LEN];
	uint8_t reply[1 + NONCE_LEN];
};

static int begin(struct nfcfe_reader *reader, uint8_t reply[1 + NONCE_LEN])
{
	static const uint8_t command[] = { CMD_AUTHENTICATE, 0 };

	return nfcfe_expect(nfcfe_command(reader, command, sizeof(command), reply, 1 + NONCE_LEN),
			    1 + NONCE_LEN);
}

int nfcfe_ultralight_c_detect(struct nfcfe_reader *reader)
{
	uint8_t reply[1 + NONCE_LEN];
	int ret = begin(reader, reply);

	if (ret)
		return ret == -EREMOTEIO ? 0 : ret;
	return nfcfe_reselect(reader) ?: reply[0] == MORE_FRAMES;
}

static void rotate(uint8_t *to, const uint8_t *from)
{
	memcpy(to, from + 1, NONCE_LEN - 1);
	to[NONCE_LEN - 1] = from[0];
}

static int shake(struct nfcfe_reader *reader, struct handshake *state)
{
	uint8_t *body = state->frame + 1;
	int ret;

	if (getrandom(state->ours, NONCE_LEN, 0) != NONCE_LEN)
		return -errno;
	ret = begin(reader, state->reply);
	if (ret)
		return ret;
	CBC_DECRYPT(&state->cipher, des3_decrypt, NONCE_LEN, state->theirs, state->reply + 1);

	state->frame[0] = MORE_FRAMES;
	memcpy(body, state->ours, NONCE_LEN);
	rotate(body + NONCE_LEN, state->theirs);
	CBC_ENCRYPT(&state->cipher, des3_encrypt, sizeof(state->frame) - 1, body, body);
	ret = nfcfe_expect(nfcfe_command(reader, state->frame, sizeof(state->frame), state->reply,
					 sizeof(state->reply)), sizeof(state->reply));
	if (ret)
		return ret;

	CBC_DECRYPT(&state->cipher, des3_decrypt, NONCE_LEN, state->theirs, state->reply + 1);
	rotate(body, state->ours);
	return memeql_sec(body, state->theirs, NONCE_LEN) ? 0 : -EREMOTEIO;
}

int nfcfe_ultralight_c_authenticate(struct nfcfe_reader *reader, const uint8_t *key)
{
	struct handshake state = {};
	int ret;

	memcpy(state.key, key, NFCFE_KEY_3DES);
	memcpy(state.key + NFCFE_KEY_3DES, key, DES_KEY_SIZE);
	/* The result is ignored: des3_set_key() reports a weak key, but sets it all the same. */
	des3_set_key(&state.cipher.ctx, state.key);
	ret = shake(reader, &state);
	explicit_bzero(&state, sizeof(state));
	return ret == -EREMOTEIO ? -EKEYREJECTED : ret;
}

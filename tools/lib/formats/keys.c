// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "classic.h"
#include "keys.h"
#include "lib/text.h"

const struct nfcfe_key *nfcfe_keys_find(const struct nfcfe_keys *keys, size_t len)
{
	for (size_t i = 0; i < nfcfe_keys_count(keys); i++)
		if (nfcfe_keys_at(keys, i)->len == len)
			return nfcfe_keys_at(keys, i);
	return NULL;
}

void nfcfe_keys_free(struct nfcfe_keys *keys)
{
	nfcfe_buf_free(&keys->store);
}

int nfcfe_keys_add(struct nfcfe_keys *keys, const struct nfcfe_key *key, struct nfcfe_error *error)
{
	if (key->len == NFCFE_KEY_PASSWORD || key->len == NFCFE_KEY_3DES) {
		const struct nfcfe_key *other = nfcfe_keys_find(keys, key->len);

		if (other && !memcmp(other->bytes, key->bytes, key->len))
			return 0;
		if (other)
			return nfcfe_invalid(error, 0,
					     "a second key of %u bytes; give only one, as wrong "
					     "tries can lock a tag for good",
					     key->len);
	}
	if (nfcfe_keys_count(keys) == NFCFE_KEYS_MAX)
		return nfcfe_invalid(error, 0, "more keys than the limit of %d", NFCFE_KEYS_MAX);
	nfcfe_buf_add(&keys->store, key, sizeof(*key));
	return nfcfe_buf_status(&keys->store);
}

/* Adds a copy of @key that holds @bytes. All its other fields are already set. */
static int add_bytes(struct nfcfe_keys *keys, struct nfcfe_key key, const uint8_t *bytes,
		     struct nfcfe_error *error)
{
	int ret;

	memcpy(key.bytes, bytes, key.len);
	ret = nfcfe_keys_add(keys, &key, error);
	explicit_bzero(&key, sizeof(key));
	return ret;
}

int nfcfe_keys_add_hex(struct nfcfe_keys *keys, const char *hex, struct nfcfe_error *error)
{
	struct nfcfe_buf bytes = {};
	int ret = nfcfe_hex_parse(hex, &bytes, NULL, error);
	size_t len = bytes.len;

	if (!ret && len != NFCFE_KEY_PASSWORD && len != NFCFE_KEY_CLASSIC && len != NFCFE_KEY_3DES)
		ret = nfcfe_invalid(error, 0,
				    "%zu bytes, but one key has 6 (Classic), 4 (NTAG) or 16 "
				    "(Ultralight C)",
				    len);
	ret = ret ?: add_bytes(keys, (struct nfcfe_key){ .len = len }, bytes.data, error);
	nfcfe_buf_free(&bytes);
	return ret;
}

int nfcfe_keys_add_classic(struct nfcfe_keys *keys, unsigned int sector, bool is_b,
			   const uint8_t *bytes, struct nfcfe_error *error)
{
	struct nfcfe_key key = { .len = NFCFE_KEY_CLASSIC };

	if (sector < NFCFE_CLASSIC_SECTORS) {
		key.has_place = true;
		key.sector = sector;
		key.is_b = is_b;
	}
	return add_bytes(keys, key, bytes, error);
}

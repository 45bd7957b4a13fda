/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keys and passwords, and the files that people keep them in. */
#ifndef _NFCFE_LIB_KEYS_H
#define _NFCFE_LIB_KEYS_H

#include "lib/base.h"

#define NFCFE_KEYS_MAX		16384

/* A key's length tells what it is for. */
#define NFCFE_KEY_SLOT		0	/* MIFARE Classic, stored in the reader */
#define NFCFE_KEY_PASSWORD	4	/* NTAG and Ultralight EV1 */
#define NFCFE_KEY_CLASSIC	6
#define NFCFE_KEY_3DES		16	/* Ultralight C */

struct nfcfe_key {
	uint8_t len;
	uint8_t bytes[NFCFE_KEY_3DES];
	uint8_t slot;
	/* A file of keys by sector tells where each should be tried first. */
	bool has_place;
	uint8_t sector;
	bool is_b;
};

/* All zeros is an empty list. */
struct nfcfe_keys {
	struct nfcfe_buf store;
	/* If set, mistyped lines in a list of keys are skipped, and this is called for each. */
	void (*warn)(void *context, const struct nfcfe_error *fault);
	void *context;
};

static inline size_t nfcfe_keys_count(const struct nfcfe_keys *keys)
{
	return keys ? keys->store.len / sizeof(struct nfcfe_key) : 0;
}

static inline const struct nfcfe_key *nfcfe_keys_at(const struct nfcfe_keys *keys, size_t i)
{
	return (const struct nfcfe_key *)keys->store.data + i;
}

/* The first key of that length, or NULL. */
const struct nfcfe_key *nfcfe_keys_find(const struct nfcfe_keys *keys, size_t len);
/* Wipes the keys, and leaves an empty list. */
void nfcfe_keys_free(struct nfcfe_keys *keys);

/* A second, different password or 3DES key is invalid: wrong tries can lock a tag for good. */
int nfcfe_keys_add(struct nfcfe_keys *keys, const struct nfcfe_key *key, struct nfcfe_error *error);
int nfcfe_keys_add_hex(struct nfcfe_keys *keys, const char *hex, struct nfcfe_error *error);
/* A key that is tried first on @sector, if a Classic has such a sector. */
int nfcfe_keys_add_classic(struct nfcfe_keys *keys, unsigned int sector, bool is_b,
			   const uint8_t *bytes, struct nfcfe_error *error);

struct nfcfe_dump;

/* The keys that a Classic dump's sector trailers hold. */
int nfcfe_keys_add_dump(struct nfcfe_keys *keys, const struct nfcfe_dump *dump,
			struct nfcfe_error *error);

/*
 * A key on each line, a binary key file of Proxmark or MIFARE Classic Tool, or a
 * Classic dump in any format. With @keys->warn, a list may have lines that are no
 * key, as long as those are at most half of it.
 */
int nfcfe_keys_parse(struct nfcfe_keys *keys, const uint8_t *data, size_t len,
		     struct nfcfe_error *error);
int nfcfe_keys_load(struct nfcfe_keys *keys, const char *path, struct nfcfe_error *error);

#endif /* _NFCFE_LIB_KEYS_H */

// SPDX-License-Identifier: LGPL-2.1-or-later
/* Guarding a Type 2 tag: its lock bits, and its password or key. */
#include <string.h>

#include "type2.h"

#define STATIC_LOCKS		(LOCK_PAGE * PAGE_LEN + 2)
#define STATIC_LOCK_OF_CC	0x08
#define CC_WRITE_ACCESS		(CC_ADDRESS + 3)

/* In the page after AUTH0's: an NTAG's or EV1's ACCESS, or an Ultralight C's AUTH1. */
#define ACCESS_GUARDS_READING	0x80
#define ACCESS_SETTINGS_LOCKED	0x40
#define C_AUTH1_WRITING_ONLY	0x01
/* In an Ultralight C's second dynamic lock byte: the locks of AUTH0, AUTH1 and the key. */
#define C_SETTINGS_LOCKED	0xe0

/* The first page that AUTH0 of an Ultralight C may name. */
#define C_LEAST_GUARDED		3

static bool is_ultralight_c(const struct nfcfe_tag *tag)
{
	return tag->type2.model == &nfcfe_ultralight_c;
}

/* The value of AUTH0 that guards nothing. */
static uint8_t unguarded(const struct nfcfe_tag *tag)
{
	return is_ultralight_c(tag) ? nfcfe_ultralight_c.pages + C_KEY_PAGES : UINT8_MAX;
}

static unsigned int access_address(const struct nfcfe_tag *tag)
{
	return (nfcfe_type2_auth0(tag->type2.model) / PAGE_LEN + 1) * PAGE_LEN;
}

/* If the tag guards any page up to @last, proves the key now, before anything has changed. */
static int prove_key(struct nfcfe_tag *tag, unsigned int last)
{
	unsigned int auth0 = nfcfe_type2_auth0(tag->type2.model);
	int ret = auth0 ? nfcfe_memory_load(tag, auth0, 1) : 0;

	if (ret || !auth0 || tag->have[auth0] > last)
		return ret;
	tag->type2.needs_key = true;
	return tag->type2.key.len ? nfcfe_type2_authenticate(tag) : -EKEYREJECTED;
}

/* The static lock bits are set last, since they freeze the capability container. */
int nfcfe_type2_lock(struct nfcfe_tag *tag)
{
	static const struct nfcfe_type2_model smallest = { .user_end = LEAST_PAGES };
	static const uint8_t read_only = 0x0f, all[] = { 0xff, 0xff };
	const struct nfcfe_type2_model *model = tag->type2.model ?: &smallest;
	uint8_t dynamic[] = { model->lock_bits, model->lock_bits >> 8 };
	int ret;

	/* An unknown product's dynamic lock bits could only be guessed at, and cannot be undone. */
	if (!tag->type2.model && tag->id.blocks > LEAST_PAGES)
		return -EOPNOTSUPP;

	ret = prove_key(tag, MIN(model->user_end, UINT8_MAX - 1)) ?:
	      nfcfe_memory_load(tag, STATIC_LOCKS, 1);
	if (!ret && !(tag->have[STATIC_LOCKS] & STATIC_LOCK_OF_CC))
		ret = nfcfe_memory_set_bits(tag, CC_WRITE_ACCESS, &read_only, 1);
	if (!ret && model->lock)
		ret = nfcfe_memory_set_bits(tag, model->lock * PAGE_LEN, dynamic, sizeof(dynamic));
	return ret ?: nfcfe_memory_set_bits(tag, STATIC_LOCKS, all, sizeof(all));
}

size_t nfcfe_tag_password_len(const struct nfcfe_tag *tag)
{
	if (tag->id.family != NFCFE_FAMILY_TYPE2 || !tag->type2.model)
		return 0;
	/*
	 * If a product was identified by its size alone, the reader does not pass on GET_VERSION,
	 * and would not pass on a password either.
	 */
	if (is_ultralight_c(tag))
		return nfcfe_has_full_stack(tag->reader) ? NFCFE_KEY_3DES : 0;
	return tag->type2.model->password && tag->id.version_len ? NFCFE_KEY_PASSWORD : 0;
}

static int check_settings_writable(struct nfcfe_tag *tag)
{
	unsigned int at = is_ultralight_c(tag) ? nfcfe_ultralight_c.lock * PAGE_LEN + 1U :
						 access_address(tag);
	uint8_t locked = is_ultralight_c(tag) ? C_SETTINGS_LOCKED : ACCESS_SETTINGS_LOCKED;

	return nfcfe_memory_load(tag, at, 1) ?: tag->have[at] & locked ? -EROFS : 0;
}

static int write_byte(struct nfcfe_tag *tag, unsigned int address, uint8_t byte)
{
	return nfcfe_memory_set(tag, address, &byte, 1) ?: nfcfe_memory_flush(tag, true);
}

/* Sets whether reading is guarded too. The bit has the opposite sense on an Ultralight C. */
static uint8_t with_read_guard(const struct nfcfe_tag *tag, uint8_t access, bool guarded)
{
	uint8_t bit = is_ultralight_c(tag) ? C_AUTH1_WRITING_ONLY : ACCESS_GUARDS_READING;

	return guarded != is_ultralight_c(tag) ? access | bit : access & ~bit;
}

/* An Ultralight C stores each half of its key last byte first. */
static int write_3des_key(struct nfcfe_tag *tag, const uint8_t *key)
{
	uint8_t stored[NFCFE_KEY_3DES];
	int ret = 0;

	memcpy(stored, key, sizeof(stored));
	nfcfe_reverse(stored, sizeof(stored) / 2);
	nfcfe_reverse(stored + sizeof(stored) / 2, sizeof(stored) / 2);
	for (size_t i = 0; !ret && i < C_KEY_PAGES; i++)
		ret = nfcfe_memory_write(tag, nfcfe_ultralight_c.pages + i, stored + i * PAGE_LEN);
	explicit_bzero(stored, sizeof(stored));
	return ret ?: nfcfe_type2_adopt_key(tag, key, NFCFE_KEY_3DES);
}

/* Writes the password or key, and proves it by authenticating. NULL stands for the factory's. */
static int write_password(struct nfcfe_tag *tag, const uint8_t *password)
{
	static const uint8_t factory_key[] = "IEMKAERB!NACUOYF";
	static const uint8_t factory_password[] = { 0xff, 0xff, 0xff, 0xff };

	/*
	 * The tag is unguarded now. Stop sending the old password, which it would count as a wrong
	 * try once it has the new one.
	 */
	tag->type2.needs_key = false;
	if (is_ultralight_c(tag))
		return write_3des_key(tag, password ?: factory_key);
	return nfcfe_memory_write(tag, tag->type2.model->password, password ?: factory_password);
}

/*
 * A guard against writing starts with the lock bits, which anybody could otherwise set. A guard
 * against reading leaves the first pages open, so that readers can identify the tag.
 */
static uint8_t first_guarded(const struct nfcfe_tag *tag, enum nfcfe_guard guard)
{
	if (guard == NFCFE_GUARD_READ)
		return DATA_PAGE;
	return is_ultralight_c(tag) ? C_LEAST_GUARDED : 0;
}

/*
 * A tag that is pulled away during a write can be left with any bytes in that
 * page, and an Ultralight C's key takes four writes. So the password is changed
 * only while it guards nothing, and guards again only once it has been proved.
 */
int nfcfe_tag_set_password(struct nfcfe_tag *tag, const uint8_t *password, enum nfcfe_guard *guard,
			   enum nfcfe_password_outcome *outcome)
{
	unsigned int auth0, access, last;
	uint8_t first;
	int ret;

	*outcome = NFCFE_PASSWORD_OLD;
	if (!nfcfe_tag_password_len(tag))
		return -EOPNOTSUPP;
	auth0 = nfcfe_type2_auth0(tag->type2.model);
	access = access_address(tag);
	last = is_ultralight_c(tag) ? unguarded(tag) - 1U : tag->type2.model->password + 1U;
	ret = check_settings_writable(tag) ?: prove_key(tag, last) ?:
	      nfcfe_memory_load(tag, access, 1);
	if (ret)
		return ret;

	first = tag->have[auth0];
	if (*guard == NFCFE_GUARD_AS_BEFORE && first <= last) {
		*guard = tag->have[access] == with_read_guard(tag, tag->have[access], true) ?
			 NFCFE_GUARD_READ : NFCFE_GUARD_WRITE;
	} else {
		*guard = *guard == NFCFE_GUARD_AS_BEFORE ? NFCFE_GUARD_WRITE : *guard;
		first = first_guarded(tag, *guard);
	}

	*outcome = tag->have[auth0] <= last ? NFCFE_PASSWORD_OLD_OR_NONE : NFCFE_PASSWORD_NONE;
	ret = write_byte(tag, auth0, unguarded(tag));
	if (ret)
		return ret;

	*outcome = NFCFE_PASSWORD_NONE;
	ret = write_password(tag, *guard ? password : NULL) ?:
	      write_byte(tag, access, with_read_guard(tag, tag->have[access],
						      *guard == NFCFE_GUARD_READ));
	if (ret || !*guard)
		return ret;

	*outcome = NFCFE_PASSWORD_NONE_OR_NEW;
	return write_byte(tag, auth0, first);
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* Why a tag refused something: a refusal on air is the same whatever its cause. */
#include "type2.h"

static enum nfcfe_obstacle of_classic(const struct nfcfe_tag *tag, int error)
{
	bool has_keys = nfcfe_keys_find(tag->keys, NFCFE_KEY_CLASSIC) ||
			nfcfe_keys_find(tag->keys, NFCFE_KEY_SLOT);
	bool uses_slot = false;

	if (tag->classic.lacks_cipher)
		return NFCFE_OBSTACLE_NO_CIPHER;
	if (error == -EOPNOTSUPP)
		return NFCFE_OBSTACLE_UNKNOWN;

	for (unsigned int i = 0; i < 2 * NFCFE_CLASSIC_SECTORS; i++) {
		const struct nfcfe_sector_key *place = &tag->classic.keys[i / 2][i % 2];

		if (place->searched && !place->found)
			return has_keys ? NFCFE_OBSTACLE_WRONG_KEYS : NFCFE_OBSTACLE_NEEDS_KEY;
		uses_slot |= place->found && !place->key.len;
	}
	if (error == -EROFS)
		return NFCFE_OBSTACLE_LOCKED;
	return uses_slot ? NFCFE_OBSTACLE_KEY_IN_SLOT : NFCFE_OBSTACLE_ACCESS_RULES;
}

/* A lock bit and a password cause the same refusal, so the tag's settings are asked. */
static bool refused_for_password(struct nfcfe_tag *tag)
{
	unsigned int address = nfcfe_type2_auth0(tag->type2.model);
	int ret;

	if (!address || !tag->type2.refused_page || tag->type2.key.len)
		return false;
	ret = nfcfe_memory_load(tag, address, 1);
	return ret ? nfcfe_is_refusal(ret) : tag->have[address] <= tag->type2.refused_page;
}

static enum nfcfe_obstacle of_type2(struct nfcfe_tag *tag, int error)
{
	const struct nfcfe_type2 *type2 = &tag->type2;
	bool is_3des = type2->model == &nfcfe_ultralight_c;

	if (type2->key_rejected)
		return is_3des ? NFCFE_OBSTACLE_WRONG_3DES_KEY : NFCFE_OBSTACLE_WRONG_PASSWORD;
	if (type2->sector_out_of_reach)
		return NFCFE_OBSTACLE_NO_SECTOR_SELECT;
	if (error == -EOPNOTSUPP || (error == -EROFS && !type2->model && type2->refused_page))
		return NFCFE_OBSTACLE_UNKNOWN;
	if (error == -EROFS && !refused_for_password(tag))
		return NFCFE_OBSTACLE_LOCKED;

	if (type2->key.len || (type2->model && !nfcfe_type2_auth0(type2->model)))
		return NFCFE_OBSTACLE_NO_ANSWER;
	if (!nfcfe_has_full_stack(tag->reader) && !tag->id.version_len &&
	    nfcfe_keys_find(tag->keys, is_3des ? NFCFE_KEY_3DES : NFCFE_KEY_PASSWORD))
		return NFCFE_OBSTACLE_NO_PASSWORD_COMMAND;
	return is_3des ? NFCFE_OBSTACLE_NEEDS_3DES_KEY : NFCFE_OBSTACLE_NEEDS_PASSWORD;
}

enum nfcfe_obstacle nfcfe_tag_obstacle(struct nfcfe_tag *tag, int error)
{
	if (error != -EKEYREJECTED && error != -EROFS && error != -EOPNOTSUPP)
		return NFCFE_OBSTACLE_UNKNOWN;
	/* nfcfe_tag_open() gives -EKEYREJECTED only if the tag has refused the password. */
	if (!tag)
		return error == -EKEYREJECTED ? NFCFE_OBSTACLE_WRONG_PASSWORD :
						NFCFE_OBSTACLE_UNKNOWN;

	if (tag->id.family == NFCFE_FAMILY_CLASSIC)
		return of_classic(tag, error);
	if (tag->id.family == NFCFE_FAMILY_TYPE2)
		return of_type2(tag, error);
	if (error == -EOPNOTSUPP)
		return NFCFE_OBSTACLE_UNKNOWN;
	return error == -EROFS ? NFCFE_OBSTACLE_LOCKED : NFCFE_OBSTACLE_ACCESS_RULES;
}

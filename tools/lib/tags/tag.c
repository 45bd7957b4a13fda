// SPDX-License-Identifier: LGPL-2.1-or-later
/* Opening a tag, and its NDEF message whatever the family. */
#include <stdlib.h>
#include <string.h>

#include "lib/formats/ndef.h"
#include "family.h"

/* For a poll that is to find a card which has just been there. */
#define REFIND_TIMEOUT_MS	1000
/* ISO 14443-3 6.5.4: a four-byte UID that starts with 08 is drawn afresh with each field. */
#define RANDOM_UID_START	0x08
#define SHORT_UID_LEN		4

static const struct nfcfe_family_ops *const families[] = {
	[NFCFE_FAMILY_TYPE1] = &nfcfe_type1_ops,
	[NFCFE_FAMILY_TYPE2] = &nfcfe_type2_ops,
	[NFCFE_FAMILY_TYPE3] = &nfcfe_type3_ops,
	[NFCFE_FAMILY_TYPE4] = &nfcfe_type4_ops,
	[NFCFE_FAMILY_TYPE5] = &nfcfe_type5_ops,
	[NFCFE_FAMILY_CLASSIC] = &nfcfe_classic_ops,
	[NFCFE_FAMILY_TICKET] = &nfcfe_ticket_ops,
};

/* Forgets all that was known of the tag, and opens it as one of @family. */
static int open_as(struct nfcfe_tag *tag, enum nfcfe_family family)
{
	struct nfcfe_tag fresh = {
		.reader = tag->reader,
		.card = tag->card,
		.keys = tag->keys,
		.ops = families[family],
		.id = { .name = nfcfe_card_name(tag->card), .family = family },
		.burst = 1,
	};

	nfcfe_memory_free(tag);
	explicit_bzero(tag, sizeof(*tag));
	*tag = fresh;
	return tag->ops ? tag->ops->open(tag) ?: nfcfe_memory_init(tag) : 0;
}

/*
 * A Classic may have any SAK, even a Type 2 tag's. Opened as a Type 2 tag, it gives no version and
 * refuses to be read.
 */
static bool may_be_classic(const struct nfcfe_tag *tag)
{
	if (tag->id.family == NFCFE_FAMILY_TYPE2)
		return tag->type2.needs_key && !tag->id.version_len;
	return tag->id.family == NFCFE_FAMILY_OTHER;
}

static int identify(struct nfcfe_tag *tag)
{
	enum nfcfe_family family = nfcfe_card_family(tag->card);
	/*
	 * A card with a short UID is seldom a Type 2 tag. Test for a Classic first, so that a Type
	 * 2 password is not sent to one.
	 */
	bool unlikely = family == NFCFE_FAMILY_TYPE2 && tag->card->uid_len == SHORT_UID_LEN;
	int ret = unlikely ? nfcfe_classic_detect(tag) : 0;

	ret = ret ?: open_as(tag, family);
	if (!ret && !unlikely && may_be_classic(tag))
		ret = nfcfe_classic_detect(tag);
	return ret > 0 ? open_as(tag, NFCFE_FAMILY_CLASSIC) : ret;
}

int nfcfe_tag_open(struct nfcfe_reader *reader, const struct nfcfe_keys *keys,
		   struct nfcfe_tag **opened)
{
	struct nfcfe_tag *tag = calloc(1, sizeof(*tag));
	int ret;

	if (!tag)
		return -ENOMEM;
	tag->reader = reader;
	tag->card = nfcfe_card(reader);
	tag->keys = keys;

	ret = identify(tag);
	if (ret) {
		nfcfe_tag_close(tag);
		return ret;
	}
	*opened = tag;
	return 0;
}

/*
 * Whether a card answers as a Classic or by ISO 14443-4 is settled when it is activated, so
 * changing between the two takes a new poll.
 */
static int find_again_as(struct nfcfe_tag *tag, uint32_t protocol)
{
	const struct nfcfe_card *card = tag->card;
	struct nfcfe_poll poll = {
		.protocols = BIT(protocol),
		.no_iso_dep = protocol == NFC_PROTO_MIFARE,
	};
	int ret;

	if (card->uid_len != SHORT_UID_LEN || card->uid[0] != RANDOM_UID_START) {
		poll.uid_len = card->uid_len;
		memcpy(poll.uid, card->uid, card->uid_len);
	}
	ret = nfcfe_poll(tag->reader, &poll, REFIND_TIMEOUT_MS);
	return ret == -ENOMEDIUM ? -ENOLINK : ret;
}

int nfcfe_tag_turn_to_classic(struct nfcfe_tag *tag)
{
	bool claimed = nfcfe_card_claims_inner_classic(tag->card);
	int ret;

	if (tag->card->protocol != NFC_PROTO_ISO14443 || !nfcfe_has_full_stack(tag->reader))
		return 0;
	ret = find_again_as(tag, NFC_PROTO_MIFARE) ?: (claimed ? 1 : nfcfe_classic_detect(tag));
	if (ret > 0)
		return open_as(tag, NFCFE_FAMILY_CLASSIC) ?: 1;
	return ret ?: find_again_as(tag, NFC_PROTO_ISO14443);
}

void nfcfe_tag_close(struct nfcfe_tag *tag)
{
	if (!tag)
		return;
	nfcfe_memory_free(tag);
	explicit_bzero(tag, sizeof(*tag));
	free(tag);
}

const struct nfcfe_identity *nfcfe_tag_identity(const struct nfcfe_tag *tag)
{
	return &tag->id;
}

static int find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	*info = (struct nfcfe_ndef_info){};
	return tag->ops ? tag->ops->ndef_find(tag, info) : -EOPNOTSUPP;
}

int nfcfe_tag_turn_to_message(struct nfcfe_tag *tag)
{
	struct nfcfe_ndef_info info;

	if (!nfcfe_card_claims_inner_classic(tag->card) || find(tag, &info) != -ENOMSG)
		return 0;
	return nfcfe_tag_turn_to_classic(tag);
}

int nfcfe_tag_read_ndef(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info,
			struct nfcfe_buf *message)
{
	return find(tag, info) ?: tag->ops->ndef_read(tag, message);
}

static bool is_same(const struct nfcfe_buf *old, const uint8_t *message, size_t len)
{
	return old->len == len && (!len || !memcmp(old->data, message, len));
}

/* Puts @old back after a block turned out to be locked. */
static void undo(struct nfcfe_tag *tag, const struct nfcfe_buf *old)
{
	enum nfcfe_outcome outcome = tag->outcome;
	struct nfcfe_ndef_info info;
	struct nfcfe_buf now = {};
	int ret = nfcfe_tag_read_ndef(tag, &info, &now);

	if (!ret && !is_same(&now, old->data, old->len)) {
		if (!now.len)
			outcome = NFCFE_OUTCOME_OLD_OR_EMPTY;
		ret = tag->ops->ndef_write(tag, old->data, old->len);
	}
	tag->outcome = ret ? outcome : NFCFE_OUTCOME_OLD;
	nfcfe_buf_free(&now);
}

static int replace(struct nfcfe_tag *tag, const uint8_t *message, size_t len)
{
	struct nfcfe_buf old = {};
	int ret = tag->ops->ndef_read(tag, &old);

	if (ret == -EBADMSG) {
		ret = tag->ops->ndef_write(tag, message, len);
	} else if (!ret && !nfcfe_message_is_plausible(old.data, old.len)) {
		ret = -ENOTEMPTY;
	} else if (!ret && !is_same(&old, message, len)) {
		ret = tag->ops->ndef_write(tag, message, len);
		if (ret == -EROFS || ret == -EUCLEAN || ret == -EKEYREJECTED)
			undo(tag, &old);
	}
	nfcfe_buf_free(&old);
	return ret;
}

int nfcfe_tag_write_ndef(struct nfcfe_tag *tag, const uint8_t *message, size_t len,
			 struct nfcfe_ndef_info *info, enum nfcfe_outcome *outcome)
{
	int ret = find(tag, info);

	tag->outcome = NFCFE_OUTCOME_OLD;
	if (!ret && !info->writable)
		ret = -EROFS;
	if (!ret && len > info->capacity)
		ret = -ENOSPC;
	ret = ret ?: replace(tag, message, len);
	if (ret)
		nfcfe_memory_forget(tag);
	*outcome = tag->outcome;
	return ret;
}

/* Plain data can happen to start as the TLV of a message does. */
static int check_replaceable(struct nfcfe_tag *tag)
{
	struct nfcfe_buf old = {};
	int ret = tag->ops->ndef_read(tag, &old);

	if (!ret && !nfcfe_message_is_plausible(old.data, old.len))
		ret = -ENOTEMPTY;
	nfcfe_buf_free(&old);
	return ret == -EBADMSG ? 0 : ret;
}

int nfcfe_tag_format(struct nfcfe_tag *tag, unsigned int allow, struct nfcfe_ndef_info *info)
{
	int ret = find(tag, info);

	if (ret && ret != -ENOMSG && ret != -EBADMSG)
		return ret;
	if (!ret && !info->writable)
		return -EROFS;
	if (!ret && !(allow & NFCFE_ALLOW_OVERWRITE))
		return check_replaceable(tag) ?: tag->ops->ndef_write(tag, NULL, 0);

	if (tag->ops->format)
		return tag->ops->format(tag, allow) ?: find(tag, info);
	return ret ? -EOPNOTSUPP : tag->ops->ndef_write(tag, NULL, 0);
}

int nfcfe_tag_lock(struct nfcfe_tag *tag, bool *enforced)
{
	struct nfcfe_ndef_info info;
	int ret = find(tag, &info) ?: tag->ops->lock ? tag->ops->lock(tag) : -EOPNOTSUPP;

	*enforced = !ret;
	return MIN(ret, 0);
}

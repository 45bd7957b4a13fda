// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Type 2 tags: MIFARE Ultralight and NTAG. */
#include <string.h>

#include "type2.h"
#include "ultralight-c.h"
#include "lib/reader/vendor.h"

enum {
	CMD_PWD_AUTH = 0x1b,
	CMD_READ = 0x30,
	CMD_READ_CNT = 0x39,
	CMD_FAST_READ = 0x3a,
	CMD_READ_SIG = 0x3c,
	CMD_CHECK_TEARING = 0x3e,
	CMD_GET_VERSION = 0x60,
	CMD_WRITE = 0xa2,
	CMD_SECTOR_SELECT = 0xc2,
};

#define READ_PAGES	4
#define FAST_READ_PAGES	60

#define MAKER_NXP	0x04
#define VERSION_LEN	8

/* After a failure the card is selected afresh, and forgets its authentication and its sector. */
static int command(struct nfcfe_tag *tag, const uint8_t *frame, size_t len, uint8_t *reply,
		   size_t size)
{
	int ret = nfcfe_command(tag->reader, frame, len, reply, size);

	if (ret < 0) {
		tag->type2.authenticated = false;
		tag->type2.sector = 0;
	}
	return ret;
}

static int query(struct nfcfe_tag *tag, uint8_t code, uint8_t argument, uint8_t *reply, size_t len)
{
	return nfcfe_expect(command(tag, (uint8_t[]){ code, argument }, 2, reply, len), len);
}

/* Drivers give an ACK as 0A, as 00 or as nothing. */
static int acknowledged(struct nfcfe_tag *tag, const uint8_t *frame, size_t len)
{
	uint8_t ack = 0;
	int ret = command(tag, frame, len, &ack, 1);

	return ret < 0 ? ret : !ack || ack == 0x0a ? 0 : -EREMOTEIO;
}

static int send_password(struct nfcfe_tag *tag)
{
	uint8_t frame[1 + NFCFE_KEY_PASSWORD] = { CMD_PWD_AUTH };
	struct nfcfe_type2 *type2 = &tag->type2;
	int ret;

	memcpy(frame + 1, type2->key.bytes, NFCFE_KEY_PASSWORD);
	ret = nfcfe_expect(command(tag, frame, sizeof(frame), type2->pack, sizeof(type2->pack)),
			   sizeof(type2->pack));
	explicit_bzero(frame, sizeof(frame));
	return ret == -EREMOTEIO ? -EKEYREJECTED : ret;
}

int nfcfe_type2_authenticate(struct nfcfe_tag *tag)
{
	struct nfcfe_type2 *type2 = &tag->type2;
	int ret;

	if (!type2->key.len || !type2->needs_key || type2->authenticated)
		return 0;
	if (type2->key.len == NFCFE_KEY_3DES)
		ret = nfcfe_ultralight_c_authenticate(tag->reader, type2->key.bytes);
	else
		ret = send_password(tag);

	type2->authenticated = !ret;
	/* A tag counts wrong passwords, and may lock itself for good. */
	if (ret == -EKEYREJECTED) {
		type2->key.len = 0;
		type2->key_rejected = true;
	}
	return ret;
}

static int prepare(struct nfcfe_tag *tag, unsigned int page)
{
	static const uint8_t select[] = { CMD_SECTOR_SELECT, 0xff };
	unsigned int sector = page / SECTOR_PAGES;
	int ret = nfcfe_type2_authenticate(tag);

	if (ret || sector == tag->type2.sector)
		return ret;
	/*
	 * A tag acknowledges the second frame of SECTOR_SELECT by staying silent, which other
	 * drivers take for an error.
	 */
	tag->type2.sector_out_of_reach = !nfcfe_has_full_stack(tag->reader);
	if (tag->type2.sector_out_of_reach)
		return -EOPNOTSUPP;

	ret = acknowledged(tag, select, sizeof(select)) ?:
	      acknowledged(tag, (uint8_t[4]){ sector }, 4);
	if (!ret)
		tag->type2.sector = sector;
	return ret;
}

/* A READ that is retried, so that noise is not mistaken for a refusal. */
static int probe(struct nfcfe_tag *tag, unsigned int page, uint8_t *reply)
{
	int ret = -EREMOTEIO;

	for (int i = 0; ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = prepare(tag, page) ?:
		      query(tag, CMD_READ, page, reply, (size_t)READ_PAGES * PAGE_LEN);
	return ret;
}

/*
 * Returns 1 if the key is to be used from now on, as the tag guards @page with it.
 * Noise and lock bits cause refusals too, and a wrong password would use up a try.
 */
static int consider_key(struct nfcfe_tag *tag, unsigned int page, bool writing)
{
	struct nfcfe_type2 *type2 = &tag->type2;
	unsigned int address = nfcfe_type2_auth0(type2->model), settings = address / PAGE_LEN;
	uint8_t reply[READ_PAGES * PAGE_LEN];
	int ret;

	/* While a tag is measured it has no cache yet, and is bound to refuse pages. */
	if (!type2->key.len || type2->needs_key || !tag->have)
		return 0;
	/* Read the settings. An unknown product has none that we know, so try @page again. */
	ret = probe(tag, settings ?: page, reply);
	if (ret && ret != -EREMOTEIO)
		return ret;

	if (ret || !settings)
		type2->needs_key = ret || writing;
	else	/* The settings can be read, and so can every page before them. */
		type2->needs_key = page >= reply[address % PAGE_LEN] &&
				   (writing || page > settings);
	return type2->needs_key;
}

/* At the end of what may be read, READ carries on with page 0 and says nothing. */
static unsigned int pages_before_rollover(const struct nfcfe_tag *tag, const uint8_t *reply)
{
	size_t pages = 1;

	while (pages < READ_PAGES && memcmp(reply + pages * PAGE_LEN, tag->card->uid, 3) != 0)
		pages++;
	return pages;
}

static int read_pages(struct nfcfe_tag *tag, unsigned int page, unsigned int count, uint8_t *data)
{
	const struct nfcfe_type2_model *model = tag->type2.model;
	unsigned int end = MIN(tag->id.blocks, roundup(page + 1, SECTOR_PAGES));
	uint8_t reply[FAST_READ_PAGES * PAGE_LEN];
	int ret;

	if (model && model->gap_end && page < model->gap_end) {
		if (page >= model->gap_absent) {
			memset(data, 0, PAGE_LEN);
			return 1;
		}
		end = model->gap_absent;
	}
	ret = prepare(tag, page);
	if (ret)
		return ret;

	count = MIN(count, end - page);
	if (count > READ_PAGES) {
		uint8_t frame[] = { CMD_FAST_READ, page, page + count - 1 };

		ret = nfcfe_expect(command(tag, frame, sizeof(frame), reply, sizeof(reply)),
				   (size_t)count * PAGE_LEN);
	} else {
		ret = query(tag, CMD_READ, page, reply, (size_t)READ_PAGES * PAGE_LEN);
		count = ret ? 0 : MIN(pages_before_rollover(tag, reply), end - page);
	}
	if (ret)
		return ret;
	memcpy(data, reply, (size_t)count * PAGE_LEN);
	return (int)count;
}

static int type2_read(struct nfcfe_tag *tag, unsigned int page, unsigned int count, uint8_t *data)
{
	int ret = read_pages(tag, page, count, data);

	if (ret != -EREMOTEIO)
		return ret;
	ret = consider_key(tag, page + count - 1, false);
	return ret > 0 ? read_pages(tag, page, count, data) : ret ?: -EREMOTEIO;
}

int nfcfe_type2_adopt_key(struct nfcfe_tag *tag, const uint8_t *bytes, size_t len)
{
	struct nfcfe_type2 *type2 = &tag->type2;

	type2->key.len = len;
	memcpy(type2->key.bytes, bytes, len);
	type2->needs_key = true;
	type2->authenticated = false;
	type2->sector = 0;
	return nfcfe_reselect(tag->reader) ?: nfcfe_type2_authenticate(tag);
}

static int write_page(struct nfcfe_tag *tag, unsigned int page, const uint8_t *data)
{
	const struct nfcfe_type2_model *model = tag->type2.model;
	uint8_t frame[2 + PAGE_LEN] = { CMD_WRITE, page };
	int ret = prepare(tag, page);
	bool was_open;

	if (ret)
		return ret;
	memcpy(frame + 2, data, PAGE_LEN);
	/* The fourth lock byte is reserved: it reads as BD, and is to be written as 0. */
	if (model && model->lock && page == model->lock)
		frame[sizeof(frame) - 1] = 0;
	was_open = tag->type2.authenticated;
	ret = acknowledged(tag, frame, sizeof(frame));
	explicit_bzero(frame, sizeof(frame));
	if (!model || !model->password || page != model->password)
		return ret;

	/*
	 * An authenticated tag does not refuse this write, so an error means a lost
	 * acknowledgement.
	 */
	tag->type2.password_written |= ret != -EREMOTEIO || was_open;
	/* A reader that did not pass on GET_VERSION does not pass on a password either. */
	return ret || !tag->id.version_len ? ret : nfcfe_type2_adopt_key(tag, data, PAGE_LEN);
}

static int type2_write(struct nfcfe_tag *tag, unsigned int page, const uint8_t *data)
{
	struct nfcfe_type2 *type2 = &tag->type2;
	int ret = 0;

	/* If any data is guarded, authenticate now, so that a wrong key shows before any change. */
	if (type2->model && !type2->writes_checked)
		ret = consider_key(tag, MAX(page, type2->model->user_end - 1U), true);
	if (ret < 0)
		return ret;
	type2->writes_checked = true;

	ret = write_page(tag, page, data);
	if (ret != -EREMOTEIO)
		return ret;
	type2->refused_page = page;
	ret = consider_key(tag, page, true);
	return ret > 0 ? write_page(tag, page, data) : ret ?: -EREMOTEIO;
}

static int identify_by_version(struct nfcfe_tag *tag)
{
	static const uint8_t get_version = CMD_GET_VERSION;
	uint8_t *version = tag->id.version;
	struct nfcfe_reader_info reader;
	int ret;

	ret = nfcfe_expect(command(tag, &get_version, 1, version, VERSION_LEN), VERSION_LEN);
	if (ret)
		return ret;
	tag->id.version_len = VERSION_LEN;
	tag->type2.model = nfcfe_type2_model_of_version(version);

	/* FAST_READ's reply, with its CRC, must fit the reader. */
	if (tag->type2.model && !nfcfe_get_reader(tag->reader, &reader) && reader.max_frame > 16)
		tag->burst = MIN((reader.max_frame - 2) / PAGE_LEN, FAST_READ_PAGES);
	return 0;
}

static int identify_by_command(struct nfcfe_tag *tag)
{
	int ret = -EREMOTEIO;

	for (int i = 0; ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = identify_by_version(tag);
	if (ret != -EREMOTEIO)
		return ret;

	ret = nfcfe_ultralight_c_detect(tag->reader);
	if (ret > 0)
		tag->type2.model = &nfcfe_ultralight_c;
	return MIN(ret, 0);
}

/*
 * For old and foreign tags, and for readers that pass on nothing but READ and WRITE.
 * Guarded pages are refused like those that do not exist, but the container counts them.
 */
static int identify_by_size(struct nfcfe_tag *tag)
{
	bool is_plain_nxp = tag->card->uid[0] == MAKER_NXP && !tag->id.version_len;
	bool full_stack = nfcfe_has_full_stack(tag->reader);
	struct nfcfe_type2 *type2 = &tag->type2;
	const struct nfcfe_type2_model *guess;
	uint8_t cc[READ_PAGES * PAGE_LEN] = {};
	int ret = probe(tag, CC_PAGE, cc);
	unsigned int end;

	if (ret == -EREMOTEIO) {
		type2->needs_key = true;
		ret = probe(tag, CC_PAGE, cc);
	}
	if (!ret || ret == -EREMOTEIO)
		ret = nfcfe_memory_measure(tag, LEAST_PAGES, SECTOR_PAGES);
	if (ret)
		return ret;

	end = cc[0] == 0xe1 ? DATA_PAGE + 2U * cc[2] : LEAST_PAGES;
	guess = is_plain_nxp ? nfcfe_type2_model_of_size(tag->id.blocks) : NULL;
	/* An NXP tag that was asked for its version and has none has no password either. */
	type2->hides_pages = end > tag->id.blocks && !(is_plain_nxp && full_stack);
	if (!type2->hides_pages) {
		type2->model = guess;
		type2->user_end = MIN(end, tag->id.blocks);
		return 0;
	}

	tag->id.blocks = end;
	/* The container may overstate the size instead, so keep writes short of any lock bits. */
	if (guess && guess->user_end < guess->pages)
		type2->user_end = guess->user_end;
	else
		type2->user_end = full_stack ? end : MIN(end, SECTOR_PAGES);
	return 0;
}

static void choose_key(struct nfcfe_tag *tag)
{
	const struct nfcfe_type2_model *model = tag->type2.model;
	bool may_have_password = tag->card->uid[0] != MAKER_NXP || tag->id.version_len;
	const struct nfcfe_key *key = NULL;

	if (model == &nfcfe_ultralight_c)
		key = nfcfe_keys_find(tag->keys, NFCFE_KEY_3DES);
	else if (model ? model->password : may_have_password && nfcfe_has_full_stack(tag->reader))
		key = nfcfe_keys_find(tag->keys, NFCFE_KEY_PASSWORD);
	if (key)
		tag->type2.key = *key;
}

static int type2_open(struct nfcfe_tag *tag)
{
	int ret = tag->card->uid[0] == MAKER_NXP ? identify_by_command(tag) : 0;
	const struct nfcfe_type2_model *model;

	if (ret)
		return ret;
	tag->id.block_size = PAGE_LEN;
	choose_key(tag);
	ret = tag->type2.model ? 0 : identify_by_size(tag);

	model = tag->type2.model;
	if (ret || !model)
		return ret;
	tag->id.name = model->name;
	tag->id.blocks = model->pages;
	tag->type2.user_end = model->gap_end ? model->pages : model->user_end;
	return 0;
}

static int type2_unlock(struct nfcfe_tag *tag, bool for_dump)
{
	struct nfcfe_type2 *type2 = &tag->type2;
	int ret;

	/* A dump holds the password, and so has to prove it. */
	if (type2->model) {
		type2->needs_key |= for_dump;
		return nfcfe_type2_authenticate(tag);
	}
	if (!type2->hides_pages || !type2->key.len)
		return 0;

	/* This tag hides pages, so its real size shows only once it has had the password. */
	type2->needs_key = true;
	ret = nfcfe_type2_authenticate(tag);
	if (ret)
		return ret;
	nfcfe_memory_free(tag);
	ret = identify_by_size(tag);
	return nfcfe_memory_init(tag) ?: ret;
}

static enum nfcfe_block_kind type2_kind(const struct nfcfe_tag *tag, unsigned int page,
					uint32_t *fixed)
{
	static const struct nfcfe_type2_model unknown;
	const struct nfcfe_type2_model *model = tag->type2.model ?: &unknown;

	if (page < LOCK_PAGE || page == model->counter ||
	    (page >= model->gap_absent && page < model->gap_end))
		return NFCFE_BLOCK_FIXED;
	if (page < DATA_PAGE || page == model->lock) {
		*fixed = page == LOCK_PAGE ? BIT(0) | BIT(1) : page == CC_PAGE ? 0 : BIT(3);
		return NFCFE_BLOCK_LOCK;
	}
	if (model->password && (page == model->password || page == model->password + 1U))
		return NFCFE_BLOCK_SECRET;
	if (page < tag->type2.user_end && (page < model->user_end || page >= model->gap_end))
		return NFCFE_BLOCK_DATA;
	return NFCFE_BLOCK_CONFIG;
}

bool nfcfe_type2_guards_blindly(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
				unsigned int page)
{
	const struct nfcfe_type2_model *model = tag->type2.model;
	unsigned int address = nfcfe_type2_auth0(model);

	if (!address || page != address / PAGE_LEN ||
	    dump->data.data[address] >= MIN(model->pages, UINT8_MAX))
		return false;
	return !model->password ||
	       !nfcfe_dump_knows(dump, (size_t)model->password * PAGE_LEN, PAGE_LEN);
}

/* A tag refuses a value that it lacks or has switched off. It stays 0, as in other tools. */
static int query_extra(struct nfcfe_tag *tag, uint8_t code, uint8_t argument, uint8_t *reply,
		       size_t len)
{
	int ret = prepare(tag, 0) ?: query(tag, code, argument, reply, len);

	return ret == -EREMOTEIO ? 0 : ret;
}

static int read_counters(struct nfcfe_tag *tag, struct nfcfe_dump *dump)
{
	bool has_three = tag->id.version[2] == TYPE_ULTRALIGHT;
	int ret = 0;

	for (int i = has_three ? 0 : 2; !ret && i < NFCFE_COUNTERS; i++) {
		uint8_t value[3] = {};

		ret = query_extra(tag, CMD_READ_CNT, i, value, sizeof(value));
		nfcfe_reverse(value, sizeof(value));
		dump->counters[i] = nfcfe_get_be(value, sizeof(value));
		if (!ret && has_three)
			ret = query_extra(tag, CMD_CHECK_TEARING, i, &dump->tearing[i], 1);
	}
	return ret;
}

static int type2_complete(struct nfcfe_tag *tag, struct nfcfe_dump *dump)
{
	const struct nfcfe_type2 *type2 = &tag->type2;

	if (!tag->id.version_len)
		return 0;
	memcpy(dump->version, tag->id.version, VERSION_LEN);
	if (type2->model && type2->key.len == NFCFE_KEY_PASSWORD) {
		uint8_t *secrets = dump->data.data + (size_t)type2->model->password * PAGE_LEN;

		memcpy(secrets, type2->key.bytes, NFCFE_KEY_PASSWORD);
		memcpy(secrets + PAGE_LEN, type2->pack, sizeof(type2->pack));
	}
	return query_extra(tag, CMD_READ_SIG, 0, dump->signature, sizeof(dump->signature)) ?:
	       read_counters(tag, dump);
}

const struct nfcfe_family_ops nfcfe_type2_ops = {
	.open = type2_open,
	.read = type2_read,
	.write = type2_write,
	.kind = type2_kind,
	.unlock = type2_unlock,
	.complete = type2_complete,
	.ndef_find = nfcfe_type2_ndef_find,
	.ndef_read = nfcfe_type2_ndef_read,
	.ndef_write = nfcfe_area_write,
	.format = nfcfe_type2_format,
	.lock = nfcfe_type2_lock,
};

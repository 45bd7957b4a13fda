// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Proxmark3's JSON dumps, and its binary ones of Type 2 tags and labels, after
 * client/src/fileutils.c, include/mifare.h and include/iso15.h of RfidResearchGroup/proxmark3.
 *
 * It has no mark for what was not read, and stops loading at a missing block. So
 * we write zeros, and repeat such a block with ?? under a key of our own, "Unread".
 */
#include <stdio.h>
#include <string.h>

#include <json.h>

#include "classic.h"
#include "dump-formats.h"
#include "lib/text.h"

#define PAGE_LEN		4
#define FIRST_PAGES_LEN		16

#define HEADER_LEN		56
#define HEADER_LAST_PAGE	11
#define HEADER_SIGNATURE	12
#define HEADER_COUNTERS		44
#define OLD_HEADER_LEN		48
#define OLD_HEADER_SIGNATURE	16
#define VERSION_SUBTYPE_I2C	0x05

/* A label's file has these fields, a lock byte for each of 64 or 160 blocks, and the memory. */
enum {
	LABEL_DSFID = 8,
	LABEL_AFI = 10,
	LABEL_BLOCK_SIZE = 12,
	LABEL_BLOCKS,
	LABEL_IC,
	LABEL_LOCKS,
};

#define LABEL_UID_LEN		8
#define LABEL_UID_TOP		0xe0
#define LABEL_MEMORY_LEN	2048
#define LABEL_TAIL_LEN		12
/* What Proxmark assumes of a label that does not tell its size. */
#define LABEL_GUESSED_BLOCKS	128

static const struct file_type {
	const char *name;
	enum nfcfe_family family;
	unsigned int block_size;
} file_types[] = {
	/* The first of each family is the one written. */
	{ "mfc v2", NFCFE_FAMILY_CLASSIC, 16 },
	{ "mfc v3", NFCFE_FAMILY_CLASSIC, 16 },
	{ "mfcard", NFCFE_FAMILY_CLASSIC, 16 },
	{ "mfu", NFCFE_FAMILY_TYPE2, 4 },
	{ "15693 v4", NFCFE_FAMILY_TYPE5 },
	{ "15693 v5", NFCFE_FAMILY_TYPE5 },
	{ "15693 v3", NFCFE_FAMILY_TYPE5 },
	{ "15693 v2", NFCFE_FAMILY_TYPE5 },
	{ "15693", NFCFE_FAMILY_TYPE5 },
	{ "14b v2", NFCFE_FAMILY_TICKET, NFCFE_TICKET_BLOCK },
};

static uint32_t get_counter(const uint8_t *bytes)
{
	return bytes[0] | bytes[1] << 8 | bytes[2] << 16;
}

/* An NTAG I2C has no check bytes in its first pages, so its version stands in for them. */
static bool starts_with_i2c_version(const uint8_t *data)
{
	return !data[0] && data[1] == data[HEADER_LEN] && data[3] == VERSION_SUBTYPE_I2C;
}

static size_t header_len(const uint8_t *data, size_t len)
{
	if (len % PAGE_LEN || len < HEADER_LEN + FIRST_PAGES_LEN || nfcfe_starts_with_uid(data))
		return 0;
	if ((nfcfe_starts_with_uid(data + HEADER_LEN) || starts_with_i2c_version(data)) &&
	    data[HEADER_LAST_PAGE] == (uint8_t)((len - HEADER_LEN) / PAGE_LEN - 1))
		return HEADER_LEN;
	/* Both headers begin with the tag's reply to GET_VERSION, whose first byte is 00. */
	return !data[0] && nfcfe_starts_with_uid(data + OLD_HEADER_LEN) ? OLD_HEADER_LEN : 0;
}

static void unwrap_type2(struct nfcfe_dump *dump)
{
	const uint8_t *header = dump->data.data;
	size_t len = header_len(header, dump->data.len);

	if (!len || (dump->block_size && dump->block_size != PAGE_LEN))
		return;

	dump->family = NFCFE_FAMILY_TYPE2;
	dump->block_size = PAGE_LEN;
	memcpy(dump->version, header, sizeof(dump->version));
	memcpy(dump->signature,
	       header + (len == HEADER_LEN ? HEADER_SIGNATURE : OLD_HEADER_SIGNATURE),
	       sizeof(dump->signature));
	for (size_t i = 0; len == HEADER_LEN && i < NFCFE_COUNTERS; i++) {
		dump->counters[i] = get_counter(header + HEADER_COUNTERS + 4 * i);
		dump->tearing[i] = header[HEADER_COUNTERS + 4 * i + 3];
	}
	nfcfe_dump_remove(dump, 0, len);
}

static void unwrap_label(struct nfcfe_dump *dump)
{
	const uint8_t *head = dump->data.data;
	size_t locks = dump->data.len - LABEL_LOCKS - LABEL_MEMORY_LEN - LABEL_TAIL_LEN;
	size_t size;

	if (dump->block_size || (locks != 64 && locks != 160) ||
	    (head[LABEL_UID_LEN - 1] != LABEL_UID_TOP && head[0] != LABEL_UID_TOP))
		return;
	size = (size_t)head[LABEL_BLOCKS] * head[LABEL_BLOCK_SIZE];
	if (!size || size > LABEL_MEMORY_LEN || head[LABEL_BLOCK_SIZE] > NFCFE_DUMP_BLOCK_MAX)
		return;

	dump->family = NFCFE_FAMILY_TYPE5;
	dump->block_size = head[LABEL_BLOCK_SIZE];
	dump->open_ended = head[LABEL_BLOCKS] == LABEL_GUESSED_BLOCKS;
	dump->uid_len = head[LABEL_UID_LEN - 1] == LABEL_UID_TOP ? LABEL_UID_LEN : 0;
	memcpy(dump->uid, head, dump->uid_len);
	dump->dsfid = head[LABEL_DSFID];
	dump->afi = head[LABEL_AFI];
	dump->ic_reference = head[LABEL_IC];
	nfcfe_dump_remove(dump, 0, LABEL_LOCKS + locks);
	nfcfe_dump_remove(dump, size, NFCFE_DUMP_MAX);
}

void nfcfe_proxmark_unwrap(struct nfcfe_dump *dump)
{
	unwrap_type2(dump);
	unwrap_label(dump);
}

/* A string with no NUL inside, or NULL. */
static const char *string_of(struct json_object *value)
{
	const char *text;

	if (!json_object_is_type(value, json_type_string))
		return NULL;
	text = json_object_get_string(value);
	return strlen(text) == (size_t)json_object_get_string_len(value) ? text : NULL;
}

static int blame(struct nfcfe_error *error, const char *where, const char *key)
{
	struct nfcfe_error inner = *error;

	return nfcfe_invalid(error, 0, "%s.%s: %s", where, key, inner.text);
}

struct field {
	const char *key;
	uint8_t *bytes;
	size_t size;
	size_t *len;		/* if it may be shorter */
};

static int parse_fields(struct json_object *card, const struct field *fields, size_t count,
			struct nfcfe_error *error)
{
	for (const struct field *field = fields; field < fields + count; field++) {
		const char *hex = string_of(json_object_object_get(card, field->key));
		int len;

		if (!hex)
			continue;
		len = nfcfe_dump_field(hex, field->bytes, field->len ? 0 : field->size, field->size,
				       error);
		if (len < 0)
			return len == -EINVAL ? blame(error, "Card", field->key) : len;
		if (field->len)
			*field->len = len;
	}
	return 0;
}

static int parse_card(struct nfcfe_dump *dump, struct json_object *card, struct nfcfe_error *error)
{
	uint8_t atqa[2] = {}, counters[NFCFE_COUNTERS][3] = {};
	const struct field fields[] = {
		{ "UID", dump->uid, sizeof(dump->uid), &dump->uid_len },
		{ "ATQA", atqa, sizeof(atqa) },
		{ "SAK", &dump->sak, 1 },
		{ "Version", dump->version, sizeof(dump->version) },
		{ "Signature", dump->signature, sizeof(dump->signature) },
		{ "Counter0", counters[0], 3 },
		{ "Counter1", counters[1], 3 },
		{ "Counter2", counters[2], 3 },
		{ "Tearing0", &dump->tearing[0], 1 },
		{ "Tearing1", &dump->tearing[1], 1 },
		{ "Tearing2", &dump->tearing[2], 1 },
		{ "uid", dump->uid, sizeof(dump->uid), &dump->uid_len },
		{ "dsfid", &dump->dsfid, 1 },
		{ "afi", &dump->afi, 1 },
		{ "ic", &dump->ic_reference, 1 },
	};
	int ret = parse_fields(card, fields, ARRAY_SIZE(fields), error);

	dump->atqa = atqa[0] | atqa[1] << 8;
	for (size_t i = 0; i < NFCFE_COUNTERS; i++)
		dump->counters[i] = get_counter(counters[i]);
	return ret;
}

static int parse_blocks(struct nfcfe_dump *dump, struct json_object *root, const char *key,
			bool replace, struct nfcfe_error *error)
{
	struct json_object *blocks = json_object_object_get(root, key);

	if (!blocks)
		return 0;
	if (!json_object_is_type(blocks, json_type_object))
		return nfcfe_invalid(error, 0, "%s is not an object", key);

	json_object_object_foreach(blocks, number, value) {
		int block = nfcfe_parse_decimal(number, NFCFE_DUMP_MAX);
		const char *hex = string_of(value);
		int ret;

		if (block < 0)
			return nfcfe_invalid(error, 0, "%s has a key that is no block number", key);
		if (!hex)
			return nfcfe_invalid(error, 0, "%s.%d is not a string of hex", key, block);
		if (replace)
			nfcfe_dump_forget(dump, (size_t)block * dump->block_size, dump->block_size);
		ret = nfcfe_dump_put_block(dump, block, hex, error);
		if (ret)
			return ret == -EINVAL ? blame(error, key, number) : ret;
	}
	return 0;
}

/* The first format for labels has all of the memory in one string. */
static int parse_raw(struct nfcfe_dump *dump, const char *hex, struct nfcfe_error *error)
{
	int ret = nfcfe_hex_parse(hex, &dump->data, &dump->known, error);

	if (ret)
		return ret == -EINVAL ? blame(error, "$", "raw") : ret;
	dump->block_size = PAGE_LEN;
	if (dump->data.len % PAGE_LEN || dump->data.len > NFCFE_DUMP_MAX)
		return nfcfe_invalid(error, 0, "raw is not up to 64 KiB in blocks of 4 bytes");
	return 0;
}

static int parse_memory(struct nfcfe_dump *dump, struct json_object *root,
			struct nfcfe_error *error)
{
	const char *creator = string_of(json_object_object_get(root, "Created"));
	const char *raw = string_of(json_object_object_get(root, "raw"));
	bool is_label = dump->family == NFCFE_FAMILY_TYPE5;
	int ret;

	if (is_label && raw)
		return parse_raw(dump, raw, error);

	ret = parse_blocks(dump, root, "blocks", false, error) ?:
	      parse_blocks(dump, root, "Unread", true, error);
	dump->marks_gaps = creator && !strcmp(creator, "nfcfe");
	dump->open_ended = is_label && !dump->marks_gaps &&
			   dump->data.len == (size_t)LABEL_GUESSED_BLOCKS * dump->block_size;
	return ret;
}

static int parse_root(struct nfcfe_dump *dump, struct json_object *root, struct nfcfe_error *error)
{
	const char *name = string_of(json_object_object_get(root, "FileType"));

	for (size_t i = 0; name && i < ARRAY_SIZE(file_types); i++) {
		if (strcasecmp(name, file_types[i].name) != 0)
			continue;
		dump->family = file_types[i].family;
		dump->block_size = file_types[i].block_size;
		return parse_card(dump, json_object_object_get(root, "Card"), error) ?:
		       parse_memory(dump, root, error);
	}
	return nfcfe_invalid(error, 0,
			     "its FileType is not that of a Proxmark dump of a Classic, "
			     "Ultralight, NTAG, ST25TB or ISO 15693 tag");
}

static unsigned int line_at(const char *text, size_t offset)
{
	unsigned int line = 1;

	for (size_t i = 0; i < offset && text[i]; i++)
		line += text[i] == '\n';
	return line;
}

int nfcfe_proxmark_parse(struct nfcfe_dump *dump, const char *text, struct nfcfe_error *error)
{
	struct json_tokener *tokener = json_tokener_new_ex(NFCFE_DUMP_JSON_DEPTH);
	size_t end, len = strlen(text);
	struct json_object *root;
	int ret;

	if (!tokener)
		return -ENOMEM;
	root = json_tokener_parse_ex(tokener, text, (int)len + 1);
	end = json_tokener_get_parse_end(tokener);
	if (!root)
		ret = nfcfe_invalid(error, line_at(text, end), "not JSON: %s",
				    json_tokener_error_desc(json_tokener_get_error(tokener)));
	else if (end < len)
		ret = nfcfe_invalid(error, line_at(text, end), "more follows the JSON");
	else
		ret = parse_root(dump, root, error);
	json_object_put(root);
	json_tokener_free(tokener);
	return ret;
}

/* Builds JSON, and remembers whether memory ran out. */
struct builder {
	struct json_object *object;
	bool *failed;
};

static void add_value(struct builder to, const char *key, struct json_object *value)
{
	if (!to.object || !value || json_object_object_add(to.object, key, value))
		*to.failed = true;
}

static struct builder add_object(struct builder to, const char *key)
{
	struct builder child = { json_object_new_object(), to.failed };

	add_value(to, key, child.object);
	return child;
}

/* Adds @text as a string, and frees it. */
static void add_text(struct builder to, const char *key, struct nfcfe_buf *text)
{
	add_value(to, key, text->failed ? NULL : json_object_new_string(nfcfe_buf_text(text)));
	nfcfe_buf_free(text);
}

static void add_hex(struct builder to, const char *key, const uint8_t *bytes, size_t len)
{
	struct nfcfe_buf text = {};

	nfcfe_add_hex(&text, bytes, len, "");
	add_text(to, key, &text);
}

/* Little-endian. */
static void add_number(struct builder to, const char *key, uint32_t value, size_t len)
{
	add_hex(to, key, (uint8_t[]){ value, value >> 8, value >> 16, value >> 24 }, len);
}

static void add_type2_card(struct builder card, const struct nfcfe_dump *dump)
{
	char key[24];

	add_hex(card, "UID", dump->uid, dump->uid_len);
	add_hex(card, "Version", dump->version, sizeof(dump->version));
	add_number(card, "TBO_0", 0, 2);
	add_number(card, "TBO_1", 0, 1);
	add_hex(card, "Signature", dump->signature, sizeof(dump->signature));
	for (int i = 0; i < NFCFE_COUNTERS; i++) {
		snprintf(key, sizeof(key), "Counter%d", i);
		add_number(card, key, dump->counters[i], 3);
		snprintf(key, sizeof(key), "Tearing%d", i);
		add_number(card, key, dump->tearing[i], 1);
	}
}

static void add_type5_card(struct builder card, const struct nfcfe_dump *dump, size_t blocks)
{
	add_hex(card, "uid", dump->uid, dump->uid_len);
	add_number(card, "dsfid", dump->dsfid, 1);
	add_number(card, "afi", dump->afi, 1);
	add_number(card, "bytesperpage", dump->block_size, 1);
	add_number(card, "pagescount", blocks, blocks > UINT8_MAX ? 2 : 1);
	add_number(card, "ic", dump->ic_reference, 1);
}

static void add_card(struct builder card, const struct nfcfe_dump *dump, size_t blocks)
{
	if (dump->family == NFCFE_FAMILY_TYPE2) {
		add_type2_card(card, dump);
	} else if (dump->family == NFCFE_FAMILY_TYPE5) {
		add_type5_card(card, dump, blocks);
	} else if (dump->family == NFCFE_FAMILY_TICKET) {
		add_hex(card, "UID", dump->uid, dump->uid_len);
	} else {
		add_hex(card, "UID", dump->uid, dump->uid_len);
		add_number(card, "ATQA", dump->atqa, 2);
		add_number(card, "SAK", dump->sak, 1);
	}
}

static void add_blocks(struct builder to, const struct nfcfe_dump *dump, bool unread)
{
	for (size_t block = 0; block < dump->data.len / dump->block_size; block++) {
		struct nfcfe_buf text = {};
		char key[24];

		if (unread && nfcfe_dump_knows(dump, block * dump->block_size, dump->block_size))
			continue;
		snprintf(key, sizeof(key), "%zu", block);
		nfcfe_dump_add_block(&text, dump, block, "", unread ? "??" : "00");
		add_text(to, key, &text);
	}
}

static void add_sector_keys(struct builder to, const struct nfcfe_dump *dump)
{
	for (unsigned int sector = 0; sector < nfcfe_dump_sectors(dump); sector++) {
		size_t block = nfcfe_classic_trailer(sector);
		const uint8_t *trailer = dump->data.data + block * NFCFE_CLASSIC_BLOCK;
		struct builder keys;
		char key[24];

		snprintf(key, sizeof(key), "%u", sector);
		keys = add_object(to, key);
		add_hex(keys, "KeyA", trailer, NFCFE_KEY_LEN);
		add_hex(keys, "KeyB", trailer + NFCFE_CLASSIC_KEY_B, NFCFE_KEY_LEN);
		add_hex(keys, "AccessConditions", trailer + NFCFE_CLASSIC_ACCESS, 4);
	}
}

static const char *file_type_of(const struct nfcfe_dump *dump, size_t blocks)
{
	if (dump->family == NFCFE_FAMILY_TYPE5 && blocks > UINT8_MAX)
		return "15693 v5";
	for (size_t i = 0; i < ARRAY_SIZE(file_types); i++)
		if (file_types[i].family == dump->family)
			return file_types[i].name;
	return NULL;
}

int nfcfe_proxmark_encode(const struct nfcfe_dump *dump, struct nfcfe_buf *out)
{
	size_t blocks = dump->data.len / dump->block_size;
	const char *file_type = file_type_of(dump, blocks);
	bool failed = false;
	struct builder root = { .failed = &failed };
	const char *text;

	if (!file_type)
		return -EOPNOTSUPP;

	root.object = json_object_new_object();
	add_value(root, "Created", json_object_new_string("nfcfe"));
	add_value(root, "FileType", json_object_new_string(file_type));
	add_card(add_object(root, "Card"), dump, blocks);
	add_blocks(add_object(root, "blocks"), dump, false);
	if (dump->family == NFCFE_FAMILY_CLASSIC)
		add_sector_keys(add_object(root, "SectorKeys"), dump);
	if (!nfcfe_dump_knows(dump, 0, dump->data.len))
		add_blocks(add_object(root, "Unread"), dump, true);

	text = json_object_to_json_string_ext(root.object,
					      JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED);
	if (text)
		nfcfe_buf_printf(out, "%s\n", text);
	json_object_put(root.object);
	return failed || !text ? -ENOMEM : nfcfe_buf_status(out);
}

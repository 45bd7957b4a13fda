// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Reading Flipper Zero's .nfc files, versions 2 to 4, after lib/nfc/protocols and
 * documentation/file_formats/NfcFileFormats.md of flipperdevices/flipperzero-firmware.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "classic.h"
#include "dump-formats.h"
#include "lib/text.h"

#define PAGE_LEN		4
#define KEY_MAP_LEN		8

#define FELICA_BLOCK		16
#define FELICA_STATUS_LEN	2
#define FELICA_LITE_BLOCKS	14
#define FELICA_NDEF_SERVICE	0x000b

const struct nfcfe_flipper_i2c *nfcfe_flipper_i2c(unsigned int index)
{
	static const struct nfcfe_flipper_i2c layouts[] = {
		{ "NTAG I2C 1K", 227, 231, 227 },
		{ "NTAG I2C 2K", 481, 485, 481 },
		{ "NTAG I2C Plus 1K", 234, 236, 234 },
		{ "NTAG I2C Plus 2K", 512, 492, 234, 256 },
	};

	return index < ARRAY_SIZE(layouts) ? &layouts[index] : NULL;
}

struct parser {
	struct nfcfe_dump *dump;
	struct nfcfe_error *error;
	int version;
	int pages_total;
	int pages_read;		/* or blocks, of a FeliCa Lite */
	bool is_i2c;
	int block_count;
	const char *system_block;	/* of a ticket; it goes after all the others */
	uint8_t atqa[2];
	uint8_t block_size;
	/* The first Classic format says by sector which keys are known. */
	uint8_t key_maps[2][KEY_MAP_LEN];
};

static int take_device_type(struct parser *parser, const char *name)
{
	struct nfcfe_dump *dump = parser->dump;

	if (dump->family)
		return nfcfe_invalid(parser->error, 0, "a second device type");

	if (strcasestr(name, "Classic")) {
		dump->family = NFCFE_FAMILY_CLASSIC;
		dump->block_size = NFCFE_CLASSIC_BLOCK;
	} else if (strcasestr(name, "NTAG") || strcasestr(name, "Ultralight")) {
		dump->family = NFCFE_FAMILY_TYPE2;
		dump->block_size = PAGE_LEN;
		parser->is_i2c = strcasestr(name, "I2C");
	} else if (strcasestr(name, "FeliCa")) {
		dump->family = NFCFE_FAMILY_TYPE3;
		dump->block_size = FELICA_BLOCK;
		dump->open_ended = true;
	} else if (strcasestr(name, "ISO15693") || strcasestr(name, "SLIX")) {
		dump->family = NFCFE_FAMILY_TYPE5;
	} else if (strcasestr(name, "ST25TB")) {
		dump->family = NFCFE_FAMILY_TICKET;
		dump->block_size = NFCFE_TICKET_BLOCK;
	} else {
		return nfcfe_invalid(parser->error, 0,
				     "not a Classic, Ultralight, NTAG, FeliCa, ST25TB "
				     "or ISO 15693 tag");
	}
	return 0;
}

static int take_number(struct parser *parser, const char *text, int max, int *number)
{
	*number = nfcfe_parse_decimal(text, max);
	return *number < 0 ? nfcfe_invalid(parser->error, 0, "not a number up to %d", max) : 0;
}

/* The N of "@prefix N", or a negative number. */
static int index_of(const char *key, const char *prefix, int max)
{
	if (strncasecmp(key, prefix, strlen(prefix)) != 0)
		return -1;
	key += strlen(prefix);
	return nfcfe_parse_decimal(key + strspn(key, " "), max);
}

static int take_hex_field(struct parser *parser, const char *key, const char *value)
{
	struct nfcfe_dump *dump = parser->dump;
	const struct {
		const char *key;
		uint8_t *bytes;
		size_t len;
	} fields[] = {
		{ "ATQA", parser->atqa, sizeof(parser->atqa) },
		{ "SAK", &dump->sak, 1 },
		{ "Mifare version", dump->version, sizeof(dump->version) },
		{ "Signature", dump->signature, sizeof(dump->signature) },
		{ "Tearing 0", &dump->tearing[0], 1 },
		{ "Tearing 1", &dump->tearing[1], 1 },
		{ "Tearing 2", &dump->tearing[2], 1 },
		{ "Key A map", parser->key_maps[0], KEY_MAP_LEN },
		{ "Key B map", parser->key_maps[1], KEY_MAP_LEN },
		{ "DSFID", &dump->dsfid, 1 },
		{ "AFI", &dump->afi, 1 },
		{ "IC Reference", &dump->ic_reference, 1 },
		{ "Block Size", &parser->block_size, 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		if (!strcasecmp(key, fields[i].key)) {
			int ret = nfcfe_dump_field(value, fields[i].bytes, fields[i].len,
						   fields[i].len, parser->error);

			return MIN(ret, 0);
		}
	}
	return 0;
}

static int take_uid(struct parser *parser, const char *value)
{
	struct nfcfe_dump *dump = parser->dump;
	int len = nfcfe_dump_field(value, dump->uid, 0, sizeof(dump->uid), parser->error);

	dump->uid_len = MAX(len, 0);
	return MIN(len, 0);
}

/*
 * A FeliCa Lite's line holds the two status flags of the read, and then the block. The system
 * blocks, which follow the user blocks, are ignored.
 */
static int take_lite_block(struct parser *parser, int block, const char *value)
{
	uint8_t bytes[FELICA_STATUS_LEN + FELICA_BLOCK];
	struct nfcfe_buf hex = {};
	int ret = nfcfe_dump_field(value, bytes, sizeof(bytes), sizeof(bytes), parser->error);

	if (ret < 0 || block >= FELICA_LITE_BLOCKS)
		return MIN(ret, 0);
	if (bytes[0] || parser->pages_read-- <= 0)
		return nfcfe_dump_grow(parser->dump, (size_t)(block + 1) * FELICA_BLOCK,
				       parser->error);

	nfcfe_add_hex(&hex, bytes + FELICA_STATUS_LEN, FELICA_BLOCK, "");
	ret = nfcfe_buf_status(&hex) ?:
	      nfcfe_dump_put_block(parser->dump, block, nfcfe_buf_text(&hex), parser->error);
	nfcfe_buf_free(&hex);
	return ret;
}

/* "| Service code 000B | Block index 00 | Data: HEX |". Only NDEF's service can be restored. */
static int take_service_block(struct parser *parser, char *value)
{
	static const char *const labels[] = { "Service code", "Block index", "Data:" };
	char *fields[ARRAY_SIZE(labels)];

	strsep(&value, "|");
	for (size_t i = 0; i < ARRAY_SIZE(labels); i++) {
		char *label = strcasestr(strsep(&value, "|") ?: "", labels[i]);

		if (!label)
			return nfcfe_invalid(parser->error, 0, "the block lacks its %s", labels[i]);
		fields[i] = label + strlen(labels[i]);
	}
	if (strtoul(fields[0], NULL, 16) != FELICA_NDEF_SERVICE)
		return 0;
	return nfcfe_dump_put_block(parser->dump, (uint16_t)strtoul(fields[1], NULL, 16), fields[2],
				    parser->error);
}

static int take_memory(struct parser *parser, int block, const char *value)
{
	struct nfcfe_dump *dump = parser->dump;

	if (!dump->family || (dump->family == NFCFE_FAMILY_TYPE5) != (block < 0))
		return nfcfe_invalid(parser->error, 0, "the device type has no such memory");
	if (dump->family == NFCFE_FAMILY_TYPE3)
		return take_lite_block(parser, block, value);
	if (block >= 0)
		return nfcfe_dump_put_block(dump, block, value, parser->error);
	return nfcfe_hex_parse(value, &dump->data, &dump->known, parser->error);
}

static int take_line(struct parser *parser, const char *key, char *value)
{
	bool has_pages = parser->dump->family == NFCFE_FAMILY_TYPE2;
	int block = index_of(key, has_pages ? "Page" : "Block", NFCFE_DUMP_MAX);
	int counter = index_of(key, "Counter", NFCFE_COUNTERS - 1);

	if (parser->dump->family == NFCFE_FAMILY_TYPE3 && *value == '|')
		return strncasecmp(key, "Block", strlen("Block")) ? 0 :
		       take_service_block(parser, value);
	if (!strcasecmp(key, "NTAG/Ultralight type"))
		parser->is_i2c = strcasestr(value, "I2C");
	if (block >= 0 || !strcasecmp(key, "Data Content"))
		return take_memory(parser, block, value);
	if (parser->dump->family == NFCFE_FAMILY_TICKET && !strcasecmp(key, "System OTP Block")) {
		parser->system_block = value;
		return 0;
	}
	if (counter >= 0)
		return take_number(parser, value, 0xffffff, &parser->dump->counters[counter]);
	if (!strcasecmp(key, "Device type"))
		return take_device_type(parser, value);
	if (!strcasecmp(key, "UID"))
		return take_uid(parser, value);
	if (!strcasecmp(key, "Version"))
		return take_number(parser, value, INT_MAX, &parser->version);
	if (!strcasecmp(key, "Pages total"))
		return take_number(parser, value, NFCFE_DUMP_MAX / PAGE_LEN, &parser->pages_total);
	if (!strcasecmp(key, "Pages read") || !strcasecmp(key, "Blocks read"))
		return take_number(parser, value, NFCFE_DUMP_MAX / PAGE_LEN, &parser->pages_read);
	if (!strcasecmp(key, "Block Count"))
		return take_number(parser, value, NFCFE_FLIPPER_LABEL_MAX, &parser->block_count);
	return take_hex_field(parser, key, value);
}

static int split_line(struct parser *parser, char *line)
{
	char *colon = strchr(line, ':'), *end = colon;

	/* A FeliCa's file draws its directory as a tree. */
	if (!colon && parser->dump->family == NFCFE_FAMILY_TYPE3 && strchr("|+-", *line))
		return 0;
	if (!colon)
		return nfcfe_invalid(parser->error, 0, "not of the form 'Name: value'");
	while (end > line && end[-1] == ' ')
		end--;
	*end = '\0';
	return take_line(parser, line, colon + 1 + strspn(colon + 1, " "));
}

static bool is_mapped(const struct parser *parser, unsigned int sector, bool is_b)
{
	return parser->key_maps[is_b][KEY_MAP_LEN - 1 - sector / 8] & BIT(sector % 8);
}

/*
 * The Flipper's first Classic format holds zeros for a key that its key maps do not list, and for
 * the blocks that could not be read without that key.
 */
static void forget_unmapped(struct parser *parser, unsigned int sector)
{
	size_t trailer = (size_t)nfcfe_classic_trailer(sector) * NFCFE_CLASSIC_BLOCK;
	bool has_a = is_mapped(parser, sector, false), has_b = is_mapped(parser, sector, true);
	struct nfcfe_dump *dump = parser->dump;

	if (!has_a)
		nfcfe_dump_forget(dump, trailer, NFCFE_KEY_LEN);
	if (!has_b)
		nfcfe_dump_forget(dump, trailer + NFCFE_CLASSIC_KEY_B, NFCFE_KEY_LEN);
	if (has_a || has_b)
		return;
	for (size_t at = (size_t)nfcfe_classic_first(sector) * NFCFE_CLASSIC_BLOCK;
	     at <= trailer && at < dump->data.len; at += NFCFE_CLASSIC_BLOCK)
		if (nfcfe_all_are(dump->data.data + at, NFCFE_CLASSIC_BLOCK, 0))
			nfcfe_dump_forget(dump, at, NFCFE_CLASSIC_BLOCK);
}

/* Gives the pages the tag's own numbers. A file that has those already is left as it is. */
static int renumber_i2c(struct nfcfe_dump *dump, struct nfcfe_error *error)
{
	const struct nfcfe_flipper_i2c *layout;
	size_t first, second, size;
	int ret;

	for (unsigned int i = 0; (layout = nfcfe_flipper_i2c(i)); i++)
		if (dump->data.len == (size_t)layout->flipper_pages * PAGE_LEN)
			break;
	if (!layout)
		return 0;

	first = (size_t)layout->first_part * PAGE_LEN;
	second = (size_t)layout->second_part * PAGE_LEN;
	size = (size_t)layout->pages * PAGE_LEN;
	nfcfe_dump_remove(dump, first, dump->data.len - first - second);
	ret = nfcfe_dump_grow(dump, size, error);
	if (ret)
		return ret;
	memmove(dump->data.data + size - second, dump->data.data + first, second);
	memmove(dump->known.data + size - second, dump->known.data + first, second);
	nfcfe_dump_forget(dump, first, size - first - second);
	return 0;
}

static int finish(struct parser *parser)
{
	struct nfcfe_dump *dump = parser->dump;
	size_t total = (size_t)parser->pages_total * PAGE_LEN;

	/* Version 2 has the low byte first. */
	if (parser->version < 3)
		nfcfe_reverse(parser->atqa, sizeof(parser->atqa));
	dump->atqa = nfcfe_get_be(parser->atqa, sizeof(parser->atqa));

	switch (dump->family) {
	case NFCFE_FAMILY_CLASSIC:
		for (unsigned int sector = 0; sector < NFCFE_CLASSIC_SECTORS; sector++)
			forget_unmapped(parser, sector);
		return 0;
	case NFCFE_FAMILY_TYPE2:
		if (total && total != dump->data.len)
			return nfcfe_invalid(parser->error, 0, "has %zu pages, but says %d",
					     dump->data.len / PAGE_LEN, parser->pages_total);
		nfcfe_dump_forget(dump, (size_t)parser->pages_read * PAGE_LEN, NFCFE_DUMP_MAX);
		return parser->is_i2c ? renumber_i2c(dump, parser->error) : 0;
	case NFCFE_FAMILY_TYPE3:
		if (!dump->data.len)
			return nfcfe_invalid(parser->error, 0,
					     "holds no blocks of a FeliCa's NDEF service, "
					     "and no other can be written");
		return 0;
	case NFCFE_FAMILY_TYPE5:
		nfcfe_reverse(dump->uid, dump->uid_len);
		dump->block_size = parser->block_size;
		if (dump->block_size > NFCFE_DUMP_BLOCK_MAX ||
		    dump->data.len != (size_t)parser->block_count * dump->block_size)
			return nfcfe_invalid(parser->error, 0,
					     "its Data Content does not fit its Block Count "
					     "and Block Size");
		return 0;
	case NFCFE_FAMILY_TICKET:
		nfcfe_reverse(dump->uid, dump->uid_len);
		if (!parser->system_block)
			return 0;
		return nfcfe_dump_put_block(dump, dump->data.len / NFCFE_TICKET_BLOCK,
					    parser->system_block, parser->error);
	default:
		return nfcfe_invalid(parser->error, 0, "has no device type");
	}
}

int nfcfe_flipper_parse(struct nfcfe_dump *dump, char *text, struct nfcfe_error *error)
{
	struct parser parser = { .dump = dump, .error = error, .pages_read = NFCFE_DUMP_MAX };
	struct nfcfe_lines lines = { .rest = text };
	char *line;

	dump->marks_gaps = true;
	memset(parser.key_maps, 0xff, sizeof(parser.key_maps));
	while ((line = nfcfe_next_line(&lines))) {
		int ret = split_line(&parser, line);

		if (ret) {
			error->line = lines.number;
			return ret;
		}
	}
	return finish(&parser);
}

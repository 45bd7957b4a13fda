// SPDX-License-Identifier: GPL-2.0-only
/* The fields of the system area (datasheet 3.3.1), to and from text. */
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "chip.h"

#define AT(address)	((address) - KM63Y1221_CONFIG_START)
#define MAP_BITS	27
#define LAST_BLOCK	59

enum kind { HEX, NUMBER, FLAG, NAMES, BLOCKS };

struct field {
	const char *name;
	uint8_t offset;
	uint8_t kind;		/* an enum kind */
	uint8_t extent;		/* how many bytes of HEX and BLOCKS; the mask of the others */
	uint8_t max;		/* of a NUMBER */
	const char *(*names)(unsigned int bit);
};

static const char *protocol_name(unsigned int bit)
{
	static const char *const names[] = { "f", "b", "a" };

	return bit < ARRAY_SIZE(names) ? names[bit] : NULL;
}

static const char *rf_event_name(unsigned int bit)
{
	return BIT(bit) <= KM63Y1221_EVENT_RF_WRITE ? chip_event_name(bit) : NULL;
}

static const struct field fields[] = {
	{ "idm", AT(0x3e2), HEX, 8 },
	{ "use-idm", AT(0x3ee), FLAG, 0x10 },
	{ "system-code", AT(0x3e0), HEX, 2 },
	{ "afi", AT(0x3ec), HEX, 1 },
	{ "rf", AT(0x3ee), FLAG, 0x20 },
	{ "protocols", AT(0x3ee), NAMES, 0x07, .names = protocol_name },
	{ "slow-rates", AT(0x3ee), FLAG, 0x08 },
	{ "pmm", AT(0x3ea), HEX, 2 },
	{ "fwi", AT(0x3ed), NUMBER, 0xf0, 14 },
	{ "wtx", AT(0x3ee), FLAG, 0x40 },
	{ "wtxm", AT(0x3ed), NUMBER, 0x0f, 15 },
	{ "qwt", AT(0x3fc), NUMBER, 0xe0, 4 },
	{ "awt", AT(0x3fc), NUMBER, 0x0e, 6 },
	{ "intwt", AT(0x3fd), NUMBER, 0xc0, 3 },
	{ "reswt", AT(0x3fd), NUMBER, 0x30, 3 },
	{ "events", AT(0x3fd), NAMES, 0x0f, .names = rf_event_name },
	{ "first-block", AT(0x3d5), NUMBER, 0xff, 63 },
	{ "last-block", AT(0x3d6), NUMBER, 0xff, 63 },
	{ "irqop0", AT(0x3fc), FLAG, 0x01 },
	{ "irqop1", AT(0x3fc), FLAG, 0x10 },
	{ "rf-read-only", AT(0x3f0), BLOCKS, 4 },
	{ "host-read-only", AT(0x3f4), BLOCKS, 4 },
	{ "protected", AT(0x3f8), BLOCKS, 4 },
	{ "acc", AT(0x3ee), FLAG, 0x80 },
	{ "address", AT(0x3ef), HEX, 1 },
	{ "hwcf", AT(0x3d7), HEX, 1 },
	{ "counters", AT(0x3d0), HEX, 5 },
	{ "cfen", AT(0x3d8), HEX, 4 },
	{ "mc", AT(0x3dc), HEX, 4 },
	{ "sl", AT(0x3fe), HEX, 1 },
	{ "bcc", AT(0x3ff), HEX, 1 },
};

void config_set_defaults(struct km63y1221_config *config)
{
	static const uint8_t from_3d5[] = { 0x00, 0x3f, 0x00 };
	static const uint8_t from_3e0[] = {
		0xaa, 0xff, 0x02, 0xfe, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0x00, 0x84, 0x2f, 0x54,
		0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x46, 0xa0,
	};

	memcpy(config->area + AT(0x3d5), from_3d5, sizeof(from_3d5));
	memcpy(config->area + AT(0x3e0), from_3e0, sizeof(from_3e0));
}

static const struct field *find_field(const char *name, size_t len)
{
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		if (strlen(fields[i].name) == len && !strncmp(fields[i].name, name, len))
			return &fields[i];
	return NULL;
}

static unsigned int get_bits(const struct km63y1221_config *config, const struct field *field)
{
	return (config->area[field->offset] & field->extent) >> (ffs(field->extent) - 1);
}

static unsigned int get_named(const struct km63y1221_config *config, const char *name)
{
	return get_bits(config, find_field(name, strlen(name)));
}

/* The first block that a bit of a BLOCKS field covers. Blocks 4 to 47 have one bit for four. */
static int first_block(int bit)
{
	if (bit < 4)
		return bit;
	return bit < 15 ? 4 * (bit - 3) : bit + 33;
}

static void add_blocks(struct nfcfe_buf *out, const uint8_t *bytes)
{
	uint32_t map;

	memcpy(&map, bytes, sizeof(map));
	map = le32toh(map) & (BIT(MAP_BITS) - 1);
	for (int bit = 0; bit < MAP_BITS; bit++) {
		int first = first_block(bit);

		if (!(map & BIT(bit)))
			continue;
		while (map & BIT(bit + 1))
			bit++;
		nfcfe_buf_printf(out, "%s%d", out->len ? "," : "", first);
		if (first_block(bit + 1) - 1 > first)
			nfcfe_buf_printf(out, "-%d", first_block(bit + 1) - 1);
	}
}

static void add_names(struct nfcfe_buf *out, const struct field *field, unsigned int bits)
{
	for (unsigned int bit = 0; field->names(bit); bit++)
		if (bits & BIT(bit))
			nfcfe_buf_printf(out, "%s%s", out->len ? "," : "", field->names(bit));
}

static void describe_field(struct json_object *to, const struct km63y1221_config *config,
			   const struct field *field)
{
	struct nfcfe_buf list = {};

	switch ((enum kind)field->kind) {
	case HEX:
		cli_put_hex(to, field->name, config->area + field->offset, field->extent);
		return;
	case NUMBER:
		cli_put_number(to, field->name, get_bits(config, field));
		return;
	case FLAG:
		cli_put_bool(to, field->name, get_bits(config, field));
		return;
	case NAMES:
		add_names(&list, field, get_bits(config, field));
		break;
	case BLOCKS:
		add_blocks(&list, config->area + field->offset);
		break;
	}
	cli_put_string(to, field->name, list.len ? nfcfe_buf_text(&list) : "none");
	nfcfe_buf_free(&list);
}

void config_describe(struct json_object *to, const struct km63y1221_config *config)
{
	unsigned int qwt = get_named(config, "qwt"), awt = get_named(config, "awt");

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		describe_field(to, config, &fields[i]);

	cli_put_hex_number(to, "uid", get_named(config, "use-idm") ?
			   nfcfe_get_be(config->area + AT(0x3e6), 4) : 0, 4);
	cli_put_number(to, "fwt_us", (4096LL << get_named(config, "fwi")) * 100 / 1356);
	cli_put_number(to, "qwt_us", 1024LL << 2 * (qwt > 4 ? 2 : qwt));
	cli_put_number(to, "awt_us", 1024LL << 2 * (awt > 6 ? 3 : awt));
	cli_put_number(to, "intwt_us", 6160LL << get_named(config, "intwt"));
	cli_put_number(to, "reswt_us", 24600LL << get_named(config, "reswt"));
}

/* The bits of a BLOCKS field for N or FIRST-LAST; 0 if that splits a group or is invalid. */
static uint32_t parse_blocks(char *range)
{
	int first = nfcfe_parse_decimal(strsep(&range, "-"), LAST_BLOCK);
	int last = range ? nfcfe_parse_decimal(range, LAST_BLOCK) : first;
	int low = -1, high = -1;

	for (int bit = 0; bit <= MAP_BITS; bit++) {
		if (first_block(bit) == first)
			low = bit;
		if (first_block(bit) == last + 1)
			high = bit;
	}
	return low >= 0 && high > low ? BIT(high) - BIT(low) : 0;
}

static bool parse_list(const struct field *field, const char *text, uint32_t *bits)
{
	char copy[200], *rest = copy, *item;

	*bits = 0;
	if (!strcmp(text, "none"))
		return true;
	if (snprintf(copy, sizeof(copy), "%s", text) >= (int)sizeof(copy))
		return false;
	while ((item = strsep(&rest, ","))) {
		int bit = field->names ? nfcfe_find_name(field->names, item) : -1;
		uint32_t more = field->names ? (bit < 0 ? 0 : BIT(bit)) : parse_blocks(item);

		if (!more)
			return false;
		*bits |= more;
	}
	return true;
}

static int assign_hex(struct km63y1221_config *config, const struct field *field, const char *text)
{
	struct nfcfe_buf bytes = {};
	int status = cli_hex(field->name, text, &bytes);

	if (!status && bytes.len != field->extent)
		status = cli_fail(CLI_USAGE, "%s takes %d hex digits", field->name, 2 * field->extent);
	if (!status)
		memcpy(config->area + field->offset, bytes.data, bytes.len);
	nfcfe_buf_free(&bytes);
	return status;
}

static int assign_blocks(struct km63y1221_config *config, const struct field *field,
			 const char *text)
{
	uint32_t map;

	if (!parse_list(field, text, &map))
		return cli_fail(CLI_USAGE,
				"%s takes none, or blocks such as 0,4-11,59; those from 4 to 47 go in fours",
				field->name);
	map = htole32(map);
	memcpy(config->area + field->offset, &map, sizeof(map));
	return CLI_OK;
}

static int parse_bits(const struct field *field, const char *text, uint32_t *value)
{
	struct nfcfe_buf names = {};
	int number;

	if (field->kind == FLAG) {
		*value = !strcmp(text, "yes");
		return *value || !strcmp(text, "no") ? CLI_OK :
		       cli_fail(CLI_USAGE, "%s takes yes or no", field->name);
	}
	if (field->kind == NUMBER) {
		number = nfcfe_parse_decimal(text, field->max);
		*value = number;
		return number >= 0 ? CLI_OK :
		       cli_fail(CLI_USAGE, "%s takes a number from 0 to %d", field->name, field->max);
	}
	if (parse_list(field, text, value))
		return CLI_OK;
	add_names(&names, field, field->extent);
	cli_fail(CLI_USAGE, "%s takes none, or some of %s", field->name, nfcfe_buf_text(&names));
	nfcfe_buf_free(&names);
	return CLI_USAGE;
}

int config_assign(struct km63y1221_config *config, const char *assignment)
{
	size_t len = strcspn(assignment, "=");
	const struct field *field = assignment[len] ? find_field(assignment, len) : NULL;
	const char *text = assignment + len + 1;
	uint32_t value;
	int status;

	/* What follows the = may be a password, so it is left out of the message. */
	if (!field)
		return cli_fail(CLI_USAGE, "'%.*s' is not SETTING=VALUE; man nfcfe-tag lists them",
				(int)len, assignment);
	if (field->kind == HEX)
		return assign_hex(config, field, text);
	if (field->kind == BLOCKS)
		return assign_blocks(config, field, text);

	status = parse_bits(field, text, &value);
	if (!status) {
		config->area[field->offset] &= ~field->extent;
		config->area[field->offset] |= value << (ffs(field->extent) - 1);
	}
	return status;
}

int config_assign_bcc(struct km63y1221_config *config, const char *value)
{
	bool is_xor = !strncmp(value, "xor:", 4);
	unsigned long from, result = ~0UL;
	uint8_t total = 0;
	char *end;

	if (!is_xor && strncmp(value, "sum:", 4) != 0)
		return assign_hex(config, find_field("bcc", 3), value);

	from = strtoul(value + 4, &end, 16);
	if (end[0] == ':' && end[1])
		result = strtoul(end + 1, &end, 16);
	if (*end || from < KM63Y1221_CONFIG_START || AT(from) > CONFIG_BCC || result > UINT8_MAX)
		return cli_fail(CLI_USAGE,
				"a rule for bcc is sum:FROM:RESULT or xor:FROM:RESULT in hex, with FROM in 3D0 to 3FF");

	for (size_t i = AT(from); i < CONFIG_BCC; i++)
		total = is_xor ? total ^ config->area[i] : total + config->area[i];
	config->area[CONFIG_BCC] = is_xor ? result ^ total : result - total;
	return CLI_OK;
}

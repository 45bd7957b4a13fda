// SPDX-License-Identifier: LGPL-2.1-or-later
/* The files that people keep keys in: lists, binary key files and Classic dumps. */
#include <string.h>

#include "classic.h"
#include "dump.h"
#include "keys.h"
#include "lib/text.h"

/* The length of a file with two keys for each sector, from a Mini to a 4K with hidden sectors. */
#define SECTOR_FILE_MIN	(5 * 2 * NFCFE_KEY_CLASSIC)
#define SECTOR_FILE_MAX	(48 * 2 * NFCFE_KEY_CLASSIC)

static bool is_classic(const struct nfcfe_dump *dump)
{
	return nfcfe_dump_sectors(dump) || nfcfe_dump_guess_family(dump) == NFCFE_FAMILY_CLASSIC;
}

int nfcfe_keys_add_dump(struct nfcfe_keys *keys, const struct nfcfe_dump *dump,
			struct nfcfe_error *error)
{
	int ret = 0;

	if (!is_classic(dump))
		return 0;
	for (unsigned int i = 0; !ret && i < 2 * NFCFE_CLASSIC_SECTORS; i++) {
		size_t at = nfcfe_classic_trailer(i / 2) * NFCFE_CLASSIC_BLOCK +
			    (i % 2 ? NFCFE_CLASSIC_KEY_B : 0);

		if (nfcfe_dump_knows(dump, at, NFCFE_KEY_CLASSIC))
			ret = nfcfe_keys_add_classic(keys, i / 2, i % 2, dump->data.data + at,
						     error);
	}
	return ret;
}

static int parse_dump(struct nfcfe_keys *keys, const uint8_t *data, size_t len,
		      struct nfcfe_error *error)
{
	struct nfcfe_dump dump;
	int ret = nfcfe_dump_parse(&dump, data, len, NULL, error);

	if (ret)
		return ret;
	if (is_classic(&dump))
		ret = nfcfe_keys_add_dump(keys, &dump, error);
	else
		ret = nfcfe_invalid(error, 0, "neither a list of keys nor a MIFARE Classic dump");
	nfcfe_dump_free(&dump);
	return ret;
}

/* Some dumps have a length that a key file could have too. */
static bool is_binary_dump(const uint8_t *data, size_t len)
{
	struct nfcfe_error error;
	struct nfcfe_dump dump;
	bool found = !nfcfe_dump_parse(&dump, data, len, "a.bin", &error) &&
		     (nfcfe_dump_sectors(&dump) ||
		      nfcfe_dump_guess_family(&dump) == NFCFE_FAMILY_TYPE2 ||
		      (len > SECTOR_FILE_MAX && is_classic(&dump)));

	nfcfe_dump_free(&dump);
	return found;
}

/*
 * Proxmark saves every key A and then every key B, hidden sectors included. MIFARE Classic Tool
 * saves any number of keys in no such order. A key's position only decides on which sector it is
 * tried first, so mistaking one format for the other does no harm.
 */
static int parse_binary(struct nfcfe_keys *keys, const uint8_t *data, size_t len,
			struct nfcfe_error *error)
{
	size_t count = len / NFCFE_KEY_CLASSIC, sectors = count / 2;
	bool by_sector = count % 2 == 0 && len <= SECTOR_FILE_MAX;
	int ret = 0;

	if (len % NFCFE_KEY_CLASSIC || is_binary_dump(data, len))
		return parse_dump(keys, data, len, error);

	for (size_t i = 0; !ret && i < count; i++)
		ret = nfcfe_keys_add_classic(keys, by_sector ? i % sectors : NFCFE_CLASSIC_SECTORS,
					     i >= sectors, data + i * NFCFE_KEY_CLASSIC, error);
	return ret;
}

/* What the lines of a list hold. */
struct census {
	size_t good;
	size_t bad;
	size_t classic;
	/* Indexed by key length: the list has several passwords, or several 3DES keys. */
	bool conflict[NFCFE_KEY_3DES + 1];
	struct nfcfe_error first_fault;
};

/* Returns the length of the key on a line, or an error. */
static int key_length(const char *line, struct nfcfe_error *error)
{
	struct nfcfe_keys one = {};
	int ret = nfcfe_keys_add_hex(&one, line, error) ?: nfcfe_keys_at(&one, 0)->len;

	nfcfe_keys_free(&one);
	return ret;
}

static int take_census(const struct nfcfe_buf *text, struct census *census)
{
	struct nfcfe_keys secrets = {};
	struct nfcfe_lines lines = {};
	struct nfcfe_buf copy = {};
	const char *line;
	int ret;

	nfcfe_buf_add(&copy, nfcfe_buf_text(text), text->len);
	lines.rest = (char *)copy.data;
	while ((line = nfcfe_next_line(&lines))) {
		struct nfcfe_error error = { .text = "out of memory" };
		int len = key_length(line, &error);

		if (len < 0 && !census->bad++) {
			census->first_fault = error;
			census->first_fault.line = lines.number;
		}
		census->good += len > 0;
		census->classic += len == NFCFE_KEY_CLASSIC;
		if (len > 0 && len != NFCFE_KEY_CLASSIC &&
		    nfcfe_keys_add_hex(&secrets, line, &error))
			census->conflict[len] = true;
	}
	ret = nfcfe_buf_status(&copy);
	nfcfe_keys_free(&secrets);
	nfcfe_buf_free(&copy);
	return ret;
}

/*
 * A list may hold only one password or 3DES key. If a list of mostly Classic keys has several, they
 * are taken for mistyped Classic keys: one that has lost two bytes looks like a password.
 */
static bool is_mistyped(const struct census *census, const char *line, struct nfcfe_error *fault)
{
	int len = key_length(line, fault);

	if (len > 0 && census->conflict[len] && 2 * census->classic > census->good)
		len = nfcfe_invalid(fault, 0, "%d bytes, but a Classic key has 6", len);
	return len == -EINVAL;
}

static int parse_lines(struct nfcfe_keys *keys, const struct nfcfe_buf *text,
		       const struct census *census, struct nfcfe_error *error)
{
	struct nfcfe_lines lines = { .rest = (char *)text->data };
	const char *line;

	if (!census->good && !census->bad)
		return nfcfe_invalid(error, 0, "holds no key");
	if (census->bad > census->good) {
		*error = census->first_fault;
		return -EINVAL;
	}
	while ((line = nfcfe_next_line(&lines))) {
		bool skip = keys->warn && is_mistyped(census, line, error);
		int ret = skip ? 0 : nfcfe_keys_add_hex(keys, line, error);

		error->line = lines.number;
		if (skip)
			keys->warn(keys->context, error);
		if (ret)
			return ret;
	}
	error->line = 0;
	return 0;
}

/* No list of keys parses as a Classic dump, whose lines all have 16 bytes. */
static bool is_dump(const char *text, const uint8_t *data, size_t len)
{
	struct nfcfe_error error;
	struct nfcfe_dump dump;
	bool found;

	if (nfcfe_dump_sniff(text) != NFCFE_DUMP_EML)
		return true;
	found = !nfcfe_dump_parse(&dump, data, len, NULL, &error) && dump.block_size &&
		is_classic(&dump);
	nfcfe_dump_free(&dump);
	return found;
}

static int refuse_control(const struct nfcfe_buf *text, const char *more, struct nfcfe_error *error)
{
	return nfcfe_invalid(error, nfcfe_text_last_line(text), "a control character%s", more);
}

/*
 * A binary key file passes for text if all its bytes are printable. It is recognized by having the
 * length of such a file, no newline, and no key in hex.
 */
static bool only_seems_text(const struct nfcfe_buf *text, const struct census *census, size_t len)
{
	return !census->good && len >= SECTOR_FILE_MIN && len % (2 * NFCFE_KEY_CLASSIC) == 0 &&
	       !strchr(nfcfe_buf_text(text), '\n');
}

int nfcfe_keys_parse(struct nfcfe_keys *keys, const uint8_t *data, size_t len,
		     struct nfcfe_error *error)
{
	struct census census = {};
	struct nfcfe_buf text = {};
	int ret = nfcfe_text_decode(data, len, &text);
	/* Default keys, all FF, hold no control character and so pass for text. */
	bool binary = ret == -EILSEQ || (!ret && nfcfe_text_is_garbled(&text));

	if (ret == -ENOMEM || take_census(&text, &census)) {
		ret = -ENOMEM;
	} else if (binary && census.good && strchr(nfcfe_buf_text(&text), '\n')) {
		ret = refuse_control(&text, "", error);
	} else if (binary) {
		ret = parse_binary(keys, data, len, error);
		if (ret == -EINVAL && nfcfe_keys_count(keys) < NFCFE_KEYS_MAX)
			refuse_control(&text,
				       ", and it is no binary Classic dump or key file either",
				       error);
	} else if (is_dump(nfcfe_buf_text(&text), data, len)) {
		ret = parse_dump(keys, data, len, error);
	} else if (only_seems_text(&text, &census, len)) {
		ret = parse_binary(keys, data, len, error);
	} else {
		ret = parse_lines(keys, &text, &census, error);
	}
	nfcfe_buf_free(&text);
	return ret;
}

int nfcfe_keys_load(struct nfcfe_keys *keys, const char *path, struct nfcfe_error *error)
{
	struct nfcfe_buf content = {};
	int ret = nfcfe_file_read(path, &content, error) ?:
		  nfcfe_keys_parse(keys, content.data, content.len, error);

	nfcfe_buf_free(&content);
	return ret;
}

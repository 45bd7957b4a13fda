// SPDX-License-Identifier: LGPL-2.1-or-later
/* Dumps in general, and the two formats that are bare memory. */
#include <string.h>

#include "classic.h"
#include "dump-formats.h"
#include "lib/text.h"

#define SECTOR_HEADING "+Sector:"

void nfcfe_dump_free(struct nfcfe_dump *dump)
{
	nfcfe_buf_free(&dump->data);
	nfcfe_buf_free(&dump->known);
	*dump = (struct nfcfe_dump){};
}

bool nfcfe_dump_knows(const struct nfcfe_dump *dump, size_t start, size_t len)
{
	return dump->known.data && start + len <= dump->known.len &&
	       nfcfe_all_are(dump->known.data + start, len, NFCFE_BYTE_KNOWN);
}

static const unsigned int sector_counts[] = { 5, 16, 18, 32, 40 };

static size_t classic_size(unsigned int sectors)
{
	return (size_t)nfcfe_classic_first(sectors) * NFCFE_CLASSIC_BLOCK;
}

unsigned int nfcfe_dump_sectors(const struct nfcfe_dump *dump)
{
	if ((dump->family && dump->family != NFCFE_FAMILY_CLASSIC) ||
	    (dump->block_size && dump->block_size != NFCFE_CLASSIC_BLOCK))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(sector_counts); i++)
		if (dump->data.len == classic_size(sector_counts[i]))
			return sector_counts[i];
	return 0;
}

int nfcfe_dump_grow(struct nfcfe_dump *dump, size_t len, struct nfcfe_error *error)
{
	if (len > NFCFE_DUMP_MAX)
		return nfcfe_invalid(error, 0, "more memory than the limit of 64 KiB");
	for (size_t i = dump->data.len; i < len; i++) {
		nfcfe_buf_byte(&dump->data, 0);
		nfcfe_buf_byte(&dump->known, NFCFE_BYTE_UNKNOWN);
	}
	return nfcfe_buf_status(&dump->data) ?: nfcfe_buf_status(&dump->known);
}

void nfcfe_dump_forget(struct nfcfe_dump *dump, size_t start, size_t len)
{
	for (size_t i = start; i < dump->data.len && i - start < len; i++) {
		dump->data.data[i] = 0;
		dump->known.data[i] = NFCFE_BYTE_UNKNOWN;
	}
}

static void remove_bytes(struct nfcfe_buf *buf, size_t start, size_t len)
{
	if (start >= buf->len)
		return;
	len = MIN(len, buf->len - start);
	buf->len -= len;
	memmove(buf->data + start, buf->data + start + len, buf->len - start + 1);
}

void nfcfe_dump_remove(struct nfcfe_dump *dump, size_t start, size_t len)
{
	remove_bytes(&dump->data, start, len);
	remove_bytes(&dump->known, start, len);
}

static int place_block(struct nfcfe_dump *dump, size_t block, const struct nfcfe_buf *bytes,
		       const struct nfcfe_buf *known, struct nfcfe_error *error)
{
	size_t start = block * bytes->len;
	int ret;

	if (!bytes->len || bytes->len > NFCFE_DUMP_BLOCK_MAX)
		return nfcfe_invalid(error, 0, "block %zu has %zu bytes, not 1 to %d", block,
				     bytes->len, NFCFE_DUMP_BLOCK_MAX);
	if (dump->block_size && bytes->len != dump->block_size)
		return nfcfe_invalid(error, 0, "block %zu has %zu bytes, not %u", block, bytes->len,
				     dump->block_size);
	ret = nfcfe_dump_grow(dump, start + bytes->len, error);
	if (ret)
		return ret;
	if (!nfcfe_all_are(dump->known.data + start, bytes->len, NFCFE_BYTE_UNKNOWN))
		return nfcfe_invalid(error, 0, "block %zu comes twice", block);

	dump->block_size = bytes->len;
	memcpy(dump->data.data + start, bytes->data, bytes->len);
	memcpy(dump->known.data + start, known->data, known->len);
	return 0;
}

int nfcfe_dump_put_block(struct nfcfe_dump *dump, size_t block, const char *hex,
			 struct nfcfe_error *error)
{
	struct nfcfe_buf bytes = {}, known = {};
	int ret = nfcfe_hex_parse(hex, &bytes, &known, error) ?:
		  place_block(dump, block, &bytes, &known, error);

	nfcfe_buf_free(&bytes);
	nfcfe_buf_free(&known);
	return ret;
}

int nfcfe_dump_field(const char *hex, uint8_t *bytes, size_t min, size_t max,
		     struct nfcfe_error *error)
{
	struct nfcfe_buf field = {};
	int ret = nfcfe_hex_parse(hex, &field, NULL, error);

	if (!ret && (field.len < min || field.len > max))
		ret = nfcfe_invalid(error, 0, "%zu bytes are the wrong length for this field",
				    field.len);
	if (!ret && field.len)
		memcpy(bytes, field.data, field.len);
	ret = ret ?: (int)field.len;
	nfcfe_buf_free(&field);
	return ret;
}

void nfcfe_dump_add_block(struct nfcfe_buf *out, const struct nfcfe_dump *dump, size_t block,
			  const char *separator, const char *unknown)
{
	for (size_t i = 0, at = block * dump->block_size; i < dump->block_size; i++, at++) {
		nfcfe_buf_add(out, separator, i ? strlen(separator) : 0);
		if (nfcfe_dump_knows(dump, at, 1))
			nfcfe_add_hex(out, dump->data.data + at, 1, "");
		else
			nfcfe_buf_add(out, unknown, strlen(unknown));
	}
}

/*
 * MIFARE Classic Tool heads each sector with "+Sector: N". One that it could not
 * read is left out, or has a line that starts with * in place of its blocks.
 */
static int start_sector(struct nfcfe_dump *dump, const char *number, size_t *block,
			struct nfcfe_error *error)
{
	int sector = nfcfe_parse_decimal(number + strspn(number, " "), NFCFE_CLASSIC_SECTORS - 1);

	if (sector < 0 || (dump->block_size && dump->block_size != NFCFE_CLASSIC_BLOCK))
		return nfcfe_invalid(error, 0, "not a sector of a MIFARE Classic");
	dump->family = NFCFE_FAMILY_CLASSIC;
	dump->block_size = NFCFE_CLASSIC_BLOCK;
	dump->open_ended = true;
	*block = nfcfe_classic_first(sector);
	return 0;
}

static int pad_to_a_classic(struct nfcfe_dump *dump, struct nfcfe_error *error)
{
	for (size_t i = 0; dump->data.len && i < ARRAY_SIZE(sector_counts); i++)
		if (dump->data.len <= classic_size(sector_counts[i]))
			return nfcfe_dump_grow(dump, classic_size(sector_counts[i]), error);
	return 0;
}

static int parse_eml(struct nfcfe_dump *dump, char *text, struct nfcfe_error *error)
{
	struct nfcfe_lines lines = { .rest = text };
	const char *line;
	size_t block = 0;

	while ((line = nfcfe_next_line(&lines))) {
		int ret = 0;

		if (!strncasecmp(line, SECTOR_HEADING, strlen(SECTOR_HEADING)))
			ret = start_sector(dump, line + strlen(SECTOR_HEADING), &block, error);
		else if (*line != '*' || !dump->open_ended)
			ret = nfcfe_dump_put_block(dump, block++, line, error);
		if (ret) {
			error->line = lines.number;
			return ret;
		}
	}
	/* Proxmark's .eml files have no marks, and hold zeros for what was not read. */
	dump->marks_gaps = dump->open_ended || !nfcfe_dump_knows(dump, 0, dump->data.len);
	return dump->open_ended ? pad_to_a_classic(dump, error) : 0;
}

static int parse_bin(struct nfcfe_dump *dump, const uint8_t *data, size_t len,
		     struct nfcfe_error *error)
{
	int ret = nfcfe_dump_grow(dump, len, error);

	if (!ret && len) {
		memcpy(dump->data.data, data, len);
		memset(dump->known.data, NFCFE_BYTE_KNOWN, len);
	}
	return ret;
}

static size_t leading_comments(const char *text)
{
	const char *next = text + strspn(text, " \n");

	while (*next == '#' || !strncmp(next, "//", 2)) {
		next = strchrnul(next, '\n');
		next += strspn(next, " \n");
	}
	return next - text;
}

enum nfcfe_dump_format nfcfe_dump_sniff(const char *text)
{
	text += leading_comments(text);
	if (*text == '{' || *text == '[')
		return NFCFE_DUMP_JSON;
	return strncasecmp(text, "Filetype", strlen("Filetype")) ? NFCFE_DUMP_EML :
								     NFCFE_DUMP_FLIPPER;
}

static int parse_text(struct nfcfe_dump *dump, char *text, struct nfcfe_error *error)
{
	/* JSON has no comments, so blank them. The newlines stay, to keep line numbers right. */
	for (size_t i = leading_comments(text); i--;)
		if (text[i] != '\n')
			text[i] = ' ';

	switch (nfcfe_dump_sniff(text)) {
	case NFCFE_DUMP_JSON:
		return nfcfe_proxmark_parse(dump, text, error);
	case NFCFE_DUMP_FLIPPER:
		return nfcfe_flipper_parse(dump, text, error);
	default:
		return parse_eml(dump, text, error);
	}
}

/* Does the text, as far as it goes, start as no card's memory would? */
static bool has_signature(const char *text)
{
	text += leading_comments(text);
	return nfcfe_dump_sniff(text) == NFCFE_DUMP_FLIPPER ||
	       !strncasecmp(text, SECTOR_HEADING, strlen(SECTOR_HEADING));
}

static int parse_any(struct nfcfe_dump *dump, const uint8_t *data, size_t len, int named,
		     struct nfcfe_error *error)
{
	struct nfcfe_buf text = {};
	int ret = nfcfe_text_decode(data, len, &text);
	bool binary = ret == -EILSEQ || (!ret && nfcfe_text_is_garbled(&text));

	if (binary &&
	    (named > NFCFE_DUMP_BIN || (named < 0 && has_signature(nfcfe_buf_text(&text)))))
		ret = nfcfe_invalid(error, nfcfe_text_last_line(&text),
				    "a control character; name a binary file .bin or .mfd");
	else if (binary)
		ret = parse_bin(dump, data, len, error);
	else if (!ret)
		ret = parse_text(dump, (char *)text.data, error);

	/* A label's memory may be all text, so a .bin file that fails as text is binary. */
	if (ret == -EINVAL && !binary && named == NFCFE_DUMP_BIN) {
		nfcfe_dump_free(dump);
		ret = parse_bin(dump, data, len, error);
	}
	nfcfe_buf_free(&text);
	return ret;
}

int nfcfe_dump_parse(struct nfcfe_dump *dump, const uint8_t *data, size_t len, const char *name,
		     struct nfcfe_error *error)
{
	int ret;

	*dump = (struct nfcfe_dump){};
	ret = parse_any(dump, data, len, name ? nfcfe_dump_format_of(name) : -EINVAL, error);
	if (!ret && !dump->data.len)
		ret = nfcfe_invalid(error, 0, "holds no blocks");
	if (ret)
		nfcfe_dump_free(dump);
	else if (!dump->family)
		nfcfe_proxmark_unwrap(dump);
	return ret;
}

static int load_file(struct nfcfe_dump *dump, const char *path, struct nfcfe_error *error)
{
	struct nfcfe_buf content = {};
	int ret;

	*dump = (struct nfcfe_dump){};
	ret = nfcfe_file_read(path, &content, error) ?:
	      nfcfe_dump_parse(dump, content.data, content.len, path, error);
	nfcfe_buf_free(&content);
	return ret;
}

/* The gaps file counts only if its bytes match the dump, since either may have been replaced. */
static void take_gaps(struct nfcfe_dump *dump, const char *path)
{
	struct nfcfe_dump marked = {};
	struct nfcfe_buf name = {};
	struct nfcfe_error error;

	nfcfe_buf_printf(&name, "%s" NFCFE_GAPS_SUFFIX, path);
	if (!load_file(&marked, nfcfe_buf_text(&name), &error) &&
	    marked.data.len == dump->data.len &&
	    !memcmp(marked.data.data, dump->data.data, dump->data.len)) {
		dump->marks_gaps = true;
		for (size_t i = 0; i < dump->data.len; i++)
			if (!nfcfe_dump_knows(&marked, i, 1))
				dump->known.data[i] = NFCFE_BYTE_DOUBTED;
	}
	nfcfe_dump_free(&marked);
	nfcfe_buf_free(&name);
}

int nfcfe_dump_load(struct nfcfe_dump *dump, const char *path, struct nfcfe_error *error)
{
	int ret = load_file(dump, path, error);

	if (!ret && !dump->block_size)
		take_gaps(dump, path);
	return ret;
}

int nfcfe_dump_encode(const struct nfcfe_dump *dump, enum nfcfe_dump_format format,
		      struct nfcfe_buf *out)
{
	if (format != NFCFE_DUMP_BIN && !dump->block_size)
		return -EOPNOTSUPP;

	switch (format) {
	case NFCFE_DUMP_JSON:
		return nfcfe_proxmark_encode(dump, out);
	case NFCFE_DUMP_FLIPPER:
		return nfcfe_flipper_encode(dump, out);
	case NFCFE_DUMP_EML:
		for (size_t block = 0; block < dump->data.len / dump->block_size; block++) {
			nfcfe_dump_add_block(out, dump, block, "", "--");
			nfcfe_buf_byte(out, '\n');
		}
		break;
	case NFCFE_DUMP_BIN:
		nfcfe_buf_add(out, dump->data.data, dump->data.len);
		break;
	}
	return nfcfe_buf_status(out);
}

const char *nfcfe_dump_format_name(unsigned int format)
{
	static const char *const names[] = {
		[NFCFE_DUMP_BIN] = "bin",
		[NFCFE_DUMP_EML] = "eml",
		[NFCFE_DUMP_JSON] = "json",
		[NFCFE_DUMP_FLIPPER] = "nfc",
	};

	return format < ARRAY_SIZE(names) ? names[format] : NULL;
}

int nfcfe_dump_format_of(const char *name)
{
	const char *dot = strrchr(name, '.');

	if (!dot)
		return -EINVAL;
	if (!strcasecmp(dot, ".mfd"))
		return NFCFE_DUMP_BIN;
	return nfcfe_find_name(nfcfe_dump_format_name, dot + 1);
}

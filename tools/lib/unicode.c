// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "text.h"

#define UNICODE_MAX	0x10ffff
#define BYTE_ORDER_MARK	0xfeff
#define DOS_END_OF_FILE	0x1a

static bool is_surrogate(uint32_t c)
{
	return c >= 0xd800 && c <= 0xdfff;
}

uint32_t nfcfe_utf8_next(const uint8_t **text, const uint8_t *end)
{
	static const uint32_t least[] = { 0, 0x80, 0x800, 0x10000 };
	const uint8_t *next = ++*text;
	uint32_t c = next[-1];
	int more;

	if (c < 0x80)
		return c;
	if (c < 0xc0 || c >= 0xf8)
		return NFCFE_REPLACEMENT;

	more = 1 + (c >= 0xe0) + (c >= 0xf0);
	c &= 0x3f >> more;
	for (int i = 0; i < more; i++) {
		if (next == end || (*next & 0xc0) != 0x80)
			return NFCFE_REPLACEMENT;
		c = c << 6 | (*next++ & 0x3f);
	}
	if (c < least[more] || c > UNICODE_MAX || is_surrogate(c))
		return NFCFE_REPLACEMENT;

	*text = next;
	return c;
}

bool nfcfe_utf8_valid(const void *text, size_t len)
{
	const uint8_t *next = text;

	for (size_t at = 0; at < len; at = next - (const uint8_t *)text) {
		const uint8_t *start = next;

		if (nfcfe_utf8_next(&next, start + len - at) == NFCFE_REPLACEMENT &&
		    next == start + 1)
			return false;
	}
	return true;
}

void nfcfe_add_char(struct nfcfe_buf *out, uint32_t c)
{
	static const uint8_t lead[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	int more;

	if (c > UNICODE_MAX || is_surrogate(c))
		c = NFCFE_REPLACEMENT;

	more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
	nfcfe_buf_byte(out, lead[more] | c >> 6 * more);
	while (more--)
		nfcfe_buf_byte(out, 0x80 | (c >> 6 * more & 0x3f));
}

static void add_each(struct nfcfe_buf *out, const uint8_t *text, size_t len,
		     void (*add)(struct nfcfe_buf *out, uint32_t c))
{
	if (!len)
		return;
	for (const uint8_t *end = text + len; text < end;)
		add(out, nfcfe_utf8_next(&text, end));
}

void nfcfe_add_utf8(struct nfcfe_buf *out, const void *text, size_t len)
{
	add_each(out, text, len, nfcfe_add_char);
}

static uint32_t get_unit(const uint8_t *text, size_t width, bool big_endian)
{
	uint32_t unit = 0;

	for (size_t i = 0; i < width; i++)
		unit = unit << 8 | text[big_endian ? i : width - 1 - i];
	return unit;
}

static void add_wide(struct nfcfe_buf *out, const uint8_t *text, size_t len, size_t width,
		     bool big_endian)
{
	for (size_t at = 0; at + width <= len; at += width) {
		uint32_t c = get_unit(text + at, width, big_endian);
		uint32_t low = 0;

		if (at + 2 * width <= len)
			low = get_unit(text + at + width, width, big_endian);
		if (c >> 10 == 0xd800 >> 10 && low >> 10 == 0xdc00 >> 10) {
			c = 0x10000 + ((c & 0x3ff) << 10 | (low & 0x3ff));
			at += width;
		}
		nfcfe_add_char(out, c);
	}
	if (len % width)
		nfcfe_add_char(out, NFCFE_REPLACEMENT);
}

void nfcfe_add_utf16(struct nfcfe_buf *out, const uint8_t *text, size_t len, bool big_endian)
{
	add_wide(out, text, len, 2, big_endian);
}

bool nfcfe_is_control(uint32_t c)
{
	return c < 0x20 || (c >= 0x7f && c <= 0x9f) || c == 0x061c || c == 0x200e ||
	       c == 0x200f || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

static void add_escaped_char(struct nfcfe_buf *out, uint32_t c)
{
	if (c == '\n')
		nfcfe_buf_printf(out, "\\n");
	else if (!nfcfe_is_control(c))
		nfcfe_add_char(out, c);
	else if (c < 0x80)
		nfcfe_buf_printf(out, "\\x%02x", c);
	else
		nfcfe_buf_printf(out, "\\u%04x", c);
}

void nfcfe_add_escaped(struct nfcfe_buf *out, const void *text, size_t len)
{
	add_each(out, text, len, add_escaped_char);
}

/*
 * Each of our formats starts with an ASCII character, so the first code unit shows the encoding
 * even where there is no byte-order mark.
 */
static void add_any_encoding(struct nfcfe_buf *out, const uint8_t *data, size_t len)
{
	for (size_t width = 4; width > 1; width /= 2) {
		for (int big_endian = 0; len >= width && big_endian < 2; big_endian++) {
			uint32_t first = get_unit(data, width, big_endian);

			if (first == BYTE_ORDER_MARK || first < 0x80) {
				add_wide(out, data, len, width, big_endian);
				return;
			}
		}
	}
	nfcfe_add_utf8(out, data, len);
}

static bool is_invisible(uint32_t c)
{
	return c == BYTE_ORDER_MARK || c == 0x200b;
}

static bool is_wide_space(uint32_t c)
{
	return c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f || c == 0x3000;
}

static int add_plain(struct nfcfe_buf *text, const uint8_t *next, const uint8_t *end)
{
	while (next < end) {
		uint32_t c = nfcfe_utf8_next(&next, end);

		if (is_invisible(c) || (c == DOS_END_OF_FILE && next == end))
			continue;
		if (c == '\r') {
			/* A CRLF that was converted once more is CR CR LF. */
			if (next[0] == '\n' || (next[0] == '\r' && next[1] == '\n'))
				continue;
			c = '\n';
		}
		if (c == '\t' || c == '\f' || is_wide_space(c))
			c = ' ';
		if (c < ' ' && c != '\n')
			return -EILSEQ;
		nfcfe_add_char(text, c);
	}
	return 0;
}

int nfcfe_text_decode(const uint8_t *data, size_t len, struct nfcfe_buf *text)
{
	struct nfcfe_buf utf8 = {};
	int ret;

	nfcfe_buf_add(text, "", 0);
	nfcfe_buf_add(&utf8, "", 0);
	add_any_encoding(&utf8, data, len);
	ret = nfcfe_buf_status(&utf8) ?: add_plain(text, utf8.data, utf8.data + utf8.len);
	nfcfe_buf_free(&utf8);
	return ret ?: nfcfe_buf_status(text);
}

/* A comment in an old code page spoils a few characters; binary spoils most. */
bool nfcfe_text_is_garbled(const struct nfcfe_buf *text)
{
	size_t bad = 0, all = 0;

	for (const uint8_t *next = text->data; next < text->data + text->len; all++) {
		uint32_t c = nfcfe_utf8_next(&next, text->data + text->len);

		bad += c >= NFCFE_REPLACEMENT && c <= 0xffff;
	}
	return 3 * bad > all && (text->data[0] >= 0x80 || !strchr(nfcfe_buf_text(text), '#'));
}

unsigned int nfcfe_text_last_line(const struct nfcfe_buf *text)
{
	unsigned int line = 1;

	for (size_t i = 0; i < text->len; i++)
		line += text->data[i] == '\n';
	return line;
}

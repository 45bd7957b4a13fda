// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "text.h"

static const char digits[] = "0123456789ABCDEFabcdef";

static void cut_comment(char *line)
{
	char *slashes = strstr(line, "//");

	if (slashes)
		*slashes = '\0';
	*strchrnul(line, '#') = '\0';
}

char *nfcfe_next_line(struct nfcfe_lines *lines)
{
	while (lines->rest) {
		char *line = strsep(&lines->rest, "\n");
		size_t len;

		lines->number++;
		cut_comment(line);
		line += strspn(line, " ");
		len = strlen(line);
		while (len && line[len - 1] == ' ')
			line[--len] = '\0';
		if (len)
			return line;
	}
	return NULL;
}

static uint8_t digit_value(char digit)
{
	return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

static void add_byte(struct nfcfe_buf *bytes, struct nfcfe_buf *known, uint8_t byte, bool is_known)
{
	nfcfe_buf_byte(bytes, byte);
	if (known)
		nfcfe_buf_byte(known, is_known);
}

static bool has_prefix(const char *text)
{
	return (text[0] == '0' || text[0] == '\\') && (text[1] == 'x' || text[1] == 'X');
}

/* Returns how many characters it took, or 0 if the digits do not make whole bytes. */
static size_t take_group(const char *text, struct nfcfe_buf *bytes, struct nfcfe_buf *known)
{
	size_t prefix = has_prefix(text) ? 2 : 0;
	size_t count = strspn(text + prefix, digits);

	text += prefix;
	/* In 0x010x02 the third digit starts the next prefix. */
	if (prefix && count > 1 && has_prefix(text + count - 1))
		count--;
	/* 0x5 is one byte, as in C. Without the prefix, a lone digit is more likely a slip. */
	if (prefix && count == 1) {
		add_byte(bytes, known, digit_value(*text), true);
		return prefix + count;
	}
	if (!count || count % 2)
		return 0;

	for (size_t i = 0; i < count; i += 2)
		add_byte(bytes, known, digit_value(text[i]) << 4 | digit_value(text[i + 1]), true);
	return prefix + count;
}

int nfcfe_hex_parse(const char *text, struct nfcfe_buf *bytes, struct nfcfe_buf *known,
		    struct nfcfe_error *error)
{
	for (size_t at = 0, taken; text[at]; at += taken) {
		const char *next = text + at;

		if (known && (next[0] == '?' || next[0] == '-') && next[1] == next[0]) {
			add_byte(bytes, known, 0, false);
			taken = 2;
		} else if (strchr(" \t\r\n:,-\"'", *next)) {
			taken = 1;
		} else if (!strchr(digits, *next) && !has_prefix(next)) {
			return nfcfe_invalid(error, 0, "character %zu is not a hex digit", at + 1);
		} else {
			taken = take_group(next, bytes, known);
		}
		if (!taken)
			return nfcfe_invalid(error, 0,
					     "the hex from character %zu on is not whole bytes; "
					     "each needs two digits",
					     at + 1);
	}
	return nfcfe_buf_status(bytes) ?: known ? nfcfe_buf_status(known) : 0;
}

int nfcfe_hex_parse_lines(char *text, struct nfcfe_buf *bytes, struct nfcfe_error *error)
{
	struct nfcfe_lines lines = { .rest = text };
	const char *line;

	while ((line = nfcfe_next_line(&lines))) {
		int ret = nfcfe_hex_parse(line, bytes, NULL, error);

		if (ret) {
			error->line = lines.number;
			return ret;
		}
	}
	return 0;
}

void nfcfe_add_hex(struct nfcfe_buf *out, const uint8_t *bytes, size_t len,
		   const char *separator)
{
	for (size_t i = 0; i < len; i++) {
		if (i)
			nfcfe_buf_add(out, separator, strlen(separator));
		nfcfe_buf_byte(out, digits[bytes[i] >> 4]);
		nfcfe_buf_byte(out, digits[bytes[i] & 0xf]);
	}
}

int nfcfe_parse_decimal(const char *text, int max)
{
	int64_t value = 0;

	if (!*text)
		return -EINVAL;
	for (; *text; text++) {
		value = value * 10 + *text - '0';
		if (*text < '0' || *text > '9' || value > max)
			return -EINVAL;
	}
	return (int)value;
}

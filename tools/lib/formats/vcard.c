// SPDX-License-Identifier: LGPL-2.1-or-later
/* vCards: RFC 2426 is written, and version 2.1 is read too, as Android's contacts export it. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "vcard.h"

#define LINE_MAX_LEN	75
#define PARTS_MAX	8

static void add_escaped(struct nfcfe_buf *out, const char *text, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		if (strchr("\\,;\n", text[i]))
			nfcfe_buf_byte(out, '\\');
		nfcfe_buf_byte(out, text[i] == '\n' ? 'n' : text[i]);
	}
}

/* Appends @line and frees it. A long line is folded, but never inside a character. */
static int add_line(struct nfcfe_vcard *card, struct nfcfe_buf *line)
{
	size_t column = 0;

	for (const uint8_t *next = line->data; next < line->data + line->len;) {
		const uint8_t *start = next;

		nfcfe_utf8_next(&next, line->data + line->len);
		if (column + (next - start) > LINE_MAX_LEN) {
			nfcfe_buf_printf(&card->text, "\r\n ");
			column = 1;
		}
		nfcfe_buf_add(&card->text, start, next - start);
		column += next - start;
	}
	nfcfe_buf_printf(&card->text, "\r\n");
	card->text.failed |= line->failed;
	nfcfe_buf_free(line);
	return nfcfe_buf_status(&card->text);
}

static int check_value(const char *value, struct nfcfe_error *error)
{
	if (!value[strspn(value, " ")])
		return nfcfe_invalid(error, 0, "it is empty");
	if (!nfcfe_utf8_valid(value, strlen(value)))
		return nfcfe_invalid(error, 0, "the text is not UTF-8");
	for (; *value; value++)
		if ((uint8_t)*value < ' ' && *value != '\n')
			return nfcfe_invalid(error, 0, "a contact cannot hold control characters");
	return 0;
}

int nfcfe_vcard_add(struct nfcfe_vcard *card, const char *property, const char *value,
		    struct nfcfe_error *error)
{
	struct nfcfe_buf line = {};
	int ret = check_value(value, error);

	if (ret)
		return ret;
	nfcfe_buf_printf(&line, "%s:", property);
	add_escaped(&line, value, strlen(value));
	return add_line(card, &line);
}

int nfcfe_vcard_begin(struct nfcfe_vcard *card, const char *name, struct nfcfe_error *error)
{
	/* vCard 3.0 demands N besides FN. The last word of @name is taken for the family name. */
	const char *space = strrchr(name, ' '), *family = space ? space + 1 : name + strlen(name);
	struct nfcfe_buf line = {};
	int ret = check_value(name, error);

	if (ret)
		return ret;
	nfcfe_buf_printf(&card->text, "BEGIN:VCARD\r\nVERSION:3.0\r\n");
	nfcfe_buf_printf(&line, "N:");
	add_escaped(&line, family, strlen(family));
	nfcfe_buf_byte(&line, ';');
	add_escaped(&line, name, (space ?: family) - name);
	nfcfe_buf_printf(&line, ";;;");
	return add_line(card, &line) ?: nfcfe_vcard_add(card, "FN", name, error);
}

int nfcfe_add_vcard(struct nfcfe_message *message, struct nfcfe_vcard *card,
		    struct nfcfe_error *error)
{
	nfcfe_buf_printf(&card->text, "END:VCARD\r\n");
	return nfcfe_add_built(message, NFCFE_TNF_MIME, "text/vcard", &card->text, error);
}

static bool has_parameter(const char *line, const char *word)
{
	const char *found = strcasestr(line, word);

	return found && found < strchrnul(line, ':');
}

/* Takes the next line from *@text, joined with those that go on with it. */
static void take_line(const char **text, struct nfcfe_buf *line)
{
	bool quoted = false, goes_on;

	do {
		size_t len = strcspn(*text, "\r\n");
		bool is_first = !line->len;

		nfcfe_buf_add(line, *text, len);
		*text += len;
		*text += **text == '\r';
		*text += **text == '\n';
		quoted |= is_first && has_parameter(nfcfe_buf_text(line), "QUOTED-PRINTABLE");

		/* Quoted-printable text goes on after a line that ends with an equals sign. */
		goes_on = quoted && len && line->len && line->data[line->len - 1] == '=';
		if (goes_on) {
			line->data[--line->len] = '\0';
		} else if (**text == ' ' || **text == '\t') {
			goes_on = true;
			++*text;
		}
	} while (goes_on);
}

static void decode_quoted(char *value)
{
	char *out = value;

	for (; *value; value++) {
		if (*value == '=' && isxdigit((uint8_t)value[1]) && isxdigit((uint8_t)value[2])) {
			*out++ = (char)strtol((char[]){ value[1], value[2], 0 }, NULL, 16);
			value += 2;
		} else {
			*out++ = *value;
		}
	}
	*out = '\0';
}

/* Undoes the escapes in place, and with @most above 1 cuts it at semicolons. */
static size_t split(char *value, char **parts, size_t most)
{
	size_t count = 1;
	char *out = value;

	parts[0] = out;
	for (; *value; value++) {
		if (*value == '\\' && value[1] && strchr("\\,;:nN", value[1])) {
			value++;
			*out++ = *value == 'n' || *value == 'N' ? '\n' : *value;
		} else if (*value == ';' && count < most) {
			*out++ = '\0';
			parts[count++] = out;
		} else {
			*out++ = *value;
		}
	}
	*out = '\0';
	return count;
}

static void add_part(struct nfcfe_buf *out, const char *separator, const char *part)
{
	size_t len = strlen(part);

	if (len && out->len)
		nfcfe_buf_printf(out, "%s", separator);
	/* What is not UTF-8 comes from an old phone, which wrote Latin-1. */
	if (nfcfe_utf8_valid(part, len))
		nfcfe_buf_add(out, part, len);
	else
		for (size_t i = 0; i < len; i++)
			nfcfe_add_char(out, (uint8_t)part[i]);
}

static void add_value(struct nfcfe_buf *out, const char *property, char *value)
{
	/* N holds the family name, the given one, further ones, prefixes and suffixes. */
	static const size_t spoken[PARTS_MAX] = { 3, 1, 2, 0, 4, 5, 6, 7 };
	bool is_name = !strcmp(property, "N");
	bool has_parts = is_name || !strcmp(property, "ADR") || !strcmp(property, "ORG");
	char *parts[PARTS_MAX];
	size_t count = split(value, parts, has_parts ? PARTS_MAX : 1);

	for (size_t i = 0; i < PARTS_MAX; i++) {
		size_t part = is_name ? spoken[i] : i;

		if (part < count)
			add_part(out, is_name ? " " : ", ", parts[part]);
	}
}

/* "GROUP.PROPERTY;PARAMETERS:VALUE". Returns the property, or NULL if the line has none. */
static const char *parse_line(char *line, struct nfcfe_buf *out)
{
	bool is_quoted = has_parameter(line, "QUOTED-PRINTABLE"), in_quotes = false;
	char *value = line, *property;

	for (; *value && (*value != ':' || in_quotes); value++)
		in_quotes ^= *value == '"';
	if (!*value)
		return NULL;
	*value++ = '\0';

	*strchrnul(line, ';') = '\0';
	property = strrchr(line, '.') ? strrchr(line, '.') + 1 : line;
	for (char *c = property; *c; c++)
		*c = (char)toupper((uint8_t)*c);
	if (is_quoted)
		decode_quoted(value);
	add_value(out, property, value);
	return property;
}

static bool is_vcard(const struct nfcfe_record *record)
{
	return nfcfe_record_is(record, NFCFE_TNF_MIME, "text/vcard") ||
	       nfcfe_record_is(record, NFCFE_TNF_MIME, "text/x-vcard") ||
	       nfcfe_record_is(record, NFCFE_TNF_MIME, "text/directory");
}

bool nfcfe_record_vcard(const struct nfcfe_record *record,
			void (*take)(void *context, const char *property, const char *value),
			void *context)
{
	const char *text = nfcfe_buf_text(&record->payload);
	bool ended = false;

	/* A file from Windows may start with a byte-order mark. */
	text += strspn(text, "\xef\xbb\xbf \r\n");
	if (!is_vcard(record) || strncasecmp(text, "BEGIN:VCARD", strlen("BEGIN:VCARD")) != 0)
		return false;

	while (*text && !ended) {
		struct nfcfe_buf line = {}, value = {};
		const char *property;

		take_line(&text, &line);
		property = line.len ? parse_line((char *)line.data, &value) : NULL;
		ended = property && !strcmp(property, "END");
		if (property && value.len)
			take(context, property, nfcfe_buf_text(&value));
		nfcfe_buf_free(&value);
		nfcfe_buf_free(&line);
	}
	return true;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Results are built once, as JSON, and shown as that or as text. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"

#define BAR_WIDTH	40
#define RANGES_SHOWN	60

static struct json_object *made(struct json_object *value)
{
	if (!value)
		exit(cli_fail(CLI_FAILED, "out of memory"));
	return value;
}

static const char *text_of(const struct nfcfe_buf *buf)
{
	if (buf->failed)
		made(NULL);
	return nfcfe_buf_text(buf);
}

struct json_object *cli_object(void)
{
	return made(json_object_new_object());
}

struct json_object *cli_array(void)
{
	return made(json_object_new_array());
}

struct json_object *cli_put(struct json_object *to, const char *key, struct json_object *value)
{
	made(value);
	if (key ? json_object_object_add(to, key, value) : json_object_array_add(to, value))
		made(NULL);
	return value;
}

static void put_and_free(struct json_object *to, const char *key, struct nfcfe_buf *text)
{
	cli_put(to, key, json_object_new_string_len(text_of(text), (int)text->len));
	nfcfe_buf_free(text);
}

void cli_put_bytes_as_text(struct json_object *to, const char *key, const void *text, size_t len)
{
	struct nfcfe_buf valid = {};

	nfcfe_add_utf8(&valid, text, len);
	put_and_free(to, key, &valid);
}

void cli_put_string(struct json_object *to, const char *key, const char *text)
{
	cli_put_bytes_as_text(to, key, text, strlen(text));
}

void cli_put_hex(struct json_object *to, const char *key, const uint8_t *bytes, size_t len)
{
	struct nfcfe_buf hex = {};

	nfcfe_add_hex(&hex, bytes, len, "");
	put_and_free(to, key, &hex);
}

void cli_put_hex_number(struct json_object *to, const char *key, uint32_t value, size_t len)
{
	uint8_t bytes[sizeof(value)];

	nfcfe_put_be(bytes, len, value);
	cli_put_hex(to, key, bytes, len);
}

void cli_put_number(struct json_object *to, const char *key, int64_t value)
{
	cli_put(to, key, json_object_new_int64(value));
}

void cli_put_bool(struct json_object *to, const char *key, bool value)
{
	cli_put(to, key, json_object_new_boolean(value));
}

static void add_scalar(struct nfcfe_buf *out, struct json_object *value)
{
	const char *text = json_object_get_string(value);

	if (json_object_is_type(value, json_type_boolean))
		text = json_object_get_boolean(value) ? "yes" : "no";
	if (text)
		nfcfe_add_escaped(out, text,
				  (size_t)json_object_get_string_len(value) ?: strlen(text));
}

void cli_add_field(struct nfcfe_buf *out, struct json_object *object, const char *key)
{
	struct json_object *value = json_object_object_get(object, key);

	if (!json_object_is_type(value, json_type_array)) {
		add_scalar(out, value);
		return;
	}
	for (size_t i = 0; i < json_object_array_length(value); i++) {
		nfcfe_buf_add(out, " ", !!i);
		add_scalar(out, json_object_array_get_idx(value, i));
	}
}

static int number_at(struct json_object *numbers, size_t index)
{
	return json_object_get_int(json_object_array_get_idx(numbers, index));
}

void cli_add_ranges(struct nfcfe_buf *out, struct json_object *numbers)
{
	size_t count = json_object_array_length(numbers), start = out->len;

	for (size_t first = 0, last = 0; first < count; first = ++last) {
		if (out->len - start > RANGES_SHOWN) {
			nfcfe_buf_printf(out, " and more");
			break;
		}
		while (last + 1 < count &&
		       number_at(numbers, last + 1) == number_at(numbers, last) + 1)
			last++;
		nfcfe_buf_printf(out, "%s%d", first ? ", " : "", number_at(numbers, first));
		if (last > first)
			nfcfe_buf_printf(out, "-%d", number_at(numbers, last));
	}
}

static void print_and_free(struct nfcfe_buf *line)
{
	puts(text_of(line));
	nfcfe_buf_free(line);
}

void cli_print_row(struct json_object *object, const char *const *keys)
{
	struct nfcfe_buf line = {};

	for (; *keys; keys++) {
		struct nfcfe_buf field = {};

		cli_add_field(&field, object, *keys);
		if (field.len)
			nfcfe_buf_printf(&line, "%s%s", line.len ? "  " : "", text_of(&field));
		nfcfe_buf_free(&field);
	}
	print_and_free(&line);
}

/*
 * json-c escapes only ASCII's control characters, so Unicode's others are
 * escaped here. They can occur only inside strings, where \u is valid.
 */
void cli_print_json(struct json_object *object)
{
	const uint8_t *next, *end;
	struct nfcfe_buf line = {};
	size_t len;

	next = (const uint8_t *)json_object_to_json_string_length(object,
								  JSON_C_TO_STRING_NOSLASHESCAPE,
								  &len);
	if (!next)
		made(NULL);
	for (end = next + len; next < end;) {
		uint32_t c = nfcfe_utf8_next(&next, end);

		if (nfcfe_is_control(c))
			nfcfe_buf_printf(&line, "\\u%04x", c);
		else
			nfcfe_add_char(&line, c);
	}
	print_and_free(&line);
}

static void print_fields(struct json_object *object, int indent)
{
	json_object_object_foreach(object, key, value) {
		struct nfcfe_buf line = {};

		nfcfe_buf_printf(&line, "%*s%s:", indent, "", key);
		if (json_object_is_type(value, json_type_object)) {
			print_and_free(&line);
			print_fields(value, indent + 2);
			continue;
		}
		nfcfe_buf_printf(&line, "%*s", MAX(16 - (int)line.len, 1), "");
		cli_add_field(&line, object, key);
		print_and_free(&line);
	}
}

void cli_print_result(const struct cli *cli, struct json_object *object)
{
	if (cli->json)
		cli_print_json(object);
	else
		print_fields(object, 0);
	json_object_put(object);
}

void cli_show_status(const char *text)
{
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "\r\033[K%s", text);
}

void cli_show_progress(void *label, unsigned int done, unsigned int total)
{
	char bar[BAR_WIDTH + 1] = "", text[100];

	memset(bar, '#', MIN(done, total) * BAR_WIDTH / total);
	snprintf(text, sizeof(text), "%s [%-*s] %u/%u", (const char *)label, BAR_WIDTH, bar, done,
		 total);
	cli_show_status(text);
}

// SPDX-License-Identifier: GPL-2.0-only
/* NDEF records for people, from the JSON that record-json.c has made of them. */
#include <stdio.h>
#include <string.h>

#include "cli.h"

#define PREVIEW_BYTES 64

/* Appends the payload as text if it is text, and otherwise as the start of its hex. */
static void add_payload(struct nfcfe_buf *line, struct json_object *record)
{
	const char *hex = json_object_get_string(json_object_object_get(record, "payload"));
	struct nfcfe_buf bytes = {};
	struct nfcfe_error error;
	bool is_text;

	nfcfe_hex_parse(hex, &bytes, NULL, &error);
	is_text = nfcfe_utf8_valid(bytes.data, bytes.len);
	for (size_t i = 0; i < bytes.len; i++)
		is_text &= bytes.data[i] >= '\t' && (bytes.data[i] <= '\r' || bytes.data[i] >= ' ');

	if (is_text)
		nfcfe_add_escaped(line, bytes.data, bytes.len);
	else
		nfcfe_buf_printf(line, "%zu bytes, %.*s%s", bytes.len, 2 * PREVIEW_BYTES, hex,
				 bytes.len > PREVIEW_BYTES ? "..." : "");
	nfcfe_buf_free(&bytes);
}

static void print_record(struct json_object *record, int indent)
{
	const char *kind = json_object_get_string(json_object_object_get(record, "kind"));
	bool is_url = !strcmp(kind, "url"), is_text = !strcmp(kind, "text");
	struct nfcfe_buf line = {};

	nfcfe_buf_printf(&line, "%*s%s", indent, "", kind);
	if (is_url) {
		nfcfe_buf_printf(&line, ": ");
		cli_add_field(&line, record, "url");
	} else if (strcmp(kind, "poster") != 0 && strcmp(kind, "empty") != 0) {
		nfcfe_buf_printf(&line, " (");
		cli_add_field(&line, record, is_text ? "language" : "type");
		nfcfe_buf_printf(&line, "): ");
		if (is_text)
			cli_add_field(&line, record, "text");
		else
			add_payload(&line, record);
	}
	puts(nfcfe_buf_text(&line));
	nfcfe_buf_free(&line);
}

/* "LABEL: VALUE", if @object has @key or @always. A list gets a line for each of its values. */
static void print_field(struct json_object *object, const char *key, const char *label, int indent,
			bool always)
{
	struct json_object *value = json_object_object_get(object, key);
	bool is_list = json_object_is_type(value, json_type_array);
	size_t count = is_list ? json_object_array_length(value) : value || always;

	for (size_t i = 0; i < count; i++) {
		struct json_object *text = is_list ? json_object_array_get_idx(value, i) : value;
		struct nfcfe_buf line = {};

		nfcfe_buf_printf(&line, "%*s%s%s", indent, "", label, text ? ": " : "");
		nfcfe_add_escaped(&line, json_object_get_string(text),
				  json_object_get_string_len(text));
		puts(nfcfe_buf_text(&line));
		nfcfe_buf_free(&line);
	}
}

/* A heading with the value of @key, and below it the details that @object has. */
static void print_item(struct json_object *object, const char *heading, const char *key, int indent)
{
	static const char *const details[][2] = {
		{ "security" }, { "encryption" }, { "password" }, { "mac" }, { "name" },
		{ "organization" }, { "title" }, { "phones", "phone" }, { "emails", "email" },
		{ "urls", "url" }, { "addresses", "address" }, { "birthday" }, { "note" },
		{ "transport" }, { "address_type", "address type" }, { "class" }, { "version" },
		{ "power" },
	};

	print_field(object, key, heading, indent, true);
	for (size_t i = 0; i < ARRAY_SIZE(details); i++)
		if (strcmp(details[i][0], key) != 0)
			print_field(object, details[i][0], details[i][1] ?: details[i][0],
				    indent + 2, false);
}

static void print_items(struct json_object *record, const char *list, const char *heading,
			const char *key, int indent)
{
	struct json_object *items = json_object_object_get(record, list);

	for (size_t i = 0; items && i < json_object_array_length(items); i++)
		print_item(json_object_array_get_idx(items, i), heading, key, indent);
}

/* Prints a record that has a decoded "content", and returns false for any other. */
static bool print_content(struct json_object *record, int indent)
{
	static const char *const headlines[][2] = {
		{ "contact", "name" }, { "application", "package" }, { "bluetooth", "address" },
		{ "handover", "role" },
	};
	const char *content = json_object_get_string(json_object_object_get(record, "content"));

	for (size_t i = 0; content && i < ARRAY_SIZE(headlines); i++)
		if (!strcmp(content, headlines[i][0]))
			print_item(record, content, headlines[i][1], indent);
	print_items(record, "networks", "wifi", "ssid", indent);
	print_items(record, "carriers", "carrier", "type", indent + 2);
	return content;
}

void cli_print_records(struct json_object *parent, int indent)
{
	struct json_object *records = json_object_object_get(parent, "records");

	for (size_t i = 0; records && i < json_object_array_length(records); i++) {
		struct json_object *record = json_object_array_get_idx(records, i);

		if (!print_content(record, indent))
			print_record(record, indent);
		cli_print_records(record, indent + 2);
	}
}

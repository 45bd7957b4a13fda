// SPDX-License-Identifier: GPL-2.0-only
/* The program of nfcfe watch --exec, and its environment. */
#include <stdlib.h>

#include "watch.h"

/* Linux refuses to start a program with a longer variable. */
#define VARIABLE_MAX (128 * 1024 - 32)

static struct json_object *find_record(struct json_object *parent, const char *key)
{
	struct json_object *records = json_object_object_get(parent, "records"), *found = NULL;

	for (size_t i = 0; records && !found && i < json_object_array_length(records); i++) {
		struct json_object *record = json_object_array_get_idx(records, i);

		found = json_object_object_get(record, key) ? record : find_record(record, key);
	}
	return found;
}

/* Frees @value. An empty one unsets the variable, so nothing is left from the card before. */
static void export(const char *name, struct nfcfe_buf *value)
{
	if (!value->len || value->len > VARIABLE_MAX || setenv(name, nfcfe_buf_text(value), 1))
		unsetenv(name);
	nfcfe_buf_free(value);
}

static void export_field(const char *name, struct json_object *object, const char *key)
{
	struct nfcfe_buf value = {};

	cli_add_field(&value, object, key);
	export(name, &value);
}

struct json_object *watch_find_record(struct json_object *event, const char *key)
{
	return find_record(json_object_object_get(event, "ndef"), key);
}

int watch_start_hook(char **program, struct json_object *event, const struct nfcfe_buf *message,
		     pid_t *pid)
{
	struct nfcfe_buf hex = {};

	export_field("NFCFE_EVENT", event, "event");
	export_field("NFCFE_DEVICE", event, "device");
	export_field("NFCFE_UID", event, "uid");
	export_field("NFCFE_NAME", event, "name");
	export_field("NFCFE_TECHNOLOGY", event, "technology");
	export_field("NFCFE_TYPE", event, "type");
	export_field("NFCFE_URL", watch_find_record(event, "url"), "url");
	export_field("NFCFE_TEXT", watch_find_record(event, "text"), "text");
	nfcfe_add_hex(&hex, message->data, message->len, "");
	export("NFCFE_NDEF", &hex);

	return cli_spawn(program, -1, -1, pid);
}

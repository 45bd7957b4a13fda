// SPDX-License-Identifier: GPL-2.0-only
/* NDEF records as JSON. The keys here are what scripts read. */
#include <stdio.h>
#include <string.h>

#include "cli.h"
#include "lib/formats/pairing.h"
#include "lib/formats/vcard.h"

/* A poster inside a poster is shown as bytes. */
#define NESTING_MAX 1

static struct json_object *describe_message(const struct nfcfe_message *message, int depth);

static void put_text(struct json_object *to, const char *key, const struct nfcfe_buf *text)
{
	cli_put_bytes_as_text(to, key, text->data, text->len);
}

static const char *plain_kind(const struct nfcfe_record *record)
{
	switch (record->tnf) {
	case NFCFE_TNF_EMPTY:
		return "empty";
	case NFCFE_TNF_MIME:
		return "mime";
	case NFCFE_TNF_EXTERNAL:
		return "external";
	default:
		return "other";
	}
}

static void put_span(struct json_object *to, const char *key, struct nfcfe_span text)
{
	if (text.len)
		cli_put_bytes_as_text(to, key, text.data, text.len);
}

static void put_address(struct json_object *to, const char *key, const uint8_t *address)
{
	struct nfcfe_buf text = {};

	nfcfe_add_hex(&text, address, NFCFE_ADDRESS_LEN, ":");
	put_text(to, key, &text);
	nfcfe_buf_free(&text);
}

/* @names has one for each bit from the lowest on, and ends with NULL. */
static void put_bit_names(struct json_object *to, const char *key, unsigned int bits,
			  const char *const *names)
{
	struct nfcfe_buf text = {};

	for (; *names; names++, bits >>= 1)
		if (bits & 1)
			nfcfe_buf_printf(&text, "%s%s", text.len ? "+" : "", *names);
	if (bits)
		nfcfe_buf_printf(&text, "%sother", text.len ? "+" : "");
	if (text.len)
		put_text(to, key, &text);
	nfcfe_buf_free(&text);
}

static bool describe_wifi(struct json_object *to, const struct nfcfe_record *record)
{
	static const char *const authentications[] = {
		"open", "wpa", "shared", "wpa-enterprise", "wpa2-enterprise", "wpa2", NULL
	};
	static const char *const encryptions[] = { "none", "wep", "tkip", "aes", NULL };
	struct json_object *networks = NULL;
	struct nfcfe_wifi wifi;

	for (size_t i = 0; nfcfe_record_wifi(record, i, &wifi); i++) {
		struct json_object *network;

		networks = networks ?: cli_put(to, "networks", cli_array());
		network = cli_put(networks, NULL, cli_object());
		cli_put_bytes_as_text(network, "ssid", wifi.ssid.data, wifi.ssid.len);
		put_bit_names(network, "security", wifi.authentication, authentications);
		put_bit_names(network, "encryption", wifi.encryption, encryptions);
		put_span(network, "password", wifi.password);
		/* Most writers give an address of all ones or zeros, for "any". */
		if (wifi.mac.len && !nfcfe_all_are(wifi.mac.data, wifi.mac.len, 0xff) &&
		    !nfcfe_all_are(wifi.mac.data, wifi.mac.len, 0))
			put_address(network, "mac", wifi.mac.data);
	}
	return networks;
}

static void take_property(void *context, const char *property, const char *value)
{
	static const struct {
		const char *property;
		const char *key;
		bool is_list;
	} fields[] = {
		{ "FN", "name" }, { "ORG", "organization" }, { "TITLE", "title" },
		{ "TEL", "phones", true }, { "EMAIL", "emails", true }, { "URL", "urls", true },
		{ "ADR", "addresses", true }, { "BDAY", "birthday" }, { "NOTE", "note" },
	};
	struct json_object *to = context;

	/* N is the name in parts. It is used only if there is no FN, the name for display. */
	if (!strcmp(property, "N") && !json_object_object_get(to, "name"))
		cli_put_string(to, "name", value);

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		const char *key = fields[i].key;

		if (strcmp(property, fields[i].property) != 0)
			continue;
		if (fields[i].is_list)
			cli_put_string(json_object_object_get(to, key) ?:
				       cli_put(to, key, cli_array()), NULL, value);
		else
			cli_put_string(to, key, value);
	}
}

static bool describe_application(struct json_object *to, const struct nfcfe_record *record)
{
	struct nfcfe_buf package = {};
	bool found = nfcfe_record_application(record, &package);

	if (found)
		put_text(to, "package", &package);
	nfcfe_buf_free(&package);
	return found;
}

static bool describe_bluetooth(struct json_object *to, const struct nfcfe_record *record)
{
	struct nfcfe_bluetooth device;

	if (!nfcfe_record_bluetooth(record, &device))
		return false;
	cli_put_string(to, "transport", device.low_energy ? "low-energy" : "classic");
	if (device.has_address)
		put_address(to, "address", device.address);
	if (device.has_address && device.low_energy)
		cli_put_string(to, "address_type", device.random_address ? "random" : "public");
	put_span(to, "name", device.name);
	if (device.device_class >= 0)
		cli_put_hex_number(to, "class", device.device_class, 3);
	return true;
}

static struct json_object *describe_carrier(const struct nfcfe_carrier *carrier,
					    const struct nfcfe_message *message)
{
	struct json_object *object = cli_object();

	cli_put_hex(object, "id", carrier->id.data, carrier->id.len);
	cli_put_string(object, "power", carrier->power);
	for (size_t i = 0; carrier->id.len && i < message->count; i++) {
		const struct nfcfe_record *record = &message->records[i];

		if (record->id.len == carrier->id.len &&
		    !memcmp(record->id.data, carrier->id.data, carrier->id.len))
			put_text(object, "type", &record->type);
	}
	return object;
}

static bool describe_handover(struct json_object *to, const struct nfcfe_record *record,
			      const struct nfcfe_message *message)
{
	struct nfcfe_handover handover;
	bool found = nfcfe_record_handover(record, &handover);

	if (found) {
		struct json_object *carriers;
		struct nfcfe_carrier carrier;
		char version[8];

		snprintf(version, sizeof(version), "%d.%d", handover.version >> 4,
			 handover.version & 0xf);
		cli_put_string(to, "role", handover.role);
		cli_put_string(to, "version", version);
		carriers = cli_put(to, "carriers", cli_array());
		for (size_t i = 0; i < handover.content.count; i++)
			if (nfcfe_record_carrier(&handover.content.records[i], &carrier))
				cli_put(carriers, NULL, describe_carrier(&carrier, message));
	}
	nfcfe_message_free(&handover.content);
	return found;
}

/*
 * What is recognized here goes under "content". Scripts choose records by
 * "kind", so "kind" stays mime, external or other.
 */
static void describe_content(struct json_object *to, const struct nfcfe_record *record,
			     const struct nfcfe_message *message)
{
	if (describe_wifi(to, record))
		cli_put_string(to, "content", "wifi");
	else if (nfcfe_record_vcard(record, take_property, to))
		cli_put_string(to, "content", "contact");
	else if (describe_application(to, record))
		cli_put_string(to, "content", "application");
	else if (describe_bluetooth(to, record))
		cli_put_string(to, "content", "bluetooth");
	else if (describe_handover(to, record, message))
		cli_put_string(to, "content", "handover");
}

static struct json_object *describe_record(const struct nfcfe_record *record,
					   const struct nfcfe_message *message, int depth)
{
	struct nfcfe_buf text = {}, language = {};
	struct json_object *object = cli_object();
	struct nfcfe_message content = {};

	if (nfcfe_record_url(record, &text)) {
		cli_put_string(object, "kind", "url");
		put_text(object, "url", &text);
	} else if (nfcfe_record_text(record, &language, &text)) {
		cli_put_string(object, "kind", "text");
		put_text(object, "language", &language);
		put_text(object, "text", &text);
	} else if (depth < NESTING_MAX && nfcfe_record_poster(record, &content)) {
		cli_put_string(object, "kind", "poster");
		cli_put(object, "records", describe_message(&content, depth + 1));
	} else {
		cli_put_string(object, "kind", plain_kind(record));
		describe_content(object, record, message);
	}
	cli_put_number(object, "tnf", record->tnf);
	put_text(object, "type", &record->type);
	if (record->id.len)
		cli_put_hex(object, "id", record->id.data, record->id.len);
	cli_put_hex(object, "payload", record->payload.data, record->payload.len);

	nfcfe_message_free(&content);
	nfcfe_buf_free(&language);
	nfcfe_buf_free(&text);
	return object;
}

static struct json_object *describe_message(const struct nfcfe_message *message, int depth)
{
	struct json_object *records = cli_array();

	for (size_t i = 0; i < message->count; i++)
		cli_put(records, NULL, describe_record(&message->records[i], message, depth));
	return records;
}

void cli_put_records(struct json_object *ndef, const struct nfcfe_message *message)
{
	cli_put(ndef, "records", describe_message(message, 0));
	if (!message->padding)
		return;
	cli_put_number(ndef, "padding", (int64_t)message->padding);
	cli_warn("the message is followed by %zu byte%s of padding, "
		 "for which a phone may refuse it; writing it again mends that",
		 message->padding, message->padding > 1 ? "s" : "");
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* The NFC Forum's URI, Text and Smart Poster record types, and Android's application record. */
#include <string.h>

#include "ndef.h"
#include "lib/text.h"

#define TEXT_UTF16		0x80
#define TEXT_LANGUAGE_MASK	0x3f
#define PORT_DIGITS_MAX		5

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

#define APPLICATION_TYPE "android.com:pkg"

/* URI RTD 1.0, table 3. */
static const char *const prefixes[] = {
	"", "http://www.", "https://www.", "http://", "https://", "tel:", "mailto:",
	"ftp://anonymous:anonymous@", "ftp://ftp.", "ftps://", "sftp://", "smb://", "nfs://",
	"ftp://", "dav://", "news:", "telnet://", "imap:", "rtsp://", "urn:", "pop:", "sip:",
	"sips:", "tftp:", "btspp://", "btl2cap://", "btgoep://", "tcpobex://", "irdaobex://",
	"file://", "urn:epc:id:", "urn:epc:tag:", "urn:epc:pat:", "urn:epc:raw:", "urn:epc:",
	"urn:nfc:",
};

int nfcfe_add_built(struct nfcfe_message *message, enum nfcfe_tnf tnf, const char *type,
		    struct nfcfe_buf *payload, struct nfcfe_error *error)
{
	int ret = nfcfe_buf_status(payload) ?:
		  nfcfe_add_record(message, tnf, type, payload->data, payload->len, error);

	nfcfe_buf_free(payload);
	return ret;
}

static bool scheme_is(const char *url, const char *scheme)
{
	return !strncasecmp(url, scheme, strlen(scheme)) && url[strlen(scheme)] == ':';
}

/*
 * By the grammar of URIs, example.org:8080/menu has the scheme "example.org". No phone would open
 * that, so a host and port must not pass for a scheme.
 */
static bool is_host_and_port(const char *url, const char *colon)
{
	static const char *const dialled[] = { "tel", "sms", "smsto", "fax", "callto" };
	size_t digits = strspn(colon + 1, DIGITS);
	char after = colon[1 + digits];

	if (!digits || digits > PORT_DIGITS_MAX || !strchr("/?#", after))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(dialled); i++)
		if (scheme_is(url, dialled[i]))
			return false;
	return after == '/' || memchr(url, '.', colon - url) || scheme_is(url, "localhost");
}

static bool has_scheme(const char *url)
{
	const char *end = url + strspn(url, LETTERS DIGITS "+-.");

	return strspn(url, LETTERS) && *end == ':' && !is_host_and_port(url, end);
}

int nfcfe_add_url(struct nfcfe_message *message, const char *url, struct nfcfe_error *error)
{
	struct nfcfe_buf payload = {};
	size_t best = 0;

	if (!has_scheme(url))
		return nfcfe_invalid(error, 0, "a URL starts with a scheme, such as https://");
	if (!nfcfe_utf8_valid(url, strlen(url)))
		return nfcfe_invalid(error, 0, "the URL is not UTF-8");
	for (const char *c = url; *c; c++)
		if ((uint8_t)*c < ' ')
			return nfcfe_invalid(error, 0, "a URL cannot hold control characters");

	for (size_t i = 1; i < ARRAY_SIZE(prefixes); i++)
		if (!strncmp(url, prefixes[i], strlen(prefixes[i])) &&
		    strlen(prefixes[i]) > strlen(prefixes[best]))
			best = i;

	nfcfe_buf_printf(&payload, "%c%s", (int)best, url + strlen(prefixes[best]));
	return nfcfe_add_built(message, NFCFE_TNF_WELL_KNOWN, "U", &payload, error);
}

int nfcfe_add_text(struct nfcfe_message *message, const char *language, const char *text,
		   struct nfcfe_error *error)
{
	size_t len = strspn(language, LETTERS DIGITS "-");
	struct nfcfe_buf payload = {};

	if (!len || len > TEXT_LANGUAGE_MASK || language[len])
		return nfcfe_invalid(error, 0, "a language is a code such as en or pt-BR");
	if (!nfcfe_utf8_valid(text, strlen(text)))
		return nfcfe_invalid(error, 0, "the text is not UTF-8");

	nfcfe_buf_printf(&payload, "%c%s%s", (int)len, language, text);
	return nfcfe_add_built(message, NFCFE_TNF_WELL_KNOWN, "T", &payload, error);
}

int nfcfe_add_poster(struct nfcfe_message *message, const struct nfcfe_message *content,
		     struct nfcfe_error *error)
{
	struct nfcfe_buf payload = {};

	nfcfe_message_encode(content, &payload);
	return nfcfe_add_built(message, NFCFE_TNF_WELL_KNOWN, "Sp", &payload, error);
}

/* Two or more parts with dots between them, each starting with a letter. */
static bool is_package(const char *name)
{
	for (int parts = 1; strspn(name, LETTERS); parts++) {
		name += strspn(name, LETTERS DIGITS "_");
		if (*name != '.')
			return !*name && parts > 1;
		name++;
	}
	return false;
}

int nfcfe_add_application(struct nfcfe_message *message, const char *package,
			  struct nfcfe_error *error)
{
	if (!is_package(package))
		return nfcfe_invalid(error, 0,
				     "give an Android package's name, such as org.example.app");
	return nfcfe_add_record(message, NFCFE_TNF_EXTERNAL, APPLICATION_TYPE, package,
				strlen(package), error);
}

bool nfcfe_record_is(const struct nfcfe_record *record, enum nfcfe_tnf tnf, const char *type)
{
	const char *own = nfcfe_buf_text(&record->type);
	size_t len = strlen(type);

	if (record->tnf != tnf || record->type.len < len ||
	    (tnf == NFCFE_TNF_WELL_KNOWN ? strncmp : strncasecmp)(own, type, len))
		return false;
	return record->type.len == len || (tnf == NFCFE_TNF_MIME && own[len] == ';');
}

static bool is_well_known(const struct nfcfe_record *record, const char *type)
{
	return nfcfe_record_is(record, NFCFE_TNF_WELL_KNOWN, type) && record->payload.len;
}

bool nfcfe_record_url(const struct nfcfe_record *record, struct nfcfe_buf *url)
{
	const uint8_t *payload = record->payload.data;

	if (record->tnf == NFCFE_TNF_ABSOLUTE_URI) {
		nfcfe_add_utf8(url, record->type.data, record->type.len);
		return true;
	}
	if (!is_well_known(record, "U"))
		return false;

	/* A reserved code stands for no prefix. */
	if (payload[0] < ARRAY_SIZE(prefixes))
		nfcfe_buf_printf(url, "%s", prefixes[payload[0]]);
	nfcfe_add_utf8(url, payload + 1, record->payload.len - 1);
	return true;
}

/* Text RTD 1.0, 3.4: big-endian unless a byte-order mark says otherwise. */
static void add_marked_utf16(struct nfcfe_buf *text, const uint8_t *data, size_t len)
{
	uint32_t mark = len < 2 ? 0 : nfcfe_get_be(data, 2);
	size_t skip = mark == 0xfeff || mark == 0xfffe ? 2 : 0;

	nfcfe_add_utf16(text, data + skip, len - skip, mark != 0xfffe);
}

bool nfcfe_record_text(const struct nfcfe_record *record, struct nfcfe_buf *language,
		       struct nfcfe_buf *text)
{
	const uint8_t *payload = record->payload.data;
	size_t start;

	if (!is_well_known(record, "T"))
		return false;
	start = 1 + (payload[0] & TEXT_LANGUAGE_MASK);
	if (start > record->payload.len)
		return false;

	nfcfe_add_utf8(language, payload + 1, start - 1);
	if (payload[0] & TEXT_UTF16)
		add_marked_utf16(text, payload + start, record->payload.len - start);
	else
		nfcfe_add_utf8(text, payload + start, record->payload.len - start);
	return true;
}

bool nfcfe_record_poster(const struct nfcfe_record *record, struct nfcfe_message *content)
{
	struct nfcfe_error error;

	return is_well_known(record, "Sp") &&
	       !nfcfe_message_parse(content, record->payload.data, record->payload.len, &error);
}

bool nfcfe_record_application(const struct nfcfe_record *record, struct nfcfe_buf *package)
{
	if (!nfcfe_record_is(record, NFCFE_TNF_EXTERNAL, APPLICATION_TYPE) || !record->payload.len)
		return false;
	nfcfe_add_utf8(package, record->payload.data, record->payload.len);
	return true;
}

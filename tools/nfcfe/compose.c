// SPDX-License-Identifier: GPL-2.0-only
/* An NDEF message from the command line: a record for each option, in order. */
#include <string.h>

#include "cli.h"
#include "lib/formats/pairing.h"
#include "lib/formats/vcard.h"

static const char *security_name(unsigned int number)
{
	static const char *const names[] = { "open", "wpa", "wpa2", "wpa+wpa2" };

	return number < ARRAY_SIZE(names) ? names[number] : NULL;
}

const struct cli_option cli_record_options[] = {
	{ "url", "URL", "add a link", 'u', .repeats = true },
	{ "text", "TEXT", "add plain text", .repeats = true },
	{ "language", "CODE", "mark the texts and titles after it as this language (default en)",
	  .repeats = true },
	{ "poster", "URL", "add a smart poster, which is a link with titles", .repeats = true },
	{ "title", "TEXT", "give the last --poster a title", .repeats = true },
	{ "wifi", "NAME", "add a Wi-Fi network, which is open unless a password follows",
	  .repeats = true },
	{ "wifi-password", "TEXT", "give the last --wifi a password", .repeats = true },
	{ "wifi-password-file", "FILE",
	  "read the last --wifi's password from a file; - is standard input", .repeats = true },
	{ "wifi-security", "NAME",
	  "make the last --wifi open, wpa, wpa+wpa2, or wpa2 (the default with a password)",
	  .repeats = true, .choices = security_name },
	{ "app", "PACKAGE", "add an Android application, which the phone starts or installs",
	  .repeats = true },
	{ "contact", "NAME", "add a contact, as a vCard", .repeats = true },
	{ "phone", "NUMBER", "give the last --contact a phone number", .repeats = true },
	{ "email", "ADDRESS", "give the last --contact an email address", .repeats = true },
	{ "organization", "NAME", "give the last --contact an organization", .repeats = true },
	{ "bluetooth", "ADDRESS", "add a Bluetooth device to pair with", .repeats = true },
	{ "bluetooth-name", "NAME", "give the last --bluetooth a name", .repeats = true },
	{ "mime", "TYPE:FILE", "add a file's content, as in text/vcard:me.vcf", .repeats = true },
	{ "record", "TNF,TYPE,HEX", "add a record of any kind, as in 4,example.org:door,01ff",
	  .repeats = true },
	{ "raw", "FILE", "add the records of an NDEF message in a file, binary or in hex",
	  .repeats = true },
	{}
};

struct composer;

/**
 * struct kind - what an option does
 * @name: the option
 * @add: takes its value. Returns a negative errno, or an enum cli_status that it has reported.
 * @finish: appends a record that later options can add to, once those have all come
 * @belongs_to: the option whose record this one adds to, as --title does to that of --poster
 */
struct kind {
	const char *name;
	int (*add)(struct composer *composer, char *value);
	int (*finish)(struct composer *composer);
	const char *belongs_to;
};

/* A record that further options may yet add to. */
struct draft {
	const struct kind *kind;
	const char *value;
	struct nfcfe_message poster;
	struct nfcfe_vcard contact;
	struct nfcfe_buf detail;	/* a Wi-Fi password, or a Bluetooth device's name */
	uint16_t authentication;
};

struct composer {
	struct nfcfe_message message;
	struct draft draft;
	const char *language;
	bool language_unused;
	/* The file to blame, if the failure is not the option's. */
	const char *file;
	struct nfcfe_error error;
};

static int add_url(struct composer *composer, char *url)
{
	return nfcfe_add_url(&composer->message, url, &composer->error);
}

static int add_text(struct composer *composer, char *text)
{
	composer->language_unused = false;
	return nfcfe_add_text(&composer->message, composer->language, text, &composer->error);
}

static int set_language(struct composer *composer, char *language)
{
	composer->language = language;
	composer->language_unused = true;
	return 0;
}

static int begin_poster(struct composer *composer, char *url)
{
	return nfcfe_add_url(&composer->draft.poster, url, &composer->error);
}

static int add_title(struct composer *composer, char *text)
{
	composer->language_unused = false;
	return nfcfe_add_text(&composer->draft.poster, composer->language, text, &composer->error);
}

static int finish_poster(struct composer *composer)
{
	return nfcfe_add_poster(&composer->message, &composer->draft.poster, &composer->error);
}

static int check_no_detail(struct composer *composer)
{
	if (composer->draft.detail.data)
		return nfcfe_invalid(&composer->error, 0, "its --%s already has one",
				     composer->draft.kind->name);
	return 0;
}

static int set_detail(struct composer *composer, char *text)
{
	int ret = check_no_detail(composer);

	nfcfe_buf_add(&composer->draft.detail, text, strlen(text));
	return ret ?: nfcfe_buf_status(&composer->draft.detail);
}

static int set_wifi_password(struct composer *composer, char *password)
{
	int ret = set_detail(composer, password);

	cli_hide(password);
	return ret;
}

static int read_wifi_password(struct composer *composer, char *path)
{
	struct nfcfe_buf *password = &composer->draft.detail;
	int ret = check_no_detail(composer) ?:
		  cli_read_secret(path, "Wi-Fi password: ",
				  "give the password itself with --wifi-password", password);

	if (ret || !strchr(nfcfe_buf_text(password), '\n'))
		return ret;
	composer->file = path;
	return nfcfe_invalid(&composer->error, 0, "has several lines; give the password alone");
}

static int set_wifi_security(struct composer *composer, char *name)
{
	static const uint16_t types[] = {
		NFCFE_WIFI_OPEN, NFCFE_WIFI_WPA, NFCFE_WIFI_WPA2, NFCFE_WIFI_WPA | NFCFE_WIFI_WPA2,
	};
	int number = nfcfe_find_name(security_name, name);

	if (number < 0)
		return nfcfe_invalid(&composer->error, 0, "give open, wpa, wpa2 or wpa+wpa2");
	composer->draft.authentication = types[number];
	return 0;
}

static int finish_wifi(struct composer *composer)
{
	const struct draft *draft = &composer->draft;
	const char *password = (const char *)draft->detail.data;

	return nfcfe_add_wifi(&composer->message, draft->value, password,
			      draft->authentication ?: password ? NFCFE_WIFI_WPA2 : NFCFE_WIFI_OPEN,
			      &composer->error);
}

static int add_application(struct composer *composer, char *package)
{
	return nfcfe_add_application(&composer->message, package, &composer->error);
}

static int begin_contact(struct composer *composer, char *name)
{
	const char *dot = strrchr(name, '.');

	if (dot && !strcasecmp(dot, ".vcf"))
		return nfcfe_invalid(&composer->error, 0,
				     "give a name; for a file, use --mime text/vcard:FILE");
	return nfcfe_vcard_begin(&composer->draft.contact, name, &composer->error);
}

static int add_phone(struct composer *composer, char *number)
{
	return nfcfe_vcard_add(&composer->draft.contact, "TEL", number, &composer->error);
}

static int add_email(struct composer *composer, char *address)
{
	return nfcfe_vcard_add(&composer->draft.contact, "EMAIL", address, &composer->error);
}

static int add_organization(struct composer *composer, char *name)
{
	return nfcfe_vcard_add(&composer->draft.contact, "ORG", name, &composer->error);
}

static int finish_contact(struct composer *composer)
{
	return nfcfe_add_vcard(&composer->message, &composer->draft.contact, &composer->error);
}

static int finish_bluetooth(struct composer *composer)
{
	return nfcfe_add_bluetooth(&composer->message, composer->draft.value,
				   nfcfe_buf_text(&composer->draft.detail), &composer->error);
}

static int add_mime(struct composer *composer, char *value)
{
	const char *type = strsep(&value, ":");
	struct nfcfe_buf content = {};
	int ret;

	if (!value || !strchr(type, '/'))
		return nfcfe_invalid(&composer->error, 0,
				     "give a type and a file: text/vcard:me.vcf");
	ret = nfcfe_file_read(value, &content, &composer->error);
	if (ret)
		composer->file = value;
	ret = ret ?:
	      nfcfe_add_record(&composer->message, NFCFE_TNF_MIME, type, content.data, content.len,
			       &composer->error);
	nfcfe_buf_free(&content);
	return ret;
}

static int add_record(struct composer *composer, char *value)
{
	int tnf = nfcfe_parse_decimal(strsep(&value, ","), NFCFE_TNF_UNKNOWN);
	const char *type = strsep(&value, ",");
	struct nfcfe_buf payload = {};
	int ret;

	if (tnf < 0 || !value)
		return nfcfe_invalid(&composer->error, 0,
				     "give a TNF from 0 to 5, a type and hex: "
				     "4,example.org:door,01ff");
	ret = nfcfe_hex_parse(value, &payload, NULL, &composer->error) ?:
	      nfcfe_add_record(&composer->message, tnf, type, payload.data, payload.len,
			       &composer->error);
	nfcfe_buf_free(&payload);
	return ret;
}

/* Binary NDEF is tried first. It starts with a byte above 7F, which hex never does. */
static int read_raw(struct nfcfe_buf *content, struct nfcfe_error *error)
{
	struct nfcfe_buf text = {}, bytes = {};
	struct nfcfe_message trial = {};
	int ret = nfcfe_message_parse(&trial, content->data, content->len, error);

	nfcfe_message_free(&trial);
	if (ret && !nfcfe_text_decode(content->data, content->len, &text)) {
		ret = nfcfe_hex_parse_lines((char *)text.data, &bytes, error);
		nfcfe_buf_free(content);
		*content = bytes;
	}
	nfcfe_buf_free(&text);
	return ret ?: content->len ? 0 : nfcfe_invalid(error, 0, "holds no record");
}

static int add_raw(struct composer *composer, char *path)
{
	struct nfcfe_buf content = {};
	int ret = nfcfe_file_read(path, &content, &composer->error) ?:
		  read_raw(&content, &composer->error) ?:
		  nfcfe_message_parse(&composer->message, content.data, content.len,
				      &composer->error);

	if (ret)
		composer->file = path;
	nfcfe_buf_free(&content);
	return ret;
}

static const struct kind kinds[] = {
	{ "url", add_url },
	{ "text", add_text },
	{ "language", set_language },
	{ "poster", begin_poster, finish_poster },
	{ "title", add_title, .belongs_to = "poster" },
	{ "wifi", NULL, finish_wifi },
	{ "wifi-password", set_wifi_password, .belongs_to = "wifi" },
	{ "wifi-password-file", read_wifi_password, .belongs_to = "wifi" },
	{ "wifi-security", set_wifi_security, .belongs_to = "wifi" },
	{ "app", add_application },
	{ "contact", begin_contact, finish_contact },
	{ "phone", add_phone, .belongs_to = "contact" },
	{ "email", add_email, .belongs_to = "contact" },
	{ "organization", add_organization, .belongs_to = "contact" },
	{ "bluetooth", NULL, finish_bluetooth },
	{ "bluetooth-name", set_detail, .belongs_to = "bluetooth" },
	{ "mime", add_mime },
	{ "record", add_record },
	{ "raw", add_raw },
};

static int blame(const struct composer *composer, const struct kind *kind, int ret)
{
	if (ret >= 0)
		return ret;
	if (composer->file)
		return cli_file_error(composer->file, ret, &composer->error);
	return cli_fail(CLI_USAGE, "--%s: %s", kind->name, composer->error.text);
}

static void drop_draft(struct draft *draft)
{
	nfcfe_message_free(&draft->poster);
	nfcfe_buf_free(&draft->contact.text);
	nfcfe_buf_free(&draft->detail);
	*draft = (struct draft){};
}

static int finish_draft(struct composer *composer)
{
	const struct kind *kind = composer->draft.kind;
	int status = kind ? blame(composer, kind, kind->finish(composer)) : CLI_OK;

	drop_draft(&composer->draft);
	return status;
}

static int take_option(struct composer *composer, const struct kind *kind, char *value)
{
	struct draft *draft = &composer->draft;
	int status = CLI_OK;

	if (kind->belongs_to && (!draft->kind || strcmp(draft->kind->name, kind->belongs_to) != 0))
		return cli_fail(CLI_USAGE, "--%s comes after its --%s", kind->name,
				kind->belongs_to);
	/* A language may come between a poster and its titles. */
	if (!kind->belongs_to && kind->add != set_language)
		status = finish_draft(composer);
	if (kind->finish)
		*draft = (struct draft){ .kind = kind, .value = value };
	return status ?: kind->add ? blame(composer, kind, kind->add(composer, value)) : CLI_OK;
}

int cli_compose(const struct cli *cli, struct nfcfe_buf *message)
{
	struct composer composer = { .language = "en", .error.text = "out of memory" };
	int status = CLI_OK;

	for (int i = 0; i < cli->argument_count; i++)
		for (size_t k = 0; !status && k < ARRAY_SIZE(kinds); k++)
			if (!strcmp(cli->arguments[i].option->name, kinds[k].name))
				status = take_option(&composer, &kinds[k], cli->arguments[i].value);
	if (!status && composer.language_unused)
		status = cli_fail(CLI_USAGE,
				  "--language comes before the --text or --title it is for");
	status = status ?: finish_draft(&composer) ?:
		 cli_error(nfcfe_message_encode(&composer.message, message));

	drop_draft(&composer.draft);
	nfcfe_message_free(&composer.message);
	return status;
}

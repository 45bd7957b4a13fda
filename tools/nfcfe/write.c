// SPDX-License-Identifier: GPL-2.0-only
/* nfcfe write and nfcfe format. */
#include <stdio.h>

#include "cli.h"

static const char *const outcomes[] = {
	[NFCFE_OUTCOME_OLD] = "the tag still holds its old message",
	[NFCFE_OUTCOME_OLD_OR_EMPTY] = "the tag now holds its old message or an empty one",
	[NFCFE_OUTCOME_EMPTY_OR_NEW] = "the tag now holds an empty message or the new one",
};

static int report(struct cli *cli, const struct nfcfe_ndef_info *info, size_t len)
{
	struct json_object *result = cli_describe_tag(cli);

	cli_put(result, "ndef", cli_describe_ndef(info, len));
	if (cli->json) {
		cli_print_json(result);
	} else {
		cli_print_card(result);
		if (len)
			printf("Wrote and verified %zu of %zu bytes.\n", len, info->capacity);
		else
			printf("The message is empty, with room for %zu bytes.\n", info->capacity);
	}
	json_object_put(result);
	return CLI_OK;
}

static int format_tag(struct cli *cli, struct nfcfe_ndef_info *info)
{
	unsigned int allow = (cli_flag(cli, "trailers") ? NFCFE_ALLOW_TRAILERS : 0) |
			     (cli_flag(cli, "force") ? NFCFE_ALLOW_OVERWRITE : 0);
	int ret = nfcfe_tag_format(cli->tag, allow, info);

	if (ret == -EACCES)
		return cli_fail(CLI_NEEDS_FLAG,
				"formatting a MIFARE Classic changes its keys and access bits; "
				"add --trailers to allow that");
	if (ret == -EOPNOTSUPP && !nfcfe_tag_obstacle(cli->tag, ret))
		return cli_fail(CLI_UNSUPPORTED,
				"this %s cannot be formatted here; "
				"use another tag, or its maker's tools",
				nfcfe_tag_identity(cli->tag)->name);
	return cli_tag_error(cli, ret, NULL);
}

static int write_message(struct cli *cli, const struct nfcfe_buf *message, bool may_format)
{
	struct nfcfe_ndef_info info;
	enum nfcfe_outcome outcome;
	int ret = nfcfe_tag_write_ndef(cli->tag, message->data, message->len, &info, &outcome);

	/*
	 * The tag is formatted only if the write finds no usable NDEF data. Formatting
	 * first would erase the old message even if the new one then cannot be written.
	 */
	if (may_format && (ret == -ENOMSG || ret == -EBADMSG))
		return format_tag(cli, &info) ?: write_message(cli, message, false);
	if (ret == -ENOSPC)
		return cli_fail(CLI_FULL,
				"the message has %zu bytes, but the tag holds %zu; "
				"shorten it, or use a larger tag",
				message->len, info.capacity);
	if (ret == -ENOMSG || ret == -EBADMSG || ret == -EOPNOTSUPP || ret == -ENOTEMPTY)
		return cli_tag_error(cli, ret, NULL);
	return cli_tag_error(cli, ret, outcomes[outcome]) ?: report(cli, &info, message->len);
}

static int run_write(struct cli *cli)
{
	struct nfcfe_buf message = {};
	int status = cli_compose(cli, &message);

	if (!status && !message.len)
		status = cli_fail(CLI_USAGE,
				  "say what to write, as with --url or --text; "
				  "nfcfe format empties a tag");
	status = status ?: cli_open_tag(cli) ?: write_message(cli, &message, false);
	nfcfe_buf_free(&message);
	return status;
}

static int run_format(struct cli *cli)
{
	struct nfcfe_buf message = {};
	struct nfcfe_ndef_info info;
	int status = cli_compose(cli, &message) ?: cli_open_tag(cli);

	if (!status && !message.len)
		status = format_tag(cli, &info) ?: report(cli, &info, 0);
	else if (!status && cli_flag(cli, "force"))
		status = format_tag(cli, &info) ?: write_message(cli, &message, false);
	else if (!status)
		status = write_message(cli, &message, true);
	nfcfe_buf_free(&message);
	return status;
}

static const struct cli_command write_command = {
	.name = "write",
	.summary = "replace a tag's message",
	.details = "The options add the records of an NDEF message, which phones can read, in "
		   "the order given. All that is written is read back. A blank tag needs nfcfe "
		   "format first.",
	.options = { cli_record_options, cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe write --url https://example.org\n"
		    "nfcfe write --text Hello --language de --text Hallo\n"
		    "nfcfe write --poster https://example.org/menu --title 'Our menu'\n"
		    "nfcfe write --wifi 'Cafe Guest' --wifi-password-file -\n"
		    "nfcfe write --contact 'Ada Lovelace' --phone '+44 20 7946 0000'\n"
		    "nfcfe write --url https://example.org --app org.example.app\n"
		    "nfcfe write --bluetooth 00:1A:7D:DA:71:13 --bluetooth-name Speaker\n"
		    "nfcfe write --mime text/vcard:me.vcf",
	.changes_tag = true,
	.run = run_write,
};

CLI_COMMAND(write_command);

static const struct cli_option format_options[] = {
	{ "trailers", NULL, "allow changes to a MIFARE Classic's keys and access bits" },
	{ "force", NULL, "start afresh with the whole tag, whatever data it holds" },
	{}
};

static const struct cli_command format_command = {
	.name = "format",
	.summary = "prepare a blank tag for a message, or empty its message",
	.details = "A tag must be formatted for NDEF, the format that phones read, before nfcfe "
		   "write can use it. The options that add a record put a first message on it.",
	.options = {
		format_options, cli_record_options, cli_reader_options, cli_card_options,
		cli_key_options,
	},
	.examples = "nfcfe format\nnfcfe format --trailers --url https://example.org",
	.changes_tag = true,
	.run = run_format,
};

CLI_COMMAND(format_command);

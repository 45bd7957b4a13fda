// SPDX-License-Identifier: GPL-2.0-only
/* nfcfe password set and nfcfe password remove. */
#include <stdio.h>
#include <string.h>

#include "cli.h"

static const char *const outcomes[] = {
	[NFCFE_PASSWORD_OLD] = "nothing was changed",
	[NFCFE_PASSWORD_OLD_OR_NONE] = "the tag now has its old password or none",
	[NFCFE_PASSWORD_NONE] = "the tag now has no password",
	[NFCFE_PASSWORD_NONE_OR_NEW] = "the tag now has no password or the new one",
};

/* The values of --protect. Number 0 stands for NFCFE_GUARD_WRITE. */
static const char *guard_name(unsigned int number)
{
	static const char *const names[] = { "write", "read" };

	return number < ARRAY_SIZE(names) ? names[number] : NULL;
}

static int report(struct cli *cli, enum nfcfe_guard guard)
{
	static const char *const texts[] = {
		[NFCFE_GUARD_NONE] = "The tag has no password.",
		[NFCFE_GUARD_WRITE] = "The password is set and verified. Writing needs it.",
		[NFCFE_GUARD_READ] =
			"The password is set and verified. Reading and writing need it.",
	};
	struct json_object *result = cli_describe_tag(cli);

	cli_put_string(result, "protect", guard_name(guard - NFCFE_GUARD_WRITE) ?: "none");
	if (cli->json) {
		cli_print_json(result);
	} else {
		cli_print_card(result);
		puts(texts[guard]);
	}
	json_object_put(result);
	return CLI_OK;
}

static int change(struct cli *cli, const struct nfcfe_buf *password, enum nfcfe_guard guard)
{
	const char *name = nfcfe_tag_identity(cli->tag)->name;
	size_t len = nfcfe_tag_password_len(cli->tag);
	enum nfcfe_password_outcome outcome;
	char consequence[120];
	int ret;

	if (!len)
		return cli_fail(CLI_UNSUPPORTED,
				"no password can be set on this %s with this reader; "
				"man nfcfe-password lists the tags that have one", name);
	if (password && password->len != len)
		return cli_fail(CLI_USAGE, "this %s takes a password of %zu hex digits", name,
				2 * len);

	ret = nfcfe_tag_set_password(cli->tag, password ? password->data : NULL, &guard, &outcome);
	if (ret == -EROFS && outcome == NFCFE_PASSWORD_OLD)
		return cli_fail(CLI_LOCKED,
				"the tag's settings are locked for good, so its password stays");
	snprintf(consequence, sizeof(consequence), "%s%s", outcomes[outcome],
		 outcome && guard == NFCFE_GUARD_READ ? "; repeat this with --protect read" : "");
	return cli_tag_error(cli, ret, consequence) ?: report(cli, guard);
}

static int read_new_password(struct cli *cli, struct nfcfe_buf *password)
{
	char *typed = (char *)cli_value(cli, "new-key");
	struct nfcfe_buf text = {};
	struct nfcfe_error error;
	int status = CLI_OK;

	if (typed && cli->operand_count)
		return cli_fail(CLI_USAGE, "give the new password in a file or with --new-key");
	if (typed) {
		nfcfe_buf_printf(&text, "%s", typed);
		cli_hide(typed);
	} else {
		status = cli_read_secret(cli->operands[0] ?: "-", "New password, in hex: ",
					 "give the password itself with --new-key", &text);
	}

	if (!status && (!text.len || nfcfe_hex_parse_lines((char *)text.data, password, &error) ||
			(password->len != NFCFE_KEY_PASSWORD && password->len != NFCFE_KEY_3DES)))
		status = cli_fail(typed ? CLI_USAGE : CLI_BAD_FILE,
				  "the new password is 8 hex digits, or 32 for an Ultralight C");
	nfcfe_buf_free(&text);
	return status;
}

static int run_set(struct cli *cli)
{
	struct nfcfe_buf password = {};
	int choice = -1;
	int status = cli_choice(cli, "protect", &choice) ?: read_new_password(cli, &password) ?:
		     cli_open_tag(cli) ?:
		     change(cli, &password,
			    choice < 0 ? NFCFE_GUARD_AS_BEFORE : NFCFE_GUARD_WRITE + choice);

	nfcfe_buf_free(&password);
	return status;
}

static int run_remove(struct cli *cli)
{
	return cli_open_tag(cli) ?: change(cli, NULL, NFCFE_GUARD_NONE);
}

static const struct cli_option set_options[] = {
	{ "new-key", "HEX", "take this as the new password, in place of FILE or standard input" },
	{ "protect", "WHAT",
	  "guard only writing with write (the default), or reading too with read",
	  .choices = guard_name },
	{}
};

static const struct cli_command set_command = {
	.name = "password set",
	.summary = "give an NTAG or Ultralight a password, or change it",
	.details = "The new password is 8 hex digits, or 32 for an Ultralight C. It is read from "
		   "FILE or from standard input, and a terminal asks for it. If the tag has a "
		   "password already, give that with --key or --keys.",
	.operands = "[FILE]",
	.max_operands = 1,
	.options = { set_options, cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe password set\n"
		    "nfcfe password set --protect read new.key\n"
		    "nfcfe password set --keys old.key new.key",
	.changes_tag = true,
	.run = run_set,
};

CLI_COMMAND(set_command);

static const struct cli_command remove_command = {
	.name = "password remove",
	.summary = "take the password off an NTAG or Ultralight",
	.details = "Give the tag's present password with --key or --keys.",
	.options = { cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe password remove --keys old.key",
	.changes_tag = true,
	.run = run_remove,
};

CLI_COMMAND(remove_command);

// SPDX-License-Identifier: GPL-2.0-only
/* One line for each failure, saying what to do, and its exit status. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli.h"

static const struct {
	int error;
	enum cli_status status;
	const char *text;	/* NULL for the library's */
} explanations[] = {
	{ ENODEV, CLI_NO_READER, "the reader has gone; check its wiring and the kernel log" },
	{ EPERM, CLI_NO_PERMISSION },
	{ EBUSY, CLI_BUSY },
	{ ERFKILL, CLI_BUSY },
	{ ENOMEDIUM, CLI_NO_CARD,
	  "no card was found; hold one flat on the antenna, or wait longer with --timeout" },
	{ ENOLINK, CLI_CARD_LEFT, "the card left; hold it still on the antenna and try again" },
	{ EREMOTEIO, CLI_REFUSED,
	  "the card refused a command or gave no good answer; nfcfe trace shows which" },
	{ EKEYREJECTED, CLI_NEEDS_KEY,
	  "the card asks for a key or a password; give it with --key or --keys" },
	{ EROFS, CLI_LOCKED,
	  "the tag refuses to be written: it is locked, or needs its password with --key" },
	{ EUCLEAN, CLI_REFUSED, "the tag did not keep what was written; use another" },
	{ ECOMM, CLI_FAILED,
	  "this computer was too slow for the reader, and a block may be spoilt; try again" },
	{ ENOMSG, CLI_NOT_FORMATTED,
	  "the card is not formatted for NDEF; nfcfe dump shows what it holds, "
	  "and nfcfe format prepares it" },
	{ EBADMSG, CLI_DAMAGED,
	  "the tag's NDEF data is damaged; nfcfe dump saves it, "
	  "and nfcfe format --force starts afresh" },
	{ EOPNOTSUPP, CLI_UNSUPPORTED,
	  "this reader or this card cannot do that; nfcfe list and nfcfe info tell what they are" },
	{ ENOTEMPTY, CLI_NEEDS_FLAG,
	  "the tag holds data that is not NDEF; save it with nfcfe dump, "
	  "and then nfcfe format --force overwrites it" },
};

static const char *const obstacles[] = {
	[NFCFE_OBSTACLE_LOCKED] = "the tag is locked against writing; use another",
	[NFCFE_OBSTACLE_ACCESS_RULES] =
		"the card's own access rules forbid it; use the tools of whoever issued the card",
	[NFCFE_OBSTACLE_NO_ANSWER] =
		"the tag gave no good answer; hold it flat and still on the antenna, and try again",
	[NFCFE_OBSTACLE_NEEDS_KEY] =
		"a sector has a key that is not a well-known one; give it with --key or --keys",
	[NFCFE_OBSTACLE_WRONG_KEYS] =
		"a sector has a key that is not among those given; add it with --key or --keys",
	[NFCFE_OBSTACLE_KEY_IN_SLOT] =
		"a key that is stored in the reader cannot be read out; "
		"give it with --key or --keys",
	[NFCFE_OBSTACLE_NEEDS_PASSWORD] =
		"the tag asks for its password of 4 bytes; give it with --key or --keys",
	[NFCFE_OBSTACLE_WRONG_PASSWORD] =
		"the password is wrong; check it before you give --key again, "
		"as a tag may count wrong tries and lock itself for good",
	[NFCFE_OBSTACLE_NEEDS_3DES_KEY] =
		"the tag asks for its key of 16 bytes; give it with --key or --keys",
	[NFCFE_OBSTACLE_WRONG_3DES_KEY] =
		"the key is wrong; --key takes it as the cipher does, "
		"so that the factory's starts with 49454D4B",
	[NFCFE_OBSTACLE_NO_CIPHER] =
		"a MIFARE Classic needs a cipher that this reader lacks, "
		"or that digital_only turns off",
	[NFCFE_OBSTACLE_NO_PASSWORD_COMMAND] =
		"the tag asks for its password, which this reader's driver cannot send; "
		"use an nfcfe reader without digital_only",
	[NFCFE_OBSTACLE_NO_SECTOR_SELECT] =
		"this reader's driver reaches only the first 256 pages of a tag; "
		"use an nfcfe reader without digital_only",
};

static struct nfcfe_device concerned;

void cli_errors_concern(const struct nfcfe_device *device)
{
	concerned = *device;
}

int cli_fail(int status, const char *format, ...)
{
	struct nfcfe_buf safe = {};
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);

	nfcfe_add_escaped(&safe, text, strlen(text));
	fprintf(stderr, "nfcfe: %s\n", nfcfe_buf_text(&safe));
	nfcfe_buf_free(&safe);
	return status;
}

/* @cause, if there is one, is more exact than what @error alone can say. */
static int explain(int error, const char *cause, const char *consequence)
{
	struct nfcfe_buf explanation = {};
	int status = CLI_FAILED;
	const char *text;

	if (!error)
		return CLI_OK;
	nfcfe_explain(&explanation, concerned.name, error);
	text = nfcfe_buf_text(&explanation);
	if (error == -EINTR) {
		status = CLI_SIGNAL + cli_pending_signal();
		text = "interrupted";
	}
	for (size_t i = 0; i < ARRAY_SIZE(explanations); i++) {
		if (explanations[i].error == -error) {
			status = explanations[i].status;
			text = explanations[i].text ?: text;
		}
	}
	text = cause ?: text;
	if (consequence)
		cli_fail(status, "%s (%s)", text, consequence);
	else
		cli_fail(status, "%s", text);
	nfcfe_buf_free(&explanation);
	return status;
}

int cli_error_with(int error, const char *consequence)
{
	return explain(error, NULL, consequence);
}

int cli_tag_error(struct cli *cli, int error, const char *consequence)
{
	if (error == -EOPNOTSUPP && cli->tag &&
	    nfcfe_tag_identity(cli->tag)->family == NFCFE_FAMILY_TICKET)
		return explain(error,
			       "such a ticket holds blocks, and no NDEF message; "
			       "use nfcfe label, dump or restore", NULL);
	return explain(error, obstacles[nfcfe_tag_obstacle(cli->tag, error)], consequence);
}

const char *cli_refusal_text(struct cli *cli)
{
	return obstacles[nfcfe_tag_obstacle(cli->tag, -EKEYREJECTED)] ?: "the card refused";
}

int cli_error(int error)
{
	return cli_error_with(error, NULL);
}

int cli_file_error(const char *path, int error, const struct nfcfe_error *why)
{
	if (!error)
		return CLI_OK;
	if (!strcmp(path, "-"))
		path = "standard input";
	if (!why || error == -ENOMEM)
		return cli_fail(CLI_BAD_FILE, "%s: %s", path, strerror(-error));
	if (why->line)
		return cli_fail(CLI_BAD_FILE, "%s: line %u: %s", path, why->line, why->text);
	return cli_fail(CLI_BAD_FILE, "%s: %s", path, why->text);
}

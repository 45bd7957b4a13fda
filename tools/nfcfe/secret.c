// SPDX-License-Identifier: GPL-2.0-only
/* Passwords that the user gives, kept off the screen and out of messages. */
#include <string.h>
#include <unistd.h>

#include "cli.h"

static int ask_once(const char *prompt, struct nfcfe_buf *secret)
{
	char *typed = getpass(prompt);

	if (!typed)
		return cli_file_error("-", -errno, NULL);
	nfcfe_buf_add(secret, typed, strlen(typed));
	explicit_bzero(typed, strlen(typed));
	return cli_error(nfcfe_buf_status(secret));
}

/* The password is not echoed, so a typing mistake would end up on the tag unseen. */
static int ask_twice(const char *prompt, struct nfcfe_buf *secret)
{
	struct nfcfe_buf again = {};
	int status = ask_once(prompt, secret) ?: ask_once("The same again: ", &again);

	if (!status && strcmp(nfcfe_buf_text(secret), nfcfe_buf_text(&again)) != 0)
		status = cli_fail(CLI_USAGE, "the two differ; nothing was changed");
	nfcfe_buf_free(&again);
	return status;
}

/* Spaces on a line that has anything else may be part of the secret, and stay. */
static void drop_blank_lines(struct nfcfe_buf *text)
{
	struct nfcfe_buf kept = {};
	char *rest = (char *)text->data;

	nfcfe_buf_add(&kept, "", 0);
	while (rest) {
		const char *line = strsep(&rest, "\n");

		if (!line[strspn(line, " ")])
			continue;
		nfcfe_buf_add(&kept, "\n", !!kept.len);
		nfcfe_buf_add(&kept, line, strlen(line));
	}
	nfcfe_buf_free(text);
	*text = kept;
}

int cli_read_secret(const char *path, const char *prompt, const char *advice,
		    struct nfcfe_buf *secret)
{
	bool is_stdin = !strcmp(path, "-");
	int status;

	if (is_stdin && isatty(STDIN_FILENO))
		return ask_twice(prompt, secret);
	if (!is_stdin && access(path, F_OK))
		return cli_fail(CLI_BAD_FILE, "there is no such password file; %s", advice);

	status = cli_read_text(path, secret);
	drop_blank_lines(secret);
	return status ?: cli_error(nfcfe_buf_status(secret));
}

void cli_hide(char *argument)
{
	memset(argument, 'x', strlen(argument));
}

// SPDX-License-Identifier: GPL-2.0-only
/* Taking commands from standard input one line at a time, for "apdu -" and "raw -". */
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"

int cli_take_dash(struct cli *cli, bool *converses)
{
	*converses = cli->operand_count && !strcmp(cli->operands[cli->operand_count - 1], "-");
	cli->operand_count -= *converses;
	for (int i = 0; i < cli->operand_count; i++)
		if (!strcmp(cli->operands[i], "-"))
			return cli_fail(CLI_USAGE, "- stands for standard input, and comes last");
	return CLI_OK;
}

/*
 * Returns the length read, which is 0 at the end of the input. Signals are
 * blocked, so read() would not notice one; the poll() on cli->signal_fd does.
 */
static int read_some(const struct cli *cli, uint8_t *data, size_t size)
{
	struct pollfd fds[] = {
		{ .fd = STDIN_FILENO, .events = POLLIN },
		{ .fd = cli->signal_fd, .events = POLLIN },
	};
	ssize_t len;

	if (TEMP_FAILURE_RETRY(poll(fds, ARRAY_SIZE(fds), -1)) < 0)
		return -errno;
	if (fds[1].revents)
		return -EINTR;
	len = read(STDIN_FILENO, data, size);
	return len < 0 ? -errno : (int)len;
}

/* Answers @line and frees it. A line that is blank or only a comment gets no answer. */
static int answer_line(struct cli *cli, struct nfcfe_buf *line, unsigned int number,
		       cli_answer_fn *answer, void *context)
{
	struct nfcfe_buf text = {};
	int ret = nfcfe_buf_status(line) ?: nfcfe_text_decode(line->data, line->len, &text);
	struct nfcfe_lines lines = { .rest = (char *)text.data };
	char *command = ret ? NULL : nfcfe_next_line(&lines);
	struct nfcfe_error error;
	int status;

	nfcfe_invalid(&error, number, "a control character; commands are written in hex");
	status = command ? answer(cli, command, number, context) : cli_file_error("-", ret, &error);
	nfcfe_buf_free(&text);
	nfcfe_buf_free(line);
	return status ?: ferror(stdout) ? CLI_FAILED : CLI_OK;
}

int cli_converse(struct cli *cli, cli_answer_fn *answer, void *context)
{
	struct nfcfe_buf line = {};
	unsigned int number = 1;
	int len, status = CLI_OK;
	uint8_t data[4096] = {};

	while (!status && (len = read_some(cli, data, sizeof(data))) > 0) {
		for (int i = 0; !status && i < len; i++) {
			if (data[i] == '\n')
				status = answer_line(cli, &line, number++, answer, context);
			else if (line.len < NFCFE_FILE_MAX)
				nfcfe_buf_byte(&line, data[i]);
			else
				status = cli_fail(CLI_BAD_FILE,
						  "standard input: line %u is too long", number);
		}
	}
	if (!status && len < 0)
		status = len == -EINTR ? cli_error(len) : cli_file_error("-", len, NULL);
	status = status ?: answer_line(cli, &line, number, answer, context);

	/* A command may hold a PIN or a key. */
	explicit_bzero(data, sizeof(data));
	nfcfe_buf_free(&line);
	return status;
}

// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define SW_LEN	2
#define SW_OK	0x9000

/* All commands are checked before the first is sent, except those read from standard input. */
struct script {
	struct nfcfe_buf *commands;
	size_t count;
	bool converses;
	size_t sent;
};

static int parse_command(const char *hex, struct nfcfe_buf *command, struct nfcfe_error *error)
{
	int ret = nfcfe_hex_parse(hex, command, NULL, error);

	if (!ret && (!command->len || command->len > NFCFE_EXCHANGE_MAX))
		return nfcfe_invalid(error, 0, "a command has 1 to %d bytes", NFCFE_EXCHANGE_MAX);
	return ret;
}

static int add_command(struct script *script, const char *hex, struct nfcfe_error *error)
{
	struct nfcfe_buf *command = reallocarray(script->commands, script->count + 1,
						 sizeof(*command));

	if (!command)
		return -ENOMEM;
	script->commands = command;
	command += script->count++;

	*command = (struct nfcfe_buf){};
	return parse_command(hex, command, error);
}

static int load_file(struct script *script, const char *path)
{
	struct nfcfe_buf text = {};
	int status = cli_read_text(path, &text);
	struct nfcfe_lines lines = { .rest = (char *)text.data };
	struct nfcfe_error error;
	const char *line;

	while (!status && (line = nfcfe_next_line(&lines))) {
		int ret = add_command(script, line, &error);

		error.line = lines.number;
		status = cli_file_error(path, ret, &error);
	}
	nfcfe_buf_free(&text);
	return status;
}

static int load_script(const struct cli *cli, struct script *script)
{
	struct nfcfe_error error = { .text = "out of memory" };
	const char *path = cli_value(cli, "file");
	int status = path ? load_file(script, path) : CLI_OK;

	for (int i = 0; !status && i < cli->operand_count; i++) {
		if (add_command(script, cli->operands[i], &error))
			return cli_fail(CLI_USAGE, "APDU %d: %s", i + 1, error.text);
		/* 00 A4 04 00 without quotes would go out as four commands. */
		if (cli->operand_count > 1 && script->commands[script->count - 1].len == 1)
			return cli_fail(CLI_USAGE,
					"APDU %d has one byte; "
					"put quotes around an APDU with spaces",
					i + 1);
	}
	if (!status && !script->count && !script->converses)
		return cli_fail(CLI_USAGE,
				"give an APDU in hex, a --file of them, or - to read them");
	return status;
}

/* The command is not shown, as it may hold a PIN. */
static void print_response(const struct cli *cli, const uint8_t *response, size_t len)
{
	struct json_object *result = cli_object();
	size_t data_len = len < SW_LEN ? len : len - SW_LEN;

	cli_put_hex(result, "data", response, data_len);
	cli_put_hex(result, "sw", response + data_len, len - data_len);
	if (cli->json)
		cli_print_json(result);
	else
		cli_print_row(result, (const char *[]){ "data", "sw", NULL });
	json_object_put(result);
}

static int send_command(struct cli *cli, struct script *script, const struct nfcfe_buf *command)
{
	static uint8_t response[NFCFE_EXCHANGE_MAX];
	int len = nfcfe_command(cli->reader, command->data, command->len, response,
				sizeof(response));
	char where[64];

	snprintf(where, sizeof(where), "APDU %zu may or may not have run", ++script->sent);
	if (len < 0)
		return cli_error_with(len, where);
	print_response(cli, response, len);
	if (cli_flag(cli, "check") &&
	    (len < SW_LEN || nfcfe_get_be(response + len - SW_LEN, SW_LEN) != SW_OK))
		return cli_fail(CLI_REFUSED, "the card did not answer APDU %zu with 9000",
				script->sent);
	return CLI_OK;
}

static int send_line(struct cli *cli, char *hex, unsigned int number, void *script)
{
	struct nfcfe_buf command = {};
	struct nfcfe_error error;
	int status, ret = parse_command(hex, &command, &error);

	error.line = number;
	status = cli_file_error("-", ret, &error) ?: send_command(cli, script, &command);
	nfcfe_buf_free(&command);
	return status;
}

static int play(struct cli *cli, struct script *script)
{
	int status = CLI_OK;

	if (nfcfe_card_family(nfcfe_card(cli->reader)) != NFCFE_FAMILY_TYPE4)
		return cli_fail(CLI_UNSUPPORTED, "a %s takes no APDUs; try nfcfe raw --select",
				nfcfe_card_name(nfcfe_card(cli->reader)));

	for (size_t i = 0; !status && i < script->count; i++)
		status = send_command(cli, script, &script->commands[i]);
	return status ?: script->converses ? cli_converse(cli, send_line, script) : CLI_OK;
}

static int run_apdu(struct cli *cli)
{
	struct script script = {};
	int status = cli_take_dash(cli, &script.converses) ?: load_script(cli, &script) ?:
		     cli_connect(cli, NFC_PROTO_ISO14443_MASK | NFC_PROTO_ISO14443_B_MASK) ?:
		     play(cli, &script);

	for (size_t i = 0; i < script.count; i++)
		nfcfe_buf_free(&script.commands[i]);
	free(script.commands);
	return status;
}

static const struct cli_option apdu_options[] = {
	{ "file", "FILE", "first send the APDUs in this file, one on each line", 'f' },
	{ "check", NULL, "stop and fail at a status other than 9000" },
	{}
};

static const struct cli_command apdu_command = {
	.name = "apdu",
	.summary = "send commands to a smart card",
	.details = "An APDU is a command for an ISO 14443-4 card, in hex. All of them go to one "
		   "card in one session, and each response is printed on a line. With - as the "
		   "last argument, more are read from standard input, and each is answered "
		   "before the next is read.",
	.operands = "[APDU]... [-]",
	.max_operands = CLI_MANY,
	.options = { apdu_options, cli_reader_options, cli_card_options },
	.examples = "nfcfe apdu '00 A4 04 00 07 D2760000850101 00' 00A4000C02E103 00B000000F\n"
		    "nfcfe apdu --check --file script.txt\n"
		    "nfcfe apdu -    # answers each line of standard input as it comes",
	.run = run_apdu,
};

CLI_COMMAND(apdu_command);

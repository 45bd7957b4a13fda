// SPDX-License-Identifier: GPL-2.0-only
/* A command's options and operands. */
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define OPTIONS_MAX	48
/* What getopt_long() returns for the first option; it is beyond every letter. */
#define FIRST_OPTION	256

static const struct cli_option common_options[] = {
	{ "json", NULL, "print results as JSON, an object on each line", 'j' },
	{ "help", NULL, "show this help", 'h' },
	{}
};

const struct cli_option *cli_option_at(const struct cli_command *command, size_t index)
{
	for (int i = 0; i <= CLI_OPTION_LISTS; i++) {
		const struct cli_option *option = i < CLI_OPTION_LISTS ? command->options[i] :
									 common_options;

		for (; option && option->name; option++)
			if (!index--)
				return option;
	}
	return NULL;
}

static const struct cli_argument *find(const struct cli *cli, const char *name)
{
	for (int i = 0; i < cli->argument_count; i++)
		if (!strcmp(cli->arguments[i].option->name, name))
			return &cli->arguments[i];
	return NULL;
}

static const struct cli_option *option_for(const struct cli_command *command, int code)
{
	const struct cli_option *option;

	for (int i = 0; (option = cli_option_at(command, i)); i++)
		if (code && (code == FIRST_OPTION + i || code == option->letter))
			break;
	return option;
}

static int take_option(struct cli *cli, int code, const char *word)
{
	const struct cli_option *option = option_for(cli->command, code);
	const struct cli_option *misused = option_for(cli->command, optopt);
	const char *command = cli->command->name;

	if (option && option->argument && !option->repeats && find(cli, option->name))
		return cli_fail(CLI_USAGE, "--%s can be given only once", option->name);
	if (option) {
		struct cli_argument argument = { option, optarg };

		/* A flag that is repeated, as in -jjj, takes no more room. */
		if (option->argument || !find(cli, option->name))
			cli->arguments[cli->argument_count++] = argument;
		return CLI_OK;
	}

	if (misused)
		return cli_fail(CLI_USAGE, "--%s takes %s; try nfcfe %s --help", misused->name,
				misused->argument ?: "no value", command);
	if (optopt)
		return cli_fail(CLI_USAGE, "there is no option -%c; try nfcfe %s --help", optopt,
				command);
	/* What follows the = may be a key, so it is left out of the message. */
	return cli_fail(CLI_USAGE, "there is no option %.*s; try nfcfe %s --help",
			(int)strcspn(word, "="), word, command);
}

/* Does the command take cli_record_options, while the user has given none of them? */
static bool lacks_records(const struct cli *cli)
{
	bool takes_records = false;

	for (int i = 0; i < CLI_OPTION_LISTS; i++)
		takes_records |= cli->command->options[i] == cli_record_options;
	for (const struct cli_option *option = cli_record_options; option->name; option++)
		if (find(cli, option->name))
			return false;
	return takes_records;
}

static int check_operands(const struct cli *cli)
{
	const struct cli_command *command = cli->command;

	if (cli->operand_count < command->min_operands)
		return cli_fail(CLI_USAGE, "%s needs %s; try nfcfe %s --help", command->name,
				command->operands, command->name);
	if (cli->operand_count && lacks_records(cli))
		return cli_fail(CLI_USAGE,
				"say what kind of record that is: a link goes after --url, and "
				"plain text after --text; try nfcfe %s --help",
				command->name);
	if (cli->operand_count && !command->max_operands && !cli->argument_count)
		return cli_fail(CLI_USAGE, "%s takes only options; try nfcfe %s --help",
				command->name, command->name);
	if (command->max_operands != CLI_MANY && cli->operand_count > command->max_operands)
		return cli_fail(CLI_USAGE,
				"too many arguments: put quotes around what has spaces, or try "
				"nfcfe %s --help",
				command->name);
	return CLI_OK;
}

int cli_parse(struct cli *cli, int argc, char **argv)
{
	struct option table[OPTIONS_MAX + 1] = {};
	char letters[2 * OPTIONS_MAX + 2] = ":", *letter = letters + 1;
	const struct cli_option *option;
	int code, status = CLI_OK;

	for (int i = 0; i < OPTIONS_MAX && (option = cli_option_at(cli->command, i)); i++) {
		table[i].name = option->name;
		table[i].has_arg = option->argument ? required_argument : no_argument;
		table[i].val = FIRST_OPTION + i;
		if (option->letter)
			*letter++ = option->letter;
		if (option->letter && option->argument)
			*letter++ = ':';
	}

	cli->arguments = calloc(argc + OPTIONS_MAX, sizeof(*cli->arguments));
	if (!cli->arguments)
		return cli_error(-ENOMEM);
	while (!status && (code = getopt_long(argc, argv, letters, table, NULL)) != -1)
		status = take_option(cli, code, argv[optind - 1]);

	cli->operands = argv + optind;
	cli->operand_count = argc - optind;
	cli->json = cli_flag(cli, "json");
	return status || cli_flag(cli, "help") ? status : check_operands(cli);
}

bool cli_flag(const struct cli *cli, const char *name)
{
	return find(cli, name);
}

const char *cli_value(const struct cli *cli, const char *name)
{
	const struct cli_argument *argument = find(cli, name);

	return argument ? argument->value : NULL;
}

int cli_number(const struct cli *cli, const char *name, int min, int max, int *value)
{
	const char *text = cli_value(cli, name);
	int number = text ? nfcfe_parse_decimal(text, max) : 0;

	if (!text)
		return CLI_OK;
	if (number < min)
		return cli_fail(CLI_USAGE, "--%s takes a number from %d to %d", name, min, max);
	*value = number;
	return CLI_OK;
}

int cli_choice(const struct cli *cli, const char *name, int *value)
{
	const struct cli_argument *argument = find(cli, name);
	struct nfcfe_buf names = {};
	int status;

	if (!argument)
		return CLI_OK;
	*value = nfcfe_find_name(argument->option->choices, argument->value);
	if (*value >= 0)
		return CLI_OK;

	for (int i = 0; argument->option->choices(i); i++)
		nfcfe_buf_printf(&names, "%s%s", i ? ", " : "", argument->option->choices(i));
	status = cli_fail(CLI_USAGE, "--%s takes one of: %s", name, nfcfe_buf_text(&names));
	nfcfe_buf_free(&names);
	return status;
}

int cli_hex(const char *what, const char *text, struct nfcfe_buf *bytes)
{
	struct nfcfe_error error = { .text = "out of memory" };

	if (nfcfe_hex_parse(text, bytes, NULL, &error))
		return cli_fail(CLI_USAGE, "%s: %s", what, error.text);
	return CLI_OK;
}

int cli_hex_number(const struct cli *cli, const char *name, size_t len, int *value)
{
	const char *text = cli_value(cli, name);
	struct nfcfe_buf bytes = {};
	struct nfcfe_error error;
	int status = CLI_OK;

	if (text && !nfcfe_hex_parse(text, &bytes, NULL, &error) && bytes.len == len)
		*value = (int)nfcfe_get_be(bytes.data, len);
	else if (text)
		status = cli_fail(CLI_USAGE, "--%s takes %zu hex digits", name, 2 * len);
	nfcfe_buf_free(&bytes);
	return status;
}

int cli_seconds(const struct cli *cli, const char *name, int *ms)
{
	const char *text = cli_value(cli, name);
	double value;
	char *end;

	if (!text)
		return CLI_OK;
	value = 1000 * strtod(text, &end);
	if (end == text || *end || !(value >= 0 && value < INT_MAX))
		return cli_fail(CLI_USAGE,
				"--%s takes seconds, such as 5 or 0.5, or 0 for no limit",
				name);
	*ms = value > 0 ? (int)MAX(value, 1) : NFCFE_FOREVER;
	return CLI_OK;
}

int cli_read_text(const char *path, struct nfcfe_buf *text)
{
	struct nfcfe_buf content = {};
	struct nfcfe_error error;
	int ret = nfcfe_file_read(path, &content, &error) ?:
		  nfcfe_text_decode(content.data, content.len, text);

	nfcfe_buf_free(&content);
	if (ret == -EILSEQ)
		nfcfe_invalid(&error, nfcfe_text_last_line(text),
			      "a control character; this must be a text file");
	return cli_file_error(path, ret, &error);
}

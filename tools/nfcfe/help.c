// SPDX-License-Identifier: GPL-2.0-only
/* The list of commands, and the help and completion that come from it. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define LINE_WIDTH	80

/* The linker defines these around what CLI_COMMAND() puts in its section. */
extern const struct cli_command *const __start_commands[], *const __stop_commands[];

const struct cli_command *cli_command_at(size_t index)
{
	const struct cli_command *const *entry, *const *other;

	for (entry = __start_commands; entry < __stop_commands; entry++) {
		size_t before = 0;

		for (other = __start_commands; other < __stop_commands; other++)
			before += strcmp((*other)->name, (*entry)->name) < 0;
		if (before == index)
			return *entry;
	}
	return NULL;
}

/* The rest of a command's name if its first word is @word, or NULL. */
static const char *after_word(const char *name, const char *word)
{
	size_t len = strcspn(name, " ");

	if (strlen(word) != len || strncmp(name, word, len) != 0)
		return NULL;
	return name + len + !!name[len];
}

int cli_command_match(const struct cli_command *command, char **words, int count)
{
	const char *rest = count ? after_word(command->name, words[0]) : NULL;

	if (!rest || !*rest)
		return !!rest;
	return count > 1 && !strcmp(rest, words[1]) ? 2 : 0;
}

bool cli_print_overview(const char *group)
{
	const struct cli_command *command;
	bool any = false;

	for (size_t i = 0; (command = cli_command_at(i)); i++) {
		if (group && !after_word(command->name, group))
			continue;
		if (!any)
			puts("Usage: nfcfe COMMAND [OPTION]...\n\n"
			     "Read, write and watch NFC cards with a reader of this machine.\n\n"
			     "Commands:");
		printf("  %-16s %s\n", command->name, command->summary);
		any = true;
	}
	if (!group)
		puts("\nExamples:\n"
		     "  nfcfe watch\n"
		     "  nfcfe write --url https://example.org\n"
		     "  nfcfe read --json\n\n"
		     "nfcfe COMMAND --help tells more, nfcfe --version gives the version, and\n"
		     "man nfcfe lists the exit statuses.");
	return any;
}

/* Prints @text from @column, where the cursor is already, and wraps it to the same column. */
static void print_wrapped(int column, const char *text)
{
	int room = LINE_WIDTH - column;

	while ((int)strlen(text) > room) {
		const char *space = memrchr(text, ' ', room + 1);

		if (!space)
			break;
		printf("%.*s\n%*s", (int)(space - text), text, column, "");
		text = space + 1;
	}
	puts(text);
}

static void print_option(const struct cli_option *option)
{
	char usage[64];

	snprintf(usage, sizeof(usage), "--%s %s", option->name, option->argument ?: "");
	if (option->letter)
		print_wrapped(printf("  -%c, %-25s ", option->letter, usage), option->help);
	else
		print_wrapped(printf("      %-25s ", usage), option->help);
}

void cli_print_help(const struct cli_command *command)
{
	const struct cli_option *option;

	printf("Usage: nfcfe %s [OPTION]...%s%s\n\n", command->name, command->operands ? " " : "",
	       command->operands ?: "");
	printf("%c%s.\n\n", toupper(command->summary[0]), command->summary + 1);
	print_wrapped(0, command->details);

	puts("\nOptions:");
	for (size_t i = 0; (option = cli_option_at(command, i)); i++)
		print_option(option);

	puts("\nExamples:");
	for (const char *line = command->examples; *line; line += *line == '\n') {
		int len = (int)strcspn(line, "\n");

		printf("  %.*s\n", len, line);
		line += len;
	}
	printf("\nThere is more in: man nfcfe-%.*s\n", (int)strcspn(command->name, " "),
	       command->name);
}

static void offer(const char *typed, const char *prefix, const char *word)
{
	char candidate[64];

	snprintf(candidate, sizeof(candidate), "%s%.*s", prefix, (int)strcspn(word, " "), word);
	if (!strncmp(candidate, typed, strlen(typed)))
		puts(candidate);
}

static void offer_values(const struct cli_option *option, const char *typed)
{
	struct nfcfe_device *devices = NULL;
	int count = option == cli_reader_options ? nfcfe_list_devices(&devices) : 0;

	for (int i = 0; i < count; i++)
		offer(typed, "", devices[i].name);
	free(devices);
	for (int i = 0; option->choices && option->choices(i); i++)
		offer(typed, "", option->choices(i));
}

static bool is_named(const struct cli_option *option, const char *word)
{
	if (!strncmp(word, "--", 2))
		return !strcmp(word + 2, option->name);
	return word[0] == '-' && word[1] && word[1] == option->letter && !word[2];
}

static void complete_options(const struct cli_command *command, const char *previous,
			     const char *typed)
{
	const struct cli_option *option;

	for (size_t i = 0; (option = cli_option_at(command, i)); i++) {
		if (option->argument && is_named(option, previous)) {
			offer_values(option, typed);
			return;
		}
	}
	for (size_t i = 0; (option = cli_option_at(command, i)); i++)
		if (typed[0] == '-' || !command->operands)
			offer(typed, "--", option->name);
}

/* The last of @words is being typed. With no candidate, the shell offers files. */
void cli_complete(char **words, int count)
{
	const struct cli_command *command;

	for (size_t i = 0; count && (command = cli_command_at(i)); i++) {
		const char *typed = words[count - 1];
		const char *rest = after_word(command->name, words[0]);

		if (count == 1)
			offer(typed, "", command->name);
		else if (cli_command_match(command, words, count - 1))
			complete_options(command, words[count - 2], typed);
		else if (count == 2 && rest)
			offer(typed, "", rest);
	}
	if (count == 1 && words[0][0] == '-') {
		offer(words[0], "--", "help");
		offer(words[0], "--", "version");
	}
}

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the commands share. A new one is a file in this folder with a
 * CLI_COMMAND(), and man/nfcfe-NAME.1; its help and completion follow from that.
 *
 * Functions here that return an int return an enum cli_status, and have already
 * told the user what went wrong.
 */
#ifndef _NFCFE_CLI_H
#define _NFCFE_CLI_H

#include <json.h>

#include "lib/formats/ndef.h"
#include "lib/tags/tag.h"
#include "lib/text.h"

/* Scripts depend on these numbers; nfcfe(1) lists them. */
enum cli_status {
	CLI_OK = 0,
	CLI_FAILED = 1,
	CLI_USAGE = 2,
	CLI_NO_READER = 3,
	CLI_NO_CARD = 4,
	CLI_NO_PERMISSION = 5,
	CLI_FULL = 6,
	CLI_LOCKED = 7,
	CLI_CARD_LEFT = 8,
	CLI_NOT_FORMATTED = 9,
	CLI_NEEDS_KEY = 10,
	CLI_UNSUPPORTED = 11,
	CLI_BUSY = 12,
	CLI_BAD_FILE = 13,
	CLI_PARTIAL = 14,
	CLI_DAMAGED = 15,
	CLI_REFUSED = 16,
	CLI_NEEDS_FLAG = 17,
	CLI_SIGNAL = 128,	/* and the signal's number */
};

struct cli_option {
	const char *name;
	const char *argument;	/* as the help shows it; NULL for a flag */
	const char *help;
	char letter;
	bool repeats;
	/* If the argument is a name from a list: that list, as nfcfe_find_name() takes it. */
	const char *(*choices)(unsigned int number);
};

/* Options that several commands take. Each list ends with an empty entry. */
extern const struct cli_option cli_reader_options[];	/* --device */
extern const struct cli_option cli_card_options[];	/* --timeout, --uid */
extern const struct cli_option cli_key_options[];	/* --key, --keys, --key-slot */
extern const struct cli_option cli_record_options[];	/* --url, --text and so on */

#define CLI_OPTION_LISTS	5
#define CLI_MANY		(-1)

struct cli;

/**
 * struct cli_command - a subcommand
 * @name: one word, or two as in "key store"
 * @summary: for the list of commands
 * @details: some sentences for its own help, which explain its operands and what it does
 * @operands: as the help shows them, or NULL
 * @min_operands: how many it needs
 * @max_operands: how many it takes, or CLI_MANY
 * @options: lists of them. All commands take --json and --help.
 * @examples: a command line on each line
 * @changes_tag: it writes to a tag, so cli_connect() demands --uid if several are in the field
 * @run: returns an enum cli_status. What @cli holds is freed afterwards.
 */
struct cli_command {
	const char *name;
	const char *summary;
	const char *details;
	const char *operands;
	int min_operands;
	int max_operands;
	const struct cli_option *options[CLI_OPTION_LISTS];
	const char *examples;
	bool changes_tag;
	int (*run)(struct cli *cli);
};

#ifndef __used
#define __used __attribute__((__used__))
#endif
#ifndef __section
#define __section(name) __attribute__((__section__(name)))
#endif

/* Registers a static const struct cli_command. */
#define CLI_COMMAND(command) \
	static const struct cli_command *const command##_entry __used __section("commands") = \
		&(command)

struct cli_argument {
	const struct cli_option *option;
	char *value;
};

struct cli {
	const struct cli_command *command;
	struct cli_argument *arguments;		/* the options, in the order given */
	int argument_count;
	char **operands;			/* NULL-terminated */
	int operand_count;
	bool json;

	int signal_fd;
	struct nfcfe_reader *reader;
	struct nfcfe_keys keys;
	struct nfcfe_tag *tag;
};

/* args.c. A getter leaves *@value as it is if the option was not given. */
int cli_parse(struct cli *cli, int argc, char **argv);
/* Counts through the command's own options and then the common ones; NULL after the last. */
const struct cli_option *cli_option_at(const struct cli_command *command, size_t index);
bool cli_flag(const struct cli *cli, const char *name);
const char *cli_value(const struct cli *cli, const char *name);
int cli_number(const struct cli *cli, const char *name, int min, int max, int *value);
int cli_choice(const struct cli *cli, const char *name, int *value);
/* Exactly @len bytes of hex, at most 3, as a big-endian number. */
int cli_hex_number(const struct cli *cli, const char *name, size_t len, int *value);
/* Seconds, which may have a fraction, as milliseconds; 0 gives NFCFE_FOREVER. */
int cli_seconds(const struct cli *cli, const char *name, int *ms);
/* Hex that the user typed as @what. */
int cli_hex(const char *what, const char *text, struct nfcfe_buf *bytes);
int cli_read_text(const char *path, struct nfcfe_buf *text);

/* secret.c */
/*
 * Reads a secret from a file, dropping blank lines and the last line end. For "-" on a
 * terminal it asks twice with @prompt. If @path does not exist, the error gives
 * @advice and leaves @path out, since the user may have typed the secret in its place.
 */
int cli_read_secret(const char *path, const char *prompt, const char *advice,
		    struct nfcfe_buf *secret);
/* Overwrites a secret on the command line, which other users can read. */
void cli_hide(char *argument);

/* help.c */
const struct cli_command *cli_command_at(size_t index);
/* How many of @words are the command's name, or 0 if they are not. */
int cli_command_match(const struct cli_command *command, char **words, int count);
/* All commands, or those whose first word is @group. Says whether there were any. */
bool cli_print_overview(const char *group);
void cli_print_help(const struct cli_command *command);
void cli_complete(char **words, int count);

/* errors.c. Each prints one line, and returns the status that goes with it. */
__printf(2, 3) int cli_fail(int status, const char *format, ...);
/* Sets the reader in use, so that an -EBUSY message can name the program that has it. */
void cli_errors_concern(const struct nfcfe_device *device);
/* For something that the user should know, though the command goes on. */
#define cli_warn(...) ((void)cli_fail(CLI_OK, __VA_ARGS__))
/* For an error from the library; 0 stays 0. */
int cli_error(int error);
/* Like cli_error(), but adds @consequence: what has become of the card or the file. */
int cli_error_with(int error, const char *consequence);
/* Like cli_error_with(), for a call on cli->tag. It names the key, lock or limit at fault. */
int cli_tag_error(struct cli *cli, int error, const char *consequence);
/* Why cli->tag would not let some of its blocks be read. */
const char *cli_refusal_text(struct cli *cli);
/* @why may be NULL. */
int cli_file_error(const char *path, int error, const struct nfcfe_error *why);

/* session.c */
/* From here on SIGINT and its like end waits with -EINTR. cli_open_reader() does it. */
int cli_catch_signals(struct cli *cli);
/* The signal that has come, or 0. */
int cli_pending_signal(void);
/* Call this last. It dies of the pending signal if @status reports that, or if it is SIGPIPE. */
void cli_pass_on_signal(int status);
int cli_open_reader(struct cli *cli);
int cli_no_reader(void);
/* Adds to cli->keys. @advice is for a key that was typed in place of the file's name. */
int cli_load_key_file(struct cli *cli, const char *path, const char *advice);
int cli_load_keys(struct cli *cli);
/* For nfcfe_poll(): --uid, a password among the loaded keys, and every family of cards. */
int cli_poll_options(const struct cli *cli, struct nfcfe_poll *poll);
/* Opens the reader and connects to a card of @protocols, 0 being any. */
int cli_connect(struct cli *cli, uint32_t protocols);
/*
 * These load the keys, connect to any card and open it as cli->tag. They differ for a smart
 * card with a MIFARE Classic inside: cli_open_card() takes the smart card, cli_open_memory()
 * takes the Classic, and cli_open_tag() takes whichever can hold the NDEF message.
 */
int cli_open_card(struct cli *cli);
int cli_open_tag(struct cli *cli);
int cli_open_memory(struct cli *cli);
/* Starts a program, with no shell and no signal blocked. For @input or @output, -1 means ours. */
int cli_spawn(char **argv, int input, int output, pid_t *pid);
/* Waits for @pid and ignores its status. If we get a signal meanwhile, @pid gets SIGTERM. */
void cli_wait_for(struct cli *cli, pid_t pid);

/* conversation.c */
/*
 * Removes a last operand "-", and sets *@converses if there was one. It asks for a conversation,
 * in which each line of standard input is sent and answered before the next is read.
 */
int cli_take_dash(struct cli *cli, bool *converses);
/* Sends @command, which is line @number of the input, and prints one line. */
typedef int cli_answer_fn(struct cli *cli, char *command, unsigned int number, void *context);
/* Calls @answer for each line as it comes, until the input ends or @answer fails. */
int cli_converse(struct cli *cli, cli_answer_fn *answer, void *context);

/* field.c */
/* Appends the UID and the name of each card, for a message. */
void cli_add_card_names(struct nfcfe_buf *out, const struct nfcfe_card *cards, size_t count);
/* For a @poll that found nothing: says which cards are there instead, if any. */
int cli_no_such_card(struct cli *cli, const struct nfcfe_poll *poll);
/* Waits for a tag, refuses if there are several, and otherwise narrows @poll to that one. */
int cli_single_out(struct cli *cli, struct nfcfe_poll *poll, int timeout_ms);

/* save.c */
/* If @path holds anything but @content, which may be NULL, keeps it as a backup and says so. */
int cli_back_up(const char *path, const struct nfcfe_buf *content);
/* Replaces a file whole, whatever it held, or writes to standard output for "-". */
int cli_replace(const char *path, const struct nfcfe_buf *content, bool is_binary);
/* cli_back_up(), then cli_replace(). */
int cli_save(const char *path, const struct nfcfe_buf *content, bool is_binary);

/* output.c. What a card said reaches the terminal only through these. */
struct json_object *cli_object(void);
struct json_object *cli_array(void);
/* With a NULL @key each appends to an array. cli_put() returns @value. */
struct json_object *cli_put(struct json_object *to, const char *key, struct json_object *value);
void cli_put_bytes_as_text(struct json_object *to, const char *key, const void *text, size_t len);
void cli_put_string(struct json_object *to, const char *key, const char *text);
void cli_put_hex(struct json_object *to, const char *key, const uint8_t *bytes, size_t len);
void cli_put_hex_number(struct json_object *to, const char *key, uint32_t value, size_t len);
void cli_put_number(struct json_object *to, const char *key, int64_t value);
void cli_put_bool(struct json_object *to, const char *key, bool value);
/* The value as text, with its control characters spelt out; "" if it is absent. */
void cli_add_field(struct nfcfe_buf *out, struct json_object *object, const char *key);
/* An array of rising numbers as 1, 4-7; a long one ends in "and more". */
void cli_add_ranges(struct nfcfe_buf *out, struct json_object *numbers);
/* Prints on one line the values that @object has for @keys, which ends with NULL. */
void cli_print_row(struct json_object *object, const char *const *keys);
/* One line of JSON. */
void cli_print_json(struct json_object *object);
/* JSON with --json, and otherwise "key: value" lines. Frees @object. */
void cli_print_result(const struct cli *cli, struct json_object *object);
/* A line on standard error that the next replaces, if that is a terminal; "" clears it. */
void cli_show_status(const char *text);
/* Shows a bar as the status line. It suits a struct nfcfe_progress whose context is @label. */
void cli_show_progress(void *label, unsigned int done, unsigned int total);

/* describe.c */
/* Device, UID, technology, type and name. @id may be NULL. */
struct json_object *cli_describe_card(const struct cli *cli, const struct nfcfe_card *card,
				      const struct nfcfe_identity *id);
struct json_object *cli_describe_tag(const struct cli *cli);
/* Adds what the card said as it was activated. */
void cli_describe_activation(struct json_object *to, const struct nfcfe_card *card);
struct json_object *cli_describe_ndef(const struct nfcfe_ndef_info *info, size_t len);
/* Adds "ndef" with "records", or else "ndef_error". Returns the library's error. */
int cli_describe_content(struct json_object *to, struct nfcfe_tag *tag, struct nfcfe_buf *bytes);
const char *cli_ndef_error(int error);
void cli_print_card(struct json_object *card);
/* A word for how a frame ended: ok, silence, crc and so on. */
const char *cli_frame_status(int error);
/* Appends a frame in hex, and /BITS if its last byte is not whole. */
void cli_add_frame(struct nfcfe_buf *out, const uint8_t *data, size_t len, unsigned int bits);

/* record-json.c. Adds "records" to @ndef, and warns of padding after them. */
void cli_put_records(struct json_object *ndef, const struct nfcfe_message *message);

/* record-text.c. Prints the "records" of @parent, which may be NULL. */
void cli_print_records(struct json_object *parent, int indent);

/* compose.c: the message that cli_record_options ask for. */
int cli_compose(const struct cli *cli, struct nfcfe_buf *message);

#endif /* _NFCFE_CLI_H */

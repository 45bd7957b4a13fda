// SPDX-License-Identifier: GPL-2.0-only
/* From the options to a reader, a card and a tag. */
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli.h"
#include "doctor/absence.h"

#define DEFAULT_TIMEOUT_MS	10000
/*
 * A hook is a program that nfcfe watch --exec starts. Those of several watchers
 * all start at once, and have to take turns with the reader.
 */
#define HOOK_PATIENCE_MS	2000

const struct cli_option cli_reader_options[] = {
	{ "device", "READER", "use this reader, such as nfc0, if there are several", 'd' },
	{}
};

const struct cli_option cli_card_options[] = {
	{ "timeout", "SECONDS", "wait this long for a card (default 10; 0 is no limit)", 't' },
	{ "uid", "HEX", "take only the card with this UID" },
	{}
};

const struct cli_option cli_key_options[] = {
	{ "key", "HEX", "use this key or password for a Classic, NTAG, Ultralight or ICODE SLIX",
	  .repeats = true },
	{ "keys", "FILE", "use the keys in a list, a Proxmark key file or a dump",
	  'k', .repeats = true },
	{ "key-slot", "NUMBER", "use a Classic key that nfcfe key store has put in the reader",
	  .repeats = true },
	{}
};

static const int signals[] = { SIGHUP, SIGINT, SIGTERM, SIGPIPE };

int cli_catch_signals(struct cli *cli)
{
	sigset_t set;

	if (cli->signal_fd >= 0)
		return CLI_OK;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		struct sigaction action;

		/* An ignored signal, as under nohup, is left out: blocked, it would arrive. */
		if (!sigaction(signals[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(&set, signals[i]);
	}
	cli->signal_fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (cli->signal_fd < 0 || sigprocmask(SIG_BLOCK, &set, NULL))
		return cli_fail(CLI_FAILED, "cannot catch signals: %s", strerror(errno));
	return CLI_OK;
}

int cli_pending_signal(void)
{
	sigset_t pending;

	sigpending(&pending);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (sigismember(&pending, signals[i]))
			return signals[i];
	return 0;
}

/* A shell ends a loop at Ctrl-C only if the program died of it. */
void cli_pass_on_signal(int status)
{
	int pending = cli_pending_signal();
	sigset_t none;

	sigemptyset(&none);
	if (pending == SIGPIPE || (pending && status == CLI_SIGNAL + pending))
		sigprocmask(SIG_SETMASK, &none, NULL);
}

static int redirect(posix_spawn_file_actions_t *actions, int fd, int to)
{
	return fd < 0 ? 0 : posix_spawn_file_actions_adddup2(actions, fd, to);
}

int cli_spawn(char **argv, int input, int output, pid_t *pid)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;
	int error;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	error = redirect(&actions, input, STDIN_FILENO) ?:
		redirect(&actions, output, STDOUT_FILENO) ?:
		posix_spawnp(pid, argv[0], &actions, &attributes, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	if (error)
		return cli_fail(CLI_FAILED,
				"cannot run '%s': %s; give a program, not a shell command",
				argv[0], strerror(error));
	return CLI_OK;
}

void cli_wait_for(struct cli *cli, pid_t pid)
{
	struct pollfd fds[] = {
		{ .fd = (int)syscall(SYS_pidfd_open, pid, 0), .events = POLLIN },
		{ .fd = cli->signal_fd, .events = POLLIN },
	};

	if (fds[0].fd >= 0) {
		if (TEMP_FAILURE_RETRY(poll(fds, ARRAY_SIZE(fds), -1)) > 0 && fds[1].revents)
			kill(pid, SIGTERM);
		close(fds[0].fd);
	}
	waitpid(pid, NULL, 0);
}

int cli_no_reader(void)
{
	struct absence absence;

	absence_explain(&absence, "nfcfe");
	return cli_fail(CLI_NO_READER, "no NFC reader was found; %s", absence.text);
}

/* The reader of the event, if this runs in a hook of nfcfe watch. */
static const char *hook_device(void)
{
	return getenv("NFCFE_EVENT") ? getenv("NFCFE_DEVICE") : NULL;
}

/* The UID of the card that triggered that hook, if the card is on the reader in use. */
static const char *hook_uid(const struct cli *cli)
{
	if (!hook_device() || strcmp(getenv("NFCFE_EVENT") ?: "", "arrived") != 0 ||
	    strcmp(hook_device(), nfcfe_device(cli->reader)->name) != 0)
		return NULL;
	return getenv("NFCFE_UID");
}

int cli_open_reader(struct cli *cli)
{
	const char *name = cli_value(cli, "device") ?: hook_device();
	int ret = nfcfe_open(name, &cli->reader);
	int status;

	if (ret == -ENOTUNIQ)
		return cli_fail(CLI_USAGE,
				"there are several readers; "
				"choose one of nfcfe list with --device");
	if (ret == -ENODEV && name)
		return cli_fail(CLI_NO_READER, "there is no reader '%s'; nfcfe list shows them",
				name);
	if (ret == -ENODEV)
		return cli_no_reader();

	status = cli_error(ret) ?: cli_catch_signals(cli);
	if (status)
		return status;
	nfcfe_set_cancel_fd(cli->reader, cli->signal_fd);
	cli_errors_concern(nfcfe_device(cli->reader));
	if (hook_device())
		nfcfe_set_patience(cli->reader, HOOK_PATIENCE_MS);
	return CLI_OK;
}

/* The test is loose, since a key with a digit too few or too many is still a secret. */
static bool looks_like_key(const char *text)
{
	size_t len = strspn(text, "0123456789abcdefABCDEFxX\\:,- ");

	return !text[len] && len / 2 >= NFCFE_KEY_PASSWORD;
}

static void warn_of_line(void *path, const struct nfcfe_error *fault)
{
	cli_warn("%s: line %u: %s; going on without that line", (const char *)path, fault->line,
		 fault->text);
}

int cli_load_key_file(struct cli *cli, const char *path, const char *advice)
{
	struct nfcfe_error error = { .text = "out of memory" };

	/* If @path is really a key, the usual error for a missing file would print it. */
	if (looks_like_key(path) && access(path, F_OK))
		return cli_fail(CLI_USAGE, "there is no such key file; %s", advice);
	cli->keys.warn = warn_of_line;
	cli->keys.context = (void *)(strcmp(path, "-") ? path : "standard input");
	return cli_file_error(path, nfcfe_keys_load(&cli->keys, path, &error), &error);
}

static int add_key(struct cli *cli, const struct cli_argument *argument)
{
	struct nfcfe_error error = { .text = "out of memory" };
	const char *name = argument->option->name;
	int ret = 0;

	if (!strcmp(name, "keys"))
		return cli_load_key_file(cli, argument->value, "give a key itself with --key");

	if (!strcmp(name, "key")) {
		ret = nfcfe_keys_add_hex(&cli->keys, argument->value, &error);
		cli_hide(argument->value);
	} else if (!strcmp(name, "key-slot")) {
		int slot = nfcfe_parse_decimal(argument->value, UINT8_MAX);

		ret = slot < 0 ? nfcfe_invalid(&error, 0, "not a number from 0 to 255") :
		      nfcfe_keys_add(&cli->keys, &(struct nfcfe_key){ .slot = slot }, &error);
	}
	return ret ? cli_fail(CLI_USAGE, "--%s: %s", name, error.text) : CLI_OK;
}

int cli_load_keys(struct cli *cli)
{
	int status = CLI_OK;

	for (int i = 0; !status && i < cli->argument_count; i++)
		status = add_key(cli, &cli->arguments[i]);
	return status;
}

static int parse_uid(const char *text, struct nfcfe_poll *poll)
{
	struct nfcfe_buf uid = {};
	int status = text ? cli_hex("--uid", text, &uid) : CLI_OK;

	if (!status && text && (uid.len < 4 || uid.len > NFC_NFCID1_MAXSIZE))
		status = cli_fail(CLI_USAGE, "--uid takes 4 to 10 bytes of hex");
	if (!status && text) {
		nfcfe_uid_to_air(uid.data, uid.len);
		memcpy(poll->uid, uid.data, uid.len);
		poll->uid_len = uid.len;
	}
	nfcfe_buf_free(&uid);
	return status;
}

int cli_poll_options(const struct cli *cli, struct nfcfe_poll *poll)
{
	const struct nfcfe_key *password = nfcfe_keys_find(&cli->keys, NFCFE_KEY_PASSWORD);

	poll->families = poll->protocols ? 0 : NFCFE_ALL_FAMILIES;
	poll->has_password = password;
	if (password)
		memcpy(poll->password, password->bytes, sizeof(poll->password));
	return parse_uid(cli_value(cli, "uid"), poll);
}

int cli_connect(struct cli *cli, uint32_t protocols)
{
	struct nfcfe_poll poll = { .protocols = protocols };
	int timeout = DEFAULT_TIMEOUT_MS;
	int status = cli_seconds(cli, "timeout", &timeout) ?: cli_poll_options(cli, &poll) ?:
		     cli_open_reader(cli);
	int ret;

	if (!status && hook_uid(cli)) {
		/* A new poll would give a card with a random UID another one. */
		poll.as_found = true;
		status = poll.uid_len ? CLI_OK : parse_uid(hook_uid(cli), &poll);
	}
	if (status)
		return status;
	cli_show_status("Waiting for a card...");
	if (cli->command->changes_tag && !poll.uid_len)
		status = cli_single_out(cli, &poll, timeout);
	ret = status ? 0 : nfcfe_poll(cli->reader, &poll, timeout);
	cli_show_status("");
	return ret == -ENOMEDIUM ? cli_no_such_card(cli, &poll) : status ?: cli_error(ret);
}

int cli_open_card(struct cli *cli)
{
	return cli_load_keys(cli) ?: cli_connect(cli, 0) ?:
	       cli_tag_error(cli, nfcfe_tag_open(cli->reader, &cli->keys, &cli->tag), NULL);
}

int cli_open_tag(struct cli *cli)
{
	int status = cli_open_card(cli);
	int ret = status ? 0 : nfcfe_tag_turn_to_message(cli->tag);

	return ret < 0 ? cli_error(ret) : status;
}

int cli_open_memory(struct cli *cli)
{
	int status = cli_open_card(cli);
	int ret = status ? 0 : nfcfe_tag_turn_to_classic(cli->tag);

	return ret < 0 ? cli_error(ret) : status;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Events are noticed in one half of this file and acted on in the other, with a queue between.
 * So a card that is tapped while a hook runs is not missed, and hooks still run one at a time.
 */
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "lib/reader/listen.h"
#include "watch.h"

#define QUEUE_MAX	64
#define REOPEN_MS	500

struct event {
	struct json_object *fields;
	struct nfcfe_buf message;
};

/**
 * struct watch - the state of the command; cli->reader is NULL while the reader is missing
 * @device: the reader, as it was when last opened
 * @trouble: the error that the user was last told of, while it lasts
 * @events_left: how many are still to be noticed; negative for no limit
 * @seen: a card has arrived
 * @card: the description of the card in the field, or NULL
 * @program: the command line of the hook, which is the program of --exec; or NULL
 * @hook: its process while it runs
 * @hook_fd: readable once the hook has ended, and -1 while none runs
 */
struct watch {
	struct cli *cli;
	struct nfcfe_listener listener;
	struct nfcfe_device device;
	int trouble;
	int64_t deadline;
	int events_left;
	bool seen;
	struct json_object *card;

	struct event queue[QUEUE_MAX];
	size_t queued;

	struct keyboard keyboard;
	char **program;
	pid_t hook;
	int hook_fd;
};

static void put_time(struct json_object *to)
{
	char seconds[32], text[64];
	struct timespec now;
	struct tm utc;

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(seconds, sizeof(seconds), "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &utc));
	snprintf(text, sizeof(text), "%s.%03dZ", seconds, (int)(now.tv_nsec / 1000000));
	cli_put_string(to, "time", text);
}

/* Queues an event about watch->card. */
static struct event *add_event(struct watch *watch, const char *what)
{
	struct event *event = &watch->queue[watch->queued++];

	*event = (struct event){ .fields = cli_object() };
	json_object_object_foreach(watch->card, key, value)
		cli_put(event->fields, key, json_object_get(value));
	cli_put_string(event->fields, "event", what);
	put_time(event->fields);
	watch->events_left -= watch->events_left > 0;
	return event;
}

/* A card that cannot be asked anything is still reported, by what the poll learnt of it. */
static void notice_arrival(struct watch *watch)
{
	struct cli *cli = watch->cli;
	int ret = watch->listener.connection ?: nfcfe_tag_open(cli->reader, &cli->keys, &cli->tag);
	bool reads = cli_flag(cli, "read") || cli_flag(cli, "text");
	struct event *event;

	watch->seen = true;
	watch->card = cli_describe_tag(cli);
	event = add_event(watch, "arrived");
	/*
	 * Reaching a Classic inside a smart card takes a new poll, so it is
	 * done only if our own poll found the card.
	 */
	if (reads && !ret && watch->listener.found_here) {
		ret = nfcfe_tag_turn_to_message(cli->tag);
		ret = MIN(ret, 0);
	}
	if (reads && ret)
		cli_put_string(event->fields, "ndef_error",
			       ret == -EBUSY ? "busy" : cli_ndef_error(ret));
	else if (reads && cli_describe_content(event->fields, cli->tag, &event->message))
		nfcfe_buf_free(&event->message);

	nfcfe_tag_close(cli->tag);
	cli->tag = NULL;
	nfcfe_listen_pause(&watch->listener);
	if (watch->program)
		nfcfe_listen_wait_for_others(&watch->listener);
}

static void notice_removal(struct watch *watch)
{
	if (watch->card)
		add_event(watch, "removed");
	json_object_put(watch->card);
	watch->card = NULL;
}

static void lose_reader(struct watch *watch, int error)
{
	if (error != watch->trouble)
		cli_fail(CLI_OK, "%s: %s; waiting for it", watch->device.name,
			 error == -ENODEV ? "the reader has gone" : nfcfe_strerror(error));
	watch->trouble = error;
	notice_removal(watch);
	nfcfe_close(watch->cli->reader);
	watch->cli->reader = NULL;
}

/* A reader can come back under another name, and another reader can have taken its name. */
static int open_same_reader(struct watch *watch)
{
	const struct nfcfe_device *old = &watch->device;
	struct nfcfe_device *devices;
	int count = nfcfe_list_devices(&devices), ret = -ENODEV;

	for (int i = 0; ret && i < count; i++)
		if (*old->bus_id ? !strcmp(devices[i].bus_id, old->bus_id) :
				   devices[i].index == old->index)
			ret = nfcfe_open(devices[i].name, &watch->cli->reader);
	free(devices);
	return ret;
}

static int await_reader(struct watch *watch)
{
	struct cli *cli = watch->cli;
	struct pollfd fds[] = {
		{ .fd = cli->signal_fd, .events = POLLIN },
		{ .fd = watch->hook_fd, .events = POLLIN },
	};
	/* As unsigned, NFCFE_FOREVER is the longest. */
	unsigned int left = nfcfe_time_left(watch->deadline);
	int ret;

	if (poll(fds, ARRAY_SIZE(fds), MIN(left, REOPEN_MS)))
		return NFCFE_NEWS_NONE;
	ret = open_same_reader(watch);
	/* A USB reader may return on another port, so without --device any sole reader is taken. */
	if (ret && (cli_flag(cli, "device") || nfcfe_open(NULL, &cli->reader)))
		return NFCFE_NEWS_NONE;

	watch->device = *nfcfe_device(cli->reader);
	nfcfe_set_cancel_fd(cli->reader, cli->signal_fd);
	return nfcfe_listen_to(&watch->listener, cli->reader);
}

/* Waits for one event, or for the hook to end. An error is one that waiting will not mend. */
static int notice(struct watch *watch)
{
	int ret;

	watch->listener.hands_off = watch->hook_fd >= 0;
	ret = !watch->cli->reader ? await_reader(watch) :
	      nfcfe_listen(&watch->listener, watch->hook_fd, nfcfe_time_left(watch->deadline));
	if (ret == -EINTR)
		return 0;
	if (ret == -EPERM || ret == -ENOMEM ||
	    (ret == -EOPNOTSUPP && watch->listener.filter.frame_len))
		return ret;

	if (ret < 0)
		lose_reader(watch, ret);
	if (ret > 0)
		watch->trouble = 0;
	if (ret == NFCFE_NEWS_ARRIVED)
		notice_arrival(watch);
	if (ret == NFCFE_NEWS_REMOVED)
		notice_removal(watch);
	return 0;
}

static int type_event(struct watch *watch, struct json_object *event)
{
	struct json_object *text = json_object_object_get(event, "uid");

	if (strcmp(json_object_get_string(json_object_object_get(event, "event")), "arrived") != 0)
		return CLI_OK;
	if (cli_flag(watch->cli, "text"))
		text = json_object_object_get(watch_find_record(event, "text"), "text") ?:
		       json_object_object_get(watch_find_record(event, "url"), "url");
	return keyboard_type(&watch->keyboard, json_object_get_string(text),
			     json_object_get_string_len(text));
}

static void finish_hook(struct watch *watch)
{
	if (watch->hook)
		cli_wait_for(watch->cli, watch->hook);
	if (watch->hook_fd >= 0)
		close(watch->hook_fd);
	watch->hook = 0;
	watch->hook_fd = -1;
}

static int act_on(struct watch *watch, const struct event *event)
{
	struct json_object *fields = event->fields;
	int status;

	if (watch->cli->json) {
		cli_print_json(fields);
	} else {
		cli_print_row(fields,
			      (const char *[]){ "event", "uid", "name", "ndef_error", NULL });
		cli_print_records(json_object_object_get(fields, "ndef"), 2);
	}
	status = ferror(stdout) ? CLI_FAILED : CLI_OK;
	if (!status && watch->keyboard.fd >= 0)
		status = type_event(watch, fields);
	if (status || !watch->program || cli_pending_signal())
		return status;

	status = watch_start_hook(watch->program, fields, &event->message, &watch->hook);
	if (!status)
		watch->hook_fd = (int)syscall(SYS_pidfd_open, watch->hook, 0);
	if (watch->hook_fd < 0)
		finish_hook(watch);
	return status;
}

static void drop_first_event(struct watch *watch)
{
	json_object_put(watch->queue[0].fields);
	nfcfe_buf_free(&watch->queue[0].message);
	memmove(watch->queue, watch->queue + 1, --watch->queued * sizeof(*watch->queue));
}

static bool hook_has_ended(const struct watch *watch)
{
	return poll(&(struct pollfd){ .fd = watch->hook_fd, .events = POLLIN }, 1, 0) > 0;
}

static int watch_cards(struct watch *watch)
{
	int status = CLI_OK;

	while (!status && !cli_pending_signal()) {
		bool listens = watch->events_left && nfcfe_time_left(watch->deadline) &&
			       watch->queued < QUEUE_MAX;

		if (!listens && watch->cli->reader)
			nfcfe_listen_pause(&watch->listener);
		if (watch->hook && (!listens || hook_has_ended(watch))) {
			finish_hook(watch);
		} else if (!watch->hook && watch->queued) {
			status = act_on(watch, &watch->queue[0]);
			drop_first_event(watch);
		} else if (listens) {
			status = cli_error(notice(watch));
		} else {
			return watch->seen ? CLI_OK :
			       cli_error(watch->cli->reader ? -ENOMEDIUM : -ENODEV);
		}
	}
	return status;
}

static int take_poll_frame(const struct cli *cli, struct nfcfe_poll *poll)
{
	const char *text = cli_value(cli, "poll-frame");
	struct nfcfe_buf frame = {};
	int status = text ? cli_hex("--poll-frame", text, &frame) : CLI_OK;

	if (!status && text && (!frame.len || frame.len > sizeof(poll->frame)))
		status = cli_fail(CLI_USAGE, "--poll-frame takes 1 to %zu bytes of hex",
				  sizeof(poll->frame));
	if (!status && text && cli_flag(cli, "passive"))
		status = cli_fail(CLI_USAGE, "with --passive, there is no poll to carry a frame");
	if (!status && text) {
		memcpy(poll->frame, frame.data, frame.len);
		poll->frame_len = frame.len;
	}
	nfcfe_buf_free(&frame);
	return status;
}

static int take_options(struct watch *watch, int *timeout)
{
	struct cli *cli = watch->cli;

	if (cli_flag(cli, "exec")) {
		/* The argv entry before the operands has been parsed, so it can be reused. */
		watch->program = cli->operands - 1;
		watch->program[0] = (char *)cli_value(cli, "exec");
	} else if (cli->operand_count) {
		return cli_fail(CLI_USAGE, "arguments are for the program of --exec");
	}
	if ((cli_flag(cli, "text") || cli_flag(cli, "enter")) && !cli_flag(cli, "type"))
		return cli_fail(CLI_USAGE, "--text and --enter go with --type");
	if (cli_flag(cli, "passive") && (cli_flag(cli, "read") || cli_flag(cli, "text")))
		return cli_fail(CLI_USAGE, "with --passive, no tag is read");

	watch->keyboard.enter = cli_flag(cli, "enter");
	watch->listener.passive = cli_flag(cli, "passive");
	return cli_number(cli, "count", 1, INT_MAX, &watch->events_left) ?:
	       cli_seconds(cli, "timeout", timeout) ?:
	       take_poll_frame(cli, &watch->listener.filter) ?: cli_load_keys(cli) ?:
	       cli_poll_options(cli, &watch->listener.filter);
}

static int run_watch(struct cli *cli)
{
	struct watch watch = { .cli = cli, .events_left = -1, .keyboard.fd = -1, .hook_fd = -1 };
	int timeout = NFCFE_FOREVER;
	int status = take_options(&watch, &timeout) ?: cli_open_reader(cli) ?:
		     cli_error(nfcfe_listen_to(&watch.listener, cli->reader));

	if (!status && cli_flag(cli, "type"))
		status = keyboard_open(&watch.keyboard);
	if (!status) {
		watch.device = *nfcfe_device(cli->reader);
		watch.deadline = nfcfe_deadline(timeout);
		status = watch_cards(&watch);
	}

	finish_hook(&watch);
	while (watch.queued)
		drop_first_event(&watch);
	json_object_put(watch.card);
	keyboard_close(&watch.keyboard);
	return status;
}

static const struct cli_option watch_options[] = {
	{ "read", NULL, "also read each tag's NDEF message", 'r' },
	{ "exec", "PROGRAM", "run a program for each event, with NFCFE_UID and others set", 'e' },
	{ "type", NULL, "type each card's UID, as a keyboard would" },
	{ "text", NULL, "with --type, type the tag's text or link in place of the UID" },
	{ "enter", NULL, "with --type, press Enter after each card" },
	{ "count", "NUMBER", "stop after this many events", 'n' },
	{ "timeout", "SECONDS", "stop after this long", 't' },
	{ "uid", "HEX", "watch only for the card with this UID" },
	{ "poll-frame", "HEX", "send this after each Type A request, to wake a locked phone" },
	{ "passive", NULL, "never poll, and see only the cards that other programs find" },
	{}
};

static const struct cli_command watch_command = {
	.name = "watch",
	.summary = "print a line as each card arrives and leaves",
	.details = "It runs until it is interrupted, and can share the reader with other "
		   "programs. Any ARGUMENT is passed to the program of --exec.",
	.operands = "[-- ARGUMENT...]",
	.max_operands = CLI_MANY,
	.options = { watch_options, cli_reader_options, cli_key_options },
	.examples = "nfcfe watch\n"
		    "nfcfe watch --json --read\n"
		    "nfcfe watch --exec ./on-card.sh -- front-door\n"
		    "nfcfe watch --type --enter",
	.run = run_watch,
};

CLI_COMMAND(watch_command);

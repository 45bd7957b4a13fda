// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "cli.h"
#include "trace.h"

#define INSTANCES	"/sys/kernel/tracing/instances"
#define BUFFER_KB	"4096"
/* How soon the end of the traced command is noticed. */
#define CHILD_CHECK_MS	50
#define LINE_MAX_LEN	(4 * TRACE_DATA_MAX)

struct trace {
	struct cli *cli;
	/* A tracefs instance of our own, which leaves others' tracing alone. */
	char instance[sizeof(INSTANCES) + 32];
	int pipe;
	char line[LINE_MAX_LEN];
	size_t line_len;

	FILE *pcap;
	int64_t epoch_us;
	int64_t start_us;
	struct trace_decoder decoder;
	/* A "field on" event and a polling frame are held back until a card answers. */
	struct trace_event field;
	struct trace_event poll;
	bool holds_field;
	bool holds_poll;
	/* The last frame sent was @poll, and no card answered it. */
	bool was_idle;
	bool lost_events;
};

static int64_t now_us(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static bool is_frame(const struct trace_event *event)
{
	return event->kind == TRACE_TX || event->kind == TRACE_RX;
}

static void print_json(const struct trace *trace, const struct trace_event *event, const char *name)
{
	static const char *const kinds[] = {
		[TRACE_FIELD] = "field", [TRACE_TX] = "tx", [TRACE_RX] = "rx",
		[TRACE_AUTH] = "auth",
	};
	struct json_object *result = cli_object();

	cli_put_number(result, "time_us", trace->epoch_us + event->time_us);
	cli_put_string(result, "device", event->device);
	cli_put_string(result, "event", kinds[event->kind]);
	cli_put_string(result, "name", name);
	cli_put_string(result, "status", cli_frame_status(event->status));
	if (is_frame(event)) {
		cli_put_string(result, "technology", nfcfe_tech_name(event->tech) ?: "unknown");
		cli_put_string(result, "rate", nfcfe_rate_name(event->rate) ?: "unknown");
		cli_put_number(result, "bits", event->bits);
		cli_put_hex(result, "data", event->data, event->len);
		cli_put_bool(result, "secret", event->secret);
	}
	cli_print_json(result);
	json_object_put(result);
}

static void print_text(const struct trace *trace, const struct trace_event *event, const char *name)
{
	struct nfcfe_buf line = {};

	nfcfe_buf_printf(&line, "%11.6f ", (double)(event->time_us - trace->start_us) / 1e6);
	if (is_frame(event))
		nfcfe_buf_printf(&line, "%c %s %-4s ", event->kind == TRACE_TX ? '>' : '<',
				 nfcfe_tech_name(event->tech) ?: "?",
				 nfcfe_rate_name(event->rate) ?: "?");
	nfcfe_buf_printf(&line, "%s", name);
	if (event->status)
		nfcfe_buf_printf(&line, "%s(%s)", *name ? " " : "",
				 cli_frame_status(event->status));
	if (event->len || event->secret)
		nfcfe_buf_printf(&line, "%*s", MAX(48 - (int)line.len, 1), "");
	cli_add_frame(&line, event->data, event->len, event->secret ? 0 : event->bits);
	if (event->secret)
		nfcfe_buf_printf(&line, "%s(secret)", event->len ? " " : "");
	puts(nfcfe_buf_text(&line));
	nfcfe_buf_free(&line);
}

static void show(struct trace *trace, const struct trace_event *event)
{
	struct nfcfe_buf name = {};

	trace_decode(&trace->decoder, event, &name);
	if (trace->pcap)
		trace_pcap_add(trace->pcap, event, trace->epoch_us);
	if (trace->pcap != stdout)
		(trace->cli->json ? print_json : print_text)(trace, event, nfcfe_buf_text(&name));
	nfcfe_buf_free(&name);
}

/* Hides unanswered polls, with which a waiting reader would fill the screen in a second. */
static void show_unless_idle(struct trace *trace, const struct trace_event *event)
{
	bool was_held = trace->holds_poll;

	trace->holds_poll = event->kind == TRACE_TX &&
			    trace_is_poll(event, trace->was_idle ? &trace->poll : NULL);
	trace->was_idle = was_held && event->kind == TRACE_RX &&
			  (event->status == -ETIMEDOUT || !trace->poll.timeout_us);
	if (trace->holds_poll) {
		trace->poll = *event;
	} else if (event->kind == TRACE_FIELD) {
		if (!event->on && !trace->holds_field)
			show(trace, event);
		trace->field = *event;
		trace->holds_field = event->on;
	} else if (!trace->was_idle) {
		if (trace->holds_field)
			show(trace, &trace->field);
		if (was_held)
			show(trace, &trace->poll);
		show(trace, event);
		trace->holds_field = false;
	}
}

static void take_line(struct trace *trace)
{
	struct trace_event event;

	trace->line[trace->line_len] = '\0';
	trace->line_len = 0;
	if (!trace_parse(trace->line, &event))
		trace->lost_events |= !!strstr(trace->line, "[LOST ");
	else if (!strcmp(event.device, nfcfe_device(trace->cli->reader)->name))
		(cli_flag(trace->cli, "all") ? show : show_unless_idle)(trace, &event);
}

/* Returns whether there was anything to read. */
static bool read_some(struct trace *trace)
{
	char chunk[4096];
	ssize_t len = read(trace->pipe, chunk, sizeof(chunk));

	for (ssize_t i = 0; i < len; i++) {
		if (chunk[i] == '\n')
			take_line(trace);
		else if (trace->line_len < sizeof(trace->line) - 1)
			trace->line[trace->line_len++] = chunk[i];
	}
	return len > 0;
}

static int open_setting(const struct trace *trace, const char *name, int flags)
{
	char path[sizeof(trace->instance) + 32];

	snprintf(path, sizeof(path), "%s/%s", trace->instance, name);
	return open(path, flags | O_CLOEXEC);
}

static int set(const struct trace *trace, const char *name, const char *value)
{
	int fd = open_setting(trace, name, O_WRONLY);
	int ret = fd < 0 || write(fd, value, strlen(value)) < 0 ? -errno : 0;

	if (fd >= 0)
		close(fd);
	return ret;
}

static int start_tracing(struct trace *trace)
{
	int ret;

	snprintf(trace->instance, sizeof(trace->instance), INSTANCES "/nfcfe-%d", getpid());
	ret = mkdir(trace->instance, 0700) ? -errno : 0;
	if (ret == -EACCES || ret == -EPERM)
		return cli_fail(CLI_NO_PERMISSION, "not allowed to trace; run this with sudo");
	if (ret)
		return cli_fail(CLI_UNSUPPORTED,
				"cannot trace: %s; try: mount -t tracefs none /sys/kernel/tracing",
				strerror(-ret));

	/* A larger buffer and a wake-up for each event are optional, so errors are ignored. */
	set(trace, "buffer_size_kb", BUFFER_KB);
	set(trace, "buffer_percent", "0");
	trace->start_us = now_us(CLOCK_MONOTONIC);
	trace->epoch_us = now_us(CLOCK_REALTIME) - trace->start_us;
	ret = set(trace, "trace_clock", "mono") ?: set(trace, "events/nfcfe/enable", "1");
	if (ret == -ENOENT)
		return cli_fail(CLI_UNSUPPORTED,
				"only the readers of the nfcfe drivers can be traced");

	trace->pipe = ret ? -1 : open_setting(trace, "trace_pipe", O_RDONLY | O_NONBLOCK);
	if (trace->pipe < 0)
		return cli_fail(CLI_FAILED, "cannot trace: %s", strerror(ret ? -ret : errno));
	return CLI_OK;
}

static bool has_ended(pid_t child)
{
	siginfo_t info = {};

	return child && (waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) || info.si_pid);
}

static int follow(struct trace *trace, int64_t deadline)
{
	struct cli *cli = trace->cli;
	struct pollfd fds[] = { { trace->pipe, POLLIN }, { cli->signal_fd, POLLIN } };
	pid_t child = 0;
	int status = cli->operand_count ? cli_spawn(cli->operands, -1, -1, &child) : CLI_OK;

	if (status)
		return status;
	while (!fds[1].revents && !ferror(stdout) && nfcfe_time_left(deadline) &&
	       !has_ended(child)) {
		poll(fds, ARRAY_SIZE(fds), child ? CHILD_CHECK_MS : nfcfe_time_left(deadline));
		read_some(trace);
	}

	if (child && !has_ended(child))
		kill(child, SIGTERM);
	if (child && waitpid(child, &status, 0) == child)
		status = WIFEXITED(status) ? WEXITSTATUS(status) : CLI_SIGNAL + WTERMSIG(status);
	set(trace, "tracing_on", "0");
	while (read_some(trace))
		;
	if (trace->lost_events)
		return cli_fail(status ?: CLI_PARTIAL,
				"some frames were lost; send the output to a file");
	return status;
}

/* The header replaces an old file as any saved file does, and the frames are appended to it. */
static int create_pcap(struct trace *trace, const char *path, const struct nfcfe_buf *header)
{
	struct stat st;
	/* cli_save() closes the file, which the reader of a named pipe would take for the end. */
	bool is_stream = !stat(path, &st) && !S_ISREG(st.st_mode);
	int status = is_stream ? CLI_OK : cli_save(path, header, true);

	if (status)
		return status;
	trace->pcap = fopen(path, "ae");
	if (!trace->pcap)
		return cli_file_error(path, -errno, NULL);
	if (is_stream)
		fwrite(header->data, 1, header->len, trace->pcap);
	return CLI_OK;
}

static int open_pcap(struct trace *trace, const char *path)
{
	struct nfcfe_buf header = {};
	int status;

	trace_pcap_header(&header);
	if (strcmp(path, "-") != 0) {
		status = create_pcap(trace, path, &header);
	} else if (isatty(STDOUT_FILENO) || trace->cli->operand_count) {
		status = cli_fail(CLI_USAGE, "--pcap - needs a pipe of its own; name a file");
	} else {
		trace->pcap = stdout;
		status = cli_replace(path, &header, true);
	}
	if (!status)
		fflush(trace->pcap);
	nfcfe_buf_free(&header);
	return status;
}

static int run_trace(struct cli *cli)
{
	struct trace trace = { .cli = cli, .pipe = -1 };
	const char *path = cli_value(cli, "pcap");
	int timeout = NFCFE_FOREVER;
	int status = cli_seconds(cli, "timeout", &timeout) ?: cli_open_reader(cli) ?:
		     start_tracing(&trace);

	if (!status && path)
		status = open_pcap(&trace, path);
	status = status ?: follow(&trace, nfcfe_deadline(timeout));

	if (trace.pipe >= 0)
		close(trace.pipe);
	if (trace.instance[0])
		rmdir(trace.instance);
	if (trace.pcap && trace.pcap != stdout) {
		bool failed = ferror(trace.pcap);

		if (fclose(trace.pcap) || failed)
			return cli_fail(CLI_BAD_FILE, "%s: could not be written in full", path);
	}
	return status;
}

static const struct cli_option trace_options[] = {
	{ "pcap", "FILE", "also save Type A and B frames for Wireshark", 'w' },
	{ "all", NULL, "also show polls that no card answers", 'a' },
	{ "timeout", "SECONDS", "stop after this long", 't' },
	{}
};

static const struct cli_command trace_command = {
	.name = "trace",
	.summary = "show the frames between a reader and its cards",
	.details = "It shows the frames of every program, without their keys and passwords, and "
		   "needs root. It runs until it is interrupted, or runs COMMAND and ends with "
		   "it.",
	.operands = "[-- COMMAND...]",
	.max_operands = CLI_MANY,
	.options = { trace_options, cli_reader_options },
	.examples = "nfcfe trace\n"
		    "nfcfe trace --pcap read.pcap -- nfcfe read\n"
		    "nfcfe trace --pcap - | wireshark -k -i -",
	.run = run_trace,
};

CLI_COMMAND(trace_command);

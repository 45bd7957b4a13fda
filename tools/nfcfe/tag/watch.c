// SPDX-License-Identifier: GPL-2.0-only
/* nfcfe tag watch. */
#include <limits.h>

#include "chip.h"

#define RF_EVENTS	(KM63Y1221_EVENT_FIELD | KM63Y1221_EVENT_RF_REPLY | \
			 KM63Y1221_EVENT_RF_READ | KM63Y1221_EVENT_RF_WRITE)
/*
 * A phone writes a message in several commands, and a read of ours would shut
 * it out. So the message is read only after this long without a write.
 */
#define SETTLE_MS	250

static int check_events(const struct cli *cli, const struct chip *chip)
{
	if (chip->info.state & CHIP_UNCONFIGURED)
		return cli_fail(CLI_UNSUPPORTED,
				"%s reports no events until it has a valid configuration; see man nfcfe-tag",
				chip->name);
	if (!(chip->info.events & (cli_flag(cli, "read") ? KM63Y1221_EVENT_RF_WRITE : RF_EVENTS)))
		return cli_fail(CLI_UNSUPPORTED,
				"%s has these events off or masked; see events= in man nfcfe-tag",
				chip->name);
	return CLI_OK;
}

static int watch(struct cli *cli, const struct chip *chip, int count, int timeout_ms)
{
	int64_t end = nfcfe_deadline(timeout_ms), settled = NFCFE_FOREVER;
	struct km63y1221_event event;
	int status = CLI_OK;

	while (!status && (settled != NFCFE_FOREVER || (count && nfcfe_time_left(end)))) {
		bool settling = settled != NFCFE_FOREVER;

		if (settling && !nfcfe_time_left(settled)) {
			settled = NFCFE_FOREVER;
			status = chip_show_message(cli, chip, true);
			continue;
		}
		status = chip_next_event(cli, chip, nfcfe_time_left(settling ? settled : end), &event);
		if (!event.type || !count || !nfcfe_time_left(end))
			continue;
		chip_print_event(cli, chip_describe_event(chip, &event));
		count -= count > 0;
		if (event.type & (KM63Y1221_EVENT_RF_WRITE | KM63Y1221_EVENT_LOST) &&
		    cli_flag(cli, "read"))
			settled = nfcfe_deadline(SETTLE_MS);
	}
	return status;
}

static int run_watch(struct cli *cli)
{
	int count = -1, timeout_ms = NFCFE_FOREVER;
	struct chip chip;

	return cli_number(cli, "count", 1, INT_MAX, &count) ?:
	       cli_seconds(cli, "timeout", &timeout_ms) ?: cli_catch_signals(cli) ?:
	       chip_open(cli, &chip) ?: check_events(cli, &chip) ?:
	       watch(cli, &chip, count, timeout_ms);
}

static const struct cli_option watch_options[] = {
	{ "read", NULL, "show the message after each write, and repair its checksum" },
	{ "count", "NUMBER", "stop after this many events", 'n' },
	{ "timeout", "SECONDS", "stop after this long", 't' },
	{}
};

static const struct cli_command watch_command = {
	.name = "tag watch",
	.summary = "print what phones do with this machine's KM63Y1221",
	.details = "It prints a line as a phone comes, reads or writes. The chip tells only of "
		   "the events that its configuration selects; see nfcfe tag set.",
	.options = { watch_options, chip_options },
	.examples = "nfcfe tag watch\nnfcfe tag watch --read --json",
	.run = run_watch,
};

CLI_COMMAND(watch_command);

// SPDX-License-Identifier: GPL-2.0-only
/* nfcfe tag config, set and restore. */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "chip.h"

#define BACKUP_NAMES	100
#define BCC_VALUES	256

static const struct {
	int error;
	enum cli_status status;
	const char *text;
} refusals[] = {
	{ EINVAL, CLI_USAGE,
	  "the datasheet forbids this: check protocols (not none, nor a,f), hwcf (02) and address (08 to 77)" },
	{ EADDRNOTAVAIL, CLI_NEEDS_FLAG,
	  "this moves the chip to another I2C address; add --move, and change the overlay to match" },
	{ ENOLCK, CLI_NEEDS_FLAG,
	  "this changes counters, mc or sl, which may lock the chip for good; add --locks if you mean it" },
	{ EADDRINUSE, CLI_BUSY,
	  "the new I2C address, or 54, to which a rejected configuration leads, is in use" },
	{ ESTALE, CLI_BUSY, "the configuration has just been changed by somebody else; try again" },
};

static int get_config(const struct chip *chip, struct saved_config *saved)
{
	saved->configured = !(chip->info.state & CHIP_UNCONFIGURED);
	return ioctl(chip->fd, KM63Y1221_GET_CONFIG, &saved->config) ? chip_error(chip, errno) :
								       CLI_OK;
}

static struct km63y1221_config in_force(const struct saved_config *saved)
{
	struct km63y1221_config config = saved->config;

	if (!saved->configured)
		config_set_defaults(&config);
	return config;
}

static int save_as(const char *path, const struct saved_config *saved)
{
	int ret = config_save(path, saved);

	if (ret == -EEXIST)
		return cli_fail(CLI_BAD_FILE, "%s exists, and is never overwritten; name another file",
				path);
	return cli_file_error(path, ret, NULL);
}

static int run_config(struct cli *cli)
{
	const char *path = cli_value(cli, "output");
	struct km63y1221_config config;
	struct json_object *result;
	struct saved_config saved;
	struct chip chip;
	int status = chip_open(cli, &chip) ?: get_config(&chip, &saved);

	if (status || path)
		return status ?: save_as(path, &saved);

	config = in_force(&saved);
	result = chip_describe(&chip);
	cli_put_bool(result, "configured", saved.configured);
	cli_put_bool(result, "cfen_valid", !(chip.info.state & KM63Y1221_STATE_BAD_CFEN));
	cli_put_bool(result, "bcc_valid", !(chip.info.state & KM63Y1221_STATE_BAD_BCC));
	config_describe(result, &config);
	cli_print_result(cli, result);
	return CLI_OK;
}

struct job {
	struct chip chip;
	struct saved_config old;
	struct km63y1221_change change;
	char backup[PATH_MAX];
	bool seeks_bcc;
	int bcc_tries;
};

static int back_up(const struct cli *cli, struct job *job)
{
	const char *path = cli_value(cli, "backup");
	time_t now = time(NULL);
	int ret = -EEXIST;
	char date[32];

	if (path) {
		snprintf(job->backup, sizeof(job->backup), "%s", path);
		return save_as(path, &job->old);
	}
	strftime(date, sizeof(date), "%Y%m%d-%H%M%S", localtime(&now));
	for (int n = 0; ret == -EEXIST && n < BACKUP_NAMES; n++) {
		snprintf(job->backup, sizeof(job->backup), "km63y1221-%s-%02d.conf", date, n);
		ret = config_save(job->backup, &job->old);
	}
	return cli_file_error(job->backup, ret, NULL);
}

/* Returns a positive errno. */
static int send_change(struct job *job)
{
	return ioctl(job->chip.fd, KM63Y1221_SET_CONFIG, &job->change) ? errno : 0;
}

/* The BCC that leaves the sum of all bytes as it is. It is right if the chip's rule is a sum. */
static uint8_t likeliest_bcc(const struct km63y1221_change *change)
{
	uint8_t bcc = change->from.area[CONFIG_BCC];

	for (int i = 0; i < CONFIG_BCC; i++)
		bcc += change->from.area[i] - change->to.area[i];
	return bcc;
}

/*
 * Tries each value of the check byte, BCC. That works because the chip reports a bad BCC
 * apart from a bad CFEN (datasheet 5.2.5.3). The driver puts the old area back after
 * every wrong value, so this may be interrupted at any time. Returns a positive errno.
 */
static int seek_bcc(struct job *job)
{
	struct km63y1221_change *change = &job->change;
	uint8_t first = likeliest_bcc(change);
	int error = EBADMSG;

	for (int i = 0; i < BCC_VALUES && error == EBADMSG; i++) {
		change->to.area[CONFIG_BCC] = first + i;
		/*
		 * Skip the area that the chip holds and has already rejected.
		 * The driver would see no change in it.
		 */
		if (!job->old.configured && !memcmp(&change->to, &change->from, sizeof(change->to)))
			continue;
		cli_show_progress("Trying each BCC", i, BCC_VALUES);
		job->bcc_tries++;
		error = send_change(job);
		if (change->verdict & KM63Y1221_STATE_BAD_CFEN)
			break;
	}
	cli_show_status("");
	return error;
}

static int submit(struct job *job)
{
	bool seeks = job->seeks_bcc && job->change.flags & KM63Y1221_CHANGE_COMMIT;
	int error = seeks ? seek_bcc(job) : send_change(job);
	uint32_t verdict = job->change.verdict;

	if (error == EBADMSG)
		return cli_fail(CLI_REFUSED, "the chip %s; the old configuration is back",
				verdict & KM63Y1221_STATE_BAD_CFEN ? "rejected the CFEN" :
				seeks ? "rejected every BCC" :
				verdict ? "rejected the BCC" : "took for valid what was saved as not");
	if (error == EIO && job->backup[0])
		return cli_fail(CLI_PARTIAL, "the chip stopped answering; try: nfcfe tag restore %s",
				job->backup);
	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++)
		if (refusals[i].error == error)
			return cli_fail(refusals[i].status, "%s", refusals[i].text);
	return error ? chip_error(&job->chip, error) : CLI_OK;
}

static void print_change(const char *name, struct json_object *before, struct json_object *after)
{
	struct nfcfe_buf line = {};

	nfcfe_buf_printf(&line, "%s: ", name);
	cli_add_field(&line, before, name);
	nfcfe_buf_printf(&line, " -> ");
	cli_add_field(&line, after, name);
	puts(nfcfe_buf_text(&line));
	nfcfe_buf_free(&line);
}

static void put_changes(const struct cli *cli, const struct job *job, struct json_object *changes)
{
	struct km63y1221_config old = in_force(&job->old), new = in_force(&(struct saved_config){
		!(job->change.flags & KM63Y1221_CHANGE_UNCONFIGURE), job->change.to });
	struct json_object *before = cli_object(), *after = cli_object();

	config_describe(before, &old);
	config_describe(after, &new);
	json_object_object_foreach(after, name, value) {
		if (json_object_equal(value, json_object_object_get(before, name)))
			continue;
		cli_put(changes, name, json_object_get(value));
		if (!cli->json)
			print_change(name, before, after);
	}
	json_object_put(before);
	json_object_put(after);
}

static void report(const struct cli *cli, const struct job *job)
{
	bool sets_password = job->change.flags & KM63Y1221_CHANGE_PASSWORD;
	bool committed = job->change.flags & KM63Y1221_CHANGE_COMMIT;
	struct json_object *result = chip_describe(&job->chip);

	put_changes(cli, job, cli_put(result, "changes", cli_object()));
	cli_put_bool(result, "password", sets_password);
	cli_put_bool(result, "committed", committed);
	if (committed) {
		cli_put_bool(result, "configured", !job->change.verdict);
		cli_put_string(result, "backup", job->backup);
	}
	if (job->bcc_tries)
		cli_put_number(result, "bcc_tries", job->bcc_tries);

	if (cli->json)
		cli_print_json(result);
	else if (committed)
		printf("%sWritten. The chip %s. The old configuration is in %s\n",
		       sets_password ? "password: new\n" : "",
		       job->change.verdict ? "is unconfigured, and runs on its defaults" :
		       "has accepted it", job->backup);
	else
		printf("%s%sNothing was written; add --commit to do so.\n",
		       job->seeks_bcc ? "bcc: to be found by trying each\n" : "",
		       sets_password ? "password: new\n" : "");
	json_object_put(result);
}

/* The change is first sent as a dry run, so that a refusal leaves no backup file behind. */
static int carry_out(struct cli *cli, struct job *job)
{
	int status;

	job->change.from = job->old.config;
	job->change.flags |= (cli_flag(cli, "move") ? KM63Y1221_CHANGE_ADDRESS : 0) |
			     (cli_flag(cli, "locks") ? KM63Y1221_CHANGE_LOCKS : 0);
	status = submit(job);
	if (!status && cli_flag(cli, "commit")) {
		job->change.flags |= KM63Y1221_CHANGE_COMMIT;
		status = back_up(cli, job) ?: submit(job);
	}
	if (!status)
		report(cli, job);
	return status;
}

static int load_password(const struct cli *cli, struct km63y1221_change *change)
{
	const char *path = cli_value(cli, "password");
	struct nfcfe_buf text = {}, bytes = {};
	struct nfcfe_error error;
	int status;

	if (!path)
		return CLI_OK;
	/* If @path is really the password, the usual error for a missing file would print it. */
	if (strcmp(path, "-") != 0 && access(path, F_OK))
		return cli_fail(CLI_BAD_FILE, "--password takes a file that holds it, or -");

	status = cli_read_text(path, &text);
	if (!status && (!text.len || nfcfe_hex_parse_lines((char *)text.data, &bytes, &error) ||
			bytes.len != sizeof(change->password)))
		status = cli_fail(CLI_BAD_FILE, "%s: a password is 32 hex digits", path);
	if (!status && bytes.data) {
		memcpy(change->password, bytes.data, bytes.len);
		change->flags |= KM63Y1221_CHANGE_PASSWORD;
	}
	nfcfe_buf_free(&text);
	nfcfe_buf_free(&bytes);
	return status;
}

/*
 * The SL field locks the area. If it does so whatever the BCC, a wrong guess at
 * the BCC would stay in the chip for good, so no search may change SL.
 */
static int allow_seeking(struct job *job)
{
	if (job->change.to.area[CONFIG_SL] != job->old.config.area[CONFIG_SL])
		return cli_fail(CLI_USAGE,
				"bcc=auto cannot change sl, as that might lock a wrong BCC in; give the BCC or its rule");
	job->seeks_bcc = true;
	return CLI_OK;
}

/* Nothing here knows a valid CFEN: it comes from the user. */
static int apply_settings(const struct cli *cli, struct job *job)
{
	bool has_cfen = !(job->chip.info.state & KM63Y1221_STATE_BAD_CFEN);
	struct km63y1221_config *config = &job->change.to;
	const char *bcc = NULL;
	int status = CLI_OK;

	*config = job->old.config;
	if (!cli->operand_count) {
		job->change.flags |= job->old.configured ? 0 : KM63Y1221_CHANGE_UNCONFIGURE;
		return CLI_OK;
	}

	*config = in_force(&job->old);
	/*
	 * The datasheet demands these two values, which are not the defaults
	 * (tables 3-12 and 3-27).
	 */
	config_assign(config, "hwcf=02");
	if (!job->old.configured)
		config_assign(config, "slow-rates=no");

	for (char **operand = cli->operands; !status && *operand; operand++) {
		has_cfen |= !strncmp(*operand, "cfen=", 5);
		if (!strncmp(*operand, "bcc=", 4))
			bcc = *operand + 4;
		else
			status = config_assign(config, *operand);
	}
	if (!status && (!has_cfen || !bcc))
		return cli_fail(CLI_USAGE, "add %s; see man nfcfe-tag",
				has_cfen ? "bcc=auto" :
				"cfen= and bcc=auto, with the CFEN from Nuvoton's Administrator's Manual");
	if (status)
		return status;
	return strcmp(bcc, "auto") ? config_assign_bcc(config, bcc) : allow_seeking(job);
}

static int run_set(struct cli *cli)
{
	struct job job = {};
	int status;

	if (!cli->operand_count && !cli_flag(cli, "password"))
		return cli_fail(CLI_USAGE, "give SETTING=VALUE or --password; try nfcfe tag set --help");
	status = load_password(cli, &job.change) ?: chip_open(cli, &job.chip) ?:
		 get_config(&job.chip, &job.old) ?: apply_settings(cli, &job) ?: carry_out(cli, &job);
	explicit_bzero(job.change.password, sizeof(job.change.password));
	return status;
}

static int run_restore(struct cli *cli)
{
	struct saved_config saved = {};
	struct job job = {};
	int status = config_load(cli->operands[0], &saved) ?: chip_open(cli, &job.chip) ?:
		     get_config(&job.chip, &job.old);

	if (status)
		return status;
	job.change.to = saved.config;
	/*
	 * The chip ignored the I2C address in an unconfigured area. The present address is
	 * put there, so that the chip does not move if it takes the area for valid after all.
	 */
	if (!saved.configured) {
		job.change.flags = KM63Y1221_CHANGE_UNCONFIGURE;
		job.change.to.area[CONFIG_ADDRESS] = job.chip.info.address;
	}
	return carry_out(cli, &job);
}

static const struct cli_option config_options[] = {
	{ "output", "FILE", "save the configuration in a new file, rather than show it", 'o' },
	{}
};

static const struct cli_command config_command = {
	.name = "tag config",
	.summary = "show or save the configuration of this machine's KM63Y1221",
	.details = "The KM63Y1221 is a tag chip that is wired to this machine. Its settings are "
		   "shown by the names that nfcfe tag set takes.",
	.options = { config_options, chip_options },
	.examples = "nfcfe tag config\nnfcfe tag config --output door.conf",
	.run = run_config,
};

CLI_COMMAND(config_command);

static const struct cli_option change_options[] = {
	{ "commit", NULL, "make the change, rather than only show it" },
	{ "backup", "FILE",
	  "save the old configuration in this file (default: a new file in this folder)" },
	{ "move", NULL, "allow the I2C address to change" },
	{ "locks", NULL,
	  "allow the settings counters, mc and sl to change, which may lock the chip for good" },
	{}
};

static const struct cli_option set_options[] = {
	{ "password", "FILE", "read a new password in hex from this file; - is standard input" },
	{}
};

static const struct cli_command set_command = {
	.name = "tag set",
	.summary = "change the configuration of this machine's KM63Y1221",
	.details = "The change is only shown unless you give --commit. nfcfe tag config lists "
		   "the settings. The chip ignores them until its fields cfen and bcc are valid.",
	.operands = "[SETTING=VALUE]...",
	.max_operands = CLI_MANY,
	.options = { change_options, set_options, chip_options },
	.examples = "nfcfe tag set events=field,write system-code=12FC cfen=$CFEN bcc=auto --commit\n"
		    "nfcfe tag set protected=48-58 bcc=auto --password secret.hex --commit",
	.run = run_set,
};

CLI_COMMAND(set_command);

static const struct cli_command restore_command = {
	.name = "tag restore",
	.summary = "give this machine's KM63Y1221 a saved configuration",
	.details = "FILE comes from nfcfe tag config --output, or is the backup of an earlier "
		   "change. The change is only shown unless you give --commit.",
	.operands = "FILE",
	.min_operands = 1,
	.max_operands = 1,
	.options = { change_options, chip_options },
	.examples = "nfcfe tag restore door.conf --commit",
	.run = run_restore,
};

CLI_COMMAND(restore_command);

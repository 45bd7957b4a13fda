// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "cli.h"

static const struct {
	const char *flag;
	unsigned int allows;
} permissions[] = {
	{ "trailers", NFCFE_ALLOW_TRAILERS },
	{ "locks", NFCFE_ALLOW_LOCKS },
	{ "block0", NFCFE_ALLOW_BLOCK0 },
	{ "zeros", NFCFE_ALLOW_ZEROS },
	{ "force", NFCFE_ALLOW_OVERWRITE },
};

static void print_left_alone(const struct nfcfe_restore *restore, struct json_object *unknown)
{
	struct nfcfe_buf ranges = {};

	cli_add_ranges(&ranges, unknown);
	if (restore->unknown)
		printf("Left %u that the dump lacks: block%s %s.\n", restore->unknown,
		       restore->unknown > 1 ? "s" : "", nfcfe_buf_text(&ranges));
	if (restore->kept_keys)
		printf("Kept %u of the card's keys, for which the dump has zeros.\n",
		       restore->kept_keys);
	if (restore->doubted || restore->kept_keys)
		puts("The dump's zeros there most likely stand for what was never read; "
		     "--zeros writes them.");
	nfcfe_buf_free(&ranges);
}

static void print_summary(const struct nfcfe_restore *restore, struct json_object *unknown,
			  struct json_object *needed)
{
	printf("Wrote and verified %u blocks; %u were already right.\n", restore->written,
	       restore->unchanged);
	print_left_alone(restore, unknown);
	if (!restore->skipped)
		return;

	printf("Left %u that differ, but need", restore->skipped);
	for (size_t i = 0; i < json_object_array_length(needed); i++)
		printf("%s --%s", i ? " or" : "",
		       json_object_get_string(json_object_array_get_idx(needed, i)));
	puts(".");
}

static void report(struct cli *cli, const struct nfcfe_restore *restore)
{
	struct json_object *result = cli_describe_tag(cli), *unknown, *needed;

	cli_put_number(result, "written", restore->written);
	cli_put_number(result, "unchanged", restore->unchanged);
	cli_put_number(result, "unknown", restore->unknown);
	unknown = cli_put(result, "unknown_blocks", cli_array());
	for (size_t block = 0; block < restore->unknown_blocks.len; block++)
		if (restore->unknown_blocks.data[block])
			cli_put_number(unknown, NULL, (int64_t)block);
	cli_put_number(result, "doubted", restore->doubted);
	cli_put_number(result, "kept_keys", restore->kept_keys);
	cli_put_number(result, "skipped", restore->skipped);
	needed = cli_put(result, "needs", cli_array());
	for (size_t i = 0; i < ARRAY_SIZE(permissions); i++)
		if (restore->needed & permissions[i].allows)
			cli_put_string(needed, NULL, permissions[i].flag);

	if (cli->json) {
		cli_print_json(result);
	} else {
		cli_print_card(result);
		print_summary(restore, unknown, needed);
	}
	json_object_put(result);
}

/* After a failed restore, tells which password a second attempt may need. */
static const char *password_note(const struct nfcfe_restore *restore)
{
	if (restore->new_password)
		return "; its password may now be the dump's: see man nfcfe-restore";
	return restore->kept_password ? "; it may now ask for the password that it had" : "";
}

static int conclude(struct cli *cli, const char *path, const struct nfcfe_restore *restore,
		    int ret, const struct nfcfe_error *error)
{
	char where[200];

	/* The kernel can give -EINVAL too, and that is no fault of the file. */
	if (ret == -EINVAL && error->text[0])
		return cli_file_error(path, ret, error);
	if (ret == -EMEDIUMTYPE)
		return cli_fail(CLI_NEEDS_FLAG, "%s %s; add --force to write it all the same",
				strcmp(path, "-") ? path : "the input", error->text);
	if (ret == -EOPNOTSUPP && !nfcfe_tag_identity(cli->tag)->blocks)
		return cli_fail(CLI_UNSUPPORTED,
				"this %s has no memory to restore; "
				"nfcfe write --raw writes a saved NDEF message",
				nfcfe_tag_identity(cli->tag)->name);
	if (!ret)
		report(cli, restore);
	if (!ret && restore->kept_password)
		cli_warn("the dump switches protection on, but lacks the password; "
			 "the tag now asks for the one that it had");
	snprintf(where, sizeof(where), "stopped at block %u, with %u written%s", restore->block,
		 restore->written, password_note(restore));
	return cli_tag_error(cli, ret, where);
}

static int restore_card(struct cli *cli, const char *path, struct nfcfe_dump *dump)
{
	const struct nfcfe_progress progress = { cli_show_progress, "Writing" };
	struct nfcfe_restore restore = { .progress = &progress };
	struct nfcfe_error error = {};
	int ret, status;

	for (size_t i = 0; i < ARRAY_SIZE(permissions); i++)
		if (cli_flag(cli, permissions[i].flag))
			restore.allow |= permissions[i].allows;

	ret = nfcfe_tag_restore(cli->tag, dump, &restore, &error);
	cli_show_status("");
	status = conclude(cli, path, &restore, ret, &error);
	nfcfe_buf_free(&restore.unknown_blocks);
	return status;
}

static int run_restore(struct cli *cli)
{
	const char *path = cli->operands[0];
	struct nfcfe_error error;
	struct nfcfe_dump dump;
	/* The dump's own keys open the card that it came from, and one that is half restored. */
	int ret = nfcfe_dump_load(&dump, path, &error) ?:
		  nfcfe_keys_add_dump(&cli->keys, &dump, &error);
	int status = cli_file_error(path, ret, &error) ?: cli_open_memory(cli) ?:
		     restore_card(cli, path, &dump);

	nfcfe_dump_free(&dump);
	return status;
}

static const struct cli_option restore_options[] = {
	{ "trailers", NULL, "also write a Classic's keys and access bits" },
	{ "locks", NULL, "also write lock bits and settings, which may be impossible to undo" },
	{ "block0", NULL, "also write a Classic's block 0, which few cards allow" },
	{ "zeros", NULL, "also write zeros that seem to stand for what was never read" },
	{ "force", NULL, "go on even if the file does not look like a dump of such a card" },
	{}
};

static const struct cli_command restore_command = {
	.name = "restore",
	.summary = "write a dump to a card",
	.details = "It writes the blocks in which the card differs from FILE, and reads them "
		   "back. Keys, lock bits and the UID are left alone unless an option asks for "
		   "them. FILE may also come from a Proxmark3, a Flipper Zero, libnfc or MIFARE "
		   "Classic Tool.",
	.operands = "FILE",
	.min_operands = 1,
	.max_operands = 1,
	.options = { restore_options, cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe restore tag.nfc\nnfcfe restore --trailers --keys keys.dic card.mfd",
	.changes_tag = true,
	.run = run_restore,
};

CLI_COMMAND(restore_command);

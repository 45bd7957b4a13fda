// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "cli.h"

#define PARTIAL_NAMES_MAX 100

struct saving {
	const char *path;
	int format;
	struct nfcfe_dump dump;
	struct nfcfe_buf content;
	/* Where a partial dump went instead, if it did. */
	struct nfcfe_buf other_path;
};

static struct json_object *unread_blocks(const struct nfcfe_dump *dump)
{
	struct json_object *blocks = cli_array();

	for (size_t block = 0; block < dump->data.len / dump->block_size; block++)
		if (!nfcfe_dump_knows(dump, block * dump->block_size, dump->block_size))
			cli_put_number(blocks, NULL, (int64_t)block);
	return blocks;
}

static int encode(struct cli *cli, struct saving *saving)
{
	int ret = nfcfe_dump_encode(&saving->dump, saving->format, &saving->content);

	if (ret == -EOPNOTSUPP)
		return cli_fail(CLI_UNSUPPORTED, "a .%s file cannot hold a %s; use .eml or .bin",
				nfcfe_dump_format_name(saving->format),
				nfcfe_tag_identity(cli->tag)->name);
	return cli_error(ret);
}

/*
 * A binary dump cannot mark the bytes that were never read. So a copy in the
 * .eml format, which can, is saved beside it for nfcfe restore.
 */
static int save_gaps(const struct saving *saving)
{
	struct nfcfe_buf name = {}, content = {};
	int status;

	nfcfe_buf_printf(&name, "%s" NFCFE_GAPS_SUFFIX, saving->path);
	status = cli_error(nfcfe_buf_status(&name) ?:
			   nfcfe_dump_encode(&saving->dump, NFCFE_DUMP_EML, &content)) ?:
		 cli_save(nfcfe_buf_text(&name), &content, false);
	nfcfe_buf_free(&content);
	nfcfe_buf_free(&name);
	return status;
}

static bool is_regular_file(const char *path)
{
	struct stat st;

	return strcmp(path, "-") != 0 && !stat(path, &st) && S_ISREG(st.st_mode);
}

/*
 * A partial dump never replaces a file. It is binary only with --zeros, because
 * the zeros in its gaps could pass for data that was read.
 */
static int save_partial(struct cli *cli, struct saving *saving)
{
	bool can_mark = saving->format != NFCFE_DUMP_BIN || cli_flag(cli, "zeros");
	const struct nfcfe_buf *content = &saving->content;
	struct nfcfe_buf *other = &saving->other_path;
	int ret;

	if (!can_mark)
		saving->format = NFCFE_DUMP_EML;
	ret = encode(cli, saving);
	if (ret)
		return ret;
	if (!strcmp(saving->path, "-"))
		return cli_save(saving->path, content, saving->format == NFCFE_DUMP_BIN);

	ret = -EEXIST;
	if (can_mark)
		ret = nfcfe_file_write(saving->path, content->data, content->len, false);
	for (int i = 1; ret == -EEXIST && i <= PARTIAL_NAMES_MAX; i++) {
		nfcfe_buf_free(other);
		nfcfe_buf_printf(other, "%s.partial%.0d.%s", saving->path, i > 1 ? i : 0,
				 nfcfe_dump_format_name(saving->format));
		ret = nfcfe_buf_status(other) ?:
		      nfcfe_file_write(nfcfe_buf_text(other), content->data, content->len, false);
	}
	if (other->len)
		saving->path = nfcfe_buf_text(other);
	if (!ret && saving->format == NFCFE_DUMP_BIN && is_regular_file(saving->path))
		return save_gaps(saving);
	return cli_file_error(saving->path, ret, NULL);
}

static bool replaces_earlier_dump(const struct cli *cli, const struct saving *saving)
{
	struct nfcfe_dump old = {};
	struct nfcfe_error error;
	bool replaces = is_regular_file(saving->path) &&
			!nfcfe_dump_load(&old, saving->path, &error) &&
			nfcfe_tag_dump_supersedes(cli->tag, &saving->dump, &old);

	nfcfe_dump_free(&old);
	return replaces;
}

static int save_whole(struct cli *cli, struct saving *saving)
{
	int status = encode(cli, saving);

	if (!status && !replaces_earlier_dump(cli, saving))
		status = cli_back_up(saving->path, &saving->content);
	return status ?:
	       cli_replace(saving->path, &saving->content, saving->format == NFCFE_DUMP_BIN);
}

static void report(struct cli *cli, const struct saving *saving, struct json_object *unread)
{
	size_t blocks = saving->dump.data.len / saving->dump.block_size;
	struct json_object *result = cli_describe_tag(cli);

	cli_put_string(result, "file", saving->path);
	cli_put_string(result, "format", nfcfe_dump_format_name(saving->format));
	cli_put_number(result, "blocks", (int64_t)blocks);
	cli_put(result, "unread", json_object_get(unread));

	if (cli->json) {
		cli_print_json(result);
	} else {
		cli_print_card(result);
		printf("Saved %zu of %zu blocks.\n", blocks - json_object_array_length(unread),
		       blocks);
	}
	json_object_put(result);
}

static int explain_gaps(struct cli *cli, const struct saving *saving, struct json_object *unread)
{
	struct nfcfe_buf ranges = {};
	int status;

	cli_add_ranges(&ranges, unread);
	status = cli_fail(CLI_PARTIAL,
			  "blocks %s could not be read in full: %s (the rest is in %s)",
			  nfcfe_buf_text(&ranges), cli_refusal_text(cli),
			  strcmp(saving->path, "-") ? saving->path : "the output");
	nfcfe_buf_free(&ranges);
	return status;
}

static int save(struct cli *cli, struct saving *saving)
{
	const struct nfcfe_dump *dump = &saving->dump;
	struct json_object *unread;
	bool is_whole;
	int status;

	if (nfcfe_all_are(dump->known.data, dump->known.len, NFCFE_BYTE_UNKNOWN))
		return cli_tag_error(cli, -EKEYREJECTED, NULL);

	unread = unread_blocks(dump);
	is_whole = !json_object_array_length(unread);
	status = is_whole ? save_whole(cli, saving) : save_partial(cli, saving);
	if (!status && strcmp(saving->path, "-") != 0)
		report(cli, saving, unread);
	if (!status && !is_whole)
		status = explain_gaps(cli, saving, unread);
	json_object_put(unread);
	return status;
}

static int read_card(struct cli *cli, struct nfcfe_dump *dump)
{
	const struct nfcfe_progress progress = { cli_show_progress, "Reading" };
	const struct nfcfe_identity *id = nfcfe_tag_identity(cli->tag);
	int ret;

	if (!id->blocks)
		return cli_fail(CLI_UNSUPPORTED,
				"this %s has no memory to dump; "
				"nfcfe read --output saves an NDEF message",
				id->name);
	ret = nfcfe_tag_dump(cli->tag, dump, &progress);
	cli_show_status("");
	return cli_tag_error(cli, ret, "no file was written");
}

static int run_dump(struct cli *cli)
{
	struct saving saving = { .path = cli->operands[0], .format = NFCFE_DUMP_EML };
	int status;

	if (strcmp(saving.path, "-") != 0)
		saving.format = nfcfe_dump_format_of(saving.path);
	status = cli_choice(cli, "format", &saving.format);
	if (!status && saving.format < 0)
		status = cli_fail(CLI_USAGE,
				  "name the file .bin, .mfd, .eml, .json or .nfc, or "
				  "give --format");

	status = status ?: cli_open_memory(cli) ?: read_card(cli, &saving.dump) ?:
		 save(cli, &saving);
	nfcfe_buf_free(&saving.other_path);
	nfcfe_buf_free(&saving.content);
	nfcfe_dump_free(&saving.dump);
	return status;
}

static const struct cli_option dump_options[] = {
	{ "format", "NAME", "save as bin, eml, json or nfc; by default the file's name decides",
	  'f', .choices = nfcfe_dump_format_name },
	{ "zeros", NULL, "write a binary file even if some blocks cannot be read" },
	{}
};

static const struct cli_command dump_command = {
	.name = "dump",
	.summary = "save a card's whole memory to a file",
	.details = "The end of FILE's name chooses the format: .bin or .mfd for plain bytes, "
		   ".eml for lines of hex, .json for Proxmark3, and .nfc for Flipper Zero. A "
		   "dump that lacks some blocks never replaces a file.",
	.operands = "FILE",
	.min_operands = 1,
	.max_operands = 1,
	.options = { dump_options, cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe dump tag.nfc\nnfcfe dump --keys keys.dic card.mfd\nnfcfe dump -",
	.run = run_dump,
};

CLI_COMMAND(dump_command);

// SPDX-License-Identifier: GPL-2.0-only
/*
 * nfcfe tag publish and nfcfe tag read. One copy of the message serves as Type 3
 * and Type 4: Type 4's length, NLEN, is the low two bytes of Type 3's length, Ln
 * (datasheet 4.2.7 and 4.3.10).
 */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "chip.h"

#define BLOCK		16
#define CAPACITY	928
#define WRITING		0x0f
#define REPAIR_TRIES	4

struct layout {
	struct attributes {
		uint8_t version, read_blocks, write_blocks, blocks[2], unused[4];
		uint8_t write_flag, writable, length[3], sum[2];
	} type3;
	uint8_t message[CAPACITY];
	struct {
		uint8_t length[2], version, max_read[2], max_write[2];
		uint8_t file[4], file_size[2], read_access, write_access, unused;
	} type4;
};

_Static_assert(sizeof(struct layout) == KM63Y1221_MEMORY_SIZE, "it is the whole memory");

static const struct layout blank = {
	.type3 = { 0x10, 15, 11, { 0, CAPACITY / BLOCK }, .writable = 1 },
	.type4 = {
		{ 0, 15 }, 0x20, { 0, 251 }, { 0, 248 },
		{ 0x04, 0x06, 0x01, 0x03 }, { (CAPACITY + 2) >> 8, (CAPACITY + 2) & 0xff },
	},
};

/* Sets the Type 3 checksum, and returns whether it was wrong. */
static bool set_sum(struct attributes *type3)
{
	uint32_t old = nfcfe_get_be(type3->sum, sizeof(type3->sum));
	uint32_t sum = nfcfe_type3_checksum((const uint8_t *)type3);

	nfcfe_put_be(type3->sum, sizeof(type3->sum), sum);
	return sum != old;
}

static bool lacks_type3_code(const struct chip *chip)
{
	struct km63y1221_config config;

	return chip->info.state & CHIP_UNCONFIGURED ||
	       (!ioctl(chip->fd, KM63Y1221_GET_CONFIG, &config) &&
		nfcfe_get_be(config.area + CONFIG_SYSTEM_CODE, 2) != 0x12fc);
}

static void report_published(const struct cli *cli, const struct chip *chip, size_t len)
{
	bool rf_on = chip->info.state & KM63Y1221_STATE_RF_ON, type3 = !lacks_type3_code(chip);
	struct json_object *result = chip_describe(chip);

	cli_put_number(result, "size", (int64_t)len);
	cli_put_number(result, "capacity", CAPACITY);
	cli_put_bool(result, "type3", type3);
	cli_put_bool(result, "rf", rf_on);
	if (cli->json) {
		cli_print_json(result);
	} else {
		printf("Published %zu of %d bytes.\n", len, CAPACITY);
		if (!type3)
			printf("Phones read it as Type 4. Type 3 needs %ssystem-code=12FC: man nfcfe-tag\n",
			       chip->info.state & CHIP_UNCONFIGURED ?
			       "a valid configuration with " : "");
		if (chip->info.state & CHIP_UNCONFIGURED)
			printf("The chip is unconfigured, and may need nfcfe tag set before a phone can hear it.\n");
		if (!rf_on)
			printf("RF is off. Unblock rfkill, and write 1 to /sys/class/nfc/%s/device/rf_enabled\n",
			       chip->name);
	}
	json_object_put(result);
}

static int publish(struct cli *cli, const struct nfcfe_buf *message)
{
	struct layout image = blank;
	struct chip chip;
	int status;

	memcpy(image.message, message->data, message->len);
	nfcfe_put_be(image.type3.length, sizeof(image.type3.length), message->len);
	if (cli_flag(cli, "read-only")) {
		image.type3.writable = 0;
		image.type4.write_access = 0xff;
	}
	set_sum(&image.type3);

	status = chip_open(cli, &chip) ?: chip_write(&chip, 0, &image, sizeof(image));
	if (!status)
		report_published(cli, &chip, message->len);
	return status;
}

static int run_publish(struct cli *cli)
{
	struct nfcfe_buf message = {};
	int status = cli_compose(cli, &message);

	if (!status && !message.len)
		status = cli_fail(CLI_USAGE, "say what to publish, as with --url or --text");
	if (!status && message.len > CAPACITY)
		status = cli_fail(CLI_FULL, "the message has %zu bytes, but the tag holds %d; shorten it",
				  message.len, CAPACITY);
	status = status ?: publish(cli, &message);
	nfcfe_buf_free(&message);
	return status;
}

/*
 * A Type 4 write changes the length, Ln, but not the Type 3 checksum over it. A
 * phone may write again during the repair, so the block is read back and checked.
 */
static int repair(const struct chip *chip, struct attributes type3)
{
	for (int try = 0; try < REPAIR_TRIES; try++) {
		int status = chip_write(chip, offsetof(struct attributes, sum), type3.sum,
					sizeof(type3.sum)) ?:
			     chip_read(chip, 0, &type3, sizeof(type3));

		if (status || !set_sum(&type3))
			return status;
	}
	return cli_fail(CLI_BUSY, "a reader keeps writing to the tag; try again");
}

struct content {
	struct layout image;
	struct nfcfe_ndef_info info;
	size_t len;
	bool bad_sum;
	struct nfcfe_message message;
	const char *flaw;
};

/* Sets content->flaw if the memory holds no message. Returns its status, but prints nothing. */
static int examine(struct content *content)
{
	struct layout *image = &content->image;
	bool is_type4 = !memcmp(image->type4.file, blank.type4.file, sizeof(blank.type4.file));
	bool is_type3 = image->type3.version >> 4 == 1;

	content->info.capacity = CAPACITY;
	content->info.writable = is_type4 ? !image->type4.write_access : image->type3.writable;
	content->bad_sum = is_type3 && set_sum(&image->type3);
	content->len = is_type3 ? nfcfe_get_be(image->type3.length, 3) :
				  nfcfe_get_be(image->type3.length + 1, 2);

	if (!is_type4 && (!is_type3 || content->bad_sum)) {
		content->flaw = "the tag holds no NDEF data; nfcfe tag publish formats it";
		return CLI_NOT_FORMATTED;
	}
	if (is_type3 && image->type3.write_flag == WRITING)
		content->flaw = "a reader has not finished writing the message; write it again";
	else if (content->len > CAPACITY)
		content->flaw = "the message's length is beyond the memory; publish it again";
	return content->flaw ? CLI_DAMAGED : CLI_OK;
}

static int parse(struct content *content)
{
	struct nfcfe_error error;

	if (!nfcfe_message_parse(&content->message, content->image.message, content->len, &error))
		return CLI_OK;
	content->flaw = "the message is not well-formed NDEF; --output saves it as it is";
	return CLI_DAMAGED;
}

static void print_message(const struct cli *cli, const struct chip *chip,
			  const struct content *content, bool repaired)
{
	struct json_object *result = chip_describe(chip);
	struct json_object *ndef = cli_describe_ndef(&content->info, content->len);

	cli_put(result, "ndef", ndef);
	cli_put_records(ndef, &content->message);
	cli_put_bool(result, "repaired", repaired);
	if (cli->json) {
		cli_print_json(result);
	} else {
		cli_print_records(ndef, 0);
		if (!content->len)
			puts("The message is empty.");
		if (repaired)
			puts("Repaired the Type 3 checksum.");
	}
	json_object_put(result);
}

int chip_show_message(struct cli *cli, const struct chip *chip, bool only_whole)
{
	const char *path = cli_value(cli, "output");
	struct content content = {};
	bool repairs;
	int status;

	status = chip_read(chip, 0, &content.image, sizeof(content.image)) ?: examine(&content);
	repairs = !status && content.bad_sum && !cli_flag(cli, "no-repair");
	if (repairs)
		status = repair(chip, content.image.type3);
	if (!status && path)
		return cli_save(path, &(struct nfcfe_buf){ content.image.message, content.len }, true);

	status = status ?: parse(&content);
	if (!status && (content.len || !only_whole))
		print_message(cli, chip, &content, repairs);
	nfcfe_message_free(&content.message);
	if (content.flaw)
		return only_whole ? CLI_OK : cli_fail(status, "%s", content.flaw);
	return status;
}

static int run_read(struct cli *cli)
{
	struct chip chip;

	return chip_open(cli, &chip) ?: chip_show_message(cli, &chip, false);
}

static const struct cli_option publish_options[] = {
	{ "read-only", NULL, "tell phones not to change the message" },
	{}
};

static const struct cli_command publish_command = {
	.name = "tag publish",
	.summary = "put a message for phones on this machine's KM63Y1221",
	.details = "The options add the records of an NDEF message, in the order given. The "
		   "message replaces the tag's whole memory.",
	.options = { cli_record_options, publish_options, chip_options },
	.examples = "nfcfe tag publish --url https://example.org\n"
		    "nfcfe tag publish --read-only --mime text/vcard:me.vcf",
	.run = run_publish,
};

CLI_COMMAND(publish_command);

static const struct cli_option read_options[] = {
	{ "output", "FILE", "save the message's bytes instead; - is standard output", 'o' },
	{ "no-repair", NULL, "leave a wrong Type 3 checksum as it is" },
	{}
};

static const struct cli_command read_command = {
	.name = "tag read",
	.summary = "show the message in this machine's KM63Y1221",
	.details = "This is how to see what a phone has written. A phone that writes to it as a "
		   "Type 4 tag leaves the checksum for Type 3 readers wrong, so that is repaired "
		   "too.",
	.options = { read_options, chip_options },
	.examples = "nfcfe tag read\nnfcfe tag read --output message.ndef",
	.run = run_read,
};

CLI_COMMAND(read_command);

// SPDX-License-Identifier: GPL-2.0-only
/*
 * nfcfe label: the blocks of Tag-it, ICODE EPC and UID, and ISO 18000-3 mode 3 labels, which the
 * kernel reads and writes, and of ST's tickets, which are connected to as any other tag is.
 */
#include <stdlib.h>
#include <string.h>

#include "lib/reader/vendor.h"
#include "nfcfe/cli.h"

#define LABEL_TECHS (BIT(NFCFE_TECH_TAGIT) | BIT(NFCFE_TECH_EPC) | BIT(NFCFE_TECH_18000_3M3) | \
		     BIT(NFCFE_TECH_B))
/* For a poll that is to find a ticket which has just been listed. */
#define TICKET_TIMEOUT_MS 1000
#define BLOCK_LAST 0xffff

struct choice {
	struct nfcfe_label place;
	struct nfcfe_card card;
	uint32_t techs;
};

static const char *bank_name(unsigned int bank)
{
	static const char *const names[] = { "reserved", "epc", "tid", "user" };

	return bank < ARRAY_SIZE(names) ? names[bank] : NULL;
}

static int label_error(int error, const char *consequence)
{
	switch (error) {
	case -EOPNOTSUPP:
		return cli_fail(CLI_UNSUPPORTED,
				"this reader or this label cannot do that; see man nfcfe-label");
	case -ENOMEDIUM:
		return cli_fail(CLI_NO_CARD, "no such label is there; lay it on the antenna");
	case -ENOTUNIQ:
		return cli_fail(CLI_REFUSED,
				"another label answers along with this one; take the others away");
	case -EINVAL:
		return cli_fail(CLI_USAGE,
				"give whole blocks, and --bank and --rx-rate only for mode 3");
	case -ERANGE:
		return cli_fail(CLI_USAGE,
				"the label has no such blocks; nfcfe label read shows what it has");
	case -EROFS:
	case -EACCES:
		return cli_fail(CLI_LOCKED,
				"a block is locked, or has a one-time bit or a counter that cannot "
				"go back; use another label");
	default:
		return cli_error_with(error, consequence);
	}
}

static int parse_uid(const struct cli *cli, struct nfcfe_label *place)
{
	const char *text = cli_value(cli, "uid");
	struct nfcfe_buf uid = {};
	int status = text ? cli_hex("--uid", text, &uid) : CLI_OK;

	if (!status && text && (!uid.len || uid.len > NFCFE_UID_MAX))
		status = cli_fail(CLI_USAGE, "--uid takes 1 to %d bytes of hex", NFCFE_UID_MAX);
	if (!status && uid.len) {
		nfcfe_uid_to_air(uid.data, uid.len);
		memcpy(place->uid, uid.data, uid.len);
		place->uid_len = uid.len;
	}
	nfcfe_buf_free(&uid);
	return status;
}

static int parse_place(const struct cli *cli, struct choice *choice)
{
	int block = cli->operands[0] ? nfcfe_parse_decimal(cli->operands[0], BLOCK_LAST) : 0;
	int tech = -1, bank = -1, rx_rate = -1;
	int status = cli_choice(cli, "technology", &tech) ?: cli_choice(cli, "bank", &bank) ?:
		     cli_choice(cli, "rx-rate", &rx_rate);

	if (status)
		return status;
	if (block < 0)
		return cli_fail(CLI_USAGE, "the block is a number from 0 to %d", BLOCK_LAST);
	if (tech >= 0 && !(LABEL_TECHS & BIT(tech)))
		return cli_fail(CLI_USAGE,
				"--technology takes tagit, epc, mode3 or b; else try nfcfe dump");

	choice->techs = tech < 0 ? LABEL_TECHS : BIT(tech);
	choice->place = (struct nfcfe_label) {
		.block = block,
		.has_bank = bank >= 0,
		.bank = bank,
		.has_rx_rate = rx_rate >= 0,
		.rx_rate = rx_rate,
	};
	return parse_uid(cli, &choice->place);
}

static bool is_wanted(const struct nfcfe_label *place, const struct nfcfe_card *card)
{
	return !place->uid_len ||
	       (card->uid_len == place->uid_len && !memcmp(card->uid, place->uid, card->uid_len));
}

static int pick(const struct nfcfe_card_list *list, struct choice *choice)
{
	struct nfcfe_buf names = {};
	int status = CLI_OK;
	size_t matches = 0;

	for (size_t i = 0; i < list->count; i++) {
		if (is_wanted(&choice->place, &list->cards[i])) {
			choice->card = list->cards[i];
			matches++;
		}
	}

	cli_add_card_names(&names, list->cards, list->count);
	if (matches > 1 || (list->truncated && !(matches && choice->place.uid_len)))
		status = cli_fail(CLI_USAGE,
				  "several labels are there%s%s; "
				  "choose one with --uid and --technology",
				  names.len ? ": " : "", nfcfe_buf_text(&names));
	else if (!matches && list->count)
		status = cli_fail(CLI_NO_CARD,
				  "the field holds %s, but that is not the UID given with --uid",
				  nfcfe_buf_text(&names));
	else if (!matches)
		status = cli_fail(CLI_NO_CARD,
				  "no Tag-it, ICODE EPC or UID, or mode 3 label was found, and no "
				  "ST25TB or SRI ticket; lay it on the antenna, or use nfcfe read "
				  "for any other tag");
	nfcfe_buf_free(&names);
	return status;
}

static bool is_ticket(const struct nfcfe_card *card)
{
	return nfcfe_card_family(card) == NFCFE_FAMILY_TICKET;
}

/* A list of tickets includes every other Type B card too, and those are dropped here. */
static void keep_labels(struct nfcfe_card_list *list)
{
	size_t kept = 0;

	for (size_t i = 0; i < list->count; i++)
		if (list->cards[i].tech != NFCFE_TECH_B || is_ticket(&list->cards[i]))
			list->cards[kept++] = list->cards[i];
	list->count = kept;
}

static int open_ticket(struct cli *cli, const struct nfcfe_label *place)
{
	struct nfcfe_poll poll = {
		.protocols = NFC_PROTO_ISO14443_B_MASK,
		.families = BIT(NFCFE_FAMILY_ST25TB),
		.uid_len = place->uid_len,
	};

	if (place->has_bank || place->has_rx_rate)
		return -EINVAL;
	memcpy(poll.uid, place->uid, place->uid_len);
	return nfcfe_poll(cli->reader, &poll, TICKET_TIMEOUT_MS) ?:
	       nfcfe_tag_open(cli->reader, NULL, &cli->tag);
}

static int read_blocks(struct cli *cli, const struct choice *choice, int count,
		       struct nfcfe_buf *data)
{
	if (!is_ticket(&choice->card))
		return nfcfe_label_read(cli->reader, &choice->place, count, data);
	return open_ticket(cli, &choice->place) ?:
	       nfcfe_ticket_read(cli->tag, choice->place.block, count, data);
}

static int write_ticket(struct cli *cli, const struct nfcfe_label *place,
			const struct nfcfe_buf *data)
{
	int ret = open_ticket(cli, place) ?:
		  nfcfe_ticket_write(cli->tag, place->block, data->data, data->len,
				     cli_flag(cli, "permanent") ? NFCFE_ALLOW_LOCKS : 0);

	if (ret == -EACCES)
		return cli_fail(CLI_NEEDS_FLAG,
				"a write to a one-time block, a counter or the locks of a ticket "
				"cannot be undone; add --permanent");
	return label_error(ret, "a part may have been written");
}

/* Lists the field and picks one label, to learn its technology and kind before acting on it. */
static int choose(struct cli *cli, struct choice *choice)
{
	struct nfcfe_label *place = &choice->place;
	struct nfcfe_poll filter = {
		.families = BIT(NFCFE_FAMILY_ST25TB),
		.has_rx_rate = place->has_rx_rate,
		.rx_rate = place->rx_rate,
	};
	struct nfcfe_card_list list;
	int ret = nfcfe_list_cards(cli->reader, choice->techs, &filter, &list);
	int status;

	keep_labels(&list);
	status = label_error(ret, NULL) ?: pick(&list, choice);
	free(list.cards);
	if (status)
		return status;

	place->tech = choice->card.tech;
	place->uid_len = choice->card.uid_len;
	memcpy(place->uid, choice->card.uid, place->uid_len);
	return CLI_OK;
}

static int report(struct cli *cli, const struct choice *choice, const struct nfcfe_buf *data)
{
	struct json_object *result = cli_describe_card(cli, &choice->card, NULL);

	cli_put_number(result, "block", choice->place.block);
	if (data)
		cli_put_hex(result, "data", data->data, data->len);
	else
		cli_put_bool(result, "locked", true);
	cli_print_result(cli, result);
	return CLI_OK;
}

static int run_read(struct cli *cli)
{
	const char *count_text = cli->operand_count > 1 ? cli->operands[1] : NULL;
	int count = count_text ? nfcfe_parse_decimal(count_text, NFCFE_COUNT_MAX) : 0;
	struct choice choice = {};
	struct nfcfe_buf data = {};
	int status;

	if (count_text && count < 1)
		return cli_fail(CLI_USAGE, "the count is a number from 1 to %d", NFCFE_COUNT_MAX);

	status = parse_place(cli, &choice) ?: cli_open_reader(cli) ?: choose(cli, &choice) ?:
		 label_error(read_blocks(cli, &choice, count, &data), NULL) ?:
		 report(cli, &choice, &data);
	nfcfe_buf_free(&data);
	return status;
}

static int add_crc(const struct choice *choice, struct nfcfe_buf *data)
{
	uint16_t crc = 0xffff;

	if (choice->card.tech != NFCFE_TECH_EPC || choice->place.block ||
	    data->len != NFCFE_EPC_LEN)
		return cli_fail(CLI_USAGE,
				"--crc is for 12 bytes at block 0 of an ICODE EPC or UID label");

	for (size_t bit = 0; bit < 8 * data->len; bit++) {
		bool carry = (crc >> 15 ^ data->data[bit / 8] >> (7 - bit % 8)) & 1;

		crc = crc << 1 ^ (carry ? 0x1021 : 0);
	}
	nfcfe_buf_byte(data, (uint8_t)~(crc >> 8));
	nfcfe_buf_byte(data, (uint8_t)~crc);
	return cli_error(nfcfe_buf_status(data));
}

static int write_data(struct cli *cli, const struct choice *choice, struct nfcfe_buf *data)
{
	int status = cli_flag(cli, "crc") ? add_crc(choice, data) : CLI_OK;

	if (status)
		return status;
	if (is_ticket(&choice->card))
		return write_ticket(cli, &choice->place, data);
	if (choice->card.tech == NFCFE_TECH_EPC && choice->card.uid_len == NFCFE_EPC_LEN &&
	    !cli_flag(cli, "permanent"))
		return cli_fail(CLI_NEEDS_FLAG,
				"an ICODE EPC label can be written only once; add --permanent");

	return label_error(nfcfe_label_write(cli->reader, &choice->place, data->data, data->len),
			   "a part may have been written");
}

static int run_write(struct cli *cli)
{
	struct choice choice = {};
	struct nfcfe_buf data = {};
	int status = parse_place(cli, &choice) ?: cli_hex("the data", cli->operands[1], &data);

	if (!status && (!data.len || data.len > NFCFE_RAW_MAX))
		status = cli_fail(CLI_USAGE, "the data is 1 to %d bytes of hex", NFCFE_RAW_MAX);
	status = status ?: cli_open_reader(cli) ?: choose(cli, &choice) ?:
		 write_data(cli, &choice, &data) ?: report(cli, &choice, &data);
	nfcfe_buf_free(&data);
	return status;
}

static int run_lock(struct cli *cli)
{
	struct choice choice = {};
	int status = parse_place(cli, &choice);

	if (!status && !cli_flag(cli, "permanent"))
		return cli_fail(CLI_NEEDS_FLAG, "a lock cannot be undone; add --permanent");

	return status ?: cli_open_reader(cli) ?: choose(cli, &choice) ?:
	       label_error(is_ticket(&choice.card) ? -EOPNOTSUPP :
			   nfcfe_label_lock(cli->reader, &choice.place), "it may be locked") ?:
	       report(cli, &choice, NULL);
}

static const struct cli_option label_options[] = {
	{ "uid", "HEX", "take the label with this UID, as nfcfe inventory prints it" },
	{ "technology", "NAME", "look only for tagit, epc or mode3 labels, or with b for a ticket",
	  .choices = nfcfe_tech_name },
	{}
};

static const struct cli_option mode3_options[] = {
	{ "bank", "NAME", "use this bank of a mode 3 label: reserved, epc, tid or user (default)",
	  .choices = bank_name },
	{ "rx-rate", "RATE", "have a mode 3 label answer at 2x424 (default), 4x424, 2x848 or 4x848",
	  .choices = nfcfe_rate_name },
	{}
};

static const struct cli_option write_options[] = {
	{ "crc", NULL, "follow the 12 bytes of an ICODE EPC or UID with their CRC" },
	{}
};

static const struct cli_option permanent_options[] = {
	{ "permanent", NULL, "confirm a change that can never be undone" },
	{}
};

static const struct cli_command read_command = {
	.name = "label read",
	.summary = "read a ticket, or a label with a protocol of its own",
	.details = "This is for ST25TB tickets, and for Tag-it, ICODE EPC, ICODE UID and ISO "
		   "18000-3 mode 3 labels. It reads COUNT blocks from BLOCK on, and by default "
		   "all from block 0. For an ISO 15693 label, use nfcfe dump.",
	.operands = "[BLOCK [COUNT]]",
	.max_operands = 2,
	.options = { label_options, mode3_options, cli_reader_options },
	.examples = "nfcfe label read\nnfcfe label read --bank tid 0 2",
	.run = run_read,
};

static const struct cli_command write_command = {
	.name = "label write",
	.summary = "write a ticket, or a label with a protocol of its own",
	.details = "This is for ST25TB tickets, and for Tag-it, ICODE EPC, ICODE UID and ISO "
		   "18000-3 mode 3 labels. HEX holds whole blocks, which are written from BLOCK "
		   "on and read back.",
	.operands = "BLOCK HEX",
	.min_operands = 2,
	.max_operands = 2,
	.options = { label_options, mode3_options, write_options, permanent_options,
		     cli_reader_options },
	.examples = "nfcfe label write --uid 00D28441 3 DEADBEEF\n"
		    "nfcfe label write --crc --permanent 0 30112233445566778899AABB",
	.run = run_write,
};

static const struct cli_command lock_command = {
	.name = "label lock",
	.summary = "lock a block of a Tag-it label for good",
	.details = "Nobody can write the block afterwards, so the command needs --permanent.",
	.operands = "BLOCK",
	.min_operands = 1,
	.max_operands = 1,
	.options = { label_options, permanent_options, cli_reader_options },
	.examples = "nfcfe label lock --permanent 3",
	.run = run_lock,
};

CLI_COMMAND(read_command);
CLI_COMMAND(write_command);
CLI_COMMAND(lock_command);

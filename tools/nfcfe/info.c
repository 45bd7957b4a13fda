// SPDX-License-Identifier: GPL-2.0-only
#include "cli.h"

static void describe_memory(struct json_object *to, const struct nfcfe_identity *id)
{
	if (id->version_len)
		cli_put_hex(to, "version", id->version, id->version_len);
	if (id->blocks) {
		cli_put_number(to, "blocks", id->blocks);
		cli_put_number(to, "block_size", id->block_size);
	}
}

/*
 * @ndef_result is what reading the smart card's message returned. The message of
 * the Classic inside is described only if the smart card is not formatted for one.
 */
static int describe_inner_classic(struct cli *cli, struct json_object *to, int ndef_result,
				  struct nfcfe_buf *message)
{
	int ret = nfcfe_tag_turn_to_classic(cli->tag);

	if (ret <= 0)
		return ret ?: ndef_result;
	cli_put_string(to, "inside", nfcfe_tag_identity(cli->tag)->name);
	describe_memory(to, nfcfe_tag_identity(cli->tag));
	if (ndef_result != -ENOMSG)
		return ndef_result;
	json_object_object_del(to, "ndef_error");
	return cli_describe_content(to, cli->tag, message);
}

static int run_info(struct cli *cli)
{
	const struct nfcfe_card *card;
	struct nfcfe_buf message = {};
	struct json_object *result;
	int ret = cli_open_card(cli);

	if (ret)
		return ret;

	card = nfcfe_card(cli->reader);
	result = cli_describe_tag(cli);
	cli_describe_activation(result, card);
	if (card->has_rates) {
		cli_put_string(result, "tx_rate", nfcfe_rate_name(card->tx_rate) ?: "unknown");
		cli_put_string(result, "rx_rate", nfcfe_rate_name(card->rx_rate) ?: "unknown");
	}
	describe_memory(result, nfcfe_tag_identity(cli->tag));

	ret = cli_describe_content(result, cli->tag, &message);
	if (ret != -ENOLINK && nfcfe_card_claims_inner_classic(card))
		ret = describe_inner_classic(cli, result, ret, &message);
	nfcfe_buf_free(&message);
	if (json_object_object_get(result, "ndef"))
		json_object_object_del(json_object_object_get(result, "ndef"), "records");
	cli_print_result(cli, result);

	/* A tag may count wrong passwords and lock itself, so the user has to be told. */
	if (nfcfe_tag_obstacle(cli->tag, ret) == NFCFE_OBSTACLE_WRONG_PASSWORD)
		cli_warn("%s", cli_refusal_text(cli));

	/* That a card has no message is information, not failure. */
	return cli_error(ret == -ENOLINK || ret == -ENODEV || ret == -EINTR ? ret : 0);
}

static const struct cli_command info_command = {
	.name = "info",
	.summary = "tell what a card is",
	.details = "It waits for a card, and shows its UID, its product, the size of its memory "
		   "and whether it has a message. Nothing is written.",
	.options = { cli_reader_options, cli_card_options, cli_key_options },
	.examples = "nfcfe info\nnfcfe info --json --uid 04A1B2C3D4E5F6",
	.run = run_info,
};

CLI_COMMAND(info_command);

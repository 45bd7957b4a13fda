// SPDX-License-Identifier: GPL-2.0-only
/* What else lies in the field: more tags than one, or another card than the one asked for. */
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "lib/reader/vendor.h"

/* nfc_digital needs several rounds to try every technology. */
#define SHORT_POLL_MS	400
/* Noise can cut a list of cards short, so a truncated list is believed only after some tries. */
#define LIST_TRIES	3
#define NAMES_SHOWN	12

void cli_add_card_names(struct nfcfe_buf *out, const struct nfcfe_card *cards, size_t count)
{
	for (size_t i = 0; i < MIN(count, NAMES_SHOWN); i++) {
		nfcfe_buf_printf(out, "%s", i ? ", " : "");
		nfcfe_add_uid(out, &cards[i]);
		nfcfe_buf_printf(out, " (%s)", nfcfe_card_name(&cards[i]));
	}
	if (count > NAMES_SHOWN)
		nfcfe_buf_printf(out, " and %zu more", count - NAMES_SHOWN);
}

static int append_connected_card(const struct cli *cli, struct nfcfe_card_list *list)
{
	struct nfcfe_card *cards = reallocarray(list->cards, list->count + 1, sizeof(*cards));

	if (!cards)
		return -ENOMEM;
	list->cards = cards;
	cards[list->count++] = *nfcfe_card(cli->reader);
	return 0;
}

/* A reader that cannot list cards can still find one of @protocols. It is added to @list. */
static int poll_briefly(struct cli *cli, uint32_t protocols, struct nfcfe_card_list *list)
{
	int ret = nfcfe_poll(cli->reader, &(struct nfcfe_poll){ .protocols = protocols },
			     SHORT_POLL_MS);

	if (ret)
		return ret == -ENOMEDIUM || ret == -EOPNOTSUPP ? 0 : ret;
	return append_connected_card(cli, list);
}

static const char *advice_for(const struct nfcfe_poll *poll, const struct nfcfe_card *card)
{
	if (card->tech >= NFCFE_TECH_TAGIT)
		return "this command does not work on such a label; try nfcfe label read";
	if (poll->uid_len &&
	    (poll->uid_len != card->uid_len || memcmp(poll->uid, card->uid, card->uid_len) != 0))
		return "that is not the UID given with --uid";
	if (card->special ? poll->families :
			    BIT(card->protocol) & (poll->protocols ?: NFCFE_TAG_PROTOCOLS))
		return "it could not be connected to; hold it still and try again";
	if (poll->protocols)
		return "this command needs an ISO 14443-4 card; nfcfe info tells more";
	return "this command does not work on that kind of card";
}

int cli_no_such_card(struct cli *cli, const struct nfcfe_poll *poll)
{
	uint32_t techs = BIT(NFCFE_TECH_A) | BIT(NFCFE_TECH_B) | BIT(NFCFE_TECH_F) |
			 BIT(NFCFE_TECH_V) | BIT(NFCFE_TECH_TAGIT) | BIT(NFCFE_TECH_EPC) |
			 BIT(NFCFE_TECH_18000_3M3);
	struct nfcfe_poll any = { .families = NFCFE_ALL_FAMILIES };
	struct nfcfe_card_list list;
	struct nfcfe_buf names = {};
	int status;

	if (nfcfe_list_cards(cli->reader, techs, &any, &list) == -EOPNOTSUPP &&
	    (poll->uid_len || poll->protocols))
		poll_briefly(cli, 0, &list);

	cli_add_card_names(&names, list.cards, list.count);
	if (list.count)
		status = cli_fail(CLI_NO_CARD, "the field holds %s, but %s", nfcfe_buf_text(&names),
				  advice_for(poll, list.cards));
	else
		status = cli_error(-ENOMEDIUM);
	nfcfe_buf_free(&names);
	free(list.cards);
	return status;
}

/* For a reader that cannot list cards. It finds a second tag only if its protocol differs. */
static int list_by_polling(struct cli *cli, int timeout_ms, struct nfcfe_card_list *list)
{
	int ret = nfcfe_poll(cli->reader, NULL, timeout_ms) ?: append_connected_card(cli, list);
	uint32_t others;

	if (ret)
		return ret;
	others = NFCFE_TAG_PROTOCOLS & ~BIT(list->cards[0].protocol);
	/* One card with both a Classic's memory and ISO 14443-4 would be found twice. */
	if (list->cards[0].tech == NFCFE_TECH_A)
		others &= ~(NFC_PROTO_MIFARE_MASK | NFC_PROTO_ISO14443_MASK);
	return poll_briefly(cli, others, list);
}

static int list_whole(struct cli *cli, const struct nfcfe_poll *poll, struct nfcfe_card_list *list)
{
	int ret = nfcfe_list_cards(cli->reader, 0, poll, list);

	for (int i = 1; !ret && list->truncated && list->count < 2 && i < LIST_TRIES; i++) {
		free(list->cards);
		ret = nfcfe_list_cards(cli->reader, 0, poll, list);
	}
	return ret;
}

static int wait_and_list(struct cli *cli, const struct nfcfe_poll *poll, int timeout_ms,
			 struct nfcfe_card_list *list)
{
	int ret = list_whole(cli, poll, list);

	if (ret == -EOPNOTSUPP)
		return list_by_polling(cli, timeout_ms, list);
	if (ret || list->count)
		return ret;

	/* Tags that are laid down together arrive together, so the field is listed again. */
	ret = nfcfe_poll(cli->reader, poll, timeout_ms);
	nfcfe_disconnect(cli->reader);
	return ret ?: list_whole(cli, poll, list);
}

static int refuse_crowd(const struct nfcfe_card_list *list)
{
	struct nfcfe_buf names = {};
	int status;

	cli_add_card_names(&names, list->cards, list->count);
	status = cli_fail(CLI_USAGE,
			  "several tags are in the field: %s%s; "
			  "choose the one to change with --uid, or take the others away",
			  nfcfe_buf_text(&names), list->truncated ? " and perhaps more" : "");
	nfcfe_buf_free(&names);
	return status;
}

/* ISO 14443-3 lets these cards draw a new identifier each time that the field comes on. */
static bool may_change_uid(const struct nfcfe_card *card)
{
	return (card->tech == NFCFE_TECH_B && card->special != NFCFE_FAMILY_ST25TB) ||
	       (card->tech == NFCFE_TECH_A && card->uid_len == 4 && card->uid[0] == 0x08);
}

int cli_single_out(struct cli *cli, struct nfcfe_poll *poll, int timeout_ms)
{
	struct nfcfe_card_list list = {};
	int ret = wait_and_list(cli, poll, timeout_ms, &list);
	int status = CLI_OK;

	cli_show_status("");
	if (ret) {
		status = ret == -ENOMEDIUM ? cli_no_such_card(cli, poll) : cli_error(ret);
	} else if (list.count > 1 || (list.count && list.truncated)) {
		status = refuse_crowd(&list);
	} else if (list.count && !may_change_uid(list.cards)) {
		/* Poll for this UID only, so that a tag that arrives later is not taken. */
		poll->uid_len = list.cards->uid_len;
		memcpy(poll->uid, list.cards->uid, poll->uid_len);
	}
	free(list.cards);
	return status;
}

// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "lib/reader/vendor.h"

#define DEFAULT_WAIT_MS	100
#define WAIT_MAX_MS	5000

struct frame {
	struct nfcfe_buf bytes;
	int bits;	/* 0 unless it was given, which means that there is no CRC */
};

/**
 * struct sender - how frames go out
 * @selected: frames go as messages to a selected card, rather than as raw frames
 * @converses: more frames come on standard input
 * @raw: the settings that the options give to every raw frame
 * @reply: the reply to the last frame
 */
struct sender {
	bool selected;
	bool converses;
	struct nfcfe_raw raw;
	struct nfcfe_raw_reply reply;
};

/* HEX, HEX/BITS, or "eof" for the lone symbol that ends a slot. */
static int parse_frame(const struct sender *sender, char *text, struct frame *frame,
		       struct nfcfe_error *error)
{
	const char *hex = strsep(&text, "/");
	bool is_eof = !text && !strcasecmp(hex, "eof");
	size_t len;
	int ret;

	if (sender->selected && (text || is_eof))
		return nfcfe_invalid(error, 0, "with --select a frame is whole bytes");
	if (is_eof)
		return 0;
	ret = nfcfe_hex_parse(hex, &frame->bytes, NULL, error);
	len = frame->bytes.len;
	if (!ret && (!len || len > NFCFE_RAW_MAX))
		return nfcfe_invalid(error, 0, "a frame has 1 to %d bytes", NFCFE_RAW_MAX);
	if (ret || !text)
		return ret;

	frame->bits = nfcfe_parse_decimal(text, 8 * (int)len);
	if (frame->bits <= 8 * ((int)len - 1))
		return nfcfe_invalid(error, 0,
				     "after %zu bytes, the count of bits is from %zu to %zu",
				     len, 8 * len - 7, 8 * len);
	return 0;
}

static void print_reply(const struct cli *cli, const struct nfcfe_raw_reply *reply)
{
	struct json_object *result = cli_object();

	cli_put_string(result, "status", cli_frame_status(reply->status));
	cli_put_hex(result, "data", reply->data, reply->len);
	cli_put_number(result, "bits", reply->bits);
	if (reply->collision >= 0)
		cli_put_number(result, "collision", reply->collision);
	if (reply->has_rssi)
		cli_put_hex(result, "rssi", reply->rssi, sizeof(reply->rssi));

	if (cli->json) {
		cli_print_json(result);
	} else {
		struct nfcfe_buf line = {};

		cli_add_frame(&line, reply->data, reply->len, reply->bits);
		if (reply->status || !reply->len)
			nfcfe_buf_printf(&line, "%s(%s)", line.len ? " " : "",
					 cli_frame_status(reply->status));
		if (reply->collision >= 0)
			nfcfe_buf_printf(&line, " at bit %d", reply->collision);
		puts(nfcfe_buf_text(&line));
		nfcfe_buf_free(&line);
	}
	json_object_put(result);
}

static int judge(int frame_status)
{
	if (frame_status == -ETIMEDOUT)
		return cli_fail(CLI_NO_CARD, "the last frame got no answer; check it and the card");
	if (frame_status)
		return cli_fail(CLI_REFUSED, "the last frame got no good answer (%s)",
				cli_frame_status(frame_status));
	return CLI_OK;
}

/* The driver does the framing, as it does for any program. */
static int send_to_card(struct cli *cli, struct sender *sender, const struct frame *frame)
{
	struct nfcfe_raw_reply *reply = &sender->reply;
	int len = nfcfe_command(cli->reader, frame->bytes.data, frame->bytes.len, reply->data,
				sizeof(reply->data));

	/* A refusal does not end a conversation, since the card has been selected again. */
	if (len < 0 && !(len == -EREMOTEIO && sender->converses))
		return cli_error(len);
	reply->status = MIN(len, 0);
	reply->len = MAX(len, 0);
	reply->bits = 8 * reply->len;
	reply->collision = -1;
	print_reply(cli, reply);
	return CLI_OK;
}

static int send_on_air(struct cli *cli, struct sender *sender, const struct frame *frame)
{
	struct nfcfe_raw_reply *reply = &sender->reply;
	struct nfcfe_raw raw = sender->raw;
	int ret;

	raw.data = frame->bytes.data;
	raw.len = frame->bytes.len;
	raw.bits = frame->bits;
	if (!frame->bits && !cli_flag(cli, "no-crc")) {
		raw.flags |= raw.len ? NFCFE_FRAME_TX_CRC : 0;
		raw.flags |= raw.flags & NFCFE_FRAME_ACK ? 0 : NFCFE_FRAME_RX_CRC;
	}
	/* Anticollision: the card goes on from where the frame broke off. */
	if (raw.tech == NFCFE_TECH_A && raw.bits > 8 && raw.bits % 8 &&
	    !(raw.flags & NFCFE_FRAME_NO_PARITY))
		raw.flags |= NFCFE_FRAME_SPLIT;

	ret = nfcfe_raw(cli->reader, &raw, reply);
	if (ret == -EINVAL)
		return cli_fail(CLI_USAGE,
				"that technology has no such frame or rate; see man nfcfe-raw");
	if (!ret && reply->status == -EOPNOTSUPP)
		ret = reply->status;
	if (!ret)
		print_reply(cli, reply);
	return cli_error(ret);
}

static int send_frame(struct cli *cli, struct sender *sender, const struct frame *frame)
{
	return (sender->selected ? send_to_card : send_on_air)(cli, sender, frame);
}

static int send_line(struct cli *cli, char *text, unsigned int number, void *sender)
{
	struct nfcfe_error error;
	struct frame frame = {};
	int status, ret = parse_frame(sender, text, &frame, &error);

	error.line = number;
	status = cli_file_error("-", ret, &error) ?: send_frame(cli, sender, &frame);
	nfcfe_buf_free(&frame.bytes);
	return status;
}

static int take_air(struct cli *cli, struct nfcfe_raw *raw)
{
	int tech = NFCFE_TECH_A, tx_rate = -1, rx_rate = -1, wait_ms = DEFAULT_WAIT_MS;
	int status = cli_choice(cli, "technology", &tech) ?: cli_choice(cli, "tx-rate", &tx_rate) ?:
		     cli_choice(cli, "rx-rate", &rx_rate) ?:
		     cli_number(cli, "wait", 0, WAIT_MAX_MS, &wait_ms) ?: cli_open_reader(cli);

	*raw = (struct nfcfe_raw){
		.tech = tech,
		.has_tx_rate = tx_rate >= 0,
		.tx_rate = tx_rate,
		.has_rx_rate = rx_rate >= 0,
		.rx_rate = rx_rate,
		.timeout_us = 1000 * wait_ms,
		.flags = (cli_flag(cli, "ack") ? NFCFE_FRAME_ACK : 0) |
			 (cli_flag(cli, "no-parity") ? NFCFE_FRAME_NO_PARITY : 0) |
			 (cli_flag(cli, "secret") ? NFCFE_FRAME_SECRET : 0),
	};

	/* Every run starts with the cards as they are when they enter the field. */
	return status ?: cli_error(nfcfe_field(cli->reader, NFCFE_FIELD_RESET));
}

static const struct cli_option air_options[] = {
	{ "technology", "NAME",
	  "send as a (Type A, the default), b (Type B), f (FeliCa), v (ISO 15693), topaz, "
	  "tagit, icode1, epc or mode3",
	  .choices = nfcfe_tech_name },
	{ "tx-rate", "RATE", "send at this rate, such as 212 or 1of4", .choices = nfcfe_rate_name },
	{ "rx-rate", "RATE", "listen at this rate, such as 212 or high",
	  .choices = nfcfe_rate_name },
	{ "wait", "MILLISECONDS", "wait this long for each reply (default 100; 0 only sends)" },
	{ "no-crc", NULL, "neither add a CRC nor check one" },
	{ "no-parity", NULL, "on Type A, add no parity bits, since the bytes hold them" },
	{ "ack", NULL, "on Type A, expect a 4-bit ACK, and check no reply's CRC" },
	{ "secret", NULL, "keep the frames out of traces" },
	{}
};

static int refuse_options(const struct cli *cli, const struct cli_option *options, const char *when)
{
	for (; options->name; options++)
		if (cli_flag(cli, options->name))
			return cli_fail(CLI_USAGE, "--%s has no meaning %s --select", options->name,
					when);
	return CLI_OK;
}

static int run_raw(struct cli *cli)
{
	struct frame *frames = calloc(cli->operand_count, sizeof(*frames));
	struct sender sender = { .selected = cli_flag(cli, "select") };
	struct nfcfe_error error = { .text = "out of memory" };
	int status;

	if (!frames)
		return cli_error(-ENOMEM);
	status = cli_take_dash(cli, &sender.converses);
	for (int i = 0; !status && i < cli->operand_count; i++)
		if (parse_frame(&sender, cli->operands[i], &frames[i], &error))
			status = cli_fail(CLI_USAGE, "frame %d: %s", i + 1, error.text);

	if (!status && sender.selected)
		status = refuse_options(cli, air_options, "with") ?: cli_connect(cli, 0);
	else if (!status)
		status = refuse_options(cli, cli_card_options, "without") ?:
			 take_air(cli, &sender.raw);
	for (int i = 0; !status && i < cli->operand_count; i++)
		status = send_frame(cli, &sender, &frames[i]);
	if (!status && sender.converses)
		status = cli_converse(cli, send_line, &sender);
	status = status ?: judge(sender.reply.status);

	for (int i = 0; i < cli->operand_count; i++)
		nfcfe_buf_free(&frames[i].bytes);
	free(frames);
	return status;
}

static const struct cli_option select_options[] = {
	{ "select", NULL, "first wait for a card and select it, which works on any reader", 's' },
	{}
};

static const struct cli_command raw_command = {
	.name = "raw",
	.summary = "send frames as they are, and show the replies",
	.details = "Each argument is a frame in hex, to which a CRC is added. A frame that gives "
		   "its length in bits, such as 26/7, gets none. With - as the last argument, "
		   "more frames are read from standard input. Nothing stops a frame from locking "
		   "or spoiling a card.",
	.operands = "HEX[/BITS]... [-]",
	.min_operands = 1,
	.max_operands = CLI_MANY,
	.options = { select_options, cli_card_options, air_options, cli_reader_options },
	.examples = "nfcfe raw --select 60 3004\n"
		    "nfcfe raw 26/7 9320/16\n"
		    "nfcfe raw --technology v 260100\n"
		    "nfcfe raw --select -    # answers each line of standard input as it comes",
	.run = run_raw,
};

CLI_COMMAND(raw_command);

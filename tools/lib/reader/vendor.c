// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "turns.h"
#include "vendor.h"

#define RESULT_TIMEOUT_MS	120000
#define QUIT_MAX		1024

struct request {
	struct nl_msg *message;
	struct nlattr *data;
};

static struct request begin(struct nfcfe_reader *reader, enum nfcfe_cmd command)
{
	struct request request = {
		.message = nfcfe_message(&reader->commands, NFC_CMD_VENDOR, 0, &reader->device),
	};

	if (request.message) {
		nla_put_u32(request.message, NFC_ATTR_VENDOR_ID, NFCFE_VENDOR_ID);
		nla_put_u32(request.message, NFC_ATTR_VENDOR_SUBCMD, command);
		request.data = nla_reserve(request.message, NFC_ATTR_VENDOR_DATA, 0);
	}
	return request;
}

static void put(struct request *request, enum nfcfe_attr type, const void *data, size_t len)
{
	if (request->message)
		nla_put(request->message, type, (int)len, data);
}

static void put_u8(struct request *request, enum nfcfe_attr type, uint8_t value)
{
	put(request, type, &value, sizeof(value));
}

static void put_u32(struct request *request, enum nfcfe_attr type, uint32_t value)
{
	put(request, type, &value, sizeof(value));
}

static int take_data(struct nlattr **attrs, void *context)
{
	struct nlattr *data = attrs[NFC_ATTR_VENDOR_DATA];

	if (data)
		nfcfe_buf_add(context, nla_data(data), nla_len(data));
	return nfcfe_buf_status(context);
}

static int send_once(struct nfcfe_reader *reader, struct request request, struct nfcfe_buf *reply)
{
	/* This drops the attribute if nothing was put in it, as the kernel wants. */
	if (request.message)
		nla_nest_end(request.message, request.data);
	return nfcfe_request(&reader->commands, request.message, reply ? take_data : NULL, reply);
}

/* @reply, which may be NULL, gets a stream of attributes. */
static int run(struct nfcfe_reader *reader, struct request request, struct nfcfe_buf *reply)
{
	int64_t deadline = nfcfe_deadline(RESULT_TIMEOUT_MS);
	int ret = send_once(reader, request, reply);

	while (ret == -EINPROGRESS) {
		if (!nfcfe_time_left(deadline))
			return -ETIMEDOUT;
		ret = nfcfe_wait_fd(reader, -1, 0) ?:
		      send_once(reader, begin(reader, NFCFE_CMD_RESULT), reply);
	}
	/* For a driver that has no vendor commands at all, the kernel says ENODEV. */
	return ret == -ENODEV && nfcfe_device_exists(reader) ? -EOPNOTSUPP : ret;
}

struct attempt {
	struct request request;
	struct nfcfe_buf *reply;
};

/* Sending frees a message, so this sends a copy: a busy reader may need another attempt. */
static int run_copy(struct nfcfe_reader *reader, const void *argument)
{
	const struct attempt *attempt = argument;
	struct nlmsghdr *header = nlmsg_hdr(attempt->request.message);
	struct request copy = {};
	int ret = nfcfe_power_up(reader);

	if (ret)
		return ret;
	copy.message = nlmsg_convert(header);
	if (copy.message)
		copy.data = (void *)nlmsg_hdr(copy.message) +
			    ((void *)attempt->request.data - (void *)header);
	return run(reader, copy, attempt->reply);
}

/* For a command that uses the field, and so needs the reader powered up and not busy. */
static int run_powered(struct nfcfe_reader *reader, struct request request,
		       struct nfcfe_buf *reply)
{
	struct attempt attempt = { request, reply };
	int ret = request.message ? nfcfe_when_free(reader, run_copy, &attempt) : -ENOMEM;

	nfcfe_message_wipe(request.message);
	return ret;
}

struct attrs {
	struct nlattr *of[NFCFE_ATTR_MAX + 1];
};

static struct attrs parse(const void *stream, size_t len)
{
	struct attrs attrs = {};

	if (len)
		nla_parse(attrs.of, NFCFE_ATTR_MAX, (struct nlattr *)stream, (int)len, NULL);
	return attrs;
}

/* Calls @take with what is nested in each attribute of one type. */
static int for_each(const struct nfcfe_buf *reply, enum nfcfe_attr type, nfcfe_reply_fn *take,
		    void *context)
{
	struct nlattr *attr;
	int left, ret = 0;

	nla_for_each_attr(attr, (struct nlattr *)reply->data, (int)reply->len, left) {
		if (!ret && nla_type(attr) == (int)type) {
			struct attrs nested = parse(nla_data(attr), nla_len(attr));

			ret = take(nested.of, context);
		}
	}
	return ret;
}

static int take_tech_caps(struct nlattr **attrs, void *context)
{
	uint32_t tech = nfcfe_attr_number(attrs[NFCFE_ATTR_TECH]);
	struct nfcfe_reader_info *info = context;

	if (tech < __NFCFE_TECH_COUNT) {
		info->tx_rates[tech] = nfcfe_attr_number(attrs[NFCFE_ATTR_TX_RATES]);
		info->rx_rates[tech] = nfcfe_attr_number(attrs[NFCFE_ATTR_RX_RATES]);
	}
	return 0;
}

int nfcfe_get_reader(struct nfcfe_reader *reader, struct nfcfe_reader_info *info)
{
	struct nfcfe_buf reply = {};
	int ret = run(reader, begin(reader, NFCFE_CMD_GET_READER), &reply);
	struct attrs attrs = parse(reply.data, reply.len);

	*info = (struct nfcfe_reader_info){
		.api_version = nfcfe_attr_number(attrs.of[NFCFE_ATTR_VERSION]),
		.features = nfcfe_attr_number(attrs.of[NFCFE_ATTR_FEATURES]),
		.max_frame = nfcfe_attr_number(attrs.of[NFCFE_ATTR_MAX_FRAME]),
		.owner = nfcfe_attr_number(attrs.of[NFCFE_ATTR_OWNER]),
		.has_families = attrs.of[NFCFE_ATTR_FAMILIES],
		.key_slots = nfcfe_attr_number(attrs.of[NFCFE_ATTR_KEY_SLOTS]),
	};
	nfcfe_attr_bytes(attrs.of[NFCFE_ATTR_CHIP], info->chip, sizeof(info->chip) - 1);
	info->serial_len = nfcfe_attr_bytes(attrs.of[NFCFE_ATTR_SERIAL], info->serial,
					    sizeof(info->serial));
	for_each(&reply, NFCFE_ATTR_TECH_CAPS, take_tech_caps, info);
	nfcfe_buf_free(&reply);
	return ret;
}

static int take_card(struct nlattr **attrs, void *context)
{
	struct nfcfe_card *card = context;

	*card = (struct nfcfe_card){
		.tech = nfcfe_attr_number(attrs[NFCFE_ATTR_TECH]),
		.protocol = nfcfe_attr_number(attrs[NFCFE_ATTR_PROTOCOL]),
		.special = nfcfe_attr_number(attrs[NFCFE_ATTR_FAMILY]),
		.atqa = nfcfe_attr_number(attrs[NFCFE_ATTR_ATQA]),
		.sak = nfcfe_attr_number(attrs[NFCFE_ATTR_SAK]),
		.system_code = nfcfe_attr_number(attrs[NFCFE_ATTR_SYSTEM_CODE]),
		.dsfid = nfcfe_attr_number(attrs[NFCFE_ATTR_DSFID]),
		.has_rates = attrs[NFCFE_ATTR_TX_RATE] && attrs[NFCFE_ATTR_RX_RATE],
		.tx_rate = nfcfe_attr_number(attrs[NFCFE_ATTR_TX_RATE]),
		.rx_rate = nfcfe_attr_number(attrs[NFCFE_ATTR_RX_RATE]),
	};
	card->uid_len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_UID], card->uid, sizeof(card->uid));
	card->ats_len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_ATS], card->ats, sizeof(card->ats));
	card->atqb_len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_ATQB], card->atqb, sizeof(card->atqb));
	card->attrib_res_len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_ATTRIB_RES], card->attrib_res,
						sizeof(card->attrib_res));
	card->repgen_len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_REPGEN], card->repgen,
					    sizeof(card->repgen));
	nfcfe_attr_bytes(attrs[NFCFE_ATTR_PMM], card->pmm, sizeof(card->pmm));
	nfcfe_attr_bytes(attrs[NFCFE_ATTR_HEADER_ROM], card->header_rom, sizeof(card->header_rom));
	return 0;
}

int nfcfe_get_card(struct nfcfe_reader *reader, struct nfcfe_card *card)
{
	struct nfcfe_buf reply = {};
	int ret = run(reader, begin(reader, NFCFE_CMD_GET_CARD), &reply);

	*card = (struct nfcfe_card){};
	for_each(&reply, NFCFE_ATTR_CARD, take_card, card);
	nfcfe_buf_free(&reply);
	return ret;
}

/* A kernel refuses the whole request for an attribute that it does not know. */
static bool takes_families(struct nfcfe_reader *reader)
{
	struct nfcfe_reader_info info;

	return !nfcfe_get_reader(reader, &info) && info.has_families;
}

static void put_filter(struct nfcfe_reader *reader, struct request *request,
		       const struct nfcfe_poll *poll)
{
	if ((poll->families || poll->has_password) && takes_families(reader)) {
		put_u32(request, NFCFE_ATTR_FAMILIES, poll->families);
		if (poll->has_password)
			put(request, NFCFE_ATTR_PASSWORD, poll->password, sizeof(poll->password));
	}
	if (poll->afi)
		put_u8(request, NFCFE_ATTR_AFI, poll->afi);
	if (poll->has_system_code)
		put(request, NFCFE_ATTR_SYSTEM_CODE, &poll->system_code, sizeof(poll->system_code));
	if (poll->has_rx_rate)
		put_u8(request, NFCFE_ATTR_RX_RATE, poll->rx_rate);
}

static int add_card(struct nlattr **attrs, void *context)
{
	struct nfcfe_card_list *list = context;
	struct nfcfe_card *cards = reallocarray(list->cards, list->count + 1, sizeof(*cards));

	if (!cards)
		return -ENOMEM;
	list->cards = cards;
	return take_card(attrs, &cards[list->count++]);
}

int nfcfe_list_cards(struct nfcfe_reader *reader, uint32_t techs, const struct nfcfe_poll *filter,
		     struct nfcfe_card_list *list)
{
	struct request request = begin(reader, NFCFE_CMD_LIST_CARDS);
	struct nfcfe_buf reply = {};
	int ret;

	if (techs)
		put_u32(&request, NFCFE_ATTR_TECHS, techs);
	if (filter)
		put_filter(reader, &request, filter);

	*list = (struct nfcfe_card_list){};
	ret = run_powered(reader, request, &reply) ?:
	      for_each(&reply, NFCFE_ATTR_CARD, add_card, list);
	list->truncated = parse(reply.data, reply.len).of[NFCFE_ATTR_TRUNCATED];
	nfcfe_buf_free(&reply);
	if (ret) {
		free(list->cards);
		*list = (struct nfcfe_card_list){};
	}
	return ret;
}

int nfcfe_set_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll)
{
	struct request request;

	if (poll->frame_len && !takes_families(reader))
		return -EOPNOTSUPP;

	request = begin(reader, NFCFE_CMD_SET_POLL);
	put_filter(reader, &request, poll);
	if (poll->frame_len)
		put(&request, NFCFE_ATTR_POLL_FRAME, poll->frame,
		    MIN(poll->frame_len, sizeof(poll->frame)));
	if (poll->uid_len)
		put(&request, NFCFE_ATTR_UID, poll->uid, MIN(poll->uid_len, sizeof(poll->uid)));
	if (poll->has_max_rate)
		put_u8(&request, NFCFE_ATTR_MAX_RATE, poll->max_rate);
	if (poll->no_iso_dep)
		put(&request, NFCFE_ATTR_NO_ISO_DEP, NULL, 0);
	return run(reader, request, NULL);
}

int nfcfe_field(struct nfcfe_reader *reader, enum nfcfe_field field)
{
	struct request request = begin(reader, NFCFE_CMD_FIELD);

	put_u8(&request, NFCFE_ATTR_FIELD, field);
	return run_powered(reader, request, NULL);
}

int nfcfe_presence(struct nfcfe_reader *reader)
{
	struct nfcfe_buf reply = {};
	int ret = run(reader, begin(reader, NFCFE_CMD_PRESENCE), &reply);

	if (!ret)
		ret = !!nfcfe_attr_number(parse(reply.data, reply.len).of[NFCFE_ATTR_PRESENT]);
	nfcfe_buf_free(&reply);
	return ret;
}

int nfcfe_watch(struct nfcfe_reader *reader)
{
	return run(reader, begin(reader, NFCFE_CMD_WATCH), NULL);
}

int nfcfe_store_key(struct nfcfe_reader *reader, uint32_t slot, const uint8_t key[NFCFE_KEY_LEN])
{
	struct request request = begin(reader, NFCFE_CMD_STORE_KEY);

	put_u32(&request, NFCFE_ATTR_KEY_SLOT, slot);
	put(&request, NFCFE_ATTR_KEY, key, NFCFE_KEY_LEN);
	return run(reader, request, NULL);
}

static struct request begin_raw(struct nfcfe_reader *reader, enum nfcfe_cmd command,
				const struct nfcfe_raw *frame)
{
	struct request request = begin(reader, command);

	put_u8(&request, NFCFE_ATTR_TECH, frame->tech);
	put_u32(&request, NFCFE_ATTR_TIMEOUT_US, frame->timeout_us);
	if (frame->len)
		put(&request, NFCFE_ATTR_DATA, frame->data, frame->len);
	if (frame->bits)
		put_u32(&request, NFCFE_ATTR_BITS, frame->bits);
	if (frame->flags)
		put_u32(&request, NFCFE_ATTR_FRAME_FLAGS, frame->flags);
	if (frame->sof)
		put_u8(&request, NFCFE_ATTR_SOF, frame->sof);
	if (frame->has_tx_rate)
		put_u8(&request, NFCFE_ATTR_TX_RATE, frame->tx_rate);
	if (frame->has_rx_rate)
		put_u8(&request, NFCFE_ATTR_RX_RATE, frame->rx_rate);
	return request;
}

static void take_raw_reply(struct nlattr **attrs, struct nfcfe_raw_reply *reply)
{
	struct nlattr *collision = attrs[NFCFE_ATTR_COLLISION];

	reply->status = -(int)nfcfe_attr_number(attrs[NFCFE_ATTR_STATUS]);
	reply->len = nfcfe_attr_bytes(attrs[NFCFE_ATTR_DATA], reply->data, sizeof(reply->data));
	reply->bits = nfcfe_attr_number(attrs[NFCFE_ATTR_BITS]) ?: 8 * reply->len;
	reply->collision = collision ? (int)nfcfe_attr_number(collision) : -1;
	reply->has_rssi = nfcfe_attr_bytes(attrs[NFCFE_ATTR_RSSI], reply->rssi,
					   sizeof(reply->rssi)) == sizeof(reply->rssi);
}

int nfcfe_raw(struct nfcfe_reader *reader, const struct nfcfe_raw *frame,
	      struct nfcfe_raw_reply *reply)
{
	struct nfcfe_buf stream = {};
	struct attrs attrs;
	int ret;

	if (frame->len > NFCFE_RAW_MAX)
		return -EMSGSIZE;
	ret = run_powered(reader, begin_raw(reader, NFCFE_CMD_RAW, frame), &stream);
	attrs = parse(stream.data, stream.len);
	take_raw_reply(attrs.of, reply);
	nfcfe_buf_free(&stream);
	return ret;
}

static int take_slot(struct nlattr **attrs, void *context)
{
	const struct nfcfe_raw_slots *slots = context;
	struct nfcfe_raw_reply reply;

	take_raw_reply(attrs, &reply);
	return slots->reply(slots->context, nfcfe_attr_number(attrs[NFCFE_ATTR_BLOCK]), &reply);
}

int nfcfe_raw_slots(struct nfcfe_reader *reader, const struct nfcfe_raw *frame,
		    const struct nfcfe_raw_slots *slots)
{
	struct nfcfe_buf stream = {};
	struct request request;
	int ret;

	if (frame->len > NFCFE_RAW_MAX || (slots->quit && slots->count > QUIT_MAX))
		return -EMSGSIZE;

	request = begin_raw(reader, NFCFE_CMD_RAW_SLOTS, frame);
	put_u32(&request, NFCFE_ATTR_COUNT, slots->count);
	if (slots->quit)
		put(&request, NFCFE_ATTR_QUIT, slots->quit, slots->count);
	ret = run_powered(reader, request, &stream) ?:
	      for_each(&stream, NFCFE_ATTR_SLOT, take_slot, (void *)slots);
	nfcfe_buf_free(&stream);
	return ret;
}

static struct request begin_label(struct nfcfe_reader *reader, enum nfcfe_cmd command,
				  const struct nfcfe_label *label)
{
	struct request request = begin(reader, command);

	put_u8(&request, NFCFE_ATTR_TECH, label->tech);
	put_u32(&request, NFCFE_ATTR_BLOCK, label->block);
	if (label->uid_len)
		put(&request, NFCFE_ATTR_UID, label->uid, MIN(label->uid_len, sizeof(label->uid)));
	if (label->has_bank)
		put_u8(&request, NFCFE_ATTR_BANK, label->bank);
	if (label->has_rx_rate)
		put_u8(&request, NFCFE_ATTR_RX_RATE, label->rx_rate);
	return request;
}

int nfcfe_label_read(struct nfcfe_reader *reader, const struct nfcfe_label *label, uint32_t count,
		     struct nfcfe_buf *data)
{
	struct request request = begin_label(reader, NFCFE_CMD_LABEL_READ, label);
	struct nfcfe_buf reply = {};
	struct nlattr *attr;
	int ret;

	if (count)
		put_u32(&request, NFCFE_ATTR_COUNT, count);
	ret = run_powered(reader, request, &reply);
	attr = parse(reply.data, reply.len).of[NFCFE_ATTR_DATA];
	if (attr)
		nfcfe_buf_add(data, nla_data(attr), nla_len(attr));
	nfcfe_buf_free(&reply);
	return ret ?: nfcfe_buf_status(data);
}

int nfcfe_label_write(struct nfcfe_reader *reader, const struct nfcfe_label *label,
		      const uint8_t *data, size_t len)
{
	struct request request;

	if (len > NFCFE_RAW_MAX)
		return -EMSGSIZE;
	request = begin_label(reader, NFCFE_CMD_LABEL_WRITE, label);
	put(&request, NFCFE_ATTR_DATA, data, len);
	return run_powered(reader, request, NULL);
}

int nfcfe_label_lock(struct nfcfe_reader *reader, const struct nfcfe_label *label)
{
	return run_powered(reader, begin_label(reader, NFCFE_CMD_LABEL_LOCK, label), NULL);
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The transparent session of PC/SC part 3's supplement (FF C2). A command is a list of BER-TLV
 * objects. The response starts with one that says which of them failed, if any, and why.
 *
 * As long as a client asks for nothing but a card's ordinary commands, they go through the
 * card's socket. Anything else takes raw frames, after which the kernel no longer knows the
 * card's state, and the slot has to find the card anew when the session ends.
 */
#include <string.h>
#include <unistd.h>

#include "slot.h"

enum tag {
	TAG_VERSION = 0x80,
	TAG_START = 0x81,
	TAG_END = 0x82,
	TAG_FIELD_OFF = 0x83,
	TAG_FIELD_ON = 0x84,
	TAG_SWITCH = 0x8f,
	TAG_FLAGS = 0x90,
	TAG_TX_BITS = 0x91,
	TAG_RX_BITS = 0x92,
	TAG_TRANSMIT = 0x93,
	TAG_TRANSCEIVE = 0x95,
	TAG_RESPONSE_STATUS = 0x96,
	TAG_RESPONSE = 0x97,
	TAG_OUTCOME = 0xc0,
	TAG_TIMER = 0x5f46,
	TAG_ATR = 0x5f51,
	TAG_GET_PARAMETERS = 0xff6d,
	TAG_SET_PARAMETERS = 0xff6e,
};

#define FUNCTION_MANAGE		0
#define FUNCTION_SWITCH		2

#define FLAG_NO_TX_CRC		BIT(0)
#define FLAG_NO_RX_CRC		BIT(1)
#define FLAG_NO_PARITY		(BIT(2) | BIT(3))
#define FLAG_NO_PROLOGUE	BIT(4)

#define ERROR_CRC		BIT(0)
#define ERROR_COLLISION		BIT(1)
#define ERROR_PARITY		BIT(2)
#define ERROR_FRAMING		BIT(3)

#define PARAMETER_FWI		0x03
#define FWI_MAX			14
/* ISO 14443-4 7.2: the frame waiting time for an FWI of 0. */
#define FWT_UNIT_US		302U
#define TIMER_MAX_US		5000000
#define ACTIVATE_MS		400

#define TYPE2_WRITE		0xa2
#define MIFARE_WRITE		0xa0
#define ACK			0x0a
#define ACK_BITS		4

struct object {
	unsigned int tag;
	const uint8_t *value;
	size_t len;
};

/* What lasts for one command. @tx_bits and @timer_us concern the next frame only. */
struct command {
	struct slot *slot;
	unsigned int function;
	unsigned int tx_bits;
	uint32_t timer_us;
	struct nfcfe_buf results;
};

/* Takes the first object off @list. */
static bool take_object(struct object *list, struct object *object)
{
	const uint8_t *next = list->value, *end = next + list->len;

	object->tag = *next++;
	if ((object->tag & 0x1f) == 0x1f && next < end)
		object->tag = object->tag << 8 | *next++;
	/* Some clients leave out the length of a last object that is empty. */
	object->len = next < end ? *next++ : 0;
	if (object->len & 0x80) {
		size_t width = object->len & 0x7f;

		if (!width || width > 2 || width > (size_t)(end - next))
			return false;
		object->len = nfcfe_get_be(next, width);
		next += width;
	}
	if (object->len > (size_t)(end - next))
		return false;
	object->value = next;
	list->value = next + object->len;
	list->len = end - list->value;
	return true;
}

static void add_object(struct nfcfe_buf *out, enum tag tag, const void *value, size_t len)
{
	if (tag > UINT8_MAX)
		nfcfe_buf_byte(out, tag >> 8);
	nfcfe_buf_byte(out, (uint8_t)tag);
	if (len > UINT8_MAX)
		nfcfe_buf_add(out, (uint8_t[]){ 0x82, len >> 8 }, 2);
	else if (len > INT8_MAX)
		nfcfe_buf_byte(out, 0x81);
	nfcfe_buf_byte(out, len);
	nfcfe_buf_add(out, value, len);
}

/* The status word for what a call of the library returned, or the error if the reader is lost. */
static int status_of(int ret)
{
	switch (MIN(ret, 0)) {
	case 0:
		return SW_OK;
	case -EOPNOTSUPP:
		return SW_UNSUPPORTED;
	case -EINVAL:
	case -EMSGSIZE:
		return SW_BAD_DATA;
	case -ENODEV:
		return ret;
	case -EBUSY:
	case -EIO:
		return SW_NO_READER_ANSWER;
	default:
		return SW_NO_CARD_ANSWER;
	}
}

static int switch_field(struct slot *slot, enum nfcfe_field field)
{
	int ret = 0;

	slot_disturb(slot);
	/* A poll ends the kernel's watch over the card, which would switch the field on again. */
	if (!slot->transparent.detached)
		ret = nfcfe_start_poll(slot->reader, NULL) ?: nfcfe_stop_poll(slot->reader);
	slot->transparent.detached = true;
	return status_of(ret ?: nfcfe_field(slot->reader, field));
}

static int activate(struct slot *slot, enum nfcfe_tech tech, bool iso_dep)
{
	struct nfcfe_poll poll = { .protocols = NFC_PROTO_MIFARE_MASK, .no_iso_dep = !iso_dep };
	int ret;

	if (!slot->disturbed && nfcfe_card(slot->reader)->tech == tech &&
	    (slot_family(slot) == NFCFE_FAMILY_TYPE4) == iso_dep)
		return slot_reset_card(slot) ? SW_OK : -ENOLINK;

	if (iso_dep)
		poll.protocols = tech == NFCFE_TECH_A ? NFC_PROTO_ISO14443_MASK :
							NFC_PROTO_ISO14443_B_MASK;
	slot_disturb(slot);
	ret = nfcfe_poll(slot->reader, &poll, ACTIVATE_MS);
	slot->transparent.detached = ret;
	return status_of(ret);
}

static int switch_protocol(struct command *command, uint8_t standard, uint8_t layer)
{
	static const enum nfcfe_tech techs[] = {
		NFCFE_TECH_A, NFCFE_TECH_B, NFCFE_TECH_V, NFCFE_TECH_F,
	};
	struct slot *slot = command->slot;
	const struct nfcfe_card *card = nfcfe_card(slot->reader);
	enum nfcfe_tech tech;
	uint8_t atr[ATR_MAX];
	int ret;

	if (standard >= ARRAY_SIZE(techs))
		return SW_UNSUPPORTED;
	tech = techs[standard];
	/* The values 2X, 3X and 4X mean layer 2, 3 or 4 in a variant X, which is ignored. */
	layer = layer >> 4 ?: layer;
	if (layer > 4 || (tech == NFCFE_TECH_B && layer == 3))
		return SW_UNSUPPORTED;
	slot->transparent.tech = tech;

	/* Labels and FeliCa cards take commands without being activated. */
	if (tech == NFCFE_TECH_V || tech == NFCFE_TECH_F)
		return card->tech == tech && !slot->transparent.detached ? SW_OK :
		       switch_field(slot, NFCFE_FIELD_ON);
	if (layer < 3)
		return switch_field(slot, NFCFE_FIELD_RESET);

	ret = activate(slot, tech, layer == 4);
	if (ret == SW_OK && layer == 4)
		add_object(&command->results, TAG_ATR, atr, atr_build(card, atr));
	else if (ret == SW_OK)
		add_object(&command->results, TAG_SWITCH, &card->sak, 1);
	return ret;
}

static void add_reply(struct command *command, const uint8_t *data, size_t len, unsigned int bits,
		      uint8_t errors, uint8_t collision)
{
	add_object(&command->results, TAG_RX_BITS, &(uint8_t){ bits % 8 }, 1);
	add_object(&command->results, TAG_RESPONSE_STATUS, (uint8_t[]){ errors, collision }, 2);
	add_object(&command->results, TAG_RESPONSE, data, len);
}

static int send_message(struct command *command, const struct object *frame)
{
	struct slot *slot = command->slot;
	struct nfcfe_buf reply = {};
	int ret = passthrough_send(slot, frame->value, frame->len, &reply);

	/* The kernel gives an ACK as an empty reply. */
	if (!ret && !reply.len && nfcfe_card(slot->reader)->protocol == NFC_PROTO_MIFARE)
		add_reply(command, &(uint8_t){ ACK }, 1, ACK_BITS, 0, 0);
	else if (!ret)
		add_reply(command, reply.data, reply.len, 0, 0, 0);
	nfcfe_buf_free(&reply);
	return slot->present ? status_of(ret) : -ENOLINK;
}

static struct nfcfe_raw shape_frame(const struct command *command, const struct object *frame)
{
	const struct transparent *session = &command->slot->transparent;
	const struct nfcfe_card *card = nfcfe_card(command->slot->reader);
	bool at_cards_rate = !session->detached && card->has_rates;
	struct nfcfe_raw raw = {
		.tech = session->tech,
		.has_tx_rate = at_cards_rate,
		.tx_rate = card->tx_rate,
		.has_rx_rate = at_cards_rate && card->tech != NFCFE_TECH_V,
		.rx_rate = card->rx_rate,
		.data = frame->value,
		.len = frame->len,
		.bits = command->tx_bits ? 8 * (frame->len - 1) + command->tx_bits : 0,
		.timeout_us = command->timer_us ?: FWT_UNIT_US << session->fwi,
	};

	if (!(session->flags & FLAG_NO_TX_CRC) && !raw.bits)
		raw.flags |= NFCFE_FRAME_TX_CRC;
	if (!(session->flags & FLAG_NO_RX_CRC) && !raw.bits)
		raw.flags |= NFCFE_FRAME_RX_CRC;
	if (raw.tech != NFCFE_TECH_A)
		return raw;

	if (session->flags & FLAG_NO_PARITY)
		raw.flags = NFCFE_FRAME_NO_PARITY;
	else if (raw.bits > 8)
		raw.flags |= NFCFE_FRAME_SPLIT;
	else if (!raw.bits && (raw.data[0] == TYPE2_WRITE || raw.data[0] == MIFARE_WRITE) &&
		 !(raw.flags & NFCFE_FRAME_RX_CRC))
		raw.flags |= NFCFE_FRAME_ACK;
	return raw;
}

static int send_raw(struct command *command, const struct object *frame)
{
	struct nfcfe_raw raw = shape_frame(command, frame);
	struct nfcfe_raw_reply reply = {};
	uint8_t errors;
	int ret;

	if (frame->tag == TAG_TRANSMIT)
		raw.timeout_us = 0;
	slot_disturb(command->slot);
	ret = nfcfe_raw(command->slot->reader, &raw, &reply);
	if (ret || frame->tag == TAG_TRANSMIT)
		return status_of(ret ?: reply.status == -ETIMEDOUT ? 0 : reply.status);

	errors = (reply.status == -EILSEQ ? ERROR_CRC : 0) |
		 (reply.status == -ENOTUNIQ ? ERROR_COLLISION : 0) |
		 (reply.status == -EBADMSG ? ERROR_PARITY : 0) |
		 (reply.status == -EPROTO ? ERROR_FRAMING : 0);
	if (reply.status && !errors)
		return status_of(reply.status);
	add_reply(command, reply.data, reply.len, reply.bits, errors, reply.collision + 1);
	explicit_bzero(reply.data, reply.len);
	return SW_OK;
}

static int send_frame(struct command *command, const struct object *frame)
{
	const struct slot *slot = command->slot;
	unsigned int special = FLAG_NO_TX_CRC | FLAG_NO_RX_CRC;
	int ret;

	if (!frame->len)
		return SW_WRONG_LENGTH;
	if (slot->transparent.tech == NFCFE_TECH_A)
		special |= FLAG_NO_PARITY;
	if (slot_family(slot) == NFCFE_FAMILY_TYPE4)
		special |= FLAG_NO_PROLOGUE;

	if (frame->tag == TAG_TRANSMIT || slot->transparent.detached || command->tx_bits ||
	    slot->transparent.flags & special)
		ret = send_raw(command, frame);
	else
		ret = send_message(command, frame);
	command->tx_bits = 0;
	command->timer_us = 0;
	return ret;
}

/* The kernel agrees frame sizes, rates and block numbers with the card, so only FWI counts. */
static int set_parameters(struct transparent *session, struct object list)
{
	struct object parameter;

	while (list.len) {
		if (!take_object(&list, &parameter) || !parameter.len)
			return SW_WRONG_LENGTH;
		if (parameter.tag == PARAMETER_FWI && parameter.value[0] > FWI_MAX)
			return SW_BAD_DATA;
		if (parameter.tag == PARAMETER_FWI)
			session->fwi = parameter.value[0];
	}
	return SW_OK;
}

static int set_timer(struct command *command, const uint8_t *value)
{
	uint8_t bytes[sizeof(uint32_t)];
	uint32_t us;

	memcpy(bytes, value, sizeof(bytes));
	nfcfe_reverse(bytes, sizeof(bytes));
	us = MIN(nfcfe_get_be(bytes, sizeof(bytes)), TIMER_MAX_US);
	if (command->function == FUNCTION_MANAGE)
		usleep(us);
	else
		command->timer_us = us;
	return SW_OK;
}

/* The length that an object must have, or -1 if it may have any. */
static int length_of(unsigned int tag)
{
	switch (tag) {
	case TAG_START ... TAG_FIELD_ON:
		return 0;
	case TAG_TX_BITS:
	case TAG_RX_BITS:
		return 1;
	case TAG_SWITCH:
	case TAG_FLAGS:
		return 2;
	case TAG_TIMER:
		return 4;
	default:
		return -1;
	}
}

static int run_object(struct command *command, const struct object *object)
{
	struct slot *slot = command->slot;
	struct transparent *session = &slot->transparent;
	const uint8_t *value = object->value;

	if (length_of(object->tag) >= 0 && length_of(object->tag) != (int)object->len)
		return SW_WRONG_LENGTH;

	switch (object->tag) {
	case TAG_VERSION:
		add_object(&command->results, TAG_VERSION, (uint8_t[]){ 1, 0, 0 }, 3);
		return SW_OK;
	case TAG_START:
	case TAG_END:
		if (slot->disturbed && !slot_reset_card(slot))
			return -ENOLINK;
		slot_forget_settings(slot);
		return SW_OK;
	case TAG_FIELD_OFF:
		return switch_field(slot, NFCFE_FIELD_OFF);
	case TAG_FIELD_ON:
		return session->detached ? switch_field(slot, NFCFE_FIELD_ON) : SW_OK;
	case TAG_SWITCH:
		return switch_protocol(command, value[0], value[1]);
	case TAG_FLAGS:
		/* Readers differ in which byte has the flags. The other one is always 0. */
		session->flags = value[0] | value[1];
		return SW_OK;
	case TAG_TX_BITS:
		command->tx_bits = value[0] % 8;
		return SW_OK;
	case TAG_RX_BITS:
		/* The reply says how many bits it has. */
		return SW_OK;
	case TAG_TRANSMIT:
	case TAG_TRANSCEIVE:
		return send_frame(command, object);
	case TAG_TIMER:
		return set_timer(command, value);
	case TAG_SET_PARAMETERS:
		return set_parameters(session, *object);
	case TAG_GET_PARAMETERS:
		if (object->len != 2 || value[0] != PARAMETER_FWI)
			return SW_UNSUPPORTED;
		add_object(&command->results, TAG_GET_PARAMETERS,
			   (uint8_t[]){ PARAMETER_FWI, 1, session->fwi }, 3);
		return SW_OK;
	default:
		return SW_UNSUPPORTED;
	}
}

int transparent_command(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	struct command command = { .slot = slot, .function = apdu->parameter };
	struct object list = { .value = apdu->data, .len = apdu->lc }, object;
	unsigned int number = 0;
	int ret = SW_OK;

	if (command.function > FUNCTION_SWITCH)
		return SW_UNSUPPORTED;
	/* The response has one byte for an object's number. This also bounds the time taken. */
	while (ret == SW_OK && list.len && number < UINT8_MAX) {
		number++;
		ret = take_object(&list, &object) ? run_object(&command, &object) : SW_WRONG_LENGTH;
	}
	if (ret == SW_OK && list.len)
		ret = SW_WRONG_LENGTH;

	add_object(out, TAG_OUTCOME, (uint8_t[]){ ret == SW_OK ? 0 : number, ret >> 8, ret }, 3);
	nfcfe_buf_add(out, command.results.data, command.results.len);
	out->failed |= command.results.failed;
	nfcfe_buf_free(&command.results);
	return ret < 0 ? ret : SW_OK;
}

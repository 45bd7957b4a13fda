// SPDX-License-Identifier: GPL-2.0-only
/* Names for frames, from their standards and datasheets. */
#include <string.h>

#include "trace.h"

#define PCB_CHAINING	0x10
#define PCB_CID		0x08
#define PCB_NUMBER	0x01
#define ACK		0x0a

struct command {
	size_t code;
	const char *name;
	const char *reply;
	/* Where its block number is, if it has one. */
	size_t block_at;
};

static const struct command type_a[] = {
	{ 0x26, "REQA", "ATQA" }, { 0x52, "WUPA", "ATQA" }, { 0x50, "HLTA" },
	{ 0xe0, "RATS", "ATS" }, { 0x30, "READ", NULL, 1 }, { 0x3a, "FAST_READ", NULL, 1 },
	{ 0xa2, "WRITE", NULL, 1 }, { 0xa0, "WRITE", NULL, 1 }, { 0x60, "GET_VERSION", "version" },
	{ 0x3c, "READ_SIG", "signature" }, { 0x39, "READ_CNT" }, { 0x3e, "CHECK_TEARING_EVENT" },
	{ 0x1b, "PWD_AUTH", "PACK" }, { 0x1a, "AUTHENTICATE" }, { 0xaf, "AUTHENTICATE part 2" },
	{ 0xc0, "DECREMENT", NULL, 1 }, { 0xc1, "INCREMENT", NULL, 1 },
	{ 0xc2, "SECTOR_SELECT or RESTORE" }, { 0xb0, "TRANSFER", NULL, 1 }, { 0xf0, "NFC-DEP" },
	{}
};

static const struct command type_b[] = {
	{ 0x1d, "ATTRIB", "answer to ATTRIB" }, { 0x50, "HLTB" }, {}
};

static const struct command felica[] = {
	{ 0x00, "Polling", "IDm and PMm" }, { 0x02, "Request Service" },
	{ 0x04, "Request Response" }, { 0x06, "Read Without Encryption" },
	{ 0x08, "Write Without Encryption" }, { 0x0c, "Request System Code" }, { 0xd4, "NFC-DEP" },
	{}
};

static const struct command vicinity[] = {
	{ 0x01, "Inventory", "DSFID and UID" }, { 0x02, "Stay Quiet" },
	{ 0x20, "Read Single Block" }, { 0x21, "Write Single Block" }, { 0x22, "Lock Block" },
	{ 0x23, "Read Multiple Blocks" }, { 0x24, "Write Multiple Blocks" }, { 0x25, "Select" },
	{ 0x26, "Reset to Ready" }, { 0x27, "Write AFI" }, { 0x29, "Write DSFID" },
	{ 0x2b, "Get System Information" }, { 0x2c, "Get Block Security Status" },
	{ 0x30, "Extended Read Single Block" }, { 0x31, "Extended Write Single Block" },
	{ 0x33, "Extended Read Multiple Blocks" }, { 0x3b, "Extended Get System Information" },
	{ 0xb3, "Set Password" },
	{}
};

static const struct command topaz[] = {
	{ 0x78, "RID" }, { 0x00, "RALL" }, { 0x01, "READ" }, { 0x53, "WRITE-E" },
	{ 0x1a, "WRITE-NE" }, { 0x10, "RSEG" }, { 0x02, "READ8" }, { 0x54, "WRITE-E8" },
	{ 0x1b, "WRITE-NE8" },
	{}
};

static const struct command instructions[] = {
	{ 0x20, "VERIFY" }, { 0x82, "EXTERNAL AUTHENTICATE" }, { 0x84, "GET CHALLENGE" },
	{ 0xa4, "SELECT" }, { 0xb0, "READ BINARY" }, { 0xb2, "READ RECORD" },
	{ 0xc0, "GET RESPONSE" }, { 0xca, "GET DATA" }, { 0xd6, "UPDATE BINARY" },
	{}
};

/**
 * struct odd_frame - a frame of a family that borrows a technology's modulation, but not its codes
 * @tech: that technology
 * @len: the whole frame's length, which tells it apart from that technology's own commands
 * @start: its first bytes
 * @start_len: how many of those count
 * @polls: it only asks whether a card is there
 * @command: its name, and its reply's
 */
struct odd_frame {
	uint8_t tech;
	uint8_t len;
	uint8_t start[2];
	uint8_t start_len;
	bool polls;
	struct command command;
};

static const struct odd_frame odd_frames[] = {
	{ NFCFE_TECH_B, 2, { 0x06, 0x00 }, 2, true, { 0, "Initiate", "chip ID" } },
	{ NFCFE_TECH_B, 2, { 0x06, 0x04 }, 2, true, { 0, "Pcall16", "chip ID" } },
	{ NFCFE_TECH_B, 2, { 0x0e }, 1, false, { 0, "Select", "chip ID" } },
	{ NFCFE_TECH_B, 1, { 0x0b }, 1, false, { 0, "Get_UID", "UID" } },
	{ NFCFE_TECH_B, 2, { 0x08 }, 1, false, { 0, "Read_block", NULL, 1 } },
	{ NFCFE_TECH_B, 6, { 0x09 }, 1, false, { 0, "Write_block", NULL, 1 } },
	{ NFCFE_TECH_B, 4, { 0x01, 0x0b }, 2, true, { 0, "APGEN", "REPGEN" } },
	{ NFCFE_TECH_V, 1, { 0x0a }, 1, true, { 0, "ACTALL" } },
	{ NFCFE_TECH_V, 1, { 0x0c }, 1, true, { 0, "IDENTIFY", "anticollision number" } },
	{ NFCFE_TECH_V, 9, { 0x81 }, 1, false, { 0, "SELECT", "serial number" } },
	{ NFCFE_TECH_V, 3, { 0x02, 0xb2 }, 2, true, { 0, "Get Random Number" } },
};

static const struct odd_frame *find_odd(const struct trace_event *event)
{
	for (size_t i = 0; i < ARRAY_SIZE(odd_frames); i++) {
		const struct odd_frame *odd = &odd_frames[i];

		if (odd->tech == event->tech && odd->len == event->len &&
		    !memcmp(event->data, odd->start, odd->start_len))
			return odd;
	}
	return NULL;
}

static const struct command *find(const struct command *table, const struct trace_event *event,
				  size_t at)
{
	for (; at < event->len && table->name; table++)
		if (table->code == event->data[at])
			return table;
	return NULL;
}

static bool is_short_frame(const struct trace_event *event)
{
	return event->tech == NFCFE_TECH_A && event->bits == 7;
}

/* REQB, WUPB, or the marker of a later slot. */
static bool is_b_request(const struct trace_event *event)
{
	return event->tech == NFCFE_TECH_B && event->len && (event->data[0] & 0xf) == 0x05;
}

bool trace_is_poll(const struct trace_event *event, const struct trace_event *unanswered)
{
	/* A poll may send a frame of the caller's after each silent Type A request. */
	if (unanswered && is_short_frame(unanswered) && event->tech == NFCFE_TECH_A)
		return true;
	if (find_odd(event))
		return find_odd(event)->polls;

	switch (event->tech) {
	case NFCFE_TECH_F:
		return find(felica, event, 1) == felica;
	case NFCFE_TECH_V:
		return !event->bits || find(vicinity, event, 1) == vicinity;
	default:
		return is_short_frame(event) || is_b_request(event);
	}
}

/* ISO 14443-4, 7.1.1.1. */
static void name_block(struct trace_decoder *decoder, const struct trace_event *event,
		       struct nfcfe_buf *name)
{
	uint8_t pcb = event->data[0];
	size_t body = 1 + !!(pcb & PCB_CID);
	const struct command *instruction = find(instructions, event, body + 1);

	if (pcb >> 4 == 0xd) {
		nfcfe_buf_printf(name, "PPS");
	} else if (pcb >> 6 == 3) {
		nfcfe_buf_printf(name, "S(%s)", pcb & 0x30 ? "WTX" : "DESELECT");
	} else if (pcb >> 6 == 2) {
		nfcfe_buf_printf(name, "R(%s) %d", pcb & 0x10 ? "NAK" : "ACK", pcb & PCB_NUMBER);
	} else {
		nfcfe_buf_printf(name, "I-block %d%s", pcb & PCB_NUMBER,
				 pcb & PCB_CHAINING ? ", chained" : "");
		if (event->kind == TRACE_TX) {
			if (instruction && !decoder->sending_chain)
				nfcfe_buf_printf(name, ": %s", instruction->name);
			decoder->sending_chain = pcb & PCB_CHAINING;
		} else if (!(pcb & PCB_CHAINING) && event->len >= body + 2 &&
			   8 * event->len == (size_t)event->bits) {
			nfcfe_buf_printf(name, ": SW %04X",
					 nfcfe_get_be(event->data + event->len - 2, 2));
		}
	}
}

static bool name_activation(struct trace_decoder *decoder, const struct trace_event *event,
			    struct nfcfe_buf *name)
{
	uint8_t code = event->data[0];

	if (is_b_request(event)) {
		nfcfe_buf_printf(name, "%s", event->len < 3 ? "Slot-MARKER" :
					     event->data[2] & 0x08 ? "WUPB" : "REQB");
		decoder->reply = "ATQB";
		return true;
	}
	if (event->tech == NFCFE_TECH_A && event->len >= 2 &&
	    (code == 0x93 || code == 0x95 || code == 0x97)) {
		bool selects = event->data[1] == 0x70;

		nfcfe_buf_printf(name, "%s level %d", selects ? "SELECT" : "ANTICOLLISION",
				 (code - 0x91) / 2);
		decoder->reply = selects ? "SAK" : "UID";
		return true;
	}
	return false;
}

static const struct command *find_command(const struct trace_event *event)
{
	if (find_odd(event))
		return &find_odd(event)->command;

	switch (event->tech) {
	case NFCFE_TECH_A:
		return find(type_a, event, 0);
	case NFCFE_TECH_B:
		return find(type_b, event, 0);
	case NFCFE_TECH_F:
		return find(felica, event, 1);
	case NFCFE_TECH_V:
		return find(vicinity, event, 1);
	case NFCFE_TECH_TOPAZ:
		return find(topaz, event, 0);
	default:
		return NULL;
	}
}

static bool is_block(const struct trace_decoder *decoder, const struct trace_event *event)
{
	return decoder->iso_dep && event->len && event->tech <= NFCFE_TECH_B;
}

/* The second part of a Classic write is bare data, whatever it starts with. */
static bool is_bare_data(const struct trace_event *event)
{
	return event->tech == NFCFE_TECH_A && event->bits == 16 * 8;
}

static void name_request(struct trace_decoder *decoder, const struct trace_event *event,
			 struct nfcfe_buf *name)
{
	const struct command *command = find_command(event);

	if (!event->bits) {
		nfcfe_buf_printf(name, "EOF");
		return;
	}
	decoder->reply = NULL;
	if (is_short_frame(event) || is_b_request(event))
		*decoder = (struct trace_decoder){};

	if (is_block(decoder, event)) {
		name_block(decoder, event, name);
	} else if (!is_bare_data(event) && !name_activation(decoder, event, name) && command) {
		nfcfe_buf_printf(name, "%s", command->name);
		if (command->block_at && command->block_at < event->len)
			nfcfe_buf_printf(name, " %d", event->data[command->block_at]);
		decoder->reply = command->reply;
		decoder->iso_dep = command->code == (event->tech == NFCFE_TECH_A ? 0xe0 : 0x1d);
	}
}

static void name_reply(struct trace_decoder *decoder, const struct trace_event *event,
		       struct nfcfe_buf *name)
{
	if (event->tech == NFCFE_TECH_A && event->bits == 4 && event->len)
		nfcfe_buf_printf(name, "%s", (event->data[0] & 0xf) == ACK ? "ACK" : "NAK");
	else if (event->tech == NFCFE_TECH_V && event->len > 1 && event->len <= 4 &&
		 event->data[0] & 1)
		nfcfe_buf_printf(name, "error %02X", event->data[1]);
	else if (decoder->reply)
		nfcfe_buf_printf(name, "%s", decoder->reply);
	else if (is_block(decoder, event))
		name_block(decoder, event, name);
}

void trace_decode(struct trace_decoder *decoder, const struct trace_event *event,
		  struct nfcfe_buf *name)
{
	switch (event->kind) {
	case TRACE_FIELD:
		*decoder = (struct trace_decoder){};
		nfcfe_buf_printf(name, "field %s", event->on ? "on" : "off");
		break;
	case TRACE_AUTH:
		nfcfe_buf_printf(name, "authenticate block %d with key %c", event->block,
				 event->command & 1 ? 'B' : 'A');
		break;
	case TRACE_TX:
		name_request(decoder, event, name);
		break;
	case TRACE_RX:
		if (!event->status)
			name_reply(decoder, event, name);
		break;
	}
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * ICODE EPC and ICODE UID, as NXP's reader library drives them. Their memory, a byte a block:
 *
 * EPC: the EPC (12), its CRC (2), the destroy code (3)
 * UID: user data (12), its CRC (2), the UID (5), its CRC (2), the destroy code (3)
 *
 * What precedes the last CRC is the identity, which masks and replies are made of.
 */
#include "bits.h"
#include "list.h"
#include "picc.h"

#define CMD_WRITE	0x01
#define DESTROY		0x02
#define BEGIN_ROUND	0x30

#define CRC8_POLYNOMIAL		0x1d
#define DESTROY_CODE_LEN	3
#define MAX_MEMORY		24
/*
 * A label that Fix Slot has fixed answers in slot F, at the earliest time. In the slots after slot
 * 0, a label answers this long after the command that ends the slot before.
 */
#define SLOT_DELAY		sim_cycles(4384)
/* Slot 0 follows slot F, and must begin within the 438 us for which NXP's Reader Library waits. */
#define FIRST_SLOT_DELAY	sim_cycles(4608)

struct epc_product {
	u8 uid_at;
	u8 uid_len;
	u8 crc8_preset;
};

enum epc_state {
	READY,
	WAITING,
	REPLIED,
	FIXED,
	DESTROYED,
};

struct epc {
	struct sim_picc picc;
	struct sim_bytes destroy_code;
	u32 write_us;

	const struct epc_product *product;
	u8 memory[MAX_MEMORY];
	enum epc_state state;
	u32 slots_to_go;
	size_t known_bytes;
	u64 ready_at;
};

static struct epc *to_epc(struct sim_card *card)
{
	return container_of(card, struct epc, picc.card);
}

static bool is_uid_label(const struct epc *label)
{
	return label->product->uid_at;
}

static size_t identity_len(const struct epc *label)
{
	return label->product->uid_at + label->product->uid_len;
}

static size_t memory_len(const struct epc *label)
{
	return identity_len(label) + SIM_CRC_LEN + DESTROY_CODE_LEN;
}

/* Whether the next field is a correct CRC-8, and exactly @after bits follow it. */
static bool checks_out(const struct epc *label, struct sim_fields *fields, u32 after)
{
	u32 covered = fields->at;

	return covered + 8 + after == fields->frame->bits &&
	       sim_next_field(fields, 8) == sim_crc_of_bits(fields->frame, covered, 8,
							    CRC8_POLYNOMIAL,
							    label->product->crc8_preset);
}

static bool next_bits_match(struct sim_fields *fields, const u8 *bytes, u32 bits)
{
	bool same = true;

	for (u32 i = 0; i < bits; i++)
		same &= sim_next_field(fields, 1) == (bytes[i / 8] >> (7 - i % 8) & 1U);
	return same;
}

static void enter_slot(struct epc *label, u64 delay)
{
	label->state = label->slots_to_go-- ? WAITING : REPLIED;
	if (label->state != REPLIED)
		return;
	sim_encode(sim_picc_begin(&label->picc), label->memory + label->known_bytes,
		   identity_len(label) + SIM_CRC_LEN - label->known_bytes);
	sim_picc_send(&label->picc, delay);
}

/* An EPC label has no random generator, so the same hash value always gives it the same slot. */
static u32 draw(struct epc *label, u8 hash)
{
	u32 mix = hash;

	if (is_uid_label(label))
		return sim_random(label->picc.card.world) >> 8;
	for (size_t i = 0; i < identity_len(label); i++) {
		mix = (mix ^ label->memory[i]) * 0x9e3779b1;
		mix ^= mix >> 15;
	}
	return mix;
}

static void begin_round(struct epc *label, struct sim_fields *fields)
{
	u32 mask_bits = sim_next_field(fields, 8), code;
	bool matches;

	if (mask_bits > 8 * identity_len(label))
		return;
	matches = next_bits_match(fields, label->memory, mask_bits);
	/* The code 00 means one slot, 01 means 4, 03 means 8, and so on. */
	code = sim_next_field(fields, 8);
	if (!checks_out(label, fields, is_uid_label(label) ? 0 : 8) || code & (code + 1) ||
	    !matches)
		return;
	label->known_bytes = mask_bits / 8;
	if (label->state == FIXED) {
		sim_picc_begin(&label->picc)->eof = SIM_NO_SYMBOL;
		sim_picc_send(&label->picc, 0);
		return;
	}
	label->slots_to_go = code ? draw(label, sim_next_field(fields, 8)) & (code << 1 | 1) : 0;
	enter_slot(label, FIRST_SLOT_DELAY);
}

static void write_byte(struct epc *label, struct sim_fields *fields)
{
	size_t block = sim_next_field(fields, 8);
	u8 data = sim_next_field(fields, 8);

	if (!checks_out(label, fields, 0) || block >= memory_len(label))
		return;
	if (is_uid_label(label) &&
	    (label->state != FIXED ||
	     (block >= label->product->uid_at && block < identity_len(label) + SIM_CRC_LEN)))
		return;
	/* All but the user data can be programmed only once. */
	label->memory[block] = data | (block < label->product->uid_at ? 0 : label->memory[block]);
	label->picc.writes++;
	label->ready_at = label->picc.request_end + label->write_us * SIM_US;
}

static void destroy(struct epc *label, struct sim_fields *fields)
{
	const u8 *code = label->memory + identity_len(label) + SIM_CRC_LEN;

	if (next_bits_match(fields, label->memory, 8 * identity_len(label)) &&
	    next_bits_match(fields, code, 8 * DESTROY_CODE_LEN) && checks_out(label, fields, 0))
		label->state = DESTROYED;
}

static void command(struct epc *label, const struct sim_frame *frame)
{
	struct sim_fields fields = { frame };
	u8 code = sim_next_field(&fields, 8);

	if (label->state != FIXED)
		label->state = READY;
	if (code == BEGIN_ROUND)
		begin_round(label, &fields);
	else if (code == CMD_WRITE)
		write_byte(label, &fields);
	else if (code == DESTROY)
		destroy(label, &fields);
}

/* Close Slot, or Fix Slot with the CRC of the label that was understood. */
static void end_slot(struct epc *label, const struct sim_frame *frame)
{
	struct sim_fields fields = { frame };

	if (label->state == WAITING)
		enter_slot(label, SLOT_DELAY);
	else if (label->state == REPLIED)
		label->state = frame->sof == SIM_SYMBOL_LONG && frame->bits == SIM_CRC16_BITS &&
			       next_bits_match(&fields, label->memory + identity_len(label),
					       SIM_CRC16_BITS) ? FIXED : READY;
}

static void epc_receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct epc *label = to_epc(card);

	if (label->state == DESTROYED || !sim_picc_hears(&label->picc, frame) ||
	    frame->start < label->ready_at)
		return;
	if (frame->sof == SIM_SYMBOL_CLOSE_SLOT || (frame->sof == SIM_SYMBOL_LONG && frame->eof))
		end_slot(label, frame);
	else if (frame->sof == SIM_SYMBOL && frame->eof)
		command(label, frame);
}

static void epc_field(struct sim_card *card, bool on)
{
	struct epc *label = to_epc(card);

	sim_picc_field(&label->picc, on);
	if (label->state != DESTROYED)
		label->state = READY;
	label->ready_at = 0;
}

static void append_crc(u8 *bytes, size_t len)
{
	sim_put_be(bytes + len, SIM_CRC_LEN, ~sim_crc16_msb(0xffff, bytes, len));
}

static int epc_create(struct sim_card *card)
{
	static const u8 blank[12];
	const struct epc_product *product = card->type->variant;
	struct epc *label = to_epc(card);
	struct sim_bytes *uid = &label->picc.uid;

	label->product = product;
	sim_picc_tune(&label->picc, SIM_EPC, SIM_V_1_OF_4, SIM_V_FAST);
	sim_picc_default_uid(&label->picc, product->uid_len, NULL, 0);
	if (uid->len != product->uid_len || label->destroy_code.len % DESTROY_CODE_LEN)
		return -EINVAL;
	memcpy(label->memory + product->uid_at, uid->data, uid->len);
	if (is_uid_label(label))
		append_crc(label->memory, product->uid_at - SIM_CRC_LEN);
	if (is_uid_label(label) || memcmp(uid->data, blank, sizeof(blank)))
		append_crc(label->memory + product->uid_at, uid->len);
	memcpy(label->memory + identity_len(label) + SIM_CRC_LEN, label->destroy_code.data,
	       label->destroy_code.len);
	return 0;
}

static const u8 *epc_memory(struct sim_card *card, size_t *len)
{
	*len = memory_len(to_epc(card));
	return to_epc(card)->memory;
}

static int epc_load(struct sim_card *card, const u8 *dump, size_t len)
{
	struct epc *label = to_epc(card);

	if (len != memory_len(label))
		return -EINVAL;
	memcpy(label->memory, dump, len);
	sim_bytes_set(&label->picc.uid, dump + label->product->uid_at, label->product->uid_len);
	return 0;
}

static const struct sim_param epc_params[] =
	PICC_PARAMS(PICC_NUMBER("write-us", epc, write_us, 6000, PICC_MAX_US, "a write's time"),
		    PICC_BYTES("destroy-code", epc, destroy_code, DESTROY_CODE_LEN,
			       "what Destroy must give"));

#define EPC_CARD(id, text, ...) \
	const struct sim_card_type sim_card_icode_##id = { \
		.name = "icode-" #id, \
		.help = text, \
		.size = sizeof(struct epc), \
		.variant = &(const struct epc_product){ __VA_ARGS__ }, \
		.params = epc_params, \
		.create = epc_create, \
		.memory = epc_memory, \
		.load = epc_load, \
		.field = epc_field, \
		.receive = epc_receive, \
	}

EPC_CARD(epc, "ICODE EPC, a 96-bit code", .uid_len = 12, .crc8_preset = 0xff);
EPC_CARD(uid, "ICODE UID, 12 bytes of user data", .uid_at = 14, .uid_len = 5, .crc8_preset = 0xfd);

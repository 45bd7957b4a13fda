// SPDX-License-Identifier: GPL-2.0-only
/* How a label of ISO 15693-3 hears requests: flags, addressing, states and the inventory. */
#include "iso15693.h"

#define INVENTORY		0x01
#define STAY_QUIET		0x02
#define FIRST_CUSTOM		0xa0
#define INVENTORY_READ		0xa0
#define FAST_INVENTORY_READ	0xa1

/* The longest t1, less the end of the EOF after its rising edge. */
#define T3_CYCLES		(4384 - 128)

static void request(struct label *label, u8 code, const u8 *args, size_t len)
{
	if (label->flags & FLAG_ADDRESS) {
		if (len < PICC_LONG_UID || label->flags & FLAG_SELECT)
			return;
		if (memcmp(args, label->air_uid, PICC_LONG_UID)) {
			if (code == LABEL_SELECT && label->state == LABEL_SELECTED)
				label->state = LABEL_READY;
			return;
		}
		args += PICC_LONG_UID;
		len -= PICC_LONG_UID;
	} else if (label->flags & FLAG_SELECT ? label->state != LABEL_SELECTED :
						label->state == LABEL_QUIET) {
		return;
	}

	if (code != STAY_QUIET)
		sim_label_execute(label, code, args, len);
	else if (label->flags & FLAG_ADDRESS && !len && !label->hidden)
		label->state = LABEL_QUIET;
}

static bool bit_of(const u8 *bytes, u32 index)
{
	return bytes[index / 8] >> index % 8 & 1;
}

/* The label's slot in an inventory, or -1 if its UID does not match @mask. */
static int slot_under(const struct label *label, const u8 *mask, u32 mask_bits, u32 slot_bits)
{
	int slot = 0;

	if (mask_bits + slot_bits > 8 * PICC_LONG_UID)
		return -1;
	for (u32 i = 0; i < mask_bits; i++)
		if (bit_of(mask, i) != bit_of(label->air_uid, i))
			return -1;
	for (u32 i = 0; i < slot_bits; i++)
		slot |= bit_of(label->air_uid, mask_bits + i) << i;
	return slot;
}

/*
 * NXP's Inventory Read returns blocks. With the option flag, the part of the UID that the mask and
 * the slot do not give away comes before them.
 */
static bool inventory_read(struct label *label, u8 code, const u8 *args, u32 known_bits)
{
	if (label->flags & FLAG_OPTION)
		label_append(label, label->air_uid + known_bits / 8,
			     PICC_LONG_UID - known_bits / 8);
	if (code == FAST_INVENTORY_READ) {
		if (label->flags & FLAG_TWO_SUBCARRIERS)
			return false;
		label->picc.tx_cycles /= 2;
	}
	return !sim_label_append_blocks(label, args[0], args[1] + 1, false, true);
}

static void inventory(struct label *label, u8 code, const u8 *args, size_t len)
{
	bool reads = label_maker(label) == MAKER_NXP &&
		     (code == INVENTORY_READ || code == FAST_INVENTORY_READ);
	u32 slot_bits = label->flags & FLAG_ONE_SLOT ? 0 : 4;
	size_t has_afi = !!(label->flags & FLAG_AFI);
	u32 mask_bits = args[has_afi];
	size_t mask_end = has_afi + 1 + DIV_ROUND_UP(mask_bits, 8);
	int slot;

	if (label->state == LABEL_QUIET || label->hidden || (code != INVENTORY && !reads) ||
	    len != mask_end + (reads ? 2 : 0) || (has_afi && !sim_afi_matches(label->afi, args[0])))
		return;
	slot = slot_under(label, args + has_afi + 1, mask_bits, slot_bits);
	if (slot < 0)
		return;
	if (!reads) {
		label_append_byte(label, label->dsfid);
		label_append(label, label->air_uid, PICC_LONG_UID);
	} else if (!inventory_read(label, code, args + mask_end, mask_bits + slot_bits)) {
		return;
	}
	label->eofs_to_go = slot;
	if (!slot)
		sim_picc_reply(&label->picc, label->tx, label->tx_len, 0);
}

static void lone_eof(struct label *label, const struct sim_frame *frame, u64 previous_end)
{
	if (!label->eofs_to_go || frame->start < label->ready_at)
		return;
	sim_picc_guard(&label->picc, frame, previous_end, T3_CYCLES, "t3 (ISO 15693-3 9.1.4)");
	if (!--label->eofs_to_go)
		sim_picc_reply(&label->picc, label->tx, label->tx_len, 0);
}

static bool knows_flags(const struct label *label, u8 flags)
{
	if (flags & FLAG_RESERVED)
		return false;
	return !(flags & FLAG_EXTENSION) ||
	       (label_has(label, LABEL_WIDE_BY_FLAG) && !(flags & FLAG_INVENTORY));
}

void sim_label_receive(struct sim_card *card, const struct sim_frame *frame)
{
	static const u16 reply_cycles[] = {
		SIM_V_LOW, SIM_V_LOW_DUAL, SIM_V_HIGH, SIM_V_HIGH_DUAL,
	};
	struct label *label = to_label(card);
	u64 previous_end = label->picc.request_end;
	const u8 *rx = label->picc.rx;
	size_t len, header;

	if (!sim_picc_hears(&label->picc, frame))
		return;
	if (!frame->bits) {
		lone_eof(label, frame, previous_end);
		return;
	}
	label->eofs_to_go = 0;
	if (frame->start < label->ready_at ||
	    (frame->bit_cycles != SIM_V_1_OF_4 && frame->bit_cycles != SIM_V_1_OF_256))
		return;
	len = sim_decode_checked(frame, label->picc.rx);
	/* A custom command has the maker's code before the UID, and command 3B a parameter. */
	header = rx[1] >= FIRST_CUSTOM || rx[1] == LABEL_EXTENDED_INFO ? 3 : 2;
	if (len < header || !knows_flags(label, rx[0]) || label->offended ||
	    (rx[1] >= FIRST_CUSTOM && rx[2] != label_maker(label)))
		return;

	label->flags = rx[0];
	label->picc.tx_cycles = reply_cycles[rx[0] & (FLAG_TWO_SUBCARRIERS | FLAG_HIGH_RATE)];
	label->tx[0] = 0x00;
	label->tx_len = 1;
	if (label->flags & FLAG_INVENTORY)
		inventory(label, rx[1], rx + header, len - header);
	else
		request(label, rx[1], rx + header, len - header);
}

void sim_label_field(struct sim_card *card, bool on)
{
	struct label *label = to_label(card);

	sim_picc_field(&label->picc, on);
	label->state = LABEL_READY;
	label->eofs_to_go = 0;
	label->ready_at = 0;
	label->has_random = false;
	label->offended = false;
	label->hidden = label->privacy;
}

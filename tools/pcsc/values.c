// SPDX-License-Identifier: GPL-2.0-only
/* The ACR122U's commands for the value blocks of a MIFARE Classic (its API manual, 5.5). */
#include <string.h>

#include "lib/formats/classic.h"
#include "slot.h"

#define VALUE_LEN 4

enum operation {
	OPERATION_STORE,
	OPERATION_INCREMENT,
	OPERATION_DECREMENT,
	OPERATION_COPY,
};

enum card_command {
	CARD_TRANSFER = 0xb0,
	CARD_DECREMENT = 0xc0,
	CARD_INCREMENT = 0xc1,
	CARD_RESTORE = 0xc2,
};

/* The card keeps a value three times and an address four times, every other copy inverted. */
static void format_block(uint8_t *block, const uint8_t *value, uint8_t address)
{
	for (int i = 0; i < VALUE_LEN; i++) {
		block[i] = value[i];
		block[VALUE_LEN + i] = ~value[i];
		block[2 * VALUE_LEN + i] = value[i];
		block[3 * VALUE_LEN + i] = i % 2 ? ~address : address;
	}
}

/* A value in a sector trailer would shut the sector for good. */
static bool can_hold_value(const struct slot *slot, unsigned int block)
{
	return block && block < storage_classic_blocks(slot) && !nfcfe_classic_is_trailer(block);
}

/* The card works on a register, and only a transfer changes a block. */
static int compute(struct slot *slot, enum card_command command, uint8_t from, const uint8_t *value,
		   uint8_t to)
{
	return storage_classic_command(slot, command, from, value, VALUE_LEN, NULL) ?:
	       storage_classic_command(slot, CARD_TRANSFER, to, NULL, 0, NULL);
}

int values_change(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	uint8_t operation = apdu->data[0], value[VALUE_LEN] = {}, data[NFCFE_CLASSIC_BLOCK];
	unsigned int block = apdu->parameter;
	int ret;

	if (slot_family(slot) != NFCFE_FAMILY_CLASSIC)
		return SW_UNSUPPORTED;
	if (apdu->lc != 1 + (operation == OPERATION_COPY ? 1 : VALUE_LEN))
		return SW_WRONG_LENGTH;
	if (operation > OPERATION_COPY || !can_hold_value(slot, block) ||
	    (operation == OPERATION_COPY && !can_hold_value(slot, apdu->data[1])))
		return SW_FAILED;

	if (operation == OPERATION_COPY)
		return storage_status(compute(slot, CARD_RESTORE, block, value, apdu->data[1]),
				      SW_FAILED);

	/* The command has the highest byte first, and the card the lowest. */
	memcpy(value, apdu->data + 1, VALUE_LEN);
	nfcfe_reverse(value, VALUE_LEN);
	if (operation == OPERATION_STORE) {
		format_block(data, value, block);
		ret = storage_classic_command(slot, NFCFE_CLASSIC_WRITE, block, data, sizeof(data),
					      NULL);
	} else {
		ret = compute(slot,
			      operation == OPERATION_INCREMENT ? CARD_INCREMENT : CARD_DECREMENT,
			      block, value, block);
	}
	return storage_status(ret, SW_FAILED);
}

int values_read(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	uint8_t data[NFCFE_CLASSIC_BLOCK], expected[NFCFE_CLASSIC_BLOCK];
	int ret;

	if (slot_family(slot) != NFCFE_FAMILY_CLASSIC)
		return SW_UNSUPPORTED;
	if (!can_hold_value(slot, apdu->parameter))
		return SW_FAILED;
	ret = storage_classic_command(slot, NFCFE_CLASSIC_READ, apdu->parameter, NULL, 0, data);
	if (ret)
		return storage_status(ret, SW_FAILED);

	/* Applications use the address bytes as they like, so only the value is checked. */
	format_block(expected, data, 0);
	if (memcmp(data, expected, 3 * VALUE_LEN) != 0)
		return SW_FAILED;
	nfcfe_reverse(data, VALUE_LEN);
	nfcfe_buf_add(out, data, VALUE_LEN);
	return SW_OK;
}

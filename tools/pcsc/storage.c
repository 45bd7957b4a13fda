// SPDX-License-Identifier: GPL-2.0-only
/* Authenticate, Read Binary and Update Binary, for cards that take no APDUs. */
#include <string.h>

#include "lib/tags/family.h"
#include "slot.h"

/* What one READ of a Type 2 tag gives, and so what programs expect for an Le of 0. */
#define TYPE2_READ_LEN	16

unsigned int storage_classic_blocks(const struct slot *slot)
{
	return nfcfe_classic_first(nfcfe_card_sectors(nfcfe_card(slot->reader)));
}

/* After a refusal the card has been selected again, and is ready for the next command. */
int storage_status(int ret, enum status_word refused)
{
	switch (MIN(ret, 0)) {
	case 0:
		return SW_OK;
	case -EREMOTEIO:
	case -EKEYREJECTED:
	case -EROFS:
		return refused;
	case -EUCLEAN:
		return SW_MEMORY_FAILURE;
	case -EBADMSG:
		return SW_FAILED;
	case -EOPNOTSUPP:
		return SW_UNSUPPORTED;
	default:
		return ret;
	}
}

/* Other drivers are refused: nfc_digital has no cipher, and would transmit a key in the clear. */
int storage_classic_command(struct slot *slot, uint8_t code, uint8_t block, const uint8_t *data,
			    size_t len, uint8_t *reply)
{
	if (!nfcfe_has_full_stack(slot->reader))
		return -EOPNOTSUPP;
	slot->in_session = true;
	return nfcfe_classic_command(slot->reader, code, block, data, len, reply);
}

int storage_authenticate(struct slot *slot, unsigned int block, uint8_t key_type,
			 unsigned int key_number)
{
	if (slot_family(slot) != NFCFE_FAMILY_CLASSIC)
		return SW_UNSUPPORTED;
	if (block >= storage_classic_blocks(slot))
		return SW_MEMORY_FAILURE;
	if (key_type != NFCFE_CLASSIC_AUTH_A && key_type != NFCFE_CLASSIC_AUTH_B)
		return SW_BAD_KEY_TYPE;
	if (key_number >= KEY_SLOTS)
		return SW_BAD_KEY_NUMBER;
	if (!slot->keys[key_number].loaded)
		return SW_KEY_NOT_LOADED;
	return storage_status(storage_classic_command(slot, key_type, block,
						      slot->keys[key_number].bytes, NFCFE_KEY_LEN,
						      NULL), SW_FAILED);
}

struct geometry {
	size_t blocks;
	size_t block_size;
};

/*
 * Finds the size of the card's memory. A Classic is not opened as slot->tag,
 * because the library would then choose its keys, which is the client's job.
 */
static int measure(struct slot *slot, struct geometry *geometry)
{
	int ret;

	if (slot_family(slot) == NFCFE_FAMILY_CLASSIC) {
		*geometry = (struct geometry){ storage_classic_blocks(slot), NFCFE_CLASSIC_BLOCK };
		return SW_OK;
	}
	if (slot_family(slot) == NFCFE_FAMILY_TYPE4)
		return SW_INCOMPATIBLE;

	slot->in_session = true;
	ret = slot->tag ? 0 : nfcfe_tag_open(slot->reader, NULL, &slot->tag);
	if (ret)
		return storage_status(ret, SW_FAILED);
	/* Each read is to reach the card: pages change by themselves, and a card can leave. */
	nfcfe_memory_forget(slot->tag);
	*geometry = (struct geometry){ slot->tag->id.blocks, slot->tag->id.block_size };
	return geometry->blocks ? SW_OK : SW_INCOMPATIBLE;
}

static int classic_read(struct slot *slot, unsigned int block, size_t len, struct nfcfe_buf *out)
{
	uint8_t data[NFCFE_CLASSIC_BLOCK];
	int ret = 0;

	for (size_t done = 0; !ret && done < len; done += sizeof(data)) {
		ret = storage_classic_command(slot, NFCFE_CLASSIC_READ, block++, NULL, 0, data);
		nfcfe_buf_add(out, data, ret ? 0 : MIN(len - done, sizeof(data)));
	}
	explicit_bzero(data, sizeof(data));
	return ret;
}

static int tag_read(struct nfcfe_tag *tag, size_t address, size_t len, struct nfcfe_buf *out)
{
	int ret = nfcfe_memory_load(tag, address, len);

	if (!ret)
		nfcfe_buf_add(out, tag->have + address, len);
	return ret;
}

int storage_read(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	unsigned int block = apdu->parameter;
	struct geometry memory = {};
	int ret = measure(slot, &memory);
	size_t len;

	if (ret != SW_OK)
		return ret;
	if (block >= memory.blocks)
		return SW_NO_BLOCK;

	len = slot_family(slot) == NFCFE_FAMILY_TYPE2 ? TYPE2_READ_LEN : memory.block_size;
	len = MIN(apdu->le ?: len, (memory.blocks - block) * memory.block_size);
	if (slot->tag)
		ret = tag_read(slot->tag, block * memory.block_size, len, out);
	else
		ret = classic_read(slot, block, len, out);
	if (ret) {
		nfcfe_buf_free(out);
		return storage_status(ret, SW_NOT_PERMITTED);
	}
	return len < apdu->le ? SW_END_OF_DATA : SW_OK;
}

static int classic_update(struct slot *slot, unsigned int first, const uint8_t *data, size_t count)
{
	int ret = 0;

	/* Invalid access bits would shut a sector for good. */
	for (size_t i = 0; i < count; i++)
		if (nfcfe_classic_is_trailer(first + i) &&
		    !nfcfe_classic_access_valid(data + i * NFCFE_CLASSIC_BLOCK))
			return SW_BAD_DATA;

	for (size_t i = 0; !ret && i < count; i++)
		ret = storage_classic_command(slot, NFCFE_CLASSIC_WRITE, first + i,
					      data + i * NFCFE_CLASSIC_BLOCK, NFCFE_CLASSIC_BLOCK,
					      NULL);
	return storage_status(ret, SW_NOT_PERMITTED);
}

static int tag_update(struct nfcfe_tag *tag, unsigned int first, const uint8_t *data, size_t count)
{
	size_t size = tag->id.block_size;
	int ret = 0;

	/* A Type 1 tag is written by the byte, where it differs. */
	if (tag->id.family == NFCFE_FAMILY_TYPE1)
		ret = nfcfe_memory_load(tag, first * size, count * size);
	for (size_t i = 0; !ret && i < count; i++)
		ret = nfcfe_memory_write(tag, first + i, data + i * size);
	return storage_status(ret, SW_NOT_PERMITTED);
}

int storage_update(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out)
{
	struct geometry memory = {};
	int ret = measure(slot, &memory);
	size_t count;

	if (ret != SW_OK)
		return ret;
	if (!memory.block_size || apdu->lc % memory.block_size)
		return SW_WRONG_LENGTH;
	count = apdu->lc / memory.block_size;
	if (apdu->parameter + count > memory.blocks)
		return SW_NO_BLOCK;

	if (slot->tag)
		return tag_update(slot->tag, apdu->parameter, apdu->data, count);
	return classic_update(slot, apdu->parameter, apdu->data, count);
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Type 1 tags: Topaz and Topaz 512. */
#include <string.h>

#include "family.h"

enum {
	CMD_RALL = 0x00,
	CMD_RSEG = 0x10,
	CMD_WRITE_NO_ERASE = 0x1a,
	CMD_WRITE_NO_ERASE8 = 0x1b,
	CMD_WRITE = 0x53,
	CMD_WRITE8 = 0x54,
};

#define BLOCK_LEN	8
#define UID_LEN		4
#define STATIC_BLOCKS	15
#define DYNAMIC_BLOCKS	64
#define SEGMENT_BLOCKS	16
#define RESERVED_BLOCK	13
#define LOCK_BLOCK	14
#define STATIC_LOCKS_LEN 2
#define DYNAMIC_LOCKS	122

#define HR0_KIND_MASK	0xf0
#define HR0_NDEF	0x10
#define HR0_SIZE_MASK	0x0f
#define HR0_DYNAMIC	0x02

#define CC_ADDRESS	8
#define CC_LEN		4

static bool is_dynamic(const struct nfcfe_tag *tag)
{
	return tag->id.blocks == DYNAMIC_BLOCKS;
}

static int type1_open(struct nfcfe_tag *tag)
{
	uint8_t hr0 = tag->card->header_rom[0];

	tag->id.block_size = BLOCK_LEN;
	tag->id.blocks = (hr0 & HR0_SIZE_MASK) >= HR0_DYNAMIC ? DYNAMIC_BLOCKS : STATIC_BLOCKS;
	if ((hr0 & HR0_KIND_MASK) == HR0_NDEF)
		tag->id.name = is_dynamic(tag) ? "Topaz 512" : "Topaz";
	return 0;
}

/* A command is its code, an address, one or eight bytes, and the UID. */
static int command(struct nfcfe_tag *tag, uint8_t code, uint8_t address, const uint8_t *data,
		   size_t len, uint8_t *reply, size_t reply_len)
{
	uint8_t frame[2 + BLOCK_LEN + UID_LEN] = { code, address };

	if (data)
		memcpy(frame + 2, data, len);
	memcpy(frame + 2 + len, tag->card->uid, UID_LEN);
	return nfcfe_expect(nfcfe_command(tag->reader, frame, 2 + len + UID_LEN, reply, reply_len),
			    reply_len);
}

static int type1_read(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data)
{
	size_t head = is_dynamic(tag) ? 1 : 2, first = block % SEGMENT_BLOCKS;
	size_t blocks = is_dynamic(tag) ? SEGMENT_BLOCKS : STATIC_BLOCKS;
	uint8_t reply[1 + SEGMENT_BLOCKS * BLOCK_LEN];
	int ret;

	if (is_dynamic(tag))
		ret = command(tag, CMD_RSEG, block - first, NULL, BLOCK_LEN, reply, sizeof(reply));
	else
		ret = command(tag, CMD_RALL, 0, NULL, 1, reply, head + blocks * BLOCK_LEN);
	if (ret)
		return ret;
	memcpy(data, reply + head + first * BLOCK_LEN, (blocks - first) * BLOCK_LEN);
	return (int)(blocks - first);
}

static enum nfcfe_block_kind type1_kind(const struct nfcfe_tag *tag, unsigned int block,
					uint32_t *fixed)
{
	if (!block || block == RESERVED_BLOCK)
		return NFCFE_BLOCK_FIXED;
	return block >= LOCK_BLOCK && block < SEGMENT_BLOCKS ? NFCFE_BLOCK_LOCK : NFCFE_BLOCK_DATA;
}

static int type1_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	bool locks = type1_kind(tag, block, NULL) == NFCFE_BLOCK_LOCK;
	uint8_t reply[1 + BLOCK_LEN];
	int ret = 0;

	if (is_dynamic(tag))
		return command(tag, locks ? CMD_WRITE_NO_ERASE8 : CMD_WRITE8, block, data,
			       BLOCK_LEN, reply, sizeof(reply));

	for (unsigned int i = 0, at = block * BLOCK_LEN; !ret && i < BLOCK_LEN; i++, at++)
		if (data[i] != tag->have[at])
			ret = command(tag, locks ? CMD_WRITE_NO_ERASE : CMD_WRITE, at, data + i, 1,
				      reply, 2);
	return ret;
}

static int type1_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	const uint8_t *cc = tag->have + CC_ADDRESS;
	int ret = nfcfe_area_load_container(tag, CC_ADDRESS);

	if (ret)
		return ret;

	info->writable = !cc[3];
	nfcfe_area_begin(tag, CC_ADDRESS + CC_LEN, (cc[2] + 1) * BLOCK_LEN);
	return nfcfe_tlv_add_hole(&tag->area, RESERVED_BLOCK * BLOCK_LEN,
				  (SEGMENT_BLOCKS - RESERVED_BLOCK) * BLOCK_LEN) ?:
	       nfcfe_area_find(tag, info);
}

static int type1_format(struct nfcfe_tag *tag, unsigned int allow)
{
	static const uint8_t small[] = { 0xe1, 0x10, 0x0e, 0x00, 0x03, 0x00, 0xfe };
	/* With the control TLVs for the lock and reserved bytes of block 15. */
	static const uint8_t large[] = {
		0xe1, 0x10, 0x3f, 0x00, 0x01, 0x03, 0xf2, 0x30, 0x33, 0x02, 0x03, 0xf0, 0x02, 0x03,
		0x03, 0x00, 0xfe,
	};
	unsigned int rest = SEGMENT_BLOCKS * BLOCK_LEN;
	int ret = 0;

	nfcfe_area_begin(tag, CC_ADDRESS, RESERVED_BLOCK * BLOCK_LEN);
	if (!is_dynamic(tag))
		return nfcfe_memory_format(tag, CC_ADDRESS, small, sizeof(small), allow);

	if (!(allow & NFCFE_ALLOW_OVERWRITE))
		ret = nfcfe_memory_check_blank(tag, rest, NULL, nfcfe_memory_size(tag) - rest);
	return ret ?: nfcfe_memory_format(tag, CC_ADDRESS, large, sizeof(large), allow);
}

/* The capability container is marked read-only first, since the lock bits then freeze it. */
static int type1_lock(struct nfcfe_tag *tag)
{
	static const uint8_t read_only = 0x0f, all[] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff };

	return nfcfe_memory_set_bits(tag, CC_ADDRESS + CC_LEN - 1, &read_only, 1) ?:
	       nfcfe_memory_set_bits(tag, DYNAMIC_LOCKS, all, is_dynamic(tag) ? sizeof(all) : 0) ?:
	       nfcfe_memory_set_bits(tag, LOCK_BLOCK * BLOCK_LEN, all, STATIC_LOCKS_LEN);
}

const struct nfcfe_family_ops nfcfe_type1_ops = {
	.open = type1_open,
	.read = type1_read,
	.write = type1_write,
	.kind = type1_kind,
	.ndef_find = type1_ndef_find,
	.ndef_read = nfcfe_area_read,
	.ndef_write = nfcfe_area_write,
	.format = type1_format,
	.lock = type1_lock,
};

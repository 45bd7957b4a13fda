// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Type 3 tags: the NDEF service of a FeliCa card. */
#include <string.h>

#include "family.h"

enum {
	CMD_POLLING = 0x00,
	CMD_CHECK = 0x06,
	CMD_UPDATE = 0x08,
};

#define SERVICE_READ	0x0b
#define SERVICE_WRITE	0x09

#define BLOCK_LEN	16
#define BLOCKS_MAX	(NFCFE_DUMP_MAX / BLOCK_LEN)
#define LITE_BLOCKS	14
#define BURST_MAX	12
#define FRAME_MAX	255
/* LEN, the response code and the IDm come before the two status flags. */
#define REPLY_STATUS	10
#define REPLY_DATA	13

/* The attribute block: Type 3 Tag Operation 1.1, 6.1. */
enum {
	ATTR_VERSION = 0,
	ATTR_READ_MAX = 1,
	ATTR_WRITE_MAX = 2,
	ATTR_BLOCKS = 3,
	ATTR_WRITING = 9,
	ATTR_WRITABLE = 10,
	ATTR_LENGTH = 11,
	ATTR_CHECKSUM = 14,
};

/* Returns the reply's length. With @data it writes one block. */
static int access_blocks(struct nfcfe_tag *tag, unsigned int block, unsigned int count,
			 const uint8_t *data, uint8_t *reply)
{
	uint8_t frame[FRAME_MAX] = { 0, data ? CMD_UPDATE : CMD_CHECK };
	uint8_t *next = mempcpy(frame + 2, tag->type3.idm, sizeof(tag->type3.idm));
	int len;

	next = mempcpy(next, (uint8_t[]){ 1, data ? SERVICE_WRITE : SERVICE_READ, 0, count }, 4);
	for (unsigned int i = block; i < block + count; i++) {
		if (i <= UINT8_MAX)
			next = mempcpy(next, (uint8_t[]){ 0x80, i }, 2);
		else
			next = mempcpy(next, (uint8_t[]){ 0x00, i, i >> 8 }, 3);
	}
	if (data)
		next = mempcpy(next, data, BLOCK_LEN);
	frame[0] = next - frame;

	len = nfcfe_command(tag->reader, frame, frame[0], reply, FRAME_MAX);
	if (len >= 0 && (len < REPLY_STATUS + 2 || reply[1] != frame[1] + 1 || reply[REPLY_STATUS]))
		return -EREMOTEIO;
	return len;
}

static int type3_read(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data)
{
	size_t len = (size_t)count * BLOCK_LEN;
	uint8_t reply[FRAME_MAX];
	int ret = nfcfe_expect(access_blocks(tag, block, count, NULL, reply), REPLY_DATA + len);

	if (ret)
		return ret;
	memcpy(data, reply + REPLY_DATA, len);
	return (int)count;
}

/*
 * When the host is late for a TRF7960's FIFO, the card may have taken the block whole, spoilt or
 * not at all. Reading it back tells whether it has to be written again.
 */
static int type3_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	uint8_t reply[FRAME_MAX], held[BLOCK_LEN];

	for (int i = 0; i < NFCFE_LATE_TRIES; i++) {
		int ret = access_blocks(tag, block, 1, data, reply);

		if (ret != -EREMOTEIO || !nfcfe_host_was_late(tag->reader))
			return MIN(ret, 0);
		ret = type3_read(tag, block, 1, held);
		if (ret > 0 && memcmp(held, data, BLOCK_LEN) == 0)
			return 0;
		if (ret < 0 && ret != -EREMOTEIO)
			return ret;
	}
	return -ECOMM;
}

uint16_t nfcfe_type3_checksum(const uint8_t *attr)
{
	uint16_t sum = 0;

	for (int i = 0; i < ATTR_CHECKSUM; i++)
		sum += attr[i];
	return sum;
}

static bool is_intact(const uint8_t *attr)
{
	return attr[ATTR_VERSION] &&
	       nfcfe_type3_checksum(attr) == nfcfe_get_be(attr + ATTR_CHECKSUM, 2);
}

/* Each system of a card has an IDm of its own; NDEF is in system 12FC. */
static int read_attributes(struct nfcfe_tag *tag, uint8_t *attr)
{
	static const uint8_t polling[] = { 6, CMD_POLLING, 0x12, 0xfc, 0, 0 };
	uint8_t reply[FRAME_MAX];
	int len = nfcfe_command(tag->reader, polling, sizeof(polling), reply, sizeof(reply));

	if (len < REPLY_STATUS)
		return len < 0 ? len : -EREMOTEIO;
	memcpy(tag->type3.idm, reply + 2, sizeof(tag->type3.idm));
	return type3_read(tag, 0, 1, attr);
}

/*
 * On a FeliCa Lite, the NDEF service reaches more than the user blocks: a register follows them,
 * and keys and locks start at block 80.
 */
static unsigned int most_blocks(const struct nfcfe_card *card)
{
	bool is_lite = card->pmm[1] == NFCFE_IC_FELICA_LITE ||
		       card->pmm[1] == NFCFE_IC_FELICA_LITE_S;

	return is_lite ? LITE_BLOCKS : BLOCKS_MAX;
}

static int type3_open(struct nfcfe_tag *tag)
{
	uint8_t attr[BLOCK_LEN];
	int ret = -EREMOTEIO;

	for (int i = 0; ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = read_attributes(tag, attr);
	if (ret < 0)
		return ret == -EREMOTEIO ? 0 : ret;

	tag->id.block_size = BLOCK_LEN;
	if (!is_intact(attr))
		return nfcfe_memory_measure(tag, 1, most_blocks(tag->card));
	tag->id.blocks = MIN(1 + nfcfe_get_be(attr + ATTR_BLOCKS, 2), most_blocks(tag->card));
	tag->burst = MIN(MAX(attr[ATTR_READ_MAX], 1), BURST_MAX);
	return 0;
}

static void copy_limits(uint8_t *to, const uint8_t *from)
{
	to[ATTR_READ_MAX] = from[ATTR_READ_MAX];
	to[ATTR_WRITE_MAX] = from[ATTR_WRITE_MAX];
}

int nfcfe_type3_keep_size(struct nfcfe_tag *tag, uint8_t *attr)
{
	int ret = nfcfe_memory_load(tag, 0, BLOCK_LEN);

	if (ret || !is_intact(attr))
		return ret;
	if (is_intact(tag->have))
		copy_limits(attr, tag->have);
	nfcfe_put_be(attr + ATTR_BLOCKS, 2, tag->id.blocks - 1);
	nfcfe_put_be(attr + ATTR_CHECKSUM, 2, nfcfe_type3_checksum(attr));
	return 0;
}

static int type3_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	const uint8_t *attr = tag->have;
	int ret = tag->id.blocks ? nfcfe_memory_load(tag, 0, BLOCK_LEN) : -ENOMSG;

	if (ret)
		return ret;
	if (!is_intact(attr))
		return attr[ATTR_VERSION] ? -EBADMSG : -ENOMSG;
	if (attr[ATTR_VERSION] >> 4 != 1)
		return -EOPNOTSUPP;

	info->capacity = nfcfe_memory_size(tag) - BLOCK_LEN;
	info->writable = attr[ATTR_WRITABLE];
	return 0;
}

static int type3_ndef_read(struct nfcfe_tag *tag, struct nfcfe_buf *message)
{
	uint32_t len = nfcfe_get_be(tag->have + ATTR_LENGTH, 3);
	int ret;

	if (len && tag->have[ATTR_WRITING])
		return -EBADMSG;
	ret = nfcfe_memory_load(tag, BLOCK_LEN, len);
	if (ret)
		return ret;
	nfcfe_buf_add(message, tag->have + BLOCK_LEN, len);
	return nfcfe_buf_status(message);
}

static int write_attributes(struct nfcfe_tag *tag, const uint8_t *model, size_t len)
{
	uint8_t attr[BLOCK_LEN];

	memcpy(attr, model, sizeof(attr));
	attr[ATTR_WRITING] = 0;
	nfcfe_put_be(attr + ATTR_LENGTH, 3, len);
	nfcfe_put_be(attr + ATTR_CHECKSUM, 2, nfcfe_type3_checksum(attr));
	return nfcfe_memory_set(tag, 0, attr, sizeof(attr)) ?: nfcfe_memory_flush(tag, len);
}

/*
 * The message's length is 0 during the write. The attribute block's "writing" flag is not used,
 * because a tag that is pulled away with the flag set reads as broken.
 */
static int type3_ndef_write(struct nfcfe_tag *tag, const uint8_t *message, size_t len)
{
	return write_attributes(tag, tag->have, 0) ?:
	       nfcfe_memory_set(tag, BLOCK_LEN, message, len) ?: nfcfe_memory_flush(tag, false) ?:
	       write_attributes(tag, tag->have, len);
}

/* An attribute block may declare less than the card has. */
static int measure_again(struct nfcfe_tag *tag, uint8_t *attr)
{
	int ret;

	copy_limits(attr, tag->have);
	nfcfe_memory_free(tag);
	ret = nfcfe_memory_measure(tag, 1, most_blocks(tag->card));
	return nfcfe_memory_init(tag) ?: ret;
}

static int type3_format(struct nfcfe_tag *tag, unsigned int allow)
{
	uint8_t attr[BLOCK_LEN] = {
		[ATTR_VERSION] = 0x10, [ATTR_READ_MAX] = 1, [ATTR_WRITE_MAX] = 1,
		[ATTR_WRITABLE] = 1,
	};
	int ret = 0;

	if (allow & NFCFE_ALLOW_OVERWRITE && tag->id.blocks && is_intact(tag->have))
		ret = measure_again(tag, attr);
	if (ret || tag->id.blocks < 2)
		return ret ?: -EOPNOTSUPP;
	if (!(allow & NFCFE_ALLOW_OVERWRITE))
		ret = nfcfe_memory_check_blank(tag, 0, NULL, nfcfe_memory_size(tag));
	nfcfe_put_be(attr + ATTR_BLOCKS, 2, tag->id.blocks - 1);
	return ret ?: write_attributes(tag, attr, 0);
}

/* Only a FeliCa's issuer can make its service read-only, so this merely marks the message. */
static int type3_lock(struct nfcfe_tag *tag)
{
	uint8_t attr[BLOCK_LEN];

	memcpy(attr, tag->have, sizeof(attr));
	attr[ATTR_WRITABLE] = 0;
	return write_attributes(tag, attr, nfcfe_get_be(attr + ATTR_LENGTH, 3)) ?:
	       NFCFE_ONLY_MARKED;
}

const struct nfcfe_family_ops nfcfe_type3_ops = {
	.open = type3_open,
	.read = type3_read,
	.write = type3_write,
	.ndef_find = type3_ndef_find,
	.ndef_read = type3_ndef_read,
	.ndef_write = type3_ndef_write,
	.format = type3_format,
	.lock = type3_lock,
};

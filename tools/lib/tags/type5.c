// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Type 5 tags: ISO 15693 labels. */
#include <string.h>

#include "family.h"

enum {
	CMD_READ = 0x20,
	CMD_WRITE = 0x21,
	CMD_LOCK = 0x22,
	CMD_READ_MULTIPLE = 0x23,
	CMD_SYSTEM_INFO = 0x2b,
	CMD_EXTENDED_INFO = 0x3b,
};

/* ORed into a command's code, this gives its extended form, with two bytes for each number. */
#define CMD_EXTENDED		0x10

#define FLAG_HIGH_RATE		0x02
#define FLAG_EXTENSION		0x08
#define FLAG_ADDRESSED		0x20
#define FLAG_OPTION		0x40
#define REPLY_ERROR		0x01
#define STATUS_LOCKED		0x01

#define INFO_DSFID		0x01
#define INFO_AFI		0x02
#define INFO_SIZE		0x04
#define INFO_IC			0x08
#define INFO_FIELDS		0x0f

#define UID_LEN			8
#define MAKER_ST		0x02
#define MAKER_TI		0x07
#define BURST_BYTES		128
#define SHORT_BLOCKS		256
/* A read of a label that needs the extension flag may not cross a multiple of this. */
#define ST_SECTOR_BLOCKS	32
#define TAG_IT_BLOCKS		8
#define SLIX2_COUNTER		79

#define CC_LEN			4
#define CC_LONG_LEN		8
#define CC_WRITE_ACCESS		0x03
#define CC_SPECIAL_FRAME	0x10

struct request {
	uint8_t bytes[2 + UID_LEN + 4 + NFCFE_DUMP_BLOCK_MAX];
	size_t len;
};

static struct request begin(const struct nfcfe_tag *tag, uint8_t code, uint8_t flags)
{
	struct request request = { { FLAG_HIGH_RATE | FLAG_ADDRESSED | flags, code }, 2 + UID_LEN };

	if (tag->type5.needs_extension)
		request.bytes[0] |= FLAG_EXTENSION;
	memcpy(request.bytes + 2, tag->card->uid, UID_LEN);
	return request;
}

/*
 * A block beyond 255 takes the extended commands, in which every number has two bytes. ST's older
 * labels use the extension flag instead. With it the block's number always has two bytes, and the
 * count still has one.
 */
static void add_blocks(struct request *request, unsigned int block, unsigned int count)
{
	bool by_flag = request->bytes[0] & FLAG_EXTENSION;
	bool extended = !by_flag && block + count > SHORT_BLOCKS;

	if (extended)
		request->bytes[1] |= CMD_EXTENDED;
	request->bytes[request->len++] = block;
	if (extended || by_flag)
		request->bytes[request->len++] = block >> 8;
	if (count > 1)
		request->bytes[request->len++] = count - 1;
	if (count > 1 && extended)
		request->bytes[request->len++] = (count - 1) >> 8;
}

/* Returns how many of at most BURST_BYTES followed the flags. */
static int send_request(struct nfcfe_tag *tag, const struct request *request, uint8_t *data)
{
	uint8_t reply[1 + BURST_BYTES];
	int len = nfcfe_command(tag->reader, request->bytes, request->len, reply, sizeof(reply));

	if (len < 0)
		return len;
	if (!len || reply[0] & REPLY_ERROR)
		return -EREMOTEIO;
	memcpy(data, reply + 1, len - 1);
	return len - 1;
}

static int read_blocks(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data)
{
	struct request request = begin(tag, count > 1 ? CMD_READ_MULTIPLE : CMD_READ, 0);

	add_blocks(&request, block, count);
	return send_request(tag, &request, data);
}

static int type5_read(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data)
{
	uint8_t reply[BURST_BYTES];
	size_t len;
	int ret;

	if (tag->type5.needs_extension)
		count = MIN(count, ST_SECTOR_BLOCKS - block % ST_SECTOR_BLOCKS);
	len = (size_t)count * tag->id.block_size;
	ret = nfcfe_expect(read_blocks(tag, block, count, reply), len);
	if (ret)
		return ret;
	memcpy(data, reply, len);
	return (int)count;
}

static int type5_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	struct request request = begin(tag, CMD_WRITE, tag->type5.option_writes ? FLAG_OPTION : 0);
	uint8_t reply[BURST_BYTES];
	int ret;

	add_blocks(&request, block, 1);
	memcpy(request.bytes + request.len, data, tag->id.block_size);
	request.len += tag->id.block_size;
	ret = send_request(tag, &request, reply);
	return MIN(ret, 0);
}

static int send_patiently(struct nfcfe_tag *tag, const struct request *request, uint8_t *data)
{
	int len = -EREMOTEIO;

	for (int i = 0; len == -EREMOTEIO && i < NFCFE_TRIES; i++)
		len = send_request(tag, request, data);
	return len;
}

/*
 * ISO 15693-3, 10.4.12: flags, the UID, then the fields that the flags name. If @wide, the number
 * of blocks has two bytes. Gives -EREMOTEIO unless it learns the size.
 */
static int read_info(struct nfcfe_tag *tag, const struct request *request, bool wide)
{
	uint8_t info[BURST_BYTES] = {};
	const uint8_t *field = info + 1 + UID_LEN;
	int len = send_patiently(tag, request, info);
	unsigned int blocks = 0, block_size = 0;

	if (len < 0)
		return len;
	if (len != 1 + UID_LEN + __builtin_popcount(info[0] & INFO_FIELDS) +
		   (info[0] & INFO_SIZE ? 1 + wide : 0))
		return -EREMOTEIO;

	field += !!(info[0] & INFO_DSFID);
	if (info[0] & INFO_AFI)
		tag->type5.afi = *field++;
	if (info[0] & INFO_SIZE) {
		blocks = 1 + field[0] + (wide ? field[1] << 8 : 0);
		block_size = 1 + (field[1 + wide] & 0x1f);
		field += 2 + wide;
	}
	if (info[0] & INFO_IC)
		tag->type5.ic_reference = *field;
	if (!blocks || blocks * block_size > NFCFE_DUMP_MAX)
		return -EREMOTEIO;
	tag->id.blocks = blocks;
	tag->id.block_size = block_size;
	return 0;
}

static int read_system_info(struct nfcfe_tag *tag)
{
	struct request request = begin(tag, CMD_SYSTEM_INFO, 0);

	return read_info(tag, &request, tag->type5.needs_extension);
}

/* In this request alone, a parameter comes before the UID. */
static int read_extended_info(struct nfcfe_tag *tag)
{
	struct request request = {
		{ FLAG_HIGH_RATE | FLAG_ADDRESSED, CMD_EXTENDED_INFO, INFO_FIELDS }, 3 + UID_LEN,
	};

	memcpy(request.bytes + 3, tag->card->uid, UID_LEN);
	return read_info(tag, &request, true);
}

static int read_first_block(struct nfcfe_tag *tag)
{
	struct request request = begin(tag, CMD_READ, 0);
	uint8_t block[BURST_BYTES];

	add_blocks(&request, 0, 1);
	return send_patiently(tag, &request, block);
}

/*
 * The M24LR and LRIS64K refuse every block without the extension flag. As ST's own library does,
 * this finds that out by trying. A label whose first block has a password still tells its size.
 */
static int choose_extension(struct nfcfe_tag *tag)
{
	int ret = read_first_block(tag);

	if (ret != -EREMOTEIO)
		return MIN(ret, 0);
	tag->type5.needs_extension = true;
	ret = read_first_block(tag);
	if (ret == -EREMOTEIO)
		ret = read_system_info(tag);
	tag->type5.needs_extension = ret >= 0;
	return ret == -EREMOTEIO ? 0 : MIN(ret, 0);
}

/* For a label that does not tell its size, as the smallest do not. */
static int measure(struct nfcfe_tag *tag)
{
	int len = read_first_block(tag);

	if (len <= 0 || len > NFCFE_DUMP_BLOCK_MAX)
		return len < 0 ? len : -EREMOTEIO;
	tag->id.block_size = len;

	/* Tag-it Standard and Pro keep the UID, AFI and password in the blocks after these. */
	if (tag->card->uid[6] == MAKER_TI) {
		tag->id.blocks = TAG_IT_BLOCKS;
		return 0;
	}
	return nfcfe_memory_measure(tag, 1, NFCFE_DUMP_MAX / len);
}

static int type5_open(struct nfcfe_tag *tag)
{
	int ret = tag->card->uid[6] == MAKER_ST ? choose_extension(tag) : 0;

	ret = ret ?: read_system_info(tag);
	if (ret == -EREMOTEIO && tag->card->uid[6] != MAKER_TI && !tag->type5.needs_extension)
		ret = read_extended_info(tag);
	if (ret == -EREMOTEIO)
		ret = measure(tag);
	if (ret)
		return ret == -EREMOTEIO ? 0 : ret;

	tag->type5.option_writes = tag->card->uid[6] == MAKER_TI;
	tag->burst = BURST_BYTES / tag->id.block_size;
	return 0;
}

static unsigned int user_blocks(const struct nfcfe_tag *tag)
{
	bool is_slix2 = !strcmp(tag->id.name, "ICODE SLIX2");

	return is_slix2 ? MIN(tag->id.blocks, SLIX2_COUNTER) : tag->id.blocks;
}

static enum nfcfe_block_kind type5_kind(const struct nfcfe_tag *tag, unsigned int block,
					uint32_t *fixed)
{
	return block < user_blocks(tag) ? NFCFE_BLOCK_DATA : NFCFE_BLOCK_FIXED;
}

static int type5_complete(struct nfcfe_tag *tag, struct nfcfe_dump *dump)
{
	dump->afi = tag->type5.afi;
	dump->ic_reference = tag->type5.ic_reference;
	return 0;
}

static int type5_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	int ret = tag->id.blocks ? nfcfe_memory_load(tag, 0, CC_LONG_LEN) : -EREMOTEIO;
	const uint8_t *cc = tag->have;
	unsigned int start, size;

	if (ret)
		return ret;
	if (cc[0] != 0xe1 && cc[0] != 0xe2)
		return -ENOMSG;
	if (cc[1] >> 6 > 1)
		return -EOPNOTSUPP;

	start = cc[2] ? CC_LEN : CC_LONG_LEN;
	size = 8 * (cc[2] ?: nfcfe_get_be(cc + 6, 2));
	info->writable = !(cc[1] & CC_WRITE_ACCESS);
	tag->type5.option_writes |= !!(cc[3] & CC_SPECIAL_FRAME);
	/* Many writers count the container in the size, which then reaches past the end. */
	nfcfe_area_begin(tag, start, MIN(start + size, user_blocks(tag) * tag->id.block_size));
	return nfcfe_area_find(tag, info);
}

static int type5_format(struct nfcfe_tag *tag, unsigned int allow)
{
	unsigned int size = user_blocks(tag) * tag->id.block_size, units = size / 8;
	uint8_t features = tag->type5.option_writes ? CC_SPECIAL_FRAME : 0;
	uint8_t small[] = { 0xe1, 0x40, units, features, 0x03, 0x00, 0xfe };
	uint8_t large[] = {
		tag->id.blocks > SHORT_BLOCKS ? 0xe2 : 0xe1, 0x40, 0, features, 0, 0,
		(units - 1) >> 8, units - 1, 0x03, 0x00, 0xfe,
	};

	nfcfe_area_begin(tag, 0, size);
	if (units > UINT8_MAX)
		return nfcfe_memory_format(tag, 0, large, sizeof(large), allow);
	return nfcfe_memory_format(tag, 0, small, sizeof(small), allow);
}

/*
 * A block that is already locked refuses the command too, so a refusal is checked by reading the
 * block's security status.
 */
static int lock_block(struct nfcfe_tag *tag, unsigned int block)
{
	struct request lock = begin(tag, CMD_LOCK, tag->type5.option_writes ? FLAG_OPTION : 0);
	struct request status = begin(tag, CMD_READ, FLAG_OPTION);
	uint8_t reply[BURST_BYTES];
	int ret;

	add_blocks(&lock, block, 1);
	add_blocks(&status, block, 1);
	ret = send_patiently(tag, &lock, reply);
	if (ret != -EREMOTEIO)
		return MIN(ret, 0);
	return nfcfe_expect(send_patiently(tag, &status, reply), 1 + tag->id.block_size) ?:
	       reply[0] & STATUS_LOCKED ? 0 : -EREMOTEIO;
}

static int type5_lock(struct nfcfe_tag *tag)
{
	static const uint8_t never = CC_WRITE_ACCESS;
	int ret = nfcfe_memory_set_bits(tag, 1, &never, 1);

	/* A container that is locked already cannot be marked, but the rest can be locked. */
	if (ret && ret != -EROFS)
		return ret;
	for (unsigned int block = 0; block < howmany(tag->area.end, tag->id.block_size); block++) {
		int locked = lock_block(tag, block);

		/* ST's large labels lock two blocks at most, and have passwords for the rest. */
		if (locked)
			return locked == -EREMOTEIO ? ret ?: NFCFE_ONLY_MARKED : locked;
	}
	return 0;
}

const struct nfcfe_family_ops nfcfe_type5_ops = {
	.open = type5_open,
	.read = type5_read,
	.write = type5_write,
	.kind = type5_kind,
	.complete = type5_complete,
	.ndef_find = type5_ndef_find,
	.ndef_read = nfcfe_area_read,
	.ndef_write = nfcfe_area_write,
	.format = type5_format,
	.lock = type5_lock,
};

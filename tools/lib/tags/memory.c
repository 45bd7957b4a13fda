// SPDX-License-Identifier: LGPL-2.1-or-later
/* A cache of a tag's blocks, whose writes are verified. */
#include <stdlib.h>
#include <string.h>

#include "family.h"

int nfcfe_memory_init(struct nfcfe_tag *tag)
{
	size_t size = nfcfe_memory_size(tag);

	if (!size)
		return 0;
	tag->have = calloc(1, size);
	tag->want = calloc(1, size);
	tag->loaded = calloc(tag->id.blocks, sizeof(*tag->loaded));
	return tag->have && tag->want && tag->loaded ? 0 : -ENOMEM;
}

void nfcfe_memory_free(struct nfcfe_tag *tag)
{
	/* The cache may hold a Classic's sector trailers, and so its keys. */
	if (tag->have)
		explicit_bzero(tag->have, nfcfe_memory_size(tag));
	if (tag->want)
		explicit_bzero(tag->want, nfcfe_memory_size(tag));
	free(tag->have);
	free(tag->want);
	free(tag->loaded);
	tag->have = NULL;
	tag->want = NULL;
	tag->loaded = NULL;
}

void nfcfe_memory_forget(struct nfcfe_tag *tag)
{
	if (tag->loaded)
		memset(tag->loaded, 0, tag->id.blocks * sizeof(*tag->loaded));
}

int nfcfe_memory_unlock(struct nfcfe_tag *tag, bool for_dump)
{
	if (!tag->id.blocks)
		return -EOPNOTSUPP;
	return tag->ops->unlock ? tag->ops->unlock(tag, for_dump) : 0;
}

static size_t offset(const struct nfcfe_tag *tag, unsigned int block)
{
	return (size_t)block * tag->id.block_size;
}

static bool is_dirty(const struct nfcfe_tag *tag, unsigned int block)
{
	size_t at = offset(tag, block);

	return tag->loaded[block] &&
	       memcmp(tag->have + at, tag->want + at, tag->id.block_size) != 0;
}

/* Reads into @have, and returns how many blocks came. */
static int fetch(struct nfcfe_tag *tag, unsigned int block, unsigned int count)
{
	bool has_keys = tag->id.family == NFCFE_FAMILY_TYPE2 ||
			tag->id.family == NFCFE_FAMILY_CLASSIC;

	for (int tries = 0; tries < NFCFE_TRIES;) {
		int ret;

		count = MIN(count, tag->burst);
		ret = tag->ops->read(tag, block, count, tag->have + offset(tag, block));
		if (ret != -EREMOTEIO)
			return ret;
		if (count > 1)
			tag->burst = count / 2;
		else
			tries++;
	}
	return has_keys ? -EKEYREJECTED : -EREMOTEIO;
}

int nfcfe_memory_load(struct nfcfe_tag *tag, unsigned int address, unsigned int len)
{
	unsigned int end;

	if (!tag->id.blocks || address + len > nfcfe_memory_size(tag))
		return -EBADMSG;

	end = howmany(address + len, tag->id.block_size);
	for (unsigned int block = address / tag->id.block_size; block < end; block++) {
		int count = tag->loaded[block] ? 0 : fetch(tag, block, end - block);

		if (count < 0)
			return count;
		for (unsigned int i = block; i < block + count; i++) {
			if (!tag->loaded[i])
				memcpy(tag->want + offset(tag, i), tag->have + offset(tag, i),
				       tag->id.block_size);
			tag->loaded[i] = true;
		}
	}
	return 0;
}

int nfcfe_memory_set(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes, size_t len)
{
	int ret = len ? nfcfe_memory_load(tag, address, len) : 0;

	if (!ret && len)
		memcpy(tag->want + address, bytes, len);
	return ret;
}

int nfcfe_memory_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	for (int refused = 0, late = 0; refused < NFCFE_TRIES;) {
		int ret = tag->ops->write(tag, block, data);

		if (ret != -EREMOTEIO)
			return ret;
		if (!nfcfe_host_was_late(tag->reader))
			refused++;
		else if (++late == NFCFE_LATE_TRIES)
			return -ECOMM;
	}
	return -EROFS;
}

/* Writes the blocks from @start to @end, and reads them back. */
static int flush_run(struct nfcfe_tag *tag, unsigned int start, unsigned int end)
{
	int ret;

	for (unsigned int block = start; block < end; block++) {
		ret = nfcfe_memory_write(tag, block, tag->want + offset(tag, block));
		if (ret)
			return ret;
	}
	for (unsigned int block = start; block < end; block += ret) {
		ret = fetch(tag, block, end - block);
		if (ret < 0)
			return ret;
	}
	for (unsigned int block = start; block < end; block++)
		if (is_dirty(tag, block))
			return -EUCLEAN;
	return 0;
}

int nfcfe_memory_flush(struct nfcfe_tag *tag, bool last)
{
	for (unsigned int start = 0, end; start < tag->id.blocks; start = end + 1) {
		int ret;

		for (end = start; end < tag->id.blocks && is_dirty(tag, end);)
			end++;
		if (end == start)
			continue;

		tag->outcome = last ? NFCFE_OUTCOME_EMPTY_OR_NEW : NFCFE_OUTCOME_OLD_OR_EMPTY;
		ret = flush_run(tag, start, end);
		if (ret) {
			nfcfe_memory_forget(tag);
			return ret;
		}
	}
	return 0;
}

int nfcfe_memory_set_bits(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bits,
			  size_t len)
{
	int ret = len ? nfcfe_memory_load(tag, address, len) : 0;

	for (size_t i = 0; !ret && i < len; i++)
		tag->want[address + i] |= bits[i];
	return ret ?: nfcfe_memory_flush(tag, true);
}

static int can_read(struct nfcfe_tag *tag, unsigned int block)
{
	uint8_t data[NFCFE_DUMP_BLOCK_MAX];

	/* Make @block the last one, so that the family's read() does not read ahead. */
	tag->id.blocks = block + 1;
	for (int i = 0; i < NFCFE_TRIES; i++) {
		int ret = tag->ops->read(tag, block, 1, data);

		if (ret != -EREMOTEIO)
			return ret;
	}
	return 0;
}

int nfcfe_memory_measure(struct nfcfe_tag *tag, unsigned int least, unsigned int most)
{
	/* The smallest size is also the likeliest, so it goes first. */
	for (unsigned int block = least; least < most; block = (least + most) / 2) {
		int ret = can_read(tag, block);

		if (ret < 0)
			return ret;
		if (ret)
			least = block + 1;
		else
			most = block;
	}
	tag->id.blocks = least;
	return 0;
}

int nfcfe_memory_check_blank(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes,
			     size_t len)
{
	int ret = nfcfe_memory_load(tag, address, len);

	for (size_t i = 0; !ret && i < len; i++) {
		uint8_t byte = tag->have[address + i];

		if (byte && byte != 0xff && (!bytes || byte != bytes[i]))
			ret = -ENOTEMPTY;
	}
	return ret;
}

int nfcfe_memory_format(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes,
			size_t len, unsigned int allow)
{
	int ret = 0;

	if (!(allow & NFCFE_ALLOW_OVERWRITE))
		ret = nfcfe_memory_check_blank(tag, address, bytes, len) ?:
		      nfcfe_memory_check_blank(tag, address + len, NULL,
					       tag->area.end - MIN(tag->area.end, address + len));

	return ret ?: nfcfe_memory_set(tag, address + 1, bytes + 1, len - 1) ?:
	       nfcfe_memory_flush(tag, false) ?: nfcfe_memory_set(tag, address, bytes, 1) ?:
	       nfcfe_memory_flush(tag, true);
}

/* How many of @len bytes come before the next hole, which may not be readable. */
static unsigned int before_hole(const struct nfcfe_tlv_area *area, unsigned int address,
				unsigned int len)
{
	for (unsigned int i = 0; i < area->hole_count; i++)
		if (area->holes[i].start > address)
			len = MIN(len, area->holes[i].start - address);
	return len;
}

static int area_get(void *context, unsigned int address, unsigned int len)
{
	struct nfcfe_tag *tag = context;
	int ret = 0;

	if (!tag->loaded[address / tag->id.block_size])
		ret = nfcfe_memory_load(tag, address, before_hole(&tag->area, address, len));
	return ret ?: tag->want[address];
}

static int area_set(void *context, unsigned int address, uint8_t byte)
{
	return nfcfe_memory_set(context, address, &byte, 1);
}

static int area_flush(void *context, bool last)
{
	return nfcfe_memory_flush(context, last);
}

int nfcfe_area_load_container(struct nfcfe_tag *tag, unsigned int address)
{
	const uint8_t *cc = tag->have + address;
	int ret = nfcfe_memory_load(tag, address, 4);

	if (ret)
		return ret;
	if (cc[0] != 0xe1)
		return -ENOMSG;
	return cc[1] >> 4 == 1 ? 0 : -EOPNOTSUPP;
}

void nfcfe_area_begin(struct nfcfe_tag *tag, unsigned int start, unsigned int end)
{
	tag->area = (struct nfcfe_tlv_area){
		.io = { area_get, area_set, area_flush, tag },
		.start = start,
		.end = MIN(end, nfcfe_memory_size(tag)),
		.has_control_tlvs = tag->id.family == NFCFE_FAMILY_TYPE1 ||
				    tag->id.family == NFCFE_FAMILY_TYPE2,
	};
}

int nfcfe_area_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	int ret = nfcfe_tlv_find(&tag->area) ?: nfcfe_tlv_has_other_data(&tag->area);

	info->capacity = nfcfe_tlv_capacity(&tag->area);
	return ret > 0 ? -ENOMSG : ret;
}

int nfcfe_area_read(struct nfcfe_tag *tag, struct nfcfe_buf *message)
{
	return nfcfe_tlv_read(&tag->area, message);
}

int nfcfe_area_write(struct nfcfe_tag *tag, const uint8_t *message, size_t len)
{
	return nfcfe_tlv_write(&tag->area, message, len);
}

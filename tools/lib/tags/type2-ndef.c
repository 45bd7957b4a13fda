// SPDX-License-Identifier: LGPL-2.1-or-later
/* NDEF on a Type 2 tag: its capability container, and the area that this declares. */
#include <string.h>

#include "type2.h"

#define LOCK_TLV_LEN 5

int nfcfe_type2_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	const struct nfcfe_type2_model *model = tag->type2.model;
	const uint8_t *cc = tag->have + CC_ADDRESS;
	unsigned int gap = 0;
	int ret = nfcfe_area_load_container(tag, CC_ADDRESS);

	if (ret)
		return ret;

	if (model && model->gap_end)
		gap = model->gap_end - model->user_end;
	info->writable = !(cc[3] & 0x0f);
	/* However large the container says the tag is, a message never reaches the locks. */
	nfcfe_area_begin(tag, DATA_PAGE * PAGE_LEN,
			 MIN(DATA_PAGE + 2U * cc[2] + gap, tag->type2.user_end) * PAGE_LEN);
	if (gap)
		nfcfe_tlv_add_hole(&tag->area, model->user_end * PAGE_LEN, gap * PAGE_LEN);
	return nfcfe_area_find(tag, info);
}

int nfcfe_type2_ndef_read(struct nfcfe_tag *tag, struct nfcfe_buf *message)
{
	int ret = nfcfe_area_read(tag, message);

	/* The message goes on in pages that the reader cannot reach or a password guards. */
	if (ret == -EBADMSG && tag->type2.hides_pages && tag->type2.user_end < tag->id.blocks)
		return tag->type2.user_end == SECTOR_PAGES ? -EOPNOTSUPP : -EKEYREJECTED;
	return ret;
}

/*
 * Bits of the capability container can be set but never cleared. So its size byte can only grow to
 * a value, at most @whole, that has all the bits of @declared.
 */
static uint8_t grown_size(uint8_t declared, uint8_t whole)
{
	/* A factory's container stops a few pages short, and phones expect that value. */
	if (declared >= whole - whole / 8)
		return declared;
	while (declared & ~whole)
		whole--;
	return whole;
}

/* The factory's first TLV tells other writers where the lock bits are. */
static bool starts_with_lock_tlv(const struct nfcfe_tag *tag)
{
	const struct nfcfe_type2_model *model = tag->type2.model;

	return model && tag->area.hole_count && tag->have[CC_ADDRESS + PAGE_LEN] == 0x01 &&
	       tag->area.holes[0].start == model->lock * (unsigned int)PAGE_LEN;
}

int nfcfe_type2_format(struct nfcfe_tag *tag, unsigned int allow)
{
	static const uint8_t empty[] = { 0x03, 0x00, 0xfe, 0x00 };
	const struct nfcfe_type2_model *model = tag->type2.model;
	unsigned int end = model ? model->user_end : tag->type2.user_end;
	uint8_t start[PAGE_LEN + LOCK_TLV_LEN + sizeof(empty)] = {
		0xe1, 0x10, (end - DATA_PAGE) / 2,
	};
	size_t len = PAGE_LEN + (starts_with_lock_tlv(tag) ? LOCK_TLV_LEN : 0);
	const uint8_t *cc = tag->have + CC_ADDRESS;

	/* Only its own TLVs tell which bytes of an unknown product are reserved. */
	if (!model && tag->area.hole_count && tag->area.has_message)
		return nfcfe_area_write(tag, NULL, 0);

	if (cc[0] == start[0]) {
		start[1] = cc[1];
		start[2] = grown_size(cc[2], start[2]);
	} else if (!model && tag->id.blocks > LEAST_PAGES) {
		return -EOPNOTSUPP;	/* nothing tells where its user memory ends */
	}
	for (int i = 0; i < PAGE_LEN; i++)
		if (cc[i] & ~start[i])
			return -EROFS;

	memcpy(start + PAGE_LEN, cc + PAGE_LEN, len - PAGE_LEN);
	memcpy(start + len, empty, sizeof(empty));
	nfcfe_area_begin(tag, CC_ADDRESS, end * PAGE_LEN);
	return nfcfe_memory_format(tag, CC_ADDRESS, start, len + sizeof(empty), allow);
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading a tag's whole memory into a dump. */
#include <string.h>

#include "lib/formats/dump-formats.h"
#include "family.h"

/* Few enough blocks for a progress bar to move, but enough to fill a FAST_READ's frame. */
#define DUMP_STEP_BLOCKS	60

static int dump_block(struct nfcfe_tag *tag, unsigned int block, struct nfcfe_dump *dump)
{
	unsigned int size = tag->id.block_size, at = block * size;
	unsigned int count = MIN(tag->id.blocks - block, MIN(tag->burst, DUMP_STEP_BLOCKS));
	uint8_t *data = dump->data.data + at, *known = dump->known.data + at;
	int ret;

	if (tag->id.family == NFCFE_FAMILY_CLASSIC && nfcfe_classic_is_trailer(block))
		return nfcfe_classic_read_trailer(tag, nfcfe_classic_sector(block), data, known);

	ret = tag->loaded[block] ? 0 : nfcfe_memory_load(tag, at, count * size);
	if (tag->loaded[block]) {
		memcpy(data, tag->have + at, size);
		memset(known, NFCFE_BYTE_KNOWN, size);
	}
	return ret;
}

int nfcfe_tag_dump(struct nfcfe_tag *tag, struct nfcfe_dump *dump,
		   const struct nfcfe_progress *progress)
{
	const struct nfcfe_card *card = tag->card;
	struct nfcfe_error error;
	int ret;

	*dump = (struct nfcfe_dump){
		.family = tag->id.family,
		.block_size = tag->id.block_size,
		.marks_gaps = true,
		.uid_len = MIN(card->uid_len, sizeof(dump->uid)),
		.atqa = card->atqa,
		.sak = card->sak,
		.dsfid = card->dsfid,
	};
	memcpy(dump->uid, card->uid, dump->uid_len);

	ret = nfcfe_memory_unlock(tag, true) ?:
	      nfcfe_dump_grow(dump, nfcfe_memory_size(tag), &error);
	for (unsigned int block = 0; !ret && block < tag->id.blocks; block++) {
		ret = dump_block(tag, block, dump);
		/* Some readers reach only the first sector of a Type 2 tag. */
		if (nfcfe_is_refusal(ret) || (ret == -EOPNOTSUPP && block))
			ret = 0;
		nfcfe_report(progress, block + 1, tag->id.blocks);
	}
	if (!ret && tag->ops->complete)
		ret = tag->ops->complete(tag, dump);
	if (ret)
		nfcfe_dump_free(dump);
	return ret;
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Whether a card is a MIFARE Classic, and how large. The SAK is only a hint: a Plus 2K has that of
 * a 1K, and clones and toys have any. So the card is asked to authenticate to the last sector of
 * each size. That takes no key, since it shows by its first answer whether the sector exists.
 */
#include <string.h>

#include "family.h"

#define RATS		0xe0
#define RATS_256_BYTES	0x80
#define S_DESELECT	0xc2
#define NONCE_LEN	4
/* Some cards refuse by silence, but noise looks the same, and must not halve a card's size. */
#define SILENT_TRIES	4
#define SECTORS_1K	16
#define SECTORS_2K	32

static const unsigned int sizes[] = { 5, SECTORS_1K, SECTORS_2K, NFCFE_CLASSIC_SECTORS };

/* Sends a command after which the card must be selected again. Returns 0 if it is refused. */
static int ask(struct nfcfe_tag *tag, uint8_t code, uint8_t parameter, uint8_t *reply, size_t size)
{
	const uint8_t command[] = { code, parameter }, deselect = S_DESELECT;
	uint8_t echo[1];
	int len = -EREMOTEIO, naks = 0;

	for (int i = 0; len == -EREMOTEIO && naks < NFCFE_TRIES && i < SILENT_TRIES; i++) {
		len = nfcfe_transceive(tag->reader, command, sizeof(command), reply, size);
		naks += len == -EREMOTEIO;
		len = nfcfe_recover(tag->reader, len);
	}
	if (len < 0)
		return len == -EREMOTEIO || len == -EOPNOTSUPP ? 0 : len;
	/* After RATS the card hears no wake-up until it is deselected, or the field is reset. */
	if (code == RATS)
		nfcfe_transceive(tag->reader, &deselect, 1, echo, sizeof(echo));
	return nfcfe_reselect(tag->reader) ?: len;
}

static int has_sectors(struct nfcfe_tag *tag, unsigned int count)
{
	uint8_t nonce[NONCE_LEN];
	int len = ask(tag, NFCFE_CLASSIC_AUTH_A, nfcfe_classic_trailer(count - 1), nonce,
		      sizeof(nonce));

	return len < 0 ? len : len == NONCE_LEN;
}

int nfcfe_classic_detect(struct nfcfe_tag *tag)
{
	if (tag->card->protocol != NFC_PROTO_MIFARE || !nfcfe_has_full_stack(tag->reader))
		return 0;
	return has_sectors(tag, 1);
}

/* The most sectors that the card answers for, or @claimed if it answers for none. */
static int count_answering(struct nfcfe_tag *tag, unsigned int claimed)
{
	unsigned int found = 0;

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		int ret = sizes[i] > claimed ? has_sectors(tag, sizes[i]) : 1;

		if (ret < 0)
			return ret;
		if (!ret)
			break;
		found = sizes[i];
	}
	if (found > claimed)
		return (int)found;

	for (size_t i = ARRAY_SIZE(sizes); i--;) {
		int ret = sizes[i] <= claimed ? has_sectors(tag, sizes[i]) : 0;

		if (ret)
			return ret < 0 ? ret : (int)sizes[i];
	}
	return (int)claimed;
}

/* In security level 1 a Plus answers RATS, although its SAK does not say so. */
static int is_plus(struct nfcfe_tag *tag)
{
	struct nfcfe_card card = {};
	int len = ask(tag, RATS, RATS_256_BYTES, card.ats, sizeof(card.ats));

	card.ats_len = MAX(len, 0);
	return len < 0 ? len : nfcfe_card_has_plus_ats(&card);
}

static int can_read(struct nfcfe_tag *tag, unsigned int block, uint8_t *data)
{
	int ret = tag->ops->read(tag, block, 1, data);

	return ret == -EKEYREJECTED || ret == -EREMOTEIO || ret == -EOPNOTSUPP ? 0 : ret;
}

/*
 * Many clones answer for sectors that they lack. Such a sector either mirrors one at the start of
 * the card, or stays shut to the keys that open the real sectors.
 */
static int has_phantom_sectors(struct nfcfe_tag *tag, unsigned int claimed, unsigned int found)
{
	uint8_t data[NFCFE_CLASSIC_BLOCK];
	int ret = can_read(tag, nfcfe_classic_first(claimed), data);

	if (ret)
		return ret < 0 ? ret : !memcmp(data, tag->card->uid, tag->card->uid_len);
	ret = can_read(tag, nfcfe_classic_first(found - 1), data);
	if (ret)
		return MIN(ret, 0);
	return can_read(tag, nfcfe_classic_first(claimed - 1), data);
}

int nfcfe_classic_measure(struct nfcfe_tag *tag)
{
	unsigned int claimed = nfcfe_card_sectors(tag->card) ?: SECTORS_1K;
	int found = nfcfe_has_full_stack(tag->reader) ? count_answering(tag, claimed) : (int)claimed;
	int ret;

	if (found < 0)
		return found;
	if ((unsigned int)found > claimed) {
		/* NXP AN10833: a Plus with the SAK of a 1K is a 2K. */
		ret = claimed == SECTORS_1K ? is_plus(tag) : 0;
		if (ret > 0) {
			tag->id.name = "MIFARE Plus 2K in security level 1";
			return SECTORS_2K;
		}
		ret = ret ?: has_phantom_sectors(tag, claimed, found);
		if (ret < 0)
			return ret;
		if (ret)
			found = (int)claimed;
	}
	tag->id.name = nfcfe_classic_name(found);
	return found;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The ISO 15693 products of NXP, TI and ST, and how they leave the factory. */
#include "iso15693.h"
#include "list.h"

#define UID_TOP			0xe0
#define CC_READ_MULTIPLE	0x01

static size_t memory_size(const struct label *label)
{
	return (size_t)label->blocks * label->product->block_size;
}

static int take_uid(struct label *label)
{
	struct sim_bytes *uid = &label->picc.uid;

	if (!uid->len) {
		sim_picc_default_uid(&label->picc, PICC_LONG_UID, label->product->uid, 3);
		uid->data[3] = (uid->data[3] & ~0x18) | label->product->uid[3];
	}
	return sim_picc_air_uid(&label->picc, UID_TOP, label->air_uid);
}

/*
 * A capability container gives the memory's size in units of 8 bytes. If that number does not fit
 * into one byte, the container is 8 bytes long instead of 4.
 */
static int format(struct label *label)
{
	u8 cc[8] = { 0xe1, label->ndef.read_only ? 0x43 : 0x40, 0, CC_READ_MULTIPLE };
	size_t size = memory_size(label), len = size / 8 > 0xff ? 8 : 4;

	if (len == 4)
		cc[2] = size / 8;
	else
		sim_put_be(cc + 6, 2, (size - len) / 8);
	if (label->blocks > LABEL_NARROW_BLOCKS)
		cc[0] = 0xe2;
	memcpy(label->memory, cc, len);
	return sim_ndef_put_tlv(&label->ndef, label->memory + len, size - len);
}

static int label_create(struct sim_card *card)
{
	static const u8 factory_password[LABEL_PASSWORD_LEN] = { 0x0f, 0x0f, 0x0f, 0x0f };
	struct label *label = to_label(card);

	label->product = card->type->variant;
	if (!label->blocks)
		label->blocks = label->product->blocks;
	if (!label->write_us)
		label->write_us = label->product->write_us;
	sim_bytes_default(&label->privacy_password, factory_password, sizeof(factory_password));
	sim_picc_tune(&label->picc, SIM_V, 0, SIM_V_HIGH);
	memset(label->locked, label->ndef.read_only, sizeof(label->locked));
	if (take_uid(label) || label->privacy_password.len != LABEL_PASSWORD_LEN)
		return -EINVAL;
	return sim_ndef_wanted(&label->ndef) ? format(label) : 0;
}

static const u8 *label_memory(struct sim_card *card, size_t *len)
{
	*len = memory_size(to_label(card));
	return to_label(card)->memory;
}

static int label_load(struct sim_card *card, const u8 *dump, size_t len)
{
	struct label *label = to_label(card);

	if (len != memory_size(label))
		return -EINVAL;
	memcpy(label->memory, dump, len);
	return 0;
}

#define LABEL_PARAMS(max_blocks, ...) NDEF_PARAMS(PICC_PARAMS, label, 1, \
	PICC_NUMBER("blocks", label, blocks, 0, max_blocks, "how many it has; 0: the product's"), \
	PICC_NUMBER("write-us", label, write_us, 0, PICC_MAX_US, \
		    "how long a write takes; 0: the product's time"), \
	PICC_NUMBER("afi", label, afi, 0, 255, "its application family"), \
	PICC_NUMBER("dsfid", label, dsfid, 0, 255, "its data storage format"), \
	__VA_ARGS__)

static const struct sim_param small_params[] = LABEL_PARAMS(LABEL_NARROW_BLOCKS, {});
static const struct sim_param large_params[] = LABEL_PARAMS(LABEL_MAX_BLOCKS,
	PICC_NUMBER("second-area", label, second_area, 0, LABEL_MAX_BLOCKS,
		    "the first block of an area that no read may run into"));
static const struct sim_param private_params[] = LABEL_PARAMS(LABEL_NARROW_BLOCKS,
	PICC_NUMBER("privacy", label, privacy, 0, 1, "it is hidden until it gets its password"),
	PICC_BYTES("privacy-password", label, privacy_password, LABEL_PASSWORD_LEN,
		   "that password, in the order sent"),
	PICC_NUMBER("privacy-returns", label, privacy_returns, 0, 1,
		    "the password opens it only until the field drops"));

#define LABEL_CARD(id, card_name, text, table, ...) \
	const struct sim_card_type sim_card_##id = { \
		.name = card_name, \
		.help = text, \
		.size = sizeof(struct label), \
		.variant = &(const struct label_product){ __VA_ARGS__ }, \
		.params = table, \
		.create = label_create, \
		.memory = label_memory, \
		.load = label_load, \
		.field = sim_label_field, \
		.receive = sim_label_receive, \
	}

LABEL_CARD(icode_slix, "icode-slix", "ICODE SLIX, ISO 15693, 28 blocks", small_params,
	   .uid = { UID_TOP, MAKER_NXP, 0x01, 0x10 }, .blocks = 28, .block_size = 4,
	   .ic_reference = 0x01, .write_us = 4500);
LABEL_CARD(icode_slix2, "icode-slix2", "ICODE SLIX2, ISO 15693, 80 blocks, privacy mode",
	   private_params, .uid = { UID_TOP, MAKER_NXP, 0x01, 0x08 }, .blocks = 80, .block_size = 4,
	   .ic_reference = 0x01, .write_us = 4500, .features = LABEL_PRIVACY);
LABEL_CARD(icode_slix_l, "icode-slix-l", "ICODE SLIX-L, ISO 15693, 8 blocks, privacy mode",
	   private_params, .uid = { UID_TOP, MAKER_NXP, 0x03, 0x10 }, .blocks = 8, .block_size = 4,
	   .ic_reference = 0x03, .write_us = 4500, .features = LABEL_PRIVACY);
LABEL_CARD(tagit_hfi, "tagit-hfi", "Tag-it HF-I Plus, ISO 15693, writes with the option flag",
	   small_params, .uid = { UID_TOP, MAKER_TI, 0x00 }, .blocks = 64, .block_size = 4,
	   .ic_reference = 0x8b, .write_us = 9500, .features = LABEL_WRITES_BY_OPTION);
LABEL_CARD(rf430frl, "rf430frl", "RF430FRL152H sensor, ISO 15693, 244 blocks of 8 bytes",
	   small_params, .uid = { UID_TOP, MAKER_TI, 0xa0 }, .blocks = 244, .block_size = 8,
	   .read_limit = 3, .write_us = 300, .features = LABEL_TERSE);
LABEL_CARD(m24lr64, "m24lr64", "M24LR64E-R, ISO 15693, 8 KiB behind the extension flag",
	   large_params, .uid = { UID_TOP, MAKER_ST, 0x5e }, .blocks = 2048, .block_size = 4,
	   .sector_blocks = 32, .ic_reference = 0x5e, .write_us = 5750,
	   .features = LABEL_WIDE_BY_FLAG | LABEL_FEW_LOCKS);
LABEL_CARD(st25dv64k, "st25dv64k", "ST25DV64K, ISO 15693, 8 KiB behind the extended commands",
	   large_params, .uid = { UID_TOP, MAKER_ST, 0x26 }, .blocks = 2048, .block_size = 4,
	   .ic_reference = 0x26, .write_us = 5200, .lockable = 2,
	   .features = LABEL_EXTENDED | LABEL_FEW_LOCKS);

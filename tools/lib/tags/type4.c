// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Type 4 tags: the NDEF application of an ISO 14443-4 card. */
#include <string.h>

#include "family.h"

enum {
	INS_SELECT = 0xa4,
	INS_READ_BINARY = 0xb0,
	INS_UPDATE_BINARY = 0xd6,
};

#define SW_OK			0x9000
#define SW_END_OF_FILE		0x6282
#define SW_SECURITY		0x6982
/* The low byte says how many bytes can be had. */
#define SW_WRONG_LE		0x6c00

#define HEADER_LEN		5
#define SHORT_DATA_MAX		255
/* READ BINARY and UPDATE BINARY have 15 bits for the offset. */
#define FILE_MAX		0x8000

/*
 * nfc_digital does not chain, and a command beyond the card's frame size leaves it unable to poll.
 * These limits fit nfc_digital's frames of 256 bytes and a card's frames of 32.
 */
#define UNCHAINED_READ_MAX	240
#define UNCHAINED_WRITE_MAX	24

#define CC_FILE			0xe103
#define CC_LEN			15

enum {
	CC_VERSION = 2,
	CC_READ_MAX = 3,
	CC_WRITE_MAX = 5,
	CC_FILE_TAG = 7,
	CC_FILE_ID = 9,
	CC_FILE_SIZE = 11,
};

#define TAG_NDEF_FILE		0x04
#define TAG_EXTENDED_NDEF_FILE	0x06

/* Returns the status word. With @data, at most *@len bytes may come, and it tells how many did. */
static int exchange(struct nfcfe_tag *tag, const uint8_t *apdu, size_t apdu_len, uint8_t *data,
		    size_t *len)
{
	uint8_t reply[SHORT_DATA_MAX + 3];
	int got = nfcfe_command(tag->reader, apdu, apdu_len, reply, sizeof(reply));

	if (got < 2)
		return got < 0 ? got : -EREMOTEIO;
	if (data) {
		if ((size_t)got - 2 > *len)
			return -EBADMSG;
		*len = got - 2;
		memcpy(data, reply, *len);
	}
	return (int)nfcfe_get_be(reply + got - 2, 2);
}

static int check(int status, int otherwise)
{
	return status < 0 ? status : status == SW_OK ? 0 : otherwise;
}

/* GET_VERSION tells DESFires and NTAG DNAs apart; other cards are not asked. */
static int type4_open(struct nfcfe_tag *tag)
{
	static const uint8_t get_version[] = { 0x90, 0x60, 0, 0, 0 };
	static const char *const generations[] = {
		"MIFARE DESFire", "MIFARE DESFire EV1", "MIFARE DESFire EV2", "MIFARE DESFire EV3",
	};
	uint8_t reply[SHORT_DATA_MAX + 3];
	int len;

	if (!nfcfe_card_is_like_desfire(tag->card))
		return 0;
	len = nfcfe_command(tag->reader, get_version, sizeof(get_version), reply, sizeof(reply));
	if (len != 9 || reply[7] != 0x91)
		return len < 0 && len != -EREMOTEIO ? len : 0;

	/* Vendor, type, subtype, major and minor version, size, protocol: NXP AN10833. */
	tag->id.version_len = 7;
	memcpy(tag->id.version, reply, tag->id.version_len);
	if ((reply[1] & 0xf) == 0x4)
		tag->id.name = reply[3] == 0x30 && reply[5] == 0x11 ? "NTAG 424 DNA" : "NTAG DNA";
	else if ((reply[1] & 0xf) == 0x8)
		tag->id.name = "MIFARE DESFire Light";
	else if ((reply[3] & 0xf) < ARRAY_SIZE(generations))
		tag->id.name = generations[reply[3] & 0xf];
	/* GET_VERSION has two more frames to come. Selecting the card again abandons them. */
	return nfcfe_reselect(tag->reader);
}

/* Returns the major version of the mapping whose application it found. */
static int select_application(struct nfcfe_tag *tag)
{
	uint8_t apdu[] = { 0, INS_SELECT, 0x04, 0, 7, 0xd2, 0x76, 0, 0, 0x85, 0x01, 0x01, 0 };
	int ret = check(exchange(tag, apdu, sizeof(apdu), NULL, NULL), -ENOMSG);

	if (ret != -ENOMSG)
		return ret ?: 2;
	apdu[sizeof(apdu) - 2] = 0x00;
	return check(exchange(tag, apdu, sizeof(apdu) - 1, NULL, NULL), -ENOMSG) ?: 1;
}

static int select_file(struct nfcfe_tag *tag, int mapping, uint16_t file)
{
	uint8_t apdu[] = { 0, INS_SELECT, 0, mapping == 1 ? 0x00 : 0x0c, 2, file >> 8, file };

	return check(exchange(tag, apdu, sizeof(apdu), NULL, NULL), -EBADMSG);
}

/* Le is only an upper limit (ISO 7816-4 5.1), so this returns how many bytes came. */
static int read_binary(struct nfcfe_tag *tag, size_t offset, size_t len, uint8_t *data)
{
	uint8_t apdu[HEADER_LEN] = { 0, INS_READ_BINARY, offset >> 8, offset, len };
	size_t got = len;
	int status = exchange(tag, apdu, sizeof(apdu), data, &got);

	if (status > SW_WRONG_LE && status < SW_WRONG_LE + (int)len) {
		got = status - SW_WRONG_LE;
		apdu[HEADER_LEN - 1] = got;
		status = exchange(tag, apdu, sizeof(apdu), data, &got);
	}
	if (status != SW_OK && status != SW_END_OF_FILE)
		return check(status, status == SW_SECURITY ? -EKEYREJECTED : -EBADMSG);
	return got ? (int)got : -EBADMSG;
}

static int read_file(struct nfcfe_tag *tag, size_t offset, size_t len, struct nfcfe_buf *out)
{
	for (size_t end = offset + len; offset < end;) {
		uint8_t data[SHORT_DATA_MAX];
		int got = read_binary(tag, offset, MIN(end - offset, tag->type4.read_max), data);

		if (got < 0)
			return got;
		nfcfe_buf_add(out, data, got);
		offset += got;
	}
	return nfcfe_buf_status(out);
}

static int write_file(struct nfcfe_tag *tag, size_t offset, const uint8_t *data, size_t len)
{
	struct nfcfe_buf back = {};
	int ret = 0;

	for (size_t done = 0, part; !ret && done < len; done += part) {
		uint8_t apdu[HEADER_LEN + SHORT_DATA_MAX] = { 0, INS_UPDATE_BINARY };

		part = MIN(len - done, tag->type4.write_max);
		nfcfe_put_be(apdu + 2, 2, offset + done);
		apdu[HEADER_LEN - 1] = part;
		memcpy(apdu + HEADER_LEN, data + done, part);
		ret = check(exchange(tag, apdu, HEADER_LEN + part, NULL, NULL), -EROFS);
	}
	ret = ret ?: read_file(tag, offset, len, &back);
	if (!ret && len && memcmp(back.data, data, len) != 0)
		ret = -EUCLEAN;
	nfcfe_buf_free(&back);
	return ret;
}

/* Type 4 Tag Operation 2.0, 5.1; version 3 widens the sizes to four bytes. */
static int take_container(struct nfcfe_tag *tag, struct nfcfe_buf *cc, struct nfcfe_ndef_info *info)
{
	bool chains = nfcfe_has_full_stack(tag->reader);
	struct nfcfe_type4 *type4 = &tag->type4;
	size_t read_max, write_max, size;
	int ret;

	type4->read_max = CC_LEN;
	ret = read_file(tag, 0, CC_LEN, cc);
	if (ret)
		return ret;
	if (cc->data[CC_FILE_TAG] != TAG_NDEF_FILE &&
	    cc->data[CC_FILE_TAG] != TAG_EXTENDED_NDEF_FILE)
		return -EBADMSG;
	type4->length_size = cc->data[CC_FILE_TAG] == TAG_NDEF_FILE ? 2 : 4;
	ret = read_file(tag, CC_LEN, type4->length_size - 2, cc);
	if (ret)
		return ret;

	read_max = nfcfe_get_be(cc->data + CC_READ_MAX, 2);
	write_max = nfcfe_get_be(cc->data + CC_WRITE_MAX, 2);
	size = nfcfe_get_be(cc->data + CC_FILE_SIZE, type4->length_size);
	if (!read_max || size < type4->length_size)
		return -EBADMSG;
	if (cc->data[CC_VERSION] >> 4 > 3)
		return -EOPNOTSUPP;

	type4->read_max = MIN(read_max, chains ? SHORT_DATA_MAX : UNCHAINED_READ_MAX);
	type4->write_max = MIN(write_max, chains ? SHORT_DATA_MAX : UNCHAINED_WRITE_MAX);
	type4->capacity = MIN(size, FILE_MAX) - type4->length_size;
	info->capacity = type4->capacity;
	/* The length must go in one command, or a write could be left half done. */
	info->writable = !cc->data[cc->len - 1] && write_max >= type4->length_size;
	return 0;
}

static int type4_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	int mapping = select_application(tag);
	struct nfcfe_buf cc = {};
	int ret;

	if (mapping < 0)
		return mapping;
	ret = select_file(tag, mapping, CC_FILE) ?: take_container(tag, &cc, info) ?:
	      select_file(tag, mapping, nfcfe_get_be(cc.data + CC_FILE_ID, 2));
	nfcfe_buf_free(&cc);
	return ret;
}

static int type4_ndef_read(struct nfcfe_tag *tag, struct nfcfe_buf *message)
{
	const struct nfcfe_type4 *type4 = &tag->type4;
	struct nfcfe_buf length = {};
	int ret = read_file(tag, 0, type4->length_size, &length);
	size_t len = nfcfe_get_be(length.data, length.len);

	nfcfe_buf_free(&length);
	if (!ret && len > type4->capacity)
		return type4->capacity + type4->length_size == FILE_MAX ? -EOPNOTSUPP : -EBADMSG;
	return ret ?: read_file(tag, type4->length_size, len, message);
}

static int write_length(struct nfcfe_tag *tag, size_t len)
{
	uint8_t length[4];

	tag->outcome = len ? NFCFE_OUTCOME_EMPTY_OR_NEW : NFCFE_OUTCOME_OLD_OR_EMPTY;
	nfcfe_put_be(length, tag->type4.length_size, len);
	return write_file(tag, 0, length, tag->type4.length_size);
}

static int type4_ndef_write(struct nfcfe_tag *tag, const uint8_t *message, size_t len)
{
	int ret = write_length(tag, 0);

	if (ret || !len)
		return ret;
	return write_file(tag, tag->type4.length_size, message, len) ?: write_length(tag, len);
}

/* Most cards let only their issuer write the container, and few act on what it says. */
static int type4_lock(struct nfcfe_tag *tag)
{
	static const uint8_t never = 0xff;
	size_t length_size = tag->type4.length_size;
	struct nfcfe_buf length = {};
	struct nfcfe_ndef_info info;
	int ret = type4_ndef_find(tag, &info);

	if (!ret && info.writable) {
		int mapping = select_application(tag);

		ret = mapping < 0 ? mapping : select_file(tag, mapping, CC_FILE) ?:
		      write_file(tag, CC_LEN - 3 + length_size, &never, 1);
		ret = ret == -EROFS ? -EOPNOTSUPP : ret ?: type4_ndef_find(tag, &info);
	}

	/* Write the message's length back unchanged, to see whether the card now refuses writes. */
	ret = ret ?: read_file(tag, 0, length_size, &length);
	if (!ret) {
		ret = write_file(tag, 0, length.data, length.len);
		ret = ret == -EROFS ? 0 : ret ?: NFCFE_ONLY_MARKED;
	}
	nfcfe_buf_free(&length);
	return ret;
}

const struct nfcfe_family_ops nfcfe_type4_ops = {
	.open = type4_open,
	.ndef_find = type4_ndef_find,
	.ndef_read = type4_ndef_read,
	.ndef_write = type4_ndef_write,
	.lock = type4_lock,
};

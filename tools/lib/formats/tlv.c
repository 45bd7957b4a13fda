// SPDX-License-Identifier: LGPL-2.1-or-later
#include "ndef.h"
#include "tlv.h"

enum {
	TLV_NULL,
	TLV_LOCK_CONTROL,
	TLV_MEMORY_CONTROL,
	TLV_NDEF,
	TLV_PROPRIETARY = 0xfd,
	TLV_TERMINATOR = 0xfe,
};

#define LENGTH_LONG	0xff
#define CONTROL_LEN	3

/* A place in the area, which is never in a hole. */
struct cursor {
	const struct nfcfe_tlv_area *area;
	unsigned int address;
};

int nfcfe_tlv_add_hole(struct nfcfe_tlv_area *area, unsigned int start, unsigned int len)
{
	if (area->hole_count == NFCFE_HOLES_MAX)
		return -EBADMSG;
	area->holes[area->hole_count].start = start;
	area->holes[area->hole_count++].end = start + len;
	return 0;
}

static bool in_hole(const struct nfcfe_tlv_area *area, unsigned int address)
{
	for (unsigned int i = 0; i < area->hole_count; i++)
		if (address >= area->holes[i].start && address < area->holes[i].end)
			return true;
	return false;
}

static struct cursor cursor_at(const struct nfcfe_tlv_area *area, unsigned int address)
{
	while (address < area->end && in_hole(area, address))
		address++;
	return (struct cursor){ area, address };
}

static bool at_end(const struct cursor *cursor)
{
	return cursor->address >= cursor->area->end;
}

static int skip(struct cursor *cursor, size_t count)
{
	for (; count; count--) {
		if (at_end(cursor))
			return -EBADMSG;
		*cursor = cursor_at(cursor->area, cursor->address + 1);
	}
	return 0;
}

/* The byte under the cursor. @wanted is how many will be read from here on, for reading ahead. */
static int peek(const struct cursor *cursor, size_t wanted)
{
	const struct nfcfe_tlv_area *area = cursor->area;

	if (at_end(cursor))
		return -EBADMSG;
	return area->io.get(area->io.context, cursor->address,
			    MIN(wanted, area->end - cursor->address));
}

static int take(struct cursor *cursor, size_t wanted)
{
	int byte = peek(cursor, wanted);

	return byte < 0 ? byte : skip(cursor, 1) ?: byte;
}

static int take_number(struct cursor *cursor, size_t len)
{
	int value = 0;

	for (; len; len--) {
		int byte = take(cursor, len);

		if (byte < 0)
			return byte;
		value = value << 8 | byte;
	}
	return value;
}

static int take_length(struct cursor *cursor)
{
	int len = take(cursor, 1);

	return len == LENGTH_LONG ? take_number(cursor, 2) : len;
}

/* Type 2 Tag Operation 1.1, 2.3.1 and 2.3.2: page and offset, size, bytes a page. */
static int take_control(struct nfcfe_tlv_area *area, struct cursor *cursor, int type)
{
	int value = take_number(cursor, CONTROL_LEN);
	unsigned int start, size;
	int ret;

	if (value < 0)
		return value;
	start = ((value >> 20) << (value & 0xf)) + (value >> 16 & 0xf);
	size = (value >> 8 & 0xff) ?: 256;
	ret = nfcfe_tlv_add_hole(area, start, type == TLV_LOCK_CONTROL ? howmany(size, 8) : size);
	*cursor = cursor_at(area, cursor->address);
	return ret;
}

static int pass_block(struct nfcfe_tlv_area *area, struct cursor *cursor, int type)
{
	int len = take_length(cursor);

	if (len < 0)
		return len;
	if (area->has_control_tlvs && len == CONTROL_LEN &&
	    (type == TLV_LOCK_CONTROL || type == TLV_MEMORY_CONTROL))
		return take_control(area, cursor, type);
	area->has_unknown_tlv |= type != TLV_PROPRIETARY;
	return skip(cursor, len);
}

int nfcfe_tlv_find(struct nfcfe_tlv_area *area)
{
	struct cursor cursor = cursor_at(area, area->start);

	area->address = cursor.address;
	area->has_message = false;
	area->has_unknown_tlv = false;
	while (!at_end(&cursor)) {
		unsigned int address = cursor.address;
		int type = take(&cursor, 1);
		int ret;

		if (type < 0)
			return type;
		if (type == TLV_NULL)
			continue;
		if (type == TLV_TERMINATOR || type == TLV_NDEF) {
			area->address = address;
			area->has_message = type == TLV_NDEF;
			break;
		}
		ret = pass_block(area, &cursor, type);
		if (ret)
			return ret;
		area->address = cursor.address;
	}
	return 0;
}

int nfcfe_tlv_has_other_data(const struct nfcfe_tlv_area *area)
{
	struct cursor cursor = cursor_at(area, area->address);

	if (area->has_message || area->has_unknown_tlv)
		return !area->has_message;

	/* The first byte is a terminator or blank. */
	skip(&cursor, 1);
	while (!at_end(&cursor)) {
		int byte = take(&cursor, area->end - cursor.address);

		if (byte && byte != 0xff)
			return MIN(byte, 1);
	}
	return 0;
}

static size_t room(const struct nfcfe_tlv_area *area)
{
	struct cursor cursor = cursor_at(area, area->address);
	size_t count = 0;

	while (!skip(&cursor, 1))
		count++;
	return count;
}

size_t nfcfe_tlv_capacity(const struct nfcfe_tlv_area *area)
{
	size_t bytes = room(area);

	if (bytes >= 4 + LENGTH_LONG)
		return MIN(bytes - 4, NFCFE_NDEF_MAX);
	return bytes < 2 ? 0 : MIN(bytes - 2, LENGTH_LONG - 1);
}

int nfcfe_tlv_read(const struct nfcfe_tlv_area *area, struct nfcfe_buf *message)
{
	struct cursor cursor = cursor_at(area, area->address);
	int len;

	if (!area->has_message)
		return 0;
	len = skip(&cursor, 1) ?: take_length(&cursor);
	for (; len > 0; len--) {
		int byte = take(&cursor, len);

		if (byte < 0)
			return byte;
		nfcfe_buf_byte(message, byte);
	}
	return len ?: nfcfe_buf_status(message);
}

static int put(struct cursor *cursor, const uint8_t *bytes, size_t len)
{
	const struct nfcfe_tlv_io *io = &cursor->area->io;

	for (size_t i = 0; i < len; i++) {
		int ret = peek(cursor, len - i);

		if (ret >= 0)
			ret = io->set(io->context, cursor->address, bytes[i]) ?: skip(cursor, 1);
		if (ret)
			return ret;
	}
	return 0;
}

static int put_now(struct cursor cursor, uint8_t byte, bool last)
{
	const struct nfcfe_tlv_io *io = &cursor.area->io;

	return put(&cursor, &byte, 1) ?: io->flush(io->context, last);
}

/* Everything after the first byte of the length. */
static int put_body(struct cursor cursor, const uint8_t *message, size_t len)
{
	static const uint8_t terminator = TLV_TERMINATOR;
	const struct nfcfe_tlv_io *io = &cursor.area->io;
	uint8_t length[2];

	nfcfe_put_be(length, sizeof(length), len);
	return skip(&cursor, 1) ?: put(&cursor, length, len < LENGTH_LONG ? 0 : sizeof(length)) ?:
	       put(&cursor, message, len) ?: put(&cursor, &terminator, !at_end(&cursor)) ?:
	       io->flush(io->context, false);
}

int nfcfe_tlv_write(struct nfcfe_tlv_area *area, const uint8_t *message, size_t len)
{
	struct cursor type = cursor_at(area, area->address);
	struct cursor length = type;
	int ret = 0;

	if (room(area) < 2 || len > nfcfe_tlv_capacity(area))
		return -ENOSPC;
	skip(&length, 1);

	/*
	 * The first byte of the length is set to 0 first and to its real value last, so the message
	 * is empty for as long as its body is being written.
	 */
	ret = put_now(length, 0, false) ?: put_now(type, TLV_NDEF, false);
	if (ret)
		return ret;
	area->has_message = true;
	return put_body(length, message, len) ?: put_now(length, MIN(len, LENGTH_LONG), true);
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * From the FIFO's bytes and the error flags to a frame's outcome.
 *
 * The reply's CRC is checked here, because the chip has one flag for both parity and
 * CRC, and with its check on it drops a 4-bit NAK (datasheet 1.6.1, 8.12.2). FeliCa is
 * the exception: its length byte ends a reply, so the chip must expect the CRC after
 * it, and then checks and removes it.
 */

#include <linux/bitfield.h>
#include <linux/crc-itu-t.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include <nfcfe/compat.h>
#include <nfcfe/driver.h>

#include "calc.h"
#include "regs.h"

#define JSM_CRC_LEN		2
#define JSM_CRC_BITS		16

static int jsm66302_decode_collision(const struct jsm66302_reply *reply,
				     struct nfcfe_frame *frame, unsigned int bits)
{
	unsigned int align = FIELD_GET(JSM_RX_BIT_CTRL_ALIGN, reply->bit_ctrl);
	unsigned int position = FIELD_GET(JSM_RX_COLL_POSITION, reply->coll);

	nfcfe_frame_deliver(frame, reply->data, bits);

	/* Datasheet 1.6.4 gives the position a meaning only for Type A and ISO 15693. */
	if (!(reply->coll & JSM_RX_COLL_VALID) ||
	    (frame->tech != NFCFE_TECH_A && frame->tech != NFCFE_TECH_V))
		return -ENOTUNIQ;

	/*
	 * The byte that collided may be missing from the FIFO (NXP community
	 * thread 470482). None of its bits is then known to be good, so the
	 * collision is reported no later than the end of the bits that did arrive.
	 */
	if (!frame->rx_bits && align && frame->rx_size) {
		frame->rx[0] = 0;
		frame->rx_bits = align;
	}
	frame->collision = min(position, frame->rx_bits);
	return -ENOTUNIQ;
}

/* Add a good FeliCa reply to the frame. Without RX_CRC the caller gets the CRC too. */
static int jsm66302_append_felica(struct nfcfe_frame *frame, const u8 *data, unsigned int len)
{
	unsigned int crc_len = frame->flags & NFCFE_FRAME_RX_CRC ? 0 : JSM_CRC_LEN;
	unsigned int used = frame->rx_bits / 8;

	if (len + crc_len > frame->rx_size - used)
		return -EMSGSIZE;

	memcpy(frame->rx + used, data, len);
	if (crc_len)
		put_unaligned_be16(crc_itu_t(0, data, len), frame->rx + used + len);
	frame->rx_bits += 8 * (len + crc_len);
	return 0;
}

/*
 * With RxMultiple each reply is followed by a copy of the Error register. A reply that broke
 * off is shorter than its length byte claims, and then nothing tells where the next begins.
 */
static int jsm66302_decode_multiple(const struct jsm66302_reply *reply, struct nfcfe_frame *frame)
{
	bool damaged = reply->error & JSM_ERROR_FIFO_OVERFLOW;
	unsigned int at = 0;
	int ret = 0;

	frame->rx_bits = 0;
	while (at < reply->len && !ret) {
		unsigned int len = reply->data[at];
		u8 error;

		if (!len || len >= reply->len - at)
			break;
		error = reply->data[at + len] & ~JSM_ERROR_MIN_FRAME;
		if (error & ~JSM_ERROR_INTEGRITY)
			break;

		if (error)
			damaged = true;
		else
			ret = jsm66302_append_felica(frame, reply->data + at, len);
		at += len + 1;
	}

	if (!frame->rx_bits)
		return ret ?: -EILSEQ;
	if (damaged || ret || at < reply->len)
		frame->collision = 0;
	return 0;
}

static int jsm66302_judge(const struct jsm66302_reply *reply, const struct nfcfe_frame *frame,
			  unsigned int bits)
{
	int ret;

	if (reply->error & JSM_ERROR_FIFO_OVERFLOW)
		return reply->len > frame->rx_size + JSM_CRC_LEN ? -EMSGSIZE : -EOVERFLOW;
	if (reply->error & JSM_ERROR_PROTOCOL || !bits)
		return -EPROTO;
	if (frame->tech == NFCFE_TECH_F)
		return reply->error & JSM_ERROR_INTEGRITY ? -EILSEQ : 0;
	if (frame->flags & NFCFE_FRAME_RX_CRC) {
		ret = nfcfe_frame_check_crc(frame, reply->data, bits);
		if (ret)
			return ret;
	}
	return reply->error & JSM_ERROR_INTEGRITY ? -EBADMSG : 0;
}

unsigned int jsm66302_reply_bits(unsigned int len, u8 bit_ctrl)
{
	unsigned int last = FIELD_GET(JSM_RX_BIT_CTRL_LAST_BITS, bit_ctrl);

	return len && last ? 8 * (len - 1) + last : 8 * len;
}

int jsm66302_reply_decode(const struct jsm66302_reply *reply, struct nfcfe_frame *frame)
{
	unsigned int bits = jsm66302_reply_bits(reply->len, reply->bit_ctrl);
	int ret;

	if (frame->flags & NFCFE_FRAME_MULTIPLE)
		return jsm66302_decode_multiple(reply, frame);

	if (reply->error & JSM_ERROR_COLLISION)
		return jsm66302_decode_collision(reply, frame, bits);

	ret = jsm66302_judge(reply, frame, bits);
	if (ret) {
		nfcfe_frame_deliver(frame, reply->data, bits);
		return ret;
	}
	if (frame->tech == NFCFE_TECH_F) {
		frame->rx_bits = 0;
		if (!jsm66302_append_felica(frame, reply->data, reply->len))
			return 0;
		nfcfe_frame_deliver(frame, reply->data, bits);
		return -EMSGSIZE;
	}
	if (frame->flags & NFCFE_FRAME_RX_CRC)
		bits -= JSM_CRC_BITS;
	return nfcfe_frame_deliver(frame, reply->data, bits);
}

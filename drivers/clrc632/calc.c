// SPDX-License-Identifier: GPL-2.0-only
/* The timer's setting, the format of keys, and a reply's outcome. */

#include <linux/bitfield.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include <nfcfe/driver.h>

#include "calc.h"

#define RC632_ACK_BITS	4

/*
 * The timer must never fire early. One tick is added, because the prescaler may
 * run free, which would cut the first tick short.
 */
struct clrc632_timeout clrc632_calc_timeout(u32 us)
{
	u32 ticks = DIV_ROUND_UP_ULL((u64)min_t(u32, us, INT_MAX / 16) * RC632_CARRIER_KHZ,
				     USEC_PER_MSEC);
	struct clrc632_timeout timeout = {};

	while (ticks >= U8_MAX && timeout.prescaler < RC632_PRESCALER_MAX) {
		ticks = DIV_ROUND_UP(ticks, 2);
		timeout.prescaler++;
	}
	timeout.reload = min_t(u32, ticks + 1, U8_MAX);
	return timeout;
}

/*
 * Each nibble of the key, the high one first, becomes a byte with the nibble in
 * its low half and the nibble's complement in its high half; datasheet 6.4.1.
 */
void clrc632_calc_key(u8 *coded, const u8 *key)
{
	unsigned int i;

	for (i = 0; i < RC632_CODED_KEY_LEN; i++) {
		u8 nibble = i % 2 ? key[i / 2] & 0x0f : key[i / 2] >> 4;

		coded[i] = (nibble ^ 0x0f) << 4 | nibble;
	}
}

/*
 * The number of bits in an incomplete last byte, or 0. After a framing error
 * the chip's count is undefined; datasheet 18.4.2.4.
 */
static unsigned int clrc632_last_bits(const struct clrc632_status *status)
{
	if (status->error & RC632_ERROR_FRAMING)
		return 0;
	return FIELD_GET(RC632_SECONDARY_LAST_BITS, status->secondary);
}

bool clrc632_calc_is_noise(const struct nfcfe_frame *frame, const struct clrc632_status *status,
			   unsigned int len)
{
	/* A byte in which the framing broke down may have been a single bit. */
	unsigned int last = status->error & RC632_ERROR_FRAMING ? 1 : clrc632_last_bits(status);
	unsigned int bits = len && last ? 8 * (len - 1) + last : 8 * len;

	return nfcfe_frame_is_noise(frame, bits, status->error & RC632_ERROR_COLLISION);
}

int clrc632_calc_reply_start(const struct nfcfe_frame *frame, const struct clrc632_status *status,
			     const u8 *data, unsigned int len)
{
	unsigned int start;

	if (clrc632_last_bits(status))
		return -EILSEQ;

	for (start = 0; start <= RC632_NOISE_MAX && start < len; start++)
		if (!nfcfe_frame_check_crc(frame, data + start, 8 * (len - start)))
			return start;
	return -EILSEQ;
}

static unsigned int clrc632_reply_bits(const struct nfcfe_frame *frame,
				       const struct clrc632_status *status, const u8 *data,
				       unsigned int len)
{
	unsigned int last = clrc632_last_bits(status);

	if (len && last)
		return 8 * (len - 1) + last;

	/* Above 106 kbit/s an ACK arrives as its nibble twice, says Philips' library. */
	if (frame->flags & NFCFE_FRAME_ACK && frame->rx_rate != NFCFE_RATE_106 && len == 1 &&
	    data[0] >> 4 == (data[0] & 0x0f))
		return RC632_ACK_BITS;
	return 8 * len;
}

int clrc632_calc_reply(struct nfcfe_frame *frame, const struct clrc632_status *status,
		       const u8 *data, unsigned int len)
{
	unsigned int bits = clrc632_reply_bits(frame, status, data, len);
	int too_long = nfcfe_frame_deliver(frame, data, bits);

	if (status->error & RC632_ERROR_OVERFLOW)
		return too_long ?: -EOVERFLOW;

	if (status->error & RC632_ERROR_COLLISION) {
		/* CollPos counts from 1, with RxAlign; 0 is the start bit (datasheet 5.2.2.4). */
		if (status->coll_pos && frame->tech != NFCFE_TECH_B)
			frame->collision = min(status->coll_pos - 1U, frame->rx_bits);
		return -ENOTUNIQ;
	}

	if (status->error & RC632_ERROR_FRAMING || !bits)
		return -EPROTO;
	if (frame->flags & NFCFE_FRAME_RX_CRC && bits % 8)
		return -EPROTO;
	/* The chip removes a good CRC, but leaves a bad one in the FIFO; datasheet 18.4.2.2. */
	if (frame->flags & NFCFE_FRAME_RX_CRC && status->error & RC632_ERROR_CRC)
		return len > frame->rx_size + sizeof(u16) ? -EMSGSIZE : -EILSEQ;
	if (status->error & RC632_ERROR_PARITY && bits >= 8)
		return -EBADMSG;
	return too_long;
}

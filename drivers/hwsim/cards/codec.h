/* SPDX-License-Identifier: GPL-2.0-only */
/* Frames of whole bytes, in the bit order and with the parity and CRC of their coding. */
#ifndef _SIM_CODEC_H
#define _SIM_CODEC_H

#include "crc.h"

#define SIM_CRC_LEN	2

/*
 * Returns the number of bytes, or 0 for a broken byte or bad parity. @bytes must have room for
 * SIM_FRAME_BYTES.
 */
size_t sim_decode(const struct sim_frame *frame, u8 *bytes);
/*
 * Like sim_decode(), but strips the CRC and returns 0 if it is bad. For Types A, B,
 * F and ISO 15693.
 */
size_t sim_decode_checked(const struct sim_frame *frame, u8 *bytes);
/* Append to an initialised frame. */
void sim_encode(struct sim_frame *frame, const u8 *bytes, size_t len);
void sim_encode_checked(struct sim_frame *frame, const u8 *bytes, size_t len);

/* Invert one bit in the middle of a finished frame. */
static inline void sim_spoil(struct sim_frame *frame)
{
	sim_frame_set_bit(frame, frame->bits / 2, !sim_frame_bit(frame, frame->bits / 2));
}

static inline u32 sim_get_be(const u8 *bytes, size_t len)
{
	u32 value = 0;

	while (len--)
		value = value << 8 | *bytes++;
	return value;
}

static inline u32 sim_get_le(const u8 *bytes, size_t len)
{
	u32 value = 0;

	while (len--)
		value = value << 8 | bytes[len];
	return value;
}

static inline void sim_put_be(u8 *bytes, size_t len, u32 value)
{
	for (; len--; value >>= 8)
		bytes[len] = value;
}

static inline void sim_put_le(u8 *bytes, size_t len, u32 value)
{
	for (; len--; value >>= 8)
		*bytes++ = value;
}

#endif /* _SIM_CODEC_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The checksums of the air, for cards and chip models alike. */
#ifndef _SIM_CRC_H
#define _SIM_CRC_H

#include "../model/frame.h"

/* The polynomial 1021 with each byte's low or high bit first. Nothing is inverted. */
u16 sim_crc16_lsb(u16 preset, const u8 *data, size_t len);
u16 sim_crc16_msb(u16 preset, const u8 *data, size_t len);
/* The polynomial 1D, not inverted: low bit first for I-CODE1, and high bit first for EPC. */
u8 sim_crc8_lsb(u8 preset, const u8 *data, size_t len);
u8 sim_crc8_msb(u8 preset, const u8 *data, size_t len);
/*
 * Any CRC of up to 16 bits over a frame's first @bits, in the order sent. The
 * result's high bit is the first to send. @polynomial lacks its top term.
 */
u16 sim_crc_of_bits(const struct sim_frame *frame, u32 bits, unsigned int width, u16 polynomial,
		    u16 preset);

/* ISO 14443-3 annex B. The low byte is sent first. */
static inline u16 sim_crc_a(const u8 *data, size_t len)
{
	return sim_crc16_lsb(0x6363, data, len);
}

/* The CRC of Type B, ISO 15693 and Topaz. The low byte is sent first. */
static inline u16 sim_crc_b(const u8 *data, size_t len)
{
	return ~sim_crc16_lsb(0xffff, data, len);
}

/* JIS X 6319-4, from LEN on. The high byte is sent first. */
static inline u16 sim_crc_f(const u8 *data, size_t len)
{
	return sim_crc16_msb(0, data, len);
}

/* The parity bit that follows @byte in a Type A frame. */
static inline bool sim_odd_parity(u8 byte)
{
	return (0x9669 >> ((byte ^ byte >> 4) & 0x0f)) & 1;
}

#endif /* _SIM_CRC_H */

// SPDX-License-Identifier: GPL-2.0-only
/* What the decoder and the framer make of a frame: datasheet 6.3.2. */
#include "trf.h"

#define CRC_BITS	16
#define ACK_BITS	4

/*
 * A position has the bytes in its high bits and the bits in its low nibble, like ISO 14443-3's NVB.
 * The datasheet says it is a plain count, but TI's firmware for these chips shows otherwise.
 */
static u32 position_of(u32 bit)
{
	return (bit / 8) << 4 | bit % 8;
}

static void fail(struct trf_reception *in, u8 error, u32 bit)
{
	if (!in->errors && !in->position)
		in->position = position_of(bit);
	in->errors |= error;
}

static bool detects_collisions(const struct trf *trf, const struct sim_frame *frame)
{
	if (frame->coding == SIM_A)
		return frame->bit_cycles == SIM_106;

	return frame->coding == SIM_V && !trf->set.collision_as_framing &&
	       (frame->bit_cycles == SIM_V_HIGH || frame->bit_cycles == SIM_V_LOW);
}

/* If @frame completes the reader's anticollision frame, @bit counts from the start of that one. */
static void collide(struct trf *trf, const struct sim_frame *frame, u32 bit)
{
	struct trf_reception *in = &trf->rx.in;

	if (!detects_collisions(trf, frame)) {
		fail(in, STATUS_FRAMING, bit);
	} else if (in->collision_step > in->steps) {
		in->collision_step = in->steps;
		in->position = position_of(bit);
	}
}

static bool parity_holds(const struct trf *trf, const struct sim_frame *frame, u32 at, u8 byte)
{
	bool even = (trf_reg(trf, R_RATE_OPTIONS) & RATE_RX_LAST_EVEN) && at + 1 == frame->bits;

	return sim_frame_bit(frame, at) == (sim_odd_parity(byte) ^ even);
}

/*
 * Fills rx.in.data in the order on air, without parity. Returns the number of bits, including those
 * of a split first byte that the reader itself sent.
 */
static u32 gather(struct trf *trf, const struct sim_frame *frame)
{
	struct trf_reception *in = &trf->rx.in;
	u32 skipped = trf->tx.split % 8;
	u32 sent = trf->tx.split - skipped;
	u32 at = 0, bit = skipped;

	in->first_bits = sim_trf_bits_per_byte(frame->coding) - skipped;
	while (at < frame->bits) {
		u8 byte = trf->set.split_fill ? (1 << bit % 8) - 1 : 0;

		do {
			if (sim_frame_collided(frame, at))
				collide(trf, frame, sent + bit);
			byte |= sim_frame_bit(frame, at++) << bit++ % 8;
		} while (bit % 8 && at < frame->bits);

		/* ISO 14443-3: the parity of a split byte is ignored. */
		if (frame->coding == SIM_A && bit % 8 == 0) {
			if (at == frame->bits)
				fail(in, STATUS_FRAMING, bit);
			else if ((in->steps || !skipped) && !parity_holds(trf, frame, at, byte))
				fail(in, STATUS_PARITY, bit);
			at++;
		}
		in->data[in->steps++] = byte;
	}
	return bit;
}

static bool crc_holds(const struct trf_reception *in, enum sim_coding coding, u32 bits)
{
	u16 crc = sim_trf_crc_preset(coding);
	u32 bit;

	for (bit = 0; bit < bits; bit += 8)
		crc = sim_trf_crc_add(crc, in->data[bit / 8], min_t(u32, bits - bit, 8));

	crc = sim_trf_crc_final(coding, crc);
	for (bit = bits; bit < bits + CRC_BITS; bit++, crc >>= 1)
		if ((in->data[bit / 8] >> bit % 8 & 1) != (crc & 1))
			return false;

	/* FeliCa has no end symbol: the framer looks for the CRC where LEN puts it. */
	return coding != SIM_F || sim_trf_air_order(coding, in->data[0]) * 8u == bits;
}

/* Returns the bits that are left for the FIFO. */
static u32 strip_crc(struct trf_reception *in, enum sim_coding coding, u32 bits)
{
	u32 payload = bits > CRC_BITS ? bits - CRC_BITS : 0;

	/* A collision that shows as a framing error gives the status 0x44, without a CRC error. */
	if (!(in->errors & STATUS_FRAMING) && (bits < CRC_BITS || !crc_holds(in, coding, payload)))
		fail(in, STATUS_CRC, payload);
	in->lag = CRC_BITS / 8;
	return payload;
}

/*
 * In 4-bit receive mode each byte yields only its first four bits, in the high nibble. That wrecks
 * any longer frame.
 */
static void keep_nibbles(struct trf_reception *in, u32 bits, bool with_crc)
{
	u32 i;

	in->len = in->steps;
	for (i = 0; i < in->len; i++)
		in->data[i] <<= ACK_BITS;
	if (with_crc || bits != ACK_BITS)
		fail(in, STATUS_CRC, bits);
}

static void keep_bytes(struct trf_reception *in, enum sim_coding coding, u32 bits, bool with_crc)
{
	u32 i;

	/* Only Tag-it has replies that are not whole bytes. */
	if (bits % 8 && coding != SIM_TAGIT)
		fail(in, STATUS_FRAMING, bits);
	if (with_crc)
		bits = strip_crc(in, coding, bits);

	in->len = DIV_ROUND_UP(bits, 8);
	for (i = 0; i < in->len; i++)
		in->data[i] = sim_trf_air_order(coding, in->data[i]);
}

void sim_trf_deframe(struct trf *trf, const struct sim_frame *frame)
{
	bool with_crc = !(trf_reg(trf, R_ISO) & ISO_NO_RX_CRC);
	struct trf_reception *in = &trf->rx.in;
	u32 bits;

	memset(in, 0, sizeof(*in));
	in->collision_step = SIM_FRAME_BYTES;
	if (frame->coding == SIM_GARBLED || frame->bit_cycles != sim_trf_protocol(trf)->rx_cycles) {
		fail(in, STATUS_FRAMING, 0);
		return;
	}

	bits = gather(trf, frame);
	if (frame->eof == SIM_NO_SYMBOL && frame->coding != SIM_F)
		fail(in, STATUS_FRAMING, bits);

	if (frame->coding == SIM_A && sim_trf_special(trf, SPECIAL_4_BIT_RX))
		keep_nibbles(in, bits, with_crc);
	else if (frame->coding == SIM_A && bits < 8)
		in->unnoticed = true;
	else
		keep_bytes(in, frame->coding, bits, with_crc);
	in->broken_bits = in->unnoticed ? 0 : bits % 8;
}

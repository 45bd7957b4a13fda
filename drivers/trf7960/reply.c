// SPDX-License-Identifier: GPL-2.0-only
/* Turning the chip's bytes and status into a frame's outcome. */

#include <linux/bitfield.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include <nfcfe/compat.h>
#include <nfcfe/driver.h>

#include "reply.h"

#define TRF_SHORT_FRAME_BITS	7
#define TRF_ATQA_LEN		2
/* The bytes SEL and NVB alone, and followed by a whole cascade level of the UID. */
#define TRF_SEL_LEN		2
#define TRF_SELECT_LEN		7

/*
 * The shortest frame is a byte and a CRC. A burst of noise has fewer bits than
 * that, but can put as many bytes in the FIFO.
 */
#define TRF_BURST_LEN		3U

/* The chip knows the frames of Type A anticollision by their first byte. */
bool trf7960_is_selection(const struct nfcfe_frame *frame)
{
	return frame->tech == NFCFE_TECH_A && frame->tx_bits >= 8 * TRF_SEL_LEN &&
	       (frame->tx[0] == 0x93 || frame->tx[0] == 0x95 || frame->tx[0] == 0x97);
}

static bool trf7960_is_anticollision(const struct nfcfe_frame *frame)
{
	return trf7960_is_selection(frame) && frame->tx_bits < 8 * TRF_SELECT_LEN &&
	       !(frame->flags & NFCFE_FRAME_TX_CRC);
}

/* The length in bytes of the reply to @frame where the framing fixes it, or else 0. */
unsigned int trf7960_known_len(const struct nfcfe_frame *frame)
{
	if (frame->flags & NFCFE_FRAME_ACK)
		return 1;
	if (frame->tech == NFCFE_TECH_A && frame->tx_bits == TRF_SHORT_FRAME_BITS)
		return TRF_ATQA_LEN;

	return trf7960_is_anticollision(frame) ? TRF_SELECT_LEN - frame->tx_bits / 8 : 0;
}

/*
 * Datasheet 6.3.2 gives a collision's position as a count of bits. It really
 * has the format of an NVB: bytes from SEL on in the high nibble, and bits in
 * the low one. What it means outside anticollision is not known.
 */
static int trf7960_collision(const struct nfcfe_frame *frame, const struct trf7960_reply *reply)
{
	unsigned int bytes = reply->collision >> 4, bits = reply->collision & 0x0f;
	unsigned int at = 8 * bytes + bits;

	if (!trf7960_is_anticollision(frame) || reply->doubtful || bits > 7 ||
	    at < frame->tx_bits || bytes >= TRF_SELECT_LEN)
		return NFCFE_NO_COLLISION;

	return at - round_down(frame->tx_bits, 8);
}

static bool trf7960_crc_holds(enum nfcfe_tech tech, const struct trf7960_reply *reply)
{
	unsigned int len = reply->len - TRF_CRC_LEN;

	return reply->len > TRF_CRC_LEN && reply->len <= TRF_FRAME_MAX &&
	       get_unaligned_le16(reply->bytes + len) == trf7960_crc(tech, reply->bytes, len);
}

/* The bits in the reply's last byte if that is not whole, or else 0. */
static unsigned int trf7960_broken_bits(const struct trf7960_reply *reply)
{
	return reply->length_low & TRF_LENGTH_BROKEN ?
	       FIELD_GET(TRF_LENGTH_BITS, reply->length_low) : 0;
}

/*
 * A burst of noise and a reply that follows it share the FIFO and the status, and may be
 * only one bit apart. So an error that comes after few bytes is set aside until it is
 * known what follows. The limit is twice TRF_BURST_LEN, since the bytes may be of two
 * bursts, or of one and the start of the reply. @counted: all the bytes that have come.
 */
void trf7960_note_burst(struct trf7960_reply *reply, unsigned int counted)
{
	if (!reply->errors || reply->errors & TRF_IRQ_COLLISION ||
	    counted > reply->burst_end + 2 * TRF_BURST_LEN)
		return;

	reply->bursts++;
	reply->burst_errors |= reply->errors;
	reply->burst_end = counted;
	reply->errors = 0;
}

/* Whether all that has come is noise, by the rule of struct nfcfe_frame. */
bool trf7960_is_noise(const struct nfcfe_frame *frame, const struct trf7960_reply *reply)
{
	unsigned int rest = reply->len - min(reply->len, reply->burst_end);
	unsigned int bits = trf7960_broken_bits(reply);

	if (reply->errors || reply->overflow)
		return false;
	if (!frame->emd)
		return reply->bursts && reply->len <= 1 && bits &&
		       nfcfe_frame_is_noise(frame, bits, false);

	/* Most bursts break off within a byte, which the chip reports as wrong framing. */
	return rest < TRF_BURST_LEN &&
	       (reply->burst_errors & TRF_IRQ_FRAMING ||
		reply->len < TRF_BURST_LEN * (reply->bursts + !!rest));
}

/* How many bytes of noise lie before a reply that is whole, or a negative number. */
static int trf7960_noise_len(const struct nfcfe_frame *frame, bool host_crc,
			     const struct trf7960_reply *reply)
{
	unsigned int least = max(reply->burst_end, TRF_BURST_LEN + 1) - TRF_BURST_LEN;
	struct trf7960_reply rest;
	unsigned int skip;

	if (frame->flags & NFCFE_FRAME_ACK)
		return reply->len == 2 ? 1 : -1;
	if (reply->errors || reply->len <= reply->burst_end || reply->len > TRF_FRAME_MAX)
		return -1;
	/* With its own CRC the chip holds two bytes back, so a glitch leaves none behind. */
	if (!host_crc)
		return frame->flags & NFCFE_FRAME_RX_CRC && reply->burst_end <= 1 ? 0 : -1;

	for (skip = reply->burst_end; skip >= least; skip--) {
		rest.bytes = reply->bytes + skip;
		rest.len = reply->len - skip;
		if (trf7960_crc_holds(frame->tech, &rest))
			return skip;
	}

	return -1;
}

/*
 * Drop the bursts of noise before a whole reply. If no whole reply follows
 * them, their errors count as the reply's own.
 */
void trf7960_skip_noise(struct nfcfe_frame *frame, bool host_crc, struct trf7960_reply *reply)
{
	int skip = reply->bursts ? trf7960_noise_len(frame, host_crc, reply) : -1;

	if (skip < 0) {
		reply->errors |= reply->burst_errors;
		return;
	}

	reply->bytes += skip;
	reply->len -= skip;
	frame->noisy = true;
}

static void trf7960_deliver(struct nfcfe_frame *frame, const struct trf7960_reply *reply,
			    unsigned int len)
{
	unsigned int last_bits = trf7960_broken_bits(reply);
	unsigned int bits = 8 * min(len, TRF_FRAME_MAX);

	if (frame->flags & NFCFE_FRAME_ACK && len == 1) {
		u8 code = reply->bytes[0] >> 4;

		nfcfe_frame_deliver(frame, &code, 4);
		return;
	}

	if (bits && last_bits)
		bits -= 8 - last_bits;
	nfcfe_frame_deliver(frame, reply->bytes, bits);
}

/* Fill in the frame's results, and return its outcome. */
int trf7960_judge(struct nfcfe_frame *frame, bool host_crc, const struct trf7960_reply *reply)
{
	bool proven = host_crc && trf7960_crc_holds(frame->tech, reply);
	bool wants_crc = frame->flags & NFCFE_FRAME_RX_CRC;
	unsigned int len = reply->len;

	if (host_crc && wants_crc && len > TRF_CRC_LEN)
		len -= TRF_CRC_LEN;
	trf7960_deliver(frame, reply, len);

	if (reply->errors & TRF_IRQ_COLLISION) {
		frame->collision = trf7960_collision(frame, reply);
		return -ENOTUNIQ;
	}
	if (reply->overflow)
		return -EOVERFLOW;
	/* Above 106 kbit/s a card inverts its last parity bit, which the chip may take amiss. */
	if (reply->errors & TRF_IRQ_PARITY && !(proven && frame->rx_rate != NFCFE_RATE_106))
		return -EBADMSG;
	if (reply->errors & TRF_IRQ_FRAMING || !len)
		return -EPROTO;
	if (reply->doubtful && !proven && reply->len != trf7960_known_len(frame))
		return -EOVERFLOW;
	if (len > frame->rx_size || reply->len > TRF_FRAME_MAX)
		return -EMSGSIZE;
	if (wants_crc && (host_crc ? !proven : reply->errors & TRF_IRQ_CRC))
		return -EILSEQ;

	/* Longer replies do not survive the chip's 4-bit mode. */
	return frame->flags & NFCFE_FRAME_ACK && len > 1 ? -EPROTO : 0;
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* Turning the chip's bytes and status into a frame's outcome. Nothing here reaches the chip. */
#ifndef _TRF7960_REPLY_H
#define _TRF7960_REPLY_H

#include "modes.h"

/**
 * struct trf7960_reply - a reply as it came from the chip
 * @bytes: room for TRF_FRAME_MAX
 * @len: how many bytes came, which may be more than @bytes holds
 * @errors: every bit of TRF_IRQ_ERRORS that showed, but for @burst_errors
 * @bursts: how often an error came after so few bytes that they may have been noise
 * @burst_errors: the errors of those bursts
 * @burst_end: how many bytes had come when the last of them was noticed
 * @collision: TRF_COLLISION, as it was at the first collision
 * @length_low: TRF_LENGTH_LOW, which tells of a broken last byte
 * @overflow: the FIFO lost bytes
 * @doubtful: the FIFO was not reset between frame and reply, or only late. A
 *	stale byte may have come first, or the first may be missing.
 */
struct trf7960_reply {
	const u8 *bytes;
	unsigned int len;
	u8 errors;
	unsigned int bursts;
	u8 burst_errors;
	unsigned int burst_end;
	u8 collision;
	u8 length_low;
	bool overflow;
	bool doubtful;
};

bool trf7960_is_selection(const struct nfcfe_frame *frame);
unsigned int trf7960_known_len(const struct nfcfe_frame *frame);
void trf7960_note_burst(struct trf7960_reply *reply, unsigned int counted);
bool trf7960_is_noise(const struct nfcfe_frame *frame, const struct trf7960_reply *reply);
void trf7960_skip_noise(struct nfcfe_frame *frame, bool host_crc, struct trf7960_reply *reply);
int trf7960_judge(struct nfcfe_frame *frame, bool host_crc, const struct trf7960_reply *reply);

#endif /* _TRF7960_REPLY_H */

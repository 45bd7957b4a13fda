/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A frame and its reply on their way through a FIFO that may be smaller than
 * either. The chip raises an alert when the FIFO passes its water level; the
 * driver then reads the level and calls these, which queue the accesses.
 */
#ifndef _NFCFE_STREAM_H
#define _NFCFE_STREAM_H

#include <nfcfe/frame.h>
#include <nfcfe/registers.h>

/**
 * struct nfcfe_stream - how far a frame and its reply have come
 * @regs: the chip
 * @fifo_size: its FIFO
 * @tx: what has yet to go into the FIFO
 * @tx_left: its length
 * @rx: room for the reply
 * @rx_size: how much
 * @rx_len: the bytes of it that are filled once the queue is committed
 * @refill: the bytes of the last refill, until the next level is known
 * @doubt: the FIFO's level after a refill that may have come too late, or 0
 */
struct nfcfe_stream {
	struct nfcfe_registers *regs;
	unsigned int fifo_size;
	const u8 *tx;
	unsigned int tx_left;
	u8 *rx;
	unsigned int rx_size;
	unsigned int rx_len;
	unsigned int refill;
	unsigned int doubt;
};

/* Put the start of the frame into the empty FIFO, before the command. */
void nfcfe_stream_load(struct nfcfe_stream *stream);

/* While the frame goes out: top up a FIFO that holds @level bytes. */
void nfcfe_stream_refill(struct nfcfe_stream *stream, unsigned int level);

/*
 * Call this with each status that is read while the frame goes out. @going says
 * that the transmitter was sending data, and @ended that the frame is over.
 * Returns whether it has ended and is, or may be, cut short.
 */
bool nfcfe_stream_underrun(struct nfcfe_stream *stream, unsigned int level, bool going,
			   bool ended);

/* Take @level bytes of the reply. -EMSGSIZE if they do not all fit. */
int nfcfe_stream_drain(struct nfcfe_stream *stream, unsigned int level);

/*
 * Append the CRC of Type A, Type B, ISO 15693 or I-CODE1 to @len bytes, and
 * return the new length. A chip would put a good CRC on a frame that an
 * underrun has cut, and the card would obey it, so a long frame gets its CRC here.
 */
unsigned int nfcfe_stream_append_crc(enum nfcfe_tech tech, u8 *data, unsigned int len);

#endif /* _NFCFE_STREAM_H */

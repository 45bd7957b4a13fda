/* SPDX-License-Identifier: GPL-2.0-only */
/* FeliCa's commands, which the link also needs in order to judge raw frames. */
#ifndef _NFCFE_PROTO_FELICA_H
#define _NFCFE_PROTO_FELICA_H

#include "proto.h"

#define POLLING			0x00
#define REQUEST_SERVICE		0x02
#define REQUEST_RESPONSE	0x04
#define READ_BLOCKS		0x06
#define WRITE_BLOCKS		0x08
#define SEARCH_SERVICE		0x0a
#define REQUEST_SYSTEM		0x0c
/* The first of the two steps into a secured mode, with DES and with AES. */
#define AUTHENTICATE		0x10
#define AUTHENTICATE_V2		0x40

static inline bool nfcfe_f_is_read(u8 command)
{
	return command == REQUEST_SERVICE || command == REQUEST_RESPONSE ||
	       command == READ_BLOCKS || command == SEARCH_SERVICE || command == REQUEST_SYSTEM;
}

/* Is this a FeliCa command that only reads? @frame may be of any technology and length. */
static inline bool nfcfe_f_only_reads(const struct nfcfe_frame *frame)
{
	return frame->tech == NFCFE_TECH_F && frame->tx_bits >= 16 && nfcfe_f_is_read(frame->tx[1]);
}

#endif /* _NFCFE_PROTO_FELICA_H */

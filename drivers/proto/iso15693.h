/* SPDX-License-Identifier: GPL-2.0-only */
/* The frames of ISO 15693-3, which its inventory and its commands share. */
#ifndef _NFCFE_PROTO_ISO15693_H
#define _NFCFE_PROTO_ISO15693_H

#include "proto.h"

#define FLAG_DUAL		BIT(0)
#define FLAG_HIGH		BIT(1)
#define FLAG_INVENTORY		BIT(2)
#define FLAG_EXTENSION		BIT(3)
#define FLAG_OPTION		BIT(6)
/* With FLAG_INVENTORY. */
#define FLAG_AFI		BIT(4)
#define FLAG_ONE_SLOT		BIT(5)
/* Without FLAG_INVENTORY. */
#define FLAG_ADDRESS		BIT(5)
/* In a reply. */
#define FLAG_ERROR		BIT(0)

#define MAKER_ST		0x02
#define MAKER_NXP		0x04

#define NXP_GET_RANDOM		0xb2

#define UID_LEN			8

/* Clause 9.1: a slot is empty after t1 and an SOF, and t2 follows a reply. */
#define EMPTY_HIGH_US		NFCFE_CYCLES_US(4384 + 2048)
#define EMPTY_LOW_US		NFCFE_CYCLES_US(4384 + 8192)
#define GUARD_US		NFCFE_CYCLES_US(4192)
/* The longest that a write takes. */
#define COMMAND_US		20500

/* The rate of the reply that a request with these flags asks for. */
static inline enum nfcfe_rate nfcfe_v_rate(u8 flags)
{
	if (flags & FLAG_HIGH)
		return flags & FLAG_DUAL ? NFCFE_RATE_V_HIGH_DUAL : NFCFE_RATE_V_HIGH;

	return flags & FLAG_DUAL ? NFCFE_RATE_V_LOW_DUAL : NFCFE_RATE_V_LOW;
}

/* The flags that ask for @rate, or -EOPNOTSUPP. */
static inline int nfcfe_v_rate_flags(enum nfcfe_rate rate)
{
	u8 flags;

	for (flags = 0; flags <= (FLAG_HIGH | FLAG_DUAL); flags++)
		if (nfcfe_v_rate(flags) == rate)
			return flags;

	return -EOPNOTSUPP;
}

static inline bool nfcfe_v_can_hear(const struct nfcfe_link *link, enum nfcfe_rate rate)
{
	return link->caps->tech[NFCFE_TECH_V].rx_rates & BIT(rate);
}

static inline struct nfcfe_frame nfcfe_v_frame(struct nfcfe_link *link,
					       const struct nfcfe_card *card, const u8 *tx,
					       size_t len)
{
	struct nfcfe_frame frame;

	frame = nfcfe_link_frame(link, card, tx, len,
				 tx[0] & FLAG_HIGH ? EMPTY_HIGH_US : EMPTY_LOW_US);
	frame.guard_us = GUARD_US;
	return frame;
}

/* Turn @frame into the lone EOF that opens the next slot, or fetches a write's answer. */
static inline void nfcfe_v_make_eof(struct nfcfe_frame *frame)
{
	frame->tx_bits = 0;
	frame->flags &= ~NFCFE_FRAME_TX_CRC;
}

/* Numbers go on air lowest byte first, in as many bytes as the command gives them. */
static inline u64 nfcfe_v_get(const u8 *bytes, unsigned int len)
{
	u64 value = 0;

	while (len--)
		value = value << 8 | bytes[len];

	return value;
}

static inline void nfcfe_v_put(u8 *bytes, unsigned int len, u64 value)
{
	for (; len--; value >>= 8)
		*bytes++ = value;
}

/* iso15693_scan.c */

int nfcfe_v_scan(struct nfcfe_scan *scan);

#endif /* _NFCFE_PROTO_ISO15693_H */

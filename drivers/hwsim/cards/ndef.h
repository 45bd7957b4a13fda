/* SPDX-License-Identifier: GPL-2.0-only */
/* How a card that can hold NDEF comes from the shop. */
#ifndef _SIM_NDEF_H
#define _SIM_NDEF_H

#include "picc.h"

struct sim_ndef {
	u32 formatted;
	u32 read_only;
	struct sim_bytes message;
};

/* Adds the NDEF settings to a @layer such as PICC_PARAMS. @type needs a member called ndef. */
#define NDEF_PARAMS(layer, type, initial, ...) layer( \
	PICC_NUMBER("formatted", type, ndef.formatted, initial, 1, "it comes formatted for NDEF"), \
	PICC_NUMBER("read-only", type, ndef.read_only, 0, 1, "it comes with its message locked"), \
	PICC_BYTES("ndef", type, ndef.message, SIM_BYTES_MAX, "the message that it comes with"), \
	__VA_ARGS__)

static inline bool sim_ndef_wanted(const struct sim_ndef *ndef)
{
	return ndef->formatted || ndef->message.len;
}

/* Write the message's TLV and a terminator, or fail with -EINVAL for lack of @room. */
static inline int sim_ndef_put_tlv(const struct sim_ndef *ndef, u8 *area, size_t room)
{
	size_t len = ndef->message.len;

	if (len + 3 > room)
		return -EINVAL;
	area[0] = 0x03;
	area[1] = len;
	memcpy(area + 2, ndef->message.data, len);
	area[2 + len] = 0xfe;
	return 0;
}

#endif /* _SIM_NDEF_H */

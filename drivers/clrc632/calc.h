/* SPDX-License-Identifier: GPL-2.0-only */
/* Calculations that need no chip. */
#ifndef _CLRC632_CALC_H
#define _CLRC632_CALC_H

#include <nfcfe/frame.h>

#include "regs.h"

struct clrc632_timeout {
	u8 prescaler;
	u8 reload;
};

/*
 * The status registers, in the order in which they are read. The flags come first, so
 * that the other fields are final whenever a flag shows that the command has ended.
 * The FIFO's level is read on both sides of the modem's state, which is in @primary.
 */
struct clrc632_status {
	u8 irq;
	u8 level;
	u8 primary;
	u8 level_again;
	u8 secondary;
	u8 control;
	u8 error;
	u8 coll_pos;
	u8 timer;
};

struct clrc632_timeout clrc632_calc_timeout(u32 us);
void clrc632_calc_key(u8 *coded, const u8 *key);

/* The most bytes of noise that may lie ahead of a reply in the FIFO. */
#define RC632_NOISE_MAX		6

/* Whether the reception that left @len bytes in the FIFO is noise. */
bool clrc632_calc_is_noise(const struct nfcfe_frame *frame, const struct clrc632_status *status,
			   unsigned int len);

/*
 * Skip any noise ahead of a reply: give the offset from which the rest of @data
 * has a good CRC, or -EILSEQ if there is none.
 */
int clrc632_calc_reply_start(const struct nfcfe_frame *frame, const struct clrc632_status *status,
			     const u8 *data, unsigned int len);

/* Fill in the frame's results from @len bytes out of the FIFO, and give its outcome. */
int clrc632_calc_reply(struct nfcfe_frame *frame, const struct clrc632_status *status,
		       const u8 *data, unsigned int len);

#endif /* _CLRC632_CALC_H */

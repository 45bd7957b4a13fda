/* SPDX-License-Identifier: GPL-2.0-only */
/* Calculations that need no chip. */
#ifndef _JSM66302_CALC_H
#define _JSM66302_CALC_H

#include <nfcfe/frame.h>

/* Timer 1 counts the timeout. If it cannot reach that far alone, timer 0 is its clock. */
struct jsm66302_timeout {
	bool cascaded;
	u16 reload;
};

struct jsm66302_clkout {
	unsigned long rate;
	u8 pll_ctrl;
	u8 divider;
};

/**
 * struct jsm66302_reply - a reception as the chip left it
 * @data: what came out of the FIFO
 * @len: its length
 * @error: the Error register
 * @bit_ctrl: the RxBitCtrl register
 * @coll: the RxColl register
 */
struct jsm66302_reply {
	const u8 *data;
	unsigned int len;
	u8 error;
	u8 bit_ctrl;
	u8 coll;
};

#define JSM_LPCD_WINDOW_LEN	3

struct jsm66302_timeout jsm66302_calc_timeout(u32 us);
struct jsm66302_clkout jsm66302_calc_clkout(unsigned long rate);
void jsm66302_calc_lpcd_window(u8 *regs, u8 i, u8 q, u8 threshold);

/* The number of bits received, given @len bytes from the FIFO and @bit_ctrl from RxBitCtrl. */
unsigned int jsm66302_reply_bits(unsigned int len, u8 bit_ctrl);

/* Fill in the frame's results, and give its outcome. */
int jsm66302_reply_decode(const struct jsm66302_reply *reply, struct nfcfe_frame *frame);

#endif /* _JSM66302_CALC_H */

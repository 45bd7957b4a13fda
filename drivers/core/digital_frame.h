/* SPDX-License-Identifier: GPL-2.0-only */
/* A command of nfc_digital as frames, and what that layer leaves to its drivers. */
#ifndef _NFCFE_CORE_DIGITAL_FRAME_H
#define _NFCFE_CORE_DIGITAL_FRAME_H

#include "radio.h"

struct nfcfe_digital_mode {
	u8 rf_tech;	/* NFC_DIGITAL_RF_TECH_* */
	u8 framing;	/* NFC_DIGITAL_FRAMING_* */
};

struct nfcfe_digital_command {
	struct nfcfe_digital_mode mode;
	struct sk_buff *skb;
	u16 timeout_ms;
	nfc_digital_cmd_complete_t cb;
	void *arg;
};

struct nfcfe_framer {
	struct nfcfe_radio *radio;
	struct nfcfe_worker *worker;

	/* What the replies of the card that is being activated have told so far. */
	unsigned int uid_len;
	u32 guard_us;
};

/* Runs in the worker, and gives the reply or an ERR_PTR(). */
struct sk_buff *nfcfe_digital_transceive(struct nfcfe_framer *framer,
					 const struct nfcfe_digital_command *command);

#endif /* _NFCFE_CORE_DIGITAL_FRAME_H */

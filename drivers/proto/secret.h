/* SPDX-License-Identifier: GPL-2.0-only */
/* Which bytes on air are keys or passwords, and must stay out of traces. */
#ifndef _NFCFE_PROTO_SECRET_H
#define _NFCFE_PROTO_SECRET_H

#include <nfcfe/frame.h>

/**
 * struct nfcfe_secrets - what the frames so far say of the next ones
 * @reply: the reply to the last frame is secret
 * @block_follows: the first part of a write has gone, and its data is secret
 * @written_page: the secret page that the last command wrote, or 0
 * @in_apdu: a secret APDU has not been answered in full yet
 * @chained: the next I-block continues an APDU
 *
 * All zeros is the state of a field that has just come on.
 */
struct nfcfe_secrets {
	bool reply;
	bool block_follows;
	u8 written_page;
	bool in_apdu;
	bool chained;
};

/*
 * Call these for every frame and reply, in order. nfcfe_secret_tx_shown() gives how many leading
 * bytes may be shown, and nfcfe_secret_reply() whether the reply must be withheld.
 */
unsigned int nfcfe_secret_tx_shown(struct nfcfe_secrets *secrets, const struct nfcfe_frame *frame);
bool nfcfe_secret_reply(struct nfcfe_secrets *secrets, const struct nfcfe_frame *frame, int status);

#endif /* _NFCFE_PROTO_SECRET_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The memory of labels that have no standard protocol number, and so no socket.
 *
 * Each request resets the field, finds its label and leaves it inactive. The
 * rules of card.h hold, and Documentation/applications/labels.md has the errors.
 */
#ifndef _NFCFE_PROTO_LABEL_H
#define _NFCFE_PROTO_LABEL_H

#include "card.h"

enum nfcfe_label_action {
	NFCFE_LABEL_READ,
	NFCFE_LABEL_WRITE,
	NFCFE_LABEL_LOCK,
};

/**
 * struct nfcfe_label_request - something to do to one label
 * @action: read, write or lock
 * @tech: the label's technology
 * @filter: its UID, or none for the only label there, and the rate of its replies
 * @has_bank: @bank is given
 * @bank: of ISO 18000-3 mode 3
 * @block: the first block
 * @count: blocks to read; 0 for all that follow
 * @data: what to write, or NFCFE_RAW_MAX bytes of room for what is read
 * @len: the bytes to write; out: those read
 */
struct nfcfe_label_request {
	enum nfcfe_label_action action;
	enum nfcfe_tech tech;
	struct nfcfe_filter filter;
	bool has_bank;
	u8 bank;
	u32 block;
	unsigned int count;
	u8 *data;
	unsigned int len;
};

/* Check @request without sending anything. Gives 0, -EOPNOTSUPP, -EINVAL or -ERANGE. */
int nfcfe_label_check(const struct nfcfe_caps *caps, const struct nfcfe_label_request *request);

int nfcfe_label_run(struct nfcfe_link *link, struct nfcfe_label_request *request);

#endif /* _NFCFE_PROTO_LABEL_H */

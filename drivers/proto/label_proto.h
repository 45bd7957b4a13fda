/* SPDX-License-Identifier: GPL-2.0-only */
/* What the label protocols share among themselves. */
#ifndef _NFCFE_PROTO_LABEL_PROTO_H
#define _NFCFE_PROTO_LABEL_PROTO_H

#include "bitstream.h"
#include "label.h"
#include "proto.h"

#define NFCFE_LABEL_BLOCK_MAX	32

/* All that an ICODE UID label tells: user data, their CRC, the UID and its CRC. */
#define NFCFE_EPC_IMAGE_MAX	21

/**
 * struct nfcfe_label - the label of one request
 * @link: the field
 * @request: what is to be done
 * @uid: the label's, as a list gives it
 * @uid_len: its length
 * @rx_rate: of its replies
 * @block_size: 1 to NFCFE_LABEL_BLOCK_MAX
 * @tagit: how many blocks a Tag-it label has
 * @mode3: the handle by which commands address a mode 3 label
 * @epc: an EPC label's memory as last read and as it should become, and whether
 *	the label has been written since that read
 */
struct nfcfe_label {
	struct nfcfe_link *link;
	const struct nfcfe_label_request *request;
	u8 uid[NFCFE_UID_MAX];
	unsigned int uid_len;
	enum nfcfe_rate rx_rate;
	unsigned int block_size;
	union {
		struct {
			unsigned int blocks;
		} tagit;
		struct {
			u16 handle;
		} mode3;
		struct {
			u8 image[NFCFE_EPC_IMAGE_MAX];
			u8 goal[NFCFE_EPC_IMAGE_MAX];
			bool written;
		} epc;
	};
};

/**
 * struct nfcfe_label_ops - the memory of one technology's labels
 * @rates: a bit for each rate at which they can answer
 * @has_banks: they have more than one memory
 * @is_uid: can a UID have that length?
 * @open: find the label by its UID in a fresh field, and set its block size
 * @read: one block, with retries; -ERANGE if there is no such block
 * @may_write: optional: -EROFS if a block that was just read cannot become @data
 * @write: send one write, once. 0 does not say that it took effect.
 * @is_locked: optional, with @lock: 1, 0 or an error
 * @lock: as @write
 */
struct nfcfe_label_ops {
	u32 rates;
	bool has_banks;
	bool (*is_uid)(unsigned int len);
	int (*open)(struct nfcfe_label *label);
	int (*read)(struct nfcfe_label *label, u32 block, u8 *data);
	int (*may_write)(struct nfcfe_label *label, u32 block, const u8 *data);
	int (*write)(struct nfcfe_label *label, u32 block, const u8 *data);
	int (*is_locked)(struct nfcfe_label *label, u32 block);
	int (*lock)(struct nfcfe_label *label, u32 block);
};

/* label_frame.c */

int nfcfe_label_rate(const struct nfcfe_caps *caps, enum nfcfe_tech tech,
		     const struct nfcfe_label_ops *ops, const struct nfcfe_filter *filter);
struct nfcfe_frame nfcfe_label_frame(struct nfcfe_link *link, enum nfcfe_tech tech,
				     enum nfcfe_rate rx_rate, const struct nfcfe_bits *bits,
				     u32 flags, u32 timeout_us);

/* inventory.c */

/**
 * struct nfcfe_rounds - an inventory in which each label draws a slot
 * @run: one round of 2^@order slots, never of two. Returns 0, NFCFE_FOUND or an error.
 * @scan: gets the labels; NULL if one alone is looked for
 * @crowded: the round's slots that were neither silent nor understood
 * @progress: the round has identified a label. @run need not set it if @scan got a new one.
 */
struct nfcfe_rounds {
	int (*run)(struct nfcfe_rounds *rounds, unsigned int order);
	struct nfcfe_scan *scan;
	unsigned int crowded;
	bool progress;
};

int nfcfe_inventory_offer(struct nfcfe_scan *scan, enum nfcfe_tech tech, enum nfcfe_rate rx_rate,
			  const u8 *uid, unsigned int len);
int nfcfe_inventory_rounds(struct nfcfe_rounds *rounds);
int nfcfe_inventory_passes(struct nfcfe_scan *scan, int (*pass)(struct nfcfe_scan *scan));

#endif /* _NFCFE_PROTO_LABEL_PROTO_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The field, as the card protocols see it. Whoever owns the chip implements it. */
#ifndef _NFCFE_PROTO_LINK_H
#define _NFCFE_PROTO_LINK_H

#include <nfcfe/frame.h>

/* The longest UID of ISO 14443. */
#define NFCFE_A_UID_MAX		10

/* The longest ISO 14443-4 block that is sent or asked for, CRC included. */
#define NFCFE_BLOCK_MAX		256

/* An ISO 15693 inventory settles four of a UID's 64 bits in each round. */
#define NFCFE_V_DEPTH		16

struct nfcfe_link;

/**
 * struct nfcfe_v_place - how far a walk through the UIDs of ISO 15693 labels has come
 * @mask: the low bits of the UIDs that are to answer in the next round
 * @depth: how many of those bits count, in fours
 * @collided: for each depth, the slots that are still to be split
 */
struct nfcfe_v_place {
	u64 mask;
	unsigned int depth;
	u16 collided[NFCFE_V_DEPTH];
};

/**
 * struct nfcfe_link_ops - what the card protocols ask of a reader
 * @transceive: as the chip's, with the errors of &struct nfcfe_frame. The
 *	frame's results have been cleared.
 * @authenticate: as the chip's; only called with NFCFE_FEATURE_CRYPTO1
 * @reset_field: switch the field off until every card has lost its state
 *	(5.1 ms) and on again
 * @sleep: for at least @us, and as little longer as can be; -ECANCELED on abort
 * @aborted: should the running request end?
 * @now_us: a monotonic clock
 */
struct nfcfe_link_ops {
	int (*transceive)(struct nfcfe_link *link, struct nfcfe_frame *frame);
	int (*authenticate)(struct nfcfe_link *link, const struct nfcfe_crypto1_auth *auth);
	int (*reset_field)(struct nfcfe_link *link);
	int (*sleep)(struct nfcfe_link *link, u32 us);
	bool (*aborted)(struct nfcfe_link *link);
	u64 (*now_us)(struct nfcfe_link *link);
};

/**
 * struct nfcfe_link - one reader's field
 * @ops: set by the link's owner, who also zeroes the fields after @caps at the start
 * @caps: set by the owner
 * @field: counts the times that the field came on
 * @frames: counts the frames sent, and also the times that the field came on
 * @used: a frame has been sent since the field came on
 * @last_tech: the technology of the last frame
 * @quiet_since_us: when the last frame ended, or else when the field came on
 * @late_until_us: until then the host counts as too slow for long frames
 * @slow: the last card that failed at a high rate, and the rate to keep it to
 * @a_failures: counts the Type A cards that answered but could not be selected
 * @v_place: where the next poll goes on with a walk that the last one broke off
 * @tx: room for a frame
 * @rx: room for a reply
 */
struct nfcfe_link {
	const struct nfcfe_link_ops *ops;
	const struct nfcfe_caps *caps;

	u32 field;
	u32 frames;
	bool used;
	enum nfcfe_tech last_tech;
	u64 quiet_since_us;
	u64 late_until_us;
	struct {
		u8 uid[NFCFE_A_UID_MAX];
		u8 uid_len;
		enum nfcfe_rate max_rate;
		u64 until_us;
	} slow;
	u32 a_failures;
	struct nfcfe_v_place v_place;
	u8 tx[NFCFE_BLOCK_MAX];
	u8 rx[NFCFE_BLOCK_MAX];
};

/* The link's owner calls this whenever it has switched the field on, except in @reset_field. */
void nfcfe_link_field_on(struct nfcfe_link *link);

/* Make every card forget its state. */
int nfcfe_link_reset_field(struct nfcfe_link *link);

/*
 * Send a frame, once the guard time has passed that its technology needs after
 * the field came on or after a frame of another technology. Raw frames go this
 * way too, so that the protocols know that their card may have been disturbed.
 */
int nfcfe_link_transceive(struct nfcfe_link *link, struct nfcfe_frame *frame);

#endif /* _NFCFE_PROTO_LINK_H */

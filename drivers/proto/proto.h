/* SPDX-License-Identifier: GPL-2.0-only */
/* What the card protocols share among themselves. */
#ifndef _NFCFE_PROTO_H
#define _NFCFE_PROTO_H

#include <linux/kernel.h>
#include <linux/string.h>

#include "card.h"

#define NFCFE_CRC_LEN		2

/* The standards count in cycles of the 13.56 MHz carrier. Up to 2^27 of them. */
#define NFCFE_CYCLES_US(cycles)	DIV_ROUND_UP((u32)(cycles) * 25, 339)

/* Is the card or the radio link to blame? Then another try or another card may do better. */
static inline bool nfcfe_card_fault(int err)
{
	return nfcfe_frame_damaged(err) || err == -ETIMEDOUT || err == -ENOMEDIUM ||
	       err == -EREMOTEIO;
}

/* An error that ends the request, such as a chip's failure or an abort. */
static inline bool nfcfe_fatal(int err)
{
	return err < 0 && !nfcfe_card_fault(err);
}

/* For a step whose only failures that matter are the fatal ones. */
static inline int nfcfe_only_fatal(int err)
{
	return nfcfe_fatal(err) ? err : 0;
}

static inline bool nfcfe_host_late(int err)
{
	return err == -EOVERFLOW || err == -ECOMM;
}

static inline bool nfcfe_byte_in(u8 byte, const u8 *set, size_t len)
{
	return memchr(set, byte, len);
}

/* link.c */

/* The failures of one frame so far. */
struct nfcfe_retries {
	u8 silent;
	u8 damaged;
	u8 late;
};

bool nfcfe_link_retry(struct nfcfe_link *link, struct nfcfe_retries *retries, int err);
unsigned int nfcfe_link_reply_limit(struct nfcfe_link *link);
struct nfcfe_frame nfcfe_link_frame(struct nfcfe_link *link, const struct nfcfe_card *card,
				    const u8 *tx, size_t len, u32 timeout_us);
void nfcfe_link_reply_to(struct nfcfe_link *link, struct nfcfe_frame *frame, u8 *rx, size_t size);
int nfcfe_link_command(struct nfcfe_link *link, struct nfcfe_frame *frame);
int nfcfe_link_read(struct nfcfe_link *link, struct nfcfe_frame *frame);
int nfcfe_link_pass_on(struct nfcfe_link *link, struct nfcfe_frame *frame,
		       struct nfcfe_message *msg);

/* scan.c */

/* What a scan returns when it has stopped at the card that was looked for. */
#define NFCFE_FOUND		1

/*
 * How many cards every scan can remember, so as to recognise them when they answer again. The
 * scan of a list remembers all of its cards.
 */
#define NFCFE_SCAN_MEMORY	32

/**
 * struct nfcfe_scan - a walk over the cards of one technology
 * @link: the field
 * @filter: what is looked for
 * @card: the "card at hand", which the scan is identifying or has just identified
 * @list: where every card goes, or NULL to stop at the first that is wanted
 * @brief: the scan is part of a poll, and may leave slow work to the poll's next round
 * @count: how many cards have been listed or passed over
 * @seen: a digest of the UID of each counted card, as far as there is room
 * @memory: how many @seen has room for
 */
struct nfcfe_scan {
	struct nfcfe_link *link;
	const struct nfcfe_filter *filter;
	struct nfcfe_card *card;
	struct nfcfe_card_list *list;
	bool brief;
	unsigned int count;
	u64 *seen;
	unsigned int memory;
};

/* A scan together with all that it points to. It is too large for the stack. */
struct nfcfe_own_scan {
	struct nfcfe_scan scan;
	struct nfcfe_filter filter;
	struct nfcfe_card card;
	u64 seen[NFCFE_LIST_MAX];
};

struct nfcfe_own_scan *nfcfe_scan_alloc(struct nfcfe_link *link);
u64 nfcfe_uid_digest(const struct nfcfe_card *card);
void nfcfe_scan_begin_card(struct nfcfe_scan *scan, enum nfcfe_tech tech, enum nfcfe_rate tx_rate,
			   enum nfcfe_rate rx_rate);
bool nfcfe_scan_has_seen(const struct nfcfe_scan *scan);
void nfcfe_scan_pass_over(struct nfcfe_scan *scan);
int nfcfe_scan_offer(struct nfcfe_scan *scan);
int nfcfe_scan_give_up(struct nfcfe_scan *scan);
int nfcfe_scan_single(struct nfcfe_scan *scan,
		      int (*identify)(struct nfcfe_link *link, struct nfcfe_card *card));

/* The protocols of each technology and family */

struct nfcfe_label_ops;

/* A presence check returns this to have the card looked for by its UID, where that is harmless. */
#define NFCFE_SEARCH		1

/**
 * struct nfcfe_tech_ops - the protocols of one technology, or of one family
 * @protocols: the NFC_PROTO_*_MASK that @scan can come upon; 0 for a family, and
 *	for cards that can only be listed, which needs nothing but @scan
 * @fallback: optional: the NFC_PROTO_* that is left to a card which cannot be opened
 * @reply_max: the longest reply to a message, and any room that goes with it
 * @scan: identify each card in turn and give it to nfcfe_scan_offer(), until
 *	that returns other than 0. Returns that, 0 when no card is left, or
 *	-EOPNOTSUPP if the filter asks for a rate that the chip lacks. Cards
 *	that turn up in the scan of their technology have none of their own.
 * @open: optional: start a session with the card that @scan has just found.
 *	-EREMOTEIO if it refuses, and is still as @scan left it.
 * @close: optional: end the session, if there is one, and put the card to sleep
 * @exchange: run a message that is not empty
 * @probe_after: what a message that has succeeded means for presence checks.
 *	Without it, no check is made once the card has had a message.
 * @present: 0 if an active card answers, or NFCFE_SEARCH. Without it, the card
 *	is closed, found and opened again.
 * @label: optional: the memory of cards that can only be listed
 */
struct nfcfe_tech_ops {
	u32 protocols;
	u32 fallback;
	size_t reply_max;
	int (*scan)(struct nfcfe_scan *scan);
	int (*open)(struct nfcfe_link *link, struct nfcfe_card *card);
	int (*close)(struct nfcfe_link *link, struct nfcfe_card *card);
	int (*exchange)(struct nfcfe_link *link, struct nfcfe_card *card,
			struct nfcfe_message *msg);
	enum nfcfe_probe (*probe_after)(const struct nfcfe_card *card,
					const struct nfcfe_message *msg);
	int (*present)(struct nfcfe_link *link, struct nfcfe_card *card);
	const struct nfcfe_label_ops *label;
};

/* The @probe_after for cards whose presence check is safe after any command. */
static inline enum nfcfe_probe nfcfe_probe_always(const struct nfcfe_card *card,
						  const struct nfcfe_message *msg)
{
	return NFCFE_PROBE_SAFE;
}

extern const struct nfcfe_tech_ops nfcfe_type_a_ops;
extern const struct nfcfe_tech_ops nfcfe_type_b_ops;
extern const struct nfcfe_tech_ops nfcfe_felica_ops;
extern const struct nfcfe_tech_ops nfcfe_iso15693_ops;
extern const struct nfcfe_tech_ops nfcfe_topaz_ops;
extern const struct nfcfe_tech_ops nfcfe_tagit_ops;
extern const struct nfcfe_tech_ops nfcfe_epc_ops;
extern const struct nfcfe_tech_ops nfcfe_mode3_ops;
extern const struct nfcfe_tech_ops nfcfe_plain_b_ops;
extern const struct nfcfe_tech_ops nfcfe_st25tb_ops;
extern const struct nfcfe_tech_ops nfcfe_b_prime_ops;
extern const struct nfcfe_tech_ops nfcfe_picopass_ops;

/* kinds.c */

const struct nfcfe_tech_ops *nfcfe_ops_of(enum nfcfe_tech tech, enum nfcfe_card_family family);
const struct nfcfe_label_ops *nfcfe_card_label_ops(enum nfcfe_tech tech);
bool nfcfe_can_scan(const struct nfcfe_caps *caps, enum nfcfe_tech tech);
u32 nfcfe_scans_of(enum nfcfe_tech tech, u32 families);

/* card.c */

int nfcfe_card_open(struct nfcfe_link *link, struct nfcfe_card *card);

/* iso_dep.c */

void nfcfe_iso_dep_init(struct nfcfe_card *card, u8 fsci, u8 fwi);
u8 nfcfe_iso_dep_fsdi(struct nfcfe_link *link);
int nfcfe_iso_dep_startup_guard(struct nfcfe_link *link, u8 sfgi);
bool nfcfe_iso_dep_best_rates(struct nfcfe_link *link, const struct nfcfe_card *card, u8 offer,
			      enum nfcfe_rate *tx_rate, enum nfcfe_rate *rx_rate);
int nfcfe_iso_dep_prove_rates(struct nfcfe_link *link, struct nfcfe_card *card);
int nfcfe_iso_dep_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			   struct nfcfe_message *msg);
int nfcfe_iso_dep_present(struct nfcfe_link *link, struct nfcfe_card *card);
int nfcfe_iso_dep_deselect(struct nfcfe_link *link, struct nfcfe_card *card);

/* topaz.c */

int nfcfe_topaz_identify(struct nfcfe_scan *scan);

#endif /* _NFCFE_PROTO_H */

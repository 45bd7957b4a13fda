/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The vendor commands of linux/nfcfe.h, one call each. They wait for a command
 * that runs long, and give -EOPNOTSUPP on a reader that lacks it.
 */
#ifndef _NFCFE_LIB_VENDOR_H
#define _NFCFE_LIB_VENDOR_H

#include "reader.h"

struct nfcfe_reader_info {
	uint32_t api_version;
	char chip[32];
	uint8_t serial[32];
	size_t serial_len;
	uint32_t features;
	uint32_t max_frame;
	uint32_t key_slots;
	/* The kernel takes families, a password and a frame for a poll. Older ones do not. */
	bool has_families;
	uint32_t owner;		/* the process that has the reader, if it is another; or 0 */
	/* A bit for each enum nfcfe_rate; none if it lacks the technology. */
	uint32_t tx_rates[__NFCFE_TECH_COUNT];
	uint32_t rx_rates[__NFCFE_TECH_COUNT];
};

int nfcfe_get_reader(struct nfcfe_reader *reader, struct nfcfe_reader_info *info);
int nfcfe_get_card(struct nfcfe_reader *reader, struct nfcfe_card *card);
/* nfcfe_start_poll() calls this itself if the poll needs it. */
int nfcfe_set_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll);
int nfcfe_field(struct nfcfe_reader *reader, enum nfcfe_field field);
/* 1 or 0. nfcfe_present() also works on other readers. */
int nfcfe_presence(struct nfcfe_reader *reader);
int nfcfe_watch(struct nfcfe_reader *reader);
int nfcfe_store_key(struct nfcfe_reader *reader, uint32_t slot, const uint8_t key[NFCFE_KEY_LEN]);

struct nfcfe_card_list {
	struct nfcfe_card *cards;	/* the caller frees it */
	size_t count;
	bool truncated;
};

/*
 * @techs has a bit for each enum nfcfe_tech, or is 0 for the reader's default. Of
 * @filter, which may be NULL, the AFI, system code, receive rate, families and password count.
 */
int nfcfe_list_cards(struct nfcfe_reader *reader, uint32_t techs, const struct nfcfe_poll *filter,
		     struct nfcfe_card_list *list);

struct nfcfe_raw {
	enum nfcfe_tech tech;
	bool has_tx_rate;
	enum nfcfe_rate tx_rate;
	bool has_rx_rate;
	enum nfcfe_rate rx_rate;
	enum nfcfe_sof sof;
	uint32_t flags;		/* NFCFE_FRAME_* */
	const uint8_t *data;
	size_t len;		/* 0 for a lone EOF */
	uint32_t bits;		/* 0 for all of them */
	uint32_t timeout_us;	/* 0 only sends */
};

struct nfcfe_raw_reply {
	int status;		/* 0, or the frame's negative errno */
	uint8_t data[NFCFE_RAW_MAX];
	size_t len;
	uint32_t bits;
	int collision;		/* the first bit that collided, or -1 */
	bool has_rssi;
	uint8_t rssi[2];
};

/* Succeeds if the frame could be tried; reply->status tells how it went. */
int nfcfe_raw(struct nfcfe_reader *reader, const struct nfcfe_raw *frame,
	      struct nfcfe_raw_reply *reply);

struct nfcfe_raw_slots {
	uint32_t count;
	const uint8_t *quit;	/* @count bytes, or NULL */
	/* Called for each slot that was not silent. An error ends the calls. */
	int (*reply)(void *context, uint32_t slot, const struct nfcfe_raw_reply *reply);
	void *context;
};

int nfcfe_raw_slots(struct nfcfe_reader *reader, const struct nfcfe_raw *frame,
		    const struct nfcfe_raw_slots *slots);

/* A place in a label's memory. */
struct nfcfe_label {
	enum nfcfe_tech tech;
	uint8_t uid[NFCFE_UID_MAX];
	size_t uid_len;		/* 0 for whichever label is there */
	bool has_bank;
	uint8_t bank;
	uint32_t block;
	bool has_rx_rate;
	enum nfcfe_rate rx_rate;
};

/* Appends @count blocks to @data; with 0, as many as the driver reads by default. */
int nfcfe_label_read(struct nfcfe_reader *reader, const struct nfcfe_label *label, uint32_t count,
		     struct nfcfe_buf *data);
int nfcfe_label_write(struct nfcfe_reader *reader, const struct nfcfe_label *label,
		      const uint8_t *data, size_t len);
int nfcfe_label_lock(struct nfcfe_reader *reader, const struct nfcfe_label *label);

#endif /* _NFCFE_LIB_VENDOR_H */

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A kernel NFC reader, through the standard netlink and AF_NFC interface. All
 * of this works on any driver; vendor.h has what only nfcfe readers can do.
 * One thread at a time may use a reader.
 */
#ifndef _NFCFE_LIB_READER_H
#define _NFCFE_LIB_READER_H

#include "lib/card.h"

#define NFCFE_TAG_PROTOCOLS (NFC_PROTO_JEWEL_MASK | NFC_PROTO_MIFARE_MASK | \
			     NFC_PROTO_FELICA_MASK | NFC_PROTO_ISO14443_MASK | \
			     NFC_PROTO_ISO14443_B_MASK | NFC_PROTO_ISO15693_MASK)

#define NFCFE_ALL_FAMILIES ((BIT(__NFCFE_FAMILY_COUNT) - 1) & ~BIT(NFCFE_FAMILY_NONE))

/* An extended APDU with 65,535 bytes of data; the longest reply is shorter. */
#define NFCFE_EXCHANGE_MAX 65544

struct nfcfe_device {
	uint32_t index;
	char name[16];		/* nfc0 */
	char driver[32];	/* empty if sysfs does not tell */
	char bus_id[64];	/* spi0.0 */
	uint32_t protocols;	/* NFC_PROTO_*_MASK */
	bool powered;
	bool is_reader;		/* and not a dual-interface tag */
};

/* Returns how many there are, in order. The caller frees *@devices. */
int nfcfe_list_devices(struct nfcfe_device **devices);

struct nfcfe_reader;

/* @name is "nfc0", "0", or NULL for the only reader (-ENOTUNIQ if there are several). */
int nfcfe_open(const char *name, struct nfcfe_reader **reader);
/* Powers the reader down if it was this handle that powered it up. Takes NULL. */
void nfcfe_close(struct nfcfe_reader *reader);
const struct nfcfe_device *nfcfe_device(const struct nfcfe_reader *reader);

/* While @fd is readable, every wait ends with -EINTR. A signalfd suits. */
void nfcfe_set_cancel_fd(struct nfcfe_reader *reader, int fd);

/* How long calls go on trying while another program has the reader. It is 100 ms at first. */
void nfcfe_set_patience(struct nfcfe_reader *reader, int ms);

/* Appends nfcfe_strerror(), but for -EBUSY names the program that has the reader @device. */
void nfcfe_explain(struct nfcfe_buf *out, const char *device, int error);

/* Polling, and the vendor commands that need it, power up by themselves. */
int nfcfe_power_up(struct nfcfe_reader *reader);
int nfcfe_power_down(struct nfcfe_reader *reader);

/**
 * struct nfcfe_poll - what to look for; all zeros, or NULL, is any tag
 * @protocols: NFC_PROTO_*_MASK, or 0 for NFCFE_TAG_PROTOCOLS
 * @uid: as on air: take that card alone. Any reader honours it, but only an
 *	nfcfe reader finds the card among others.
 * @as_found: for nfcfe_poll(): if the last poll of any program found such a card, and it is
 *	still there, connect to it without resetting the field
 * @families: a bit for each enum nfcfe_card_family to look for too, if the reader can
 * @password: with @has_password, it ends the privacy mode of an ICODE label, if the reader can
 * @frame: sent after each Type A request that nobody answers, to wake a locked phone
 *
 * @frame and the fields after it need NFCFE_CMD_SET_POLL. A reader without it gives -EOPNOTSUPP.
 */
struct nfcfe_poll {
	uint32_t protocols;
	uint8_t uid[NFCFE_UID_MAX];
	size_t uid_len;
	bool as_found;
	uint32_t families;
	bool has_password;
	uint8_t password[NFCFE_PASSWORD_LEN];
	uint8_t frame[NFCFE_POLL_FRAME_MAX];
	size_t frame_len;
	uint8_t afi;
	bool has_system_code;
	uint16_t system_code;
	bool has_max_rate;
	enum nfcfe_rate max_rate;
	bool has_rx_rate;
	enum nfcfe_rate rx_rate;
	bool no_iso_dep;
};

/* Lets go of the last card, waits for one and connects to it. */
int nfcfe_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll, int timeout_ms);

/* The card last connected to. The pointer lasts as long as the reader. */
const struct nfcfe_card *nfcfe_card(const struct nfcfe_reader *reader);

/*
 * Does nfcfe's own protocol layer handle the connected card? Other drivers may be unable to chain
 * frames or to select a Type 2 tag's sectors.
 */
bool nfcfe_has_full_stack(const struct nfcfe_reader *reader);

/*
 * The steps of nfcfe_poll(), for a program with a loop of its own: start, wait
 * for NFCFE_EVENT_FOUND (the descriptor is for poll()), connect. The
 * kernel can end a poll in silence; nfcfe_wait_event() starts it again, if it
 * is called at least every NFCFE_POLL_CHECK_MS.
 */
#define NFCFE_POLL_CHECK_MS 500

enum nfcfe_event {
	NFCFE_EVENT_NONE,
	NFCFE_EVENT_FOUND,
	NFCFE_EVENT_LOST,
	NFCFE_EVENT_FOUND_BY_OTHER,	/* for listeners; nfcfe_wait_event() skips it */
};

int nfcfe_start_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll);
int nfcfe_stop_poll(struct nfcfe_reader *reader);
int nfcfe_event_fd(const struct nfcfe_reader *reader);
/* Returns an enum nfcfe_event, NFCFE_EVENT_NONE after @timeout_ms. */
int nfcfe_wait_event(struct nfcfe_reader *reader, int timeout_ms);
/* -ENOLINK if the card that was found has already left. */
int nfcfe_connect(struct nfcfe_reader *reader);
void nfcfe_disconnect(struct nfcfe_reader *reader);

/*
 * One command and its reply, without the status byte; returns the reply's
 * length. An error is the kernel's own (-EMSGSIZE if @rx is too small), and the
 * card must then be selected again.
 */
int nfcfe_transceive(struct nfcfe_reader *reader, const uint8_t *tx, size_t tx_len, uint8_t *rx,
		     size_t rx_size);

/* Selects the same card afresh, or fails with -ENOLINK. */
int nfcfe_reselect(struct nfcfe_reader *reader);

/*
 * nfcfe_transceive(), but a failure selects the card again and so comes out as
 * -EREMOTEIO or -ENOLINK. The card has then forgotten its session.
 */
int nfcfe_command(struct nfcfe_reader *reader, const uint8_t *tx, size_t tx_len, uint8_t *rx,
		  size_t rx_size);

/* Whether the last nfcfe_command() failed only because the host was late for the chip's FIFO. */
bool nfcfe_host_was_late(const struct nfcfe_reader *reader);

/* Treats a @result of nfcfe_transceive() as nfcfe_command() would, reselecting after a failure. */
int nfcfe_recover(struct nfcfe_reader *reader, int result);

/* 1 or 0. Only an nfcfe reader can tell without disturbing a session. */
int nfcfe_present(struct nfcfe_reader *reader);

/* Returns 0 once the card has left, or -ETIMEDOUT. */
int nfcfe_wait_removal(struct nfcfe_reader *reader, int timeout_ms);

#endif /* _NFCFE_LIB_READER_H */

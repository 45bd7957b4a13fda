/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A PN532 as its commands show it (NXP UM0701), played with a kernel reader.
 *
 * A command's handler appends its response to @out and returns 0. A failed exchange
 * with a card is a status byte in that response. A handler returns -EINVAL for a malformed
 * command, -EINTR for one that was aborted, or else the reader's error.
 */
#ifndef _NFCFE_PN532_CHIP_H
#define _NFCFE_PN532_CHIP_H

#include "frame.h"
#include "lib/reader/vendor.h"

/* The data in a response, after its direction, code and status. */
#define PN532_DATA_MAX		(PN532_BODY_MAX - 3)
#define PN532_FOREVER		0xff
#define PN532_AUTO_RATS		BIT(4)
#define PN532_HALTED_MAX	32
/* The only target that is ever listed. */
#define PN532_TARGET		1

enum pn532_status {
	PN532_OK = 0x00,
	PN532_TIMEOUT = 0x01,
	PN532_BAD_CRC = 0x02,
	PN532_BAD_PARITY = 0x03,
	PN532_BAD_FRAMING = 0x05,
	PN532_COLLISION = 0x06,
	PN532_PROTOCOL_ERROR = 0x0b,
	PN532_OVERFLOW = 0x0e,
	PN532_BAD_PARAMETER = 0x10,
	PN532_BAD_REPLY = 0x13,
	PN532_AUTH_FAILED = 0x14,
	PN532_WRONG_CONTEXT = 0x27,
};

/* The registers of the contactless interface unit that mean something here, from 6300 on. */
enum ciu_register {
	CIU_TX_MODE = 0x02,
	CIU_RX_MODE = 0x03,
	CIU_TX_CONTROL = 0x04,
	CIU_MANUAL_RCV = 0x0d,
	CIU_COMMAND = 0x31,
	CIU_STATUS2 = 0x38,
	CIU_FIFO_DATA = 0x39,
	CIU_FIFO_LEVEL = 0x3a,
	CIU_CONTROL = 0x3c,
	CIU_BIT_FRAMING = 0x3d,
	CIU_COLL = 0x3e,
	CIU_REGISTERS = 0x40,
};

#define CIU_MODE_CRC		0x80
#define CIU_MODE_RATE_SHIFT	4
#define CIU_MODE_RATE		0x70
#define CIU_MODE_FRAMING	0x03
#define CIU_FRAMING_F		0x02
#define CIU_FRAMING_B		0x03
#define CIU_TX_DRIVERS		0x03
#define CIU_NO_PARITY		0x10
#define CIU_CRYPTO1		0x08
#define CIU_LAST_BITS		0x07
#define CIU_FIFO_SIZE		64

struct ciu {
	uint8_t regs[CIU_REGISTERS];
	uint8_t fifo[CIU_FIFO_SIZE];
	size_t fifo_len;
	/* What Transmit commands have taken from the FIFO since the last Receive. */
	uint8_t sent[CIU_FIFO_SIZE];
	size_t sent_len;
};

/* A message to an ISO-DEP card and its reply, which go to and from the host in pieces. */
struct chain {
	struct nfcfe_buf command;
	struct nfcfe_buf reply;
	size_t reply_sent;
};

/* The card's side of ISO-DEP, for a host that sends blocks while the kernel has the session. */
struct blocks {
	uint8_t number;
	size_t frame_size;
	struct nfcfe_buf last;
};

/**
 * struct chip - the state of the chip; all that follows @cancel_fd ends with the client
 * @name: of the reader
 * @cancel_fd: readable when a command is to be aborted
 * @reader: NULL until a command needs the field
 * @full_stack: the reader takes nfcfe's filters and Classic keys
 * @features: its NFCFE_FEATURE_*
 * @holds_field: the kernel keeps the field on for us
 * @listed: there is a target, which is nfcfe_card()
 * @connected: the target has been selected, with no error since
 * @with_rats: the target was polled for with automatic RATS
 * @halted: the cards that were deselected since the field came on
 */
struct chip {
	const char *name;
	int cancel_fd;
	struct nfcfe_reader *reader;
	bool full_stack;
	uint32_t features;
	bool holds_field;

	struct ciu ciu;
	uint8_t parameters;
	uint8_t timeout_code;
	uint8_t activation_retries;

	bool listed;
	bool connected;
	bool with_rats;
	struct chain chain;
	struct blocks blocks;
	struct nfcfe_card halted[PN532_HALTED_MAX];
	size_t halted_count;
};

typedef int chip_command(struct chip *chip, const uint8_t *in, size_t len, struct nfcfe_buf *out);

/* chip.c */
/* Puts @chip in its power-on state. chip->reader must have been released. */
void chip_reset(struct chip *chip);
/* Takes a frame's body, and appends that of the response. */
chip_command chip_execute;

/* air.c */
int air_set_field(struct chip *chip, bool on);
/* Takes the reader if that is still to do, and switches the field on. */
int air_acquire(struct chip *chip);
void air_release(struct chip *chip);
/* Ends the target's session, on our side. */
void air_disconnect(struct chip *chip);
/* Sends a message on the target's socket, and returns the reply's length or an error. */
int air_transceive(struct chip *chip, const uint8_t *tx, size_t len, struct nfcfe_buf *reply);
/* Turns an exchange's result into a PN532 status. An error that is not the card's stays as is. */
int air_status(int ret);
/* Appends the status that air_status() gives for @ret, or returns the error that it gives. */
int air_report(int ret, struct nfcfe_buf *out);
uint32_t air_timeout_us(const struct chip *chip);

/* ciu.c */
chip_command ciu_read, ciu_write;
void ciu_reset(struct ciu *ciu);
void ciu_set(struct ciu *ciu, enum ciu_register reg, uint8_t mask, uint8_t value);
/* Sets the framing registers as a PN532 leaves them after listing such a card. */
void ciu_tune(struct ciu *ciu, enum nfcfe_tech tech, enum nfcfe_rate rate);

/* crc.c */
#define CRC_LEN 2
void crc_append(struct nfcfe_buf *frame, size_t start, enum nfcfe_tech tech);
bool crc_is_good(const uint8_t *frame, size_t len, enum nfcfe_tech tech);

/* search.c */
/* Polls for a card that has not been deselected; -ENOMEDIUM if none comes. */
int search_card(struct chip *chip, const struct nfcfe_poll *poll, int timeout_ms);
int search_reselect(struct chip *chip);
chip_command search_select, search_deselect, search_release;

/* list.c */
chip_command list_passive_target, list_auto_poll;
void list_add_atqb(const struct nfcfe_card *card, struct nfcfe_buf *out);

/* exchange.c */
chip_command exchange_data;
/* Adds a piece to the command in chip->chain. */
int exchange_add(struct chip *chip, const uint8_t *data, size_t len);
/* Sends chip->chain's command, and keeps the reply in the chain. Returns as air_transceive(). */
int exchange_chain(struct chip *chip);
/* Appends up to @size more bytes of @chain's reply to @out. */
void exchange_take_reply(struct chain *chain, size_t size, struct nfcfe_buf *out);

static inline size_t chain_left(const struct chain *chain)
{
	return chain->reply.len - chain->reply_sent;
}

/* thru.c */
chip_command thru_communicate;

/* blocks.c */
/* Appends the card's answer to a frame without its CRC. Returns as air_transceive(). */
int blocks_answer(struct chip *chip, const uint8_t *in, size_t len, struct nfcfe_buf *out);

static inline bool chip_has_iso_dep(const struct chip *chip)
{
	return chip->listed && nfcfe_card_family(nfcfe_card(chip->reader)) == NFCFE_FAMILY_TYPE4;
}

#endif /* _NFCFE_PN532_CHIP_H */

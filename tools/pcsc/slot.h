/* SPDX-License-Identifier: GPL-2.0-only */
/* A kernel reader as a PC/SC slot, and what PC/SC part 3 makes of the card in it. */
#ifndef _NFCFE_PCSC_SLOT_H
#define _NFCFE_PCSC_SLOT_H

#include <pthread.h>

#include "lib/tags/tag.h"
#include "lib/reader/vendor.h"

#define ATR_MAX		20
#define KEY_SLOTS	32

/**
 * struct transparent - what a client has set in a transparent session
 * @tech: of raw frames
 * @flags: which of CRC, parity and block headers the client sees to itself
 * @fwi: how long to wait for the reply to a raw frame, as ISO 14443-4 codes it
 * @detached: no card is connected, so every frame is a raw one
 */
struct transparent {
	enum nfcfe_tech tech;
	unsigned int flags;
	uint8_t fwi;
	bool detached;
};

/**
 * struct slot - pcscd calls from several threads, and @lock guards all that follows it
 * @name: of the reader
 * @wake_fd: ends slot_wait()'s sleep
 * @stop: makes slot_wait() return
 * @announced: @present, as slot_wait() last returned with it
 * @reader: NULL while it is missing or another program has it
 * @error: why @reader is NULL, as last logged
 * @polling: the reader is waiting for a card
 * @in_session: the card has had commands since it was reset
 * @disturbed: a client has sent raw frames, polled or switched the field, so the card has to be
 *	found anew
 * @card: the card that pcscd was told of
 * @tag: the memory of a storage card, once it has been asked for
 */
struct slot {
	char name[16];
	int wake_fd;
	pthread_mutex_t lock;
	bool stop;
	bool announced;

	struct nfcfe_reader *reader;
	int error;
	bool polling;

	bool present;
	bool in_session;
	bool disturbed;
	struct nfcfe_card card;
	struct transparent transparent;
	uint8_t atr[ATR_MAX];
	size_t atr_len;
	struct nfcfe_tag *tag;

	struct slot_key {
		bool loaded;
		uint8_t bytes[NFCFE_KEY_LEN];
	} keys[KEY_SLOTS];
};

/* slot.c. These four are called without slot->lock held. */
struct slot *slot_open(const char *name);
void slot_close(struct slot *slot);
/* Looks after the reader until a card has come or gone, the time is up, or slot_interrupt(). */
void slot_wait(struct slot *slot, int timeout_ms);
void slot_interrupt(struct slot *slot);

/* All other functions that take a slot are called with slot->lock held. */
/* Ends the card's session. False if there is no card. */
bool slot_reset_card(struct slot *slot);
/* The card counts as removed. If it is still there, it will be inserted anew. */
void slot_drop_card(struct slot *slot);
/* Puts slot->transparent back as it is at first. */
void slot_forget_settings(struct slot *slot);
/* To be called before a raw frame, a poll or a change of the field. */
void slot_disturb(struct slot *slot);

static inline enum nfcfe_family slot_family(const struct slot *slot)
{
	return nfcfe_card_family(nfcfe_card(slot->reader));
}

/* atr.c */
size_t atr_build(const struct nfcfe_card *card, uint8_t atr[ATR_MAX]);

/* apdu.c */
enum status_word {
	SW_OK = 0x9000,
	SW_END_OF_DATA = 0x6282,
	SW_FAILED = 0x6300,
	SW_NO_READER_ANSWER = 0x6400,
	SW_NO_CARD_ANSWER = 0x6401,
	SW_MEMORY_FAILURE = 0x6581,
	SW_WRONG_LENGTH = 0x6700,
	SW_INCOMPATIBLE = 0x6981,
	SW_NOT_PERMITTED = 0x6982,
	SW_NO_READER_KEY = 0x6983,
	SW_KEY_NOT_LOADED = 0x6984,
	SW_NO_SECURE_LOADING = 0x6985,
	SW_BAD_KEY_TYPE = 0x6986,
	SW_NO_PERMANENT_KEYS = 0x6987,
	SW_BAD_KEY_NUMBER = 0x6988,
	SW_BAD_KEY_LENGTH = 0x6989,
	SW_BAD_DATA = 0x6a80,
	SW_UNSUPPORTED = 0x6a81,
	SW_NO_BLOCK = 0x6a82,
	SW_WRONG_LE = 0x6c00,
	SW_BAD_CLASS = 0x6e00,
};

/**
 * struct apdu - a command for the reader
 * @parameter: P1 and P2
 * @le: 0 if it is absent, or asks for all that there is
 */
struct apdu {
	unsigned int parameter;
	const uint8_t *data;
	size_t lc;
	size_t le;
};

/* Returns the response's length, or an error, after which the card may count as removed. */
int apdu_transmit(struct slot *slot, const uint8_t *tx, size_t len, uint8_t *rx, size_t rx_size);

/* Like apdu_transmit(), for SCardControl(). It needs no card, and takes only ACR122U settings. */
int apdu_escape(const uint8_t *tx, size_t len, uint8_t *rx, size_t rx_size);

/* Each appends its data, and returns a status word, or an error if the card is lost. */
typedef int apdu_handler(struct slot *slot, const struct apdu *apdu, struct nfcfe_buf *out);

/* storage.c */
apdu_handler storage_read, storage_update;
int storage_authenticate(struct slot *slot, unsigned int block, uint8_t key_type,
			 unsigned int key_number);
/* The status word for an error of the library, or that error if the card is lost. */
int storage_status(int ret, enum status_word refused);
unsigned int storage_classic_blocks(const struct slot *slot);
int storage_classic_command(struct slot *slot, uint8_t code, uint8_t block, const uint8_t *data,
			    size_t len, uint8_t *reply);

/* passthrough.c. After an error the card has been selected afresh, or counts as removed. */
int passthrough_send(struct slot *slot, const uint8_t *tx, size_t len, struct nfcfe_buf *reply);

/* acr122.c and values.c */
apdu_handler acr122_command, values_read, values_change;
/* Answers a command for the LEDs, the buzzer or a setting, without carrying it out. */
int acr122_setting(unsigned int parameter, struct nfcfe_buf *out);

/* transparent.c */
apdu_handler transparent_command;

#endif /* _NFCFE_PCSC_SLOT_H */

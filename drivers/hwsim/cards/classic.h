/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * MIFARE Classic: classic.c has the cipher and commands, classic-memory.c the sectors, and
 * classic-cards.c the products that hold one.
 */
#ifndef _SIM_CLASSIC_H
#define _SIM_CLASSIC_H

#include "crypto1.h"
#include "iso14443a.h"
#include "ndef.h"

#define CLASSIC_BLOCK		16
#define CLASSIC_MAX_BLOCKS	256
#define CLASSIC_NONCE		4

enum classic_key {
	CLASSIC_KEY_A,
	CLASSIC_KEY_B,
};

enum classic_right {
	CLASSIC_READ,
	CLASSIC_WRITE,
	CLASSIC_INCREMENT,
	CLASSIC_DECREMENT,	/* and transfer and restore */
};

/*
 * How a clone treats a block beyond its memory, which a genuine card refuses: the sector stays
 * shut, or it repeats a real one.
 */
enum classic_phantoms {
	CLASSIC_PHANTOMS_NONE,
	CLASSIC_PHANTOMS_SHUT,
	CLASSIC_PHANTOMS_REPEAT,
};

enum classic_phase {
	CLASSIC_PLAIN,
	CLASSIC_CHALLENGED,
	CLASSIC_AUTHENTICATED,
};

struct classic {
	/* Settings and counters. */
	struct sim_ndef ndef;
	struct sim_bytes keys[2];
	struct sim_bytes fixed_nonce;
	u32 write_us;
	u32 phantoms;
	u32 authentications;

	/* The Type A card that this Classic is part of. */
	struct sim_a *a;
	u32 blocks;
	u8 memory[CLASSIC_MAX_BLOCKS][CLASSIC_BLOCK];

	enum classic_phase phase;
	struct sim_crypto1 cipher;
	u32 nonce;
	enum classic_key key;
	u8 trailer;
	/* The command whose second part is due, or 0. */
	u8 pending;
	u8 pending_block;
	bool buffer_valid;
	u8 buffer[CLASSIC_BLOCK];
};

/* The last block of @block's sector. */
static inline u8 classic_trailer(u8 block)
{
	return block | (block < 128 ? 3 : 15);
}

/* Forget the authentication, as a card does when it is not selected. */
void sim_classic_end_session(struct classic *card);
/* Take a frame that reached the selected card. */
void sim_classic_command(struct classic *card, const struct sim_frame *frame);

int sim_classic_manufacture(struct classic *card, struct sim_a *a, u32 blocks);
int sim_classic_load(struct classic *card, const u8 *dump, size_t len);
const u8 *sim_classic_key(struct classic *card);
/* The functions below use the sector and the key of the last authentication. */
bool sim_classic_may(struct classic *card, u8 block, enum classic_right right);
void sim_classic_read(struct classic *card, u8 block, u8 *data);
void sim_classic_write(struct classic *card, u8 block, const u8 *data);

#endif /* _SIM_CLASSIC_H */

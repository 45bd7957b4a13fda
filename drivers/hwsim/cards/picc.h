/* SPDX-License-Identifier: GPL-2.0-only */
/* What all cards and labels share: power, hearing, answering on time and the guard times. */
#ifndef _SIM_PICC_H
#define _SIM_PICC_H

#include "../model/card.h"
#include "codec.h"

/**
 * struct sim_picc - the start of every card's state
 * @card: the air's view of it
 * @uid: setting
 * @wake_us: setting
 * @reset_us: setting
 * @guards: setting
 * @hung: setting, which counts down
 * @power_ups: counter
 * @replies: counter
 * @writes: counter
 * @coding: what it speaks
 * @rx_cycles: the bit length that it listens for, or 0 for any
 * @tx_cycles: the bit length of its replies
 * @powered: the field is on
 * @engaged: it has answered since the field was last off for a whole reset
 * @short_reset: since it last answered, the field has been off for less than @reset_us
 * @switched: when the field last came or went
 * @request_end: when the last request was over. Type A: its last data bit.
 * @busy_until: the end of its last reply
 * @quiet_from: the point of that reply from which the guard time counts, or 0
 * @guard_cycles: how long the reader must then wait
 * @guard_rule: the name and source of that guard time, for the report of a violation
 * @rx: the request's bytes
 */
struct sim_picc {
	struct sim_card card;
	struct sim_bytes uid;
	u32 wake_us;
	u32 reset_us;
	u32 guards;
	u32 hung;
	u32 power_ups;
	u32 replies;
	u32 writes;

	enum sim_coding coding;
	u32 rx_cycles;
	u32 tx_cycles;
	bool powered;
	bool engaged;
	bool short_reset;
	u64 switched;
	u64 request_end;
	u64 busy_until;
	u64 quiet_from;
	u32 guard_cycles;
	const char *guard_rule;
	u8 rx[SIM_FRAME_BYTES];
};

#define PICC_NUMBER(name, type, member, initial, max, help) \
	{ name, SIM_PARAM_NUMBER, offsetof(struct type, member), initial, max, help }
#define PICC_COUNTER(name, type, member, help) \
	{ name, SIM_PARAM_COUNTER, offsetof(struct type, member), 0, ~0U, help }
#define PICC_BYTES(name, type, member, max, help) \
	{ name, SIM_PARAM_BYTES, offsetof(struct type, member), 0, max, help }

#define PICC_MAX_US	60000000
#define PICC_LONG_UID	8

/* A table of the common parameters and those given. */
#define PICC_PARAMS(...) { \
	PICC_BYTES("uid", sim_picc, uid, 12, "its identifier"), \
	PICC_NUMBER("wake-us", sim_picc, wake_us, 2500, PICC_MAX_US, \
		    "how long it is deaf after the field comes"), \
	PICC_NUMBER("reset-us", sim_picc, reset_us, 5000, PICC_MAX_US, \
		    "the shortest field reset that is no violation"), \
	PICC_NUMBER("guards", sim_picc, guards, 1, 1, "a guard time cut short is a violation"), \
	PICC_NUMBER("hung", sim_picc, hung, 0, ~0U, "it is deaf until this many field resets"), \
	PICC_COUNTER("power-ups", sim_picc, power_ups, "times that the field has powered it"), \
	PICC_COUNTER("replies", sim_picc, replies, "frames sent"), \
	PICC_COUNTER("writes", sim_picc, writes, "times that its memory was programmed"), \
	__VA_ARGS__, \
	{} \
}

static inline struct sim_picc *to_picc(struct sim_card *card)
{
	return container_of(card, struct sim_picc, card);
}

/* In Type B and ISO 15693, an AFI of 00 asks for all cards, and X0 for the whole family X. */
static inline bool sim_afi_matches(u8 own, u8 asked)
{
	return !asked || asked == own || asked == (own & 0xf0);
}

void sim_picc_roll(struct sim_picc *picc, u8 *bytes, size_t len);
/* Unless the user gave a UID, make one of @len bytes that begins with @prefix. */
void sim_picc_default_uid(struct sim_picc *picc, size_t len, const u8 *prefix, size_t prefix_len);
/*
 * Put an 8-byte UID into @air_uid in the order sent, with its top byte @top last. People write
 * that byte first and the kernel shows it last, so the setting may have either order.
 */
int sim_picc_air_uid(const struct sim_picc *picc, u8 top, u8 *air_uid);
void sim_bytes_set(struct sim_bytes *bytes, const u8 *data, size_t len);
void sim_bytes_default(struct sim_bytes *bytes, const u8 *data, size_t len);

void sim_picc_tune(struct sim_picc *picc, enum sim_coding coding, u32 rx_cycles, u32 tx_cycles);
void sim_picc_field(struct sim_picc *picc, bool on);
/* Whether the card is powered, awake and not busy for the whole of @frame. */
bool sim_picc_listens(struct sim_picc *picc, const struct sim_frame *frame);
/* Whether a listening card can demodulate @frame. If so, the guard time before it is judged. */
bool sim_picc_accepts(struct sim_picc *picc, const struct sim_frame *frame);
bool sim_picc_hears(struct sim_picc *picc, const struct sim_frame *frame);
/* Report a violation of @rule if @frame starts less than @cycles after @since. */
void sim_picc_guard(struct sim_picc *picc, const struct sim_frame *frame, u64 since, u32 cycles,
		    const char *rule);

/* An empty reply, to be filled and sent. */
struct sim_frame *sim_picc_begin(struct sim_picc *picc);
/* Send the reply as early as its standard allows, but at least @delay after the request. */
void sim_picc_send(struct sim_picc *picc, u64 delay);
/* Begin and send a reply that consists of @bytes and their CRC. */
void sim_picc_reply(struct sim_picc *picc, const u8 *bytes, size_t len, u64 delay);

#endif /* _SIM_PICC_H */

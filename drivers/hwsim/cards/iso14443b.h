/* SPDX-License-Identifier: GPL-2.0-only */
/* The card's side of ISO 14443-3 Type B. */
#ifndef _SIM_ISO14443B_H
#define _SIM_ISO14443B_H

#include "picc.h"

/* Where ATTRIB has its parameters. */
#define SIM_B_PARAM2	6
#define SIM_B_PARAM4	8

enum sim_b_state {
	SIM_B_IDLE,
	SIM_B_REQUESTED,
	SIM_B_DECLARED,
	SIM_B_PROTOCOL,
	SIM_B_HALT,
};

struct sim_b {
	struct sim_picc picc;
	struct sim_bytes application_data;
	struct sim_bytes protocol_info;
	struct sim_bytes attrib_reply;
	u32 afi;
	u32 random_uid;
	u32 ignore_halt;

	enum sim_b_state state;
	u8 slot;
	bool extended_atqb;
};

#define SIM_B_PARAMS(...) PICC_PARAMS( \
	PICC_BYTES("app-data", sim_b, application_data, 4, "the application data of its ATQB"), \
	PICC_BYTES("protocol-info", sim_b, protocol_info, 4, "the protocol info of its ATQB"), \
	PICC_NUMBER("afi", sim_b, afi, 0, 255, "its application family"), \
	PICC_NUMBER("random-uid", sim_b, random_uid, 0, 1, "a new PUPI with each field"), \
	PICC_BYTES("attrib-reply", sim_b, attrib_reply, 16, "its answer to ATTRIB, sent as is"), \
	__VA_ARGS__)

#define SIM_B_IGNORE_HALT(initial) \
	PICC_NUMBER("ignore-halt", sim_b, ignore_halt, initial, 1, "it takes no notice of HLTB")

int sim_b_create(struct sim_b *b);
void sim_b_field(struct sim_card *card, bool on);
void sim_b_enter(struct sim_b *b, enum sim_b_state state);
/* Take a request before the PROTOCOL state. True if it is an ATTRIB for this card. */
bool sim_b_request(struct sim_b *b, size_t len);
/* Answer an ATTRIB for which sim_b_request() returned true, and enter the PROTOCOL state. */
void sim_b_accept(struct sim_b *b, u8 cid);
/* Obey the @len bytes in picc.rx if they are an HLTB for this card. */
void sim_b_halt_request(struct sim_b *b, size_t len);
void sim_b_reply(struct sim_b *b, const u8 *bytes, size_t len);
/* Apply the TR2 of the ATQB to the reply just sent. */
void sim_b_set_guard(struct sim_b *b);

#endif /* _SIM_ISO14443B_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The card's side of ISO 14443-3 Type A. */
#ifndef _SIM_ISO14443A_H
#define _SIM_ISO14443A_H

#include "picc.h"

#define SIM_A_REQA	0x26
#define SIM_A_WUPA	0x52
#define SIM_A_ACK	0x0a

enum sim_a_state {
	SIM_A_IDLE,
	SIM_A_READY,
	SIM_A_ACTIVE,
	SIM_A_PROTOCOL,	/* ISO-DEP or NFC-DEP, which outlive a bad frame */
};

/**
 * struct sim_a - the start of a Type A card's state
 * @picc: the layer below
 * @atqa: setting
 * @sak: setting
 * @random_uid: setting
 * @bcc_error: setting
 * @cascade_sak: the SAK of an incomplete UID
 * @state: with @halted, IDLE is HALT, READY is READY* and ACTIVE is ACTIVE*
 * @halted: it has been halted since the field came
 * @level: the cascade level, from 0
 * @last_request: when the previous frame began if it was a REQA or WUPA, or 0
 */
struct sim_a {
	struct sim_picc picc;
	struct sim_bytes atqa;
	struct sim_bytes sak;
	u32 random_uid;
	u32 bcc_error;

	u8 cascade_sak;
	enum sim_a_state state;
	bool halted;
	u8 level;
	u64 last_request;
};

#define SIM_A_PARAMS(...) PICC_PARAMS( \
	PICC_BYTES("atqa", sim_a, atqa, 2, "its ATQA, in the order sent"), \
	PICC_BYTES("sak", sim_a, sak, 1, "its last SAK"), \
	PICC_NUMBER("random-uid", sim_a, random_uid, 0, 1, "a new UID with each field"), \
	PICC_NUMBER("bcc-error", sim_a, bcc_error, 0, 255, "the bits that are wrong in each BCC"), \
	__VA_ARGS__)

enum sim_a_event {
	SIM_A_DEALT_WITH,
	SIM_A_SELECTED,		/* a session begins */
	SIM_A_COMMAND,		/* the frame is for the layer above */
};

/*
 * The arguments apply where the user has set nothing. The low byte of @atqa is sent first, and the
 * bits for the UID's size are added to it.
 */
int sim_a_create(struct sim_a *a, size_t uid_len, u16 atqa, u8 sak);
void sim_a_field(struct sim_card *card, bool on);
enum sim_a_event sim_a_receive(struct sim_a *a, const struct sim_frame *frame);
/* Decode a command into picc.rx and give its length, or deal with an error or HLTA and give 0. */
size_t sim_a_command(struct sim_a *a, const struct sim_frame *frame);
/* Like sim_a_command(), for a command of @len bytes that is already in picc.rx. */
size_t sim_a_screen(struct sim_a *a, size_t len);
/* Back to IDLE, or to HALT if it came from there. */
void sim_a_drop(struct sim_a *a);
void sim_a_halt(struct sim_a *a);
/* Whether @frame is a REQA or WUPA. If so, the request guard time is judged. */
bool sim_a_is_request(struct sim_a *a, const struct sim_frame *frame);
/* Send the ATQA for the REQA or WUPA in @frame. A halted card ignores REQA and returns false. */
bool sim_a_wake(struct sim_a *a, const struct sim_frame *frame);

#endif /* _SIM_ISO14443A_H */

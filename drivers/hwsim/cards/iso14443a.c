// SPDX-License-Identifier: GPL-2.0-only
/* The states are those of ISO 14443-3 6.3, and anticollision is 6.5. */
#include "iso14443a.h"

#define SHORT_FRAME_BITS	7
#define REQUEST_GUARD_CYCLES	7000
#define HLTA			0x50
#define SEL(level)		(0x93 + 2 * (level))
#define NVB_SELECT		0x70
#define CASCADE_TAG		0x88
#define RANDOM_UID_TAG		0x08
#define SAK_CASCADE		0x04
#define MAKER_NXP		0x04
/* Four bytes of the UID and their BCC. */
#define PART_LEN		5

static unsigned int last_level(const struct sim_a *a)
{
	return a->picc.uid.len / 3 - 1;
}

static void roll_uid(struct sim_a *a, size_t len)
{
	u8 *uid = a->picc.uid.data;

	sim_picc_default_uid(&a->picc, len, NULL, 0);
	/* A fixed 4-byte UID begins with xF. A UID's last part must not open with a cascade tag. */
	if (len == 4)
		uid[0] = a->random_uid ? RANDOM_UID_TAG : uid[0] | 0x0f;
	else
		uid[0] = MAKER_NXP;
	if (uid[len - 4] == CASCADE_TAG)
		uid[len - 4]++;
}

int sim_a_create(struct sim_a *a, size_t uid_len, u16 atqa, u8 sak)
{
	struct sim_bytes *uid = &a->picc.uid;
	u8 bytes[2];

	if (!uid->len)
		roll_uid(a, a->random_uid ? 4 : uid_len);
	if (uid->len != 4 && (a->random_uid || (uid->len != 7 && uid->len != 10)))
		return -EINVAL;
	sim_put_le(bytes, sizeof(bytes), atqa | last_level(a) << 6);
	sim_bytes_default(&a->atqa, bytes, sizeof(bytes));
	sim_bytes_default(&a->sak, &sak, 1);
	a->cascade_sak = SAK_CASCADE;
	return a->atqa.len == 2 ? 0 : -EINVAL;
}

void sim_a_drop(struct sim_a *a)
{
	a->state = SIM_A_IDLE;
	sim_picc_tune(&a->picc, SIM_A, SIM_106, SIM_106);
}

void sim_a_halt(struct sim_a *a)
{
	a->halted = true;
	sim_a_drop(a);
}

void sim_a_field(struct sim_card *card, bool on)
{
	struct sim_a *a = container_of(card, struct sim_a, picc.card);

	sim_picc_field(&a->picc, on);
	sim_a_drop(a);
	a->halted = false;
	a->last_request = 0;
	if (on && a->random_uid) {
		a->picc.uid.len = 0;
		roll_uid(a, 4);
	}
}

bool sim_a_is_request(struct sim_a *a, const struct sim_frame *frame)
{
	u8 code = sim_frame_lsb_first(frame, 0, SHORT_FRAME_BITS);
	u64 previous = a->last_request;

	a->last_request = 0;
	if (frame->bits != SHORT_FRAME_BITS || (code != SIM_A_REQA && code != SIM_A_WUPA))
		return false;
	sim_picc_guard(&a->picc, frame, previous, REQUEST_GUARD_CYCLES,
		       "the request guard time (ISO 14443-3 6.2.2)");
	a->last_request = frame->start;
	return true;
}

bool sim_a_wake(struct sim_a *a, const struct sim_frame *frame)
{
	if (a->halted && sim_frame_lsb_first(frame, 0, SHORT_FRAME_BITS) != SIM_A_WUPA)
		return false;
	sim_encode(sim_picc_begin(&a->picc), a->atqa.data, 2);
	sim_picc_send(&a->picc, 0);
	a->state = SIM_A_READY;
	a->level = 0;
	return true;
}

static void uid_part(const struct sim_a *a, u8 *part)
{
	const u8 *uid = a->picc.uid.data + 3 * a->level;

	if (a->level < last_level(a)) {
		part[0] = CASCADE_TAG;
		memcpy(part + 1, uid, 3);
	} else {
		memcpy(part, uid, 4);
	}
	part[4] = part[0] ^ part[1] ^ part[2] ^ part[3] ^ a->bcc_error;
}

/* Bit @index of @bytes as they go on air, parity included. */
static bool air_bit(const u8 *bytes, u32 index)
{
	u8 byte = bytes[index / 9];

	return index % 9 == 8 ? sim_odd_parity(byte) : byte >> index % 9 & 1;
}

/* Reader and card each send a part of one frame of seven bytes. */
static bool anticollision(struct sim_a *a, const struct sim_frame *frame, const u8 *whole)
{
	u32 bytes = whole[1] >> 4, bits = whole[1] & 0x0f;
	struct sim_frame *reply;
	u32 at;

	if (bytes < 2 || bytes > 6 || bits > 7 || frame->bits != 9 * bytes + bits)
		return false;
	for (at = 0; at < frame->bits; at++)
		if (sim_frame_bit(frame, at) != air_bit(whole, at))
			return false;
	reply = sim_picc_begin(&a->picc);
	for (; at < 9 * (2 + PART_LEN); at++)
		sim_frame_add_bit(reply, air_bit(whole, at));
	sim_picc_send(&a->picc, 0);
	return true;
}

static bool select_level(struct sim_a *a, const struct sim_frame *frame, const u8 *whole)
{
	if (sim_decode_checked(frame, a->picc.rx) != 2 + PART_LEN ||
	    memcmp(a->picc.rx, whole, 2 + PART_LEN))
		return false;
	if (a->level++ == last_level(a))
		a->state = SIM_A_ACTIVE;
	sim_picc_reply(&a->picc, a->state == SIM_A_ACTIVE ? a->sak.data : &a->cascade_sak, 1, 0);
	return true;
}

static bool ready(struct sim_a *a, const struct sim_frame *frame)
{
	u8 whole[2 + PART_LEN] = { SEL(a->level), sim_frame_lsb_first(frame, 9, 8) };

	uid_part(a, whole + 2);
	if (whole[1] == NVB_SELECT)
		return select_level(a, frame, whole);
	return anticollision(a, frame, whole);
}

enum sim_a_event sim_a_receive(struct sim_a *a, const struct sim_frame *frame)
{
	bool request;

	if (!sim_picc_listens(&a->picc, frame))
		return SIM_A_DEALT_WITH;
	if (!sim_picc_accepts(&a->picc, frame)) {
		if (a->state != SIM_A_PROTOCOL)
			sim_a_drop(a);
		return SIM_A_DEALT_WITH;
	}

	request = sim_a_is_request(a, frame);
	if (a->state >= SIM_A_ACTIVE)
		return SIM_A_COMMAND;
	if (a->state == SIM_A_READY && !ready(a, frame))
		sim_a_drop(a);
	else if (request)
		sim_a_wake(a, frame);
	return a->state == SIM_A_ACTIVE ? SIM_A_SELECTED : SIM_A_DEALT_WITH;
}

size_t sim_a_screen(struct sim_a *a, size_t len)
{
	if (a->state == SIM_A_PROTOCOL)
		return len;
	if (len == 2 && a->picc.rx[0] == HLTA && !a->picc.rx[1]) {
		sim_a_halt(a);
		return 0;
	}
	if (!len)
		sim_a_drop(a);
	return len;
}

size_t sim_a_command(struct sim_a *a, const struct sim_frame *frame)
{
	return sim_a_screen(a, sim_decode_checked(frame, a->picc.rx));
}

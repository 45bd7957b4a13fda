// SPDX-License-Identifier: GPL-2.0-only
/* The states are those of ISO 14443-3 7.4. A frame that is bad or not for it changes nothing. */
#include "iso14443b.h"

#define REQB		0x05
#define REQB_SLOTS	0x07
#define REQB_WAKE	BIT(3)
#define REQB_EXTENDED	BIT(4)
#define ATQB		0x50
#define HLTB		0x50
#define ATTRIB		0x1d
#define ATTRIB_LEN	9
#define PUPI_LEN	4
#define PARAM3		7

int sim_b_create(struct sim_b *b)
{
	/* Every rate, 256-byte frames, ISO-DEP, FWI 8, CID. */
	static const u8 protocol_info[] = { 0x77, 0x81, 0x81 };
	const u8 application_data[4] = { b->afi };

	sim_picc_default_uid(&b->picc, PUPI_LEN, NULL, 0);
	sim_bytes_default(&b->application_data, application_data, sizeof(application_data));
	sim_bytes_default(&b->protocol_info, protocol_info, sizeof(protocol_info));
	if (b->picc.uid.len != PUPI_LEN || b->application_data.len != 4 || b->protocol_info.len < 3)
		return -EINVAL;
	return 0;
}

void sim_b_enter(struct sim_b *b, enum sim_b_state state)
{
	b->state = state;
	sim_picc_tune(&b->picc, SIM_B, SIM_106, SIM_106);
}

void sim_b_field(struct sim_card *card, bool on)
{
	struct sim_b *b = container_of(card, struct sim_b, picc.card);

	sim_picc_field(&b->picc, on);
	sim_b_enter(b, SIM_B_IDLE);
	if (on && b->random_uid)
		sim_picc_roll(&b->picc, b->picc.uid.data, PUPI_LEN);
}

void sim_b_set_guard(struct sim_b *b)
{
	static const u16 tr2_cycles[] = { 512, 2048, 4096, 8192 };

	b->picc.guard_cycles = 10 * b->picc.card.reply.bit_cycles +
			       tr2_cycles[b->protocol_info.data[1] >> 1 & 3];
}

void sim_b_reply(struct sim_b *b, const u8 *bytes, size_t len)
{
	sim_picc_reply(&b->picc, bytes, len, 0);
	sim_b_set_guard(b);
}

/*
 * Sends the ATQB. Only the default guard time TR2 applies after it, because among many cards the
 * reader may not make out the TR2 that this ATQB asks for.
 */
static void declare(struct sim_b *b)
{
	u8 atqb[13] = { ATQB };

	memcpy(atqb + 1, b->picc.uid.data, PUPI_LEN);
	memcpy(atqb + 5, b->application_data.data, 4);
	memcpy(atqb + 9, b->protocol_info.data, 4);
	b->state = SIM_B_DECLARED;
	sim_picc_reply(&b->picc, atqb, b->extended_atqb ? 13 : 12, 0);
}

static void request(struct sim_b *b, u8 afi, u8 param)
{
	u32 slots = 1 << min_t(u8, param & REQB_SLOTS, 4);

	if (b->state == SIM_B_HALT && !(param & REQB_WAKE))
		return;
	if (!sim_afi_matches(b->afi, afi)) {
		b->state = SIM_B_IDLE;
		return;
	}
	b->extended_atqb = param & REQB_EXTENDED && b->protocol_info.len == 4;
	b->slot = (sim_random(b->picc.card.world) >> 8) % slots;
	b->state = SIM_B_REQUESTED;
	if (!b->slot)
		declare(b);
}

static bool has_own_pupi(const struct sim_b *b, size_t len)
{
	return len > PUPI_LEN && !memcmp(b->picc.rx + 1, b->picc.uid.data, PUPI_LEN);
}

void sim_b_halt_request(struct sim_b *b, size_t len)
{
	static const u8 halted;

	if (b->ignore_halt || len != 1 + PUPI_LEN || b->picc.rx[0] != HLTB || !has_own_pupi(b, len))
		return;
	sim_b_reply(b, &halted, 1);
	b->state = SIM_B_HALT;
}

/*
 * ATTRIB's third parameter confirms ISO 14443-4, and the rest of it is reserved. Readers of China's
 * identity card confirm that protocol although the card lacks it, and the card accepts.
 */
static bool confirms_protocol(const struct sim_b *b, u8 param3)
{
	return !(param3 & 0xf0) && (param3 & 1) >= (b->protocol_info.data[1] & 1);
}

bool sim_b_request(struct sim_b *b, size_t len)
{
	const u8 *rx = b->picc.rx;

	if (len == 3 && rx[0] == REQB)
		request(b, rx[1], rx[2]);
	else if (len == 1 && b->state == SIM_B_REQUESTED && rx[0] == (b->slot << 4 | REQB))
		declare(b);

	if (b->state != SIM_B_DECLARED)
		return false;
	sim_b_halt_request(b, len);
	return len >= ATTRIB_LEN && rx[0] == ATTRIB && has_own_pupi(b, len) &&
	       confirms_protocol(b, rx[PARAM3]);
}

void sim_b_accept(struct sim_b *b, u8 cid)
{
	if (b->attrib_reply.len)
		sim_b_reply(b, b->attrib_reply.data, b->attrib_reply.len);
	else
		sim_b_reply(b, &cid, 1);
	b->state = SIM_B_PROTOCOL;
}

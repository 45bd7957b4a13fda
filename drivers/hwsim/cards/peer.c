// SPDX-License-Identifier: GPL-2.0-only
/* Devices that are polled as cards and then become NFC-DEP targets. */
#include "list.h"
#include "nfc-dep.h"
#include "type4.h"

#define SAK_NFC_DEP	0x40
#define SAK_ISO_DEP	0x20
#define ANY_SYSTEM	0xffff

struct peer {
	union {
		struct sim_picc picc;
		struct sim_a a;
	};
	u32 max_rate;
	struct sim_target target;
};

struct phone {
	struct type4 card;
	struct sim_target target;
};

static struct peer *to_peer(struct sim_card *card)
{
	return container_of(card, struct peer, picc.card);
}

static struct phone *to_phone(struct sim_card *card)
{
	return container_of(to_type4(card), struct phone, card);
}

/*
 * Handles Type A selection and NFC-DEP. Returns false if the frame is some other command, which is
 * then left to the caller with its length in *@len.
 */
static bool serve_type_a(struct sim_a *a, struct sim_target *target, const struct sim_frame *frame,
			 size_t *len)
{
	if (target->state == SIM_TARGET_ACTIVE) {
		sim_target_receive(target, frame);
		if (target->state != SIM_TARGET_ACTIVE) {
			a->halted = target->state == SIM_TARGET_DESELECTED;
			sim_a_drop(a);
		}
		return true;
	}
	if (sim_a_receive(a, frame) != SIM_A_COMMAND)
		return true;
	*len = sim_a_command(a, frame);
	return a->state == SIM_A_ACTIVE && sim_target_activate(target, *len);
}

static void peer_receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct peer *peer = to_peer(card);
	size_t len;

	if (!serve_type_a(&peer->a, &peer->target, frame, &len))
		sim_a_drop(&peer->a);
}

static void phone_receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct phone *phone = to_phone(card);
	size_t len;

	if (!serve_type_a(&phone->card.a, &phone->target, frame, &len))
		sim_type4a_command(&phone->card, frame, len);
}

static void peer_f_receive(struct sim_card *card, const struct sim_frame *frame)
{
	static const u8 pad[SIM_F_ID_LEN] = { 0xc0, 0xc1, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xc7 };
	struct peer *peer = to_peer(card);
	struct sim_picc *picc = &peer->picc;
	size_t len;

	if (peer->target.state == SIM_TARGET_ACTIVE) {
		sim_target_receive(&peer->target, frame);
		return;
	}
	sim_picc_tune(picc, SIM_F, 0, SIM_212);
	len = sim_picc_hears(picc, frame) ? sim_f_request(picc, frame, peer->max_rate) : 0;
	if (len && sim_f_polls(picc, ANY_SYSTEM))
		sim_f_answer_poll(picc, picc->uid.data, pad, ANY_SYSTEM, peer->max_rate);
	else
		sim_target_activate(&peer->target, len);
}

static void peer_field(struct sim_card *card, bool on)
{
	sim_a_field(card, on);
	to_peer(card)->target.state = SIM_TARGET_RELEASED;
}

static void phone_field(struct sim_card *card, bool on)
{
	sim_a_field(card, on);
	to_phone(card)->target.state = SIM_TARGET_RELEASED;
}

static int peer_create(struct sim_card *card)
{
	struct peer *peer = to_peer(card);

	peer->target.picc = &peer->picc;
	return sim_a_create(&peer->a, 4, 0x0004, SAK_NFC_DEP);
}

static int peer_f_create(struct sim_card *card)
{
	static const u8 nfc_dep_prefix[] = { 0x01, 0xfe };
	struct peer *peer = to_peer(card);

	peer->target.picc = &peer->picc;
	sim_picc_default_uid(&peer->picc, SIM_F_ID_LEN, nfc_dep_prefix, sizeof(nfc_dep_prefix));
	return peer->picc.uid.len == SIM_F_ID_LEN ? 0 : -EINVAL;
}

static int phone_create(struct sim_card *card)
{
	to_phone(card)->target.picc = to_picc(card);
	return sim_type4a_create(card);
}

static const u8 *peer_memory(struct sim_card *card, size_t *len)
{
	*len = to_peer(card)->target.llcp.message_len;
	return to_peer(card)->target.llcp.message;
}

static const u8 *phone_memory(struct sim_card *card, size_t *len)
{
	struct phone *phone = to_phone(card);
	struct sim_llcp *llcp = &phone->target.llcp;

	*len = llcp->messages ? llcp->message_len : phone->card.file_size;
	return llcp->messages ? llcp->message : phone->card.file;
}

#define TARGET_PARAMS(layer, type, ...) layer( \
	PICC_NUMBER("lr", type, target.lr, 3, 3, "its longest payload: 64, 128, 192 or 254"), \
	PICC_NUMBER("wt", type, target.wt, 8, 14, "its waiting time, as in ATR_RES"), \
	PICC_NUMBER("rtox", type, target.rtox, 0, 1000, "extensions before each response"), \
	PICC_NUMBER("llcp", type, target.use_llcp, 1, 1, "0: it echoes each payload"), \
	PICC_NUMBER("miu", type, target.llcp.miu, 248, SIM_LLCP_MIU_MAX, "its LLCP MIU"), \
	PICC_COUNTER("messages", type, target.llcp.messages, "SNEP messages received"), \
	PICC_COUNTER("link-rate", type, target.rate, "kbit/s of the last link"), \
	__VA_ARGS__)

#define PHONE_PARAMS(...) TYPE4A_PARAMS(1, __VA_ARGS__)

static const struct sim_param peer_params[] = TARGET_PARAMS(SIM_A_PARAMS, peer, {});
static const struct sim_param phone_params[] = TARGET_PARAMS(PHONE_PARAMS, phone, {});
static const struct sim_param peer_f_params[] = TARGET_PARAMS(PICC_PARAMS, peer,
	PICC_NUMBER("max-rate", peer, max_rate, 424, 424, "it is polled at 212, or 424 too"));

const struct sim_card_type sim_card_peer = {
	.name = "peer",
	.help = "an NFC-DEP target with a SNEP server, polled as Type A",
	.size = sizeof(struct peer),
	.params = peer_params,
	.create = peer_create,
	.memory = peer_memory,
	.field = peer_field,
	.receive = peer_receive,
};

const struct sim_card_type sim_card_peer_f = {
	.name = "peer-f",
	.help = "an NFC-DEP target with a SNEP server, polled as Type F",
	.size = sizeof(struct peer),
	.params = peer_f_params,
	.create = peer_f_create,
	.memory = peer_memory,
	.field = peer_field,
	.receive = peer_f_receive,
};

static const struct type4_product phone_product = {
	.uid_len = 4,
	.atqa = 0x0004,
	.sak = SAK_NFC_DEP | SAK_ISO_DEP,
	.ats = { 0x05, 0x78, 0x77, 0x80, 0x02 },
};

const struct sim_card_type sim_card_phone = {
	.name = "phone",
	.help = "an ISO-DEP card and an NFC-DEP target in one",
	.size = sizeof(struct phone),
	.variant = &phone_product,
	.params = phone_params,
	.create = phone_create,
	.memory = phone_memory,
	.field = phone_field,
	.receive = phone_receive,
};

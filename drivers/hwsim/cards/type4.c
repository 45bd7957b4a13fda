// SPDX-License-Identifier: GPL-2.0-only
/* Activation by RATS (ISO 14443-4 5) or by ATTRIB (ISO 14443-3 7.10). */
#include "list.h"
#include "type4.h"

#define RATS		0xe0
#define CID_RESERVED	15
#define DEFAULT_FWI	4
#define TIME_RESERVED	15

static void set_times(struct sim_dep_offer *offer, u8 fwi, u8 sfgi)
{
	offer->fwi = fwi == TIME_RESERVED ? DEFAULT_FWI : fwi;
	offer->sfgi = sfgi == TIME_RESERVED ? 0 : sfgi;
}

/* The card does what its ATS announces. Bytes that the ATS lacks have their default values. */
static void offer_of_ats(struct sim_dep_offer *offer, const struct sim_bytes *ats)
{
	u8 interface[] = { 0x00, DEFAULT_FWI << 4, 0x02 };
	u8 format = ats->len > 1 ? ats->data[1] : 0x02;
	size_t at = 2;

	for (size_t i = 0; i < sizeof(interface); i++)
		if (format & BIT(4 + i) && at < ats->len)
			interface[i] = ats->data[at++];
	offer->fsci = format & 0x0f;
	offer->rates = interface[0];
	set_times(offer, interface[1] >> 4, interface[1] & 0x0f);
	offer->cid = interface[2] & 0x02;
}

static void begin_session(struct type4 *card, u8 fsdi, u8 cid)
{
	sim_dep_activate(&card->dep, fsdi, cid);
	card->selected = T4_NOTHING;
	card->cursor = 0;
	card->pending_len = 0;
	card->chained = false;
}

static void answer_rats(struct type4 *card, u8 parameter)
{
	struct sim_frame *ats;

	if (card->rats_failures) {
		card->rats_failures--;
		sim_a_drop(&card->a);
		return;
	}
	offer_of_ats(&card->dep.offer, &card->ats);
	ats = sim_picc_begin(&card->picc);
	sim_encode_checked(ats, card->ats.data, card->ats.len);
	if (card->ats_failures) {
		card->ats_failures--;
		sim_spoil(ats);
	}
	sim_picc_send(&card->picc, 0);
	card->a.state = SIM_A_PROTOCOL;
	begin_session(card, parameter >> 4, parameter & 0x0f);
}

void sim_type4a_command(struct type4 *card, const struct sim_frame *frame, size_t len)
{
	const u8 *rx = card->picc.rx;

	if (card->a.state == SIM_A_PROTOCOL) {
		if (!sim_dep_receive(&card->dep, frame, len))
			sim_a_halt(&card->a);
	} else if (len == 2 && rx[0] == RATS && (rx[1] & 0x0f) != CID_RESERVED) {
		answer_rats(card, rx[1]);
	} else {
		sim_a_drop(&card->a);
	}
}

void sim_type4a_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct type4 *card = to_type4(base);

	if (sim_a_receive(&card->a, frame) == SIM_A_COMMAND)
		sim_type4a_command(card, frame, sim_a_command(&card->a, frame));
}

static void attrib(struct type4 *card)
{
	u8 param2 = card->picc.rx[SIM_B_PARAM2], cid = card->picc.rx[SIM_B_PARAM4] & 0x0f;
	const u8 *info = card->b.protocol_info.data;
	struct sim_dep_offer *offer = &card->dep.offer;
	u8 dri = param2 >> 4 & 3, dsi = param2 >> 6;

	offer->rates = info[0];
	offer->fsci = info[1] >> 4;
	set_times(offer, info[2] >> 4, card->b.extended_atqb ? info[3] >> 4 : 0);
	offer->cid = info[2] & 0x01;
	if (cid == CID_RESERVED || (cid && !offer->cid) ||
	    !sim_dep_rates_offered(&card->dep, dri, dsi))
		return;
	sim_b_accept(&card->b, cid);
	begin_session(card, param2 & 0x0f, cid);
	sim_dep_set_rates(&card->dep, dri, dsi);
}

static void type4b_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct type4 *card = to_type4(base);
	size_t len;

	if (!sim_picc_hears(&card->picc, frame))
		return;
	len = sim_decode_checked(frame, card->picc.rx);
	if (card->b.state != SIM_B_PROTOCOL) {
		if (sim_b_request(&card->b, len))
			attrib(card);
		return;
	}
	if (!sim_dep_receive(&card->dep, frame, len))
		sim_b_enter(&card->b, SIM_B_HALT);
	sim_b_set_guard(&card->b);
}

static int create_common(struct type4 *card)
{
	card->dep.picc = &card->picc;
	card->dep.execute = sim_type4_execute;
	return sim_type4_format(card);
}

int sim_type4a_create(struct sim_card *base)
{
	const struct type4_product *product = base->type->variant;
	struct type4 *card = to_type4(base);

	if (sim_a_create(&card->a, product->uid_len, product->atqa, product->sak))
		return -EINVAL;
	card->a.cascade_sak |= product->cascade_sak;
	sim_bytes_default(&card->ats, product->ats, product->ats[0]);
	return create_common(card);
}

static int type4b_create(struct sim_card *base)
{
	struct type4 *card = to_type4(base);

	return sim_b_create(&card->b) ? -EINVAL : create_common(card);
}

const u8 *sim_type4_memory(struct sim_card *base, size_t *len)
{
	*len = to_type4(base)->file_size;
	return to_type4(base)->file;
}

int sim_type4_load(struct sim_card *base, const u8 *dump, size_t len)
{
	struct type4 *card = to_type4(base);

	if (len < 5 || len > T4_FILE_MAX)
		return -EINVAL;
	memcpy(card->file, dump, len);
	card->file_size = len;
	card->ndef.formatted = 1;
	return 0;
}

static const struct sim_param type4a_params[] = TYPE4A_PARAMS(1, {});
static const struct sim_param desfire_params[] = TYPE4A_PARAMS(1,
	PICC_BYTES("version", type4, version, 7, "the first part of its version, sent as is"));
static const struct sim_param fido2_params[] = TYPE4A_PARAMS(0, {});
static const struct sim_param type4b_params[] = TYPE4_PARAMS(SIM_B_PARAMS, 1, SIM_B_IGNORE_HALT(0));

#define TYPE4A_CARD(id, text, table, ...) \
	const struct sim_card_type sim_card_##id = { \
		.name = #id, \
		.help = text, \
		.size = sizeof(struct type4), \
		.variant = &(const struct type4_product){ .uid_len = 7, __VA_ARGS__ }, \
		.params = table, \
		.create = sim_type4a_create, \
		.memory = sim_type4_memory, \
		.load = sim_type4_load, \
		.field = sim_a_field, \
		.receive = sim_type4a_receive, \
	}

TYPE4A_CARD(type4a, "an ISO-DEP card of Type A with NDEF and a test application", type4a_params,
	    .atqa = 0x0004, .sak = 0x20, .ats = { 0x05, 0x78, 0x77, 0x80, 0x02 });
TYPE4A_CARD(desfire, "MIFARE DESFire EV1: its activation, version and NDEF", desfire_params,
	    .atqa = 0x0304, .sak = 0x20, .cascade_sak = 0x24,
	    .ats = { 0x06, 0x75, 0x77, 0x81, 0x02, 0x80 },
	    .application = sim_desfire_application);
TYPE4A_CARD(fido2, "a FIDO2 security key that can be listed and queried", fido2_params,
	    .atqa = 0x0004, .sak = 0x20, .ats = { 0x05, 0x78, 0x77, 0x70, 0x02 },
	    .application = sim_fido2_application);

const struct sim_card_type sim_card_type4b = {
	.name = "type4b",
	.help = "an ISO-DEP card of Type B with NDEF and a test application",
	.size = sizeof(struct type4),
	.variant = &(const struct type4_product){},
	.params = type4b_params,
	.create = type4b_create,
	.memory = sim_type4_memory,
	.load = sim_type4_load,
	.field = sim_b_field,
	.receive = type4b_receive,
};

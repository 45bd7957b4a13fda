// SPDX-License-Identifier: GPL-2.0-only
/* The cards that hold a MIFARE Classic: the Classic itself, the Plus, and smart cards. */
#include "classic.h"
#include "list.h"
#include "type4.h"

#define RATS			0xe0
#define PLUS_NOT_AVAILABLE	0x0b

struct classic_product {
	/* A plain Classic uses only the ATQA and the SAK of this. */
	struct type4_product type4;
	u16 blocks;
};

struct plain_card {
	struct sim_a a;
	struct sim_ndef ndef;
	struct classic classic;
};

/* Once selected it becomes an ISO-DEP card on RATS, and a Classic on any other command. */
struct dual_card {
	struct type4 card;
	struct classic classic;
};

static const struct classic_product *product_of(struct sim_card *base)
{
	return base->type->variant;
}

static bool is_dual(struct sim_card *base)
{
	return product_of(base)->type4.ats[0];
}

static struct dual_card *to_dual(struct sim_card *base)
{
	return container_of(to_type4(base), struct dual_card, card);
}

static struct plain_card *to_plain(struct sim_card *base)
{
	return container_of(base, struct plain_card, a.picc.card);
}

static struct classic *classic_of(struct sim_card *base)
{
	return is_dual(base) ? &to_dual(base)->classic : &to_plain(base)->classic;
}

/* Runs the Type A layer on @frame, and returns true if it is a command for the selected card. */
static bool reaches(struct classic *classic, const struct sim_frame *frame)
{
	if (classic->a->state != SIM_A_ACTIVE)
		sim_classic_end_session(classic);
	return sim_a_receive(classic->a, frame) == SIM_A_COMMAND;
}

static void plain_receive(struct sim_card *base, const struct sim_frame *frame)
{
	if (reaches(classic_of(base), frame))
		sim_classic_command(classic_of(base), frame);
}

static void dual_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct classic *classic = classic_of(base);
	struct type4 *card = to_type4(base);

	if (!reaches(classic, frame))
		return;
	classic->write_us = card->write_us;
	if (card->a.state == SIM_A_PROTOCOL ||
	    (classic->phase == CLASSIC_PLAIN && sim_frame_lsb_first(frame, 0, 8) == RATS))
		sim_type4a_command(card, frame, sim_a_command(&card->a, frame));
	else
		sim_classic_command(classic, frame);
}

/* In security level 1 a Plus takes blocks, but has no application that would answer them. */
static u16 plus_application(struct type4 *card, const struct apdu *command)
{
	static const u8 refusal = PLUS_NOT_AVAILABLE;

	sim_type4_respond(card, &refusal, 1);
	return SW_NONE;
}

static int plain_create(struct sim_card *base)
{
	const struct classic_product *product = product_of(base);
	struct plain_card *plain = to_plain(base);

	if (sim_a_create(&plain->a, 4, product->type4.atqa, product->type4.sak))
		return -EINVAL;
	plain->classic.ndef = plain->ndef;
	return sim_classic_manufacture(&plain->classic, &plain->a, product->blocks);
}

static int dual_create(struct sim_card *base)
{
	const struct classic_product *product = product_of(base);
	struct dual_card *dual = to_dual(base);

	if (sim_type4a_create(base))
		return -EINVAL;
	/* The sectors are the only place where a Plus can keep a message. */
	if (product->type4.application == plus_application)
		dual->classic.ndef = dual->card.ndef;
	return sim_classic_manufacture(&dual->classic, &dual->card.a, product->blocks);
}

static const u8 *classic_memory(struct sim_card *base, size_t *len)
{
	*len = (size_t)product_of(base)->blocks * CLASSIC_BLOCK;
	return (const u8 *)classic_of(base)->memory;
}

static int classic_load(struct sim_card *base, const u8 *dump, size_t len)
{
	return sim_classic_load(classic_of(base), dump, len);
}

#define CLASSIC_PARAMS(layer, type, ...) layer( \
	PICC_BYTES("key-a", type, classic.keys[CLASSIC_KEY_A], 6, "key A of a blank card"), \
	PICC_BYTES("key-b", type, classic.keys[CLASSIC_KEY_B], 6, "key B of every sector"), \
	PICC_BYTES("nonce", type, classic.fixed_nonce, CLASSIC_NONCE, "a fixed nT"), \
	PICC_NUMBER("phantoms", type, classic.phantoms, 0, CLASSIC_PHANTOMS_REPEAT, \
		    "it answers for sectors that it lacks; 1: they stay shut, 2: they repeat"), \
	PICC_COUNTER("authentications", type, classic.authentications, "those that succeeded"), \
	__VA_ARGS__)

#define PLAIN_PARAMS(...) NDEF_PARAMS(SIM_A_PARAMS, plain_card, 0, __VA_ARGS__)
#define PLUS_PARAMS(...) TYPE4A_PARAMS(0, __VA_ARGS__)
#define SMART_PARAMS(...) TYPE4A_PARAMS(1, __VA_ARGS__)

static const struct sim_param plain_params[] = CLASSIC_PARAMS(PLAIN_PARAMS, plain_card,
	PICC_NUMBER("write-us", plain_card, classic.write_us, 4100, PICC_MAX_US,
		    "how long a write takes"));
static const struct sim_param plus_params[] = CLASSIC_PARAMS(PLUS_PARAMS, dual_card, {});
static const struct sim_param smart_params[] = CLASSIC_PARAMS(SMART_PARAMS, dual_card,
	PICC_BYTES("classic-ndef", dual_card, classic.ndef.message, SIM_BYTES_MAX,
		   "a message that the Classic inside comes with"));

#define CLASSIC_CARD(id, card_name, text, kind, table, block_count, ...) \
	const struct sim_card_type sim_card_##id = { \
		.name = card_name, \
		.help = text, \
		.size = sizeof(struct kind##_card), \
		.variant = &(const struct classic_product){ { __VA_ARGS__ }, block_count }, \
		.params = table, \
		.create = kind##_create, \
		.memory = classic_memory, \
		.load = classic_load, \
		.field = sim_a_field, \
		.receive = kind##_receive, \
	}

#define PLUS	.uid_len = 7, .application = plus_application, \
		.ats = { 0x0c, 0x75, 0x77, 0x80, 0x02, 0xc1, 0x05, 0x2f, 0x2f, 0x01, 0xbc, 0xd6 }
#define SMARTMX	.uid_len = 4, .ats = { 0x05, 0x78, 0x80, 0x72, 0x02 }

CLASSIC_CARD(classic_mini, "classic-mini", "MIFARE Classic Mini, 5 sectors",
	     plain, plain_params, 20, .atqa = 0x0004, .sak = 0x09);
CLASSIC_CARD(classic1k, "classic1k", "MIFARE Classic 1K, 16 sectors",
	     plain, plain_params, 64, .atqa = 0x0004, .sak = 0x08);
CLASSIC_CARD(classic4k, "classic4k", "MIFARE Classic 4K, 40 sectors",
	     plain, plain_params, 256, .atqa = 0x0002, .sak = 0x18);
CLASSIC_CARD(plus2k, "plus2k", "MIFARE Plus 2K in security level 1: a 1K's SAK, but 32 sectors",
	     dual, plus_params, 128, .atqa = 0x0004, .sak = 0x08, PLUS);
CLASSIC_CARD(plus4k, "plus4k", "MIFARE Plus 4K in security level 1, 40 sectors",
	     dual, plus_params, 256, .atqa = 0x0002, .sak = 0x18, PLUS);
CLASSIC_CARD(smartmx1k, "smartmx1k", "an ISO-DEP smart card with a Classic 1K inside",
	     dual, smart_params, 64, .atqa = 0x0004, .sak = 0x28, SMARTMX);
CLASSIC_CARD(smartmx4k, "smartmx4k", "an ISO-DEP smart card with a Classic 4K inside",
	     dual, smart_params, 256, .atqa = 0x0002, .sak = 0x38, SMARTMX);

// SPDX-License-Identifier: GPL-2.0-only
/* A FeliCa card with the two services of an NFC Forum Type 3 Tag and none that needs a key. */
#include "list.h"
#include "ndef.h"
#include "nfc-f.h"

#define REQUEST_SERVICE		0x02
#define REQUEST_RESPONSE	0x04
#define CMD_READ		0x06
#define CMD_WRITE		0x08
#define REQUEST_SYSTEM_CODE	0x0c
#define AUTHENTICATION1		0x10
#define AUTHENTICATION2		0x12
/* LEN, the code and the IDm. */
#define HEADER_LEN		10

#define SERVICE_READ_WRITE	0x0009
#define SERVICE_READ_ONLY	0x000b
#define ELEMENT_SHORT		0x80

/* Status flags. FF blames the whole command, and a lower value names an element of its list. */
#define BAD_SERVICE_COUNT	0xffa1
#define BAD_BLOCK_COUNT		0xffa2
#define BAD_SERVICE_ORDER	0xa3
#define NOT_ALLOWED		0xa5
#define BAD_SERVICE		0xa6
#define BAD_BLOCK		0xa8
#define MALFORMED		(-1)

/* Which byte of the PMm gives a command's time. */
#define PMM_SERVICE		2
#define PMM_FIXED		3
#define PMM_AUTHENTICATION	4
#define PMM_READ		5
#define PMM_WRITE		6

#define BLOCK			16
#define MAX_BLOCKS		1024
#define MAX_LIST		15

struct felica {
	struct sim_picc picc;
	struct sim_ndef ndef;
	struct sim_bytes pmm;
	struct sim_bytes systems;
	u32 max_rate;
	u32 data_blocks;
	u32 nbr;
	u32 nbw;
	u32 reply_us;
	u32 any_system;
	u32 lite;
	u32 mode;

	/* Which of its systems was last addressed. */
	size_t system;
	u8 memory[(1 + MAX_BLOCKS) * BLOCK];
	u8 tx[SIM_F_FRAME_MAX];
};

struct block_list {
	u32 count;
	u16 blocks[MAX_LIST];
	/* The offset in the request of the first byte after the list. */
	size_t end;
};

static struct felica *to_felica(struct sim_card *card)
{
	return container_of(card, struct felica, picc.card);
}

/* Replies after three quarters of the longest time that the card's PMm allows for @count items. */
static void reply(struct felica *card, size_t len, unsigned int pmm_byte, u32 count)
{
	u8 code = card->pmm.data[pmm_byte];
	u64 units = (u64)(((code >> 3 & 7) + 1) * count + (code & 7) + 1) << 2 * (code >> 6);

	memcpy(card->tx, card->picc.rx, HEADER_LEN);
	card->tx[0] = HEADER_LEN + len;
	card->tx[1]++;
	sim_picc_reply(&card->picc, card->tx, card->tx[0],
		       max_t(u64, sim_cycles(units * 4096 / 4 * 3), card->reply_us * SIM_US));
}

static bool has_service(const struct felica *card, u16 service)
{
	return service == SERVICE_READ_ONLY ||
	       (service == SERVICE_READ_WRITE && !card->ndef.read_only);
}

static u8 check_element(struct felica *card, u8 head, u16 block, bool writing)
{
	const u8 *services = card->picc.rx + HEADER_LEN;
	u8 order = head & ~ELEMENT_SHORT;
	u16 service;

	if (order >= services[0])
		return BAD_SERVICE_ORDER;
	service = sim_get_le(services + 1 + 2 * order, 2);
	if (!has_service(card, service))
		return BAD_SERVICE;
	if (writing && service != SERVICE_READ_WRITE)
		return NOT_ALLOWED;
	return block > card->data_blocks ? BAD_BLOCK : 0;
}

/* The status flags, or MALFORMED. */
static int parse_list(struct felica *card, struct block_list *list, bool writing)
{
	const u8 *rx = card->picc.rx;
	size_t len = rx[0], at = HEADER_LEN + 1 + 2 * rx[HEADER_LEN];
	int status = 0;

	if (at >= len)
		return MALFORMED;
	if (!rx[HEADER_LEN] || rx[HEADER_LEN] > 16)
		return BAD_SERVICE_COUNT;
	list->count = rx[at++];
	if (!list->count || list->count > (writing ? card->nbw : card->nbr))
		return BAD_BLOCK_COUNT;
	for (u32 i = 0; i < list->count; i++) {
		size_t width = rx[at] & ELEMENT_SHORT ? 1 : 2;
		u8 error;

		list->blocks[i] = sim_get_le(rx + at + 1, width);
		error = check_element(card, rx[at], list->blocks[i], writing);
		if (error && !status)
			status = (i + 1) << 8 | error;
		at += 1 + width;
	}
	list->end = at;
	return at + (writing ? list->count * BLOCK : 0) == len ? status : MALFORMED;
}

static void access_blocks(struct felica *card, bool writing)
{
	struct block_list list = {};
	int status = parse_list(card, &list, writing);
	u8 *out = card->tx + HEADER_LEN;

	if (status == MALFORMED || (status && card->lite))
		return;
	sim_put_be(out, 2, status);
	if (status) {
		reply(card, 2, writing ? PMM_WRITE : PMM_READ, 0);
		return;
	}
	out[2] = list.count;
	for (size_t i = 0; i < list.count; i++) {
		u8 *block = card->memory + (size_t)list.blocks[i] * BLOCK;

		if (writing)
			memcpy(block, card->picc.rx + list.end + i * BLOCK, BLOCK);
		else
			memcpy(out + 3 + i * BLOCK, block, BLOCK);
	}
	card->picc.writes += writing;
	reply(card, writing ? 2 : 3 + list.count * BLOCK, writing ? PMM_WRITE : PMM_READ,
	      list.count);
}

static void request_service(struct felica *card, size_t len)
{
	const u8 *nodes = card->picc.rx + HEADER_LEN;
	u8 *out = card->tx + HEADER_LEN;

	if (!nodes[0] || nodes[0] > 32 || len != HEADER_LEN + 1 + 2U * nodes[0])
		return;
	out[0] = nodes[0];
	for (size_t i = 1; i < 2U * nodes[0]; i += 2)
		sim_put_le(out + i, 2, has_service(card, sim_get_le(nodes + i, 2)) ? 0 : 0xffff);
	reply(card, len - HEADER_LEN, PMM_SERVICE, nodes[0]);
}

/* The cipher is not public, so any challenge will do. What a test can see is the mode. */
static void authenticate(struct felica *card, u32 mode)
{
	card->mode = mode;
	sim_picc_roll(&card->picc, card->tx + HEADER_LEN, BLOCK);
	reply(card, BLOCK, PMM_AUTHENTICATION, 1);
}

static void command(struct felica *card, size_t len)
{
	u8 code = card->picc.rx[1], *out = card->tx + HEADER_LEN;
	bool block_access = code == CMD_READ || code == CMD_WRITE;

	if (card->lite && !block_access)
		return;
	if (block_access && !card->mode) {
		access_blocks(card, code == CMD_WRITE);
	} else if (code == AUTHENTICATION1) {
		authenticate(card, 1);
	} else if (code == AUTHENTICATION2 && card->mode == 1) {
		authenticate(card, 2);
	} else if (code == REQUEST_SERVICE) {
		request_service(card, len);
	} else if (code == REQUEST_RESPONSE && len == HEADER_LEN) {
		out[0] = card->mode;
		reply(card, 1, PMM_FIXED, 0);
	} else if (code == REQUEST_SYSTEM_CODE && len == HEADER_LEN) {
		out[0] = card->systems.len / 2;
		memcpy(out + 1, card->systems.data, card->systems.len);
		reply(card, 1 + card->systems.len, PMM_FIXED, 0);
	}
}

static bool is_polled(const struct felica *card, u16 system)
{
	return sim_f_polls(&card->picc,
			   card->any_system ? sim_get_be(card->picc.rx + 2, 2) : system);
}

static void felica_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct felica *card = to_felica(base);
	struct sim_picc *picc = &card->picc;
	size_t len = sim_picc_hears(picc, frame) ? sim_f_request(picc, frame, card->max_rate) : 0;
	u8 idm[SIM_F_ID_LEN];

	/* Each system has an IDm of its own, with its number in the top four bits. */
	memcpy(idm, picc->uid.data, sizeof(idm));
	for (size_t i = 0; len && i + 1 < card->systems.len; i += 2, idm[0] += 0x10) {
		u16 system = sim_get_be(card->systems.data + i, 2);

		if (is_polled(card, system)) {
			card->mode = 0;
			sim_f_answer_poll(picc, idm, card->pmm.data, system, card->max_rate);
			return;
		}
		if (len >= HEADER_LEN && !memcmp(picc->rx + 2, idm, sizeof(idm))) {
			if (card->system != i)
				card->mode = 0;
			card->system = i;
			command(card, len);
			return;
		}
	}
}

static void felica_field(struct sim_card *base, bool on)
{
	sim_picc_field(to_picc(base), on);
	to_felica(base)->mode = 0;
}

static void write_attributes(struct felica *card)
{
	const struct sim_bytes *message = &card->ndef.message;
	u8 *block = card->memory;
	u32 sum = 0;

	block[0] = 0x10;
	block[1] = card->nbr;
	block[2] = card->nbw;
	sim_put_be(block + 3, 2, card->data_blocks);
	block[10] = !card->ndef.read_only;
	sim_put_be(block + 11, 3, message->len);
	for (int i = 0; i < 14; i++)
		sum += block[i];
	sim_put_be(block + 14, 2, sum);
	memcpy(block + BLOCK, message->data, message->len);
}

static int felica_create(struct sim_card *base)
{
	static const u8 pmm[] = { 0x01, 0x20, 0x22, 0x04, 0x27, 0x27, 0x4e, 0xff };
	static const u8 ndef_system[] = { 0x12, 0xfc }, lite_system[] = { 0x88, 0xb4 };
	static const u8 maker[] = { 0x02, 0xfe };
	struct felica *card = to_felica(base);
	bool formatted = sim_ndef_wanted(&card->ndef);

	sim_picc_tune(&card->picc, SIM_F, 0, SIM_212);
	sim_picc_default_uid(&card->picc, SIM_F_ID_LEN, maker, sizeof(maker));
	sim_bytes_default(&card->pmm, pmm, sizeof(pmm));
	sim_bytes_default(&card->systems, formatted ? ndef_system : lite_system, 2);
	if (card->picc.uid.len != SIM_F_ID_LEN || card->pmm.len != sizeof(pmm) ||
	    card->systems.len % 2 || card->ndef.message.len > card->data_blocks * BLOCK)
		return -EINVAL;
	if (formatted)
		write_attributes(card);
	return 0;
}

static const u8 *felica_memory(struct sim_card *base, size_t *len)
{
	*len = (size_t)(1 + to_felica(base)->data_blocks) * BLOCK;
	return to_felica(base)->memory;
}

static int felica_load(struct sim_card *base, const u8 *dump, size_t len)
{
	struct felica *card = to_felica(base);

	if (!len || len % BLOCK || len > sizeof(card->memory))
		return -EINVAL;
	memcpy(card->memory, dump, len);
	card->data_blocks = len / BLOCK - 1;
	return 0;
}

static const struct sim_param felica_params[] = NDEF_PARAMS(PICC_PARAMS, felica, 1,
	PICC_BYTES("pmm", felica, pmm, SIM_F_ID_LEN, "its PMm, which also sets its pace"),
	PICC_BYTES("systems", felica, systems, 16, "its system codes"),
	PICC_NUMBER("max-rate", felica, max_rate, 424, 424, "212 or 424 kbit/s"),
	PICC_NUMBER("blocks", felica, data_blocks, 64, MAX_BLOCKS, "how many follow block 0"),
	PICC_NUMBER("nbr", felica, nbr, 12, MAX_LIST, "the most blocks in one read"),
	PICC_NUMBER("nbw", felica, nbw, 8, 13, "the most blocks in one write"),
	PICC_NUMBER("reply-us", felica, reply_us, 0, PICC_MAX_US,
		    "the least time for a command, whatever its PMm says"),
	PICC_NUMBER("any-system", felica, any_system, 0, 1, "it answers a poll for any system"),
	PICC_NUMBER("lite", felica, lite, 0, 1, "it only reads and writes, and reports no errors"),
	PICC_COUNTER("mode", felica, mode, "0, or 1 and 2 after the steps of an authentication"));

const struct sim_card_type sim_card_felica = {
	.name = "felica",
	.help = "a FeliCa card, NFC Forum Type 3",
	.size = sizeof(struct felica),
	.params = felica_params,
	.create = felica_create,
	.memory = felica_memory,
	.load = felica_load,
	.field = felica_field,
	.receive = felica_receive,
};

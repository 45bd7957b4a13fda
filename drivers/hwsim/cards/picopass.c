// SPDX-License-Identifier: GPL-2.0-only
/*
 * A PicoPass 2KS, which HID sells as iCLASS, as far as it can be read without a key. It follows
 * a Proxmark3's recording of a real card, and that project's own simulation for the states. It has
 * ISO 15693's modulation, but a CRC of its own, which leaves out the command byte and which the
 * commands of anticollision do not carry at all.
 */
#include "list.h"
#include "picc.h"

/* The high four bits of a command hold a parity bit and choose the reply's coding. */
#define HALT		0x00
#define ACTALL		0x0a
#define IDENTIFY	0x0c
#define READ_BLOCK	0x0c
#define SELECT		0x81

#define CRC_PRESET	0xe012
#define BLOCK		8
#define CONFIG_BLOCK	1
#define PURSE_BLOCK	2
#define UID_TOP		0xe0

enum picopass_state {
	IDLE,
	ACTIVATED,
	SELECTED,
	HALTED,
};

struct picopass {
	struct sim_picc picc;
	u8 serial[BLOCK];
	/* The serial number turned by three bits, which stands for it during anticollision. */
	u8 handle[BLOCK];
	enum picopass_state state;
};

static struct picopass *to_picopass(struct sim_card *base)
{
	return container_of(base, struct picopass, picc.card);
}

static void send_lone_sof(struct picopass *card)
{
	sim_picc_begin(&card->picc)->eof = SIM_NO_SYMBOL;
	sim_picc_send(&card->picc, 0);
}

static void send_block(struct picopass *card, const u8 *block)
{
	u8 bytes[BLOCK + SIM_CRC_LEN];

	memcpy(bytes, block, BLOCK);
	sim_put_le(bytes + BLOCK, SIM_CRC_LEN, sim_crc16_lsb(CRC_PRESET, block, BLOCK));
	sim_encode(sim_picc_begin(&card->picc), bytes, sizeof(bytes));
	sim_picc_send(&card->picc, 0);
}

/* Keys, and the blocks that need one, read as ones. So does a blank card's issuer area. */
static void read_block(struct picopass *card, u8 address)
{
	static const u8 config[] = { 0x12, 0xff, 0xff, 0xff, 0x7f, 0x1f, 0xff, 0x3c };
	u8 block[BLOCK];

	memset(block, 0xff, sizeof(block));
	if (!address)
		memcpy(block, card->serial, BLOCK);
	else if (address == CONFIG_BLOCK)
		memcpy(block, config, BLOCK);
	else if (address == PURSE_BLOCK)
		block[0] = 0xfe;
	send_block(card, block);
}

/* A card in anticollision is selected by its handle, and any other by its serial number. */
static void select_card(struct picopass *card, const u8 *name)
{
	bool awake = card->state == ACTIVATED || card->state == SELECTED;

	if (!memcmp(name, awake ? card->handle : card->serial, BLOCK)) {
		card->state = SELECTED;
		send_block(card, card->serial);
	} else if (awake) {
		card->state = IDLE;
	}
}

static void picopass_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct picopass *card = to_picopass(base);
	const u8 *rx = card->picc.rx;
	size_t len;

	if (!sim_picc_hears(&card->picc, frame))
		return;
	len = sim_decode(frame, card->picc.rx);
	if (len == 1 + BLOCK && rx[0] == SELECT) {
		select_card(card, rx + 1);
	} else if (len == 1 && rx[0] == ACTALL && card->state != HALTED) {
		card->state = ACTIVATED;
		send_lone_sof(card);
	} else if (len == 1 && rx[0] == IDENTIFY &&
		   (card->state == ACTIVATED || card->state == SELECTED)) {
		send_block(card, card->handle);
	} else if (len == 1 && rx[0] == HALT && card->state == SELECTED) {
		card->state = HALTED;
		send_lone_sof(card);
	} else if (len == 2 + SIM_CRC_LEN && rx[0] == READ_BLOCK && card->state == SELECTED &&
		   !sim_crc16_lsb(CRC_PRESET, rx + 1, len - 1)) {
		read_block(card, rx[1]);
	}
}

static void picopass_field(struct sim_card *base, bool on)
{
	sim_picc_field(to_picc(base), on);
	to_picopass(base)->state = IDLE;
}

/* A serial number is written as it is sent, and HID's end in FF 12 E0. */
static int picopass_create(struct sim_card *base)
{
	static const u8 ending[] = { 0xff, 0x12, UID_TOP };
	struct picopass *card = to_picopass(base);
	struct sim_bytes *uid = &card->picc.uid;

	if (!uid->len) {
		sim_picc_default_uid(&card->picc, BLOCK, NULL, 0);
		memcpy(uid->data + BLOCK - sizeof(ending), ending, sizeof(ending));
	}
	if (uid->len != BLOCK)
		return -EINVAL;
	memcpy(card->serial, uid->data, BLOCK);
	for (int i = 0; i < BLOCK; i++)
		card->handle[i] = card->serial[i] >> 3 | card->serial[(i + 1) % BLOCK] << 5;
	sim_picc_tune(&card->picc, SIM_V, SIM_V_1_OF_4, SIM_V_HIGH);
	return 0;
}

static const struct sim_param picopass_params[] = PICC_PARAMS({});

const struct sim_card_type sim_card_picopass = {
	.name = "picopass",
	.help = "PicoPass or iCLASS, as far as it can be read without a key",
	.size = sizeof(struct picopass),
	.params = picopass_params,
	.create = picopass_create,
	.field = picopass_field,
	.receive = picopass_receive,
};

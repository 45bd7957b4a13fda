// SPDX-License-Identifier: GPL-2.0-only
/*
 * ST's tickets, after the SRIX4K and SRI512 data sheets. They have Type B's modulation and CRC, but
 * commands of their own, and they answer no error: a refused request gets silence.
 */
#include "list.h"
#include "picc.h"

#define ANTICOLLISION		0x06
#define INITIATE		0x00
#define PCALL16			0x04
#define READ_BLOCK		0x08
#define WRITE_BLOCK		0x09
#define GET_UID			0x0b
#define RESET_TO_INVENTORY	0x0c
#define SELECT			0x0e
#define COMPLETION		0x0f
#define SLOT_MASK		0x0f

#define UID_TOP			0xd0
#define MAKER_ST		0x02
#define BLOCK			4
#define MAX_BLOCKS		128
#define FIRST_COUNTER		5
#define RELOAD_COUNTER		6
#define FIRST_EEPROM		7
#define LOCKABLE_BLOCKS		16
#define SYSTEM_BLOCK		255
/* A change in these bits of block 6 lets blocks 0 to 4 be erased (4.2). */
#define RELOAD_BITS		GENMASK(31, 21)

/* t0 and t1, each 128 periods of the subcarrier. */
#define REPLY_TIME		sim_cycles(2 * 2048)
#define CLEAR_BITS_TIME		(3 * SIM_MS)
#define ERASE_AND_WRITE_TIME	(5 * SIM_MS)
#define COUNTER_TIME		(7 * SIM_MS)

struct ticket_product {
	/* The third byte of the UID. */
	u8 code;
	u8 blocks;
	/* Blocks 0 to 4 are one-time programmable: a write can only clear bits. */
	bool has_otp;
};

enum ticket_state {
	READY,
	INVENTORY,
	SELECTED,
	DESELECTED,
	DEACTIVATED,
};

struct ticket {
	struct sim_picc picc;
	struct sim_bytes fixed_chip_id;

	const struct ticket_product *product;
	u8 air_uid[PICC_LONG_UID];
	/* The system block follows the others. */
	u8 memory[(MAX_BLOCKS + 1) * BLOCK];

	enum ticket_state state;
	u8 chip_id;
	/* The system block as it was at the last Select, which is when its locks take effect. */
	u32 locks;
	bool reloading;
};

static struct ticket *to_ticket(struct sim_card *card)
{
	return container_of(card, struct ticket, picc.card);
}

static u8 *block_at(struct ticket *ticket, size_t address)
{
	if (address == SYSTEM_BLOCK)
		address = ticket->product->blocks;
	else if (address >= ticket->product->blocks)
		return NULL;
	return ticket->memory + address * BLOCK;
}

static void reply(struct ticket *ticket, const u8 *bytes, size_t len)
{
	sim_picc_reply(&ticket->picc, bytes, len, REPLY_TIME);
}

/* Draw new values for the @bits of the chip ID. Its low four are the ticket's slot. */
static void draw_chip_id(struct ticket *ticket, u8 bits)
{
	u8 random;

	sim_picc_roll(&ticket->picc, &random, 1);
	ticket->chip_id = (ticket->chip_id & ~bits) | (random & bits);
	if (ticket->fixed_chip_id.len)
		ticket->chip_id = ticket->fixed_chip_id.data[0];
}

static void answer_in_slot(struct ticket *ticket, u8 slot)
{
	if ((ticket->chip_id & SLOT_MASK) == slot)
		reply(ticket, &ticket->chip_id, 1);
}

static void anticollision(struct ticket *ticket, const u8 *rx, size_t len)
{
	bool in_inventory = ticket->state == INVENTORY;

	if (len == 2 && rx[0] == ANTICOLLISION && rx[1] == INITIATE) {
		ticket->state = INVENTORY;
		draw_chip_id(ticket, 0xff);
		reply(ticket, &ticket->chip_id, 1);
	} else if (in_inventory && len == 2 && rx[0] == ANTICOLLISION && rx[1] == PCALL16) {
		draw_chip_id(ticket, SLOT_MASK);
		answer_in_slot(ticket, 0);
	} else if (in_inventory && len == 1 && (rx[0] & 0x0f) == ANTICOLLISION && rx[0] >> 4) {
		answer_in_slot(ticket, rx[0] >> 4);
	}
}

static void select_ticket(struct ticket *ticket, u8 chip_id)
{
	if (chip_id != ticket->chip_id) {
		if (ticket->state == SELECTED)
			ticket->state = DESELECTED;
		return;
	}
	ticket->state = SELECTED;
	ticket->reloading = false;
	ticket->locks = sim_get_le(block_at(ticket, SYSTEM_BLOCK), BLOCK);
	reply(ticket, &ticket->chip_id, 1);
}

/*
 * Bit 16 + n of the system block locks block n when it is clear. The larger tickets have only bits
 * 24 and up, and their bit 24 locks blocks 7 and 8.
 */
static bool is_locked(const struct ticket *ticket, u8 address)
{
	bool small = ticket->product->blocks == LOCKABLE_BLOCKS;

	if (address >= LOCKABLE_BLOCKS || (!small && address < FIRST_EEPROM))
		return false;
	return !(ticket->locks & BIT(16 + (small ? address : max_t(u8, address, 8))));
}

static void write_block(struct ticket *ticket, u8 address, u32 value)
{
	u8 *block = block_at(ticket, address);
	u64 time = ERASE_AND_WRITE_TIME;
	u32 old;

	if (!block || is_locked(ticket, address))
		return;
	old = sim_get_le(block, BLOCK);
	if (address == FIRST_COUNTER || address == RELOAD_COUNTER) {
		if (value >= old)
			return;
		if (address == RELOAD_COUNTER && (value ^ old) & RELOAD_BITS)
			ticket->reloading = true;
		time = COUNTER_TIME;
	} else if (address == SYSTEM_BLOCK ||
		   (address < FIRST_COUNTER && ticket->product->has_otp && !ticket->reloading)) {
		value &= old;
		time = CLEAR_BITS_TIME;
	}
	sim_put_le(block, BLOCK, value);
	ticket->picc.writes++;
	ticket->picc.busy_until = ticket->picc.request_end + time;
}

static void command(struct ticket *ticket, const u8 *rx, size_t len)
{
	if (len == 2 && rx[0] == READ_BLOCK && block_at(ticket, rx[1]))
		reply(ticket, block_at(ticket, rx[1]), BLOCK);
	else if (len == 2 + BLOCK && rx[0] == WRITE_BLOCK)
		write_block(ticket, rx[1], sim_get_le(rx + 2, BLOCK));
	else if (len == 1 && rx[0] == GET_UID)
		reply(ticket, ticket->air_uid, PICC_LONG_UID);
	else if (len == 1 && rx[0] == RESET_TO_INVENTORY)
		ticket->state = INVENTORY;
	else if (len == 1 && rx[0] == COMPLETION)
		ticket->state = DEACTIVATED;
}

static void ticket_receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct ticket *ticket = to_ticket(card);
	const u8 *rx = ticket->picc.rx;
	size_t len;

	if (!sim_picc_hears(&ticket->picc, frame) || ticket->state == DEACTIVATED)
		return;
	len = sim_decode_checked(frame, ticket->picc.rx);
	if (len == 2 && rx[0] == SELECT && ticket->state != READY)
		select_ticket(ticket, rx[1]);
	else if (ticket->state == SELECTED)
		command(ticket, rx, len);
	else if (ticket->state != DESELECTED)
		anticollision(ticket, rx, len);
}

static void ticket_field(struct sim_card *card, bool on)
{
	sim_picc_field(to_picc(card), on);
	to_ticket(card)->state = READY;
}

static int ticket_create(struct sim_card *card)
{
	const struct ticket_product *product = card->type->variant;
	const u8 prefix[] = { UID_TOP, MAKER_ST, product->code };
	struct ticket *ticket = to_ticket(card);

	ticket->product = product;
	sim_picc_tune(&ticket->picc, SIM_B, SIM_106, SIM_106);
	sim_picc_default_uid(&ticket->picc, PICC_LONG_UID, prefix, sizeof(prefix));
	memset(ticket->memory, 0xff, sizeof(ticket->memory));
	*block_at(ticket, FIRST_COUNTER) = 0xfe;
	memcpy(block_at(ticket, SYSTEM_BLOCK), ticket->fixed_chip_id.data,
	       ticket->fixed_chip_id.len);
	return sim_picc_air_uid(&ticket->picc, UID_TOP, ticket->air_uid);
}

static const u8 *ticket_memory(struct sim_card *card, size_t *len)
{
	*len = (size_t)(to_ticket(card)->product->blocks + 1) * BLOCK;
	return to_ticket(card)->memory;
}

/* A dump may lack the system block. */
static int ticket_load(struct sim_card *card, const u8 *dump, size_t len)
{
	struct ticket *ticket = to_ticket(card);
	size_t size = (size_t)ticket->product->blocks * BLOCK;

	if (len != size && len != size + BLOCK)
		return -EINVAL;
	memcpy(ticket->memory, dump, len);
	return 0;
}

static const struct sim_param ticket_params[] = PICC_PARAMS(PICC_BYTES("chip-id", ticket,
	fixed_chip_id, 1, "a fixed chip ID, in place of a random one"));

#define TICKET_CARD(id, text, ...) \
	const struct sim_card_type sim_card_##id = { \
		.name = #id, \
		.help = text, \
		.size = sizeof(struct ticket), \
		.variant = &(const struct ticket_product){ __VA_ARGS__ }, \
		.params = ticket_params, \
		.create = ticket_create, \
		.memory = ticket_memory, \
		.load = ticket_load, \
		.field = ticket_field, \
		.receive = ticket_receive, \
	}

TICKET_CARD(st25tb512, "ST25TB512-AT ticket, 16 blocks", .code = 0x33, .blocks = 16);
TICKET_CARD(st25tb04k, "ST25TB04K ticket, 128 blocks", .code = 0x1f, .blocks = 128,
	    .has_otp = true);
TICKET_CARD(sri512, "SRI512 ticket, 16 blocks", .code = 0x18, .blocks = 16, .has_otp = true);
TICKET_CARD(srix4k, "SRIX4K ticket, 128 blocks", .code = 0x0c, .blocks = 128, .has_otp = true);

// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * ST's tickets: ST25TB, SRI, SRIX and SRT. Their system block has the address 255. Here, as in
 * the Proxmark3's dumps, it counts as the block that follows the last of the others.
 */
#include <string.h>

#include "family.h"

#define CMD_READ	0x08
#define CMD_WRITE	0x09

#define FIRST_COUNTER	5
#define FIRST_EEPROM	7
#define LEAST_BLOCKS	16
/* The system block begins with the chip ID and bits of ST's, and has its locks after those. */
#define SYSTEM_FIXED	(BIT(0) | BIT(1))

static uint8_t address_of(const struct nfcfe_tag *tag, unsigned int block)
{
	return block == tag->ticket.system_block ? NFCFE_TICKET_SYSTEM : block;
}

static int ticket_read(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data)
{
	const uint8_t command[] = { CMD_READ, address_of(tag, block) };

	return nfcfe_expect(nfcfe_command(tag->reader, command, sizeof(command), data,
					  NFCFE_TICKET_BLOCK), NFCFE_TICKET_BLOCK) ?: 1;
}

static int ticket_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data)
{
	uint8_t command[2 + NFCFE_TICKET_BLOCK] = { CMD_WRITE, address_of(tag, block) }, reply[1];

	memcpy(command + 2, data, NFCFE_TICKET_BLOCK);
	return nfcfe_expect(nfcfe_command(tag->reader, command, sizeof(command), reply,
					  sizeof(reply)), 0);
}

static int ticket_open(struct nfcfe_tag *tag)
{
	const struct nfcfe_ticket_product *product = nfcfe_ticket_product(tag->card->uid);
	uint8_t system[NFCFE_TICKET_BLOCK];
	int ret = 0;

	tag->id.block_size = NFCFE_TICKET_BLOCK;
	tag->ticket.system_block = NFCFE_TICKET_SYSTEM;
	tag->ticket.has_otp = !product || product->has_otp;
	if (product)
		tag->id.blocks = product->blocks;
	else
		ret = nfcfe_memory_measure(tag, LEAST_BLOCKS, NFCFE_TICKET_SYSTEM);
	if (ret)
		return ret;

	/* An emulator may have no system block. */
	tag->ticket.system_block = tag->id.blocks;
	ret = -EREMOTEIO;
	for (int i = 0; ret == -EREMOTEIO && i < NFCFE_TRIES; i++)
		ret = ticket_read(tag, tag->ticket.system_block, 1, system);
	tag->id.blocks += ret > 0;
	return ret == -EREMOTEIO ? 0 : MIN(ret, 0);
}

/*
 * A restore writes lock blocks from the last one down, and then the configuration. That suits a
 * ticket: counter 6 can reload the one-time blocks below it, and the system block's locks come
 * after all that they guard.
 */
static enum nfcfe_block_kind ticket_kind(const struct nfcfe_tag *tag, unsigned int block,
					 uint32_t *fixed)
{
	if (block == tag->ticket.system_block) {
		*fixed = SYSTEM_FIXED;
		return NFCFE_BLOCK_CONFIG;
	}
	if (block >= FIRST_EEPROM || (block < FIRST_COUNTER && !tag->ticket.has_otp))
		return NFCFE_BLOCK_DATA;
	return NFCFE_BLOCK_LOCK;
}

/* The NFC Forum defines no way to keep NDEF on these tickets. */
static int ticket_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	return -EOPNOTSUPP;
}

const struct nfcfe_family_ops nfcfe_ticket_ops = {
	.open = ticket_open,
	.read = ticket_read,
	.write = ticket_write,
	.kind = ticket_kind,
	.ndef_find = ticket_ndef_find,
};

/* The first of @count blocks from @address on, or -ERANGE. */
static int block_at(const struct nfcfe_tag *tag, unsigned int address, unsigned int count)
{
	unsigned int system = tag->ticket.system_block;

	if (address == NFCFE_TICKET_SYSTEM && count == 1 && tag->id.blocks > system)
		return (int)system;
	return address < system && count <= system - address ? (int)address : -ERANGE;
}

int nfcfe_ticket_read(struct nfcfe_tag *tag, unsigned int address, unsigned int count,
		      struct nfcfe_buf *data)
{
	size_t len;
	int block, ret;

	if (!count)
		count = address < tag->ticket.system_block ? tag->ticket.system_block - address : 1;
	block = block_at(tag, address, count);
	len = (size_t)count * NFCFE_TICKET_BLOCK;
	ret = block < 0 ? block : nfcfe_memory_load(tag, block * NFCFE_TICKET_BLOCK, len);
	if (ret)
		return ret;
	nfcfe_buf_add(data, tag->have + (size_t)block * NFCFE_TICKET_BLOCK, len);
	return nfcfe_buf_status(data);
}

int nfcfe_ticket_write(struct nfcfe_tag *tag, unsigned int address, const uint8_t *data, size_t len,
		       unsigned int allow)
{
	unsigned int count = len / NFCFE_TICKET_BLOCK;
	int block = len % NFCFE_TICKET_BLOCK ? -EINVAL : block_at(tag, address, count);
	uint32_t fixed;

	if (block < 0)
		return block;
	for (unsigned int i = 0; i < count; i++)
		if (ticket_kind(tag, block + i, &fixed) != NFCFE_BLOCK_DATA &&
		    !(allow & NFCFE_ALLOW_LOCKS))
			return -EACCES;
	return nfcfe_memory_set(tag, block * NFCFE_TICKET_BLOCK, data, len) ?:
	       nfcfe_memory_flush(tag, true);
}

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Labels of ISO 15693: iso15693.c hears requests, iso15693-commands.c executes them, and
 * iso15693-labels.c has the products.
 */
#ifndef _SIM_ISO15693_H
#define _SIM_ISO15693_H

#include "ndef.h"

#define FLAG_TWO_SUBCARRIERS	BIT(0)
#define FLAG_HIGH_RATE		BIT(1)
#define FLAG_INVENTORY		BIT(2)
#define FLAG_EXTENSION		BIT(3)
#define FLAG_SELECT		BIT(4)
#define FLAG_ADDRESS		BIT(5)
#define FLAG_OPTION		BIT(6)
#define FLAG_RESERVED		BIT(7)
/* With FLAG_INVENTORY. */
#define FLAG_AFI		BIT(4)
#define FLAG_ONE_SLOT		BIT(5)

#define LABEL_SELECT		0x25
#define LABEL_EXTENDED_INFO	0x3b

#define MAKER_ST		0x02
#define MAKER_NXP		0x04
#define MAKER_TI		0x07

/* As many as a block number of one byte can reach. */
#define LABEL_NARROW_BLOCKS	256
#define LABEL_MAX_BLOCKS	2048
#define LABEL_MAX_BYTES		8192
#define LABEL_PASSWORD_LEN	4

/* The features of a product. With this one, a label writes only if the option flag is set. */
#define LABEL_WRITES_BY_OPTION	BIT(0)
/* Its block numbers have two bytes, and requests with one must have the extension flag. */
#define LABEL_WIDE_BY_FLAG	BIT(1)
/* It has the extended commands, 30 to 3C, whose block numbers have two bytes. */
#define LABEL_EXTENDED		BIT(2)
#define LABEL_PRIVACY		BIT(3)
/* Its system information has nothing but the UID and the memory's size. */
#define LABEL_TERSE		BIT(4)
/* It guards its memory with passwords, and can lock only its first blocks, or none. */
#define LABEL_FEW_LOCKS		BIT(5)

/**
 * struct label_product - what tells one label from another
 * @uid: from the top: E0, the maker, the product, and two more bits of the product
 * @blocks: how many it has
 * @block_size: in bytes
 * @read_limit: the most blocks in one read, or 0 for as many as can be asked for
 * @sector_blocks: a read may not cross a multiple of this, or 0
 * @lockable: how many blocks, from the first on, Lock Block works on if it has LABEL_FEW_LOCKS
 * @ic_reference: as in its system information
 * @write_us: how long a write takes
 * @features: the bits above
 */
struct label_product {
	u8 uid[4];
	u16 blocks;
	u8 block_size;
	u8 read_limit;
	u8 sector_blocks;
	u8 lockable;
	u8 ic_reference;
	u32 write_us;
	u32 features;
};

enum label_state {
	LABEL_READY,
	LABEL_QUIET,
	LABEL_SELECTED,
};

struct label {
	struct sim_picc picc;
	struct sim_ndef ndef;
	struct sim_bytes privacy_password;
	u32 privacy;
	u32 privacy_returns;
	u32 blocks;
	u32 second_area;
	u32 afi;
	u32 dsfid;
	u32 write_us;

	const struct label_product *product;
	u8 air_uid[PICC_LONG_UID];
	u8 memory[LABEL_MAX_BYTES];
	bool locked[LABEL_MAX_BLOCKS];
	bool afi_locked;
	bool dsfid_locked;

	enum label_state state;
	/* The label is in privacy mode, and answers only Get Random Number and Set Password. */
	bool hidden;
	/* It has had a wrong password, and answers nothing until the field drops. */
	bool offended;
	bool has_random;
	u8 random[2];
	u8 flags;
	/* The reply in @tx waits for this many lone EOFs. An EOF before @ready_at is not heard. */
	u8 eofs_to_go;
	u64 ready_at;
	size_t tx_len;
	u8 tx[1 + PICC_LONG_UID + LABEL_NARROW_BLOCKS * (1 + 4)];
};

static inline struct label *to_label(struct sim_card *card)
{
	return container_of(card, struct label, picc.card);
}

static inline u8 label_maker(const struct label *label)
{
	return label->product->uid[1];
}

static inline bool label_has(const struct label *label, u32 features)
{
	return (label->product->features & features) == features;
}

static inline void label_append(struct label *label, const void *bytes, size_t len)
{
	memcpy(label->tx + label->tx_len, bytes, len);
	label->tx_len += len;
}

static inline void label_append_byte(struct label *label, u8 byte)
{
	label_append(label, &byte, 1);
}

void sim_label_receive(struct sim_card *card, const struct sim_frame *frame);
void sim_label_field(struct sim_card *card, bool on);

/* Append each block's lock @status, its @data or both to the reply. Gives an error code or 0. */
u8 sim_label_append_blocks(struct label *label, u32 first, u32 count, bool status, bool data);
/* Execute a request that is meant for this label, and answer it. */
void sim_label_execute(struct label *label, u8 code, const u8 *args, size_t len);

#endif /* _SIM_ISO15693_H */

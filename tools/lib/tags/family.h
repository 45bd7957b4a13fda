/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inside a tag: what each family of cards provides, and what it can use. */
#ifndef _NFCFE_LIB_FAMILY_H
#define _NFCFE_LIB_FAMILY_H

#include "lib/formats/classic.h"
#include "tag.h"
#include "lib/formats/tlv.h"

/* Tries of a command that can be repeated: the first may meet noise. */
#define NFCFE_TRIES 2
/*
 * How often to try a write that fails because the host was late for the chip's FIFO. Such a failure
 * is no refusal by the card, and may have spoilt the block.
 */
#define NFCFE_LATE_TRIES 32

/* In the order in which a restore writes them. */
enum nfcfe_block_kind {
	NFCFE_BLOCK_DATA,
	NFCFE_BLOCK_TRAILER,
	NFCFE_BLOCK_LOCK,
	NFCFE_BLOCK_SECRET,	/* can be written, but reads as zeros */
	NFCFE_BLOCK_CONFIG,
	NFCFE_BLOCK_MAKER,
	NFCFE_BLOCK_FIXED,	/* never written: a serial number, a counter */
};

/**
 * struct nfcfe_family_ops - a family of cards
 * @open: fill in the identity
 * @read: read from @block on. Returns how many blocks it put in @data: at least
 *	one, best @count, and more if they come free and exist.
 * @write: write one block, whose old content is known
 * @kind: optional; otherwise all is data. It may set bits of @fixed for the
 *	bytes that a write leaves as they are.
 * @unlock: optional: get ready to reach every block, for a dump or for a restore
 * @complete: optional: add to a dump what reading its blocks does not show
 * @ndef_find: find the message, which must come before @ndef_read and @ndef_write
 * @ndef_write: @len is within the capacity. It keeps @tag->outcome up to date.
 * @format: optional: give a tag an empty NDEF structure, in place of any that it has
 * @lock: optional, after @ndef_find: make the message read-only. It returns
 *	NFCFE_ONLY_MARKED if the tag has no means to enforce that.
 */
struct nfcfe_family_ops {
	int (*open)(struct nfcfe_tag *tag);
	int (*read)(struct nfcfe_tag *tag, unsigned int block, unsigned int count, uint8_t *data);
	int (*write)(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data);
	enum nfcfe_block_kind (*kind)(const struct nfcfe_tag *tag, unsigned int block,
				      uint32_t *fixed);
	int (*unlock)(struct nfcfe_tag *tag, bool for_dump);
	int (*complete)(struct nfcfe_tag *tag, struct nfcfe_dump *dump);
	int (*ndef_find)(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info);
	int (*ndef_read)(struct nfcfe_tag *tag, struct nfcfe_buf *message);
	int (*ndef_write)(struct nfcfe_tag *tag, const uint8_t *message, size_t len);
	int (*format)(struct nfcfe_tag *tag, unsigned int allow);
	int (*lock)(struct nfcfe_tag *tag);
};

#define NFCFE_ONLY_MARKED 1

extern const struct nfcfe_family_ops nfcfe_type1_ops, nfcfe_type2_ops, nfcfe_type3_ops,
	nfcfe_type4_ops, nfcfe_type5_ops, nfcfe_classic_ops, nfcfe_ticket_ops;

struct nfcfe_type2 {
	const struct nfcfe_type2_model *model;
	struct nfcfe_key key;	/* of length 0 if there is none to use */
	uint8_t pack[2];
	bool needs_key;		/* @key is sent only if so, as a tag counts wrong tries */
	bool writes_checked;	/* its settings were asked whether writing needs the key */
	bool authenticated;
	bool key_rejected;
	bool sector_out_of_reach;
	unsigned int refused_page;	/* the last that could not be written, or 0 */
	bool password_written;	/* or may have been, if the reply was lost */
	bool hides_pages;	/* an unknown product that refuses some of its data */
	unsigned int sector;
	unsigned int user_end;	/* the page after the last that may hold data */
};

struct nfcfe_type3 {
	uint8_t idm[8];
};

struct nfcfe_type4 {
	size_t read_max;
	size_t write_max;
	size_t length_size;
	size_t capacity;
};

struct nfcfe_type5 {
	bool option_writes;
	bool needs_extension;	/* block numbers have two bytes, and requests a flag for it */
	uint8_t afi;
	uint8_t ic_reference;
};

struct nfcfe_ticket {
	unsigned int system_block;
	bool has_otp;
};

struct nfcfe_classic {
	struct nfcfe_sector_key {
		bool searched;
		bool found;
		struct nfcfe_key key;
	} keys[NFCFE_CLASSIC_SECTORS][2], latest[2];
	const struct nfcfe_sector_key *session;
	bool expects_ndef;
	bool write_with_b;
	bool lacks_cipher;
};

/**
 * struct nfcfe_tag - a connected card
 * @have: its memory as last read, where @loaded says so for the block
 * @want: a copy of @have, with the changes that are yet to be flushed
 * @burst: most blocks to ask for at once. It shrinks when the card refuses.
 */
struct nfcfe_tag {
	struct nfcfe_reader *reader;
	const struct nfcfe_card *card;
	const struct nfcfe_keys *keys;
	const struct nfcfe_family_ops *ops;
	struct nfcfe_identity id;

	uint8_t *have;
	uint8_t *want;
	bool *loaded;
	unsigned int burst;

	struct nfcfe_tlv_area area;
	enum nfcfe_outcome outcome;
	union {
		struct nfcfe_type2 type2;
		struct nfcfe_type3 type3;
		struct nfcfe_type4 type4;
		struct nfcfe_type5 type5;
		struct nfcfe_classic classic;
		struct nfcfe_ticket ticket;
	};
};

static inline unsigned int nfcfe_memory_size(const struct nfcfe_tag *tag)
{
	return tag->id.blocks * tag->id.block_size;
}

/* The cached memory, by byte address. Beyond its end is -EBADMSG. */
int nfcfe_memory_init(struct nfcfe_tag *tag);
void nfcfe_memory_free(struct nfcfe_tag *tag);
void nfcfe_memory_forget(struct nfcfe_tag *tag);
/* Gets ready to reach every block; -EOPNOTSUPP if the tag has none. */
int nfcfe_memory_unlock(struct nfcfe_tag *tag, bool for_dump);
int nfcfe_memory_load(struct nfcfe_tag *tag, unsigned int address, unsigned int len);
int nfcfe_memory_set(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes, size_t len);
/* Writes the changed blocks and reads them back. @last says that this completes the message. */
int nfcfe_memory_flush(struct nfcfe_tag *tag, bool last);
/* Sets these @bits from @address on, and flushes. */
int nfcfe_memory_set_bits(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bits,
			  size_t len);
/* Writes one block directly: it bypasses the cache, and is not read back. */
int nfcfe_memory_write(struct nfcfe_tag *tag, unsigned int block, const uint8_t *data);

/* Sets @tag->id.blocks to how many blocks can be read, which is from @least to @most. */
int nfcfe_memory_measure(struct nfcfe_tag *tag, unsigned int least, unsigned int most);
/* -ENOTEMPTY if the bytes are neither blank nor, if given, as in @bytes. */
int nfcfe_memory_check_blank(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes,
			     size_t len);
/* Writes a capability container and what follows it, the magic number last. */
int nfcfe_memory_format(struct nfcfe_tag *tag, unsigned int address, const uint8_t *bytes,
			size_t len, unsigned int allow);

/*
 * Loads the capability container of a Type 1 or Type 2 tag. -ENOMSG if it declares
 * no NDEF, and -EOPNOTSUPP if its major version is unknown.
 */
int nfcfe_area_load_container(struct nfcfe_tag *tag, unsigned int address);
/* For families that use TLVs: begin the area, add its holes, find the message. */
void nfcfe_area_begin(struct nfcfe_tag *tag, unsigned int start, unsigned int end);
/* -ENOMSG if the area has no message, but data that a new one would overwrite. */
int nfcfe_area_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info);
int nfcfe_area_read(struct nfcfe_tag *tag, struct nfcfe_buf *message);
int nfcfe_area_write(struct nfcfe_tag *tag, const uint8_t *message, size_t len);

/* A reply of exactly @len bytes, or an error. */
static inline int nfcfe_expect(int ret, size_t len)
{
	return ret < 0 ? ret : (size_t)ret == len ? 0 : -EREMOTEIO;
}

/* Did the card refuse a block, rather than leave? */
static inline bool nfcfe_is_refusal(int error)
{
	return error == -EKEYREJECTED || error == -EREMOTEIO;
}

static inline void nfcfe_report(const struct nfcfe_progress *progress, unsigned int done,
				unsigned int total)
{
	if (progress)
		progress->report(progress->context, done, total);
}

/* Does that page of the dump switch on a password or key that a restore cannot write? */
bool nfcfe_type2_guards_blindly(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
				unsigned int page);

/* Returns 1 if the card answers as a Classic does, whatever its SAK. */
int nfcfe_classic_detect(struct nfcfe_tag *tag);
/* Returns how many sectors a Classic has, and names it. */
int nfcfe_classic_measure(struct nfcfe_tag *tag);

/* How many sectors an opened Classic has. */
static inline unsigned int nfcfe_tag_sectors(const struct nfcfe_tag *tag)
{
	return nfcfe_classic_sector(tag->id.blocks);
}

/* Gives @attr, the attribute block of another card, this card's size and limits. */
int nfcfe_type3_keep_size(struct nfcfe_tag *tag, uint8_t *attr);

/* Fills in the keys of a trailer that was read, as far as they can be found. */
int nfcfe_classic_read_trailer(struct nfcfe_tag *tag, unsigned int sector, uint8_t *trailer,
			       uint8_t *known);
/* Returns 1 if it was written and verified, and 0 if the card already had it. */
int nfcfe_classic_write_trailer(struct nfcfe_tag *tag, unsigned int sector, const uint8_t *trailer);
int nfcfe_mad_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info);
int nfcfe_mad_format(struct nfcfe_tag *tag, unsigned int allow);
int nfcfe_mad_lock(struct nfcfe_tag *tag);

#endif /* _NFCFE_LIB_FAMILY_H */

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Images of a card's memory, and the files that hold them. Nothing here needs a reader. */
#ifndef _NFCFE_LIB_DUMP_H
#define _NFCFE_LIB_DUMP_H

#include "lib/card.h"

#define NFCFE_DUMP_MAX		65536
#define NFCFE_DUMP_BLOCK_MAX	32
#define NFCFE_DUMP_JSON_DEPTH	8
#define NFCFE_COUNTERS		3

enum nfcfe_dump_format {
	NFCFE_DUMP_BIN,		/* plain bytes, as libnfc's .mfd; cannot mark what was not read */
	NFCFE_DUMP_EML,		/* a line of hex for each block */
	NFCFE_DUMP_JSON,	/* Proxmark3 */
	NFCFE_DUMP_FLIPPER,	/* Flipper Zero's .nfc */
};

/* How far a dump knows a byte. Only a known byte is written to a card unasked. */
enum nfcfe_knowledge {
	NFCFE_BYTE_UNKNOWN,	/* the file lacks it, or marks it as not read */
	NFCFE_BYTE_KNOWN,
	NFCFE_BYTE_DOUBTED,	/* the file holds a filler, most likely for a byte never read */
};

/**
 * struct nfcfe_dump - what the file or the card did not tell is 0
 * @family: NFCFE_FAMILY_OTHER for bare bytes
 * @block_size: 0 for a binary file
 * @data: the memory from block 0 on, without any header; 0 where not known
 * @known: an enum nfcfe_knowledge for each byte of @data
 * @marks_gaps: the file marks what was not read, so a key of zeros in it is a real one
 * @open_ended: the file does not tell the card's size, which may differ from @data's
 * @uid: as on air
 * @version: of a Type 2 tag, with @signature, @counters and @tearing
 * @dsfid: of a Type 5 tag, with @afi and @ic_reference
 */
struct nfcfe_dump {
	enum nfcfe_family family;
	unsigned int block_size;
	struct nfcfe_buf data;
	struct nfcfe_buf known;
	bool marks_gaps;
	bool open_ended;
	uint8_t uid[10];
	size_t uid_len;
	uint16_t atqa;
	uint8_t sak;
	uint8_t version[8];
	uint8_t signature[32];
	int counters[NFCFE_COUNTERS];
	uint8_t tearing[NFCFE_COUNTERS];
	uint8_t dsfid;
	uint8_t afi;
	uint8_t ic_reference;
};

/*
 * Reads any of the formats, told apart by content. @name, a file name or NULL,
 * only settles whether it is binary. After an error @dump is empty, and @error
 * says why unless that is -ENOMEM.
 */
int nfcfe_dump_parse(struct nfcfe_dump *dump, const uint8_t *data, size_t len, const char *name,
		     struct nfcfe_error *error);
/*
 * A binary file cannot mark its gaps, the bytes that were never read. nfcfe_dump_load() takes them
 * from a file whose name is @path with this suffix, if there is one.
 */
#define NFCFE_GAPS_SUFFIX ".gaps.eml"
int nfcfe_dump_load(struct nfcfe_dump *dump, const char *path, struct nfcfe_error *error);
void nfcfe_dump_free(struct nfcfe_dump *dump);

/* -EOPNOTSUPP if the format has no place for that family. */
int nfcfe_dump_encode(const struct nfcfe_dump *dump, enum nfcfe_dump_format format,
		      struct nfcfe_buf *out);

/* bin, eml, json or nfc; NULL beyond the last. */
const char *nfcfe_dump_format_name(unsigned int format);
/* The format that a file name's extension stands for, or -EINVAL. */
int nfcfe_dump_format_of(const char *name);
/* Tells the format from the start of decoded text. */
enum nfcfe_dump_format nfcfe_dump_sniff(const char *text);

bool nfcfe_dump_knows(const struct nfcfe_dump *dump, size_t start, size_t len);
/* The number of sectors if the dump can be a Classic's, otherwise 0. */
unsigned int nfcfe_dump_sectors(const struct nfcfe_dump *dump);

/* dump-guess.c: what bare memory shows of the card that it came from. */
/* Does it have the structure that the memory of @family usually has? */
bool nfcfe_dump_resembles(const struct nfcfe_dump *dump, enum nfcfe_family family);
/* The family that the file names, or else one that it resembles, or NFCFE_FAMILY_OTHER. */
enum nfcfe_family nfcfe_dump_guess_family(const struct nfcfe_dump *dump);
/* Does the dump's whole memory consist of lines of text? */
bool nfcfe_dump_is_text(const struct nfcfe_dump *dump);

#endif /* _NFCFE_LIB_DUMP_H */

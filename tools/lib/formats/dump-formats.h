/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the readers and writers of dump files share. */
#ifndef _NFCFE_LIB_DUMP_FORMATS_H
#define _NFCFE_LIB_DUMP_FORMATS_H

#include "dump.h"

/* Stores one block, given in hex. Earlier blocks that are never stored stay unknown. */
int nfcfe_dump_put_block(struct nfcfe_dump *dump, size_t block, const char *hex,
			 struct nfcfe_error *error);
/* Grows the dump to @len bytes, and marks the new ones unknown. */
int nfcfe_dump_grow(struct nfcfe_dump *dump, size_t len, struct nfcfe_error *error);
void nfcfe_dump_forget(struct nfcfe_dump *dump, size_t start, size_t len);
/* Cuts @len bytes out of the dump at @start, and moves up those that follow. */
void nfcfe_dump_remove(struct nfcfe_dump *dump, size_t start, size_t len);
/* Does a Type 2 tag's memory start here: a 7-byte UID with its two check bytes? */
bool nfcfe_starts_with_uid(const uint8_t *pages);
/* Parses hex of @min to @max bytes, and returns how many. */
int nfcfe_dump_field(const char *hex, uint8_t *bytes, size_t min, size_t max,
		     struct nfcfe_error *error);
/* @unknown stands for each byte that was not read. */
void nfcfe_dump_add_block(struct nfcfe_buf *out, const struct nfcfe_dump *dump, size_t block,
			  const char *separator, const char *unknown);

int nfcfe_proxmark_parse(struct nfcfe_dump *dump, const char *text, struct nfcfe_error *error);
int nfcfe_proxmark_encode(const struct nfcfe_dump *dump, struct nfcfe_buf *out);
/* Takes off what Proxmark puts around the memory of a Type 2 tag or a label, if it is there. */
void nfcfe_proxmark_unwrap(struct nfcfe_dump *dump);

/* The most blocks of a label that the Flipper keeps. */
#define NFCFE_FLIPPER_LABEL_MAX 256

/*
 * How the Flipper numbers the pages of an NTAG I2C. It leaves out the pages that do not exist, and
 * counts the tag's registers as pages.
 */
struct nfcfe_flipper_i2c {
	const char *name;
	unsigned int pages;		/* as the tag numbers them */
	unsigned int flipper_pages;
	unsigned int first_part;	/* the pages up to here have the same numbers in both */
	unsigned int second_part;	/* so many pages after a gap come last in both */
};

/* NULL beyond the last. */
const struct nfcfe_flipper_i2c *nfcfe_flipper_i2c(unsigned int index);
int nfcfe_flipper_parse(struct nfcfe_dump *dump, char *text, struct nfcfe_error *error);
int nfcfe_flipper_encode(const struct nfcfe_dump *dump, struct nfcfe_buf *out);

#endif /* _NFCFE_LIB_DUMP_FORMATS_H */

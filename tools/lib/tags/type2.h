/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files on Type 2 tags share: the products, and the layout of their memory. */
#ifndef _NFCFE_LIB_TYPE2_H
#define _NFCFE_LIB_TYPE2_H

#include "family.h"

#define PAGE_LEN	4
#define LEAST_PAGES	16
#define SECTOR_PAGES	256
#define LOCK_PAGE	2
#define CC_PAGE		3
#define DATA_PAGE	4
#define CC_ADDRESS	(CC_PAGE * PAGE_LEN)

/* The product type, in the reply to GET_VERSION. */
#define TYPE_ULTRALIGHT	0x03
#define TYPE_NTAG	0x04

/* An Ultralight C's key follows the pages that can be read. */
#define C_KEY_PAGES	4

/**
 * struct nfcfe_type2_model - a product, from its NXP datasheet; 0 is "has none"
 * @pages: how many can be read
 * @user_end: the page after the user memory
 * @lock: page of the dynamic lock bits
 * @lock_bits: those of its first two bytes that lock user memory, the first byte low
 * @counter: page of a counter, which a write would advance
 * @password: page of PWD; PACK follows
 * @gap_end: the pages from @user_end to here are not user memory, but those after are
 * @gap_absent: in that gap, the first page that does not exist
 */
struct nfcfe_type2_model {
	const char *name;
	uint32_t version;
	uint16_t pages;
	uint16_t user_end;
	uint16_t lock;
	uint16_t lock_bits;
	uint16_t password;
	uint16_t counter;
	uint16_t gap_end;
	uint16_t gap_absent;
};

/* type2-models.c. Each gives NULL for a product that is not known. */
extern const struct nfcfe_type2_model nfcfe_ultralight_c;
const struct nfcfe_type2_model *nfcfe_type2_model_of_version(const uint8_t *version);
const struct nfcfe_type2_model *nfcfe_type2_model_of_size(unsigned int pages);
/* The address of AUTH0, which holds the first page that the password guards; 0 if there is none. */
unsigned int nfcfe_type2_auth0(const struct nfcfe_type2_model *model);

/* type2.c */
/* Sends the key, if the tag needs one and has not had it since it was last selected. */
int nfcfe_type2_authenticate(struct nfcfe_tag *tag);
/* Switches to a key that has just been written, and authenticates: no other check is possible. */
int nfcfe_type2_adopt_key(struct nfcfe_tag *tag, const uint8_t *bytes, size_t len);

/* These operations of struct nfcfe_family_ops are in type2-ndef.c and type2-protect.c. */
int nfcfe_type2_ndef_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info);
int nfcfe_type2_ndef_read(struct nfcfe_tag *tag, struct nfcfe_buf *message);
int nfcfe_type2_format(struct nfcfe_tag *tag, unsigned int allow);
int nfcfe_type2_lock(struct nfcfe_tag *tag);

/* gaps.c. @dump has its card's family and size; its file had @file_len bytes of memory. */
void nfcfe_dump_find_gaps(struct nfcfe_dump *dump, const struct nfcfe_type2_model *model,
			  size_t file_len);

#endif /* _NFCFE_LIB_TYPE2_H */

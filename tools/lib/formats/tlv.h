/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TLV blocks in which Types 1, 2 and 5 and MIFARE Classic keep an NDEF message. */
#ifndef _NFCFE_LIB_TLV_H
#define _NFCFE_LIB_TLV_H

#include "lib/base.h"

#define NFCFE_HOLES_MAX 64

/*
 * Memory, by byte address. @get returns a byte or an error; @len is how many
 * from there on are wanted next. What @set changes reaches the tag with @flush.
 */
struct nfcfe_tlv_io {
	int (*get)(void *context, unsigned int address, unsigned int len);
	int (*set)(void *context, unsigned int address, uint8_t byte);
	int (*flush)(void *context, bool last);
	void *context;
};

/**
 * struct nfcfe_tlv_area - where the blocks lie
 * @start: address of the first
 * @end: address after the last byte
 * @has_control_tlvs: lock and memory control TLVs add holes (Types 1 and 2)
 * @holes: bytes in between that are something else
 * @address: set by nfcfe_tlv_find(): where the NDEF TLV is, or where a new one belongs
 */
struct nfcfe_tlv_area {
	struct nfcfe_tlv_io io;
	unsigned int start;
	unsigned int end;
	bool has_control_tlvs;
	struct {
		unsigned int start;
		unsigned int end;
	} holes[NFCFE_HOLES_MAX];
	unsigned int hole_count;

	unsigned int address;
	bool has_message;
	bool has_unknown_tlv;
};

int nfcfe_tlv_add_hole(struct nfcfe_tlv_area *area, unsigned int start, unsigned int len);

/* Walks the TLV blocks up to the message. Call this before any of the functions below. */
int nfcfe_tlv_find(struct nfcfe_tlv_area *area);
/* 1 if the area has no message and is not blank either: somebody keeps plain data there. */
int nfcfe_tlv_has_other_data(const struct nfcfe_tlv_area *area);
size_t nfcfe_tlv_capacity(const struct nfcfe_tlv_area *area);
int nfcfe_tlv_read(const struct nfcfe_tlv_area *area, struct nfcfe_buf *message);

/* Wherever this is cut short, the tag holds the old message, an empty one or the new one. */
int nfcfe_tlv_write(struct nfcfe_tlv_area *area, const uint8_t *message, size_t len);

#endif /* _NFCFE_LIB_TLV_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * MIFARE Ultralight and NTAG: type2.c has their commands, type2-memory.c their pages, and
 * type2-aes.c the cryptography of Ultralight AES.
 */
#ifndef _SIM_TYPE2_H
#define _SIM_TYPE2_H

#include "aes.h"
#include "des.h"
#include "iso14443a.h"
#include "ndef.h"

#define T2_PAGE			4
#define T2_SECTOR_PAGES		256
#define T2_MAX_PAGES		490
#define T2_SIGNATURE_LEN	32
#define T2_COUNTERS		3

/* Families, as bits so that a command can name those that have it. */
#define T2_ULTRALIGHT	BIT(0)
#define T2_EV1		BIT(1)
#define T2_C		BIT(2)
#define T2_NTAG		BIT(3)
#define T2_I2C		BIT(4)
#define T2_AES		BIT(5)

/*
 * Offsets from the first configuration page of an EV1 or NTAG21x. T2_AUTH0 and T2_ACCESS also apply
 * to Ultralight AES.
 */
#define T2_AUTH0	3
#define T2_ACCESS	4
#define T2_PWD		8
#define T2_PACK		12

#define T2_ACCESS_PROT		BIT(7)
#define T2_ACCESS_CFGLCK	BIT(6)
#define T2_ACCESS_CNT_EN	BIT(4)
#define T2_ACCESS_CNT_PROT	BIT(3)
#define T2_ACCESS_AUTHLIM	0x07

#define T2_C_KEY_PAGE		0x2c
#define T2_I2C_CONFIG_PAGE	0x1e8

#define T2_AES_KEY_PAGE		0x30
#define T2_AES_KEYS		2
#define T2_AES_MAC_LEN		8
/* A bit in the first configuration byte of Ultralight AES. */
#define T2_AES_SECURE_MESSAGING	BIT(1)

/**
 * struct type2_product - what tells one product from another
 * @family: one of the bits above
 * @pages: how many a dump holds
 * @lock_page: the page of the dynamic lock bits, or 0
 * @pages_per_lock: how many pages each dynamic lock bit protects
 * @config_page: the first page of the configuration, which holds AUTH0, or 0
 * @cc_size: the data area in the capability container, in units of 8 bytes
 * @lock_tlv: the value of the Lock Control TLV that it is formatted with, if any
 * @version: the reply to GET_VERSION
 */
struct type2_product {
	u8 family;
	u16 pages;
	u16 lock_page;
	u8 pages_per_lock;
	u8 config_page;
	u8 cc_size;
	u8 lock_tlv[3];
	u8 version[8];
};

struct type2 {
	struct sim_a a;
	struct sim_ndef ndef;
	struct sim_bytes signature;
	struct sim_bytes password;
	struct sim_bytes pack;
	struct sim_bytes nonce;
	struct sim_bytes aes_key;
	u32 secure_messaging;
	u32 read_failures;
	u32 auth0;
	u32 read_protected;
	u32 write_us;

	const struct type2_product *product;
	u8 memory[T2_MAX_PAGES * T2_PAGE];
	u32 counters[T2_COUNTERS];
	u8 failed_passwords;

	/* State that lasts until the field drops. */
	bool config_locked;
	bool read_counted;
	u32 reads_refused;

	/* State that lasts while the tag is selected. */
	bool authenticated;
	u8 sector;
	void (*second_part)(struct type2 *tag, const u8 *bytes, size_t len);
	u8 pending_page;
	u8 challenge[SIM_AES_BLOCK];
	u8 iv[SIM_DES_BLOCK];
	u8 key_number;
	/* Every command and reply carries a MAC under the session key, and is counted. */
	bool signing;
	u8 session_key[SIM_AES_BLOCK];
	u16 messages;

	u8 tx[T2_SECTOR_PAGES * T2_PAGE];
};

static inline u8 *type2_config(struct type2 *tag)
{
	return tag->memory + tag->product->config_page * T2_PAGE;
}

/* Fill the memory as the factory and the settings have it. */
int sim_type2_manufacture(struct type2 *tag);
/* The first page that cannot be read now. Pages are numbered across sectors, from 0 on. */
u32 sim_type2_readable(struct type2 *tag);
void sim_type2_read(struct type2 *tag, u32 page, u8 *data);
bool sim_type2_writable(struct type2 *tag, u32 page);
void sim_type2_write(struct type2 *tag, u32 page, const u8 *data);

/* Draw the tag's random number RndB, and put it into @token enciphered with key @number. */
void sim_type2_aes_challenge(struct type2 *tag, u8 number, u8 *token);
/* Check the reader's two blocks in @answer. If they are right, open a session and give @proof. */
bool sim_type2_aes_prove(struct type2 *tag, const u8 *answer, u8 *proof);
/* The MAC of the session's next message, whether a command or a reply. */
void sim_type2_aes_mac(struct type2 *tag, const u8 *message, size_t len, u8 *mac);

#endif /* _SIM_TYPE2_H */

// SPDX-License-Identifier: GPL-2.0-only
/* The memory maps of NXP's MF0ICU1, MF0ICU2, MF0ULx1, MF0AES20, NTAG21x and NT3H1201. */
#include "type2.h"

#define STATIC_LOCK_PAGE	2
#define OTP_PAGE		3
#define DATA_PAGE		4
#define STATIC_PAGES		16

#define C_COUNTER_PAGE		0x29
#define C_AUTH0_PAGE		0x2a
#define C_AUTH1_PAGE		0x2b

/* This page's first byte has a lock bit for each key, and a bit that freezes both lock bits. */
#define AES_KEY_LOCK_PAGE	0x2d
#define AES_KEY_LOCK(number)	BIT(6 + (number))
#define AES_KEY_LOCKS_FROZEN	BIT(5)
#define AES_KEY_PAGES		(SIM_AES_BLOCK / T2_PAGE)
#define AES_COUNTER_IS_OPEN	0x0c

static u8 *page_at(struct type2 *tag, u32 page)
{
	return tag->memory + page * T2_PAGE;
}

static void write_identity(struct type2 *tag)
{
	const u8 *uid = tag->a.picc.uid.data;
	u8 *memory = tag->memory;

	if (tag->product->family == T2_I2C) {
		memcpy(memory, uid, 7);
		memory[8] = 0x44;
		return;
	}
	memcpy(memory, uid, 3);
	memory[3] = 0x88 ^ uid[0] ^ uid[1] ^ uid[2];
	memcpy(memory + 4, uid + 3, 4);
	memory[8] = uid[3] ^ uid[4] ^ uid[5] ^ uid[6];
	memory[9] = 0x48;
}

static void write_aes_config(struct type2 *tag)
{
	u8 *config = type2_config(tag);

	config[0] = tag->secure_messaging ? T2_AES_SECURE_MESSAGING : 0;
	config[T2_AUTH0] = min_t(u32, tag->auth0, tag->product->pages);
	config[T2_ACCESS] |= AES_COUNTER_IS_OPEN;
	for (u32 i = 0; i < tag->aes_key.len; i++)
		page_at(tag, T2_AES_KEY_PAGE)[SIM_AES_BLOCK - 1 - i] = tag->aes_key.data[i];
}

static void write_config(struct type2 *tag)
{
	static const u8 i2c_config[] = { 0x01, 0x00, 0xf8, 0x48, 0x08, 0x01 };
	const struct type2_product *product = tag->product;
	u8 *config = type2_config(tag);

	if (product->family == T2_I2C)
		memcpy(page_at(tag, T2_I2C_CONFIG_PAGE), i2c_config, sizeof(i2c_config));
	if (product->family == T2_C) {
		*page_at(tag, C_AUTH0_PAGE) = min_t(u32, tag->auth0, product->pages);
		*page_at(tag, C_AUTH1_PAGE) = tag->auth0 < product->pages && !tag->read_protected;
		memcpy(page_at(tag, T2_C_KEY_PAGE), "BREAKMEIFYOUCAN!", SIM_DES_KEY_LEN);
	}
	if (!product->config_page)
		return;
	if (product->family == T2_NTAG) {
		page_at(tag, product->lock_page)[3] = 0xbd;
		config[0] = 0x04;
	}
	config[T2_AUTH0] = tag->auth0;
	config[T2_ACCESS] = tag->read_protected ? T2_ACCESS_PROT : 0;
	config[T2_ACCESS + 1] = 0x05;
	if (product->family == T2_AES) {
		write_aes_config(tag);
		return;
	}
	memset(config + T2_PWD, 0xff, 4);
	memcpy(config + T2_PWD, tag->password.data, tag->password.len);
	memcpy(config + T2_PACK, tag->pack.data, tag->pack.len);
}

static int format(struct type2 *tag)
{
	const struct type2_product *product = tag->product;
	const u8 cc[] = { 0xe1, 0x10, product->cc_size, tag->ndef.read_only ? 0x0f : 0x00 };
	u8 *area = page_at(tag, DATA_PAGE);
	size_t used = 0;

	memcpy(page_at(tag, OTP_PAGE), cc, sizeof(cc));
	if (product->lock_tlv[0]) {
		area[used++] = 0x01;
		area[used++] = sizeof(product->lock_tlv);
		memcpy(area + used, product->lock_tlv, sizeof(product->lock_tlv));
		used += sizeof(product->lock_tlv);
	}
	return sim_ndef_put_tlv(&tag->ndef, area + used, 8 * product->cc_size - used);
}

int sim_type2_manufacture(struct type2 *tag)
{
	const struct type2_product *product = tag->product;

	write_identity(tag);
	write_config(tag);
	if (tag->ndef.read_only) {
		memset(page_at(tag, STATIC_LOCK_PAGE) + 2, 0xff, 2);
		if (product->lock_page)
			memset(page_at(tag, product->lock_page), 0xff,
			       product->family == T2_C ? 1 : 2);
	}
	return sim_ndef_wanted(&tag->ndef) ? format(tag) : 0;
}

/* The first page that needs an authentication which has not happened. */
static u32 first_protected(struct type2 *tag, bool reading)
{
	u8 *config = type2_config(tag);

	if (tag->authenticated)
		return T2_MAX_PAGES;
	if (tag->product->family == T2_C && !(reading && *page_at(tag, C_AUTH1_PAGE) & 1))
		return *page_at(tag, C_AUTH0_PAGE);
	if (tag->product->config_page && (!reading || config[T2_ACCESS] & T2_ACCESS_PROT))
		return config[T2_AUTH0];
	return T2_MAX_PAGES;
}

u32 sim_type2_readable(struct type2 *tag)
{
	u32 end = tag->product->family == T2_C ? T2_C_KEY_PAGE : tag->product->pages;

	return min_t(u32, end, first_protected(tag, true));
}

/* The first page of the password or keys. They come last in the memory, and read as zeros. */
static u32 first_secret(const struct type2_product *product)
{
	if (product->family == T2_AES)
		return T2_AES_KEY_PAGE;
	return product->config_page ? product->config_page + T2_PWD / T2_PAGE : product->pages;
}

void sim_type2_read(struct type2 *tag, u32 page, u8 *data)
{
	if (page >= first_secret(tag->product))
		memset(data, 0, T2_PAGE);
	else
		memcpy(data, page_at(tag, page), T2_PAGE);
}

/* Which dynamic lock bit protects @page, or -1. */
static int dynamic_lock_bit(const struct type2_product *product, u32 page)
{
	u32 bit;

	if (!product->lock_page || page == product->lock_page)
		return -1;
	if (page > product->lock_page)
		return product->family == T2_C ? min_t(int, 12 + page - C_COUNTER_PAGE, 15) : -1;
	bit = (page - STATIC_PAGES) / product->pages_per_lock;
	/* Ultralight C has a block-locking bit before each group of three lock bits. */
	return product->family == T2_C ? bit + 1 + bit / 3 : bit;
}

static bool locked(struct type2 *tag, u32 page)
{
	int bit;

	if (page < STATIC_PAGES)
		return page >= OTP_PAGE &&
		       sim_get_le(page_at(tag, STATIC_LOCK_PAGE) + 2, 2) & BIT(page);
	bit = dynamic_lock_bit(tag->product, page);
	return bit >= 0 && sim_get_le(page_at(tag, tag->product->lock_page), 2) & BIT(bit);
}

static bool aes_key_locked(struct type2 *tag, u32 page)
{
	u8 locks = *page_at(tag, AES_KEY_LOCK_PAGE);
	u32 number = (page - T2_AES_KEY_PAGE) / AES_KEY_PAGES;

	if (page == AES_KEY_LOCK_PAGE)
		return locks & AES_KEY_LOCKS_FROZEN;
	return number < T2_AES_KEYS && locks & AES_KEY_LOCK(number);
}

bool sim_type2_writable(struct type2 *tag, u32 page)
{
	const struct type2_product *product = tag->product;

	if (page < STATIC_LOCK_PAGE || page >= product->pages ||
	    page >= first_protected(tag, false))
		return false;
	if (product->family == T2_I2C && page > product->lock_page && page < T2_I2C_CONFIG_PAGE)
		return false;
	if (tag->config_locked && page - product->config_page < T2_PWD / T2_PAGE)
		return false;
	if (product->family == T2_AES && aes_key_locked(tag, page))
		return false;
	return !locked(tag, page);
}

static void set_static_locks(u8 *locks, u32 wanted)
{
	u32 now = sim_get_le(locks, 2);
	u32 frozen = (now & BIT(0) ? 0x0008 : 0) | (now & BIT(1) ? 0x03f0 : 0) |
		     (now & BIT(2) ? 0xfc00 : 0);

	sim_put_le(locks, 2, now | (wanted & ~frozen));
}

static void set_dynamic_locks(struct type2 *tag, u8 *locks, u32 wanted)
{
	u32 now = sim_get_le(locks, 3), frozen = 0;

	if (tag->product->family == T2_C) {
		frozen = (now & BIT(0) ? 0x0e : 0) | (now & BIT(4) ? 0xe0 : 0) |
			 (now & 0x0f00) << 4 | 0xff0000;
	} else {
		for (int i = 0; i < 8; i++)
			if (now & BIT(16 + i))
				frozen |= 3 << 2 * i;
	}
	sim_put_le(locks, 3, now | (wanted & ~frozen));
}

/* The first write sets Ultralight C's counter, and each later one adds its low four bits. */
static void count_up(u8 *counter, const u8 *data)
{
	u32 now = sim_get_le(counter, 2);

	sim_put_le(counter, 2, now ? min_t(u32, now + (data[0] & 0x0f), 0xffff) :
				     sim_get_le(data, 2));
}

void sim_type2_write(struct type2 *tag, u32 page, const u8 *data)
{
	u8 *stored = page_at(tag, page);

	tag->a.picc.writes++;
	if (page == STATIC_LOCK_PAGE)
		set_static_locks(stored + 2, sim_get_le(data + 2, 2));
	else if (page == OTP_PAGE || (page == AES_KEY_LOCK_PAGE && tag->product->family == T2_AES))
		sim_put_le(stored, T2_PAGE,
			   sim_get_le(stored, T2_PAGE) | sim_get_le(data, T2_PAGE));
	else if (page == tag->product->lock_page)
		set_dynamic_locks(tag, stored, sim_get_le(data, 3));
	else if (page == C_COUNTER_PAGE && tag->product->family == T2_C)
		count_up(stored, data);
	else
		memcpy(stored, data, T2_PAGE);
}

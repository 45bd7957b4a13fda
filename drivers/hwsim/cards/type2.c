// SPDX-License-Identifier: GPL-2.0-only
/* The commands of MIFARE Ultralight and NTAG. Any refusal ends the session. */
#include "list.h"
#include "type2.h"

#define NAK_ARGUMENT	0x0
#define NAK_LIMIT	0x4

#define CMD_READ	0x30
#define AUTHENTICATE	0x1a
#define READ_PAGES	4
#define NFC_COUNTER	2
#define COUNTER_MAX	0xffffff
#define LOCKED_OUT	0xff
#define MORE_TO_COME	0xaf
/* Measured on real cards. */
#define PASSWORD_TIME	sim_cycles(2356)
#define CIPHER_TIME	sim_cycles(11400)
#define AES_TIME	sim_cycles(19400)
#define MAC_TIME	sim_cycles(8400)

#define I2C_SESSION_SECTOR	3
#define I2C_SESSION_PAGE	0xf8

static struct type2 *to_type2(struct sim_card *card)
{
	return container_of(card, struct type2, a.picc.card);
}

static void send_nibble(struct type2 *tag, u8 nibble, u64 delay)
{
	sim_frame_add_lsb_first(sim_picc_begin(&tag->a.picc), nibble, 4);
	sim_picc_send(&tag->a.picc, delay);
}

static void nak(struct type2 *tag, u8 reason)
{
	send_nibble(tag, reason, 0);
	sim_a_drop(&tag->a);
}

static void reply(struct type2 *tag, const u8 *bytes, size_t len, u64 delay)
{
	memmove(tag->tx, bytes, len);
	if (tag->signing) {
		sim_type2_aes_mac(tag, tag->tx, len, tag->tx + len);
		len += T2_AES_MAC_LEN;
		delay += MAC_TIME;
	}
	sim_picc_reply(&tag->a.picc, tag->tx, len, delay);
}

/* Under secure messaging, a MAC with no data before it takes the place of the ACK. */
static void acknowledge_write(struct type2 *tag)
{
	if (tag->signing)
		reply(tag, tag->tx, 0, tag->write_us * SIM_US);
	else
		send_nibble(tag, SIM_A_ACK, tag->write_us * SIM_US);
}

/* The page that @address means in the current sector, which may not exist. */
static u32 page_of(const struct type2 *tag, u8 address)
{
	if (tag->sector == I2C_SESSION_SECTOR && address >= I2C_SESSION_PAGE)
		return T2_I2C_CONFIG_PAGE + address - I2C_SESSION_PAGE;
	return tag->sector * T2_SECTOR_PAGES + address;
}

static void send_pages(struct type2 *tag, u8 address, u32 count)
{
	u32 first = page_of(tag, address), end = sim_type2_readable(tag);

	if (first >= end) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	for (u32 i = 0; i < count; i++) {
		u32 page = (first + i) % end;

		/* A read past the end rolls over to page 0, but NTAG I2C pads it with zeros. */
		if (tag->product->family == T2_I2C)
			page = address + i < T2_SECTOR_PAGES ? first + i : T2_MAX_PAGES;
		sim_type2_read(tag, page, tag->tx + i * T2_PAGE);
	}
	if (tag->product->family == T2_NTAG && !tag->read_counted &&
	    type2_config(tag)[T2_ACCESS] & T2_ACCESS_CNT_EN &&
	    tag->counters[NFC_COUNTER] < COUNTER_MAX)
		tag->counters[NFC_COUNTER]++;
	tag->read_counted = true;
	reply(tag, tag->tx, count * T2_PAGE, 0);
}

static void read_pages(struct type2 *tag, const u8 *args)
{
	if (tag->reads_refused < tag->read_failures) {
		tag->reads_refused++;
		nak(tag, NAK_ARGUMENT);
		return;
	}
	send_pages(tag, args[0], READ_PAGES);
}

static void fast_read(struct type2 *tag, const u8 *args)
{
	if (args[1] < args[0] || page_of(tag, args[1]) >= sim_type2_readable(tag))
		nak(tag, NAK_ARGUMENT);
	else
		send_pages(tag, args[0], args[1] - args[0] + 1);
}

static void program(struct type2 *tag, u8 address, const u8 *data)
{
	u32 page = page_of(tag, address);

	if (tag->sector == I2C_SESSION_SECTOR || !sim_type2_writable(tag, page)) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	sim_type2_write(tag, page, data);
	acknowledge_write(tag);
}

static void write_page(struct type2 *tag, const u8 *args)
{
	program(tag, args[0], args + 1);
}

static void compatibility_data(struct type2 *tag, const u8 *bytes, size_t len)
{
	if (len == 16)
		program(tag, tag->pending_page, bytes);
	else
		sim_a_drop(&tag->a);
}

static void compatibility_write(struct type2 *tag, const u8 *args)
{
	if (args[0] < 2 || args[0] >= tag->product->pages) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	tag->pending_page = args[0];
	tag->second_part = compatibility_data;
	send_nibble(tag, SIM_A_ACK, 0);
}

static void get_version(struct type2 *tag, const u8 *args)
{
	reply(tag, tag->product->version, sizeof(tag->product->version), 0);
}

static void read_signature(struct type2 *tag, const u8 *args)
{
	if (args[0])
		nak(tag, NAK_ARGUMENT);
	else
		reply(tag, tag->signature.data, T2_SIGNATURE_LEN, 0);
}

static bool counter_readable(struct type2 *tag, u8 counter)
{
	u8 access = type2_config(tag)[T2_ACCESS];

	if (tag->product->family & (T2_EV1 | T2_AES))
		return counter < T2_COUNTERS;
	return counter == NFC_COUNTER && access & T2_ACCESS_CNT_EN &&
	       (tag->authenticated || !(access & T2_ACCESS_CNT_PROT));
}

static void read_counter(struct type2 *tag, const u8 *args)
{
	if (!counter_readable(tag, args[0])) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	sim_put_le(tag->tx, 3, tag->counters[args[0]]);
	reply(tag, tag->tx, 3, 0);
}

static void increment_counter(struct type2 *tag, const u8 *args)
{
	u32 step = sim_get_le(args + 1, 3);

	if (args[0] >= T2_COUNTERS) {
		nak(tag, NAK_ARGUMENT);
	} else if (tag->counters[args[0]] + step > COUNTER_MAX) {
		nak(tag, NAK_LIMIT);
	} else {
		tag->counters[args[0]] += step;
		tag->a.picc.writes++;
		acknowledge_write(tag);
	}
}

static void check_tearing(struct type2 *tag, const u8 *args)
{
	static const u8 untorn = 0xbd;

	if (args[0] >= T2_COUNTERS)
		nak(tag, NAK_ARGUMENT);
	else
		reply(tag, &untorn, 1, 0);
}

static void check_password(struct type2 *tag, const u8 *args)
{
	const u8 *config = type2_config(tag);
	u8 limit = config[T2_ACCESS] & T2_ACCESS_AUTHLIM;

	if (tag->failed_passwords == LOCKED_OUT) {
		nak(tag, NAK_LIMIT);
	} else if (memcmp(args, config + T2_PWD, 4)) {
		if (limit && ++tag->failed_passwords >= limit)
			tag->failed_passwords = LOCKED_OUT;
		nak(tag, NAK_ARGUMENT);
	} else {
		tag->failed_passwords = 0;
		tag->authenticated = true;
		reply(tag, config + T2_PACK, 2, PASSWORD_TIME);
	}
}

/* Each half of the key is stored last byte first. */
static void get_key(const struct type2 *tag, u8 *key)
{
	for (int i = 0; i < SIM_DES_KEY_LEN; i++)
		key[i] = tag->memory[T2_C_KEY_PAGE * T2_PAGE + (i ^ 7)];
}

static void send_enciphered(struct type2 *tag, u8 status)
{
	u8 key[SIM_DES_KEY_LEN];

	get_key(tag, key);
	tag->tx[0] = status;
	sim_des_encrypt(key, tag->iv, tag->tx + 1);
	reply(tag, tag->tx, 1 + SIM_DES_BLOCK, CIPHER_TIME);
}

static void finish_authentication(struct type2 *tag, const u8 *bytes, size_t len)
{
	u8 key[SIM_DES_KEY_LEN], token[2 * SIM_DES_BLOCK], proof[SIM_DES_BLOCK];

	if (len != 1 + sizeof(token) || bytes[0] != MORE_TO_COME) {
		sim_a_drop(&tag->a);
		return;
	}
	get_key(tag, key);
	memcpy(token, bytes + 1, sizeof(token));
	sim_des_decrypt(key, tag->iv, token);
	sim_des_decrypt(key, tag->iv, token + SIM_DES_BLOCK);
	sim_des_turn(proof, tag->challenge);
	if (memcmp(proof, token + SIM_DES_BLOCK, sizeof(proof))) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	tag->authenticated = true;
	sim_des_turn(tag->tx + 1, token);
	send_enciphered(tag, 0x00);
}

static void authenticate(struct type2 *tag, const u8 *args)
{
	if (args[0]) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	sim_picc_roll(&tag->a.picc, tag->challenge, SIM_DES_BLOCK);
	memcpy(tag->challenge, tag->nonce.data, tag->nonce.len);
	memset(tag->iv, 0, sizeof(tag->iv));
	memcpy(tag->tx + 1, tag->challenge, SIM_DES_BLOCK);
	tag->authenticated = false;
	tag->second_part = finish_authentication;
	send_enciphered(tag, MORE_TO_COME);
}

static void finish_aes_authentication(struct type2 *tag, const u8 *bytes, size_t len)
{
	u8 proof[1 + SIM_AES_BLOCK] = { 0x00 };

	if (len != 1 + 2 * SIM_AES_BLOCK || bytes[0] != MORE_TO_COME) {
		sim_a_drop(&tag->a);
		return;
	}
	if (!sim_type2_aes_prove(tag, bytes + 1, proof + 1)) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	reply(tag, proof, sizeof(proof), AES_TIME);
	/* The second key only gives away the UID of a card that hides it, and opens no page. */
	tag->authenticated = !tag->key_number;
	tag->signing = type2_config(tag)[0] & T2_AES_SECURE_MESSAGING;
}

static void authenticate_aes(struct type2 *tag, const u8 *args)
{
	u8 token[1 + SIM_AES_BLOCK] = { MORE_TO_COME };

	if (args[0] >= T2_AES_KEYS) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	tag->authenticated = false;
	tag->signing = false;
	tag->second_part = finish_aes_authentication;
	sim_type2_aes_challenge(tag, args[0], token + 1);
	reply(tag, token, sizeof(token), AES_TIME);
}

/* The tag acknowledges the second part of SECTOR_SELECT by staying silent. */
static void sector_number(struct type2 *tag, const u8 *bytes, size_t len)
{
	if (len != 4)
		sim_a_drop(&tag->a);
	else if (bytes[0] > 1 && bytes[0] != I2C_SESSION_SECTOR)
		nak(tag, NAK_ARGUMENT);
	else
		tag->sector = bytes[0];
}

static void select_sector(struct type2 *tag, const u8 *args)
{
	if (args[0] != 0xff) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	tag->second_part = sector_number;
	send_nibble(tag, SIM_A_ACK, 0);
}

static const struct {
	u8 code;
	u8 args;
	u8 families;
	void (*run)(struct type2 *tag, const u8 *args);
} commands[] = {
	{ CMD_READ, 1, T2_ULTRALIGHT | T2_EV1 | T2_C | T2_NTAG | T2_I2C | T2_AES, read_pages },
	{ 0xa2, 5, T2_ULTRALIGHT | T2_EV1 | T2_C | T2_NTAG | T2_I2C | T2_AES, write_page },
	{ 0xa0, 1, T2_ULTRALIGHT | T2_EV1 | T2_C | T2_NTAG, compatibility_write },
	{ 0x60, 0, T2_EV1 | T2_NTAG | T2_I2C | T2_AES, get_version },
	{ 0x3a, 2, T2_EV1 | T2_NTAG | T2_I2C | T2_AES, fast_read },
	{ 0x3c, 1, T2_EV1 | T2_NTAG, read_signature },
	{ 0x39, 1, T2_EV1 | T2_NTAG | T2_AES, read_counter },
	{ 0x1b, 4, T2_EV1 | T2_NTAG, check_password },
	{ 0xa5, 5, T2_EV1 | T2_AES, increment_counter },
	{ 0x3e, 1, T2_EV1, check_tearing },
	{ AUTHENTICATE, 1, T2_C, authenticate },
	{ AUTHENTICATE, 1, T2_AES, authenticate_aes },
	{ 0xc2, 1, T2_I2C, select_sector },
};

/* The length of a command less its MAC, or 0 if the MAC is missing or wrong. */
static size_t strip_mac(struct type2 *tag, const u8 *bytes, size_t len)
{
	u8 mac[T2_AES_MAC_LEN];

	if (len <= sizeof(mac))
		return 0;
	len -= sizeof(mac);
	sim_type2_aes_mac(tag, bytes, len, mac);
	return memcmp(mac, bytes + len, sizeof(mac)) ? 0 : len;
}

static void run_command(struct type2 *tag, const u8 *bytes, size_t len)
{
	void (*second_part)(struct type2 *tag, const u8 *bytes, size_t len) = tag->second_part;

	if (second_part) {
		tag->second_part = NULL;
		second_part(tag, bytes, len);
		return;
	}
	if (tag->signing && bytes[0] != AUTHENTICATE)
		len = strip_mac(tag, bytes, len);
	if (!len) {
		nak(tag, NAK_ARGUMENT);
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (commands[i].code == bytes[0] && commands[i].args == len - 1 &&
		    commands[i].families & tag->product->family) {
			commands[i].run(tag, bytes + 1);
			return;
		}
	}
	sim_a_drop(&tag->a);
}

/* A READ of page 0 selects the tag without anticollision. */
static bool skips_selection(struct type2 *tag, const struct sim_frame *frame)
{
	u8 *rx = tag->a.picc.rx;

	return tag->a.state == SIM_A_READY && tag->product->family != T2_I2C &&
	       sim_decode_checked(frame, rx) == 2 && rx[0] == CMD_READ && !rx[1];
}

static void type2_receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct type2 *tag = to_type2(card);
	size_t len;

	if (tag->a.state != SIM_A_ACTIVE) {
		tag->authenticated = false;
		tag->signing = false;
		tag->sector = 0;
		tag->second_part = NULL;
	}
	if (skips_selection(tag, frame) && sim_picc_listens(&tag->a.picc, frame))
		tag->a.state = SIM_A_ACTIVE;
	if (sim_a_receive(&tag->a, frame) != SIM_A_COMMAND)
		return;
	len = sim_a_command(&tag->a, frame);
	if (len)
		run_command(tag, tag->a.picc.rx, len);
}

static void type2_field(struct sim_card *card, bool on)
{
	struct type2 *tag = to_type2(card);

	sim_a_field(card, on);
	tag->read_counted = false;
	tag->reads_refused = 0;
	tag->config_locked = tag->product->config_page &&
			     type2_config(tag)[T2_ACCESS] & T2_ACCESS_CFGLCK;
}

static int type2_create(struct sim_card *card)
{
	struct type2 *tag = to_type2(card);

	tag->product = card->type->variant;
	if (sim_a_create(&tag->a, 7, 0x0004, 0x00) || tag->a.picc.uid.len != 7 ||
	    tag->password.len % 4 || tag->pack.len % 2 || tag->nonce.len % SIM_DES_BLOCK ||
	    tag->signature.len % T2_SIGNATURE_LEN || tag->aes_key.len % SIM_AES_BLOCK)
		return -EINVAL;
	if (!tag->signature.len)
		sim_picc_roll(&tag->a.picc, tag->signature.data, T2_SIGNATURE_LEN);
	tag->signature.len = T2_SIGNATURE_LEN;
	return sim_type2_manufacture(tag);
}

static const u8 *type2_memory(struct sim_card *card, size_t *len)
{
	struct type2 *tag = to_type2(card);

	*len = tag->product->pages * T2_PAGE;
	return tag->memory;
}

static int type2_load(struct sim_card *card, const u8 *dump, size_t len)
{
	struct type2 *tag = to_type2(card);
	bool keyless = tag->product->family == T2_C && len == T2_C_KEY_PAGE * T2_PAGE;
	u8 *uid = tag->a.picc.uid.data;

	if (len != (size_t)tag->product->pages * T2_PAGE && !keyless)
		return -EINVAL;
	memcpy(tag->memory, dump, len);
	memcpy(uid, dump, 3);
	memcpy(uid + 3, dump + (tag->product->family == T2_I2C ? 3 : 4), 4);
	return 0;
}

static const struct sim_param type2_params[] = NDEF_PARAMS(SIM_A_PARAMS, type2, 1,
	PICC_NUMBER("write-us", type2, write_us, 4100, PICC_MAX_US, "how long a write takes"),
	PICC_BYTES("signature", type2, signature, T2_SIGNATURE_LEN, "the reply to READ_SIG"),
	PICC_BYTES("password", type2, password, 4, "the password that it comes with"),
	PICC_BYTES("pack", type2, pack, 2, "the reply to that password"),
	PICC_NUMBER("auth0", type2, auth0, 255, 255, "the first page that comes protected"),
	PICC_NUMBER("read-protected", type2, read_protected, 0, 1,
		    "those pages are protected from reading too"),
	PICC_NUMBER("read-failures", type2, read_failures, 0, ~0U,
		    "it refuses this many READs after each power-up"),
	PICC_BYTES("nonce", type2, nonce, SIM_AES_BLOCK, "Ultralight C and AES: a fixed RndB"),
	PICC_BYTES("aes-key", type2, aes_key, SIM_AES_BLOCK, "Ultralight AES: the key to its data"),
	PICC_NUMBER("secure-messaging", type2, secure_messaging, 0, 1,
		    "Ultralight AES: once authenticated, it demands a MAC on every command"));

#define TYPE2_CARD(id, card_name, text, ...) \
	const struct sim_card_type sim_card_##id = { \
		.name = card_name, \
		.help = text, \
		.size = sizeof(struct type2), \
		.variant = &(const struct type2_product){ __VA_ARGS__ }, \
		.params = type2_params, \
		.create = type2_create, \
		.memory = type2_memory, \
		.load = type2_load, \
		.field = type2_field, \
		.receive = type2_receive, \
	}

TYPE2_CARD(ultralight, "ultralight", "MIFARE Ultralight, 48 bytes",
	   .family = T2_ULTRALIGHT, .pages = 16, .cc_size = 0x06);
TYPE2_CARD(ultralight_ev1, "ultralight-ev1", "MIFARE Ultralight EV1, 48 bytes, password",
	   .family = T2_EV1, .pages = 20, .config_page = 0x10, .cc_size = 0x06,
	   .version = { 0x00, 0x04, 0x03, 0x01, 0x01, 0x00, 0x0b, 0x03 });
TYPE2_CARD(ultralight_c, "ultralight-c", "MIFARE Ultralight C, 144 bytes, 3DES",
	   .family = T2_C, .pages = 48, .lock_page = 0x28, .pages_per_lock = 4, .cc_size = 0x12,
	   .lock_tlv = { 0xa0, 0x10, 0x44 });
TYPE2_CARD(ultralight_aes, "ultralight-aes", "MIFARE Ultralight AES, 144 bytes, AES and CMAC",
	   .family = T2_AES, .pages = 60, .lock_page = 0x28, .pages_per_lock = 2,
	   .config_page = 0x29, .cc_size = 0x12, .lock_tlv = { 0xa0, 0x0c, 0x34 },
	   .version = { 0x00, 0x04, 0x03, 0x01, 0x04, 0x00, 0x0f, 0x03 });
TYPE2_CARD(ntag213, "ntag213", "NTAG213, 144 bytes",
	   .family = T2_NTAG, .pages = 45, .lock_page = 0x28, .pages_per_lock = 2,
	   .config_page = 0x29, .cc_size = 0x12, .lock_tlv = { 0xa0, 0x0c, 0x34 },
	   .version = { 0x00, 0x04, 0x04, 0x02, 0x01, 0x00, 0x0f, 0x03 });
TYPE2_CARD(ntag215, "ntag215", "NTAG215, 504 bytes",
	   .family = T2_NTAG, .pages = 135, .lock_page = 0x82, .pages_per_lock = 16,
	   .config_page = 0x83, .cc_size = 0x3e,
	   .version = { 0x00, 0x04, 0x04, 0x02, 0x01, 0x00, 0x11, 0x03 });
TYPE2_CARD(ntag216, "ntag216", "NTAG216, 888 bytes",
	   .family = T2_NTAG, .pages = 231, .lock_page = 0xe2, .pages_per_lock = 16,
	   .config_page = 0xe3, .cc_size = 0x6d,
	   .version = { 0x00, 0x04, 0x04, 0x02, 0x01, 0x00, 0x13, 0x03 });
TYPE2_CARD(ntag_i2c2k, "ntag-i2c2k", "NTAG I2C 2K, 1904 bytes in two sectors",
	   .family = T2_I2C, .pages = T2_MAX_PAGES, .lock_page = 0x1e0, .pages_per_lock = 32,
	   .cc_size = 0xea, .version = { 0x00, 0x04, 0x04, 0x05, 0x02, 0x01, 0x15, 0x03 });

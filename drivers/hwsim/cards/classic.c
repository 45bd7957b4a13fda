// SPDX-License-Identifier: GPL-2.0-only
/* The commands of NXP's MF1S50yyX and MF1S70yyX data sheets. Any refusal ends the session. */
#include "classic.h"

#define AUTHENTICATE_A	0x60
#define AUTHENTICATE_B	0x61
#define CMD_READ	0x30
#define CMD_WRITE	0xa0
#define TRANSFER	0xb0
#define DECREMENT	0xc0
#define INCREMENT	0xc1
#define RESTORE		0xc2

#define NAK_INVALID	0x4
#define VALUE_LEN	4
#define LONGEST_FRAME	(CLASSIC_BLOCK + SIM_CRC_LEN)

/* Append @byte and its parity under the key stream, shifting @feed into the cipher. */
static void encipher(struct classic *card, struct sim_frame *reply, u8 byte, u8 feed)
{
	sim_frame_add_lsb_first(reply, byte ^ sim_crypto1_bits(&card->cipher, feed, 8, false), 8);
	sim_frame_add_bit(reply, sim_odd_parity(byte) ^ sim_crypto1_peek(&card->cipher));
}

static void send_enciphered(struct classic *card, const u8 *bytes, size_t len)
{
	struct sim_frame *reply = sim_picc_begin(&card->a->picc);

	for (size_t i = 0; i < len; i++)
		encipher(card, reply, bytes[i], 0);
	sim_picc_send(&card->a->picc, 0);
}

/*
 * Deciphers @frame into picc.rx, and shifts its first @fed bytes into the cipher. Returns the
 * length, or 0 if the frame is bad.
 */
static size_t decipher(struct classic *card, const struct sim_frame *frame, size_t fed)
{
	size_t len = frame->bits / 9;
	u8 *rx = card->a->picc.rx;

	if (frame->bits % 9 || len > LONGEST_FRAME)
		return 0;
	for (size_t i = 0; i < len; i++) {
		u8 byte = sim_frame_lsb_first(frame, 9 * i, 8);

		rx[i] = byte ^ sim_crypto1_bits(&card->cipher, i < fed ? byte : 0, 8, i < fed);
		if ((sim_frame_bit(frame, 9 * i + 8) ^ sim_crypto1_peek(&card->cipher)) !=
		    sim_odd_parity(rx[i]))
			return 0;
	}
	return len;
}

static void send_nibble(struct classic *card, u8 nibble, u64 delay)
{
	if (card->phase == CLASSIC_AUTHENTICATED)
		nibble ^= sim_crypto1_bits(&card->cipher, 0, 4, false);
	sim_frame_add_lsb_first(sim_picc_begin(&card->a->picc), nibble, 4);
	sim_picc_send(&card->a->picc, delay);
}

static void nak(struct classic *card)
{
	send_nibble(card, NAK_INVALID, 0);
	sim_a_drop(card->a);
}

static u32 next_nonce(struct classic *card)
{
	if (card->fixed_nonce.len)
		return sim_get_le(card->fixed_nonce.data, CLASSIC_NONCE);
	/* The generator has 16 bits, so the second half of a nonce follows from the first. */
	return sim_crypto1_successor(sim_random(card->a->picc.card.world) | BIT(16), 16);
}

static void challenge(struct classic *card, enum classic_key key, u8 block)
{
	const struct sim_bytes *uid = &card->a->picc.uid;
	struct sim_frame *reply = sim_picc_begin(&card->a->picc);
	const u8 *serial = uid->data + uid->len - CLASSIC_NONCE;
	u8 nonce[CLASSIC_NONCE];

	card->key = key;
	card->trailer = classic_trailer(block);
	card->nonce = next_nonce(card);
	sim_put_le(nonce, CLASSIC_NONCE, card->nonce);
	sim_crypto1_init(&card->cipher, sim_classic_key(card));
	for (int i = 0; i < CLASSIC_NONCE; i++)
		encipher(card, reply, nonce[i], serial[i] ^ nonce[i]);
	/* Only a nested authentication hides its nonce. */
	if (card->phase == CLASSIC_PLAIN)
		sim_encode(sim_picc_begin(&card->a->picc), nonce, CLASSIC_NONCE);
	card->phase = CLASSIC_CHALLENGED;
	sim_picc_send(&card->a->picc, 0);
}

static void check_answer(struct classic *card, const struct sim_frame *frame)
{
	u8 proof[CLASSIC_NONCE];

	if (decipher(card, frame, CLASSIC_NONCE) != 2 * (size_t)CLASSIC_NONCE ||
	    sim_get_le(card->a->picc.rx + CLASSIC_NONCE, CLASSIC_NONCE) !=
	    sim_crypto1_successor(card->nonce, 64)) {
		sim_a_drop(card->a);
		return;
	}
	card->phase = CLASSIC_AUTHENTICATED;
	card->authentications++;
	sim_put_le(proof, CLASSIC_NONCE, sim_crypto1_successor(card->nonce, 96));
	send_enciphered(card, proof, CLASSIC_NONCE);
}

static void read_block(struct classic *card, u8 block)
{
	u8 data[LONGEST_FRAME];

	sim_classic_read(card, block, data);
	sim_put_le(data + CLASSIC_BLOCK, SIM_CRC_LEN, sim_crc_a(data, CLASSIC_BLOCK));
	send_enciphered(card, data, sizeof(data));
}

static void program(struct classic *card, u8 block, const u8 *data)
{
	sim_classic_write(card, block, data);
	send_nibble(card, SIM_A_ACK, card->write_us * SIM_US);
}

/* A value block has the value, its inverse and the value, then twice an address and its inverse. */
static bool is_value(const u8 *block)
{
	u32 value = sim_get_le(block, VALUE_LEN);

	return sim_get_le(block + 4, VALUE_LEN) == ~value &&
	       sim_get_le(block + 8, VALUE_LEN) == value && (block[12] ^ block[13]) == 0xff &&
	       block[12] == block[14] && block[13] == block[15];
}

/* The card acknowledges the operand of a value command by staying silent. */
static void calculate(struct classic *card, u8 command, u32 operand)
{
	const u8 *block = card->memory[card->pending_block];
	s64 value = (s32)sim_get_le(block, VALUE_LEN);

	/* An operand's top bit is ignored. */
	operand &= GENMASK(30, 0);
	if (command != RESTORE)
		value += command == INCREMENT ? (s64)operand : -(s64)operand;
	if (!is_value(block) || value != (s32)value) {
		nak(card);
		return;
	}
	memcpy(card->buffer, block, CLASSIC_BLOCK);
	sim_put_le(card->buffer, VALUE_LEN, value);
	sim_put_le(card->buffer + 4, VALUE_LEN, ~value);
	sim_put_le(card->buffer + 8, VALUE_LEN, value);
	card->buffer_valid = true;
}

static void second_part(struct classic *card, const u8 *data, size_t len)
{
	u8 command = card->pending;

	card->pending = 0;
	if (len != (command == CMD_WRITE ? CLASSIC_BLOCK : VALUE_LEN))
		sim_a_drop(card->a);
	else if (command == CMD_WRITE)
		program(card, card->pending_block, data);
	else
		calculate(card, command, sim_get_le(data, VALUE_LEN));
}

static int right_needed(u8 command)
{
	switch (command) {
	case CMD_READ:
		return CLASSIC_READ;
	case CMD_WRITE:
		return CLASSIC_WRITE;
	case INCREMENT:
		return CLASSIC_INCREMENT;
	case DECREMENT:
	case RESTORE:
	case TRANSFER:
		return CLASSIC_DECREMENT;
	default:
		return -1;
	}
}

static void first_part(struct classic *card, u8 command, u8 block)
{
	int right = right_needed(command);

	if (card->phantoms == CLASSIC_PHANTOMS_REPEAT)
		block %= card->blocks;
	if (command == AUTHENTICATE_A || command == AUTHENTICATE_B) {
		/* A trailer beyond the memory is zeros, which as access bits shut the sector. */
		if (block < card->blocks || card->phantoms)
			challenge(card, command - AUTHENTICATE_A, block);
		else
			nak(card);
	} else if (right < 0) {
		sim_a_drop(card->a);
	} else if (card->phase == CLASSIC_PLAIN || !sim_classic_may(card, block, right) ||
		   (command == TRANSFER && !card->buffer_valid)) {
		nak(card);
	} else if (command == CMD_READ) {
		read_block(card, block);
	} else if (command == TRANSFER) {
		program(card, block, card->buffer);
	} else {
		card->pending = command;
		card->pending_block = block;
		send_nibble(card, SIM_A_ACK, 0);
	}
}

static size_t enciphered_command(struct classic *card, const struct sim_frame *frame)
{
	size_t len = decipher(card, frame, 0);

	/* The CRC of a frame with its CRC is zero. */
	if (len <= SIM_CRC_LEN || sim_crc_a(card->a->picc.rx, len))
		return sim_a_screen(card->a, 0);
	return sim_a_screen(card->a, len - SIM_CRC_LEN);
}

void sim_classic_end_session(struct classic *card)
{
	card->phase = CLASSIC_PLAIN;
	card->pending = 0;
	card->buffer_valid = false;
}

void sim_classic_command(struct classic *card, const struct sim_frame *frame)
{
	const u8 *rx = card->a->picc.rx;
	size_t len;

	if (card->phase == CLASSIC_CHALLENGED) {
		check_answer(card, frame);
		return;
	}
	len = card->phase == CLASSIC_PLAIN ? sim_a_command(card->a, frame) :
					     enciphered_command(card, frame);
	if (len && card->pending)
		second_part(card, rx, len);
	else if (len == 2)
		first_part(card, rx[0], rx[1]);
	else
		sim_a_drop(card->a);
}

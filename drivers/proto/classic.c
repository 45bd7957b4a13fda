// SPDX-License-Identifier: GPL-2.0-only
/* MIFARE Classic through the chip's Crypto1, with the messages of a PN533. */

#include "type_a.h"

#define AUTH_A			0x60
#define AUTH_B			0x61
#define TRANSFER		0xb0
#define DECREMENT		0xc0
#define INCREMENT		0xc1
#define RESTORE			0xc2

#define AUTH_SLOT_LEN		3
#define AUTH_KEY_LEN		(2 + NFCFE_KEY_LEN)
#define VALUE_LEN		4
#define NONCE_LEN		4

#define FEATURES_NEEDED		(NFCFE_FEATURE_CRYPTO1 | NFCFE_FEATURE_ACK)

/* From this block on, a sector has 16 blocks instead of 4. */
#define FIRST_LARGE_BLOCK	128

static u8 nfcfe_classic_trailer(u8 block)
{
	return block | (block < FIRST_LARGE_BLOCK ? 0x03 : 0x0f);
}

static bool nfcfe_classic_is_auth(const struct nfcfe_message *msg)
{
	return msg->tx[0] == AUTH_A || msg->tx[0] == AUTH_B;
}

/*
 * Is @msg only the first frame of an authentication, with no key? Programs send that to learn
 * whether the card has the block, in which case it answers with a nonce.
 */
bool nfcfe_classic_asks_nonce(const struct nfcfe_card *card, const struct nfcfe_message *msg)
{
	return nfcfe_classic_is_auth(msg) && msg->tx_len == 2 && !card->session.mifare.crypto1;
}

/*
 * Is @msg for nfcfe_classic_exchange()? The code of AUTH_A is also GET_VERSION of a Type 2 tag,
 * which has SAK 00. Whatever the card, an authentication that is long enough to hold a key is
 * taken, so that the key is never sent in the clear.
 */
bool nfcfe_classic_takes(const struct nfcfe_card *card, const struct nfcfe_message *msg)
{
	/* The data of a Type 2 write may start with any byte. */
	if (card->session.mifare.second_part == NFCFE_MIFARE_WRITE &&
	    msg->tx_len == NFCFE_MIFARE_BLOCK_LEN)
		return false;
	if (nfcfe_classic_asks_nonce(card, msg))
		return true;
	if (nfcfe_classic_is_auth(msg) &&
	    (msg->tx_len >= AUTH_KEY_LEN || (card->sak && msg->tx_len == AUTH_SLOT_LEN)))
		return true;
	if (card->session.mifare.own_blocks)
		return false;

	return card->session.mifare.crypto1 ||
	       (card->sak & (NFCFE_SAK_CLASSIC | NFCFE_SAK_ISO_DEP)) == NFCFE_SAK_CLASSIC;
}

static int nfcfe_classic_parse_auth(const struct nfcfe_caps *caps, const struct nfcfe_card *card,
				    const struct nfcfe_message *msg,
				    struct nfcfe_crypto1_auth *auth)
{
	/* Of a longer UID, the last four bytes seed the cipher (NXP AN10927). */
	const u8 *uid_end = card->uid + card->uid_len;
	size_t len = msg->tx_len;

	if (len == AUTH_KEY_LEN + sizeof(auth->uid) || len == AUTH_KEY_LEN + card->uid_len)
		uid_end = msg->tx + len;
	else if (len != AUTH_KEY_LEN && len != AUTH_SLOT_LEN)
		return -EINVAL;

	auth->command = msg->tx[0];
	auth->block = msg->tx[1];
	auth->nested = card->session.mifare.crypto1;
	memcpy(auth->uid, uid_end - sizeof(auth->uid), sizeof(auth->uid));

	if (len == AUTH_SLOT_LEN) {
		auth->slot = msg->tx[2];
		return msg->tx[2] < caps->key_slots ? 0 : -EINVAL;
	}

	auth->slot = NFCFE_KEY_GIVEN;
	memcpy(auth->key, msg->tx + 2, NFCFE_KEY_LEN);
	return 0;
}

static int nfcfe_classic_authenticate(struct nfcfe_link *link, struct nfcfe_card *card,
				      const struct nfcfe_message *msg)
{
	struct nfcfe_mifare *mifare = &card->session.mifare;
	struct nfcfe_crypto1_auth auth = {};
	int ret;

	ret = nfcfe_classic_parse_auth(link->caps, card, msg, &auth);
	if (ret)
		return ret;

	ret = link->ops->authenticate(link, &auth);
	link->frames++;
	link->quiet_since_us = link->ops->now_us(link);

	mifare->crypto1 = !ret;
	/* Presence checks start with the trailer, as this key can surely read the access bits. */
	mifare->probe_block = nfcfe_classic_trailer(auth.block);
	memzero_explicit(&auth, sizeof(auth));
	return ret;
}

/* Load the card's transfer buffer. Nothing is written until TRANSFER. */
static int nfcfe_classic_value(struct nfcfe_link *link, struct nfcfe_card *card,
			       const struct nfcfe_message *msg)
{
	u8 operand[VALUE_LEN] = {};
	struct nfcfe_frame frame;
	int ret;

	/* RESTORE ignores its operand, so programs may leave it out. */
	if (msg->tx_len != 2 + VALUE_LEN && !(msg->tx[0] == RESTORE && msg->tx_len == 2))
		return -EINVAL;

	frame = nfcfe_mifare_frame(link, card, msg->tx, 2, NFCFE_MIFARE_READ_US);
	ret = nfcfe_mifare_acked(link, &frame);
	if (ret)
		return ret;

	memcpy(operand, msg->tx + 2, msg->tx_len - 2);
	frame = nfcfe_mifare_frame(link, card, operand, VALUE_LEN, NFCFE_MIFARE_READ_US);
	return nfcfe_mifare_unopposed(link, &frame);
}

static int nfcfe_classic_transfer(struct nfcfe_link *link, struct nfcfe_card *card,
				  const struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	if (msg->tx_len != 2)
		return -EINVAL;

	frame = nfcfe_mifare_frame(link, card, msg->tx, 2, NFCFE_MIFARE_WRITE_US);
	return nfcfe_mifare_acked(link, &frame);
}

static int nfcfe_classic_write(struct nfcfe_link *link, struct nfcfe_card *card,
			       const struct nfcfe_message *msg)
{
	if (msg->tx_len != 2 + NFCFE_MIFARE_BLOCK_LEN)
		return -EINVAL;

	/* New access bits may forbid the block that was last read. */
	if (msg->tx[1] == nfcfe_classic_trailer(msg->tx[1]))
		card->session.mifare.probe_block = msg->tx[1];

	return nfcfe_mifare_write_block(link, card, msg->tx);
}

/*
 * Send READ, or any other command of one frame. It is never repeated, because a damaged frame
 * leaves the ciphers of the chip and the card out of step.
 */
static int nfcfe_classic_command(struct nfcfe_link *link, struct nfcfe_card *card,
				 struct nfcfe_message *msg)
{
	bool read = msg->tx[0] == NFCFE_MIFARE_READ;
	struct nfcfe_frame frame;
	int len;

	if (read && msg->tx_len != 2)
		return -EINVAL;

	frame = nfcfe_mifare_frame(link, card, msg->tx, msg->tx_len,
				   read ? NFCFE_MIFARE_READ_US : NFCFE_MIFARE_WRITE_US);
	nfcfe_link_reply_to(link, &frame, msg->rx, msg->rx_size);

	len = nfcfe_mifare_fetch(link, &frame);
	/* A nonce has no CRC, so the CRC check usually fails and is ignored. */
	if (nfcfe_classic_asks_nonce(card, msg) && frame.rx_bits == 8 * NONCE_LEN &&
	    (len > 0 || len == -EILSEQ))
		len = NONCE_LEN;
	if (len < 0)
		return len;
	if (read && len != NFCFE_MIFARE_BLOCK_LEN)
		return -EPROTO;
	if (read)
		card->session.mifare.probe_block = msg->tx[1];

	msg->rx_len = len;
	return 0;
}

/*
 * A MIFARE Plus answers RATS although its SAK does not offer ISO 14443-4. From then on, the
 * program's messages are blocks of that protocol.
 */
static int nfcfe_classic_rats(struct nfcfe_link *link, struct nfcfe_card *card,
			      struct nfcfe_message *msg)
{
	int ret = nfcfe_classic_command(link, card, msg);

	card->session.mifare.own_blocks = !ret && !card->session.mifare.crypto1;
	return ret;
}

int nfcfe_classic_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			   struct nfcfe_message *msg)
{
	/* A nonce and RATS tell which Classic or Plus card it is, and need no cipher. */
	if (nfcfe_classic_asks_nonce(card, msg))
		return nfcfe_classic_command(link, card, msg);
	if (msg->tx[0] == NFCFE_A_RATS)
		return nfcfe_classic_rats(link, card, msg);
	if ((link->caps->features & FEATURES_NEEDED) != FEATURES_NEEDED)
		return -EOPNOTSUPP;

	switch (msg->tx[0]) {
	case AUTH_A:
	case AUTH_B:
		return nfcfe_classic_authenticate(link, card, msg);
	case NFCFE_MIFARE_WRITE:
		return nfcfe_classic_write(link, card, msg);
	case DECREMENT:
	case INCREMENT:
	case RESTORE:
		return nfcfe_classic_value(link, card, msg);
	case TRANSFER:
		return nfcfe_classic_transfer(link, card, msg);
	default:
		return nfcfe_classic_command(link, card, msg);
	}
}

enum nfcfe_probe nfcfe_classic_probe_after(const struct nfcfe_message *msg)
{
	switch (msg->tx[0]) {
	case AUTH_A:
	case AUTH_B:
	case NFCFE_MIFARE_READ:
	case NFCFE_MIFARE_WRITE:
	case TRANSFER:
		return NFCFE_PROBE_SAFE;
	case DECREMENT:
	case INCREMENT:
	case RESTORE:
		/* No data sheet says that the transfer buffer outlasts a READ. */
		return NFCFE_PROBE_LATER;
	default:
		return NFCFE_PROBE_NEVER;
	}
}

/* 0 if the card still answers within its session. */
int nfcfe_classic_probe(struct nfcfe_link *link, struct nfcfe_card *card)
{
	u8 read[] = { NFCFE_MIFARE_READ, card->session.mifare.probe_block };
	struct nfcfe_frame frame;
	int ret;

	frame = nfcfe_mifare_frame(link, card, read, sizeof(read), NFCFE_MIFARE_READ_US);
	ret = nfcfe_mifare_fetch(link, &frame);

	return min(ret, 0);
}

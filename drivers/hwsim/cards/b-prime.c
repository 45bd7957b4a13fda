// SPDX-License-Identifier: GPL-2.0-only
/*
 * A Calypso card of Innovatron's Type B', as far as libnfc and the Proxmark3 go to select one. It
 * has Type B's modulation and CRC. A frame begins with an address, whose high four bits are the
 * card's and whose low four are the reader's, and then comes the command.
 */
#include "list.h"
#include "picc.h"

#define RR			0x01
#define DISC			0x03
#define REPGEN			0x07
#define APGEN			0x0b
#define ATTRIB			0x0f

#define CARD_ADDRESS		0xf0
/* With a value of N in these bits of APGEN's third byte, the card answers N + 1 times in 64. */
#define APGEN_CHANCE		0x3f
/* APGEN's fourth byte. */
#define APGEN_WANTS_ATR		0x80
#define VERLOG_NO_VERSION	0x7f
#define VERLOG_LONG		0x80
#define CONFIG_HAS_ATR		0x40
#define SERIAL_LEN		4
#define ATR_MAX			33

struct b_prime {
	struct sim_picc picc;
	struct sim_bytes atr;

	bool selected;
	u8 address;
};

static struct b_prime *to_b_prime(struct sim_card *base)
{
	return container_of(base, struct b_prime, picc.card);
}

static void answer_apgen(struct b_prime *card, const u8 *rx, bool with_atr)
{
	u8 repgen[4 + SERIAL_LEN + ATR_MAX] = { rx[0], REPGEN }, dice;
	size_t len = 2 + SERIAL_LEN;

	sim_picc_roll(&card->picc, &dice, 1);
	if ((dice & APGEN_CHANCE) > (rx[2] & APGEN_CHANCE))
		return;
	memcpy(repgen + 2, card->picc.uid.data, SERIAL_LEN);
	repgen[len++] = VERLOG_NO_VERSION | (with_atr ? VERLOG_LONG : 0);
	if (with_atr) {
		repgen[len++] = CONFIG_HAS_ATR;
		memcpy(repgen + len, card->atr.data, card->atr.len);
		len += card->atr.len;
	}
	sim_picc_reply(&card->picc, repgen, len, 0);
}

static void acknowledge(struct b_prime *card, u8 address, bool selected)
{
	const u8 ready[] = { address, RR };

	card->selected = selected;
	card->address = address;
	sim_picc_reply(&card->picc, ready, sizeof(ready), 0);
}

static void b_prime_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct b_prime *card = to_b_prime(base);
	const u8 *rx = card->picc.rx;
	size_t len;

	if (!sim_picc_hears(&card->picc, frame))
		return;
	len = sim_decode_checked(frame, card->picc.rx);
	if ((len == 3 || len == 4) && rx[1] == APGEN && !(rx[0] & CARD_ADDRESS) && !card->selected)
		answer_apgen(card, rx, len == 4 && rx[3] & APGEN_WANTS_ATR);
	else if (len == 2 + SERIAL_LEN && rx[1] == ATTRIB &&
		 !memcmp(rx + 2, card->picc.uid.data, SERIAL_LEN))
		acknowledge(card, rx[0], true);
	else if (len == 2 && rx[1] == DISC && card->selected && rx[0] == card->address)
		acknowledge(card, rx[0], false);
}

static void b_prime_field(struct sim_card *base, bool on)
{
	sim_picc_field(to_picc(base), on);
	to_b_prime(base)->selected = false;
}

static int b_prime_create(struct sim_card *base)
{
	/* A Calypso card's ATR repeats its serial number before the last three bytes. */
	u8 atr[] = { 0x3b, 0x6f, 0x00, 0x00, 0x80, 0x5a, 0x08, 0x03, 0x03, 0x00, 0x00, 0x00,
		     0x00, 0x00, 0x00, 0x00, 0x82, 0x90, 0x00 };
	struct b_prime *card = to_b_prime(base);

	sim_picc_tune(&card->picc, SIM_B, SIM_106, SIM_106);
	sim_picc_default_uid(&card->picc, SERIAL_LEN, NULL, 0);
	memcpy(atr + sizeof(atr) - 3 - SERIAL_LEN, card->picc.uid.data, SERIAL_LEN);
	sim_bytes_default(&card->atr, atr, sizeof(atr));
	return card->picc.uid.len == SERIAL_LEN ? 0 : -EINVAL;
}

static const struct sim_param b_prime_params[] = PICC_PARAMS(PICC_BYTES("atr", b_prime, atr,
	ATR_MAX, "the ATR in its first answer"));

const struct sim_card_type sim_card_calypso_b_prime = {
	.name = "calypso-b-prime",
	.help = "a Calypso card of Type B', as far as its selection",
	.size = sizeof(struct b_prime),
	.params = b_prime_params,
	.create = b_prime_create,
	.field = b_prime_field,
	.receive = b_prime_receive,
};

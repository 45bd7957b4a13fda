// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measuring the radio link. The frames are raw, because the stack would repeat
 * a damaged one and hide the error. None of them changes anything on a card.
 */
#include <unistd.h>

#include "doctor.h"
#include "lib/reader/vendor.h"

#define EXCHANGES	200
/* The stack's own retries hide the loss of one frame in a hundred, so that much is allowed. */
#define ERRORS_BORNE	(EXCHANGES / 100)
#define LISTENS		200
#define GLITCHES_BORNE	(LISTENS / 20)
#define REPLY_US	20000
#define LISTEN_US	1000
#define POWER_TRIES	10
#define DROPOUTS_BORNE	2
#define SAK_ISO_DEP	0x20
#define CARD_AGAIN_MS	1000
#define ATS_HAS_TA	0x10
#define TA_212_EACH_WAY	0x11
#define BOTH_CRCS	(NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC)
#define FRAME(...)	.data = (const uint8_t[]){ __VA_ARGS__ }, \
			.len = sizeof((const uint8_t[]){ __VA_ARGS__ })

/* No card answers HLTA, nor a Stay Quiet command for the UID 0. */
static const struct nfcfe_raw halt = {
	NFCFE_TECH_A, FRAME(0x50, 0x00), .flags = NFCFE_FRAME_TX_CRC, .timeout_us = LISTEN_US
};

static const struct nfcfe_raw stay_quiet = {
	NFCFE_TECH_V, FRAME(0x22, 0x02, 0, 0, 0, 0, 0, 0, 0, 0), .flags = NFCFE_FRAME_TX_CRC,
	.timeout_us = LISTEN_US
};

static const struct nfcfe_raw wake_up_a = {
	NFCFE_TECH_A, FRAME(0x52), .bits = 7, .timeout_us = LISTEN_US
};

static const struct nfcfe_raw anticollision = {
	NFCFE_TECH_A, FRAME(0x93, 0x20), .timeout_us = LISTEN_US
};

/* A card that has just been activated answers this R(NAK) with an R(ACK), as often as it comes. */
static const struct nfcfe_raw iso_dep_ping = { FRAME(0xb2) };
static const struct nfcfe_raw felica_polling = { FRAME(0x06, 0x00, 0xff, 0xff, 0x00, 0x00) };
static const struct nfcfe_raw label_inventory = { FRAME(0x26, 0x01, 0x00) };

/* Returns 0 for a good reply, 1 for silence or a damaged one, or the reader's error. */
static int send_frame(struct nfcfe_reader *reader, const struct nfcfe_raw *frame)
{
	struct nfcfe_raw_reply reply;

	usleep(DOCTOR_GUARD_US);
	return nfcfe_raw(reader, frame, &reply) ?: reply.status != 0;
}

int link_check_noise(struct cli *cli, struct report *report, const struct nfcfe_reader_info *info)
{
	const struct nfcfe_raw *frame = info->tx_rates[NFCFE_TECH_A] ? &halt : &stay_quiet;
	const struct chip *chip = doctor_chip_of(nfcfe_device(cli->reader)->driver);
	int glitches = 0, ret = 0;

	for (int i = 0; !ret && i < LISTENS; i++) {
		/* The driver throws a short burst away and counts it; a longer one is a reply. */
		long discarded = system_reader_counter(cli->reader, "glitches");
		struct nfcfe_raw_reply reply;

		ret = nfcfe_raw(cli->reader, frame, &reply);
		glitches += !ret && (reply.status != -ETIMEDOUT ||
				     system_reader_counter(cli->reader, "glitches") != discarded);
	}
	nfcfe_field(cli->reader, NFCFE_FIELD_OFF);
	if (ret)
		return ret;

	if (glitches <= GLITCHES_BORNE)
		report_check(report, "noise", true, "%d glitches in %d silent frames", glitches,
			     LISTENS);
	else
		report_check(report, "noise", false,
			     "%d glitches in %d silent frames: move other readers and switching supplies away, or raise the property %s",
			     glitches, LISTENS,
			     chip && chip->noise_property ? chip->noise_property :
							    "for the receiver's threshold");
	return 0;
}

/* The frame that tests the link to a card, or NULL if it has none with a CRC each way. */
static const struct nfcfe_raw *question_for(const struct nfcfe_card *card)
{
	switch (card->protocol) {
	case NFC_PROTO_ISO14443:
	case NFC_PROTO_ISO14443_B:
		return &iso_dep_ping;
	case NFC_PROTO_FELICA:
		return &felica_polling;
	case NFC_PROTO_ISO15693:
		return &label_inventory;
	default:
		return NULL;
	}
}

/* Returns as send_frame() does. */
static int exchange(struct nfcfe_reader *reader, const struct nfcfe_card *card)
{
	const struct nfcfe_raw *question = question_for(card);
	struct nfcfe_raw frame;

	/* An error throws a MIFARE card out of its session, so each exchange starts afresh. */
	if (!question) {
		int ret = send_frame(reader, &halt);

		return ret < 0 ? ret : send_frame(reader, &wake_up_a) ?:
				       send_frame(reader, &anticollision);
	}
	frame = *question;
	frame.tech = card->tech;
	frame.has_tx_rate = card->has_rates;
	frame.tx_rate = card->tx_rate;
	frame.has_rx_rate = card->has_rates;
	frame.rx_rate = card->rx_rate;
	frame.flags = BOTH_CRCS;
	frame.timeout_us = REPLY_US;
	return send_frame(reader, &frame);
}

/* Returns the number of errors, or the reader's error. */
static int count_errors(struct nfcfe_reader *reader, const struct nfcfe_card *card)
{
	int errors = 0;

	for (int i = 0; i < EXCHANGES; i++) {
		int ret = exchange(reader, card);

		if (ret < 0)
			return ret;
		errors += ret;
	}
	return errors;
}

static int kbps_of(const struct nfcfe_card *card)
{
	if (card->tech == NFCFE_TECH_V)
		return 26;
	return card->has_rates ? 106 << MAX(card->tx_rate, card->rx_rate) : 106;
}

/* Polls with @most as the limit. The stack picks a rate that card, chip and board all allow. */
static int connect_at(struct nfcfe_reader *reader, uint32_t protocol, enum nfcfe_rate most)
{
	struct nfcfe_poll poll = {
		.protocols = BIT(protocol),
		.has_max_rate = true,
		.max_rate = most,
	};

	return nfcfe_poll(reader, &poll, CARD_AGAIN_MS);
}

/* The rates that an ISO-DEP card offers: TA of its ATS, or the rate byte of its ATQB; or 0. */
static uint8_t rates_offered(const struct nfcfe_card *card)
{
	if (card->protocol == NFC_PROTO_ISO14443_B)
		return card->atqb[9];
	return card->ats_len > 2 && card->ats[1] & ATS_HAS_TA ? card->ats[2] : 0;
}

/*
 * Is the card connected below @rate, although card, chip and board all allow it? The
 * stack silently falls back from a rate that does not work at all, which slows each tap.
 */
static bool stepped_down(struct nfcfe_reader *reader, const struct nfcfe_reader_info *info,
			 enum nfcfe_rate rate)
{
	long limit = system_number("/sys/class/nfc/%s/max_rate", nfcfe_device(reader)->name);
	const struct nfcfe_card *card = nfcfe_card(reader);
	uint8_t each_way = TA_212_EACH_WAY << rate >> 1;

	return kbps_of(card) < 106 << rate && (rates_offered(card) & each_way) == each_way &&
	       info->tx_rates[card->tech] & info->rx_rates[card->tech] & BIT(rate) &&
	       (limit <= 0 || limit >= 106 << rate);
}

struct measures {
	struct json_object *rates;
	struct nfcfe_buf text;
	int good_kbps;		/* the highest rate up to which all are good, or 0 */
	bool bad;
};

static void note(struct measures *measures, int kbps, int errors)
{
	struct json_object *entry = cli_put(measures->rates, NULL, cli_object());

	cli_put_number(entry, "kbps", kbps);
	cli_put_number(entry, "exchanges", EXCHANGES);
	cli_put_number(entry, "errors", errors);
	nfcfe_buf_printf(&measures->text, "%s%d at %d", measures->text.len ? ", " : "", errors, kbps);
	measures->bad |= errors > ERRORS_BORNE;
	if (!measures->bad)
		measures->good_kbps = kbps;
}

/* Returns -ENOMEDIUM if the card has left, so that its errors are not blamed on a rate. */
static int measure(struct nfcfe_reader *reader, const struct nfcfe_reader_info *info,
		   struct measures *measures)
{
	uint32_t protocol = nfcfe_card(reader)->protocol;
	enum nfcfe_rate slowest = protocol == NFC_PROTO_FELICA ? NFCFE_RATE_212 : NFCFE_RATE_106;
	int last_kbps = 0;

	for (enum nfcfe_rate rate = slowest; rate <= NFCFE_RATE_848; rate++) {
		int ret = connect_at(reader, protocol, rate);
		struct nfcfe_card card = *nfcfe_card(reader);

		if (rate != slowest && (ret ? ret == -ENOMEDIUM : stepped_down(reader, info, rate))) {
			note(measures, 106 << rate, EXCHANGES);
			continue;
		}
		if (ret)
			return ret;
		if (kbps_of(&card) <= last_kbps)
			continue;
		last_kbps = kbps_of(&card);
		ret = count_errors(reader, &card);
		nfcfe_disconnect(reader);
		nfcfe_field(reader, NFCFE_FIELD_OFF);
		if (ret < 0)
			return ret;
		note(measures, last_kbps, ret);
		if (protocol == NFC_PROTO_MIFARE || protocol == NFC_PROTO_ISO15693)
			break;
	}
	return measures->bad ? connect_at(reader, protocol, slowest) : 0;
}

static void judge(struct cli *cli, struct report *report, struct measures *measures)
{
	const char *errors = nfcfe_buf_text(&measures->text);

	if (!measures->bad)
		report_check(report, "link", true, "errors in %d exchanges: %s kbit/s", EXCHANGES,
			     errors);
	else if (measures->good_kbps)
		report_check(report, "link", false,
			     "errors in %d exchanges: %s kbit/s; add max_rate=%d to the dtoverlay= line, or try it now in /sys/class/nfc/%s/max_rate",
			     EXCHANGES, errors, measures->good_kbps, nfcfe_device(cli->reader)->name);
	else
		report_check(report, "link", false,
			     "errors in %d exchanges: %s kbit/s; no limit on the rate would help: hold one card flat and still, away from metal, and tune the antenna as the chip's page says",
			     EXCHANGES, errors);
}

int link_check_rates(struct cli *cli, struct report *report, const struct nfcfe_reader_info *info)
{
	const struct nfcfe_card *card = nfcfe_card(cli->reader);
	struct measures measures = {};
	int ret;

	/* Some cards, such as a Topaz, have no test frame. Selecting them was their only test. */
	if (!question_for(card) && card->protocol != NFC_PROTO_MIFARE)
		return 0;

	measures.rates = cli_put(report->root, "link", cli_array());
	cli_show_status("Keep the card there...");
	ret = measure(cli->reader, info, &measures);
	cli_show_status("");
	if (ret == -ENOMEDIUM)
		report_check(report, "link", false,
			     "the card left during the measurement: lay it on the antenna, and try again");
	else if (!ret)
		judge(cli, report, &measures);
	nfcfe_buf_free(&measures.text);
	return ret == -ENOMEDIUM ? 0 : ret;
}

/*
 * Does the card fall silent at a command? A command takes much more power than
 * selection, so a weak field shows here. A card whose SAK promises ISO 14443-4,
 * but which is reported as MIFARE, has already dropped out during its activation.
 */
static bool drops_out(struct nfcfe_reader *reader)
{
	static const uint8_t select_any[] = { 0x00, 0xa4, 0x04, 0x00, 0x00 };
	static const uint8_t read_page[] = { 0x30, 0x00 };
	const struct nfcfe_card *card = nfcfe_card(reader);
	uint8_t reply[258];

	if (card->protocol == NFC_PROTO_ISO14443 || card->protocol == NFC_PROTO_ISO14443_B)
		return nfcfe_transceive(reader, select_any, sizeof(select_any), reply,
					sizeof(reply)) == -ETIMEDOUT;
	if (card->protocol != NFC_PROTO_MIFARE || card->sak & ~SAK_ISO_DEP)
		return false;
	return card->sak == SAK_ISO_DEP ||
	       nfcfe_transceive(reader, read_page, sizeof(read_page), reply,
				sizeof(reply)) == -ETIMEDOUT;
}

bool link_check_power(struct cli *cli, struct report *report)
{
	const struct chip *chip = doctor_chip_of(nfcfe_device(cli->reader)->driver);
	int dropouts = 0;

	if (!chip || !chip->weak_field_advice)
		return true;

	/* A card that cannot be selected afterwards has left, which is no dropout. */
	for (int i = 0; i < POWER_TRIES; i++) {
		bool silent = drops_out(cli->reader);

		if (nfcfe_reselect(cli->reader))
			break;
		dropouts += silent;
	}
	return dropouts <= DROPOUTS_BORNE ||
	       report_check(report, "field", false,
			    "the card is selected, but then dropped out %d times of %d; %s", dropouts,
			    POWER_TRIES, chip->weak_field_advice);
}

// SPDX-License-Identifier: GPL-2.0-only
/* NFC Forum Type 2 tags: Ultralight and NTAG, and any other Type A card outside ISO 14443-4. */

#include "type_a.h"

#define AUTHENTICATE		0x1a
#define PWD_AUTH		0x1b
#define READ_CNT		0x39
#define FAST_READ		0x3a
#define READ_SIG		0x3c
#define CHECK_TEARING		0x3e
#define GET_VERSION		0x60
#define WRITE_PAGE		0xa2
#define INCR_CNT		0xa5
#define FAST_WRITE		0xa6
#define WRITE_SIG		0xa9
#define LOCK_SIG		0xac
#define AUTHENTICATE_MORE	0xaf
#define SECTOR_SELECT		0xc2

#define PAGE_LEN		4
#define LOCK_PAGE		2
#define OTP_PAGE		3
/* Every tag has user data in these pages, and never its configuration. */
#define FIRST_USER_PAGE		4
#define LAST_USER_PAGE		15
/* From this page on an NTAG I2C has SRAM. Reading it hands it back to the tag's I2C host. */
#define FIRST_SRAM_PAGE		0xf0

/* The second frame of Ultralight C's authentication. That of Ultralight AES has 33 bytes. */
#define AUTHENTICATE_3DES_LEN	17

/* A tag that is silent this long has accepted the sector. */
#define PASSIVE_ACK_US		1100
/* For a command that is not known here. */
#define OTHER_US		100000

#define PROBE_TRIES		2

/* Besides READ and FAST_READ, these change nothing in the tag. */
static const u8 nfcfe_type2_queries[] = { READ_CNT, READ_SIG, CHECK_TEARING, GET_VERSION };
/* Besides WRITE_PAGE and NFCFE_MIFARE_WRITE, these commands are answered by ACK. */
static const u8 nfcfe_type2_updates[] = { INCR_CNT, FAST_WRITE, WRITE_SIG, LOCK_SIG };

static bool nfcfe_type2_hears_ack(const struct nfcfe_link *link)
{
	return link->caps->features & NFCFE_FEATURE_ACK;
}

/*
 * A command that changes nothing, so it is repeated if its reply is damaged.
 * Silence is final: a tag that did not understand has left the active state.
 */
static int nfcfe_type2_fetch(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	struct nfcfe_retries retries = {};
	int ret;

	do {
		ret = nfcfe_mifare_fetch(link, frame);
	} while (ret != -ETIMEDOUT && nfcfe_link_retry(link, &retries, ret));

	return ret;
}

static void nfcfe_type2_note_read(struct nfcfe_mifare *mifare, u8 page)
{
	if (page >= FIRST_SRAM_PAGE)
		return;

	mifare->has_read = true;
	/* In sector 0, presence checks read page 0, which is least likely to become protected. */
	mifare->probe_block = mifare->sector ? page : 0;
}

/* Four pages, into @link->rx. */
static int nfcfe_type2_read(struct nfcfe_link *link, struct nfcfe_card *card, u8 page)
{
	u8 read[] = { NFCFE_MIFARE_READ, page };
	struct nfcfe_frame frame;
	int len;

	frame = nfcfe_mifare_frame(link, card, read, sizeof(read), NFCFE_MIFARE_READ_US);
	len = nfcfe_type2_fetch(link, &frame);
	if (len < 0)
		return len;
	if (len != NFCFE_MIFARE_BLOCK_LEN)
		return -EPROTO;

	nfcfe_type2_note_read(&card->session.mifare, page);
	return 0;
}

/* FAST_READ, split into ranges that the chip can receive. Splitting does not change the data. */
static int nfcfe_type2_fast_read(struct nfcfe_link *link, struct nfcfe_card *card,
				 struct nfcfe_message *msg)
{
	unsigned int page = msg->tx[1], end = msg->tx[2] + 1, pages;
	struct nfcfe_retries retries = {};
	u8 tx[] = { FAST_READ, 0, 0 };
	struct nfcfe_frame frame;
	int len;

	while (page < end) {
		pages = (nfcfe_link_reply_limit(link) - NFCFE_CRC_LEN) / PAGE_LEN;
		pages = min(pages, end - page);
		tx[1] = page;
		tx[2] = page + pages - 1;

		frame = nfcfe_mifare_frame(link, card, tx, sizeof(tx), NFCFE_MIFARE_READ_US);
		nfcfe_link_reply_to(link, &frame, msg->rx + msg->rx_len,
				    pages * PAGE_LEN + NFCFE_CRC_LEN);
		len = nfcfe_mifare_fetch(link, &frame);
		if (len != -ETIMEDOUT && nfcfe_link_retry(link, &retries, len))
			continue;
		if (len != (int)pages * PAGE_LEN)
			return len < 0 ? len : -EPROTO;

		nfcfe_type2_note_read(&card->session.mifare, page);
		retries = (struct nfcfe_retries) {};
		msg->rx_len += len;
		page += pages;
	}

	return 0;
}

/* For a chip that cannot hear an ACK: send, and give the tag all the time that it may take. */
static int nfcfe_type2_send_deaf(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	u32 busy_us = frame->timeout_us;
	int ret;

	frame->timeout_us = 0;
	ret = nfcfe_link_transceive(link, frame);

	return ret ?: link->ops->sleep(link, busy_us);
}

/* Read @page to learn whether the tag took a command. After a NAK it is inactive, and silent. */
static int nfcfe_type2_read_back(struct nfcfe_link *link, struct nfcfe_card *card, u8 page)
{
	int ret = nfcfe_type2_read(link, card, page);

	return ret == -ETIMEDOUT ? -EREMOTEIO : ret;
}

static bool nfcfe_type2_page_holds(u8 page, const u8 *found, const u8 *written)
{
	/* Lock and one-time bits only ever get set, and the lock page starts with the UID's end. */
	bool sticky = page == LOCK_PAGE || page == OTP_PAGE;
	unsigned int i;

	for (i = page == LOCK_PAGE ? 2 : 0; i < PAGE_LEN; i++)
		if ((sticky ? found[i] & written[i] : found[i]) != written[i])
			return false;

	return true;
}

static int nfcfe_type2_write(struct nfcfe_link *link, struct nfcfe_card *card, u8 page,
			     const u8 *data)
{
	struct nfcfe_frame frame;
	int ret;

	link->tx[0] = WRITE_PAGE;
	link->tx[1] = page;
	memcpy(link->tx + 2, data, PAGE_LEN);

	frame = nfcfe_mifare_frame(link, card, link->tx, 2 + PAGE_LEN, NFCFE_MIFARE_WRITE_US);
	if (nfcfe_type2_hears_ack(link))
		return nfcfe_mifare_acked(link, &frame);

	ret = nfcfe_type2_send_deaf(link, &frame);
	if (!ret)
		ret = nfcfe_type2_read_back(link, card, page);
	if (ret)
		return ret;

	return nfcfe_type2_page_holds(page, link->rx, data) ? 0 : -EREMOTEIO;
}

/* COMPATIBILITY_WRITE stores only four of its 16 bytes, so a plain WRITE can stand in for it. */
static int nfcfe_type2_compat_write(struct nfcfe_link *link, struct nfcfe_card *card,
				    const u8 *command)
{
	if (!nfcfe_type2_hears_ack(link))
		return nfcfe_type2_write(link, card, command[1], command + 2);

	return nfcfe_mifare_write_block(link, card, command);
}

/*
 * Send any other command that is answered by ACK. A chip that cannot hear an ACK could not tell
 * whether the command ran, so it gives -EOPNOTSUPP.
 */
static int nfcfe_type2_acked(struct nfcfe_link *link, struct nfcfe_card *card,
			     const struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	if (!nfcfe_type2_hears_ack(link))
		return -EOPNOTSUPP;

	frame = nfcfe_mifare_frame(link, card, msg->tx, msg->tx_len, NFCFE_MIFARE_WRITE_US);
	return nfcfe_mifare_acked(link, &frame);
}

static int nfcfe_type2_sector_select(struct nfcfe_link *link, struct nfcfe_card *card,
				     const struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	frame = nfcfe_mifare_frame(link, card, msg->tx, msg->tx_len, NFCFE_MIFARE_READ_US);
	if (nfcfe_type2_hears_ack(link))
		return nfcfe_mifare_acked(link, &frame);

	/* No ACK is needed: a tag that refuses or misses this frame answers no later one. */
	return nfcfe_type2_send_deaf(link, &frame);
}

static int nfcfe_type2_sector_number(struct nfcfe_link *link, struct nfcfe_card *card,
				     const struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	if (msg->tx_len != PAGE_LEN)
		return -EINVAL;

	card->session.mifare.sector = msg->tx[0];
	card->session.mifare.has_read = false;
	card->session.mifare.probe_block = 0;

	frame = nfcfe_mifare_frame(link, card, msg->tx, msg->tx_len, PASSIVE_ACK_US);
	return nfcfe_mifare_unopposed(link, &frame);
}

/* A command that is answered by data. */
static int nfcfe_type2_command(struct nfcfe_link *link, struct nfcfe_card *card,
			       struct nfcfe_message *msg, bool repeatable)
{
	struct nfcfe_frame frame;
	int len;

	frame = nfcfe_mifare_frame(link, card, msg->tx, msg->tx_len,
				   repeatable ? NFCFE_MIFARE_READ_US : OTHER_US);
	nfcfe_link_reply_to(link, &frame, msg->rx, msg->rx_size);

	len = repeatable ? nfcfe_type2_fetch(link, &frame) : nfcfe_mifare_fetch(link, &frame);
	if (len < 0)
		return len;
	/* No tag answers a query or PWD_AUTH with an ACK, but a cut reply can look like one. */
	if (!len && (repeatable || msg->tx[0] == PWD_AUTH))
		return -EPROTO;

	msg->rx_len = len;
	return 0;
}

/* The commands that may leave something behind in the tag. */
static int nfcfe_type2_stateful(struct nfcfe_link *link, struct nfcfe_card *card,
				struct nfcfe_message *msg)
{
	static const u8 two_parts[] = { SECTOR_SELECT, NFCFE_MIFARE_WRITE, AUTHENTICATE };
	struct nfcfe_mifare *mifare = &card->session.mifare;
	u8 command = msg->tx[0];

	mifare->stateful = true;
	mifare->has_password |= command == PWD_AUTH;

	if (msg->tx_len == 2 && nfcfe_byte_in(command, two_parts, sizeof(two_parts))) {
		mifare->second_part = command;

		if (command == SECTOR_SELECT)
			return nfcfe_type2_sector_select(link, card, msg);
		if (command == NFCFE_MIFARE_WRITE)
			return nfcfe_type2_acked(link, card, msg);
	}

	if (!card->sak && nfcfe_byte_in(command, nfcfe_type2_updates, sizeof(nfcfe_type2_updates)))
		return nfcfe_type2_acked(link, card, msg);

	return nfcfe_type2_command(link, card, msg, false);
}

/*
 * A write outside the user pages may change the configuration, which takes effect when the tag
 * is next selected. A presence check must then not select the tag again.
 */
static void nfcfe_type2_note_write(struct nfcfe_mifare *mifare, u8 page)
{
	mifare->stateful |= page < FIRST_USER_PAGE || page > LAST_USER_PAGE;
}

int nfcfe_type2_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			 struct nfcfe_message *msg)
{
	struct nfcfe_mifare *mifare = &card->session.mifare;
	const u8 *tx = msg->tx;
	int ret;

	mifare->first_part = mifare->second_part;
	mifare->second_part = 0;
	if (mifare->first_part == SECTOR_SELECT)
		return nfcfe_type2_sector_number(link, card, msg);
	if (mifare->first_part == NFCFE_MIFARE_WRITE)
		return nfcfe_type2_acked(link, card, msg);

	if (tx[0] == NFCFE_MIFARE_READ && msg->tx_len == 2) {
		ret = nfcfe_type2_read(link, card, tx[1]);
		if (ret)
			return ret;

		msg->rx_len = NFCFE_MIFARE_BLOCK_LEN;
		memcpy(msg->rx, link->rx, msg->rx_len);
		return 0;
	}
	if (tx[0] == FAST_READ && msg->tx_len == 3 && tx[1] <= tx[2])
		return nfcfe_type2_fast_read(link, card, msg);
	if (nfcfe_byte_in(tx[0], nfcfe_type2_queries, sizeof(nfcfe_type2_queries)))
		return nfcfe_type2_command(link, card, msg, true);

	if (tx[0] == WRITE_PAGE && msg->tx_len == 2 + PAGE_LEN) {
		nfcfe_type2_note_write(mifare, tx[1]);
		return nfcfe_type2_write(link, card, tx[1], tx + 2);
	}
	if (tx[0] == NFCFE_MIFARE_WRITE && msg->tx_len == 2 + NFCFE_MIFARE_BLOCK_LEN) {
		nfcfe_type2_note_write(mifare, tx[1]);
		return nfcfe_type2_compat_write(link, card, tx);
	}

	return nfcfe_type2_stateful(link, card, msg);
}

/* Is a plain read known to be harmless after this message? */
static bool nfcfe_type2_known(const struct nfcfe_mifare *mifare, const struct nfcfe_message *msg)
{
	static const u8 plain[] = {
		NFCFE_MIFARE_READ, FAST_READ, WRITE_PAGE, NFCFE_MIFARE_WRITE, PWD_AUTH,
	};
	u8 command = msg->tx[0];

	/*
	 * A read is safe after Ultralight C's authentication only. An authenticated Ultralight
	 * AES may want a MAC on each frame, and end the session at a frame that has none.
	 */
	if (mifare->first_part == AUTHENTICATE)
		return command == AUTHENTICATE_MORE && msg->tx_len == AUTHENTICATE_3DES_LEN;

	return mifare->first_part || nfcfe_byte_in(command, plain, sizeof(plain)) ||
	       nfcfe_byte_in(command, nfcfe_type2_queries, sizeof(nfcfe_type2_queries)) ||
	       nfcfe_byte_in(command, nfcfe_type2_updates, sizeof(nfcfe_type2_updates));
}

enum nfcfe_probe nfcfe_type2_probe_after(const struct nfcfe_card *card,
					 const struct nfcfe_message *msg)
{
	const struct nfcfe_mifare *mifare = &card->session.mifare;

	if (mifare->second_part)
		return NFCFE_PROBE_LATER;
	if (!nfcfe_type2_known(mifare, msg))
		return NFCFE_PROBE_NEVER;

	/* Only the first sector is sure to have a page 0. */
	return mifare->sector && !mifare->has_read ? NFCFE_PROBE_LATER : NFCFE_PROBE_SAFE;
}

/*
 * An NTAG counts the first read after it gets power, and a program may be about to ask for that
 * count. So a tag that has had PWD_AUTH but no read is asked for GET_VERSION instead, which
 * every tag with PWD_AUTH has.
 */
static int nfcfe_type2_ask(struct nfcfe_link *link, struct nfcfe_card *card)
{
	static const u8 get_version[] = { GET_VERSION };
	const struct nfcfe_mifare *mifare = &card->session.mifare;
	struct nfcfe_frame frame;
	int len;

	if (mifare->has_read || !mifare->has_password)
		return nfcfe_type2_read(link, card, mifare->probe_block);

	frame = nfcfe_mifare_frame(link, card, get_version, sizeof(get_version),
				   NFCFE_MIFARE_READ_US);
	len = nfcfe_type2_fetch(link, &frame);

	return min(len, 0);
}

/* 0 if the tag is still in the active state. */
int nfcfe_type2_probe(struct nfcfe_link *link, struct nfcfe_card *card)
{
	unsigned int tries = PROBE_TRIES;
	int ret;

	do {
		ret = nfcfe_type2_ask(link, card);
	} while (ret == -ETIMEDOUT && --tries);

	return ret;
}

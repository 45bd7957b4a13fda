// SPDX-License-Identifier: GPL-2.0-only
/*
 * ST's memory tickets: ST25TB, SRI, SRIX and SRT.
 *
 * They use the coding and the CRC of Type B, but ignore REQB. Initiate makes each
 * tag draw a chip ID of one byte, by which it is selected, and only a selected tag
 * tells its UID. The frames and times are those of ST's RFAL (rfal_st25tb.c).
 */

#include "proto.h"

/*
 * CALL is Initiate or Pcall16, depending on the byte that follows it. With a slot's number in
 * its high bits, it is a Slot_marker.
 */
#define CALL			0x06
#define CALL_INITIATE		0x00
#define CALL_SLOTS		0x04
#define READ_BLOCK		0x08
#define WRITE_BLOCK		0x09
#define GET_UID			0x0b
#define RESET_TO_INVENTORY	0x0c
#define SELECT			0x0e
#define COMPLETION		0x0f

#define UID_LEN			8
#define BLOCK_LEN		4
#define SLOTS			16

/* A reply starts after t0 + t1, which is 310 us, and its SOF takes up to 132 us more. */
#define REPLY_US		800
#define GUARD_US		NFCFE_CYCLES_US(6780)
/* The longest programming time, which is that of a counter. */
#define WRITE_US		(7000 + NFCFE_CYCLES_US(4205))
/* For a command that is not known here, such as the SRIX's Authenticate. */
#define OTHER_US		20000

/* After so many rounds in a row with no new tag, a scan ends. */
#define POLL_IDLE_ROUNDS	2
#define IDLE_ROUNDS		8

static struct nfcfe_frame nfcfe_st25tb_frame(struct nfcfe_link *link, const struct nfcfe_card *card,
					     const u8 *tx, size_t len, u32 timeout_us)
{
	struct nfcfe_frame frame = nfcfe_link_frame(link, card, tx, len, timeout_us);

	frame.guard_us = GUARD_US;
	return frame;
}

/* Send a command once. 0 if @link->rx then holds a reply of @reply_len bytes. */
static int nfcfe_st25tb_ask(struct nfcfe_link *link, const struct nfcfe_card *card, const u8 *tx,
			    size_t len, int reply_len)
{
	struct nfcfe_frame frame = nfcfe_st25tb_frame(link, card, tx, len, REPLY_US);
	int ret = nfcfe_link_command(link, &frame);

	if (ret < 0)
		return ret;

	return ret == reply_len ? 0 : -EPROTO;
}

/* Like nfcfe_st25tb_ask(), but with retries. The command must change nothing on the tag. */
static int nfcfe_st25tb_fetch(struct nfcfe_link *link, const struct nfcfe_card *card, const u8 *tx,
			      size_t len, int reply_len)
{
	struct nfcfe_retries retries = {};
	int ret;

	do {
		ret = nfcfe_st25tb_ask(link, card, tx, len, reply_len);
	} while (nfcfe_link_retry(link, &retries, ret));

	return ret;
}

/* Send the selected tag a command of one byte that has no reply. */
static int nfcfe_st25tb_tell(struct nfcfe_link *link, const struct nfcfe_card *card, u8 command)
{
	return nfcfe_only_fatal(nfcfe_st25tb_ask(link, card, &command, 1, 0));
}

static int nfcfe_st25tb_close(struct nfcfe_link *link, struct nfcfe_card *card)
{
	return nfcfe_st25tb_tell(link, card, RESET_TO_INVENTORY);
}

/*
 * Send @call, and select and offer the tag that answers it. If the scan goes on, Completion
 * silences that tag until the field drops.
 */
static int nfcfe_st25tb_call(struct nfcfe_scan *scan, const u8 *call, size_t len)
{
	static const u8 get_uid[] = { GET_UID };
	struct nfcfe_link *link = scan->link;
	struct nfcfe_card *card = scan->card;
	u8 select[] = { SELECT, 0 };
	int ret;

	nfcfe_scan_begin_card(scan, NFCFE_TECH_B, NFCFE_RATE_106, NFCFE_RATE_106);
	ret = nfcfe_st25tb_ask(link, card, call, len, 1);
	if (ret)
		return ret;

	select[1] = link->rx[0];
	ret = nfcfe_st25tb_ask(link, card, select, sizeof(select), 1) ?:
	      nfcfe_st25tb_ask(link, card, get_uid, sizeof(get_uid), UID_LEN);
	/* A frame was lost, or two tags drew the same chip ID. Make them draw again. */
	if (ret)
		return nfcfe_only_fatal(ret) ?: nfcfe_st25tb_close(link, card);

	card->family = NFCFE_FAMILY_ST25TB;
	memcpy(card->uid, link->rx, UID_LEN);
	card->uid_len = UID_LEN;

	return nfcfe_scan_offer(scan) ?: nfcfe_st25tb_tell(link, card, COMPLETION);
}

/* Each tag draws one of 16 slots. Pcall16 opens the first, and a marker each of the others. */
static int nfcfe_st25tb_slots(struct nfcfe_scan *scan)
{
	u8 call[] = { CALL, CALL_SLOTS };
	unsigned int slot;
	int ret;

	for (slot = 0; slot < SLOTS; slot++) {
		call[0] = slot << 4 | CALL;
		ret = nfcfe_st25tb_call(scan, call, slot ? 1 : sizeof(call));
		if (ret && !nfcfe_card_fault(ret))
			return ret;
	}

	return 0;
}

static int nfcfe_st25tb_scan(struct nfcfe_scan *scan)
{
	static const u8 initiate[] = { CALL, CALL_INITIATE };
	unsigned int idle_max = scan->brief ? POLL_IDLE_ROUNDS : IDLE_ROUNDS;
	unsigned int idle = 0, silent = 0, known;
	int ret;

	while (idle < idle_max) {
		known = scan->count;
		ret = nfcfe_st25tb_call(scan, initiate, sizeof(initiate));

		/* A list ends only after two silences in a row, in case a frame was lost. */
		silent = ret == -ETIMEDOUT ? silent + 1 : 0;
		if (silent > !!scan->list)
			return 0;
		if (nfcfe_frame_damaged(ret))
			ret = nfcfe_st25tb_slots(scan);
		if (ret && !silent)
			return ret;

		idle = scan->count == known ? idle + 1 : 0;
	}

	return nfcfe_scan_give_up(scan);
}

/* The tag does not answer a write, so only reading the block shows whether it took it. */
static int nfcfe_st25tb_write(struct nfcfe_link *link, struct nfcfe_card *card,
			      const struct nfcfe_message *msg)
{
	struct nfcfe_frame frame = nfcfe_st25tb_frame(link, card, msg->tx, msg->tx_len, 0);
	u8 read[] = { READ_BLOCK, msg->tx[1] };
	int ret;

	ret = nfcfe_link_transceive(link, &frame) ?: link->ops->sleep(link, WRITE_US) ?:
	      nfcfe_st25tb_fetch(link, card, read, sizeof(read), BLOCK_LEN);
	if (ret)
		return ret;

	return memcmp(link->rx, msg->tx + 2, BLOCK_LEN) ? -EREMOTEIO : 0;
}

static int nfcfe_st25tb_read(struct nfcfe_link *link, struct nfcfe_card *card,
			     struct nfcfe_message *msg, int reply_len)
{
	int ret = nfcfe_st25tb_fetch(link, card, msg->tx, msg->tx_len, reply_len);

	if (ret)
		return ret;

	memcpy(msg->rx, link->rx, reply_len);
	msg->rx_len = reply_len;
	return 0;
}

static int nfcfe_st25tb_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
				 struct nfcfe_message *msg)
{
	struct nfcfe_frame frame;

	switch (msg->tx[0]) {
	case READ_BLOCK:
		return msg->tx_len == 2 ? nfcfe_st25tb_read(link, card, msg, BLOCK_LEN) : -EINVAL;
	case WRITE_BLOCK:
		return msg->tx_len == 2 + BLOCK_LEN ? nfcfe_st25tb_write(link, card, msg) : -EINVAL;
	case GET_UID:
		return msg->tx_len == 1 ? nfcfe_st25tb_read(link, card, msg, UID_LEN) : -EINVAL;
	default:
		frame = nfcfe_st25tb_frame(link, card, msg->tx, msg->tx_len, OTHER_US);
		return nfcfe_link_pass_on(link, &frame, msg);
	}
}

static enum nfcfe_probe nfcfe_st25tb_probe_after(const struct nfcfe_card *card,
						 const struct nfcfe_message *msg)
{
	static const u8 known[] = { READ_BLOCK, WRITE_BLOCK, GET_UID };

	return nfcfe_byte_in(msg->tx[0], known, sizeof(known)) ? NFCFE_PROBE_SAFE :
								 NFCFE_PROBE_NEVER;
}

/* Selecting the tag again would end the mode in which its one-time blocks can be erased. */
static int nfcfe_st25tb_present(struct nfcfe_link *link, struct nfcfe_card *card)
{
	static const u8 get_uid[] = { GET_UID };
	int ret = nfcfe_st25tb_fetch(link, card, get_uid, sizeof(get_uid), UID_LEN);

	if (ret)
		return ret;

	return memcmp(link->rx, card->uid, UID_LEN) ? -ENOMEDIUM : 0;
}

const struct nfcfe_tech_ops nfcfe_st25tb_ops = {
	.reply_max = NFCFE_BLOCK_MAX,
	.scan = nfcfe_st25tb_scan,
	.close = nfcfe_st25tb_close,
	.exchange = nfcfe_st25tb_exchange,
	.probe_after = nfcfe_st25tb_probe_after,
	.present = nfcfe_st25tb_present,
};

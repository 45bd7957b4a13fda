// SPDX-License-Identifier: GPL-2.0-only
/* Sending frames: the guard times between technologies, and how often to try. */

#include "felica.h"

/*
 * The unmodulated field that a card is owed before the first command of its
 * technology (ISO 14443-3 clause 5; GT of the NFC Forum's Digital Protocol).
 */
#define GUARD_US		5100
#define GUARD_F_US		20400
#define GUARD_F_AFTER_B_US	15300

/*
 * Silence gets few retries, as each costs a whole timeout. A host that served the FIFO too late
 * gets many, as the card is not at fault and the delay will pass.
 */
#define RETRIES_SILENT		3
#define RETRIES_DAMAGED		8
#define RETRIES_LATE		64

/* A host that spoils one frame this often gets short frames for a while. */
#define LATE_OFTEN		3
#define LATE_MEMORY_US		60000000

void nfcfe_link_field_on(struct nfcfe_link *link)
{
	link->field++;
	link->frames++;
	link->used = false;
	link->quiet_since_us = link->ops->now_us(link);
}

int nfcfe_link_reset_field(struct nfcfe_link *link)
{
	int ret = link->ops->reset_field(link);

	/* Even if it failed, the cards may have lost their power. */
	nfcfe_link_field_on(link);
	return ret;
}

static int nfcfe_link_guard(struct nfcfe_link *link, enum nfcfe_tech tech)
{
	u32 guard_us = GUARD_US;
	u64 quiet_us;

	if (link->used && link->last_tech == tech)
		return 0;

	if (tech == NFCFE_TECH_F && link->used && link->last_tech == NFCFE_TECH_B)
		guard_us = GUARD_F_AFTER_B_US;
	else if (tech == NFCFE_TECH_F)
		guard_us = GUARD_F_US;

	quiet_us = link->ops->now_us(link) - link->quiet_since_us;
	return quiet_us < guard_us ? link->ops->sleep(link, guard_us - quiet_us) : 0;
}

int nfcfe_link_transceive(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	/* A Type 1 tag is woken as Type A, and its commands follow at once. */
	enum nfcfe_tech tech = frame->tech == NFCFE_TECH_TOPAZ ? NFCFE_TECH_A : frame->tech;
	u64 start_us, end_us;
	int ret;

	frame->harmless = nfcfe_f_only_reads(frame);
	frame->rx_bits = 0;
	frame->collision = NFCFE_NO_COLLISION;
	memset(frame->rssi, 0, sizeof(frame->rssi));

	if (link->ops->aborted(link))
		return -ECANCELED;

	ret = nfcfe_link_guard(link, tech);
	if (ret)
		return ret;

	start_us = link->ops->now_us(link);
	ret = link->ops->transceive(link, frame);
	if (ret == -EOPNOTSUPP)
		return ret;

	/* Waiting in vain for a reply already counts towards the next guard time. */
	end_us = link->ops->now_us(link);
	if (ret == -ETIMEDOUT && end_us - start_us > frame->timeout_us)
		end_us -= frame->timeout_us;

	link->frames++;
	link->used = true;
	link->last_tech = tech;
	link->quiet_since_us = end_us;
	return ret;
}

/* Count a frame's failure, and tell whether it deserves another try. */
bool nfcfe_link_retry(struct nfcfe_link *link, struct nfcfe_retries *retries, int err)
{
	if (nfcfe_host_late(err)) {
		if (++retries->late >= LATE_OFTEN)
			link->late_until_us = link->ops->now_us(link) + LATE_MEMORY_US;
		return retries->late <= RETRIES_LATE;
	}
	if (err == -ETIMEDOUT)
		return ++retries->silent <= RETRIES_SILENT;

	return nfcfe_frame_damaged(err) && ++retries->damaged <= RETRIES_DAMAGED;
}

/* The longest frame, CRC included, to ask of a card where there is a choice. */
unsigned int nfcfe_link_reply_limit(struct nfcfe_link *link)
{
	if (link->ops->now_us(link) < link->late_until_us)
		return link->caps->safe_frame;

	return link->caps->max_frame;
}

/* Have the reply go to @rx. */
void nfcfe_link_reply_to(struct nfcfe_link *link, struct nfcfe_frame *frame, u8 *rx, size_t size)
{
	unsigned int crc = frame->flags & NFCFE_FRAME_RX_CRC ? NFCFE_CRC_LEN : 0;

	frame->rx = rx;
	frame->rx_size = min_t(size_t, size, link->caps->max_frame - crc);
}

/* The usual frame: whole bytes and a CRC both ways, with the reply in @link->rx. */
struct nfcfe_frame nfcfe_link_frame(struct nfcfe_link *link, const struct nfcfe_card *card,
				    const u8 *tx, size_t len, u32 timeout_us)
{
	struct nfcfe_frame frame = {
		.tech = card->tech,
		.tx_rate = card->tx_rate,
		.rx_rate = card->rx_rate,
		.flags = NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC,
		.tx = tx,
		.tx_bits = len * 8,
		.timeout_us = timeout_us,
	};

	nfcfe_link_reply_to(link, &frame, link->rx, sizeof(link->rx) - NFCFE_CRC_LEN);
	return frame;
}

/* Send a frame once. Returns the bytes in its reply, of which there is at least one. */
int nfcfe_link_command(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	int ret = nfcfe_link_transceive(link, frame);

	if (ret)
		return ret;

	return frame->rx_bits && frame->rx_bits % 8 == 0 ? frame->rx_bits / 8 : -EPROTO;
}

/* Like nfcfe_link_command(), but with retries. The command must change nothing on the card. */
int nfcfe_link_read(struct nfcfe_link *link, struct nfcfe_frame *frame)
{
	struct nfcfe_retries retries = {};
	int ret;

	do {
		ret = nfcfe_link_command(link, frame);
	} while (nfcfe_link_retry(link, &retries, ret));

	return ret;
}

/* Send @frame, which holds @msg, once, and make whatever comes back the reply to @msg. */
int nfcfe_link_pass_on(struct nfcfe_link *link, struct nfcfe_frame *frame,
		       struct nfcfe_message *msg)
{
	int len;

	if (msg->tx_len + NFCFE_CRC_LEN > link->caps->max_frame)
		return -EMSGSIZE;

	nfcfe_link_reply_to(link, frame, msg->rx, NFCFE_BLOCK_MAX);
	len = nfcfe_link_command(link, frame);
	if (len < 0)
		return len;

	msg->rx_len = len;
	return 0;
}

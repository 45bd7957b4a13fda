// SPDX-License-Identifier: GPL-2.0-only
/* One frame and its reply: timeout, noise, and streaming through the FIFO. */

#include <nfcfe/stream.h>

#include "mfrc522.h"

/* A byte at 106 kbit/s, with its parity or its start, stop and guard bits. */
#define MFRC522_BYTE_A_US	85
#define MFRC522_BYTE_B_US	114
/* From the start of a reply to its fifth bit, which stops the timer; datasheet 9.3.3.10. */
#define MFRC522_LEAD_A_US	60
#define MFRC522_LEAD_B_US	400
/* The start and end symbols and the CRC take as long as this many bytes. */
#define MFRC522_FRAME_OVERHEAD	5
#define MFRC522_CRC_BITS	16

/* Without an interrupt, so many bytes may pass between two looks at the FIFO. */
#define MFRC522_POLL_BYTES	16
/* Without an interrupt, the first look for a reply comes this long after the request. */
#define MFRC522_TURN_US		200
/* A reply may follow a burst of noise after this long; ISO 14443-2. */
#define MFRC522_EMD_PAUSE_US	100

/**
 * struct mfrc522_exchange - the state of one frame
 * @task: its task
 * @stream: its way through the FIFO
 * @frame: the frame
 * @chip_flags: which of NFCFE_FRAME_TX_CRC and NFCFE_FRAME_RX_CRC the chip sees to
 * @sending: the frame is still going out, and is long enough to raise HiAlert as a reply would
 * @expired: the timer has run out
 * @reply_by_us: the reply must have begun by then, counted from the task's start
 * @end_by_us: the longest reply would be over by then, also counted from the task's start
 */
struct mfrc522_exchange {
	struct nfcfe_task task;
	struct nfcfe_stream stream;
	const struct nfcfe_frame *frame;
	u32 chip_flags;
	bool sending;
	bool expired;
	u32 reply_by_us;
	u32 end_by_us;
};

static u8 mfrc522_state(const struct mfrc522 *rc)
{
	return FIELD_GET(MFRC522_STATUS2_STATE, rc->status.status2);
}

/* The chip does not update RxLastBits for Type B, says NXP's library. */
static unsigned int mfrc522_reply_bits(const struct mfrc522 *rc, const struct nfcfe_frame *frame,
				       unsigned int len)
{
	unsigned int last = FIELD_GET(MFRC522_CONTROL_LAST_BITS, rc->status.control);

	return len && last && frame->tech == NFCFE_TECH_A ? 8 * (len - 1) + last : 8 * len;
}

/* Above 106 kbit/s CollErr is always 0 by NXP's datasheet, and always 1 by Fudan's. */
static bool mfrc522_collided(const struct mfrc522 *rc, const struct nfcfe_frame *frame)
{
	return rc->status.error & MFRC522_ERROR_COLLISION && frame->rx_rate == NFCFE_RATE_106;
}

/* LoAlert is raised again as long as the FIFO is low, so it is cleared only after a refill. */
static void mfrc522_watch_fifo(struct mfrc522 *rc, const struct mfrc522_exchange *ex)
{
	if (ex->stream.tx_left)
		nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_LO_ALERT);
	mfrc522_set_sources(rc, MFRC522_IRQ_TX | (ex->stream.tx_left ? MFRC522_IRQ_LO_ALERT : 0));
}

static int mfrc522_send_step(struct mfrc522 *rc, struct mfrc522_exchange *ex)
{
	const struct mfrc522_status *status = &rc->status;
	bool ended = status->irq & MFRC522_IRQ_TX;

	if (nfcfe_stream_underrun(&ex->stream, status->level,
				  mfrc522_state(rc) == MFRC522_STATE_SENDING, ended))
		return -ECOMM;

	if (ended) {
		/* HiAlert was raised by the outgoing frame's bytes, and not by a reply. */
		ex->sending = false;
		nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_HI_ALERT);
		mfrc522_set_sources(rc, MFRC522_IRQ_DEFAULT);
		return -EAGAIN;
	}

	if (ex->stream.tx_left &&
	    (status->level <= MFRC522_FIFO_WATER || status->irq & MFRC522_IRQ_LO_ALERT)) {
		nfcfe_stream_refill(&ex->stream, status->level);
		mfrc522_watch_fifo(rc, ex);
		return -EAGAIN;
	}
	return nfcfe_task_older(&ex->task, ex->reply_by_us + MFRC522_SLACK_US) ? -EIO :
										 -EINPROGRESS;
}

/*
 * Noise is recognised by its short length. But the chip keeps a good CRC out of the FIFO, and
 * a bad one may be missing too. So bytes that passed the chip's CRC check are never noise.
 */
static bool mfrc522_heard_noise(const struct mfrc522 *rc, const struct mfrc522_exchange *ex)
{
	unsigned int len = ex->stream.rx_len + rc->status.level;

	if (ex->chip_flags & NFCFE_FRAME_RX_CRC && len &&
	    !(rc->status.error & (MFRC522_ERROR_CRC | MFRC522_ERROR_PROTOCOL)))
		return false;
	return nfcfe_frame_is_noise(ex->frame, mfrc522_reply_bits(rc, ex->frame, len),
				    mfrc522_collided(rc, ex->frame));
}

/*
 * The noise has ended the reception and stopped the timer, so both are started again, as in
 * NXP's library. The chip is deaf until then, and cannot be kept listening at 106 kbit/s
 * (datasheet 9.3.2.4). To shorten such gaps, a host that polls now looks more often.
 */
static int mfrc522_listen_on(struct mfrc522 *rc, struct mfrc522_exchange *ex)
{
	s64 left_us = ex->reply_by_us - ktime_us_delta(ex->task.asked, ex->task.started);

	ex->task.noisy = true;
	if (left_us <= 0 || ex->expired)
		return -ETIMEDOUT;

	ex->task.pause_us = MFRC522_EMD_PAUSE_US;
	nfcfe_reg_put(&rc->regs, MFRC522_FIFO_LEVEL, MFRC522_FIFO_FLUSH);
	nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_END);
	nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, MFRC522_CMD_RECEIVE);
	mfrc522_set_timer(rc, left_us);
	mfrc522_control(rc, MFRC522_CONTROL_START_TIMER);
	return -EAGAIN;
}

/* A reply that began in time may take as long as it needs. */
static int mfrc522_timeout_step(struct mfrc522 *rc, struct mfrc522_exchange *ex)
{
	bool overdue = nfcfe_task_older(&ex->task, ex->reply_by_us + MFRC522_SLACK_US);
	bool fired = rc->status.irq & MFRC522_IRQ_TIMER;
	u8 state = mfrc522_state(rc);

	ex->expired |= fired;
	if (overdue && !(rc->status.irq & MFRC522_IRQ_TX))
		return -EIO;
	if ((ex->expired || overdue) && state != MFRC522_STATE_RECEIVING)
		return ex->frame->timeout_us ? -ETIMEDOUT : -EIO;

	if (fired) {
		nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_TIMER);
		/* No interrupt will tell if what is being received turns out to be a glitch. */
		WRITE_ONCE(ex->task.poll, true);
		return -EAGAIN;
	}
	return nfcfe_task_older(&ex->task, ex->end_by_us) ? -EPROTO : -EINPROGRESS;
}

static int mfrc522_exchange_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct mfrc522_exchange *ex = container_of(task, struct mfrc522_exchange, task);
	struct mfrc522 *rc = to_mfrc522(chip);
	const struct mfrc522_status *status = &rc->status;
	int ret;

	if (ex->sending)
		return mfrc522_send_step(rc, ex);
	if (status->error & MFRC522_ERROR_WRITE)
		return -ECOMM;
	if (!ex->frame->timeout_us && status->irq & MFRC522_IRQ_IDLE)
		return 0;
	if (status->irq & (MFRC522_IRQ_RX | MFRC522_IRQ_IDLE))
		return mfrc522_heard_noise(rc, ex) ? mfrc522_listen_on(rc, ex) :
						     nfcfe_stream_drain(&ex->stream, status->level);

	if (status->irq & MFRC522_IRQ_HI_ALERT || status->level >= MFRC522_FIFO_CHUNK) {
		ret = nfcfe_stream_drain(&ex->stream, status->level);
		nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_HI_ALERT);
		return ret ?: -EAGAIN;
	}
	return mfrc522_timeout_step(rc, ex);
}

/*
 * Decide which CRCs are left to the chip. At 106 kbit/s the host handles Type A's CRC, as the
 * Arduino library does. That keeps an ACK from looking damaged, and shows the true length of
 * noise. Above that rate the chip insists on both CRCs; datasheet 9.3.2.3 and 9.3.2.4.
 */
static int mfrc522_share_crc(struct mfrc522_exchange *ex, unsigned int len)
{
	const struct nfcfe_frame *frame = ex->frame;
	u32 wanted = frame->flags | (frame->timeout_us ? 0 : NFCFE_FRAME_RX_CRC);

	if (frame->tx_rate != NFCFE_RATE_106)
		ex->chip_flags |= NFCFE_FRAME_TX_CRC;
	if (frame->rx_rate != NFCFE_RATE_106)
		ex->chip_flags |= NFCFE_FRAME_RX_CRC;
	if (ex->chip_flags & ~wanted)
		return -EOPNOTSUPP;

	if (frame->tech == NFCFE_TECH_B)
		ex->chip_flags |= frame->flags & (len > MFRC522_FIFO_SIZE ? NFCFE_FRAME_RX_CRC :
						  NFCFE_FRAME_RX_CRC | NFCFE_FRAME_TX_CRC);
	return 0;
}

static void mfrc522_set_deadlines(struct mfrc522 *rc, struct mfrc522_exchange *ex)
{
	const struct nfcfe_frame *frame = ex->frame;
	bool type_b = frame->tech == NFCFE_TECH_B;
	u32 byte_us = type_b ? MFRC522_BYTE_B_US : MFRC522_BYTE_A_US;
	u32 tx_byte_us = DIV_ROUND_UP(byte_us, BIT(frame->tx_rate));
	u32 rx_byte_us = DIV_ROUND_UP(byte_us, BIT(frame->rx_rate));
	u32 wait_us = frame->timeout_us + (type_b ? MFRC522_LEAD_B_US : MFRC522_LEAD_A_US);
	unsigned int len = ex->stream.tx_left;

	mfrc522_set_timer(rc, frame->timeout_us ? wait_us : 0);
	ex->task.first_us = min_t(unsigned int, len, MFRC522_FIFO_CHUNK) * tx_byte_us;
	if (frame->timeout_us && !ex->sending)
		ex->task.first_us += MFRC522_TURN_US;
	ex->task.pause_us = MFRC522_POLL_BYTES * min(tx_byte_us, rx_byte_us);
	ex->reply_by_us = (len + MFRC522_FRAME_OVERHEAD) * tx_byte_us + wait_us;
	ex->end_by_us = ex->reply_by_us + MFRC522_SLACK_US + sizeof(rc->data) * rx_byte_us;
}

/* Transceive waits for StartSend, while Transmit sends at once; datasheet 10.3.1. */
static void mfrc522_start_command(struct mfrc522 *rc, struct mfrc522_exchange *ex)
{
	const struct nfcfe_frame *frame = ex->frame;
	u8 framing = FIELD_PREP(MFRC522_RX_ALIGN, nfcfe_frame_align(frame)) |
		     FIELD_PREP(MFRC522_TX_LAST_BITS, frame->tx_bits % 8);

	/* HiAlert must not raise the pin while the FIFO is being filled. */
	if (ex->sending)
		mfrc522_set_sources(rc, MFRC522_IRQ_TX);
	nfcfe_stream_load(&ex->stream);
	if (ex->sending)
		mfrc522_watch_fifo(rc, ex);

	if (frame->timeout_us) {
		nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, MFRC522_CMD_TRANSCEIVE);
		nfcfe_reg_set(&rc->regs, MFRC522_BIT_FRAMING, framing | MFRC522_START_SEND);
	} else {
		nfcfe_reg_set(&rc->regs, MFRC522_BIT_FRAMING, framing);
		nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, MFRC522_CMD_TRANSMIT);
	}
}

/* CollPos counts from 1 and includes RxAlign, as in NXP's code; 0 stands for 32 (9.3.1.15). */
static int mfrc522_locate_collision(const struct mfrc522 *rc, struct nfcfe_frame *frame)
{
	unsigned int position = (rc->status.coll - 1) & MFRC522_COLL_POSITION;

	if (!(rc->status.coll & MFRC522_COLL_NOT_VALID) && frame->tech == NFCFE_TECH_A)
		frame->collision = min(position, frame->rx_bits);
	return -ENOTUNIQ;
}

/* If several error flags are set, they take precedence in the order of NXP's library. */
static int mfrc522_deliver(struct mfrc522 *rc, const struct mfrc522_exchange *ex,
			   struct nfcfe_frame *frame)
{
	unsigned int bits = mfrc522_reply_bits(rc, frame, ex->stream.rx_len);
	bool host_crc = frame->flags & ~ex->chip_flags & NFCFE_FRAME_RX_CRC;
	int too_long = nfcfe_frame_deliver(frame, rc->data, bits);
	u8 error = rc->status.error;
	int ret;

	if (error & MFRC522_ERROR_OVERFLOW)
		return too_long ?: -EOVERFLOW;
	if (mfrc522_collided(rc, frame))
		return mfrc522_locate_collision(rc, frame);
	if (error & MFRC522_ERROR_PROTOCOL || !bits)
		return -EPROTO;
	if (error & MFRC522_ERROR_CRC)
		return -EILSEQ;
	ret = host_crc ? nfcfe_frame_check_crc(frame, rc->data, bits) : 0;
	if (ret)
		return ret;
	if (error & MFRC522_ERROR_PARITY && bits >= 8)
		return -EBADMSG;
	return host_crc ? nfcfe_frame_deliver(frame, rc->data, bits - MFRC522_CRC_BITS) : too_long;
}

int mfrc522_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame)
{
	unsigned int len = DIV_ROUND_UP(frame->tx_bits, 8);
	struct mfrc522 *rc = to_mfrc522(chip);
	struct mfrc522_exchange ex = {
		.task.step = mfrc522_exchange_step,
		.stream = { .regs = &rc->regs, .fifo_size = MFRC522_FIFO_SIZE, .tx = rc->data,
			    .rx = rc->data, .rx_size = sizeof(rc->data) },
		.frame = frame,
	};
	int ret, outcome;

	if ((frame->flags & NFCFE_FRAME_CRYPTO1 && !rc->crypto1) ||
	    (nfcfe_frame_align(frame) && frame->rx_rate != NFCFE_RATE_106))
		return -EOPNOTSUPP;
	ret = mfrc522_share_crc(&ex, len) ?: mfrc522_begin_frame(rc, frame, ex.chip_flags);
	if (ret)
		return ret;

	memcpy(rc->data, frame->tx, len);
	if (frame->flags & ~ex.chip_flags & NFCFE_FRAME_TX_CRC)
		len = nfcfe_stream_append_crc(frame->tech, rc->data, len);
	ex.stream.tx_left = len;
	ex.sending = len >= MFRC522_FIFO_CHUNK;
	mfrc522_set_deadlines(rc, &ex);
	mfrc522_start_command(rc, &ex);
	ret = nfcfe_service_run(&rc->service, &ex.task);

	frame->noisy = ex.task.noisy;
	rc->quiet_since = ex.task.seen;
	if (ret == -ETIMEDOUT && !frame->noisy)
		rc->quiet_since = ktime_sub_us(rc->quiet_since, frame->timeout_us);
	if (frame->timeout_us && (!ret || ret == -EMSGSIZE || ret == -EPROTO)) {
		outcome = mfrc522_deliver(rc, &ex, frame);
		ret = ret ?: outcome;
	}
	memzero_explicit(rc->data, max(len, ex.stream.rx_len));
	return ret;
}

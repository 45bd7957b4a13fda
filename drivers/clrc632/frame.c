// SPDX-License-Identifier: GPL-2.0-only
/* One frame and its reply: guard time, timeout, and streaming through the FIFO. */

#include <nfcfe/stream.h>

#include "clrc632.h"

/* The start and end symbols and the CRC take as long as this many bytes. */
#define RC632_FRAME_OVERHEAD	8
/* The chip's timer ends a wait. The host's deadlines are a backup, and come this much later. */
#define RC632_DEADLINE_SLACK_US	5000
/* Without an interrupt, so many bytes may pass between two looks at the FIFO. */
#define RC632_POLL_BYTES	16

/**
 * struct clrc632_exchange - the state of one frame
 * @task: its task
 * @frame: the frame, or NULL if the host gets no reply
 * @continuous: the receiver stays on after a reception; see clrc632_stays_on()
 * @stream: its way through the FIFO
 * @tx_len: bytes of the frame in &clrc632.data
 * @sending: the frame is still going out, and is long enough to raise HiAlert as a reply would
 * @rx_start: where in &clrc632.data the reply begins, or an error if none has a good CRC
 * @heard: a reception has ended whose bytes have not been judged
 * @dropped: what was thrown away may have been a damaged reply
 * @expired: the time for a reply to start is over
 * @reply_by_us: the host's deadline for a reply to start, should the chip's timer fail
 * @end_by_us: the host's deadline for the longest reply to end
 */
struct clrc632_exchange {
	struct nfcfe_task task;
	const struct nfcfe_frame *frame;
	bool continuous;
	struct nfcfe_stream stream;
	unsigned int tx_len;
	bool sending;
	int rx_start;
	bool heard;
	bool dropped;
	bool expired;
	u32 reply_by_us;
	u32 end_by_us;
};

/*
 * The chip has no filter for noise, and a reply can follow noise sooner than the host
 * could start the receiver again. So the receiver stays on, as in Philips' library
 * (RxMultiple). A late host then finds noise and the reply in the FIFO together, and
 * tells them apart by the reply's CRC, which the chip must therefore leave in.
 */
static bool clrc632_stays_on(const struct nfcfe_frame *frame)
{
	return (frame->tech == NFCFE_TECH_A || frame->tech == NFCFE_TECH_B) && frame->timeout_us &&
	       frame->flags & NFCFE_FRAME_RX_CRC &&
	       !(frame->flags & (NFCFE_FRAME_SPLIT | NFCFE_FRAME_NO_PARITY));
}

static void clrc632_await_reply(struct clrc632 *rc, const struct clrc632_exchange *ex)
{
	clrc632_set_sources(rc, RC632_IRQ_DEFAULT | (ex->continuous ? RC632_IRQ_RX : 0));
}

/* The FIFO has been filled: enable the sources that tell when to come back. */
static void clrc632_watch_fifo(struct clrc632 *rc, const struct clrc632_exchange *ex)
{
	if (ex->stream.tx_left) {
		clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_LO_ALERT);
		clrc632_set_sources(rc, RC632_IRQ_IDLE | RC632_IRQ_TX | RC632_IRQ_LO_ALERT);
	} else if (ex->sending) {
		clrc632_set_sources(rc, RC632_IRQ_IDLE | RC632_IRQ_TX);
	}
}

static int clrc632_send_step(struct clrc632 *rc, struct clrc632_exchange *ex)
{
	const struct clrc632_status *status = &rc->status;
	bool ended = status->irq & (RC632_IRQ_TX | RC632_IRQ_IDLE);
	u8 state = clrc632_modem_state(rc);
	bool going = state == RC632_STATE_TX_SOF || state == RC632_STATE_TX_DATA;

	/* A FIFO that runs dry raises no flag; datasheet 18.4.1.4. */
	if (nfcfe_stream_underrun(&ex->stream, status->level, going, ended))
		return -ECOMM;

	if (ended) {
		/* HiAlert was raised by the outgoing frame's bytes, and not by a reply. */
		ex->sending = false;
		clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_HI_ALERT);
		clrc632_await_reply(rc, ex);
		return -EAGAIN;
	}

	if (ex->stream.tx_left &&
	    (status->level <= RC632_FIFO_WATER || status->irq & RC632_IRQ_LO_ALERT)) {
		nfcfe_stream_refill(&ex->stream, status->level);
		clrc632_watch_fifo(rc, ex);
		return -EAGAIN;
	}
	return nfcfe_task_older(&ex->task, ex->reply_by_us) ? -EIO : -EINPROGRESS;
}

static int clrc632_throw_away(struct clrc632_exchange *ex)
{
	ex->task.noisy = true;
	ex->heard = false;
	ex->stream.rx_len = 0;
	return -EAGAIN;
}

/* The command has ended by itself. After noise, the receiver is started again. */
static int clrc632_ended_step(struct clrc632 *rc, struct clrc632_exchange *ex)
{
	int ret = nfcfe_stream_drain(&ex->stream, rc->status.level);

	if (ret || !ex->frame || !clrc632_calc_is_noise(ex->frame, &rc->status, ex->stream.rx_len))
		return ret;

	clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_IDLE);
	clrc632_put(rc, RC632_COMMAND, RC632_CMD_RECEIVE);
	return clrc632_throw_away(ex);
}

/* Judge the bytes of one or more receptions that ended while the receiver stayed on. */
static int clrc632_heard_step(struct clrc632 *rc, struct clrc632_exchange *ex)
{
	const struct clrc632_status *status = &rc->status;
	int ret;

	ex->heard = true;
	clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_RX);
	/* If the level has moved, a reception has ended or begun while the status was read. */
	if (clrc632_modem_state(rc) == RC632_STATE_RECEIVING ||
	    status->level != status->level_again)
		return -EAGAIN;

	ret = nfcfe_stream_drain(&ex->stream, rc->status.level) ?: clrc632_commit(rc);
	if (ret)
		return ret;

	ex->rx_start = clrc632_calc_reply_start(ex->frame, status, rc->data, ex->stream.rx_len);
	if (ex->rx_start >= 0)
		return 0;
	if (clrc632_calc_is_noise(ex->frame, status, ex->stream.rx_len))
		return clrc632_throw_away(ex);

	/*
	 * These few bytes may be several bursts of noise. They are thrown away,
	 * and count as a damaged reply only if no reply follows.
	 */
	if (!ex->frame->emd || ex->stream.rx_len > RC632_NOISE_MAX)
		return 0;
	ex->dropped = true;
	return clrc632_throw_away(ex);
}

/* A reply that began in time may take as long as it needs. */
static int clrc632_timeout_step(struct clrc632 *rc, struct clrc632_exchange *ex)
{
	bool fired = rc->status.irq & RC632_IRQ_TIMER;
	bool overdue = nfcfe_task_older(&ex->task, ex->reply_by_us);
	u8 state = clrc632_modem_state(rc);

	ex->expired |= fired;
	if ((ex->expired || overdue) &&
	    (state == RC632_STATE_PREPARE_RX || state == RC632_STATE_AWAITING_RX)) {
		/* A reply may have ended after the flags were read, and before the state was. */
		ex->heard = ex->continuous && (rc->status.level || ex->stream.rx_len);
		return ex->heard ? -EAGAIN : -ETIMEDOUT;
	}

	if (fired) {
		clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_TIMER);
		/* Just after the frame the receiver may not have started yet. */
		WRITE_ONCE(ex->task.poll, state != RC632_STATE_RECEIVING);
		return -EAGAIN;
	}
	if (overdue && !(rc->status.irq & RC632_IRQ_TX))
		return -EIO;
	if (!nfcfe_task_older(&ex->task, ex->end_by_us))
		return -EINPROGRESS;
	return state == RC632_STATE_RECEIVING ? -EPROTO : -EIO;
}

static int clrc632_exchange_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct clrc632_exchange *ex = container_of(task, struct clrc632_exchange, task);
	struct clrc632 *rc = to_clrc632(chip);
	int ret;

	if (ex->sending)
		return clrc632_send_step(rc, ex);
	if (rc->status.irq & RC632_IRQ_IDLE)
		return clrc632_ended_step(rc, ex);
	/* A reception that ended just as its flag was being cleared shows only in the state. */
	if ((ex->continuous && rc->status.irq & RC632_IRQ_RX) ||
	    (ex->heard && clrc632_modem_state(rc) != RC632_STATE_RECEIVING))
		return clrc632_heard_step(rc, ex);

	/* The level is tested too, as the datasheet does not say whether HiAlert needs an edge. */
	if (rc->status.irq & RC632_IRQ_HI_ALERT || rc->status.level >= RC632_FIFO_CHUNK) {
		ret = nfcfe_stream_drain(&ex->stream, rc->status.level);
		clrc632_put(rc, RC632_IRQ_RQ, RC632_IRQ_HI_ALERT);
		return ret ?: -EAGAIN;
	}
	return clrc632_timeout_step(rc, ex);
}

static void clrc632_set_deadlines(struct clrc632 *rc, struct clrc632_exchange *ex,
				  const struct nfcfe_frame *frame)
{
	struct clrc632_timing timing = clrc632_timing(frame);
	/* Type B's spacing can be tuned to make a byte nearly twice as long. */
	u32 send_us = (2 * ex->tx_len + RC632_FRAME_OVERHEAD) * timing.tx_byte_us;
	u32 wait_us = frame->timeout_us + timing.lead_us;
	struct clrc632_timeout timeout = clrc632_calc_timeout(wait_us);

	if (frame->timeout_us) {
		clrc632_set(rc, RC632_TIMER_CLOCK, timeout.prescaler);
		clrc632_set(rc, RC632_TIMER_RELOAD, timeout.reload);
	}
	/* As in Philips' library, a reception does not stop the timer, since it may be noise. */
	clrc632_set(rc, RC632_TIMER_CONTROL, frame->timeout_us ? RC632_TIMER_START_AFTER_TX : 0);

	ex->task.first_us = min_t(unsigned int, ex->tx_len, RC632_FIFO_CHUNK) * timing.tx_byte_us;
	ex->task.pause_us = RC632_POLL_BYTES * min(timing.tx_byte_us, timing.rx_byte_us);
	ex->reply_by_us = send_us + wait_us + wait_us / 32 + RC632_DEADLINE_SLACK_US;
	ex->end_by_us = ex->reply_by_us + sizeof(rc->data) * timing.rx_byte_us;
}

/* Wait out the guard time, which the chip does not keep, and queue the frame's settings. */
int clrc632_begin_frame(struct clrc632 *rc, const struct nfcfe_frame *frame)
{
	u32 guard_us = max_t(u32, frame->guard_us, clrc632_timing(frame).guard_us);

	if (nfcfe_keep_guard(&rc->chip, rc->quiet_since, guard_us))
		return clrc632_commit(rc) ?: -ECANCELED;

	if (!(frame->flags & NFCFE_FRAME_CRYPTO1))
		clrc632_crypto1_end(rc);
	clrc632_select_protocol(rc, frame);
	return 0;
}

static int clrc632_run_exchange(struct clrc632 *rc, struct clrc632_exchange *ex,
				const struct nfcfe_frame *frame, u8 command)
{
	struct nfcfe_frame by_chip = *frame;
	int ret;

	ex->task.step = clrc632_exchange_step;
	ex->tx_len = DIV_ROUND_UP(frame->tx_bits, 8);
	if (ex->tx_len > RC632_FIFO_SIZE)
		by_chip.flags &= ~NFCFE_FRAME_TX_CRC;
	if (ex->continuous)
		by_chip.flags = (by_chip.flags & ~NFCFE_FRAME_RX_CRC) | NFCFE_FRAME_MULTIPLE;
	ret = clrc632_begin_frame(rc, &by_chip);
	if (ret)
		return ret;

	if (ex->tx_len)
		memcpy(rc->data, frame->tx, ex->tx_len);
	if (frame->flags & ~by_chip.flags & NFCFE_FRAME_TX_CRC)
		ex->tx_len = nfcfe_stream_append_crc(frame->tech, rc->data, ex->tx_len);
	ex->stream = (struct nfcfe_stream){
		.regs = &rc->regs, .fifo_size = RC632_FIFO_SIZE,
		.tx = rc->data, .tx_left = ex->tx_len, .rx = rc->data, .rx_size = sizeof(rc->data),
	};
	clrc632_set_deadlines(rc, ex, frame);

	/* HiAlert must not raise the pin while the FIFO is being filled. */
	ex->sending = ex->tx_len >= RC632_FIFO_CHUNK;
	if (ex->sending)
		clrc632_set_sources(rc, RC632_IRQ_IDLE | RC632_IRQ_TX);
	else
		clrc632_await_reply(rc, ex);
	nfcfe_stream_load(&ex->stream);
	clrc632_watch_fifo(rc, ex);
	clrc632_put(rc, RC632_COMMAND, command);
	ret = nfcfe_service_run(&rc->service, &ex->task);

	rc->quiet_since = ex->task.seen;
	if (ret == -ETIMEDOUT)
		rc->quiet_since = ktime_sub_us(rc->quiet_since, frame->timeout_us);
	return ret;
}

/*
 * Run a command that builds its own frame and keeps the reply to itself, such
 * as Authent1. @frame holds the command's arguments.
 */
int clrc632_exchange(struct clrc632 *rc, const struct nfcfe_frame *frame, u8 command)
{
	struct clrc632_exchange ex = {};

	return clrc632_run_exchange(rc, &ex, frame, command);
}

/*
 * If the receiver stayed on, the host has checked the CRC. A good CRC is then
 * removed and a bad one is flagged, as the chip would have done.
 */
static int clrc632_deliver(struct clrc632 *rc, const struct clrc632_exchange *ex,
			   struct nfcfe_frame *frame)
{
	struct clrc632_status status = rc->status;
	unsigned int start = 0, len = ex->stream.rx_len;

	if (ex->continuous && ex->rx_start < 0) {
		status.error |= RC632_ERROR_CRC;
	} else if (ex->continuous) {
		start = ex->rx_start;
		len -= start + RC632_CRC_LEN;
	}
	frame->noisy |= start > 0;
	return clrc632_calc_reply(frame, &status, rc->data + start, len);
}

int clrc632_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame)
{
	struct clrc632 *rc = to_clrc632(chip);
	struct clrc632_exchange ex = {
		.frame = frame->timeout_us ? frame : NULL,
		.continuous = clrc632_stays_on(frame),
		.rx_start = -EILSEQ,
	};
	int ret, outcome;

	if ((!frame->tx_bits && frame->tech != NFCFE_TECH_V) ||
	    (frame->flags & NFCFE_FRAME_CRYPTO1 && !rc->crypto1))
		return -EOPNOTSUPP;

	ret = clrc632_run_exchange(rc, &ex, frame,
				   frame->timeout_us ? RC632_CMD_TRANSCEIVE : RC632_CMD_TRANSMIT);
	frame->noisy = ex.task.noisy;
	if (frame->timeout_us && (!ret || ret == -EMSGSIZE || ret == -EPROTO)) {
		outcome = clrc632_deliver(rc, &ex, frame);
		ret = ret ?: outcome;
	}
	memzero_explicit(rc->data,
			 max3(ex.tx_len, ex.stream.rx_len, (unsigned int)RC632_NOISE_MAX));
	return ret == -ETIMEDOUT && ex.dropped ? -EILSEQ : ret;
}

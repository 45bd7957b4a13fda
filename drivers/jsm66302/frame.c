// SPDX-License-Identifier: GPL-2.0-only
/* One frame and its reply: guard time, timeout, and streaming through the FIFO. */

#include <linux/bitfield.h>
#include <linux/crc-ccitt.h>

#include <nfcfe/compat.h>
#include <nfcfe/stream.h>

#include "jsm66302.h"

/* The start and end symbols, the preamble and the CRC take as long as this many bytes. */
#define JSM_FRAME_OVERHEAD	12
/* The chip's timer ends a wait. The host's deadlines are a backup, and come this much later. */
#define JSM_DEADLINE_SLACK_US	5000

/* Type 1 Tag Operation: at least 28 us between the bytes of a command. */
#define JSM_TOPAZ_GAP_US	30

/**
 * struct jsm66302_exchange - the state of one frame
 * @job: its job
 * @frame: the frame
 * @stream: its way through the FIFO
 * @sending: the frame is still going out, and is long enough to raise HiAlert as a reply would
 * @cut: the FIFO ran dry, which ends a frame without any error; datasheet 6.10.3.7
 * @multiple: the command goes on after a reply
 * @expired: the time for a reply to start is over
 * @reply_by_us: the host's deadline for a reply to start, since noise can stop the chip's timer
 * @end_by_us: the host's deadline for the longest reply to end
 */
struct jsm66302_exchange {
	struct jsm66302_job job;
	const struct nfcfe_frame *frame;
	struct nfcfe_stream stream;
	bool sending;
	bool cut;
	bool multiple;
	bool expired;
	u32 reply_by_us;
	u32 end_by_us;
};

static void jsm66302_watch_fifo(struct jsm66302 *jsm, const struct jsm66302_exchange *ex)
{
	if (!ex->sending)
		jsm66302_set_sources(jsm, JSM_IRQ0_DEFAULT);
	else if (ex->stream.tx_left)
		jsm66302_set_sources(jsm, JSM_IRQ0_IDLE | JSM_IRQ0_TX | JSM_IRQ0_LO_ALERT);
	else
		jsm66302_set_sources(jsm, JSM_IRQ0_IDLE | JSM_IRQ0_TX);
}

static int jsm66302_send_step(struct jsm66302 *jsm, struct jsm66302_exchange *ex)
{
	const struct jsm66302_status *status = &ex->job.status;
	unsigned int level = jsm66302_fifo_level(status);
	bool refilled = ex->stream.refill;

	ex->stream.refill = 0;
	if (status->irq0 & (JSM_IRQ0_TX | JSM_IRQ0_IDLE)) {
		/* If the frame ends right after a refill, the refill came too late. */
		ex->cut = ex->stream.tx_left || refilled;
		ex->sending = false;
		jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_HI_ALERT);
		jsm66302_watch_fifo(jsm, ex);
		return -EAGAIN;
	}

	if (ex->stream.tx_left && (level <= JSM_FIFO_WATER || status->irq0 & JSM_IRQ0_LO_ALERT)) {
		/*
		 * The level is read from two registers. While it falls, the result can be
		 * too high but never too low, so this refill cannot overflow the FIFO.
		 */
		nfcfe_stream_refill(&ex->stream, level);
		jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_LO_ALERT);
		jsm66302_watch_fifo(jsm, ex);
		return -EAGAIN;
	}
	return nfcfe_task_older(&ex->job.task, ex->end_by_us) ? -EIO : -EINPROGRESS;
}

/* Take what the FIFO holds. Gives -EMSGSIZE if the reply outgrows the driver's buffer. */
static int jsm66302_drain(struct jsm66302_exchange *ex)
{
	unsigned int level = jsm66302_fifo_level(&ex->job.status);

	return level > JSM_FIFO_SIZE ? -EIO : nfcfe_stream_drain(&ex->stream, level);
}

static bool jsm66302_command_over(const struct jsm66302_exchange *ex)
{
	const struct jsm66302_status *status = &ex->job.status;

	if (status->irq0 & JSM_IRQ0_IDLE)
		return true;
	/*
	 * A protocol error stops the receiver. Unless ErrIRQ is set as well,
	 * the bit in the Error register is left over from the previous frame.
	 */
	return !ex->multiple && status->irq0 & JSM_IRQ0_ERR && status->error & JSM_ERROR_PROTOCOL &&
	       FIELD_GET(JSM_STATUS_STATE, status->status) != JSM_STATE_RECEIVING;
}

/*
 * The chip itself discards receptions of fewer than four bits. The only noise left for
 * the host is the electromagnetic disturbance (EMD) that a card causes while it works.
 */
static bool jsm66302_heard_noise(const struct jsm66302_exchange *ex)
{
	const struct jsm66302_status *status = &ex->job.status;
	unsigned int len = ex->stream.rx_len + jsm66302_fifo_level(status);

	return ex->frame->emd &&
	       nfcfe_frame_is_noise(ex->frame, jsm66302_reply_bits(len, status->bit_ctrl), false);
}

/*
 * Start the receiver again after a burst of noise, as NXP's library does. A reply may follow
 * a burst by 100 us, and Linux cannot promise to restart the receiver that soon. So the
 * chip's EMD filter (datasheet 8.12.2) is switched on to drop this card's further bursts.
 */
static void jsm66302_listen_on(struct jsm66302 *jsm, struct jsm66302_exchange *ex)
{
	ex->job.task.noisy = true;
	jsm->card_disturbs = true;
	jsm66302_set(jsm, JSM_RX_CTRL, jsm->regs.shadow[JSM_RX_CTRL] | JSM_RX_CTRL_SUPPRESS_EMD);
	jsm66302_flush(jsm);
	jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_ALL);
	jsm66302_put(jsm, JSM_COMMAND, JSM_CMD_RECEIVE);
}

/* A reply that began in time may take as long as it needs. */
static int jsm66302_timeout_step(struct jsm66302 *jsm, struct jsm66302_exchange *ex)
{
	const struct jsm66302_status *status = &ex->job.status;
	u8 state = FIELD_GET(JSM_STATUS_STATE, status->status);
	bool fired = status->irq1 & JSM_IRQ1_TIMER1;

	ex->expired |= fired;
	if ((ex->expired || nfcfe_task_older(&ex->job.task, ex->reply_by_us)) &&
	    (state == JSM_STATE_LISTENING || state == JSM_STATE_RX_WAIT))
		return jsm66302_drain(ex) ?: -ETIMEDOUT;

	if (fired) {
		jsm66302_put(jsm, JSM_IRQ1, JSM_IRQ1_TIMER1);
		/* No interrupt will tell if what is being received turns out to be noise. */
		WRITE_ONCE(ex->job.task.poll, true);
		return -EAGAIN;
	}
	if (!nfcfe_task_older(&ex->job.task, ex->end_by_us))
		return -EINPROGRESS;
	return state == JSM_STATE_RECEIVING ? -EPROTO : -EIO;
}

static int jsm66302_exchange_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct jsm66302_exchange *ex = container_of(task, struct jsm66302_exchange, job.task);
	const struct jsm66302_status *status = &ex->job.status;
	struct jsm66302 *jsm = to_jsm66302(chip);
	int ret;

	if (status->irq0 & JSM_IRQ0_ERR && status->error & JSM_ERROR_NO_DATA && !ex->cut &&
	    !ex->sending)
		return -EIO;
	if (ex->sending)
		return jsm66302_send_step(jsm, ex);
	if (jsm66302_command_over(ex)) {
		if (!jsm66302_heard_noise(ex))
			return jsm66302_drain(ex);
		jsm66302_listen_on(jsm, ex);
		return -EAGAIN;
	}

	if (status->irq0 & JSM_IRQ0_HI_ALERT || jsm66302_fifo_level(status) >= JSM_FIFO_CHUNK) {
		ret = jsm66302_drain(ex);
		jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_HI_ALERT);
		return ret ?: -EAGAIN;
	}
	return jsm66302_timeout_step(jsm, ex);
}

/* The chip's TxWait keeps a guard time only after a reply. The host waits out any other. */
static int jsm66302_keep_guard(struct jsm66302 *jsm, u32 guard_us, u32 chip_guard_us)
{
	if (guard_us <= min(jsm->guarded_us, chip_guard_us) ||
	    !nfcfe_keep_guard(&jsm->chip, jsm->quiet_since, guard_us))
		return 0;
	return jsm66302_commit(jsm) ?: -ECANCELED;
}

static void jsm66302_set_timeout(struct jsm66302 *jsm, u32 us, bool stop_on_reply)
{
	struct jsm66302_timeout timeout = jsm66302_calc_timeout(us);
	u8 control = JSM_TIMER_START_AFTER_TX | (stop_on_reply ? JSM_TIMER_STOP_ON_RX : 0);

	if (timeout.cascaded) {
		jsm66302_set_timer(jsm, JSM_T0_CONTROL,
				   control | JSM_TIMER_RESTART | JSM_TIMER_CLOCK_FC,
				   JSM_CARRIER_KHZ - 1);
		jsm66302_set_timer(jsm, JSM_T1_CONTROL, control | JSM_T1_CLOCK_T0, timeout.reload);
	} else {
		jsm66302_set(jsm, JSM_T0_CONTROL, 0);
		jsm66302_set_timer(jsm, JSM_T1_CONTROL, control | JSM_TIMER_CLOCK_FC_64,
				   timeout.reload);
	}
}

static void jsm66302_start_exchange(struct jsm66302 *jsm, struct jsm66302_exchange *ex,
				    const struct nfcfe_frame *frame,
				    const struct jsm66302_timing *timing)
{
	u32 send_us = (ex->stream.tx_left + JSM_FRAME_OVERHEAD) * timing->tx_byte_us;
	u32 wait_us = frame->timeout_us + timing->lead_us;

	if (frame->timeout_us) {
		jsm66302_set_timeout(jsm, wait_us, !ex->multiple && !frame->emd);
	} else {
		jsm66302_set(jsm, JSM_T0_CONTROL, 0);
		jsm66302_set(jsm, JSM_T1_CONTROL, 0);
	}

	ex->job.task.first_us = ex->stream.tx_left * timing->tx_byte_us;
	ex->reply_by_us = timing->guard_us + send_us + wait_us + JSM_DEADLINE_SLACK_US;
	ex->end_by_us = ex->reply_by_us + sizeof(jsm->rx) * timing->rx_byte_us;

	ex->sending = ex->stream.tx_left >= JSM_FIFO_CHUNK;
	/* Neither alert may raise the pin while the FIFO is being filled. */
	if (ex->sending)
		jsm66302_set_sources(jsm, JSM_IRQ0_IDLE | JSM_IRQ0_TX);
	nfcfe_stream_load(&ex->stream);
	if (ex->stream.tx_left)
		jsm66302_put(jsm, JSM_IRQ0, JSM_IRQ0_LO_ALERT);
	jsm66302_watch_fifo(jsm, ex);
}

/*
 * In ISO 18000-3 mode 3, a reception that the chip discarded as too short
 * counts as a collision if it raised ErrIRQ. NXP's library does this too.
 */
static bool jsm66302_labels_collided(const struct nfcfe_frame *frame,
				     const struct jsm66302_status *status)
{
	return frame->tech == NFCFE_TECH_18000_3M3 && status->irq0 & JSM_IRQ0_ERR &&
	       status->error & JSM_ERROR_MIN_FRAME;
}

static int jsm66302_outcome(struct jsm66302 *jsm, struct jsm66302_exchange *ex,
			    struct nfcfe_frame *frame)
{
	const struct jsm66302_status *status = &ex->job.status;
	struct jsm66302_reply reply = {
		.data = jsm->rx,
		.len = ex->stream.rx_len,
		.error = status->error,
		.bit_ctrl = status->bit_ctrl,
		.coll = status->coll,
	};
	int ret = ex->job.task.result;

	if (ret == -EIO || ret == -ECANCELED)
		return ret;
	if (ex->cut || status->error & JSM_ERROR_FIFO_WRITE)
		return -ECOMM;
	if (!frame->timeout_us)
		return ret;

	frame->noisy = ex->job.task.noisy || status->error & JSM_ERROR_MIN_FRAME;
	if (ret == -ETIMEDOUT && !ex->stream.rx_len) {
		if (status->irq0 & JSM_IRQ0_RX || jsm66302_labels_collided(frame, status))
			return -EPROTO;
		jsm->quiet_since = ktime_sub_us(ex->job.task.seen, frame->timeout_us);
		return ret;
	}
	if (!ret || ex->multiple)
		return jsm66302_reply_decode(&reply, frame);

	jsm66302_reply_decode(&reply, frame);
	return ret == -ETIMEDOUT ? -EPROTO : ret;
}

/*
 * Send the frame with @command. An error means that the command was never
 * started. With 0 the outcome of the exchange, good or bad, is in @ex.
 */
static int jsm66302_run_exchange(struct jsm66302 *jsm, struct jsm66302_exchange *ex,
				 const struct nfcfe_frame *frame, u8 command, bool continued)
{
	struct jsm66302_timing timing;
	u32 guard_us = frame->guard_us;
	int ret;

	*ex = (struct jsm66302_exchange){
		.job.task.step = jsm66302_exchange_step,
		.frame = frame,
		.stream = { .regs = &jsm->regs, .fifo_size = JSM_FIFO_SIZE, .tx = frame->tx,
			    .tx_left = DIV_ROUND_UP(frame->tx_bits, 8),
			    .rx = jsm->rx, .rx_size = sizeof(jsm->rx) },
		.multiple = frame->flags & NFCFE_FRAME_MULTIPLE,
	};

	ret = jsm66302_select_protocol(jsm, frame, &timing);
	if (ret)
		return ret;
	if (!continued)
		guard_us = max_t(u32, guard_us, timing.guard_us);
	ret = jsm66302_keep_guard(jsm, guard_us, timing.guard_us);
	if (ret)
		return ret;

	/* MFAuthent builds its own frames, but obeys the host's CRC settings. */
	if (command == JSM_CMD_MF_AUTHENT)
		jsm66302_set(jsm, JSM_RX_CRC, jsm->regs.shadow[JSM_RX_CRC] | JSM_CRC_EN);
	jsm66302_start_exchange(jsm, ex, frame, &timing);
	jsm66302_put(jsm, JSM_COMMAND, command);
	ret = nfcfe_service_run(&jsm->service, &ex->job.task);

	jsm->quiet_since = ex->job.task.seen;
	jsm->guarded_us = !ret && command != JSM_CMD_TRANSMIT ? timing.guard_us : 0;
	return 0;
}

/* Run a command that builds its own frames, such as MFAuthent. @frame holds its arguments. */
int jsm66302_exchange(struct jsm66302 *jsm, struct nfcfe_frame *frame, u8 command,
		      struct jsm66302_status *status)
{
	struct jsm66302_exchange ex;
	int ret;

	ret = jsm66302_run_exchange(jsm, &ex, frame, command, false);
	*status = ex.job.status;
	return ret ?: ex.job.task.result;
}

static int jsm66302_send(struct jsm66302 *jsm, struct nfcfe_frame *frame, bool continued)
{
	u8 command = frame->timeout_us ? JSM_CMD_TRANSCEIVE : JSM_CMD_TRANSMIT;
	struct jsm66302_exchange ex;
	int ret;

	ret = jsm66302_run_exchange(jsm, &ex, frame, command, continued);
	if (ret)
		return ret;

	ret = jsm66302_outcome(jsm, &ex, frame);
	memzero_explicit(jsm->rx, ex.stream.rx_len);
	return ret;
}

/*
 * Each byte of a Topaz command is a frame of its own, and the first has only
 * seven bits. The chip's Framestep mode might send them all with one command,
 * but nothing says how it would shorten the first byte.
 */
static int jsm66302_send_topaz(struct jsm66302 *jsm, struct nfcfe_frame *frame)
{
	unsigned int len = DIV_ROUND_UP(frame->tx_bits, 8);
	unsigned int total = len;
	struct nfcfe_frame part = *frame;
	unsigned int i;
	int ret = 0;
	u8 crc[2];

	if (frame->flags & NFCFE_FRAME_TX_CRC) {
		put_unaligned_le16(~crc_ccitt(0xffff, frame->tx, len), crc);
		total += sizeof(crc);
	}

	part.flags &= ~NFCFE_FRAME_TX_CRC;
	for (i = 0; i < total && !ret; i++) {
		part.tx = i < len ? &frame->tx[i] : &crc[i - len];
		part.tx_bits = i ? 8 : 7;
		part.guard_us = i ? JSM_TOPAZ_GAP_US : frame->guard_us;
		part.timeout_us = i == total - 1 ? frame->timeout_us : 0;
		ret = jsm66302_send(jsm, &part, i);
	}

	frame->rx_bits = part.rx_bits;
	frame->collision = part.collision;
	frame->noisy = part.noisy;
	return ret;
}

int jsm66302_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame)
{
	struct jsm66302 *jsm = to_jsm66302(chip);

	if (!frame->tx_bits && frame->tech != NFCFE_TECH_V && frame->tech != NFCFE_TECH_EPC)
		return -EOPNOTSUPP;

	if (!(frame->flags & NFCFE_FRAME_CRYPTO1))
		jsm66302_crypto1_end(jsm);
	else if (!jsm->crypto1)
		return -EOPNOTSUPP;

	if (frame->tech == NFCFE_TECH_TOPAZ)
		return jsm66302_send_topaz(jsm, frame);
	return jsm66302_send(jsm, frame, false);
}

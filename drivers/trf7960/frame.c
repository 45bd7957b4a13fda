// SPDX-License-Identifier: GPL-2.0-only
/* One frame and its reply: setting the chip up, the order of the steps, and the outcome. */

#include <linux/bitfield.h>
#include <linux/sched.h>
#include <linux/string.h>

#include <nfcfe/driver.h>

#include "frame.h"

#define TRF_CARD_MEMORY_MS	2000
#define TRF_WARY_MS		1000

/* More than a reply in which every bit collides can raise between two of its bytes. */
#define TRF_INTERRUPTS_MAX	64
#define TRF_HOLLOW_MAX		6
#define TRF_UNANNOUNCED_MAX	8

/* The soonest that the no-response timer can run out. */
static ktime_t trf7960_timer_due(const struct trf7960_exchange *xchg)
{
	return trf7960_after(ktime_add_us(xchg->started, xchg->frame->timeout_us),
			     xchg->frame->tx_bits / 8, xchg->mode.tx_byte_ns);
}

/* Read and clear the status, which is returned. @pin: the IRQ pin was high. */
static int trf7960_take_status(struct trf7960_exchange *xchg, bool pin)
{
	struct trf7960_reply *reply = &xchg->reply;
	int status;

	xchg->checked = ktime_get();
	status = trf7960_read_status(xchg->trf);
	if (status < 0)
		return status;
	if (++xchg->interrupts > TRF_INTERRUPTS_MAX) {
		xchg->trf->counters.irq_storms++;
		return -EIO;
	}

	if (status & ~reply->errors & TRF_IRQ_COLLISION &&
	    trf7960_read_run(xchg->trf, TRF_COLLISION, &reply->collision, 1))
		return -EIO;

	/*
	 * TRF_IRQ_NO_RESPONSE may come from an earlier frame's timer, even while it is
	 * masked. It counts only if it is enabled and this frame's timer can have run out.
	 */
	if (!(xchg->mode.irq_enable & TRF_IRQ_NO_RESPONSE) ||
	    ktime_before(ktime_get(), trf7960_timer_due(xchg)))
		xchg->seen |= status & ~TRF_IRQ_NO_RESPONSE;
	else
		xchg->seen |= status;
	reply->errors |= status & TRF_IRQ_ERRORS;
	if (pin)
		xchg->raised |= status;
	else if (status & (TRF_IRQ_TX | TRF_IRQ_FIFO))
		xchg->trf->counters.irq_lost++;

	/*
	 * The reply is known to have ended only if TRF_IRQ_RX is the only bit set.
	 * Any other bit may have raised the pin while the reply goes on.
	 */
	if (pin && status == TRF_IRQ_RX)
		xchg->ended = true;

	return status;
}

/* @ret is the result of a step of sending. Once the frame is out, listen if a reply is awaited. */
static int trf7960_listen_once_sent(struct trf7960_exchange *xchg, int ret)
{
	return ret || !xchg->frame->timeout_us ? ret : trf7960_expect_reply(xchg);
}

static int trf7960_step(struct trf7960_task *task, bool pin)
{
	struct trf7960_exchange *xchg = container_of(task, struct trf7960_exchange, task);
	int status = 0;

	/*
	 * Reading the status can lose an event, so it is read only when the
	 * pin is high, or when an interrupt is overdue and may have been lost.
	 */
	if (pin || xchg->phase == TRF_ENDING || xchg->phase == TRF_AWAITING)
		status = trf7960_take_status(xchg, pin);
	if (status < 0)
		return status;

	switch (xchg->phase) {
	case TRF_FEEDING:
		return trf7960_feed(xchg);
	case TRF_ENDING:
		return trf7960_listen_once_sent(xchg, trf7960_see_end(xchg, pin, status));
	case TRF_POLLING:
		return trf7960_poll_for_reply(xchg);
	case TRF_AWAITING:
		return trf7960_await_reply(xchg, pin);
	default:
		return trf7960_receive(xchg);
	}
}

/* The 4-bit mode wrecks longer replies, so it is on only for a frame that expects an ACK. */
static u8 trf7960_special(const struct nfcfe_frame *frame)
{
	if (frame->tech != NFCFE_TECH_A || frame->tx_bits < 8 || trf7960_is_selection(frame))
		return 0;

	return TRF_SPECIAL_NO_ANTICOLLISION |
	       (frame->flags & NFCFE_FRAME_ACK ? TRF_SPECIAL_4_BIT_RX : 0);
}

/* Stop the receiver, which would take noise for replies, and read from TRF_IRQ to TRF_RSSI. */
static int trf7960_settle(struct trf7960 *trf, u8 *regs)
{
	int ret = trf7960_command(trf, TRF_CMD_BLOCK_RX) ?:
		  trf7960_read_run(trf, TRF_IRQ, regs, TRF_RSSI + 1 - TRF_IRQ);

	trf->air.unfinished = false;

	return ret ?: trf7960_rssi_sane(regs[TRF_RSSI - TRF_IRQ]) ? 0 : -EIO;
}

static int trf7960_prepare(struct trf7960_exchange *xchg)
{
	u32 guard_us = max_t(u32, xchg->frame->guard_us, xchg->mode.guard_us);
	const struct nfcfe_frame *frame = xchg->frame;
	struct trf7960_mode *mode = &xchg->mode;
	struct trf7960 *trf = xchg->trf;
	u8 regs[TRF_RSSI + 1 - TRF_IRQ];
	int ret = 0;

	if (mode->host_crc || !(frame->flags & NFCFE_FRAME_RX_CRC))
		mode->iso |= TRF_ISO_NO_RX_CRC;
	mode->special |= trf7960_special(frame);
	xchg->listen_us = trf7960_set_timer(mode, frame->timeout_us);

	if (trf->air.unfinished)
		ret = nfcfe_keep_guard(&trf->chip, trf->air.busy_until, 0) ?:
		      trf7960_settle(trf, regs);

	return ret ?: trf7960_update_mode(trf, frame->tech, mode) ?:
	       nfcfe_keep_guard(&trf->chip, trf->air.busy_until, guard_us) ?:
	       trf7960_irq_clear(trf);
}

/*
 * Chips have been seen to announce replies but leave the FIFO empty, until they
 * lost their power. Frames seem to go well meanwhile, so the core would never
 * go beyond a soft reset. @least_reset makes it try a harder one each time.
 */
static int trf7960_watch_fifo(struct trf7960_exchange *xchg)
{
	struct trf7960 *trf = xchg->trf;

	if (xchg->reply.len > 1) {
		trf->air.hollow = 0;
		trf->hollow_cures = 0;
	} else if (xchg->raised & TRF_IRQ_RX && !xchg->reply.errors &&
		   trf7960_known_len(xchg->frame) != 1 && ++trf->air.hollow >= TRF_HOLLOW_MAX) {
		trf->least_reset = trf->hollow_cures++ % (NFCFE_RESET_SUPPLY + 1);
		return -EIO;
	}

	return 0;
}

/* Only a frame raises the IRQ pin, so a broken wire is noticed here and not in probe. */
static void trf7960_watch_pin(struct trf7960_exchange *xchg)
{
	struct trf7960 *trf = xchg->trf;

	if (xchg->raised)
		trf->air.unannounced = 0;
	else if (xchg->frame->tx_bits && ++trf->air.unannounced == TRF_UNANNOUNCED_MAX)
		dev_warn(trf->chip.dev, "the IRQ line never rises; check irq-gpios and its wire\n");
}

static int trf7960_take_reply(struct trf7960_exchange *xchg, u8 *regs)
{
	const struct trf7960_mode *mode = &xchg->mode;
	struct trf7960_reply *reply = &xchg->reply;
	struct trf7960 *trf = xchg->trf;
	struct trf7960_air *air = &trf->air;
	int ret;

	trf7960_skip_noise(xchg->frame, mode->host_crc, reply);
	ret = trf7960_settle(trf, regs) ?: trf7960_watch_fifo(xchg);
	if (ret)
		return ret;

	/* Pick up an error whose interrupt was lost. After a good end, an error is only noise. */
	if (!xchg->ended)
		reply->errors |= regs[0] & TRF_IRQ_ERRORS;
	if (reply->len > 1 || reply->errors & TRF_IRQ_COLLISION)
		air->card_until = ktime_add_ms(air->busy_until, TRF_CARD_MEMORY_MS);

	ret = trf7960_judge(xchg->frame, mode->host_crc, reply);

	/* The chip may have stopped listening to cards that are still talking. */
	if (reply->errors)
		air->busy_until = max(air->busy_until,
				      trf7960_after(ktime_add_us(xchg->sent_by, mode->reply_us),
						    mode->crowd + 1, mode->rx_byte_ns));
	return ret;
}

static int trf7960_exchange(struct trf7960_exchange *xchg)
{
	struct nfcfe_frame *frame = xchg->frame;
	u8 regs[TRF_RSSI + 1 - TRF_IRQ], rssi;
	struct trf7960 *trf = xchg->trf;
	int ret;

	trf->air.unfinished = true;
	ret = trf7960_listen_once_sent(xchg, trf7960_send(xchg));
	if (ret == -EINPROGRESS)
		ret = trf7960_irq_run(trf, &xchg->task);
	if (xchg->broken_off)
		ret = trf7960_restore_field(xchg) ?: ret;
	trf->air.busy_until = max(trf->air.busy_until, xchg->sent_by);
	if (!xchg->sent)
		return ret;
	if (!frame->timeout_us)
		return trf7960_settle(trf, regs) ?: xchg->late ? -ECOMM : 0;

	if (!ret)
		ret = trf7960_take_reply(xchg, regs);
	else if (ret == -ETIMEDOUT)
		ret = trf7960_settle(trf, regs) ?: xchg->late ? -ECOMM : ret;
	if (ret == -EIO || ret == -ECANCELED)
		return ret;

	rssi = regs[TRF_RSSI - TRF_IRQ];
	frame->rssi[0] = FIELD_GET(TRF_RSSI_MAIN, rssi);
	frame->rssi[1] = FIELD_GET(TRF_RSSI_AUX, rssi);
	trf7960_watch_pin(xchg);

	return trf7960_choose_input(trf, rssi, ret) ?: ret;
}

/* FeliCa has one rate for both ways, and the chip may add its CRC whatever it is told. */
static bool trf7960_can_send(const struct nfcfe_frame *frame)
{
	return frame->tech != NFCFE_TECH_F ||
	       (frame->tx_rate == frame->rx_rate && frame->flags & NFCFE_FRAME_TX_CRC);
}

/*
 * On a bus that sleeps, the FIFO can run dry in a FeliCa frame, and the chip
 * may end that frame with a good CRC before the driver can break it off. The
 * driver would notice, but the card might already have written wrong bytes.
 */
static bool trf7960_may_spoil_card(const struct trf7960 *trf, const struct nfcfe_frame *frame)
{
	return trf->bus_sleeps && frame->tech == NFCFE_TECH_F &&
	       frame->tx_bits > 8 * TRF_FIFO_SIZE && !frame->harmless;
}

int trf7960_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame)
{
	struct trf7960 *trf = to_trf7960(chip);
	struct trf7960_exchange xchg = {
		.task.step = trf7960_step,
		.trf = trf,
		.frame = frame,
		.mode = trf7960_mode(frame->tech, frame->tx_rate, frame->rx_rate),
		.reply.bytes = trf->rx,
	};
	int ret;

	if (!trf7960_can_send(frame))
		return -EOPNOTSUPP;
	if (trf7960_may_spoil_card(trf, frame)) {
		dev_info_once(chip->dev,
			      "FeliCa writes are refused, since this bus sleeps in each transfer; use a bus of GPIOs\n");
		return -EOPNOTSUPP;
	}

	ret = trf7960_prepare(&xchg) ?: trf7960_exchange(&xchg);
	if (ret == -ECANCELED)
		trf->air.busy_until = max(trf->air.busy_until, ktime_get());
	if (ret == -EOVERFLOW || ret == -ECOMM)
		trf->air.wary_until = ktime_add_ms(ktime_get(), TRF_WARY_MS);
	trf->counters.overflows += ret == -EOVERFLOW;
	trf->counters.underruns += ret == -ECOMM;

	/* Any frame may hold a key, whether or not it is marked as secret. */
	memzero_explicit(trf->tx, xchg.len);
	memzero_explicit(trf->rx, min_t(size_t, xchg.counted, sizeof(trf->rx)));

	return ret;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Receiving a reply; datasheet 6.7.1.
 *
 * After the FIFO's interrupt the host has the time of three bytes, 255 us at 106 kbit/s,
 * to empty it. This margin is called the slack. Where it is too little, the FIFO's count
 * is polled instead, which gives a slack of seven bytes.
 */

#include <linux/string.h>

#include "frame.h"

#define TRF_POLL_SLACK		(TRF_FIFO_SIZE - 1 - TRF_SERVICE_BYTES)

/* For how long a reply is polled for: as a rule, and once the host has been late. */
#define TRF_POLL_US		5000
#define TRF_WARY_POLL_US	50000

/* The driver's own timeout ends this long after the chip's no-response timer. */
#define TRF_BACKSTOP_US		300

/* For trf7960_silence(), in bytes. */
#define TRF_SILENCE		4
#define TRF_FIRST_SILENCE	6
#define TRF_GLITCH_SILENCE	2

/* More interrupts than this without a new byte are a stuck chip's, and not noise. */
#define TRF_NOISE_INTERRUPTS	2

/* Where a card that never stops is given up. */
#define TRF_ENDLESS		(4 * TRF_FRAME_MAX)

static bool trf7960_wary(const struct trf7960_exchange *xchg)
{
	return ktime_before(xchg->started, xchg->trf->air.wary_until);
}

/*
 * When the next round of service is due, after one at @now. On a bus that sleeps, any
 * round may end late, so at ISO 14443's and FeliCa's rates it is due after only one byte.
 */
static ktime_t trf7960_next_round(const struct trf7960_exchange *xchg, ktime_t now)
{
	u32 byte_ns = xchg->mode.rx_byte_ns;
	bool eager = xchg->trf->bus_sleeps && !trf7960_may_sleep(xchg->trf, TRF_IRQ_SLACK, byte_ns);

	return trf7960_after(now, eager ? 1 : TRF_SERVICE_BYTES, byte_ns);
}

/* Wait for the pin until the next round of service, asleep if the FIFO has the slack. */
static int trf7960_wait_for_round(struct trf7960_exchange *xchg, enum trf7960_phase phase,
				  ktime_t due)
{
	unsigned int slack = trf7960_wary(xchg) ? TRF_IRQ_SLACK : TRF_POLL_SLACK;
	bool sleep = trf7960_may_sleep(xchg->trf, slack, xchg->mode.rx_byte_ns);

	return trf7960_wait(xchg, phase, sleep ? TRF_SLEEP : TRF_SPIN, due);
}

static bool trf7960_worth_polling(const struct trf7960_exchange *xchg)
{
	const struct nfcfe_frame *frame = xchg->frame;

	return !trf7960_known_len(frame) && frame->rx_size + TRF_CRC_LEN > TRF_FIFO_SIZE &&
	       !trf7960_may_sleep(xchg->trf, TRF_IRQ_SLACK, xchg->mode.rx_byte_ns) &&
	       ktime_before(xchg->started, xchg->trf->air.card_until);
}

/* No-response can come beside RX, and then a reply follows (TI E2E thread 421040). */
static bool trf7960_reply_begun(const struct trf7960_exchange *xchg)
{
	return xchg->seen & (TRF_IRQ_RX | TRF_IRQ_ERRORS);
}

/* Wait for a reply to begin. The last look for one was at @now. */
static int trf7960_listen_on(struct trf7960_exchange *xchg, ktime_t now)
{
	if (xchg->seen & TRF_IRQ_NO_RESPONSE)
		return -ETIMEDOUT;
	if (ktime_before(now, xchg->poll_until))
		return trf7960_wait_for_round(xchg, TRF_POLLING, trf7960_next_round(xchg, now));

	return trf7960_wait(xchg, TRF_AWAITING, TRF_SLEEP, xchg->deadline);
}

int trf7960_expect_reply(struct trf7960_exchange *xchg)
{
	u32 poll_us = trf7960_wary(xchg) ? TRF_WARY_POLL_US : TRF_POLL_US;
	ktime_t now = ktime_get();

	xchg->deadline = ktime_add_us(xchg->sent_by, xchg->listen_us + TRF_BACKSTOP_US);
	if (trf7960_worth_polling(xchg))
		xchg->poll_until = min(xchg->deadline, ktime_add_us(now, poll_us));

	return trf7960_reply_begun(xchg) ? trf7960_receive(xchg) : trf7960_listen_on(xchg, now);
}

/* No interrupt tells that a reply has begun, and reading the status would disturb it. */
int trf7960_poll_for_reply(struct trf7960_exchange *xchg)
{
	ktime_t now = ktime_get();
	int status;

	if (trf7960_reply_begun(xchg))
		return trf7960_receive(xchg);
	if (xchg->seen & TRF_IRQ_NO_RESPONSE)
		return -ETIMEDOUT;

	status = trf7960_read_fifo_status(xchg->trf);
	if (status < 0)
		return status;

	return trf7960_fifo_level(status) > 1 ? trf7960_receive(xchg) :
						trf7960_listen_on(xchg, now);
}

int trf7960_await_reply(struct trf7960_exchange *xchg, bool pin)
{
	if (trf7960_reply_begun(xchg))
		return trf7960_receive(xchg);

	return pin ? trf7960_listen_on(xchg, ktime_get()) : -ETIMEDOUT;
}

/* Bytes that do not fit in the buffer are still read, to learn when the card has finished. */
static int trf7960_drain(struct trf7960_exchange *xchg, unsigned int count)
{
	unsigned int at = min(xchg->reply.len, TRF_FRAME_MAX);

	xchg->reply.len += count;

	return count ? trf7960_read_run(xchg->trf, TRF_FIFO, xchg->trf->rx + at, count) : 0;
}

/* The receiver stays on by itself, so a reply that begins meanwhile loses nothing. */
static int trf7960_discard_noise(struct trf7960_exchange *xchg, ktime_t now)
{
	struct trf7960_reply *reply = &xchg->reply;

	memzero_explicit(xchg->trf->rx, min(reply->len, TRF_FRAME_MAX));
	*reply = (struct trf7960_reply) { .bytes = reply->bytes, .doubtful = reply->doubtful };
	xchg->frame->noisy = true;
	xchg->seen &= TRF_IRQ_TX;
	xchg->raised &= TRF_IRQ_TX;
	xchg->silent_at = 0;
	xchg->ended = false;

	return ktime_before(now, xchg->deadline) ? trf7960_listen_on(xchg, now) : -ETIMEDOUT;
}

/*
 * The FIFO's count can read the same for one byte and for none. So a lone byte is
 * taken only if the chip has announced a reception. If the chip checks the CRC and has
 * reported an error, it has held the bytes back as a wrong CRC, and the FIFO is empty.
 */
static bool trf7960_has_lone_byte(const struct trf7960_exchange *xchg)
{
	return xchg->raised & (TRF_IRQ_RX | TRF_IRQ_COLLISION) &&
	       (xchg->mode.iso & TRF_ISO_NO_RX_CRC || !xchg->reply.bursts);
}

/* The FIFO's count, which showed @level at @now, will not grow any more. */
static int trf7960_finish_reply(struct trf7960_exchange *xchg, unsigned int level, ktime_t now)
{
	struct trf7960_reply *reply = &xchg->reply;
	int ret = 0;

	if (reply->len || level > 1 || trf7960_has_lone_byte(xchg))
		ret = trf7960_drain(xchg, level);
	if (!ret && (xchg->frame->tech == NFCFE_TECH_TAGIT || (reply->bursts && reply->len <= 1)))
		ret = trf7960_read_run(xchg->trf, TRF_LENGTH_LOW, &reply->length_low, 1);
	if (ret)
		return ret;

	/* A few bits of Type A set the RX bit, but bring neither a byte nor an interrupt. */
	if (!reply->len && !reply->bursts && !reply->errors && !(xchg->raised & TRF_IRQ_RX))
		return trf7960_discard_noise(xchg, now);
	if (xchg->interrupts <= TRF_NOISE_INTERRUPTS && trf7960_is_noise(xchg->frame, reply))
		return trf7960_discard_noise(xchg, now);

	xchg->trf->air.busy_until = ktime_get();

	return 0;
}

/*
 * For how many bytes' time the FIFO's count must stand still for a reply to be over.
 * Within a reply, that covers a CRC that the chip holds back, and an EOF. At the start
 * it is longer, since the count shows nothing before the second byte and a preamble
 * may come first, unless the chip has already announced the end of a burst of noise.
 */
static unsigned int trf7960_silence(const struct trf7960_exchange *xchg)
{
	if (xchg->counted > 1)
		return TRF_SILENCE;

	return xchg->reply.bursts ? TRF_GLITCH_SILENCE : xchg->mode.lead + TRF_FIRST_SILENCE;
}

/*
 * One round of service. The interrupt for the reply's end can be lost or merge
 * with the FIFO's, and an error's can come before the end. So a reply also
 * ends when the FIFO's count stands still. Until then one byte is left in the
 * FIFO, because the count can read the same for one byte and for none.
 */
int trf7960_receive(struct trf7960_exchange *xchg)
{
	struct trf7960_reply *reply = &xchg->reply;
	ktime_t now = ktime_get();
	unsigned int level;
	int ret;

	ret = trf7960_read_fifo_status(xchg->trf);
	if (ret < 0)
		return ret;

	reply->overflow |= ret & TRF_FIFO_OVERFLOW;
	level = trf7960_fifo_level(ret);
	trf7960_note_burst(reply, reply->len + level);
	if (!xchg->silent_at || reply->len + level > xchg->counted) {
		xchg->counted = reply->len + level;
		xchg->silent_at = trf7960_after(ktime_get(), trf7960_silence(xchg),
						xchg->mode.rx_byte_ns);
		xchg->interrupts = 0;
	}
	if (xchg->ended || !ktime_before(now, xchg->silent_at) || reply->len >= TRF_ENDLESS)
		return trf7960_finish_reply(xchg, level, now);

	return trf7960_drain(xchg, max(level, 1U) - 1) ?:
	       trf7960_wait_for_round(xchg, TRF_RECEIVING,
				      min(xchg->silent_at, trf7960_next_round(xchg, now)));
}

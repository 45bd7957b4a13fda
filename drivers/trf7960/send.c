// SPDX-License-Identifier: GPL-2.0-only
/* Sending a frame, and seeing it end; datasheet 6.7.2. */

#include <linux/string.h>

#include <nfcfe/compat.h>

#include "frame.h"

/* As TI's firmware has it. */
#define TRF_REFILL_MAX		9U
/* Bytes left in the FIFO as it is refilled, well before its interrupt would ask. */
#define TRF_REFILL_LEVEL	7
/* SOF and EOF take less than so many bytes. */
#define TRF_FRAMING_BYTES	2
/* The symbol that ends a slot. */
#define TRF_NEXT_SLOT_US	120

/* How long the field is off for a reset, and the longest guard time after it (FeliCa's). */
#define TRF_FIELD_OFF_US	5100
#define TRF_FIELD_GUARD_US	20400

/* The soonest that the transmitter gets to byte @index of the frame. */
static ktime_t trf7960_byte_due(const struct trf7960_exchange *xchg, unsigned int index)
{
	return trf7960_after(xchg->started, xchg->mode.lead + index, xchg->mode.tx_byte_ns);
}

/*
 * Whether the transmitter may have missed one of the @count bytes from @index on, which
 * have just been loaded. The chip has no flag for an underrun, so the clock must tell.
 */
static bool trf7960_may_have_run_dry(const struct trf7960_exchange *xchg, unsigned int index,
				     unsigned int count)
{
	u32 byte_ns = min(xchg->trf->byte_ns, xchg->mode.tx_byte_ns);

	return count && ktime_after(ktime_get(), trf7960_after(trf7960_byte_due(xchg, index),
							       count - 1, byte_ns));
}

/*
 * SLOA140B 1.5: a frame of one byte stalls the chip, unless that byte is
 * written in an access of its own, with a dummy byte after it.
 */
static int trf7960_load_lone_byte(struct trf7960 *trf, const u8 *head)
{
	const u8 words[] = { TRF_CONTINUOUS | TRF_FIFO, trf->tx[0], 0 };

	return trf7960_send_words(trf, head, TRF_LOAD_HEAD, TRF_WRITE_BURST) ?:
	       trf7960_send_words(trf, words, sizeof(words), TRF_WRITE_BURST);
}

static int trf7960_load(struct trf7960_exchange *xchg)
{
	u8 words[TRF_ACCESS_MAX] = {
		TRF_CMD_RESET_FIFO, TRF_CMD_SEND, TRF_CONTINUOUS | TRF_LENGTH_HIGH,
	};
	const struct nfcfe_frame *frame = xchg->frame;
	unsigned int bits = frame->tx_bits, on_air;
	struct trf7960 *trf = xchg->trf;
	int ret;

	xchg->len = DIV_ROUND_UP(bits, 8);
	on_air = xchg->len + (frame->flags & NFCFE_FRAME_TX_CRC ? TRF_CRC_LEN : 0);
	memcpy(trf->tx, frame->tx, xchg->len);

	if (frame->flags & NFCFE_FRAME_TX_CRC && xchg->mode.host_crc) {
		put_unaligned_le16(trf7960_crc(frame->tech, trf->tx, xchg->len),
				   trf->tx + xchg->len);
		xchg->len = on_air;
		bits = 8 * on_air;
	} else if (frame->flags & NFCFE_FRAME_TX_CRC) {
		words[1] = TRF_CMD_SEND_CRC;
	}
	put_unaligned_be16(trf7960_tx_length(bits), words + 3);
	xchg->loaded = trf7960_portion(xchg->len, TRF_FIFO_SIZE);
	memcpy(words + TRF_LOAD_HEAD, trf->tx, xchg->loaded);

	xchg->started = trf7960_after(ktime_get(), TRF_LOAD_HEAD, trf->byte_ns);
	if (bits == 8 && trf->bus->serial)
		ret = trf7960_load_lone_byte(trf, words);
	else
		ret = trf7960_send_words(trf, words, TRF_LOAD_HEAD + xchg->loaded,
					 xchg->loaded < xchg->len ? TRF_WRITE_STREAM :
								    TRF_WRITE_BURST);
	memzero_explicit(words, sizeof(words));

	/*
	 * An SPI controller sends a single transfer without a gap, however late it returns.
	 * So the FIFO can have run dry only if more is to be loaded, or on a bus of GPIOs.
	 */
	if (!xchg->mode.host_crc && (xchg->loaded < xchg->len || trf->bus->bit_banged))
		xchg->late = trf7960_may_have_run_dry(xchg, 1, xchg->loaded - 1);

	/* Tag-it's timing is not published, so it gets twice the estimate. */
	on_air += xchg->mode.lead + TRF_FRAMING_BYTES;
	xchg->sent_by = trf7960_after(ktime_get(), on_air << (frame->tech == NFCFE_TECH_TAGIT),
				      xchg->mode.tx_byte_ns);
	return ret;
}

/* Returns how many bytes went in. */
static int trf7960_refill(struct trf7960_exchange *xchg)
{
	u8 words[1 + TRF_REFILL_MAX] = { TRF_CONTINUOUS | TRF_FIFO };
	struct trf7960 *trf = xchg->trf;
	unsigned int count;
	int ret;

	ret = trf7960_read_fifo_status(trf);
	if (ret < 0)
		return ret;
	/* Bytes that came too late would be left for the next frame, or taken for a reply. */
	if (ktime_after(ktime_get(), trf7960_byte_due(xchg, xchg->loaded - 1)))
		return -ECOMM;

	count = min(TRF_FIFO_SIZE - trf7960_fifo_level(ret), TRF_REFILL_MAX);
	count = trf7960_portion(xchg->len - xchg->loaded, count);
	if (!count)
		return 0;

	memcpy(words + 1, trf->tx + xchg->loaded, count);
	ret = trf7960_send_words(trf, words, 1 + count, TRF_WRITE_STREAM);
	memzero_explicit(words, sizeof(words));
	if (ret)
		return ret;

	/* With the host's CRC a card ignores a spoilt frame, so a reply proves the frame whole. */
	if (trf7960_may_have_run_dry(xchg, xchg->loaded, count))
		xchg->late = true;
	xchg->loaded += count;
	xchg->interrupts = 0;

	return count;
}

/* The chip may finish a spoilt frame under a good CRC. Only the loss of the field stops that. */
static int trf7960_break_off(struct trf7960_exchange *xchg)
{
	struct trf7960 *trf = xchg->trf;

	if (xchg->mode.host_crc)
		return -ECOMM;
	if (trf7960_write(trf, TRF_CONTROL, trf->regs.control & ~TRF_CONTROL_RF_ON))
		return -EIO;

	xchg->broken_off = true;

	return -ECOMM;
}

/* For the worker, after a frame was broken off. */
int trf7960_restore_field(struct trf7960_exchange *xchg)
{
	int ret;

	trf7960_delay(max_t(s64, ktime_us_delta(xchg->sent_by, ktime_get()), TRF_FIELD_OFF_US));
	ret = trf7960_write(xchg->trf, TRF_CONTROL, xchg->trf->regs.control);
	xchg->sent_by = ktime_add_us(ktime_get(), TRF_FIELD_GUARD_US);

	return ret;
}

/*
 * TI's SLOA248 asks for a reset of the FIFO between a frame and its reply. A
 * late reset would discard the reply's first byte, so it is skipped if that byte
 * could arrive first. The reply had not yet begun when the status was last read.
 */
static int trf7960_turn_around(struct trf7960_exchange *xchg)
{
	const struct trf7960_mode *mode = &xchg->mode;
	ktime_t sent = trf7960_byte_due(xchg, xchg->len - !!(xchg->frame->tx_bits % 8));
	ktime_t data = trf7960_after(ktime_add_us(sent, mode->reply_us), mode->lead,
				     mode->rx_byte_ns);
	ktime_t first_byte = trf7960_after(max(xchg->checked, data), 1, mode->rx_byte_ns);
	int ret;

	if (ktime_after(ktime_add_ns(ktime_get(), xchg->trf->access_ns), first_byte))
		return 0;

	ret = trf7960_command(xchg->trf, TRF_CMD_RESET_FIFO);
	xchg->reply.doubtful = ktime_after(ktime_get(), first_byte);

	return ret;
}

/* Poll for the frame's end if a sleep could make trf7960_turn_around() too late. */
static int trf7960_wait_for_end(struct trf7960_exchange *xchg)
{
	ktime_t spin_from = ktime_sub_ns(trf7960_byte_due(xchg, xchg->len), TRF_WAKE_UP_NS);

	if (!xchg->frame->timeout_us || ktime_after(xchg->started, xchg->trf->air.card_until) ||
	    trf7960_may_sleep(xchg->trf, TRF_IRQ_SLACK, xchg->mode.rx_byte_ns))
		spin_from = TRF_SLEEP;

	return trf7960_wait(xchg, TRF_ENDING, spin_from, xchg->sent_by);
}

int trf7960_see_end(struct trf7960_exchange *xchg, bool pin, u8 status)
{
	/* The FIFO's interrupt comes even if all was loaded, and may hide the end of the frame. */
	if (pin && !(status & TRF_IRQ_RX) && (status & (TRF_IRQ_TX | TRF_IRQ_FIFO)) != TRF_IRQ_TX)
		return trf7960_wait_for_end(xchg);

	/* TRF_IRQ_TX is set as sending starts, so a chip without it has been reset or is gone. */
	if (!(xchg->seen & TRF_IRQ_TX))
		return -EIO;

	xchg->sent = true;
	xchg->sent_by = min(xchg->sent_by, ktime_get());
	if (!xchg->frame->timeout_us)
		return 0;

	xchg->reply.doubtful = true;

	return xchg->seen & (TRF_IRQ_RX | TRF_IRQ_NO_RESPONSE) ? 0 : trf7960_turn_around(xchg);
}

/* Wait for room for the next bytes, or for the end. @moved: some have just gone in. */
static int trf7960_go_on(struct trf7960_exchange *xchg, bool moved)
{
	u32 byte_ns = xchg->mode.tx_byte_ns;
	bool sleep = xchg->mode.host_crc && trf7960_may_sleep(xchg->trf, TRF_IRQ_SLACK, byte_ns);

	if (xchg->late && !xchg->mode.host_crc)
		return trf7960_break_off(xchg);
	if (xchg->loaded == xchg->len)
		return trf7960_wait_for_end(xchg);

	return trf7960_wait(xchg, TRF_FEEDING, sleep ? TRF_SLEEP : TRF_SPIN,
			    moved ? trf7960_byte_due(xchg, xchg->loaded - TRF_REFILL_LEVEL) :
				    trf7960_after(ktime_get(), 1, byte_ns));
}

int trf7960_feed(struct trf7960_exchange *xchg)
{
	int ret = trf7960_refill(xchg);

	if (ret == -ECOMM)
		return trf7960_break_off(xchg);

	return ret < 0 ? ret : trf7960_go_on(xchg, ret);
}

int trf7960_send(struct trf7960_exchange *xchg)
{
	int ret;

	if (xchg->frame->tx_bits)
		return trf7960_load(xchg) ?: trf7960_go_on(xchg, true);

	xchg->started = ktime_get();
	ret = trf7960_next_slot(xchg->trf);
	xchg->sent_by = ktime_add_us(ktime_get(), TRF_NEXT_SLOT_US);
	/*
	 * No interrupt tells when the slot's symbol is out. Unless a reply is
	 * awaited, the driver returns at once and leaves the chip to finish.
	 */
	xchg->sent = xchg->frame->timeout_us;

	return ret;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The time slots of I-CODE1; datasheet 9.2.5.
 *
 * A round is one command and the slots in which labels answer it. The reader may
 * acknowledge a reply with one byte, called a QUIT, at the end of its slot.
 *
 * A counter starts as the command ends. Whenever it runs out, a slot is over
 * and the chip sends what its FIFO holds: that is how a QUIT is timed. The
 * counter cannot be read and raises no flag, so the host follows it by its own
 * clock, and gives the round up if it falls behind.
 */

#include <linux/delay.h>

#include "clrc632.h"

/* The timer tells how long ago the command ended, for 4.8 ms in steps of 19 us. */
#define RC632_STOPWATCH_PRESCALER	8
/*
 * The pauses between two looks at the chip, with an interrupt line and without
 * one. With none, polling alone must see a reply's end in time for its QUIT.
 */
#define RC632_SLOT_WATCH_US		250
#define RC632_SLOT_POLL_US		100
/* The longest that a read of the timer may take, besides the time for its bytes on the bus. */
#define RC632_STOPWATCH_READ_US		100
#define RC632_STATUS_BYTES		10
/* The crystals of host and chip may differ by 60 ppm. */
#define RC632_SLOT_DRIFT_SHIFT		14
/* No label speaks while a QUIT may be on air, which is at least this long. */
#define RC632_QUIT_MIN_US		300
#define RC632_SLOT_SLACK_US		20000

/*
 * @first runs from the command's end to the first slot's end, and @later from
 * each slot's end to the next. Both are in clocks of the coder, less one.
 */
static const struct clrc632_slot_periods {
	u16 first;
	u16 later;
	u8 clock_shift;
} clrc632_standard_periods = { 0xbf, 0x1bf, 8 }, clrc632_fast_periods = { 0x5f, 0x67, 9 };

/**
 * struct clrc632_round - a command and its slots
 * @task: its task, whose step changes as the round goes on
 * @frame: the command, and room for each reply
 * @slots: the number of slots, and the callback that gets each one's outcome
 * @periods: the slots' length
 * @send_us: the host's deadline for the command to have gone out
 * @start: the command ended no sooner than this
 * @slot: the first slot whose outcome has not been reported yet
 * @quitting: a QUIT has just been loaded for the slot before @slot
 */
struct clrc632_round {
	struct nfcfe_task task;
	struct nfcfe_frame *frame;
	struct nfcfe_slots *slots;
	const struct clrc632_slot_periods *periods;
	u32 send_us;
	ktime_t start;
	unsigned int slot;
	bool quitting;
};

static struct clrc632_round *to_clrc632_round(struct nfcfe_task *task)
{
	return container_of(task, struct clrc632_round, task);
}

static u32 clrc632_clocks_to_us(u32 clocks, unsigned int shift)
{
	return div_u64(((u64)clocks << shift) * USEC_PER_MSEC, RC632_CARRIER_KHZ);
}

static ktime_t clrc632_slot_end(const struct clrc632_round *round, unsigned int slot)
{
	const struct clrc632_slot_periods *periods = round->periods;
	u32 clocks = periods->first + 1 + slot * (periods->later + 1);

	return ktime_add_us(round->start, clrc632_clocks_to_us(clocks, periods->clock_shift));
}

static bool clrc632_slot_closing(const struct clrc632_round *round, unsigned int slot)
{
	ktime_t end = clrc632_slot_end(round, slot);
	s64 drift_us = ktime_us_delta(end, round->start) >> RC632_SLOT_DRIFT_SHIFT;

	return ktime_us_delta(end, ktime_get()) <= drift_us;
}

/* The least time that had passed since the slot's end when the status was last read. */
static s64 clrc632_since_slot(const struct clrc632_round *round, unsigned int slot)
{
	return ktime_us_delta(round->task.asked, clrc632_slot_end(round, slot));
}

/*
 * Whether the status was read before any label could begin to answer in the next slot.
 * A host that was held up during the read may have seen that slot's reply instead.
 */
static bool clrc632_seen_in_quit(const struct clrc632_round *round)
{
	return ktime_us_delta(round->task.seen, clrc632_slot_end(round, round->slot)) <
	       RC632_QUIT_MIN_US;
}

/* Report the current slot's outcome. Gives the QUIT to send, or a negative number for none. */
static int clrc632_close_slot(struct clrc632_round *round, int status)
{
	int quit = round->slots->done(round->slots, round->slot++, status);

	round->frame->rx_bits = 0;
	round->frame->collision = NFCFE_NO_COLLISION;
	return quit;
}

/* A reply has ended the chip's command. Take it, and start another command for the next slot. */
static int clrc632_take_reply(struct clrc632 *rc, struct clrc632_round *round)
{
	unsigned int len = rc->status.level;
	int quit = -1;
	bool last;

	/* At the slot's end the chip starts to send the reply as if it were a QUIT. */
	if (clrc632_slot_closing(round, round->slot))
		return -EOVERFLOW;
	clrc632_get(rc, RC632_FIFO_DATA, rc->data, len);
	clrc632_clear(rc);
	if (clrc632_commit_checked(rc))
		return -EIO;
	if (clrc632_slot_closing(round, round->slot))
		return -EOVERFLOW;

	/* What follows a reply within its own slot is noise. */
	if (!round->slot || clrc632_since_slot(round, round->slot - 1) > 0)
		quit = clrc632_close_slot(round, clrc632_calc_reply(round->frame, &rc->status,
								    rc->data, len));
	last = round->slot == round->slots->count;
	if (quit < 0 && last)
		return 0;

	if (quit < 0) {
		clrc632_put(rc, RC632_COMMAND, RC632_CMD_RECEIVE);
	} else {
		clrc632_put(rc, RC632_FIFO_DATA, quit);
		clrc632_put(rc, RC632_COMMAND, last ? RC632_CMD_TRANSMIT : RC632_CMD_TRANSCEIVE);
		round->quitting = true;
	}
	return -EAGAIN;
}

static int clrc632_listen_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct clrc632_round *round = to_clrc632_round(task);
	struct clrc632 *rc = to_clrc632(chip);
	bool idle = rc->status.irq & RC632_IRQ_IDLE;

	/* A late QUIT would go to the next slot's label. */
	if (round->quitting && clrc632_slot_closing(round, round->slot - 1))
		return -ECOMM;
	round->quitting = false;

	if (round->slot == round->slots->count) {
		if (!idle && clrc632_since_slot(round, round->slot) > RC632_SLOT_SLACK_US)
			return -EIO;
		return idle ? 0 : -EINPROGRESS;
	}
	if (idle)
		return clrc632_take_reply(rc, round);

	while (clrc632_since_slot(round, round->slot) > 0) {
		if (clrc632_modem_state(rc) == RC632_STATE_RECEIVING &&
		    clrc632_since_slot(round, round->slot) < RC632_QUIT_MIN_US)
			return clrc632_seen_in_quit(round) ? -EPROTO : -EOVERFLOW;
		clrc632_close_slot(round, -ETIMEDOUT);
		if (round->slot == round->slots->count)
			return -ETIMEDOUT;
	}
	return -EINPROGRESS;
}

/* Work out from the timer when the command ended. Gives -EAGAIN to ask for a better reading. */
static int clrc632_find_start(struct clrc632 *rc, struct clrc632_round *round)
{
	const struct clrc632_status *status = &rc->status;
	struct nfcfe_task *task = &round->task;
	u32 read_us = RC632_STOPWATCH_READ_US +
		      RC632_STATUS_BYTES * rc->regs.byte_ns / NSEC_PER_USEC;
	u32 ticks = U8_MAX - status->timer + 1;

	/* After a whole reply the chip may have sent it back, which restarts the timer. */
	if (status->irq & (RC632_IRQ_TIMER | RC632_IRQ_IDLE))
		return -ECOMM;
	if (!(status->secondary & RC632_SECONDARY_TIMER_RUNS) ||
	    ktime_us_delta(task->seen, task->asked) > read_us)
		return -EAGAIN;

	round->start = ktime_sub_us(task->asked,
				    clrc632_clocks_to_us(ticks, RC632_STOPWATCH_PRESCALER));
	return 0;
}

static int clrc632_command_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct clrc632_round *round = to_clrc632_round(task);
	struct clrc632 *rc = to_clrc632(chip);
	int ret;

	if (!(rc->status.irq & RC632_IRQ_TX))
		return nfcfe_task_older(task, round->send_us) ? -EIO : -EINPROGRESS;
	ret = clrc632_find_start(rc, round);
	if (ret)
		return ret;

	/*
	 * The new period applies from the end of the first slot. The transmitter's
	 * CRC is switched off, because a QUIT is one whole byte without a CRC.
	 */
	clrc632_set_slot_period(rc, round->periods->later);
	clrc632_set(rc, RC632_REDUNDANCY,
		    rc->regs.shadow[RC632_REDUNDANCY] & ~RC632_REDUNDANCY_TX_CRC);
	clrc632_set(rc, RC632_TIMER_CONTROL, 0);
	clrc632_control(rc, 0);
	clrc632_set_sources(rc, RC632_IRQ_IDLE);
	if (clrc632_commit(rc))
		return -EIO;
	if (clrc632_slot_closing(round, 0))
		return -ECOMM;

	task->step = clrc632_listen_step;
	WRITE_ONCE(task->poll, true);
	return -EAGAIN;
}

static int clrc632_run_round(struct clrc632 *rc, struct clrc632_round *round)
{
	const struct nfcfe_frame *frame = round->frame;
	unsigned int len = DIV_ROUND_UP(frame->tx_bits, 8);
	u32 byte_us = clrc632_timing(frame).tx_byte_us;

	round->task.step = clrc632_command_step;
	round->task.first_us = (len - 1) * byte_us;
	round->task.pause_us = rc->chip.irq ? RC632_SLOT_WATCH_US : RC632_SLOT_POLL_US;
	round->send_us = (len + RC632_CRC_LEN + 1) * byte_us + RC632_SLOT_SLACK_US;

	clrc632_set_slot_period(rc, round->periods->first);
	clrc632_set(rc, RC632_TIMER_CLOCK, RC632_STOPWATCH_PRESCALER);
	clrc632_set(rc, RC632_TIMER_RELOAD, U8_MAX);
	clrc632_set(rc, RC632_TIMER_CONTROL, RC632_TIMER_START_AFTER_TX);
	clrc632_set_sources(rc, RC632_IRQ_TX);
	clrc632_put_fifo(rc, frame->tx, len);
	clrc632_put(rc, RC632_COMMAND, RC632_CMD_TRANSCEIVE);
	return nfcfe_service_run(&rc->service, &round->task);
}

int clrc632_transceive_slots(struct nfcfe_chip *chip, struct nfcfe_frame *frame,
			     struct nfcfe_slots *slots)
{
	struct clrc632 *rc = to_clrc632(chip);
	struct clrc632_round round = {
		.frame = frame,
		.slots = slots,
		.periods = frame->tx_rate == NFCFE_RATE_ICODE1_FAST ? &clrc632_fast_periods :
								      &clrc632_standard_periods,
	};
	int ret;

	if (frame->tech != NFCFE_TECH_ICODE1 || !frame->tx_bits ||
	    frame->tx_bits > 8 * RC632_FIFO_SIZE)
		return -EOPNOTSUPP;

	ret = clrc632_begin_frame(rc, frame);
	if (ret)
		return ret;
	ret = clrc632_run_round(rc, &round);

	/*
	 * The slot that is running still comes to its end, and the chip would
	 * then send whatever had gone into the FIFO. So wait for one period
	 * before the FIFO is used again.
	 */
	clrc632_set_slot_period(rc, 0);
	ret = clrc632_commit(rc) ?: ret;
	fsleep(clrc632_clocks_to_us(round.periods->later + 1, round.periods->clock_shift));
	rc->quiet_since = ktime_get();

	/* A silent last slot gives -ETIMEDOUT so that the receiver is stopped. It is no failure. */
	return ret == -ETIMEDOUT ? 0 : ret;
}

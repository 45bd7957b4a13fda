// SPDX-License-Identifier: GPL-2.0-only
/* One command and its response. Every status byte passes through km_receive(). */
#include <linux/delay.h>
#include <linux/sched/signal.h>

#include "km63y1221.h"

/* Datasheet 9, D9: longer than the I2C standard's, so the driver has to wait itself. */
#define KM_BUS_FREE_US		15

/* The datasheet does not say how long a command takes. */
#define KM_COMMAND_MS		100
#define KM_NIRQ_MS		4
#define KM_FIRST_POLL_US	250
#define KM_LAST_POLL_US		2000
#define KM_SLACK_US		100

void km_sleep_until(ktime_t time)
{
	s64 us = ktime_us_delta(time, ktime_get());

	if (us > 0)
		usleep_range(us, us + KM_SLACK_US);
}

/*
 * Keeps everybody off the bus until a tunnel timer must have expired, which can
 * take seconds. Returns false if the caller is killed first. The caller's transfers
 * then fail, and the next user of the bus waits for the rest of the time.
 */
bool km_keep_off(struct km *km, ktime_t until)
{
	until = max(until, km->tunnel.keep_off_until);
	km->tunnel.keep_off_until = until;

	while (ktime_before(ktime_get(), until)) {
		if (fatal_signal_pending(current))
			return false;
		set_current_state(TASK_KILLABLE);
		schedule_hrtimeout_range(&until, KM_SLACK_US * NSEC_PER_USEC, HRTIMER_MODE_ABS);
	}
	return true;
}

static int km_transfer(struct km *km, u8 *data, int len, u16 flags)
{
	s64 idle_us;
	int ret;

	lockdep_assert_held(&km->lock);
	if (!km_keep_off(km, 0))
		return -EIO;
	idle_us = ktime_us_delta(ktime_get(), km->last_stop);
	if (idle_us < KM_BUS_FREE_US)
		udelay(KM_BUS_FREE_US - idle_us);
	ret = i2c_transfer_buffer_flags(km->client, data, len, flags);
	km->last_stop = ktime_get();
	if (ret == len)
		return 0;
	dev_dbg(km->dev, "transfer failed: %d\n", ret);
	return -EIO;
}

/* Any read releases NIRQ, and takes the events with it (datasheet 6.1). */
static int km_receive(struct km *km, u8 *response, size_t len)
{
	bool signalled = km_nirq_pending(km);
	u32 events;
	int ret;

	ret = km_transfer(km, response, len, I2C_M_RD);
	if (ret)
		return ret;
	if (signalled)
		km_irq_rearm(km);

	response[0] &= ~FIELD_PREP(KM_STATUS_EVENTS, km->masked_events);
	events = FIELD_GET(KM_STATUS_EVENTS, response[0]);
	if (events) {
		km_post_events(km, events);
		km_nfc_activity(km);
	}
	return response[0] & KM_STATUS_CODE;
}

static int km_receive_when_done(struct km *km, u8 *response, size_t len, bool signals)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), KM_COMMAND_MS);
	unsigned int pause_us = KM_FIRST_POLL_US;
	bool overdue, woken = false;
	int code;

	do {
		/* Once NIRQ has fallen, go on by polling, since the line may be stuck low. */
		if (signals && !woken)
			woken = wait_for_completion_timeout(&km->nirq.fell,
							    msecs_to_jiffies(KM_NIRQ_MS) + 1);
		else
			usleep_range(pause_us, pause_us + pause_us / 8);
		pause_us = min_t(unsigned int, 2 * pause_us, KM_LAST_POLL_US);

		overdue = ktime_after(ktime_get(), deadline);
		code = km_receive(km, response, len);
	} while (code == KM_HOST_BUSY && !overdue);

	return code == KM_HOST_BUSY ? -EIO : code;
}

/* Returns the status byte, less the events that are masked. */
int km_status(struct km *km)
{
	u8 status;
	int code = km_receive(km, &status, 1);

	/* Straight after RREG, KM_DIAGNOSIS means nothing (KM63Y1213 datasheet, 5.2.5.5). */
	if (code == KM_DIAGNOSIS)
		code = km_receive(km, &status, 1);
	if (code == KM_HOST_BUSY)
		code = km_receive_when_done(km, &status, 1, false);
	return code < 0 ? code : status;
}

/* Returns an enum km_code. The response has a transfer of its own (datasheet 5.2.6.1). */
int km_command(struct km *km, const u8 *command, size_t len, u8 *response, size_t response_len)
{
	bool signals = !km_is_polled(km) && (km->settings.signals_all || command[0] == KM_READ ||
					     command[0] == KM_WRITE);
	unsigned int interrupts = READ_ONCE(km->nirq.count);
	bool was_high = !km_nirq_pending(km);
	int code;

	code = km_transfer(km, (u8 *)command, len, 0) ?:
	       km_receive_when_done(km, response, response_len, signals);
	if (code == KM_OK && signals && was_high && interrupts == READ_ONCE(km->nirq.count))
		km_irq_missed(km);
	return code;
}

/* While the system area is being changed, a reset may move the chip to another address. */
int km_find(struct km *km)
{
	struct i2c_client *last = km->client;
	int i;

	if (!km->places[1] && !km->places[2])
		return 0;
	for (i = 0; i < KM_PLACES; i++) {
		km->client = km->places[i];
		if (km->client && km_status(km) >= 0)
			return 0;
	}
	km->client = last;
	return -EIO;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Tunnel mode: a reader's READ or WRITE that the host serves (datasheet 7). */
#include "km63y1221.h"

/*
 * The last safe time to begin an access: 7/8 of the timer's shortest run. The
 * last eighth is left for getting the I2C address onto the bus.
 */
static ktime_t km_safe_until(ktime_t start, u32 timer_us)
{
	return ktime_add_us(start, km_shortest(timer_us) / 8 * 7);
}

static void km_wait_out(struct km *km, ktime_t expired)
{
	if (ktime_before(ktime_get(), expired)) {
		km->count.erratum_waits++;
		km_keep_off(km, expired);
	}
}

static void km_keep_clear_of_awt(struct km *km)
{
	if (km->tunnel.open && ktime_after(ktime_get(), km->tunnel.safe_until)) {
		km_wait_out(km, km->tunnel.expired);
		km_tunnel_close(km);
	}
}

/*
 * An access just as QWT or AWT expires can hang the chip (the note in datasheet
 * 7.3.4.2). So once either timer may be about to expire, the driver stays off the bus
 * until it must have. Returns true if a request that was made at @since has expired.
 */
bool km_keep_clear(struct km *km, ktime_t since)
{
	u32 query_us = km->settings.query_us;

	km_keep_clear_of_awt(km);
	if (!ktime_after(ktime_get(), km_safe_until(since, query_us)))
		return false;
	km_wait_out(km, ktime_add_us(since, km_longest(query_us)));
	km_keep_clear_of_awt(km);
	return true;
}

void km_tunnel_close(struct km *km)
{
	km->tunnel.timing = false;
	if (!km->tunnel.open)
		return;
	WRITE_ONCE(km->tunnel.open, false);
	km_withdraw_request(km);
	wake_up_all(&km->wait);
}

/* -ETIMEDOUT if the request is gone. The reader has its reply once the response is read. */
static int km_send_answer(struct km *km, const u8 *command, size_t len)
{
	u8 status;
	int code;

	km_keep_clear_of_awt(km);
	if (!km->tunnel.open)
		return -ETIMEDOUT;

	code = km_command(km, command, len, &status, 1);
	if (code != KM_OK && code != KM_NO_REQUEST && code != KM_NOT_NOW && code != KM_RF_BUSY)
		return -EIO;
	km_tunnel_close(km);
	return code == KM_OK ? 0 : -ETIMEDOUT;
}

int km_tunnel_refuse(struct km *km)
{
	const u8 command = KM_ANSWER_ERROR;
	int ret = km_send_answer(km, &command, 1);

	return ret == -ETIMEDOUT ? 0 : ret;
}

int km_tunnel_answer(struct km *km, const struct km63y1221_answer *answer)
{
	bool refuses = answer->flags & KM63Y1221_ANSWER_ERROR;
	u8 command[1 + KM_TUNNEL_READ_MAX];
	int ret;

	/* The reader may have left, and another may be asking. */
	if (km->tunnel.open && km_nirq_pending(km)) {
		ret = km_service(km);
		if (ret < 0)
			return ret;
	}
	if (!km->tunnel.open || answer->sequence != km->tunnel.sequence)
		return -ETIMEDOUT;
	if (answer->length != (refuses ? 0 : km->tunnel.answer_len))
		return -EINVAL;

	command[0] = refuses ? KM_ANSWER_ERROR : KM_ANSWER_OK;
	memcpy(command + 1, answer->data, answer->length);
	return km_send_answer(km, command, 1 + answer->length);
}

/* AWT started at some time between @asked and now. */
static void km_tunnel_open(struct km *km, ktime_t asked, struct km63y1221_event *request)
{
	struct km_tunnel *tunnel = &km->tunnel;

	km_tunnel_close(km);
	km->count.tunnel_requests++;
	WRITE_ONCE(tunnel->open, true);
	tunnel->timing = true;
	tunnel->answer_len = request->type == KM63Y1221_EVENT_TUNNEL_READ ? request->length : 0;
	tunnel->deadline = ktime_add_us(asked, km_answer_time(km));
	tunnel->safe_until = km_safe_until(asked, km->settings.answer_us);
	tunnel->expired = ktime_add_us(ktime_get(), km_longest(km->settings.answer_us));

	request->sequence = ++tunnel->sequence;
	request->time_ns = ktime_to_ns(asked);
	request->deadline_ns = ktime_to_ns(tunnel->deadline);
}

/* Fetches the request that the status @code announced, for the owner or to refuse it. */
int km_tunnel_query(struct km *km, enum km_code code)
{
	u8 response[KM_HEADER + KM_TUNNEL_WRITE_MAX];
	size_t room = min_t(size_t, sizeof(response), km->limits.read_max);
	bool is_write = code == KM_TUNNEL_WRITE;
	struct km63y1221_event request = {};
	ktime_t asked = ktime_get();
	const u8 command = KM_QUERY;
	int ret;

	/*
	 * A write's length is not known yet, and datasheet 7.3.1 restricts
	 * reading the response in pieces. So as much is read as the longest
	 * write can need and the adapter allows.
	 */
	km->tunnel.timing = true;
	ret = km_command(km, &command, 1, response, is_write ? room : KM_HEADER);
	if (ret == KM_NO_REQUEST) {
		km_tunnel_close(km);
		return 0;
	}
	/* A second QUERY is refused (datasheet table 8-1): it is still the same request. */
	if (km->tunnel.open && (ret == KM_NOT_NOW || ret == KM_RF_BUSY)) {
		km->tunnel.expired = ktime_add_us(ktime_get(), km_longest(km->settings.answer_us));
		return 0;
	}
	/* The datasheet does not say whether a good response has KM_OK or the request's code. */
	if (ret != code && ret != KM_OK)
		return -EIO;

	request.type = is_write ? KM63Y1221_EVENT_TUNNEL_WRITE : KM63Y1221_EVENT_TUNNEL_READ;
	request.offset = get_unaligned_be16(response + 1) - KM_TUNNEL_BASE;
	request.length = response[3];
	if (request.offset >= KM63Y1221_TUNNEL_SIZE || !request.length ||
	    request.length > (is_write ? room - KM_HEADER : KM_TUNNEL_READ_MAX))
		return -EIO;
	if (is_write)
		memcpy(request.data, response + KM_HEADER, request.length);

	km_tunnel_open(km, asked, &request);
	km_nfc_activity(km);
	/* ANSWER is sent in one piece, so it has to fit into one of the adapter's messages. */
	if (km->state == KM_RUNNING && !km_is_stopped(km) &&
	    km->tunnel.answer_len < km->limits.write_max && km_post_request(km, &request))
		return 0;
	return km_tunnel_refuse(km);
}

/*
 * Lets go of the lock, so that the owner can answer. Another request may be open
 * afterwards. -EBUSY once km_run() has waited long enough, -EINTR if it is killed.
 */
int km_tunnel_wait(struct km *km)
{
	struct km_tunnel *tunnel = &km->tunnel;
	s64 left_ns = ktime_sub(min(tunnel->expired, km->patience), ktime_get());
	u32 sequence = tunnel->sequence;
	long ret;

	if (km->state != KM_RUNNING)
		return km_tunnel_refuse(km);
	if (left_ns <= 0)
		return -EBUSY;

	km_unlock(km);
	ret = wait_event_killable_timeout(km->wait, !READ_ONCE(tunnel->open) ||
					  READ_ONCE(tunnel->sequence) != sequence,
					  nsecs_to_jiffies(left_ns) + 1);
	mutex_lock(&km->lock);
	if (km->state != KM_RUNNING)
		return -EIO;
	return ret < 0 ? -EINTR : 0;
}

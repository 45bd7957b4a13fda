// SPDX-License-Identifier: GPL-2.0-only
/* Insertion and removal. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <debuglog.h>

#include "slot.h"

/* pcscd is often started by a program that wants the card that is already there. */
#define FIRST_LOOK_MS		120
#define FIRST_LOOK_OTHER_MS	1000
/* While the reader is missing, or another program has it. */
#define RETRY_MS		1000
/* The kernel watches the card of an nfcfe reader, but an event can be dropped. */
#define WATCHED_MS		2000
#define UNWATCHED_MS		250
/* About 80 ms for the reply to a raw frame. */
#define DEFAULT_FWI		8
#define FIND_AGAIN_MS		400

static void forget_tag(struct slot *slot)
{
	nfcfe_tag_close(slot->tag);
	slot->tag = NULL;
}

void slot_forget_settings(struct slot *slot)
{
	slot->transparent = (struct transparent){ .tech = slot->card.tech, .fwi = DEFAULT_FWI };
}

void slot_disturb(struct slot *slot)
{
	forget_tag(slot);
	slot->disturbed = true;
}

static void end_session(struct slot *slot)
{
	forget_tag(slot);
	slot->in_session = false;
	if (!slot->disturbed)
		return;
	/* After a raw frame the kernel keeps the field on until it is told otherwise. */
	nfcfe_disconnect(slot->reader);
	nfcfe_field(slot->reader, NFCFE_FIELD_OFF);
	slot->disturbed = false;
	slot_forget_settings(slot);
}

void slot_drop_card(struct slot *slot)
{
	end_session(slot);
	nfcfe_disconnect(slot->reader);
	slot->present = false;
	eventfd_write(slot->wake_fd, 1);
}

bool slot_reset_card(struct slot *slot)
{
	struct nfcfe_poll same = { .protocols = BIT(slot->card.protocol) };
	bool disturbed = slot->disturbed, in_session = slot->in_session;

	same.uid_len = slot->card.uid_len;
	memcpy(same.uid, slot->card.uid, same.uid_len);
	end_session(slot);
	if (disturbed ? nfcfe_poll(slot->reader, &same, FIND_AGAIN_MS) :
			in_session && nfcfe_reselect(slot->reader))
		slot_drop_card(slot);
	/* The kernel has to be asked to watch a card that was found anew. */
	if (disturbed)
		eventfd_write(slot->wake_fd, 1);
	return slot->present;
}

static int start_polling(struct slot *slot)
{
	int ret = slot->reader ? 0 : nfcfe_open(slot->name, &slot->reader);

	ret = ret ?: nfcfe_start_poll(slot->reader, NULL);
	slot->polling = !ret;
	if (!ret)
		slot->error = 0;
	return ret;
}

static int look_for_card(struct slot *slot)
{
	int ret = slot->polling ? 0 : start_polling(slot);

	ret = ret ?: nfcfe_wait_event(slot->reader, 0);
	if (ret != NFCFE_EVENT_FOUND)
		return MIN(ret, 0);

	slot->polling = false;
	ret = nfcfe_connect(slot->reader);
	if (ret)
		return ret == -ENOLINK ? start_polling(slot) : ret;
	slot->card = *nfcfe_card(slot->reader);
	slot->atr_len = atr_build(&slot->card, slot->atr);
	slot_forget_settings(slot);
	slot->present = true;
	return 0;
}

static int check_card(struct slot *slot)
{
	int ret;

	/*
	 * A presence check would break into a client's raw frames. On a driver other than nfcfe's
	 * it would also break into an ISO 14443-4 session, since it has to send an APDU there.
	 */
	if (slot->disturbed || (slot->in_session && !nfcfe_has_full_stack(slot->reader) &&
				slot_family(slot) == NFCFE_FAMILY_TYPE4))
		return MIN(nfcfe_wait_event(slot->reader, 0), 0);

	ret = nfcfe_wait_removal(slot->reader, 0);
	if (ret == -ETIMEDOUT)
		return 0;
	slot_drop_card(slot);
	return ret;
}

static void lose_reader(struct slot *slot, int error)
{
	struct nfcfe_buf why = {};

	if (error != slot->error) {
		nfcfe_explain(&why, slot->name, error);
		/* What follows the semicolon is advice for somebody at a terminal. */
		Log4(PCSC_LOG_ERROR, "%s: %.*s; trying again each second", slot->name,
		     (int)strcspn(nfcfe_buf_text(&why), ";"), nfcfe_buf_text(&why));
		nfcfe_buf_free(&why);
	}
	slot->error = error;
	end_session(slot);
	nfcfe_close(slot->reader);
	slot->reader = NULL;
	slot->polling = false;
	slot->present = false;
}

/* Looks for a card or checks on it. Returns how many ms to sleep if no event comes. */
static int tend(struct slot *slot)
{
	int ret = slot->present ? check_card(slot) : look_for_card(slot);

	if (ret) {
		lose_reader(slot, ret);
		return RETRY_MS;
	}
	if (!slot->present)
		return NFCFE_POLL_CHECK_MS;
	return nfcfe_has_full_stack(slot->reader) ? WATCHED_MS : UNWATCHED_MS;
}

/* Only this thread closes the reader, so its descriptor lasts while the lock is free. */
static void sleep_unlocked(struct slot *slot, int timeout_ms)
{
	struct pollfd fds[] = {
		{ .fd = slot->wake_fd, .events = POLLIN },
		{ .fd = slot->reader ? nfcfe_event_fd(slot->reader) : -1, .events = POLLIN },
	};
	eventfd_t count;

	pthread_mutex_unlock(&slot->lock);
	poll(fds, ARRAY_SIZE(fds), timeout_ms);
	eventfd_read(slot->wake_fd, &count);
	pthread_mutex_lock(&slot->lock);
}

static bool has_news(const struct slot *slot)
{
	return slot->stop || slot->present != slot->announced;
}

/*
 * This returns between a removal and the next insertion, so pcscd sees both however close they
 * are. It must not return early without news, as pcscd then powers down a card that has no client.
 */
void slot_wait(struct slot *slot, int timeout_ms)
{
	int64_t deadline = nfcfe_deadline(timeout_ms);

	pthread_mutex_lock(&slot->lock);
	while (!has_news(slot) && nfcfe_time_left(deadline)) {
		/* As unsigned, NFCFE_FOREVER is the longest. */
		unsigned int pause_ms = tend(slot), left_ms = nfcfe_time_left(deadline);

		if (!has_news(slot))
			sleep_unlocked(slot, (int)MIN(pause_ms, left_ms));
	}
	slot->stop = false;
	slot->announced = slot->present;
	pthread_mutex_unlock(&slot->lock);
}

void slot_interrupt(struct slot *slot)
{
	pthread_mutex_lock(&slot->lock);
	slot->stop = true;
	pthread_mutex_unlock(&slot->lock);
	eventfd_write(slot->wake_fd, 1);
}

struct slot *slot_open(const char *name)
{
	struct slot *slot = calloc(1, sizeof(*slot));
	bool quick;

	if (!slot)
		return NULL;
	snprintf(slot->name, sizeof(slot->name), "%s", name);
	pthread_mutex_init(&slot->lock, NULL);
	slot->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (slot->wake_fd < 0) {
		free(slot);
		return NULL;
	}

	if (!nfcfe_open(name, &slot->reader)) {
		quick = !nfcfe_set_poll(slot->reader, &(struct nfcfe_poll){});
		slot_wait(slot, quick ? FIRST_LOOK_MS : FIRST_LOOK_OTHER_MS);
	}
	return slot;
}

void slot_close(struct slot *slot)
{
	end_session(slot);
	nfcfe_close(slot->reader);
	close(slot->wake_fd);
	pthread_mutex_destroy(&slot->lock);
	explicit_bzero(slot, sizeof(*slot));
	free(slot);
}

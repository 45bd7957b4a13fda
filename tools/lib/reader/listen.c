// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The kernel tells every netlink socket when a poll has found a card, whoever's poll it was.
 * After NFCFE_CMD_WATCH it also tells them when that card leaves, and nobody has to stay
 * connected for that.
 *
 * A new poll makes the kernel forget the card, and other drivers cannot watch one at all. The
 * card then counts as present for as long as polls go on finding it.
 */
#include <poll.h>
#include <signal.h>
#include <string.h>

#include "listen.h"
#include "turns.h"
#include "vendor.h"

#define LOOK_MS			250
/* Long enough for the event of a poll that has just ended to arrive. */
#define SECOND_LOOK_MS		10
/* The kernel reports within 150 ms that a watched card is not there. */
#define ADOPT_MS		200
/* Between the polls that check a card on a reader that cannot watch it. */
#define RECHECK_MS		100
/* nfc_digital leaks some memory for each Type 1 tag that it finds. */
#define RECHECK_TYPE1_MS	2000
/* nfc_digital needs a round to notice a selected card, and one to reset it. */
#define MISSING_MS		400
/* Another program may poll for one technology after another, as libnfc's tools do. */
#define MISSING_ELSEWHERE_MS	1500

/* The time that a program which has rung the bell (see turns.c) gets to take the reader. */
#define GIVE_WAY_MS		300
/* neard takes up to 2 s to notice a removal and poll again, and cannot ring the bell. */
#define USER_RETURNS_MS		2500
/* The program whose poll found a card connects first. neard tries only once. */
#define HEAD_START_MS		50
/* How long to retry while the kernel tidies up after the previous listener. */
#define PATIENCE_MS		20
/* How long to wait for other listeners to read a card. nfc_digital takes up to 1 s for each. */
#define QUEUE_MS		3000
#define QUEUE_PAUSE_MS		2

static enum nfcfe_caller rank(const struct nfcfe_listener *listener)
{
	const struct nfcfe_poll *filter = &listener->filter;

	if (filter->uid_len)
		return NFCFE_CALLER_CHOOSY_LISTENER;
	if (filter->frame_len || filter->has_password)
		return NFCFE_CALLER_WAKING_LISTENER;
	return filter->families ? NFCFE_CALLER_BROAD_LISTENER : NFCFE_CALLER_LISTENER;
}

static int look_again(struct nfcfe_listener *listener, int ms)
{
	listener->next_look = nfcfe_deadline(ms);
	return NFCFE_NEWS_NONE;
}

void nfcfe_listen_pause(struct nfcfe_listener *listener)
{
	nfcfe_stop_poll(listener->reader);
	nfcfe_disconnect(listener->reader);
	nfcfe_bell_drop(listener->reader);
	/*
	 * A listener does not connect to the card again, so it need not wait out an EBUSY that its
	 * own closed socket might cause.
	 */
	listener->reader->closing_until = 0;
}

static bool is_running(pid_t pid)
{
	return pid && (!kill(pid, 0) || errno == EPERM);
}

static int card_left(struct nfcfe_listener *listener)
{
	bool reported = listener->reported;

	if (!listener->found)
		nfcfe_listen_pause(listener);
	listener->present = false;
	listener->reported = false;
	listener->missing_since = 0;
	listener->no_poll_before = listener->user ? nfcfe_deadline(USER_RETURNS_MS) : 0;
	look_again(listener, 0);
	return reported ? NFCFE_NEWS_REMOVED : NFCFE_NEWS_NONE;
}

/* A poll resets the field, after which a card with a random UID has another one. */
static bool is_same_card(const struct nfcfe_listener *listener, const struct nfcfe_card *card)
{
	const struct nfcfe_card *known = &listener->card;

	if (card->tech != known->tech || card->uid_len != known->uid_len)
		return false;
	if (!memcmp(card->uid, known->uid, card->uid_len))
		return true;

	switch (card->tech) {
	case NFCFE_TECH_A:
		/* ISO 14443-3 6.5.4: four bytes that start with 08 are random. */
		return card->uid_len == 4 && card->uid[0] == 0x08 && known->uid[0] == 0x08 &&
		       card->sak == known->sak;
	case NFCFE_TECH_B:
		/* A PUPI does not show whether it is random, so compare the ATQB after it. */
		return card->atqb_len && known->atqb_len &&
		       !memcmp(card->atqb + 5, known->atqb + 5, sizeof(card->atqb) - 5);
	case NFCFE_TECH_F:
		/* An IDm with FE as its second byte is not a maker's, and phones make one up. */
		return card->uid[1] == 0xfe && !memcmp(card->uid, known->uid, 2) &&
		       !memcmp(card->pmm, known->pmm, sizeof(card->pmm));
	default:
		return false;
	}
}

static pid_t owner_of(struct nfcfe_reader *reader)
{
	struct nfcfe_reader_info info;

	return nfcfe_get_reader(reader, &info) ? 0 : (pid_t)info.owner;
}

/*
 * Listeners use the reader one after another, and it is the turn of the one that holds the bell. A
 * holder that keeps the bell for QUEUE_MS is taken to be no listener, and is not waited for again.
 */
static bool has_turn(struct nfcfe_listener *listener)
{
	if (nfcfe_bell_take(listener->reader)) {
		listener->queue_until = 0;
		listener->bell_is_stuck = false;
		return true;
	}
	listener->queue_until = listener->queue_until ?: nfcfe_deadline(QUEUE_MS);
	listener->bell_is_stuck |= !nfcfe_time_left(listener->queue_until);
	return listener->bell_is_stuck;
}

static int wait_for_turn(struct nfcfe_listener *listener)
{
	int64_t head_start = nfcfe_deadline(HEAD_START_MS);
	int ret = 0;

	while (!ret && !has_turn(listener))
		ret = nfcfe_wait_fd(listener->reader, -1, QUEUE_PAUSE_MS);
	return ret ?: nfcfe_wait_fd(listener->reader, -1, nfcfe_time_left(head_start));
}

void nfcfe_listen_wait_for_others(struct nfcfe_listener *listener)
{
	int64_t limit = nfcfe_deadline(listener->bell_is_stuck ? 0 : QUEUE_MS);

	/* The bell is free for a moment between two listeners, so it has to be found free twice. */
	for (int free = 0; free < 2 && nfcfe_time_left(limit);) {
		if (nfcfe_wait_fd(listener->reader, -1, 3 * QUEUE_PAUSE_MS))
			break;
		free = nfcfe_bell_ring(listener->reader, NFCFE_CALLER_NOBODY) ? 0 : free + 1;
	}
}

/* Leaves in nfcfe_card() all that can be known of the card, be it connected or not. */
static int visit_card(struct nfcfe_listener *listener)
{
	struct nfcfe_reader *reader = listener->reader;
	struct nfcfe_card card;
	int ret = -EBUSY;

	if (nfcfe_get_card(reader, &card) ||
	    memcmp(card.uid, reader->card.uid, reader->card.uid_len) != 0)
		card = reader->card;
	card.protocol = reader->card.protocol;

	if (!listener->passive)
		ret = (listener->found_here ? 0 : wait_for_turn(listener)) ?: nfcfe_connect(reader);
	if (ret == -EBUSY && reader->bell_fd >= 0)
		listener->user = owner_of(reader);
	if (ret)
		reader->card = card;
	return ret;
}

static int meet_card(struct nfcfe_listener *listener)
{
	struct nfcfe_reader *reader = listener->reader;
	int ret = nfcfe_get_target(reader);
	bool known = listener->present;

	if (!ret && known && !is_same_card(listener, &reader->card))
		return card_left(listener);
	listener->found = false;
	if (ret) {
		nfcfe_listen_pause(listener);
		return ret == -ENOLINK ? look_again(listener, 0) : ret;
	}

	listener->present = true;
	listener->card = reader->card;
	listener->missing_since = 0;
	if (nfcfe_watch(reader) != -EOPNOTSUPP)
		look_again(listener, LOOK_MS);
	else if (reader->card.protocol == NFC_PROTO_JEWEL)
		look_again(listener, RECHECK_TYPE1_MS);
	else
		look_again(listener, RECHECK_MS);

	/* Some drivers tell the UID only once the card is connected. */
	if (!known &&
	    (!reader->card.uid_len || nfcfe_is_wanted(&reader->card, &listener->filter))) {
		listener->user = 0;
		listener->connection = visit_card(listener);
		listener->reported = nfcfe_is_wanted(&reader->card, &listener->filter);
		if (listener->reported)
			return NFCFE_NEWS_ARRIVED;
	}
	nfcfe_listen_pause(listener);
	return NFCFE_NEWS_NONE;
}

static bool may_poll(const struct nfcfe_listener *listener)
{
	if (listener->passive || (listener->present && listener->hands_off))
		return false;
	return !nfcfe_time_left(listener->no_poll_before) ||
	       (listener->user && !is_running(listener->user));
}

/*
 * Sees to it that the reader is polled. Returns 1 if it is, by whomever; 0 if this listener may
 * not poll yet; and -EBUSY if another program is using it in some other way.
 */
static int keep_polled(struct nfcfe_listener *listener, uint32_t protocols)
{
	struct nfcfe_reader *reader = listener->reader;
	struct nfcfe_poll poll = listener->filter;
	bool was_idle = listener->idle;
	int ret;

	listener->idle = false;
	if (reader->polling) {
		nfcfe_bell_take(reader);
		return nfcfe_revive_poll(reader) ?: 1;
	}

	ret = nfcfe_is_polled(reader);
	if (ret > 0 && !listener->present)
		listener->no_poll_before = 0;
	if (ret > 0 && may_poll(listener))
		nfcfe_bell_ring(reader, rank(listener));
	if (ret || !may_poll(listener))
		return ret;

	/* Polling now would snatch a card that another program has just found. */
	if (!was_idle) {
		listener->idle = true;
		return look_again(listener, SECOND_LOOK_MS);
	}
	/* This poll checks on the present card, even if the filter does not want that card. */
	if (listener->present) {
		poll.protocols = protocols;
		poll.uid_len = 0;
		poll.families |= listener->card.special ? BIT(listener->card.special) : 0;
	}
	if (!has_turn(listener))
		return look_again(listener, SECOND_LOOK_MS);
	ret = nfcfe_try_poll(reader, &poll);
	if (ret)
		nfcfe_bell_drop(reader);
	return ret ?: 1;
}

static int check_card(struct nfcfe_listener *listener)
{
	struct nfcfe_reader *reader = listener->reader;
	int watched = reader->polling ? -ENOTCONN : nfcfe_watch(reader);
	int64_t now = nfcfe_deadline(0);
	bool by_listener;
	int ret;

	if (!watched) {
		if (listener->user && owner_of(reader) != listener->user)
			listener->user = 0;
		return NFCFE_NEWS_NONE;
	}

	look_again(listener, RECHECK_MS);
	ret = keep_polled(listener, watched == -EOPNOTSUPP ? BIT(listener->card.protocol) : 0);
	if (ret < 0 && ret != -EBUSY)
		return ret;
	if (ret <= 0 && !(listener->passive && watched == -ENOTCONN)) {
		listener->missing_since = 0;
		return NFCFE_NEWS_NONE;
	}
	listener->missing_since = listener->missing_since ?: now;
	by_listener = reader->polling || nfcfe_bell_ring(reader, NFCFE_CALLER_NOBODY);
	if (now - listener->missing_since < (by_listener ? MISSING_MS : MISSING_ELSEWHERE_MS))
		return NFCFE_NEWS_NONE;
	return card_left(listener);
}

/* Another program may have had a card since before this listener started. */
static int adopt_card(struct nfcfe_listener *listener)
{
	struct nfcfe_reader *reader = listener->reader;
	int ret = nfcfe_get_target(reader) ?: nfcfe_watch(reader);

	listener->adopting = !ret || (ret == -EOPNOTSUPP && !listener->passive);
	return look_again(listener, listener->adopting ? ADOPT_MS : LOOK_MS);
}

static int look(struct nfcfe_listener *listener)
{
	int ret;

	look_again(listener, LOOK_MS);
	if (listener->present)
		return check_card(listener);
	if (listener->adopting) {
		listener->adopting = false;
		listener->found = true;
		listener->found_here = false;
		return NFCFE_NEWS_NONE;
	}

	ret = keep_polled(listener, 0);
	if (ret == -EBUSY || (!ret && listener->passive))
		return adopt_card(listener);
	if (listener->reader->polling && listener->reader->bell_fd >= 0)
		look_again(listener, NFCFE_POLL_CHECK_MS);
	return MIN(ret, 0);
}

static int take_event(struct nfcfe_listener *listener)
{
	int event = nfcfe_read_event(listener->reader);

	if (event <= 0)
		return event;
	listener->idle = false;
	listener->adopting = false;
	if (event == NFCFE_EVENT_LOST)
		return listener->present ? card_left(listener) : look_again(listener, 0);
	listener->queue_until = 0;
	listener->found = true;
	listener->found_here = event == NFCFE_EVENT_FOUND;
	return NFCFE_NEWS_NONE;
}

static void answer_bell(struct nfcfe_listener *listener)
{
	if (nfcfe_bell_answer(listener->reader) <= rank(listener))
		return;
	nfcfe_listen_pause(listener);
	listener->user = 0;
	listener->no_poll_before = nfcfe_deadline(GIVE_WAY_MS);
	look_again(listener, GIVE_WAY_MS);
}

int nfcfe_listen(struct nfcfe_listener *listener, int wake_fd, int timeout_ms)
{
	struct nfcfe_reader *reader = listener->reader;
	int64_t deadline = nfcfe_deadline(timeout_ms);
	int ret = NFCFE_NEWS_NONE;

	while (!ret) {
		enum { CANCEL, EVENTS, BELL, WAKE };
		struct pollfd fds[] = {
			[CANCEL] = { .fd = reader->cancel_fd, .events = POLLIN },
			[EVENTS] = { .fd = nfcfe_event_fd(reader), .events = POLLIN },
			[BELL] = { .fd = reader->bell_fd, .events = POLLIN },
			[WAKE] = { .fd = wake_fd, .events = POLLIN },
		};
		/* Cast to unsigned, NFCFE_FOREVER is the largest value, so MIN() works. */
		unsigned int pause = MIN((unsigned int)nfcfe_time_left(listener->next_look),
					 (unsigned int)nfcfe_time_left(deadline));

		if (poll(fds, ARRAY_SIZE(fds), listener->found ? 0 : (int)pause) < 0 &&
		    errno != EINTR)
			return -errno;
		if (fds[CANCEL].revents)
			return -EINTR;
		if (listener->found)
			ret = meet_card(listener);
		else if (fds[WAKE].revents || !nfcfe_time_left(deadline))
			break;
		else if (fds[EVENTS].revents)
			ret = take_event(listener);
		else if (fds[BELL].revents)
			answer_bell(listener);
		else if (!nfcfe_time_left(listener->next_look))
			ret = look(listener);
	}
	return ret;
}

int nfcfe_listen_to(struct nfcfe_listener *listener, struct nfcfe_reader *reader)
{
	*listener = (struct nfcfe_listener){
		.filter = listener->filter,
		.passive = listener->passive,
		.hands_off = listener->hands_off,
		.reader = reader,
	};
	reader->listens = true;
	reader->patience_ms = PATIENCE_MS;
	if (!reader->device.is_reader)
		return -EOPNOTSUPP;
	return listener->passive ? MIN(nfcfe_is_polled(reader), 0) : nfcfe_power_up(reader);
}

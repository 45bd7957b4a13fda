/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Seeing cards arrive and leave without keeping the reader from anybody. Any number of
 * listeners can follow one reader, whichever program is using it. While none is, one of the
 * listeners polls, and gives way to any program of this library that wants the reader.
 */
#ifndef _NFCFE_LIB_LISTEN_H
#define _NFCFE_LIB_LISTEN_H

#include "reader.h"

enum nfcfe_news {
	NFCFE_NEWS_NONE,
	NFCFE_NEWS_ARRIVED,
	NFCFE_NEWS_REMOVED,
};

/**
 * struct nfcfe_listener - the caller sets the first three fields, and zeroes the others
 * @filter: its UID, if it has one, is that of the only card to be reported
 * @passive: never poll, and never connect to a card
 * @hands_off: do not poll while a card is there, since a child process may be using it
 * @connection: after an arrival, 0 if the card is connected, or else the reason why not
 * @reader: the reader that is followed
 * @found: a poll has found a card that is still to be looked at
 * @found_here: the poll that set @found was this listener's
 * @present: @card is in the field
 * @reported: the arrival of @card was reported
 * @card: as the standard netlink interface describes it
 * @user: the program other than a listener that is connected to @card, or 0
 * @adopting: a card from before this listener started is there, unless it is now reported lost
 * @idle: nobody was polling when this listener last looked
 * @next_look: when to look at the reader again, if no event comes first
 * @no_poll_before: until then the reader is left to another program
 * @queue_until: until then this listener waits for another to finish, or 0
 * @bell_is_stuck: @queue_until passed, and the bell (see turns.c) was still taken
 * @missing_since: since when polls have failed to find @card again, or 0
 */
struct nfcfe_listener {
	struct nfcfe_poll filter;
	bool passive;
	bool hands_off;

	int connection;

	struct nfcfe_reader *reader;
	bool found;
	bool found_here;
	bool present;
	bool reported;
	struct nfcfe_card card;
	pid_t user;
	bool adopting;
	bool idle;
	int64_t next_look;
	int64_t no_poll_before;
	int64_t queue_until;
	bool bell_is_stuck;
	int64_t missing_since;
};

/* Starts on a reader that has just been opened, and fails if that cannot be used. */
int nfcfe_listen_to(struct nfcfe_listener *listener, struct nfcfe_reader *reader);

/*
 * Returns an enum nfcfe_news: NFCFE_NEWS_NONE after @timeout_ms, or once @wake_fd, which may be
 * -1, is readable. After an arrival nfcfe_card() describes the card, and the caller reads what
 * it wants and calls nfcfe_listen_pause() at once.
 */
int nfcfe_listen(struct nfcfe_listener *listener, int wake_fd, int timeout_ms);

/* Lets go of the card and stops polling. The next nfcfe_listen() carries on. */
void nfcfe_listen_pause(struct nfcfe_listener *listener);

/* Waits until the other listeners have also read the card that has just arrived. */
void nfcfe_listen_wait_for_others(struct nfcfe_listener *listener);

#endif /* _NFCFE_LIB_LISTEN_H */

// SPDX-License-Identifier: LGPL-2.1-or-later
/* Waiting for a card to come. */
#include <stdlib.h>
#include <string.h>

#include "turns.h"
#include "vendor.h"

/* Between polls that found the wrong card, or one that left at once. */
#define REPOLL_PAUSE_MS		20
#define STALE_EVENTS_MAX	10000
/* The kernel ends a poll a moment before it says that the poll has found a card. */
#define EVENT_LAG_MS		10

int nfcfe_event_fd(const struct nfcfe_reader *reader)
{
	return nl_socket_get_fd(reader->events.socket);
}

static int take_event(struct nfcfe_reader *reader, struct nlmsghdr *header)
{
	struct nlattr *attrs[NFCFE_NFC_ATTR_MAX + 1];
	struct nlattr *index, *name;
	bool ours;

	if (nfcfe_parse_message(header, attrs))
		return NFCFE_EVENT_NONE;

	/* NFC_EVENT_TARGET_LOST has the name alone. */
	index = attrs[NFC_ATTR_DEVICE_INDEX];
	name = attrs[NFC_ATTR_DEVICE_NAME];
	ours = index ? nfcfe_attr_number(index) == reader->device.index :
		       name && !nla_strcmp(name, reader->device.name);

	switch (ours ? genlmsg_hdr(header)->cmd : NFC_CMD_UNSPEC) {
	case NFC_EVENT_DEVICE_REMOVED:
		return -ENODEV;
	case NFC_EVENT_TARGETS_FOUND:
		if (!reader->polling)
			return NFCFE_EVENT_FOUND_BY_OTHER;
		reader->polling = false;
		return NFCFE_EVENT_FOUND;
	case NFC_EVENT_TARGET_LOST:
		if (nfcfe_attr_number(attrs[NFC_ATTR_TARGET_INDEX]) != reader->target)
			return NFCFE_EVENT_NONE;
		reader->target_lost = true;
		return NFCFE_EVENT_LOST;
	default:
		return NFCFE_EVENT_NONE;
	}
}

int nfcfe_read_event(struct nfcfe_reader *reader)
{
	int event = NFCFE_EVENT_NONE;
	struct sockaddr_nl sender;
	unsigned char *data;
	int len = nl_recv(reader->events.socket, &sender, &data, NULL);

	if (len <= 0)
		return NFCFE_EVENT_NONE;
	if (!sender.nl_pid && nlmsg_ok((void *)data, len))
		event = take_event(reader, (void *)data);
	free(data);
	return event;
}

static void drop_stale_events(struct nfcfe_reader *reader)
{
	for (int i = 0; i < STALE_EVENTS_MAX; i++) {
		if (nfcfe_wait_fd(reader, nfcfe_event_fd(reader), 0) <= 0)
			break;
		nfcfe_read_event(reader);
	}
}

static int shape_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll)
{
	bool essential = poll->afi || poll->has_system_code || poll->has_max_rate ||
			 poll->has_rx_rate || poll->no_iso_dep || poll->frame_len;
	bool helpful = poll->uid_len || poll->families || poll->has_password;
	int ret = essential || helpful ? nfcfe_set_poll(reader, poll) : 0;

	return ret == -EOPNOTSUPP && !essential ? 0 : ret;
}

static int start_poll(struct nfcfe_reader *reader, const void *argument)
{
	const struct nfcfe_poll *poll = argument;
	uint32_t protocols = (poll->protocols ?: NFCFE_TAG_PROTOCOLS) & reader->device.protocols;
	struct nl_msg *message;
	int ret;

	if (!protocols || !reader->device.is_reader)
		return -EOPNOTSUPP;
	ret = nfcfe_power_up(reader) ?: shape_poll(reader, poll);
	if (ret)
		return ret;

	drop_stale_events(reader);
	message = nfcfe_message(&reader->commands, NFC_CMD_START_POLL, 0, &reader->device);
	if (message)
		nla_put_u32(message, NFC_ATTR_IM_PROTOCOLS, protocols);
	ret = nfcfe_request(&reader->commands, message, NULL, NULL);
	/* A program that was ending has switched the reader off in between. */
	if (ret == -ENODEV && nfcfe_device_exists(reader))
		return -EBUSY;

	reader->polling = !ret;
	reader->poll = *poll;
	reader->next_poll_check = nfcfe_deadline(NFCFE_POLL_CHECK_MS);
	return ret;
}

int nfcfe_try_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll)
{
	return start_poll(reader, poll);
}

/*
 * When a netlink socket closes, the kernel stops the poll that has its port number, even if
 * that socket was in another network namespace. No event tells of this.
 */
int nfcfe_revive_poll(struct nfcfe_reader *reader)
{
	struct nfcfe_poll poll = reader->poll;
	int ret;

	if (!reader->polling || nfcfe_time_left(reader->next_poll_check))
		return 0;
	reader->next_poll_check = nfcfe_deadline(NFCFE_POLL_CHECK_MS);
	ret = nfcfe_is_polled(reader) ?:
	      nfcfe_wait_fd(reader, nfcfe_event_fd(reader), EVENT_LAG_MS);
	if (ret)
		return MIN(ret, 0);
	reader->polling = false;
	return start_poll(reader, &poll);
}

int nfcfe_wait_event(struct nfcfe_reader *reader, int timeout_ms)
{
	int64_t deadline = nfcfe_deadline(timeout_ms);

	for (;;) {
		/* Cast to unsigned, NFCFE_FOREVER is the largest value, so MIN() works. */
		unsigned int pause = nfcfe_time_left(deadline);
		int ret;

		if (reader->polling)
			pause = MIN(pause, (unsigned int)nfcfe_time_left(reader->next_poll_check));
		ret = nfcfe_wait_fd(reader, nfcfe_event_fd(reader), (int)pause);
		if (ret > 0) {
			ret = nfcfe_read_event(reader);
			if (ret && ret != NFCFE_EVENT_FOUND_BY_OTHER)
				return ret;
			continue;
		}
		ret = ret ?: nfcfe_revive_poll(reader);
		if (ret || !nfcfe_time_left(deadline))
			return ret;
	}
}

int nfcfe_start_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll)
{
	static const struct nfcfe_poll any;

	nfcfe_stop_poll(reader);
	nfcfe_disconnect(reader);
	return nfcfe_when_free(reader, start_poll, poll ?: &any);
}

bool nfcfe_is_wanted(const struct nfcfe_card *card, const struct nfcfe_poll *poll)
{
	/* Another program's poll may have found a card of a family that @poll did not ask for. */
	if (card->special && !(poll && poll->families & BIT(card->special)))
		return false;
	return !poll || !poll->uid_len ||
	       (card->uid_len == poll->uid_len && !memcmp(card->uid, poll->uid, poll->uid_len));
}

static int poll_once(struct nfcfe_reader *reader, const struct nfcfe_poll *poll, int64_t deadline)
{
	int timeout_ms = nfcfe_time_left(deadline);
	int ret = nfcfe_start_poll(reader, poll);

	if (ret)
		return ret;
	/* Time spent waiting for a busy reader was no time spent looking for a card. */
	deadline = nfcfe_deadline(timeout_ms);
	do {
		ret = nfcfe_wait_event(reader, nfcfe_time_left(deadline));
	} while (ret == NFCFE_EVENT_LOST);

	if (ret != NFCFE_EVENT_FOUND) {
		nfcfe_stop_poll(reader);
		return ret ?: -ENOMEDIUM;
	}
	ret = nfcfe_connect(reader);
	if (ret || nfcfe_is_wanted(&reader->card, poll))
		return ret;
	nfcfe_disconnect(reader);
	return -ENOLINK;
}

/* Only an nfcfe reader selects the card when a socket connects, and so knows that it is there. */
static int connect_as_found(struct nfcfe_reader *reader, const struct nfcfe_poll *poll)
{
	struct nfcfe_card card;

	if (nfcfe_get_card(reader, &card) || !nfcfe_is_wanted(&card, poll) ||
	    !(card.special || BIT(card.protocol) & (poll->protocols ?: NFCFE_TAG_PROTOCOLS)))
		return -ENOLINK;
	return nfcfe_connect(reader) ?: nfcfe_is_wanted(&reader->card, poll) ? 0 : -ENOLINK;
}

int nfcfe_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll, int timeout_ms)
{
	int64_t deadline = nfcfe_deadline(timeout_ms);
	int ret = poll && poll->as_found ? connect_as_found(reader, poll) : -ENOLINK;

	if (ret != -ENOLINK)
		return ret;
	do {
		ret = poll_once(reader, poll, deadline);
		if (ret != -ENOLINK)
			return ret;
		ret = nfcfe_wait_fd(reader, -1, REPOLL_PAUSE_MS);
		if (ret)
			return ret;
	} while (nfcfe_time_left(deadline));
	return -ENOMEDIUM;
}

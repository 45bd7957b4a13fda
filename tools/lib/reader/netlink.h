/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inside a reader: its sockets, and requests to the kernel's NFC family. */
#ifndef _NFCFE_LIB_NETLINK_H
#define _NFCFE_LIB_NETLINK_H

#include <netlink/genl/genl.h>

#include "helper.h"
#include "reader.h"

/* Linux 6.13 has one attribute more than older headers know. */
#define NFCFE_NFC_ATTR_TARGET_ATS	(NFC_ATTR_VENDOR_DATA + 1)
#define NFCFE_NFC_ATTR_MAX		NFCFE_NFC_ATTR_TARGET_ATS

struct nfcfe_link {
	struct nl_sock *socket;
	int family;
	struct nfcfe_helper *helper;
};

/**
 * struct nfcfe_reader - a program's handle on a reader
 * @probe: opened when first needed, to ask whether the reader is being polled
 * @bell_fd: see turns.c
 * @listens: it belongs to a listener, which never drives another listener away
 * @patience_ms: how long to go on trying while the reader is busy
 * @closing_until: until then, the reader may be busy with a socket that this handle has closed
 * @polling: this handle has started a poll, which as far as it knows still runs
 * @poll: what this handle's poll looks for
 * @next_poll_check: when to ask the kernel whether the poll still runs
 */
struct nfcfe_reader {
	struct nfcfe_device device;
	struct nfcfe_helper helper;
	struct nfcfe_link commands;
	struct nfcfe_link events;
	struct nfcfe_link probe;
	int cancel_fd;
	bool powered_here;

	int bell_fd;
	bool listens;
	int patience_ms;
	int64_t closing_until;

	bool polling;
	struct nfcfe_poll poll;
	int64_t next_poll_check;

	int card_fd;
	uint32_t target;
	struct nfcfe_card card;
	bool full_stack;
	bool watching;
	bool target_lost;
	bool host_was_late;
};

typedef int nfcfe_reply_fn(struct nlattr **attrs, void *context);

/* -ENODEV if the kernel has no NFC. Without @helper, only requests open to all will work. */
int nfcfe_link_open(struct nfcfe_link *link, struct nfcfe_helper *helper);
void nfcfe_link_close(struct nfcfe_link *link);

/* NULL if memory ran out, which nfcfe_request() reports. @device may be NULL. */
struct nl_msg *nfcfe_message(const struct nfcfe_link *link, uint8_t command, int flags,
			     const struct nfcfe_device *device);
/* Frees a message that may hold a key. Takes NULL. */
void nfcfe_message_wipe(struct nl_msg *message);
/* Sends and frees @message, and calls @reply, if any, for each answer. */
int nfcfe_request(struct nfcfe_link *link, struct nl_msg *message, nfcfe_reply_fn *reply,
		  void *context);
bool nfcfe_device_exists(struct nfcfe_reader *reader);
int nfcfe_parse_message(struct nlmsghdr *header, struct nlattr **attrs);

/* An attribute that is absent, or of no integer's size, is 0. */
uint32_t nfcfe_attr_number(const struct nlattr *attr);
/* Copies at most @size bytes, and returns how many. */
size_t nfcfe_attr_bytes(const struct nlattr *attr, void *bytes, size_t size);

/* Waits until @fd, which may be -1, is readable. Returns 1 if so and 0 after the timeout. */
int nfcfe_wait_fd(const struct nfcfe_reader *reader, int fd, int timeout_ms);

/* target.c: sets @target and @card to what the last poll found, or gives -ENOLINK. */
int nfcfe_get_target(struct nfcfe_reader *reader);

/* socket.c */
/* Connects to @target. */
int nfcfe_open_socket(struct nfcfe_reader *reader);
/* Is the error about the reader or the caller, so that it says nothing about the card? */
bool nfcfe_is_not_the_card(int error);

/* poll.c */
/* Takes one message off the socket of events, and returns an enum nfcfe_event. */
int nfcfe_read_event(struct nfcfe_reader *reader);
/* nfcfe_start_poll(), but without waiting for a busy reader. */
int nfcfe_try_poll(struct nfcfe_reader *reader, const struct nfcfe_poll *poll);
/* Starts this handle's poll again if the kernel has ended it without an event. */
int nfcfe_revive_poll(struct nfcfe_reader *reader);
bool nfcfe_is_wanted(const struct nfcfe_card *card, const struct nfcfe_poll *poll);

#endif /* _NFCFE_LIB_NETLINK_H */

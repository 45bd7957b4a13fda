// SPDX-License-Identifier: LGPL-2.1-or-later
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include <netlink/genl/ctrl.h>

#include "netlink.h"

/*
 * A moment after a socket closes, the kernel stops the poll that has its port number. libnl makes
 * that number from the process id, which is reused, so the end of an earlier program could stop our
 * poll. A random port avoids that.
 */
static void choose_port(struct nl_sock *socket)
{
	uint32_t port;

	if (getrandom(&port, sizeof(port), GRND_INSECURE) == sizeof(port))
		nl_socket_set_local_port(socket, port >> 2 | BIT(30));
}

int nfcfe_link_open(struct nfcfe_link *link, struct nfcfe_helper *helper)
{
	link->helper = helper;
	link->socket = nl_socket_alloc();
	if (!link->socket)
		return -ENOMEM;

	choose_port(link->socket);
	nl_socket_enable_msg_peek(link->socket);
	link->family = genl_connect(link->socket) ?: genl_ctrl_resolve(link->socket, NFC_GENL_NAME);
	if (link->family >= 0)
		return 0;

	nfcfe_link_close(link);
	return link->family == -NLE_OBJ_NOTFOUND ? -ENODEV : -EIO;
}

void nfcfe_link_close(struct nfcfe_link *link)
{
	nl_socket_free(link->socket);
	link->socket = NULL;
}

/* libnl's default size, a page, holds the longest request, so adding to one cannot fail. */
struct nl_msg *nfcfe_message(const struct nfcfe_link *link, uint8_t command, int flags,
			     const struct nfcfe_device *device)
{
	struct nl_msg *message = nlmsg_alloc();

	if (!message)
		return NULL;
	genlmsg_put(message, NL_AUTO_PORT, NL_AUTO_SEQ, link->family, 0, flags, command,
		    NFC_GENL_VERSION);
	if (device)
		nla_put_u32(message, NFC_ATTR_DEVICE_INDEX, device->index);
	return message;
}

void nfcfe_message_wipe(struct nl_msg *message)
{
	if (message)
		explicit_bzero(nlmsg_hdr(message), nlmsg_hdr(message)->nlmsg_len);
	nlmsg_free(message);
}

int nfcfe_parse_message(struct nlmsghdr *header, struct nlattr **attrs)
{
	return genlmsg_parse(header, 0, attrs, NFCFE_NFC_ATTR_MAX, NULL) ? -EIO : 0;
}

struct answers {
	uint32_t sequence;
	nfcfe_reply_fn *reply;
	void *context;
	bool done;
	int result;
};

static void take_answer(struct answers *answers, struct nlmsghdr *header)
{
	struct nlattr *attrs[NFCFE_NFC_ATTR_MAX + 1];
	int result = 0;

	if (header->nlmsg_seq != answers->sequence)
		return;

	if (header->nlmsg_type == NLMSG_ERROR || header->nlmsg_type == NLMSG_DONE) {
		answers->done = true;
		if (nlmsg_datalen(header) >= (int)sizeof(result))
			memcpy(&result, nlmsg_data(header), sizeof(result));
	} else if (answers->reply && !answers->result) {
		result = nfcfe_parse_message(header, attrs) ?:
			 answers->reply(attrs, answers->context);
	}
	if (result < 0)
		answers->result = result;
}

/* This avoids nl_recvmsgs(), which folds the kernel's errno values into a few of its own. */
static int receive_answers(struct nfcfe_link *link, struct answers *answers)
{
	while (!answers->done) {
		struct sockaddr_nl sender;
		unsigned char *data;
		int len = nl_recv(link->socket, &sender, &data, NULL);
		int left = len;

		if (len <= 0)
			return -EIO;
		for (struct nlmsghdr *header = (void *)data;
		     !sender.nl_pid && nlmsg_ok(header, left); header = nlmsg_next(header, &left))
			take_answer(answers, header);
		/* An error quotes its request, which may hold a key. */
		explicit_bzero(data, len);
		free(data);
	}
	return answers->result;
}

static int send_request(struct nfcfe_link *link, struct nl_msg *message, bool by_helper,
			nfcfe_reply_fn *reply, void *context)
{
	const struct nlmsghdr *header = nlmsg_hdr(message);
	struct answers answers = { header->nlmsg_seq, reply, context };
	union nfcfe_address kernel = {};
	int ret;

	kernel.netlink.nl_family = AF_NETLINK;
	if (by_helper)
		ret = nfcfe_helper_call(link->helper, nl_socket_get_fd(link->socket), &kernel,
					header,
					header->nlmsg_len);
	else
		ret = nl_send(link->socket, message) < 0 ? -EIO : 0;
	return ret ?: receive_answers(link, &answers);
}

int nfcfe_request(struct nfcfe_link *link, struct nl_msg *message, nfcfe_reply_fn *reply,
		  void *context)
{
	bool by_helper = nfcfe_helper_runs(link->helper);
	int ret;

	if (!message)
		return -ENOMEM;

	nl_complete_msg(link->socket, message);
	ret = send_request(link, message, by_helper, reply, context);
	if (ret == -EPERM && link->helper && !by_helper)
		ret = send_request(link, message, true, reply, context);
	nfcfe_message_wipe(message);
	return ret;
}

bool nfcfe_device_exists(struct nfcfe_reader *reader)
{
	struct nfcfe_link *link = &reader->commands;

	return !nfcfe_request(link, nfcfe_message(link, NFC_CMD_GET_DEVICE, 0, &reader->device),
			      NULL, NULL);
}

uint32_t nfcfe_attr_number(const struct nlattr *attr)
{
	switch (attr ? nla_len(attr) : 0) {
	case 1:
		return nla_get_u8(attr);
	case 2:
		return nla_get_u16(attr);
	case 4:
		return nla_get_u32(attr);
	default:
		return 0;
	}
}

size_t nfcfe_attr_bytes(const struct nlattr *attr, void *bytes, size_t size)
{
	return attr ? nla_memcpy(bytes, attr, (int)size) : 0;
}

int nfcfe_wait_fd(const struct nfcfe_reader *reader, int fd, int timeout_ms)
{
	struct pollfd fds[] = {
		{ .fd = fd, .events = POLLIN },
		{ .fd = reader->cancel_fd, .events = POLLIN },
	};
	int64_t deadline = nfcfe_deadline(timeout_ms);

	if (TEMP_FAILURE_RETRY(poll(fds, ARRAY_SIZE(fds), nfcfe_time_left(deadline))) < 0)
		return -errno;
	return fds[1].revents ? -EINTR : !!fds[0].revents;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * nfcfe-helper: makes the calls to a reader that take CAP_NET_ADMIN, for a program without it.
 *
 * That capability also opens the firewall and every network interface, so no program that
 * parses cards or files, or that starts hooks, is given it. This one is, and only the group nfc
 * may run it. It checks that each call concerns NFC, and has the capability in force for that
 * call alone. It never sees a reply. lib/reader/helper-protocol.h describes the requests.
 */
#include <err.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/capability.h>
#include <linux/nfcfe.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include "lib/reader/helper-protocol.h"

#define EXIT_USAGE 2

struct request {
	union nfcfe_address address;
	union {
		struct nlmsghdr header;
		char bytes[NFCFE_HELPER_MESSAGE_MAX];
	} message;
	size_t len;
	int fd;
};

static bool set_capability(bool in_force)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct data[_LINUX_CAPABILITY_U32S_3] = {};

	data[0].permitted = CAP_TO_MASK(CAP_NET_ADMIN);
	data[0].effective = in_force ? data[0].permitted : 0;
	return !syscall(SYS_capset, &header, data);
}

static bool option_is(int fd, int option, int wanted)
{
	socklen_t len = sizeof(int);
	int value;

	return !getsockopt(fd, SOL_SOCKET, option, &value, &len) && value == wanted;
}

/* The number of the kernel's NFC family, or a negative one. */
static int find_family(void)
{
	struct nl_sock *socket = nl_socket_alloc();
	int family = !socket ? -1 :
		     genl_connect(socket) ?: genl_ctrl_resolve(socket, NFC_GENL_NAME);

	nl_socket_free(socket);
	return family;
}

/* Loading firmware, secure elements and other makers' vendor commands are refused here. */
static bool is_reader_command(struct nlmsghdr *header, int family)
{
	struct nlattr *attrs[NFC_ATTR_MAX + 1], *vendor;

	if (header->nlmsg_type != family || genlmsg_parse(header, 0, attrs, NFC_ATTR_MAX, NULL))
		return false;

	switch (genlmsg_hdr(header)->cmd) {
	case NFC_CMD_GET_DEVICE:
	case NFC_CMD_DEV_UP:
	case NFC_CMD_DEV_DOWN:
	case NFC_CMD_START_POLL:
	case NFC_CMD_STOP_POLL:
	case NFC_CMD_GET_TARGET:
		return true;
	case NFC_CMD_VENDOR:
		vendor = attrs[NFC_ATTR_VENDOR_ID];
		return vendor && nla_len(vendor) == sizeof(uint32_t) &&
		       nla_get_u32(vendor) == NFCFE_VENDOR_ID;
	default:
		return false;
	}
}

static bool may_send(struct request *request, int family)
{
	const struct sockaddr_nl *to = &request->address.netlink;
	struct nlmsghdr *header = &request->message.header;

	/* The kernel would also carry out a second message that followed the first. */
	if (!option_is(request->fd, SO_PROTOCOL, NETLINK_GENERIC) || to->nl_groups ||
	    request->len < sizeof(*header) || header->nlmsg_len != request->len)
		return false;
	if (!to->nl_pid)
		return is_reader_command(header, family);
	return to->nl_pid - NFCFE_BELL_PORT < NFCFE_BELL_COUNT &&
	       header->nlmsg_type == NLMSG_NOOP && request->len == sizeof(*header);
}

static bool may_connect(const struct request *request)
{
	return request->address.any.sa_family == AF_NFC &&
	       option_is(request->fd, SO_TYPE, SOCK_SEQPACKET) &&
	       option_is(request->fd, SO_PROTOCOL, NFC_SOCKPROTO_RAW);
}

static int carry_out(struct request *request, int family)
{
	const union nfcfe_address *address = &request->address;
	bool sends = address->any.sa_family == AF_NETLINK;
	int ret;

	if (!option_is(request->fd, SO_DOMAIN, address->any.sa_family) ||
	    !(sends ? may_send(request, family) : may_connect(request)) || !set_capability(true))
		return -EPERM;

	/*
	 * When a message is sent to an explicit address, netlink checks the capability of the
	 * sender alone, and not that of the program that opened the socket.
	 */
	if (sends)
		ret = (int)sendto(request->fd, &request->message, request->len, MSG_DONTWAIT,
				  &address->any, sizeof(address->netlink));
	else
		ret = connect(request->fd, &address->any, sizeof(address->nfc));
	ret = ret < 0 ? -errno : 0;

	if (!set_capability(false))
		exit(EXIT_FAILURE);
	return ret;
}

/* False once the program has gone, or has sent something that is no request. */
static bool receive(struct request *request)
{
	struct iovec parts[] = {
		{ &request->address, sizeof(request->address) },
		{ &request->message, sizeof(request->message) },
	};
	union nfcfe_passed_fd passed = {};
	struct msghdr message = {
		.msg_iov = parts,
		.msg_iovlen = 2,
		.msg_control = &passed,
		.msg_controllen = sizeof(passed),
	};
	ssize_t len = recvmsg(STDIN_FILENO, &message, 0);

	if (len < (ssize_t)sizeof(request->address) ||
	    message.msg_flags & (MSG_TRUNC | MSG_CTRUNC) ||
	    passed.header.cmsg_level != SOL_SOCKET || passed.header.cmsg_type != SCM_RIGHTS ||
	    passed.header.cmsg_len != CMSG_LEN(sizeof(request->fd)))
		return false;
	memcpy(&request->fd, CMSG_DATA(&passed.header), sizeof(request->fd));
	request->len = len - sizeof(request->address);
	return true;
}

int main(void)
{
	struct request request;
	int family;

	/* This fails if the file lacks the capability, and each request is then refused. */
	set_capability(false);
	if (!option_is(STDIN_FILENO, SO_DOMAIN, AF_UNIX))
		errx(EXIT_USAGE, "nfcfe and libnfcfe start this program; see man nfcfe-helper");
	/* Close the descriptors inherited from the program, so that the helper keeps none open. */
	syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0);
	family = find_family();

	while (receive(&request)) {
		int result = carry_out(&request, family);

		close(request.fd);
		/* The request may hold a key. */
		explicit_bzero(&request, sizeof(request));
		if (send(STDIN_FILENO, &result, sizeof(result), MSG_NOSIGNAL) < 0)
			break;
	}
	return EXIT_SUCCESS;
}

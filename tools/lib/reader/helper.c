// SPDX-License-Identifier: LGPL-2.1-or-later
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "helper.h"

/* The helper's signals are blocked, so that it survives Ctrl-C and can switch the reader off. */
static int spawn(pid_t *pid, int input)
{
	char *argv[] = { NFCFE_HELPER_NAME, NULL }, *environment[] = { NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t all;
	int error;

	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &all);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	error = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) ?:
		posix_spawn(pid, NFCFE_HELPER_FOLDER "/" NFCFE_HELPER_NAME, &actions, &attributes,
			    argv, environment);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return error == EACCES || error == ENOENT ? -EPERM : -error;
}

static int start(struct nfcfe_helper *helper)
{
	int ends[2], ret;
	pid_t pid = 0;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return -errno;
	ret = spawn(&pid, ends[1]);
	close(ends[1]);
	if (ret)
		close(ends[0]);
	else
		*helper = (struct nfcfe_helper){ .pid = pid, .socket = ends[0] };
	return ret;
}

int nfcfe_helper_call(struct nfcfe_helper *helper, int fd, const union nfcfe_address *address,
		      const void *message, size_t len)
{
	struct iovec parts[] = { { (void *)address, sizeof(*address) }, { (void *)message, len } };
	union nfcfe_passed_fd passed = {};
	struct msghdr request = {
		.msg_iov = parts,
		.msg_iovlen = ARRAY_SIZE(parts),
		.msg_control = &passed,
		.msg_controllen = sizeof(passed),
	};
	int ret = helper->pid ? 0 : start(helper);

	if (ret)
		return ret;
	passed.header.cmsg_len = CMSG_LEN(sizeof(fd));
	passed.header.cmsg_level = SOL_SOCKET;
	passed.header.cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(&passed.header), &fd, sizeof(fd));

	if (TEMP_FAILURE_RETRY(sendmsg(helper->socket, &request, MSG_NOSIGNAL)) < 0 ||
	    TEMP_FAILURE_RETRY(recv(helper->socket, &ret, sizeof(ret), 0)) != sizeof(ret)) {
		nfcfe_helper_stop(helper);
		return -EIO;
	}
	return ret;
}

void nfcfe_helper_stop(struct nfcfe_helper *helper)
{
	if (!helper->pid)
		return;
	/* close() alone may not end the helper, since a child may have a copy of the socket. */
	shutdown(helper->socket, SHUT_RDWR);
	close(helper->socket);
	TEMP_FAILURE_RETRY(waitpid(helper->pid, NULL, 0));
	*helper = (struct nfcfe_helper){};
}

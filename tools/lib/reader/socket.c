// SPDX-License-Identifier: LGPL-2.1-or-later
/* The connection to a card. */
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "turns.h"
#include "vendor.h"

/* Drivers time out every exchange themselves. This limit guards against one that fails to. */
#define EXCHANGE_TIMEOUT_MS	300000
/*
 * The kernel lets go of a card only when it drops its last reference to the closed socket. With
 * preemption that can be after close() has returned, and until then the reader is busy.
 */
#define CLOSING_MS		1000

const struct nfcfe_card *nfcfe_card(const struct nfcfe_reader *reader)
{
	return &reader->card;
}

bool nfcfe_has_full_stack(const struct nfcfe_reader *reader)
{
	return reader->full_stack;
}

bool nfcfe_is_not_the_card(int error)
{
	return error == -ENODEV || error == -EINTR || error == -ENOMEM || error == -EBUSY ||
	       error == -EPERM || error == -ERFKILL || error == -EMFILE;
}

static int try_socket(struct nfcfe_reader *reader, const void *unused)
{
	union nfcfe_address address = {};
	int ret = -EPERM;
	int fd = socket(AF_NFC, SOCK_SEQPACKET | SOCK_CLOEXEC, NFC_SOCKPROTO_RAW);

	if (fd < 0)
		return -errno;
	address.nfc.sa_family = AF_NFC;
	address.nfc.dev_idx = reader->device.index;
	address.nfc.target_idx = reader->target;
	address.nfc.nfc_protocol = reader->card.protocol;

	if (!nfcfe_helper_runs(&reader->helper))
		ret = connect(fd, &address.any, sizeof(address.nfc)) ? -errno : 0;
	if (ret == -EPERM)
		ret = nfcfe_helper_call(&reader->helper, fd, &address, NULL, 0);
	if (ret) {
		close(fd);
		return nfcfe_is_not_the_card(ret) ? ret : -ENOLINK;
	}
	reader->card_fd = fd;
	return 0;
}

int nfcfe_open_socket(struct nfcfe_reader *reader)
{
	return nfcfe_when_free(reader, try_socket, NULL);
}

/* nfc_digital reports a Type 1 tag without having asked for its UID. */
static int read_type1_id(struct nfcfe_reader *reader)
{
	static const uint8_t rid[7] = { 0x78 };
	struct nfcfe_card *card = &reader->card;
	uint8_t reply[6];
	int ret = nfcfe_transceive(reader, rid, sizeof(rid), reply, sizeof(reply));

	if (ret != sizeof(reply)) {
		nfcfe_disconnect(reader);
		return nfcfe_is_not_the_card(ret) ? ret : -ENOLINK;
	}
	memcpy(card->header_rom, reply, 2);
	memcpy(card->uid, reply + 2, 4);
	card->uid_len = 4;
	return 0;
}

int nfcfe_connect(struct nfcfe_reader *reader)
{
	struct nfcfe_card full;
	int ret;

	nfcfe_disconnect(reader);
	ret = nfcfe_get_target(reader) ?: nfcfe_open_socket(reader);
	if (ret)
		return ret;

	reader->full_stack = !nfcfe_get_card(reader, &full);
	if (reader->full_stack) {
		full.protocol = reader->card.protocol;
		reader->card = full;
	}
	if (reader->card.protocol == NFC_PROTO_JEWEL && !reader->card.header_rom[0])
		return read_type1_id(reader);
	return 0;
}

void nfcfe_disconnect(struct nfcfe_reader *reader)
{
	if (reader->card_fd >= 0) {
		close(reader->card_fd);
		reader->closing_until = nfcfe_deadline(CLOSING_MS);
	}
	reader->card_fd = -1;
	reader->watching = false;
}

static int exchange(struct nfcfe_reader *reader, const uint8_t *tx, size_t tx_len, uint8_t *rx,
		    size_t rx_size)
{
	uint8_t status;
	struct iovec parts[] = { { &status, 1 }, { rx, rx_size } };
	struct msghdr message = { .msg_iov = parts, .msg_iovlen = ARRAY_SIZE(parts) };
	ssize_t len;
	int ret;

	if (send(reader->card_fd, tx, tx_len, MSG_NOSIGNAL) < 0)
		return -errno;
	ret = nfcfe_wait_fd(reader, reader->card_fd, EXCHANGE_TIMEOUT_MS);
	if (ret <= 0)
		return ret ?: -ETIMEDOUT;

	len = recvmsg(reader->card_fd, &message, MSG_DONTWAIT);
	if (len < 0)
		return -errno;
	if (message.msg_flags & MSG_TRUNC)
		return -EMSGSIZE;
	return !len || status ? -EIO : (int)len - 1;
}

int nfcfe_transceive(struct nfcfe_reader *reader, const uint8_t *tx, size_t tx_len, uint8_t *rx,
		     size_t rx_size)
{
	int ret;

	if (!tx_len || tx_len > NFCFE_EXCHANGE_MAX)
		return -EINVAL;
	if (reader->card_fd < 0)
		return -ENOTCONN;

	/*
	 * Any error ends the connection. Most errors leave the socket dead, and after the others a
	 * late reply could be taken for the answer to the next command.
	 */
	ret = exchange(reader, tx, tx_len, rx, rx_size);
	if (ret < 0)
		nfcfe_disconnect(reader);
	return ret;
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* The readers and cards of nfcfe.h. */
#include <stdio.h>
#include <stdlib.h>

#include "lib/tags/family.h"
#include "message.h"

struct nfcfe {
	struct nfcfe_reader *reader;
	bool has_card;
	struct nfcfe_tag *tag;
	struct nfcfe_buf uid;
	const char *type;
	char product[80];
	struct nfcfe_buf error_text;
};

int nfcfe_reader_name(unsigned int index, char *name, size_t size)
{
	struct nfcfe_device *devices;
	int count = nfcfe_list_devices(&devices);
	int ret = count < 0 ? count : -ENODEV;

	for (int i = 0; i < count && ret == -ENODEV; i++) {
		if (!devices[i].is_reader || index--)
			continue;
		ret = (size_t)snprintf(name, size, "%s", devices[i].name) < size ? 0 : -ERANGE;
	}
	free(devices);
	return ret;
}

int nfcfe_new(const char *name, struct nfcfe **nfc)
{
	int ret;

	*nfc = calloc(1, sizeof(**nfc));
	if (!*nfc)
		return -ENOMEM;
	ret = nfcfe_open(name, &(*nfc)->reader);
	if (ret) {
		free(*nfc);
		*nfc = NULL;
	}
	return ret;
}

void nfcfe_free(struct nfcfe *nfc)
{
	if (!nfc)
		return;
	nfcfe_tag_close(nfc->tag);
	nfcfe_close(nfc->reader);
	nfcfe_buf_free(&nfc->uid);
	nfcfe_buf_free(&nfc->error_text);
	free(nfc);
}

const char *nfcfe_error_text(struct nfcfe *nfc, int error)
{
	static const struct {
		int error;
		const char *text;
	} texts[] = {
		{ ENODEV, "there is no such NFC reader, or it has gone" },
		{ ENOTUNIQ, "there are several readers; name one" },
		{ ETIMEDOUT, "the time ran out" },
		{ ENOLINK, "the card has left" },
		{ EREMOTEIO, "the card refused the command" },
		{ EKEYREJECTED, "the card needs a key or a password" },
		{ ENOMSG, "the card is not formatted for NDEF" },
		{ EBADMSG, "the tag's NDEF data is damaged" },
		{ EROFS, "the tag is locked against writing" },
		{ ENOSPC, "the message does not fit the tag" },
		{ EUCLEAN, "the tag did not keep what was written" },
		{ EOPNOTSUPP, "this reader or this card cannot do that" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (texts[i].error == -error)
			return texts[i].text;
	if (!nfc)
		return nfcfe_strerror(error);
	nfcfe_buf_free(&nfc->error_text);
	nfcfe_explain(&nfc->error_text, nfcfe_device(nfc->reader)->name, error);
	return nfcfe_buf_text(&nfc->error_text);
}

void nfcfe_cancel_on(struct nfcfe *nfc, int fd)
{
	nfcfe_set_cancel_fd(nfc->reader, fd);
}

static void close_tag(struct nfcfe *nfc)
{
	nfcfe_tag_close(nfc->tag);
	nfc->tag = NULL;
}

/*
 * Each call opens the tag afresh, since the program's own commands may have changed it. A Type 2
 * tag only loses its cache, because identifying it again could undo the program's authentication.
 */
static int open_tag(struct nfcfe *nfc)
{
	if (!nfc->has_card)
		return -ENOLINK;
	if (nfc->tag && nfcfe_tag_identity(nfc->tag)->family == NFCFE_FAMILY_TYPE2) {
		nfcfe_memory_forget(nfc->tag);
		return 0;
	}
	close_tag(nfc);
	return nfcfe_tag_open(nfc->reader, NULL, &nfc->tag);
}

/* If the card leaves before it is identified, it is still reported, under a more general name. */
static int identify(struct nfcfe *nfc)
{
	const struct nfcfe_card *card = nfcfe_card(nfc->reader);

	nfcfe_add_uid(&nfc->uid, card);
	nfc->type = nfcfe_family_name(nfcfe_card_family(card));
	snprintf(nfc->product, sizeof(nfc->product), "%s",
		 open_tag(nfc) ? nfcfe_card_name(card) : nfcfe_tag_identity(nfc->tag)->name);
	return nfcfe_buf_status(&nfc->uid);
}

int nfcfe_wait_for_card(struct nfcfe *nfc, int timeout_ms)
{
	int ret;

	nfcfe_buf_free(&nfc->uid);
	nfc->type = NULL;
	nfc->product[0] = '\0';
	close_tag(nfc);
	ret = nfcfe_poll(nfc->reader, NULL, timeout_ms);
	nfc->has_card = !ret;
	return ret == -ENOMEDIUM ? -ETIMEDOUT : ret ?: identify(nfc);
}

int nfcfe_wait_for_removal(struct nfcfe *nfc, int timeout_ms)
{
	int ret = nfc->has_card ? nfcfe_wait_removal(nfc->reader, timeout_ms) : 0;

	if (!ret) {
		nfcfe_disconnect(nfc->reader);
		nfc->has_card = false;
	}
	return ret;
}

const char *nfcfe_uid(const struct nfcfe *nfc)
{
	return nfcfe_buf_text(&nfc->uid);
}

const char *nfcfe_type(const struct nfcfe *nfc)
{
	return nfc->type ?: "";
}

const char *nfcfe_product(const struct nfcfe *nfc)
{
	return nfc->product;
}

int nfcfe_exchange(struct nfcfe *nfc, const uint8_t *command, size_t len, uint8_t *reply,
		   size_t size)
{
	int ret;

	if (!len || len > NFCFE_EXCHANGE_MAX)
		return -EINVAL;
	if (!nfc->has_card)
		return -ENOLINK;
	ret = nfcfe_transceive(nfc->reader, command, len, reply, size);
	if (ret == -EMSGSIZE)
		return nfcfe_reselect(nfc->reader) ?: ret;
	return nfcfe_recover(nfc->reader, ret);
}

int nfcfe_read_ndef(struct nfcfe *nfc, struct nfcfe_ndef **ndef)
{
	struct nfcfe_buf bytes = {};
	struct nfcfe_ndef_info info;
	int ret;

	*ndef = NULL;
	ret = open_tag(nfc) ?: nfcfe_tag_read_ndef(nfc->tag, &info, &bytes) ?:
	      nfcfe_ndef_from_bytes(&bytes, ndef);
	nfcfe_buf_free(&bytes);
	return ret;
}

int nfcfe_write_ndef(struct nfcfe *nfc, const struct nfcfe_ndef *ndef)
{
	struct nfcfe_buf bytes = {};
	struct nfcfe_ndef_info info;
	enum nfcfe_outcome outcome;
	int ret = nfcfe_ndef_to_bytes(ndef, &bytes) ?: open_tag(nfc) ?:
		  nfcfe_tag_write_ndef(nfc->tag, bytes.data, bytes.len, &info, &outcome);

	nfcfe_buf_free(&bytes);
	return ret;
}

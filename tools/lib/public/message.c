// SPDX-License-Identifier: LGPL-2.1-or-later
/* The NDEF messages of nfcfe.h. */
#include <stdlib.h>

#include "lib/formats/ndef.h"
#include "message.h"

/* What a record means. Each is decoded once, so that its strings last as long as the message. */
struct meaning {
	bool has_url;
	bool has_text;
	struct nfcfe_buf url;
	struct nfcfe_buf text;
};

struct nfcfe_ndef {
	struct nfcfe_message message;
	struct meaning meanings[NFCFE_RECORDS_MAX];
};

static void take_meaning(struct meaning *meaning, const struct nfcfe_record *record)
{
	struct nfcfe_buf language = {};

	meaning->has_url = meaning->has_url || nfcfe_record_url(record, &meaning->url);
	meaning->has_text = meaning->has_text ||
			    nfcfe_record_text(record, &language, &meaning->text);
	nfcfe_buf_free(&language);
}

/* For a smart poster, the URL is the link inside it, and the text is its first title. */
static int decode(struct nfcfe_ndef *ndef, size_t index)
{
	const struct nfcfe_record *record = &ndef->message.records[index];
	struct meaning *meaning = &ndef->meanings[index];
	struct nfcfe_message poster = {};

	take_meaning(meaning, record);
	if (nfcfe_record_poster(record, &poster))
		for (size_t i = 0; i < poster.count; i++)
			take_meaning(meaning, &poster.records[i]);
	nfcfe_message_free(&poster);
	return nfcfe_buf_status(&meaning->url) ?: nfcfe_buf_status(&meaning->text);
}

int nfcfe_ndef_new(struct nfcfe_ndef **ndef)
{
	*ndef = calloc(1, sizeof(**ndef));
	return *ndef ? 0 : -ENOMEM;
}

void nfcfe_ndef_free(struct nfcfe_ndef *ndef)
{
	if (!ndef)
		return;
	for (size_t i = 0; i < ndef->message.count; i++) {
		nfcfe_buf_free(&ndef->meanings[i].url);
		nfcfe_buf_free(&ndef->meanings[i].text);
	}
	nfcfe_message_free(&ndef->message);
	free(ndef);
}

int nfcfe_ndef_from_bytes(const struct nfcfe_buf *bytes, struct nfcfe_ndef **ndef)
{
	struct nfcfe_error error;
	int ret = nfcfe_ndef_new(ndef);

	if (ret)
		return ret;
	ret = nfcfe_message_parse(&(*ndef)->message, bytes->data, bytes->len, &error);
	for (size_t i = 0; !ret && i < (*ndef)->message.count; i++)
		ret = decode(*ndef, i);
	if (ret) {
		nfcfe_ndef_free(*ndef);
		*ndef = NULL;
	}
	return ret == -EINVAL ? -EBADMSG : ret;
}

int nfcfe_ndef_to_bytes(const struct nfcfe_ndef *ndef, struct nfcfe_buf *bytes)
{
	return nfcfe_message_encode(&ndef->message, bytes);
}

size_t nfcfe_ndef_count(const struct nfcfe_ndef *ndef)
{
	return ndef->message.count;
}

const char *nfcfe_ndef_url(const struct nfcfe_ndef *ndef, size_t index)
{
	if (index >= ndef->message.count || !ndef->meanings[index].has_url)
		return NULL;
	return nfcfe_buf_text(&ndef->meanings[index].url);
}

const char *nfcfe_ndef_text(const struct nfcfe_ndef *ndef, size_t index)
{
	if (index >= ndef->message.count || !ndef->meanings[index].has_text)
		return NULL;
	return nfcfe_buf_text(&ndef->meanings[index].text);
}

int nfcfe_ndef_record(const struct nfcfe_ndef *ndef, size_t index, const char **type,
		      const uint8_t **payload, size_t *len)
{
	const struct nfcfe_record *record;

	if (index >= ndef->message.count)
		return -EINVAL;
	record = &ndef->message.records[index];
	*type = nfcfe_buf_text(&record->type);
	*payload = (const uint8_t *)nfcfe_buf_text(&record->payload);
	*len = record->payload.len;
	return record->tnf;
}

int nfcfe_ndef_add_url(struct nfcfe_ndef *ndef, const char *url)
{
	struct nfcfe_error error;

	return nfcfe_add_url(&ndef->message, url, &error) ?: decode(ndef, ndef->message.count - 1);
}

int nfcfe_ndef_add_text(struct nfcfe_ndef *ndef, const char *language, const char *text)
{
	struct nfcfe_error error;

	return nfcfe_add_text(&ndef->message, language, text, &error) ?:
	       decode(ndef, ndef->message.count - 1);
}

int nfcfe_ndef_add_record(struct nfcfe_ndef *ndef, int tnf, const char *type,
			  const uint8_t *payload, size_t len)
{
	struct nfcfe_error error;

	if (tnf < NFCFE_TNF_EMPTY || tnf > NFCFE_TNF_UNKNOWN)
		return -EINVAL;
	return nfcfe_add_record(&ndef->message, tnf, type, payload, len, &error) ?:
	       decode(ndef, ndef->message.count - 1);
}

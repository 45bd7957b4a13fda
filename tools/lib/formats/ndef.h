/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NDEF messages: parsing, building, and the well-known record types. */
#ifndef _NFCFE_LIB_NDEF_H
#define _NFCFE_LIB_NDEF_H

#include "lib/base.h"

#define NFCFE_NDEF_MAX		65534
#define NFCFE_RECORDS_MAX	255

enum nfcfe_tnf {
	NFCFE_TNF_EMPTY,
	NFCFE_TNF_WELL_KNOWN,
	NFCFE_TNF_MIME,
	NFCFE_TNF_ABSOLUTE_URI,
	NFCFE_TNF_EXTERNAL,
	NFCFE_TNF_UNKNOWN,
	NFCFE_TNF_UNCHANGED,
};

struct nfcfe_record {
	enum nfcfe_tnf tnf;
	struct nfcfe_buf type;
	struct nfcfe_buf id;
	struct nfcfe_buf payload;	/* chunks are joined */
};

/* All zeros is an empty message. It owns its records. */
struct nfcfe_message {
	struct nfcfe_record *records;
	size_t count;
	size_t padding;		/* filler bytes after the last record, which NDEF forbids */
};

void nfcfe_message_free(struct nfcfe_message *message);

/* Appends the records that @data holds. After an error it may have appended some. */
int nfcfe_message_parse(struct nfcfe_message *message, const uint8_t *data, size_t len,
			struct nfcfe_error *error);
/* Do the bytes start as a message does, even if damaged? Padding alone, or nothing, counts too. */
bool nfcfe_message_is_plausible(const uint8_t *data, size_t len);
int nfcfe_message_encode(const struct nfcfe_message *message, struct nfcfe_buf *out);

/* Each appends a record, or gives -EINVAL for one that NDEF forbids. Text is UTF-8. */
int nfcfe_add_record(struct nfcfe_message *message, enum nfcfe_tnf tnf, const char *type,
		     const void *payload, size_t len, struct nfcfe_error *error);
int nfcfe_add_url(struct nfcfe_message *message, const char *url, struct nfcfe_error *error);
int nfcfe_add_text(struct nfcfe_message *message, const char *language, const char *text,
		   struct nfcfe_error *error);
/* A smart poster around @content, which should be a URL and its titles. */
int nfcfe_add_poster(struct nfcfe_message *message, const struct nfcfe_message *content,
		     struct nfcfe_error *error);

/* An Android application record, which makes a phone start or offer that @package. */
int nfcfe_add_application(struct nfcfe_message *message, const char *package,
			  struct nfcfe_error *error);
/* Appends a record with @payload, and frees @payload even after an error. */
int nfcfe_add_built(struct nfcfe_message *message, enum nfcfe_tnf tnf, const char *type,
		    struct nfcfe_buf *payload, struct nfcfe_error *error);

/* Case matters only in well-known types, and a MIME type may be followed by parameters. */
bool nfcfe_record_is(const struct nfcfe_record *record, enum nfcfe_tnf tnf, const char *type);

/*
 * Each says whether @record is of that kind and well formed, and if so appends
 * what it holds. Text is valid UTF-8, but may have control characters and NULs.
 */
bool nfcfe_record_url(const struct nfcfe_record *record, struct nfcfe_buf *url);
bool nfcfe_record_text(const struct nfcfe_record *record, struct nfcfe_buf *language,
		       struct nfcfe_buf *text);
bool nfcfe_record_poster(const struct nfcfe_record *record, struct nfcfe_message *content);
bool nfcfe_record_application(const struct nfcfe_record *record, struct nfcfe_buf *package);

#endif /* _NFCFE_LIB_NDEF_H */

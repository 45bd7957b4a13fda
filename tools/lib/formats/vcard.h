/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Contacts, as vCards in NDEF records. */
#ifndef _NFCFE_LIB_VCARD_H
#define _NFCFE_LIB_VCARD_H

#include "ndef.h"

/* All zeros is a vCard that has not been begun. Text is UTF-8. */
struct nfcfe_vcard {
	struct nfcfe_buf text;
};

int nfcfe_vcard_begin(struct nfcfe_vcard *card, const char *name, struct nfcfe_error *error);
/* @property is TEL, EMAIL or another whose value is one text. */
int nfcfe_vcard_add(struct nfcfe_vcard *card, const char *property, const char *value,
		    struct nfcfe_error *error);
/* Finishes @card, appends it to @message as a vCard 3.0 record, and leaves @card empty. */
int nfcfe_add_vcard(struct nfcfe_message *message, struct nfcfe_vcard *card,
		    struct nfcfe_error *error);

/*
 * Says whether @record is a vCard, of version 2.1 to 4.0, and if so calls @take
 * for each property of the first contact in it. @property is in upper case, and
 * @value is UTF-8 as a person would write it: an address has commas between its
 * parts, and N has the names in the order in which they are spoken.
 */
bool nfcfe_record_vcard(const struct nfcfe_record *record,
			void (*take)(void *context, const char *property, const char *value),
			void *context);

#endif /* _NFCFE_LIB_VCARD_H */

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The records that tell a phone how to connect: Wi-Fi, Bluetooth and connection handover. */
#ifndef _NFCFE_LIB_PAIRING_H
#define _NFCFE_LIB_PAIRING_H

#include "ndef.h"

/* The length of a Wi-Fi or a Bluetooth address. */
#define NFCFE_ADDRESS_LEN 6

/* A part of a record's payload. @data is NULL if the record has no such part. */
struct nfcfe_span {
	const uint8_t *data;
	size_t len;
};

/* Wi-Fi Simple Configuration's authentication types, which are bits. */
#define NFCFE_WIFI_OPEN	0x0001
#define NFCFE_WIFI_WPA	0x0002
#define NFCFE_WIFI_WPA2	0x0020

/* A number that the record lacks is 0. */
struct nfcfe_wifi {
	struct nfcfe_span ssid;
	struct nfcfe_span password;
	struct nfcfe_span mac;
	uint16_t authentication;
	uint16_t encryption;
};

/* @password is NULL for an open network. */
int nfcfe_add_wifi(struct nfcfe_message *message, const char *ssid, const char *password,
		   uint16_t authentication, struct nfcfe_error *error);
/* Says whether @record has a well-formed network of that number, from 0. */
bool nfcfe_record_wifi(const struct nfcfe_record *record, size_t index, struct nfcfe_wifi *wifi);

struct nfcfe_bluetooth {
	bool low_energy;
	bool has_address;
	bool random_address;
	uint8_t address[NFCFE_ADDRESS_LEN];	/* as it is printed */
	struct nfcfe_span name;
	int device_class;			/* -1 if it is not given */
};

/* For a device of classic Bluetooth. @address is as it is printed, and @name may be NULL. */
int nfcfe_add_bluetooth(struct nfcfe_message *message, const char *address, const char *name,
			struct nfcfe_error *error);
bool nfcfe_record_bluetooth(const struct nfcfe_record *record, struct nfcfe_bluetooth *device);

struct nfcfe_handover {
	const char *role;	/* request, select, mediation or initiate */
	uint8_t version;	/* the major number is the high four bits */
	struct nfcfe_message content;
};

/* The caller frees @handover->content, whatever this returns. */
bool nfcfe_record_handover(const struct nfcfe_record *record, struct nfcfe_handover *handover);

/* A way to connect that a handover offers, among the records of its content. */
struct nfcfe_carrier {
	const char *power;	/* inactive, active, activating or unknown */
	struct nfcfe_span id;	/* of the record that describes it */
};

bool nfcfe_record_carrier(const struct nfcfe_record *record, struct nfcfe_carrier *carrier);

#endif /* _NFCFE_LIB_PAIRING_H */

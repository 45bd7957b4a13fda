// SPDX-License-Identifier: LGPL-2.1-or-later
/* NFC Forum Connection Handover: a record that lists the ways in which a device can be reached. */
#include "pairing.h"

#define POWER_MASK 0x03

bool nfcfe_record_handover(const struct nfcfe_record *record, struct nfcfe_handover *handover)
{
	static const char *const roles[][2] = {
		{ "Hr", "request" }, { "Hs", "select" }, { "Hm", "mediation" },
		{ "Hi", "initiate" },
	};
	struct nfcfe_error error;

	*handover = (struct nfcfe_handover){};
	for (size_t i = 0; i < ARRAY_SIZE(roles); i++)
		if (nfcfe_record_is(record, NFCFE_TNF_WELL_KNOWN, roles[i][0]))
			handover->role = roles[i][1];
	if (!handover->role || !record->payload.len)
		return false;

	handover->version = record->payload.data[0];
	return !nfcfe_message_parse(&handover->content, record->payload.data + 1,
				    record->payload.len - 1, &error);
}

/* The payload is the power state, the id's length, the id, and references to further data. */
bool nfcfe_record_carrier(const struct nfcfe_record *record, struct nfcfe_carrier *carrier)
{
	static const char *const powers[] = { "inactive", "active", "activating", "unknown" };
	const uint8_t *data = record->payload.data;

	if (!nfcfe_record_is(record, NFCFE_TNF_WELL_KNOWN, "ac") || record->payload.len < 2 ||
	    data[1] > record->payload.len - 2)
		return false;
	*carrier = (struct nfcfe_carrier){ powers[data[0] & POWER_MASK], { data + 2, data[1] } };
	return true;
}

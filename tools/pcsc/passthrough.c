// SPDX-License-Identifier: GPL-2.0-only
/* A card's own commands, as the ACR122U's commands and a transparent session carry them. */
#include <stdlib.h>
#include <string.h>

#include "lib/formats/classic.h"
#include "slot.h"

#define AUTH_WITH_SLOT_LEN	3
#define AUTH_WITH_KEY_LEN	(2 + NFCFE_KEY_LEN)

/*
 * Refuses two kinds of Classic authentication. One names a key that an administrator
 * stored in the chip, and any user may be a client. The other carries a key to a driver
 * that is not nfcfe's, which has no cipher and would transmit the key in the clear.
 */
static bool is_forbidden(const struct slot *slot, const uint8_t *tx, size_t len)
{
	if (nfcfe_card(slot->reader)->protocol != NFC_PROTO_MIFARE ||
	    (tx[0] != NFCFE_CLASSIC_AUTH_A && tx[0] != NFCFE_CLASSIC_AUTH_B))
		return false;
	return len == AUTH_WITH_SLOT_LEN ||
	       (len >= AUTH_WITH_KEY_LEN && !nfcfe_has_full_stack(slot->reader));
}

int passthrough_send(struct slot *slot, const uint8_t *tx, size_t len, struct nfcfe_buf *reply)
{
	uint8_t *rx;
	int ret;

	if (is_forbidden(slot, tx, len))
		return -EOPNOTSUPP;
	rx = malloc(NFCFE_EXCHANGE_MAX);
	if (!rx)
		return -ENOMEM;

	/*
	 * Identify the tag now. Doing it later, for a Read Binary, could undo
	 * an authentication that the client has made by then.
	 */
	if (slot_family(slot) == NFCFE_FAMILY_TYPE2 && !slot->tag)
		nfcfe_tag_open(slot->reader, NULL, &slot->tag);

	slot->in_session = true;
	ret = nfcfe_transceive(slot->reader, tx, len, rx, NFCFE_EXCHANGE_MAX);
	if (ret >= 0) {
		nfcfe_buf_add(reply, rx, ret);
		explicit_bzero(rx, ret);
	} else if (slot_family(slot) == NFCFE_FAMILY_TYPE4 || nfcfe_reselect(slot->reader)) {
		slot_drop_card(slot);
	}
	free(rx);
	return MIN(ret, 0) ?: nfcfe_buf_status(reply);
}

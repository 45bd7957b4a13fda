/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A reader is a stack of layers, each with its state in its own header. A layer
 * knows only those below it; this file is for the faces, which the kernel calls.
 *
 * Locks, outermost first: the generic netlink mutex, the NFC device's poll lock,
 * its device lock, then the wait for a job. The worker takes none of them; what
 * needs one is left to a work item.
 */
#ifndef _NFCFE_CORE_READER_H
#define _NFCFE_CORE_READER_H

#include <linux/netlink.h>
#include <net/net_namespace.h>

#include "digital.h"
#include "pm.h"
#include "poll.h"
#include "takeover.h"
#include "vendor/dispatch.h"

struct nfcfe_reader {
	struct nfcfe_chip *chip;
	struct nfc_dev *nfc;
	bool digital_only;

	/* The worker, and the chip's state. */
	struct nfcfe_power_state power;
	/* Field and frames. */
	struct nfcfe_field_state field;
	struct nfcfe_radio radio;
	/* Sessions. */
	struct nfcfe_owner owner;
	struct nfcfe_target target;
	struct nfcfe_poll poll;
	/* The faces, which the kernel and the chips' drivers call. */
	struct nfcfe_digital digital;
	struct nfcfe_takeover takeover;
	struct nfcfe_vendor vendor;
	struct nfcfe_wakeup wakeup;
};

static inline struct nfcfe_reader *nfcfe_reader_of(struct device *chip_dev)
{
	struct nfcfe_chip *chip = dev_get_drvdata(chip_dev);

	return chip->reader;
}

static inline bool nfcfe_has_low_power(const struct nfcfe_reader *reader)
{
	return (reader->chip->caps.features & NFCFE_FEATURE_LOW_POWER) && !reader->digital_only;
}

/* Whether a netlink notification tells that a socket which could reach a reader has closed. */
static inline bool nfcfe_socket_closed(unsigned long event, const struct netlink_notify *notify)
{
	return event == NETLINK_URELEASE && notify->protocol == NETLINK_GENERIC &&
	       net_eq(notify->net, &init_net);
}

#endif /* _NFCFE_CORE_READER_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* What the core has to know of, and do to, the private state of the NFC core and nfc_digital. */
#ifndef _NFCFE_CORE_INTERNALS_H
#define _NFCFE_CORE_INTERNALS_H

#include <linux/completion.h>
#include <net/nfc/digital.h>
#include <net/nfc/nfc.h>

/* Without the device lock, what these functions return may be out of date at once. */
bool nfcfe_nfc_blocked(struct nfc_dev *nfc);
bool nfcfe_nfc_polling(struct nfc_dev *nfc);
/* A tag is connected, or a link to a peer is up or being set up. */
bool nfcfe_nfc_connected(struct nfc_dev *nfc);
/* The netlink socket that started the last poll. It is noted only after start_poll has returned. */
u32 nfcfe_nfc_poll_port(struct nfc_dev *nfc);
int nfcfe_nfc_index(struct nfc_dev *nfc);
u32 nfcfe_nfc_protocols(struct nfc_dev *nfc);

/* Polls start and stop under this lock. Take it before the device lock. */
struct mutex *nfcfe_nfc_poll_lock(struct nfc_dev *nfc);
/* Under the poll lock: the index that the next target will get. */
u32 nfcfe_nfc_next_target(struct nfc_dev *nfc);
/* Under the poll and device locks: undo the end of a poll that its client did not stop. */
void nfcfe_nfc_resume_poll(struct nfc_dev *nfc, u32 port);

/* Before registration: put @ops in front of the device's own, which are returned. */
const struct nfc_ops *nfcfe_nfc_replace_ops(struct nfc_dev *nfc, const struct nfc_ops *ops);

/*
 * These are for use inside a vendor command. One gives its netlink message, and the other
 * waits without keeping other netlink users out.
 */
struct genl_info *nfcfe_nfc_command_info(struct nfc_dev *nfc);
bool nfcfe_nfc_command_wait(struct nfc_dev *nfc, struct completion *done, unsigned int ms);

struct nfc_dev *nfcfe_ddev_nfc(struct nfc_digital_dev *ddev);
bool nfcfe_ddev_polling(struct nfc_digital_dev *ddev);
/* The NFC_PROTO_* of nfc_digital's active target, or 0. */
u8 nfcfe_ddev_protocol(struct nfc_digital_dev *ddev);
/* Leave nfc_digital as if its own poll had found a peer, which is selected and awaits ATR_REQ. */
void nfcfe_ddev_adopt_peer(struct nfc_digital_dev *ddev, u8 rf_tech, bool raise_to_424);
/*
 * Under the device lock: drop a peer whose link has failed. Returns true while a link is
 * still being set up.
 */
bool nfcfe_ddev_settle_peer(struct nfc_digital_dev *ddev);
/* Wait for the callback that nfc_digital is running, and for it to pass on its next command. */
void nfcfe_ddev_flush(struct nfc_digital_dev *ddev);
/* Whether nfc_digital has no command queued. */
bool nfcfe_ddev_idle(struct nfc_digital_dev *ddev);

#endif /* _NFCFE_CORE_INTERNALS_H */

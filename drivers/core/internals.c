// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every use of a field that the NFC core or nfc_digital keeps for itself. When
 * the stack moves to a new kernel, this is the file to check against it.
 *
 * struct nfc_dev
 *   read:    idx, supported_protocols, rfkill, dep_link_up, target_next_idx
 *   written: ops, polling, active_target, cur_cmd_info, genl_data.poll_req_portid
 *   locked:  genl_data.genl_data_mutex
 *
 * struct nfc_digital_dev
 *   read:    nfc_dev, curr_protocol, poll_tech_count, cmd_queue
 *   written: curr_rf_tech, protocols, skb_add_crc, skb_check_crc
 *   locked:  cmd_lock
 *   flushed: cmd_work, cmd_complete_work
 *
 * It also relies on the NFC family's commands running under genl_lock().
 */
#include <linux/rfkill.h>
#include <net/genetlink.h>

#include "internals.h"

bool nfcfe_nfc_blocked(struct nfc_dev *nfc)
{
	struct rfkill *rfkill = READ_ONCE(nfc->rfkill);

	return rfkill && rfkill_blocked(rfkill);
}

bool nfcfe_nfc_polling(struct nfc_dev *nfc)
{
	return READ_ONCE(nfc->polling);
}

bool nfcfe_nfc_connected(struct nfc_dev *nfc)
{
	return READ_ONCE(nfc->active_target) || READ_ONCE(nfc->dep_link_up);
}

u32 nfcfe_nfc_poll_port(struct nfc_dev *nfc)
{
	return READ_ONCE(nfc->genl_data.poll_req_portid);
}

int nfcfe_nfc_index(struct nfc_dev *nfc)
{
	return nfc->idx;
}

u32 nfcfe_nfc_protocols(struct nfc_dev *nfc)
{
	return nfc->supported_protocols;
}

struct mutex *nfcfe_nfc_poll_lock(struct nfc_dev *nfc)
{
	return &nfc->genl_data.genl_data_mutex;
}

u32 nfcfe_nfc_next_target(struct nfc_dev *nfc)
{
	return nfc->target_next_idx;
}

void nfcfe_nfc_resume_poll(struct nfc_dev *nfc, u32 port)
{
	WRITE_ONCE(nfc->polling, true);
	WRITE_ONCE(nfc->genl_data.poll_req_portid, port);
}

const struct nfc_ops *nfcfe_nfc_replace_ops(struct nfc_dev *nfc, const struct nfc_ops *ops)
{
	swap(nfc->ops, ops);

	return ops;
}

struct genl_info *nfcfe_nfc_command_info(struct nfc_dev *nfc)
{
	return nfc->cur_cmd_info;
}

/*
 * All of generic netlink shares one mutex, which Wi-Fi needs too, so it is dropped for the
 * wait. That is safe because the NFC core holds nothing else around a vendor command but a
 * reference to the device. Its only state is cur_cmd_info, which another command may
 * replace meanwhile, and which is therefore put back.
 */
bool nfcfe_nfc_command_wait(struct nfc_dev *nfc, struct completion *done, unsigned int ms)
{
	struct genl_info *info = nfc->cur_cmd_info;

	genl_unlock();
	wait_for_completion_timeout(done, msecs_to_jiffies(ms));
	genl_lock();
	nfc->cur_cmd_info = info;

	return completion_done(done);
}

struct nfc_dev *nfcfe_ddev_nfc(struct nfc_digital_dev *ddev)
{
	return ddev->nfc_dev;
}

bool nfcfe_ddev_polling(struct nfc_digital_dev *ddev)
{
	return READ_ONCE(ddev->poll_tech_count);
}

u8 nfcfe_ddev_protocol(struct nfc_digital_dev *ddev)
{
	return READ_ONCE(ddev->curr_protocol);
}

static void nfcfe_chip_adds_crc(struct sk_buff *skb)
{
}

static int nfcfe_chip_checks_crc(struct sk_buff *skb)
{
	return 0;
}

void nfcfe_ddev_adopt_peer(struct nfc_digital_dev *ddev, u8 rf_tech, bool raise_to_424)
{
	ddev->curr_rf_tech = rf_tech;
	ddev->skb_add_crc = nfcfe_chip_adds_crc;
	ddev->skb_check_crc = nfcfe_chip_checks_crc;

	/* nfc_digital moves the link to 424 kbit/s if, and only if, FeliCa's bit is set. */
	ddev->protocols &= ~NFC_PROTO_FELICA_MASK;
	if (raise_to_424)
		ddev->protocols |= NFC_PROTO_FELICA_MASK;
}

/*
 * If a peer does not answer ATR_REQ, nfc_digital gives up, but the NFC core keeps the peer
 * as its active target for good. The next poll would leave that pointer dangling.
 */
bool nfcfe_ddev_settle_peer(struct nfc_digital_dev *ddev)
{
	struct nfc_dev *nfc = ddev->nfc_dev;
	struct nfc_target *target = nfc->active_target;

	if (!target || !(target->supported_protocols & NFC_PROTO_NFC_DEP_MASK) ||
	    READ_ONCE(nfc->dep_link_up))
		return false;
	if (!nfcfe_ddev_protocol(ddev))
		WRITE_ONCE(nfc->active_target, NULL);

	return nfc->active_target;
}

void nfcfe_ddev_flush(struct nfc_digital_dev *ddev)
{
	flush_work(&ddev->cmd_complete_work);
	flush_work(&ddev->cmd_work);
}

bool nfcfe_ddev_idle(struct nfc_digital_dev *ddev)
{
	bool idle;

	mutex_lock(&ddev->cmd_lock);
	idle = list_empty(&ddev->cmd_queue);
	mutex_unlock(&ddev->cmd_lock);

	return idle;
}

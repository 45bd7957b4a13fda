// SPDX-License-Identifier: GPL-2.0-only
/*
 * A target-only NFC device: up, down, rfkill and activation. The NFC core
 * carries a target's data for LLCP alone, so none goes this way.
 */
#include <linux/rfkill.h>
#include <net/nfc/nfc.h>

#include "km63y1221.h"

#define KM_PROTOCOLS	(NFC_PROTO_FELICA_MASK | NFC_PROTO_ISO14443_MASK | \
			 NFC_PROTO_ISO14443_B_MASK)
/* The chip does not tell when the field goes, so this much quiet counts as a deactivation. */
#define KM_QUIET	msecs_to_jiffies(1000)
#define KM_RFKILL_POLL	msecs_to_jiffies(100)

void km_nfc_activity(struct km *km)
{
	WRITE_ONCE(km->nfc.last_activity, jiffies);
	if (READ_ONCE(km->nfc.listening))
		mod_delayed_work(system_freezable_wq, &km->nfc.activation, 0);
}

/*
 * nfc_tm_activated() takes the device lock, under which the NFC core calls
 * km_nfc_ops. So those operations must never wait for this work item.
 */
static void km_report_activation(struct work_struct *work)
{
	struct km_nfc *nfc = container_of(to_delayed_work(work), struct km_nfc, activation);
	unsigned long quiet = jiffies - READ_ONCE(nfc->last_activity);
	u32 protocols = quiet < KM_QUIET ? xchg(&nfc->listening, 0) : 0;

	/* The chip does not tell which protocol the reader uses, so the lowest is reported. */
	if (protocols) {
		nfc_tm_activated(nfc->dev, BIT(__ffs(protocols)), NFC_COMM_PASSIVE, NULL, 0);
		nfc->activated = true;
	}
	if (!nfc->activated)
		return;
	if (quiet < KM_QUIET) {
		queue_delayed_work(system_freezable_wq, &nfc->activation, KM_QUIET - quiet);
	} else {
		nfc->activated = false;
		nfc_tm_deactivated(nfc->dev);
	}
}

static int km_follow_rfkill(struct km *km, void *unused)
{
	km->blocked = rfkill_blocked(km->nfc.dev->rfkill);
	return km_apply(km);
}

/*
 * The NFC core acts on an rfkill block only if the device is up and not polling, but a tag
 * answers readers in any state. So rfkill is polled, by a timer that wakes no idle CPU.
 */
static void km_poll_rfkill(struct work_struct *work)
{
	struct km *km = container_of(to_delayed_work(work), struct km, nfc.rfkill);

	if (rfkill_blocked(km->nfc.dev->rfkill) != READ_ONCE(km->blocked))
		km_run(km, km_follow_rfkill, NULL);
	queue_delayed_work(system_freezable_wq, &km->nfc.rfkill, KM_RFKILL_POLL);
}

static int km_come_up(struct km *km, void *unused)
{
	/* The NFC core has just checked that rfkill does not block it. */
	km->blocked = false;
	km->rf = KM_RF_ON;
	return km_apply(km);
}

static int km_dev_up(struct nfc_dev *dev)
{
	return km_run(nfc_get_drvdata(dev), km_come_up, NULL);
}

static int km_dev_down(struct nfc_dev *dev)
{
	return km_set_rf(nfc_get_drvdata(dev), false);
}

static int km_start_poll(struct nfc_dev *dev, u32 im_protocols, u32 tm_protocols)
{
	struct km *km = nfc_get_drvdata(dev);

	if (!(tm_protocols & KM_PROTOCOLS))
		return -EOPNOTSUPP;
	WRITE_ONCE(km->nfc.listening, tm_protocols & KM_PROTOCOLS);
	km_reschedule(km);
	return 0;
}

static void km_stop_poll(struct nfc_dev *dev)
{
	struct km *km = nfc_get_drvdata(dev);

	WRITE_ONCE(km->nfc.listening, 0);
}

/* The core insists on these three, but with no target it never calls them. */
static int km_activate_target(struct nfc_dev *dev, struct nfc_target *target, u32 protocol)
{
	return -EOPNOTSUPP;
}

static void km_deactivate_target(struct nfc_dev *dev, struct nfc_target *target, u8 mode)
{
}

static int km_im_transceive(struct nfc_dev *dev, struct nfc_target *target, struct sk_buff *skb,
			    data_exchange_cb_t callback, void *context)
{
	kfree_skb(skb);
	return -EOPNOTSUPP;
}

static const struct nfc_ops km_nfc_ops = {
	.dev_up = km_dev_up,
	.dev_down = km_dev_down,
	.start_poll = km_start_poll,
	.stop_poll = km_stop_poll,
	.activate_target = km_activate_target,
	.deactivate_target = km_deactivate_target,
	.im_transceive = km_im_transceive,
};

static void km_nfc_free(void *dev)
{
	nfc_free_device(dev);
}

/* Returns the device's index. */
int km_nfc_allocate(struct km *km)
{
	struct nfc_dev *dev = nfc_allocate_device(&km_nfc_ops, KM_PROTOCOLS, 0, 0);

	if (!dev)
		return -ENOMEM;
	nfc_set_parent_dev(dev, km->dev);
	nfc_set_drvdata(dev, km);
	km->nfc.dev = dev;
	INIT_DELAYED_WORK(&km->nfc.activation, km_report_activation);
	INIT_DEFERRABLE_WORK(&km->nfc.rfkill, km_poll_rfkill);
	return devm_add_action_or_reset(km->dev, km_nfc_free, dev) ?: dev->idx;
}

static void km_nfc_unregister(void *data)
{
	struct km_nfc *nfc = data;

	cancel_delayed_work_sync(&nfc->rfkill);
	cancel_delayed_work_sync(&nfc->activation);
	nfc_unregister_device(nfc->dev);
}

int km_nfc_register(struct km *km)
{
	struct km_nfc *nfc = &km->nfc;
	/* nfc_allocate_device() overlooks a failure to name it. */
	int ret = dev_name(&nfc->dev->dev) ? nfc_register_device(nfc->dev) : -ENOMEM;

	if (ret)
		return ret;
	if (!IS_ERR_OR_NULL(nfc->dev->rfkill))
		queue_delayed_work(system_freezable_wq, &nfc->rfkill, 0);
	return devm_add_action_or_reset(km->dev, km_nfc_unregister, nfc);
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The NFC device, and who serves its operations.
 *
 * nfc_digital allocates the device, if the kernel has that layer, and its
 * nfc_ops are then replaced with the ones here. These give tags to the card
 * protocols and peers to nfc_digital; with digital_only they give it everything,
 * and only keep from it what it would mishandle.
 *
 * All of them run under the device lock.
 */
#include <linux/capability.h>
#include <linux/module.h>

#include "reader.h"

/* Stopping a poll holds the netlink mutex, so it does not wait long to see the field go off. */
#define NFCFE_STOP_WAIT_MS	100

static bool digital_only;
module_param(digital_only, bool, 0644);
MODULE_PARM_DESC(digital_only, "Leave tags to nfc_digital too, on readers bound from now on");

static struct nfcfe_reader *nfcfe_reader(struct nfc_dev *nfc)
{
	return nfcfe_reader_of(nfc->dev.parent);
}

/* nfc_digital serves everything with digital_only, and otherwise peers alone. */
#define nfcfe_for_digital(reader, is_peer) \
	(NFCFE_WITH_DIGITAL && ((reader)->digital_only || (is_peer)))

static int nfcfe_go_up(void *arg)
{
	struct nfcfe_power_state *power = arg;
	int ret = nfcfe_power_usable(power);

	WRITE_ONCE(power->up, !ret);

	return ret;
}

static int nfcfe_dev_up(struct nfc_dev *nfc)
{
	struct nfcfe_power_state *power = &nfcfe_reader(nfc)->power;

	return nfcfe_call(&power->worker, nfcfe_go_up, power);
}

/* Going down is a job, because a running command may take hold of the field as it ends. */
static int nfcfe_go_down(void *arg)
{
	struct nfcfe_reader *reader = arg;

	nfcfe_client_mark(&reader->owner, NULL, NFCFE_CLIENT_HOLDS, false);

	return nfcfe_field_release(&reader->field);
}

static int nfcfe_dev_down(struct nfc_dev *nfc)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);

	WRITE_ONCE(reader->power.up, false);
	nfcfe_worker_interrupt(&reader->power.worker);
	nfcfe_target_forget(&reader->target);

	return nfcfe_call(&reader->power.worker, nfcfe_go_down, reader);
}

/* The NFC core would let a poll, a connection and a link overlap, so each must claim the reader. */
static int nfcfe_claim(struct nfcfe_reader *reader, bool reserve)
{
	return nfcfe_field_forbidden(&reader->field) ?:
	       (NFCFE_WITH_DIGITAL ? nfcfe_digital_ready(&reader->digital) : 0) ?:
	       nfcfe_owner_claim(&reader->owner, reserve);
}

static int nfcfe_start_poll(struct nfc_dev *nfc, u32 im_protocols, u32 tm_protocols)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);
	u32 protocols = im_protocols & nfcfe_nfc_protocols(nfc);
	int ret;

	/* No chip can listen: a client that asks for both just polls. */
	ret = protocols ? nfcfe_claim(reader, false) : -EOPNOTSUPP;
	if (ret)
		return ret;

	reader->takeover.protocols = protocols;
	WRITE_ONCE(reader->takeover.abandoned, false);
	if (nfcfe_for_digital(reader, false))
		return reader->digital.ops->start_poll(nfc, protocols, 0);

	nfcfe_poll_start(&reader->poll, protocols);

	return 0;
}

static void nfcfe_stop_poll(struct nfc_dev *nfc)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);
	struct nfcfe_takeover *takeover = &reader->takeover;

	if (nfcfe_for_digital(reader, false))
		nfcfe_digital_stop_poll(&reader->digital);
	else
		nfcfe_poll_stop(&reader->poll);
	nfcfe_call_within(&reader->power.worker, NFCFE_STOP_WAIT_MS, nfcfe_field_release,
			  &reader->field);

	/*
	 * When a netlink socket closes, a work item of the NFC core stops the poll that
	 * has its port number, and tells nobody. It does so even if the socket was one
	 * of another network namespace, or an earlier one with the same number.
	 */
	if (current_work() && !READ_ONCE(takeover->abandoned) && !READ_ONCE(reader->power.gone)) {
		nfcfe_owner_reserve(&reader->owner, true);
		WRITE_ONCE(takeover->stopped_port, nfcfe_nfc_poll_port(nfc));
		queue_work(system_highpri_wq, &takeover->resume_work);
	}
}

static void nfcfe_resume_work(struct work_struct *work)
{
	struct nfcfe_reader *reader = container_of(work, struct nfcfe_reader, takeover.resume_work);
	struct nfcfe_takeover *takeover = &reader->takeover;
	struct nfc_dev *nfc = reader->nfc;

	mutex_lock(nfcfe_nfc_poll_lock(nfc));
	device_lock(&nfc->dev);
	if (!READ_ONCE(takeover->abandoned) && READ_ONCE(reader->power.up) &&
	    !READ_ONCE(reader->power.gone)) {
		nfcfe_nfc_resume_poll(nfc, takeover->stopped_port);
		if (nfcfe_for_digital(reader, false))
			reader->digital.ops->start_poll(nfc, takeover->protocols, 0);
		else
			nfcfe_search_begin(&reader->poll.search);
	}
	nfcfe_owner_reserve(&reader->owner, false);
	device_unlock(&nfc->dev);
	mutex_unlock(nfcfe_nfc_poll_lock(nfc));
}

static int nfcfe_netlink_event(struct notifier_block *block, unsigned long event, void *data)
{
	struct nfcfe_reader *reader = container_of(block, struct nfcfe_reader, takeover.notifier);
	struct netlink_notify *notify = data;
	u32 port = nfcfe_nfc_poll_port(reader->nfc) ?: READ_ONCE(reader->takeover.stopped_port);

	if (nfcfe_socket_closed(event, notify) && notify->portid == port)
		WRITE_ONCE(reader->takeover.abandoned, true);

	return NOTIFY_DONE;
}

/*
 * A card of a family, such as an ST25TB, has protocol 0. It can also be connected to with
 * the protocol that poll.c shows for it, because neard 0.20 never polls again after a tag
 * that it could not connect to.
 */
static u32 nfcfe_protocols_of(struct nfcfe_reader *reader, const struct nfc_target *target)
{
	return target->supported_protocols | (READ_ONCE(reader->target.shown.family) ? BIT(0) : 0);
}

static int nfcfe_activate_target(struct nfc_dev *nfc, struct nfc_target *target, u32 protocol)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);
	int ret;

	/* The NFC core demands this capability for a poll, but not for a connection. */
	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	if (protocol >= NFC_PROTO_MAX || !(nfcfe_protocols_of(reader, target) & BIT(protocol)))
		return -EINVAL;
	/* nfc_digital would send no ATR_REQ. A peer is reached through LLCP. */
	if (protocol == NFC_PROTO_NFC_DEP)
		return -EOPNOTSUPP;

	ret = nfcfe_claim(reader, true);
	if (ret)
		return ret;

	if (nfcfe_for_digital(reader, false))
		ret = reader->digital.ops->activate_target(nfc, target, protocol);
	else
		ret = nfcfe_target_activate(&reader->target);
	if (ret)
		nfcfe_owner_reserve(&reader->owner, false);

	return ret;
}

static void nfcfe_deactivate_target(struct nfc_dev *nfc, struct nfc_target *target, u8 mode)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);

	if (nfcfe_for_digital(reader, nfcfe_is_peer(target)))
		nfcfe_digital_deactivate(&reader->digital, target, mode);
	else
		nfcfe_target_deactivate(&reader->target);
	nfcfe_owner_reserve(&reader->owner, false);
}

static int nfcfe_im_transceive(struct nfc_dev *nfc, struct nfc_target *target, struct sk_buff *skb,
			       data_exchange_cb_t cb, void *context)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);
	bool gone = READ_ONCE(reader->power.gone);

	if (gone || !skb->len) {
		kfree_skb(skb);
		return gone ? -ENODEV : -EINVAL;
	}

	if (nfcfe_for_digital(reader, nfcfe_is_peer(target)))
		return nfcfe_digital_exchange(&reader->digital, target, skb, cb, context);

	nfcfe_target_exchange(&reader->target, skb, cb, context);

	return 0;
}

static int nfcfe_dep_link_up(struct nfc_dev *nfc, struct nfc_target *target, u8 comm_mode, u8 *gb,
			     size_t gb_len)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);
	struct nfcfe_search *search = &reader->poll.search;
	enum nfcfe_rate max_rate = min(search->filter.max_rate, READ_ONCE(search->rate_limit));
	int ret;

	if (!NFCFE_WITH_DIGITAL || !nfcfe_is_peer(target))
		return -EOPNOTSUPP;

	ret = nfcfe_claim(reader, false);
	if (ret)
		return ret;

	if (!reader->digital_only) {
		if (!READ_ONCE(reader->target.valid))
			return -ENOTCONN;
		nfcfe_digital_hand_over(&reader->digital, &reader->target.card, max_rate);
	}

	return nfcfe_digital_link_up(&reader->digital, target, comm_mode, gb, gb_len);
}

/* This is called only once a link has come up, so the kernel has nfc_digital. */
static int nfcfe_dep_link_down(struct nfc_dev *nfc)
{
	struct nfcfe_reader *reader = nfcfe_reader(nfc);

	/* nfc_digital sends no RLS_REQ: the peer learns of the end from the field. */
	nfcfe_field_keep(&reader->field, 0);

	return reader->digital.ops->dep_link_down(nfc);
}

static const struct nfc_ops nfcfe_nfc_ops = {
	.dev_up = nfcfe_dev_up,
	.dev_down = nfcfe_dev_down,
	.start_poll = nfcfe_start_poll,
	.stop_poll = nfcfe_stop_poll,
	.dep_link_up = nfcfe_dep_link_up,
	.dep_link_down = nfcfe_dep_link_down,
	.activate_target = nfcfe_activate_target,
	.deactivate_target = nfcfe_deactivate_target,
	.im_transceive = nfcfe_im_transceive,
};

int nfcfe_nfc_allocate(struct nfcfe_reader *reader)
{
	const struct nfcfe_caps *caps = &reader->chip->caps;
	u32 protocols = nfcfe_card_protocols(caps);
	int ret;

	if (NFCFE_WITH_DIGITAL) {
		if (nfcfe_caps_has_tech(caps, NFCFE_TECH_A) ||
		    nfcfe_caps_has_tech(caps, NFCFE_TECH_F))
			protocols |= NFC_PROTO_NFC_DEP_MASK;
		ret = nfcfe_digital_allocate(&reader->digital, &reader->radio, protocols);
		if (ret)
			return ret;
		reader->nfc = nfcfe_ddev_nfc(reader->digital.ddev);
		reader->digital.ops = nfcfe_nfc_replace_ops(reader->nfc, &nfcfe_nfc_ops);
		reader->digital_only = READ_ONCE(digital_only);
	} else {
		if (READ_ONCE(digital_only))
			dev_warn(reader->chip->dev, "digital_only ignored: no nfc_digital\n");
		reader->nfc = nfc_allocate_device(&nfcfe_nfc_ops, protocols, 0, 0);
		if (!reader->nfc)
			return -ENOMEM;
	}

	/* The NFC core does not notice if there was no memory for the name. */
	if (!nfc_device_name(reader->nfc)) {
		nfcfe_nfc_free(reader);
		return -ENOMEM;
	}

	nfc_set_parent_dev(reader->nfc, reader->chip->dev);
	reader->field.nfc = reader->nfc;
	reader->field.flickers = reader->digital_only;
	reader->power.trace.index = nfcfe_nfc_index(reader->nfc);

	return 0;
}

void nfcfe_nfc_free(struct nfcfe_reader *reader)
{
	if (NFCFE_WITH_DIGITAL)
		nfc_digital_free_device(reader->digital.ddev);
	else
		nfc_free_device(reader->nfc);
}

int nfcfe_nfc_register(struct nfcfe_reader *reader)
{
	struct nfcfe_takeover *takeover = &reader->takeover;
	int ret;

	INIT_WORK(&takeover->resume_work, nfcfe_resume_work);
	/* This notifier has to hear that a socket has closed before the NFC core's does. */
	takeover->notifier.priority = 1;
	takeover->notifier.notifier_call = nfcfe_netlink_event;
	netlink_register_notifier(&takeover->notifier);

	ret = NFCFE_WITH_DIGITAL ? nfc_digital_register_device(reader->digital.ddev) :
				   nfc_register_device(reader->nfc);
	if (ret)
		netlink_unregister_notifier(&takeover->notifier);

	return ret;
}

/* Every request is ended first, while those who wait for it still exist. */
void nfcfe_nfc_unregister(struct nfcfe_reader *reader)
{
	/* Taking this lock waits for any operation that began before the reader was gone. */
	device_lock(&reader->nfc->dev);
	if (nfcfe_for_digital(reader, false))
		nfcfe_digital_stop_poll(&reader->digital);
	device_unlock(&reader->nfc->dev);

	netlink_unregister_notifier(&reader->takeover.notifier);
	cancel_work_sync(&reader->takeover.resume_work);
	nfcfe_poll_exit(&reader->poll);
	nfcfe_target_exit(&reader->target);
	nfcfe_field_stop(&reader->field);

	if (NFCFE_WITH_DIGITAL) {
		nfcfe_digital_drain(&reader->digital);
		nfc_digital_unregister_device(reader->digital.ddev);
	} else {
		nfc_unregister_device(reader->nfc);
	}
}

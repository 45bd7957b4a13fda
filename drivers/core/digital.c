// SPDX-License-Identifier: GPL-2.0-only
/* nfc_digital_ops on top of the worker, and nfc_digital's own operations made safe to call. */
#include "digital.h"

/* How often to look whether a link that is being set up has failed. */
#define NFCFE_PEER_CHECK_MS	50

static struct nfcfe_digital *nfcfe_digital_of(struct nfc_digital_dev *ddev)
{
	return nfc_digital_get_drvdata(ddev);
}

/*
 * This only records the mode, even one that the chip lacks; the next command then fails.
 * nfc_digital takes a failed command quietly, but would log a failed configuration on
 * every poll.
 */
static int nfcfe_in_configure_hw(struct nfc_digital_dev *ddev, int type, int param)
{
	struct nfcfe_digital_mode *mode = &nfcfe_digital_of(ddev)->mode;

	if (type == NFC_DIGITAL_CONFIG_RF_TECH && param >= 0 && param < NFC_DIGITAL_RF_TECH_LAST)
		mode->rf_tech = param;
	else if (type == NFC_DIGITAL_CONFIG_FRAMING && param >= 0 &&
		 param < NFC_DIGITAL_FRAMING_LAST)
		mode->framing = param;
	else
		return -EINVAL;

	return 0;
}

/* This runs for an aborted command too, since each command must get exactly one callback. */
static void nfcfe_digital_command_run(struct nfcfe_job *job)
{
	struct nfcfe_digital *digital = container_of(job, struct nfcfe_digital, command_job);
	struct nfcfe_field_state *field = digital->framer.radio->field;
	struct nfcfe_digital_command command = digital->command;
	struct sk_buff *reply = ERR_PTR(-ECANCELED);

	if (!READ_ONCE(digital->refusing))
		reply = nfcfe_digital_transceive(&digital->framer, &command);

	/* Any reply may be the one with which nfc_digital has found a target. */
	if (!IS_ERR(reply) && nfcfe_nfc_polling(field->nfc))
		nfcfe_field_keep(field, NFCFE_KEEP_FOUND_MS);

	/* The command may hold a key. But if its skb is shared, it may be sent again. */
	if (!skb_shared(command.skb) && !skb_cloned(command.skb))
		memzero_explicit(command.skb->data, command.skb->len);
	consume_skb(command.skb);
	command.cb(digital->ddev, command.arg, reply);
}

/* This must not fail: nfc_digital would drop the command, and its client wait for ever. */
static int nfcfe_in_send_cmd(struct nfc_digital_dev *ddev, struct sk_buff *skb, u16 timeout,
			     nfc_digital_cmd_complete_t cb, void *arg)
{
	struct nfcfe_digital *digital = nfcfe_digital_of(ddev);

	digital->command = (struct nfcfe_digital_command){
		.mode = digital->mode,
		.skb = skb,
		.timeout_ms = timeout,
		.cb = cb,
		.arg = arg,
	};
	nfcfe_job_queue(digital->framer.worker, &digital->command_job, 0);

	return 0;
}

static void nfcfe_abort_cmd(struct nfc_digital_dev *ddev)
{
	struct nfcfe_digital *digital = nfcfe_digital_of(ddev);

	nfcfe_job_abort(digital->framer.worker, &digital->command_job);
}

static void nfcfe_digital_off_run(struct nfcfe_job *job)
{
	struct nfcfe_digital *digital = container_of(job, struct nfcfe_digital, off_job);
	struct nfcfe_field_state *field = digital->framer.radio->field;

	/* This job can run after the poll has stopped, when a client may hold the field. */
	if (nfcfe_nfc_polling(field->nfc))
		nfcfe_power_field_off(field->power);
	else
		nfcfe_field_release(field);
}

/* The field comes on with the first command, so that a device that is merely up has none. */
static int nfcfe_switch_rf(struct nfc_digital_dev *ddev, bool on)
{
	struct nfcfe_digital *digital = nfcfe_digital_of(ddev);

	if (!on)
		nfcfe_job_queue(digital->framer.worker, &digital->off_job, 0);

	return 0;
}

/*
 * No chip can play a card, but nfc_digital insists on the three tg_ operations. It never
 * calls them, since takeover.c passes no request to listen on to it.
 */
static int nfcfe_tg_configure_hw(struct nfc_digital_dev *ddev, int type, int param)
{
	return -EOPNOTSUPP;
}

static int nfcfe_tg_listen(struct nfc_digital_dev *ddev, u16 timeout,
			   nfc_digital_cmd_complete_t cb, void *arg)
{
	cb(ddev, arg, ERR_PTR(-EOPNOTSUPP));

	return 0;
}

static int nfcfe_tg_send_cmd(struct nfc_digital_dev *ddev, struct sk_buff *skb, u16 timeout,
			     nfc_digital_cmd_complete_t cb, void *arg)
{
	kfree_skb(skb);

	return nfcfe_tg_listen(ddev, timeout, cb, arg);
}

static const struct nfc_digital_ops nfcfe_digital_ops = {
	.in_configure_hw = nfcfe_in_configure_hw,
	.in_send_cmd = nfcfe_in_send_cmd,
	.tg_configure_hw = nfcfe_tg_configure_hw,
	.tg_send_cmd = nfcfe_tg_send_cmd,
	.tg_listen = nfcfe_tg_listen,
	.switch_rf = nfcfe_switch_rf,
	.abort_cmd = nfcfe_abort_cmd,
};

static void nfcfe_peer_work(struct work_struct *work)
{
	struct nfcfe_digital *digital = container_of(work, struct nfcfe_digital, peer_work.work);
	struct device *dev = &nfcfe_ddev_nfc(digital->ddev)->dev;

	device_lock(dev);
	if (nfcfe_ddev_settle_peer(digital->ddev))
		schedule_delayed_work(&digital->peer_work, msecs_to_jiffies(NFCFE_PEER_CHECK_MS));
	device_unlock(dev);
}

int nfcfe_digital_allocate(struct nfcfe_digital *digital, struct nfcfe_radio *radio, u32 protocols)
{
	digital->ddev = nfc_digital_allocate_device(&nfcfe_digital_ops, protocols,
						    NFC_DIGITAL_DRV_CAPS_IN_CRC, 0, 0);
	if (!digital->ddev)
		return -ENOMEM;

	nfc_digital_set_drvdata(digital->ddev, digital);
	digital->framer.radio = radio;
	digital->framer.worker = &radio->power->worker;
	nfcfe_job_init(&digital->command_job, nfcfe_digital_command_run);
	nfcfe_job_init(&digital->off_job, nfcfe_digital_off_run);
	INIT_DELAYED_WORK(&digital->peer_work, nfcfe_peer_work);

	return 0;
}

/*
 * nfc_digital_unregister_device() is safe only if nfc_digital's queue is empty. It frees
 * commands that the driver still holds, leaks those that it has not sent, and cancels two
 * work items of which the second queues the first. Every command now fails, so the queue
 * runs empty by itself. It must be seen empty twice, because a callback that runs during
 * the first look may queue one more command.
 */
void nfcfe_digital_drain(struct nfcfe_digital *digital)
{
	unsigned int seen_empty = 0;

	cancel_delayed_work_sync(&digital->peer_work);
	while (seen_empty < 2) {
		nfcfe_job_flush(digital->framer.worker, &digital->command_job);
		nfcfe_ddev_flush(digital->ddev);
		seen_empty = nfcfe_ddev_idle(digital->ddev) ? seen_empty + 1 : 0;
	}
}

int nfcfe_digital_ready(struct nfcfe_digital *digital)
{
	nfcfe_ddev_settle_peer(digital->ddev);
	/* A queued command of the link points to its target, which a new poll would free. */
	if (digital->refusing && !nfcfe_ddev_idle(digital->ddev))
		return -EBUSY;
	WRITE_ONCE(digital->refusing, false);

	return 0;
}

void nfcfe_digital_stop_poll(struct nfcfe_digital *digital)
{
	/* nfc_digital has already ended its poll while it is reporting a target. */
	if (nfcfe_ddev_polling(digital->ddev))
		digital->ops->stop_poll(nfcfe_ddev_nfc(digital->ddev));
}

/* If nfc_digital polled for the peer itself, it might take a second or find another card. */
void nfcfe_digital_hand_over(struct nfcfe_digital *digital, const struct nfcfe_card *peer,
			     enum nfcfe_rate max_rate)
{
	const struct nfcfe_caps *caps = digital->framer.radio->link.caps;
	u32 rates = caps->tech[NFCFE_TECH_F].tx_rates & caps->tech[NFCFE_TECH_F].rx_rates;
	struct nfcfe_digital_mode *mode = &digital->mode;

	if (peer->tech == NFCFE_TECH_A) {
		mode->rf_tech = NFC_DIGITAL_RF_TECH_106A;
		mode->framing = NFC_DIGITAL_FRAMING_NFCA_NFC_DEP;
	} else {
		mode->rf_tech = peer->rx_rate == NFCFE_RATE_424 ? NFC_DIGITAL_RF_TECH_424F :
								  NFC_DIGITAL_RF_TECH_212F;
		mode->framing = NFC_DIGITAL_FRAMING_NFCF_NFC_DEP;
	}
	nfcfe_ddev_adopt_peer(digital->ddev, mode->rf_tech,
			      max_rate >= NFCFE_RATE_424 && (rates & BIT(NFCFE_RATE_424)));
}

int nfcfe_digital_link_up(struct nfcfe_digital *digital, struct nfc_target *target, u8 comm_mode,
			  u8 *gb, size_t gb_len)
{
	struct nfc_dev *nfc = nfcfe_ddev_nfc(digital->ddev);
	int ret = digital->ops->dep_link_up(nfc, target, comm_mode, gb, gb_len);

	if (!ret)
		schedule_delayed_work(&digital->peer_work, msecs_to_jiffies(NFCFE_PEER_CHECK_MS));

	return ret;
}

void nfcfe_digital_deactivate(struct nfcfe_digital *digital, struct nfc_target *target, u8 mode)
{
	struct nfcfe_field_state *field = digital->framer.radio->field;

	/* nfc_digital aborts only the command that it has sent, and would go on with the link. */
	WRITE_ONCE(digital->refusing, nfcfe_is_peer(target));
	if (nfcfe_ddev_protocol(digital->ddev))
		digital->ops->deactivate_target(field->nfc, target, mode);
	/* nfc_digital cannot select a card again once the field has been off. */
	nfcfe_field_keep(field, NFCFE_KEEP_FOUND_MS);
}

int nfcfe_digital_exchange(struct nfcfe_digital *digital, struct nfc_target *target,
			   struct sk_buff *skb, data_exchange_cb_t cb, void *context)
{
	int ret;

	/* LLCP may still send on a link that has been ended. Its own timer then drops the link. */
	if (nfcfe_is_peer(target) && nfcfe_ddev_protocol(digital->ddev) != NFC_PROTO_NFC_DEP) {
		kfree_skb(skb);
		return -ENOTCONN;
	}

	/*
	 * The skb may hold the last reference to a tag's socket. Dropping that reference
	 * takes the device lock, which the worker must never do.
	 */
	if (!nfcfe_is_peer(target))
		skb_orphan(skb);

	/*
	 * Some kernels free a command that they refuse, and others leak it. The extra
	 * reference shows which has happened.
	 */
	skb_get(skb);
	ret = digital->ops->im_transceive(nfcfe_ddev_nfc(digital->ddev), target, skb, cb, context);
	if (ret && skb_shared(skb))
		kfree_skb(skb);
	consume_skb(skb);

	return ret;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The card that a poll has found: its session, its exchanges and its removal. */
#include <linux/slab.h>
#include <net/sock.h>

#include "target.h"

/* A check takes up to 60 ms to find a card gone, and a client is to know within 150 ms. */
#define NFCFE_WATCH_US	50000
/* A real-time thread that looked again at once could starve whoever is queuing an exchange. */
#define NFCFE_YIELD_US	1000
/* How often to look whether the socket of a running exchange has been closed. */
#define NFCFE_CLOSED_MS	100

/* This lives in the control buffer of the command's skb, so that queuing a command cannot fail. */
struct nfcfe_exchange {
	data_exchange_cb_t cb;
	void *context;
	struct sock *socket;
};

static struct nfcfe_exchange *nfcfe_exchange_of(struct sk_buff *command)
{
	BUILD_BUG_ON(sizeof(struct nfcfe_exchange) > sizeof(command->cb));

	return (struct nfcfe_exchange *)command->cb;
}

/*
 * The NFC core's callback wakes the client before it lets go of the socket. If the client
 * ran first, its close() would not end the connection and its next connect() would fail.
 * So the real-time worker, which the client cannot preempt, makes the call. But dropping
 * the last reference to a socket takes the device lock, and so that is left to a work
 * item.
 */
static void nfcfe_answer(struct nfcfe_target *target, struct sk_buff *command,
			 struct sk_buff *reply)
{
	struct nfcfe_exchange *exchange = nfcfe_exchange_of(command);

	exchange->socket = command->sk;
	if (exchange->socket)
		sock_hold(exchange->socket);
	skb_orphan(command);
	/* The command may hold a key. */
	memzero_explicit(command->data, command->len);

	exchange->cb(exchange->context, IS_ERR(reply) ? NULL : reply, PTR_ERR_OR_ZERO(reply));

	if (!exchange->socket || refcount_dec_not_one(&exchange->socket->sk_refcnt)) {
		consume_skb(command);
		return;
	}
	skb_queue_tail(&target->spent, command);
	queue_work(system_highpri_wq, &target->spent_work);
}

static void nfcfe_spent_work(struct work_struct *work)
{
	struct nfcfe_target *target = container_of(work, struct nfcfe_target, spent_work);
	struct sk_buff *command;

	while ((command = skb_dequeue(&target->spent))) {
		sock_put(nfcfe_exchange_of(command)->socket);
		consume_skb(command);
	}
}

static void nfcfe_target_free_buffer(struct nfcfe_target *target)
{
	kvfree_sensitive(target->rx, target->rx_size);
	target->rx = NULL;
	target->rx_size = 0;
}

/* The buffer for replies takes up to 64 KiB, so it is kept only for the session. */
static int nfcfe_target_need_buffer(struct nfcfe_target *target)
{
	size_t size = nfcfe_card_reply_max(&target->card);

	if (size <= target->rx_size)
		return 0;

	nfcfe_target_free_buffer(target);
	target->rx = kvmalloc(size, GFP_KERNEL);
	if (!target->rx)
		return -ENOMEM;
	target->rx_size = size;

	return 0;
}

void nfcfe_target_seen(struct nfcfe_target *target)
{
	target->seen = ktime_get();

	spin_lock(&target->shown_lock);
	target->shown = target->card;
	memset(&target->shown.session, 0, sizeof(target->shown.session));
	spin_unlock(&target->shown_lock);
}

static void nfcfe_lost_work(struct work_struct *work)
{
	struct nfcfe_target *target = container_of(work, struct nfcfe_target, lost_work);
	struct nfcfe_field_state *field = target->radio->field;

	/* nfc_target_lost() fails, harmlessly, if a later poll has replaced the target. */
	if (!nfc_target_lost(field->nfc, READ_ONCE(target->lost_index)))
		nfcfe_field_keep(field, 0);
}

/* Every look for the card ends here, so that those who watch it learn if it has gone. */
static int nfcfe_target_looked(struct nfcfe_target *target, int ret)
{
	if (!ret)
		nfcfe_target_seen(target);

	if (ret == -ENOMEDIUM && nfcfe_clients_any(target->owner, NFCFE_CLIENT_WATCHES)) {
		WRITE_ONCE(target->valid, false);
		nfcfe_client_mark(target->owner, NULL, NFCFE_CLIENT_WATCHES, false);
		/* nfc_target_lost() ends the activation without telling the driver. */
		nfcfe_owner_reserve(target->owner, false);
		nfcfe_target_free_buffer(target);
		WRITE_ONCE(target->lost_index, target->index);
		queue_work(system_highpri_wq, &target->lost_work);
	}

	return nfcfe_field_explain(target->radio->field, ret);
}

static struct sk_buff *nfcfe_target_transceive(struct nfcfe_target *target, struct sk_buff *command)
{
	struct nfcfe_message msg = { .tx = command->data, .tx_len = command->len };
	struct nfcfe_radio *radio = target->radio;
	struct sk_buff *reply;
	int ret;

	ret = nfcfe_field_barred(radio->field) ?: nfcfe_power_usable(radio->power);
	if (!ret && !(READ_ONCE(target->valid) && radio->power->field_on))
		ret = -ENOTCONN;
	ret = ret ?: nfcfe_target_need_buffer(target);
	if (ret)
		return ERR_PTR(ret);

	msg.rx = target->rx;
	msg.rx_size = target->rx_size;
	ret = nfcfe_card_exchange(&radio->link, &target->card, &msg);
	if (ret)
		return ERR_PTR(nfcfe_field_explain(radio->field, ret));
	nfcfe_target_seen(target);

	reply = nfc_alloc_recv_skb(msg.rx_len, GFP_KERNEL);
	if (!reply)
		return ERR_PTR(-ENOMEM);
	skb_put_data(reply, msg.rx, msg.rx_len);

	return reply;
}

static void nfcfe_exchange_run(struct nfcfe_job *job)
{
	struct nfcfe_target *target = container_of(job, struct nfcfe_target, exchange_job);
	struct sk_buff *command, *reply;

	/* The command stays in the queue while it runs, so that nfcfe_closed_work() sees it. */
	spin_lock_irq(&target->commands.lock);
	command = skb_peek(&target->commands);
	spin_unlock_irq(&target->commands.lock);
	if (!command)
		return;

	reply = nfcfe_target_transceive(target, command);
	skb_unlink(command, &target->commands);
	nfcfe_answer(target, command, reply);
	if (!skb_queue_empty_lockless(&target->commands))
		nfcfe_job_queue(target->worker, job, 0);
}

/*
 * Abort the exchange of a socket that has been closed. The NFC core would notice the
 * closing only once the exchange has ended.
 */
static void nfcfe_closed_work(struct work_struct *work)
{
	struct nfcfe_target *target = container_of(work, struct nfcfe_target, closed_work.work);
	struct sk_buff *command;

	spin_lock_irq(&target->commands.lock);
	command = skb_peek(&target->commands);
	if (command && command->sk && sock_flag(command->sk, SOCK_DEAD)) {
		nfcfe_job_abort(target->worker, &target->watch_job);
		nfcfe_job_abort(target->worker, &target->exchange_job);
	}
	spin_unlock_irq(&target->commands.lock);

	if (command)
		schedule_delayed_work(&target->closed_work, msecs_to_jiffies(NFCFE_CLOSED_MS));
}

void nfcfe_target_exchange(struct nfcfe_target *target, struct sk_buff *skb, data_exchange_cb_t cb,
			   void *context)
{
	*nfcfe_exchange_of(skb) = (struct nfcfe_exchange){ .cb = cb, .context = context };
	skb_queue_tail(&target->commands, skb);
	schedule_delayed_work(&target->closed_work, msecs_to_jiffies(NFCFE_CLOSED_MS));
	nfcfe_job_queue(target->worker, &target->exchange_job, 0);
}

static void nfcfe_target_end_exchanges(struct nfcfe_target *target, int err)
{
	struct sk_buff *command;

	nfcfe_job_cancel(target->worker, &target->exchange_job);
	while ((command = skb_dequeue(&target->commands)))
		nfcfe_answer(target, command, ERR_PTR(err));
}

static int nfcfe_activate_run(void *arg)
{
	struct nfcfe_target *target = arg;
	struct nfcfe_radio *radio = target->radio;
	int ret;

	if (!READ_ONCE(target->valid))
		return -ENOTCONN;

	ret = nfcfe_radio_on(radio) ?: nfcfe_card_activate(&radio->link, &target->card);
	nfcfe_field_keep(radio->field, NFCFE_KEEP_CLOSED_MS);

	return nfcfe_target_looked(target, ret);
}

/* The caller can be killed, since a card may ask for seconds of waiting at each try. */
int nfcfe_target_activate(struct nfcfe_target *target)
{
	return nfcfe_call_abortable(target->worker, nfcfe_activate_run, target);
}

static void nfcfe_release_run(struct nfcfe_job *job)
{
	struct nfcfe_target *target = container_of(job, struct nfcfe_target, release_job);

	/* If this fails, the field goes off soon anyway. */
	if (READ_ONCE(target->valid) && target->radio->power->field_on)
		nfcfe_card_deactivate(&target->radio->link, &target->card);
	nfcfe_target_free_buffer(target);
	nfcfe_field_keep(target->radio->field, NFCFE_KEEP_CLOSED_MS);
}

void nfcfe_target_deactivate(struct nfcfe_target *target)
{
	/* A presence check may wait for seconds yet, and its session is over. */
	nfcfe_job_abort(target->worker, &target->watch_job);
	nfcfe_target_end_exchanges(target, -ECANCELED);
	nfcfe_field_keep(target->radio->field, NFCFE_KEEP_CLOSED_MS);
	nfcfe_job_queue(target->worker, &target->release_job, 0);
}

int nfcfe_target_present(struct nfcfe_target *target)
{
	struct nfcfe_radio *radio = target->radio;
	int ret = nfcfe_radio_on(radio);

	/*
	 * Raw frames suspend the checks, so as not to disturb their session. That session
	 * is over once nobody holds the field or is connected.
	 */
	if (!ret && nfcfe_card_unchecked(&target->card) && !READ_ONCE(radio->field->held) &&
	    !nfcfe_nfc_connected(radio->field->nfc))
		ret = nfcfe_card_deactivate(&radio->link, &target->card);

	return nfcfe_target_looked(target, ret ?: nfcfe_card_present(&radio->link, &target->card));
}

static void nfcfe_watch_run(struct nfcfe_job *job)
{
	struct nfcfe_target *target = container_of(job, struct nfcfe_target, watch_job);
	s64 wait_us = NFCFE_WATCH_US - ktime_us_delta(ktime_get(), target->seen);
	struct nfcfe_field_state *field = target->radio->field;

	/* WATCH may have come just as the card left. */
	if (!READ_ONCE(target->valid))
		nfcfe_client_mark(target->owner, NULL, NFCFE_CLIENT_WATCHES, false);
	if (!nfcfe_clients_any(target->owner, NFCFE_CLIENT_WATCHES))
		return;

	/* A recent exchange shows that the card is there, and a queued one goes first. */
	if (wait_us > 0 || !skb_queue_empty_lockless(&target->commands)) {
		nfcfe_job_queue(target->worker, job, max_t(s64, wait_us, NFCFE_YIELD_US));
		return;
	}

	/* Looking for a card that is not connected would end a session of raw frames. */
	if (!READ_ONCE(field->held) || nfcfe_nfc_connected(field->nfc))
		nfcfe_target_present(target);
	if (READ_ONCE(target->valid))
		nfcfe_job_queue(target->worker, job, NFCFE_WATCH_US);
}

void nfcfe_target_watch(struct nfcfe_target *target, struct nfcfe_client *client)
{
	nfcfe_client_mark(target->owner, client, NFCFE_CLIENT_WATCHES, true);
	nfcfe_job_queue(target->worker, &target->watch_job, 0);
}

void nfcfe_target_forget(struct nfcfe_target *target)
{
	WRITE_ONCE(target->valid, false);
	nfcfe_client_mark(target->owner, NULL, NFCFE_CLIENT_WATCHES, false);
	nfcfe_job_cancel(target->worker, &target->watch_job);
}

void nfcfe_target_init(struct nfcfe_target *target, struct nfcfe_radio *radio,
		       struct nfcfe_owner *owner)
{
	target->radio = radio;
	target->owner = owner;
	target->worker = &radio->power->worker;
	spin_lock_init(&target->shown_lock);
	skb_queue_head_init(&target->commands);
	skb_queue_head_init(&target->spent);
	nfcfe_job_init(&target->exchange_job, nfcfe_exchange_run);
	nfcfe_job_init(&target->release_job, nfcfe_release_run);
	nfcfe_job_init(&target->watch_job, nfcfe_watch_run);
	INIT_DELAYED_WORK(&target->closed_work, nfcfe_closed_work);
	INIT_WORK(&target->spent_work, nfcfe_spent_work);
	INIT_WORK(&target->lost_work, nfcfe_lost_work);
}

/* Call this once the reader is gone, and no exchange or vendor command can run any more. */
void nfcfe_target_exit(struct nfcfe_target *target)
{
	nfcfe_target_forget(target);
	nfcfe_target_end_exchanges(target, -ENODEV);
	cancel_delayed_work_sync(&target->closed_work);
	flush_work(&target->spent_work);
	cancel_work_sync(&target->lost_work);
	nfcfe_job_queue(target->worker, &target->release_job, 0);
}

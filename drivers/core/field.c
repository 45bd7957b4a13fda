// SPDX-License-Identifier: GPL-2.0-only
/* The field is on while a program uses the reader and is allowed to, and a little longer. */
#include "field.h"

#define NFCFE_TICK_MS		250
#define NFCFE_GUARD_MS		100

int nfcfe_field_forbidden(struct nfcfe_field_state *field)
{
	/* This comes first because the rfkill switch is freed with the device. */
	if (READ_ONCE(field->power->gone))
		return -ENODEV;
	if (nfcfe_nfc_blocked(field->nfc))
		return -ERFKILL;

	return READ_ONCE(field->power->up) ? 0 : -ENETDOWN;
}

int nfcfe_field_barred(struct nfcfe_field_state *field)
{
	return nfcfe_field_forbidden(field) ?: READ_ONCE(field->power->suspending) ? -ECANCELED : 0;
}

int nfcfe_field_explain(struct nfcfe_field_state *field, int err)
{
	return err == -ECANCELED ? nfcfe_field_forbidden(field) ?: err : err;
}

static int nfcfe_field_switch_on(struct nfcfe_field_state *field)
{
	struct nfcfe_power_state *power = field->power;
	s64 off_us = ktime_us_delta(ktime_get(), power->off_since);
	int ret;

	ret = nfcfe_worker_sleep(&power->worker, NFCFE_FIELD_RESET_US - off_us) ?:
	      nfcfe_power_field_on(power);
	if (power->field_on) {
		nfcfe_job_queue(&power->worker, &field->tick, NFCFE_TICK_MS * USEC_PER_MSEC);
		schedule_delayed_work(&field->guard_work, msecs_to_jiffies(NFCFE_GUARD_MS));
	}

	return ret;
}

int nfcfe_field_on(struct nfcfe_field_state *field)
{
	int ret = nfcfe_field_barred(field) ?: nfcfe_power_usable(field->power);

	if (ret || field->power->field_on)
		return ret;

	WRITE_ONCE(field->keep_until, jiffies);

	return nfcfe_field_switch_on(field);
}

int nfcfe_field_reset(struct nfcfe_field_state *field)
{
	nfcfe_power_field_off(field->power);
	if (field->power->health.fault)
		return -EIO;

	return nfcfe_field_barred(field) ? -ECANCELED : nfcfe_field_switch_on(field);
}

int nfcfe_field_release(void *arg)
{
	struct nfcfe_field_state *field = arg;

	if (!READ_ONCE(field->held) || READ_ONCE(field->power->gone))
		nfcfe_power_field_off(field->power);

	return 0;
}

void nfcfe_field_keep(struct nfcfe_field_state *field, unsigned int ms)
{
	WRITE_ONCE(field->keep_until, jiffies + msecs_to_jiffies(ms));
	if (READ_ONCE(field->power->field_on))
		nfcfe_job_queue(&field->power->worker, &field->tick, ms * USEC_PER_MSEC);
}

static bool nfcfe_field_in_use(struct nfcfe_field_state *field)
{
	return nfcfe_nfc_polling(field->nfc) || nfcfe_nfc_connected(field->nfc) ||
	       READ_ONCE(field->held) || READ_ONCE(field->watched);
}

/* While the field is on, this job checks the chip and switches the field off when it is due. */
static void nfcfe_field_tick(struct nfcfe_job *job)
{
	struct nfcfe_field_state *field = container_of(job, struct nfcfe_field_state, tick);
	long keep = READ_ONCE(field->keep_until) - jiffies;
	struct nfcfe_power_state *power = field->power;
	unsigned int next_ms = NFCFE_TICK_MS;

	if (!nfcfe_power_usable(power) &&
	    (power->field_on || (field->flickers && nfcfe_nfc_polling(field->nfc))))
		nfcfe_health_check(&power->health);

	if (nfcfe_field_forbidden(field) || (keep <= 0 && !nfcfe_field_in_use(field)))
		nfcfe_power_field_off(power);
	else if (keep > 0)
		next_ms = min(next_ms, jiffies_to_msecs(keep));
	else /* Keep it recent, or it would seem to lie ahead again once jiffies wrap. */
		WRITE_ONCE(field->keep_until, jiffies);

	if (power->field_on)
		nfcfe_job_queue(&power->worker, job, next_ms * USEC_PER_MSEC);
}

/*
 * The NFC core answers rfkill by taking the device down. If the device is busy it does
 * nothing, and does not tell the driver. So the switch is read regularly, and outside the
 * worker, because one job can last for seconds.
 */
static void nfcfe_guard(struct nfcfe_field_state *field, struct work_struct *work, bool active)
{
	if (!active || READ_ONCE(field->power->gone))
		return;

	if (nfcfe_nfc_blocked(field->nfc)) {
		nfcfe_worker_interrupt(&field->power->worker);
		nfcfe_job_queue(&field->power->worker, &field->tick, 0);
	}
	schedule_delayed_work(to_delayed_work(work), msecs_to_jiffies(NFCFE_GUARD_MS));
}

static void nfcfe_guard_work(struct work_struct *work)
{
	struct nfcfe_field_state *field = container_of(work, struct nfcfe_field_state,
						       guard_work.work);

	nfcfe_guard(field, work, READ_ONCE(field->power->field_on));
}

/*
 * This guards low-power detection, so it is deferrable work that wakes no idle CPU.
 * Whoever flips the switch has woken a CPU anyway.
 */
static void nfcfe_lazy_guard_work(struct work_struct *work)
{
	struct nfcfe_field_state *field = container_of(work, struct nfcfe_field_state,
						       lazy_guard_work.work);

	nfcfe_guard(field, work, READ_ONCE(field->power->armed));
}

void nfcfe_field_rest(struct nfcfe_field_state *field)
{
	nfcfe_job_cancel(&field->power->worker, &field->tick);
	cancel_delayed_work(&field->guard_work);
	if (field->power->armed)
		schedule_delayed_work(&field->lazy_guard_work, msecs_to_jiffies(NFCFE_GUARD_MS));
	else
		field->power->rest_now = true;
}

void nfcfe_field_init(struct nfcfe_field_state *field, struct nfcfe_power_state *power)
{
	field->power = power;
	nfcfe_job_init(&field->tick, nfcfe_field_tick);
	field->tick.steady = true;
	INIT_DELAYED_WORK(&field->guard_work, nfcfe_guard_work);
	INIT_DEFERRABLE_WORK(&field->lazy_guard_work, nfcfe_lazy_guard_work);
}

void nfcfe_field_stop(struct nfcfe_field_state *field)
{
	nfcfe_call(&field->power->worker, nfcfe_field_release, field);
	cancel_delayed_work_sync(&field->guard_work);
	cancel_delayed_work_sync(&field->lazy_guard_work);
}

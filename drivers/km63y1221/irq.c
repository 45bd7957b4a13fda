// SPDX-License-Identifier: GPL-2.0-only
/*
 * NIRQ, and the timer that stands in for it.
 *
 * One level signals both the end of a command and news from the RF side, and
 * only a read releases it. So the hard handler masks it, and whoever has the
 * bus reads and unmasks: a waiting command, or else the thread. IRQF_ONESHOT
 * would leave that command deaf for as long as the thread waits for the lock.
 */
#include <linux/interrupt.h>

#include "km63y1221.h"

#define KM_WATCH_MS		500
#define KM_POLL_MIN_US		1000
#define KM_POLL_MAX_US		20000

/*
 * The line is muted for KM_MUTE_MS after KM_STORM_RUN interrupts without news,
 * each within KM_STORM_GAP_MS of the last.
 */
#define KM_STORM_RUN		16
#define KM_STORM_GAP_MS		10
#define KM_MUTE_MS		500

static void km_tell_polled(struct km *km, const char *why)
{
	if (!km->told_irq)
		dev_warn(km->dev, "%s; polling until NIRQ works again\n", why);
	km->told_irq = true;
}

static void km_irq_distrust(struct km *km)
{
	km->count.irq_lost += !km->nirq.missed;
	km->nirq.missed = true;
}

void km_irq_missed(struct km *km)
{
	km_irq_distrust(km);
	km_tell_polled(km, "an interrupt was lost");
}

void km_irq_rearm(struct km *km)
{
	km->nirq.missed = false;
	reinit_completion(&km->nirq.fell);
	WRITE_ONCE(km->nirq.pending, false);
	enable_irq(km->nirq.irq);
}

static void km_irq_was_idle(struct km *km)
{
	struct km_nirq *nirq = &km->nirq;
	ktime_t now = ktime_get();

	km->count.irq_spurious++;
	if (ktime_ms_delta(now, nirq->last_idle) > KM_STORM_GAP_MS)
		nirq->idle_run = 0;
	nirq->last_idle = now;
	if (++nirq->idle_run < KM_STORM_RUN)
		return;

	/* The next interrupt masks the line, and while it is muted no read unmasks it. */
	nirq->muted = true;
	km->count.irq_storms++;
	km_tell_polled(km, "interrupts keep coming for nothing");
}

static bool km_has_news(int status)
{
	return status & KM_STATUS_EVENTS || km_is_request(status & KM_STATUS_CODE);
}

/* Reads the status and acts on it. Returns the status byte, as km_status() does. */
int km_service(struct km *km)
{
	bool signalled = km_nirq_pending(km);
	ktime_t since = ktime_get();
	int status, code;

	if (signalled) {
		/* Pairs with the barrier in km_irq(). */
		smp_rmb();
		since = km->nirq.time;
	}
	if (km_keep_clear(km, since))
		since = ktime_get();

	status = km_status(km);
	if (status < 0)
		return status;
	if (signalled && !km_has_news(status))
		km_irq_was_idle(km);

	code = status & KM_STATUS_CODE;
	if (code == KM_IDLE || code == KM_RF_BUSY) {
		km_tunnel_close(km);
		return status;
	}
	if (!km_is_request(code))
		return -EIO;

	/* Only NIRQ can tell of a request that has replaced the open one. */
	if ((km->tunnel.open && !signalled) || km_keep_clear(km, since))
		return status;
	return km_tunnel_query(km, code) ?: status;
}

static irqreturn_t km_irq(int irq, void *data)
{
	struct km *km = data;

	disable_irq_nosync(irq);
	km->nirq.time = ktime_get();
	WRITE_ONCE(km->nirq.count, km->nirq.count + 1);
	/* Whoever sees nirq.pending set must also see the new nirq.time. */
	smp_wmb();
	WRITE_ONCE(km->nirq.pending, true);
	complete(&km->nirq.fell);
	return IRQ_WAKE_THREAD;
}

static irqreturn_t km_irq_thread(int irq, void *data)
{
	struct km *km = data;

	mutex_lock(&km->lock);
	/* Behind a GPIO expander km_irq() never runs, so every interrupt counts as missed. */
	if (km->state == KM_RUNNING && (km_nirq_pending(km) || km->nirq.missed))
		km_check(km, km_service(km));
	else if (km->state == KM_SUSPENDED && km->wakes && km_nirq_pending(km))
		pm_wakeup_hard_event(km->dev);
	km_unlock(km);
	return IRQ_HANDLED;
}

/*
 * Whether WREG has switched RF away from its configured state, which a brown-out would
 * silently undo. Only then does km_check_rf() send RREG, since RREG shuts readers out.
 */
static bool km_overrides_rf(const struct km *km)
{
	return km_rf_wanted(km) != km->settings.rf_enabled;
}

static int km_check_rf(struct km *km)
{
	int reg;

	if (!km_overrides_rf(km) || km->held || km->tunnel.open ||
	    ktime_ms_delta(km->last_tick, km->last_check) < KM_WATCH_MS)
		return 0;
	km->last_check = km->last_tick;
	reg = km_read_reg(km);
	return reg < 0 || (reg ^ km->reg) & KM_REG_RF_STOP ? -EIO : 0;
}

static int km_watch(struct km *km)
{
	struct km_nirq *nirq = &km->nirq;
	unsigned int interrupts = READ_ONCE(nirq->count);
	bool listening = nirq->irq && !nirq->muted && !km_nirq_pending(km);
	int status;

	if (nirq->muted && ktime_ms_delta(km->last_tick, nirq->last_idle) >= KM_MUTE_MS) {
		nirq->muted = false;
		if (km_nirq_pending(km))
			km_irq_rearm(km);
	}

	status = km_service(km);
	if (status < 0)
		return status;

	/*
	 * News that comes just as the status is read ends NIRQ before the host has taken the
	 * interrupt. So only a second miss in a row is logged as a fault of the line.
	 */
	if (listening && km_has_news(status) && interrupts == READ_ONCE(nirq->count)) {
		if (nirq->missed)
			km_irq_missed(km);
		else
			km_irq_distrust(km);
	}
	return km_check_rf(km);
}

/* When km_tick() has something to do. */
static ktime_t km_next_tick(const struct km *km)
{
	bool watched = !list_empty(&km->files) || READ_ONCE(km->nfc.listening);

	if (km->state == KM_DEAD)
		return ktime_add_ms(km->last_tick, KM_WATCH_MS);
	if (km->state != KM_RUNNING)
		return KTIME_MAX;
	if (km->tunnel.open)
		return READ_ONCE(km->tunnel.owner) ? km->tunnel.deadline : 0;
	if (watched && km_is_polled(km))
		return ktime_add_us(km->last_tick,
				    clamp_t(u32, km_shortest(km->settings.query_us) / 3,
					    KM_POLL_MIN_US, KM_POLL_MAX_US));
	if (watched || km->nirq.muted || km_overrides_rf(km))
		return ktime_add_ms(km->last_tick, KM_WATCH_MS);
	return KTIME_MAX;
}

void km_schedule(struct km *km)
{
	ktime_t next = km_next_tick(km);

	if (next != KTIME_MAX)
		hrtimer_start(&km->timer, next, HRTIMER_MODE_ABS);
}

static void km_tick(struct work_struct *work)
{
	struct km *km = container_of(work, struct km, tick);

	mutex_lock(&km->lock);
	if (!ktime_before(ktime_get(), km_next_tick(km))) {
		km->last_tick = ktime_get();
		if (km->state == KM_DEAD) {
			km_revive(km);
		} else if (km->tunnel.open) {
			km->count.tunnel_late += !!READ_ONCE(km->tunnel.owner);
			km_check(km, km_tunnel_refuse(km));
		} else {
			km_check(km, km_watch(km));
		}
	}
	km_unlock(km);
}

/* km_schedule() for those who must not wait for the lock, which a recovery holds for seconds. */
void km_reschedule(struct km *km)
{
	queue_work(system_highpri_wq, &km->tick);
}

static enum hrtimer_restart km_timer(struct hrtimer *timer)
{
	km_reschedule(container_of(timer, struct km, timer));
	return HRTIMER_NORESTART;
}

void km_irq_init(struct km *km)
{
	init_completion(&km->nirq.fell);
	INIT_WORK(&km->tick, km_tick);
	nfcfe_hrtimer_setup(&km->timer, km_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}

int km_irq_request(struct km *km, int irq)
{
	if (irq <= 0)
		return 0;
	km->nirq.irq = irq;
	return devm_request_threaded_irq(km->dev, irq, km_irq, km_irq_thread, IRQF_NO_THREAD,
					 dev_name(km->dev), km);
}

// SPDX-License-Identifier: GPL-2.0-only
/* VDDEX, recovery from faults, and system sleep. */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/regulator/consumer.h>

#include "km63y1221.h"

/* Datasheet 9, E2 and E3: 3 ms each, not counting the ramps. */
#define KM_BOOT_US	4000
#define KM_OFF_US	10000

static int km_power_on(struct km *km)
{
	int ret;

	if (km->powered)
		return 0;
	ret = km->supply ? regulator_enable(km->supply) : 0;
	if (ret)
		return ret;
	km->powered = true;
	usleep_range(KM_BOOT_US, KM_BOOT_US + 1000);
	return 0;
}

static void km_power_off(void *data)
{
	struct km *km = data;

	km->reg = KM_REG_UNKNOWN;
	km->settings.signals_all = false;
	if (!km->supply || !km->powered || regulator_disable(km->supply))
		return;
	km->powered = false;
	usleep_range(KM_OFF_US, KM_OFF_US + 1000);
}

int km_power_init(struct km *km)
{
	struct regulator *supply = devm_regulator_get_optional(km->dev, "vddex");

	if (IS_ERR(supply) && PTR_ERR(supply) != -ENODEV)
		return PTR_ERR(supply);
	km->supply = IS_ERR(supply) ? NULL : supply;
	return km_power_on(km) ?: devm_add_action_or_reset(km->dev, km_power_off, km);
}

/*
 * The chip would take the next command for the rest of a broken one (datasheet 5.2.6.2),
 * so wait until its timer RESWT has discarded that one. QWT and AWT only run on from then,
 * so wait for them too if one may be running. Returns false if the caller is killed first.
 */
static bool km_wait_out_fault(struct km *km)
{
	const struct km_settings *settings = &km->settings;
	ktime_t dropped = ktime_add_us(ktime_get(), km_longest(settings->response_us));
	u32 tunnel_us = km_longest(max(settings->query_us, settings->answer_us));
	bool timing = km->tunnel.timing;

	km_tunnel_close(km);
	km->state = KM_STARTING;
	km->reg = KM_REG_UNKNOWN;
	km_sleep_until(dropped);
	return km_keep_off(km, timing ? ktime_add_us(dropped, tunnel_us) : 0);
}

/* km_tick() or the next km_run() will call km_revive(). */
static int km_give_up(struct km *km)
{
	km->state = KM_DEAD;
	km->last_tick = ktime_get();
	return -EIO;
}

/*
 * Gets back in touch with the chip without a reset, which leaves a reader's session
 * alone. RREG comes first, so that no WREG goes to some other chip at this address.
 */
static int km_resume_talks(struct km *km)
{
	int ret = km_service(km);

	if (ret >= 0)
		ret = km_read_reg(km);
	if (ret < 0)
		return ret;
	km->reg = KM_REG_UNKNOWN;
	return km_apply(km);
}

static int km_recovered(struct km *km, const char *how)
{
	km->state = KM_RUNNING;
	km->count.recoveries++;
	km_post_events(km, KM63Y1221_EVENT_LOST);
	if (!km->told_fault)
		dev_warn(km->dev, "recovered from a fault by %s; debugfs counts the next\n", how);
	km->told_fault = true;
	return 0;
}

/* A hang ends only with both VDDEX and the field gone, so VDDEX stays off between attempts. */
int km_revive(struct km *km)
{
	bool was_off = !km->powered;

	if (!km_keep_off(km, 0))
		return -EIO;
	km->count.power_cycles += was_off;
	if (!km_power_on(km) && !km_start(km))
		return km_recovered(km, was_off ? "a power cycle" : "a reset");

	km_tunnel_close(km);
	km_power_off(km);
	if (!km->told_dead)
		dev_err(km->dev, "the chip does not answer\n");
	km->told_dead = true;
	return km_give_up(km);
}

int km_recover(struct km *km)
{
	if (km->state == KM_DEAD)
		return -EIO;
	km->count.faults++;

	if (!km_wait_out_fault(km))
		return km_give_up(km);
	if (!km_resume_talks(km))
		return km_recovered(km, "waiting");

	if (!km_wait_out_fault(km))
		return km_give_up(km);
	if (!km_start(km))
		return km_recovered(km, "a reset");

	if (!km_wait_out_fault(km))
		return km_give_up(km);
	km_power_off(km);
	return km_revive(km);
}

/* Recovers if @ret is -EIO, for a caller that will not repeat its operation. Returns @ret. */
int km_check(struct km *km, int ret)
{
	if (ret == -EIO)
		km_recover(km);
	return ret;
}

static int km_suspend(struct device *dev)
{
	struct km *km = dev_get_drvdata(dev);

	mutex_lock(&km->run_lock);
	mutex_lock(&km->lock);
	if (km->state == KM_RUNNING) {
		km->state = KM_STARTING;
		km_check(km, km_tunnel_refuse(km) ?: km_service(km));
	}
	km->wakes = km->state != KM_DEAD && device_may_wakeup(dev) && km->nirq.irq &&
		    !km->nirq.muted && !enable_irq_wake(km->nirq.irq);
	/* Without VDDEX the chip would forget that RF is stopped. */
	if (!km->wakes && km_rf_wanted(km) == km->settings.rf_enabled)
		km_power_off(km);
	km->state = KM_SUSPENDED;
	mutex_unlock(&km->lock);
	mutex_unlock(&km->run_lock);

	hrtimer_cancel(&km->timer);
	cancel_work_sync(&km->tick);
	return 0;
}

static int km_resume(struct device *dev)
{
	struct km *km = dev_get_drvdata(dev);
	int ret;

	mutex_lock(&km->lock);
	if (km->wakes)
		disable_irq_wake(km->nirq.irq);
	km->state = KM_STARTING;

	/* NIRQ fell at an unknown time, so a request behind it may be about to expire. */
	if (km_nirq_pending(km))
		km_sleep_until(ktime_add_us(ktime_get(), km_longest(km->settings.query_us)));

	if (km->powered) {
		ret = km_resume_talks(km);
	} else {
		ret = km_power_on(km) ?: km_start(km);
		km_post_events(km, KM63Y1221_EVENT_LOST);
	}
	km->state = KM_RUNNING;
	if (ret)
		km_recover(km);
	km_unlock(km);
	return 0;
}

DEFINE_SIMPLE_DEV_PM_OPS(km_pm_ops, km_suspend, km_resume);

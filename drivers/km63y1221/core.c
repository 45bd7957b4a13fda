// SPDX-License-Identifier: GPL-2.0-only
/* Nuvoton KM63Y1221, a tag with an I2C side: binding, and the frame around each operation. */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "km63y1221.h"

#define KM_RUN_TRIES	3
/*
 * How long km_run() waits for tunnel requests to be answered. A program has at
 * most 2.1 s for a request, so one that is already open can always finish.
 */
#define KM_PATIENCE_MS	2500

static struct dentry *km_debugfs;

void km_unlock(struct km *km)
{
	km_schedule(km);
	mutex_unlock(&km->lock);
}

static int km_run_locked(struct km *km, int (*operation)(struct km *km, void *arg), void *arg)
{
	int try = 0;
	int ret;

	if (km->state == KM_GONE)
		return -ENODEV;
	if (km->state == KM_SUSPENDED)
		return -EAGAIN;
	if (km->state == KM_DEAD && km_revive(km))
		return -EIO;

	/* km_hold() lasts through a recovery, so that no reader sees a half-done operation. */
	do {
		ret = operation(km, arg);
	} while (ret == -EIO && !km_recover(km) && ++try < KM_RUN_TRIES);

	km->held = false;
	if (km->state == KM_RUNNING)
		km_check(km, km_apply(km));
	return ret;
}

/* Runs @operation with the chip to itself, and from its start again after a fault. */
int km_run(struct km *km, int (*operation)(struct km *km, void *arg), void *arg)
{
	ktime_t patience = ktime_add_ms(ktime_get(), KM_PATIENCE_MS);
	int ret;

	if (mutex_lock_killable(&km->run_lock))
		return -EINTR;
	ret = mutex_lock_killable(&km->lock);
	if (!ret) {
		km->patience = patience;
		ret = km_run_locked(km, operation, arg);
		km_unlock(km);
	}
	mutex_unlock(&km->run_lock);
	return ret;
}

static void km_free(struct kref *ref)
{
	struct km *km = container_of(ref, struct km, ref);

	/* A file that outlives the binding still calls km_reschedule(). */
	cancel_work_sync(&km->tick);
	kfree(km);
}

void km_put(struct km *km)
{
	kref_put(&km->ref, km_free);
}

static void km_put_action(void *km)
{
	km_put(km);
}

/* Open files may outlive the binding, so struct km is reference-counted. */
static struct km *km_create(struct i2c_client *client)
{
	struct km *km = kzalloc(sizeof(*km), GFP_KERNEL);

	if (!km)
		return NULL;
	km->dev = &client->dev;
	km->client = client;
	km->places[0] = client;
	km->reg = KM_REG_UNKNOWN;
	kref_init(&km->ref);
	mutex_init(&km->run_lock);
	mutex_init(&km->lock);
	spin_lock_init(&km->files_lock);
	INIT_LIST_HEAD(&km->files);
	init_waitqueue_head(&km->wait);
	km_irq_init(km);
	km_decode(km, NULL, KM_RREG_BAD);
	km->settings.signals_all = false;
	i2c_set_clientdata(client, km);
	return devm_add_action_or_reset(km->dev, km_put_action, km) ? NULL : km;
}

/* There is no ID to read, but RREG has a fixed bit. RF is left as it is found. */
static int km_first_contact(struct km *km, void *unused)
{
	int ret = km_service(km);

	if (ret >= 0)
		ret = km_read_reg(km);
	if (ret < 0)
		return ret;
	if (ret & KM_REG_RF_STOP)
		km->rf = KM_RF_OFF;

	ret = km_start(km);
	if (!ret && !km->settings.rf_enabled)
		km->rf = KM_RF_AS_CONFIGURED;
	return ret;
}

/* After this nothing touches the bus, so the interfaces can go in any order. */
static void km_halt(struct i2c_client *client)
{
	struct km *km = i2c_get_clientdata(client);

	mutex_lock(&km->run_lock);
	mutex_lock(&km->lock);
	km_tunnel_refuse(km);
	km_tunnel_close(km);
	WRITE_ONCE(km->state, KM_GONE);
	km_leave_places(km, NULL);
	mutex_unlock(&km->lock);
	mutex_unlock(&km->run_lock);

	wake_up_all(&km->wait);
	hrtimer_cancel(&km->timer);
	cancel_work_sync(&km->tick);
}

static void km_end_wakeup(void *dev)
{
	device_init_wakeup(dev, false);
}

/* The I2C core does this itself only for a device tree. */
static int km_init_wakeup(struct device *dev)
{
	if (device_can_wakeup(dev) || !device_property_read_bool(dev, "wakeup-source"))
		return 0;
	device_init_wakeup(dev, true);
	return devm_add_action_or_reset(dev, km_end_wakeup, dev);
}

static int km_set_up(struct km *km)
{
	int id, ret;

	ret = nfcfe_i2c_get_limits(km->client, &km->limits);
	if (ret)
		return ret;
	ret = km_power_init(km);
	if (ret)
		return dev_err_probe(km->dev, ret, "cannot switch VDDEX on\n");
	ret = km_irq_request(km, km->client->irq);
	if (ret)
		return dev_err_probe(km->dev, ret, "cannot get the interrupt\n");
	if (km_run(km, km_first_contact, NULL))
		return -ENODEV;

	id = km_nfc_allocate(km);
	if (id < 0)
		return id;
	return km_init_wakeup(km->dev) ?: km_debugfs_register(km, km_debugfs) ?:
	       km_nvmem_register(km, id) ?: km_chardev_register(km, id) ?: km_nfc_register(km);
}

static int km_probe(struct i2c_client *client)
{
	struct km *km;
	int ret;

	km = km_create(client);
	if (!km)
		return -ENOMEM;
	ret = km_set_up(km);
	if (ret)
		km_halt(client);
	return ret;
}

static const struct of_device_id km_of_ids[] = {
	{ .compatible = "nuvoton,km63y1221" },
	{}
};
MODULE_DEVICE_TABLE(of, km_of_ids);

static const struct i2c_device_id km_i2c_ids[] = {
	{ "km63y1221" },
	{}
};
MODULE_DEVICE_TABLE(i2c, km_i2c_ids);

static struct i2c_driver km_driver = {
	.driver = {
		.name = KBUILD_MODNAME,
		.of_match_table = km_of_ids,
		.dev_groups = km_groups,
		.pm = pm_sleep_ptr(&km_pm_ops),
	},
	.nfcfe_i2c_probe = km_probe,
	.remove = km_halt,
	.shutdown = km_halt,
	.id_table = km_i2c_ids,
};

static int __init km_init(void)
{
	int ret;

	km_debugfs = debugfs_create_dir(KBUILD_MODNAME, NULL);
	ret = i2c_add_driver(&km_driver);
	if (ret)
		debugfs_remove(km_debugfs);
	return ret;
}
module_init(km_init);

static void __exit km_exit(void)
{
	i2c_del_driver(&km_driver);
	debugfs_remove(km_debugfs);
}
module_exit(km_exit);

MODULE_DESCRIPTION("Nuvoton KM63Y1221 dual-interface NFC tag");
MODULE_LICENSE("GPL");

// SPDX-License-Identifier: GPL-2.0-only
/* The life of a reader: from the chip driver's probe to its unbinding. */
#include <linux/debugfs.h>
#include <linux/module.h>

#include "storage.h"
#include "sysfs.h"

/* ISO 14443-4 cannot limit a card's frames to fewer bytes than this. */
#define NFCFE_FRAME_MIN	16

static struct dentry *nfcfe_debugfs_root;

void nfcfe_chip_init(struct nfcfe_chip *chip, struct device *dev, const struct nfcfe_chip_ops *ops)
{
	struct nfcfe_reader *reader;

	chip->dev = dev;
	chip->ops = ops;
	init_waitqueue_head(&chip->wait);
	dev_set_drvdata(dev, chip);

	/*
	 * The reader is allocated this early so that it outlives the driver's interrupt,
	 * and whatever else may call the core. If there is no memory,
	 * devm_nfcfe_chip_register() reports that.
	 */
	reader = devm_kzalloc(dev, sizeof(*reader), GFP_KERNEL);
	chip->reader = reader;
	if (!reader)
		return;

	reader->chip = chip;
	nfcfe_power_init(&reader->power, chip);
	nfcfe_field_init(&reader->field, &reader->power);
	nfcfe_radio_init(&reader->radio, &reader->field);
	nfcfe_owner_init(&reader->owner, &reader->field);
	nfcfe_target_init(&reader->target, &reader->radio, &reader->owner);
	nfcfe_poll_init(&reader->poll, &reader->target);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_init);

/* Whether the driver has an operation for every capability that it claims. */
static bool nfcfe_chip_complete(const struct nfcfe_chip *chip)
{
	const struct nfcfe_chip_ops *ops = chip->ops;
	u32 features = chip->caps.features;

	return chip->name && chip->serial_len <= NFCFE_SERIAL_MAX &&
	       chip->caps.max_frame >= NFCFE_FRAME_MIN && nfcfe_card_protocols(&chip->caps) &&
	       ops->set_power && ops->reset && ops->check && ops->set_field && ops->transceive &&
	       (!(features & NFCFE_FEATURE_SLOTS) || ops->transceive_slots) &&
	       (!(features & NFCFE_FEATURE_CRYPTO1) || ops->authenticate) &&
	       (!(features & NFCFE_FEATURE_LOW_POWER) || (ops->detect_arm && ops->detect_disarm)) &&
	       (!chip->eeprom_size || (ops->eeprom_read && ops->eeprom_write)) &&
	       (!chip->caps.key_slots || ops->store_key);
}

static void nfcfe_reader_stop(struct nfcfe_reader *reader)
{
	debugfs_remove_recursive(reader->chip->debugfs);
	reader->chip->debugfs = NULL;
	nfcfe_pm_stop(reader);
	nfcfe_worker_stop(&reader->power.worker);
	nfcfe_owner_exit(&reader->owner);
	nfcfe_nfc_free(reader);
}

static void nfcfe_reader_remove(void *arg)
{
	struct nfcfe_reader *reader = arg;

	WRITE_ONCE(reader->power.gone, true);
	nfcfe_worker_interrupt(&reader->power.worker);

	nfcfe_vendor_stop(reader);
	nfcfe_nfc_unregister(reader);
	/* A vendor command may have found the device just before it was unregistered. */
	nfcfe_vendor_barrier();
	nfcfe_reader_stop(reader);
}

static int nfcfe_reader_add(struct nfcfe_reader *reader)
{
	int ret;

	ret = nfcfe_nfc_allocate(reader);
	if (ret)
		return ret;

	ret = nfcfe_settings_read(reader) ?:
	      nfcfe_worker_start(&reader->power.worker, nfc_device_name(reader->nfc));
	if (ret) {
		nfcfe_nfc_free(reader);
		return ret;
	}

	reader->nfc->dev.groups = nfcfe_sysfs_groups;
	nfcfe_vendor_start(reader);
	nfcfe_debugfs_add(reader, nfcfe_debugfs_root);
	nfcfe_pm_start(reader);

	ret = nfcfe_nfc_register(reader);
	if (ret) {
		nfcfe_vendor_stop(reader);
		nfcfe_reader_stop(reader);
		return ret;
	}

	return devm_add_action_or_reset(reader->chip->dev, nfcfe_reader_remove, reader);
}

int devm_nfcfe_chip_register(struct nfcfe_chip *chip)
{
	struct nfcfe_reader *reader = chip->reader;
	int ret;

	if (!nfcfe_chip_complete(chip))
		return dev_err_probe(chip->dev, -EINVAL, "incomplete description of the chip\n");

	ret = reader ? nfcfe_reader_add(reader) : -ENOMEM;
	if (ret) {
		if (!reader || !reader->power.asleep)
			chip->ops->set_power(chip, NFCFE_POWER_OFF);
		return ret;
	}

	ret = nfcfe_storage_register(chip, nfc_device_name(reader->nfc));
	if (ret)
		return dev_err_probe(chip->dev, ret, "cannot register the EEPROM\n");

	dev_info(chip->dev, "%s is %s%s\n", chip->name, nfc_device_name(reader->nfc),
		 reader->digital_only ? ", run by nfc_digital alone" : "");

	return 0;
}
EXPORT_SYMBOL_GPL(devm_nfcfe_chip_register);

static int __init nfcfe_init(void)
{
	nfcfe_debugfs_root = debugfs_create_dir(KBUILD_MODNAME, NULL);

	return 0;
}
subsys_initcall(nfcfe_init);

static void __exit nfcfe_exit(void)
{
	debugfs_remove_recursive(nfcfe_debugfs_root);
}
module_exit(nfcfe_exit);

MODULE_DESCRIPTION("Core and card protocols for NFC front ends");
MODULE_LICENSE("GPL");

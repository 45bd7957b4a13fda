// SPDX-License-Identifier: GPL-2.0-only
/* The character device's ioctls. The size in the number is the caller's, and may be larger. */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/uaccess.h>

#include "km63y1221.h"

#define KM_CHANGE_FLAGS	(KM63Y1221_CHANGE_COMMIT | KM63Y1221_CHANGE_PASSWORD | \
			 KM63Y1221_CHANGE_ADDRESS | KM63Y1221_CHANGE_LOCKS | \
			 KM63Y1221_CHANGE_UNCONFIGURE)

static_assert(sizeof(struct km63y1221_event) == 288);
static_assert(sizeof(struct km63y1221_answer) == 264);

static int km_copy_in(void *to, size_t size, const void __user *from, size_t user_size)
{
	return user_size < size ? -EINVAL : copy_struct_from_user(to, size, from, user_size);
}

static int km_copy_out(void __user *to, size_t user_size, const void *from, size_t size)
{
	if (user_size < size)
		return -EINVAL;
	if (copy_to_user(to, from, size) || clear_user(to + size, user_size - size))
		return -EFAULT;
	return 0;
}

static int km_get_info(struct file *filp, void __user *arg, size_t size)
{
	struct km63y1221_info info = { .version = KM63Y1221_VERSION };
	struct km *km = km_of_file(filp);
	int ret = -ENODEV;

	if (mutex_lock_killable(&km->lock))
		return -EINTR;
	if (km->state != KM_GONE) {
		info.state = km->settings.bad | (km_rf_wanted(km) ? KM63Y1221_STATE_RF_ON : 0) |
			     (km_is_polled(km) ? KM63Y1221_STATE_POLLED : 0);
		info.events = (km->settings.events & ~km->masked_events) | KM63Y1221_EVENT_LOST |
			      KM_REQUESTS;
		info.answer_us = km_answer_time(km);
		info.address = km->client->addr;
		ret = 0;
	}
	mutex_unlock(&km->lock);
	return ret ?: km_copy_out(arg, size, &info, sizeof(info));
}

static int km_set_subscription(struct file *filp, void __user *arg, size_t size)
{
	struct km63y1221_subscription subscription;
	int ret = km_copy_in(&subscription, sizeof(subscription), arg, size);

	if (ret)
		return ret;
	return subscription.reserved ? -EINVAL : km_subscribe(filp, subscription.events);
}

static int km_get_config(struct file *filp, void __user *arg, size_t size)
{
	struct km63y1221_config config;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	return km_run(km_of_file(filp), km_read_config, &config) ?:
	       km_copy_out(arg, size, &config, sizeof(config));
}

static int km_set_config(struct file *filp, struct km63y1221_change __user *arg, size_t size)
{
	struct km63y1221_change change;
	int ret;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (!(filp->f_mode & FMODE_WRITE))
		return -EBADF;

	ret = km_copy_in(&change, sizeof(change), arg, size);
	if (!ret && change.flags & ~KM_CHANGE_FLAGS)
		ret = -EINVAL;
	/* Find out now whether the verdict can be written, and not after the change is made. */
	ret = ret ?: put_user(0, &arg->verdict);
	if (!ret) {
		ret = km_change_config(km_of_file(filp), &change);
		ret = put_user(change.verdict, &arg->verdict) ?: ret;
	}
	memzero_explicit(&change, sizeof(change));
	return ret;
}

#define KM_ANY_SIZE(cmd) ((cmd) & ~IOCSIZE_MASK)

long km_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	void __user *user = (void __user *)arg;

	if (READ_ONCE(km_of_file(filp)->state) == KM_GONE)
		return -ENODEV;

	switch (KM_ANY_SIZE(cmd)) {
	case KM_ANY_SIZE(KM63Y1221_GET_INFO):
		return km_get_info(filp, user, _IOC_SIZE(cmd));
	case KM_ANY_SIZE(KM63Y1221_SUBSCRIBE):
		return km_set_subscription(filp, user, _IOC_SIZE(cmd));
	case KM_ANY_SIZE(KM63Y1221_GET_CONFIG):
		return km_get_config(filp, user, _IOC_SIZE(cmd));
	case KM_ANY_SIZE(KM63Y1221_SET_CONFIG):
		return km_set_config(filp, user, _IOC_SIZE(cmd));
	default:
		return -ENOTTY;
	}
}

// SPDX-License-Identifier: GPL-2.0-only
/* The character device: events and requests out, answers in. */
#include <linux/kfifo.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "km63y1221.h"

#define KM_QUEUE_LENGTH	256

struct km_queued {
	ktime_t time;
	u32 type;
};

struct km_file {
	struct km *km;
	struct list_head node;
	u32 events;
	bool has_request;
	struct km63y1221_event request;
	DECLARE_KFIFO(queue, struct km_queued, KM_QUEUE_LENGTH);
};

/* The last place in the queue is for saying that it was full. */
static void km_queue(struct km_file *file, struct km_queued event)
{
	if (!(file->events & event.type))
		return;
	if (kfifo_avail(&file->queue) == 1)
		event.type = KM63Y1221_EVENT_LOST;
	if (file->events & event.type)
		kfifo_put(&file->queue, event);
}

void km_post_events(struct km *km, u32 events)
{
	/* The order in which the events happen in one exchange with a reader. */
	static const u32 order[] = {
		KM63Y1221_EVENT_LOST, KM63Y1221_EVENT_FIELD, KM63Y1221_EVENT_RF_WRITE,
		KM63Y1221_EVENT_RF_READ, KM63Y1221_EVENT_RF_REPLY,
	};
	ktime_t now = ktime_get();
	struct km_file *file;
	size_t i;

	spin_lock(&km->files_lock);
	list_for_each_entry(file, &km->files, node)
		for (i = 0; i < ARRAY_SIZE(order); i++)
			km_queue(file, (struct km_queued){ now, events & order[i] });
	spin_unlock(&km->files_lock);
	wake_up_all(&km->wait);
}

/* Hands a request to the tunnel's owner. Returns false if nobody wants it. */
bool km_post_request(struct km *km, const struct km63y1221_event *request)
{
	struct km_file *owner;
	bool wanted;

	spin_lock(&km->files_lock);
	owner = km->tunnel.owner;
	wanted = owner && owner->events & request->type;
	if (wanted) {
		owner->request = *request;
		owner->has_request = true;
	}
	spin_unlock(&km->files_lock);
	wake_up_all(&km->wait);
	return wanted;
}

void km_withdraw_request(struct km *km)
{
	spin_lock(&km->files_lock);
	if (km->tunnel.owner)
		km->tunnel.owner->has_request = false;
	spin_unlock(&km->files_lock);
}

/* A tunnel request has a deadline, so it goes ahead of the queued events. */
static bool km_take_event(struct km_file *file, struct km63y1221_event *event)
{
	struct km_queued queued;
	bool found = true;

	spin_lock(&file->km->files_lock);
	if (file->has_request)
		*event = file->request;
	else if (kfifo_get(&file->queue, &queued))
		*event = (struct km63y1221_event){ .type = queued.type, .time_ns = queued.time };
	else
		found = false;
	file->has_request = false;
	spin_unlock(&file->km->files_lock);
	return found;
}

static __poll_t km_readiness(struct km_file *file)
{
	__poll_t mask = READ_ONCE(file->km->state) == KM_GONE ? EPOLLHUP | EPOLLERR : 0;

	spin_lock(&file->km->files_lock);
	if (file->has_request || !kfifo_is_empty(&file->queue))
		mask |= EPOLLIN | EPOLLRDNORM;
	spin_unlock(&file->km->files_lock);
	return mask;
}

static __poll_t km_poll(struct file *filp, poll_table *table)
{
	struct km_file *file = filp->private_data;

	poll_wait(filp, &file->km->wait, table);
	return km_readiness(file) | EPOLLOUT | EPOLLWRNORM;
}

static ssize_t km_file_read(struct file *filp, char __user *buf, size_t len, loff_t *pos)
{
	struct km_file *file = filp->private_data;
	struct km63y1221_event event;
	size_t done = 0;

	if (len < sizeof(event))
		return -EINVAL;

	while (!km_take_event(file, &event)) {
		if (READ_ONCE(file->km->state) == KM_GONE)
			return -ENODEV;
		if (filp->f_flags & O_NONBLOCK)
			return -EAGAIN;
		if (wait_event_interruptible(file->km->wait, km_readiness(file)))
			return -ERESTARTSYS;
	}
	do {
		if (copy_to_user(buf + done, &event, sizeof(event)))
			return done ? (ssize_t)done : -EFAULT;
		done += sizeof(event);
	} while (len - done >= sizeof(event) && km_take_event(file, &event));
	return done;
}

static ssize_t km_file_write(struct file *filp, const char __user *buf, size_t len, loff_t *pos)
{
	struct km_file *file = filp->private_data;
	struct km63y1221_answer answer;
	struct km *km = file->km;
	int ret;

	if (len != sizeof(answer))
		return -EINVAL;
	if (copy_from_user(&answer, buf, sizeof(answer)))
		return -EFAULT;
	if (answer.flags & ~KM63Y1221_ANSWER_ERROR)
		return -EINVAL;

	if (mutex_lock_killable(&km->lock))
		return -EINTR;
	if (km->state == KM_GONE)
		ret = -ENODEV;
	else if (READ_ONCE(km->tunnel.owner) != file)
		ret = -EPERM;
	else
		ret = km_check(km, km_tunnel_answer(km, &answer));
	km_unlock(km);
	return ret ?: (ssize_t)len;
}

/* km_tick() refuses an open request that has no owner. */
static void km_disown(struct km_file *file)
{
	lockdep_assert_held(&file->km->files_lock);
	file->has_request = false;
	if (file->km->tunnel.owner == file)
		WRITE_ONCE(file->km->tunnel.owner, NULL);
}

int km_subscribe(struct file *filp, u32 events)
{
	struct km_file *file = filp->private_data;
	struct km *km = file->km;
	int ret = 0;

	if (events & ~KM_ALL_EVENTS)
		return -EINVAL;
	if (events & KM_REQUESTS && !(filp->f_mode & FMODE_WRITE))
		return -EBADF;

	spin_lock(&km->files_lock);
	if (!(events & KM_REQUESTS))
		km_disown(file);
	else if (km->tunnel.owner && km->tunnel.owner != file)
		ret = -EBUSY;
	else
		WRITE_ONCE(km->tunnel.owner, file);
	if (!ret)
		file->events = events;
	spin_unlock(&km->files_lock);
	km_reschedule(km);
	return ret;
}

struct km *km_of_file(struct file *filp)
{
	struct km_file *file = filp->private_data;

	return file->km;
}

/* misc_deregister() waits for an open() in progress, so struct km is still there. */
static int km_open(struct inode *inode, struct file *filp)
{
	struct km *km = container_of(filp->private_data, struct km, misc);
	struct km_file *file = kzalloc(sizeof(*file), GFP_KERNEL);

	if (!file)
		return -ENOMEM;
	kref_get(&km->ref);
	file->km = km;
	file->events = KM_ALL_EVENTS & ~KM_REQUESTS;
	INIT_KFIFO(file->queue);
	filp->private_data = file;

	spin_lock(&km->files_lock);
	list_add(&file->node, &km->files);
	spin_unlock(&km->files_lock);
	km_reschedule(km);
	return stream_open(inode, filp);
}

static int km_release(struct inode *inode, struct file *filp)
{
	struct km_file *file = filp->private_data;
	struct km *km = file->km;

	spin_lock(&km->files_lock);
	km_disown(file);
	list_del(&file->node);
	spin_unlock(&km->files_lock);
	km_reschedule(km);

	kfree_sensitive(file);
	km_put(km);
	return 0;
}

static const struct file_operations km_fops = {
	.owner = THIS_MODULE,
	.open = km_open,
	.release = km_release,
	.read = km_file_read,
	.write = km_file_write,
	.poll = km_poll,
	.unlocked_ioctl = km_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

static void km_chardev_unregister(void *misc)
{
	misc_deregister(misc);
}

int km_chardev_register(struct km *km, int id)
{
	snprintf(km->name, sizeof(km->name), KBUILD_MODNAME "-%d", id);
	km->misc.minor = MISC_DYNAMIC_MINOR;
	km->misc.name = km->name;
	km->misc.fops = &km_fops;
	km->misc.parent = km->dev;
	return misc_register(&km->misc) ?:
	       devm_add_action_or_reset(km->dev, km_chardev_unregister, &km->misc);
}

// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finding, opening and powering readers. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <netlink/genl/ctrl.h>

#include "lib/text.h"
#include "turns.h"
#include "vendor.h"

/* Covers the moment that the kernel needs to tidy up after the program before this one. */
#define PATIENCE_MS	100
#define BUSY_PAUSE_US	2000

struct device_list {
	struct nfcfe_device *devices;
	int count;
};

/* The last part of where one of the device's links in sysfs leads. */
static void read_link_name(const struct nfcfe_device *device, const char *link, char *name,
			   size_t size)
{
	char path[80], target[PATH_MAX] = "";

	snprintf(path, sizeof(path), "/sys/class/nfc/%s/%s", device->name, link);
	if (readlink(path, target, sizeof(target) - 1) > 0)
		snprintf(name, size, "%s", basename(target));
}

static int add_device(struct nlattr **attrs, void *context)
{
	struct device_list *list = context;
	struct nfcfe_device *device;

	device = reallocarray(list->devices, list->count + 1, sizeof(*device));
	if (!device)
		return -ENOMEM;
	list->devices = device;
	device += list->count++;

	*device = (struct nfcfe_device){
		.index = nfcfe_attr_number(attrs[NFC_ATTR_DEVICE_INDEX]),
		.protocols = nfcfe_attr_number(attrs[NFC_ATTR_PROTOCOLS]),
		.powered = nfcfe_attr_number(attrs[NFC_ATTR_DEVICE_POWERED]),
	};
	nfcfe_attr_bytes(attrs[NFC_ATTR_DEVICE_NAME], device->name, sizeof(device->name) - 1);
	read_link_name(device, "device/driver", device->driver, sizeof(device->driver));
	read_link_name(device, "device", device->bus_id, sizeof(device->bus_id));
	/* The NFC core does not mark a device that can only be a target, so go by the driver. */
	device->is_reader = strcmp(device->driver, "km63y1221") != 0;
	return 0;
}

static int by_index(const void *a, const void *b)
{
	const struct nfcfe_device *first = a, *second = b;

	return (first->index > second->index) - (first->index < second->index);
}

static int list_devices(struct nfcfe_link *link, struct nfcfe_device **devices)
{
	struct device_list list = {};
	int ret;

	ret = nfcfe_request(link, nfcfe_message(link, NFC_CMD_GET_DEVICE, NLM_F_DUMP, NULL),
			    add_device, &list);
	if (ret < 0) {
		free(list.devices);
		return ret;
	}
	if (list.count)
		qsort(list.devices, list.count, sizeof(*list.devices), by_index);
	*devices = list.devices;
	return list.count;
}

int nfcfe_list_devices(struct nfcfe_device **devices)
{
	struct nfcfe_link link;
	int ret = nfcfe_link_open(&link, NULL);

	*devices = NULL;
	if (ret)
		return ret == -ENODEV ? 0 : ret;
	ret = list_devices(&link, devices);
	nfcfe_link_close(&link);
	return ret;
}

static bool is_meant(const struct nfcfe_device *device, const char *name)
{
	if (!name)
		return device->is_reader;
	return !strcmp(device->name, name) ||
	       nfcfe_parse_decimal(name, INT_MAX) == (int)device->index;
}

static int find_device(struct nfcfe_reader *reader, const char *name)
{
	struct nfcfe_device *devices = NULL;
	int count = list_devices(&reader->commands, &devices);
	int ret = count < 0 ? count : -ENODEV;

	for (int i = 0; i < count; i++) {
		if (is_meant(&devices[i], name)) {
			reader->device = devices[i];
			ret = ret == -ENODEV ? 0 : -ENOTUNIQ;
		}
	}
	free(devices);
	return ret;
}

static int join_events(struct nfcfe_link *link)
{
	int ret = nfcfe_link_open(link, NULL);
	int group;

	if (ret)
		return ret;
	group = genl_ctrl_resolve_grp(link->socket, NFC_GENL_NAME, NFC_GENL_MCAST_EVENT_NAME);
	if (group < 0 || nl_socket_add_membership(link->socket, group) ||
	    nl_socket_set_nonblocking(link->socket))
		return -EIO;
	return 0;
}

int nfcfe_open(const char *name, struct nfcfe_reader **opened)
{
	struct nfcfe_reader *reader = calloc(1, sizeof(*reader));
	int ret;

	if (!reader)
		return -ENOMEM;
	reader->cancel_fd = -1;
	reader->card_fd = -1;
	reader->bell_fd = -1;
	reader->patience_ms = PATIENCE_MS;

	ret = nfcfe_link_open(&reader->commands, &reader->helper) ?: find_device(reader, name) ?:
	      join_events(&reader->events);
	if (ret) {
		nfcfe_close(reader);
		return ret;
	}
	*opened = reader;
	return 0;
}

/* The kernel would switch the reader off even under a program that holds the field. */
static bool is_owned_by_another(struct nfcfe_reader *reader)
{
	struct nfcfe_reader_info info;

	return !nfcfe_get_reader(reader, &info) && info.owner;
}

void nfcfe_close(struct nfcfe_reader *reader)
{
	if (!reader)
		return;
	nfcfe_stop_poll(reader);
	nfcfe_disconnect(reader);
	nfcfe_bell_drop(reader);
	reader->cancel_fd = -1;
	if (reader->powered_here && !is_owned_by_another(reader))
		nfcfe_power_down(reader);
	nfcfe_helper_stop(&reader->helper);
	nfcfe_link_close(&reader->probe);
	nfcfe_link_close(&reader->events);
	nfcfe_link_close(&reader->commands);
	free(reader);
}

const struct nfcfe_device *nfcfe_device(const struct nfcfe_reader *reader)
{
	return &reader->device;
}

void nfcfe_set_cancel_fd(struct nfcfe_reader *reader, int fd)
{
	reader->cancel_fd = fd;
}

void nfcfe_set_patience(struct nfcfe_reader *reader, int ms)
{
	reader->patience_ms = ms;
}

static int device_command(struct nfcfe_reader *reader, uint8_t command)
{
	return nfcfe_request(&reader->commands,
			     nfcfe_message(&reader->commands, command, 0, &reader->device), NULL,
			     NULL);
}

int nfcfe_power_up(struct nfcfe_reader *reader)
{
	int ret = device_command(reader, NFC_CMD_DEV_UP);

	if (!ret)
		reader->powered_here = true;
	return ret == -EALREADY ? 0 : ret;
}

/* This avoids nfcfe_when_free(), which would drive away a listener that now uses the reader. */
int nfcfe_power_down(struct nfcfe_reader *reader)
{
	int64_t deadline = nfcfe_deadline(PATIENCE_MS);
	int ret;

	nfcfe_stop_poll(reader);
	nfcfe_disconnect(reader);
	while ((ret = device_command(reader, NFC_CMD_DEV_DOWN)) == -EBUSY &&
	       nfcfe_time_left(deadline))
		usleep(BUSY_PAUSE_US);
	if (ret && ret != -EALREADY)
		return ret;
	reader->powered_here = false;
	return 0;
}

int nfcfe_stop_poll(struct nfcfe_reader *reader)
{
	int ret = reader->polling ? device_command(reader, NFC_CMD_STOP_POLL) : 0;

	reader->polling = false;
	/* -EINVAL means that no poll runs: it has just ended by finding a card. */
	return ret == -EINVAL ? 0 : ret;
}

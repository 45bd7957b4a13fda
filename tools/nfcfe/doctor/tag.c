// SPDX-License-Identifier: GPL-2.0-only
/* Examining a KM63Y1221 through its driver. Its memory is read, but not shown or written. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/km63y1221.h>

#include "doctor.h"

#define READS		20
/* Any I2C adapter can read this much in one command, so the driver need not shut a phone out. */
#define READ_BYTES	32

static long counter(const struct nfcfe_device *tag, const char *name)
{
	return MAX(system_number("/sys/kernel/debug/km63y1221/%s/%s", tag->bus_id, name), 0);
}

static int read_memory(const struct nfcfe_device *tag)
{
	uint8_t data[READ_BYTES];
	char path[64];
	int fd, ret = 0;

	snprintf(path, sizeof(path), "/sys/bus/nvmem/devices/km63y1221-%u/nvmem", tag->index);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	for (int i = 0; !ret && i < READS; i++)
		ret = read(fd, data, sizeof(data)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

static int get_info(const struct nfcfe_device *tag, struct km63y1221_info *info)
{
	char path[64];
	int fd, ret;

	snprintf(path, sizeof(path), "/dev/km63y1221-%u", tag->index);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	ret = ioctl(fd, KM63Y1221_GET_INFO, info) ? -errno : 0;
	close(fd);
	return ret;
}

static int examine(struct report *report, const struct nfcfe_device *tag)
{
	long faults = counter(tag, "faults");
	struct km63y1221_info info = {};
	int ret = read_memory(tag);
	bool broken = ret == -EIO || counter(tag, "faults") != faults;

	if (!ret || broken)
		ret = get_info(tag, &info);
	if (ret)
		return ret;

	report_check(report, "driver", true, "%s is a KM63Y1221 tag on %s", tag->name, tag->bus_id);
	if (broken)
		report_check(report, "self-test", false,
			     "the chip or its bus failed: check the supply and the wires, and take any phone away");
	else if (info.state & KM63Y1221_STATE_POLLED &&
		 counter(tag, "irq_lost") + counter(tag, "irq_storms"))
		report_check(report, "self-test", false,
			     "the interrupt did not come: check that wire, or use noirq");
	else
		report_check(report, "self-test", true, "%d reads; %ld chip faults before that",
			     READS, faults);

	if (info.state & KM63Y1221_STATE_RF_ON)
		report_check(report, "rf", true, "on");
	else
		report_check(report, "rf", false,
			     "off, so no phone sees the tag: unblock rfkill, and write 1 to /sys/class/nfc/%s/device/rf_enabled",
			     tag->name);
	report_check(report, "settings", true, "%s",
		     info.state & (KM63Y1221_STATE_BAD_BCC | KM63Y1221_STATE_BAD_CFEN) ?
		     "the defaults, as it is unconfigured; if no phone sees it, try nfcfe tag set" :
		     "a valid configuration");
	return 0;
}

int doctor_tag(struct report *report, const struct nfcfe_device *tag)
{
	int ret = examine(report, tag);

	if (ret == -EACCES || ret == -EPERM)
		return cli_fail(CLI_NO_PERMISSION, "not allowed to use %s; run this with sudo",
				tag->name);
	return ret ? cli_fail(CLI_FAILED, "%s: %s", tag->name, strerror(-ret)) : CLI_OK;
}

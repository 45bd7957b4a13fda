// SPDX-License-Identifier: GPL-2.0-only
/* Finding the chip, its memory and its events. */
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "chip.h"
#include "nfcfe/doctor/absence.h"

const struct cli_option chip_options[] = {
	{ "device", "TAG", "use this tag, such as nfc1, if there are several", 'd' },
	{}
};

int chip_error(const struct chip *chip, int error)
{
	switch (error) {
	case EACCES:
	case EPERM:
		return cli_fail(CLI_NO_PERMISSION, "not allowed to use %s; run this with sudo",
				chip->name);
	case ENODEV:
	case ENOENT:
		return cli_fail(CLI_NO_READER, "%s has gone; check the kernel log", chip->name);
	case EROFS:
		return cli_fail(CLI_LOCKED,
				"%s is locked against this write; nfcfe tag config shows host-read-only and sl",
				chip->name);
	case EBUSY:
		return cli_fail(CLI_BUSY, "another program is serving the tunnel of %s; stop it",
				chip->name);
	case EIO:
		return cli_fail(CLI_FAILED,
				"%s does not answer; check its wiring, and take any phone away from it",
				chip->name);
	default:
		return cli_fail(CLI_FAILED, "%s: %s", chip->name, strerror(error));
	}
}

static bool is_meant(const struct nfcfe_device *device, const char *name)
{
	return !device->is_reader && (!name || !strcmp(device->name, name) ||
				      nfcfe_parse_decimal(name, INT_MAX) == (int)device->index);
}

static int find_chip(struct cli *cli, struct chip *chip)
{
	const char *name = cli_value(cli, "device");
	struct nfcfe_device *devices;
	int count = nfcfe_list_devices(&devices);
	int found = 0;

	for (int i = 0; i < count; i++) {
		if (is_meant(&devices[i], name)) {
			chip->index = (int)devices[i].index;
			found++;
		}
	}
	free(devices);
	snprintf(chip->name, sizeof(chip->name), "nfc%d", chip->index);

	if (count < 0)
		return cli_error(count);
	if (found > 1)
		return cli_fail(CLI_USAGE,
				"there are several tags; choose one of nfcfe list with --device");
	if (!found && name)
		return cli_fail(CLI_NO_READER, "'%s' is no KM63Y1221; nfcfe list shows them", name);
	if (!found) {
		struct absence absence;

		absence_explain(&absence, "km63y1221");
		return cli_fail(CLI_NO_READER, "no KM63Y1221 was found; %s", absence.text);
	}
	return CLI_OK;
}

int chip_open(struct cli *cli, struct chip *chip)
{
	char path[40];
	int status;

	*chip = (struct chip){ .fd = -1 };
	status = find_chip(cli, chip);
	if (status)
		return status;

	snprintf(path, sizeof(path), "/dev/km63y1221-%d", chip->index);
	chip->fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (chip->fd < 0 || ioctl(chip->fd, KM63Y1221_GET_INFO, &chip->info))
		return chip_error(chip, errno);
	return CLI_OK;
}

static int open_memory(const struct chip *chip, int flags)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/bus/nvmem/devices/km63y1221-%d/nvmem", chip->index);
	return open(path, flags | O_CLOEXEC);
}

static int close_memory(const struct chip *chip, int fd, ssize_t done, size_t len)
{
	int error = done < 0 ? errno : EIO;

	if (fd >= 0)
		close(fd);
	return done == (ssize_t)len ? CLI_OK : chip_error(chip, error);
}

/* A read or a write is one system call, since the driver makes each call atomic. */
int chip_read(const struct chip *chip, size_t address, void *data, size_t len)
{
	int fd = open_memory(chip, O_RDONLY);

	return close_memory(chip, fd, fd < 0 ? -1 : pread(fd, data, len, (off_t)address), len);
}

int chip_write(const struct chip *chip, size_t address, const void *data, size_t len)
{
	int fd = open_memory(chip, O_WRONLY);

	return close_memory(chip, fd, fd < 0 ? -1 : pwrite(fd, data, len, (off_t)address), len);
}

int chip_subscribe(const struct chip *chip, uint32_t events)
{
	struct km63y1221_subscription subscription = { .events = events };

	return ioctl(chip->fd, KM63Y1221_SUBSCRIBE, &subscription) ? chip_error(chip, errno) : CLI_OK;
}

int chip_next_event(struct cli *cli, const struct chip *chip, int timeout_ms,
		    struct km63y1221_event *event)
{
	int64_t deadline = nfcfe_deadline(timeout_ms);
	struct pollfd fds[] = {
		{ .fd = chip->fd, .events = POLLIN },
		{ .fd = cli->signal_fd, .events = POLLIN },
	};

	*event = (struct km63y1221_event){};
	while (TEMP_FAILURE_RETRY(poll(fds, ARRAY_SIZE(fds), nfcfe_time_left(deadline))) > 0) {
		if (fds[1].revents)
			return CLI_SIGNAL + cli_pending_signal();
		if (read(chip->fd, event, sizeof(*event)) == sizeof(*event))
			break;
		/* A tunnel request can expire between poll() and read(). */
		if (errno != EAGAIN)
			return chip_error(chip, errno);
	}
	return CLI_OK;
}

const char *chip_event_name(unsigned int bit)
{
	static const char *const names[] = {
		"field", "reply", "read", "write", "lost", "tunnel-read", "tunnel-write",
	};

	return bit < ARRAY_SIZE(names) ? names[bit] : NULL;
}

struct json_object *chip_describe(const struct chip *chip)
{
	struct json_object *object = cli_object();

	cli_put_string(object, "device", chip->name);
	return object;
}

struct json_object *chip_describe_event(const struct chip *chip,
					const struct km63y1221_event *event)
{
	struct json_object *object = chip_describe(chip);

	cli_put_string(object, "event", chip_event_name(ffs((int)event->type) - 1));
	cli_put_number(object, "time_ns", (int64_t)event->time_ns);
	if (event->length) {
		cli_put_number(object, "offset", event->offset);
		cli_put_number(object, "length", event->length);
	}
	if (event->type == KM63Y1221_EVENT_TUNNEL_WRITE)
		cli_put_hex(object, "data", event->data, event->length);
	return object;
}

void chip_print_event(const struct cli *cli, struct json_object *event)
{
	if (cli->json)
		cli_print_json(event);
	else
		cli_print_row(event, (const char *[]){ "event", "offset", "length", "result", "data",
						       NULL });
	json_object_put(event);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The FeRAM, and its user area as nvmem. */
#include <linux/nvmem-provider.h>

#include "km63y1221.h"

#define KM_ACCESS_TRIES	8

struct km_access {
	unsigned int address;
	u8 *data;
	size_t len;
};

static bool km_may_be_busy(const struct km *km)
{
	return km->tunnel.open || km_nirq_pending(km) || (km_is_polled(km) && !km_is_stopped(km));
}

static int km_try_access(struct km *km, const u8 *command, size_t len, u8 *response, size_t size)
{
	int try, ret;

	for (try = 0; try < KM_ACCESS_TRIES; try++) {
		ret = try || km_may_be_busy(km) ? km_wait_idle(km) : 0;
		if (ret)
			return ret;

		switch (km_command(km, command, len, response, size)) {
		case KM_OK:
			return 0;
		case KM_DIAGNOSIS:
			return command[0] == KM_WRITE ? -EROFS : -EIO;
		case KM_RF_BUSY:
		case KM_NOT_NOW:
			km->count.rf_busy++;
			break;
		default:
			return -EIO;
		}
	}
	/* Reading the last refusal may have released NIRQ for a tunnel request, so look for one. */
	return min(km_service(km), 0) ?: -EBUSY;
}

static int km_access(struct km *km, const u8 *command, size_t len, u8 *response, size_t size)
{
	int ret = km_try_access(km, command, len, response, size);

	/*
	 * If a reader leaves no gap between its commands, stop RF and try
	 * again. A chip that is still busy then has failed.
	 */
	if (ret == -EBUSY)
		ret = km_hold(km) ?: km_try_access(km, command, len, response, size);
	return ret == -EBUSY ? -EIO : ret;
}

/* One command is atomic, but a reader could get in between two (datasheet 8.1). */
int km_read(struct km *km, unsigned int address, u8 *data, size_t len)
{
	size_t most = min(km->limits.read_max - 1, KM_READ_MAX);
	int ret = len > most ? km_hold(km) : 0;
	u8 response[1 + KM_READ_MAX];
	size_t done, n;

	for (done = 0; !ret && done < len; done += n) {
		u8 command[KM_HEADER] = { KM_READ };

		n = min(len - done, most);
		put_unaligned_be16(address + done, command + 1);
		command[3] = n;
		ret = km_access(km, command, sizeof(command), response, 1 + n);
		if (!ret)
			memcpy(data + done, response + 1, n);
	}
	return ret;
}

/* The most bytes that one command can write. */
static size_t km_write_max(const struct km *km)
{
	return min(km->limits.write_max - KM_HEADER, KM_WRITE_MAX);
}

/* If this takes several commands, the caller must keep readers out with km_hold(). */
int km_write(struct km *km, unsigned int address, const u8 *data, size_t len)
{
	u8 command[KM_HEADER + KM_WRITE_MAX];
	size_t done, n;
	int ret = 0;
	u8 status;

	for (done = 0; !ret && done < len; done += n) {
		n = min(len - done, km_write_max(km));
		command[0] = KM_WRITE;
		put_unaligned_be16(address + done, command + 1);
		command[3] = n;
		memcpy(command + KM_HEADER, data + done, n);
		ret = km_access(km, command, KM_HEADER + n, &status, 1);
	}
	/* The command may have held the password. */
	memzero_explicit(command, sizeof(command));
	return ret;
}

/* The bit for @address in a block map. Blocks 4 to 47 share bits in fours (datasheet table 3-6). */
static unsigned int km_map_bit(unsigned int address)
{
	unsigned int block = address / KM_BLOCK_SIZE;

	if (block < 4)
		return block;
	return block < 48 ? 3 + block / 4 : block - 33;
}

static bool km_is_read_only(const struct km *km, const struct km_access *access)
{
	return km->settings.host_read_only &
	       GENMASK(km_map_bit(access->address + access->len - 1), km_map_bit(access->address));
}

/* A chip without a valid configuration has no read-only blocks (datasheet 3.3.2). */
static int km_reread_map(struct km *km)
{
	__le32 map;
	int ret;

	if (km->settings.bad)
		return 0;
	ret = km_read(km, KM63Y1221_CONFIG_START + KM_ROSI, (u8 *)&map, sizeof(map));
	if (!ret)
		km->settings.host_read_only = le32_to_cpu(map);
	return ret;
}

static int km_read_user(struct km *km, void *arg)
{
	const struct km_access *access = arg;

	return km_read(km, access->address, access->data, access->len);
}

/*
 * Checks for read-only blocks first. The chip would refuse a long write only
 * when it reached such a block, with the first part already written.
 */
static int km_write_user(struct km *km, void *arg)
{
	const struct km_access *access = arg;
	bool in_parts = access->len > km_write_max(km);
	int ret;

	/*
	 * A reader can change the map of read-only blocks at any time. So the map is read
	 * again around a refusal, and before a write that could be refused halfway.
	 */
	if (in_parts || km_is_read_only(km, access)) {
		ret = (in_parts ? km_hold(km) : 0) ?: km_reread_map(km);
		if (ret || km_is_read_only(km, access))
			return ret ?: -EROFS;
	}
	ret = km_write(km, access->address, access->data, access->len);
	return ret == -EROFS ? km_reread_map(km) ?: ret : ret;
}

static int km_run_access(struct km *km, int (*operation)(struct km *km, void *arg),
			 unsigned int address, void *data, size_t len)
{
	struct km_access access = { address, data, len };

	/*
	 * The system area lies right after the user area, and nvmem does not
	 * check the range for users inside the kernel.
	 */
	if (address > KM63Y1221_MEMORY_SIZE || len > KM63Y1221_MEMORY_SIZE - address)
		return -EINVAL;
	return len ? km_run(km, operation, &access) : 0;
}

static int km_nvmem_read(void *km, unsigned int address, void *data, size_t len)
{
	return km_run_access(km, km_read_user, address, data, len);
}

static int km_nvmem_write(void *km, unsigned int address, void *data, size_t len)
{
	return km_run_access(km, km_write_user, address, data, len);
}

int km_nvmem_register(struct km *km, int id)
{
	const struct nvmem_config config = {
		.dev = km->dev,
		.name = KBUILD_MODNAME "-",
		.id = id,
		.owner = THIS_MODULE,
		.type = NVMEM_TYPE_FRAM,
		/* The password guards blocks against readers only, not against the I2C side. */
		.root_only = true,
		.reg_read = km_nvmem_read,
		.reg_write = km_nvmem_write,
		.size = KM63Y1221_MEMORY_SIZE,
		.word_size = 1,
		.stride = 1,
		.priv = km,
	};

	return PTR_ERR_OR_ZERO(devm_nvmem_register(km->dev, &config));
}

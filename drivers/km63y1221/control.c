// SPDX-License-Identifier: GPL-2.0-only
/* Sharing the chip with a reader (datasheet 8.1), its control register, and the self-reset. */
#include <linux/delay.h>

#include "km63y1221.h"

/* About 60 ms, which outlasts the longest RF command and its reply. */
#define KM_BUSY_POLLS		200
#define KM_BUSY_POLL_US		250
#define KM_BUSY_REQUESTS	4
/* Datasheet 5.2.5.4 asks for 3 ms. */
#define KM_RESET_US		3500

/* Waits for a gap between a reader's commands; -EBUSY if it leaves none. */
int km_wait_idle(struct km *km)
{
	int polls = 0, requests = 0;
	int ret;

	while (polls++ < KM_BUSY_POLLS) {
		if (!km->tunnel.open || ktime_after(ktime_get(), km->tunnel.deadline)) {
			ret = km_service(km);
			if (ret < 0)
				return ret;
			if ((ret & KM_STATUS_CODE) == KM_IDLE)
				return 0;
		}
		if (km->tunnel.open) {
			if (requests++ == KM_BUSY_REQUESTS)
				break;
			ret = km_tunnel_wait(km);
			if (ret == -EBUSY)
				break;
			if (ret)
				return ret;
		}
		usleep_range(KM_BUSY_POLL_US, KM_BUSY_POLL_US + 50);
	}
	return km_tunnel_refuse(km) ?: -EBUSY;
}

/*
 * RREG and WREG need no gap (datasheet table 8-1), so waiting for one is only a
 * courtesy. A caller that is killed goes ahead too, and leaves nothing half set.
 */
static int km_give_way(struct km *km)
{
	int ret = km_is_stopped(km) ? 0 : km_wait_idle(km);

	if (ret == -EINTR)
		return km_tunnel_refuse(km);
	return ret == -EBUSY ? 0 : ret;
}

/* Returns -EAGAIN after KM_DIAGNOSIS, which leaves open whether the command took effect. */
static int km_try_control(struct km *km, const u8 *command, size_t len, u8 *response, size_t size)
{
	int code = km_command(km, command, len, response, size);

	/*
	 * The command has worked, but a tunnel request is waiting. Reading the response has
	 * released NIRQ, so no interrupt will announce the request and it is served here.
	 */
	if (km_is_request(code))
		return min(km_service(km), 0);
	if (code == KM_DIAGNOSIS)
		return -EAGAIN;
	return code == KM_OK ? 0 : -EIO;
}

/* Table 8-1 allows KM_DIAGNOSIS while a reader has the chip, so the command is sent again. */
static int km_control(struct km *km, const u8 *command, size_t len, u8 *response, size_t size)
{
	int try, ret;

	for (try = 0; try < KM_BUSY_POLLS; try++) {
		ret = km_try_control(km, command, len, response, size);
		if (ret != -EAGAIN)
			return ret;
		km->count.rf_busy++;
		ret = min(km_service(km), 0) ?: km_tunnel_refuse(km);
		if (ret)
			return ret;
		usleep_range(KM_BUSY_POLL_US, KM_BUSY_POLL_US + 50);
	}
	return -EIO;
}

int km_read_reg(struct km *km)
{
	const u8 command = KM_RREG;
	u8 response[2];
	int ret = km_control(km, &command, 1, response, sizeof(response));

	if (ret)
		return ret;
	return response[1] & KM_RREG_ONE ? response[1] : -EIO;
}

static int km_write_reg(struct km *km, u8 value)
{
	const u8 command[] = { KM_WREG, value };
	u8 status;

	km->reg = value;
	return km_control(km, command, sizeof(command), &status, 1);
}

bool km_rf_wanted(const struct km *km)
{
	if (km->blocked)
		return false;
	return km->rf == KM_RF_AS_CONFIGURED ? km->settings.rf_enabled : km->rf == KM_RF_ON;
}

/* Every WREG overrides RF_EN, one way or the other (datasheet table 3-10). */
static u8 km_wanted_reg(const struct km *km)
{
	return FIELD_PREP(KM_REG_MASK, km->masked_events) |
	       (km_rf_wanted(km) && !km->held ? 0 : KM_REG_RF_STOP);
}

int km_apply(struct km *km)
{
	if (km->reg == km_wanted_reg(km))
		return 0;
	return km_give_way(km) ?: km_write_reg(km, km_wanted_reg(km));
}

/* Shuts readers out until km_run() ends. */
int km_hold(struct km *km)
{
	km->count.rf_stops += !km->held;
	km->held = true;
	return km_apply(km);
}

/*
 * The WREG that resets the chip cannot simply be repeated, since the chip must be left
 * alone after it. So RF is stopped first, and a reader's last command is allowed to finish.
 */
static int km_self_reset(struct km *km)
{
	const u8 stopped = km_wanted_reg(km) | KM_REG_RF_STOP;
	const u8 command[] = { KM_WREG, stopped | KM_WREG_RESET };
	u8 status;
	int ret;

	km->count.resets++;
	ret = km_give_way(km) ?: km_write_reg(km, stopped) ?: km_wait_idle(km);
	if (ret && ret != -EBUSY)
		return ret;

	ret = km_try_control(km, command, sizeof(command), &status, 1);
	usleep_range(KM_RESET_US, KM_RESET_US + 500);
	km->reg = KM_REG_UNKNOWN;
	return ret ? -EIO : 0;
}

static int km_reset_into(struct km *km, const struct km63y1221_config *config, bool reset)
{
	int ret = reset ? km_self_reset(km) : 0;

	if (ret)
		return ret;

	/*
	 * Which commands the chip signals on NIRQ depends on whether it has
	 * accepted @config, and that is not known until RREG has been read.
	 */
	km->settings.signals_all = false;
	ret = km_find(km) ?: km_read_reg(km);
	if (ret < 0)
		return ret;
	km_decode(km, config, ret & KM_RREG_BAD);
	if (reset)
		km->reg = km->settings.rf_enabled ? 0 : KM_REG_RF_STOP;
	return km_apply(km);
}

static int km_restart(struct km *km, bool may_move)
{
	struct km63y1221_config config;
	bool moves;
	int reg, ret;

	reg = km_find(km) ?: km_give_way(km) ?: km_read_reg(km);
	if (reg < 0)
		return reg;
	ret = km_read_config(km, &config);
	if (ret)
		return ret;

	/* A reader may have stored another I2C address, to which a reset would move the chip. */
	moves = !may_move && !(reg & KM_RREG_BAD) && !km_place_at(km, config.area[KM_ADDRESS]);
	if (moves)
		dev_warn_ratelimited(km->dev, "not reset, as that would move it to address %#04x\n",
				     config.area[KM_ADDRESS]);
	return km_reset_into(km, &config, !moves);
}

static int km_restart_alone(struct km *km, bool may_move)
{
	bool held = km->held;
	int ret;

	km->state = KM_STARTING;
	ret = km_restart(km, may_move);
	km->held = held;
	ret = ret ?: km_apply(km);
	km->state = KM_RUNNING;
	return ret;
}

/*
 * A self-reset is the only way to know that the stored settings are those in
 * force, and is needed after a slow rise of VDDEX (datasheet 9, note 9).
 */
int km_start(struct km *km)
{
	return km_restart_alone(km, false);
}

/*
 * Like km_start(), but the reset may move the chip to another I2C address. The
 * caller has written the system area, and has reserved that address.
 */
int km_reset(struct km *km)
{
	return km_restart_alone(km, true);
}

static int km_switch_rf(struct km *km, void *on)
{
	km->rf = *(bool *)on ? KM_RF_ON : KM_RF_OFF;
	return km_apply(km);
}

int km_set_rf(struct km *km, bool on)
{
	return km_run(km, km_switch_rf, &on);
}

// SPDX-License-Identifier: GPL-2.0-only
/* How commands and responses cross I2C, whole or in two pieces: datasheet 5.2.6. */
#include "km.h"

/* Datasheet 9, D1 and D9, and 5.2.5.4. */
#define MIN_HZ		1000
#define MAX_HZ		400000
#define BUS_FREE_TIME	(15 * SIM_US)
#define RESET_TIME	(3 * SIM_MS)

#define BYTE_CLOCKS	9

static void enter(struct km *km, enum km_host_state state, u64 limit)
{
	struct km_host *host = &km->host;

	if (host->state == HOST_IDLE)
		host->busy_since = km_now(km);
	host->state = state;
	if (limit == SIM_NEVER)
		sim_timer_stop(&host->timer);
	else
		sim_timer_start(&host->timer, km_now(km) + limit);
}

static void await_host(struct km *km, enum km_host_state state)
{
	enter(km, state, sim_km_timeout(km, TIMEOUT_RESWT));
}

void sim_km_host_reset(struct km *km)
{
	struct km_host *host = &km->host;

	if (host->state != HOST_IDLE)
		host->idle_since = km_now(km);
	host->state = HOST_IDLE;
	host->transfer = TRANSFER_NONE;
	host->reset_due = false;
	sim_timer_stop(&host->timer);
}

static void release(struct km *km)
{
	if (km->host.reset_due) {
		km->host.reset_due = false;
		sim_km_rf_reset(km);
		enter(km, HOST_RESETTING, RESET_TIME);
		return;
	}

	sim_km_host_reset(km);
	sim_km_tunnel_host_done(km);
	sim_km_rf_host_done(km);
}

bool sim_km_host_busy_at(const struct km *km, u64 time)
{
	const struct km_host *host = &km->host;

	return host->busy_since <= time && (host->state != HOST_IDLE || host->idle_since > time);
}

static void finish_self_reset(struct km *km)
{
	sim_km_reset(km);
	sim_km_judge_settings(km);
	if (km->rf.a.picc.powered)
		sim_km_event(km, KM_EVENT_FIELD);
}

static void timer_expired(struct sim_timer *timer)
{
	struct km *km = container_of(timer, struct km, host.timer);

	if (km->host.state == HOST_WORKING) {
		await_host(km, HOST_READY);
		sim_km_execute(km);
	} else if (km->host.state == HOST_RESETTING) {
		finish_self_reset(km);
	} else {
		km->count.expired++;
		if (km->host.state == HOST_READY && !km->events && !km->opt.expiry_keeps_nirq &&
		    !sim_km_tunnel_waits(km))
			sim_km_set_nirq(km, false);
		release(km);
	}
}

void sim_km_host_init(struct km *km)
{
	km->host.stopped_at = SIM_NEVER;
	sim_timer_init(&km->host.timer, km->chip.world, timer_expired);
}

static bool may_divide(const struct km *km)
{
	return !km->host.second_piece && !(km->opt.tunnel_unsplit && sim_km_command_is_tunnel(km));
}

static void command_piece_ended(struct km *km)
{
	struct km_host *host = &km->host;

	if (!host->command_len) {
		release(km);
		return;
	}

	if (host->command_len < sim_km_command_length(km)) {
		if (may_divide(km)) {
			await_host(km, HOST_HALF_WRITTEN);
			return;
		}
		km_violation(km, "a command is divided too often (datasheet 5.1, 7.3.1)");
	}
	enter(km, HOST_WORKING, km->opt.process_us * SIM_US);
}

static void response_piece_ended(struct km *km)
{
	struct km_host *host = &km->host;

	if (host->response_sent < host->response_len) {
		if (may_divide(km)) {
			await_host(km, HOST_HALF_READ);
			return;
		}
		km_violation(km, "a response is divided too often (datasheet 5.1, 7.3.1)");
	}
	release(km);
}

static void end_transfer(struct km *km)
{
	enum km_transfer transfer = km->host.transfer;

	km->host.transfer = TRANSFER_NONE;
	if (transfer == TRANSFER_COMMAND)
		command_piece_ended(km);
	else if (transfer == TRANSFER_RESPONSE)
		response_piece_ended(km);
	else if (km->host.state == HOST_POLLING)
		release(km);
}

static void begin_write(struct km *km)
{
	struct km_host *host = &km->host;

	host->transfer = TRANSFER_IGNORED;
	if (km->hung || host->state == HOST_RESETTING)
		return;
	if (host->state != HOST_IDLE && host->state != HOST_HALF_WRITTEN) {
		km_violation(km, "a command before the last one's response was read (Table 8-1)");
		return;
	}

	host->second_piece = host->state == HOST_HALF_WRITTEN;
	if (!host->second_piece) {
		host->command_len = 0;
		host->outranked = km->rf.state != RF_IDLE && !sim_km_tunnel_waits(km);
		sim_km_tunnel_hold(km);
	}
	host->transfer = TRANSFER_COMMAND;
	enter(km, HOST_WRITING, SIM_NEVER);
}

static enum km_status begin_response(struct km *km)
{
	struct km_host *host = &km->host;

	host->second_piece = host->state == HOST_HALF_READ;
	host->transfer = TRANSFER_RESPONSE;
	enter(km, HOST_READING, SIM_NEVER);
	return host->second_piece ? KM_DIAGNOSIS : host->result;
}

static enum km_status begin_status(struct km *km)
{
	enum km_status status = sim_km_idle_status(km);

	km->host.after_rreg = false;
	enter(km, HOST_POLLING, SIM_NEVER);
	return status;
}

static enum km_status begin_read(struct km *km)
{
	km->host.transfer = TRANSFER_STATUS;
	if (km->hung)
		return KM_HOST_BUSY;

	switch (km->host.state) {
	case HOST_IDLE:
		return begin_status(km);
	case HOST_READY:
	case HOST_HALF_READ:
		return begin_response(km);
	case HOST_RESETTING:
		return km->opt.reset_status ? KM_BUSY : KM_HOST_BUSY;
	default:
		return KM_HOST_BUSY;
	}
}

static void check_timing(struct km *km, u32 hz)
{
	u64 stopped_at = km->host.stopped_at;

	km->host.byte_time = div_u64(BYTE_CLOCKS * 1000 * SIM_MS, max_t(u32, hz, 1));
	if (hz < MIN_HZ || hz > MAX_HZ)
		km_violation(km, "SCL at %u Hz (datasheet 9, D1)", hz);
	if (stopped_at != SIM_NEVER && km_now(km) - stopped_at < BUS_FREE_TIME + km->host.byte_time)
		km_violation(km, "START less than 15 us after STOP (datasheet 9, D9)");
	if (km->host.state == HOST_RESETTING)
		km_violation(km, "access within 3 ms of a self-reset (datasheet 5.2.5.4)");
}

static bool answers_to(struct km *km, u8 address)
{
	if (!km->vddex || address != (*km_setting(km, KM_I2C_ADDRESS) & 0x7f))
		return false;

	if (km_now(km) < km->booted_at) {
		if (!km->browned_out)
			km_violation(km, "access within 3 ms of VDDEX (datasheet 9, E2)");
		return false;
	}
	sim_km_tunnel_check_hazard(km);
	return !(km->hung && km->opt.hang_nacks);
}

bool sim_km_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz)
{
	struct km *km = to_km(chip);
	struct km_host *host = &km->host;

	if (host->transfer == TRANSFER_COMMAND && km->opt.repeated_start_drops)
		host->command_len = 0;
	end_transfer(km);
	if (!answers_to(km, address))
		return false;

	check_timing(km, hz);
	host->last_byte_at = km_now(km);
	if (!read) {
		begin_write(km);
		return true;
	}

	sim_km_set_nirq(km, false);
	host->status = km->events | begin_read(km);
	host->status_due = true;
	km->events = 0;
	return true;
}

/*
 * SCL must not pause for longer than INTWT (datasheet 5.2.6.4). What the chip does after such a
 * pause is not stated, so the model forgets the exchange.
 */
static bool transfer_goes_on(struct km *km)
{
	struct km_host *host = &km->host;
	bool stalled = km_now(km) - host->last_byte_at >
		       host->byte_time + sim_km_timeout(km, TIMEOUT_INTWT);

	host->last_byte_at = km_now(km);
	if (host->transfer != TRANSFER_NONE && stalled) {
		km_violation(km, "SCL paused for longer than INTWT (datasheet 5.2.6.4)");
		host->transfer = TRANSFER_NONE;
		release(km);
	}
	return host->transfer != TRANSFER_NONE;
}

bool sim_km_i2c_write(struct sim_chip *chip, u8 byte)
{
	struct km *km = to_km(chip);
	struct km_host *host = &km->host;

	if (!transfer_goes_on(km))
		return false;

	/* One byte more than any command has is enough to tell that it is too long. */
	if (host->transfer == TRANSFER_COMMAND && host->command_len < KM_FRAME)
		host->command[host->command_len++] = byte;
	return true;
}

u8 sim_km_i2c_read(struct sim_chip *chip, bool ack)
{
	struct km *km = to_km(chip);
	struct km_host *host = &km->host;

	if (!transfer_goes_on(km))
		return 0xff;

	if (host->status_due) {
		host->status_due = false;
		return host->status;
	}
	if (host->transfer == TRANSFER_RESPONSE && host->response_sent < host->response_len)
		return host->response[host->response_sent++];
	if (km->opt.junk == 2)
		return sim_random(chip->world) >> 8;
	return km->opt.junk ? 0x00 : 0xff;
}

void sim_km_i2c_stop(struct sim_chip *chip)
{
	struct km *km = to_km(chip);

	end_transfer(km);
	km->host.stopped_at = km_now(km);
}

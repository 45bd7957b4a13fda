// SPDX-License-Identifier: GPL-2.0-only
/* The host's commands, and which of them may run when: datasheet 5.2.5, 7.4 and Table 8-1. */
#include "km.h"

enum km_command {
	DO_READ = 0x08,
	DO_WRITE = 0x18,
	DO_QUERY = 0x28,
	DO_RREG = 0x68,
	DO_WREG = 0x78,
	DO_ANSWER_ERROR = 0xe8,
	DO_ANSWER = 0xf8,
};

#define HEADER_LEN	4
#define READ_MAX	254
#define WRITE_MAX	251

#define WREG_RESERVED	0x06
#define WREG_RESET	0x01
#define RREG_FIXED	0x04

#define TUNNEL_ADDRESS	0x4000

bool sim_km_command_is_tunnel(const struct km *km)
{
	u8 code = km->host.command[0];

	return code == DO_QUERY || code == DO_ANSWER || code == DO_ANSWER_ERROR;
}

/* How long the command must be, going by what has come of it. */
u32 sim_km_command_length(const struct km *km)
{
	const struct km_host *host = &km->host;
	const struct km_access *access = &km->rf.access;

	switch (host->command[0]) {
	case DO_READ:
		return HEADER_LEN;
	case DO_WRITE:
		if (host->command_len < HEADER_LEN || host->command[3] > WRITE_MAX)
			return HEADER_LEN;
		return HEADER_LEN + host->command[3];
	case DO_WREG:
		return 2;
	case DO_ANSWER:
		if (km->tunnel.state != TUNNEL_AWAITS_ANSWER || access->write)
			return 1;
		return 1 + access->len;
	default:
		return 1;
	}
}

static enum km_status direction(const struct km *km)
{
	return km->rf.access.write ? KM_TUNNEL_WRITE : KM_TUNNEL_READ;
}

enum km_status sim_km_idle_status(const struct km *km)
{
	/*
	 * The datasheet of the related KM63Y1213 (5.2.5.5) says that STATUS reports a
	 * self-diagnosis error after RREG, and that the error means nothing.
	 */
	if (km->opt.diagnosis_after_rreg && km->host.after_rreg)
		return KM_DIAGNOSIS;
	if (sim_km_tunnel_waits(km))
		return direction(km);
	return km->rf.state == RF_IDLE ? KM_NOTHING : KM_BUSY;
}

static enum km_status refuse_for_tunnel(struct km *km)
{
	km->count.refused++;
	if (km->opt.other_command == OTHER_ABORTS && km->tunnel.state == TUNNEL_AWAITS_QUERY)
		km->tunnel.left = 0;
	return km->opt.tunnel_refusal ? KM_BUSY : KM_UNKNOWN;
}

static bool has_its_length(const struct km *km)
{
	return km->host.command_len == sim_km_command_length(km);
}

static enum km_status write_memory(struct km *km, u32 address, u32 len)
{
	enum km_status status = KM_OK;
	u32 i;

	for (i = 0; i < len; i++)
		if (!sim_km_host_may_write(km, address + i))
			status = KM_DIAGNOSIS;
	if (status != KM_OK && !km->opt.partial_write)
		return status;

	for (i = 0; i < len; i++)
		if (status == KM_OK || sim_km_host_may_write(km, address + i))
			sim_km_store(km, address + i, km->host.command[HEADER_LEN + i]);
	return status;
}

static enum km_status access_memory(struct km *km, bool write)
{
	struct km_host *host = &km->host;
	u32 address = sim_get_be(&host->command[1], 2);
	u32 len = host->command[3];

	if (sim_km_tunnel_waits(km))
		return refuse_for_tunnel(km);
	if (host->outranked) {
		km->count.refused++;
		return KM_BUSY;
	}
	if (!has_its_length(km) || !len || len > (write ? WRITE_MAX : READ_MAX) ||
	    address + len > KM_MEMORY)
		return KM_BAD_PARAMETER;

	if (write)
		return write_memory(km, address, len);
	while (host->response_len < len)
		host->response[host->response_len++] = sim_km_load(km, address++);
	return KM_OK;
}

static enum km_status register_status(const struct km *km)
{
	return km->tunnel.state == TUNNEL_AWAITS_QUERY ? direction(km) : KM_OK;
}

static enum km_status read_register(struct km *km)
{
	if (!has_its_length(km))
		return KM_BAD_PARAMETER;

	km->host.response[km->host.response_len++] = km->wreg | RREG_FIXED | km->checks;
	return register_status(km);
}

static enum km_status write_register(struct km *km)
{
	u8 value = km->host.command[1];

	if (!has_its_length(km))
		return KM_BAD_PARAMETER;
	if (value & WREG_RESERVED)
		km_violation(km, "WREG %02x sets reserved bits (datasheet 5.2.5.4)", value);

	km->host.reset_due = value & WREG_RESET;
	sim_km_set_wreg(km, value & ~(WREG_RESERVED | WREG_RESET));
	return register_status(km);
}

/*
 * Table 8-1 allows a self-diagnosis error for an RREG or WREG while the RF side is at work. It does
 * not say whether the command still takes effect.
 */
static enum km_status access_register(struct km *km, bool write)
{
	bool contested = km->host.outranked || sim_km_tunnel_waits(km);
	u32 diagnosis = contested ? km->opt.diagnosis_in_rf : DIAGNOSIS_NEVER;
	enum km_status status = KM_DIAGNOSIS;

	if (diagnosis != DIAGNOSIS_DROPPED)
		status = write ? write_register(km) : read_register(km);
	if (diagnosis == DIAGNOSIS_NEVER)
		return status;
	km->count.refused++;
	return KM_DIAGNOSIS;
}

static enum km_status query(struct km *km)
{
	const struct km_access *access = &km->rf.access;
	struct km_host *host = &km->host;

	sim_put_be(host->response, 2, TUNNEL_ADDRESS | access->where[0]);
	host->response[2] = access->len;
	host->response_len = 3;
	if (access->write) {
		memcpy(&host->response[3], access->data, access->len);
		host->response_len += access->len;
	}
	km->tunnel.state = TUNNEL_QUERIED;
	return km->opt.query_status ? KM_OK : direction(km);
}

static enum km_status answer(struct km *km)
{
	const struct km_host *host = &km->host;

	memcpy(km->rf.access.data, &host->command[1], host->command_len - 1);
	km->tunnel.outcome = host->command[0] == DO_ANSWER ? OUTCOME_DONE : OUTCOME_HOST_ERROR;
	km->tunnel.state = TUNNEL_ANSWERED;
	return KM_OK;
}

static enum km_status serve_tunnel(struct km *km, enum km_tunnel_state expected)
{
	if (!sim_km_tunnel_waits(km))
		return KM_NO_TUNNEL;
	if (km->tunnel.state != expected)
		return refuse_for_tunnel(km);
	if (!has_its_length(km))
		return KM_BAD_PARAMETER;
	return expected == TUNNEL_AWAITS_QUERY ? query(km) : answer(km);
}

static enum km_status run(struct km *km, u8 code)
{
	switch (code) {
	case DO_READ:
	case DO_WRITE:
		return access_memory(km, code == DO_WRITE);
	case DO_RREG:
	case DO_WREG:
		return access_register(km, code == DO_WREG);
	case DO_QUERY:
		return serve_tunnel(km, TUNNEL_AWAITS_QUERY);
	case DO_ANSWER:
	case DO_ANSWER_ERROR:
		return serve_tunnel(km, TUNNEL_AWAITS_ANSWER);
	default:
		return KM_UNKNOWN;
	}
}

void sim_km_execute(struct km *km)
{
	struct km_host *host = &km->host;
	u8 code = host->command[0];

	km->count.commands++;
	host->response_len = 0;
	host->response_sent = 0;
	host->result = run(km, code);
	host->after_rreg = code == DO_RREG;
	if (code == DO_READ || code == DO_WRITE || !(*km_setting(km, KM_TNPRM) & TNPRM_IRQOP0))
		sim_km_set_nirq(km, true);
}

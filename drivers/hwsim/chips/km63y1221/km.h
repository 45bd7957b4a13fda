/* SPDX-License-Identifier: GPL-2.0-only */
/* The KM63Y1221 dual-interface tag. "Datasheet" is Nuvoton's, revision 1.0. */
#ifndef _SIM_KM_H
#define _SIM_KM_H

#include "../../cards/iso14443a.h"
#include "../../model/chip.h"

#define KM_MEMORY	1024
#define KM_BLOCK	16
#define KM_BLOCKS	(KM_MEMORY / KM_BLOCK)
#define KM_FRAME	256
#define KM_PIN_NIRQ	0

/* The system area: datasheet 3.3.1. The addresses of CFEN, MC, SL and BCC are a related chip's. */
enum km_address {
	KM_SYSTEM = 0x3c0,
	KM_PASSWORD = 0x3c0,
	KM_IRQBS = 0x3d5,
	KM_IRQBE = 0x3d6,
	KM_HWCF = 0x3d7,
	KM_CFEN = 0x3d8,
	KM_MC = 0x3dc,
	KM_SC = 0x3e0,
	KM_IDM = 0x3e2,
	KM_PMM = 0x3ea,
	KM_AFI = 0x3ec,
	KM_HW3 = 0x3ed,
	KM_HW1 = 0x3ee,
	KM_I2C_ADDRESS = 0x3ef,
	KM_RORF = 0x3f0,
	KM_ROSI = 0x3f4,
	KM_SECURITY = 0x3f8,
	KM_TNPRM = 0x3fc,
	KM_HW2 = 0x3fd,
	KM_SL = 0x3fe,
	KM_BCC = 0x3ff,
};

#define KM_SYSTEM_LEN	(KM_MEMORY - KM_SYSTEM)
#define KM_PASSWORD_LEN	16
#define KM_CFEN_LEN	4
#define KM_IDM_LEN	8
#define KM_UID_LEN	4

#define HW1_ACC		0x80
#define HW1_SWTX	0x40
#define HW1_RF_EN	0x20
#define HW1_IDMSEL	0x10
#define HW1_RFSPD	0x08
#define HW1_TYPE_A	0x04
#define HW1_TYPE_B	0x02
#define HW1_JIS		0x01

#define TNPRM_IRQOP1	0x10
#define TNPRM_IRQOP0	0x01

/* The events' bits in the status byte. In WREG, the same bits mask the events. */
#define KM_EVENT_WRITE	0x80
#define KM_EVENT_READ	0x40
#define KM_EVENT_SENT	0x20
#define KM_EVENT_FIELD	0x10

#define WREG_RF_STOP	0x08

/* Table 3-27. */
#define HWCF_REQUIRED	0x02

#define CHECK_CFEN_BAD	0x02
#define CHECK_BCC_BAD	0x01

/* Table 5-4. */
enum km_status {
	KM_NOTHING = 0x0,
	KM_TUNNEL_READ = 0x1,
	KM_TUNNEL_WRITE = 0x3,
	KM_OK = 0x5,
	KM_BUSY = 0x7,
	KM_UNKNOWN = 0x8,
	KM_NO_TUNNEL = 0x9,
	KM_BAD_PARAMETER = 0xa,
	KM_DIAGNOSIS = 0xb,
	KM_HOST_BUSY = 0xf,
};

/* How a reader's command ends. Each protocol has its own codes for these. */
enum km_outcome {
	OUTCOME_DONE,
	OUTCOME_NO_HOST,
	OUTCOME_HOST_ERROR,
	OUTCOME_READ_ONLY,
	OUTCOME_PROTECTED,
	OUTCOME_WRONG_PASSWORD,
	OUTCOME_TOO_MANY_TRIES,
};

enum km_timeout {
	TIMEOUT_QWT,
	TIMEOUT_AWT,
	TIMEOUT_RESWT,
	TIMEOUT_INTWT,
};

enum km_other_command {
	OTHER_PAUSES,
	OTHER_RESTARTS,
	OTHER_ABORTS,
};

/* What becomes of an RREG or a WREG that meets the RF side at work. */
enum km_diagnosis_in_rf {
	DIAGNOSIS_NEVER,
	DIAGNOSIS_CARRIED_OUT,
	DIAGNOSIS_DROPPED,
};

/* Each field is described in params.c. */
struct km_options {
	u32 configured;
	struct sim_bytes system_area;
	struct sim_bytes cfen;
	u32 bcc_from;
	u32 bcc_result;
	u32 bcc_xor;
	u32 process_us;
	u32 rf_process_us;
	u32 hang_window_us;
	u32 verify_limit;

	u32 timer_error;
	u32 shipped_state;
	u32 junk;
	u32 masked_events_show;
	u32 expiry_keeps_nirq;
	u32 repeated_start_drops;
	u32 partial_write;
	u32 reset_status;
	u32 query_status;
	u32 tunnel_refusal;
	u32 tunnel_unsplit;
	u32 other_command;
	u32 hang_nacks;
	u32 stop_drops_session;
	u32 clash_at_once;
	u32 verify_ends;
	u32 default_idm;
	u32 irqbe_fallback;
	u32 diagnosis_after_rreg;
	u32 diagnosis_in_rf;
	u32 needs_hwcf;
};

struct km_counters {
	u32 commands;
	u32 refused;
	u32 expired;
	u32 resets;
	u32 rf_reads;
	u32 rf_writes;
	u32 rf_ignored;
	u32 rf_stopped;
	u32 tunnel_requests;
	u32 tunnel_timeouts;
	u32 lock_writes;
};

enum km_host_state {
	HOST_IDLE,
	HOST_POLLING,
	HOST_WRITING,
	HOST_HALF_WRITTEN,
	HOST_WORKING,
	HOST_READY,
	HOST_READING,
	HOST_HALF_READ,
	HOST_RESETTING,
};

enum km_transfer {
	TRANSFER_NONE,
	TRANSFER_IGNORED,
	TRANSFER_COMMAND,
	TRANSFER_STATUS,
	TRANSFER_RESPONSE,
};

struct km_host {
	enum km_host_state state;
	struct sim_timer timer;
	u64 busy_since;
	u64 idle_since;

	enum km_transfer transfer;
	u64 byte_time;
	u64 last_byte_at;
	u64 stopped_at;
	bool status_due;
	u8 status;

	bool second_piece;
	/* The RF side had the chip when this command began. */
	bool outranked;
	bool reset_due;
	/* No STATUS and no other command has come since an RREG. */
	bool after_rreg;
	u32 command_len;
	u8 command[KM_FRAME];
	enum km_status result;
	u32 response_len;
	u32 response_sent;
	u8 response[KM_FRAME];
};

enum km_tunnel_state {
	TUNNEL_CLOSED,
	TUNNEL_UNANNOUNCED,
	TUNNEL_AWAITS_QUERY,
	TUNNEL_QUERIED,
	TUNNEL_AWAITS_ANSWER,
	TUNNEL_ANSWERED,
};

struct km_tunnel {
	enum km_tunnel_state state;
	struct sim_timer timer;
	u64 left;		/* what remains of the timeout, while a host command pauses it */
	u64 hazard_until;
	enum km_outcome outcome;
};

/* A reader's READ or WRITE. In the tunnel only @where[0] counts. */
struct km_access {
	bool write;
	bool tunnel;
	u32 len;
	u16 where[KM_FRAME];
	u8 data[KM_FRAME];
};

enum km_rf_state {
	RF_IDLE,
	RF_DEFERRED,		/* by S(WTX), until the host has finished */
	RF_WORKING,
	RF_TUNNELLING,
	RF_REPLYING,
};

enum km_b_state {
	B_IDLE,
	B_READY,
	B_ACTIVE,
	B_HALTED,
};

enum km_file {
	FILE_MEMORY,
	FILE_CC,
	FILE_NDEF,
};

struct km_iso_dep {
	u32 fsd;
	u8 block_number;
	bool wtx_sent;
	u32 chained;		/* bytes of the command that have been acknowledged */
	u32 command_len;
	u8 command[KM_FRAME];
	u32 response_len;
	u32 response_sent;
	u8 response[KM_FRAME];
	u32 last_len;
	u8 last[KM_FRAME];
};

struct km_rf {
	struct sim_a a;
	enum km_rf_state state;
	struct sim_timer timer;
	enum km_b_state b_state;
	enum km_file file;
	bool verified;
	bool read_event_due;
	struct km_access access;
	struct km_iso_dep dep;
	u8 reply[KM_FRAME];
};

struct km {
	struct sim_chip chip;
	struct km_options opt;
	struct km_counters count;
	u32 hung;
	u32 verify_failures;
	u8 memory[KM_MEMORY];

	bool vddex;
	bool browned_out;
	u64 vddex_lost_at;
	u64 booted_at;

	/* The system area as the last reset took it, or the defaults. */
	u8 active[KM_SYSTEM_LEN];
	u8 checks;
	u8 wreg;
	u8 events;

	struct km_host host;
	struct km_tunnel tunnel;
	struct km_rf rf;
};

static inline struct km *to_km(struct sim_chip *chip)
{
	return container_of(chip, struct km, chip);
}

static inline u64 km_now(const struct km *km)
{
	return km->chip.world->now;
}

static inline const u8 *km_setting(const struct km *km, enum km_address address)
{
	return &km->active[address - KM_SYSTEM];
}

static inline bool km_hw1(const struct km *km, u8 bit)
{
	return *km_setting(km, KM_HW1) & bit;
}

static inline u8 km_fwi(const struct km *km)
{
	return *km_setting(km, KM_HW3) >> 4;
}

#define km_violation(km, fmt, ...) sim_violation((km)->chip.world, "km63y1221: " fmt, ##__VA_ARGS__)

extern const struct sim_chip_type sim_chip_km63y1221;
extern const struct sim_param sim_km_params[];

/* chip.c */
void sim_km_reset(struct km *km);
void sim_km_field(struct sim_card *card, bool on);
void sim_km_set_nirq(struct km *km, bool asserted);
void sim_km_event(struct km *km, u8 event);
void sim_km_set_wreg(struct km *km, u8 value);

/* settings.c and memory.c */
int sim_km_ship(struct km *km);
void sim_km_load_settings(struct km *km);
void sim_km_judge_settings(struct km *km);
u64 sim_km_timeout(const struct km *km, enum km_timeout which);
const u8 *sim_km_idm(const struct km *km);
bool sim_km_read_interrupts(const struct km *km, u32 address);
u8 sim_km_load(const struct km *km, u32 address);
void sim_km_store(struct km *km, u32 address, u8 value);
bool sim_km_host_may_write(const struct km *km, u32 address);
enum km_outcome sim_km_reader_may(const struct km *km, u32 address, bool write);
enum km_outcome sim_km_verify(struct km *km, const u8 *password);

/* i2c.c and commands.c */
void sim_km_host_init(struct km *km);
void sim_km_host_reset(struct km *km);
bool sim_km_host_busy_at(const struct km *km, u64 time);
bool sim_km_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz);
bool sim_km_i2c_write(struct sim_chip *chip, u8 byte);
u8 sim_km_i2c_read(struct sim_chip *chip, bool ack);
void sim_km_i2c_stop(struct sim_chip *chip);
u32 sim_km_command_length(const struct km *km);
bool sim_km_command_is_tunnel(const struct km *km);
void sim_km_execute(struct km *km);
enum km_status sim_km_idle_status(const struct km *km);

/* tunnel.c */
void sim_km_tunnel_init(struct km *km);
void sim_km_tunnel_open(struct km *km);
void sim_km_tunnel_close(struct km *km);
bool sim_km_tunnel_waits(const struct km *km);
void sim_km_tunnel_check_hazard(struct km *km);
void sim_km_tunnel_hold(struct km *km);
void sim_km_tunnel_host_done(struct km *km);

/* rf.c */
void sim_km_rf_init(struct km *km);
void sim_km_rf_reset(struct km *km);
void sim_km_rf_stop(struct km *km);
void sim_km_rf_end_session(struct km *km);
void sim_km_rf_send(struct km *km, const u8 *bytes, size_t len, u64 delay);
void sim_km_rf_access(struct km *km);
void sim_km_rf_conclude(struct km *km, enum km_outcome outcome);
void sim_km_rf_defer(struct km *km, u64 limit);
void sim_km_rf_host_done(struct km *km);

/* jis.c, activation.c, iso-dep.c and apdu.c */
void sim_km_jis_receive(struct km *km, const struct sim_frame *frame);
void sim_km_jis_conclude(struct km *km, enum km_outcome outcome);
void sim_km_a_receive(struct km *km, const struct sim_frame *frame);
void sim_km_b_receive(struct km *km, const struct sim_frame *frame);
void sim_km_halt(struct km *km);
void sim_km_dep_begin(struct km *km, u32 fsdi);
void sim_km_dep_receive(struct km *km, const u8 *block, size_t len, bool host_first);
void sim_km_dep_respond(struct km *km, const u8 *data, size_t len, u16 status);
void sim_km_apdu(struct km *km);
void sim_km_apdu_conclude(struct km *km, enum km_outcome outcome);
void sim_km_apdu_clash(struct km *km);

#endif /* _SIM_KM_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The model of the MFRC522, its relatives and its clones.
 *
 * The model is lazy. Whoever enters it calls rc522_catch_up(), which plays all that has happened
 * since the last visit, and leaves through rc522_settle(), which updates the pins and sets one
 * alarm for the next moment at which a pin or the air can change.
 *
 * The files are declared below from the bottom up: each calls only those before it.
 */
#ifndef _SIM_RC522_H
#define _SIM_RC522_H

#include "../baseband/agenda.h"
#include "../baseband/authent.h"
#include "../baseband/fifo.h"
#include "map.h"

#define RC522_FIFO_SIZE		64
#define RC522_BUFFER_SIZE	25
/* The value of the setting "version" that leaves a part its own. */
#define RC522_OWN_VERSION	256

enum rc522_pin {
	RC522_PIN_IRQ,
	RC522_PIN_NRSTPD,
};

/* The values of the counter "power". */
enum rc522_power {
	RC522_OFF,
	RC522_HARD_POWER_DOWN,
	RC522_STARTING,
	RC522_ON,
	RC522_SOFT_POWER_DOWN,
	RC522_WAKING,
};

/* The values of ModemState (datasheet 9.3.1.9). */
enum rc522_modem {
	RC522_MODEM_IDLE,
	RC522_AWAITING_START,
	RC522_TX_WAIT,
	RC522_SENDING,
	RC522_RX_WAIT,
	RC522_AWAITING_DATA,
	RC522_RECEIVING,
};

/* The values of the settings "hang", "overheat", "weak-inductors", "coll-pos", "asleep-reads". */
enum { RC522_WELL, RC522_COMMANDS_HANG, RC522_MUTE_UNTIL_RESET, RC522_MUTE_UNTIL_POWER_OFF };
enum { RC522_COOL, RC522_HOT_FOR_A_MOMENT, RC522_HOT };
enum { RC522_STRONG, RC522_STARVES_COMPUTING, RC522_STARVES_SELECTED };
enum { RC522_FROM_FIFO_START, RC522_FROM_UID_START, RC522_FROM_FIRST_BIT };
enum { RC522_READS_ZEROS, RC522_READS_ONES, RC522_READS_TRUE };

/* The ways in which a make of the chip can differ from the MFRC522 of version 2.0. */
#define RC522_TYPE_B		BIT(0)
#define RC522_FIRST_EDITION	BIT(1)	/* no TPrescalEven, and no CRCOk with RxMultiple */
#define RC522_TARGET_MODE	BIT(2)	/* it starts as a target, as the PN512 does */
#define RC522_HIDDEN_PAGE	BIT(3)	/* a write to the version opens other test registers */
#define RC522_FIXED_THRESHOLD	BIT(4)
#define RC522_FIXED_GAIN	BIT(5)
#define RC522_NEEDS_STOP	BIT(6)	/* a read after a repeated START gives rubbish */
#define RC522_QUIET_SELF_TEST	BIT(7)	/* the self-test ends without CRCIRq */

/**
 * struct rc522_silicon - one make of the chip
 * @version: what its version register reads
 * @unmarked: it is a clone that gives the version of an NXP part
 * @traits: how it differs
 * @self_test: the result of the self-test, which fills the FIFO, or NULL if it has none
 */
struct rc522_silicon {
	u8 version;
	bool unmarked;
	u32 traits;
	const u8 *self_test;
};

/* Each field is described in the table in parts.c. */
struct rc522_params {
	u32 version, unmarked, lenient, hang, ignore_writes, overheat, weak_inductors, weak_percent;
	u32 irq_pulled_down, coll_pos;
	struct sim_bytes tuning;

	u32 collision_cuts_frame, collided_bit_zero, collision_spares_parity, fast_coll_err;
	u32 bad_crc_stored, fast_crc_optional, timer_early, zero_reload_silent, field_spares_timer;
	u32 err_irq_returns, tx_irq_early, start_send_sticks, empty_send_waits, multiple_crc_ok;
	u32 crypto1_survives, asleep_reads, asleep_writes_kept, slow_start, outputs_float;
	u32 miso_held_low, unused_bits_zero, command_clears_overflow, idle_keeps_errors;
	u32 ack_whole_byte, failed_authent_runs_on, framing_bits_stick, i2c_needs_stop;

	u32 power, resets, lost_writes, empty_reads, overflows, late_writes, parked_driving, sags;
	u32 warnings;
};

struct rc522 {
	struct sim_chip chip;
	struct rc522_params params;
	const struct rc522_silicon *silicon;
	struct sim_timer alarm;
	/* The time up to which the model has caught up. */
	u64 now;

	enum rc522_power power;
	/* When the start-up or the waking ends. */
	u64 ready;
	u64 supply_lost;
	u64 reset_fell;
	bool in_reset;
	/* A brown-out has reset the chip, which the host cannot know. */
	bool browned_out;
	bool field;

	u8 reg[R_COUNT];
	/* What has been written to the version register of a part with RC522_HIDDEN_PAGE. */
	u8 page_key;
	u8 hidden[R_COUNT];
	u8 buffer[RC522_BUFFER_SIZE];
	struct sim_fifo fifo;
	enum rc522_modem modem;
	struct sim_authent authent;

	struct {
		bool selected;
		bool reading;
		/* The transfer is at a clock, in a mode or of a form that the chip misreads. */
		bool distorted;
		u32 position;
		u8 address;
		u8 last_miso;
		u64 deselected;
	} port;
	struct {
		/* The command has its arguments and is under way. */
		bool begun;
		/* MFAuthent has had the card's challenge. */
		bool challenged;
		u64 due;
		void (*complete)(struct rc522 *rc);
		u16 crc;
	} command;
	struct {
		bool running;
		u32 reload;
		u32 ticks_left;
		/* In carrier cycles since time 0. */
		u64 last_tick;
	} timer;
	struct {
		u64 due;
		/* The end of TxWait after the last reception of the running command. */
		u64 not_before;
		/* A byte is on its way out, and it is not yet known whether it is the last. */
		bool holding;
		u8 held;
		/* The data has gone out, and the end of frame is being sent. */
		bool closing;
		struct sim_encoder encoder;
	} tx;
	struct {
		u64 due;
		/* When the timer stops, and when the first error shows; SIM_NEVER once past. */
		u64 fifth_bit;
		u64 first_error;
		u8 errors;
		u8 coll;
		/* The frame is noise that the receiver passes over. */
		bool ignored;
		u32 bits;
		u32 len;
		u32 stored;
		struct sim_decoder decoder;
	} rx;
};

static inline struct rc522 *to_rc522(struct sim_chip *chip)
{
	return container_of(chip, struct rc522, chip);
}

static inline bool rc522_has(const struct rc522 *rc, u32 trait)
{
	return rc->silicon->traits & trait;
}

static inline u8 rc522_command(const struct rc522 *rc)
{
	return rc->reg[R_COMMAND] & COMMAND_CODE;
}

static inline bool rc522_authenticating(const struct rc522 *rc)
{
	return rc522_command(rc) == CMD_AUTHENT && rc->command.begun;
}

/* Whether the interrupt @request is enabled and not yet set, and so would change the IRQ pin. */
static inline bool rc522_awaits(const struct rc522 *rc, u8 request)
{
	return rc->reg[R_COM_IEN] & ~rc->reg[R_COM_IRQ] & request;
}

/* silicon.c */
u8 rc522_version(const struct rc522 *rc);
const struct rc522_silicon *rc522_find_silicon(const struct rc522 *rc);

/* status.c */
__printf(2, 3) void rc522_violation(struct rc522 *rc, const char *fmt, ...);
void rc522_raise_errors(struct rc522 *rc, u8 errors);
void rc522_fifo_put(struct rc522 *rc, u8 byte);
u8 rc522_alerts(const struct rc522 *rc);
void rc522_latch_requests(struct rc522 *rc);
bool rc522_irq_pending(const struct rc522 *rc);
void rc522_halt(struct rc522 *rc);
void rc522_command_done(struct rc522 *rc);

/* timer.c */
void rc522_timer_advance(struct rc522 *rc);
void rc522_timer_start(struct rc522 *rc);
void rc522_timer_auto_start(struct rc522 *rc);
u16 rc522_timer_value(const struct rc522 *rc);
u64 rc522_timer_alarm(const struct rc522 *rc);

/* waveform.c */
bool rc522_radiates(const struct rc522 *rc);
u32 rc522_bit_cycles(u8 link);
struct sim_format rc522_format(struct rc522 *rc, u8 link);
void rc522_check_link(struct rc522 *rc, u8 address);
void rc522_shape_frame(const struct rc522 *rc, struct sim_frame *frame);
bool rc522_can_demodulate(const struct rc522 *rc, const struct sim_frame *frame);
void rc522_radiate(struct rc522 *rc, const struct sim_frame *frame);

/* receiver.c */
void rc522_rx_prepare(struct rc522 *rc, u64 when);
void rc522_rx_begin(struct rc522 *rc, const struct sim_frame *frame);
void rc522_rx_refresh(struct rc522 *rc);
u64 rc522_rx_next(const struct rc522 *rc);
void rc522_rx_step(struct rc522 *rc);
u64 rc522_rx_alarm(const struct rc522 *rc);

/* transmitter.c */
u64 rc522_tx_next(const struct rc522 *rc);
void rc522_tx_step(struct rc522 *rc);
u64 rc522_tx_alarm(struct rc522 *rc);

/* commands.c */
void rc522_command_start(struct rc522 *rc, u8 code);
void rc522_command_feed(struct rc522 *rc);
void rc522_command_step(struct rc522 *rc);
void rc522_start_send(struct rc522 *rc);

/* power.c */
void rc522_set_supply(struct rc522 *rc, bool on);
void rc522_set_reset(struct rc522 *rc, bool low);
void rc522_soft_reset(struct rc522 *rc);
void rc522_set_power_down(struct rc522 *rc, bool down);
void rc522_become_ready(struct rc522 *rc);
void rc522_sense_heat(struct rc522 *rc);

/* registers.c */
u8 rc522_read(struct rc522 *rc, u8 address);
void rc522_write(struct rc522 *rc, u8 address, u8 value);

/* chip.c */
struct rc522 *rc522_catch_up(struct sim_chip *chip);
void rc522_settle(struct rc522 *rc);
int rc522_create(struct sim_chip *chip);
void rc522_destroy(struct sim_chip *chip);
void rc522_supply(struct sim_chip *chip, bool on);
void rc522_set_pin(struct sim_chip *chip, unsigned int pin, enum sim_level level);
void rc522_receive(struct sim_chip *chip, const struct sim_frame *frame);

/* bus.c */
void rc522_spi_select(struct sim_chip *chip, bool selected);
u8 rc522_spi_byte(struct sim_chip *chip, const struct sim_spi_byte *byte);
bool rc522_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz);
bool rc522_i2c_write(struct sim_chip *chip, u8 byte);
u8 rc522_i2c_read(struct sim_chip *chip, bool ack);
void rc522_i2c_stop(struct sim_chip *chip);

/* parts.c */
extern const struct sim_chip_type sim_chip_mfrc522;
extern const struct sim_chip_type sim_chip_mfrc523;

#endif /* _SIM_RC522_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* The TRF7960 family. "Datasheet" is TI's SLOU186G throughout. */
#ifndef _SIM_TRF_H
#define _SIM_TRF_H

#include "../../cards/crc.h"
#include "../../model/chip.h"
#include "registers.h"

#define TRF_FIFO_MAX	127

enum trf_pin {
	PIN_IO0,
	PIN_IO1,
	PIN_IO2,
	PIN_SS = 4,
	PIN_MISO = 6,
	PIN_IO7,
	PIN_CLK,
	PIN_EN,
	PIN_EN2,
	PIN_IRQ,
	TRF_PINS
};

/* A board's variant. */
enum trf_wiring {
	WIRED_SPI,
	WIRED_SPI_NO_SS,
	WIRED_PARALLEL,
};

/* Where a board's supplies are in its table. */
enum trf_supply {
	SUPPLY_VIN,
	SUPPLY_IO,
};

/**
 * struct trf_part - what sets the parts apart
 * @iso14443: it has Types A and B
 * @revised: it is known to have FeliCa and register 0x10
 * @nfc: a TRF7970A: a large FIFO, more registers, none of the SPI errata
 */
struct trf_part {
	bool iso14443;
	bool revised;
	bool nfc;
};

/**
 * struct trf_protocol - a row of Table 6-13, with its presets
 * @coding: on air
 * @tx_cycles: a bit's length when sent
 * @rx_cycles: a bit's length when received
 * @pulse: the pause's length in carrier cycles; 0 if it has no pauses
 * @no_response: the preset of register 0x07
 * @rx_wait: the preset of register 0x08
 * @band: the preset of register 0x0A
 */
struct trf_protocol {
	enum sim_coding coding;
	u32 tx_cycles;
	u32 rx_cycles;
	u8 pulse;
	u8 no_response;
	u8 rx_wait;
	u8 band;
};

enum trf_underrun {
	UNDERRUN_CUTS,
	UNDERRUN_REPEATS,
	UNDERRUN_CUTS_WITH_ERRORS,
};

enum trf_special {
	SPECIAL_IS_RAM,
	SPECIAL_ABSENT,
	SPECIAL_WORKS,
};

/* What it takes to end a latch-up. Each cure also ends what the cures before it end. */
enum trf_cure {
	CURE_SOFT_RESET = 1,
	CURE_EN,
	CURE_SUPPLY,
};

enum trf_stuck {
	STUCK_LOW = 1,
	STUCK_HIGH,
};

/* Each field is described in params.c. */
struct trf_settings {
	u32 clock_limit;
	u32 noise;

	u32 drained_zero;
	u32 lost_rx_end;
	u32 lossy_status;
	u32 needs_rx_reset;
	u32 surplus_stays;
	u32 underrun;
	u32 special_register;
	u32 felica;
	u32 felica_always_crc;
	u32 masked_no_response;
	u32 stray_no_response;
	u32 idle_noise;
	u32 rssi_floor;
	u32 stale_timers;
	u32 timer_preset;
	u32 b_options_cleared;
	u32 split_fill;
	u32 collision_as_framing;
	u32 mosi_ends_read;
	u32 late_sof;

	u32 stuck_mode;
	u32 stuck_miso;
	u32 stuck_fifo;
	u32 irq_storm;
};

struct trf_counters {
	u32 enabled;
	u32 power_ups;
	u32 soft_resets;
	u32 frames_sent;
	u32 overflows;
	u32 underruns;
	u32 empty_reads;
	u32 single_reads;
	u32 ghost_reads;
	u32 unsteady_reads;
	u32 gain_cut;
};

struct trf_power {
	bool supplied;
	bool field;
	/* A brown-out has reset the chip unknown to the host, so no violations are reported. */
	bool browned_out;
	bool wrong_straps;
	u64 lost_at;
	u64 en2_rose_at;
	u64 bus_ready_at;
	u64 rf_ready_at;
};

enum trf_phase {
	PHASE_CLOSED,
	PHASE_ADDRESS,
	PHASE_WRITE,
	PHASE_READ,
};

/* All that lasts from a start condition to the stop. */
struct trf_window {
	enum trf_phase phase;
	u8 address;
	bool continuous;
	bool command_waits;
	u8 command;
	bool status_read;
	bool length_written;
	bool refill;
	u32 fifo_writes;
	bool too_fast;

	/* SPI through a controller. */
	bool mosi;
	u32 ghosts;
	u8 ghost;

	/* Pin by pin. */
	u8 shift;
	u32 bits;
	bool clocked;
	bool io7_rose;
	u64 next_clock_at;
};

struct trf_fifo {
	u8 data[TRF_FIFO_MAX];
	u32 head;
	u32 tail;
	u32 count;
	u8 last;
	bool drained;
	bool overflow;
};

struct trf_irq {
	u8 status;
	bool pin;
	/* What has happened since the host last read the status. */
	u8 unseen;
	bool unseen_pin;
};

enum trf_tx_state {
	TX_IDLE,
	TX_ARMED,
	TX_DELAYED,
	TX_SENDING,
};

/* In the order of Table 6-16. */
enum trf_trigger {
	TRIGGER_TX_SOF,
	TRIGGER_TX_SOF_END,
	TRIGGER_RX_SOF,
	TRIGGER_RX_SOF_END,
	TRF_TRIGGERS
};

struct trf_tx {
	enum trf_tx_state state;
	bool with_crc;
	bool delayed;
	bool starved;
	u32 bits;		/* from the FIFO, in all */
	u32 taken;		/* bytes so far */
	u16 crc;
	u64 loaded_at;
	u64 triggers[TRF_TRIGGERS];
	/* If this was a frame of Type A anticollision, its length in bits. */
	u32 split;
	struct sim_frame frame;
};

/**
 * struct trf_reception - a frame as the framer will give it
 * @data: for the FIFO
 * @len: how much of it
 * @steps: how many bytes pass on air, whole or not. The reception takes one step for each.
 * @first_bits: how many bits pass on air until the first step is over
 * @lag: steps by which @data comes late, so that the CRC can be left out
 * @collision_step: the step that holds the first collision, or beyond @steps if there is none
 * @position: of the collision or error, in bytes (bits 9-4) and bits
 * @errors: status bits for the end
 * @broken_bits: in the last byte on air, if it is not whole
 * @unnoticed: its end raises no interrupt
 */
struct trf_reception {
	u8 data[SIM_FRAME_BYTES];
	u32 len;
	u32 steps;
	u32 first_bits;
	u32 lag;
	u32 collision_step;
	u32 position;
	u8 errors;
	u8 broken_bits;
	bool unnoticed;
};

struct trf_rx {
	const struct sim_frame *frame;	/* while one is coming in */
	u32 step;
	u32 stored;
	bool high_mark;
	bool served;
	bool woken;
	bool blocked;
	bool awaited;
	bool reset_due;
	u64 blank_until;
	u64 sof_seen_at;		/* SIM_NEVER once the start symbol has been seen */
	u64 no_response_at;
	u64 noise_at;
	u64 measured_at;
	u8 measurement;
	u8 broken_bits;
	struct trf_reception in;
	struct sim_frame decoded;	/* what @in was made from */
};

struct trf {
	struct sim_chip chip;
	const struct trf_part *part;
	struct trf_settings set;
	struct trf_counters count;
	struct sim_timer timer;
	enum sim_level pins[TRF_PINS];
	bool io7;
	bool miso;
	struct trf_power power;
	struct sim_bytes regs;
	struct trf_window window;
	struct trf_fifo fifo;
	struct trf_irq irq;
	struct trf_tx tx;
	struct trf_rx rx;
};

static inline struct trf *to_trf(struct sim_chip *chip)
{
	return container_of(chip, struct trf, chip);
}

static inline u64 trf_now(const struct trf *trf)
{
	return trf->chip.world->now;
}

static inline u8 trf_reg(const struct trf *trf, enum trf_register reg)
{
	return trf->regs.data[reg];
}

static inline bool trf_wired(const struct trf *trf, enum trf_wiring wiring)
{
	return trf->chip.board->variant == wiring;
}

/* The errata of SLOA140B are those of a TRF796x on SPI with slave select. */
static inline bool trf_has_spi_errata(const struct trf *trf)
{
	return !trf->part->nfc && trf_wired(trf, WIRED_SPI);
}

extern const struct sim_chip_type sim_chip_trf7960, sim_chip_trf7960a, sim_chip_trf7961;
extern const struct sim_chip_type sim_chip_trf7970a;
extern const struct sim_param sim_trf_params[];

/* chip.c. Every operation begins with sim_trf_catch_up() and ends with sim_trf_plan(). */
void sim_trf_catch_up(struct trf *trf);
void sim_trf_plan(struct trf *trf);
__printf(2, 3) void sim_trf_violation(struct trf *trf, const char *fmt, ...);

/* power.c */
void sim_trf_supply(struct trf *trf, bool on);
void sim_trf_enable_changed(struct trf *trf, enum trf_pin pin);
void sim_trf_soft_reset(struct trf *trf);
void sim_trf_set_mode(struct trf *trf, u8 value);
bool sim_trf_bus_ready(struct trf *trf);

/* spi.c and pins.c */
u8 sim_trf_spi_byte(struct trf *trf, const struct sim_spi_byte *byte);
void sim_trf_clock_changed(struct trf *trf, bool high);
void sim_trf_io7_changed(struct trf *trf, bool high);
void sim_trf_release_bus(struct trf *trf);

/* interface.c */
void sim_trf_start(struct trf *trf);
void sim_trf_stop(struct trf *trf);
void sim_trf_further_clock(struct trf *trf);
void sim_trf_word_in(struct trf *trf, u8 word);
u8 sim_trf_word_out(struct trf *trf);
void sim_trf_clock_too_fast(struct trf *trf);

/* registers.c and commands.c */
void sim_trf_reset_registers(struct trf *trf);
u8 sim_trf_peek(const struct trf *trf, u8 address);
u8 sim_trf_read(struct trf *trf, u8 address);
void sim_trf_write(struct trf *trf, u8 address, u8 value);
bool sim_trf_special(const struct trf *trf, u8 bit);
bool sim_trf_is_transmit(u8 command);
void sim_trf_command(struct trf *trf, u8 command);

/* fifo.c */
void sim_trf_fifo_reset(struct trf *trf);
void sim_trf_fifo_push(struct trf *trf, u8 byte);
u8 sim_trf_fifo_peek(const struct trf *trf);
u8 sim_trf_fifo_pop(struct trf *trf);
void sim_trf_fifo_read(struct trf *trf);
u8 sim_trf_fifo_status(const struct trf *trf);
u32 sim_trf_fifo_high_mark(const struct trf *trf);
u32 sim_trf_fifo_low_mark(const struct trf *trf);

/* irq.c */
void sim_trf_flag(struct trf *trf, u8 bits);
void sim_trf_interrupt(struct trf *trf, u8 bits);
void sim_trf_interrupt_if_enabled(struct trf *trf, u8 cause, u8 context);
u8 sim_trf_status(const struct trf *trf);
void sim_trf_status_seen(struct trf *trf);
void sim_trf_clear_seen_status(struct trf *trf);
void sim_trf_clear_status(struct trf *trf);
void sim_trf_drive_irq(struct trf *trf);

/* protocols.c */
const struct trf_protocol *sim_trf_protocol(const struct trf *trf);
const struct trf_protocol *sim_trf_tx_protocol(const struct trf *trf);
u32 sim_trf_bits_per_byte(enum sim_coding coding);
u8 sim_trf_air_order(enum sim_coding coding, u8 byte);
u16 sim_trf_crc_preset(enum sim_coding coding);
u16 sim_trf_crc_add(u16 crc, u8 value, u32 bits);
u16 sim_trf_crc_final(enum sim_coding coding, u16 crc);

/* transmit.c */
void sim_trf_tx_arm(struct trf *trf, bool with_crc, bool delayed);
void sim_trf_tx_load(struct trf *trf, u8 byte);
void sim_trf_tx_next_slot(struct trf *trf);
void sim_trf_tx_abort(struct trf *trf);
void sim_trf_tx_catch_up(struct trf *trf);
u64 sim_trf_tx_next_event(const struct trf *trf);

/* receive.c and deframe.c */
void sim_trf_rx_reset(struct trf *trf);
void sim_trf_rx_abort(struct trf *trf);
void sim_trf_rx_await(struct trf *trf);
void sim_trf_rx_begin(struct trf *trf, const struct sim_frame *frame);
void sim_trf_rx_catch_up(struct trf *trf);
u64 sim_trf_rx_next_event(const struct trf *trf);
void sim_trf_deframe(struct trf *trf, const struct sim_frame *frame);

#endif /* _SIM_TRF_H */

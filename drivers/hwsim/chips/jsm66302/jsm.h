/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The model of the JSM66302 and its NXP relatives.
 *
 * It is lazy. Every entry from outside calls jsm_catch_up(), which plays the
 * internal events that are due, each with jsm->now at its own time; and then
 * jsm_settle(), which drives the pins and sets the alarm for the next event
 * that can be seen without asking. Each block therefore has a *_next() for its
 * next event and a *_step() to play it.
 */
#ifndef _SIM_JSM_H
#define _SIM_JSM_H

#include "../baseband/agenda.h"
#include "../baseband/authent.h"
#include "../baseband/fifo.h"
#include "map.h"

#define JSM_TIMERS		4
#define JSM_PROTOCOLS		19
#define JSM_TX_SET_LEN		16
#define JSM_RX_SET_LEN		8
#define JSM_PLUS_PRESETS	20
#define JSM_PRESET_LEN		18
#define JSM_UART_QUEUE		4
#define JSM_OWN_VERSION		0x100

/* Pins 0 to 7 are numbered like the bits of PadEn. */
enum jsm_pin {
	JSM_PIN_IFSEL0 = 4,
	JSM_PIN_IFSEL1,
	JSM_PIN_CLKOUT,
	JSM_PIN_SIGIN,
	JSM_PIN_SIGOUT,
	JSM_PIN_IRQ,
	JSM_PIN_PDOWN,
};

/* As in the EEPROM's interface byte, and as IFSEL1:IFSEL0. */
enum jsm_interface {
	JSM_UART,
	JSM_I2C,
	JSM_SPI,
	JSM_I2CL,
};

/* The values of the counter "power". */
enum jsm_power {
	JSM_OFF,
	JSM_POWER_DOWN,
	JSM_STARTING,
	JSM_ON,
	JSM_STANDBY,
	JSM_WAKING,
};

/* What it takes to revive a chip that has hung. */
enum jsm_hang {
	JSM_WELL,
	JSM_HUNG_UNTIL_SOFT_RESET,
	JSM_HUNG_UNTIL_PDOWN,
	JSM_HUNG_UNTIL_POWER_OFF,
};

/* ComState, datasheet 1.6.2. */
enum jsm_modem {
	JSM_MODEM_IDLE = 0,
	JSM_TX_WAIT = 1,
	JSM_TRANSMITTING = 3,
	JSM_RX_WAIT = 5,
	JSM_WAIT_FOR_DATA = 6,
	JSM_RECEIVING = 7,
};

struct jsm;

struct jsm_part {
	u8 product;
	u8 version;
	u32 codings;
	bool plus;
	/* LoadProtocol's numbers have no gaps for the protocols that this part lacks. */
	bool renumbered;
};

/* A row of datasheet 16.1, and the replies that it is for. */
struct jsm_protocol {
	enum sim_coding coding;
	u16 bit_cycles;
	u8 subcarrier_cycles;
	u8 baud_codes;
	u8 tx[JSM_TX_SET_LEN];
	u8 rx[JSM_RX_SET_LEN];
};

struct jsm_preset {
	u16 address;
	u8 values[JSM_PRESET_LEN + 1];
};

struct jsm_timer {
	bool running;
	u16 count;
	u16 reload;
};

/* See the table in parts.c. */
struct jsm_params {
	u32 version, start_us, wake_us, eeprom_write_us, instant, jtag_off, hang, antenna_open;
	u32 glitches, reply_length, lpcd_i, lpcd_q, lpcd_drift_ms, slow_lfo, sam_delay_us;
	struct sim_bytes serial, sam_script, sam_read, tuning;

	u32 err_irq_on_any, collided_byte_lost, collision_spares_parity, noise_stops_timers;
	u32 lpcd_settles, lpcd_flag_once, packed_keys, framestep_last_short, protocol12_mended;
	u32 felica_drops_crc;
	u32 preset_mirrored, authent_needs_crc, standby_access, irq_idles_driven, digital_delays;

	u32 power, resets, lost_writes, empty_reads, overflows, late_writes, uart_errors;
	u32 eeprom_cycles, config_writes, lpcd_pulses, lpcd_wakes, clkout_hz, sam_turns;
};

struct jsm_port {
	enum jsm_interface interface;
	u8 config;
	u8 i2c_address;
	/* Bytes so far in this SPI frame, I2C message or UART access. */
	u32 position;
	u8 address;
	bool reading;
	bool selected;
	bool distorted;
	struct sim_timer uart_timer;
	u32 uart_queued;
	struct {
		u32 baud;
		u8 byte;
	} uart_queue[JSM_UART_QUEUE];
};

struct jsm_command {
	/* How many frames of MFAuthent or AckReq have been answered. */
	u32 step;
	bool needs_arguments;
	bool loads_registers;
	u64 due;
	void (*complete)(struct jsm *jsm);
	u32 address;
	u32 target;
	u32 len;
	u8 data[EE_PROTOCOLS - EE_KEYS];
};

struct jsm_tx {
	u64 due;
	u64 last_start;
	u64 last_end;
	/* The byte on its way out; whether it is the last is not yet known. */
	bool holding;
	u8 held;
	u32 last_bits;
	u32 stepped;
	struct sim_encoder encoder;
};

struct jsm_rx {
	u64 due;
	u64 last_end;
	u64 end;
	u64 timers_stop;
	bool discard;
	u8 errors;
	/* When IntegErr rises before the frame is over. */
	u64 early_error;
	u32 len;
	u32 stored;
	u32 held_back;
	struct sim_decoder decoder;
};

struct jsm_lpcd {
	bool running;
	u16 reload;
	u64 started;
	u64 underflow;
	u64 pulse_end;
};

struct jsm {
	struct sim_chip chip;
	const struct jsm_part *part;
	struct jsm_params params;
	struct sim_timer alarm;
	u64 now;

	enum jsm_power power;
	u64 ready;
	u64 supply_lost;
	u64 pdown_rose;
	/* A brown-out has reset it, and the host cannot know. */
	bool browned_out;
	bool field;
	u32 wires_high;
	u64 sam_due;

	u8 reg[R_COUNT];
	struct sim_fifo fifo;
	enum jsm_modem modem;
	struct jsm_timer timers[JSM_TIMERS];
	u64 timer_cycles;
	struct jsm_port port;
	struct jsm_command command;
	struct sim_authent authent;
	struct jsm_tx tx;
	struct jsm_rx rx;
	struct jsm_lpcd lpcd;
	u8 eeprom[EE_SIZE];
};

static inline struct jsm *to_jsm(struct sim_chip *chip)
{
	return container_of(chip, struct jsm, chip);
}

static inline u8 jsm_command_code(const struct jsm *jsm)
{
	return jsm->reg[R_COMMAND] & COMMAND_CODE;
}

static inline u16 jsm_reg16(const struct jsm *jsm, u8 high)
{
	return jsm->reg[high] << 8 | jsm->reg[high + 1];
}

/* parts.c */
extern const struct sim_chip_type sim_chip_jsm66302;
extern const struct sim_chip_type sim_chip_clrc663;
extern const struct sim_chip_type sim_chip_clrc663plus;
extern const struct sim_chip_type sim_chip_clrc661;
extern const struct sim_chip_type sim_chip_mfrc630;
extern const struct sim_chip_type sim_chip_mfrc631;
extern const struct sim_chip_type sim_chip_slrc610;

/* chip.c */
__printf(2, 3) void jsm_violation(struct jsm *jsm, const char *fmt, ...);
struct jsm *jsm_catch_up(struct sim_chip *chip);
void jsm_settle(struct jsm *jsm);
void jsm_soft_reset(struct jsm *jsm);
void jsm_set_standby(struct jsm *jsm, bool standby);
void jsm_update_field(struct jsm *jsm);
int jsm_create(struct sim_chip *chip);
void jsm_destroy(struct sim_chip *chip);
void jsm_supply(struct sim_chip *chip, bool on);
void jsm_set_pin(struct sim_chip *chip, unsigned int pin, enum sim_level level);

/* bus.c */
void jsm_port_init(struct jsm *jsm);
void jsm_port_detect(struct jsm *jsm);
void jsm_sam_step(struct jsm *jsm);
void jsm_spi_select(struct sim_chip *chip, bool selected);
u8 jsm_spi_byte(struct sim_chip *chip, const struct sim_spi_byte *byte);
bool jsm_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz);
bool jsm_i2c_write(struct sim_chip *chip, u8 byte);
u8 jsm_i2c_read(struct sim_chip *chip, bool ack);
void jsm_i2c_stop(struct sim_chip *chip);
void jsm_uart_byte(struct sim_chip *chip, u32 baud, u8 byte);

/* registers.c */
u8 jsm_read(struct jsm *jsm, u8 address);
void jsm_write(struct jsm *jsm, u8 address, u8 value);
void jsm_load_register(struct jsm *jsm, u8 address, u8 value);
void jsm_flag_error(struct jsm *jsm, u8 errors);
void jsm_latch_levels(struct jsm *jsm);
bool jsm_irq_pending(const struct jsm *jsm);
u32 jsm_fifo_size(const struct jsm *jsm);
u32 jsm_water_level(const struct jsm *jsm);
void jsm_fifo_put(struct jsm *jsm, u8 byte);

/* commands.c */
void jsm_command_start(struct jsm *jsm, u8 code);
void jsm_command_stop(struct jsm *jsm);
void jsm_command_done(struct jsm *jsm);
void jsm_command_after(struct jsm *jsm, u64 ns, void (*complete)(struct jsm *jsm));
void jsm_command_step(struct jsm *jsm);
bool jsm_command_builds_frame(struct jsm *jsm);
void jsm_command_received(struct jsm *jsm);

/* eeprom.c */
void jsm_eeprom_format(struct jsm *jsm);
u8 *jsm_memory(struct sim_chip *chip, size_t *len);
void jsm_write_e2(struct jsm *jsm);
void jsm_write_e2_page(struct jsm *jsm);
void jsm_read_e2(struct jsm *jsm);
void jsm_load_reg(struct jsm *jsm);
void jsm_load_protocol(struct jsm *jsm);
void jsm_load_key_e2(struct jsm *jsm);
void jsm_store_key_e2(struct jsm *jsm);

/* protocols.c */
extern const struct jsm_protocol jsm_protocols[JSM_PROTOCOLS];
extern const struct jsm_preset jsm_plus_presets[JSM_PLUS_PRESETS];
extern const u8 jsm_reset_image[R_COUNT];

/* waveform.c */
u32 jsm_bit_cycles(u8 frequency_code);
void jsm_crc_format(struct jsm *jsm, u8 address, struct sim_format *format);
void jsm_shape_frame(struct jsm *jsm, struct sim_frame *frame, u8 frame_con);
bool jsm_can_demodulate(const struct jsm *jsm, const struct sim_frame *frame);

/* transmitter.c */
void jsm_tx_start(struct jsm *jsm);
void jsm_tx_step(struct jsm *jsm);
u64 jsm_tx_alarm(struct jsm *jsm);

/* receiver.c */
void jsm_rx_start(struct jsm *jsm, bool after_sending);
void jsm_rx_refresh(struct jsm *jsm);
u64 jsm_rx_next(const struct jsm *jsm);
void jsm_rx_step(struct jsm *jsm);
u64 jsm_rx_alarm(const struct jsm *jsm);
void jsm_receive(struct sim_chip *chip, const struct sim_frame *frame);

/* timers.c */
u8 jsm_timers_running(const struct jsm *jsm);
void jsm_timers_advance(struct jsm *jsm);
void jsm_timers_control(struct jsm *jsm, u8 value);
void jsm_timers_tx_ended(struct jsm *jsm);
void jsm_timers_rx_began(struct jsm *jsm);
u64 jsm_timers_alarm(const struct jsm *jsm);
u64 jsm_timer_period(const struct jsm *jsm, unsigned int n);

/* lpcd.c */
void jsm_t4_control(struct jsm *jsm, u8 value);
u16 jsm_t4_count(const struct jsm *jsm);
bool jsm_lpcd_flagged(const struct jsm *jsm);
bool jsm_lpcd_armed(const struct jsm *jsm);
bool jsm_lpcd_just_armed(const struct jsm *jsm);
void jsm_lpcd_start(struct jsm *jsm);
u64 jsm_lpcd_next(const struct jsm *jsm);
void jsm_lpcd_step(struct jsm *jsm);
u64 jsm_lpcd_alarm(const struct jsm *jsm);

/* pins.c */
u8 jsm_pads_in(const struct jsm *jsm);
void jsm_check_pll(struct jsm *jsm);
void jsm_drive_pins(struct jsm *jsm);

#endif /* _SIM_JSM_H */

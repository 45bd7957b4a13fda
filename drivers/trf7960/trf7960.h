/* SPDX-License-Identifier: GPL-2.0-only */
/* The TI TRF7960, TRF7960A and TRF7961. "The datasheet" is SLOU186G. */
#ifndef _TRF7960_H
#define _TRF7960_H

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/hrtimer.h>
#include <linux/regulator/consumer.h>

#include <nfcfe/chip.h>

#include "modes.h"

/* For the bus drivers' device tables. */
#define TRF7960_IDS {						\
	{ .name = "trf7960", .driver_data = TRF7960 },		\
	{ .name = "trf7960a", .driver_data = TRF7960A },	\
	{ .name = "trf7961", .driver_data = TRF7961 },		\
	{ }							\
}

#define TRF7960_OF_IDS {						\
	{ .compatible = "ti,trf7960", .data = (void *)TRF7960 },	\
	{ .compatible = "ti,trf7960a", .data = (void *)TRF7960A },	\
	{ .compatible = "ti,trf7961", .data = (void *)TRF7961 },	\
	{ }								\
}

/* Two commands, an address and the length come before a frame's first bytes. */
#define TRF_LOAD_HEAD		5U
#define TRF_ACCESS_MAX		(TRF_LOAD_HEAD + TRF_FIFO_SIZE)

struct trf7960;

enum trf7960_write {
	TRF_WRITE_SINGLE,	/* commands, or addresses with a value each */
	TRF_WRITE_BURST,	/* ends in a continuous write; best sent in one piece */
	TRF_WRITE_STREAM,	/* a burst after which more is due soon; best sent without sleep */
};

/**
 * struct trf7960_bus - how the chip is wired
 * @write: send up to TRF_ACCESS_MAX words between a start and a stop condition
 * @read: send the address @word, and read up to TRF_FIFO_SIZE + 1 bytes
 * @serial: it is SPI, with or without SS, so the errata of TI's SLOA140B apply
 * @rests: between the address and the data of a read, MOSI rests at a level that the
 *	controller chooses, so it may move there
 * @bit_banged: the CPU clocks each word, so a stall can fall between any two
 * @hint: what to check if the chip does not answer
 */
struct trf7960_bus {
	int (*write)(struct trf7960 *trf, const u8 *words, size_t len, enum trf7960_write how);
	int (*read)(struct trf7960 *trf, u8 word, u8 *buf, size_t len);
	bool serial;
	bool rests;
	bool bit_banged;
	const char *hint;
};

enum { TRF_VIN, TRF_VDD_IO, TRF_SUPPLIES };

/**
 * struct trf7960_board - what the device's properties ask for
 * @control: bits for TRF_CONTROL
 * @regulator: for TRF_REGULATOR
 * @sys_clk: bits for TRF_MODULATOR
 * @gain_cut: bits for TRF_RECEIVER
 * @depth: each technology's code for TRF_MODULATOR
 * @pause: each technology's TRF_PAUSE, or 0 for the usual; Type A's is for 106 kbit/s
 * @foreign_level: the RSSI from which there is another reader's field
 * @fixed_input: never switch between the AM and the PM input
 * @auto_gain: let the chip cut its gain against noise as the field comes on
 * @keep_vdd_x: EN2 and the supplies stay on while the chip is off
 */
struct trf7960_board {
	u8 control;
	u8 regulator;
	u8 sys_clk;
	u8 gain_cut;
	u8 depth[__NFCFE_TECH_COUNT];
	u8 pause[__NFCFE_TECH_COUNT];
	u8 foreign_level;
	bool fixed_input;
	bool auto_gain;
	bool keep_vdd_x;
};

/**
 * struct trf7960_air - what is remembered from one frame to the next
 * @busy_until: the latest time at which the last frame or reply can have ended
 * @card_until: until then a card counts as present, and replies are worth polling for
 * @wary_until: after the host was late for the FIFO, it polls more and sleeps less until then
 * @unfinished: the last frame was not followed to its end, so the status may hold anything
 * @silent: frames in a row without a reply
 * @hollow: replies in a row that left nothing in the FIFO
 * @unannounced: frames in a row for which the IRQ pin never rose
 */
struct trf7960_air {
	ktime_t busy_until;
	ktime_t card_until;
	ktime_t wary_until;
	bool unfinished;
	unsigned int silent;
	unsigned int hollow;
	unsigned int unannounced;
};

/**
 * struct trf7960_task - work that follows the IRQ pin and the clock
 * @step: called once the pin is high or @due has come; @pin tells which. Returns the
 *	task's result, or -EINPROGRESS after setting @due and @spin_from anew.
 * @due: when the next step is needed even without an interrupt
 * @spin_from: from then on a sleep could end too late, and the pin is polled
 * @result: -EINPROGRESS until it is over
 * @spurious: interrupts that found the pin low
 */
struct trf7960_task {
	int (*step)(struct trf7960_task *task, bool pin);
	ktime_t due;
	ktime_t spin_from;
	int result;
	unsigned int spurious;
};

/**
 * struct trf7960_irq - the IRQ pin, and what passes between its thread and the worker
 * @pin: the pin
 * @number: its interrupt, which is enabled only while the worker sleeps
 * @task: what the thread serves; the thread sets it to NULL when it disables the interrupt
 * @timer: wakes the worker when the task needs a step that no interrupt announces
 * @worker: the worker
 * @worker_due: the timer or the thread has asked the worker to take over
 */
struct trf7960_irq {
	struct gpio_desc *pin;
	int number;
	struct trf7960_task *task;
	struct hrtimer timer;
	struct task_struct *worker;
	bool worker_due;
};

/**
 * struct trf7960 - a chip. The worker and the IRQ thread take turns, so nothing is locked.
 * @chip: for the core
 * @bus: set by the bus driver
 * @byte_ns: set by the bus driver: the least that a byte takes on the bus
 * @mosi_high: the level at which MOSI is held in a read, if the bus rests
 * @mosi_kept: the controller keeps MOSI at the last bit, so it is held high after an odd address
 * @access_ns: measured: a read of one register
 * @round_ns: measured: a round of service to the FIFO
 * @bus_sleeps: measured: the bus slept in every round of service, so any access may end late
 * @part: which chip it is said to be
 * @board: its properties
 * @supplies: VIN and VDD_I/O
 * @enable: EN, if it is wired
 * @enable2: EN2, if it is wired
 * @supplied: the supplies are on
 * @enabled: EN is high
 * @irq: the interrupt
 * @regs: what was last written to these registers
 * @air: what the last frame left behind
 * @hollow_cures: resets asked for because replies left the FIFO empty, since it last held one
 * @least_reset: the mildest reset that has not yet failed to cure an empty FIFO
 * @counters: for debugfs
 * @tx: the frame, with its CRC
 * @rx: the reply, and a place for what is read beyond the longest
 */
struct trf7960 {
	struct nfcfe_chip chip;
	const struct trf7960_bus *bus;
	u32 byte_ns;
	bool mosi_high;
	bool mosi_kept;
	u32 access_ns;
	u32 round_ns;
	bool bus_sleeps;

	enum trf7960_part part;
	struct trf7960_board board;
	struct regulator_bulk_data supplies[TRF_SUPPLIES];
	struct gpio_desc *enable;
	struct gpio_desc *enable2;
	bool supplied;
	bool enabled;

	struct trf7960_irq irq;

	struct {
		u8 control;
		u8 iso;
		u8 rates;
		u8 no_response;
		u8 irq_enable;
		u8 special;
	} regs;
	struct trf7960_air air;
	unsigned int hollow_cures;
	enum nfcfe_reset least_reset;

	struct {
		u32 overflows;
		u32 underruns;
		u32 irq_lost;
		u32 irq_storms;
		u32 input_switches;
	} counters;

	u8 tx[TRF_FRAME_MAX];
	u8 rx[TRF_FRAME_MAX + TRF_FIFO_SIZE];
};

static inline struct trf7960 *to_trf7960(struct nfcfe_chip *chip)
{
	return container_of(chip, struct trf7960, chip);
}

/* A sleep that nothing cuts short, and that does not count towards the load average. */
static inline void trf7960_delay(unsigned int us)
{
	usleep_range_state(us, us + us / 16, TASK_IDLE);
}

/* core.c. @id_part is that of the bus's id table, if the device matched there. */
int trf7960_probe(struct trf7960 *trf, struct device *dev, unsigned long id_part);

/* board.c, identify.c, debugfs.c */
int trf7960_read_board(struct trf7960 *trf);
int trf7960_identify(struct trf7960 *trf);
int trf7960_time_bus(struct trf7960 *trf);
void trf7960_debugfs_init(struct trf7960 *trf);

/* io.c. Each fails with -EIO, and one that reads a byte returns it. */
int trf7960_send_words(struct trf7960 *trf, const u8 *words, size_t len, enum trf7960_write how);
int trf7960_command(struct trf7960 *trf, u8 command);
int trf7960_next_slot(struct trf7960 *trf);
int trf7960_write(struct trf7960 *trf, u8 reg, u8 value);
int trf7960_update(struct trf7960 *trf, u8 reg, u8 *known, u8 value);
int trf7960_read(struct trf7960 *trf, u8 reg);
int trf7960_read_run(struct trf7960 *trf, u8 reg, u8 *buf, size_t len);
int trf7960_read_status(struct trf7960 *trf);
int trf7960_read_fifo_status(struct trf7960 *trf);
bool trf7960_rssi_sane(u8 rssi);

/* irq.c */
int trf7960_irq_init(struct trf7960 *trf);
int trf7960_irq_run(struct trf7960 *trf, struct trf7960_task *task);
int trf7960_irq_clear(struct trf7960 *trf);

/* power.c */
int trf7960_power_init(struct trf7960 *trf);
int trf7960_set_up(struct trf7960 *trf);
int trf7960_set_power(struct nfcfe_chip *chip, enum nfcfe_power power);
int trf7960_reset(struct nfcfe_chip *chip, enum nfcfe_reset how);
int trf7960_check(struct nfcfe_chip *chip);

/* radio.c */
int trf7960_load_mode(struct trf7960 *trf, enum nfcfe_tech tech, const struct trf7960_mode *mode);
int trf7960_update_mode(struct trf7960 *trf, enum nfcfe_tech tech, const struct trf7960_mode *mode);
int trf7960_set_field(struct nfcfe_chip *chip, bool on);
int trf7960_measure_field(struct trf7960 *trf, u8 command);
int trf7960_choose_input(struct trf7960 *trf, u8 rssi, int outcome);

/* frame.c */
int trf7960_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame);

#endif /* _TRF7960_H */

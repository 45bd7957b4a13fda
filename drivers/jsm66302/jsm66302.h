/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The JSM66302 and the NXP CLRC663 family.
 *
 * Between two operations the chip is idle, its FIFO is empty and its interrupt
 * flags are clear. The core's worker owns the bus, and shares it with the IRQ
 * thread only while a job runs.
 */
#ifndef _JSM66302_H
#define _JSM66302_H

#include <linux/device.h>

#include <nfcfe/driver.h>
#include <nfcfe/registers.h>
#include <nfcfe/sequencer.h>

#include "calc.h"
#include "regs.h"

/*
 * The FIFO is filled or emptied whenever this many bytes can be moved. Its other 400 bytes
 * let the host be 4 ms late at 848 kbit/s, and little is left to read after a reply.
 */
#define JSM_FIFO_CHUNK		112
#define JSM_FIFO_WATER		(JSM_FIFO_SIZE - JSM_FIFO_CHUNK)

/* The interrupts that signal the end of a command, or a chunk of a reply in the FIFO. */
#define JSM_IRQ0_DEFAULT	(JSM_IRQ0_IDLE | JSM_IRQ0_HI_ALERT)

#define JSM_PRESET(reg)		((reg) - JSM_DRV_MODE)
#define JSM_PRESET_LEN		JSM_PRESET(JSM_RX_ANA + 1)
#define JSM_CODING_LEN		(JSM_FAB_CAL + 1 - JSM_TX_BIT_MOD)

struct jsm66302;

/**
 * struct jsm66302_bus - a host interface
 * @wake: UART: end the standby mode
 * @set_fast: UART: switch the host between 115200 baud and &jsm66302.serial_speed
 * @hint: what to check when the chip is silent
 */
struct jsm66302_bus {
	void (*wake)(struct jsm66302 *jsm);
	void (*set_fast)(struct jsm66302 *jsm, bool fast);
	const char *hint;
};

/*
 * Registers 06h to 0Dh, then 02h to 04h. The flags are read before the FIFO's length,
 * so that the length is final whenever a flag shows that the command has ended.
 */
struct jsm66302_status {
	u8 irq0;
	u8 irq1;
	u8 irq0_en;
	u8 irq1_en;
	u8 error;
	u8 status;
	u8 bit_ctrl;
	u8 coll;
	u8 fifo_control;
	u8 water_level;
	u8 fifo_length;
};

/* A running command, and the last status read of it. */
struct jsm66302_job {
	struct nfcfe_task task;
	struct jsm66302_status status;
};

/**
 * struct jsm66302_timing - the pace of one protocol
 * @tx_byte_us: a byte to the card, rounded up
 * @rx_byte_us: a byte from the card
 * @lead_us: from the start of a reply until the receiver is sure to know of it
 * @guard_us: least time from a reply to the next request
 */
struct jsm66302_timing {
	u16 tx_byte_us;
	u16 rx_byte_us;
	u16 lead_us;
	u16 guard_us;
};

/* The levels that low-power detection last measured, if they are @known. */
struct jsm66302_antenna {
	bool known;
	u8 i;
	u8 q;
};

/**
 * struct jsm66302 - one chip
 * @chip: what the core sees
 * @regs: its registers; the bus driver connects them, and sets @bus and @serial_speed
 * @bus: the host interface
 * @serial_speed: UART: the value of SerialSpeed to run at
 * @version: the last reading of the Version register
 * @presets_spoilt: a write into the factory's presets has been logged
 * @power: the supplies and the PDOWN pin
 * @service: the interrupt, and the command that it serves
 * @irq1_en: IRQ1En. It differs from the reset value, so reading it back reveals a reset.
 * @lpcd_threshold: the largest change of the antenna's I or Q that is not taken for a card
 * @antenna: the last measurement of I and Q
 * @first_protocol: the first protocol that this part has
 * @label_shift: how much lower this part numbers the protocols from JSM_PROTOCOL_V on
 * @presets: registers 28h to 39h for each protocol, tuned for the board
 * @codings: registers 48h to 5Fh as LoadProtocol leaves them
 * @codings_known: the protocols for which @codings is filled
 * @field: the carrier is on
 * @crypto1: the cipher may be on
 * @card_disturbs: a card has disturbed the field since the carrier came on
 * @quiet_since: the last frame on air ended no later than this time
 * @guarded_us: the pause that the chip itself keeps after the last frame on air
 * @sig_out: SigOut
 * @pads_taken: the pins that have another use than GPIO
 * @pads_requested: the GPIOs in use
 * @pad_en: PadEn
 * @pad_out: PadOut
 * @pll_ctrl: PLL_Ctrl
 * @pll_div: PLLDiv_Out
 * @rx: the reply as it comes out of the FIFO
 */
struct jsm66302 {
	struct nfcfe_chip chip;
	struct nfcfe_registers regs;
	const struct jsm66302_bus *bus;
	u8 serial_speed;
	u8 version;
	bool presets_spoilt;

	struct nfcfe_sequencer power;
	struct nfcfe_service service;
	u8 irq1_en;
	u8 lpcd_threshold;
	struct jsm66302_antenna antenna;

	u8 first_protocol;
	u8 label_shift;
	u8 presets[JSM_PROTOCOL_COUNT][JSM_PRESET_LEN];
	u8 codings[JSM_PROTOCOL_COUNT][JSM_CODING_LEN];
	u32 codings_known;

	bool field;
	bool crypto1;
	bool card_disturbs;
	ktime_t quiet_since;
	u32 guarded_us;

	u8 sig_out;
	u8 pads_taken;
	unsigned long pads_requested;
	u8 pad_en;
	u8 pad_out;
	u8 pll_ctrl;
	u8 pll_div;

	u8 rx[NFCFE_RAW_MAX + JSM_FIFO_CHUNK];
};

static inline struct jsm66302 *to_jsm66302(struct nfcfe_chip *chip)
{
	return container_of(chip, struct jsm66302, chip);
}

static inline struct jsm66302_job *to_jsm66302_job(struct nfcfe_task *task)
{
	return container_of(task, struct jsm66302_job, task);
}

/* NXP's third silicon, which it sells as "plus". */
static inline bool jsm66302_is_plus(const struct jsm66302 *jsm)
{
	return jsm->version == JSM_VERSION_03;
}

/* These four only queue an access; see <nfcfe/registers.h>. */
static inline void jsm66302_put(struct jsm66302 *jsm, u8 reg, u8 value)
{
	nfcfe_reg_put(&jsm->regs, reg, value);
}

static inline void jsm66302_set(struct jsm66302 *jsm, u8 reg, u8 value)
{
	nfcfe_reg_set(&jsm->regs, reg, value);
}

static inline void jsm66302_put_fifo(struct jsm66302 *jsm, const u8 *buf, unsigned int len)
{
	nfcfe_reg_put_fifo(&jsm->regs, buf, len);
}

static inline void jsm66302_get(struct jsm66302 *jsm, u8 reg, u8 *buf, unsigned int len)
{
	nfcfe_reg_get(&jsm->regs, reg, buf, len);
}

static inline int jsm66302_commit(struct jsm66302 *jsm)
{
	return nfcfe_reg_commit(&jsm->regs);
}

static inline unsigned int jsm66302_fifo_level(const struct jsm66302_status *status)
{
	return (status->fifo_control & JSM_FIFO_CONTROL_LENGTH_HI) << 8 | status->fifo_length;
}

/* Set the field @mask of register @reg in a row of &jsm66302.presets. */
static inline void jsm66302_patch(u8 *preset, u8 reg, u8 mask, u8 value)
{
	u8 *byte = &preset[JSM_PRESET(reg)];

	*byte = (*byte & ~mask) | (value << __ffs(mask) & mask);
}

/* core.c. @part is the device's name in its bus's id table, if there is one. */
int jsm66302_probe(struct jsm66302 *jsm, struct device *dev, int irq, const char *part);

/* io.c. The first four only queue accesses, so a buffer must last until the commit. */
void jsm66302_set_timer(struct jsm66302 *jsm, u8 reg, u8 control, u16 reload);
void jsm66302_set_sources(struct jsm66302 *jsm, u8 irq0);
void jsm66302_flush(struct jsm66302 *jsm);
void jsm66302_tidy(struct jsm66302 *jsm);
/* The functions below use the bus, and first carry out the accesses that are queued. */
int jsm66302_write(struct jsm66302 *jsm, u8 reg, u8 value);
int jsm66302_read(struct jsm66302 *jsm, u8 reg, u8 *buf, unsigned int len);
int jsm66302_read_status(struct jsm66302 *jsm, struct jsm66302_status *status);
int jsm66302_command(struct jsm66302 *jsm, u8 command, const u8 *args, unsigned int len);
int jsm66302_command_read(struct jsm66302 *jsm, u8 command, const u8 *args, unsigned int len,
			  u8 *result, unsigned int result_len);

/* irq.c */
int jsm66302_irq_init(struct jsm66302 *jsm, int irq);
int jsm66302_irq_test(struct jsm66302 *jsm);

/* power.c */
int jsm66302_power_init(struct jsm66302 *jsm);
int jsm66302_set_power(struct nfcfe_chip *chip, enum nfcfe_power power);
int jsm66302_reset(struct nfcfe_chip *chip, enum nfcfe_reset how);
int jsm66302_check(struct nfcfe_chip *chip);

/* presets.c */
extern const struct jsm66302_timing jsm66302_timings[JSM_PROTOCOL_COUNT];
int jsm66302_presets_init(struct jsm66302 *jsm);

/* protocol.c */
int jsm66302_select_protocol(struct jsm66302 *jsm, const struct nfcfe_frame *frame,
			     struct jsm66302_timing *timing);
void jsm66302_set_analog(struct jsm66302 *jsm);
int jsm66302_set_field(struct nfcfe_chip *chip, bool on);

/* frame.c */
int jsm66302_exchange(struct jsm66302 *jsm, struct nfcfe_frame *frame, u8 command,
		      struct jsm66302_status *status);
int jsm66302_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame);

/* crypto1.c */
void jsm66302_crypto1_end(struct jsm66302 *jsm);
int jsm66302_authenticate(struct nfcfe_chip *chip, const struct nfcfe_crypto1_auth *auth);
int jsm66302_store_key(struct nfcfe_chip *chip, unsigned int slot, const u8 *key);

/* eeprom.c */
int jsm66302_e2_read(struct jsm66302 *jsm, unsigned int address, u8 *buf, size_t len);
int jsm66302_eeprom_read(struct nfcfe_chip *chip, unsigned int offset, u8 *buf, size_t len);
int jsm66302_eeprom_write(struct nfcfe_chip *chip, unsigned int offset, const u8 *buf, size_t len);

/* lpcd.c */
int jsm66302_detect_measure(struct nfcfe_chip *chip);
int jsm66302_detect_arm(struct nfcfe_chip *chip);
int jsm66302_detect_disarm(struct nfcfe_chip *chip);

/* debugfs.c */
void jsm66302_debugfs_init(struct jsm66302 *jsm);

/* The optional functions. Call each only if its option is enabled. */
int jsm66302_rng_register(struct jsm66302 *jsm);
int jsm66302_gpio_register(struct jsm66302 *jsm);
int jsm66302_clk_register(struct jsm66302 *jsm);
int jsm66302_sam_register(struct jsm66302 *jsm);

#endif /* _JSM66302_H */

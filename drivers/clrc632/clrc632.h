/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The CL RC632 and its family.
 *
 * Between two operations the chip is idle, its FIFO is empty, its timer is stopped
 * and none of the sources in RC632_IRQ_DEFAULT is pending.
 */
#ifndef _CLRC632_H
#define _CLRC632_H

#include <linux/bitfield.h>
#include <linux/device.h>

#include <nfcfe/driver.h>
#include <nfcfe/registers.h>
#include <nfcfe/sequencer.h>

#include "calc.h"
#include "regs.h"

/*
 * The FIFO is filled or emptied whenever this many bytes can be moved. A block of a
 * Type 2 or Classic card is shorter than that, and the host may be 0.85 ms late at 424 kbit/s.
 */
#define RC632_FIFO_CHUNK	24
#define RC632_FIFO_WATER	(RC632_FIFO_SIZE - RC632_FIFO_CHUNK)

/*
 * The interrupts that signal the end of a command, or a chunk of a reply in the
 * FIFO. The timer's interrupt is not listed because it is always enabled.
 */
#define RC632_IRQ_DEFAULT	(RC632_IRQ_IDLE | RC632_IRQ_HI_ALERT)

#define RC632_CRC_LEN		2

/*
 * The rows of the tables of settings. A frame takes the transmitter's settings from the
 * row for its request's rate, and all other settings from the row for its reply's rate.
 */
enum clrc632_protocol {
	RC632_PROTOCOL_A_106,
	RC632_PROTOCOL_B_106 = RC632_PROTOCOL_A_106 + NFCFE_RATES_MAX,
	RC632_PROTOCOL_V = RC632_PROTOCOL_B_106 + NFCFE_RATES_MAX,
	RC632_PROTOCOL_V_OTHER,	/* requests in 1 out of 256, and fast replies */
	RC632_PROTOCOL_ICODE1,
	RC632_PROTOCOL_ICODE1_FAST,
	RC632_PROTOCOL_COUNT
};

#define RC632_PRESET(reg)	((reg) - RC632_TX_CONTROL)
#define RC632_PRESET_LEN	RC632_PRESET(RC632_CRC_PRESET_HI + 1)

/**
 * struct clrc632_timing - the pace of one protocol
 * @tx_byte_us: a byte to the card, rounded up
 * @rx_byte_us: a byte from the card
 * @lead_us: from the start of a reply until the receiver is sure to know of it
 * @guard_us: least time from a reply to the next request
 */
struct clrc632_timing {
	u16 tx_byte_us;
	u16 rx_byte_us;
	u16 lead_us;
	u16 guard_us;
};

struct clrc632_startup {
	u8 secondary;
	u8 page;
	u8 command;
};

/* The board's use of MFIN and MFOUT; datasheet 15.3. */
struct clrc632_routing {
	bool active_antenna;
	bool uses_mfin;
	u8 mfout;
};

/**
 * struct clrc632 - one chip
 * @chip: what the core sees
 * @regs: its registers; the bus driver connects them, and sets @hint and @paged
 * @hint: what to check when the chip is silent
 * @paged: the bus has only three address lines, so registers are reached in pages of eight
 * @page: the page that is selected, if @paged
 * @service: the interrupt, and the command that it serves
 * @irq_pin: IRQPinConfig
 * @power: the supplies and the RSTPD pin
 * @startup: the last reading of SecondaryStatus, Page and Command during start-up
 * @sources: InterruptEn
 * @status: the last reading of the status registers
 * @product: the product information field
 * @presets: registers 11h to 24h for each protocol, tuned for the board
 * @first_protocol: the first protocol that this part has
 * @routing: MFIN and MFOUT
 * @q_fixed: the board names the Q-clock's delay
 * @q_delay: the Q-clock's delay, if @q_fixed
 * @test_analog: TestAnaSelect
 * @test_digital: TestDigiSelect
 * @field: the carrier is on
 * @crypto1: the cipher may be on
 * @quiet_since: the last frame on air ended no later than this time
 * @data: a frame on its way into the FIFO, and then its reply
 */
struct clrc632 {
	struct nfcfe_chip chip;
	struct nfcfe_registers regs;
	const char *hint;
	bool paged;
	u8 page;

	struct nfcfe_service service;
	u8 irq_pin;
	struct nfcfe_sequencer power;
	struct clrc632_startup startup;

	u8 sources;
	struct clrc632_status status;

	u8 product[RC632_E2_BLOCK];
	u8 presets[RC632_PROTOCOL_COUNT][RC632_PRESET_LEN];
	enum clrc632_protocol first_protocol;
	struct clrc632_routing routing;
	bool q_fixed;
	u8 q_delay;
	u8 test_analog;
	u8 test_digital;

	bool field;
	bool crypto1;
	ktime_t quiet_since;
	u8 data[NFCFE_RAW_MAX + RC632_FIFO_SIZE];
};

static inline struct clrc632 *to_clrc632(struct nfcfe_chip *chip)
{
	return container_of(chip, struct clrc632, chip);
}

static inline u8 clrc632_modem_state(const struct clrc632 *rc)
{
	return FIELD_GET(RC632_PRIMARY_STATE, rc->status.primary);
}

/* These four only queue an access; see <nfcfe/registers.h>. */
static inline void clrc632_put(struct clrc632 *rc, u8 reg, u8 value)
{
	nfcfe_reg_put(&rc->regs, reg, value);
}

static inline void clrc632_set(struct clrc632 *rc, u8 reg, u8 value)
{
	nfcfe_reg_set(&rc->regs, reg, value);
}

static inline void clrc632_put_fifo(struct clrc632 *rc, const u8 *buf, unsigned int len)
{
	nfcfe_reg_put_fifo(&rc->regs, buf, len);
}

static inline void clrc632_get(struct clrc632 *rc, u8 reg, u8 *buf, unsigned int len)
{
	nfcfe_reg_get(&rc->regs, reg, buf, len);
}

static inline int clrc632_commit(struct clrc632 *rc)
{
	return nfcfe_reg_commit(&rc->regs);
}

/* core.c. @id is the device's name in its bus's id table, if there is one. */
int clrc632_probe(struct clrc632 *rc, struct device *dev, int irq, const char *id);

/* io.c. The first four only queue accesses, so a buffer must last until the commit. */
void clrc632_set_sources(struct clrc632 *rc, u8 sources);
void clrc632_control(struct clrc632 *rc, u8 bits);
void clrc632_clear(struct clrc632 *rc);
void clrc632_tidy(struct clrc632 *rc);
/* The functions below use the bus, and first carry out the accesses that are queued. */
int clrc632_commit_checked(struct clrc632 *rc);
int clrc632_read_status(struct clrc632 *rc);
int clrc632_await(struct clrc632 *rc, bool (*done)(struct clrc632 *rc), u32 pause_us);
int clrc632_command(struct clrc632 *rc, u8 command, const u8 *args, unsigned int len);
int clrc632_irq_init(struct clrc632 *rc, int irq);
int clrc632_irq_test(struct clrc632 *rc);

/* power.c */
int clrc632_power_init(struct clrc632 *rc);
int clrc632_set_power(struct nfcfe_chip *chip, enum nfcfe_power power);
int clrc632_reset(struct nfcfe_chip *chip, enum nfcfe_reset how);
int clrc632_check(struct nfcfe_chip *chip);
int clrc632_calibrate(struct clrc632 *rc);

/* protocol.c */
int clrc632_protocol_init(struct clrc632 *rc);
struct clrc632_timing clrc632_timing(const struct nfcfe_frame *frame);
void clrc632_select_protocol(struct clrc632 *rc, const struct nfcfe_frame *frame);
void clrc632_select_default(struct clrc632 *rc);
void clrc632_set_slot_period(struct clrc632 *rc, u16 period);
int clrc632_set_field(struct nfcfe_chip *chip, bool on);

/* frame.c */
int clrc632_begin_frame(struct clrc632 *rc, const struct nfcfe_frame *frame);
int clrc632_exchange(struct clrc632 *rc, const struct nfcfe_frame *frame, u8 command);
int clrc632_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame);

/* slots.c */
int clrc632_transceive_slots(struct nfcfe_chip *chip, struct nfcfe_frame *frame,
			     struct nfcfe_slots *slots);

/* crypto1.c */
void clrc632_crypto1_end(struct clrc632 *rc);
int clrc632_authenticate(struct nfcfe_chip *chip, const struct nfcfe_crypto1_auth *auth);
int clrc632_store_key(struct nfcfe_chip *chip, unsigned int slot, const u8 *key);

/* eeprom.c */
int clrc632_e2_read(struct clrc632 *rc, unsigned int address, u8 *buf, size_t len);
int clrc632_e2_write(struct clrc632 *rc, unsigned int address, const u8 *buf, size_t len);
int clrc632_eeprom_read(struct nfcfe_chip *chip, unsigned int offset, u8 *buf, size_t len);
int clrc632_eeprom_write(struct nfcfe_chip *chip, unsigned int offset, const u8 *buf, size_t len);

/* debugfs.c */
void clrc632_debugfs_init(struct clrc632 *rc);

#endif /* _CLRC632_H */

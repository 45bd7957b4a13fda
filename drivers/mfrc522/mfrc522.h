/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The NXP MFRC522, the MFRC523 and their clones.
 *
 * Between two operations the chip is idle, its FIFO is empty, its timer is stopped
 * and none of the sources in MFRC522_IRQ_DEFAULT is pending.
 */
#ifndef _MFRC522_H
#define _MFRC522_H

#include <linux/bitfield.h>
#include <linux/device.h>

#include <nfcfe/driver.h>
#include <nfcfe/registers.h>
#include <nfcfe/sequencer.h>

#include "regs.h"

/*
 * The FIFO is filled or emptied whenever this many bytes can be moved. A block of a
 * Type 2 or Classic card is shorter than that, and the host may be 3.4 ms late at 106 kbit/s.
 */
#define MFRC522_FIFO_CHUNK	24
#define MFRC522_FIFO_WATER	(MFRC522_FIFO_SIZE - MFRC522_FIFO_CHUNK)

/* The interrupts for the end of a reply or of a command, a timeout, and a chunk of a reply. */
#define MFRC522_IRQ_END		(MFRC522_IRQ_RX | MFRC522_IRQ_IDLE | MFRC522_IRQ_TIMER)
#define MFRC522_IRQ_DEFAULT	(MFRC522_IRQ_END | MFRC522_IRQ_HI_ALERT)

/* The chip's timer ends a wait. The host's deadlines are a backup, and come this much later. */
#define MFRC522_SLACK_US	5000

/* How many registers a board may tune; protocol.c lists them. */
#define MFRC522_PRESET_LEN	6

/*
 * The status registers, in the order in which they are read. @error, @control
 * and @coll are valid only once a reply has ended.
 */
struct mfrc522_status {
	u8 status2;
	u8 irq;
	u8 level;
	u8 error;
	u8 control;
	u8 coll;
};

/**
 * struct mfrc522 - one chip
 * @chip: what the core sees
 * @regs: its registers; the bus driver connects them, and sets @hint and @slow_reads
 * @hint: what to check when the chip is silent
 * @slow_reads: each register that is read costs messages of its own
 * @type_b: the board says that the chip has Type B
 * @service: the interrupt, and the command that it serves
 * @power: the supplies and the NRSTPD pin
 * @command: the last reading of CommandReg while waiting for the chip to start
 * @status: the last reading of the status registers
 * @presets: the tuned registers for Types A and B at each rate
 * @crypto1: the cipher may be on
 * @quiet_since: the last frame on air ended no later than this time
 * @data: a frame on its way into the FIFO, and then its reply
 */
struct mfrc522 {
	struct nfcfe_chip chip;
	struct nfcfe_registers regs;
	const char *hint;
	bool slow_reads;
	bool type_b;

	struct nfcfe_service service;
	struct nfcfe_sequencer power;
	u8 command;
	struct mfrc522_status status;
	u8 presets[2][NFCFE_RATES_MAX][MFRC522_PRESET_LEN];

	bool crypto1;
	ktime_t quiet_since;
	u8 data[NFCFE_RAW_MAX + MFRC522_FIFO_SIZE];
};

static inline struct mfrc522 *to_mfrc522(struct nfcfe_chip *chip)
{
	return container_of(chip, struct mfrc522, chip);
}

/* core.c. @id is the name by which the bus knows the device. */
int mfrc522_probe(struct mfrc522 *rc, struct device *dev, int irq, const char *id);

/* io.c. The first four only queue accesses. */
void mfrc522_set_sources(struct mfrc522 *rc, u8 sources);
void mfrc522_set_timer(struct mfrc522 *rc, u32 us);
void mfrc522_control(struct mfrc522 *rc, u8 bits);
void mfrc522_tidy(struct mfrc522 *rc);
int mfrc522_commit_checked(struct mfrc522 *rc);
extern const struct nfcfe_service_ops mfrc522_service_ops;

/* power.c */
int mfrc522_check(struct nfcfe_chip *chip);
extern const struct nfcfe_sequence mfrc522_sequence;

/* protocol.c */
int mfrc522_protocol_init(struct mfrc522 *rc);
void mfrc522_crypto1_end(struct mfrc522 *rc);
int mfrc522_begin_frame(struct mfrc522 *rc, const struct nfcfe_frame *frame, u32 chip_flags);
int mfrc522_set_field(struct nfcfe_chip *chip, bool on);

/* frame.c */
int mfrc522_transceive(struct nfcfe_chip *chip, struct nfcfe_frame *frame);

/* crypto1.c */
int mfrc522_authenticate(struct nfcfe_chip *chip, const struct nfcfe_crypto1_auth *auth);

#endif /* _MFRC522_H */

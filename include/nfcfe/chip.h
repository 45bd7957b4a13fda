/* SPDX-License-Identifier: GPL-2.0-only */
/* The one interface between the core and the driver of a reader chip. */
#ifndef _NFCFE_CHIP_H
#define _NFCFE_CHIP_H

#include <linux/ktime.h>
#include <linux/pm.h>
#include <linux/sched.h>
#include <linux/wait.h>

#include <nfcfe/frame.h>

#define NFCFE_SERIAL_MAX	16

struct dentry;
struct device;
struct nfcfe_chip;
struct nfcfe_reader;

enum nfcfe_power {
	NFCFE_POWER_OFF,	/* the least that the board allows; registers are lost */
	NFCFE_POWER_STANDBY,	/* quick to leave */
	NFCFE_POWER_ON,
};

/* Tried in this order until the chip works again. */
enum nfcfe_reset {
	NFCFE_RESET_SOFT,
	NFCFE_RESET_PIN,
	NFCFE_RESET_SUPPLY,
};

/**
 * struct nfcfe_chip_ops - what the core asks of a chip
 * @set_power: go to that state from any other. The field is off before and
 *	after. Reaching NFCFE_POWER_ON includes setting the chip up again.
 * @reset: reset the chip that way, and leave it as @set_power would leave it
 *	on. -EOPNOTSUPP if the chip or the board has no such way.
 * @check: in a message or two, prove that the chip answers and has kept its
 *	set-up; otherwise -EIO.
 * @set_field: switch the carrier. The caller keeps the guard times. -EBUSY if
 *	another reader's field is there.
 * @transceive: send a frame and receive its reply. The field is on, and the
 *	core has checked the frame against the capabilities and cleared its results.
 * @transceive_slots: like @transceive, with timed slots, for NFCFE_FEATURE_SLOTS
 * @authenticate: open a Crypto1 session, for NFCFE_FEATURE_CRYPTO1. -EACCES if
 *	the card refuses or is silent. The driver keeps no copy of the key.
 * @detect_arm: for NFCFE_FEATURE_LOW_POWER. With the field off, measure the
 *	antenna as it is now and let the chip watch it alone. The driver calls
 *	nfcfe_chip_detected() when it changes. A driver that has @detect_measure
 *	gives -EAGAIN, and stays unarmed, if the antenna has changed since its
 *	last measurement.
 * @detect_measure: optional. With the field off, measure the antenna and remember
 *	the result. This keeps a phone that is still listening in silence from
 *	being taken for a part of the antenna.
 * @detect_disarm: the only operation that follows @detect_arm, whether or not
 *	the chip woke. It leaves the chip on, with the field off.
 * @eeprom_read: from the user area, whose first byte is offset 0
 * @eeprom_write: to the user area. The core checks the range of reads and writes.
 * @store_key: into a slot below &nfcfe_caps.key_slots
 *
 * Those from @set_power to @transceive are mandatory. All may sleep, and no two
 * run at once. All but @set_power find the chip on and run in the reader's
 * real-time worker. Any failure of the chip or its bus is -EIO, to which the
 * core answers with @reset; the core logs it, so the driver need not.
 */
struct nfcfe_chip_ops {
	int (*set_power)(struct nfcfe_chip *chip, enum nfcfe_power power);
	int (*reset)(struct nfcfe_chip *chip, enum nfcfe_reset how);
	int (*check)(struct nfcfe_chip *chip);
	int (*set_field)(struct nfcfe_chip *chip, bool on);
	int (*transceive)(struct nfcfe_chip *chip, struct nfcfe_frame *frame);

	int (*transceive_slots)(struct nfcfe_chip *chip, struct nfcfe_frame *frame,
				struct nfcfe_slots *slots);
	int (*authenticate)(struct nfcfe_chip *chip, const struct nfcfe_crypto1_auth *auth);
	int (*detect_arm)(struct nfcfe_chip *chip);
	int (*detect_disarm)(struct nfcfe_chip *chip);
	int (*eeprom_read)(struct nfcfe_chip *chip, unsigned int offset, u8 *buf, size_t len);
	int (*eeprom_write)(struct nfcfe_chip *chip, unsigned int offset, const u8 *buf,
			    size_t len);
	int (*store_key)(struct nfcfe_chip *chip, unsigned int slot, const u8 *key);
	int (*detect_measure)(struct nfcfe_chip *chip);
};

/**
 * struct nfcfe_chip - a reader chip, embedded in its driver's state
 * @dev: the bus device. Its driver data is this structure.
 * @ops: the operations
 * @name: the part that was found, in lower case, such as "clrc663"
 * @caps: what it can do
 * @irq: the interrupt that can wake the system, or 0
 * @eeprom_size: bytes in the EEPROM's user area, which the core offers as nvmem
 * @serial: the serial number
 * @serial_len: its length, or 0
 * @max_rate_kbps: the limit of a board that states none: 106, 212 or 424, or 0
 *	if the stack may go as fast as @caps allow
 * @debugfs: the reader's directory, for the driver's own files. It is set by
 *	registration and removed with the reader.
 * @wait: see nfcfe_chip_wait()
 * @aborted: the core wants the running operation to end
 * @reader: private to the core
 */
struct nfcfe_chip {
	struct device *dev;
	const struct nfcfe_chip_ops *ops;
	const char *name;
	struct nfcfe_caps caps;
	int irq;
	unsigned int eeprom_size;
	u8 serial[NFCFE_SERIAL_MAX];
	unsigned int serial_len;
	unsigned int max_rate_kbps;

	struct dentry *debugfs;
	wait_queue_head_t wait;
	bool aborted;
	struct nfcfe_reader *reader;
};

/* First thing in probe: from here on nfcfe_chip_wait() works. */
void nfcfe_chip_init(struct nfcfe_chip *chip, struct device *dev,
		     const struct nfcfe_chip_ops *ops);

/*
 * Make the chip, which is on with its field off, an NFC device. From here on
 * the core runs its runtime PM, and on unbind leaves it in NFCFE_POWER_OFF.
 */
int devm_nfcfe_chip_register(struct nfcfe_chip *chip);

/*
 * Run @fn in the worker, with the chip on and between two operations, and
 * return its result; -ENODEV once the reader is gone. This is how a driver's
 * side functions (GPIO, clock, debugfs) reach the chip. One that needs it to
 * stay on afterwards holds a runtime PM reference on @chip->dev.
 *
 * A card may keep the chip for minutes. If @fn has not begun after 2 s the
 * result is -EBUSY, or -EINTR if the caller is killed first, and @fn never runs.
 */
int nfcfe_chip_call(struct nfcfe_chip *chip, int (*fn)(struct nfcfe_chip *chip, void *arg),
		    void *arg);

/*
 * Keep the core off the chip, which stays on, while another master uses it.
 * -EBUSY unless the NFC device is down. Until nfcfe_chip_reclaim(), bringing
 * it up and nfcfe_chip_call() fail with -EBUSY and the driver may use the bus.
 */
int nfcfe_chip_lend(struct nfcfe_chip *chip);
void nfcfe_chip_reclaim(struct nfcfe_chip *chip);

/* Low-power detection has fired. Any context. */
void nfcfe_chip_detected(struct nfcfe_chip *chip);

/* Bus drivers set .pm = pm_ptr(&nfcfe_pm_ops), and call nfcfe_chip_shutdown() from .shutdown. */
extern const struct dev_pm_ops nfcfe_pm_ops;
void nfcfe_chip_shutdown(struct nfcfe_chip *chip);

static inline bool nfcfe_chip_aborted(const struct nfcfe_chip *chip)
{
	return READ_ONCE(chip->aborted);
}

/* Call this after making the condition of nfcfe_chip_wait() true. Any context. */
static inline void nfcfe_chip_wake(struct nfcfe_chip *chip)
{
	wake_up(&chip->wait);
}

/*
 * Sleep on an hrtimer for at most @us. Gives 0 once @done holds, -ECANCELED on
 * abort, or -ETIME. The sleep does not count towards the load average, since a
 * reader that waits for a card spends nearly all of its time here.
 */
#define nfcfe_chip_wait(chip, done, us)							\
({											\
	struct nfcfe_chip *__chip = (chip);						\
	bool __done = false;								\
											\
	might_sleep();									\
	__wait_event_hrtimeout(__chip->wait,						\
			       (__done = (done)) || nfcfe_chip_aborted(__chip),		\
			       ns_to_ktime((u64)(us) * NSEC_PER_USEC), TASK_IDLE);	\
	__done ? 0 : nfcfe_chip_aborted(__chip) ? -ECANCELED : -ETIME;			\
})

#endif /* _NFCFE_CHIP_H */

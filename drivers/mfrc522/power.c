// SPDX-License-Identifier: GPL-2.0-only
/* Start-up, soft power-down, and the set-up that follows a reset. */

#include <linux/delay.h>
#include <linux/property.h>

#include "mfrc522.h"

/*
 * The datasheet gives neither the crystal nor SoftReset a time, nor says what
 * the bus reads meanwhile. These are the waits of Megahunt's and Fudan's code.
 */
#define MFRC522_STARTUP_US	5000
#define MFRC522_SOFT_RESET_US	1000
#define MFRC522_READY_POLL_US	200
/* Datasheet 8.8.1 asks for only 100 ns, but a board may have a capacitor on the pin. */
#define MFRC522_NRSTPD_US	100
/* The Arduino library gives the crystal this long to start. */
#define MFRC522_READY_MS	50

/* CommandReg after a reset. No stuck data line reads like this. */
#define MFRC522_COMMAND_READY	(MFRC522_COMMAND_RECEIVER_OFF | MFRC522_CMD_IDLE)

/* A chip that overheats switches its antenna drivers off; datasheet 9.3.1.7. */
int mfrc522_check(struct nfcfe_chip *chip)
{
	struct mfrc522 *rc = to_mfrc522(chip);
	u8 tx_control, error;

	nfcfe_reg_get(&rc->regs, MFRC522_TX_CONTROL, &tx_control, 1);
	nfcfe_reg_get(&rc->regs, MFRC522_ERROR, &error, 1);
	if (mfrc522_commit_checked(rc) || tx_control != rc->regs.shadow[MFRC522_TX_CONTROL])
		return -EIO;
	return error & MFRC522_ERROR_TEMPERATURE ? -EIO : 0;
}

/*
 * Write CommandReg, and wait until the chip is idle with its clock running. A
 * chip that is starting or resetting may refuse the write on I2C, so only the
 * reading counts.
 */
static int mfrc522_await(struct mfrc522 *rc, u8 command, unsigned int pause_us)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), MFRC522_READY_MS);

	nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, command);
	nfcfe_reg_commit(&rc->regs);
	for (;;) {
		bool late = ktime_after(ktime_get(), deadline);

		usleep_range(pause_us, pause_us + MFRC522_READY_POLL_US);
		nfcfe_reg_get(&rc->regs, MFRC522_COMMAND, &rc->command, 1);
		if (!nfcfe_reg_commit(&rc->regs) && rc->command == MFRC522_COMMAND_READY)
			return 0;
		if (late)
			return -EIO;
		pause_us = MFRC522_READY_POLL_US;
	}
}

/* PowerDown reads 1 until the clock is back; datasheet 8.6.2. */
static int mfrc522_leave_power_down(struct mfrc522 *rc)
{
	return mfrc522_await(rc, MFRC522_COMMAND_READY, MFRC522_READY_POLL_US);
}

/* Registers that are not written here keep their reset values, as under the common libraries. */
static int mfrc522_soft_reset(struct nfcfe_chip *chip)
{
	struct mfrc522 *rc = to_mfrc522(chip);

	if (mfrc522_await(rc, MFRC522_CMD_SOFT_RESET, MFRC522_SOFT_RESET_US))
		return -EIO;

	nfcfe_reg_forget(&rc->regs);
	rc->crypto1 = false;
	nfcfe_reg_put(&rc->regs, MFRC522_WATER_LEVEL, MFRC522_FIFO_WATER);
	mfrc522_tidy(rc);
	/* The common blue RFID-RC522 boards have no pull-up on IRQ. */
	if (chip->irq && !device_property_read_bool(chip->dev, "drive-open-drain"))
		nfcfe_reg_put(&rc->regs, MFRC522_DIV_IRQ_EN, MFRC522_IRQ_PUSH_PULL);
	return mfrc522_set_field(chip, false);
}

/*
 * The board may name a reset pin whose wire is missing, so the chip is woken and
 * reset over the bus in any case. A slow crystal gets a second chance.
 */
static int mfrc522_start(struct nfcfe_chip *chip)
{
	usleep_range(MFRC522_STARTUP_US, MFRC522_STARTUP_US + MFRC522_READY_POLL_US);
	if (mfrc522_leave_power_down(to_mfrc522(chip)))
		return -EIO;
	if (!mfrc522_soft_reset(chip))
		return 0;

	msleep(MFRC522_READY_MS);
	return mfrc522_soft_reset(chip);
}

/* Soft power-down does not release the antenna drivers (9.3.2.7), but the field is off by now. */
static int mfrc522_standby(struct nfcfe_chip *chip)
{
	struct mfrc522 *rc = to_mfrc522(chip);

	nfcfe_reg_put(&rc->regs, MFRC522_COMMAND,
		      MFRC522_COMMAND_READY | MFRC522_COMMAND_POWER_DOWN);
	return nfcfe_reg_commit(&rc->regs);
}

static int mfrc522_wake(struct nfcfe_chip *chip)
{
	struct mfrc522 *rc = to_mfrc522(chip);

	if (rc->power.state == NFCFE_POWER_STANDBY && mfrc522_leave_power_down(rc))
		return -EIO;
	return mfrc522_check(chip);
}

/* A chip that has failed may still have its field on. */
static void mfrc522_park(struct nfcfe_chip *chip)
{
	if (to_mfrc522(chip)->power.state == NFCFE_POWER_STANDBY)
		return;

	mfrc522_set_field(chip, false);
	mfrc522_standby(chip);
}

const struct nfcfe_sequence mfrc522_sequence = {
	.supplies = { "vdd", "pvdd" },
	.pin = "reset",
	.pin_us = MFRC522_NRSTPD_US,
	.start = mfrc522_start,
	.soft_reset = mfrc522_soft_reset,
	.standby = mfrc522_standby,
	.wake = mfrc522_wake,
	.park = mfrc522_park,
};

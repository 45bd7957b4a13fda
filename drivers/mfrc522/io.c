// SPDX-License-Identifier: GPL-2.0-only
/* The interrupt sources, the timer, and how the core's service reaches the chip. */

#include "mfrc522.h"

/*
 * With prescaler n a tick takes 2n + 1 cycles of the carrier, so these give
 * ticks of 10 us and 100 us; datasheet 8.5.
 */
#define MFRC522_PRESCALER_FINE		67
#define MFRC522_PRESCALER_COARSE	678
#define MFRC522_FINE_MAX_US		650000

/* Choose the flags that raise the IRQ pin. If it is not wired, the reset values are kept. */
void mfrc522_set_sources(struct mfrc522 *rc, u8 sources)
{
	if (rc->chip.irq)
		nfcfe_reg_set(&rc->regs, MFRC522_IRQ_EN,
			      sources | (rc->service.active_low ? MFRC522_IRQ_EN_INVERT : 0));
}

/*
 * Let the timer run for at least @us from the end of the next frame, or with 0
 * not at all. One tick is added, since the datasheet gives the time both as
 * TReload ticks (8.4.1) and as one more (8.5).
 */
void mfrc522_set_timer(struct mfrc522 *rc, u32 us)
{
	u32 prescaler = us > MFRC522_FINE_MAX_US ? MFRC522_PRESCALER_COARSE :
						   MFRC522_PRESCALER_FINE;
	u16 reload = 1 + DIV_ROUND_UP_ULL((u64)us * MFRC522_CARRIER_KHZ,
					  (2 * prescaler + 1) * USEC_PER_MSEC);

	nfcfe_reg_set(&rc->regs, MFRC522_TIMER_MODE, us ? MFRC522_TIMER_AUTO | prescaler >> 8 : 0);
	if (!us)
		return;

	nfcfe_reg_set(&rc->regs, MFRC522_TIMER_PRESCALER, prescaler & 0xff);
	nfcfe_reg_set(&rc->regs, MFRC522_TIMER_RELOAD_HI, reload >> 8);
	nfcfe_reg_set(&rc->regs, MFRC522_TIMER_RELOAD_LO, reload & 0xff);
}

/* Some boards carry a PN512, which turns into a card if a write here clears bit 4. */
void mfrc522_control(struct mfrc522 *rc, u8 bits)
{
	nfcfe_reg_put(&rc->regs, MFRC522_CONTROL, bits | MFRC522_CONTROL_INITIATOR);
}

/* Leave the chip as the next operation expects it. Transceive never ends by itself. */
void mfrc522_tidy(struct mfrc522 *rc)
{
	nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, MFRC522_CMD_IDLE);
	mfrc522_control(rc, MFRC522_CONTROL_STOP_TIMER);
	nfcfe_reg_set(&rc->regs, MFRC522_BIT_FRAMING, 0);
	nfcfe_reg_put(&rc->regs, MFRC522_FIFO_LEVEL, MFRC522_FIFO_FLUSH);
	nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_ALL);
	mfrc522_set_sources(rc, MFRC522_IRQ_DEFAULT);
}

/*
 * Besides a bus error, this fails if the chip was reset unnoticed or the bus reads nonsense.
 * Reading the water level back reveals both, because only the set-up writes that register.
 */
int mfrc522_commit_checked(struct mfrc522 *rc)
{
	u8 water;

	nfcfe_reg_get(&rc->regs, MFRC522_WATER_LEVEL, &water, 1);
	return nfcfe_reg_commit(&rc->regs) || water != MFRC522_FIFO_WATER ? -EIO : 0;
}

static int mfrc522_service_commit(struct nfcfe_chip *chip)
{
	return nfcfe_reg_commit(&to_mfrc522(chip)->regs);
}

/*
 * The state is read before the flags, so that a reply that ends in between is not missed.
 * The FIFO's level is read after the flags, so that it is final whenever they show an end.
 */
static int mfrc522_service_look(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct mfrc522 *rc = to_mfrc522(chip);
	struct mfrc522_status *status = &rc->status;

	nfcfe_reg_get(&rc->regs, MFRC522_STATUS2, &status->status2, 1);
	nfcfe_reg_get(&rc->regs, MFRC522_IRQ, &status->irq, 1);
	nfcfe_reg_get(&rc->regs, MFRC522_FIFO_LEVEL, &status->level, 1);
	if (rc->slow_reads) {
		if (nfcfe_reg_commit(&rc->regs) || status->level > MFRC522_FIFO_SIZE)
			return -EIO;
		status->error = 0;
		if (!(status->irq & (MFRC522_IRQ_RX | MFRC522_IRQ_IDLE)))
			return 0;
	}

	nfcfe_reg_get(&rc->regs, MFRC522_ERROR, &status->error, 1);
	nfcfe_reg_get(&rc->regs, MFRC522_CONTROL, &status->control, 1);
	nfcfe_reg_get(&rc->regs, MFRC522_COLL, &status->coll, 1);
	if (mfrc522_commit_checked(rc) || status->level > MFRC522_FIFO_SIZE)
		return -EIO;
	return status->error & MFRC522_ERROR_TEMPERATURE ? -EIO : 0;
}

static int mfrc522_service_finish(struct nfcfe_chip *chip, struct nfcfe_task *task, int result)
{
	mfrc522_tidy(to_mfrc522(chip));
	return mfrc522_commit_checked(to_mfrc522(chip));
}

const struct nfcfe_service_ops mfrc522_service_ops = {
	.commit = mfrc522_service_commit,
	.look = mfrc522_service_look,
	.finish = mfrc522_service_finish,
};

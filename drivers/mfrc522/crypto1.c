// SPDX-License-Identifier: GPL-2.0-only
/* MIFARE Classic authentication; datasheet 10.3.1.9. */

#include "mfrc522.h"

/* The wait for each of the card's two answers. A card refuses a key by staying silent. */
#define MFRC522_AUTH_TIMEOUT_US	2000
/* The four frames are 20 bytes in all, and there are three pauses between them. */
#define MFRC522_AUTH_US		2000
#define MFRC522_AUTH_LIMIT_US	(MFRC522_AUTH_US + 2 * MFRC522_AUTH_TIMEOUT_US + MFRC522_SLACK_US)

/* A faulty answer stops the timer and may not end the command, so the host keeps time too. */
static int mfrc522_auth_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	struct mfrc522 *rc = to_mfrc522(chip);

	if (rc->status.irq & MFRC522_IRQ_IDLE) {
		/* Read Status2Reg again: Crypto1On is valid only once the command has ended. */
		nfcfe_reg_get(&rc->regs, MFRC522_STATUS2, &rc->status.status2, 1);
		return rc->status.error & MFRC522_ERROR_PROTOCOL ? -EACCES : 0;
	}
	if (rc->status.irq & MFRC522_IRQ_TIMER || nfcfe_task_older(task, MFRC522_AUTH_LIMIT_US))
		return -EACCES;
	return -EINPROGRESS;
}

int mfrc522_authenticate(struct nfcfe_chip *chip, const struct nfcfe_crypto1_auth *auth)
{
	struct nfcfe_task task = { .step = mfrc522_auth_step, .first_us = MFRC522_AUTH_US };
	struct nfcfe_frame frame = {
		.tech = NFCFE_TECH_A,
		.flags = auth->nested ? NFCFE_FRAME_CRYPTO1 : 0,
	};
	u8 args[2 + NFCFE_KEY_LEN + sizeof(auth->uid)] = { auth->command, auth->block };
	struct mfrc522 *rc = to_mfrc522(chip);
	int ret;

	/* The command makes its own CRC. */
	ret = mfrc522_begin_frame(rc, &frame, 0);
	if (ret)
		return ret;

	memcpy(args + 2, auth->key, NFCFE_KEY_LEN);
	memcpy(args + 2 + NFCFE_KEY_LEN, auth->uid, sizeof(auth->uid));
	mfrc522_set_timer(rc, MFRC522_AUTH_TIMEOUT_US);
	nfcfe_reg_put_fifo(&rc->regs, args, sizeof(args));
	nfcfe_reg_put(&rc->regs, MFRC522_COMMAND, MFRC522_CMD_MF_AUTHENT);
	ret = nfcfe_service_run(&rc->service, &task);
	memzero_explicit(args, sizeof(args));

	rc->quiet_since = task.seen;
	rc->crypto1 = true;
	if (ret == -EIO || (!ret && rc->status.status2 & MFRC522_STATUS2_CRYPTO1))
		return ret;

	/* A nested attempt that is not answered may leave the old session's cipher on. */
	mfrc522_crypto1_end(rc);
	return nfcfe_reg_commit(&rc->regs) ?: ret ?: -EACCES;
}

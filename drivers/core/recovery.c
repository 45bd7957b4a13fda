// SPDX-License-Identifier: GPL-2.0-only
/* Bringing back a chip that has failed. */
#include <linux/device.h>

#include "recovery.h"

/* The pause between two attempts on a chip that no reset has cured. */
#define NFCFE_RETRY_MS	200
/* A fault is logged only if there was none for this long. */
#define NFCFE_QUIET_MS	60000

static const char *const nfcfe_reset_names[] = {
	[NFCFE_RESET_SOFT] = "a soft reset",
	[NFCFE_RESET_PIN] = "its reset pin",
	[NFCFE_RESET_SUPPLY] = "cycling its supply",
};

int nfcfe_note(struct nfcfe_health *health, const char *what, int err)
{
	if (err == -EIO && !health->fault) {
		health->fault = what;
		health->faults++;
	}

	return err;
}

void nfcfe_health_check(struct nfcfe_health *health)
{
	struct nfcfe_chip *chip = health->worker->chip;

	if (!health->proven && !health->fault)
		nfcfe_note(health, "a routine check", chip->ops->check(chip));
	health->proven = false;
}

/*
 * Returns the reset that worked, or -EIO. A fault that returns before any frame
 * has ended well was not cured by the last reset, so the next one is harder.
 */
static int nfcfe_reset_chip(struct nfcfe_health *health, bool *field_lost)
{
	const unsigned int ways = ARRAY_SIZE(nfcfe_reset_names);
	struct nfcfe_chip *chip = health->worker->chip;
	unsigned int i, how;
	int ret;

	for (i = 0; i < ways; i++) {
		how = (health->next + i) % ways;
		ret = chip->ops->reset(chip, how);
		if (ret == -EOPNOTSUPP)
			continue;

		health->resets[how]++;
		/* A pin or a supply ends the field even if the chip stays mute. */
		if (!ret || how != NFCFE_RESET_SOFT)
			*field_lost = true;
		if (!ret && !chip->ops->check(chip)) {
			health->next = (how + 1) % ways;
			return how;
		}
	}

	return -EIO;
}

static void nfcfe_log_recovery(struct nfcfe_health *health, int how, ktime_t now)
{
	struct device *dev = health->worker->chip->dev;
	bool news = !ktime_before(now, health->quiet_until);

	if (how < 0 && !health->given_up && (news || !health->death_logged)) {
		dev_err(dev, "the chip failed in %s and no reset helps; check its wiring and supply\n",
			health->fault);
		health->death_logged = true;
	} else if (how >= 0 && news) {
		dev_warn(dev, "the chip failed in %s and was recovered by %s\n", health->fault,
			 nfcfe_reset_names[how]);
		health->death_logged = false;
	}
	health->given_up = how < 0;
	health->quiet_until = ktime_add_ms(now, NFCFE_QUIET_MS);
}

bool nfcfe_recover(struct nfcfe_health *health)
{
	bool field_lost = false;
	int how;

	if (!health->fault || (health->given_up && ktime_before(ktime_get(), health->retry_at)))
		return false;

	nfcfe_worker_shield(health->worker, true);
	how = nfcfe_reset_chip(health, &field_lost);
	nfcfe_worker_shield(health->worker, false);

	nfcfe_log_recovery(health, how, ktime_get());
	if (how < 0) {
		health->retry_at = ktime_add_ms(ktime_get(), NFCFE_RETRY_MS);
	} else {
		health->fault = NULL;
		health->recoveries++;
	}

	return field_lost;
}

// SPDX-License-Identifier: GPL-2.0-only
/* How a driver's side functions, such as its GPIOs or its EEPROM, get at the chip. */
#include "reader.h"

/* How long a side function waits for a chip that a card keeps busy. */
#define NFCFE_CALL_WAIT_MS	2000

struct nfcfe_driver_call {
	struct nfcfe_power_state *power;
	int (*fn)(struct nfcfe_chip *chip, void *arg);
	void *arg;
};

static int nfcfe_driver_call_run(void *arg)
{
	struct nfcfe_driver_call *call = arg;
	struct nfcfe_power_state *power = call->power;

	return nfcfe_power_usable(power) ?:
	       nfcfe_note(&power->health, "an access", call->fn(power->chip, call->arg));
}

int nfcfe_chip_call(struct nfcfe_chip *chip, int (*fn)(struct nfcfe_chip *chip, void *arg),
		    void *arg)
{
	struct nfcfe_driver_call call = { .fn = fn, .arg = arg };

	if (!chip->reader)
		return -ENODEV;
	call.power = &chip->reader->power;
	/* The caller may be another driver's suspend or resume, which must not wait for ours. */
	if (READ_ONCE(call.power->suspending))
		return -ESHUTDOWN;

	return nfcfe_call_within(&call.power->worker, NFCFE_CALL_WAIT_MS, nfcfe_driver_call_run,
				 &call);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_call);

int nfcfe_chip_lend(struct nfcfe_chip *chip)
{
	struct nfcfe_power_state *power = &chip->reader->power;

	return nfcfe_call_within(&power->worker, NFCFE_CALL_WAIT_MS, nfcfe_power_lend, power);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_lend);

void nfcfe_chip_reclaim(struct nfcfe_chip *chip)
{
	struct nfcfe_power_state *power = &chip->reader->power;

	nfcfe_call(&power->worker, nfcfe_power_reclaim, power);
}
EXPORT_SYMBOL_GPL(nfcfe_chip_reclaim);

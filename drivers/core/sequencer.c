// SPDX-License-Identifier: GPL-2.0-only
/* For chip drivers: supplies, the reset pin, and the order of the steps between power states. */
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>

#include <nfcfe/sequencer.h>

/* A supply stays off for this long, so that the board's blocking capacitors drain. */
#define NFCFE_SUPPLY_OFF_MS	20

/* Unlike gpiod_set_value(), a change of direction tells when a GPIO expander fails. */
static int nfcfe_sequencer_hold(struct nfcfe_sequencer *sequencer)
{
	const struct nfcfe_sequence *sequence = sequencer->sequence;

	if (sequence->before_pin)
		sequence->before_pin(sequencer->service->chip);
	if (gpiod_direction_output(sequencer->pin, 1))
		return -EIO;
	usleep_range(sequence->pin_us, sequence->pin_us + sequence->pin_us / 4);

	return 0;
}

static int nfcfe_sequencer_start(struct nfcfe_sequencer *sequencer)
{
	if (!sequencer->supplied &&
	    regulator_bulk_enable(sequencer->supply_count, sequencer->supplies))
		return -EIO;
	sequencer->supplied = true;

	if (sequencer->pin &&
	    (nfcfe_sequencer_hold(sequencer) || gpiod_direction_output(sequencer->pin, 0)))
		return -EIO;

	return sequencer->sequence->start(sequencer->service->chip);
}

/* The supplies go off even if the chip does not obey. */
static int nfcfe_sequencer_stop(struct nfcfe_sequencer *sequencer)
{
	int ret = 0;

	if (!sequencer->supplied)
		return 0;

	if (sequencer->pin)
		ret = nfcfe_sequencer_hold(sequencer);
	else
		sequencer->sequence->park(sequencer->service->chip);

	if (regulator_bulk_disable(sequencer->supply_count, sequencer->supplies))
		return -EIO;
	sequencer->supplied = false;

	return ret;
}

/* Standby keeps the registers, unless the board lost power meanwhile. */
static int nfcfe_sequencer_switch_on(struct nfcfe_sequencer *sequencer)
{
	if (sequencer->state == NFCFE_POWER_OFF ||
	    sequencer->sequence->wake(sequencer->service->chip))
		return nfcfe_sequencer_start(sequencer);

	return 0;
}

/* After a failure nothing is known of the chip, so the next start is a full one. */
static int nfcfe_sequencer_arrive(struct nfcfe_sequencer *sequencer, enum nfcfe_power power,
				  int ret)
{
	sequencer->state = ret ? NFCFE_POWER_OFF : power;
	nfcfe_service_enable(sequencer->service, sequencer->state == NFCFE_POWER_ON);

	return ret;
}

int nfcfe_sequencer_set_power(struct nfcfe_sequencer *sequencer, enum nfcfe_power power)
{
	int ret;

	/* The interrupt pin floats or freezes in reset, and then has the wrong polarity. */
	nfcfe_service_enable(sequencer->service, false);
	if (power == NFCFE_POWER_OFF)
		ret = nfcfe_sequencer_stop(sequencer);
	else
		ret = nfcfe_sequencer_switch_on(sequencer);
	if (!ret && power == NFCFE_POWER_STANDBY)
		ret = sequencer->sequence->standby(sequencer->service->chip);

	return nfcfe_sequencer_arrive(sequencer, power, ret);
}
EXPORT_SYMBOL_GPL(nfcfe_sequencer_set_power);

/* A supply that is fixed or shared stays on, and cycling it is then only a soft or pin reset. */
static int nfcfe_sequencer_cycle(struct nfcfe_sequencer *sequencer)
{
	int ret = nfcfe_sequencer_stop(sequencer);

	if (ret)
		return ret;
	msleep(NFCFE_SUPPLY_OFF_MS);

	return nfcfe_sequencer_start(sequencer);
}

int nfcfe_sequencer_reset(struct nfcfe_sequencer *sequencer, enum nfcfe_reset how)
{
	int ret;

	if ((how == NFCFE_RESET_SOFT && !sequencer->supplied) ||
	    (how == NFCFE_RESET_PIN && !sequencer->pin))
		return -EOPNOTSUPP;

	nfcfe_service_enable(sequencer->service, false);
	if (how == NFCFE_RESET_SOFT)
		ret = sequencer->sequence->soft_reset(sequencer->service->chip);
	else if (how == NFCFE_RESET_PIN)
		ret = nfcfe_sequencer_start(sequencer);
	else
		ret = nfcfe_sequencer_cycle(sequencer);

	return nfcfe_sequencer_arrive(sequencer, NFCFE_POWER_ON, ret);
}
EXPORT_SYMBOL_GPL(nfcfe_sequencer_reset);

static void nfcfe_sequencer_release(void *sequencer)
{
	nfcfe_sequencer_set_power(sequencer, NFCFE_POWER_OFF);
}

int devm_nfcfe_sequencer_init(struct nfcfe_sequencer *sequencer, struct nfcfe_service *service,
			      const struct nfcfe_sequence *sequence)
{
	struct device *dev = service->chip->dev;
	unsigned int count;
	int ret;

	for (count = 0; count < NFCFE_SUPPLIES_MAX && sequence->supplies[count]; count++)
		sequencer->supplies[count].supply = sequence->supplies[count];
	sequencer->supply_count = count;
	sequencer->service = service;
	sequencer->sequence = sequence;

	ret = devm_regulator_bulk_get(dev, count, sequencer->supplies);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the supplies\n");

	sequencer->pin = devm_gpiod_get_optional(dev, sequence->pin, GPIOD_OUT_HIGH);
	if (IS_ERR(sequencer->pin))
		return dev_err_probe(dev, PTR_ERR(sequencer->pin), "cannot get the %s GPIO\n",
				     sequence->pin);

	return devm_add_action_or_reset(dev, nfcfe_sequencer_release, sequencer);
}
EXPORT_SYMBOL_GPL(devm_nfcfe_sequencer_init);

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Power sequencing for a chip with supplies, an optional pin that holds it in
 * reset, and a standby mode that keeps its registers. The sequencer works the
 * supplies and the pin, masks the interrupt unless the chip is on, and starts
 * the chip afresh whenever its state is in doubt. The driver gives the steps
 * that need the bus.
 */
#ifndef _NFCFE_SEQUENCER_H
#define _NFCFE_SEQUENCER_H

#include <linux/regulator/consumer.h>

#include <nfcfe/service.h>

#define NFCFE_SUPPLIES_MAX	3

struct gpio_desc;

/**
 * struct nfcfe_sequence - one chip's part in the sequencing
 * @supplies: the names of its supplies
 * @pin: the name of its GPIO, without "-gpios"
 * @pin_us: for how long that is asserted to reset the chip
 * @start: the supplies are on and the pin, if any, has just been pulsed. Wait
 *	for the chip, bring it out of whatever state it is in, and set it up.
 * @soft_reset: reset a running chip over the bus, and set it up
 * @standby: go from on to standby
 * @wake: go from standby, or from on, to on. It fails if the set-up is lost.
 * @park: the board has no pin, and its supplies may be fixed or shared: bring
 *	the chip to its deepest sleep
 * @before_pin: optional: the pin is about to reset the chip
 */
struct nfcfe_sequence {
	const char *supplies[NFCFE_SUPPLIES_MAX];
	const char *pin;
	unsigned int pin_us;
	int (*start)(struct nfcfe_chip *chip);
	int (*soft_reset)(struct nfcfe_chip *chip);
	int (*standby)(struct nfcfe_chip *chip);
	int (*wake)(struct nfcfe_chip *chip);
	void (*park)(struct nfcfe_chip *chip);
	void (*before_pin)(struct nfcfe_chip *chip);
};

/**
 * struct nfcfe_sequencer - the power of one chip
 * @service: the chip and its interrupt
 * @sequence: its steps
 * @pin: the pin, or NULL
 * @supplies: the supplies
 * @supply_count: how many
 * @supplied: they are enabled
 * @state: the state that the chip was last put in; off after a failure
 */
struct nfcfe_sequencer {
	struct nfcfe_service *service;
	const struct nfcfe_sequence *sequence;
	struct gpio_desc *pin;
	struct regulator_bulk_data supplies[NFCFE_SUPPLIES_MAX];
	unsigned int supply_count;
	bool supplied;
	enum nfcfe_power state;
};

/* Call after devm_nfcfe_service_init(). The chip is off at first, and is switched off on unbind. */
int devm_nfcfe_sequencer_init(struct nfcfe_sequencer *sequencer, struct nfcfe_service *service,
			      const struct nfcfe_sequence *sequence);

/* These do all the work of &nfcfe_chip_ops.set_power and &nfcfe_chip_ops.reset. */
int nfcfe_sequencer_set_power(struct nfcfe_sequencer *sequencer, enum nfcfe_power power);
int nfcfe_sequencer_reset(struct nfcfe_sequencer *sequencer, enum nfcfe_reset how);

#endif /* _NFCFE_SEQUENCER_H */

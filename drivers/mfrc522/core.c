// SPDX-License-Identifier: GPL-2.0-only
/* Probe: prove that the chip works, whoever made it, and tell what it can do on this board. */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/seq_file.h>

#include "mfrc522.h"

#define MFRC522_TIMER_TEST_US	100

static int mfrc522_set_power(struct nfcfe_chip *chip, enum nfcfe_power power)
{
	return nfcfe_sequencer_set_power(&to_mfrc522(chip)->power, power);
}

static int mfrc522_reset(struct nfcfe_chip *chip, enum nfcfe_reset how)
{
	return nfcfe_sequencer_reset(&to_mfrc522(chip)->power, how);
}

static const struct nfcfe_chip_ops mfrc522_ops = {
	.set_power = mfrc522_set_power,
	.reset = mfrc522_reset,
	.check = mfrc522_check,
	.set_field = mfrc522_set_field,
	.transceive = mfrc522_transceive,
	.authenticate = mfrc522_authenticate,
};

/* A bus that cannot keep up even with 106 kbit/s gets frames that fit the FIFO. */
static void mfrc522_fill_caps(struct mfrc522 *rc)
{
	/* A byte counts twice: the status reads for a FIFO chunk take as long as its bytes. */
	u32 streamed = nfcfe_stream_rates(2 * rc->regs.byte_ns);
	struct nfcfe_caps *caps = &rc->chip.caps;

	caps->tech[NFCFE_TECH_A].tx_rates = streamed | BIT(NFCFE_RATE_106);
	caps->tech[NFCFE_TECH_A].rx_rates = streamed | BIT(NFCFE_RATE_106);
	if (rc->type_b)
		caps->tech[NFCFE_TECH_B] = caps->tech[NFCFE_TECH_A];
	caps->features = NFCFE_FEATURE_CRYPTO1 | NFCFE_FEATURE_ACK | NFCFE_FEATURE_NO_PARITY;
	caps->safe_frame = MFRC522_FIFO_SIZE;
	caps->max_frame = streamed ? NFCFE_RAW_MAX : MFRC522_FIFO_SIZE;
	/*
	 * Default to 106 kbit/s: common boards have poor antennas, and their
	 * libraries never go faster.
	 */
	rc->chip.max_rate_kbps = 106;
}

static int mfrc522_explain_silence(struct mfrc522 *rc)
{
	const char *cause = "answers but cannot be set up: another chip, or the bus is too fast";

	if (!rc->power.supplied)
		return dev_err_probe(rc->chip.dev, -EIO, "cannot enable the supplies\n");

	if (rc->regs.error)
		cause = "does not answer: it has no power, RST is low or the address is wrong";
	else if (rc->command == 0x00)
		cause = "reads all 00: it has no power, RST is low or a data line is stuck low";
	else if (rc->command == 0xff)
		cause = "reads all FF: it is not selected, RST is low or a data line is open";
	return dev_err_probe(rc->chip.dev, -ENODEV, "the chip %s; check %s\n", cause, rc->hint);
}

/*
 * Clones have many versions, and working ones fail NXP's self-test. So any chip
 * will do whose version is stable, whose FIFO keeps a pattern and whose timer runs.
 */
static int mfrc522_examine(struct mfrc522 *rc)
{
	static const u8 pattern[] = { 0x55, 0xaa, 0x00, 0xff, 0x0f, 0xf0, 0x01, 0x80 };
	u8 echo[sizeof(pattern)], versions[8], irq;
	int ret;

	mfrc522_set_sources(rc, 0);
	mfrc522_set_timer(rc, MFRC522_TIMER_TEST_US);
	mfrc522_control(rc, MFRC522_CONTROL_START_TIMER);
	nfcfe_reg_put_fifo(&rc->regs, pattern, sizeof(pattern));
	nfcfe_reg_get(&rc->regs, MFRC522_FIFO_DATA, echo, sizeof(echo));
	nfcfe_reg_get(&rc->regs, MFRC522_VERSION, versions, sizeof(versions));
	ret = nfcfe_reg_commit(&rc->regs);

	usleep_range(3 * MFRC522_TIMER_TEST_US, 4 * MFRC522_TIMER_TEST_US);
	nfcfe_reg_get(&rc->regs, MFRC522_IRQ, &irq, 1);
	mfrc522_tidy(rc);
	if (mfrc522_commit_checked(rc) || ret || memcmp(echo, pattern, sizeof(echo)) ||
	    memchr_inv(versions, versions[0], sizeof(versions)))
		return dev_err_probe(rc->chip.dev, -EIO,
				     "the chip's answers are garbled: lower the bus's speed, and check %s\n",
				     rc->hint);
	if (!(irq & MFRC522_IRQ_TIMER))
		return dev_err_probe(rc->chip.dev, -EIO,
				     "the chip's timer does not run: its crystal may be broken\n");

	/* In a bug report, the version is the only clue to which clone the board carries. */
	dev_info(rc->chip.dev, "the chip's version is %02x\n", versions[0]);
	return 0;
}

static int mfrc522_test_step(struct nfcfe_chip *chip, struct nfcfe_task *task)
{
	return to_mfrc522(chip)->status.irq & MFRC522_IRQ_IDLE ? 0 : -EINPROGRESS;
}

/* Raise a flag by hand and see whether the handler runs. */
static int mfrc522_irq_test(struct mfrc522 *rc)
{
	struct nfcfe_task task = { .step = mfrc522_test_step };

	if (!rc->chip.irq)
		return 0;

	nfcfe_reg_put(&rc->regs, MFRC522_IRQ, MFRC522_IRQ_SET | MFRC522_IRQ_IDLE);
	return nfcfe_service_test(&rc->service, &task);
}

/* The FIFO's register is skipped, because reading it would take a byte out of the FIFO. */
static int mfrc522_dump(struct nfcfe_chip *chip, void *arg)
{
	struct nfcfe_registers *regs = &to_mfrc522(chip)->regs;
	u8 reg, *values = arg;
	int ret = 0;

	for (reg = 0; reg < MFRC522_REG_COUNT && !ret; reg++) {
		nfcfe_reg_get(regs, reg, &values[reg], reg != MFRC522_FIFO_DATA);
		ret = nfcfe_reg_commit(regs);
	}
	return ret;
}

static int mfrc522_registers_show(struct seq_file *file, void *unused)
{
	u8 values[MFRC522_REG_COUNT] = {};
	int reg, ret = nfcfe_chip_call(file->private, mfrc522_dump, values);

	for (reg = 0; reg < MFRC522_REG_COUNT && !ret; reg += 16)
		seq_printf(file, "%02x: %16ph\n", reg, values + reg);
	return ret;
}
DEFINE_SHOW_ATTRIBUTE(mfrc522_registers);

int mfrc522_probe(struct mfrc522 *rc, struct device *dev, int irq, const char *id)
{
	struct nfcfe_chip *chip = &rc->chip;
	int ret;

	nfcfe_chip_init(chip, dev, &mfrc522_ops);
	rc->regs.fifo = MFRC522_FIFO_DATA;
	/* Clones without Type B claim the MFRC523's version, so only the board can tell. */
	rc->type_b = !strcmp(id, "mfrc523") ||
		     device_property_match_string(dev, "compatible", "nxp,mfrc523") >= 0;
	chip->name = rc->type_b ? "mfrc523" : "mfrc522";
	mfrc522_fill_caps(rc);

	ret = mfrc522_protocol_init(rc) ?:
	      devm_nfcfe_service_init(&rc->service, chip, &mfrc522_service_ops, irq) ?:
	      devm_nfcfe_sequencer_init(&rc->power, &rc->service, &mfrc522_sequence);
	if (ret)
		return ret;

	if (mfrc522_set_power(chip, NFCFE_POWER_ON))
		return mfrc522_explain_silence(rc);

	ret = mfrc522_examine(rc) ?: mfrc522_irq_test(rc) ?: devm_nfcfe_chip_register(chip);
	if (ret)
		return ret;

	debugfs_create_file("registers", 0400, chip->debugfs, chip, &mfrc522_registers_fops);
	nfcfe_service_debugfs(&rc->service);
	return 0;
}
EXPORT_SYMBOL_GPL(mfrc522_probe);

MODULE_DESCRIPTION("MFRC522 and MFRC523 NFC readers");
MODULE_LICENSE("GPL");

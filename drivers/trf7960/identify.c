// SPDX-License-Identifier: GPL-2.0-only
/* Proving a chip that has no ID register, naming what is wrong, and timing its bus. */

#include <linux/sched.h>
#include <linux/string.h>

#include "trf7960.h"

#define TRF_TIMINGS	8
/* This many registers, from TRF_PAUSE on, accept any value and can be used for tests. */
#define TRF_RUN		3

/* The registers on whose reset values the datasheet's tables agree. */
static const u8 trf7960_reset_regs[] = { TRF_CONTROL, TRF_ISO, TRF_IRQ_ENABLE };
static const u8 trf7960_reset_values[] = { 0x01, 0x02, 0x3e };

/* Each bit is high in some of these patterns and low in others, and no two bits always agree. */
static const u8 trf7960_patterns[] = { 0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0 };

/* A controller that samples on the rising edge sees each bit's predecessor. */
static bool trf7960_reads_late(const u8 *values)
{
	unsigned int i;

	for (i = 0; i < sizeof(trf7960_reset_values); i++)
		if ((values[i] & 0x7f) != trf7960_reset_values[i] >> 1)
			return false;

	return true;
}

static int trf7960_explain(struct trf7960 *trf, const u8 *values)
{
	const int len = sizeof(trf7960_reset_values);
	struct device *dev = trf->chip.dev;
	const char *hint = trf->bus->hint;

	if (!memchr_inv(values, 0x00, len))
		return dev_err_probe(dev, -ENXIO,
				     "reads all 00: the data from the chip is stuck low, or it does not listen; check EN, VIN, %s\n",
				     hint);
	if (!memchr_inv(values, 0xff, len))
		return dev_err_probe(dev, -ENXIO,
				     "reads all FF: the data from the chip is stuck high; check EN, VIN, %s\n",
				     hint);
	if (trf->bus->rests && trf7960_reads_late(values))
		return dev_err_probe(dev, -ENXIO,
				     "wrong SPI mode: data comes one bit late, so the controller does not change to mode 1 for reads\n");

	return dev_err_probe(dev, -ENXIO,
			     "reads %*ph after a reset, not %*ph: another chip, or too fast a clock; check %s\n",
			     len, values, len, trf7960_reset_values, hint);
}

static int trf7960_check_reset_values(struct trf7960 *trf)
{
	u8 values[sizeof(trf7960_reset_regs)];
	unsigned int i;

	for (i = 0; i < sizeof(values); i++)
		if (trf7960_read_run(trf, trf7960_reset_regs[i], &values[i], 1))
			return -EIO;

	return memcmp(values, trf7960_reset_values, i) ? trf7960_explain(trf, values) : 0;
}

static int trf7960_check_read_back(struct trf7960 *trf)
{
	unsigned int i;
	int value;

	for (i = 0; i < sizeof(trf7960_patterns); i++) {
		u8 reg = TRF_PAUSE + i % TRF_RUN;

		value = trf7960_write(trf, reg, trf7960_patterns[i]) ?: trf7960_read(trf, reg);
		if (value < 0)
			return value;
		if (value != trf7960_patterns[i])
			return dev_err_probe(trf->chip.dev, -ENXIO,
					     "%02x reads back as %02x: a stuck data line, or too fast a clock; check %s\n",
					     trf7960_patterns[i], value, trf->bus->hint);
	}

	return 0;
}

/* 1 if continuous reads from an even and from an odd address are right. */
static int trf7960_runs_read_well(struct trf7960 *trf)
{
	u8 even[TRF_RUN], odd[TRF_RUN - 1];

	return trf7960_read_run(trf, TRF_PAUSE, even, sizeof(even)) ?:
	       trf7960_read_run(trf, TRF_PAUSE + 1, odd, sizeof(odd)) ?:
	       !memcmp(even, trf7960_patterns, sizeof(even)) &&
	       !memcmp(odd, trf7960_patterns + 1, sizeof(odd));
}

/*
 * Reads work with MOSI low after an even address, so the controller either rests it
 * low or keeps the last bit. A single read cannot start at the even address before,
 * since reading that register may clear it. So the driver sends ones after an odd
 * address, unless this test shows that MOSI falls there and would have to rise again.
 */
static int trf7960_find_mosi_kept(struct trf7960 *trf)
{
	const u8 word = TRF_READ | (TRF_PAUSE + 1);
	u8 odd[TRF_RUN - 1], single;

	trf->mosi_kept = true;
	if (trf->bus->read(trf, word | TRF_CONTINUOUS, odd, sizeof(odd)) ||
	    trf->bus->read(trf, word, &single, 1))
		return -EIO;
	trf->mosi_kept = !memcmp(odd, trf7960_patterns + 1, sizeof(odd)) && single == odd[0];

	return 0;
}

/*
 * No controller says where it leaves MOSI between transfers, so both levels are
 * tried. Returns 1 if one will do.
 */
static int trf7960_find_mosi_level(struct trf7960 *trf)
{
	u8 words[1 + TRF_RUN] = { TRF_CONTINUOUS | TRF_PAUSE };
	int ret;

	memcpy(words + 1, trf7960_patterns, TRF_RUN);
	ret = trf7960_send_words(trf, words, sizeof(words), TRF_WRITE_BURST) ?:
	      trf7960_runs_read_well(trf);
	if (ret < 0 || !trf->bus->rests)
		return ret;
	if (ret)
		return trf7960_find_mosi_kept(trf) ?: ret;

	trf->mosi_high = true;
	ret = trf7960_runs_read_well(trf);
	trf->mosi_high = ret > 0;

	return ret;
}

/* For a chip that has just been reset. -ENXIO has been explained in the log, -EIO has not. */
int trf7960_identify(struct trf7960 *trf)
{
	/*
	 * Every read needs MOSI's level, so it is found first. A failure to find
	 * it is reported last, because the other checks say better what is wrong.
	 */
	int steady = trf7960_find_mosi_level(trf);
	int ret = min(steady, 0) ?: trf7960_check_reset_values(trf) ?: trf7960_check_read_back(trf);

	if (ret)
		return ret;
	if (!steady)
		return dev_err_probe(trf->chip.dev, -ENXIO,
				     "continuous reads go wrong: MOSI must not fall during them; try a pull-down on it\n");

	ret = trf7960_command(trf, TRF_CMD_BLOCK_RX);
	if (ret || !trf7960_irq_clear(trf))
		return ret;

	return dev_err_probe(trf->chip.dev, -ENXIO,
			     "the IRQ line is stuck high; check irq-gpios and its wire\n");
}

/*
 * Time a round of service to the FIFO. The fastest of several tries counts, since this
 * thread may be preempted where the worker is not. Returns how many of the tries slept.
 */
static int trf7960_time_rounds(struct trf7960 *trf)
{
	u8 bytes[TRF_SERVICE_BYTES + 1];
	unsigned int i, slept = 0;
	ktime_t start, counted;
	unsigned long sleeps;

	trf->access_ns = NSEC_PER_SEC;
	trf->round_ns = NSEC_PER_SEC;

	for (i = 0; i < TRF_TIMINGS; i++) {
		sleeps = current->nvcsw;
		start = ktime_get();
		if (trf7960_read_fifo_status(trf) < 0)
			return -EIO;
		counted = ktime_get();

		/* TRF_NO_RESPONSE stands in for the FIFO, since both have an odd address. */
		if (trf7960_irq_clear(trf) || trf7960_read_status(trf) < 0 ||
		    trf7960_read_run(trf, TRF_NO_RESPONSE, bytes, sizeof(bytes)))
			return -EIO;

		trf->round_ns = min_t(s64, trf->round_ns, ktime_sub(ktime_get(), start));
		trf->access_ns = min_t(s64, trf->access_ns, ktime_sub(counted, start));
		slept += current->nvcsw != sleeps;
	}

	return slept;
}

/*
 * No SPI controller says whether it polls short transfers or sleeps in all, as
 * the DesignWare does, so that is measured. A bus that sleeps is timed again,
 * because its transfers are then no longer cut into pieces.
 */
int trf7960_time_bus(struct trf7960 *trf)
{
	int ret = trf7960_time_rounds(trf);

	if (ret == TRF_TIMINGS) {
		trf->bus_sleeps = true;
		ret = trf7960_time_rounds(trf);
	}

	return min(ret, 0);
}

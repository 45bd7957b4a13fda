// SPDX-License-Identifier: GPL-2.0-only
/* Registers and commands, with the errata of the serial buses (TI's SLOA140B). */

#include <linux/string.h>

#include "trf7960.h"

int trf7960_send_words(struct trf7960 *trf, const u8 *words, size_t len, enum trf7960_write how)
{
	return trf->bus->write(trf, words, len, how) ? -EIO : 0;
}

/* SLOA140B 1.3: a command is lost unless a clock follows it, so a word of 0 is added. */
int trf7960_command(struct trf7960 *trf, u8 command)
{
	const u8 words[] = { command, 0 };

	return trf7960_send_words(trf, words, 1 + trf->bus->serial, TRF_WRITE_SINGLE);
}

/* The receiver was blocked, and thereby reset, after the last slot, so it is enabled again. */
int trf7960_next_slot(struct trf7960 *trf)
{
	return trf7960_command(trf, TRF_CMD_RESET_FIFO) ?:
	       trf7960_command(trf, TRF_CMD_ENABLE_RX) ?:
	       trf7960_command(trf, TRF_CMD_NEXT_SLOT);
}

int trf7960_write(struct trf7960 *trf, u8 reg, u8 value)
{
	const u8 words[] = { reg, value };

	return trf7960_send_words(trf, words, sizeof(words), TRF_WRITE_SINGLE);
}

/*
 * Write @reg unless its cached value, *@known, is @value already. A failed
 * write leaves the cache wrong, but the chip is then set up again.
 */
int trf7960_update(struct trf7960 *trf, u8 reg, u8 *known, u8 value)
{
	if (*known == value)
		return 0;

	*known = value;
	return trf7960_write(trf, reg, value);
}

int trf7960_read(struct trf7960 *trf, u8 reg)
{
	u8 value;

	return trf->bus->read(trf, TRF_READ | reg, &value, 1) ? -EIO : value;
}

/*
 * Read @len registers from @reg on, or @len bytes of the FIFO.
 *
 * The FIFO is read continuously even for one byte, as in all of TI's code. Single
 * reads of a real TRF7970A left its count unchanged.
 *
 * SLOA140B 1.6: a byte comes three times if MOSI falls in a continuous read. So where
 * MOSI rests low, an odd address, which ends high, is reached from the one before.
 */
int trf7960_read_run(struct trf7960 *trf, u8 reg, u8 *buf, size_t len)
{
	bool continuous = len > 1 || reg == TRF_FIFO;
	bool early = continuous && trf->bus->rests && reg & 1 && !trf->mosi_high;
	u8 word = TRF_READ | (continuous ? TRF_CONTINUOUS : 0) | (reg - early);
	u8 bytes[1 + TRF_FIFO_SIZE];
	int ret;

	ret = trf->bus->read(trf, word, bytes, early + len);
	if (!ret)
		memcpy(buf, bytes + early, len);
	memzero_explicit(bytes, sizeof(bytes));

	return ret ? -EIO : 0;
}

/* Datasheet 6.8: on a serial bus, TRF_IRQ clears only if the next register is read as well. */
int trf7960_read_status(struct trf7960 *trf)
{
	u8 regs[2];

	return trf7960_read_run(trf, TRF_IRQ, regs, 1 + trf->bus->serial) ?: regs[0];
}

int trf7960_read_fifo_status(struct trf7960 *trf)
{
	int status = trf7960_read(trf, TRF_FIFO_STATUS);

	return status < 0 || status & TRF_FIFO_ZERO ? -EIO : status;
}

/* The two top bits of TRF_RSSI read 01 on a running chip, which no stuck data line gives. */
bool trf7960_rssi_sane(u8 rssi)
{
	return (rssi & (TRF_RSSI_ZERO | TRF_RSSI_OSCILLATOR)) == TRF_RSSI_OSCILLATOR;
}

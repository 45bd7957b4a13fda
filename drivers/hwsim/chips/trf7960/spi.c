// SPDX-License-Identifier: GPL-2.0-only
/* SPI with slave select, a byte at a time: clock phase and the level of MOSI. */
#include "trf.h"

#define GHOSTS	2

static u32 mode_on_wire(const struct trf *trf, const struct sim_spi_byte *byte)
{
	return trf->set.stuck_mode ? trf->set.stuck_mode - 1 : byte->mode;
}

/* Sampling on the edge on which the data changes gets the bit before. */
static u8 one_bit_late(u8 value, bool before)
{
	return before << 7 | value >> 1;
}

static void write_byte(struct trf *trf, const struct sim_spi_byte *byte)
{
	u32 mode = mode_on_wire(trf, byte);
	u32 wanted = trf->part->nfc ? 1 : 0;
	u8 word = byte->mosi;

	if (mode != wanted) {
		sim_trf_violation(trf, "%02x written in SPI mode %u, not %u (datasheet 6.8.2)",
				  word, mode, wanted);
		word = one_bit_late(word, byte->mosi_before);
	}
	sim_trf_word_in(trf, word);
}

/* Whether MOSI fell since the last byte, be it between two transfers or with the first clock. */
static bool mosi_fell(struct trf *trf, const struct sim_spi_byte *byte)
{
	if (byte->mosi != 0x00 && byte->mosi != 0xff)
		sim_trf_violation(trf, "MOSI carries %02x during a read (datasheet 6.8.2)",
				  byte->mosi);

	return (trf->window.mosi && !byte->mosi_before) ||
	       (byte->mosi_before && byte->mosi != 0xff);
}

/*
 * SLOA140B 1.6: when MOSI falls in a continuous read, the byte comes three times. A rise does no
 * harm: a real TRF7962A was recorded giving its status to the address 6C and two bytes of FF.
 */
static u8 next_byte(struct trf *trf, const struct sim_spi_byte *byte)
{
	struct trf_window *window = &trf->window;
	bool fell = trf_has_spi_errata(trf) && mosi_fell(trf, byte);

	if (window->ghosts) {
		window->ghosts--;
		return window->ghost;
	}

	window->ghost = sim_trf_word_out(trf);
	if (fell && window->continuous) {
		window->ghosts = GHOSTS;
		trf->count.ghost_reads++;
	}
	return window->ghost;
}

/*
 * In mode 1 MOSI changes while the clock is high, and by SLOA140B 1.7 a fall of MOSI at that time
 * is a stop condition. TI's firmware seems to get away with such a fall in single reads.
 */
static bool single_read_ends(struct trf *trf, const struct sim_spi_byte *byte)
{
	if (!trf_has_spi_errata(trf) || trf->window.continuous || mode_on_wire(trf, byte) != 1 ||
	    !byte->mosi_before || byte->mosi >> 7)
		return false;

	trf->count.unsteady_reads++;
	return trf->set.mosi_ends_read;
}

static u8 read_byte(struct trf *trf, const struct sim_spi_byte *byte)
{
	u32 mode = mode_on_wire(trf, byte);
	bool before = trf->miso;
	u8 value = next_byte(trf, byte);

	trf->miso = value & 1;
	if (mode == 1)
		return value;

	sim_trf_violation(trf, "data read in SPI mode %u, not 1 (SLOA140B 1.1)", mode);
	return one_bit_late(value, before);
}

/* In the recording of a TRF7962A, MISO holds the last bit that was read until the next read. */
static u8 exchange(struct trf *trf, const struct sim_spi_byte *byte)
{
	u8 miso = trf->miso ? 0xff : 0x00;

	if (trf->pins[PIN_EN] != SIM_HIGH)
		sim_trf_violation(trf, "SPI byte %02x with EN low (datasheet 6.2.4)", byte->mosi);
	else if (trf->pins[PIN_SS] != SIM_LOW)
		sim_trf_violation(trf, "SPI byte %02x with SS high (datasheet 6.8.2)", byte->mosi);
	if (trf->window.phase == PHASE_CLOSED)
		return miso;

	if (byte->hz > trf->set.clock_limit)
		sim_trf_clock_too_fast(trf);

	sim_trf_further_clock(trf);
	if (trf->window.phase != PHASE_READ) {
		write_byte(trf, byte);
	} else if (single_read_ends(trf, byte)) {
		sim_trf_stop(trf);
		miso = 0;
	} else {
		miso = read_byte(trf, byte);
	}
	trf->window.mosi = byte->mosi & 1;
	return miso;
}

u8 sim_trf_spi_byte(struct trf *trf, const struct sim_spi_byte *byte)
{
	u8 miso = exchange(trf, byte);

	if (trf->set.stuck_miso)
		return trf->set.stuck_miso == STUCK_HIGH ? 0xff : 0x00;
	return miso;
}

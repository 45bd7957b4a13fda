// SPDX-License-Identifier: GPL-2.0-only
/* The parallel bus and SPI without slave select, edge by edge: datasheet 6.7 and 6.8.1. */
#include "trf.h"

#define DATA_PINS	8

static void drive(struct trf *trf, unsigned int pin, bool high)
{
	if (trf->set.stuck_miso)
		high = trf->set.stuck_miso == STUCK_HIGH;
	sim_chip_drive(&trf->chip, pin, high ? SIM_HIGH : SIM_LOW);
}

void sim_trf_release_bus(struct trf *trf)
{
	unsigned int pin;

	for (pin = 0; pin < DATA_PINS; pin++)
		sim_chip_drive(&trf->chip, pin, SIM_FLOATING);

	/* A real TRF7962A held MISO, high and low alike, for 206 ms between two accesses. */
	if (trf_has_spi_errata(trf) && trf->count.enabled)
		drive(trf, PIN_MISO, trf->miso);
}

static u8 pins_at(const struct trf *trf, enum sim_level level)
{
	unsigned int pin;
	u8 which = 0;

	for (pin = 0; pin < DATA_PINS; pin++)
		which |= (trf->pins[pin] == level) << pin;
	return which;
}

/* Figure 6-8: the chip drives the bus only while the clock is high. */
static void parallel_output(struct trf *trf)
{
	unsigned int pin;
	u8 value;

	if (pins_at(trf, SIM_FLOATING) != 0xff)
		sim_trf_violation(trf, "the host drives the bus during a read (datasheet 6.7)");

	sim_trf_further_clock(trf);
	value = sim_trf_word_out(trf);
	for (pin = 0; pin < DATA_PINS; pin++)
		drive(trf, pin, value >> pin & 1);
}

static void parallel_rise(struct trf *trf)
{
	trf->window.clocked = trf->window.phase != PHASE_READ;
	if (trf->window.clocked)
		trf->window.shift = pins_at(trf, SIM_HIGH);
	else
		parallel_output(trf);
}

/* Only the falling edge shows that the clock belonged to a word and not to a stop condition. */
static void parallel_fall(struct trf *trf)
{
	struct trf_window *window = &trf->window;

	sim_trf_release_bus(trf);
	if (!window->clocked)
		return;

	window->clocked = false;
	if (pins_at(trf, SIM_FLOATING))
		sim_trf_violation(trf, "a word is written with the bus floating (datasheet 6.7)");
	else if (window->shift != pins_at(trf, SIM_HIGH))
		sim_trf_violation(trf, "data changed while the clock was high (datasheet 6.7)");
	sim_trf_further_clock(trf);
	sim_trf_word_in(trf, window->shift);
}

/*
 * MISO changes on the rising edge. A stop condition begins with such an edge too, so a byte counts
 * as read only at its second rising edge.
 */
static void serial_output(struct trf *trf)
{
	struct trf_window *window = &trf->window;

	if (window->bits == 0) {
		window->shift = sim_trf_peek(trf, window->address);
	} else if (window->bits == 1) {
		sim_trf_further_clock(trf);
		window->shift = sim_trf_word_out(trf);
	}
	drive(trf, PIN_MISO, window->shift >> (7 - window->bits) & 1);
}

static void serial_rise(struct trf *trf)
{
	struct trf_window *window = &trf->window;

	if (window->bits == 0)
		window->clocked = window->phase != PHASE_READ;

	if (window->clocked)
		window->shift = window->shift << 1 | trf->io7;
	else
		serial_output(trf);

	window->bits = (window->bits + 1) % 8;
	if (window->bits == 0 && window->clocked) {
		sim_trf_further_clock(trf);
		sim_trf_word_in(trf, window->shift);
	}
}

static void check_period(struct trf *trf)
{
	if (trf_now(trf) < trf->window.next_clock_at)
		sim_trf_clock_too_fast(trf);
	trf->window.next_clock_at = trf_now(trf) +
				    div_u64(1000 * SIM_MS, max_t(u32, trf->set.clock_limit, 1));
}

void sim_trf_clock_changed(struct trf *trf, bool high)
{
	trf->window.io7_rose = false;
	if (trf->window.phase == PHASE_CLOSED)
		return;

	if (high)
		check_period(trf);

	if (trf_wired(trf, WIRED_SPI_NO_SS)) {
		if (high)
			serial_rise(trf);
	} else if (high) {
		parallel_rise(trf);
	} else {
		parallel_fall(trf);
	}
}

static void simple_stop(struct trf *trf)
{
	if (trf_wired(trf, WIRED_PARALLEL) && trf->window.continuous)
		sim_trf_violation(trf, "a continuous access must end in StopCont (datasheet 6.7)");
	if (trf->window.bits > 1)
		sim_trf_violation(trf, "stop condition within a word (datasheet 6.8.1)");
	sim_trf_stop(trf);
}

void sim_trf_io7_changed(struct trf *trf, bool high)
{
	trf->io7 = high;
	if (trf->pins[PIN_CLK] == SIM_HIGH) {
		if (high)
			sim_trf_start(trf);
		else
			simple_stop(trf);
	} else if (trf_wired(trf, WIRED_PARALLEL)) {
		/* StopCont: a pulse while the clock is low. */
		if (high)
			trf->window.io7_rose = true;
		else if (trf->window.io7_rose)
			sim_trf_stop(trf);
	}
}

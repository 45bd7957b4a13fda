// SPDX-License-Identifier: GPL-2.0-only
/* Examining a chip that no driver has: the device and the GPIOs named, and nothing else. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "wiring.h"

#define SLOW_HZ		250000
/* The TRF7960 is the slowest to start, at 20 ms. */
#define START_US	30000
#define RESET_US	5000
#define IRQ_US		5000
#define CLOCK_READS	16
/* Written before a reset to see whether it happens, as no chip's register resets to this. */
#define MARK		0x5a

static void identify_as(struct exam *exam, const struct chip *chip)
{
	exam->id = (struct identity){};
	exam->chip = chip;
	chip->identify(&exam->bus, &exam->id);
}

static void pulse_reset(struct exam *exam)
{
	if (!exam->reset)
		return;
	line_set(exam->reset, !exam->chip->runs_high);
	usleep(RESET_US);
	line_set(exam->reset, exam->chip->runs_high);
	usleep(START_US);
}

static bool identify(struct exam *exam)
{
	if (!exam->guessing)
		identify_as(exam, exam->chip);
	else if (chip_clrc632.glance(&exam->bus))
		identify_as(exam, &chip_clrc632);
	else if (chip_mfrc522.glance(&exam->bus))
		identify_as(exam, &chip_mfrc522);
	else
		identify_as(exam, &chip_jsm66302);
	return exam->id.part;
}

/* The index of the GPIO that follows the chip's interrupt, or -1. */
static int find_interrupt(struct exam *exam)
{
	bool follows[IRQ_CHOICES] = {};

	for (int step = 0; exam->irq_count && step < 3; step++) {
		bool on = step == 1;

		exam->chip->interrupt(&exam->bus, on);
		usleep(IRQ_US);
		for (int i = 0; i < exam->irq_count; i++)
			follows[i] = (!step || follows[i]) &&
				     line_get(exam->irqs[i]) == (on == exam->chip->irq_high);
	}
	for (int i = 0; i < exam->irq_count; i++)
		if (follows[i])
			return i;
	return -1;
}

/*
 * Every byte read was @level. If the chip still raises its interrupt on
 * request, it hears our commands, and only MISO is broken.
 */
static void explain_silence(struct exam *exam, uint8_t level)
{
	const char *miso = level ? "high" : "low";

	if (exam->guessing || !exam->irq_count)
		report_check(exam->report, "chip", false,
			     "it reads all %02X: MISO is stuck %s, or the chip is held in reset, unpowered or not selected; --chip with --irq tells which",
			     level, miso);
	else if (find_interrupt(exam) >= 0)
		report_check(exam->report, "chip", false,
			     "it obeys, but reads all %02X: MISO is stuck %s; check that wire", level,
			     miso);
	else
		report_check(exam->report, "chip", false,
			     "it reads all %02X and does not obey: it is held in reset, unpowered or not selected; its %s",
			     level, exam->chip->runs_high ? "EN or RST pin must be high" :
							    "reset pin must be low");
}

static bool answers_in_another_mode(struct exam *exam)
{
	for (exam->bus.mode = 1; exam->bus.mode < 4; exam->bus.mode++) {
		pulse_reset(exam);
		if (identify(exam))
			return true;
	}
	exam->bus.mode = 0;
	pulse_reset(exam);
	return false;
}

static bool check_chip(struct exam *exam)
{
	struct identity first;

	if (identify(exam))
		return report_check(exam->report, "chip", true, "%s", exam->id.part);

	first = exam->id;
	if (exam->bus.error && exam->bus.address)
		report_check(exam->report, "chip", false,
			     "no answer at address %02X (%s): check the address, SDA, SCL, the supply, and that it is not held in reset",
			     exam->bus.address, strerror(-exam->bus.error));
	else if (exam->bus.error)
		report_check(exam->report, "chip", false, "SPI failed: %s", strerror(-exam->bus.error));
	else if (!exam->bus.address && answers_in_another_mode(exam))
		report_check(exam->report, "chip", false,
			     "%s, but in SPI mode %u and not 0: something inverts or delays the clock, such as a level shifter",
			     exam->id.part, exam->bus.mode);
	else if (!exam->bus.address && (nfcfe_all_are(first.bytes, first.len, 0x00) ||
					nfcfe_all_are(first.bytes, first.len, 0xff)))
		explain_silence(exam, first.bytes[0]);
	else
		report_check(exam->report, "chip", false,
			     "its identity, %0*X, is none that is known: another chip, a loose wire or no common ground",
			     2 * (int)first.len, nfcfe_get_be(first.bytes, first.len));
	return false;
}

/* Only the reads run at @hz, since a write garbled by a fast clock could reach the EEPROM. */
static bool reads_back_at(struct exam *exam, uint32_t hz)
{
	static const uint8_t patterns[] = { 0x55, 0xaa, 0x01, 0xfe, 0x0f, 0xf0, 0x33, 0xcc };
	bool good = true;

	for (size_t i = 0; good && i < sizeof(patterns); i++) {
		exam->chip->poke(&exam->bus, patterns[i]);
		exam->bus.hz = hz;
		for (int n = 0; good && n < CLOCK_READS; n++)
			good = exam->chip->peek(&exam->bus) == patterns[i];
		exam->bus.hz = SLOW_HZ;
	}
	return good;
}

static void check_clock(struct exam *exam)
{
	static const uint32_t khz[] = { 250, 500, 1000, 2000, 4000, 5000, 8000, 10000 };
	uint32_t bad = 0;

	if (!exam->chip->poke)
		return;
	if (exam->bus.address) {
		bool good = reads_back_at(exam, 0);

		report_check(exam->report, "clock", good, "%s", good ? "no errors at the bus's clock" :
			     "errors at the bus's clock: lower it, or shorten the wires");
		return;
	}

	for (size_t i = 0; !bad && i < ARRAY_SIZE(khz) && khz[i] * 1000 <= exam->chip->max_hz; i++) {
		if (reads_back_at(exam, khz[i] * 1000))
			exam->hz = khz[i] * 1000;
		else
			bad = khz[i];
	}
	if (!exam->hz)
		report_check(exam->report, "clock", false,
			     "errors even at %u kHz: check the ground, and shorten the wires", bad);
	else if (bad)
		report_check(exam->report, "clock", true,
			     "no errors at %u kHz, but %u kHz is too fast for these wires",
			     exam->hz / 1000, bad);
	else
		report_check(exam->report, "clock", true, "no errors at %u kHz, the chip's limit",
			     exam->hz / 1000);
}

static void check_interrupt(struct exam *exam)
{
	int found;

	if (!exam->irq_count)
		return;
	found = find_interrupt(exam);
	if (found >= 0)
		exam->irq_pin = exam->irq_pins[found];
	if (found >= 0)
		report_check(exam->report, "interrupt", true, "on GPIO %d", exam->irq_pin);
	else
		report_check(exam->report, "interrupt", false,
			     "no GPIO named follows it: it is on another pin, or not wired; repeat --irq to try several");
}

static void check_reset(struct exam *exam)
{
	if (!exam->reset)
		return;
	exam->chip->poke(&exam->bus, MARK);
	pulse_reset(exam);
	/*
	 * After a reset a CL RC632's registers are paged, until identify() undoes that. A TRF7960,
	 * which has no glance(), is left out because identifying it would itself reset it.
	 */
	if (exam->chip->glance)
		identify_as(exam, exam->chip);
	if (exam->chip->peek(&exam->bus) != MARK)
		report_check(exam->report, "reset", true, "on GPIO %d", exam->reset_pin);
	else
		report_check(exam->report, "reset", false,
			     "GPIO %d does not reset the chip: it is on another pin, or not wired",
			     exam->reset_pin);
}

/* An MFRC522 runs while its reset pin is high, which holds the other chips in reset. */
static void guess_reset_level(struct exam *exam)
{
	if (!exam->guessing || !exam->reset || identify(exam))
		return;
	line_set(exam->reset, true);
	usleep(START_US);
	if (chip_mfrc522.glance(&exam->bus))
		exam->chip = &chip_mfrc522;
}

static void examine(struct exam *exam)
{
	exam->bus.hz = SLOW_HZ;
	usleep(START_US);
	guess_reset_level(exam);
	pulse_reset(exam);
	if (!check_chip(exam))
		return;
	check_clock(exam);
	check_interrupt(exam);
	check_reset(exam);
	if (exam->bus.error)
		report_check(exam->report, "bus", false, "%s", strerror(-exam->bus.error));
	exam_advise(exam);
}

int doctor_wiring(struct cli *cli)
{
	struct report report;
	struct exam exam = { .report = &report, .bus.fd = -1 };
	int status = exam_open(&exam, cli);

	if (!status) {
		report_begin(&report);
		examine(&exam);
		status = report_end(&report, cli);
	}
	exam_close(&exam);
	return status;
}

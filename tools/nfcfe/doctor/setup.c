// SPDX-License-Identifier: GPL-2.0-only
/* From the options to an open bus and GPIOs. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "wiring.h"

#define PIN_MAX		1023
#define NXP_ADDRESS	0x28
#define KM_ADDRESS	0x54

static int explain(const char *what, int error)
{
	if (error == -EACCES || error == -EPERM)
		return cli_fail(CLI_NO_PERMISSION, "not allowed to use %s; run this with sudo", what);
	if (error == -EBUSY)
		return cli_fail(CLI_BUSY,
				"%s is in use; if a driver has the chip, run nfcfe doctor with no options",
				what);
	if (error == -ENOENT)
		return cli_fail(CLI_NO_READER,
				"there is no %s; take the chip's dtoverlay= line out, and switch the bus on (dtparam=spi=on; or dtparam=i2c_arm=on and modprobe i2c-dev)",
				what);
	return error ? cli_fail(CLI_FAILED, "%s: %s", what, strerror(-error)) : CLI_OK;
}

static int read_pins(struct exam *exam, const struct cli *cli)
{
	exam->reset_pin = NO_PIN;
	exam->select_pin = NO_PIN;
	exam->irq_pin = NO_PIN;
	for (int i = 0; i < cli->argument_count; i++) {
		int pin;

		if (strcmp(cli->arguments[i].option->name, "irq") != 0)
			continue;
		pin = nfcfe_parse_decimal(cli->arguments[i].value, PIN_MAX);
		if (pin < 0 || exam->irq_count == IRQ_CHOICES)
			return cli_fail(CLI_USAGE, "--irq takes a GPIO's number, at most %d times",
					IRQ_CHOICES);
		exam->irq_pins[exam->irq_count++] = pin;
	}
	return cli_number(cli, "reset", 0, PIN_MAX, &exam->reset_pin) ?:
	       cli_number(cli, "ss", 0, PIN_MAX, &exam->select_pin);
}

static int choose_on_spi(struct exam *exam, int address)
{
	if (address >= 0 || exam->chip == &chip_km63y1221)
		return cli_fail(CLI_USAGE, "--address and the km63y1221 go with --i2c");
	exam->guessing = !exam->chip && exam->select_pin == NO_PIN;
	if (!exam->chip)
		exam->chip = exam->guessing ? &chip_jsm66302 : &chip_trf7960;
	if ((exam->chip == &chip_trf7960) != (exam->select_pin != NO_PIN))
		return cli_fail(CLI_USAGE, "a trf7960 needs --ss, and no other chip takes it");
	if (exam->chip == &chip_trf7960 && (!exam->irq_count || exam->reset_pin == NO_PIN))
		return cli_fail(CLI_USAGE, "a trf7960 needs --irq, and --reset for its EN pin");
	return CLI_OK;
}

/*
 * A harmless read of one I2C device can be a write to another. So the chip is
 * never found by trial: it must follow from --chip or --address.
 */
static int choose_on_i2c(struct exam *exam, int *address)
{
	if (!exam->chip && *address >= NXP_ADDRESS && *address <= NXP_ADDRESS + 3)
		exam->chip = &chip_jsm66302;
	if (!exam->chip && *address == KM_ADDRESS)
		exam->chip = &chip_km63y1221;
	if (!exam->chip || exam->chip == &chip_clrc632 || exam->chip == &chip_trf7960)
		return cli_fail(CLI_USAGE,
				"on I2C, add --chip jsm66302, --chip mfrc522 or --chip km63y1221");
	if (exam->select_pin != NO_PIN || (!exam->chip->poke && exam->reset_pin != NO_PIN))
		return cli_fail(CLI_USAGE, "a %s has no such pin", exam->chip->name);
	if (*address < 0)
		*address = exam->chip == &chip_km63y1221 ? KM_ADDRESS : NXP_ADDRESS;
	if (*address < 0x08 || *address > 0x77)
		return cli_fail(CLI_USAGE, "--address takes hex from 08 to 77");
	return CLI_OK;
}

static int open_pin(const char *gpiochip, int pin, bool output, bool high, struct line **line)
{
	char what[PATH_MAX + 32];

	if (pin == NO_PIN)
		return CLI_OK;
	snprintf(what, sizeof(what), "GPIO %d of %s", pin, gpiochip);
	return explain(what, (output ? line_open_output : line_open_input)(gpiochip, pin, high, line));
}

static int open_pins(struct exam *exam, const char *gpiochip)
{
	char header[PATH_MAX];
	int status;

	if (!exam->irq_count && exam->reset_pin == NO_PIN)
		return CLI_OK;
	if (!gpiochip && line_find_header(header, sizeof(header)))
		return cli_fail(CLI_USAGE, "no Raspberry Pi header was found; name one with --gpiochip");
	gpiochip = gpiochip ?: header;

	status = open_pin(gpiochip, exam->select_pin, true, true, &exam->bus.select);
	for (int i = 0; !status && i < exam->irq_count; i++)
		status = open_pin(gpiochip, exam->irq_pins[i], false, !exam->chip->irq_high,
				  &exam->irqs[i]);
	return status ?: open_pin(gpiochip, exam->reset_pin, true, exam->chip->runs_high,
				  &exam->reset);
}

int exam_open(struct exam *exam, const struct cli *cli)
{
	const char *spi = cli_value(cli, "spi");
	int chip = -1, address = -1;
	int status = cli_choice(cli, "chip", &chip) ?: cli_hex_number(cli, "address", 1, &address) ?:
		     read_pins(exam, cli);

	if (status)
		return status;
	exam->chip = chip < 0 ? NULL : doctor_chip(chip);
	exam->path = spi ?: cli_value(cli, "i2c");
	if (spi)
		status = choose_on_spi(exam, address) ?: explain(spi, bus_open_spi(&exam->bus, spi));
	else
		status = choose_on_i2c(exam, &address) ?:
			 explain(exam->path, bus_open_i2c(&exam->bus, exam->path, address));
	return status ?: open_pins(exam, cli_value(cli, "gpiochip"));
}

void exam_close(struct exam *exam)
{
	for (int i = 0; i < exam->irq_count; i++)
		line_close(exam->irqs[i]);
	line_close(exam->reset);
	line_close(exam->bus.select);
	bus_close(&exam->bus);
}

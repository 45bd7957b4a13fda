// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <unistd.h>

#include <linux/spi/spidev.h>

#include "doctor.h"

#define CHIP_STATUS	0x00
#define ISO_CONTROL	0x01
#define NO_RESPONSE	0x07
#define MODULATOR	0x09
#define REGULATOR	0x0b
#define IRQ_STATUS	0x0c

#define READ		0x40
#define CONTINUOUS	0x20
#define SOFT_RESET	0x83
#define IDLE		0x80
/* For a 3 V supply, which is safe on 5 V too (Table 6-11). */
#define FIELD_ON	0x20
#define FIELD_OFF	0x00

static void transmit(struct bus *bus, const uint8_t *bytes, size_t len)
{
	line_set(bus->select, false);
	bus_spi(bus, 0, bytes, NULL, len);
	line_set(bus->select, true);
}

/*
 * Writes a register, or sends a command and a dummy byte, since a lone command
 * needs one more clock (TI SLOA140, 1.3).
 */
static void put(struct bus *bus, uint8_t first, uint8_t second)
{
	transmit(bus, (uint8_t[]){ first, second }, 2);
}

/* Data is read on the other clock phase (SLOA140, 1.1). */
static uint8_t receive(struct bus *bus, uint8_t address, size_t len)
{
	uint8_t rx[2];

	line_set(bus->select, false);
	bus_spi(bus, 0, (uint8_t[]){ READ | address }, NULL, 1);
	bus_spi(bus, SPI_CPHA, (uint8_t[]){ 0, 0 }, rx, len);
	line_set(bus->select, true);
	return rx[0];
}

/* The chip has no ID register, so it is recognized by its reset values (datasheet 6.4). */
static void identify(struct bus *bus, struct identity *id)
{
	static const uint8_t registers[] = { CHIP_STATUS, ISO_CONTROL, MODULATOR, REGULATOR };
	static const uint8_t values[] = { 0x01, 0x02, 0x11, 0x87 };

	put(bus, SOFT_RESET, 0);
	put(bus, IDLE, 0);
	usleep(2000);
	for (; id->len < sizeof(registers); id->len++)
		id->bytes[id->len] = receive(bus, registers[id->len], 1);
	if (!memcmp(id->bytes, values, sizeof(values)))
		id->part = "TRF7960, TRF7960A or TRF7961";
}

static void poke(struct bus *bus, uint8_t value)
{
	put(bus, NO_RESPONSE, value);
}

static uint8_t peek(struct bus *bus)
{
	return receive(bus, NO_RESPONSE, 1);
}

/* Only the end of a frame raises the interrupt, so an ISO 15693 inventory request is sent. */
static void interrupt(struct bus *bus, bool on)
{
	static const uint8_t frame[] = { 0x8f, 0x91, 0x3d, 0x00, 0x30, 0x26, 0x01, 0x00 };

	put(bus, CHIP_STATUS, on ? FIELD_ON : FIELD_OFF);
	usleep(6000);
	if (on)
		transmit(bus, frame, sizeof(frame));
	else
		receive(bus, CONTINUOUS | IRQ_STATUS, 2);
}

const struct chip chip_trf7960 = {
	.name = "trf7960",
	.relatives = { "trf7961" },
	.platform_bus = "gpio",
	.noise_property = "ti,rx-gain-cut",
	.max_hz = 4000000,
	.runs_high = true,
	.irq_high = true,
	.identify = identify,
	.poke = poke,
	.peek = peek,
	.interrupt = interrupt,
};

// SPDX-License-Identifier: GPL-2.0-only
#include <unistd.h>

#include "doctor.h"

#define COMMAND		0x01
#define IRQ_ENABLE	0x02
#define DIV_IRQ_ENABLE	0x03
#define IRQ_REQUEST	0x04
#define FIFO_DATA	0x09
#define FIFO_LEVEL	0x0a
#define TX_CONTROL	0x14
#define RELOAD_LOW	0x2d
#define VERSION		0x37

#define AWAKE_AND_IDLE	0x20
#define FLUSH		0x80
#define FIELD_OFF	0x80
#define PIN_INVERTED	0x80
#define PIN_PUSH_PULL	0x80
#define DIV_RESERVED	0x6b
#define IRQ_SET		0x80
#define IRQ_IDLE	0x10
#define IRQ_ALL		0x7f
#define PATTERN		0xa5
#define WAKE_US		6000

static uint8_t get(struct bus *bus, uint8_t reg)
{
	return bus_get(bus, reg, 0x80 | reg << 1);
}

/* This is safe on a JSM66302, which takes the reads for writes of 00 to two result registers. */
static bool glance(struct bus *bus)
{
	return get(bus, IRQ_ENABLE) & PIN_INVERTED && !(get(bus, DIV_IRQ_ENABLE) & DIV_RESERVED);
}

static const char *part_of(uint8_t version)
{
	switch (version) {
	case 0x90 ... 0x92:
		return "MFRC522, or a clone that claims to be one";
	case 0xb1 ... 0xb2:
		return "MFRC523, or a clone that claims to be one";
	case 0x80:
	case 0x82:
		return "PN512, or a clone of the MFRC522 that claims to be one";
	case 0x88 ... 0x89:
		return "FM17522, a clone of the MFRC522";
	case 0x10 ... 0x12:
		return "MH1608, a clone of the MFRC523";
	case 0x15:
	case 0x18:
		return "WS1850, a clone of the MFRC523";
	}
	return "MFRC522 clone of an unknown make";
}

/*
 * Like the driver, this accepts any version if the FIFO works. It switches the
 * field off, since other software may have left it on.
 */
static void identify(struct bus *bus, struct identity *id)
{
	bus_put(bus, COMMAND, AWAKE_AND_IDLE);
	usleep(WAKE_US);
	id->bytes[id->len++] = get(bus, VERSION);
	if (get(bus, COMMAND) != AWAKE_AND_IDLE)
		return;

	bus_put(bus, TX_CONTROL, FIELD_OFF);
	bus_put(bus, FIFO_LEVEL, FLUSH);
	bus_put(bus, FIFO_DATA, PATTERN);
	if (get(bus, FIFO_LEVEL) == 1 && get(bus, FIFO_DATA) == PATTERN)
		id->part = part_of(id->bytes[0]);
}

static void poke(struct bus *bus, uint8_t value)
{
	bus_put(bus, RELOAD_LOW, value);
}

static uint8_t peek(struct bus *bus)
{
	return get(bus, RELOAD_LOW);
}

static void interrupt(struct bus *bus, bool on)
{
	bus_put(bus, IRQ_ENABLE, PIN_INVERTED | IRQ_IDLE);
	bus_put(bus, DIV_IRQ_ENABLE, PIN_PUSH_PULL);
	bus_put(bus, IRQ_REQUEST, on ? IRQ_SET | IRQ_IDLE : IRQ_ALL);
}

const struct chip chip_mfrc522 = {
	.name = "mfrc522",
	.relatives = { "mfrc523" },
	.noise_property = "nxp,iso14443a-rx-min-level, after taking out any gain= above 4",
	.weak_field_advice = "the inductors L1 and L2 of many RC522 boards are too weak for all but MIFARE Classic cards: fit 2.2 uH ones that are rated for 150 mA or more",
	.max_hz = 10000000,
	.runs_high = true,
	.glance = glance,
	.identify = identify,
	.poke = poke,
	.peek = peek,
	.interrupt = interrupt,
};

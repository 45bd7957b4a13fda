// SPDX-License-Identifier: GPL-2.0-only
#include <unistd.h>

#include "doctor.h"

#define PAGE		0x00
#define COMMAND		0x01
#define FIFO_DATA	0x02
#define PRIMARY_STATUS	0x03
#define IRQ_ENABLE	0x06
#define IRQ_REQUEST	0x07
#define CONTROL		0x09
#define TIMER_RELOAD	0x2c
#define IRQ_PIN_CONFIG	0x2d

#define READ_E2		0x03
#define FLUSH		0x01
#define IRQ_SET		0x80
#define IRQ_TIMER	0x20
#define IRQ_ALL		0x3f
#define LOW_PUSH_PULL	0x03
#define STATUS_ERROR	0x04
#define STATUS_LOW	0x01

static void put(struct bus *bus, uint8_t reg, uint8_t value)
{
	bus_spi(bus, 0, (uint8_t[]){ reg << 1, value }, NULL, 2);
}

static uint8_t get(struct bus *bus, uint8_t reg)
{
	uint8_t rx[2];

	bus_spi(bus, 0, (uint8_t[]){ 0x80 | reg << 1, 0 }, rx, 2);
	return rx[1];
}

/* This is safe on a JSM66302, which takes the read for a write of 00 to a result register. */
static bool glance(struct bus *bus)
{
	return (get(bus, PRIMARY_STATUS) & ~STATUS_ERROR) == STATUS_LOW;
}

static void identify(struct bus *bus, struct identity *id)
{
	/* Nothing is written to a chip that may be another, or still starting (11.4). */
	id->bytes[id->len++] = get(bus, PRIMARY_STATUS);
	if (!glance(bus) || get(bus, COMMAND))
		return;

	put(bus, PAGE, 0x80);
	get(bus, COMMAND);
	put(bus, PAGE, 0);
	put(bus, CONTROL, FLUSH);
	put(bus, FIFO_DATA, 0);
	put(bus, FIFO_DATA, 0);
	put(bus, FIFO_DATA, sizeof(id->bytes));
	put(bus, COMMAND, READ_E2);
	usleep(2000);
	for (id->len = 0; id->len < sizeof(id->bytes); id->len++)
		id->bytes[id->len] = get(bus, FIFO_DATA);

	switch (nfcfe_get_be(id->bytes, id->len)) {
	case 0x30ffff0f:
		id->part = "CL RC632";
		break;
	case 0x30ccff0f:
		id->part = "MF RC531";
		break;
	case 0x3088fe03:
		id->part = "MF RC530";
		break;
	}
}

static void poke(struct bus *bus, uint8_t value)
{
	put(bus, TIMER_RELOAD, value);
}

static uint8_t peek(struct bus *bus)
{
	return get(bus, TIMER_RELOAD);
}

static void interrupt(struct bus *bus, bool on)
{
	put(bus, PAGE, 0);
	put(bus, IRQ_PIN_CONFIG, LOW_PUSH_PULL);
	put(bus, IRQ_ENABLE, on ? IRQ_SET | IRQ_TIMER : IRQ_ALL);
	put(bus, IRQ_REQUEST, on ? IRQ_SET | IRQ_TIMER : IRQ_ALL);
}

const struct chip chip_clrc632 = {
	.name = "clrc632",
	.relatives = { "mfrc500", "mfrc53", "slrc400" },
	.platform_bus = "mmio",
	.noise_property = "nxp,iso14443a-rx-min-level, and that of each other technology",
	.max_hz = 5000000,
	.glance = glance,
	.identify = identify,
	.poke = poke,
	.peek = peek,
	.interrupt = interrupt,
};

// SPDX-License-Identifier: GPL-2.0-only
#include <unistd.h>

#include "doctor.h"

#define READ		0x08
#define READ_REGISTER	0x68
#define STATUS_CODE	0x0f
#define STATUS_OK	0x05
#define ALWAYS_SET	0x04

/* Well within the time for which the chip keeps a response (datasheet 5.2.6.4). */
#define COMMAND_US	5000

static void respond(struct bus *bus, uint8_t response[2])
{
	usleep(COMMAND_US);
	bus_i2c_read(bus, response, 2);
	usleep(100);
}

static void identify(struct bus *bus, struct identity *id)
{
	bus_i2c_write(bus, (uint8_t[]){ READ_REGISTER }, 1);
	respond(bus, id->bytes);
	id->len = 2;
	if ((id->bytes[0] & STATUS_CODE) == STATUS_OK && id->bytes[1] & ALWAYS_SET)
		id->part = "KM63Y1221";
}

/*
 * The end of a READ command asserts the interrupt whatever the settings, and
 * any I2C read releases it (datasheet 6.1).
 */
static void interrupt(struct bus *bus, bool on)
{
	uint8_t response[2];

	if (on)
		bus_i2c_write(bus, (uint8_t[]){ READ, 0, 0, 1 }, 4);
	else
		respond(bus, response);
}

const struct chip chip_km63y1221 = {
	.name = "km63y1221",
	.identify = identify,
	.interrupt = interrupt,
};

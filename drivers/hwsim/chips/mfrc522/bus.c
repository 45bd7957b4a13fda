// SPDX-License-Identifier: GPL-2.0-only
/* The MFRC522's SPI and I2C ports (datasheet 8.1.2 and 8.1.4). */
#include "rc522.h"

#define SPI_MAX_HZ		10000000
#define SPI_DESELECT_NS		50
#define SPI_READ		0x80
#define SPI_RESERVED		0x01

#define I2C_FAST_HZ		400000
#define I2C_FAST_PLUS_HZ	1000000
#define I2C_HIGH_SPEED_HZ	3400000

static bool port_is_on(const struct rc522 *rc)
{
	return rc->power >= RC522_STARTING && rc->params.hang < RC522_MUTE_UNTIL_RESET;
}

/*
 * In soft power-down a real chip's CommandReg could be read and written. Whether the other
 * registers can be is unknown.
 */
static bool is_asleep(const struct rc522 *rc, u8 address)
{
	return rc->power == RC522_STARTING || (rc->power != RC522_ON && address != R_COMMAND);
}

static u8 host_read(struct rc522 *rc, u8 address)
{
	if (is_asleep(rc, address) && rc->params.asleep_reads != RC522_READS_TRUE)
		return rc->params.asleep_reads == RC522_READS_ONES ? 0xff : 0;
	return rc522_read(rc, address);
}

static void host_write(struct rc522 *rc, u8 address, u8 value)
{
	bool asleep = is_asleep(rc, address);

	if (asleep && rc->power != RC522_SOFT_POWER_DOWN)
		rc522_violation(rc, "write to register %02x before it is ready (datasheet 8.8.2)",
				address);
	if (rc->params.ignore_writes || (asleep && !rc->params.asleep_writes_kept))
		rc->params.lost_writes++;
	else
		rc522_write(rc, address, value);
}

/* A transfer lasts until NSS rises, however the host has cut it up. */
void rc522_spi_select(struct sim_chip *chip, bool selected)
{
	struct rc522 *rc = to_rc522(chip);
	u64 now = chip->world->now;

	if (selected && now >= rc->port.deselected && now - rc->port.deselected < SPI_DESELECT_NS)
		rc522_violation(rc, "NSS was high for under 50 ns (datasheet 14.1)");
	if (!selected && rc->port.position)
		rc->port.deselected = now;
	rc->port.selected = selected;
	rc->port.position = 0;
	rc->port.distorted = false;
}

/* The register that the address byte before this one named. */
static u8 spi_register(struct rc522 *rc)
{
	u8 byte = rc->port.address;

	if ((byte & SPI_RESERVED) || (rc->port.reading && !(byte & SPI_READ)))
		rc522_violation(rc, "%02x is no SPI address to %s (datasheet 8.1.2.3)", byte,
				rc->port.reading ? "read" : "write");
	return (byte >> 1) % R_COUNT;
}

/* A read names a register with each byte but its last, and a write only with its first. */
static u8 spi_exchange(struct rc522 *rc, u8 mosi)
{
	/* Where the datasheet leaves MISO open, it carries something that is of no use. */
	u8 miso = rc->fifo.last_out ^ 0x3c;

	if (!rc->port.position)
		rc->port.reading = mosi & SPI_READ;
	else if (rc->port.reading)
		miso = host_read(rc, spi_register(rc));
	else if (!rc->port.distorted)
		host_write(rc, spi_register(rc), mosi);

	if (!rc->port.position || rc->port.reading)
		rc->port.address = mosi;
	rc->port.position++;
	return miso;
}

/* In hard power-down MISO stays at its last level (datasheet 8.6.1), or floats and reads high. */
static u8 idle_miso(const struct rc522 *rc)
{
	if (rc->power == RC522_HARD_POWER_DOWN)
		return rc->params.outputs_float || (rc->port.last_miso & 1) ? 0xff : 0;
	return port_is_on(rc) && !rc->params.miso_held_low ? 0xff : 0;
}

u8 rc522_spi_byte(struct sim_chip *chip, const struct sim_spi_byte *byte)
{
	struct rc522 *rc = rc522_catch_up(chip);

	if (!rc->port.selected || !port_is_on(rc))
		return idle_miso(rc);
	if ((byte->mode || byte->hz > SPI_MAX_HZ) && !rc->port.distorted) {
		rc522_violation(rc, "SPI mode %u at %u Hz, not 0 at up to 10 MHz (datasheet 8.1.2)",
				byte->mode, byte->hz);
		rc->port.distorted = true;
	}
	/* A host that samples on the wrong edge, or too soon, reads the data one bit late. */
	rc->port.last_miso = spi_exchange(rc, byte->mosi) >> rc->port.distorted;
	rc522_settle(rc);
	return rc->port.last_miso;
}

/* The chip has no Fast-mode Plus. An adapter above that speed is taken to be in HS mode. */
static bool i2c_clock_fits(const struct rc522 *rc, u32 hz)
{
	if (hz > I2C_FAST_PLUS_HZ || (rc->reg[R_STATUS2] & STATUS2_FORCE_HS))
		return hz <= I2C_HIGH_SPEED_HZ;
	return hz <= I2C_FAST_HZ;
}

bool rc522_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz)
{
	struct rc522 *rc = rc522_catch_up(chip);
	bool needs_stop = rc->params.i2c_needs_stop || rc522_has(rc, RC522_NEEDS_STOP);
	/* A chip whose registers read FF during start-up does not acknowledge then either. */
	bool absent = rc->power == RC522_STARTING && rc->params.asleep_reads == RC522_READS_ONES;

	rc->port.distorted = rc->port.selected && needs_stop;
	rc->port.selected = address == chip->board->address && port_is_on(rc) && !absent;
	rc->port.reading = read;
	rc->port.position = 0;
	if (rc->port.selected && !i2c_clock_fits(rc, hz)) {
		rc522_violation(rc, "an I2C clock of %u Hz fits no mode (datasheet 8.1.4)", hz);
		rc->port.selected = false;
	}
	return rc->port.selected;
}

/* The register pointer never advances, and it outlasts the transfer. */
bool rc522_i2c_write(struct sim_chip *chip, u8 byte)
{
	struct rc522 *rc = rc522_catch_up(chip);

	if (!rc->port.selected || !port_is_on(rc))
		return false;
	if (rc->port.position++) {
		host_write(rc, rc->port.address, byte);
	} else {
		if (byte >= R_COUNT)
			rc522_violation(rc, "there is no register %02x (datasheet 9.2)", byte);
		rc->port.address = byte % R_COUNT;
	}
	rc522_settle(rc);
	return true;
}

u8 rc522_i2c_read(struct sim_chip *chip, bool ack)
{
	struct rc522 *rc = rc522_catch_up(chip);
	u8 value;

	if (!rc->port.selected || !port_is_on(rc))
		return 0xff;
	value = rc->port.distorted ? sim_random(chip->world) : host_read(rc, rc->port.address);
	rc522_settle(rc);
	return value;
}

void rc522_i2c_stop(struct sim_chip *chip)
{
	to_rc522(chip)->port.selected = false;
}

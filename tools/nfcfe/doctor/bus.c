// SPDX-License-Identifier: GPL-2.0-only
/* One device on spidev or i2c-dev. */
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/i2c-dev.h>
#include <linux/spi/spidev.h>

#include "doctor.h"

#define MODE_BITS (SPI_CPOL | SPI_CPHA)

static int fail(struct bus *bus)
{
	bus->error = bus->error ?: -errno;
	return bus->error;
}

int bus_open_spi(struct bus *bus, const char *path)
{
	bus->fd = open(path, O_RDWR | O_CLOEXEC);
	return bus->fd < 0 || ioctl(bus->fd, SPI_IOC_RD_MODE32, &bus->mode_found) ? fail(bus) : 0;
}

/* I2C_SLAVE, unlike I2C_SLAVE_FORCE, fails for an address that a driver is using. */
int bus_open_i2c(struct bus *bus, const char *path, uint8_t address)
{
	bus->address = address;
	bus->fd = open(path, O_RDWR | O_CLOEXEC);
	return bus->fd < 0 || ioctl(bus->fd, I2C_SLAVE, (unsigned long)address) ? fail(bus) : 0;
}

void bus_close(struct bus *bus)
{
	if (bus->fd < 0)
		return;
	if (!bus->address && bus->hz)
		ioctl(bus->fd, SPI_IOC_WR_MODE32, &bus->mode_found);
	close(bus->fd);
}

void bus_spi(struct bus *bus, uint32_t mode, const uint8_t *tx, uint8_t *rx, size_t len)
{
	struct spi_ioc_transfer transfer = {
		.tx_buf = (uintptr_t)tx,
		.rx_buf = (uintptr_t)rx,
		.len = len,
		.speed_hz = bus->hz,
		.bits_per_word = 8,
	};

	mode = (bus->mode_found & ~MODE_BITS) | (mode ^ bus->mode);
	if (rx)
		memset(rx, 0, len);
	if (!bus->error && (ioctl(bus->fd, SPI_IOC_WR_MODE32, &mode) ||
			    ioctl(bus->fd, SPI_IOC_MESSAGE(1), &transfer) < 0))
		fail(bus);
}

void bus_i2c_write(struct bus *bus, const uint8_t *tx, size_t len)
{
	if (!bus->error && write(bus->fd, tx, len) < 0)
		fail(bus);
}

void bus_i2c_read(struct bus *bus, uint8_t *rx, size_t len)
{
	memset(rx, 0, len);
	if (!bus->error && read(bus->fd, rx, len) < 0)
		fail(bus);
}

void bus_put(struct bus *bus, uint8_t reg, uint8_t value)
{
	if (bus->address)
		bus_i2c_write(bus, (uint8_t[]){ reg, value }, 2);
	else
		bus_spi(bus, 0, (uint8_t[]){ reg << 1, value }, NULL, 2);
}

uint8_t bus_get(struct bus *bus, uint8_t reg, uint8_t spi_address)
{
	uint8_t rx[2];

	if (bus->address) {
		bus_i2c_write(bus, &reg, 1);
		bus_i2c_read(bus, rx + 1, 1);
	} else {
		bus_spi(bus, 0, (uint8_t[]){ spi_address, 0 }, rx, 2);
	}
	return rx[1];
}

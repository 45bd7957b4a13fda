/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of nfcfe doctor. */
#ifndef _NFCFE_DOCTOR_H
#define _NFCFE_DOCTOR_H

#include "lib/reader/vendor.h"
#include "nfcfe/cli.h"

/* ISO 14443-3 wants 516 us between two requests. */
#define DOCTOR_GUARD_US	600

/* report.c */
struct report {
	struct json_object *root;
	struct json_object *checks;
	bool failed;
};

void report_begin(struct report *report);
/* Returns @ok. */
__printf(4, 5) bool report_check(struct report *report, const char *check, bool ok,
				 const char *format, ...);
/* Prints the report and frees it; returns an enum cli_status. */
int report_end(struct report *report, const struct cli *cli);

/* line.c: one GPIO. Calls give a negative errno. */
struct line;

/* Finds the /dev/gpiochip* that has the pins of a Raspberry Pi's header, if there is one. */
int line_find_header(char *path, size_t size);
int line_open_output(const char *chip, unsigned int number, bool high, struct line **line);
int line_open_input(const char *chip, unsigned int number, bool pull_up, struct line **line);
int line_set(struct line *line, bool high);
int line_get(struct line *line);
void line_close(struct line *line);

/* bus.c. After an error, which stays in @error, reads give zeros. */
struct bus {
	int fd;
	int error;
	uint8_t address;	/* on I2C; 0 on SPI */
	uint32_t hz;
	uint32_t mode;
	uint32_t mode_found;
	struct line *select;
};

int bus_open_spi(struct bus *bus, const char *path);
int bus_open_i2c(struct bus *bus, const char *path, uint8_t address);
void bus_close(struct bus *bus);
/* The SPI mode used is bus->mode with the bits in @mode flipped. @rx may be NULL. */
void bus_spi(struct bus *bus, uint32_t mode, const uint8_t *tx, uint8_t *rx, size_t len);
void bus_i2c_write(struct bus *bus, const uint8_t *tx, size_t len);
void bus_i2c_read(struct bus *bus, uint8_t *rx, size_t len);
/*
 * These reach a register of one of NXP's chips, on either bus. The chips differ
 * in the byte that starts a read on SPI, so bus_get() takes it as @spi_address.
 */
void bus_put(struct bus *bus, uint8_t reg, uint8_t value);
uint8_t bus_get(struct bus *bus, uint8_t reg, uint8_t spi_address);

/* What a chip's identity registers gave. */
struct identity {
	const char *part;	/* NULL if they fit no known one */
	uint8_t bytes[4];
	size_t len;
};

/**
 * struct chip - how to examine one family
 * @name: of its overlays and modules
 * @relatives: how the compatible strings of its other parts start, less the vendor
 * @platform_bus: how its module's name ends for a chip on memory or GPIOs. Optional.
 * @noise_property: the device property to raise if its receiver hears noise. Optional.
 * @weak_field_advice: the known cause if cards drop out once they are selected. Optional.
 * @max_hz: the fastest SPI clock that it is rated for
 * @runs_high: its reset or enable pin is high while it runs
 * @irq_high: its interrupt is active high
 * @glance: guess whether the chip is of this family, with reads that harm no other. Optional.
 * @identify: find out which part it is, and get it ready for @poke, @peek and @interrupt
 * @poke: write a register that does nothing and that a reset changes. Optional.
 * @peek: read it back
 * @interrupt: assert its interrupt, or release it
 */
struct chip {
	const char *name;
	const char *relatives[5];
	const char *platform_bus;
	const char *noise_property;
	const char *weak_field_advice;
	uint32_t max_hz;
	bool runs_high;
	bool irq_high;
	bool (*glance)(struct bus *bus);
	void (*identify)(struct bus *bus, struct identity *id);
	void (*poke)(struct bus *bus, uint8_t value);
	uint8_t (*peek)(struct bus *bus);
	void (*interrupt)(struct bus *bus, bool on);
};

extern const struct chip chip_jsm66302, chip_clrc632, chip_mfrc522, chip_trf7960, chip_km63y1221;

/* chips.c. doctor_chip() and doctor_chip_name() give NULL after the last family. */
const struct chip *doctor_chip(unsigned int number);
const char *doctor_chip_name(unsigned int number);
/* The family of a part or a driver, or NULL. */
const struct chip *doctor_chip_of(const char *name);
/* Gives the name of the chip's module for @bus if @joint is '_', or of its overlay if '-'. */
void doctor_name_for_bus(const struct chip *chip, char joint, const char *bus, char *name,
			 size_t size);

/* system.c */
#define SYSTEM_MODEL	"/sys/firmware/devicetree/base/model"

bool system_file_has(const char *path, const char *text);
bool system_has_headers(void);
bool system_has_loaded(const char *module);
/* Is it loaded, built in, or installed for the running kernel? */
bool system_has_module(const char *name);
/* False only if this is a Raspberry Pi whose boot partition lacks the overlay. */
bool system_has_overlay(const char *name);
/* A number from a file, or -1. */
__printf(1, 2) long system_number(const char *format, ...);
/* One of the reader's counters in debugfs; 0 if that cannot be read. */
long system_reader_counter(const struct nfcfe_reader *reader, const char *name);
void system_describe(struct json_object *to);
/* The last lines of the kernel's log that hold one of @words, which ends with NULL. */
void system_add_log(struct json_object *to, const char *const *words);

/* link.c. Each adds a check, and returns a negative errno only if the reader cannot be used. */
int link_check_noise(struct cli *cli, struct report *report, const struct nfcfe_reader_info *info);
/* For the card that is connected. */
int link_check_rates(struct cli *cli, struct report *report, const struct nfcfe_reader_info *info);
/* Returns false, and adds a check, if the card that is connected keeps losing its power. */
bool link_check_power(struct cli *cli, struct report *report);

/* pcsc.c: adds the checks of pcscd, if that is set up to use readers. */
void pcsc_check(struct report *report);

/* Each returns an enum cli_status. */
int doctor_wiring(struct cli *cli);
int doctor_pcsc(struct cli *cli);
int doctor_driver(struct cli *cli);
int doctor_tag(struct report *report, const struct nfcfe_device *tag);

#endif /* _NFCFE_DOCTOR_H */

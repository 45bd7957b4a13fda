/* SPDX-License-Identifier: GPL-2.0-only */
/* A board is one chip model with the bus, wires and supplies that lead to it. */
#ifndef _HWSIM_BOARD_H
#define _HWSIM_BOARD_H

#include <linux/configfs.h>
#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/property.h>

#include "gpio.h"
#include "site.h"

#define HWSIM_BOARDS_MAX	256
#define HWSIM_SPARE_LINES	2
#define HWSIM_PROPERTIES_MAX	48
#define HWSIM_ERROR_MAX		160
#define HWSIM_NAME_MAX		48

/* What it takes for a chip that has stopped answering to answer again. */
enum hwsim_mute {
	HWSIM_ANSWERS,
	HWSIM_MUTE_UNTIL_RESET,
	HWSIM_MUTE_UNTIL_POWER_CYCLE,
	HWSIM_MUTE_FOR_GOOD,
};

enum hwsim_mosi_idle {
	HWSIM_MOSI_LOW,
	HWSIM_MOSI_HIGH,
	HWSIM_MOSI_KEPT,
};

/* Each field is described in hwsim_board_params or hwsim_fault_params. */
struct hwsim_settings {
	u32 bus_hz;
	u32 message_ns;
	u32 latency_us;
	u32 poll_us;
	u32 gpio_ns;
	u32 mmio_ns;
	u32 spi_no_cs;
	u32 spi_cpha;
	u32 spi_mode_at_setup;
	u32 spi_mosi_idle;
	u32 spi_max_transfer;
	u32 spi_max_message;
	u32 i2c_enxio;
	u32 i2c_max_write;
	u32 i2c_max_read;
	u32 i2c_combined;
	u32 i2c_cp2112;
	u32 uart_idle_bits;
	u32 supply_always_on;
	u32 irq_active_high;
	u32 in_field;
	u32 arrive_us;
	u32 violations_expected;

	u32 fail_at;
	u32 fail_burst;
	u32 fail_all;
	u32 fail_late;
	u32 max_hz;
	u32 miso_low;
	u32 miso_high;
	u32 spi_wrong_mode;
	u32 mute;
	u32 brown_out;
	u32 brown_out_at;
	u32 held_in_reset;
	u32 irq_lose;
	u32 irq_stuck;
	u32 irq_storm_hz;
	u32 irq_unconnected;
	u32 irq_moved;
	u32 stall_us;
	u32 stall_percent;
	u32 busy_stall_us;
	u32 busy_stall_hz;

	u32 messages;
	u32 bytes;
	u32 failures;
	u32 gpio_accesses;
	u32 interrupts;
	u32 stalls;
	u32 busy_stalls;
	u32 power_ups;
	u32 resets;
};

/* What a wire is for, as far as the injected faults need to know. */
enum hwsim_role {
	HWSIM_WIRE_PLAIN,
	HWSIM_WIRE_IRQ,
	HWSIM_WIRE_RESET,	/* resets the chip while it is active */
	HWSIM_WIRE_ENABLE,	/* resets the chip while it is inactive */
	HWSIM_WIRE_DATA,	/* the host reads the chip's data from it */
};

/**
 * struct hwsim_wire - a wire of a board
 * @model: its description
 * @role: its part in faults
 * @line: the GPIO that it ends on, if any
 * @told: the level that the chip last got
 * @asserted: on the interrupt's wire, the chip is requesting an interrupt
 * @losing: the host does not see that request, because of the fault "irq-lose"
 */
struct hwsim_wire {
	const struct sim_wire *model;
	enum hwsim_role role;
	struct hwsim_line *line;
	enum sim_level told;
	bool asserted;
	bool losing;
};

/* The task that last accessed the chip, when it did, and how often it had slept by then. */
struct hwsim_visitor {
	pid_t pid;
	u64 at;
	unsigned long sleeps;
};

/**
 * struct hwsim_board - a board
 * @group: its folder in configfs
 * @node: in the list of boards
 * @id: unique among them
 * @mutex: serialises changes to the fields from here down to @snapshot
 * @error: why the last request failed
 * @seed: seeds the random numbers of its site
 * @without: names of the GPIOs that the driver is not told of
 * @property_text: the user's device properties
 * @tree_node: the device tree's node, if that is what describes the board
 * @wants_driver: its device is for the chip's driver, not for spidev or i2c-dev
 * @host: the parent of its controllers, while it is live
 * @bus: its kind of bus
 * @controller: the bus controller, whose type depends on @bus
 * @device: the device on the bus, if any
 * @device_name: the name that @device has, or would have
 * @user_node: the name in /dev under which spidev or i2c-dev offers the chip
 * @irq: the interrupt number of @device, or 0
 * @snapshot: the air log's text, kept from the query of its size until it is read
 * @site: the clock and the field that its chip uses. Like @chip it is set once.
 * @chip: the model. hwsim_lock guards it and all the fields below.
 * @created: the model has been made from its settings
 * @set: the board's settings and counters
 * @wires: its wires; the first entry without a model ends the list
 * @wire_of_pin: the entries of @wires, indexed by the chip's pin
 * @irq_wire: the wire that carries the interrupt, if any
 * @irq_home: the GPIO line on which @irq_wire ends when no fault has moved it
 * @spare_lines: the lines to which the fault "irq-moved" can move @irq_wire
 * @storm: due at the next spurious interrupt
 * @arrival: brings the antenna into the field, for "arrive-us"
 * @supplies_off: a bit for each supply that is switched off
 * @power_forced: the chip has power whatever the state of its supplies
 * @powered: as the chip was last told
 * @failing: how many more messages of a burst will fail
 * @visitor: the last access to the chip, from which host stalls are decided
 * @polled_ns: how long the last of a run of GPIO reads took
 */
struct hwsim_board {
	struct config_group group;
	struct list_head node;
	int id;
	struct mutex mutex; /* see above */
	char error[HWSIM_ERROR_MAX];
	u64 seed;
	char *without;
	char *property_text;
	struct device_node *tree_node;
	bool wants_driver;
	struct platform_device *host;
	const struct hwsim_bus *bus;
	void *controller;
	struct device *device;
	char device_name[HWSIM_NAME_MAX];
	char user_node[HWSIM_NAME_MAX];
	int irq;
	char *snapshot;

	struct hwsim_site *site;
	struct sim_chip *chip;
	bool created;
	struct hwsim_settings set;
	struct hwsim_wire wires[SIM_PINS_MAX + 1];
	struct hwsim_wire *wire_of_pin[SIM_PINS_MAX];
	struct hwsim_wire *irq_wire;
	struct hwsim_line *irq_home;
	struct hwsim_line *spare_lines;
	struct sim_timer storm;
	struct sim_timer arrival;
	unsigned long supplies_off;
	bool power_forced;
	bool powered;
	u32 failing;
	struct hwsim_visitor visitor;
	u32 polled_ns;
};

/**
 * struct hwsim_bus - a kind of bus
 * @name: as in /sys/bus
 * @alias: the start of its drivers' module aliases
 * @user_module: what offers it to programs, if anything does
 * @add_controller: add the controller as a managed resource of board->host, and set the board's
 *	controller, device_name and user_node
 * @add_device: add a device for the chip's driver, with the given properties
 * @add_user_device: add a device for @user_module instead. Optional.
 * @remove_device: remove a device that @add_device or @add_user_device made
 * @attach: find a driver, where the kernel cannot. Optional.
 */
struct hwsim_bus {
	const char *name;
	const char *alias;
	const char *user_module;
	int (*add_controller)(struct hwsim_board *board);
	struct device *(*add_device)(struct hwsim_board *board,
				     const struct property_entry *properties);
	struct device *(*add_user_device)(struct hwsim_board *board);
	void (*remove_device)(struct device *dev);
	int (*attach)(struct hwsim_board *board);
};

extern const struct hwsim_bus hwsim_spi_bus, hwsim_i2c_bus, hwsim_serial_bus, hwsim_mmio_bus,
			      hwsim_gpio_bus;

/* main.c */
extern struct configfs_subsystem hwsim_subsystem;
/* Writes a reason to an @error of HWSIM_ERROR_MAX bytes, and returns @err. */
__printf(3, 4) int hwsim_fail(char *error, int err, const char *fmt, ...);
/* What was written to an attribute, without the white space around it. The caller frees it. */
char *hwsim_trimmed(const char *page);

/* catalogue.c. Returns the catalogue's length, and writes nothing if @text is NULL. */
size_t hwsim_catalogue(char *text, size_t size);

/* board.c. A board's last config_group_put() destroys it. */
struct hwsim_board *hwsim_board_create(const char *name);
void hwsim_board_destroy(struct hwsim_board *board);
/* These need board->mutex. */
int hwsim_board_share_site(struct hwsim_board *board, const char *other);
int hwsim_board_set_chip(struct hwsim_board *board, const struct sim_chip_type *type,
			 const struct sim_board *wiring);
int hwsim_board_create_chip(struct hwsim_board *board);
int hwsim_board_plug(struct hwsim_board *board);
void hwsim_board_unplug(struct hwsim_board *board);
int hwsim_board_set_driver(struct hwsim_board *board, bool wanted);
/* The compatible string without its vendor. */
const char *hwsim_board_part(const struct hwsim_board *board);
u32 hwsim_board_hz(const struct hwsim_board *board);

/* board-config.c */
extern const struct config_item_type hwsim_board_type;

static inline struct hwsim_board *to_hwsim_board(struct config_item *item)
{
	return container_of(to_config_group(item), struct hwsim_board, group);
}

/* settings.c. A scope is a table of settings and the state that it describes. */
struct hwsim_scope {
	const struct sim_param *table;
	void *state;
};

extern const struct sim_param hwsim_board_params[], hwsim_fault_params[];
/* These need the lock. An empty scope ends @scopes; @text is NAME=VALUE, and is cut up. */
int hwsim_scopes_set(const struct hwsim_scope *scopes, char *text, char *error);
size_t hwsim_scopes_show(const struct hwsim_scope *scopes, char *page);
void hwsim_antenna_arrives(struct sim_timer *timer);
void hwsim_board_settings_changed(struct hwsim_board *board);

/* properties.c */
struct hwsim_properties;
struct hwsim_properties *hwsim_properties_create(struct hwsim_board *board, const char *text);
const struct property_entry *hwsim_properties_list(const struct hwsim_properties *properties);
void hwsim_properties_free(struct hwsim_properties *properties);
/* Whether @word is among the words of @text, which may be NULL. */
bool hwsim_has_word(const char *text, const char *word);

/* supply.c. All but hwsim_supplies_register() need the lock. */
int hwsim_supplies_register(struct hwsim_board *board);
void hwsim_power_refresh(struct hwsim_board *board);
void hwsim_brown_out(struct hwsim_board *board);

/* wires.c */
void hwsim_wires_init(struct hwsim_board *board);
/* Connects the wires to a GPIO controller of the board's own, and describes them to its device. */
int hwsim_wires_register(struct hwsim_board *board);
/* These need the lock. */
void hwsim_wires_start(struct hwsim_board *board);
void hwsim_wire_attach(struct hwsim_board *board, struct hwsim_wire *wire, struct hwsim_line *line);
void hwsim_wires_detach(struct hwsim_board *board);
void hwsim_wires_refresh(struct hwsim_board *board);
void hwsim_line_refresh(struct hwsim_line *line);

/* access.c. All need the lock, and those that let time pass drop it meanwhile. */
enum hwsim_outcome {
	HWSIM_SUCCEEDS,
	HWSIM_FAILS_EARLY,	/* before the chip has seen any of it */
	HWSIM_FAILS_LATE,	/* after the chip has seen it all */
};

/* Called as the host accesses the chip. May stall it, like a late wake-up or an interrupt. */
void hwsim_access(struct hwsim_board *board) __must_hold(&hwsim_lock);
/* Like hwsim_access(), for an access that cannot sleep and takes @ns. */
void hwsim_quick_access(struct hwsim_board *board, u32 ns) __must_hold(&hwsim_lock);
/* Counts a message, and decides its fate. */
enum hwsim_outcome hwsim_message(struct hwsim_board *board);
void hwsim_bus_wait(struct hwsim_board *board, u64 ns) __must_hold(&hwsim_lock);

/* Waits while a request travels to a USB bridge, or while its result travels back. */
static inline void hwsim_cross_bridge(struct hwsim_board *board) __must_hold(&hwsim_lock)
{
	if (board->set.latency_us)
		hwsim_bus_wait(board, board->set.latency_us * SIM_US / 2);
}

/*
 * Calls @ended as each of @count bytes ends, and stops if it returns false. Returns the number of
 * bytes for which it returned true.
 */
u32 hwsim_bus_bytes(struct hwsim_board *board, u32 count, u64 byte_ns,
		    bool (*ended)(void *context, u32 index), void *context)
	__must_hold(&hwsim_lock);
/* What the host reads of a byte that the chip sent at @hz. */
u8 hwsim_bus_read(struct hwsim_board *board, u8 byte, u32 hz);

/* These add a controller for @board alone or, if @board is NULL, for the device tree's boards. */
void *hwsim_spi_add(struct device *host, struct hwsim_board *board);
void *hwsim_i2c_add(struct device *host, struct hwsim_board *board);
void *hwsim_serial_add(struct device *host, struct hwsim_board *board);
int hwsim_spi_init(void);
void hwsim_spi_exit(void);

/* platform.c */
struct device *hwsim_platform_add(struct hwsim_board *board,
				  const struct property_entry *properties,
				  const struct resource *window);
void hwsim_platform_remove(struct device *dev);
int hwsim_platform_name(struct hwsim_board *board);

/* tree.c */
int hwsim_tree_init(void);
void hwsim_tree_exit(void);
/* The device that the kernel has made of the board's node, with a reference; or NULL. */
struct device *hwsim_tree_device(struct hwsim_board *board);
/* The board whose node is a child of @controller's and has this reg, or NULL. */
struct hwsim_board *hwsim_tree_board(struct device *controller, u32 reg);

#endif /* _HWSIM_BOARD_H */

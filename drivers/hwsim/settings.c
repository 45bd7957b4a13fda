// SPDX-License-Identifier: GPL-2.0-only
/* The settings, faults and counters that every board has, and how users reach any settings. */
#include "board.h"

#define SETTING(name, field, initial, max, help) \
	{ name, SIM_PARAM_NUMBER, offsetof(struct hwsim_settings, field), initial, max, help }
#define COUNTER(name, field, help) \
	{ name, SIM_PARAM_COUNTER, offsetof(struct hwsim_settings, field), 0, 0, help }

const struct sim_param hwsim_board_params[] = {
	SETTING("bus-hz", bus_hz, 0, 125000000,
		"the SPI or I2C clock or a UART's max-speed; 0: the board's. Only when adding"),
	SETTING("bus-message-ns", message_ns, 10000, 10000000,
		"the host's cost of an SPI or I2C message, besides its bytes"),
	SETTING("bus-latency-us", latency_us, 0, 100000,
		"a USB bridge's round trip, for each I2C message and each SPI transfer"),
	SETTING("bus-poll-us", poll_us, 30, 100000, "the controller sleeps through longer waits"),
	SETTING("gpio-ns", gpio_ns, 300, 100000, "the cost of a GPIO access"),
	SETTING("mmio-ns", mmio_ns, 300, 100000, "the cost of a memory-mapped access"),
	SETTING("spi-no-cs", spi_no_cs, 0, 1, "the controller offers SPI_NO_CS. Only when adding"),
	SETTING("spi-cpha", spi_cpha, 1, 1, "the controller offers SPI_CPHA. Only when adding"),
	SETTING("spi-mode-at-setup", spi_mode_at_setup, 1, 1,
		"a change of SPI mode takes effect only with spi_setup()"),
	SETTING("spi-mosi-idle", spi_mosi_idle, HWSIM_MOSI_LOW, HWSIM_MOSI_KEPT,
		"between transfers MOSI is 0: low, 1: high, 2: as the last bit"),
	SETTING("spi-max-transfer", spi_max_transfer, 0, U16_MAX,
		"the most bytes in a transfer; 0: no limit. Only when adding"),
	SETTING("spi-max-message", spi_max_message, 0, U16_MAX,
		"the most bytes in a message; 0: no limit. Only when adding"),
	SETTING("i2c-max-write", i2c_max_write, 0, U16_MAX,
		"the most bytes in a write; 0: no limit. Only when adding"),
	SETTING("i2c-max-read", i2c_max_read, 0, U16_MAX,
		"the most bytes in a read; 0: no limit. Only when adding"),
	SETTING("i2c-combined", i2c_combined, 1, 1,
		"the adapter joins messages with a repeated start. Only when adding"),
	SETTING("i2c-cp2112", i2c_cp2112, 0, 1,
		"the adapter has a CP2112's name and limits, and declares none. Only when adding"),
	SETTING("i2c-enxio", i2c_enxio, 0, 1, "an address without ACK gives ENXIO, not EREMOTEIO"),
	SETTING("uart-idle-bits", uart_idle_bits, 32, 1000,
		"the UART reports fewer than 8 bytes after this much silence"),
	SETTING("supply-always-on", supply_always_on, 0, 1, "the driver cannot cut the power"),
	SETTING("irq-active-high", irq_active_high, 0, 1,
		"the interrupt is described as active high, and pulled down. Only when adding"),
	SETTING("in-field", in_field, 1, 1, "a tag chip's antenna lies in its reader's field"),
	SETTING("arrive-us", arrive_us, 0, U32_MAX, "in-field becomes 1 this long from now"),
	SETTING("violations-expected", violations_expected, 0, 1,
		"keep violations out of the kernel log"),

	COUNTER("bus-messages", messages, "SPI and I2C messages, UART writes, memory accesses"),
	COUNTER("bus-bytes", bytes, "the bytes in those, and from a UART"),
	COUNTER("bus-failures", failures, "messages that were made to fail"),
	COUNTER("gpio-accesses", gpio_accesses, "reads and writes of its GPIOs"),
	COUNTER("interrupts", interrupts, "interrupts that the host took"),
	COUNTER("stalls", stalls, "wake-ups that were late"),
	COUNTER("busy-stalls", busy_stalls, "stalls that struck a running thread"),
	COUNTER("supply-cycles", power_ups, "how often the supply has come on"),
	COUNTER("reset-pulses", resets, "how often the reset or enable pin has stopped the chip"),
	{}
};

const struct sim_param hwsim_fault_params[] = {
	SETTING("bus-fail-at", fail_at, 0, U32_MAX, "the Nth message from now fails with EIO"),
	SETTING("bus-fail-burst", fail_burst, 1, U32_MAX, "so many fail in a row"),
	SETTING("bus-fail-all", fail_all, 0, 1, "every message fails"),
	SETTING("bus-fail-late", fail_late, 0, 1, "a message that fails has reached the chip"),
	SETTING("bus-max-hz", max_hz, 0, U32_MAX, "above this clock the host reads wrong bits"),
	SETTING("miso-low", miso_low, 0, 1, "the host reads only 00"),
	SETTING("miso-high", miso_high, 0, 1, "the host reads only FF"),
	SETTING("spi-wrong-mode", spi_wrong_mode, 0, 3, "these bits of the SPI mode are inverted"),
	SETTING("mute", mute, HWSIM_ANSWERS, HWSIM_MUTE_FOR_GOOD,
		"the chip does not answer until 1: its reset pin, 2: a power cycle, 3: ever"),
	SETTING("brown-out", brown_out, 0, 1, "the supply dips now"),
	SETTING("brown-out-at", brown_out_at, 0, U32_MAX, "it dips before the Nth message"),
	SETTING("held-in-reset", held_in_reset, 0, 1, "the reset or enable pin is stuck"),
	SETTING("irq-lose", irq_lose, 0, U32_MAX, "the next N interrupts do not reach the host"),
	SETTING("irq-stuck", irq_stuck, 0, 1, "the interrupt line is always active"),
	SETTING("irq-storm-hz", irq_storm_hz, 0, 100000, "spurious interrupts a second"),
	SETTING("irq-unconnected", irq_unconnected, 0, 1, "the interrupt wire is broken"),
	SETTING("irq-moved", irq_moved, 0, HWSIM_SPARE_LINES, "it ends on line SPARE1 or SPARE2"),
	SETTING("stall-us", stall_us, 0, 100000, "a stalled host is late by up to this"),
	SETTING("stall-percent", stall_percent, 0, 100, "the share of its wake-ups that stall"),
	SETTING("busy-stall-us", busy_stall_us, 0, 100000,
		"a running thread is held for up to this long"),
	SETTING("busy-stall-hz", busy_stall_hz, 0, 100000,
		"that happens so often in each second that it runs"),
	{}
};

static const struct sim_param *find_param(const struct sim_param *param, const char *name)
{
	for (; param && param->name; param++)
		if (!strcmp(param->name, name))
			return param;
	return NULL;
}

static int explain(const struct sim_param *param, int err, char *error)
{
	if (param->kind == SIM_PARAM_COUNTER)
		return hwsim_fail(error, err, "%s is a counter, and cannot be set", param->name);
	if (param->kind == SIM_PARAM_BYTES)
		return hwsim_fail(error, err, "%s takes up to %u bytes in hex", param->name,
				  param->max);
	return hwsim_fail(error, err, "%s takes a number from 0 to %u", param->name, param->max);
}

int hwsim_scopes_set(const struct hwsim_scope *scopes, char *text, char *error)
{
	const char *name = strsep(&text, "=");

	if (!text)
		return hwsim_fail(error, -EINVAL, "write a setting as NAME=VALUE");

	for (; scopes->state; scopes++) {
		const struct sim_param *param = find_param(scopes->table, name);
		int ret;

		if (!param)
			continue;
		ret = sim_param_set(param, scopes->state, name, text);
		return ret ? explain(param, ret, error) : 0;
	}
	return hwsim_fail(error, -ENOENT, "there is no setting \"%.40s\"", name);
}

size_t hwsim_scopes_show(const struct hwsim_scope *scopes, char *page)
{
	char value[2 * SIM_BYTES_MAX + 1];
	const struct sim_param *param;
	size_t len = 0;

	for (; scopes->state; scopes++)
		for (param = scopes->table; param && param->name; param++)
			if (sim_param_get(param, scopes->state, param->name, value,
					  sizeof(value)) >= 0)
				len += scnprintf(page + len, PAGE_SIZE - len, "%s=%s\n",
						 param->name, value);
	return len;
}

static void move_antenna(struct hwsim_board *board)
{
	struct sim_card *antenna = board->chip->type->antenna(board->chip);

	if (board->set.in_field)
		sim_air_put(&board->site->air, antenna);
	else
		sim_air_take(&board->site->air, antenna);
	if (board->set.arrive_us)
		sim_timer_start(&board->arrival,
				board->site->world.now + board->set.arrive_us * SIM_US);
	board->set.arrive_us = 0;
}

void hwsim_antenna_arrives(struct sim_timer *timer)
{
	struct hwsim_board *board = container_of(timer, struct hwsim_board, arrival);

	board->set.in_field = 1;
	move_antenna(board);
}

void hwsim_board_settings_changed(struct hwsim_board *board)
{
	sim_air_settings_changed(&board->site->air);
	if (board->failing >= board->set.fail_burst)
		board->failing = 0;
	if (!board->created)
		return;

	hwsim_wires_refresh(board);
	hwsim_power_refresh(board);
	if (board->set.brown_out)
		hwsim_brown_out(board);
	board->set.brown_out = 0;
	if (board->chip->type->antenna)
		move_antenna(board);
}

// SPDX-License-Identifier: GPL-2.0-only
/* What lies between a chip's pins and the host's GPIOs, sound or faulty. */
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/platform_device.h>

#include "board.h"

static const struct {
	const char *function;
	enum hwsim_role role;
} roles[] = {
	{ "irq", HWSIM_WIRE_IRQ },
	{ "reset", HWSIM_WIRE_RESET },
	{ "powerdown", HWSIM_WIRE_RESET },
	{ "enable", HWSIM_WIRE_ENABLE },
	{ "ti,enable", HWSIM_WIRE_ENABLE },
	{ "miso", HWSIM_WIRE_DATA },
	{ "data", HWSIM_WIRE_DATA },
};

static enum hwsim_role role_of(const struct sim_wire *wire)
{
	unsigned int i;

	if (wire->irq)
		return HWSIM_WIRE_IRQ;
	for (i = 0; wire->function && i < ARRAY_SIZE(roles); i++)
		if (!strcmp(wire->function, roles[i].function))
			return roles[i].role;
	return HWSIM_WIRE_PLAIN;
}

/* Most chips can be told either polarity, and the board's description chooses. */
static bool irq_is_active_low(const struct hwsim_board *board, const struct hwsim_wire *wire)
{
	return wire->model->active_low && !board->set.irq_active_high;
}

static bool resets(const struct hwsim_wire *wire)
{
	return wire->role == HWSIM_WIRE_RESET || wire->role == HWSIM_WIRE_ENABLE;
}

static enum sim_level resetting_level(const struct hwsim_wire *wire)
{
	return (wire->role == HWSIM_WIRE_RESET) != wire->model->active_low ? SIM_HIGH : SIM_LOW;
}

static enum sim_level level_at_chip(const struct hwsim_board *board, const struct hwsim_wire *wire)
{
	if (resets(wire) && board->set.held_in_reset)
		return resetting_level(wire);
	if (wire->line && wire->line->output)
		return wire->line->value ? SIM_HIGH : SIM_LOW;
	return wire->model->pull;
}

static void tell_chip(struct hwsim_board *board, struct hwsim_wire *wire)
{
	enum sim_level level = level_at_chip(board, wire);

	if (!board->created || level == wire->told || (board->set.mute && !resets(wire)))
		return;

	wire->told = level;
	if (resets(wire) && level == resetting_level(wire)) {
		board->set.resets++;
		if (board->set.mute == HWSIM_MUTE_UNTIL_RESET)
			board->set.mute = HWSIM_ANSWERS;
	}
	if (board->chip->type->set_pin)
		board->chip->type->set_pin(board->chip, wire->model->pin, level);
}

static enum sim_level level_from_chip(const struct hwsim_board *board,
				      const struct hwsim_wire *wire)
{
	enum sim_level level = board->chip->out[wire->model->pin];

	if (level != SIM_FLOATING)
		return level;
	return wire->role == HWSIM_WIRE_IRQ && board->set.irq_active_high ? SIM_LOW :
									    wire->model->pull;
}

static enum sim_level level_at_host(const struct hwsim_board *board, const struct hwsim_wire *wire)
{
	const struct hwsim_settings *set = &board->set;
	enum sim_level active = irq_is_active_low(board, wire) ? SIM_LOW : SIM_HIGH;
	enum sim_level inactive = irq_is_active_low(board, wire) ? SIM_HIGH : SIM_LOW;

	if (wire->role == HWSIM_WIRE_IRQ && set->irq_stuck)
		return active;
	if (wire->role == HWSIM_WIRE_IRQ && (set->mute || wire->losing))
		return inactive;
	if (wire->role == HWSIM_WIRE_DATA && set->miso_high)
		return SIM_HIGH;
	if (wire->role == HWSIM_WIRE_DATA && (set->miso_low || set->mute))
		return SIM_LOW;
	return level_from_chip(board, wire);
}

static void tell_host(struct hwsim_line *line)
{
	enum sim_level level = line->wire ? level_at_host(line->board, line->wire) : SIM_FLOATING;

	if (line->output)
		hwsim_line_set_level(line, line->value);
	else
		hwsim_line_set_level(line, level == SIM_FLOATING ? line->pulled_up : level);
}

void hwsim_line_refresh(struct hwsim_line *line)
{
	if (line->wire)
		tell_chip(line->board, line->wire);
	tell_host(line);
}

/* An interrupt that "irq-lose" hides from the host stays hidden until the chip withdraws it. */
static void watch_irq(struct hwsim_board *board, struct hwsim_wire *wire)
{
	bool asserted = level_from_chip(board, wire) ==
			(irq_is_active_low(board, wire) ? SIM_LOW : SIM_HIGH);

	if (asserted == wire->asserted)
		return;

	wire->asserted = asserted;
	wire->losing = asserted && board->set.irq_lose;
	board->set.irq_lose -= wire->losing;
}

static void pin_changed(struct sim_chip *chip, unsigned int pin)
{
	struct hwsim_board *board = chip->host;
	struct hwsim_wire *wire = board->wire_of_pin[pin];

	if (wire && wire->role == HWSIM_WIRE_IRQ)
		watch_irq(board, wire);
	if (wire && wire->line)
		tell_host(wire->line);
}

static void move_wire(struct hwsim_wire *wire, struct hwsim_line *line)
{
	struct hwsim_line *old = wire->line;

	if (old == line)
		return;

	wire->line = line;
	if (old) {
		old->wire = NULL;
		tell_host(old);
	}
	if (line)
		line->wire = wire;
}

static struct hwsim_line *irq_line(const struct hwsim_board *board)
{
	if (board->set.irq_unconnected)
		return NULL;
	if (board->set.irq_moved)
		return board->spare_lines ? &board->spare_lines[board->set.irq_moved - 1] : NULL;
	return board->irq_home;
}

static void plan_storm(struct hwsim_board *board)
{
	u32 hz = board->irq_home ? board->set.irq_storm_hz : 0;

	if (!hz)
		sim_timer_stop(&board->storm);
	else if (!sim_timer_running(&board->storm))
		sim_timer_start(&board->storm, board->site->world.now + NSEC_PER_SEC / hz);
}

static void storm_strikes(struct sim_timer *timer)
{
	struct hwsim_board *board = container_of(timer, struct hwsim_board, storm);

	hwsim_line_spike(board->irq_home);
	plan_storm(board);
}

void hwsim_wires_refresh(struct hwsim_board *board)
{
	struct hwsim_wire *wire;

	if (board->irq_wire)
		move_wire(board->irq_wire, irq_line(board));
	for (wire = board->wires; wire->model; wire++) {
		tell_chip(board, wire);
		if (wire->line)
			tell_host(wire->line);
	}
	plan_storm(board);
}

void hwsim_wires_init(struct hwsim_board *board)
{
	const struct sim_wire *model = board->chip->board->wires;
	struct hwsim_wire *wire = board->wires;

	for (; model && model->name && wire < &board->wires[SIM_PINS_MAX]; model++, wire++) {
		wire->model = model;
		wire->role = role_of(model);
		board->wire_of_pin[model->pin] = wire;
		if (wire->role == HWSIM_WIRE_IRQ)
			board->irq_wire = wire;
	}
	sim_timer_init(&board->storm, &board->site->world, storm_strikes);
	board->chip->pin_changed = pin_changed;
}

void hwsim_wires_start(struct hwsim_board *board)
{
	struct hwsim_wire *wire;

	for (wire = board->wires; wire->model; wire++) {
		wire->told = level_at_chip(board, wire);
		if (board->chip->type->set_pin)
			board->chip->type->set_pin(board->chip, wire->model->pin, wire->told);
	}
}

void hwsim_wire_attach(struct hwsim_board *board, struct hwsim_wire *wire, struct hwsim_line *line)
{
	line->board = board;
	if (wire->role == HWSIM_WIRE_IRQ) {
		board->irq_home = line;
		line->pulled_up = irq_is_active_low(board, wire);
	}
	move_wire(wire, line);
}

void hwsim_wires_detach(struct hwsim_board *board)
{
	struct hwsim_wire *wire;

	for (wire = board->wires; wire->model; wire++)
		move_wire(wire, NULL);
	board->irq_home = NULL;
	board->spare_lines = NULL;
	sim_timer_stop(&board->storm);
}

static bool described(const struct hwsim_board *board, const struct hwsim_wire *wire)
{
	if (wire->role == HWSIM_WIRE_IRQ && hwsim_has_word(board->without, "irq"))
		return false;
	return !wire->model->function || !hwsim_has_word(board->without, wire->model->function);
}

static void remove_lookups(void *table)
{
	gpiod_remove_lookup_table(table);
}

static int add_lookups(struct hwsim_board *board, struct hwsim_bank *bank)
{
	struct gpiod_lookup_table *table;
	struct gpiod_lookup *end, *other;
	struct hwsim_wire *wire;

	table = devm_kzalloc(&board->host->dev, struct_size(table, table, SIM_PINS_MAX + 1),
			     GFP_KERNEL);
	if (!table)
		return -ENOMEM;

	table->dev_id = board->device_name;
	end = table->table;
	for (wire = board->wires; wire->model; wire++) {
		if (!wire->model->function || !described(board, wire))
			continue;
		end->key = bank->chip.label;
		end->chip_hwnum = wire - board->wires;
		end->con_id = wire->model->function;
		end->flags = wire->model->active_low ? GPIO_ACTIVE_LOW : GPIO_ACTIVE_HIGH;
		for (other = table->table; other < end; other++)
			end->idx += !strcmp(other->con_id, end->con_id);
		end++;
	}
	gpiod_add_lookup_table(table);
	return devm_add_action_or_reset(&board->host->dev, remove_lookups, table);
}

static int map_irq(struct hwsim_board *board, struct hwsim_bank *bank)
{
	const struct hwsim_wire *wire = board->irq_wire;
	unsigned int type;
	bool low;

	board->irq = 0;
	if (!wire || !wire->model->irq || !described(board, wire))
		return 0;

	board->irq = irq_create_mapping(bank->chip.irq.domain, wire - board->wires);
	if (!board->irq)
		return hwsim_fail(board->error, -ENOSPC, "the kernel has no free interrupt number");
	low = irq_is_active_low(board, wire);
	if (wire->model->edge)
		type = low ? IRQ_TYPE_EDGE_FALLING : IRQ_TYPE_EDGE_RISING;
	else
		type = low ? IRQ_TYPE_LEVEL_LOW : IRQ_TYPE_LEVEL_HIGH;
	return irq_set_irq_type(board->irq, type);
}

static void unwire(void *data)
{
	struct hwsim_board *board = data;

	hwsim_enter(board->site);
	hwsim_wires_detach(board);
	hwsim_leave(board->site);
}

int hwsim_wires_register(struct hwsim_board *board)
{
	struct hwsim_bank *bank;
	struct hwsim_wire *wire;
	unsigned int count = 0, i;
	int ret;

	for (wire = board->wires; wire->model; wire++)
		count++;
	bank = hwsim_bank_alloc(&board->host->dev, count + HWSIM_SPARE_LINES);
	if (!bank)
		return -ENOMEM;

	hwsim_enter(board->site);
	for (wire = board->wires; wire->model; wire++)
		hwsim_wire_attach(board, wire, &bank->lines[wire - board->wires]);
	board->spare_lines = &bank->lines[count];
	for (i = 0; i < HWSIM_SPARE_LINES; i++)
		board->spare_lines[i].board = board;
	hwsim_wires_refresh(board);
	hwsim_leave(board->site);

	ret = devm_add_action_or_reset(&board->host->dev, unwire, board);
	if (ret)
		return ret;
	ret = hwsim_bank_register(bank);
	if (ret)
		return ret;
	ret = add_lookups(board, bank);
	if (ret)
		return ret;
	return map_irq(board, bank);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The KM63Y1221's boards, its two supplies and NIRQ. */
#include "km.h"

/* Datasheet 9, E2 and E3. */
#define BOOT_TIME	(3 * SIM_MS)
#define MIN_OFF_TIME	(3 * SIM_MS)

static bool has_power(const struct km *km)
{
	return km->vddex || km->rf.a.picc.powered;
}

void sim_km_set_nirq(struct km *km, bool asserted)
{
	sim_chip_drive(&km->chip, KM_PIN_NIRQ, asserted ? SIM_LOW : SIM_FLOATING);
}

/* Datasheet 6.1. IRQSEL has the events in the order of the status byte. */
void sim_km_event(struct km *km, u8 event)
{
	bool masked = km->wreg & event;

	if (km->hung || !(*km_setting(km, KM_HW2) << 4 & event))
		return;

	if (!masked || km->opt.masked_events_show)
		km->events |= event;
	if (!masked)
		sim_km_set_nirq(km, true);
}

void sim_km_set_wreg(struct km *km, u8 value)
{
	bool stops = value & ~km->wreg & WREG_RF_STOP;

	km->wreg = value;
	km->count.rf_stopped = !!(value & WREG_RF_STOP);
	if (stops)
		sim_km_rf_stop(km);
}

/* Table 3-10: RF_EN decides until the first WREG. */
static void forget_wreg(struct km *km)
{
	sim_km_set_wreg(km, km_hw1(km, HW1_RF_EN) ? 0 : WREG_RF_STOP);
}

static void forget_all(struct km *km)
{
	sim_km_rf_reset(km);
	sim_km_host_reset(km);
	km->host.after_rreg = false;
	km->events = 0;
	sim_km_set_nirq(km, false);
}

void sim_km_reset(struct km *km)
{
	km->count.resets++;
	forget_all(km);
	sim_km_load_settings(km);
	forget_wreg(km);
}

static void lose_power(struct km *km)
{
	km->hung = 0;
	forget_all(km);
}

void sim_km_field(struct sim_card *card, bool on)
{
	struct km *km = container_of(card, struct km, rf.a.picc.card);
	bool had_power = has_power(km);

	sim_a_field(card, on);
	sim_km_rf_reset(km);
	if (!has_power(km))
		lose_power(km);
	else if (!had_power)
		sim_km_reset(km);

	if (on)
		sim_km_event(km, KM_EVENT_FIELD);
}

static void vddex_comes(struct km *km)
{
	u64 off_for = km_now(km) - km->vddex_lost_at;
	bool first = km->vddex_lost_at == SIM_NEVER;

	km->browned_out = !first && !off_for;
	if (!first && off_for && off_for < MIN_OFF_TIME)
		km_violation(km, "VDDEX was off for less than 3 ms (datasheet 9, E3)");

	/* Datasheet 3.3.2: if a field is already powering the chip, VDDEX does not reset it. */
	if (!has_power(km)) {
		km->booted_at = km_now(km) + BOOT_TIME;
		sim_km_reset(km);
	}
	km->vddex = true;
}

static void vddex_goes(struct km *km)
{
	km->vddex = false;
	km->vddex_lost_at = km_now(km);
	km->booted_at = 0;
	if (!has_power(km)) {
		lose_power(km);
		return;
	}

	sim_km_host_reset(km);
	sim_km_tunnel_host_done(km);
	forget_wreg(km);
}

static void supply(struct sim_chip *chip, bool on)
{
	struct km *km = to_km(chip);

	if (on && !km->vddex)
		vddex_comes(km);
	else if (!on && km->vddex)
		vddex_goes(km);
}

static int create(struct sim_chip *chip)
{
	struct km *km = to_km(chip);
	int err = sim_km_ship(km);

	if (err)
		return err;

	km->vddex_lost_at = SIM_NEVER;
	sim_km_host_init(km);
	sim_km_tunnel_init(km);
	sim_km_rf_init(km);
	sim_km_load_settings(km);
	return 0;
}

static void destroy(struct sim_chip *chip)
{
	struct km *km = to_km(chip);

	sim_timer_stop(&km->host.timer);
	sim_timer_stop(&km->tunnel.timer);
	sim_timer_stop(&km->rf.timer);
}

static u8 *memory(struct sim_chip *chip, size_t *len)
{
	*len = KM_MEMORY;
	return to_km(chip)->memory;
}

static struct sim_card *antenna(struct sim_chip *chip)
{
	return &to_km(chip)->rf.a.picc.card;
}

/* NIRQ is its only pin, and an output. */
static void set_pin(struct sim_chip *chip, unsigned int pin, enum sim_level level)
{
}

static const struct sim_wire nirq_wire[] = {
	{ "NIRQ", KM_PIN_NIRQ, .active_low = true, .pull = SIM_HIGH, .irq = true },
	{}
};

static const struct sim_wire no_wires[] = { {} };
static const struct sim_supply supplies[] = { { "vddex", 3300 }, {} };
static const char *const wakes[] = { "wakeup-source", NULL };
static const char compatible[] = "nuvoton,km63y1221";

#define I2C_BOARD \
	.bus = SIM_BUS_I2C, .compatible = compatible, .hz = 400000, .address = 0x54, \
	.supplies = supplies

static const struct sim_board boards[] = {
	{ .name = "i2c", I2C_BOARD, .wires = nirq_wire, .properties = wakes },
	{ .name = "i2c-noirq", I2C_BOARD, .wires = no_wires },
	{}
};

const struct sim_chip_type sim_chip_km63y1221 = {
	.name = "km63y1221",
	.help = "Nuvoton tag with I2C, and JIS X 6319-4, Type A and Type B",
	.size = sizeof(struct km),
	.params = sim_km_params,
	.boards = boards,
	.create = create,
	.destroy = destroy,
	.memory = memory,
	.supply = supply,
	.set_pin = set_pin,
	.i2c_start = sim_km_i2c_start,
	.i2c_write = sim_km_i2c_write,
	.i2c_read = sim_km_i2c_read,
	.i2c_stop = sim_km_i2c_stop,
	.antenna = antenna,
};

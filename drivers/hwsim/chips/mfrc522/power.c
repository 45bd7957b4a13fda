// SPDX-License-Identifier: GPL-2.0-only
/* The MFRC522's resets, its power states (datasheet 8.6 and 8.8) and its heat sensor. */
#include "rc522.h"

#define RESET_PULSE_NS	100
/* The chip waits for 1024 clocks of its crystal, which runs at twice the carrier's frequency. */
#define SETTLING_CYCLES	512

/* The reserved registers have the values that a real chip of version 2.0 showed. */
static const u8 reset_values[R_COUNT] = {
	[R_COMMAND] = 0x20, [R_COM_IEN] = 0x80, [R_COM_IRQ] = 0x14, [R_STATUS1] = 0x20,
	[R_WATER_LEVEL] = 0x08, [R_CONTROL] = 0x10, [R_COLL] = 0xa0, [R_MODE] = 0x3f,
	[R_TX_CONTROL] = 0x80, [R_TX_SEL] = 0x10, [R_RX_SEL] = 0x84, [R_RX_THRESHOLD] = 0x84,
	[R_DEMOD] = 0x4d, [R_MF_TX] = 0x62, [R_SERIAL_SPEED] = 0xeb, [R_CRC_HIGH] = 0xff,
	[R_CRC_LOW] = 0xff, [0x23] = 0x88, [R_MOD_WIDTH] = 0x26, [0x25] = 0x87,
	[R_RF_CONFIG] = 0x48, [R_GS_N] = 0x88, [R_CW_GS_P] = 0x20, [R_MOD_GS_P] = 0x20,
	[R_TEST_PIN_EN] = 0x80, [R_AUTO_TEST] = 0x40, [R_TEST_ADC] = 0x88, [0x3c] = 0xff,
	[0x3e] = 0x03,
};

#define PN512_MODE	0x3b

/*
 * A real chip was awake by the host's next access, so by default the crystal starts at once. The
 * two longer times are just within the waits of 1 and 5 ms that the makers of the clones keep.
 */
static u64 crystal_start(const struct rc522 *rc)
{
	static const u32 us[] = { 0, 950, 4950 };

	return us[rc->params.slow_start] * SIM_US + sim_cycles(SETTLING_CYCLES);
}

static void reset(struct rc522 *rc, enum rc522_power power)
{
	rc->silicon = rc522_find_silicon(rc);
	memcpy(rc->reg, reset_values, R_COUNT);
	if (rc522_has(rc, RC522_TARGET_MODE)) {
		rc->reg[R_CONTROL] = 0;
		rc->reg[R_MODE] = PN512_MODE;
	}
	rc->page_key = 0;
	memset(rc->hidden, 0, sizeof(rc->hidden));
	memset(&rc->authent, 0, sizeof(rc->authent));
	memset(&rc->timer, 0, sizeof(rc->timer));
	rc->fifo.len = 0;
	rc522_halt(rc);
	rc->ready = SIM_NEVER;
	rc->power = power;
}

/* This reset also clears the setting "hang" if its value is no higher than @cures. */
static void start_up(struct rc522 *rc, u64 duration, u32 cures)
{
	reset(rc, RC522_STARTING);
	rc->ready = rc->now + duration;
	rc->browned_out = false;
	rc->params.resets++;
	if (rc->params.hang <= cures)
		rc->params.hang = RC522_WELL;
}

void rc522_become_ready(struct rc522 *rc)
{
	rc->power = RC522_ON;
	rc->ready = SIM_NEVER;
	rc522_command_feed(rc);
}

void rc522_set_supply(struct rc522 *rc, bool on)
{
	unsigned int i;

	if (!on) {
		reset(rc, RC522_OFF);
		rc->supply_lost = rc->now;
		rc->params.hang = RC522_WELL;
		return;
	}

	/* The buffer outlasts every reset, but not the supply (datasheet 10.3.1.2). */
	for (i = 0; i < RC522_BUFFER_SIZE; i++)
		rc->buffer[i] = sim_random(rc->chip.world);
	if (rc->in_reset) {
		reset(rc, RC522_HARD_POWER_DOWN);
	} else {
		start_up(rc, crystal_start(rc), RC522_WELL);
		rc->browned_out = rc->supply_lost == rc->now;
	}
}

void rc522_set_reset(struct rc522 *rc, bool low)
{
	if (rc->in_reset == low)
		return;
	rc->in_reset = low;
	if (low)
		rc->reset_fell = rc->now;
	if (rc->power == RC522_OFF)
		return;

	if (low) {
		reset(rc, RC522_HARD_POWER_DOWN);
		return;
	}
	if (rc->now - rc->reset_fell < RESET_PULSE_NS)
		rc522_violation(rc, "NRSTPD was low for under 100 ns (datasheet 8.8.1)");
	start_up(rc, crystal_start(rc), RC522_MUTE_UNTIL_RESET);
}

/*
 * The common Python library writes on straight after SoftReset and works, so by default the
 * command takes no time while the crystal runs. Fudan's code gives it 1 ms.
 */
void rc522_soft_reset(struct rc522 *rc)
{
	u64 duration = rc->params.slow_start ? 950 * SIM_US : 0;

	start_up(rc, rc->power == RC522_ON ? duration : crystal_start(rc), RC522_COMMANDS_HANG);
}

void rc522_set_power_down(struct rc522 *rc, bool down)
{
	if (down) {
		if (rc->power == RC522_ON && (rc->reg[R_TX_CONTROL] & TX_BOTH_ON))
			rc->params.parked_driving++;
		rc522_halt(rc);
		rc->power = RC522_SOFT_POWER_DOWN;
		rc->ready = SIM_NEVER;
	} else if (rc->power == RC522_SOFT_POWER_DOWN) {
		rc->power = RC522_WAKING;
		rc->ready = rc->now + crystal_start(rc);
	}
}

/* TempErr keeps the drivers off until the host clears it on a cool chip (datasheet 9.3.1.9). */
void rc522_sense_heat(struct rc522 *rc)
{
	if (rc->power != RC522_ON)
		return;
	if (rc->params.overheat)
		rc522_raise_errors(rc, ERR_TEMPERATURE);
	else if (rc->reg[R_STATUS2] & STATUS2_TEMP_CLEAR)
		rc->reg[R_ERROR] &= ~ERR_TEMPERATURE;
	if (rc->params.overheat == RC522_HOT_FOR_A_MOMENT)
		rc->params.overheat = RC522_COOL;
}

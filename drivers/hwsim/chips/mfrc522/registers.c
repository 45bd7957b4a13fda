// SPDX-License-Identifier: GPL-2.0-only
/* What reading and writing the MFRC522's registers does (datasheet 9.3). */
#include "rc522.h"

#define HIDDEN_FIRST	0x31
#define HIDDEN_LAST	0x3e

/* The bits that keep what the host writes. */
static const u8 stored_bits[R_COUNT] = {
	[R_COMMAND] = COMMAND_RCV_OFF, [R_COM_IEN] = 0xff, [R_DIV_IEN] = 0x94, [R_STATUS2] = 0xc0,
	[R_WATER_LEVEL] = 0x3f, [R_BIT_FRAMING] = 0x77, [R_COLL] = 0x80, [R_MODE] = 0xab,
	[R_TX_MODE] = 0xf8, [R_RX_MODE] = 0xfc, [R_TX_CONTROL] = 0xfb, [R_TX_ASK] = 0x40,
	[R_TX_SEL] = 0x3f, [R_RX_SEL] = 0xff, [R_RX_THRESHOLD] = 0xf7, [R_DEMOD] = 0xff,
	[R_MF_TX] = 0x03, [R_MF_RX] = 0x10, [R_SERIAL_SPEED] = 0xff, [R_MOD_WIDTH] = 0xff,
	[R_RF_CONFIG] = 0x70, [R_GS_N] = 0xff, [R_CW_GS_P] = 0x3f, [R_MOD_GS_P] = 0x3f,
	[R_TIMER_MODE] = 0xff, [R_PRESCALER] = 0xff, [R_RELOAD_HIGH] = 0xff, [R_RELOAD_LOW] = 0xff,
	[R_TEST_SEL1] = 0x07, [R_TEST_SEL2] = 0xff, [R_TEST_PIN_EN] = 0xfe,
	[R_TEST_PIN_VALUE] = 0xfe, [R_AUTO_TEST] = 0x4f, [R_ANALOG_TEST] = 0xff,
	[R_TEST_DAC1] = 0x3f, [R_TEST_DAC2] = 0x3f,
};

/* The other bits that a host has reason to write as 1, if only because it read them so. */
static const u8 harmless_bits[R_COUNT] = {
	[R_COMMAND] = 0x1f, [R_COM_IRQ] = 0xff, [R_DIV_IRQ] = 0xff, [R_STATUS2] = 0x0f,
	[R_FIFO_DATA] = 0xff, [R_FIFO_LEVEL] = 0xff, [R_CONTROL] = 0xd7, [R_BIT_FRAMING] = 0x80,
	[R_COLL] = 0x3f,
};

static u8 bits_to_store(const struct rc522 *rc, u8 address)
{
	u8 bits = stored_bits[address];

	switch (address) {
	case R_CONTROL:
		return rc522_has(rc, RC522_TARGET_MODE) ? CONTROL_INITIATOR : 0;
	case R_BIT_FRAMING:
		return bits | (rc->params.start_send_sticks ? FRAMING_START_SEND : 0);
	case R_TX_MODE:
	case R_RX_MODE:
		return rc522_has(rc, RC522_TYPE_B) || rc->params.framing_bits_stick ?
		       bits | LINK_FRAMING : bits;
	case R_TYPE_B:
		return rc522_has(rc, RC522_TYPE_B) ? 0xdf : 0;
	case R_DEMOD:
		return rc522_has(rc, RC522_FIRST_EDITION) ? bits & ~DEMOD_EVEN_PRESCALER : bits;
	case R_RX_THRESHOLD:
		return rc522_has(rc, RC522_FIXED_THRESHOLD) ? 0 : bits;
	case R_RF_CONFIG:
		return rc522_has(rc, RC522_FIXED_GAIN) ? 0 : bits;
	default:
		return bits;
	}
}

/*
 * Writing a key to the version register opens the hidden test registers. The keys are those of the
 * MH1608's and the WS1850's development kits.
 */
static bool is_hidden(const struct rc522 *rc, u8 address)
{
	return (rc->page_key == 0x5e || rc->page_key == 0xae || rc->page_key == 0xa5) &&
	       address >= HIDDEN_FIRST && address <= HIDDEN_LAST && address != R_VERSION;
}

static bool fifo_is_blocked(struct rc522 *rc)
{
	if (!rc522_authenticating(rc))
		return false;
	rc522_violation(rc, "FIFO access during MFAuthent (datasheet 10.3.1.9)");
	rc522_raise_errors(rc, ERR_WRITE);
	return true;
}

static u8 read_fifo(struct rc522 *rc)
{
	if (!fifo_is_blocked(rc) && rc->fifo.len)
		return sim_fifo_pop(&rc->fifo);
	rc->params.empty_reads++;
	return rc->params.unused_bits_zero ? 0 : sim_random(rc->chip.world);
}

/* A byte that comes too late for its frame stays in the FIFO, ahead of the reply. */
static void write_fifo(struct rc522 *rc, u8 value)
{
	if (fifo_is_blocked(rc))
		return;
	if (rc->modem >= RC522_SENDING && !rc->tx.holding)
		rc->params.late_writes++;
	if (rc->modem >= RC522_RX_WAIT)
		rc522_raise_errors(rc, ERR_WRITE);
	rc522_fifo_put(rc, value);
	rc522_command_feed(rc);
}

u8 rc522_read(struct rc522 *rc, u8 address)
{
	u8 value = rc->reg[address];

	if (is_hidden(rc, address))
		return rc->hidden[address];

	switch (address) {
	case R_COMMAND:
		return value | (rc->power == RC522_ON ? 0 : COMMAND_POWER_DOWN);
	case R_STATUS1:
		return value | rc522_alerts(rc) | (rc522_irq_pending(rc) ? STATUS1_IRQ : 0) |
		       (rc->timer.running ? STATUS1_TIMER_RUNNING : 0);
	case R_STATUS2:
		return value | rc->modem;
	case R_FIFO_DATA:
		return read_fifo(rc);
	case R_FIFO_LEVEL:
		return rc->fifo.len;
	case R_COUNTER_HIGH:
		return rc522_timer_value(rc) >> 8;
	case R_COUNTER_LOW:
		return rc522_timer_value(rc);
	case R_VERSION:
		return rc->page_key ?: rc522_version(rc);
	default:
		return value;
	}
}

static void write_command(struct rc522 *rc, u8 value)
{
	u8 code = value & COMMAND_CODE;

	if (code == CMD_SOFT_RESET) {
		rc522_soft_reset(rc);
		return;
	}
	rc522_set_power_down(rc, value & COMMAND_POWER_DOWN);
	if (code != CMD_NO_CHANGE)
		rc522_command_start(rc, code);
}

static void set_or_clear(u8 *requests, u8 value, u8 existing)
{
	*requests = value & IRQ_SET ? *requests | (value & existing) : *requests & ~value;
}

static void act_on_write(struct rc522 *rc, u8 address, u8 value)
{
	switch (address) {
	case R_COMMAND:
		write_command(rc, value);
		break;
	case R_COM_IRQ:
		set_or_clear(&rc->reg[address], value, IRQ_ALL);
		break;
	case R_DIV_IRQ:
		set_or_clear(&rc->reg[address], value, DIV_MFIN | DIV_CRC);
		break;
	case R_STATUS2:
		if (!(value & STATUS2_CRYPTO1))
			rc->reg[address] &= ~STATUS2_CRYPTO1;
		break;
	case R_FIFO_DATA:
		write_fifo(rc, value);
		break;
	case R_FIFO_LEVEL:
		if (value & LEVEL_FLUSH) {
			rc->fifo.len = 0;
			rc->reg[R_ERROR] &= ~ERR_OVERFLOW;
		}
		break;
	case R_CONTROL:
		if (value & CONTROL_STOP_TIMER)
			rc->timer.running = false;
		else if (value & CONTROL_START_TIMER)
			rc522_timer_start(rc);
		break;
	case R_BIT_FRAMING:
		if (value & FRAMING_START_SEND)
			rc522_start_send(rc);
		break;
	default:
		break;
	}
}

void rc522_write(struct rc522 *rc, u8 address, u8 value)
{
	u8 stored = bits_to_store(rc, address), old = rc->reg[address];

	if (is_hidden(rc, address)) {
		rc->hidden[address] = value;
		return;
	}
	if (address == R_VERSION && rc522_has(rc, RC522_HIDDEN_PAGE)) {
		rc->page_key = value;
		return;
	}

	/* NXP's own library sets reserved bits, so doing that is no violation. */
	if (value & ~(old | stored | stored_bits[address] | harmless_bits[address]))
		rc->params.warnings++;
	if (address == R_MODE && ((value ^ old) & MODE_MFIN_POLARITY))
		rc->reg[R_DIV_IRQ] |= DIV_MFIN;
	rc->reg[address] = (old & ~stored) | (value & stored);
	act_on_write(rc, address, value);
}

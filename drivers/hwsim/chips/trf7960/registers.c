// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing registers, their reset values and their presets. */
#include "trf.h"

static const u8 reset_values[TRF_REGISTERS] = {
	[R_CHIP] = 0x01,
	[R_ISO] = 0x02,
	[R_NO_RESPONSE] = 0x0e,
	[R_RX_WAIT] = 0x1f,
	[R_MODULATOR] = 0x11,
	[R_RX_SPECIAL] = 0x40,
	[R_REGULATOR] = 0x87,
	[R_MASK] = 0x3e,
};

/* As read from a real chip after a soft reset (TI E2E thread 1560003). */
static const u8 trf7970a_reset_values[TRF_REGISTERS] = {
	0x01, 0x21, 0x00, 0x00, 0xc1, 0xc1, 0x00, 0x0e, 0x07, 0x91, 0x10, 0x87, 0x00, 0x3e,
};

/*
 * Table 6-16 and Table 6-17 give different presets for the TRF796x's timer, and a TRF7970A has a
 * third. The setting "timer-preset" chooses among them.
 */
static void preset_timer(struct trf *trf)
{
	static const u8 readings[][2] = { { 0xc2, 0x00 }, { 0x00, 0x00 }, { 0xc1, 0xc1 } };
	const u8 *preset = trf->part->nfc ? &trf7970a_reset_values[R_TIMER_HIGH] :
					    readings[trf->set.timer_preset];

	memcpy(&trf->regs.data[R_TIMER_HIGH], preset, 2);
}

void sim_trf_reset_registers(struct trf *trf)
{
	trf->regs.len = TRF_REGISTERS;
	memcpy(trf->regs.data, trf->part->nfc ? trf7970a_reset_values : reset_values,
	       TRF_REGISTERS);
	preset_timer(trf);
}

/* SLOA140B: over SPI, a TRF796x does not preset the no-response time and the RX wait time. */
static void preset_rx_timers(struct trf *trf, const struct trf_protocol *protocol)
{
	u8 *regs = trf->regs.data;

	if (trf->part->nfc || trf_wired(trf, WIRED_PARALLEL)) {
		regs[R_NO_RESPONSE] = protocol->no_response;
		regs[R_RX_WAIT] = protocol->rx_wait;
	} else if (trf->set.stale_timers) {
		regs[R_NO_RESPONSE] = reset_values[R_NO_RESPONSE];
		regs[R_RX_WAIT] = reset_values[R_RX_WAIT];
	}
}

/* Datasheet 6.3.5. */
static void select_protocol(struct trf *trf, u8 value)
{
	const struct trf_protocol *protocol;
	u8 *regs = trf->regs.data;

	if ((value & ISO_NFC) && !trf->part->nfc)
		sim_trf_violation(trf, "bit 5 of register 0x01 set (Table 6-12)");

	sim_trf_tx_abort(trf);
	sim_trf_rx_abort(trf);
	sim_trf_clear_status(trf);
	regs[R_ISO] = value;
	if (trf->set.b_options_cleared)
		regs[R_B_OPTIONS] = 0;
	regs[R_RATE_OPTIONS] = 0;
	regs[R_PULSE] = 0;
	regs[R_MODULATOR] &= MODULATOR_27MHZ | MODULATOR_SYS_CLK;
	regs[R_MODULATOR] |= MODULATOR_OOK;
	preset_timer(trf);

	protocol = sim_trf_protocol(trf);
	if (protocol) {
		regs[R_RX_SPECIAL] = protocol->band;
		preset_rx_timers(trf, protocol);
	}
}

static enum trf_special special_register(const struct trf *trf)
{
	return trf->part->revised ? SPECIAL_WORKS : trf->set.special_register;
}

bool sim_trf_special(const struct trf *trf, u8 bit)
{
	return special_register(trf) == SPECIAL_WORKS && (trf_reg(trf, R_SPECIAL) & bit);
}

static void write_plain(struct trf *trf, u8 address, u8 value)
{
	if (!trf->part->nfc && address > R_SPECIAL && address < R_FIFO_STATUS) {
		sim_trf_violation(trf, "write to register %02x, which is not in Table 6-10",
				  address);
		return;
	}
	if (!trf->part->nfc && address == R_RX_SPECIAL && (value & RX_SPECIAL_RESERVED))
		sim_trf_violation(trf, "reserved bits of register 0x0a set (Table 6-22)");

	trf->regs.data[address] = value;
}

void sim_trf_write(struct trf *trf, u8 address, u8 value)
{
	switch (address) {
	case R_CHIP:
		sim_trf_set_mode(trf, value);
		break;
	case R_ISO:
		select_protocol(trf, value);
		break;
	case R_MASK:
		write_plain(trf, address,
			    (trf_reg(trf, R_MASK) & MASK_POSITION) | (value & MASK_ENABLES));
		break;
	case R_SPECIAL:
		if (special_register(trf) != SPECIAL_ABSENT)
			write_plain(trf, address, value);
		break;
	case R_LENGTH_LOW:
		trf->window.length_written = true;
		write_plain(trf, address, value);
		break;
	case R_FIFO:
		sim_trf_tx_load(trf, value);
		break;
	case R_IRQ:
	case R_COLLISION:
	case R_RSSI:
	case R_FIFO_STATUS:
		break;
	default:
		write_plain(trf, address, value);
	}
}

u8 sim_trf_peek(const struct trf *trf, u8 address)
{
	switch (address) {
	case R_IRQ:
		return sim_trf_status(trf);
	case R_RSSI:
		return RSSI_OSCILLATOR_OK | trf_reg(trf, R_RSSI);
	case R_FIFO_STATUS:
		return sim_trf_fifo_status(trf);
	case R_LENGTH_LOW:
		/*
		 * The TX length does not read back. TI's EVM firmware reads this register for the
		 * number of bits in a reply's incomplete last byte.
		 */
		return trf->rx.broken_bits ? trf->rx.broken_bits << 1 | LENGTH_BROKEN : 0;
	case R_FIFO:
		return sim_trf_fifo_peek(trf);
	default:
		return trf_reg(trf, address);
	}
}

u8 sim_trf_read(struct trf *trf, u8 address)
{
	u8 value = sim_trf_peek(trf, address);

	if (address == R_MASK) {
		trf->regs.data[R_MASK] &= ~MASK_POSITION;
	} else if (address == R_COLLISION) {
		trf->regs.data[R_COLLISION] = 0;
	} else if (address == R_FIFO) {
		trf->rx.served = trf->rx.high_mark;
		sim_trf_fifo_read(trf);
	}
	return value;
}

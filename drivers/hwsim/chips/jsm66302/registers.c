// SPDX-License-Identifier: GPL-2.0-only
/* The JSM66302's registers, FIFO and interrupt flags. */
#include "jsm.h"

#define TIMER_RFU	0x44

/* Bits that "must not be changed" (datasheet 1.1). */
static const u8 reserved_bits[R_COUNT] = {
	[R_COMMAND] = 0x20, [R_HOST_CTRL] = 0x13, [R_FIFO_CONTROL] = 0x08, [R_STATUS] = 0xd8,
	[R_TIMER(0)] = TIMER_RFU, [R_TIMER(1)] = TIMER_RFU, [R_TIMER(2)] = TIMER_RFU,
	[R_TIMER(3)] = TIMER_RFU, [R_DRV_MODE] = 0x30, [R_TX_AMP] = 0x20, [R_TX_CRC] = 0x80,
	[R_TX_DATA_NUM] = 0xe0, [R_BURST_LEN] = 0x88, [R_FRAME_CON] = 0x30, [R_RX_SOF] = 0xc8,
	[R_RCV] = 0x0c, [R_RX_ANA] = 0xf0, [R_LPCD_OPTIONS] = 0xff, [R_LPCD_I] = 0xc0,
	[R_LPCD_Q] = 0x80, [R_SIG_OUT] = 0x70, [R_TX_BIT_MOD] = 0x54, [R_TX_BIT_MOD + 1] = 0xff,
	[R_SYM32_LEN] = 0x88, [R_BURST_CTRL] = 0x88, [R_SYM10_MOD] = 0x80, [R_SYM32_MOD] = 0x80,
	[R_RX_BIT_MOD] = 0xc1, [R_RX_MOD] = 0xc0, [R_RX_CORR] = 0x07,
};

/* Bits that a write does not simply store. */
static const u8 unstored_bits[R_COUNT] = {
	[R_COMMAND] = 0xff ^ COMMAND_MODEM_OFF, [R_HOST_CTRL] = HOST_REG_EN,
	[R_FIFO_CONTROL] = 0xff ^ FIFO_SMALL ^ FIFO_LEVEL_BIT8, [R_FIFO_LENGTH] = 0xff,
	[R_FIFO_DATA] = 0xff, [R_IRQ0] = 0xff, [R_IRQ1] = 0xff, [R_STATUS] = 0xff,
	[R_RX_BIT_CTRL] = RX_LAST_BITS, [R_RX_COLL] = 0xff, [R_TCONTROL] = 0xff,
	[R_T4_CONTROL] = T4_RUNNING | T4_START_STOP, [R_RX_SOF] = SUBCARRIER_PRESENT,
	[R_LPCD_I] = 0xff, [R_LPCD_Q] = LPCD_VALUE, [R_PAD_IN] = 0xff,
};

static u8 reserved(const struct jsm *jsm, u8 address)
{
	return address == R_LPCD_OPTIONS && jsm->part->plus ? 0xf0 : reserved_bits[address];
}

void jsm_load_register(struct jsm *jsm, u8 address, u8 value)
{
	u8 kept = reserved(jsm, address) | unstored_bits[address];

	jsm->reg[address] = (jsm->reg[address] & kept) | (value & ~kept);
}

u32 jsm_fifo_size(const struct jsm *jsm)
{
	return jsm->reg[R_FIFO_CONTROL] & FIFO_SMALL ? 255 : 512;
}

u32 jsm_water_level(const struct jsm *jsm)
{
	bool bit8 = (jsm->reg[R_FIFO_CONTROL] & (FIFO_SMALL | FIFO_LEVEL_BIT8)) == FIFO_LEVEL_BIT8;

	return bit8 << 8 | jsm->reg[R_WATER_LEVEL];
}

/* HiAlert and LoAlert have the same bit positions in FIFOControl and in IRQ0. */
static u8 alerts(const struct jsm *jsm)
{
	u32 level = jsm_water_level(jsm);

	return (jsm->fifo.len + level >= jsm_fifo_size(jsm) ? FIFO_HI_ALERT : 0) |
	       (jsm->fifo.len <= level ? FIFO_LO_ALERT : 0);
}

/* These flags come back for as long as their cause lasts (NXP AN11145's readings). */
void jsm_latch_levels(struct jsm *jsm)
{
	if (jsm->power < JSM_ON)
		return;
	jsm->reg[R_IRQ0] |= alerts(jsm);
	if (jsm_lpcd_flagged(jsm) && !jsm->params.lpcd_flag_once)
		jsm->reg[R_IRQ1] |= IRQ1_LPCD;
}

bool jsm_irq_pending(const struct jsm *jsm)
{
	return (jsm->reg[R_IRQ0] & jsm->reg[R_IRQ0_EN] & IRQ0_ALL) ||
	       (jsm->reg[R_IRQ1] & jsm->reg[R_IRQ1_EN] & IRQ1_ALL);
}

void jsm_flag_error(struct jsm *jsm, u8 errors)
{
	u8 quiet = jsm->params.err_irq_on_any ? 0 : ERR_EEPROM | ERR_MIN_FRAME | ERR_COLLISION;

	jsm->reg[R_ERROR] |= errors;
	if (errors & ~quiet)
		jsm->reg[R_IRQ0] |= IRQ0_ERR;
}

void jsm_fifo_put(struct jsm *jsm, u8 byte)
{
	if (jsm->reg[R_ERROR] & ERR_OVERFLOW)
		return;
	if (!sim_fifo_push(&jsm->fifo, jsm_fifo_size(jsm), byte)) {
		jsm->params.overflows++;
		jsm_flag_error(jsm, ERR_OVERFLOW);
	}
}

static bool fifo_is_blocked(struct jsm *jsm)
{
	if (jsm_command_code(jsm) != CMD_AUTHENT || jsm->command.needs_arguments)
		return false;
	jsm_violation(jsm, "FIFO access during MFAuthent (datasheet 6.10.3.4)");
	jsm_flag_error(jsm, ERR_FIFO_WRITE);
	return true;
}

static u8 read_fifo(struct jsm *jsm)
{
	if (fifo_is_blocked(jsm))
		return jsm->fifo.last_out;
	if (!jsm->fifo.len)
		jsm->params.empty_reads++;
	return sim_fifo_pop(&jsm->fifo);
}

static void write_fifo(struct jsm *jsm, u8 value)
{
	if (fifo_is_blocked(jsm))
		return;
	if (jsm->modem >= JSM_RX_WAIT || (jsm->modem == JSM_TRANSMITTING && !jsm->tx.holding &&
					  !jsm->tx.stepped)) {
		jsm->params.late_writes++;
		jsm_flag_error(jsm, ERR_FIFO_WRITE);
	}
	jsm_fifo_put(jsm, value);
	if (jsm->command.needs_arguments)
		jsm_command_start(jsm, jsm_command_code(jsm));
}

static bool is_counter(u8 address)
{
	return address >= R_TIMER(0) && address < R_TIMER(JSM_TIMERS + 1) &&
	       (address - R_TIMER(0)) % 5 >= TIMER_COUNTER;
}

static u8 read_counter(struct jsm *jsm, u8 address)
{
	unsigned int n = (address - R_TIMER(0)) / 5;
	u16 count = n == JSM_TIMERS ? jsm_t4_count(jsm) : jsm->timers[n].count;

	if (n < JSM_TIMERS && jsm->modem == JSM_RECEIVING)
		jsm_violation(jsm, "timer %u read during reception (datasheet 1.7.2.3)", n);
	return address == R_TIMER(n) + TIMER_COUNTER ? count >> 8 : count;
}

static u8 version(const struct jsm *jsm)
{
	return jsm->params.version == JSM_OWN_VERSION ? jsm->part->version : jsm->params.version;
}

u8 jsm_read(struct jsm *jsm, u8 address)
{
	u8 value;

	if (address >= R_COUNT)
		return address == R_VERSION ? version(jsm) : 0;
	if (is_counter(address))
		return read_counter(jsm, address);

	value = jsm->reg[address];
	switch (address) {
	case R_FIFO_CONTROL:
		return value | alerts(jsm) | (value & FIFO_SMALL ? 0 : jsm->fifo.len >> 8);
	case R_FIFO_LENGTH:
		return jsm->fifo.len;
	case R_FIFO_DATA:
		return read_fifo(jsm);
	case R_IRQ1:
		return value | (jsm_irq_pending(jsm) ? IRQ1_GLOBAL : 0);
	case R_STATUS:
		return value | jsm->modem;
	case R_TCONTROL:
		return jsm_timers_running(jsm) << 4;
	case R_T4_CONTROL:
		return value | (jsm->lpcd.running ? T4_RUNNING : 0);
	case R_RX_SOF:
		return value | (jsm->modem == JSM_RECEIVING ? SUBCARRIER_PRESENT : 0);
	case R_PAD_IN:
		return jsm_pads_in(jsm);
	default:
		return value;
	}
}

static void write_command(struct jsm *jsm, u8 value)
{
	u8 code = value & COMMAND_CODE;

	if (jsm->power != JSM_ON && code != CMD_IDLE && code != CMD_SOFT_RESET) {
		jsm_violation(jsm, "command %02x before the end of standby (datasheet 6.9.2.2)",
			      code);
		code = CMD_IDLE;
	}
	jsm_set_standby(jsm, value & COMMAND_STANDBY);
	jsm_command_start(jsm, code);
}

static void write_host_ctrl(struct jsm *jsm, u8 value, bool enabled)
{
	const u8 both = HOST_BUS_HOST | HOST_BUS_SAM;
	u8 *reg = &jsm->reg[R_HOST_CTRL];
	u8 rising = value & ~*reg & both;

	if (!enabled) {
		if (rising && !(value & HOST_REG_EN))
			jsm_violation(jsm, "bus handed over without RegEn (datasheet 1.3.1)");
		*reg |= value & HOST_REG_EN;
		return;
	}
	if ((value & both) == both) {
		jsm_violation(jsm, "BusHost and BusSAM set together (datasheet 1.3.1)");
		return;
	}
	*reg = value & (both | HOST_SAM_INTERFACE);
	if (!(value & HOST_BUS_SAM) || !(value & HOST_SAM_INTERFACE))
		jsm->sam_due = SIM_NEVER;
	else if (rising)
		jsm->sam_due = jsm->now + jsm->params.sam_delay_us * SIM_US;
}

static void check_write(struct jsm *jsm, u8 address, u8 value)
{
	u8 clock_mode = value & DRV_CLOCK_MODE;

	if (value & reserved(jsm, address))
		jsm_violation(jsm, "%02x sets reserved bits of register %02x (datasheet 1.1)",
			      value, address);
	if (jsm->command.loads_registers && address != R_COMMAND)
		jsm_violation(jsm, "%02x written as command %02x loads registers (datasheet 6.7.1)",
			      address, jsm_command_code(jsm));
	if (address == R_DRV_MODE && (clock_mode == 3 || clock_mode == 4))
		jsm_violation(jsm, "TxClkMode %u is not supported (datasheet 8.8.1)", clock_mode);
	/* B2, B0 and F0 are allowed, because LoadProtocol itself writes these values. */
	if (address == R_FAB_CAL && value != 0xb2 && value != 0xb0 && value != 0xf0)
		jsm_violation(jsm, "FabCal changed to %02x (datasheet 8.17.8)", value);
}

static void change_flags(u8 *flags, u8 value, u8 all)
{
	if (value & IRQ_SET)
		*flags |= value & all;
	else
		*flags &= ~value;
}

static void act_on_write(struct jsm *jsm, u8 address, u8 value)
{
	switch (address) {
	case R_COMMAND:
		write_command(jsm, value);
		break;
	case R_FIFO_CONTROL:
		if (value & FIFO_FLUSH) {
			jsm->fifo.len = 0;
			jsm->reg[R_ERROR] &= ~ERR_OVERFLOW;
		}
		break;
	case R_FIFO_DATA:
		write_fifo(jsm, value);
		break;
	case R_IRQ0:
		change_flags(&jsm->reg[R_IRQ0], value, IRQ0_ALL);
		break;
	case R_IRQ1:
		change_flags(&jsm->reg[R_IRQ1], value, IRQ1_ALL);
		break;
	case R_STATUS:
		jsm->reg[R_STATUS] &= value;
		break;
	case R_TCONTROL:
		jsm_timers_control(jsm, value);
		break;
	case R_T4_CONTROL:
		jsm_t4_control(jsm, value);
		break;
	case R_PLL_CTRL:
	case R_PLL_DIV:
		jsm_check_pll(jsm);
		break;
	default:
		break;
	}
}

void jsm_write(struct jsm *jsm, u8 address, u8 value)
{
	bool host_ctrl_enabled = jsm->reg[R_HOST_CTRL] & HOST_REG_EN;

	jsm->reg[R_HOST_CTRL] &= ~HOST_REG_EN;
	/* NXP's reader library writes these undocumented registers for ISO 18000-3 mode 3. */
	if (address == 0x64 || address == 0x71 || address == 0x72)
		return;
	if (address >= R_COUNT) {
		jsm_violation(jsm, "register %02x has no function (datasheet table 49)", address);
		return;
	}
	check_write(jsm, address, value);
	if (address == R_HOST_CTRL) {
		write_host_ctrl(jsm, value, host_ctrl_enabled);
		return;
	}
	jsm_load_register(jsm, address, value);
	act_on_write(jsm, address, value);
}

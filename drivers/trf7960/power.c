// SPDX-License-Identifier: GPL-2.0-only
/* Supplies, EN and EN2, standby, and the resets; datasheet 6.2. */

#include "trf7960.h"

/* Datasheet 5.4. */
#define TRF_START_US		20000
#define TRF_STANDBY_EXIT_US	100
/* As TI's firmware waits after a soft reset. */
#define TRF_SOFT_INIT_US	1000
/* For the capacitors on the regulators' outputs, and on the supplies. */
#define TRF_ENABLE_LOW_US	2000
#define TRF_SUPPLY_OFF_US	50000

static void trf7960_disable(struct trf7960 *trf)
{
	gpiod_set_value_cansleep(trf->enable, 0);
	trf->enabled = false;
}

static void trf7960_cut_power(void *data)
{
	struct trf7960 *trf = data;

	trf7960_disable(trf);
	gpiod_set_value_cansleep(trf->enable2, 0);
	if (trf->supplied)
		regulator_bulk_disable(TRF_SUPPLIES, trf->supplies);
	trf->supplied = false;
}

static int trf7960_soft_init(struct trf7960 *trf)
{
	int ret = trf7960_command(trf, TRF_CMD_SOFT_INIT) ?: trf7960_command(trf, TRF_CMD_IDLE);

	if (ret)
		return ret;

	trf7960_delay(TRF_SOFT_INIT_US);

	/*
	 * TI's SLOC297 firmware also takes these steps after the reset. The
	 * regulators start in manual mode, which draws less. TRF_REGULATOR
	 * also sets the I/O level, which must be right before any read.
	 */
	return trf7960_command(trf, TRF_CMD_RESET_FIFO) ?:
	       trf7960_write(trf, TRF_MODULATOR, trf->board.sys_clk | TRF_MODULATOR_OOK) ?:
	       trf7960_write(trf, TRF_REGULATOR, trf->board.regulator & ~TRF_REGULATOR_AUTO);
}

/* Leaves the chip with its reset values. */
static int trf7960_start(struct trf7960 *trf)
{
	if (!trf->supplied && regulator_bulk_enable(TRF_SUPPLIES, trf->supplies))
		return -EIO;
	trf->supplied = true;

	if (!trf->enabled) {
		gpiod_set_value_cansleep(trf->enable, 1);
		gpiod_set_value_cansleep(trf->enable2, trf->board.keep_vdd_x);
		trf->enabled = true;
		trf7960_delay(TRF_START_US);
	}

	return trf7960_soft_init(trf);
}

int trf7960_check(struct nfcfe_chip *chip)
{
	struct trf7960 *trf = to_trf7960(chip);

	if (trf7960_read(trf, TRF_CONTROL) != trf->regs.control ||
	    trf7960_read(trf, TRF_ISO) != trf->regs.iso)
		return -EIO;

	/* A frame that was not followed to its end may still raise the pin at any time. */
	return trf->air.unfinished ? 0 : trf7960_irq_clear(trf);
}

/* Trusts no register, and leaves the chip active with its field off. */
int trf7960_set_up(struct trf7960 *trf)
{
	struct trf7960_mode mode = trf7960_mode(NFCFE_TECH_V, NFCFE_RATE_V_1_OF_4,
						NFCFE_RATE_V_HIGH);
	u8 regulator = trf->board.regulator;
	int ret;

	trf->air = (struct trf7960_air) { .unannounced = trf->air.unannounced };
	trf->regs.control = trf->board.control;
	/* Make TRF_ISO differ from its reset value, so that trf7960_check() sees a brown-out. */
	mode.iso |= TRF_ISO_NO_RX_CRC;

	ret = trf7960_write(trf, TRF_CONTROL, trf->regs.control);
	if (ret)
		return ret;

	trf7960_delay(TRF_STANDBY_EXIT_US);

	/* Datasheet 6.2.3: the regulators adapt to the voltage range as their AUTO bit rises. */
	return trf7960_write(trf, TRF_REGULATOR, regulator & ~TRF_REGULATOR_AUTO) ?:
	       trf7960_write(trf, TRF_REGULATOR, regulator) ?:
	       trf7960_load_mode(trf, NFCFE_TECH_V, &mode) ?: trf7960_check(&trf->chip);
}

static int trf7960_standby(struct trf7960 *trf)
{
	return trf7960_update(trf, TRF_CONTROL, &trf->regs.control,
			      trf->board.control | TRF_CONTROL_STANDBY);
}

static int trf7960_power_off(struct trf7960 *trf)
{
	int ret = 0;

	/*
	 * If EN is not wired the chip may stay powered, and if SYS_CLK is in
	 * use it has to. In both cases it is put in standby.
	 */
	if (trf->enabled && (!trf->enable || trf->board.sys_clk))
		ret = trf7960_standby(trf);
	if (trf->board.sys_clk && !ret)
		return 0;

	if (trf->board.keep_vdd_x)
		trf7960_disable(trf);
	else
		trf7960_cut_power(trf);

	return ret;
}

int trf7960_set_power(struct nfcfe_chip *chip, enum nfcfe_power power)
{
	struct trf7960 *trf = to_trf7960(chip);
	int ret;

	if (power == NFCFE_POWER_OFF)
		return trf7960_power_off(trf);
	if (power == NFCFE_POWER_STANDBY && trf->enabled)
		return trf7960_standby(trf);

	ret = (trf->enabled ? 0 : trf7960_start(trf)) ?: trf7960_set_up(trf);

	return ret || power == NFCFE_POWER_ON ? ret : trf7960_standby(trf);
}

int trf7960_reset(struct nfcfe_chip *chip, enum nfcfe_reset how)
{
	struct trf7960 *trf = to_trf7960(chip);

	if (how < trf->least_reset || (how == NFCFE_RESET_PIN && !trf->enable))
		return -EOPNOTSUPP;
	trf->least_reset = NFCFE_RESET_SOFT;

	if (how == NFCFE_RESET_PIN) {
		trf7960_disable(trf);
		trf7960_delay(TRF_ENABLE_LOW_US);
	} else if (how == NFCFE_RESET_SUPPLY) {
		trf7960_cut_power(trf);
		trf7960_delay(TRF_SUPPLY_OFF_US);
	}

	return trf7960_start(trf) ?: trf7960_set_up(trf);
}

/* Get the pins and supplies, read the properties that depend on them, and start the chip. */
int trf7960_power_init(struct trf7960 *trf)
{
	struct device *dev = trf->chip.dev;
	int ret;

	trf->enable = devm_gpiod_get_optional(dev, "enable", GPIOD_OUT_LOW);
	if (IS_ERR(trf->enable))
		return dev_err_probe(dev, PTR_ERR(trf->enable), "cannot get enable-gpios\n");

	trf->enable2 = devm_gpiod_get_optional(dev, "enable2", GPIOD_OUT_LOW);
	if (IS_ERR(trf->enable2))
		return dev_err_probe(dev, PTR_ERR(trf->enable2), "cannot get enable2-gpios\n");

	trf->supplies[TRF_VIN].supply = "vin";
	trf->supplies[TRF_VDD_IO].supply = "vdd-io";
	ret = devm_regulator_bulk_get(dev, TRF_SUPPLIES, trf->supplies);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the supplies\n");

	ret = trf7960_read_board(trf) ?: devm_add_action_or_reset(dev, trf7960_cut_power, trf);
	if (ret)
		return ret;

	ret = trf7960_start(trf);

	return ret ? dev_err_probe(dev, ret, "a supply or the bus has failed\n") : 0;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The analog side: the field, the modulator, and the receiver's filter, gain and input. */

#include <linux/bitfield.h>

#include "trf7960.h"

/* The receiver takes 25 us to start (datasheet 6.2.4), and a measurement about 50. */
#define TRF_MEASURE_US		60
/* Datasheet 6.5.8: 100 us at each of four gains. */
#define TRF_ADJUST_GAIN_US	500

/* After a good frame, the input changes only if the other is this much stronger: 8 dB. */
#define TRF_INPUT_MARGIN	2
/* More than the empty slots of two ISO 15693 inventories. */
#define TRF_SILENT_FRAMES	40

/* Above 106 kbit/s, Type A has shorter pauses than the one that the board has tuned. */
static u8 trf7960_pause(const struct trf7960 *trf, enum nfcfe_tech tech,
			const struct trf7960_mode *mode)
{
	return tech == NFCFE_TECH_A && !mode->pause ? 0 : trf->board.pause[tech] ?: mode->pause;
}

/*
 * A write to TRF_ISO loads presets, but over SPI not all of them (SLOA140B). So every
 * register that follows the protocol is written after it, as TI's firmware does.
 * Leaves the receiver blocked.
 */
int trf7960_load_mode(struct trf7960 *trf, enum nfcfe_tech tech, const struct trf7960_mode *mode)
{
	const struct trf7960_board *board = &trf->board;
	u8 words[] = {
		TRF_SPECIAL, mode->special,
		TRF_IRQ_ENABLE, mode->irq_enable,
		TRF_RATES, mode->rates,
		TRF_CONTINUOUS | TRF_PAUSE, trf7960_pause(trf, tech, mode), mode->no_response,
		mode->rx_wait, board->sys_clk | board->depth[tech], board->gain_cut,
	};
	/* The other parts are not known to have TRF_SPECIAL. */
	size_t skip = trf->part == TRF7960A ? 0 : 2;
	int ret;

	trf->regs.iso = mode->iso;
	trf->regs.rates = mode->rates;
	trf->regs.no_response = mode->no_response;
	trf->regs.irq_enable = mode->irq_enable;
	trf->regs.special = mode->special;

	ret = trf7960_write(trf, TRF_ISO, mode->iso) ?: mode->filter ?:
	      trf7960_read(trf, TRF_RECEIVER);
	if (ret < 0)
		return ret;
	words[sizeof(words) - 1] |= ret & TRF_RECEIVER_FILTER;

	return trf7960_send_words(trf, words + skip, sizeof(words) - skip, TRF_WRITE_BURST) ?:
	       trf7960_command(trf, TRF_CMD_BLOCK_RX);
}

/* Like trf7960_load_mode(), but writes only what differs from the last frame. */
int trf7960_update_mode(struct trf7960 *trf, enum nfcfe_tech tech, const struct trf7960_mode *mode)
{
	int ret = 0;

	if (mode->iso != trf->regs.iso || mode->rates != trf->regs.rates)
		return trf7960_load_mode(trf, tech, mode);

	if (trf->part == TRF7960A)
		ret = trf7960_update(trf, TRF_SPECIAL, &trf->regs.special, mode->special);

	return ret ?:
	       trf7960_update(trf, TRF_NO_RESPONSE, &trf->regs.no_response, mode->no_response) ?:
	       trf7960_update(trf, TRF_IRQ_ENABLE, &trf->regs.irq_enable, mode->irq_enable);
}

static int trf7960_control(struct trf7960 *trf, u8 mask, u8 bits)
{
	return trf7960_update(trf, TRF_CONTROL, &trf->regs.control,
			      (trf->regs.control & ~mask) | bits);
}

/* Run a command that needs the receiver (datasheet 6.5.9) for @us. Returns TRF_RSSI. */
static int trf7960_listen(struct trf7960 *trf, u8 command, unsigned int us)
{
	int rssi, ret;

	ret = trf7960_command(trf, TRF_CMD_ENABLE_RX);
	if (ret)
		return ret;
	trf7960_delay(TRF_MEASURE_US);

	ret = trf7960_command(trf, command);
	if (ret)
		return ret;
	trf7960_delay(us);

	rssi = trf7960_read(trf, TRF_RSSI);
	if (rssi < 0 || !trf7960_rssi_sane(rssi))
		return -EIO;

	/* The receiver may have taken noise for a reply. */
	ret = trf7960_command(trf, TRF_CMD_BLOCK_RX) ?: trf7960_read_status(trf);

	return ret < 0 ? ret : rssi;
}

/* Returns TRF_RSSI after one of the two field tests. */
int trf7960_measure_field(struct trf7960 *trf, u8 command)
{
	return trf7960_listen(trf, command, TRF_MEASURE_US);
}

int trf7960_set_field(struct nfcfe_chip *chip, bool on)
{
	const u8 mask = TRF_CONTROL_RF_ON | TRF_CONTROL_RECEIVER_ON;
	struct trf7960 *trf = to_trf7960(chip);
	int ret;

	if (!on)
		return trf7960_control(trf, mask, 0);

	ret = trf7960_control(trf, mask, TRF_CONTROL_RECEIVER_ON) ?:
	      trf7960_measure_field(trf, TRF_CMD_TEST_FOREIGN_FIELD);
	if (ret < 0)
		return ret;
	if (FIELD_GET(TRF_RSSI_MAIN, ret) >= trf->board.foreign_level)
		return trf7960_control(trf, mask, 0) ?: -EBUSY;

	ret = trf7960_control(trf, mask, TRF_CONTROL_RF_ON);
	if (!ret && trf->board.auto_gain)
		ret = trf7960_listen(trf, TRF_CMD_ADJUST_GAIN, TRF_ADJUST_GAIN_US);

	return min(ret, 0);
}

/*
 * Datasheet 6.3: a card that the AM or the PM input cannot hear is heard on the other. A
 * reply that was not heard may leave no RSSI, so a long silence changes the input too.
 */
int trf7960_choose_input(struct trf7960 *trf, u8 rssi, int outcome)
{
	int lead = (int)FIELD_GET(TRF_RSSI_AUX, rssi) - (int)FIELD_GET(TRF_RSSI_MAIN, rssi);
	struct trf7960_air *air = &trf->air;

	air->silent = outcome == -ETIMEDOUT ? air->silent + 1 : 0;
	if (trf->board.fixed_input ||
	    (lead < (outcome ? 1 : TRF_INPUT_MARGIN) && air->silent < TRF_SILENT_FRAMES))
		return 0;

	air->silent = 0;
	trf->counters.input_switches++;

	return trf7960_control(trf, TRF_CONTROL_PM, ~trf->regs.control & TRF_CONTROL_PM);
}

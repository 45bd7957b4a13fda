// SPDX-License-Identifier: GPL-2.0-only
/*
 * Low-power card detection (LPCD). Timer 4 wakes the chip from standby. The chip
 * then sends a pulse of field, whose length timer 3 sets, and compares the antenna's
 * in-phase and quadrature levels (I and Q) with a window of values that mean "no
 * card". The datasheet has no procedure; this is that of NXP's Reader Library 5.07.
 */

#include <linux/delay.h>

#include "jsm66302.h"

/* NXP's library leaves the antenna drivers to the application. The values are NXP's, in AN11145. */
#define JSM_LPCD_DRV_MODE	0x89
#define JSM_LPCD_PULSE		2034	/* 150 us */
#define JSM_LPCD_PERIOD_MS	22

/* The chip would sleep for ever if timer 4 ran out before the host had given the command. */
#define JSM_CALIBRATE_PERIOD_MS	4
#define JSM_CALIBRATE_LIMIT_MS	50
/* Timer 2 measures timer 4's oscillator against the crystal; datasheet 6.8.3. */
#define JSM_LFO_TRIM_RELOAD	0x3ff

#define JSM_T4_START_POLLS	20
#define JSM_T4_START_POLL_US	100

/* The timer starts on an edge of its slow clock. */
static int jsm66302_start_timer4(struct jsm66302 *jsm, u8 mode)
{
	unsigned int i;
	u8 control;
	int ret;

	jsm66302_put(jsm, JSM_T4_CONTROL, mode | JSM_T4_RUNNING | JSM_T4_START_STOP);
	for (i = 0; i < JSM_T4_START_POLLS; i++) {
		ret = jsm66302_read(jsm, JSM_T4_CONTROL, &control, 1);
		if (ret || control & JSM_T4_RUNNING)
			return ret;
		usleep_range(JSM_T4_START_POLL_US, 2 * JSM_T4_START_POLL_US);
	}
	return -EIO;
}

/* Set everything up, and queue the command. The flags @wakers of IRQ1 will raise the pin. */
static int jsm66302_lpcd_prepare(struct jsm66302 *jsm, const u8 *window, unsigned int period_ms,
				 u8 t4_mode, u8 wakers)
{
	u16 period = period_ms * JSM_T4_KHZ;
	unsigned int i;
	int ret;

	t4_mode |= JSM_T4_AUTO_LPCD | JSM_T4_WAKE_UP;
	for (i = 0; i < JSM_LPCD_WINDOW_LEN; i++)
		jsm66302_set(jsm, JSM_LPCD_Q_MIN + i, window[i]);
	if (jsm66302_is_plus(jsm))
		jsm66302_set(jsm, JSM_LPCD_OPTIONS, 0);
	jsm66302_set_timer(jsm, JSM_T3_CONTROL, JSM_TIMER_CLOCK_FC, JSM_LPCD_PULSE);
	jsm66302_set(jsm, JSM_T4_RELOAD, period >> 8);
	jsm66302_set(jsm, JSM_T4_RELOAD + 1, period & 0xff);
	jsm66302_put(jsm, JSM_T4_CONTROL, t4_mode);
	/* With LPCD_IRQ_Clr still set, the plus keeps a wrong period and may miss a card. */
	jsm66302_put(jsm, JSM_LPCD_RESULT_Q, 0);
	jsm66302_set(jsm, JSM_RCV, jsm->regs.shadow[JSM_RCV] | JSM_RCV_ADC_LPCD);
	jsm66302_set(jsm, JSM_RX_ANA, JSM_RX_ANA_GAIN);
	jsm66302_set(jsm, JSM_DRV_MODE, JSM_LPCD_DRV_MODE);
	jsm66302_tidy(jsm);
	jsm66302_set_sources(jsm, JSM_IRQ0_IDLE);
	jsm66302_set(jsm, JSM_IRQ1_EN, (jsm->irq1_en & ~JSM_IRQ1_TIMER1) | wakers);

	ret = jsm66302_start_timer4(jsm, t4_mode);
	if (!ret)
		jsm66302_put(jsm, JSM_COMMAND, JSM_COMMAND_STANDBY | JSM_CMD_LPCD);
	return ret;
}

static bool jsm66302_lpcd_saturated(u8 value)
{
	return !value || value == JSM_LPCD_VALUE;
}

/* Read I and Q from a chip that has woken, and restore the state that other operations expect. */
static int jsm66302_lpcd_collect(struct jsm66302 *jsm, u8 *iq)
{
	int ret;

	jsm66302_set(jsm, JSM_IRQ1_EN, jsm->irq1_en);
	jsm66302_set_analog(jsm);
	jsm66302_put(jsm, JSM_T4_CONTROL, JSM_T4_START_STOP);
	jsm66302_put(jsm, JSM_COMMAND, JSM_CMD_IDLE);
	jsm66302_put(jsm, JSM_LPCD_RESULT_Q, JSM_LPCD_IRQ_CLEAR);
	jsm66302_get(jsm, JSM_LPCD_RESULT_I, iq, 2);
	jsm66302_tidy(jsm);
	ret = jsm66302_check(&jsm->chip);
	if (!ret)
		nfcfe_service_enable(&jsm->service, true);
	return ret;
}

/*
 * Detection needs a working interrupt, because nothing else ends the wait. It is also
 * refused while a GPIO is in use, or while the clock output is on, which standby would stop.
 */
static bool jsm66302_lpcd_possible(struct jsm66302 *jsm)
{
	bool trusted;

	mutex_lock(&jsm->service.lock);
	trusted = nfcfe_service_trusted(&jsm->service);
	mutex_unlock(&jsm->service.lock);
	return trusted && !READ_ONCE(jsm->pads_requested) && !(jsm->pll_ctrl & JSM_PLL_CTRL_OUT_EN);
}

/*
 * Measure the antenna as it is now, with a window that accepts every level. The single pulse is
 * sent from standby and is as long as those of detection, so that the levels are comparable.
 */
int jsm66302_detect_measure(struct nfcfe_chip *chip)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	u8 window[JSM_LPCD_WINDOW_LEN], iq[2];
	int ret;

	jsm->antenna.known = false;
	if (!jsm66302_lpcd_possible(jsm))
		return -EBUSY;

	jsm66302_set_analog(jsm);
	jsm66302_set_timer(jsm, JSM_T2_CONTROL, JSM_TIMER_TRIMS_LFO | JSM_TIMER_CLOCK_FC,
			   JSM_LFO_TRIM_RELOAD);
	jsm66302_calc_lpcd_window(window, 0, 0, JSM_LPCD_VALUE);
	ret = jsm66302_lpcd_prepare(jsm, window, JSM_CALIBRATE_PERIOD_MS, JSM_T4_AUTO_TRIM,
				    JSM_IRQ1_LPCD | JSM_IRQ1_TIMER3) ?:
	      nfcfe_service_await_irq(&jsm->service, JSM_CALIBRATE_LIMIT_MS);
	/* The host was late or the interrupt was lost. Only a reset is sure to end the sleep. */
	if (ret == -ETIMEDOUT)
		return jsm66302_reset(chip, NFCFE_RESET_PIN) ?: ret;

	ret = ret ?: jsm66302_lpcd_collect(jsm, iq);
	if (ret)
		return ret;

	jsm->antenna.i = iq[0] & JSM_LPCD_VALUE;
	jsm->antenna.q = iq[1] & JSM_LPCD_VALUE;
	if (jsm66302_lpcd_saturated(jsm->antenna.i) || jsm66302_lpcd_saturated(jsm->antenna.q))
		return -ERANGE;
	jsm->antenna.known = true;
	return 0;
}

int jsm66302_detect_arm(struct nfcfe_chip *chip)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	const struct jsm66302_antenna before = jsm->antenna, *now = &jsm->antenna;
	u8 window[JSM_LPCD_WINDOW_LEN];
	int ret;

	ret = jsm66302_detect_measure(chip);
	if (ret)
		return ret;
	if (before.known &&
	    max(abs(now->i - before.i), abs(now->q - before.q)) > jsm->lpcd_threshold)
		return -EAGAIN;

	jsm66302_calc_lpcd_window(window, now->i, now->q, jsm->lpcd_threshold);
	ret = jsm66302_lpcd_prepare(jsm, window, JSM_LPCD_PERIOD_MS, JSM_T4_RESTART, JSM_IRQ1_LPCD);
	if (ret)
		return ret;

	mutex_lock(&jsm->service.lock);
	ret = jsm66302_commit(jsm);
	jsm->service.detecting = !ret;
	mutex_unlock(&jsm->service.lock);
	return ret;
}

/*
 * Reset the chip by its pin: its host interface is off while it sleeps, and an
 * interrupt is no proof that it has woken.
 */
int jsm66302_detect_disarm(struct nfcfe_chip *chip)
{
	return jsm66302_reset(chip, NFCFE_RESET_PIN);
}

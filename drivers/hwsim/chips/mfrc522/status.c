// SPDX-License-Identifier: GPL-2.0-only
/* How the MFRC522's blocks tell of their work: errors, interrupt requests and the FIFO's level. */
#include "rc522.h"

void rc522_violation(struct rc522 *rc, const char *fmt, ...)
{
	char text[SIM_VIOLATION_MAX];
	va_list args;

	if (rc->params.lenient) {
		rc->params.warnings++;
	} else if (!rc->browned_out) {
		va_start(args, fmt);
		vsnprintf(text, sizeof(text), fmt, args);
		va_end(args);
		sim_violation(rc->chip.world, "%s: %s", rc->chip.type->name, text);
	}
}

void rc522_raise_errors(struct rc522 *rc, u8 errors)
{
	if (errors & ~rc->reg[R_ERROR])
		rc->reg[R_COM_IRQ] |= IRQ_ERR;
	rc->reg[R_ERROR] |= errors;
}

void rc522_fifo_put(struct rc522 *rc, u8 byte)
{
	if (!sim_fifo_push(&rc->fifo, RC522_FIFO_SIZE, byte)) {
		rc->params.overflows += !(rc->reg[R_ERROR] & ERR_OVERFLOW);
		rc522_raise_errors(rc, ERR_OVERFLOW);
	}
}

/* The result is in the bits of Status1Reg. */
u8 rc522_alerts(const struct rc522 *rc)
{
	u8 alerts = 0;

	if (rc->fifo.len + rc->reg[R_WATER_LEVEL] >= RC522_FIFO_SIZE)
		alerts |= STATUS1_HI_ALERT;
	if (rc->fifo.len <= rc->reg[R_WATER_LEVEL])
		alerts |= STATUS1_LO_ALERT;
	return alerts;
}

/* On a real chip, a cleared HiAlertIRq or LoAlertIRq comes back at once while the alert lasts. */
void rc522_latch_requests(struct rc522 *rc)
{
	u8 alerts = rc522_alerts(rc);

	if (alerts & STATUS1_HI_ALERT)
		rc->reg[R_COM_IRQ] |= IRQ_HI_ALERT;
	if (alerts & STATUS1_LO_ALERT)
		rc->reg[R_COM_IRQ] |= IRQ_LO_ALERT;
	if (rc->params.err_irq_returns && rc->reg[R_ERROR])
		rc->reg[R_COM_IRQ] |= IRQ_ERR;
}

bool rc522_irq_pending(const struct rc522 *rc)
{
	return (rc->reg[R_COM_IRQ] & rc->reg[R_COM_IEN]) ||
	       (rc->reg[R_DIV_IRQ] & rc->reg[R_DIV_IEN]);
}

/* Stops the work of the running command. A frame that is being sent reaches no card. */
void rc522_halt(struct rc522 *rc)
{
	rc->modem = RC522_MODEM_IDLE;
	rc->command.begun = false;
	rc->command.challenged = false;
	rc->command.due = SIM_NEVER;
	rc->tx.not_before = 0;
	rc->tx.holding = false;
}

void rc522_command_done(struct rc522 *rc)
{
	rc522_halt(rc);
	rc->reg[R_COMMAND] &= ~COMMAND_CODE;
	rc->reg[R_COM_IRQ] |= IRQ_IDLE;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The MFRC522's commands (datasheet 10), but for SoftReset, which is in power.c. */
#include "rc522.h"

/*
 * The datasheet gives no times for the commands. They must be short, because libraries work without
 * waiting for them.
 */
#define CYCLES_PER_BYTE		8
#define SELF_TEST_NS		(100 * SIM_US)

#define AUTHENT_ARGUMENTS	12

/* The bytes of the buffer that RandomID rewrote on a real chip. */
#define RANDOM_ID_BYTES		(GENMASK(4, 2) | GENMASK(13, 8) | BIT(24))

static void complete_after(struct rc522 *rc, u64 ns, void (*complete)(struct rc522 *rc))
{
	rc->command.complete = complete;
	rc->command.due = rc->now + ns;
}

static u64 time_for(u64 bytes)
{
	return sim_cycles(bytes * CYCLES_PER_BYTE);
}

void rc522_command_step(struct rc522 *rc)
{
	rc->command.due = SIM_NEVER;
	rc->command.complete(rc);
}

static void give_buffer(struct rc522 *rc)
{
	unsigned int i;

	for (i = 0; i < RC522_BUFFER_SIZE; i++)
		rc522_fifo_put(rc, rc->buffer[i]);
	rc522_command_done(rc);
}

/* Each function in commands[] returns true if its command has begun, false to await arguments. */
static bool mem(struct rc522 *rc)
{
	if (!rc->fifo.len) {
		complete_after(rc, time_for(RC522_BUFFER_SIZE), give_buffer);
	} else if (rc->fifo.len >= RC522_BUFFER_SIZE) {
		/* The Arduino library does not wait for this, so the buffer is filled at once. */
		sim_fifo_take(&rc->fifo, rc->buffer, RC522_BUFFER_SIZE);
		complete_after(rc, 0, rc522_command_done);
	}
	return rc->command.due != SIM_NEVER;
}

static bool random_id(struct rc522 *rc)
{
	unsigned int i;

	for (i = 0; i < RC522_BUFFER_SIZE; i++)
		if (RANDOM_ID_BYTES & BIT(i))
			rc->buffer[i] = sim_random(rc->chip.world);
	complete_after(rc, time_for(RC522_BUFFER_SIZE), rc522_command_done);
	return true;
}

/* The known result of the self-test is for a buffer of zeros. Other content changes the result. */
static void end_self_test(struct rc522 *rc)
{
	const u8 *result = rc->silicon->self_test;
	unsigned int i;

	rc->fifo.len = 0;
	for (i = 0; i < RC522_FIFO_SIZE; i++)
		rc522_fifo_put(rc, result[i] ^ rc->buffer[i % RC522_BUFFER_SIZE]);
	if (!rc522_has(rc, RC522_QUIET_SELF_TEST))
		rc->reg[R_DIV_IRQ] |= DIV_CRC;
}

static bool tests_itself(const struct rc522 *rc)
{
	return (rc->reg[R_AUTO_TEST] & AUTO_TEST_MODE) == AUTO_TEST_SELF && rc->silicon->self_test;
}

static void show_crc(struct rc522 *rc)
{
	u16 crc = rc->command.crc;

	if (rc->reg[R_MODE] & MODE_MSB_FIRST)
		crc = sim_mirror(crc, 16);
	rc->reg[R_CRC_HIGH] = crc >> 8;
	rc->reg[R_CRC_LOW] = crc;
	rc->reg[R_STATUS1] = STATUS1_CRC_READY | (crc ? 0 : STATUS1_CRC_OK);
	rc->reg[R_DIV_IRQ] |= DIV_CRC;
}

static void feed_crc(struct rc522 *rc)
{
	static const struct sim_format crc16 = { .crc_bits = 16 };

	rc->reg[R_STATUS1] = 0;
	complete_after(rc, time_for(rc->fifo.len), show_crc);
	while (rc->fifo.len) {
		u8 byte = sim_fifo_pop(&rc->fifo);

		if (rc->reg[R_MODE] & MODE_MSB_FIRST)
			byte = sim_mirror(byte, 8);
		rc->command.crc = sim_format_crc(&crc16, rc->command.crc, byte, 8);
	}
}

static bool calc_crc(struct rc522 *rc)
{
	static const u16 presets[] = { 0x0000, 0x6363, 0xa671, 0xffff };

	if (!tests_itself(rc)) {
		rc->command.crc = presets[rc->reg[R_MODE] & MODE_CRC_PRESET];
		feed_crc(rc);
	} else if (rc->fifo.len) {
		complete_after(rc, SELF_TEST_NS, end_self_test);
	}
	return rc->command.due != SIM_NEVER;
}

static bool transmit(struct rc522 *rc)
{
	if (rc->fifo.len || rc->params.empty_send_waits)
		rc->modem = RC522_TX_WAIT;
	else
		complete_after(rc, 0, rc522_command_done);
	return true;
}

static bool receive(struct rc522 *rc)
{
	rc522_rx_prepare(rc, rc->now);
	return true;
}

static bool transceive(struct rc522 *rc)
{
	rc->modem = RC522_AWAITING_START;
	return true;
}

/* StartSend works only while Transceive waits for it. Fudan's code writes it again in mid-frame. */
void rc522_start_send(struct rc522 *rc)
{
	if (rc->modem == RC522_AWAITING_START && (rc->fifo.len || rc->params.empty_send_waits))
		rc->modem = RC522_TX_WAIT;
}

static bool authenticate(struct rc522 *rc)
{
	struct sim_authent *authent = &rc->authent;

	if (rc->fifo.len < AUTHENT_ARGUMENTS)
		return false;
	sim_fifo_take(&rc->fifo, authent->arguments, 2);
	sim_fifo_take(&rc->fifo, authent->key, SIM_CRYPTO1_KEY_LEN);
	sim_fifo_take(&rc->fifo, authent->arguments + 2, 4);
	rc->modem = RC522_TX_WAIT;
	return true;
}

static bool (*const commands[COMMAND_CODE + 1])(struct rc522 *rc) = {
	[CMD_MEM] = mem,
	[CMD_RANDOM_ID] = random_id,
	[CMD_CALC_CRC] = calc_crc,
	[CMD_TRANSMIT] = transmit,
	[CMD_RECEIVE] = receive,
	[CMD_TRANSCEIVE] = transceive,
	[CMD_AUTHENT] = authenticate,
};

/* Lets the command go on, now that the FIFO has a new byte or the chip has woken. */
void rc522_command_feed(struct rc522 *rc)
{
	u8 code = rc522_command(rc);

	if (code == CMD_IDLE || rc->power != RC522_ON || rc->params.hang)
		return;
	if (!commands[code])
		rc522_command_done(rc);
	else if (!rc->command.begun)
		rc->command.begun = commands[code](rc);
	else if (code == CMD_CALC_CRC && !tests_itself(rc))
		feed_crc(rc);
}

void rc522_command_start(struct rc522 *rc, u8 code)
{
	u8 kept = ERR_TEMPERATURE | (rc->params.command_clears_overflow ? 0 : ERR_OVERFLOW);

	if (code != CMD_IDLE || !rc->params.idle_keeps_errors)
		rc->reg[R_ERROR] &= kept;
	rc522_halt(rc);
	rc->reg[R_COMMAND] = (rc->reg[R_COMMAND] & ~COMMAND_CODE) | code;
	rc522_command_feed(rc);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The JSM66302's ports: SPI, I2C, I2CL, UART and the SAM's (datasheet 6.4). */
#include "jsm.h"

#define ADDRESS_MASK	0x7f
#define SPI_MAX_HZ	10000000
#define I2C_ADDRESS	0x28
#define UART_READ	0x80
#define UART_WAKE	0x55
#define UART_MAX_BAUD	1250000

static void uart_byte_sent(struct sim_timer *timer);

void jsm_port_init(struct jsm *jsm)
{
	sim_timer_init(&jsm->port.uart_timer, jsm->chip.world, uart_byte_sent);
}

void jsm_port_detect(struct jsm *jsm)
{
	struct jsm_port *port = &jsm->port;

	port->config = jsm->eeprom[EE_INTERFACE];
	port->interface = port->config & 3;
	if (port->config & INTERFACE_BY_PINS)
		port->interface = jsm->wires_high >> JSM_PIN_IFSEL0 & 3;
	port->i2c_address = I2C_ADDRESS;
	if (port->config & INTERFACE_OWN_ADDRESS)
		port->i2c_address = jsm->eeprom[EE_I2C_ADDRESS] & ADDRESS_MASK;
	port->position = 0;
	port->selected = false;
}

static bool port_is_on(struct jsm *jsm)
{
	if (jsm->power < JSM_ON || jsm->port.interface != jsm->chip.board->variant ||
	    jsm->params.hang >= JSM_HUNG_UNTIL_PDOWN)
		return false;
	if (!jsm_lpcd_armed(jsm) || jsm_lpcd_just_armed(jsm))
		return true;
	if (!jsm->port.position)
		jsm_violation(jsm, "bus access while LPCD is armed; the port is off (NXP AN11145)");
	return false;
}

/* Why the host cannot reach a register through a working port, or NULL. */
static const char *out_of_reach(const struct jsm *jsm, u8 address)
{
	if ((jsm->reg[R_HOST_CTRL] & HOST_BUS_SAM) && address != R_HOST_CTRL)
		return "while the SAM has the bus (datasheet 1.3.1)";
	if (jsm->power != JSM_ON && address != R_COMMAND && !jsm->params.standby_access)
		return "before the end of standby (datasheet 6.9.2.2)";
	return NULL;
}

static u8 host_read(struct jsm *jsm, u8 address)
{
	return out_of_reach(jsm, address) && !jsm_lpcd_just_armed(jsm) ? 0 : jsm_read(jsm, address);
}

static void host_write(struct jsm *jsm, u8 address, u8 value)
{
	const char *reason = out_of_reach(jsm, address);

	if (reason) {
		jsm->params.lost_writes++;
		jsm_violation(jsm, "write to register %02x %s", address, reason);
		return;
	}
	jsm_write(jsm, address, value);
	jsm_settle(jsm);
}

static void step_address(struct jsm_port *port)
{
	if (port->address != R_FIFO_DATA)
		port->address = (port->address + 1) & ADDRESS_MASK;
}

void jsm_spi_select(struct sim_chip *chip, bool selected)
{
	struct jsm_port *port = &to_jsm(chip)->port;

	port->selected = selected;
	port->position = 0;
	port->distorted = false;
}

static void check_spi_clock(struct jsm *jsm, const struct sim_spi_byte *byte)
{
	if (jsm->port.distorted || (!byte->mode && byte->hz <= SPI_MAX_HZ))
		return;
	jsm->port.distorted = true;
	jsm_violation(jsm, "SPI mode %u at %u Hz, not mode 0 at up to 10 MHz (datasheet 6.4.2.1)",
		      byte->mode, byte->hz);
}

static void spi_write_is_lost(struct jsm *jsm)
{
	jsm->params.lost_writes++;
	if (jsm->power == JSM_STARTING && jsm->port.position == 1)
		jsm_violation(jsm, "write to register %02x during start-up (datasheet 6.9.4)",
			      jsm->port.address);
}

u8 jsm_spi_byte(struct sim_chip *chip, const struct sim_spi_byte *byte)
{
	struct jsm *jsm = jsm_catch_up(chip);
	struct jsm_port *port = &jsm->port;
	bool on;
	u8 miso = 0;

	if (!port->selected)
		return 0;
	on = port_is_on(jsm);
	check_spi_clock(jsm, byte);

	if (!port->position) {
		port->reading = byte->mosi & 1;
		port->address = byte->mosi >> 1;
		miso = on ? jsm->fifo.last_out ^ 0xa5 : 0;
	} else if (port->reading) {
		miso = on ? host_read(jsm, port->address) : 0;
		port->address = byte->mosi >> 1;
	} else if (on && !port->distorted) {
		host_write(jsm, port->address, byte->mosi);
		step_address(port);
	} else {
		spi_write_is_lost(jsm);
	}
	port->position++;
	if (port->reading)
		jsm_settle(jsm);
	/* A host that samples on the wrong edge, or too soon, reads the data one bit late. */
	return port->distorted ? miso >> 1 : miso;
}

bool jsm_i2c_start(struct sim_chip *chip, u8 address, bool read, u32 hz)
{
	struct jsm *jsm = jsm_catch_up(chip);
	struct jsm_port *port = &jsm->port;
	u32 max_hz = port->config & INTERFACE_FAST_PLUS ? 1000000 : 400000;

	port->position = 0;
	port->reading = read;
	port->selected = address == port->i2c_address && port_is_on(jsm);
	if (port->interface == JSM_I2CL)
		max_hz = 5000000;
	if (port->selected && hz > max_hz) {
		jsm_violation(jsm, "I2C clock of %u Hz, above %u (datasheet 6.4.4)", hz, max_hz);
		port->selected = false;
	}
	return port->selected;
}

bool jsm_i2c_write(struct sim_chip *chip, u8 byte)
{
	struct jsm *jsm = jsm_catch_up(chip);
	struct jsm_port *port = &jsm->port;

	if (!port->selected || port->reading || !port_is_on(jsm))
		return false;
	if (port->position++) {
		host_write(jsm, port->address, byte);
		step_address(port);
		return true;
	}
	if (byte > ADDRESS_MASK)
		jsm_violation(jsm, "there is no register %02x (datasheet table 49)", byte);
	port->address = byte & ADDRESS_MASK;
	return true;
}

u8 jsm_i2c_read(struct sim_chip *chip, bool ack)
{
	struct jsm *jsm = jsm_catch_up(chip);
	struct jsm_port *port = &jsm->port;
	u8 value;

	if (!port->selected || !port->reading || !port_is_on(jsm))
		return 0xff;
	value = host_read(jsm, port->address);
	step_address(port);
	port->position++;
	port->selected = ack;
	jsm_settle(jsm);
	return value;
}

void jsm_i2c_stop(struct sim_chip *chip)
{
	to_jsm(chip)->port.selected = false;
}

static u32 uart_baud(const struct jsm *jsm)
{
	u32 t0 = jsm->reg[R_SERIAL_SPEED] >> 5;
	u32 t1 = jsm->reg[R_SERIAL_SPEED] & 0x1f;

	return t0 ? 27120000 / (t1 + 33) >> (t0 - 1) : 27120000 / (t1 + 1);
}

static void uart_shift_out(struct jsm_port *port, u64 now)
{
	sim_timer_start(&port->uart_timer, now + div_u64(10000 * SIM_MS, port->uart_queue[0].baud));
}

static void uart_byte_sent(struct sim_timer *timer)
{
	struct jsm *jsm = container_of(timer, struct jsm, port.uart_timer);
	struct jsm_port *port = &jsm->port;
	u32 baud = port->uart_queue[0].baud;
	u8 byte = port->uart_queue[0].byte;

	memmove(port->uart_queue, port->uart_queue + 1,
		--port->uart_queued * sizeof(port->uart_queue[0]));
	if (port->uart_queued)
		uart_shift_out(port, timer->world->now);
	if (jsm->chip.uart_send)
		jsm->chip.uart_send(&jsm->chip, baud, byte);
}

static void uart_reply(struct jsm *jsm, u8 byte)
{
	struct jsm_port *port = &jsm->port;

	if (port->uart_queued == JSM_UART_QUEUE) {
		jsm_violation(jsm, "UART reads come faster than their replies (datasheet 6.4.3.2)");
		return;
	}
	port->uart_queue[port->uart_queued].baud = uart_baud(jsm);
	port->uart_queue[port->uart_queued].byte = byte;
	if (!port->uart_queued++)
		uart_shift_out(port, jsm->now);
}

/* Ten bits stay in step up to an error of about 3 percent. */
static bool uart_in_step(struct jsm *jsm, u32 baud)
{
	u32 own = uart_baud(jsm);

	if (own <= UART_MAX_BAUD && baud >= own - own / 33 && baud <= own + own / 33)
		return true;
	jsm->params.uart_errors++;
	return false;
}

void jsm_uart_byte(struct sim_chip *chip, u32 baud, u8 byte)
{
	struct jsm *jsm = jsm_catch_up(chip);
	struct jsm_port *port = &jsm->port;

	if (!port_is_on(jsm) || !uart_in_step(jsm, baud))
		return;

	if (jsm->power != JSM_ON) {
		/* The UART has no clock in standby, and stays mute until it has one. */
		if (byte == UART_WAKE)
			jsm_set_standby(jsm, false);
	} else if (port->position) {
		port->position = 0;
		host_write(jsm, port->address, byte);
		if (port->address == R_SERIAL_SPEED && uart_baud(jsm) > UART_MAX_BAUD)
			jsm_violation(jsm, "UART rate above 1228.8 kbit/s (datasheet 6.4.3.1)");
	} else if (byte & UART_READ) {
		uart_reply(jsm, host_read(jsm, byte & ADDRESS_MASK));
	} else {
		port->position = 1;
		port->address = byte;
		uart_reply(jsm, byte);
	}
	jsm_settle(jsm);
}

/* The SAM plays its script, which is in the UART's framing, for as long as it has the bus. */
void jsm_sam_step(struct jsm *jsm)
{
	const struct sim_bytes *script = &jsm->params.sam_script;
	struct sim_bytes *read = &jsm->params.sam_read;
	u32 i = 0;

	jsm->sam_due = SIM_NEVER;
	jsm->params.sam_turns++;
	read->len = 0;
	while (i < script->len && (jsm->reg[R_HOST_CTRL] & HOST_BUS_SAM)) {
		u8 address = script->data[i++];

		if (address & UART_READ)
			read->data[read->len++] = jsm_read(jsm, address & ADDRESS_MASK);
		else if (i < script->len)
			jsm_write(jsm, address, script->data[i++]);
	}
}

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Access to a chip with 8-bit registers and a FIFO behind one of them. A bus
 * message costs far more than a byte, so reads and writes are queued and go out
 * together, which regmap cannot do. The caller sees to it that only one thread
 * uses the queue at a time.
 */
#ifndef _NFCFE_REGISTERS_H
#define _NFCFE_REGISTERS_H

#include <linux/bitmap.h>
#include <linux/minmax.h>
#include <linux/types.h>

#define NFCFE_REGISTERS_MAX	128
#define NFCFE_ACCESSES_MAX	48

struct device;
struct i2c_client;
struct spi_device;

/**
 * struct nfcfe_access - one read or write
 * @tx: the bytes to write, or NULL
 * @rx: room for the bytes to read, or NULL
 * @len: how many
 * @reg: the first register
 * @steps: each byte belongs to the next register, rather than all to @reg
 */
struct nfcfe_access {
	const u8 *tx;
	u8 *rx;
	u16 len;
	u8 reg;
	bool steps;
};

/**
 * struct nfcfe_registers - a chip's registers, and the accesses that wait
 * @transfer: the bus. It carries out the accesses in order, and keeps no copy
 *	of their data, which may be a key.
 * @port: for the use of @transfer
 * @byte_ns: the time that the bus takes for a byte of the FIFO
 * @fifo: the FIFO's register
 * @steps: the chip goes on to the next register after each byte, except at @fifo
 * @error: the bus's own error behind the last commit, or 0
 * @shadow: what nfcfe_reg_set() wrote
 * @shadowed: the registers for which @shadow is valid
 * @queue: the accesses that wait
 * @queued: how many
 * @values: the bytes that they write to single registers
 * @value_count: how many
 * @overflowed: the driver has queued too much
 */
struct nfcfe_registers {
	int (*transfer)(struct nfcfe_registers *regs, const struct nfcfe_access *accesses,
			unsigned int count);
	void *port;
	u32 byte_ns;
	u8 fifo;
	bool steps;

	int error;
	u8 shadow[NFCFE_REGISTERS_MAX];
	DECLARE_BITMAP(shadowed, NFCFE_REGISTERS_MAX);

	struct nfcfe_access queue[NFCFE_ACCESSES_MAX];
	unsigned int queued;
	u8 values[NFCFE_REGISTERS_MAX];
	unsigned int value_count;
	bool overflowed;
};

/* The next four functions only queue an access, so a buffer must last until the commit. */
void nfcfe_reg_put(struct nfcfe_registers *regs, u8 reg, u8 value);
/* For a register that the chip never changes itself: skip the write if it holds @value. */
void nfcfe_reg_set(struct nfcfe_registers *regs, u8 reg, u8 value);
void nfcfe_reg_put_fifo(struct nfcfe_registers *regs, const u8 *buf, unsigned int len);
void nfcfe_reg_get(struct nfcfe_registers *regs, u8 reg, u8 *buf, unsigned int len);

/* Carry out what is queued. Any failure is -EIO, and makes the shadow unknown. */
int nfcfe_reg_commit(struct nfcfe_registers *regs);

/* After a reset: the next nfcfe_reg_set() of each register writes it. */
static inline void nfcfe_reg_forget(struct nfcfe_registers *regs)
{
	bitmap_zero(regs->shadowed, NFCFE_REGISTERS_MAX);
}

/* The register behind byte @i of an access. */
static inline u8 nfcfe_access_reg(const struct nfcfe_access *access, unsigned int i)
{
	return access->reg + (access->steps ? i : 0);
}

/* What is left of an access after @done bytes, cut to at most @room. */
static inline struct nfcfe_access nfcfe_access_part(const struct nfcfe_access *access,
						    unsigned int done, unsigned int room)
{
	return (struct nfcfe_access){
		.tx = access->tx ? access->tx + done : NULL,
		.rx = access->rx ? access->rx + done : NULL,
		.len = min(access->len - done, room),
		.reg = nfcfe_access_reg(access, done),
		.steps = access->steps,
	};
}

/**
 * struct nfcfe_spi_format - one chip's variety of the SPI framing of Philips and NXP
 * @max_hz: the fastest clock
 * @deselect_ns: the least time between two frames
 * @read_first: the bits that make a frame's first address a read
 * @read_next: the bits that the further addresses of a read have
 *
 * An address is the register's number shifted left by one. A write is an address
 * and its data. A read is an address for each byte and then 00, and each address
 * is answered one byte later.
 */
struct nfcfe_spi_format {
	u32 max_hz;
	u16 deselect_ns;
	u8 read_first;
	u8 read_next;
};

/*
 * For a probe: fill in &nfcfe_registers.transfer, port and byte_ns. Both keep to
 * the limits of the controller, and log why if it is of no use. On I2C a read
 * is the register's number and then the data, with a stop between them unless
 * the chip takes a @repeated_start.
 */
int devm_nfcfe_reg_use_spi(struct nfcfe_registers *regs, struct spi_device *spi,
			   const struct nfcfe_spi_format *format);
int devm_nfcfe_reg_use_i2c(struct nfcfe_registers *regs, struct i2c_client *client,
			   bool repeated_start);

/**
 * struct nfcfe_knob - a field of a register that a board may tune
 * @name: how its device property ends; NULL after the last knob
 * @index: which byte of a row of settings it lies in
 * @mask: its bits
 */
struct nfcfe_knob {
	const char *name;
	u8 index;
	u8 mask;
};

/*
 * Apply the properties "@prefix-NAME" to @count rows of settings, one for each
 * rate, which lie @row_len bytes apart. A bad value is logged and gives -EINVAL.
 */
int nfcfe_read_knobs(struct device *dev, const char *prefix, const struct nfcfe_knob *knobs,
		     u8 *rows, size_t row_len, unsigned int count);

#endif /* _NFCFE_REGISTERS_H */

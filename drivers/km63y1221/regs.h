/* SPDX-License-Identifier: GPL-2.0-only */
/* The KM63Y1221's I2C commands and its system area. */
#ifndef _KM63Y1221_REGS_H
#define _KM63Y1221_REGS_H

#include <linux/bits.h>

#define KM_DEFAULT_ADDRESS	0x54

/* Commands: datasheet 5.2.5 and 7.4. */
#define KM_READ			0x08
#define KM_WRITE		0x18
#define KM_QUERY		0x28
#define KM_RREG			0x68
#define KM_WREG			0x78
#define KM_ANSWER_ERROR		0xe8
#define KM_ANSWER_OK		0xf8

/* A command or a status, an address and a length. */
#define KM_HEADER		4
#define KM_READ_MAX		254
#define KM_WRITE_MAX		251
#define KM_TUNNEL_READ_MAX	251
#define KM_TUNNEL_WRITE_MAX	248
#define KM_TUNNEL_BASE		0x4000

/* The status byte: datasheet 5.2.4. Its events are in the order of KM63Y1221_EVENT_*. */
#define KM_STATUS_EVENTS	GENMASK(7, 4)
#define KM_STATUS_CODE		GENMASK(3, 0)

enum km_code {
	KM_IDLE = 0x0,
	KM_TUNNEL_READ = 0x1,
	KM_TUNNEL_WRITE = 0x3,
	KM_OK = 0x5,
	KM_RF_BUSY = 0x7,
	KM_NOT_NOW = 0x8,
	KM_NO_REQUEST = 0x9,
	KM_DIAGNOSIS = 0xb,	/* to WRITE: a block is read-only */
	KM_HOST_BUSY = 0xf,
};

/* RREG and WREG, which differ in their low bits: datasheet 5.2.5.3 and 5.2.5.4. */
#define KM_REG_MASK		GENMASK(7, 4)
#define KM_REG_RF_STOP		BIT(3)
#define KM_RREG_ONE		BIT(2)
#define KM_RREG_BAD		GENMASK(1, 0)	/* as KM63Y1221_STATE_BAD_* */
#define KM_WREG_RESET		BIT(0)

#define KM_BLOCK_SIZE		16
#define KM_LAST_BLOCK		63
#define KM_PASSWORD_START	0x3c0

/*
 * Offsets from KM63Y1221_CONFIG_START: datasheet 3.3.1. The datasheet lumps
 * the VERIFY counters, MC and SL together as CONFIG; their order is that of
 * the MN63Y1217 Administrator's Manual.
 */
#define KM_COUNTERS		0x00
#define KM_COUNTERS_SIZE	5
#define KM_IRQBS		0x05
#define KM_IRQBE		0x06
#define KM_HWCF			0x07
#define   KM_HWCF_VALUE		0x02
#define KM_MC			0x0c
#define KM_MC_SIZE		4
#define KM_HW3			0x1d
#define   KM_HW3_FWI		GENMASK(7, 4)
#define   KM_FWI_MAX		14
#define KM_HW1			0x1e
#define   KM_HW1_RF_EN		BIT(5)
#define   KM_HW1_TYPE_A		BIT(2)
#define   KM_HW1_TYPE_B		BIT(1)
#define   KM_HW1_JIS		BIT(0)
#define   KM_HW1_RFTYPE		GENMASK(2, 0)
#define   KM_HW1_DEFAULT	0x2f
#define KM_ADDRESS		0x1f
#define KM_RORF			0x20
#define KM_ROSI			0x24
#define KM_SECURITY		0x28
#define   KM_MAP_RESERVED	GENMASK(31, 27)
#define KM_TNPRM		0x2c
#define   KM_TNPRM_QWT		GENMASK(7, 5)
#define   KM_QWT_MAX		4
#define   KM_TNPRM_AWT		GENMASK(3, 1)
#define   KM_AWT_MAX		6
#define   KM_TNPRM_IRQOP0	BIT(0)
#define   KM_TNPRM_DEFAULT	0x46
#define KM_HW2			0x2d
#define   KM_HW2_RESWT		GENMASK(5, 4)
#define   KM_HW2_IRQSEL		GENMASK(3, 0)
#define   KM_HW2_DEFAULT	0xa0
#define KM_SL			0x2e

#define KM_TUNNEL_UNIT_US	1024
#define KM_RESWT_UNIT_US	24600

#endif /* _KM63Y1221_REGS_H */

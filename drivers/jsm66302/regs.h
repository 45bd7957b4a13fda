/* SPDX-License-Identifier: GPL-2.0-only */
/* The JSM66302's registers, commands and EEPROM. */
#ifndef _JSM66302_REGS_H
#define _JSM66302_REGS_H

#include <linux/bits.h>

#define JSM_XTAL_HZ			27120000
#define JSM_CARRIER_KHZ			13560
#define JSM_FIFO_SIZE			512

#define JSM_COMMAND			0x00
#define  JSM_COMMAND_STANDBY		BIT(7)
#define  JSM_COMMAND_CODE		GENMASK(4, 0)
#define  JSM_CMD_IDLE			0x00
#define  JSM_CMD_LPCD			0x01
#define  JSM_CMD_LOAD_KEY		0x02
#define  JSM_CMD_MF_AUTHENT		0x03
#define  JSM_CMD_RECEIVE		0x05
#define  JSM_CMD_TRANSMIT		0x06
#define  JSM_CMD_TRANSCEIVE		0x07
#define  JSM_CMD_WRITE_E2_PAGE		0x09
#define  JSM_CMD_READ_E2		0x0a
#define  JSM_CMD_LOAD_PROTOCOL		0x0d
#define  JSM_CMD_LOAD_KEY_E2		0x0e
#define  JSM_CMD_STORE_KEY_E2		0x0f
#define  JSM_CMD_READ_RNR		0x1c
#define  JSM_CMD_SOFT_RESET		0x1f

#define JSM_HOST_CTRL			0x01
#define  JSM_HOST_CTRL_REG_EN		BIT(7)
#define  JSM_HOST_CTRL_BUS_HOST		BIT(6)
#define  JSM_HOST_CTRL_BUS_SAM		BIT(5)
#define  JSM_HOST_CTRL_SAM_PORT		GENMASK(3, 2)
#define  JSM_SAM_PORT_SPI		1

/* Bit 7 clear selects 512 bytes; datasheet 1.4.2 has it the wrong way round. */
#define JSM_FIFO_CONTROL		0x02
#define  JSM_FIFO_CONTROL_FLUSH		BIT(4)
#define  JSM_FIFO_CONTROL_WATER_HI	BIT(2)
#define  JSM_FIFO_CONTROL_LENGTH_HI	GENMASK(1, 0)
#define JSM_WATER_LEVEL			0x03
#define JSM_FIFO_LENGTH			0x04
#define JSM_FIFO_DATA			0x05

/* A write clears the flags that it names, or with JSM_IRQ_SET sets them. */
#define JSM_IRQ0			0x06
#define  JSM_IRQ_SET			BIT(7)
#define  JSM_IRQ0_ALL			GENMASK(6, 0)
#define  JSM_IRQ0_HI_ALERT		BIT(6)
#define  JSM_IRQ0_LO_ALERT		BIT(5)
#define  JSM_IRQ0_IDLE			BIT(4)
#define  JSM_IRQ0_TX			BIT(3)
#define  JSM_IRQ0_RX			BIT(2)
#define  JSM_IRQ0_ERR			BIT(1)
#define JSM_IRQ1			0x07
#define  JSM_IRQ1_ALL			GENMASK(6, 0)
#define  JSM_IRQ1_LPCD			BIT(5)
#define  JSM_IRQ1_TIMER3		BIT(3)
#define  JSM_IRQ1_TIMER1		BIT(1)
#define JSM_IRQ0_EN			0x08
#define  JSM_IRQ0_EN_INVERT		BIT(7)
#define JSM_IRQ1_EN			0x09
#define  JSM_IRQ1_EN_PUSH_PULL		BIT(7)
#define  JSM_IRQ1_EN_PIN		BIT(6)

#define JSM_ERROR			0x0a
#define  JSM_ERROR_EEPROM		BIT(7)
#define  JSM_ERROR_FIFO_WRITE		BIT(6)
#define  JSM_ERROR_FIFO_OVERFLOW	BIT(5)
#define  JSM_ERROR_MIN_FRAME		BIT(4)
#define  JSM_ERROR_NO_DATA		BIT(3)
#define  JSM_ERROR_COLLISION		BIT(2)
#define  JSM_ERROR_PROTOCOL		BIT(1)
#define  JSM_ERROR_INTEGRITY		BIT(0)

#define JSM_STATUS			0x0b
#define  JSM_STATUS_CRYPTO1		BIT(5)
#define  JSM_STATUS_STATE		GENMASK(2, 0)
#define  JSM_STATE_RX_WAIT		5
#define  JSM_STATE_LISTENING		6
#define  JSM_STATE_RECEIVING		7

#define JSM_RX_BIT_CTRL			0x0c
#define  JSM_RX_BIT_CTRL_AFTER_COLL	BIT(7)
#define  JSM_RX_BIT_CTRL_ALIGN		GENMASK(6, 4)
#define  JSM_RX_BIT_CTRL_LAST_BITS	GENMASK(2, 0)
#define JSM_RX_COLL			0x0d
#define  JSM_RX_COLL_VALID		BIT(7)
#define  JSM_RX_COLL_POSITION		GENMASK(6, 0)

/* Each timer's control register is followed by its reload value, high byte first. */
#define JSM_T_CONTROL			0x0e
#define  JSM_T_CONTROL_STOP_T0_T1	GENMASK(1, 0)
#define JSM_T0_CONTROL			0x0f
#define JSM_T1_CONTROL			0x14
#define JSM_T2_CONTROL			0x19
#define JSM_T3_CONTROL			0x1e
#define  JSM_TIMER_STOP_ON_RX		BIT(7)
#define  JSM_TIMER_TRIMS_LFO		BIT(5)
#define  JSM_TIMER_START_AFTER_TX	BIT(4)
#define  JSM_TIMER_RESTART		BIT(3)
#define  JSM_TIMER_CLOCK_FC		0
#define  JSM_TIMER_CLOCK_FC_64		1
#define  JSM_T1_CLOCK_T0		2
#define JSM_T4_CONTROL			0x23
#define  JSM_T4_RUNNING			BIT(7)
#define  JSM_T4_START_STOP		BIT(6)
#define  JSM_T4_AUTO_TRIM		BIT(5)
#define  JSM_T4_AUTO_LPCD		BIT(4)
#define  JSM_T4_RESTART			BIT(3)
#define  JSM_T4_WAKE_UP			BIT(2)
#define  JSM_T4_KHZ			16
#define JSM_T4_RELOAD			0x24

#define JSM_DRV_MODE			0x28
#define  JSM_DRV_MODE_TX_EN		BIT(3)
#define  JSM_DRV_MODE_CLOCK		GENMASK(2, 0)
#define JSM_TX_AMP			0x29
#define  JSM_TX_AMP_CARRIER		GENMASK(7, 6)
#define  JSM_TX_AMP_RESIDUAL		GENMASK(4, 0)
#define JSM_DRV_CON			0x2a
#define  JSM_DRV_CON_OVERSHOOT_T2	GENMASK(7, 4)
#define  JSM_DRV_CON_CARRIER_MAX	BIT(3)
#define  JSM_DRV_CON_SOURCE		GENMASK(1, 0)
#define JSM_TXL				0x2b
#define  JSM_TXL_OVERSHOOT_T1		GENMASK(7, 4)
#define  JSM_TXL_LOAD			GENMASK(3, 0)
#define JSM_TX_CRC			0x2c
#define JSM_RX_CRC			0x2d
#define  JSM_CRC_EN			BIT(0)
#define JSM_TX_DATA_NUM			0x2e
#define  JSM_TX_DATA_NUM_DATA_EN	BIT(3)
#define JSM_TX_MOD_WIDTH		0x2f
#define JSM_TX_WAIT_CTRL		0x31
#define  JSM_TX_WAIT_CTRL_AFTER_RX	BIT(7)
#define  JSM_TX_WAIT_CTRL_HI		GENMASK(5, 3)
#define JSM_TX_WAIT_LO			0x32
#define JSM_FRAME_CON			0x33
#define  JSM_FRAME_CON_TX_PARITY	BIT(7)
#define  JSM_FRAME_CON_RX_PARITY	BIT(6)
#define  JSM_FRAME_CON_STOP		GENMASK(3, 2)
#define  JSM_FRAME_CON_START		GENMASK(1, 0)
#define  JSM_START_NONE			0
#define  JSM_START_SYMBOL0		1
#define  JSM_START_SYMBOL1		2
#define JSM_RX_SOF_D			0x34
#define JSM_RX_CTRL			0x35
#define  JSM_RX_CTRL_MULTIPLE		BIT(6)
#define  JSM_RX_CTRL_SUPPRESS_EMD	BIT(3)
#define JSM_RX_WAIT			0x36
#define  JSM_RX_WAIT_HALF_BITS		BIT(7)
#define JSM_RX_THRESHOLD		0x37
#define  JSM_RX_THRESHOLD_LEVEL		GENMASK(7, 4)
#define  JSM_RX_THRESHOLD_PHASE		GENMASK(3, 0)
#define JSM_RCV				0x38
#define  JSM_RCV_SINGLE_ENDED		BIT(7)
#define  JSM_RCV_ADC_LPCD		BIT(6)
#define  JSM_RCV_SOURCE			GENMASK(5, 4)
#define  JSM_RCV_SOURCE_ENVELOPE	2
#define  JSM_RCV_SOURCE_GENERIC		3
#define  JSM_RCV_COLLISION_LEVEL	GENMASK(1, 0)
#define JSM_RX_ANA			0x39
#define  JSM_RX_ANA_HIGH_PASS		GENMASK(3, 2)
#define  JSM_RX_ANA_GAIN		GENMASK(1, 0)

#define JSM_LPCD_OPTIONS		0x3a	/* on the CLRC663 plus only */
#define JSM_SERIAL_SPEED		0x3b
#define JSM_PLL_CTRL			0x3d
#define  JSM_PLL_CTRL_SOURCE		GENMASK(7, 4)
#define  JSM_CLKOUT_PLL			1
#define  JSM_CLKOUT_XTAL		4	/* and the next three divide it by 2, 4 and 8 */
#define  JSM_PLL_CTRL_OUT_EN		BIT(3)
#define  JSM_PLL_CTRL_POWER_DOWN	BIT(2)
#define JSM_PLL_DIV_OUT			0x3e

#define JSM_LPCD_Q_MIN			0x3f
#define JSM_LPCD_RESULT_I		0x42
#define JSM_LPCD_RESULT_Q		0x43
#define  JSM_LPCD_IRQ_CLEAR		BIT(6)
#define  JSM_LPCD_VALUE			GENMASK(5, 0)

#define JSM_PAD_EN			0x44
#define JSM_PAD_OUT			0x45
#define JSM_PAD_IN			0x46
#define  JSM_PAD_SIGIN			BIT(7)
#define  JSM_PAD_CLKOUT			BIT(6)
#define  JSM_PAD_IFSEL			GENMASK(5, 4)
#define  JSM_PAD_JTAG			GENMASK(3, 0)
#define JSM_SIG_OUT			0x47
#define  JSM_SIG_OUT_FAST_PADS		BIT(7)
#define  JSM_SIG_OUT_TX_ENVELOPE	4
#define  JSM_SIG_OUT_LAST		9

/* LoadProtocol fills these: the transmitter's coding, then the receiver's. */
#define JSM_TX_BIT_MOD			0x48
#define JSM_TX_DATA_CON			0x4a
#define  JSM_TX_DATA_CON_1_OF_256	0x93
#define JSM_RX_BIT_MOD			0x58
#define JSM_FAB_CAL			0x5f
#define JSM_REG_COUNT			0x60

#define JSM_VERSION			0x7f
#define  JSM_VERSION_02			0x18
#define  JSM_VERSION_03			0x1a

#define JSM_E2_PAGE_SIZE		64
#define JSM_E2_PRODUCT			0x0001
#define JSM_E2_SERIAL			0x0004
#define  JSM_E2_SERIAL_LEN		11
#define JSM_E2_INTERFACE		0x0021
#define  JSM_E2_INTERFACE_JTAG_OFF	BIT(3)
#define JSM_E2_USER			0x00c0
#define JSM_E2_PRESETS_END		0x0266	/* the plus's presets start at JSM_E2_USER */
#define JSM_E2_KEYS			0x1800

/* The numbers of LoadProtocol. */
enum jsm66302_protocol {
	JSM_PROTOCOL_A_106,
	JSM_PROTOCOL_B_106 = 4,
	JSM_PROTOCOL_F_212 = 8,
	JSM_PROTOCOL_V = 10,
	JSM_PROTOCOL_V_FAST,
	JSM_PROTOCOL_V_DUAL,	/* its requests are coded 1 out of 256 */
	JSM_PROTOCOL_EPC,
	JSM_PROTOCOL_3M3,
	JSM_PROTOCOL_COUNT = 18,
};

#endif /* _JSM66302_REGS_H */

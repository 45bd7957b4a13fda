/* SPDX-License-Identifier: GPL-2.0-only */
/* What each technology and rate means in registers and in time. Nothing here reaches the chip. */
#ifndef _TRF7960_MODES_H
#define _TRF7960_MODES_H

#include <nfcfe/frame.h>

#include "regs.h"

#define TRF_FRAME_MAX		512U
#define TRF_CRC_LEN		2U

/* While a frame is on air, the FIFO is served once in the time of this many bytes. */
#define TRF_SERVICE_BYTES	4
/* How late a stock Raspberry Pi can wake a real-time thread. */
#define TRF_WAKE_UP_NS		400000

enum trf7960_part {
	TRF7960 = 1,
	TRF7960A,
	TRF7961,
};

/**
 * struct trf7960_mode - a technology at a pair of rates
 * @iso: for TRF_ISO
 * @rates: for TRF_RATES
 * @pause: for TRF_PAUSE; with 0 the chip keeps to the protocol's own
 * @no_response: for TRF_NO_RESPONSE
 * @rx_wait: for TRF_RX_WAIT
 * @filter: for TRF_RECEIVER, or 0 where only the chip's preset is known
 * @irq_enable: for TRF_IRQ_ENABLE
 * @special: for TRF_SPECIAL
 * @host_crc: the driver, not the chip, makes and checks the CRC
 * @tx_byte_ns: a byte to the card
 * @rx_byte_ns: a byte from the card, at least
 * @sof_ns: a reply's start symbol, with any preamble
 * @lead: bytes' worth of preamble before the data, either way
 * @crowd: bytes in the reply with which several cards may answer at once
 * @reply_us: the soonest that a reply starts
 * @guard_us: the least time after a frame, either way
 */
struct trf7960_mode {
	u8 iso;
	u8 rates;
	u8 pause;
	u8 no_response;
	u8 rx_wait;
	u8 filter;
	u8 irq_enable;
	u8 special;
	bool host_crc;
	u32 tx_byte_ns;
	u32 rx_byte_ns;
	u32 sof_ns;
	u8 lead;
	u8 crowd;
	u16 reply_us;
	u16 guard_us;
};

struct trf7960_mode trf7960_mode(enum nfcfe_tech tech, enum nfcfe_rate tx_rate,
				 enum nfcfe_rate rx_rate);
u32 trf7960_set_timer(struct trf7960_mode *mode, u32 timeout_us);
bool trf7960_keeps_up(enum nfcfe_tech tech, enum nfcfe_rate rx_rate, u32 round_ns);
struct nfcfe_caps trf7960_caps(enum trf7960_part part, u32 round_ns, bool bus_sleeps);
u16 trf7960_crc(enum nfcfe_tech tech, const u8 *bytes, size_t len);
u16 trf7960_tx_length(unsigned int bits);
unsigned int trf7960_portion(unsigned int left, unsigned int room);
unsigned int trf7960_fifo_level(u8 status);

#endif /* _TRF7960_MODES_H */

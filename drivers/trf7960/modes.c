// SPDX-License-Identifier: GPL-2.0-only
/* What each technology and rate means in registers and in time. */

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/crc-ccitt.h>
#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "modes.h"

#define TRF_CYCLES_NS(cycles)	((u32)((cycles) * 100000ULL / 1356))
/* What an interrupt handler may take from a thread that polls. */
#define TRF_INTERRUPTION_NS	30000

/* The chip may take a while to recognise a start symbol. TI's timer values leave more. */
#define TRF_DETECTION_NS	100000
#define TRF_PAUSE_A_106		0x20
#define TRF_NO_RESPONSE_V_LOW	0x30

#define TRF_RATES_V_TX		GENMASK(NFCFE_RATE_V_1_OF_256, NFCFE_RATE_V_1_OF_4)
#define TRF_RATES_V_RX		GENMASK(NFCFE_RATE_V_LOW_DUAL, NFCFE_RATE_V_HIGH)

/*
 * Each technology at its base rate, with the values of TI's firmware, and where
 * that has none, the presets of datasheet 6.4.2.
 *
 * The chip would put a good CRC on a frame that a late host had spoilt, and
 * cannot vouch for what the host takes from the FIFO. So the host makes and checks
 * the CRC, except for FeliCa and Tag-it, which are not known to work without the chip's.
 */
static const struct trf7960_mode trf7960_modes[] = {
	[NFCFE_TECH_A] = {
		.iso = TRF_ISO_A, .no_response = 0x0e, .rx_wait = 0x07,
		.filter = TRF_RECEIVER_848_KHZ, .host_crc = true,
		.tx_byte_ns = TRF_CYCLES_NS(9 * 128), .rx_byte_ns = TRF_CYCLES_NS(9 * 128),
		.sof_ns = TRF_CYCLES_NS(128), .crowd = 5, .reply_us = 86, .guard_us = 87,
	},
	[NFCFE_TECH_B] = {
		.iso = TRF_ISO_B, .no_response = 0x0e, .rx_wait = 0x07,
		.filter = TRF_RECEIVER_848_KHZ, .host_crc = true,
		.tx_byte_ns = TRF_CYCLES_NS(10 * 128), .rx_byte_ns = TRF_CYCLES_NS(10 * 128),
		.sof_ns = TRF_CYCLES_NS(14 * 128), .lead = 1, .crowd = 16, .reply_us = 169,
		.guard_us = 133,
	},
	[NFCFE_TECH_F] = {
		.iso = TRF_ISO_F_212, .no_response = 0x0e, .rx_wait = 0x01,
		.tx_byte_ns = TRF_CYCLES_NS(8 * 128), .rx_byte_ns = TRF_CYCLES_NS(8 * 128),
		.sof_ns = TRF_CYCLES_NS(64 * 128), .lead = 8, .reply_us = 197, .guard_us = 502,
	},
	[NFCFE_TECH_V] = {
		.pause = 0x80, .no_response = 0x14, .rx_wait = 0x1f,
		.filter = TRF_RECEIVER_424_KHZ, .special = TRF_SPECIAL_SLOT_37_US, .host_crc = true,
		.tx_byte_ns = TRF_CYCLES_NS(4 * 1024), .rx_byte_ns = TRF_CYCLES_NS(8 * 512),
		.sof_ns = TRF_CYCLES_NS(4 * 512), .crowd = 12, .reply_us = 319, .guard_us = 324,
	},
	/* Its timing is not published, and is taken to be that of ISO 15693. */
	[NFCFE_TECH_TAGIT] = {
		.iso = TRF_ISO_TAGIT, .no_response = 0x14, .rx_wait = 0x13,
		.filter = TRF_RECEIVER_424_KHZ,
		.tx_byte_ns = TRF_CYCLES_NS(4 * 1024), .rx_byte_ns = TRF_CYCLES_NS(8 * 512),
		.sof_ns = TRF_CYCLES_NS(4 * 512), .crowd = 12, .reply_us = 180, .guard_us = 324,
	},
};

static void trf7960_rates_14443(struct trf7960_mode *mode, enum nfcfe_rate tx_rate,
				enum nfcfe_rate rx_rate)
{
	mode->iso += rx_rate;
	if (tx_rate != rx_rate)
		mode->rates = TRF_RATES_DIFFER | FIELD_PREP(TRF_RATES_TX, tx_rate);
	if (rx_rate == NFCFE_RATE_848)
		mode->filter = TRF_RECEIVER_WIDE;
}

static void trf7960_rates_15693(struct trf7960_mode *mode, enum nfcfe_rate tx_rate,
				enum nfcfe_rate rx_rate)
{
	if (tx_rate == NFCFE_RATE_V_1_OF_256) {
		mode->iso |= TRF_ISO_V_1_OF_256;
		mode->tx_byte_ns = TRF_CYCLES_NS(256 * 256);
	}
	if (rx_rate == NFCFE_RATE_V_HIGH_DUAL || rx_rate == NFCFE_RATE_V_LOW_DUAL) {
		mode->iso |= TRF_ISO_V_DUAL;
		mode->rx_byte_ns = TRF_CYCLES_NS(8 * 508);
	}
	if (rx_rate == NFCFE_RATE_V_HIGH || rx_rate == NFCFE_RATE_V_HIGH_DUAL) {
		mode->iso |= TRF_ISO_V_HIGH;
	} else {
		mode->no_response = TRF_NO_RESPONSE_V_LOW;
		mode->rx_byte_ns *= 4;
		mode->sof_ns *= 4;
	}
}

/* For a technology and rates that trf7960_caps() can offer. */
struct trf7960_mode trf7960_mode(enum nfcfe_tech tech, enum nfcfe_rate tx_rate,
				 enum nfcfe_rate rx_rate)
{
	struct trf7960_mode mode = trf7960_modes[tech];

	if (tech == NFCFE_TECH_A || tech == NFCFE_TECH_B)
		trf7960_rates_14443(&mode, tx_rate, rx_rate);
	if (tech == NFCFE_TECH_A && tx_rate == NFCFE_RATE_106)
		mode.pause = TRF_PAUSE_A_106;
	if (tech == NFCFE_TECH_F && rx_rate == NFCFE_RATE_424)
		mode.iso = TRF_ISO_F_424;
	if (tech == NFCFE_TECH_V)
		trf7960_rates_15693(&mode, tx_rate, rx_rate);

	if (tx_rate <= NFCFE_RATE_848) {
		mode.tx_byte_ns >>= tx_rate;
		mode.rx_byte_ns >>= rx_rate;
		mode.sof_ns >>= rx_rate;
	}
	mode.irq_enable = TRF_IRQ_ENABLE_DEFAULT;

	return mode;
}

/*
 * Set the no-response timer for a reply that starts within @timeout_us, and return for
 * how many microseconds to listen. The timer runs until the end of the start symbol
 * (datasheet 6.7.1), and is never set shorter than TI sets it. It reaches 9.6 ms; beyond
 * that, and when no reply is awaited, its interrupt stays off.
 */
u32 trf7960_set_timer(struct trf7960_mode *mode, u32 timeout_us)
{
	u32 listen_us = timeout_us + DIV_ROUND_UP(mode->sof_ns + TRF_DETECTION_NS, NSEC_PER_USEC);

	if (!timeout_us)
		return 0;
	if (listen_us > U8_MAX * TRF_NO_RESPONSE_STEP_NS / NSEC_PER_USEC) {
		mode->no_response = U8_MAX;
		return listen_us;
	}

	mode->no_response = max_t(u32, mode->no_response,
				  DIV_ROUND_UP(listen_us * NSEC_PER_USEC, TRF_NO_RESPONSE_STEP_NS));
	mode->irq_enable |= TRF_IRQ_NO_RESPONSE;

	return DIV_ROUND_UP(mode->no_response * TRF_NO_RESPONSE_STEP_NS, NSEC_PER_USEC);
}

/* Can a round of service empty the FIFO as fast as it fills, even if it is interrupted? */
bool trf7960_keeps_up(enum nfcfe_tech tech, enum nfcfe_rate rx_rate, u32 round_ns)
{
	enum nfcfe_rate tx_rate = tech == NFCFE_TECH_V ? NFCFE_RATE_V_1_OF_4 : rx_rate;

	return round_ns + TRF_INTERRUPTION_NS <=
	       (TRF_SERVICE_BYTES + 1) * trf7960_mode(tech, tx_rate, rx_rate).rx_byte_ns;
}

/*
 * The base rate is offered whatever @round_ns says, since that is measured only at probe. A
 * Raspberry Pi's SPI clock follows its core clock, and may have been at half its speed then.
 */
static void trf7960_offer(struct nfcfe_caps *caps, enum nfcfe_tech tech, enum nfcfe_rate base,
			  enum nfcfe_rate top, u32 round_ns)
{
	while (top > base && !trf7960_keeps_up(tech, top, round_ns))
		top--;

	caps->tech[tech].tx_rates = GENMASK(top, base);
	caps->tech[tech].rx_rates = GENMASK(top, base);
}

/*
 * @round_ns: the time to read the status, the FIFO's count, and the bytes of one round.
 * @bus_sleeps: any access may end late, which would use up the FIFO at any higher rate.
 */
struct nfcfe_caps trf7960_caps(enum trf7960_part part, u32 round_ns, bool bus_sleeps)
{
	struct nfcfe_caps caps = {
		.tech[NFCFE_TECH_V] = { TRF_RATES_V_TX, TRF_RATES_V_RX },
		.tech[NFCFE_TECH_TAGIT] = { BIT(NFCFE_RATE_STANDARD), BIT(NFCFE_RATE_STANDARD) },
		.features = NFCFE_FEATURE_RSSI,
		.max_frame = TRF_FRAME_MAX,
		.safe_frame = TRF_FIFO_SIZE,
	};

	if (part == TRF7961)
		return caps;

	trf7960_offer(&caps, NFCFE_TECH_A, NFCFE_RATE_106,
		      bus_sleeps ? NFCFE_RATE_106 : NFCFE_RATE_848, round_ns);
	caps.tech[NFCFE_TECH_B] = caps.tech[NFCFE_TECH_A];
	if (part == TRF7960A) {
		trf7960_offer(&caps, NFCFE_TECH_F, NFCFE_RATE_212,
			      bus_sleeps ? NFCFE_RATE_212 : NFCFE_RATE_424, round_ns);
		caps.features |= NFCFE_FEATURE_ACK;
	}
	return caps;
}

/* The CRC of ISO 14443 A or B, or of ISO 15693. Its low byte is sent first. */
u16 trf7960_crc(enum nfcfe_tech tech, const u8 *bytes, size_t len)
{
	if (tech == NFCFE_TECH_A)
		return crc_ccitt(0x6363, bytes, len);

	return ~crc_ccitt(0xffff, bytes, len);
}

/* For TRF_LENGTH_HIGH and TRF_LENGTH_LOW. */
u16 trf7960_tx_length(unsigned int bits)
{
	return (bits / 8) << 4 |
	       (bits % 8 ? FIELD_PREP(TRF_LENGTH_BITS, bits % 8) | TRF_LENGTH_BROKEN : 0);
}

/* How many bytes to load now. A refill of one byte can stall the chip (SLOA140B 1.5). */
unsigned int trf7960_portion(unsigned int left, unsigned int room)
{
	if (left <= room)
		return left;
	if (left - room == 1 && room)
		room--;

	return room > 1 ? room : 0;
}

/*
 * The chip's count is one less than the bytes in the FIFO. An empty FIFO may
 * give the same count as one that holds a byte.
 */
unsigned int trf7960_fifo_level(u8 status)
{
	return min_t(unsigned int, (status + 1) & TRF_FIFO_COUNT, TRF_FIFO_SIZE);
}

// SPDX-License-Identifier: GPL-2.0-only
/* For chip drivers: properties, bus speed, guard times and replies. */
#include <linux/crc-ccitt.h>
#include <linux/crc-itu-t.h>
#include <linux/device.h>
#include <linux/property.h>
#include <linux/string.h>

#include <nfcfe/driver.h>

/* A byte and its parity bit take this long at 106 kbit/s. No technology's bytes are shorter. */
#define NFCFE_106_BYTE_NS	84955

/* No reply is shorter than an ACK, and no ISO 14443-4 block than one byte and its CRC. */
#define NFCFE_REPLY_MIN_BITS	4
#define NFCFE_BLOCK_MIN_BITS	24

#define NFCFE_CRC_BITS		16
#define NFCFE_CRC_POLY		0x1021
#define NFCFE_CRC_A_PRESET	0x6363
/*
 * The CRC of intact data and its inverted CRC is one of these constants. Type B sends each
 * byte's low bit first, and EPC its high bit.
 */
#define NFCFE_CRC_B_RESIDUE	0xf0b8
#define NFCFE_CRC_EPC_RESIDUE	0x1d0f

int nfcfe_read_property(struct device *dev, const char *name, u8 min, u8 max, u8 *values,
			unsigned int count)
{
	u32 numbers[NFCFE_RATES_MAX];
	unsigned int i;
	int given;

	if (!device_property_present(dev, name))
		return 0;

	given = device_property_count_u32(dev, name);
	if ((given != 1 && given != count) || given > NFCFE_RATES_MAX ||
	    device_property_read_u32_array(dev, name, numbers, given)) {
		if (count == 1)
			return dev_err_probe(dev, -EINVAL, "%s takes one value\n", name);
		return dev_err_probe(dev, -EINVAL,
				     "%s takes one value, or one for each of %u rates\n", name,
				     count);
	}

	for (i = 0; i < count; i++) {
		u32 number = numbers[given == 1 ? 0 : i];

		if (number < min || number > max)
			return dev_err_probe(dev, -EINVAL, "%s must be %u to %u\n", name, min, max);
		values[i] = number;
	}

	return 0;
}
EXPORT_SYMBOL_GPL(nfcfe_read_property);

/* A rate is offered only if a third of the bus's time is left for status reads and delays. */
u32 nfcfe_stream_rates(u32 byte_ns)
{
	unsigned int rate;
	u32 rates = 0;

	for (rate = NFCFE_RATE_106; rate <= NFCFE_RATE_848; rate++)
		if (byte_ns <= (NFCFE_106_BYTE_NS >> rate) * 2 / 3)
			rates |= BIT(rate);

	return rates;
}
EXPORT_SYMBOL_GPL(nfcfe_stream_rates);

int nfcfe_keep_guard(struct nfcfe_chip *chip, ktime_t quiet_since, u32 guard_us)
{
	s64 left = ktime_us_delta(ktime_add_us(quiet_since, guard_us + 1), ktime_get());

	return left > 0 && nfcfe_chip_wait(chip, false, left) == -ECANCELED ? -ECANCELED : 0;
}
EXPORT_SYMBOL_GPL(nfcfe_keep_guard);

int nfcfe_frame_deliver(struct nfcfe_frame *frame, const u8 *data, unsigned int bits)
{
	unsigned int kept = min(bits, frame->rx_size * 8);
	unsigned int len = DIV_ROUND_UP(kept, 8);

	frame->rx_bits = kept;
	if (len) {
		memcpy(frame->rx, data, len);
		frame->rx[0] &= 0xff << nfcfe_frame_align(frame);
	}
	if (kept % 8)
		frame->rx[len - 1] &= nfcfe_frame_high_bit_first(frame) ? 0xff00 >> kept % 8 :
									  BIT(kept % 8) - 1;

	return kept < bits ? -EMSGSIZE : 0;
}
EXPORT_SYMBOL_GPL(nfcfe_frame_deliver);

bool nfcfe_frame_is_noise(const struct nfcfe_frame *frame, unsigned int bits, bool collided)
{
	if (frame->emd)
		return bits < NFCFE_BLOCK_MIN_BITS;
	if (collided || !bits || frame->tech == NFCFE_TECH_18000_3M3)
		return false;

	return bits < nfcfe_frame_align(frame) + NFCFE_REPLY_MIN_BITS;
}
EXPORT_SYMBOL_GPL(nfcfe_frame_is_noise);

/* Replies of ISO 18000-3 mode 3 need not be whole bytes, so the last bits go in one by one. */
static bool nfcfe_epc_crc_good(const u8 *data, unsigned int bits)
{
	u16 crc = crc_itu_t(0xffff, data, bits / 8);
	unsigned int i;

	for (i = 0; i < bits % 8; i++) {
		bool carry = (crc >> 15 ^ data[bits / 8] >> (7 - i)) & 1;

		crc = crc << 1 ^ (carry ? NFCFE_CRC_POLY : 0);
	}
	return crc == NFCFE_CRC_EPC_RESIDUE;
}

int nfcfe_frame_check_crc(const struct nfcfe_frame *frame, const u8 *data, unsigned int bits)
{
	unsigned int len = bits / 8;
	bool good;

	if (bits % 8 && !nfcfe_frame_high_bit_first(frame))
		return -EPROTO;
	if (bits <= NFCFE_CRC_BITS)
		return -EILSEQ;

	if (nfcfe_frame_high_bit_first(frame))
		good = nfcfe_epc_crc_good(data, bits);
	else if (frame->tech == NFCFE_TECH_A)
		good = !crc_ccitt(NFCFE_CRC_A_PRESET, data, len);
	else if (frame->tech == NFCFE_TECH_F)
		good = !crc_itu_t(0, data, len);
	else
		good = crc_ccitt(0xffff, data, len) == NFCFE_CRC_B_RESIDUE;
	return good ? 0 : -EILSEQ;
}
EXPORT_SYMBOL_GPL(nfcfe_frame_check_crc);

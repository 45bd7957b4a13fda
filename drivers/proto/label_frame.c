// SPDX-License-Identifier: GPL-2.0-only
/* The rate and the frames of the labels that have protocols of their own. */

#include "label_proto.h"

/* The filter's rate if it is one of @tech's, or else the chip's first; or -EOPNOTSUPP. */
int nfcfe_label_rate(const struct nfcfe_caps *caps, enum nfcfe_tech tech,
		     const struct nfcfe_label_ops *ops, const struct nfcfe_filter *filter)
{
	u32 rates = ops->rates;

	if (filter->has_rx_rate && rates & BIT(filter->rx_rate))
		rates = BIT(filter->rx_rate);
	rates &= caps->tech[tech].rx_rates;

	return rates ? (int)__ffs(rates) : -EOPNOTSUPP;
}

/* Make a frame that sends @bits, and whose reply goes to @link->rx. */
struct nfcfe_frame nfcfe_label_frame(struct nfcfe_link *link, enum nfcfe_tech tech,
				     enum nfcfe_rate rx_rate, const struct nfcfe_bits *bits,
				     u32 flags, u32 timeout_us)
{
	struct nfcfe_frame frame = {
		.tech = tech,
		.tx_rate = NFCFE_RATE_STANDARD,
		.rx_rate = rx_rate,
		.flags = flags,
		.tx = bits->data,
		.tx_bits = bits->len,
		.timeout_us = timeout_us,
	};

	nfcfe_link_reply_to(link, &frame, link->rx, sizeof(link->rx) - NFCFE_CRC_LEN);
	return frame;
}

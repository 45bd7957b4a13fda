/* SPDX-License-Identifier: GPL-2.0-only */
/* A frame and what a chip can do with one: all that a card protocol knows of a chip. */
#ifndef _NFCFE_FRAME_H
#define _NFCFE_FRAME_H

#include <linux/bits.h>
#include <linux/errno.h>
#include <linux/types.h>
#include <uapi/linux/nfcfe.h>

#define NFCFE_NO_COLLISION	(-1)

/* The longest wait that ISO 14443-4 can ask for (FWI 14), and a margin. */
#define NFCFE_TIMEOUT_MAX_US	5500000

/**
 * struct nfcfe_frame - one frame to a card, and its reply
 * @tech: how the frame and its reply are coded
 * @tx_rate: reader to card
 * @rx_rate: card to reader
 * @sof: the start symbol
 * @flags: NFCFE_FRAME_*
 * @tx: the bytes to send; not DMA-safe
 * @tx_bits: their length without parity and CRC. A last partial byte uses its
 *	low bits, or its high bits where the technology sends those first
 *	(Tag-it, EPC, mode 3). With 0 only the symbol that ends a slot is sent.
 * @guard_us: least time from the end of the last frame on air, in either
 *	direction, to the start of this one. The chip driver raises it to the
 *	technology's own minimum.
 * @timeout_us: longest time from the end of this frame to the start of the
 *	reply. With 0 no reply is awaited.
 * @harmless: the frame is known to change nothing on a card, so even a chip that
 *	may spoil it can send it. nfcfe_link_transceive() sets this, for FeliCa.
 * @emd: one card alone can answer, with at least a byte and a CRC, and it may
 *	disturb the field while it works. ISO 14443 calls that electromagnetic
 *	disturbance (EMD).
 * @rx: room for the reply; not DMA-safe
 * @rx_size: bytes of room. A CRC that is removed needs none.
 * @rx_bits: out: the reply's length, counted from bit 0 of @rx. A split reply
 *	starts at bit @tx_bits % 8, and the bits below it are 0 and are counted.
 *	After a damaged reply, it tells how much of @rx was filled.
 * @collision: out: the first bit that collided, counted as @rx_bits is, or
 *	NFCFE_NO_COLLISION if none did or the chip cannot tell which. The bits
 *	before it are good; that one and the rest are undefined.
 * @rssi: out: main and auxiliary signal strength, with NFCFE_FEATURE_RSSI
 * @noisy: out: noise was heard and thrown away, as far as the chip lets that be known
 *
 * A frame ends with 0 or one of these:
 *
 * ===========  ==========================================================
 * -ETIMEDOUT   no reply
 * -ENOTUNIQ    several cards answered and differed
 * -EILSEQ      wrong CRC
 * -EBADMSG     wrong parity
 * -EPROTO      wrong framing, or noise without end
 * -EMSGSIZE    the reply is longer than @rx_size
 * -EOVERFLOW   the host was late and some of the reply was lost
 * -ECOMM       the host was late and the frame went out cut or spoilt
 * -ECANCELED   aborted; the frame may have gone out
 * -EOPNOTSUPP  the chip cannot do this; nothing went out
 * -EIO         the chip or its bus failed, and needs a reset
 * ===========  ==========================================================
 *
 * "The host was late" means that it did not empty or refill the chip's FIFO in time.
 * With NFCFE_FRAME_MULTIPLE one good reply makes the result 0, and @collision is 0
 * if others were damaged.
 *
 * A reception that is too short to be the reply is noise. That is one of fewer
 * than four bits in which no collision shows, or with @emd any of fewer than
 * three bytes. The driver throws noise away, sets @noisy, and listens on until
 * @timeout_us is over. If nothing else comes, the outcome is -ETIMEDOUT, so
 * noise costs no retry and is never taken for a crowd of cards. Anything longer
 * is a damaged reply, because that is how cards that answer together sound.
 * Labels of ISO 18000-3 mode 3 that answer together can sound like a few bits,
 * so nothing is noise there.
 */
struct nfcfe_frame {
	enum nfcfe_tech tech;
	enum nfcfe_rate tx_rate;
	enum nfcfe_rate rx_rate;
	enum nfcfe_sof sof;
	u32 flags;
	const u8 *tx;
	unsigned int tx_bits;
	u32 guard_us;
	u32 timeout_us;
	bool harmless;
	bool emd;
	u8 *rx;
	unsigned int rx_size;

	unsigned int rx_bits;
	int collision;
	u8 rssi[2];
	bool noisy;
};

/* Something was on air, but the frame or its reply did not arrive whole. */
static inline bool nfcfe_frame_damaged(int err)
{
	return err == -ENOTUNIQ || err == -EILSEQ || err == -EBADMSG || err == -EPROTO ||
	       err == -EMSGSIZE || err == -EOVERFLOW || err == -ECOMM;
}

/**
 * struct nfcfe_slots - the timed slots that follow one frame
 * @count: how many
 * @done: called with each slot's outcome, while the frame holds its reply.
 *	Returns a byte to send as the slot ends, or a negative number for none.
 *	It must not sleep.
 */
struct nfcfe_slots {
	unsigned int count;
	int (*done)(struct nfcfe_slots *slots, unsigned int slot, int status);
};

#define NFCFE_KEY_GIVEN		(-1)

/**
 * struct nfcfe_crypto1_auth - a MIFARE Classic authentication
 * @command: 0x60 for key A, 0x61 for key B
 * @block: any block of the sector
 * @uid: the four UID bytes that seed the cipher
 * @key: the key, if @slot is NFCFE_KEY_GIVEN
 * @slot: the chip's key slot to use instead
 * @nested: run it under the open session, rather than in the clear
 */
struct nfcfe_crypto1_auth {
	u8 command;
	u8 block;
	u8 uid[4];
	u8 key[NFCFE_KEY_LEN];
	int slot;
	bool nested;
};

/* A split frame cannot end on the seventh bit of a byte. */
#define NFCFE_LIMIT_NO_SPLIT_7	BIT(0)

/**
 * struct nfcfe_caps - what a chip can do on the bus that it is wired to
 * @tech: for each technology, a bit for each enum nfcfe_rate; none if it lacks it
 * @features: NFCFE_FEATURE_*
 * @limits: NFCFE_LIMIT_*
 * @max_frame: bytes in the longest frame either way, CRC included
 * @safe_frame: bytes in the longest frame that a late host cannot spoil. A
 *	protocol that can choose falls back to it after -EOVERFLOW or -ECOMM.
 * @key_slots: Classic keys that it can store
 */
struct nfcfe_caps {
	struct {
		u32 tx_rates;
		u32 rx_rates;
	} tech[__NFCFE_TECH_COUNT];
	u32 features;
	u32 limits;
	unsigned int max_frame;
	unsigned int safe_frame;
	unsigned int key_slots;
};

static inline bool nfcfe_caps_has_tech(const struct nfcfe_caps *caps, enum nfcfe_tech tech)
{
	return caps->tech[tech].tx_rates;
}

#endif /* _NFCFE_FRAME_H */

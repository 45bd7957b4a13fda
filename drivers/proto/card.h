/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finding cards and talking to them.
 *
 * Every function that takes a link may sleep and needs the field on; no two run
 * at once on one link. They keep all guard times themselves. Each may fail with
 * -ECANCELED on abort, and with -EIO if, and only if, the chip has failed.
 */
#ifndef _NFCFE_PROTO_CARD_H
#define _NFCFE_PROTO_CARD_H

#include <linux/nfc.h>

#include "link.h"

/* An extended APDU with all of its data and Le, and the longest reply to one. */
#define NFCFE_COMMAND_MAX	(4 + 3 + 65535 + 2)
#define NFCFE_REPLY_MAX		(65536 + 2)

#define NFCFE_ATS_MAX		254
#define NFCFE_ATQB_MAX		13
#define NFCFE_ATTRIB_RES_MAX	32
#define NFCFE_REPGEN_MAX	64
#define NFCFE_PMM_LEN		8

/* Cards of one technology in one list. */
#define NFCFE_LIST_MAX		256

/**
 * struct nfcfe_filter - which cards are wanted, and how
 * @protocols: NFC_PROTO_*_MASK. With NFC_PROTO_NFC_DEP_MASK a card that is also
 *	a peer is reported as a peer.
 * @families: a bit for each enum nfcfe_card_family that is wanted too. A poll looks for
 *	one only if @protocols has the standard cards of its technology.
 * @uid: as on air
 * @uid_len: 0 for any card
 * @afi: application family of Type B and ISO 15693; 0 for all
 * @system_code: of FeliCa; 0xffff for all
 * @max_rate: the most that ISO 14443-4 may negotiate
 * @has_rx_rate: @rx_rate is given
 * @rx_rate: the only rate of FeliCa, or the rate at which labels are to answer.
 *	A technology ignores a rate that is not one of its own.
 * @no_iso_dep: send no RATS, and report any Type A card as NFC_PROTO_MIFARE
 * @has_password: @password is given
 * @password: brings an ICODE label out of its privacy mode; as on air
 * @poll_frame: what to send after each Type A request that nobody answers
 * @poll_frame_len: 0 for nothing
 */
struct nfcfe_filter {
	u32 protocols;
	u32 families;
	u8 uid[NFCFE_UID_MAX];
	unsigned int uid_len;
	u8 afi;
	u16 system_code;
	enum nfcfe_rate max_rate;
	bool has_rx_rate;
	enum nfcfe_rate rx_rate;
	bool no_iso_dep;
	bool has_password;
	u8 password[NFCFE_PASSWORD_LEN];
	u8 poll_frame[NFCFE_POLL_FRAME_MAX];
	unsigned int poll_frame_len;
};

/* Any card that is not only a peer, at the best rate. */
#define NFCFE_FILTER_ANY ((struct nfcfe_filter) {					\
	.protocols = NFC_PROTO_JEWEL_MASK | NFC_PROTO_MIFARE_MASK |			\
		     NFC_PROTO_FELICA_MASK | NFC_PROTO_ISO14443_MASK |			\
		     NFC_PROTO_ISO14443_B_MASK | NFC_PROTO_ISO15693_MASK,		\
	.system_code = 0xffff,								\
	.max_rate = NFCFE_RATE_848,							\
})

/**
 * struct nfcfe_iso_dep - the state of ISO 14443-4
 * @fsc: bytes in the longest frame that the card takes
 * @command_max: bytes in the longest command that it takes
 * @fwt_us: frame waiting time
 * @guard_us: least time before each frame
 * @slowest_ping_us: the longest that it has taken to answer a presence check
 * @block_number: the reader's
 * @open: the card has been told to speak this protocol, and not yet to stop
 */
struct nfcfe_iso_dep {
	unsigned int fsc;
	unsigned int command_max;
	u32 fwt_us;
	u32 guard_us;
	u32 slowest_ping_us;
	u8 block_number;
	bool open;
};

/**
 * struct nfcfe_mifare - the state of a Type 2 or Classic card
 * @stateful: a Type 2 tag may hold something that selecting it again would lose
 * @crypto1: a Classic session is open
 * @has_password: the tag has accepted PWD_AUTH
 * @has_read: the tag has answered a read of @probe_block in its current sector
 * @sector: the sector that the tag was last told to use
 * @probe_block: a block that can be read without ending the session
 * @second_part: the two-frame command whose second frame the tag awaits, or 0
 * @first_part: the two-frame command that the last message completed, or 0
 * @own_blocks: the program has sent RATS, so it builds its own ISO 14443-4 blocks
 *	and can check for the card itself
 */
struct nfcfe_mifare {
	bool stateful;
	bool crypto1;
	bool has_password;
	bool has_read;
	u8 sector;
	u8 probe_block;
	u8 second_part;
	u8 first_part;
	bool own_blocks;
};

/**
 * enum nfcfe_probe - whether a presence check may send anything to an active card
 * @NFCFE_PROBE_SAFE: a frame is known that leaves the card's session as it is
 * @NFCFE_PROBE_LATER: not until the next message, as the card is midway through something
 * @NFCFE_PROBE_NEVER: not in this session, as the card's state is not known here
 */
enum nfcfe_probe {
	NFCFE_PROBE_SAFE,
	NFCFE_PROBE_LATER,
	NFCFE_PROBE_NEVER,
};

/**
 * struct nfcfe_card - a card that was found. Plain data, which may be copied.
 * @tech: its technology. A Type 1 tag is found by polling NFCFE_TECH_A, and has
 *	NFCFE_TECH_TOPAZ here.
 * @protocol: one NFC_PROTO_*, or 0 if none fits. NFC_PROTO_NFC_DEP is a peer,
 *	which has been told nothing beyond its selection: hand it over at @tech
 *	and @rx_rate after a field reset. No function here takes one.
 * @family: what serves a card whose @protocol is 0, if anything does
 * @uid: as on air: UID, PUPI, IDm or serial number
 * @uid_len: its length
 * @tx_rate: reader to card
 * @rx_rate: card to reader
 * @atqa: Type A and Type 1; the first byte on air is the low one
 * @sak: Type A
 * @ats: Type A, from TL on
 * @ats_len: 0 if none was asked for
 * @atqb: Type B, from 50 on
 * @atqb_len: 12 or 13
 * @attrib_res: Type B
 * @attrib_res_len: 0 if no ATTRIB was sent
 * @repgen: Type B', from its address byte on
 * @repgen_len: its length
 * @pmm: FeliCa
 * @system_code: FeliCa
 * @has_system_code: the card gave one
 * @dsfid: ISO 15693
 * @header_rom: Type 1
 * @session: state that is private to the card protocols
 */
struct nfcfe_card {
	enum nfcfe_tech tech;
	u32 protocol;
	enum nfcfe_card_family family;
	u8 uid[NFCFE_UID_MAX];
	unsigned int uid_len;
	enum nfcfe_rate tx_rate;
	enum nfcfe_rate rx_rate;

	u16 atqa;
	u8 sak;
	u8 ats[NFCFE_ATS_MAX];
	unsigned int ats_len;
	u8 atqb[NFCFE_ATQB_MAX];
	unsigned int atqb_len;
	u8 attrib_res[NFCFE_ATTRIB_RES_MAX];
	unsigned int attrib_res_len;
	u8 repgen[NFCFE_REPGEN_MAX];
	unsigned int repgen_len;
	u8 pmm[NFCFE_PMM_LEN];
	u16 system_code;
	bool has_system_code;
	u8 dsfid;
	u8 header_rom[2];

	struct {
		/* The card takes messages, provided that the field has stayed on. */
		bool active;
		/* The session has had no message yet. */
		bool fresh;
		/* The link's counters of these names when the card was last spoken to. */
		u32 field;
		u32 frames;
		/* What the messages so far allow a presence check to do. */
		enum nfcfe_probe probe;
		/* The settings that the card was found with, kept to find it again. */
		u8 afi;
		u16 system_code;
		enum nfcfe_rate max_rate;
		bool has_password;
		u8 password[NFCFE_PASSWORD_LEN];
		/* Type A: other cards hid a part of the ATQA. */
		bool atqa_partial;
		/* FeliCa: the first byte of the IDm in use, which holds the system's number. */
		u8 system;
		/* FeliCa: the card may be in a secured mode, which Polling would end. */
		bool has_mode;
		struct nfcfe_iso_dep iso_dep;
		struct nfcfe_mifare mifare;
	} session;
};

/**
 * struct nfcfe_card_list - where a list of cards goes
 * @add: called for each card. An error ends the list and is its result,
 *	except that -ENOSPC only sets @truncated.
 * @truncated: out: there may be more cards
 */
struct nfcfe_card_list {
	int (*add)(struct nfcfe_card_list *list, const struct nfcfe_card *card);
	bool truncated;
};

/**
 * struct nfcfe_message - what a program wrote to its socket, and the reply
 * @tx: the command
 * @tx_len: its length; any, as it is checked
 * @rx: room for the reply
 * @rx_size: at least nfcfe_card_reply_max()
 * @rx_len: out: the reply's length, which may be 0
 */
struct nfcfe_message {
	const u8 *tx;
	size_t tx_len;
	u8 *rx;
	size_t rx_size;
	size_t rx_len;
};

/* The NFC_PROTO_*_MASK of every kind of card that such a chip can serve; no peers. */
u32 nfcfe_card_protocols(const struct nfcfe_caps *caps);

/* A bit for each enum nfcfe_card_family that such a chip can serve. */
u32 nfcfe_card_families(const struct nfcfe_caps *caps);

/*
 * Look once for a card of @tech or of one of its families, and leave it active.
 * A round of polling is a call for each enum nfcfe_tech in order, with no pause
 * or field reset between. A card that keeps failing is soon left until the next
 * round, so that the other technologies get their turn.
 * -ENOMEDIUM if there is none; -EOPNOTSUPP, at once, if the chip or @filter
 * leaves nothing to look for in @tech.
 */
int nfcfe_card_poll(struct nfcfe_link *link, enum nfcfe_tech tech,
		    const struct nfcfe_filter *filter, struct nfcfe_card *card);

/*
 * List every card of @techs, a bit for each, and leave none active. It resets
 * the field if that has been used, and ignores @filter's UID. @filter's
 * protocols only decide whether a phone is a peer. -EOPNOTSUPP if none of @techs
 * can be listed.
 */
int nfcfe_card_list(struct nfcfe_link *link, u32 techs, const struct nfcfe_filter *filter,
		    struct nfcfe_card_list *list);

/*
 * Give @card a fresh session, whatever has happened to it or to the field.
 * Straight after the poll, this call sends nothing. -ENOMEDIUM if the card
 * is gone, even if another has taken its place. A card with a random UID is
 * another card once the field has been off.
 */
int nfcfe_card_activate(struct nfcfe_link *link, struct nfcfe_card *card);

/* End the session and put the card to sleep. Only -EIO and -ECANCELED are failures. */
int nfcfe_card_deactivate(struct nfcfe_link *link, struct nfcfe_card *card);

/* The most that @card can answer to a message. */
size_t nfcfe_card_reply_max(const struct nfcfe_card *card);

/*
 * Run one message; Documentation/applications/cards.md has the forms and the errors. After
 * any failure the card needs nfcfe_card_activate(), and gives -ENOTCONN until then.
 */
int nfcfe_card_exchange(struct nfcfe_link *link, struct nfcfe_card *card,
			struct nfcfe_message *msg);

/*
 * 0 if @card is still there, active or not, or -ENOMEDIUM. The check never
 * disturbs a session: where no frame is known to be harmless, none is sent
 * and the card counts as there. Missing a card takes up to some 60 ms, or as long
 * as the card has said that it may take, which ISO 14443-4 allows to be 5 s.
 * -EOPNOTSUPP once a program has sent its own RATS.
 */
int nfcfe_card_present(struct nfcfe_link *link, struct nfcfe_card *card);

/* After nfcfe_card_present(): was the card only assumed to be there, with no frame sent? */
static inline bool nfcfe_card_unchecked(const struct nfcfe_card *card)
{
	return card->session.active && card->session.probe != NFCFE_PROBE_SAFE;
}

#endif /* _NFCFE_PROTO_CARD_H */

/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * Vendor commands of the nfcfe readers: what the standard NFC interface
 * cannot say.
 *
 * Send NFC_CMD_VENDOR with NFC_ATTR_VENDOR_ID = NFCFE_VENDOR_ID and an enum
 * nfcfe_cmd in NFC_ATTR_VENDOR_SUBCMD. NFC_ATTR_VENDOR_DATA, in the request and
 * in the reply, is a stream of netlink attributes from enum nfcfe_attr; leave
 * it out when there are none. An unknown attribute in a request is refused,
 * and one in a reply is to be skipped. Numbers here never change.
 */
#ifndef _UAPI_LINUX_NFCFE_H
#define _UAPI_LINUX_NFCFE_H

#include <linux/const.h>
#include <linux/types.h>

/* Above 24 bits, so that it is nobody's OUI. */
#define NFCFE_VENDOR_ID		0x804e4645

/* Rises when a command or an attribute is added. */
#define NFCFE_API_VERSION	2

#define NFCFE_UID_MAX		64
#define NFCFE_RAW_MAX		2048
#define NFCFE_COUNT_MAX		256
#define NFCFE_KEY_LEN		6
#define NFCFE_PASSWORD_LEN	4
#define NFCFE_POLL_FRAME_MAX	32

/**
 * enum nfcfe_cmd - vendor commands
 * @NFCFE_CMD_GET_READER: identity and capabilities. Reply: VERSION, CHIP,
 *	FEATURES, MAX_FRAME, KEY_SLOTS, FAMILIES, SERIAL if it has one, OWNER
 *	while another process has it, and a TECH_CAPS for each technology.
 * @NFCFE_CMD_GET_CARD: the current target in full. Reply: a CARD.
 * @NFCFE_CMD_LIST_CARDS: every card in the field. Request, all optional: TECHS,
 *	FAMILIES, AFI, SYSTEM_CODE, RX_RATE, PASSWORD. Reply: a CARD for each,
 *	and TRUNCATED if there may be more.
 * @NFCFE_CMD_SET_POLL: shape the next NFC_CMD_START_POLL of this netlink
 *	socket. Request, all optional: UID (report that card alone), AFI,
 *	SYSTEM_CODE, MAX_RATE, RX_RATE (FeliCa: that rate alone), NO_ISO_DEP,
 *	FAMILIES, PASSWORD, POLL_FRAME.
 * @NFCFE_CMD_RAW: one frame, and its reply. Request: TECH, DATA (absent for a
 *	lone EOF), TIMEOUT_US; optional: TX_RATE, RX_RATE, BITS, FRAME_FLAGS, SOF.
 *	Reply: STATUS, and as far as known DATA, BITS, COLLISION, RSSI. It
 *	switches the field on as NFCFE_CMD_FIELD does.
 * @NFCFE_CMD_FIELD: request: FIELD. The field stays on until it is switched
 *	off, the device goes down or this netlink socket closes.
 * @NFCFE_CMD_PRESENCE: is the current target still there? Reply: PRESENT, and
 *	UNCHECKED if it only counts as there because asking might end its session.
 * @NFCFE_CMD_WATCH: send NFC_EVENT_TARGET_LOST when the current target leaves.
 * @NFCFE_CMD_RESULT: a command that takes more than some 80 ms fails with
 *	EINPROGRESS and carries on. RESULT waits as long again and then gives
 *	that command's outcome, or EINPROGRESS once more.
 * @NFCFE_CMD_STORE_KEY: write a Classic key to the reader, from where it cannot
 *	be read. Request: KEY_SLOT, KEY.
 * @NFCFE_CMD_LABEL_READ: for labels that have no standard protocol number.
 *	Request: TECH, BLOCK; optional: UID, BANK, COUNT, RX_RATE. Reply: DATA.
 * @NFCFE_CMD_LABEL_WRITE: request: TECH, BLOCK, DATA; optional: UID, BANK,
 *	RX_RATE.
 * @NFCFE_CMD_LABEL_LOCK: request: TECH, BLOCK; optional: UID.
 * @NFCFE_CMD_RAW_SLOTS: a raw frame that labels answer in timed slots. Request:
 *	as for NFCFE_CMD_RAW, with COUNT slots and optionally QUIT. Reply: a SLOT
 *	for each one that was not silent.
 */
enum nfcfe_cmd {
	NFCFE_CMD_GET_READER = 1,
	NFCFE_CMD_GET_CARD,
	NFCFE_CMD_LIST_CARDS,
	NFCFE_CMD_SET_POLL,
	NFCFE_CMD_RAW,
	NFCFE_CMD_FIELD,
	NFCFE_CMD_PRESENCE,
	NFCFE_CMD_WATCH,
	NFCFE_CMD_RESULT,
	NFCFE_CMD_STORE_KEY,
	NFCFE_CMD_LABEL_READ,
	NFCFE_CMD_LABEL_WRITE,
	NFCFE_CMD_LABEL_LOCK,
	NFCFE_CMD_RAW_SLOTS,
};

enum nfcfe_attr {
	NFCFE_ATTR_UNSPEC,
	NFCFE_ATTR_VERSION,	/* u32: NFCFE_API_VERSION */
	NFCFE_ATTR_CHIP,	/* string: the part that was found */
	NFCFE_ATTR_SERIAL,	/* bytes */
	NFCFE_ATTR_FEATURES,	/* u32: NFCFE_FEATURE_* */
	NFCFE_ATTR_MAX_FRAME,	/* u32: bytes in the longest frame */
	NFCFE_ATTR_KEY_SLOTS,	/* u32 */
	NFCFE_ATTR_TECH_CAPS,	/* nested: TECH, TX_RATES, RX_RATES */
	NFCFE_ATTR_TECH,	/* u8: enum nfcfe_tech */
	NFCFE_ATTR_TECHS,	/* u32: a bit for each enum nfcfe_tech */
	NFCFE_ATTR_TX_RATES,	/* u32: a bit for each enum nfcfe_rate */
	NFCFE_ATTR_RX_RATES,	/* u32: a bit for each enum nfcfe_rate */
	NFCFE_ATTR_TX_RATE,	/* u8: enum nfcfe_rate, reader to card */
	NFCFE_ATTR_RX_RATE,	/* u8: enum nfcfe_rate, card to reader */
	NFCFE_ATTR_MAX_RATE,	/* u8: enum nfcfe_rate, 106 to 848 */
	NFCFE_ATTR_CARD,	/* nested: TECH, UID, PROTOCOL and what it has below */
	NFCFE_ATTR_UID,		/* bytes as on air: UID, PUPI, IDm, SID or EPC */
	NFCFE_ATTR_PROTOCOL,	/* u32: NFC_PROTO_*, or 0 if none fits */
	NFCFE_ATTR_ATQA,	/* u16: the first byte on air is the low one */
	NFCFE_ATTR_SAK,		/* u8 */
	NFCFE_ATTR_ATS,		/* bytes, from TL on, without the CRC */
	NFCFE_ATTR_ATQB,	/* bytes, from 50 on, without the CRC */
	NFCFE_ATTR_ATTRIB_RES,	/* bytes, without the CRC */
	NFCFE_ATTR_PMM,		/* 8 bytes */
	NFCFE_ATTR_SYSTEM_CODE,	/* u16 */
	NFCFE_ATTR_DSFID,	/* u8 */
	NFCFE_ATTR_HEADER_ROM,	/* 2 bytes: HR0 and HR1 of a Type 1 tag */
	NFCFE_ATTR_AFI,		/* u8 */
	NFCFE_ATTR_NO_ISO_DEP,	/* flag: no RATS; any Type A card is NFC_PROTO_MIFARE */
	NFCFE_ATTR_TRUNCATED,	/* flag */
	NFCFE_ATTR_DATA,	/* bytes */
	NFCFE_ATTR_BITS,	/* u32: bits in DATA; by default all of them */
	NFCFE_ATTR_FRAME_FLAGS,	/* u32: NFCFE_FRAME_* */
	NFCFE_ATTR_SOF,		/* u8: enum nfcfe_sof */
	NFCFE_ATTR_TIMEOUT_US,	/* u32: 0 only sends */
	NFCFE_ATTR_STATUS,	/* u32: 0, or the frame's errno, positive */
	NFCFE_ATTR_COLLISION,	/* u32: the first bit of DATA that collided */
	NFCFE_ATTR_RSSI,	/* 2 bytes: main and auxiliary channel */
	NFCFE_ATTR_FIELD,	/* u8: enum nfcfe_field */
	NFCFE_ATTR_PRESENT,	/* u8: 0 or 1 */
	NFCFE_ATTR_KEY_SLOT,	/* u32 */
	NFCFE_ATTR_KEY,		/* NFCFE_KEY_LEN bytes */
	NFCFE_ATTR_BANK,	/* u8 */
	NFCFE_ATTR_BLOCK,	/* u32 */
	NFCFE_ATTR_COUNT,	/* u32 */
	NFCFE_ATTR_QUIT,	/* bytes: for each slot, what answers a good reply */
	NFCFE_ATTR_SLOT,	/* nested: BLOCK (its number), STATUS, DATA, BITS */

	/* Since version 2. */
	NFCFE_ATTR_OWNER,	/* u32: the process that has the reader, if it is another one */
	NFCFE_ATTR_FAMILY,	/* u8: enum nfcfe_card_family; absent from a standard card */
	NFCFE_ATTR_FAMILIES,	/* u32: a bit for each enum nfcfe_card_family */
	NFCFE_ATTR_REPGEN,	/* bytes: a Type B' card's first answer, without the CRC */
	NFCFE_ATTR_PASSWORD,	/* NFCFE_PASSWORD_LEN bytes as on air: ends an ICODE's privacy */
	NFCFE_ATTR_POLL_FRAME,	/* bytes without the CRC, to follow each silent REQA or WUPA */
	NFCFE_ATTR_UNCHECKED,	/* flag */

	__NFCFE_ATTR_COUNT
};

#define NFCFE_ATTR_MAX (__NFCFE_ATTR_COUNT - 1)

enum nfcfe_tech {
	NFCFE_TECH_A,		/* ISO 14443 A */
	NFCFE_TECH_B,		/* ISO 14443 B */
	NFCFE_TECH_F,		/* FeliCa; a frame starts with its LEN byte */
	NFCFE_TECH_V,		/* ISO 15693 */
	NFCFE_TECH_TOPAZ,	/* Type 1 commands: a Type A frame for each byte, CRC_B */
	NFCFE_TECH_TAGIT,
	NFCFE_TECH_ICODE1,
	NFCFE_TECH_EPC,		/* ICODE EPC and UID */
	NFCFE_TECH_18000_3M3,

	__NFCFE_TECH_COUNT
};

/*
 * Cards that use a technology's coding, but not the protocol that Linux has a
 * number for. A poll looks for the families that NFCFE_CMD_SET_POLL has named,
 * if it also looks for the standard cards of their technology. The target's
 * NFC_ATTR_PROTOCOLS then has the protocol of the standard cards, and
 * NFCFE_CMD_GET_CARD tells its family. A socket, connected with that protocol
 * or with 0, carries the card's bare frames.
 */
enum nfcfe_card_family {
	NFCFE_FAMILY_NONE,	/* a standard card; its bit means nothing */
	NFCFE_FAMILY_PLAIN_B,	/* NFCFE_TECH_B without ISO 14443-4 */
	NFCFE_FAMILY_ST25TB,	/* NFCFE_TECH_B: ST25TB, SRI, SRIX and SRT */
	NFCFE_FAMILY_B_PRIME,	/* NFCFE_TECH_B: Calypso's Type B' (Innovatron) */
	NFCFE_FAMILY_PICOPASS,	/* NFCFE_TECH_V: PicoPass and iCLASS */

	__NFCFE_FAMILY_COUNT
};

enum nfcfe_rate {
	NFCFE_RATE_106,
	NFCFE_RATE_212,
	NFCFE_RATE_424,
	NFCFE_RATE_848,
	/* ISO 15693, to the label */
	NFCFE_RATE_V_1_OF_4,
	NFCFE_RATE_V_1_OF_256,
	/* ISO 15693, from the label; DUAL is two subcarriers */
	NFCFE_RATE_V_HIGH,
	NFCFE_RATE_V_HIGH_DUAL,
	NFCFE_RATE_V_LOW,
	NFCFE_RATE_V_LOW_DUAL,
	NFCFE_RATE_V_FAST,
	/* Tag-it, I-CODE1, EPC and requests of ISO 18000-3 mode 3 */
	NFCFE_RATE_STANDARD,
	NFCFE_RATE_ICODE1_FAST,
	/* ISO 18000-3 mode 3, from the label: pulses a bit, and subcarrier */
	NFCFE_RATE_3M3_2_424,
	NFCFE_RATE_3M3_4_424,
	NFCFE_RATE_3M3_2_848,
	NFCFE_RATE_3M3_4_848,

	__NFCFE_RATE_COUNT
};

/* How a frame starts, where its technology has more than one way. */
enum nfcfe_sof {
	NFCFE_SOF_DEFAULT,	/* EPC: short SOF. Mode 3: frame sync */
	NFCFE_SOF_LONG,		/* EPC: long SOF. Mode 3: preamble */
	NFCFE_SOF_CLOSE_SLOT,	/* EPC */
};

enum nfcfe_field {
	NFCFE_FIELD_OFF,
	NFCFE_FIELD_ON,
	NFCFE_FIELD_RESET,
};

/* Append the technology's CRC. Whole bytes only. */
#define NFCFE_FRAME_TX_CRC	_BITUL(0)
/* Check the reply's CRC and remove it. */
#define NFCFE_FRAME_RX_CRC	_BITUL(1)
/* Type A anticollision: the reply goes on where the last byte sent broke off. */
#define NFCFE_FRAME_SPLIT	_BITUL(2)
/* Type A: the reply is expected to be a 4-bit ACK or NAK. Not with RX_CRC. */
#define NFCFE_FRAME_ACK		_BITUL(3)
/* Type A: no parity is added or checked; the data holds every bit on air. */
#define NFCFE_FRAME_NO_PARITY	_BITUL(4)
/* Encrypt under the open Crypto1 session. A frame without it ends the session. */
#define NFCFE_FRAME_CRYPTO1	_BITUL(5)
/* FeliCa: gather replies until the timeout. The good ones come back to back. */
#define NFCFE_FRAME_MULTIPLE	_BITUL(6)
/* EPC and mode 3: send no EOF. */
#define NFCFE_FRAME_NO_EOF	_BITUL(7)
/* The bytes hold a key or a password: keep both directions out of traces. */
#define NFCFE_FRAME_SECRET	_BITUL(8)

#define NFCFE_FEATURE_CRYPTO1	_BITUL(0)
#define NFCFE_FEATURE_ACK	_BITUL(1)	/* receives 4-bit replies */
#define NFCFE_FEATURE_NO_PARITY	_BITUL(2)
#define NFCFE_FEATURE_MULTIPLE	_BITUL(3)
#define NFCFE_FEATURE_RSSI	_BITUL(4)
#define NFCFE_FEATURE_LOW_POWER	_BITUL(5)	/* low-power card detection */
#define NFCFE_FEATURE_SLOTS	_BITUL(6)	/* NFCFE_CMD_RAW_SLOTS */

#endif /* _UAPI_LINUX_NFCFE_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* ISO-DEP cards: type4.c activates them, and apdu.c, desfire.c and fido2.c answer commands. */
#ifndef _SIM_TYPE4_H
#define _SIM_TYPE4_H

#include "iso-dep.h"
#include "iso14443a.h"
#include "iso14443b.h"
#include "ndef.h"

#define T4_FILE_MAX	32768

#define SW_OK			0x9000
#define SW_WRONG_LENGTH		0x6700
#define SW_NOT_FOUND		0x6a82
#define SW_UNKNOWN_INSTRUCTION	0x6d00
#define SW_UNKNOWN_CLASS	0x6e00
/*
 * An application returns SW_PASS if the command is not its own, and SW_NONE if its
 * reply has no status word.
 */
#define SW_PASS			0
#define SW_NONE			1

#define INS_SELECT		0xa4

/* A command. Its response overwrites @data, so the fields are copies. */
struct apdu {
	u8 cla;
	u8 ins;
	u8 p1;
	u8 p2;
	const u8 *data;
	u32 lc;
	u32 le;
	/* Le was written as zero: as much as there is. */
	bool le_any;
};

struct type4;

struct type4_product {
	u8 uid_len;
	u16 atqa;
	u8 sak;
	u8 cascade_sak;
	u8 ats[12];
	/* Sees each command before the common applications. @command is NULL if it is no APDU. */
	u16 (*application)(struct type4 *card, const struct apdu *command);
};

enum type4_selection {
	T4_NOTHING,
	T4_FIDO,
	T4_NDEF_APPLICATION,
	T4_CC_FILE,
	T4_NDEF_FILE,
};

struct type4 {
	union {
		struct sim_picc picc;
		struct sim_a a;
		struct sim_b b;
	};
	struct sim_ndef ndef;
	struct sim_bytes ats;
	struct sim_bytes version;
	u32 file_size;
	u32 mle;
	u32 mlc;
	u32 mapping;
	u32 false_nlen;
	u32 surplus;
	u32 read_limit;
	u32 select_needs_le;
	u32 rigid_cc;
	u32 rats_failures;
	u32 ats_failures;
	u32 write_us;

	enum type4_selection selected;
	/* @cursor: a DESFire version's next part. @pending: the rest of a FIDO2 response. */
	u32 cursor;
	const u8 *pending;
	u32 pending_len;
	bool chained;
	u8 request[8];

	struct sim_dep dep;
	size_t response_len;
	u8 file[T4_FILE_MAX];
};

#define TYPE4_PARAMS(layer, formatted, ...) NDEF_PARAMS(layer, type4, formatted, \
	PICC_NUMBER("ndef-size", type4, file_size, 2048, T4_FILE_MAX, "of the NDEF file"), \
	PICC_NUMBER("mle", type4, mle, 246, 65535, "the most that READ BINARY gives"), \
	PICC_NUMBER("mlc", type4, mlc, 246, 65535, "the most that UPDATE BINARY takes"), \
	PICC_NUMBER("mapping", type4, mapping, 2, 2, "the NDEF mapping's version"), \
	PICC_NUMBER("false-nlen", type4, false_nlen, 0, 65535, "a message length to lie with"), \
	PICC_NUMBER("surplus", type4, surplus, 0, 4096, "bytes that READ BINARY adds to Le"), \
	PICC_NUMBER("read-limit", type4, read_limit, 0, 65535, \
		    "READ BINARY gives no more than this, and reports success"), \
	PICC_NUMBER("select-needs-le", type4, select_needs_le, 0, 1, \
		    "it finds its NDEF application only if SELECT has an Le"), \
	PICC_NUMBER("rigid-cc", type4, rigid_cc, 0, 1, \
		    "it gives its capability container only as 15 bytes from offset 0"), \
	PICC_NUMBER("boot-us", type4, dep.boot_us, 0, PICC_MAX_US, \
		    "how late it answers the first block after power-up"), \
	PICC_NUMBER("ignore-deselect", type4, dep.ignore_deselect, 0, 1, \
		    "it takes no notice of S(DESELECT)"), \
	PICC_NUMBER("write-us", type4, write_us, 3000, PICC_MAX_US, "how long a write takes"), \
	PICC_NUMBER("command-us", type4, dep.command_us, 0, PICC_MAX_US, "time for any APDU"), \
	PICC_NUMBER("wtx", type4, dep.wtx, 0, 100000, "WTX requests before each response"), \
	PICC_NUMBER("wtxm", type4, dep.wtxm, 1, 63, "their multiplier; 1 to 59 are legal"), \
	PICC_NUMBER("wtx-percent", type4, dep.wtx_percent, 75, 1000, \
		    "how much of a waiting time it uses"), \
	PICC_NUMBER("endless-wtx", type4, dep.endless_wtx, 0, 1, "it never stops asking"), \
	PICC_NUMBER("endless-chain", type4, dep.endless_chain, 0, 1, "no response ever ends"), \
	PICC_NUMBER("block-size", type4, dep.block_size, 0, 2045, "most data in a block sent"), \
	PICC_NUMBER("ignore-fsd", type4, dep.ignore_fsd, 0, 1, "its blocks are up to 2 KiB"), \
	PICC_NUMBER("bad-rate", type4, dep.bad_rate, 0, 848, "it fails from this kbit/s up"), \
	PICC_NUMBER("bad-replies", type4, dep.bad_replies, 0, 1, \
		    "at a bad rate it hears, but its replies are damaged"), \
	PICC_COUNTER("commands", type4, dep.commands, "APDUs executed"), \
	PICC_COUNTER("rate", type4, dep.rate, "kbit/s of the last session, the faster way"), \
	__VA_ARGS__)

#define TYPE4A_PARAMS(formatted, ...) TYPE4_PARAMS(SIM_A_PARAMS, formatted, \
	PICC_BYTES("ats", type4, ats, SIM_BYTES_MAX, "its ATS, from TL on, sent as is"), \
	PICC_NUMBER("rats-failures", type4, rats_failures, 0, ~0U, \
		    "it answers this many more RATS with silence, and falls back to IDLE"), \
	PICC_NUMBER("ats-failures", type4, ats_failures, 0, ~0U, \
		    "it obeys this many more RATS, but its ATS arrives damaged"), \
	__VA_ARGS__)

static inline struct type4 *to_type4(struct sim_card *card)
{
	return container_of(card, struct type4, picc.card);
}

/* For phones and the like, which are a Type 4A card and more. */
int sim_type4a_create(struct sim_card *card);
void sim_type4a_receive(struct sim_card *card, const struct sim_frame *frame);
const u8 *sim_type4_memory(struct sim_card *card, size_t *len);
int sim_type4_load(struct sim_card *card, const u8 *dump, size_t len);
void sim_type4a_command(struct type4 *card, const struct sim_frame *frame, size_t len);

int sim_type4_format(struct type4 *card);
void sim_type4_execute(struct sim_dep *dep);
/* Append to the response. */
void sim_type4_respond(struct type4 *card, const u8 *data, size_t len);
bool sim_apdu_selects(const struct apdu *command, const u8 *name, size_t len);
u16 sim_desfire_application(struct type4 *card, const struct apdu *command);
u16 sim_fido2_application(struct type4 *card, const struct apdu *command);

#endif /* _SIM_TYPE4_H */

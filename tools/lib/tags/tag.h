/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A connected card's memory: naming it, its NDEF message, and dumps. */
#ifndef _NFCFE_LIB_TAG_H
#define _NFCFE_LIB_TAG_H

#include "lib/formats/dump.h"
#include "lib/formats/keys.h"
#include "lib/reader/reader.h"

struct nfcfe_tag;

/* Asks the reader's connected card what it is. @keys may be NULL, and must outlast the tag. */
int nfcfe_tag_open(struct nfcfe_reader *reader, const struct nfcfe_keys *keys,
		   struct nfcfe_tag **tag);
/* Takes NULL. */
void nfcfe_tag_close(struct nfcfe_tag *tag);

/*
 * A smart card may have a MIFARE Classic inside. These poll for the card again and return 1 if @tag
 * is now that Classic, or 0 if @tag is unchanged. nfcfe_tag_turn_to_message() switches only if the
 * card has no NDEF application, so that its message can only be in the Classic.
 */
int nfcfe_tag_turn_to_classic(struct nfcfe_tag *tag);
int nfcfe_tag_turn_to_message(struct nfcfe_tag *tag);

struct nfcfe_identity {
	const char *name;
	enum nfcfe_family family;
	unsigned int blocks;		/* 0 if it has no memory that is read by block */
	unsigned int block_size;
	uint8_t version[8];		/* from GET_VERSION */
	size_t version_len;
};

const struct nfcfe_identity *nfcfe_tag_identity(const struct nfcfe_tag *tag);

enum nfcfe_obstacle {
	NFCFE_OBSTACLE_UNKNOWN,
	NFCFE_OBSTACLE_LOCKED,
	NFCFE_OBSTACLE_ACCESS_RULES,	/* no key of ours satisfies the card's access rules */
	NFCFE_OBSTACLE_NO_ANSWER,	/* nothing that guards the tag explains it */
	NFCFE_OBSTACLE_NEEDS_KEY,
	NFCFE_OBSTACLE_WRONG_KEYS,
	NFCFE_OBSTACLE_KEY_IN_SLOT,	/* it opens the sector, but cannot be saved */
	NFCFE_OBSTACLE_NEEDS_PASSWORD,
	NFCFE_OBSTACLE_WRONG_PASSWORD,
	NFCFE_OBSTACLE_NEEDS_3DES_KEY,
	NFCFE_OBSTACLE_WRONG_3DES_KEY,
	/* What the reader or its driver lacks. */
	NFCFE_OBSTACLE_NO_CIPHER,
	NFCFE_OBSTACLE_NO_PASSWORD_COMMAND,
	NFCFE_OBSTACLE_NO_SECTOR_SELECT,
};

/* The cause of an @error from a call on @tag, which is NULL if it was nfcfe_tag_open(). */
enum nfcfe_obstacle nfcfe_tag_obstacle(struct nfcfe_tag *tag, int error);

struct nfcfe_ndef_info {
	size_t capacity;
	bool writable;
};

/* Appends the message. @info is valid after success. */
int nfcfe_tag_read_ndef(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info,
			struct nfcfe_buf *message);

/* What the last two bytes of a Type 3 tag's attribute block should hold. */
uint16_t nfcfe_type3_checksum(const uint8_t *attr);

/* What a tag holds after a write that failed. It is never a broken message. */
enum nfcfe_outcome {
	NFCFE_OUTCOME_OLD,
	NFCFE_OUTCOME_OLD_OR_EMPTY,
	NFCFE_OUTCOME_EMPTY_OR_NEW,
};

/* Writes and verifies. If a locked block stops it half way, the old message is put back. */
int nfcfe_tag_write_ndef(struct nfcfe_tag *tag, const uint8_t *message, size_t len,
			 struct nfcfe_ndef_info *info, enum nfcfe_outcome *outcome);

/* What is left alone unless the caller says so. */
#define NFCFE_ALLOW_BLOCK0	BIT(0)	/* a Classic's manufacturer block */
#define NFCFE_ALLOW_LOCKS	BIT(1)	/* lock bits, one-time bits and configuration */
#define NFCFE_ALLOW_TRAILERS	BIT(2)	/* a Classic's keys and access bits */
#define NFCFE_ALLOW_OVERWRITE	BIT(3)	/* overwriting other data, or with a foreign dump */
#define NFCFE_ALLOW_ZEROS	BIT(4)	/* a dump's zeros that most likely were never read */

/*
 * Leaves an empty NDEF message, formatting the tag if need be. -ENOTEMPTY if that
 * needs NFCFE_ALLOW_OVERWRITE and -EACCES if NFCFE_ALLOW_TRAILERS; nothing is then changed.
 * With NFCFE_ALLOW_OVERWRITE it starts afresh, and gives the whole tag to the message.
 */
int nfcfe_tag_format(struct nfcfe_tag *tag, unsigned int allow, struct nfcfe_ndef_info *info);

/*
 * Blocks of a tag of NFCFE_FAMILY_TICKET, by ST's addresses; -ERANGE if it lacks one. A @count of 0
 * reads to the end. A write takes whole blocks (else -EINVAL), and is verified. One-time blocks,
 * counters and the system block need NFCFE_ALLOW_LOCKS; with -EACCES nothing has been written.
 */
int nfcfe_ticket_read(struct nfcfe_tag *tag, unsigned int address, unsigned int count,
		      struct nfcfe_buf *data);
int nfcfe_ticket_write(struct nfcfe_tag *tag, unsigned int address, const uint8_t *data, size_t len,
		       unsigned int allow);

/*
 * Makes the message read-only for good. If it is cut short, it can be called again.
 * Without *@enforced the tag only asks writers to keep off, as it has no locks to set.
 */
int nfcfe_tag_lock(struct nfcfe_tag *tag, bool *enforced);

/* What a password guards. */
enum nfcfe_guard {
	NFCFE_GUARD_NONE,
	NFCFE_GUARD_WRITE,
	NFCFE_GUARD_READ,	/* and writing */
	NFCFE_GUARD_AS_BEFORE,	/* writing, if the tag had no password */
};

/* Which password guards a tag after a failed change. It is never an unknown password. */
enum nfcfe_password_outcome {
	NFCFE_PASSWORD_OLD,
	NFCFE_PASSWORD_OLD_OR_NONE,
	NFCFE_PASSWORD_NONE,
	NFCFE_PASSWORD_NONE_OR_NEW,
};

/* The length of its password: NFCFE_KEY_PASSWORD, NFCFE_KEY_3DES, or 0 if none can be set. */
size_t nfcfe_tag_password_len(const struct nfcfe_tag *tag);

/*
 * The old password is among the keys that the tag was opened with. With
 * NFCFE_GUARD_NONE it is removed, and @password is not used. *@guard becomes what
 * is, or was to be, guarded. -EROFS if the tag's settings are locked.
 */
int nfcfe_tag_set_password(struct nfcfe_tag *tag, const uint8_t *password, enum nfcfe_guard *guard,
			   enum nfcfe_password_outcome *outcome);

struct nfcfe_progress {
	void (*report)(void *context, unsigned int done, unsigned int total);
	void *context;
};

/* Blocks that the card refuses are marked unknown. @progress may be NULL. */
int nfcfe_tag_dump(struct nfcfe_tag *tag, struct nfcfe_dump *dump,
		   const struct nfcfe_progress *progress);

/* Is @old an earlier dump of this very card, with no password or key that @dump lacks? */
bool nfcfe_tag_dump_supersedes(const struct nfcfe_tag *tag, const struct nfcfe_dump *dump,
			       const struct nfcfe_dump *old);

/*
 * Gives @dump the family and the size of @id, and marks the bytes that were most likely never read.
 * @card may be NULL. -EINVAL means that the dump is of another kind of card. -EMEDIUMTYPE means
 * that it only looks like one, which NFCFE_ALLOW_OVERWRITE overrules. After either, @error says why
 * and @dump is unchanged.
 */
int nfcfe_dump_fit(struct nfcfe_dump *dump, const struct nfcfe_identity *id,
		   const struct nfcfe_card *card, unsigned int allow, struct nfcfe_error *error);

struct nfcfe_restore {
	unsigned int allow;		/* NFCFE_ALLOW_* */
	const struct nfcfe_progress *progress;

	unsigned int written;
	unsigned int unchanged;
	unsigned int unknown;		/* blocks that the dump lacks */
	struct nfcfe_buf unknown_blocks; /* true or false for each block; the caller frees it */
	unsigned int doubted;		/* unknown blocks that need NFCFE_ALLOW_ZEROS */
	unsigned int kept_keys;		/* Classic keys for which the dump has doubted zeros */
	unsigned int skipped;		/* blocks that differ, but need one of ... */
	unsigned int needed;		/* ... these NFCFE_ALLOW_* */
	unsigned int block;		/* the block at which an error came */
	bool new_password;		/* the dump's password was, or may have been, written */
	bool kept_password;		/* protection is now on, with the tag's old password */
};

/* Writes and verifies what differs. An error of nfcfe_dump_fit() comes before any change. */
int nfcfe_tag_restore(struct nfcfe_tag *tag, struct nfcfe_dump *dump,
		      struct nfcfe_restore *restore, struct nfcfe_error *error);

#endif /* _NFCFE_LIB_TAG_H */

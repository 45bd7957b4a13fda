/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the whole library shares. It prints nothing, never exits and has no
 * global state. A call that fails returns a negative errno; these have one
 * meaning throughout:
 *
 * -ENODEV        no such reader, or it has gone
 * -EPERM         the caller neither has CAP_NET_ADMIN nor is in the group nfc
 * -EBUSY         another program is using the reader
 * -EOPNOTSUPP    the reader or the card cannot do this
 * -EINTR         the cancel descriptor became readable
 * -ENOMEDIUM     no card came in time
 * -ENOLINK       the card has left
 * -EREMOTEIO     the card is still there, but refused the command
 * -EKEYREJECTED  no key or password opened it
 * -EROFS         it is locked against writing
 * -EUCLEAN       it took a write, but then held something else
 * -ENOSPC        the message does not fit
 * -ENOMSG        it is not formatted for NDEF
 * -EBADMSG       what it holds or said is malformed
 * -EINVAL        the caller's input is malformed: see its struct nfcfe_error
 */
#ifndef _NFCFE_LIB_BASE_H
#define _NFCFE_LIB_BASE_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#endif
#ifndef BIT
#define BIT(n) (1U << (n))
#endif
#ifndef __printf
#define __printf(string, first) __attribute__((__format__(__printf__, string, first)))
#endif

/* Why input was refused, for a person. It never quotes the input, which may be a key. */
struct nfcfe_error {
	unsigned int line;	/* from 1; 0 if no line is to blame */
	char text[160];
};

/* Fills @error and returns -EINVAL. */
__printf(3, 4)
int nfcfe_invalid(struct nfcfe_error *error, unsigned int line, const char *format, ...);

/* strerror(), but saying what to do if the reader is forbidden, busy or blocked. */
const char *nfcfe_strerror(int error);

/* A growing buffer, empty when zeroed. A NUL follows the data, so it can hold text. */
struct nfcfe_buf {
	uint8_t *data;
	size_t len;
	size_t size;
	bool failed;		/* memory ran out, and an addition is missing */
};

void nfcfe_buf_add(struct nfcfe_buf *buf, const void *data, size_t len);
void nfcfe_buf_byte(struct nfcfe_buf *buf, uint8_t byte);
__printf(2, 3) void nfcfe_buf_printf(struct nfcfe_buf *buf, const char *format, ...);
/* Wipes the data, and leaves an empty buffer. */
void nfcfe_buf_free(struct nfcfe_buf *buf);

static inline const char *nfcfe_buf_text(const struct nfcfe_buf *buf)
{
	return buf->data ? (const char *)buf->data : "";
}

static inline int nfcfe_buf_status(const struct nfcfe_buf *buf)
{
	return buf->failed ? -ENOMEM : 0;
}

static inline uint32_t nfcfe_get_be(const uint8_t *bytes, size_t len)
{
	uint32_t value = 0;

	while (len--)
		value = value << 8 | *bytes++;
	return value;
}

static inline void nfcfe_put_be(uint8_t *bytes, size_t len, uint32_t value)
{
	for (; len--; value >>= 8)
		bytes[len] = value;
}

bool nfcfe_all_are(const uint8_t *bytes, size_t len, uint8_t value);
void nfcfe_reverse(uint8_t *bytes, size_t len);

#define NFCFE_FOREVER (-1)

/* The moment @timeout_ms from now, and the ms left until it. Both pass NFCFE_FOREVER through. */
int64_t nfcfe_deadline(int timeout_ms);
int nfcfe_time_left(int64_t deadline);

#endif /* _NFCFE_LIB_BASE_H */

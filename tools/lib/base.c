// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base.h"

int nfcfe_invalid(struct nfcfe_error *error, unsigned int line, const char *format, ...)
{
	va_list args;

	error->line = line;
	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	return -EINVAL;
}

const char *nfcfe_strerror(int error)
{
	switch (error) {
	case -EPERM:
		return "not allowed to use the reader; join the group nfc (sudo adduser $USER nfc) "
		       "and log in again, or run this with sudo";
	case -EBUSY:
		return "another program, such as neard or pcscd, is using the reader; "
		       "stop it and try again";
	case -ERFKILL:
		return "the reader is blocked; run: rfkill unblock nfc";
	default:
		return strerror(-error);
	}
}

static void wipe_and_free(uint8_t *data, size_t size)
{
	if (data)
		explicit_bzero(data, size);
	free(data);
}

/* This avoids realloc(), which would leave copies of keys behind in freed memory. */
static bool make_room(struct nfcfe_buf *buf, size_t len)
{
	size_t size = 2 * (buf->len + len) + 32;
	uint8_t *data;

	if (buf->data && len < buf->size - buf->len)
		return true;

	data = malloc(size);
	if (!data) {
		buf->failed = true;
		return false;
	}
	if (buf->data)
		memcpy(data, buf->data, buf->len);
	wipe_and_free(buf->data, buf->size);
	buf->data = data;
	buf->size = size;
	return true;
}

void nfcfe_buf_add(struct nfcfe_buf *buf, const void *data, size_t len)
{
	if (!make_room(buf, len))
		return;
	if (len)
		memcpy(buf->data + buf->len, data, len);
	buf->len += len;
	buf->data[buf->len] = 0;
}

void nfcfe_buf_byte(struct nfcfe_buf *buf, uint8_t byte)
{
	nfcfe_buf_add(buf, &byte, 1);
}

void nfcfe_buf_printf(struct nfcfe_buf *buf, const char *format, ...)
{
	va_list args;
	char *text;
	int len;

	va_start(args, format);
	len = vasprintf(&text, format, args);
	va_end(args);
	if (len < 0) {
		buf->failed = true;
		return;
	}
	nfcfe_buf_add(buf, text, len);
	free(text);
}

void nfcfe_buf_free(struct nfcfe_buf *buf)
{
	wipe_and_free(buf->data, buf->size);
	*buf = (struct nfcfe_buf){};
}

bool nfcfe_all_are(const uint8_t *bytes, size_t len, uint8_t value)
{
	while (len--)
		if (*bytes++ != value)
			return false;
	return true;
}

void nfcfe_reverse(uint8_t *bytes, size_t len)
{
	for (size_t i = 0; i < len / 2; i++) {
		uint8_t byte = bytes[i];

		bytes[i] = bytes[len - 1 - i];
		bytes[len - 1 - i] = byte;
	}
}

static int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t nfcfe_deadline(int timeout_ms)
{
	return timeout_ms < 0 ? NFCFE_FOREVER : now_ms() + timeout_ms;
}

int nfcfe_time_left(int64_t deadline)
{
	int64_t left = deadline - now_ms();

	return deadline < 0 ? NFCFE_FOREVER : (int)MAX(left, 0);
}

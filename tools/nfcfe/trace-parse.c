// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "trace.h"

static void take_data(struct trace_event *event, const char *hex)
{
	struct nfcfe_buf bytes = {};
	struct nfcfe_error error;

	nfcfe_hex_parse(hex, &bytes, NULL, &error);
	event->len = MIN(bytes.len, sizeof(event->data));
	memcpy(event->data, nfcfe_buf_text(&bytes), event->len);
	nfcfe_buf_free(&bytes);
}

static void take_field(struct trace_event *event, char *value)
{
	const char *key = strsep(&value, "=");
	const struct {
		const char *key;
		int *number;
	} fields[] = {
		{ "on", &event->on }, { "tech", &event->tech }, { "rate", &event->rate },
		{ "flags", &event->flags }, { "bits", &event->bits },
		{ "timeout_us", &event->timeout_us }, { "status", &event->status },
		{ "secret", &event->secret }, { "command", &event->command },
		{ "block", &event->block },
	};

	if (value && !strcmp(key, "data"))
		take_data(event, value);
	for (size_t i = 0; value && i < ARRAY_SIZE(fields); i++)
		if (!strcmp(key, fields[i].key))
			*fields[i].number = (int)strtol(value, NULL, 0);
}

/*
 * A MIFARE card may answer with four bits and no CRC, so the driver has the chip
 * pass the CRC of such replies on, and checks it itself. It is taken off here,
 * and the frame then looks like any whose CRC the chip has checked.
 */
static void drop_reply_crc(struct trace_event *event)
{
	size_t len = event->bits / 8 - TRACE_CRC_LEN;

	if (event->kind != TRACE_RX || event->tech != NFCFE_TECH_A || event->status ||
	    (event->flags & (NFCFE_FRAME_TX_CRC | NFCFE_FRAME_RX_CRC)) != NFCFE_FRAME_TX_CRC ||
	    event->bits % 8 || event->bits / 8 <= TRACE_CRC_LEN)
		return;
	/* A wrong CRC is left in the frame. CRC_A over a frame and its right CRC gives 0. */
	if (event->len > len && nfcfe_crc_14443(event->data, event->len, NFCFE_TECH_A))
		return;

	event->flags |= NFCFE_FRAME_RX_CRC;
	event->bits = 8 * (int)len;
	event->len = MIN(event->len, len);
}

/* "TASK-PID [CPU] FLAGS SECONDS.MICROSECONDS: EVENT: DEVICE KEY=VALUE..." */
bool trace_parse(char *line, struct trace_event *event)
{
	static const char *const markers[] = {
		[TRACE_FIELD] = ": nfcfe_field: ",
		[TRACE_TX] = ": nfcfe_tx: ",
		[TRACE_RX] = ": nfcfe_rx: ",
		[TRACE_AUTH] = ": nfcfe_auth: ",
	};

	for (size_t kind = 0; kind < ARRAY_SIZE(markers); kind++) {
		char *rest = strstr(line, markers[kind]), *time;

		if (!rest)
			continue;
		*rest = '\0';
		rest += strlen(markers[kind]);
		time = strrchr(line, ' ') ?: line;

		*event = (struct trace_event){ .kind = kind };
		event->time_us = strtoll(time, &time, 10) * 1000000;
		event->time_us += *time ? strtol(time + 1, NULL, 10) : 0;
		snprintf(event->device, sizeof(event->device), "%s", strsep(&rest, " "));
		while (rest)
			take_field(event, strsep(&rest, " \n"));
		drop_reply_crc(event);
		return true;
	}
	return false;
}

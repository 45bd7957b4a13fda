/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's trace of a reader's frames: parsing it, naming frames, and pcap files. */
#ifndef _NFCFE_TRACE_H
#define _NFCFE_TRACE_H

#include <stdio.h>

#include "lib/card.h"

#define TRACE_DATA_MAX	1024
#define TRACE_CRC_LEN	2

enum trace_kind {
	TRACE_FIELD,
	TRACE_TX,
	TRACE_RX,
	TRACE_AUTH,
};

/* The fields of drivers/core's tracepoints. With @secret, @data is only the harmless start. */
struct trace_event {
	enum trace_kind kind;
	int64_t time_us;
	char device[16];
	int on;
	int tech;
	int rate;
	int flags;
	int bits;
	int timeout_us;
	int status;
	int secret;
	int command;
	int block;
	uint8_t data[TRACE_DATA_MAX];
	size_t len;
};

/* Parses a line of trace_pipe, which it overwrites. Returns false if it is no nfcfe event. */
bool trace_parse(char *line, struct trace_event *event);

/* Follows a dialogue; all zeros at its start. */
struct trace_decoder {
	bool iso_dep;
	bool sending_chain;
	const char *reply;
};

/* Appends what a frame is, if that can be told. Every event must pass through here. */
void trace_decode(struct trace_decoder *decoder, const struct trace_event *event,
		  struct nfcfe_buf *name);
/*
 * Does this frame only ask whether a card is there? @unanswered is the frame
 * before it if that was a poll that got no answer, and otherwise NULL.
 */
bool trace_is_poll(const struct trace_event *event, const struct trace_event *unanswered);

void trace_pcap_header(struct nfcfe_buf *out);
/* Leaves out what the format has no place for. @epoch_us is added to the time. */
void trace_pcap_add(FILE *file, const struct trace_event *event, int64_t epoch_us);

#endif /* _NFCFE_TRACE_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* What nfcfe watch can do with an event, besides printing it. */
#ifndef _NFCFE_WATCH_H
#define _NFCFE_WATCH_H

#include "cli.h"

/* watch-hook.c */
/* The first record that has @key, looking inside smart posters too; or NULL. */
struct json_object *watch_find_record(struct json_object *event, const char *key);
/* Starts @program with the event, and the card's NDEF @message, in its environment. */
int watch_start_hook(char **program, struct json_object *event, const struct nfcfe_buf *message,
		     pid_t *pid);

/* watch-keyboard.c */
struct keyboard {
	int fd;
	bool enter;	/* press Enter after each text */
};

int keyboard_open(struct keyboard *keyboard);
int keyboard_type(const struct keyboard *keyboard, const char *text, size_t len);
void keyboard_close(struct keyboard *keyboard);

#endif /* _NFCFE_WATCH_H */

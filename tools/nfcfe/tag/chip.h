/* SPDX-License-Identifier: GPL-2.0-only */
/* nfcfe tag: a KM63Y1221 on this machine's bus. As in cli.h, an int is an enum cli_status. */
#ifndef _NFCFE_TAG_CHIP_H
#define _NFCFE_TAG_CHIP_H

#include <linux/km63y1221.h>

#include "nfcfe/cli.h"

#define CHIP_UNCONFIGURED	(KM63Y1221_STATE_BAD_BCC | KM63Y1221_STATE_BAD_CFEN)

/* Offsets in struct km63y1221_config. */
#define CONFIG_SYSTEM_CODE	0x10
#define CONFIG_ADDRESS		0x1f
#define CONFIG_SL		0x2e
#define CONFIG_BCC		0x2f

struct chip {
	char name[16];		/* nfc1 */
	int index;
	int fd;			/* the character device, which stays open until we exit */
	struct km63y1221_info info;
};

/* chip.c */
extern const struct cli_option chip_options[];		/* --device */
int chip_open(struct cli *cli, struct chip *chip);
/* For an errno from the driver. */
int chip_error(const struct chip *chip, int error);
int chip_read(const struct chip *chip, size_t address, void *data, size_t len);
int chip_write(const struct chip *chip, size_t address, const void *data, size_t len);
int chip_subscribe(const struct chip *chip, uint32_t events);
/* Waits for an event. event->type is 0 if the time has run out. */
int chip_next_event(struct cli *cli, const struct chip *chip, int timeout_ms,
		    struct km63y1221_event *event);
/* The name of the KM63Y1221_EVENT_* with that bit number; NULL after the last. */
const char *chip_event_name(unsigned int bit);
/* Begins a result with the device's name. */
struct json_object *chip_describe(const struct chip *chip);
struct json_object *chip_describe_event(const struct chip *chip,
					const struct km63y1221_event *event);
/* Prints @event and frees it. */
void chip_print_event(const struct cli *cli, struct json_object *event);

/* message.c. Prints the NDEF message, unless @only_whole and there is none. */
int chip_show_message(struct cli *cli, const struct chip *chip, bool only_whole);

/* fields.c */
/* An unconfigured chip ignores most fields. This sets them to the defaults that it uses. */
void config_set_defaults(struct km63y1221_config *config);
void config_describe(struct json_object *to, const struct km63y1221_config *config);
/* Applies one NAME=VALUE. The BCC, which is the check byte, goes through config_assign_bcc(). */
int config_assign(struct km63y1221_config *config, const char *assignment);
/* @value is a byte in hex, or a rule by which to compute the BCC. */
int config_assign_bcc(struct km63y1221_config *config, const char *value);

/* saved.c */
struct saved_config {
	bool configured;
	struct km63y1221_config config;
};

/* Returns an errno; -EEXIST rather than replace a file. */
int config_save(const char *path, const struct saved_config *saved);
int config_load(const char *path, struct saved_config *saved);

#endif /* _NFCFE_TAG_CHIP_H */

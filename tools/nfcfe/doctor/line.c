// SPDX-License-Identifier: GPL-2.0-only
/* One GPIO through libgpiod 1 (Debian 12) or 2 (Debian 13), which share little. */
#include <glob.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

#define CONSUMER "nfcfe doctor"

#if GPIOD_MAJOR == 1

struct line {
	struct gpiod_chip *chip;
	struct gpiod_line *held;
	unsigned int number;
};

static bool label_starts(struct gpiod_chip *chip, const char *prefix)
{
	return !strncmp(gpiod_chip_label(chip), prefix, strlen(prefix));
}

static int request(struct line *line, bool output, bool high)
{
	struct gpiod_line_request_config config = {
		.consumer = CONSUMER,
		.request_type = output ? GPIOD_LINE_REQUEST_DIRECTION_OUTPUT :
					 GPIOD_LINE_REQUEST_DIRECTION_INPUT,
	};

	if (!output)
		config.flags = high ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP :
				      GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN;
	line->held = gpiod_chip_get_line(line->chip, line->number);
	return !line->held || gpiod_line_request(line->held, &config, high) ? -errno : 0;
}

/* With libgpiod 1, closing the chip releases its lines. */
static void release(struct line *line)
{
}

int line_set(struct line *line, bool high)
{
	return gpiod_line_set_value(line->held, high) ? -errno : 0;
}

int line_get(struct line *line)
{
	int level = gpiod_line_get_value(line->held);

	return level < 0 ? -errno : level;
}

#else

struct line {
	struct gpiod_chip *chip;
	struct gpiod_line_request *held;
	unsigned int number;
};

static bool label_starts(struct gpiod_chip *chip, const char *prefix)
{
	struct gpiod_chip_info *info = gpiod_chip_get_info(chip);
	bool starts = info && !strncmp(gpiod_chip_info_get_label(info), prefix, strlen(prefix));

	gpiod_chip_info_free(info);
	return starts;
}

static int request(struct line *line, bool output, bool high)
{
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *lines = gpiod_line_config_new();
	struct gpiod_request_config *config = gpiod_request_config_new();
	int ret;

	if (settings && lines && config) {
		gpiod_line_settings_set_direction(settings, output ? GPIOD_LINE_DIRECTION_OUTPUT :
								     GPIOD_LINE_DIRECTION_INPUT);
		if (output)
			gpiod_line_settings_set_output_value(settings, high);
		else
			gpiod_line_settings_set_bias(settings, high ? GPIOD_LINE_BIAS_PULL_UP :
								      GPIOD_LINE_BIAS_PULL_DOWN);
		gpiod_request_config_set_consumer(config, CONSUMER);
		if (!gpiod_line_config_add_line_settings(lines, &line->number, 1, settings))
			line->held = gpiod_chip_request_lines(line->chip, config, lines);
	}
	ret = line->held ? 0 : -errno;
	gpiod_request_config_free(config);
	gpiod_line_config_free(lines);
	gpiod_line_settings_free(settings);
	return ret;
}

static void release(struct line *line)
{
	gpiod_line_request_release(line->held);
}

int line_set(struct line *line, bool high)
{
	return gpiod_line_request_set_value(line->held, line->number, high) ? -errno : 0;
}

int line_get(struct line *line)
{
	int level = gpiod_line_request_get_value(line->held, line->number);

	return level < 0 ? -errno : level;
}

#endif

static bool is_header(const char *path)
{
	struct gpiod_chip *chip = gpiod_chip_open(path);
	bool found;

	if (!chip)
		return false;
	found = label_starts(chip, "pinctrl-bcm2835") || label_starts(chip, "pinctrl-bcm2711") ||
		label_starts(chip, "pinctrl-rp1");
	gpiod_chip_close(chip);
	return found;
}

int line_find_header(char *path, size_t size)
{
	int ret = -ENODEV;
	glob_t chips;

	if (glob("/dev/gpiochip*", 0, NULL, &chips))
		return ret;
	for (size_t i = 0; ret && i < chips.gl_pathc; i++) {
		if (is_header(chips.gl_pathv[i])) {
			snprintf(path, size, "%s", chips.gl_pathv[i]);
			ret = 0;
		}
	}
	globfree(&chips);
	return ret;
}

/* @high is an output's level, or the way in which an input is pulled. */
static int line_open(const char *chip, unsigned int number, bool output, bool high,
		     struct line **result)
{
	struct line *line = calloc(1, sizeof(*line));
	int ret;

	if (!line)
		return -ENOMEM;
	line->number = number;
	line->chip = gpiod_chip_open(chip);
	ret = line->chip ? request(line, output, high) : -errno;
	if (ret)
		line_close(line);
	else
		*result = line;
	return ret;
}

int line_open_output(const char *chip, unsigned int number, bool high, struct line **line)
{
	return line_open(chip, number, true, high, line);
}

int line_open_input(const char *chip, unsigned int number, bool pull_up, struct line **line)
{
	return line_open(chip, number, false, pull_up, line);
}

void line_close(struct line *line)
{
	if (!line)
		return;
	release(line);
	if (line->chip)
		gpiod_chip_close(line->chip);
	free(line);
}

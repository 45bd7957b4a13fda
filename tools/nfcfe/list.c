// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "cli.h"
#include "lib/reader/vendor.h"

static const char *const protocol_names[] = {
	[NFC_PROTO_JEWEL] = "jewel",
	[NFC_PROTO_MIFARE] = "mifare",
	[NFC_PROTO_FELICA] = "felica",
	[NFC_PROTO_ISO14443] = "iso14443-a",
	[NFC_PROTO_NFC_DEP] = "nfc-dep",
	[NFC_PROTO_ISO14443_B] = "iso14443-b",
	[NFC_PROTO_ISO15693] = "iso15693",
};

static const char *protocol_name(unsigned int protocol)
{
	return protocol < ARRAY_SIZE(protocol_names) ? protocol_names[protocol] : NULL;
}

/* By the bits of NFCFE_FEATURE_*. */
static const char *feature_name(unsigned int bit)
{
	static const char *const names[] = {
		"crypto1", "ack", "no-parity", "multiple", "rssi", "low-power", "slots",
	};

	return bit < ARRAY_SIZE(names) ? names[bit] : NULL;
}

static void put_names(struct json_object *to, const char *key, uint32_t mask,
		      const char *(*name_of)(unsigned int bit))
{
	struct json_object *names = cli_put(to, key, cli_array());

	for (unsigned int bit = 0; bit < 32; bit++)
		if (mask & BIT(bit) && name_of(bit))
			cli_put_string(names, NULL, name_of(bit));
}

static void describe_chip(struct json_object *to, const struct nfcfe_reader_info *info)
{
	struct json_object *technologies;

	cli_put_string(to, "chip", info->chip);
	if (info->serial_len)
		cli_put_hex(to, "serial", info->serial, info->serial_len);
	cli_put_number(to, "max_frame", info->max_frame);
	cli_put_number(to, "key_slots", info->key_slots);
	put_names(to, "features", info->features, feature_name);

	technologies = cli_put(to, "technologies", cli_object());
	for (unsigned int tech = 0; tech < __NFCFE_TECH_COUNT; tech++) {
		struct json_object *rates;

		if (!info->tx_rates[tech])
			continue;
		rates = cli_put(technologies, nfcfe_tech_name(tech), cli_object());
		put_names(rates, "tx_rates", info->tx_rates[tech], nfcfe_rate_name);
		put_names(rates, "rx_rates", info->rx_rates[tech], nfcfe_rate_name);
	}
}

static struct json_object *describe_device(const struct nfcfe_device *device)
{
	struct json_object *object = cli_object();
	struct nfcfe_reader *reader = NULL;
	struct nfcfe_reader_info info;

	cli_put_string(object, "device", device->name);
	cli_put_string(object, "role", device->is_reader ? "reader" : "tag");
	cli_put_string(object, "driver", device->driver);
	cli_put_string(object, "bus", device->bus_id);
	cli_put_bool(object, "powered", device->powered);
	put_names(object, "protocols", device->protocols, protocol_name);

	/* Other drivers lack GET_READER, and it takes privilege, so a failure is no error. */
	if (!nfcfe_open(device->name, &reader) && !nfcfe_get_reader(reader, &info))
		describe_chip(object, &info);
	nfcfe_close(reader);
	return object;
}

static int run_list(struct cli *cli)
{
	struct nfcfe_device *devices;
	int count = nfcfe_list_devices(&devices);

	for (int i = 0; i < count; i++) {
		struct json_object *device = describe_device(&devices[i]);
		const char *what = json_object_object_get(device, "chip") ? "chip" : "driver";

		if (cli->json || cli_flag(cli, "verbose")) {
			cli_print_result(cli, device);
			continue;
		}
		cli_print_row(device, (const char *[]){ "device", what, "bus", "protocols", NULL });
		json_object_put(device);
	}
	free(devices);
	return count ? cli_error(MIN(count, 0)) : cli_no_reader();
}

static const struct cli_option list_options[] = {
	{ "verbose", NULL, "also show each chip's features and rates", 'v' },
	{}
};

static const struct cli_command list_command = {
	.name = "list",
	.summary = "show the readers",
	.details = "It prints a line for each NFC device, with its name, its chip, where it is "
		   "wired and the protocols that it offers.",
	.options = { list_options },
	.examples = "nfcfe list\nnfcfe list --json",
	.run = run_list,
};

CLI_COMMAND(list_command);

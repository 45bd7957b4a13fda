// SPDX-License-Identifier: LGPL-2.1-or-later
/* The configuration token of Wi-Fi Simple Configuration 2.0, from which Android joins a network. */
#include <string.h>

#include "lib/text.h"
#include "pairing.h"

#define WIFI_TYPE "application/vnd.wfa.wsc"

/* An attribute is two bytes of type, two of length, and its value. These are the types. */
enum {
	ATTR_AUTHENTICATION = 0x1003,
	ATTR_CREDENTIAL = 0x100e,
	ATTR_ENCRYPTION = 0x100f,
	ATTR_MAC = 0x1020,
	ATTR_NETWORK_INDEX = 0x1026,
	ATTR_NETWORK_KEY = 0x1027,
	ATTR_SSID = 0x1045,
};

#define ATTR_HEAD_LEN		4

#define ENCRYPTION_NONE		0x0001
#define ENCRYPTION_TKIP		0x0004
#define ENCRYPTION_AES		0x0008

#define SSID_MAX		32
#define PASSPHRASE_MIN		8
#define PASSPHRASE_MAX		63
#define RAW_KEY_DIGITS		64

static void add_attribute(struct nfcfe_buf *out, uint16_t type, const void *value, size_t len)
{
	nfcfe_buf_add(out, (uint8_t[]){ type >> 8, type, len >> 8, len }, ATTR_HEAD_LEN);
	nfcfe_buf_add(out, value, len);
}

static void add_number(struct nfcfe_buf *out, uint16_t type, uint16_t number)
{
	add_attribute(out, type, (uint8_t[]){ number >> 8, number }, 2);
}

static bool is_wpa_password(const char *password)
{
	size_t len = strlen(password);

	if (len == RAW_KEY_DIGITS)
		return strspn(password, "0123456789abcdefABCDEF") == len;
	return len >= PASSPHRASE_MIN && len <= PASSPHRASE_MAX;
}

static const char *fault_of(const char *ssid, const char *password, uint16_t authentication)
{
	if (!*ssid || strlen(ssid) > SSID_MAX)
		return "a network's name has 1 to 32 bytes";
	if (authentication == NFCFE_WIFI_OPEN)
		return password ? "an open network has no password" : NULL;
	if (!password)
		return "a network that is not open needs its password";
	if (!nfcfe_utf8_valid(password, strlen(password)))
		return "the password is not UTF-8";
	return is_wpa_password(password) ? NULL :
	       "a Wi-Fi password has 8 to 63 characters, or is 64 hex digits";
}

int nfcfe_add_wifi(struct nfcfe_message *message, const char *ssid, const char *password,
		   uint16_t authentication, struct nfcfe_error *error)
{
	static const uint8_t any_station[] = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff }, index = 1;
	uint16_t encryption = (authentication & NFCFE_WIFI_WPA ? ENCRYPTION_TKIP : 0) |
			      (authentication & NFCFE_WIFI_WPA2 ? ENCRYPTION_AES : 0);
	const char *fault = fault_of(ssid, password, authentication);
	struct nfcfe_buf credential = {}, payload = {};

	if (fault)
		return nfcfe_invalid(error, 0, "%s", fault);

	add_attribute(&credential, ATTR_NETWORK_INDEX, &index, sizeof(index));
	add_attribute(&credential, ATTR_SSID, ssid, strlen(ssid));
	add_number(&credential, ATTR_AUTHENTICATION, authentication);
	add_number(&credential, ATTR_ENCRYPTION, encryption ?: ENCRYPTION_NONE);
	add_attribute(&credential, ATTR_NETWORK_KEY, password, password ? strlen(password) : 0);
	add_attribute(&credential, ATTR_MAC, any_station, sizeof(any_station));

	add_attribute(&payload, ATTR_CREDENTIAL, credential.data, credential.len);
	payload.failed |= credential.failed;
	nfcfe_buf_free(&credential);
	return nfcfe_add_built(message, NFCFE_TNF_MIME, WIFI_TYPE, &payload, error);
}

/* The value of the attribute of @type with that @index. One that is cut short ends the search. */
static struct nfcfe_span find(struct nfcfe_span in, uint16_t type, size_t index)
{
	while (in.len >= ATTR_HEAD_LEN) {
		size_t len = nfcfe_get_be(in.data + 2, 2);

		if (len > in.len - ATTR_HEAD_LEN)
			break;
		if (nfcfe_get_be(in.data, 2) == type && !index--)
			return (struct nfcfe_span){ in.data + ATTR_HEAD_LEN, len };
		in.data += ATTR_HEAD_LEN + len;
		in.len -= ATTR_HEAD_LEN + len;
	}
	return (struct nfcfe_span){};
}

static uint16_t find_number(struct nfcfe_span in, uint16_t type)
{
	struct nfcfe_span value = find(in, type, 0);

	return value.len == 2 ? nfcfe_get_be(value.data, 2) : 0;
}

bool nfcfe_record_wifi(const struct nfcfe_record *record, size_t index, struct nfcfe_wifi *wifi)
{
	struct nfcfe_span payload = { record->payload.data, record->payload.len };
	struct nfcfe_span credential;

	if (!nfcfe_record_is(record, NFCFE_TNF_MIME, WIFI_TYPE))
		return false;

	credential = find(payload, ATTR_CREDENTIAL, index);
	*wifi = (struct nfcfe_wifi){
		.ssid = find(credential, ATTR_SSID, 0),
		.password = find(credential, ATTR_NETWORK_KEY, 0),
		.mac = find(credential, ATTR_MAC, 0),
		.authentication = find_number(credential, ATTR_AUTHENTICATION),
		.encryption = find_number(credential, ATTR_ENCRYPTION),
	};
	/* Some writers end the password with a NUL, as in a C string. */
	if (wifi->password.len && !wifi->password.data[wifi->password.len - 1])
		wifi->password.len--;
	if (wifi->mac.len != NFCFE_ADDRESS_LEN)
		wifi->mac = (struct nfcfe_span){};
	return wifi->ssid.data;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The EEPROM. Only the user area is ever written: a wrong byte below it can
 * change the chip's address, interface or reset values and lock the host out.
 */

#include <linux/string.h>

#include "jsm66302.h"

/* ReadE2 takes an 8-bit length, and the datasheet does not say how to ask for 256 bytes. */
#define JSM_E2_READ_MAX		255

int jsm66302_e2_read(struct jsm66302 *jsm, unsigned int address, u8 *buf, size_t len)
{
	while (len) {
		u8 count = min_t(size_t, len, JSM_E2_READ_MAX);
		u8 args[] = { address >> 8, address & 0xff, count };
		int ret;

		ret = jsm66302_command_read(jsm, JSM_CMD_READ_E2, args, sizeof(args), buf, count);
		if (ret)
			return ret;
		address += count;
		buf += count;
		len -= count;
	}
	return 0;
}

int jsm66302_eeprom_read(struct nfcfe_chip *chip, unsigned int offset, u8 *buf, size_t len)
{
	return jsm66302_e2_read(to_jsm66302(chip), JSM_E2_USER + offset, buf, len);
}

/*
 * WriteE2Page always starts at the page's first byte, so the page is read first and the new
 * bytes are merged in. A page that would not change is not written, to spare it the wear.
 */
static int jsm66302_update_page(struct jsm66302 *jsm, unsigned int address, const u8 *buf,
				size_t len)
{
	unsigned int start = address % JSM_E2_PAGE_SIZE;
	u8 args[1 + JSM_E2_PAGE_SIZE] = { address / JSM_E2_PAGE_SIZE };
	u8 *page = args + 1;
	int ret;

	ret = jsm66302_e2_read(jsm, address - start, page, JSM_E2_PAGE_SIZE);
	if (ret || !memcmp(page + start, buf, len))
		return ret;

	memcpy(page + start, buf, len);
	ret = jsm66302_command(jsm, JSM_CMD_WRITE_E2_PAGE, args, sizeof(args)) ?:
	      jsm66302_e2_read(jsm, address, page, len);
	if (ret)
		return ret;
	return memcmp(page, buf, len) ? -EIO : 0;
}

int jsm66302_eeprom_write(struct nfcfe_chip *chip, unsigned int offset, const u8 *buf, size_t len)
{
	struct jsm66302 *jsm = to_jsm66302(chip);
	unsigned int address = JSM_E2_USER + offset;

	if (jsm66302_is_plus(jsm) && address < JSM_E2_PRESETS_END && !jsm->presets_spoilt) {
		dev_warn(chip->dev,
			 "overwriting the factory's antenna presets, which NXP's software needs; the EEPROM is free from offset %u\n",
			 JSM_E2_PRESETS_END - JSM_E2_USER);
		jsm->presets_spoilt = true;
	}

	while (len) {
		size_t count = min_t(size_t, len, JSM_E2_PAGE_SIZE - address % JSM_E2_PAGE_SIZE);
		int ret;

		ret = jsm66302_update_page(jsm, address, buf, count);
		if (ret)
			return ret;
		address += count;
		buf += count;
		len -= count;
	}
	return 0;
}

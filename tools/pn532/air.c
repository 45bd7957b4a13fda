// SPDX-License-Identifier: GPL-2.0-only
/* Our hold on the reader, its field and its card. */
#include <string.h>

#include "chip.h"

#define TIMEOUT_UNIT_US		100
#define TIMEOUT_CODE_MAX	0x10

void air_disconnect(struct chip *chip)
{
	if (chip->reader)
		nfcfe_disconnect(chip->reader);
	chip->connected = false;
	nfcfe_buf_free(&chip->chain.command);
	nfcfe_buf_free(&chip->chain.reply);
	nfcfe_buf_free(&chip->blocks.last);
	chip->chain = (struct chain){};
	chip->blocks = (struct blocks){ .number = 1 };
	ciu_set(&chip->ciu, CIU_STATUS2, CIU_CRYPTO1, 0);
}

static bool field_is_on(const struct chip *chip)
{
	return chip->ciu.regs[CIU_TX_CONTROL] & CIU_TX_DRIVERS;
}

static int switch_field(struct chip *chip, enum nfcfe_field field)
{
	int ret = nfcfe_field(chip->reader, field);

	chip->holds_field = !ret && field == NFCFE_FIELD_ON;
	return ret == -EOPNOTSUPP ? 0 : ret;
}

static int field_off(struct chip *chip)
{
	air_disconnect(chip);
	chip->listed = false;
	chip->halted_count = 0;
	ciu_set(&chip->ciu, CIU_TX_CONTROL, CIU_TX_DRIVERS, 0);
	return chip->holds_field ? switch_field(chip, NFCFE_FIELD_OFF) : 0;
}

void air_release(struct chip *chip)
{
	field_off(chip);
	nfcfe_close(chip->reader);
	chip->reader = NULL;
}

static int take_reader(struct chip *chip)
{
	int ret = nfcfe_open(chip->name, &chip->reader);
	struct nfcfe_reader_info info;

	if (ret)
		return ret;
	nfcfe_set_cancel_fd(chip->reader, chip->cancel_fd);
	ret = switch_field(chip, NFCFE_FIELD_OFF);
	if (ret) {
		air_release(chip);
		return ret;
	}
	chip->features = nfcfe_get_reader(chip->reader, &info) ? 0 : info.features;
	chip->full_stack = !nfcfe_set_poll(chip->reader, &(struct nfcfe_poll){});
	return 0;
}

int air_acquire(struct chip *chip)
{
	int ret = chip->reader ? 0 : take_reader(chip);

	if (ret || field_is_on(chip))
		return ret;
	/* Other drivers switch the field on themselves, with each poll. */
	ret = chip->full_stack ? switch_field(chip, NFCFE_FIELD_ON) : 0;
	if (!ret)
		ciu_set(&chip->ciu, CIU_TX_CONTROL, CIU_TX_DRIVERS, CIU_TX_DRIVERS);
	return ret;
}

int air_set_field(struct chip *chip, bool on)
{
	return on ? air_acquire(chip) : field_off(chip);
}

int air_transceive(struct chip *chip, const uint8_t *tx, size_t len, struct nfcfe_buf *reply)
{
	static uint8_t rx[NFCFE_EXCHANGE_MAX];
	enum nfcfe_family family = nfcfe_card_family(nfcfe_card(chip->reader));
	int ret;

	/*
	 * After an error, a Type 1 or Type 3 tag is connected to again here. Any other
	 * card stays silent until the host selects it again, as with a real PN532.
	 */
	if (!chip->connected && family != NFCFE_FAMILY_TYPE1 && family != NFCFE_FAMILY_TYPE3)
		return -ETIMEDOUT;
	ret = chip->connected ? 0 : search_reselect(chip);
	if (!ret)
		ret = nfcfe_transceive(chip->reader, tx, len, rx, sizeof(rx));
	if (ret < 0) {
		air_disconnect(chip);
		return ret;
	}
	nfcfe_buf_add(reply, rx, ret);
	explicit_bzero(rx, ret);
	return nfcfe_buf_status(reply) ?: ret;
}

int air_status(int ret)
{
	switch (MIN(ret, 0)) {
	case 0:
		return PN532_OK;
	case -ENODEV:
	case -EINTR:
	case -ENOMEM:
	case -EBUSY:
	case -EPERM:
	case -ERFKILL:
	case -ENETDOWN:
		return ret;
	case -ETIMEDOUT:
	case -ETIME:
	case -ENOLINK:
	case -ENOTCONN:
		return PN532_TIMEOUT;
	case -EILSEQ:
		return PN532_BAD_CRC;
	case -EBADMSG:
		return PN532_BAD_PARITY;
	case -EPROTO:
		return PN532_BAD_FRAMING;
	case -ENOTUNIQ:
		return PN532_COLLISION;
	case -EMSGSIZE:
	case -EOVERFLOW:
		return PN532_OVERFLOW;
	case -EINVAL:
		return PN532_BAD_PARAMETER;
	case -EREMOTEIO:
		return PN532_BAD_REPLY;
	case -EACCES:
		return PN532_AUTH_FAILED;
	case -EOPNOTSUPP:
		return PN532_WRONG_CONTEXT;
	default:
		return PN532_PROTOCOL_ERROR;
	}
}

int air_report(int ret, struct nfcfe_buf *out)
{
	int status = air_status(ret);

	if (status >= 0)
		nfcfe_buf_byte(out, status);
	return MIN(status, 0);
}

/* Code 0 means no timeout at all, for which the longest timeout stands in. */
uint32_t air_timeout_us(const struct chip *chip)
{
	return TIMEOUT_UNIT_US << (MIN(chip->timeout_code ?: UINT8_MAX, TIMEOUT_CODE_MAX) - 1);
}

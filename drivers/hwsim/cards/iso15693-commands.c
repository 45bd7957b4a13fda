// SPDX-License-Identifier: GPL-2.0-only
/* The commands of ISO 15693-3, ST's two ways to a large memory, and NXP's privacy mode. */
#include "iso15693.h"

#define SECURITY_STATUS		0x2c
#define GET_RANDOM_NUMBER	0xb2
#define SET_PASSWORD		0xb3
#define PRIVACY_PASSWORD_ID	0x04

#define ERROR_UNSUPPORTED	0x01
#define ERROR_FORMAT		0x02
#define ERROR_OPTION		0x03
#define ERROR_UNKNOWN		0x0f
#define ERROR_NO_BLOCK		0x10
#define ERROR_ALREADY_LOCKED	0x11
#define ERROR_LOCKED		0x12

/* The fields of the system information. */
#define INFO_DSFID		BIT(0)
#define INFO_AFI		BIT(1)
#define INFO_SIZE		BIT(2)
#define INFO_IC_REFERENCE	BIT(3)
#define INFO_ALL		0x0f
#define INFO_WIDE_ADDRESSES	BIT(4)

/* What follows a request's UID: a block number, a count less one, a block's worth of data. */
#define HAS_BLOCK		BIT(0)
#define HAS_COUNT		BIT(1)
#define HAS_DATA		BIT(2)

struct label_request {
	u32 block;
	u32 count;
	const u8 *data;
};

static u8 *block_at(struct label *label, size_t block)
{
	return label->memory + block * label->product->block_size;
}

static bool too_much_to_read(const struct label *label, u32 first, u32 count)
{
	const struct label_product *product = label->product;

	if (product->read_limit && count > product->read_limit)
		return true;
	if (product->sector_blocks &&
	    first % product->sector_blocks + count > product->sector_blocks)
		return true;
	return first < label->second_area && first + count > label->second_area;
}

u8 sim_label_append_blocks(struct label *label, u32 first, u32 count, bool status, bool data)
{
	if (first + count > label->blocks)
		return ERROR_NO_BLOCK;
	if (count > LABEL_NARROW_BLOCKS || (data && too_much_to_read(label, first, count)))
		return ERROR_UNKNOWN;
	for (size_t block = first; block < first + count; block++) {
		if (status)
			label_append_byte(label, label->locked[block]);
		if (data)
			label_append(label, block_at(label, block), label->product->block_size);
	}
	return 0;
}

static u8 read_blocks(struct label *label, const struct label_request *request)
{
	return sim_label_append_blocks(label, request->block, request->count,
				       label->flags & FLAG_OPTION, true);
}

static u8 security_status(struct label *label, const struct label_request *request)
{
	return sim_label_append_blocks(label, request->block, request->count, true, false);
}

static u8 write_block(struct label *label, const struct label_request *request)
{
	if (request->block >= label->blocks)
		return ERROR_NO_BLOCK;
	if (label->locked[request->block])
		return ERROR_LOCKED;
	memcpy(block_at(label, request->block), request->data, label->product->block_size);
	return 0;
}

static u8 lock(bool *locked)
{
	if (*locked)
		return ERROR_ALREADY_LOCKED;
	*locked = true;
	return 0;
}

static u8 lock_block(struct label *label, const struct label_request *request)
{
	if (request->block >= label->blocks ||
	    (label_has(label, LABEL_FEW_LOCKS) && request->block >= label->product->lockable))
		return ERROR_NO_BLOCK;
	return lock(&label->locked[request->block]);
}

static u8 write_afi(struct label *label, const struct label_request *request)
{
	if (label->afi_locked)
		return ERROR_LOCKED;
	label->afi = request->data[0];
	return 0;
}

static u8 lock_afi(struct label *label, const struct label_request *request)
{
	return lock(&label->afi_locked);
}

static u8 write_dsfid(struct label *label, const struct label_request *request)
{
	if (label->dsfid_locked)
		return ERROR_LOCKED;
	label->dsfid = request->data[0];
	return 0;
}

static u8 lock_dsfid(struct label *label, const struct label_request *request)
{
	return lock(&label->dsfid_locked);
}

static u8 select_label(struct label *label, const struct label_request *request)
{
	if (!(label->flags & FLAG_ADDRESS))
		return ERROR_FORMAT;
	label->state = LABEL_SELECTED;
	return 0;
}

static u8 reset_to_ready(struct label *label, const struct label_request *request)
{
	label->state = LABEL_READY;
	return 0;
}

/* With @wide, the number of blocks takes two bytes instead of one. */
static u8 append_information(struct label *label, u8 fields, bool wide)
{
	label_append_byte(label, fields);
	label_append(label, label->air_uid, PICC_LONG_UID);
	if (fields & INFO_DSFID)
		label_append_byte(label, label->dsfid);
	if (fields & INFO_AFI)
		label_append_byte(label, label->afi);
	if (fields & INFO_SIZE) {
		label_append_byte(label, label->blocks - 1);
		if (wide)
			label_append_byte(label, (label->blocks - 1) >> 8);
		label_append_byte(label, label->product->block_size - 1);
	}
	if (fields & INFO_IC_REFERENCE)
		label_append_byte(label, label->product->ic_reference);
	return 0;
}

static u8 system_information(struct label *label, const struct label_request *request)
{
	bool wide = label->flags & FLAG_EXTENSION;
	u8 fields = label_has(label, LABEL_TERSE) ? INFO_SIZE : INFO_ALL;

	/* A label leaves out a size that does not fit into one byte. */
	if (!wide && (label->blocks > LABEL_NARROW_BLOCKS || label_has(label, LABEL_WIDE_BY_FLAG)))
		fields &= ~INFO_SIZE;
	return append_information(label, fields, wide);
}

static u8 extended_information(struct label *label, const struct label_request *request)
{
	u8 known = INFO_ALL | (label->blocks > LABEL_NARROW_BLOCKS ? INFO_WIDE_ADDRESSES : 0);

	/* The byte that asks for the fields comes straight after the command's code. */
	return append_information(label, label->picc.rx[2] & known, true);
}

static u8 random_number(struct label *label, const struct label_request *request)
{
	sim_picc_roll(&label->picc, label->random, sizeof(label->random));
	label->has_random = true;
	label_append(label, label->random, sizeof(label->random));
	return 0;
}

/* A password is sent XORed with the last random number, twice over. */
static bool password_fits(struct label *label, const u8 *masked)
{
	u8 wrong = !label->has_random;

	for (int i = 0; i < LABEL_PASSWORD_LEN; i++)
		wrong |= masked[i] ^ label->random[i % 2] ^ label->privacy_password.data[i];
	label->offended = wrong;
	return !wrong;
}

static u8 set_password(struct label *label, const struct label_request *request)
{
	if (request->data[0] != PRIVACY_PASSWORD_ID || !password_fits(label, request->data + 1))
		return ERROR_UNKNOWN;
	label->hidden = false;
	label->privacy &= label->privacy_returns;
	return 0;
}

static u8 enable_privacy(struct label *label, const struct label_request *request)
{
	if (!password_fits(label, request->data))
		return ERROR_UNKNOWN;
	label->hidden = true;
	label->privacy = 1;
	return 0;
}

/**
 * struct label_command - one command
 * @code: its code
 * @fields: which of the HAS_ fields its request has
 * @bytes: how many other bytes follow those fields
 * @programs: it writes to the EEPROM
 * @needs: the features of the products that have it
 * @run: executes it, and gives an error code or 0
 */
struct label_command {
	u8 code;
	u8 fields;
	u8 bytes;
	bool programs;
	u32 needs;
	u8 (*run)(struct label *label, const struct label_request *request);
};

static const struct label_command commands[] = {
	{ 0x20, HAS_BLOCK, 0, false, 0, read_blocks },
	{ 0x21, HAS_BLOCK | HAS_DATA, 0, true, 0, write_block },
	{ 0x22, HAS_BLOCK, 0, true, 0, lock_block },
	{ 0x23, HAS_BLOCK | HAS_COUNT, 0, false, 0, read_blocks },
	{ LABEL_SELECT, 0, 0, false, 0, select_label },
	{ 0x26, 0, 0, false, 0, reset_to_ready },
	{ 0x27, 0, 1, true, 0, write_afi },
	{ 0x28, 0, 0, true, 0, lock_afi },
	{ 0x29, 0, 1, true, 0, write_dsfid },
	{ 0x2a, 0, 0, true, 0, lock_dsfid },
	{ 0x2b, 0, 0, false, 0, system_information },
	{ SECURITY_STATUS, HAS_BLOCK | HAS_COUNT, 0, false, 0, security_status },
	{ 0x30, HAS_BLOCK, 0, false, LABEL_EXTENDED, read_blocks },
	{ 0x31, HAS_BLOCK | HAS_DATA, 0, true, LABEL_EXTENDED, write_block },
	{ 0x32, HAS_BLOCK, 0, true, LABEL_EXTENDED, lock_block },
	{ 0x33, HAS_BLOCK | HAS_COUNT, 0, false, LABEL_EXTENDED, read_blocks },
	{ LABEL_EXTENDED_INFO, 0, 0, false, LABEL_EXTENDED, extended_information },
	{ 0x3c, HAS_BLOCK | HAS_COUNT, 0, false, LABEL_EXTENDED, security_status },
	{ GET_RANDOM_NUMBER, 0, 0, false, LABEL_PRIVACY, random_number },
	{ SET_PASSWORD, 0, 1 + LABEL_PASSWORD_LEN, false, LABEL_PRIVACY, set_password },
	{ 0xba, 0, LABEL_PASSWORD_LEN, true, LABEL_PRIVACY, enable_privacy },
};

static const struct label_command *find_command(const struct label *label, u8 code)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (commands[i].code == code && label_has(label, commands[i].needs))
			return &commands[i];
	return NULL;
}

static bool parse(const struct label *label, const struct label_command *command,
		  struct label_request *request, const u8 *args, size_t len)
{
	bool extended = command->needs & LABEL_EXTENDED, by_flag = label->flags & FLAG_EXTENSION;
	size_t block_len = 0, count_len = 0, data_len = command->bytes;

	if (command->fields & HAS_BLOCK)
		block_len = extended || by_flag ? 2 : 1;
	if (command->fields & HAS_COUNT)
		count_len = extended || (by_flag && command->code == SECURITY_STATUS) ? 2 : 1;
	if (command->fields & HAS_DATA)
		data_len = label->product->block_size;
	if (len != block_len + count_len + data_len)
		return false;
	request->block = sim_get_le(args, block_len);
	request->count = sim_get_le(args + block_len, count_len) + 1;
	request->data = args + block_len + count_len;
	return true;
}

static u8 attempt(struct label *label, const struct label_command *command, const u8 *args,
		  size_t len)
{
	struct label_request request;

	if (!command)
		return ERROR_UNSUPPORTED;
	if (command->fields & HAS_BLOCK && label_has(label, LABEL_WIDE_BY_FLAG) &&
	    !(label->flags & FLAG_EXTENSION))
		return ERROR_UNKNOWN;
	if (!parse(label, command, &request, args, len))
		return ERROR_FORMAT;
	if (command->programs && label_has(label, LABEL_WRITES_BY_OPTION) &&
	    !(label->flags & FLAG_OPTION))
		return ERROR_OPTION;
	return command->run(label, &request);
}

void sim_label_execute(struct label *label, u8 code, const u8 *args, size_t len)
{
	const struct label_command *command = find_command(label, code);
	bool programs = command && command->programs, icode = label_maker(label) == MAKER_NXP;
	u64 delay;
	u8 error;

	if (label->hidden && code != GET_RANDOM_NUMBER && code != SET_PASSWORD)
		return;
	error = attempt(label, command, args, len);
	delay = programs && !error ? label->write_us * SIM_US : 0;
	if (error) {
		/* ICODE has one error code, and sends it only to a request that singles it out. */
		if (label->hidden || (icode && !(label->flags & (FLAG_ADDRESS | FLAG_SELECT))))
			return;
		label->tx[0] = 0x01;
		label_append_byte(label, icode ? ERROR_UNKNOWN : error);
	}
	label->picc.writes += programs && !error;
	if (programs && label->flags & FLAG_OPTION) {
		label->eofs_to_go = 1;
		label->ready_at = label->picc.request_end + delay;
	} else {
		sim_picc_reply(&label->picc, label->tx, label->tx_len, delay);
	}
}

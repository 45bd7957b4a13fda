// SPDX-License-Identifier: LGPL-2.1-or-later
/* Writing Flipper Zero's .nfc files, in version 4. dump-flipper.c reads them. */
#include <string.h>

#include "dump-formats.h"
#include "lib/text.h"

#define PAGE_LEN		4
#define ULTRALIGHT_C_READABLE	44
#define ULTRALIGHT_C_PAGES	48
#define CLASSIC_2K_BLOCKS	128
#define CLASSIC_4K_BLOCKS	256
#define VERSION_SUBTYPE_I2C	0x05

static void add_field(struct nfcfe_buf *out, const char *key, const uint8_t *bytes, size_t len)
{
	nfcfe_buf_printf(out, "%s: ", key);
	nfcfe_add_hex(out, bytes, len, " ");
	nfcfe_buf_byte(out, '\n');
}

static void add_head(struct nfcfe_buf *out, const struct nfcfe_dump *dump, const char *type)
{
	bool is_type_a = dump->family == NFCFE_FAMILY_CLASSIC || dump->family == NFCFE_FAMILY_TYPE2;
	uint8_t uid[sizeof(dump->uid)];

	memcpy(uid, dump->uid, sizeof(uid));
	if (!is_type_a)
		nfcfe_reverse(uid, dump->uid_len);

	nfcfe_buf_printf(out, "Filetype: Flipper NFC device\nVersion: 4\nDevice type: %s\n", type);
	add_field(out, "UID", uid, dump->uid_len);
	if (is_type_a)
		nfcfe_buf_printf(out, "ATQA: %02X %02X\nSAK: %02X\n", dump->atqa >> 8,
				 dump->atqa & 0xff, dump->sak);
}

static void add_block(struct nfcfe_buf *out, const struct nfcfe_dump *dump, const char *key,
		      size_t number, size_t block, const char *unknown)
{
	nfcfe_buf_printf(out, "%s %zu: ", key, number);
	nfcfe_dump_add_block(out, dump, block, " ", unknown);
	nfcfe_buf_byte(out, '\n');
}

static void encode_classic(const struct nfcfe_dump *dump, struct nfcfe_buf *out)
{
	add_head(out, dump, "Mifare Classic");
	nfcfe_buf_printf(out, "Mifare Classic type: %s\nData format version: 2\n",
			 dump->data.len < 1024 ? "MINI" : dump->data.len < 2048 ? "1K" : "4K");
	for (size_t block = 0; block < dump->data.len / dump->block_size; block++)
		add_block(out, dump, "Block", block, block, "??");

	/* The Flipper knows no 2K, and loads a 4K only if the file has a line for every block. */
	if (dump->data.len / dump->block_size != CLASSIC_2K_BLOCKS)
		return;
	for (int block = CLASSIC_2K_BLOCKS; block < CLASSIC_4K_BLOCKS; block++) {
		nfcfe_buf_printf(out, "Block %d:", block);
		for (unsigned int i = 0; i < dump->block_size; i++)
			nfcfe_buf_printf(out, " ??");
		nfcfe_buf_byte(out, '\n');
	}
}

/* The file must name a product, and have all of its blocks and the system block. */
static int encode_ticket(const struct nfcfe_dump *dump, size_t blocks, struct nfcfe_buf *out)
{
	const struct nfcfe_ticket_product *product = nfcfe_ticket_product(dump->uid);

	if (!product || blocks != product->blocks + 1U)
		return -EOPNOTSUPP;
	add_head(out, dump, "ST25TB");
	nfcfe_buf_printf(out, "ST25TB Type: %s\n", product->flipper_type);
	for (size_t block = 0; block < product->blocks; block++)
		add_block(out, dump, "Block", block, block, "??");
	nfcfe_buf_printf(out, "System OTP Block: ");
	nfcfe_dump_add_block(out, dump, product->blocks, " ", "??");
	nfcfe_buf_byte(out, '\n');
	return nfcfe_buf_status(out);
}

static const char *type2_name(size_t pages)
{
	switch (pages) {
	case 20:
		return "Mifare Ultralight 11";
	case 41:
		return "Mifare Ultralight 21";
	case 42:
		return "NTAG203";
	case 45:
		return "NTAG213";
	case ULTRALIGHT_C_PAGES:
		return "Mifare Ultralight C";
	case 135:
		return "NTAG215";
	case 231:
		return "NTAG216";
	default:
		return "Mifare Ultralight";
	}
}

/* A tag that is no NTAG I2C gets a layout too, with all of its pages in the first part. */
static struct nfcfe_flipper_i2c layout_of(const struct nfcfe_dump *dump)
{
	unsigned int pages = dump->data.len / PAGE_LEN;
	/* The Flipper counts the four pages of an Ultralight C's key, which nobody can read. */
	unsigned int total = pages == ULTRALIGHT_C_READABLE ? ULTRALIGHT_C_PAGES : pages;

	for (unsigned int i = 0; nfcfe_flipper_i2c(i); i++)
		if (dump->version[3] == VERSION_SUBTYPE_I2C && nfcfe_flipper_i2c(i)->pages == pages)
			return *nfcfe_flipper_i2c(i);
	return (struct nfcfe_flipper_i2c){ type2_name(total), pages, total, pages };
}

/* The tag's page that the Flipper gives this number, or -1 for one that the dump cannot have. */
static int page_of(const struct nfcfe_flipper_i2c *layout, unsigned int number)
{
	unsigned int from_end = layout->flipper_pages - number;

	if (number < layout->first_part)
		return (int)number;
	return from_end <= layout->second_part ? (int)(layout->pages - from_end) : -1;
}

/* The format has no mark for a single page: it says how many were read before the first gap. */
static unsigned int pages_read(const struct nfcfe_dump *dump,
			       const struct nfcfe_flipper_i2c *layout)
{
	unsigned int read = 0;

	for (unsigned int number = 0; number < layout->flipper_pages; number++) {
		int page = page_of(layout, number);

		if (page >= 0 && !nfcfe_dump_knows(dump, (size_t)page * PAGE_LEN, PAGE_LEN))
			break;
		if (page >= 0)
			read = number + 1;
	}
	return read;
}

static void encode_type2(const struct nfcfe_dump *dump, struct nfcfe_buf *out)
{
	struct nfcfe_flipper_i2c layout = layout_of(dump);

	add_head(out, dump, "NTAG/Ultralight");
	nfcfe_buf_printf(out, "Data format version: 2\nNTAG/Ultralight type: %s\n", layout.name);
	add_field(out, "Signature", dump->signature, sizeof(dump->signature));
	add_field(out, "Mifare version", dump->version, sizeof(dump->version));
	for (int i = 0; i < NFCFE_COUNTERS; i++)
		nfcfe_buf_printf(out, "Counter %d: %d\nTearing %d: %02X\n", i, dump->counters[i], i,
				 dump->tearing[i]);
	nfcfe_buf_printf(out, "Pages total: %u\nPages read: %u\n", layout.flipper_pages,
			 pages_read(dump, &layout));
	for (unsigned int number = 0; number < layout.flipper_pages; number++) {
		int page = page_of(&layout, number);

		if (page >= 0)
			add_block(out, dump, "Page", number, page, "00");
		else
			nfcfe_buf_printf(out, "Page %u: 00 00 00 00\n", number);
	}
	nfcfe_buf_printf(out, "Failed authentication attempts: 0\n");
}

static void encode_type5(const struct nfcfe_dump *dump, size_t blocks, struct nfcfe_buf *out)
{
	static const uint8_t unlocked[NFCFE_FLIPPER_LABEL_MAX];

	add_head(out, dump, "ISO15693-3");
	nfcfe_buf_printf(out, "DSFID: %02X\nAFI: %02X\nIC Reference: %02X\n", dump->dsfid,
			 dump->afi, dump->ic_reference);
	nfcfe_buf_printf(out, "Lock DSFID: false\nLock AFI: false\n");
	nfcfe_buf_printf(out, "Block Count: %zu\nBlock Size: %02X\nData Content:", blocks,
			 dump->block_size);
	for (size_t block = 0; block < blocks; block++) {
		nfcfe_buf_byte(out, ' ');
		nfcfe_dump_add_block(out, dump, block, " ", "??");
	}
	nfcfe_buf_byte(out, '\n');
	add_field(out, "Security Status", unlocked, blocks);
}

int nfcfe_flipper_encode(const struct nfcfe_dump *dump, struct nfcfe_buf *out)
{
	size_t blocks = dump->data.len / dump->block_size;

	if (dump->family == NFCFE_FAMILY_TICKET)
		return encode_ticket(dump, blocks, out);
	if (dump->family == NFCFE_FAMILY_CLASSIC)
		encode_classic(dump, out);
	else if (dump->family == NFCFE_FAMILY_TYPE2)
		encode_type2(dump, out);
	else if (dump->family == NFCFE_FAMILY_TYPE5 && blocks <= NFCFE_FLIPPER_LABEL_MAX)
		encode_type5(dump, blocks, out);
	else
		return -EOPNOTSUPP;
	return nfcfe_buf_status(out);
}

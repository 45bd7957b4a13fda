// SPDX-License-Identifier: LGPL-2.1-or-later
/* NDEF on a MIFARE Classic: the application directory (NXP AN10787) and the mapping (AN1304). */
#include <string.h>

#include "family.h"

/* The general purpose byte (GPB), or user byte, of sector 0's trailer. */
#define GPB_HAS_MAD		0x80
#define GPB_MULTI_APPLICATION	0x40
#define GPB_MAD_VERSION		0x03
/* The GPB of an NDEF sector. */
#define GPB_MAPPING_1_0		0x40
#define GPB_WRITE_ACCESS	0x03

#define CRC_PRESET		0xc7
#define CRC_POLYNOMIAL		0x1d

/* Each directory is a CRC, an info byte, and two bytes for each sector after its own. */
struct directory {
	unsigned int sector;
	unsigned int address;
	unsigned int len;
};

static const struct directory directories[] = {
	{ 0, 1 * NFCFE_CLASSIC_BLOCK, 2 * NFCFE_CLASSIC_BLOCK },
	{ 16, 64 * NFCFE_CLASSIC_BLOCK, 3 * NFCFE_CLASSIC_BLOCK },
};

static const uint8_t ndef_aid[] = { 0x03, 0xe1 };

static unsigned int sector_start(unsigned int sector)
{
	return nfcfe_classic_first(sector) * NFCFE_CLASSIC_BLOCK;
}

static unsigned int trailer_start(unsigned int sector)
{
	return nfcfe_classic_trailer(sector) * NFCFE_CLASSIC_BLOCK;
}

static const struct directory *directory_of(unsigned int sector)
{
	return &directories[sector >= directories[1].sector];
}

static uint8_t directory_crc(const uint8_t *bytes, size_t len)
{
	uint8_t crc = CRC_PRESET;

	for (size_t i = 1; i < len; i++) {
		crc ^= bytes[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x80 ? CRC_POLYNOMIAL : 0);
	}
	return crc;
}

static int read_user_byte(struct nfcfe_tag *tag, unsigned int sector)
{
	unsigned int at = trailer_start(sector) + NFCFE_CLASSIC_USER_BYTE;

	return nfcfe_memory_load(tag, at, 1) ?: tag->have[at];
}

/* Returns how many sectors the directories cover. */
static int read_directories(struct nfcfe_tag *tag)
{
	unsigned int sectors = nfcfe_tag_sectors(tag);
	int gpb = read_user_byte(tag, 0);

	if (gpb < 0)
		return gpb;
	if (!(gpb & GPB_HAS_MAD))
		return -ENOMSG;
	if ((gpb & GPB_MAD_VERSION) != 2)
		sectors = MIN(sectors, directories[1].sector);

	for (const struct directory *mad = directories; mad <= directory_of(sectors - 1); mad++) {
		const uint8_t *bytes = tag->have + mad->address;
		int ret = nfcfe_memory_load(tag, mad->address, mad->len);

		if (ret)
			return ret;
		if (bytes[0] != directory_crc(bytes, mad->len))
			return -EBADMSG;
	}
	return (int)sectors;
}

static bool is_ndef_sector(const struct nfcfe_tag *tag, unsigned int sector)
{
	const struct directory *mad = directory_of(sector);
	size_t at = mad->address + sizeof(ndef_aid) * (sector - mad->sector);

	return sector != mad->sector && !memcmp(tag->have + at, ndef_aid, sizeof(ndef_aid));
}

/* Returns how many sectors the directories cover. */
static int find_area(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	int sectors, first = 0, gpb;

	tag->classic.expects_ndef = true;
	sectors = read_directories(tag);
	tag->classic.expects_ndef = sectors > 0;
	if (sectors < 0)
		return sectors;

	nfcfe_area_begin(tag, 0, sector_start(sectors));
	for (int sector = sectors - 1; sector >= 0; sector--) {
		unsigned int start = sector_start(sector);

		if (is_ndef_sector(tag, sector)) {
			start = trailer_start(sector);
			first = sector;
		}
		nfcfe_tlv_add_hole(&tag->area, start, sector_start(sector + 1) - start);
	}

	gpb = first ? read_user_byte(tag, first) : -ENOMSG;
	if (gpb < 0)
		return gpb;
	info->writable = !(gpb & GPB_WRITE_ACCESS);
	return sectors;
}

int nfcfe_mad_find(struct nfcfe_tag *tag, struct nfcfe_ndef_info *info)
{
	int ret = find_area(tag, info);

	return ret < 0 ? ret : nfcfe_area_find(tag, info);
}

static bool is_directory(unsigned int sector)
{
	return sector == directory_of(sector)->sector;
}

/* Do the directories, which cover @sectors, give the whole card to NDEF? */
static bool is_all_ndef(const struct nfcfe_tag *tag, unsigned int sectors)
{
	for (unsigned int sector = 0; sector < sectors; sector++)
		if (!is_directory(sector) && !is_ndef_sector(tag, sector))
			return false;
	return sectors == nfcfe_tag_sectors(tag);
}

/* What formatting writes to the first blocks of a sector, and at which address. */
struct content {
	uint8_t bytes[3 * NFCFE_CLASSIC_BLOCK];
	unsigned int address;
	unsigned int len;
};

static struct content content_of(const struct nfcfe_tag *tag, unsigned int sector)
{
	const struct directory *mad = directory_of(sector);
	struct content content = { .address = sector_start(sector) };

	if (sector == 1)
		return (struct content){ { 0x03, 0, 0xfe }, content.address, NFCFE_CLASSIC_BLOCK };
	if (sector != mad->sector)
		return content;

	content.address = mad->address;
	content.len = mad->len;
	/* The info byte names the publisher's sector; AN1304 has 1. */
	content.bytes[1] = !sector;
	for (size_t i = 1; i < mad->len / 2 && sector + i < nfcfe_tag_sectors(tag); i++)
		memcpy(content.bytes + 2 * i, ndef_aid, sizeof(ndef_aid));
	content.bytes[0] = directory_crc(content.bytes, mad->len);
	return content;
}

/* Fills @trailer with the public key A, NDEF's access bits and the sector's present key B. */
static int plan_trailer(struct nfcfe_tag *tag, unsigned int sector, uint8_t *trailer)
{
	static const uint8_t mad[] = { 0xa0, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5, 0x78, 0x77, 0x88 };
	static const uint8_t ndef[] = { 0xd3, 0xf7, 0xd3, 0xf7, 0xd3, 0xf7, 0x7f, 0x07, 0x88 };
	int version = nfcfe_tag_sectors(tag) > directories[1].sector ? 2 : 1;
	bool is_mad = is_directory(sector);
	uint8_t known[NFCFE_CLASSIC_BLOCK] = {};
	int ret = nfcfe_classic_read_trailer(tag, sector, trailer, known);

	memcpy(trailer, is_mad ? mad : ndef, sizeof(mad));
	trailer[NFCFE_CLASSIC_USER_BYTE] = is_mad ? GPB_HAS_MAD | GPB_MULTI_APPLICATION | version :
						    GPB_MAPPING_1_0;
	return ret ?: known[NFCFE_CLASSIC_KEY_B] ? 0 : -EKEYREJECTED;
}

static int check_blank(struct nfcfe_tag *tag, unsigned int sector)
{
	struct content content = content_of(tag, sector);
	unsigned int rest = content.address + content.len;

	return nfcfe_memory_check_blank(tag, content.address, content.bytes, content.len) ?:
	       nfcfe_memory_check_blank(tag, rest, NULL, trailer_start(sector) - rest);
}

static int format_sector(struct nfcfe_tag *tag, unsigned int sector, const uint8_t *trailer)
{
	struct content content = content_of(tag, sector);
	int ret = nfcfe_memory_set(tag, content.address, content.bytes, content.len) ?:
		  nfcfe_memory_flush(tag, false) ?:
		  nfcfe_classic_write_trailer(tag, sector, trailer);

	return MIN(ret, 0);
}

static int format_all(struct nfcfe_tag *tag, unsigned int allow)
{
	uint8_t trailers[NFCFE_CLASSIC_SECTORS][NFCFE_CLASSIC_BLOCK] = {};
	unsigned int sectors = nfcfe_tag_sectors(tag);
	int ret = allow & NFCFE_ALLOW_TRAILERS ? 0 : -EACCES;

	for (unsigned int sector = 0; !ret && sector < sectors; sector++) {
		ret = plan_trailer(tag, sector, trailers[sector]);
		if (!ret && !(allow & NFCFE_ALLOW_OVERWRITE))
			ret = check_blank(tag, sector);
	}
	/* Sector 0 goes last: until then no reader takes the card for formatted. */
	while (!ret && sectors--)
		ret = format_sector(tag, sectors, trailers[sectors]);
	explicit_bzero(trailers, sizeof(trailers));
	return ret;
}

int nfcfe_mad_format(struct nfcfe_tag *tag, unsigned int allow)
{
	struct nfcfe_ndef_info info = {};
	int sectors = find_area(tag, &info);

	if (sectors < 0 || (allow & NFCFE_ALLOW_TRAILERS && !is_all_ndef(tag, sectors)))
		return format_all(tag, allow);

	/* The sectors that NDEF already has can start afresh with the trailers as they are. */
	if (!info.writable)
		return -EROFS;
	return allow & NFCFE_ALLOW_OVERWRITE ? nfcfe_area_write(tag, NULL, 0) : -ENOTEMPTY;
}

/* AN1304's read-only state: no key may write the data, the keys or these bits again. */
static int plan_lock(struct nfcfe_tag *tag, unsigned int sector, uint8_t *trailer)
{
	static const uint8_t read_only[] = { 0x07, 0x8f, 0x0f };
	uint8_t known[NFCFE_CLASSIC_BLOCK] = {};
	int ret = nfcfe_classic_read_trailer(tag, sector, trailer, known);

	memcpy(trailer + NFCFE_CLASSIC_ACCESS, read_only, sizeof(read_only));
	if (!is_directory(sector))
		trailer[NFCFE_CLASSIC_USER_BYTE] |= GPB_WRITE_ACCESS;
	return ret ?: nfcfe_all_are(known, sizeof(known), NFCFE_BYTE_KNOWN) ? 0 : -EKEYREJECTED;
}

int nfcfe_mad_lock(struct nfcfe_tag *tag)
{
	uint8_t trailers[NFCFE_CLASSIC_SECTORS][NFCFE_CLASSIC_BLOCK] = {};
	bool planned[NFCFE_CLASSIC_SECTORS] = {};
	int sectors = read_directories(tag);
	int ret = MIN(sectors, 0);

	for (int sector = 0; !ret && sector < sectors; sector++) {
		/* A directory that other applications share stays writable. */
		planned[sector] = is_ndef_sector(tag, sector) || is_all_ndef(tag, sectors);
		if (planned[sector])
			ret = plan_lock(tag, sector, trailers[sector]);
	}
	for (int sector = 0; ret >= 0 && sector < sectors; sector++)
		if (planned[sector])
			ret = nfcfe_classic_write_trailer(tag, sector, trailers[sector]);
	explicit_bzero(trailers, sizeof(trailers));
	return MIN(ret, 0);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The system area: what is stored, whether it is valid, and what is in force. Datasheet 3.3. */
#include "km.h"

#define LAST_BLOCK	(KM_BLOCKS - 1)
#define MAP_RESERVED	0xf8
#define RF_TYPES	(HW1_TYPE_A | HW1_TYPE_B | HW1_JIS)

#define TUNNEL_UNIT_US	1024
#define RESWT_UNIT_US	24600
#define INTWT_UNIT_US	6160

static const u8 defaults[KM_SYSTEM_LEN] = {
	[KM_IRQBE - KM_SYSTEM] = LAST_BLOCK,
	[KM_SC - KM_SYSTEM] = 0xaa, 0xff,
	[KM_IDM - KM_SYSTEM] = 0x02, 0xfe,
	[KM_PMM - KM_SYSTEM] = 0xff, 0xff,
	[KM_HW3 - KM_SYSTEM] = 0x84,
	[KM_HW1 - KM_SYSTEM] = HW1_RF_EN | HW1_RFSPD | RF_TYPES,
	[KM_I2C_ADDRESS - KM_SYSTEM] = 0x54,
	[KM_TNPRM - KM_SYSTEM] = 0x46,
	[KM_HW2 - KM_SYSTEM] = 0xa0,
};

/* The true rule for the BCC is in a manual that is not public, so the user can set the rule. */
static u8 block_check(const struct km *km)
{
	u32 address = max_t(u32, km->opt.bcc_from, KM_SYSTEM);
	u8 bcc = km->opt.bcc_result;

	for (; address < KM_BCC; address++)
		bcc = km->opt.bcc_xor ? bcc ^ km->memory[address] : bcc - km->memory[address];
	return bcc;
}

static void configure_for_use(struct km *km)
{
	static const u8 type3_code[] = { 0x12, 0xfc };
	static const u8 idm[KM_IDM_LEN] = { 0x02, 0xfe, 0x00, 0x01, 0x4f, 0x63, 0x12, 0x21 };

	memcpy(&km->memory[KM_SC], type3_code, sizeof(type3_code));
	memcpy(&km->memory[KM_IDM], idm, sizeof(idm));
	km->memory[KM_HW1] = HW1_RF_EN | HW1_IDMSEL | RF_TYPES;
	km->memory[KM_HW2] |= 0x0f;
}

/* Fills the memory as it is when the chip is delivered. */
int sim_km_ship(struct km *km)
{
	static const u8 invented_cfen[KM_CFEN_LEN] = { 'S', 'I', 'M', '!' };
	struct km_options *opt = &km->opt;

	sim_bytes_default(&opt->cfen, invented_cfen, KM_CFEN_LEN);
	if (opt->cfen.len != KM_CFEN_LEN)
		return -EINVAL;

	memset(km->memory, opt->shipped_state ? 0xff : 0x00, KM_SYSTEM);
	if (!opt->shipped_state || opt->configured)
		memcpy(&km->memory[KM_SYSTEM], defaults, KM_SYSTEM_LEN);
	if (opt->configured == 2)
		configure_for_use(km);
	memcpy(&km->memory[KM_SYSTEM], opt->system_area.data, opt->system_area.len);

	if (opt->configured) {
		km->memory[KM_HWCF] = HWCF_REQUIRED;
		memcpy(&km->memory[KM_CFEN], opt->cfen.data, KM_CFEN_LEN);
		km->memory[KM_BCC] = block_check(km);
	}
	return 0;
}

void sim_km_load_settings(struct km *km)
{
	km->checks = 0;
	if (memcmp(&km->memory[KM_CFEN], km->opt.cfen.data, KM_CFEN_LEN))
		km->checks |= CHECK_CFEN_BAD;
	if (km->memory[KM_BCC] != block_check(km))
		km->checks |= CHECK_BCC_BAD;

	memcpy(km->active, km->checks ? defaults : &km->memory[KM_SYSTEM], KM_SYSTEM_LEN);
	sim_bytes_set(&km->rf.a.picc.uid, sim_km_idm(km) + KM_IDM_LEN - KM_UID_LEN, KM_UID_LEN);
}

/* Reports what the datasheet forbids in the settings that the host has just put in force. */
void sim_km_judge_settings(struct km *km)
{
	u8 types = *km_setting(km, KM_HW1) & RF_TYPES;
	u8 maps = km_setting(km, KM_RORF)[3] | km_setting(km, KM_ROSI)[3] |
		  km_setting(km, KM_SECURITY)[3];

	if (km->checks)
		return;

	if (!types || types == (HW1_TYPE_A | HW1_JIS))
		km_violation(km, "RFTYPE %u is in force (Table 3-13)", types);
	if ((maps & MAP_RESERVED) || (*km_setting(km, KM_I2C_ADDRESS) & 0x80))
		km_violation(km, "reserved bits of the system area are set (datasheet 3.3.1)");
	if (km_fwi(km) > 14)
		km_violation(km, "FWI 15 is in force (datasheet 4.3.8.2)");
	if (*km_setting(km, KM_HWCF) != HWCF_REQUIRED)
		km_violation(km, "HWCF is not 02 (Table 3-27)");
}

static u32 tunnel_timeout_us(u32 exponent, u32 highest, u32 fallback)
{
	return TUNNEL_UNIT_US << 2 * (exponent > highest ? fallback : exponent);
}

static u32 nominal_us(const struct km *km, enum km_timeout which)
{
	u8 tnprm = *km_setting(km, KM_TNPRM);
	u8 hw2 = *km_setting(km, KM_HW2);

	switch (which) {
	case TIMEOUT_QWT:
		return tunnel_timeout_us(tnprm >> 5, 4, 2);
	case TIMEOUT_AWT:
		return tunnel_timeout_us(tnprm >> 1 & 7, 6, 3);
	case TIMEOUT_RESWT:
		return RESWT_UNIT_US << (hw2 >> 4 & 3);
	default:
		return INTWT_UNIT_US << (hw2 >> 6);
	}
}

u64 sim_km_timeout(const struct km *km, enum km_timeout which)
{
	static const u32 ns_per_us[] = { 1000, 670, 1330 };

	return (u64)nominal_us(km, which) * ns_per_us[km->opt.timer_error];
}

const u8 *sim_km_idm(const struct km *km)
{
	static const u8 zeros[KM_IDM_LEN];

	if (km_hw1(km, HW1_IDMSEL))
		return km_setting(km, KM_IDM);
	return km->opt.default_idm ? &defaults[KM_IDM - KM_SYSTEM] : zeros;
}

/* Tables 3-25 and 3-26. */
bool sim_km_read_interrupts(const struct km *km, u32 address)
{
	u32 first = *km_setting(km, KM_IRQBS);
	u32 last = *km_setting(km, KM_IRQBE);
	u32 block = address / KM_BLOCK;

	if (first > LAST_BLOCK)
		first = 0;
	if (last > LAST_BLOCK)
		last = km->opt.irqbe_fallback ? 0 : LAST_BLOCK;
	return block >= first && block <= max_t(u32, first, last);
}

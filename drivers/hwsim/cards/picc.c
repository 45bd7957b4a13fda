// SPDX-License-Identifier: GPL-2.0-only
#include "picc.h"

#define FULL_DEPTH	95

/**
 * struct air_rules - the figures of a coding; times are in carrier cycles
 * @min_depth: the least partial modulation that it decodes, in percent
 * @max_depth: the deepest partial modulation that it decodes
 * @full_depth: it decodes pauses of the carrier
 * @turnaround: from a request's end to the earliest reply
 * @grid: a later reply comes a multiple of this after @turnaround
 * @guard: from a reply's last bit to the next request
 * @rule: the source of @guard
 */
struct air_rules {
	u8 min_depth;
	u8 max_depth;
	bool full_depth;
	u32 turnaround;
	u32 grid;
	u32 guard;
	const char *rule;
};

static const struct air_rules air_rules[] = {
	/*
	 * A pause of 32 cycles opens the bit after a last 0, or the second half
	 * of a last 1, so FDTs of 1172 and 1236 both end 1204 after the last bit.
	 */
	[SIM_A] = { 100, 100, true, 1204, 128, 1172, "FDT PICC to PCD (ISO 14443-3 6.2.1.2)" },
	/*
	 * The turnaround is TR0 plus TR1. TR2 counts from the start of the EOF, so start_guard()
	 * adds the EOF's 10 etu.
	 */
	[SIM_B] = { 8, 14, false, 1024 + 1280, 1, 512, "TR2 (ISO 14443-3 7.1.7)" },
	[SIM_F] = { 8, 30, false, 42 * 64, 1, 6800, "the NFC-F frame delay (NFC Forum Digital)" },
	/* t1 counts from the rising edge of the EOF, 128 cycles before its end. */
	[SIM_V] = { 10, 30, true, 4352 - 128, 4096, 4192, "t2 (ISO 15693-3 9.1.3)" },
	/* No guard time is judged where the figure is unconfirmed. */
	[SIM_TAGIT] = { 10, 30, true, 4352, 1 },
	[SIM_ICODE1] = { 8, 30, false, 4416, 1 },
	[SIM_EPC] = { 10, 30, false, 2048, 1 },
	[SIM_3M3] = { 10, 30, false, 1024, 1 },
};

void sim_picc_roll(struct sim_picc *picc, u8 *bytes, size_t len)
{
	while (len--)
		*bytes++ = sim_random(picc->card.world) >> 8;
}

void sim_picc_default_uid(struct sim_picc *picc, size_t len, const u8 *prefix, size_t prefix_len)
{
	if (picc->uid.len)
		return;
	picc->uid.len = len;
	sim_picc_roll(picc, picc->uid.data, len);
	for (size_t i = 0; i < prefix_len; i++)
		picc->uid.data[i] = prefix[i];
}

int sim_picc_air_uid(const struct sim_picc *picc, u8 top, u8 *air_uid)
{
	const u8 *uid = picc->uid.data;

	if (picc->uid.len != PICC_LONG_UID || (uid[0] != top && uid[PICC_LONG_UID - 1] != top))
		return -EINVAL;
	for (int i = 0; i < PICC_LONG_UID; i++)
		air_uid[i] = uid[uid[0] == top ? PICC_LONG_UID - 1 - i : i];
	return 0;
}

void sim_bytes_set(struct sim_bytes *bytes, const u8 *data, size_t len)
{
	memcpy(bytes->data, data, len);
	bytes->len = len;
}

void sim_bytes_default(struct sim_bytes *bytes, const u8 *data, size_t len)
{
	if (!bytes->len)
		sim_bytes_set(bytes, data, len);
}

void sim_picc_tune(struct sim_picc *picc, enum sim_coding coding, u32 rx_cycles, u32 tx_cycles)
{
	picc->coding = coding;
	picc->rx_cycles = rx_cycles;
	picc->tx_cycles = tx_cycles;
}

void sim_picc_field(struct sim_picc *picc, bool on)
{
	u64 now = picc->card.world->now;
	bool whole_reset = on && now - picc->switched >= picc->reset_us * SIM_US;

	if (!picc->card.air || whole_reset)
		picc->engaged = false;
	/* The card hangs at its first power-up, so only later resets count towards the cure. */
	if (whole_reset && picc->power_ups && picc->hung)
		picc->hung--;
	picc->power_ups += on;
	/*
	 * A short reset is judged only at the next frame, because a brief pulse that just senses
	 * the antenna does no harm.
	 */
	picc->short_reset = picc->engaged;
	picc->powered = on;
	picc->switched = now;
	picc->busy_until = 0;
	picc->quiet_from = 0;
}

bool sim_picc_listens(struct sim_picc *picc, const struct sim_frame *frame)
{
	if (!picc->powered || picc->hung)
		return false;
	if (picc->short_reset && picc->guards)
		sim_violation(picc->card.world, "%s: a field reset under %u us (NFC Forum t_RESET)",
			      picc->card.type->name, picc->reset_us);
	picc->short_reset = false;
	if (frame->start < picc->busy_until) {
		/* The reader is not waiting for this reply, so no guard time follows it. */
		picc->quiet_from = 0;
		return false;
	}
	return frame->start >= picc->switched + picc->wake_us * SIM_US;
}

static bool depth_fits(const struct sim_frame *frame)
{
	const struct air_rules *rules = &air_rules[frame->coding];

	if (frame->depth >= FULL_DEPTH)
		return rules->full_depth;
	/* Above 106 kbit/s a pause need not reach zero (ISO 14443-2 8.1.2.2). */
	if (frame->coding == SIM_A && frame->bit_cycles == SIM_848)
		return frame->depth >= 25;	/* it may keep 60% of the carrier */
	if (frame->coding == SIM_A)
		return frame->bit_cycles < SIM_106 && frame->depth >= 40;
	return frame->depth >= rules->min_depth && frame->depth <= rules->max_depth;
}

static bool symbols_fit(const struct sim_frame *frame)
{
	/* ISO 14443-3 7.1.2 allows 57 us between characters. */
	if (frame->coding == SIM_B)
		return frame->sof && frame->eof && frame->extra_guard <= 6 * SIM_106 /
								       frame->bit_cycles;
	if (frame->coding == SIM_V || frame->coding == SIM_TAGIT)
		return frame->eof && !frame->sof == !frame->bits;
	return true;
}

void sim_picc_guard(struct sim_picc *picc, const struct sim_frame *frame, u64 since, u32 cycles,
		    const char *rule)
{
	u64 waited = frame->start > since ? frame->start - since : 0;

	/* Two cycles make up for the rounding of both times. */
	if (picc->guards && since && waited + sim_cycles(2) < sim_cycles(cycles))
		sim_violation(picc->card.world, "%s: a frame after %llu/fc, where %s is %u/fc",
			      picc->card.type->name, sim_to_cycles(waited), rule, cycles);
}

bool sim_picc_accepts(struct sim_picc *picc, const struct sim_frame *frame)
{
	if (frame->coding != picc->coding || !frame->bit_cycles ||
	    (picc->rx_cycles && frame->bit_cycles != picc->rx_cycles) ||
	    !depth_fits(frame) || !symbols_fit(frame))
		return false;
	if (picc->card.heard)
		sim_picc_guard(picc, frame, picc->quiet_from, picc->guard_cycles, picc->guard_rule);
	picc->quiet_from = 0;
	picc->request_end = frame->end;
	if (frame->coding == SIM_A)
		picc->request_end = frame->start +
				    sim_frame_time_of(frame, SIM_TO_CARD, frame->bits);
	return true;
}

bool sim_picc_hears(struct sim_picc *picc, const struct sim_frame *frame)
{
	return sim_picc_listens(picc, frame) && sim_picc_accepts(picc, frame);
}

struct sim_frame *sim_picc_begin(struct sim_picc *picc)
{
	struct sim_frame *reply = sim_air_reply_frame(&picc->card);

	sim_frame_init(reply, picc->coding, picc->tx_cycles);
	return reply;
}

static void start_guard(struct sim_picc *picc, const struct sim_frame *reply, u64 start)
{
	picc->busy_until = start + sim_frame_duration(reply, SIM_TO_READER);
	picc->quiet_from = start + sim_frame_time_of(reply, SIM_TO_READER, reply->bits);
	picc->guard_cycles = air_rules[reply->coding].guard;
	picc->guard_rule = air_rules[reply->coding].rule;

	if (reply->coding == SIM_B)
		picc->guard_cycles += 10 * reply->bit_cycles;
	else if (reply->coding == SIM_V)
		picc->quiet_from = picc->busy_until;
	else if (reply->coding == SIM_A && reply->bit_cycles == SIM_106 &&
		 sim_frame_bit(reply, reply->bits - 1))
		picc->quiet_from -= sim_cycles(SIM_106 / 2);	/* a 1 ends unmodulated */
}

void sim_picc_send(struct sim_picc *picc, u64 delay)
{
	const struct air_rules *rules = &air_rules[picc->coding];
	u64 cycles = sim_to_cycles(delay + 1), late = 0, start;

	if (cycles > rules->turnaround)
		late = div_u64(cycles - rules->turnaround + rules->grid - 1, rules->grid);
	start = picc->request_end + sim_cycles(rules->turnaround + late * rules->grid);
	start = max_t(u64, start, picc->card.world->now);

	start_guard(picc, &picc->card.reply, start);
	picc->engaged = true;
	picc->replies++;
	sim_air_reply(&picc->card, start);
}

void sim_picc_reply(struct sim_picc *picc, const u8 *bytes, size_t len, u64 delay)
{
	sim_encode_checked(sim_picc_begin(picc), bytes, len);
	sim_picc_send(picc, delay);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The air's settings, and its faults other than noise: damage, weak signals and detuning. */
#include "air-state.h"

#define ANY		0xffffffffU
#define LOAD_MAX	31
#define CARRIER_KHZ	13560

#define SETTING(name, field, initial, max, help) \
	{ name, SIM_PARAM_NUMBER, offsetof(struct sim_air, faults.field), initial, max, help }
#define COUNTER(name, field, help) \
	{ name, SIM_PARAM_COUNTER, offsetof(struct sim_air, field), 0, 0, help }

const struct sim_param sim_air_params[] = {
	SETTING("drop-frame", countdown[SIM_DROPPED], 0, ANY, "lose the Nth frame from now"),
	SETTING("corrupt-frame", countdown[SIM_CORRUPTED], 0, ANY,
		"flip a bit of the Nth frame from now"),
	SETTING("cut-frame", countdown[SIM_CUT], 0, ANY, "cut the Nth frame from now short"),
	SETTING("lengthen-frame", countdown[SIM_LENGTHENED], 0, ANY,
		"add random bytes to the Nth frame from now"),
	SETTING("frame-burst", burst, 1, ANY, "those four strike so many frames in a row"),
	SETTING("drop-percent", percent[SIM_DROPPED], 0, 100, "lose this share of frames"),
	SETTING("corrupt-percent", percent[SIM_CORRUPTED], 0, 100,
		"flip a bit in this share of frames"),
	SETTING("cut-percent", percent[SIM_CUT], 0, 100, "cut this share of frames short"),
	SETTING("lengthen-percent", percent[SIM_LENGTHENED], 0, 100,
		"add random bytes to this share of frames"),
	SETTING("damage-percent", damage_percent, 0, 100,
		"do one of those four things to this share of frames"),
	SETTING("damage-direction", direction, 0, 2,
		"damage counts and strikes 0: all frames, 1: requests, 2: replies"),
	SETTING("lengthen-bytes", extra_bytes, 4, 2048, "how much longer a frame gets"),
	SETTING("corrupt-from-kbps", bad_from_kbps, 0, 848,
		"flip a bit in frames at this rate or above"),
	SETTING("corrupt-from-percent", bad_percent, 100, 100,
		"the share of such frames that corrupt-from-kbps strikes"),
	SETTING("glitch-percent", glitch_percent, 0, 100,
		"1 to 3 stray bits follow this share of requests"),
	SETTING("noise-percent", noise_percent, 0, 100,
		"up to 128 random bits follow this share of requests"),
	SETTING("glitch-replies", glitch_replies, 0, 1,
		"1 to 3 stray bits come just before every reply that leaves room for them"),
	SETTING("glitch-empty", glitch_empty, 0, 1,
		"1 to 3 stray bits follow every request that no card answers"),
	SETTING("emd-us", emd_us, 0, ANY,
		"a Type A or B card at work disturbs the field about this often"),
	SETTING("emd-bits", emd_bits, 23, 128, "the most bits in one such disturbance"),
	SETTING("foreign-field", foreign_field, 0, 7, "the strength of another reader's field"),
	SETTING("signal-am", signal_am, 5, 7, "the strength of replies in amplitude; 0: read hole"),
	SETTING("signal-pm", signal_pm, 4, 7, "the strength of replies in phase; 0: read hole"),
	SETTING("detune", detune, 0, LOAD_MAX, "the antenna's load without cards"),
	SETTING("detune-drift-ms", drift_ms, 0, ANY, "that load grows by 1 in this time"),
	SETTING("card-load", card_load, 8, LOAD_MAX, "the load that each card adds"),
	COUNTER("requests", frames[SIM_TO_CARD], "frames from the reader"),
	COUNTER("replies", frames[SIM_TO_READER], "frames to the reader"),
	COUNTER("collisions", collisions, "replies in which cards disagreed"),
	COUNTER("damaged-frames", damaged, "frames that a fault struck"),
	COUNTER("noise-frames", noises, "receptions that began with noise"),
	{}
};

void sim_air_settings_changed(struct sim_air *air)
{
	struct sim_air_faults *faults = &air->faults;

	if (!faults->drift_ms)
		faults->drifting_since = SIM_NEVER;
	else if (faults->drifting_since == SIM_NEVER)
		faults->drifting_since = air->world->now;
	if (faults->repeats >= faults->burst)
		faults->repeats = 0;
}

u32 sim_air_load(const struct sim_air *air)
{
	const struct sim_air_faults *faults = &air->faults;
	const struct sim_card *card;
	u64 load = faults->detune;

	if (faults->drift_ms && faults->drifting_since != SIM_NEVER)
		load += div64_u64(air->world->now - faults->drifting_since,
				  faults->drift_ms * SIM_MS);
	for (card = air->cards; card; card = card->next)
		load += faults->card_load;
	return min_t(u64, load, LOAD_MAX);
}

u32 sim_air_foreign_field(const struct sim_air *air)
{
	return air->faults.foreign_field;
}

u32 sim_air_signal(const struct sim_air *air, bool phase)
{
	return phase ? air->faults.signal_pm : air->faults.signal_am;
}

static enum sim_damage count_down(struct sim_air_faults *faults)
{
	enum sim_damage damage;

	for (damage = SIM_DROPPED; damage < SIM_DAMAGES; damage++) {
		if (faults->countdown[damage] && !--faults->countdown[damage]) {
			faults->repeating = damage;
			faults->repeats = max_t(u32, faults->burst, 1);
		}
	}
	if (!faults->repeats)
		return SIM_INTACT;

	faults->repeats--;
	return faults->repeating;
}

static enum sim_damage choose_damage(struct sim_air *air, const struct sim_frame *frame)
{
	struct sim_air_faults *faults = &air->faults;
	enum sim_damage damage = count_down(faults);

	if (damage != SIM_INTACT)
		return damage;
	/* Nominal rates are rounded up: 106 stands for 105.9. */
	if (faults->bad_from_kbps && frame->bit_cycles &&
	    DIV_ROUND_UP(CARRIER_KHZ, frame->bit_cycles) >= faults->bad_from_kbps &&
	    sim_chance(air->world, faults->bad_percent))
		return SIM_CORRUPTED;
	for (damage = SIM_DROPPED; damage < SIM_DAMAGES; damage++)
		if (sim_chance(air->world, faults->percent[damage]))
			return damage;
	if (sim_chance(air->world, faults->damage_percent))
		return SIM_DROPPED + sim_random(air->world) % (SIM_DAMAGES - SIM_DROPPED);
	return SIM_INTACT;
}

/* In Type A the added byte gets a correct parity bit, so only the length gives the fault away. */
static void add_random_byte(struct sim_world *world, struct sim_frame *frame)
{
	bool parity = true;
	int i;

	for (i = 0; i < 8; i++) {
		bool bit = sim_random(world) & 1;

		sim_frame_add_bit(frame, bit);
		parity ^= bit;
	}
	if (frame->coding == SIM_A)
		sim_frame_add_bit(frame, parity);
}

static void inflict(struct sim_air *air, struct sim_frame *frame, enum sim_damage damage)
{
	u32 bit = sim_random(air->world) % frame->bits;
	u32 i;

	if (damage == SIM_CORRUPTED)
		sim_frame_set_bit(frame, bit, !sim_frame_bit(frame, bit));
	else if (damage == SIM_CUT)
		sim_frame_cut(frame, bit);
	else
		for (i = 0; i < air->faults.extra_bytes; i++)
			add_random_byte(air->world, frame);
}

enum sim_damage sim_air_damage(struct sim_air *air, struct sim_frame *frame,
			       enum sim_direction direction)
{
	enum sim_damage damage;

	if (air->faults.direction && air->faults.direction - 1 != direction)
		return SIM_INTACT;
	damage = choose_damage(air, frame);
	if (damage == SIM_INTACT)
		return damage;

	air->damaged++;
	if (damage == SIM_DROPPED || !frame->bits)
		return SIM_DROPPED;

	inflict(air, frame, damage);
	if (direction == SIM_TO_READER && damage != SIM_CORRUPTED)
		frame->end = frame->start + sim_frame_duration(frame, direction);
	return damage;
}

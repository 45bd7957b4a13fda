// SPDX-License-Identifier: GPL-2.0-only
/*
 * Noise that a reader can take for the start of a reply. It comes from a stray
 * card, which holds one burst at a time: the next is planned as the last begins.
 */
#include "air-state.h"

#define GLITCH_BITS_MAX		3
#define NOISE_BITS_MAX		128
/* ISO 14443-3 makes a card keep quiet before its reply, for at most this many carrier cycles. */
#define LOW_EMD_CYCLES		1408

static u32 roll_bits(struct sim_air *air, u32 most)
{
	return 1 + sim_random(air->world) % max_t(u32, most, 1);
}

static struct sim_frame *make_noise(struct sim_air *air, enum sim_coding coding, u32 bit_cycles,
				    u32 bits)
{
	struct sim_frame *noise = sim_air_reply_frame(&air->stray);

	sim_frame_init(noise, coding, bit_cycles);
	while (bits--)
		sim_frame_add_bit(noise, sim_random(air->world) & 1);
	return noise;
}

/* A burst just stops. Only in Type A is silence a proper end symbol. */
static struct sim_frame *make_burst(struct sim_air *air, enum sim_coding coding, u32 bit_cycles,
				    u32 most_bits)
{
	struct sim_frame *burst = make_noise(air, coding, bit_cycles, roll_bits(air, most_bits));

	if (coding != SIM_A)
		burst->eof = SIM_NO_SYMBOL;
	return burst;
}

static bool plan_emd(struct sim_air *air, const struct sim_frame *reply, u64 from)
{
	u32 mean_us = air->faults.emd_us;
	struct sim_frame *burst;
	u64 start;

	if (!mean_us || (reply->coding != SIM_A && reply->coding != SIM_B))
		return false;

	burst = make_burst(air, reply->coding, reply->bit_cycles, air->faults.emd_bits);
	start = from + ((u64)mean_us / 2 + sim_random(air->world) % mean_us) * SIM_US;
	if (start + sim_frame_duration(burst, SIM_TO_READER) + sim_cycles(LOW_EMD_CYCLES) >
	    reply->start)
		return false;

	sim_air_reply(&air->stray, start);
	return true;
}

/* The glitch ends one bit before the reply, and is shortened as far as is needed to fit. */
static void plan_glitch(struct sim_air *air, const struct sim_frame *reply, u64 from)
{
	struct sim_frame *glitch = make_burst(air, reply->coding, reply->bit_cycles,
					      GLITCH_BITS_MAX);

	glitch->subcarrier_cycles = reply->subcarrier_cycles;
	for (; glitch->bits; sim_frame_cut(glitch, glitch->bits - 1)) {
		u64 lead = sim_frame_duration(glitch, SIM_TO_READER) +
			   sim_cycles(reply->bit_cycles);

		if (from + lead <= reply->start) {
			sim_air_reply(&air->stray, reply->start - lead);
			return;
		}
	}
}

void sim_air_precede(struct sim_air *air, const struct sim_frame *reply)
{
	u64 from = max_t(u64, air->world->now, air->reception.end);

	if (air->stray.replying && air->stray_is_random)
		return;

	air->stray.replying = false;
	air->stray_is_random = false;
	if (!plan_emd(air, reply, from) && air->faults.glitch_replies)
		plan_glitch(air, reply, from);
}

/* About when a card would begin to answer, so that every receiver is listening by then. */
static u64 reply_delay(enum sim_coding coding)
{
	return (coding == SIM_A ? 90 : coding == SIM_B ? 200 : 330) * SIM_US;
}

void sim_air_disturb(struct sim_air *air, const struct sim_frame *request, bool answered)
{
	u32 bit_cycles = min_t(u32, request->bit_cycles, SIM_V_HIGH);
	struct sim_world *world = air->world;
	u32 most_bits = 0;

	if (sim_chance(world, air->faults.glitch_percent))
		most_bits = GLITCH_BITS_MAX;
	else if (sim_chance(world, air->faults.noise_percent))
		most_bits = NOISE_BITS_MAX;

	if (most_bits) {
		make_noise(air, request->coding, bit_cycles, roll_bits(air, most_bits));
		air->stray_is_random = true;
		sim_air_reply(&air->stray, world->now + (10 + sim_random(world) % 290) * SIM_US);
	} else if (!answered && air->faults.glitch_empty) {
		make_burst(air, request->coding, bit_cycles, GLITCH_BITS_MAX);
		air->stray_is_random = false;
		sim_air_reply(&air->stray, world->now + reply_delay(request->coding));
	}
}

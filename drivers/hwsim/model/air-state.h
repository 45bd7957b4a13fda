/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of the air, for its own files and for whoever hosts it. Models use air.h. */
#ifndef _SIM_AIR_STATE_H
#define _SIM_AIR_STATE_H

#include "card.h"
#include "chip.h"

/* What can happen to one frame. */
enum sim_damage {
	SIM_INTACT,
	SIM_DROPPED,
	SIM_CORRUPTED,
	SIM_CUT,
	SIM_LENGTHENED,
	SIM_DAMAGES,
};

/* sim_air_params describes each setting. A countdown damages the frame that brings it to 0. */
struct sim_air_faults {
	u32 countdown[SIM_DAMAGES];
	u32 percent[SIM_DAMAGES];
	u32 damage_percent;
	u32 burst;
	u32 direction;
	u32 bad_from_kbps;
	u32 bad_percent;
	u32 extra_bytes;
	u32 glitch_percent;
	u32 noise_percent;
	u32 glitch_replies;
	u32 glitch_empty;
	u32 emd_us;
	u32 emd_bits;
	u32 foreign_field;
	u32 signal_am;
	u32 signal_pm;
	u32 detune;
	u32 card_load;
	u32 drift_ms;
	/* The burst that is under way. */
	enum sim_damage repeating;
	u32 repeats;
	/* When drift_ms was first seen to be set. */
	u64 drifting_since;
};

/**
 * struct sim_air - the field of one antenna
 * @world: its clock
 * @reader: whose antenna it is, if anyone's
 * @cards: what lies in it
 * @field: the carrier is on
 * @field_since: when @field last changed
 * @field_time: for how long the carrier had been on in all, up to @field_since
 * @timer: due when the next reply begins
 * @request: the reader's last frame, as the cards heard it
 * @reception: the last frame given to the reader
 * @stray: a card that stands for noise, and is not among @cards
 * @stray_is_random: the burst of @stray has a random time, and does not make way for a reply
 * @faults: what is to go wrong
 * @frames: how many went each way
 * @collisions: receptions in which cards disagreed
 * @damaged: frames that a fault struck
 * @noises: receptions that began with noise
 * @before_frame: optional hook, called before a frame is delivered. It may put and take cards.
 * @field_changed: optional hook, called when @field has changed
 * @log: optional hook, given each frame as it was delivered, or as it was sent if it was dropped
 */
struct sim_air {
	struct sim_world *world;
	struct sim_chip *reader;
	struct sim_card *cards;
	bool field;
	u64 field_since;
	u64 field_time;
	struct sim_timer timer;
	struct sim_frame request;
	struct sim_frame reception;
	struct sim_card stray;
	bool stray_is_random;
	struct sim_air_faults faults;
	u32 frames[2];
	u32 collisions;
	u32 damaged;
	u32 noises;
	void (*before_frame)(struct sim_air *air);
	void (*field_changed)(struct sim_air *air);
	void (*log)(struct sim_air *air, const struct sim_frame *frame,
		    enum sim_direction direction, enum sim_damage damage);
};

extern const struct sim_param sim_air_params[];

/* For how long the field has been on in all. */
u64 sim_air_field_time(const struct sim_air *air);
/* Call after changing a setting. */
void sim_air_settings_changed(struct sim_air *air);

/* Lay @reply over @reception, which began no later. False if it leaves no trace. */
bool sim_air_merge(struct sim_world *world, struct sim_frame *reception,
		   const struct sim_frame *reply);
/* Spoil @reception from @time on, and leave its length. */
void sim_air_jam(struct sim_world *world, struct sim_frame *reception, u64 time);
enum sim_damage sim_air_damage(struct sim_air *air, struct sim_frame *frame,
			       enum sim_direction direction);
/* Perhaps queue noise to follow @request, which a card is about to answer if @answered. */
void sim_air_disturb(struct sim_air *air, const struct sim_frame *request, bool answered);
/* Perhaps queue noise that ends before @reply, which is the next that a card will send. */
void sim_air_precede(struct sim_air *air, const struct sim_frame *reply);

#endif /* _SIM_AIR_STATE_H */

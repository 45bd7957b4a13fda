/* SPDX-License-Identifier: GPL-2.0-only */
/* The field of one antenna. */
#ifndef _SIM_AIR_H
#define _SIM_AIR_H

#include "frame.h"
#include "world.h"

struct sim_air;
struct sim_card;
struct sim_chip;

/* The caller provides sim_air_size() zeroed bytes. */
size_t sim_air_size(void);
void sim_air_init(struct sim_air *air, struct sim_world *world);
/* Whose antenna it is. Receptions go to that chip's receive operation. */
void sim_air_set_reader(struct sim_air *air, struct sim_chip *reader);
void sim_air_put(struct sim_air *air, struct sim_card *card);
void sim_air_take(struct sim_air *air, struct sim_card *card);

/* For the reader. */
void sim_air_set_field(struct sim_air *air, bool on);
/* Call as the frame ends, with its start and end set. */
void sim_air_send(struct sim_air *air, const struct sim_frame *frame);
/* The field dips, so that every card loses its state and its reply, and starts afresh. */
void sim_air_sag(struct sim_air *air);
/* How far the cards and other things near the antenna detune it: 0 to 31. */
u32 sim_air_load(const struct sim_air *air);
/* The strength of another reader's field: 0 to 7. */
u32 sim_air_foreign_field(const struct sim_air *air);
/* The strength of replies in amplitude or, with @phase, in phase: 0 to 7. 0 is a read hole. */
u32 sim_air_signal(const struct sim_air *air, bool phase);

/*
 * For a card. It builds its one reply in the frame that sim_air_reply_frame() gives, and queues it
 * to begin at @start, which is not in the past. A card may reply at any time. The reply is
 * withdrawn if the card loses the field or is taken out of it.
 */
struct sim_frame *sim_air_reply_frame(struct sim_card *card);
void sim_air_reply(struct sim_card *card, u64 start);

#endif /* _SIM_AIR_H */

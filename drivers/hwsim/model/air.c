// SPDX-License-Identifier: GPL-2.0-only
/* Carries frames between a reader and what lies in its field. */
#include "air-state.h"

/* The card whose reply begins first. @first, which may be NULL, is one more candidate. */
static struct sim_card *earliest_card(struct sim_air *air, struct sim_card *first)
{
	struct sim_card *card;

	for (card = air->cards; card; card = card->next)
		if (card->replying && (!first || card->reply.start < first->reply.start))
			first = card;
	return first;
}

static struct sim_card *first_to_reply(struct sim_air *air)
{
	return earliest_card(air, air->stray.replying ? &air->stray : NULL);
}

static void plan_noise(struct sim_air *air)
{
	struct sim_card *card = earliest_card(air, NULL);

	if (card)
		sim_air_precede(air, &card->reply);
}

static void await_replies(struct sim_air *air)
{
	struct sim_card *first = first_to_reply(air);

	sim_timer_start(&air->timer, first ? first->reply.start : SIM_NEVER);
}

/* Makes one reception of the first reply and all that overlap it. */
static void gather(struct sim_air *air, struct sim_card *card)
{
	bool collided = false;

	sim_frame_copy(&air->reception, &card->reply);
	card->replying = false;

	while ((card = first_to_reply(air)) && card->reply.start < air->reception.end) {
		collided |= sim_air_merge(air->world, &air->reception, &card->reply);
		card->replying = false;
	}
	air->collisions += collided;
}

static enum sim_damage pass(struct sim_air *air, struct sim_frame *frame,
			    enum sim_direction direction)
{
	enum sim_damage damage = sim_air_damage(air, frame, direction);

	air->frames[direction]++;
	if (air->log)
		air->log(air, frame, direction, damage);
	return damage;
}

static struct sim_card *due_to_reply(struct sim_air *air)
{
	struct sim_card *card = first_to_reply(air);

	return card && card->reply.start <= air->world->now ? card : NULL;
}

/* Whether the card's reply was on air at some time after @since. */
static bool was_sending(const struct sim_card *card, u64 since)
{
	return !card->replying && card->reply.end > since;
}

static void begin_reception(struct sim_air *air)
{
	enum sim_damage damage;
	struct sim_card *card;

	if (air->before_frame)
		air->before_frame(air);
	card = due_to_reply(air);
	if (!card)
		return;

	air->noises += card == &air->stray;
	gather(air, card);
	damage = pass(air, &air->reception, SIM_TO_READER);
	for (card = air->cards; card; card = card->next)
		if (was_sending(card, air->world->now))
			card->heard = damage == SIM_INTACT &&
				      !was_sending(&air->stray, air->world->now);
	if (damage != SIM_DROPPED && air->reader)
		air->reader->type->receive(air->reader, &air->reception);
}

static void reply_begins(struct sim_timer *timer)
{
	struct sim_air *air = container_of(timer, struct sim_air, timer);
	struct sim_card *card = due_to_reply(air);

	if (card && air->world->now < air->reception.end) {
		sim_air_jam(air->world, &air->reception, air->world->now);
		card->replying = false;
		air->collisions++;
	} else if (card) {
		begin_reception(air);
		plan_noise(air);
	}
	await_replies(air);
}

size_t sim_air_size(void)
{
	return sizeof(struct sim_air);
}

void sim_air_init(struct sim_air *air, struct sim_world *world)
{
	air->world = world;
	air->stray.air = air;
	sim_timer_init(&air->timer, world, reply_begins);
	sim_params_init(sim_air_params, air);
	sim_air_settings_changed(air);
}

void sim_air_set_reader(struct sim_air *air, struct sim_chip *reader)
{
	air->reader = reader;
}

static bool anyone_sending(const struct sim_air *air)
{
	const struct sim_card *card;

	for (card = air->cards; card; card = card->next)
		if (was_sending(card, air->world->now))
			return true;
	return false;
}

static void withdraw(struct sim_card *card)
{
	card->replying = false;
	card->reply.end = 0;
}

static void power_down(struct sim_air *air, struct sim_card *card)
{
	struct sim_frame *reception = &air->reception;
	u64 now = air->world->now;
	bool sending = was_sending(card, now);

	card->type->field(card, false);
	withdraw(card);
	if (sending && now < reception->end && !anyone_sending(air)) {
		sim_frame_cut(reception, sim_frame_bits_at(reception, SIM_TO_READER, now));
		reception->eof = SIM_NO_SYMBOL;
	}
}

void sim_air_put(struct sim_air *air, struct sim_card *card)
{
	struct sim_card **link = &air->cards;

	if (card->air)
		return;

	while (*link)
		link = &(*link)->next;
	*link = card;
	card->next = NULL;
	card->air = air;
	withdraw(card);
	if (air->field)
		card->type->field(card, true);
}

void sim_air_take(struct sim_air *air, struct sim_card *card)
{
	struct sim_card **link = &air->cards;

	if (card->air != air)
		return;

	card->air = NULL;
	if (air->field)
		power_down(air, card);
	while (*link != card)
		link = &(*link)->next;
	*link = card->next;
	await_replies(air);
}

/* Each card is taken and put back, so that it does not report the dip as a short field reset. */
void sim_air_sag(struct sim_air *air)
{
	struct sim_card *card;
	u32 count = 0;

	for (card = air->cards; card; card = card->next)
		count++;
	while (count--) {
		card = air->cards;
		sim_air_take(air, card);
		sim_air_put(air, card);
	}
}

u64 sim_air_field_time(const struct sim_air *air)
{
	return air->field_time + (air->field ? air->world->now - air->field_since : 0);
}

void sim_air_set_field(struct sim_air *air, bool on)
{
	struct sim_card *card;

	if (air->field == on)
		return;

	air->field_time = sim_air_field_time(air);
	air->field_since = air->world->now;
	air->field = on;
	if (air->field_changed)
		air->field_changed(air);
	withdraw(&air->stray);
	for (card = air->cards; card; card = card->next) {
		if (on)
			card->type->field(card, true);
		else
			power_down(air, card);
	}
	await_replies(air);
}

void sim_air_send(struct sim_air *air, const struct sim_frame *frame)
{
	struct sim_frame *request = &air->request;
	struct sim_card *card;

	if (!air->field)
		return;
	if (air->before_frame)
		air->before_frame(air);

	sim_frame_copy(request, frame);
	if (air->field_since > request->start)
		request->coding = SIM_GARBLED;
	if (pass(air, request, SIM_TO_CARD) == SIM_DROPPED)
		return;

	/* A card does not listen while it talks. */
	for (card = air->cards; card; card = card->next)
		if (!was_sending(card, request->start))
			card->type->receive(card, request);
	sim_air_disturb(air, request, earliest_card(air, NULL));
}

struct sim_frame *sim_air_reply_frame(struct sim_card *card)
{
	withdraw(card);
	return &card->reply;
}

void sim_air_reply(struct sim_card *card, u64 start)
{
	struct sim_air *air = card->air;
	struct sim_frame *reply = &card->reply;

	if (!air || !air->field)
		return;

	reply->start = max_t(u64, start, air->world->now);
	reply->end = reply->start + sim_frame_duration(reply, SIM_TO_READER);
	card->replying = true;
	card->heard = false;
	if (!sim_timer_running(&air->timer) || reply->start < air->timer.when)
		sim_timer_start(&air->timer, reply->start);
	if (card != &air->stray)
		plan_noise(air);
}

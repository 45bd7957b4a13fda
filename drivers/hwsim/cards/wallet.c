// SPDX-License-Identifier: GPL-2.0-only
/*
 * Phones that play a card. Unlike a card, a phone first listens to the poll and only then decides
 * to answer it. The iPhone's figures are those measured by the project
 * kormax/apple-enhanced-contactless-polling; Android calls the same habit observe mode.
 */
#include "list.h"
#include "type4.h"

#define SHORT_FRAME_BITS	7

struct wallet {
	struct type4 card;
	struct sim_bytes wake_frame;
	u32 listen_us;
	u32 listen_polls;
	u32 grace_us;
	u32 wake_frames;

	/* When the phone last lost a field that had lasted long enough to wake it. */
	u64 field_lost;
	/* What it has heard of this reader. */
	struct {
		u64 since;
		u32 frames;
		u32 polls;
		bool type_b;
		bool felica;
		bool wake_frame;
	} heard;
};

static struct wallet *to_wallet(struct sim_card *base)
{
	return container_of(to_type4(base), struct wallet, card);
}

static bool is_wake_frame(struct wallet *phone, const struct sim_frame *frame)
{
	const struct sim_bytes *start = &phone->wake_frame;
	u8 *rx = phone->card.picc.rx;

	return start->len && (frame->coding == SIM_A || frame->coding == SIM_B) &&
	       frame->bit_cycles == SIM_106 && sim_decode_checked(frame, rx) >= start->len &&
	       !memcmp(rx, start->data, start->len);
}

static void observe(struct wallet *phone, const struct sim_frame *frame)
{
	if (frame->coding != SIM_A && frame->coding != SIM_B && frame->coding != SIM_F)
		return;
	if (!phone->heard.frames++)
		phone->heard.since = frame->start;
	phone->heard.polls += frame->coding == SIM_A && frame->bits == SHORT_FRAME_BITS;
	phone->heard.type_b |= frame->coding == SIM_B;
	phone->heard.felica |= frame->coding == SIM_F;
	if (is_wake_frame(phone, frame)) {
		phone->heard.wake_frame = true;
		phone->wake_frames++;
	}
}

/*
 * A phone answers once it has heard a whole polling round. Having heard Type B or FeliCa shows that
 * sooner, so each of them counts as one more Type A request.
 */
static bool has_decided(const struct wallet *phone, u64 now)
{
	return phone->heard.polls + phone->heard.type_b + phone->heard.felica >
	       phone->listen_polls && now - phone->heard.since >= phone->listen_us * SIM_US &&
	       (phone->heard.wake_frame || !phone->wake_frame.len);
}

static void wallet_receive(struct sim_card *base, const struct sim_frame *frame)
{
	struct wallet *phone = to_wallet(base);

	if (!sim_picc_listens(&phone->card.picc, frame))
		return;
	if (phone->card.a.state == SIM_A_IDLE) {
		observe(phone, frame);
		if (!has_decided(phone, frame->start))
			return;
	}
	sim_type4a_receive(base, frame);
}

/* A phone has a battery, so it remembers a reader whose field pauses for less than grace_us. */
static void wallet_field(struct sim_card *base, bool on)
{
	struct wallet *phone = to_wallet(base);
	struct sim_picc *picc = &phone->card.picc;
	u64 now = base->world->now;

	if (!on && now - picc->switched >= picc->wake_us * SIM_US)
		phone->field_lost = now;
	if (!base->air || (on && now - phone->field_lost > phone->grace_us * SIM_US))
		memset(&phone->heard, 0, sizeof(phone->heard));
	sim_a_field(base, on);
}

/* A phone draws a new UID each time, unless the user has given it one. */
static int wallet_create(struct sim_card *base)
{
	struct sim_a *a = &to_type4(base)->a;

	a->random_uid |= !a->picc.uid.len;
	return sim_type4a_create(base);
}

#define WALLET_PARAMS(us, polls) TYPE4A_PARAMS(1, \
	PICC_NUMBER("listen-us", wallet, listen_us, us, PICC_MAX_US, \
		    "how long it listens to a poll before it answers"), \
	PICC_NUMBER("listen-polls", wallet, listen_polls, polls, 1000, \
		    "how many requests it lets pass in a poll for Type A alone"), \
	PICC_NUMBER("grace-us", wallet, grace_us, 300000, PICC_MAX_US, \
		    "after a longer pause of the field it starts listening afresh"), \
	PICC_BYTES("wake-frame", wallet, wake_frame, 32, \
		   "it is locked, and answers only after a frame that starts with these bytes"), \
	PICC_COUNTER("wake-frames", wallet, wake_frames, "such frames that it has heard"))

static const struct sim_param iphone_params[] = WALLET_PARAMS(100000, 3);
static const struct sim_param android_params[] = WALLET_PARAMS(500000, 1);

static const struct type4_product wallet_product = {
	.uid_len = 4,
	.atqa = 0x0004,
	.sak = 0x20,
	.ats = { 0x05, 0x78, 0x80, 0x70, 0x02 },
};

#define WALLET_CARD(id, text) \
	const struct sim_card_type sim_card_##id = { \
		.name = #id, \
		.help = text, \
		.size = sizeof(struct wallet), \
		.variant = &wallet_product, \
		.params = id##_params, \
		.create = wallet_create, \
		.memory = sim_type4_memory, \
		.load = sim_type4_load, \
		.field = wallet_field, \
		.receive = wallet_receive, \
	}

WALLET_CARD(iphone, "an iPhone that plays a card, and listens for 100 ms before it answers");
WALLET_CARD(android, "an Android phone in observe mode, silent until its software has decided");

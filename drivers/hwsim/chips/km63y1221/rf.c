// SPDX-License-Identifier: GPL-2.0-only
/* The RF side: when it may answer, in which protocol, and its use of the memory. Datasheet 8.1. */
#include "km.h"

static bool in_session(const struct km_rf *rf)
{
	return rf->a.state >= SIM_A_ACTIVE || rf->b_state == B_ACTIVE;
}

static void enter(struct km *km, enum km_rf_state state, u64 until)
{
	km->rf.state = state;
	if (until == SIM_NEVER)
		sim_timer_stop(&km->rf.timer);
	else
		sim_timer_start(&km->rf.timer, until);
}

void sim_km_rf_end_session(struct km *km)
{
	sim_a_drop(&km->rf.a);
	if (km->rf.b_state != B_HALTED)
		km->rf.b_state = B_IDLE;
	if (km->opt.verify_ends)
		km->rf.verified = false;
}

void sim_km_rf_reset(struct km *km)
{
	struct km_rf *rf = &km->rf;

	sim_km_tunnel_close(km);
	enter(km, RF_IDLE, SIM_NEVER);
	sim_km_rf_end_session(km);
	rf->a.halted = false;
	rf->b_state = B_IDLE;
	rf->verified = false;
	rf->read_event_due = false;
}

/* A reader's command that is being carried out is finished. One that awaits the host is dropped. */
void sim_km_rf_stop(struct km *km)
{
	if (km->rf.state == RF_TUNNELLING || km->rf.state == RF_DEFERRED) {
		sim_km_tunnel_close(km);
		enter(km, RF_IDLE, SIM_NEVER);
	}
	if (km->opt.stop_drops_session && km->rf.state != RF_WORKING)
		sim_km_rf_end_session(km);
}

/* Replies @delay after the request, or now if that time has passed. */
void sim_km_rf_send(struct km *km, const u8 *bytes, size_t len, u64 delay)
{
	struct sim_picc *picc = &km->rf.a.picc;

	sim_picc_reply(picc, bytes, len, max_t(u64, delay, km_now(km) - picc->request_end));
	enter(km, RF_REPLYING, picc->busy_until);
}

void sim_km_rf_conclude(struct km *km, enum km_outcome outcome)
{
	if (km->rf.a.picc.coding == SIM_F)
		sim_km_jis_conclude(km, outcome);
	else
		sim_km_apdu_conclude(km, outcome);
}

static bool interrupts_after_storing(const struct km *km)
{
	return *km_setting(km, KM_TNPRM) & TNPRM_IRQOP1;
}

void sim_km_rf_access(struct km *km)
{
	const struct km_access *access = &km->rf.access;
	u32 i;

	if (access->tunnel) {
		enter(km, RF_TUNNELLING, SIM_NEVER);
		sim_km_tunnel_open(km);
		return;
	}

	for (i = 0; i < access->len; i++) {
		enum km_outcome outcome = sim_km_reader_may(km, access->where[i], access->write);

		if (outcome != OUTCOME_DONE) {
			sim_km_rf_conclude(km, outcome);
			return;
		}
	}

	enter(km, RF_WORKING, km_now(km) + km->opt.rf_process_us * SIM_US);
	if (access->write && !interrupts_after_storing(km))
		sim_km_event(km, KM_EVENT_WRITE);
}

static void read_memory(struct km *km, struct km_access *access)
{
	u32 i;

	km->count.rf_reads++;
	for (i = 0; i < access->len; i++) {
		access->data[i] = sim_km_load(km, access->where[i]);
		km->rf.read_event_due |= sim_km_read_interrupts(km, access->where[i]);
	}
}

static void write_memory(struct km *km, const struct km_access *access)
{
	u32 i;

	km->count.rf_writes++;
	for (i = 0; i < access->len; i++)
		sim_km_store(km, access->where[i], access->data[i]);
	if (interrupts_after_storing(km))
		sim_km_event(km, KM_EVENT_WRITE);
}

static void reply_ended(struct km *km)
{
	struct km_rf *rf = &km->rf;
	bool chaining = in_session(rf) && rf->dep.response_sent < rf->dep.response_len;

	enter(km, RF_IDLE, SIM_NEVER);
	sim_km_event(km, KM_EVENT_SENT);
	if (rf->read_event_due && !chaining) {
		rf->read_event_due = false;
		sim_km_event(km, KM_EVENT_READ);
	}
}

static void timer_expired(struct sim_timer *timer)
{
	struct km *km = container_of(timer, struct km, rf.timer);

	if (km->rf.state == RF_REPLYING) {
		reply_ended(km);
	} else if (km->rf.state == RF_DEFERRED) {
		sim_km_apdu_clash(km);
	} else {
		if (km->rf.access.write)
			write_memory(km, &km->rf.access);
		else
			read_memory(km, &km->rf.access);
		sim_km_rf_conclude(km, OUTCOME_DONE);
	}
}

void sim_km_rf_defer(struct km *km, u64 limit)
{
	enter(km, RF_DEFERRED, km_now(km) + limit);
}

void sim_km_rf_host_done(struct km *km)
{
	if (km->rf.state == RF_DEFERRED)
		sim_km_apdu(km);
}

static bool speaks(const struct km *km, const struct sim_frame *frame)
{
	switch (frame->coding) {
	case SIM_A:
		return km_hw1(km, HW1_TYPE_A);
	case SIM_B:
		return km_hw1(km, HW1_TYPE_B);
	case SIM_F:
		return km_hw1(km, HW1_JIS) &&
		       (frame->bit_cycles == SIM_212 ||
			(frame->bit_cycles == SIM_424 && !km_hw1(km, HW1_RFSPD)));
	default:
		return false;
	}
}

/* Until a reader has activated the tag, the tag follows whichever protocol it hears. */
static bool tune_to(struct km *km, const struct sim_frame *frame)
{
	struct sim_picc *picc = &km->rf.a.picc;
	u32 cycles = frame->coding == SIM_F ? frame->bit_cycles : SIM_106;

	if (in_session(&km->rf))
		return frame->coding == picc->coding;

	if (frame->coding != SIM_A)
		sim_a_drop(&km->rf.a);
	sim_picc_tune(picc, frame->coding, cycles, cycles);
	return true;
}

/* Tables 8-2 to 8-4. */
static bool free_for(const struct km *km, const struct sim_frame *frame)
{
	if (km->hung || km->rf.state != RF_IDLE || (km->wreg & WREG_RF_STOP) ||
	    km->host.state == HOST_RESETTING)
		return false;

	return !sim_km_host_busy_at(km, frame->start) ||
	       (frame->coding != SIM_F && km_hw1(km, HW1_SWTX));
}

static void receive(struct sim_card *card, const struct sim_frame *frame)
{
	struct km *km = container_of(card, struct km, rf.a.picc.card);
	struct sim_picc *picc = &km->rf.a.picc;
	u32 replies = picc->replies;

	if (!speaks(km, frame))
		return;
	/* The load switch that sends replies is rated only for this HWCF (datasheet 9, C9). */
	if (km->opt.needs_hwcf && *km_setting(km, KM_HWCF) != HWCF_REQUIRED)
		return;
	if (!free_for(km, frame)) {
		km->count.rf_ignored++;
		return;
	}
	if (!tune_to(km, frame))
		return;

	/*
	 * The model learns of a frame only as it ends. A host command that began during the frame
	 * came second, so the RF side has priority over it.
	 */
	if (km->host.state != HOST_IDLE && km->host.busy_since > frame->start)
		km->host.outranked = true;

	if (frame->coding == SIM_A)
		sim_km_a_receive(km, frame);
	else if (frame->coding == SIM_B)
		sim_km_b_receive(km, frame);
	else
		sim_km_jis_receive(km, frame);

	if (picc->replies != replies)
		enter(km, RF_REPLYING, picc->busy_until);
}

static const struct sim_card_type antenna_type = {
	.name = "km63y1221",
	.field = sim_km_field,
	.receive = receive,
};

void sim_km_rf_init(struct km *km)
{
	static const u8 atqa[] = { 0x01, 0x00 };
	static const u8 sak = 0x20;
	struct sim_a *a = &km->rf.a;

	a->picc.card.type = &antenna_type;
	a->picc.card.world = km->chip.world;
	sim_bytes_set(&a->atqa, atqa, sizeof(atqa));
	sim_bytes_set(&a->sak, &sak, sizeof(sak));
	sim_timer_init(&km->rf.timer, km->chip.world, timer_expired);
}

// SPDX-License-Identifier: GPL-2.0-only
/* What all buses share: the time that they take, and their faults. */
#include <linux/math64.h>
#include <linux/sched.h>

#include "board.h"

struct stream {
	struct sim_timer timer;
	u64 byte_ns;
	u32 count;
	u32 done;
	bool (*ended)(void *context, u32 index);
	void *context;
};

static void stall(struct hwsim_board *board, u32 most_us, u32 *counter) __must_hold(&hwsim_lock)
{
	++*counter;
	hwsim_spin(board->site, (1 + sim_random(&board->site->world) % most_us) * SIM_US);
}

/* Interrupts come at random moments, so the chance of one grows with the time that a thread ran. */
static bool interrupted(struct hwsim_board *board, u64 ran_ns)
{
	const struct hwsim_settings *set = &board->set;

	if (!set->busy_stall_us || !set->busy_stall_hz)
		return false;

	return mul_u64_u32_shr(NSEC_PER_SEC, sim_random(&board->site->world), 32) <
	       min_t(u64, ran_ns, NSEC_PER_SEC) * set->busy_stall_hz;
}

void hwsim_access(struct hwsim_board *board)
{
	struct hwsim_visitor *last = &board->visitor;
	struct sim_world *world = &board->site->world;
	struct hwsim_settings *set = &board->set;

	board->polled_ns = 0;
	if (!in_task())
		return;

	if (last->pid != current->pid || last->sleeps != current->nvcsw) {
		last->pid = current->pid;
		last->sleeps = current->nvcsw;
		if (set->stall_us && sim_chance(world, set->stall_percent))
			stall(board, set->stall_us, &set->stalls);
	} else if (interrupted(board, world->now - last->at)) {
		stall(board, set->busy_stall_us, &set->busy_stalls);
	}
	last->at = world->now;
}

void hwsim_quick_access(struct hwsim_board *board, u32 ns) __must_hold(&hwsim_lock)
{
	struct hwsim_site *site = board->site;

	/* A host that spins would keep the program that holds the clock from ever running. */
	if (site->holds) {
		hwsim_leave(site);
		if (preemptible() && !rcu_preempt_depth())
			wait_event(site->released, !READ_ONCE(site->holds));
		hwsim_enter(site);
	}
	hwsim_access(board);
	hwsim_spin(site, ns);
	/* If the models' clock is still held, advance it here so that pulses keep their width. */
	if (site->holds)
		sim_world_run(&site->world, site->world.now + ns);
}

static bool strikes(u32 *countdown)
{
	return *countdown && !--*countdown;
}

enum hwsim_outcome hwsim_message(struct hwsim_board *board)
{
	struct hwsim_settings *set = &board->set;

	set->messages++;
	if (strikes(&set->brown_out_at))
		hwsim_brown_out(board);
	if (strikes(&set->fail_at))
		board->failing = max(set->fail_burst, 1U);
	if (!board->failing && !set->fail_all)
		return HWSIM_SUCCEEDS;

	if (board->failing)
		board->failing--;
	set->failures++;
	return set->fail_late ? HWSIM_FAILS_LATE : HWSIM_FAILS_EARLY;
}

void hwsim_bus_wait(struct hwsim_board *board, u64 ns)
{
	hwsim_wait_until(board->site, board->site->world.now + ns, board->set.poll_us * SIM_US);
}

static void byte_ended(struct sim_timer *timer)
{
	struct stream *stream = container_of(timer, struct stream, timer);

	if (stream->ended(stream->context, stream->done) && ++stream->done < stream->count)
		sim_timer_start(timer, timer->world->now + stream->byte_ns);
}

u32 hwsim_bus_bytes(struct hwsim_board *board, u32 count, u64 byte_ns,
		    bool (*ended)(void *context, u32 index), void *context)
{
	struct stream stream = {
		.byte_ns = byte_ns,
		.count = count,
		.ended = ended,
		.context = context,
	};
	struct sim_world *world = &board->site->world;

	if (!count)
		return 0;

	board->set.bytes += count;
	sim_timer_init(&stream.timer, world, byte_ended);
	stream.timer.lazy = true;
	sim_timer_start(&stream.timer, world->now + byte_ns);
	hwsim_bus_wait(board, count * byte_ns);
	sim_timer_stop(&stream.timer);
	return stream.done;
}

u8 hwsim_bus_read(struct hwsim_board *board, u8 byte, u32 hz)
{
	const struct hwsim_settings *set = &board->set;

	if (set->miso_high)
		return 0xff;
	if (set->miso_low)
		return 0;
	/* Above max_hz the edges are too slow, so some bits read as the bit before them. */
	if (set->max_hz && hz > set->max_hz)
		return byte ^ ((byte ^ byte >> 1) & sim_random(&board->site->world));
	return byte;
}

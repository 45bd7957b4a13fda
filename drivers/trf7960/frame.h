/* SPDX-License-Identifier: GPL-2.0-only */
/* A frame and its reply on their way through the 12-byte FIFO. */
#ifndef _TRF7960_FRAME_H
#define _TRF7960_FRAME_H

#include "reply.h"
#include "trf7960.h"

/* After the FIFO's interrupt, the host has the time of this many bytes to fill or empty it. */
#define TRF_IRQ_SLACK	3

/* What an exchange waits for. */
enum trf7960_phase {
	TRF_FEEDING,	/* room in the FIFO for more of the frame */
	TRF_ENDING,	/* the end of the frame */
	TRF_POLLING,	/* a reply, by the FIFO's count */
	TRF_AWAITING,	/* a reply, by its first interrupt */
	TRF_RECEIVING,	/* more of the reply */
};

/**
 * struct trf7960_exchange - a frame in flight
 * @task: how it is served
 * @phase: what its next step is for
 * @trf: the chip
 * @frame: the request
 * @mode: how it is coded
 * @len: bytes to load, with the host's CRC
 * @loaded: how many of them have been written to the FIFO
 * @started: when sending began, at the earliest
 * @sent_by: when it ends or has ended, at the latest
 * @sent: the frame is known to be out
 * @late: the FIFO may have run dry, so the frame may have gone out spoilt
 * @broken_off: the field was switched off to stop the frame
 * @listen_us: for how long after its end a reply can be noticed
 * @deadline: when a reply is given up
 * @poll_until: until when the FIFO's count is polled for a reply
 * @checked: the last status was read no sooner than this
 * @seen: every status bit so far
 * @raised: the status bits that were read while the IRQ pin was high
 * @interrupts: reads of the status since the last byte moved
 * @counted: the bytes of the reply that the FIFO's count has shown
 * @silent_at: when the reply is over unless @counted grows; 0 before the first count
 * @ended: the chip has announced the end of the reply
 * @reply: what has come
 */
struct trf7960_exchange {
	struct trf7960_task task;
	enum trf7960_phase phase;
	struct trf7960 *trf;
	struct nfcfe_frame *frame;
	struct trf7960_mode mode;
	unsigned int len;
	unsigned int loaded;
	ktime_t started;
	ktime_t sent_by;
	bool sent;
	bool late;
	bool broken_off;
	u32 listen_us;
	ktime_t deadline;
	ktime_t poll_until;
	ktime_t checked;
	u8 seen;
	u8 raised;
	unsigned int interrupts;
	unsigned int counted;
	ktime_t silent_at;
	bool ended;
	struct trf7960_reply reply;
};

static inline ktime_t trf7960_after(ktime_t time, unsigned int bytes, u32 byte_ns)
{
	return ktime_add_ns(time, (u64)bytes * byte_ns);
}

/* Is the time of so many bytes enough to wake up late and still serve the FIFO? */
static inline bool trf7960_may_sleep(const struct trf7960 *trf, unsigned int bytes, u32 byte_ns)
{
	return bytes * byte_ns >= TRF_WAKE_UP_NS + trf->round_ns;
}

/* For @spin_from of trf7960_wait(). */
#define TRF_SLEEP	KTIME_MAX
#define TRF_SPIN	0

/* End a step, and ask for the next when the pin rises or at @due. */
static inline int trf7960_wait(struct trf7960_exchange *xchg, enum trf7960_phase phase,
			       ktime_t spin_from, ktime_t due)
{
	xchg->phase = phase;
	xchg->task.spin_from = spin_from;
	xchg->task.due = due;

	return -EINPROGRESS;
}

/* The steps of send.c return 0 once the frame is out, -EINPROGRESS, or an error. */
int trf7960_send(struct trf7960_exchange *xchg);
int trf7960_feed(struct trf7960_exchange *xchg);
int trf7960_see_end(struct trf7960_exchange *xchg, bool pin, u8 status);
int trf7960_restore_field(struct trf7960_exchange *xchg);

/* The steps of receive.c return 0 once a reply has come, -EINPROGRESS, or an error. */
int trf7960_expect_reply(struct trf7960_exchange *xchg);
int trf7960_poll_for_reply(struct trf7960_exchange *xchg);
int trf7960_await_reply(struct trf7960_exchange *xchg, bool pin);
int trf7960_receive(struct trf7960_exchange *xchg);

#endif /* _TRF7960_FRAME_H */

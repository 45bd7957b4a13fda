// SPDX-License-Identifier: GPL-2.0-only
/* Waiting for a card: in rounds, with or without pauses, or by low-power detection. */
#include "search.h"

/* A card may need this much unmodulated field before it takes a request (ISO 14443-3 5). */
#define NFCFE_QUIET_US		5100
/* A card that has hung stays silent until the field drops, so the field is reset this often. */
#define NFCFE_RESET_EVERY_MS	1900
/* The pause while rfkill, another reader's field or a dead chip keeps the field off. */
#define NFCFE_RETRY_US		100000
#define NFCFE_REFRESH_S		600

/* A card is found within this time, even if a frame is lost. */
#define NFCFE_CARD_MS		100
/* A phone listens to the requests for up to a second before it answers one. */
#define NFCFE_PHONE_MS		1100
/* A phone forgets the requests after some 0.3 s, so longer pauses get extra ones this often. */
#define NFCFE_PHONE_GAP_MS	200
/* The extra requests go on for as long as a phone listens, and then stop for this long. */
#define NFCFE_PHONE_REST_MS	2000

/* A round that starts less than this late, as the chip had to wake, keeps to the schedule. */
#define NFCFE_WAKE_MS		10

void nfcfe_search_kick(struct nfcfe_search *search)
{
	if (READ_ONCE(search->running))
		nfcfe_job_queue(search->target->worker, &search->job, 0);
}

static void nfcfe_search_afresh(struct nfcfe_search *search)
{
	search->tech = 0;
	search->phones_only = false;
	search->phones_until = 0;
	search->step = NFCFE_TO_MEASURE;
	search->step_at = ktime_add_ms(ktime_get(), NFCFE_CARD_MS);
}

void nfcfe_search_begin(struct nfcfe_search *search)
{
	nfcfe_search_afresh(search);
	/* Reset the field first, since an earlier card may still be selected or halted. */
	search->reset_at = 0;
	search->round_at = 0;
	search->woken = false;
	WRITE_ONCE(search->running, true);
	nfcfe_search_kick(search);
}

/* A card may have come while the system slept. */
void nfcfe_search_resume(struct nfcfe_search *search)
{
	if (search->step != NFCFE_ARMED)
		nfcfe_search_afresh(search);
	nfcfe_search_kick(search);
}

void nfcfe_search_end(struct nfcfe_search *search)
{
	WRITE_ONCE(search->running, false);
	nfcfe_job_cancel(search->target->worker, &search->job);
	search->found = false;
}

static bool nfcfe_search_wants_detection(struct nfcfe_search *search)
{
	struct nfcfe_field_state *field = search->radio->field;

	return READ_ONCE(search->running) && READ_ONCE(search->low_power) &&
	       !nfcfe_field_forbidden(field) && !READ_ONCE(field->held);
}

static int nfcfe_search_arm(struct nfcfe_search *search)
{
	int ret;

	nfcfe_power_field_off(search->radio->power);
	ret = nfcfe_power_arm(search->radio->power, &search->job);
	search->step = !ret ? NFCFE_ARMED : ret == -EAGAIN ? NFCFE_TO_ARM : NFCFE_CANNOT_ARM;
	if (!ret)
		nfcfe_field_rest(search->radio->field);

	return ret;
}

bool nfcfe_search_hand_to_chip(struct nfcfe_search *search)
{
	int ret;

	if (!nfcfe_search_wants_detection(search))
		return false;

	/*
	 * -EAGAIN means that the antenna has changed since it was measured. There is no
	 * time to search for the cause, so the second try takes it as it is.
	 */
	ret = nfcfe_search_arm(search);

	return !(ret == -EAGAIN ? nfcfe_search_arm(search) : ret);
}

/*
 * Take the next step towards low-power detection, and return whether the chip is armed.
 * When it is armed, the chip takes whatever lies on the antenna for normal, and a phone
 * that has just come is still silent. So the antenna is measured first, and the chip is
 * armed only if it measures the same after a search that is long enough for a phone.
 */
static bool nfcfe_search_step(struct nfcfe_search *search)
{
	unsigned int refresh_s = READ_ONCE(search->refresh_s);
	struct nfcfe_power_state *power = search->radio->power;
	struct nfcfe_chip *chip = power->chip;

	if (!nfcfe_search_wants_detection(search) || ktime_before(ktime_get(), search->step_at))
		return false;

	if (search->step != NFCFE_TO_MEASURE) {
		search->false_wakeups += search->woken;
		search->woken = false;
		nfcfe_search_arm(search);
	} else {
		search->step = NFCFE_TO_ARM;
		nfcfe_power_field_off(power);
		if (chip->ops->detect_measure && !nfcfe_power_usable(power))
			nfcfe_note(&power->health, "measuring the antenna",
				   chip->ops->detect_measure(chip));
	}
	search->step_at = ktime_add_ms(ktime_get(), NFCFE_PHONE_MS);

	/* A chip that is reset while it is armed would never wake, so it is armed anew at times. */
	if (search->step == NFCFE_ARMED && refresh_s)
		nfcfe_job_queue(&power->worker, &search->job, (u64)refresh_s * USEC_PER_SEC);

	return search->step == NFCFE_ARMED;
}

/* Gives the time of the next round by the reader's interval. That time may be long past. */
static ktime_t nfcfe_search_next_round(struct nfcfe_search *search, ktime_t now)
{
	const u32 phones = NFC_PROTO_ISO14443_MASK | NFC_PROTO_NFC_DEP_MASK;
	ktime_t due = ktime_add_ms(search->round_at, READ_ONCE(search->interval_ms));
	ktime_t extra = ktime_add_ms(now, NFCFE_PHONE_GAP_MS);

	/* The search before the chip is armed has no pauses, since none follows until it wakes. */
	if (nfcfe_search_wants_detection(search) && search->step != NFCFE_CANNOT_ARM)
		due = now;

	if (ktime_ms_delta(now, search->phones_until) >= NFCFE_PHONE_REST_MS)
		search->phones_until = ktime_add_ms(extra, NFCFE_PHONE_MS);
	search->phones_only = (search->filter.protocols & phones) && ktime_before(extra, due) &&
			      ktime_before(extra, search->phones_until);
	if (search->phones_only)
		return extra;

	search->round_at = due;

	return due;
}

static void nfcfe_search_end_round(struct nfcfe_search *search)
{
	struct nfcfe_radio *radio = search->radio;
	s64 next_us, now_us;

	search->tech = 0;
	if (nfcfe_search_step(search))
		return;

	next_us = ktime_to_us(nfcfe_search_next_round(search, ktime_get()));
	if (next_us - ktime_to_us(ktime_get()) > NFCFE_FIELD_RESET_US) {
		nfcfe_field_release(radio->field);
		if (!radio->power->field_on)
			nfcfe_field_rest(radio->field);
	}

	now_us = ktime_to_us(ktime_get());
	next_us = max3(next_us, (s64)radio->link.quiet_since_us + NFCFE_QUIET_US, now_us);
	nfcfe_job_queue(&radio->power->worker, &search->job, next_us - now_us);
}

/* Switch the field on if it is off, and reset it between two rounds if that is due. */
static int nfcfe_search_prepare(struct nfcfe_search *search)
{
	struct nfcfe_radio *radio = search->radio;
	ktime_t now = ktime_get();
	int ret = nfcfe_radio_on(radio);

	if (ret)
		return ret;

	if (!search->tech && !search->phones_only &&
	    (ktime_before(now, search->round_at) ||
	     ktime_ms_delta(now, search->round_at) >= NFCFE_WAKE_MS))
		search->round_at = now;

	if (radio->link.used && (!search->reset_at || (!search->tech && now > search->reset_at)) &&
	    !(search->shares_field && READ_ONCE(radio->field->held)))
		ret = nfcfe_link_reset_field(&radio->link);
	if (!ret && !radio->link.used)
		search->reset_at = ktime_add_ms(now, NFCFE_RESET_EVERY_MS);

	return ret;
}

static void nfcfe_search_found(struct nfcfe_search *search)
{
	nfcfe_target_seen(search->target);
	WRITE_ONCE(search->running, false);
	nfcfe_field_keep(search->radio->field, NFCFE_KEEP_FOUND_MS);
	/* This publishes the card to @found_work. */
	smp_store_release(&search->found, true);
	queue_work(system_highpri_wq, &search->found_work);
}

/* Ask the next technology that is wanted. -EOPNOTSUPP if this round has none left. */
static int nfcfe_search_ask(struct nfcfe_search *search)
{
	enum nfcfe_rate wanted = search->filter.max_rate;
	int ret;

	search->filter.max_rate = min(wanted, READ_ONCE(search->rate_limit));
	do {
		ret = nfcfe_card_poll(&search->radio->link, search->tech++, &search->filter,
				      &search->target->card);
		if (search->phones_only)
			search->tech = __NFCFE_TECH_COUNT;
	} while (ret == -EOPNOTSUPP && search->tech < __NFCFE_TECH_COUNT);
	search->filter.max_rate = wanted;

	return ret;
}

/* Each run asks one technology, so that other jobs need not wait for a whole round. */
static void nfcfe_search_run(struct nfcfe_job *job)
{
	struct nfcfe_search *search = container_of(job, struct nfcfe_search, job);
	struct nfcfe_power_state *power = search->radio->power;
	int ret;

	/* If the job was queued again meanwhile, this run serves for that too. */
	nfcfe_job_cancel(&power->worker, job);
	if (!READ_ONCE(search->running))
		return;

	/* Whatever has ended the detection, a card may have come meanwhile. */
	if (search->step == NFCFE_ARMED) {
		search->woken = READ_ONCE(power->detected);
		search->wakeups += search->woken;
		nfcfe_search_afresh(search);
	}

	if (nfcfe_search_prepare(search)) {
		nfcfe_search_afresh(search);
		search->step_at = ktime_add_us(search->step_at, NFCFE_RETRY_US);
		nfcfe_job_queue(&power->worker, job, NFCFE_RETRY_US);
		return;
	}

	ret = nfcfe_search_ask(search);
	if (!ret) {
		nfcfe_search_found(search);
		return;
	}

	if (ret != -ENOMEDIUM && ret != -EOPNOTSUPP) {
		/* The error may have left a card half activated, so reset the field. */
		search->reset_at = 0;
		search->step_at = max(search->step_at, ktime_add_ms(ktime_get(), NFCFE_CARD_MS));
	}
	if (search->tech < __NFCFE_TECH_COUNT)
		nfcfe_job_queue(&power->worker, job, 0);
	else
		nfcfe_search_end_round(search);
}

void nfcfe_search_init(struct nfcfe_search *search, struct nfcfe_target *target)
{
	search->target = target;
	search->radio = target->radio;
	search->rate_limit = NFCFE_RATE_848;
	search->refresh_s = NFCFE_REFRESH_S;
	nfcfe_job_init(&search->job, nfcfe_search_run);
}

// SPDX-License-Identifier: GPL-2.0-only
/* A client's poll: from its start, with that socket's filter, to the report of a card. */
#include <linux/device.h>

#include <nfcfe/compat.h>

#include "poll.h"

#define NFCFE_SENSB_RES_LEN	11
#define NFCFE_SENSF_RES_CODE	0x01

static void nfcfe_describe_type_a(struct nfc_target *target, const struct nfcfe_card *card)
{
	target->sens_res = card->atqa;
	target->sel_res = card->sak;
	if (card->ats_len > 1)
		nfcfe_target_set_ats(target, card->ats + 1, card->ats_len - 1);
}

static void nfcfe_describe_felica(struct nfc_target *target, const struct nfcfe_card *card)
{
	target->nfcid2_len = NFC_NFCID2_MAXSIZE;
	memcpy(target->nfcid2, card->uid, NFC_NFCID2_MAXSIZE);

	/* SENSF_RES starts with the response code and not the length, as in nfc_digital. */
	target->sensf_res[0] = NFCFE_SENSF_RES_CODE;
	memcpy(target->sensf_res + 1, card->uid, NFC_NFCID2_MAXSIZE);
	memcpy(target->sensf_res + 1 + NFC_NFCID2_MAXSIZE, card->pmm, NFCFE_PMM_LEN);
	target->sensf_res_len = 1 + NFC_NFCID2_MAXSIZE + NFCFE_PMM_LEN;
}

static void nfcfe_describe(struct nfc_target *target, const struct nfcfe_card *card)
{
	u32 nearest = card->tech == NFCFE_TECH_V ? NFC_PROTO_ISO15693 : NFC_PROTO_ISO14443_B;

	/*
	 * A card of a family has no protocol number, and is shown with the nearest one.
	 * Every listener sees the target, and neard 0.20 exits on one whose protocol it
	 * does not know.
	 */
	target->supported_protocols = BIT(card->family ? nearest : card->protocol);

	/*
	 * A PUPI or an IDm is given as NFCID1 too, since neard 0.20 exits on a tag that
	 * has neither an NFCID1 nor a label's UID.
	 */
	if (card->tech != NFCFE_TECH_V) {
		target->nfcid1_len = min_t(unsigned int, card->uid_len, sizeof(target->nfcid1));
		memcpy(target->nfcid1, card->uid, target->nfcid1_len);
	}

	switch (card->tech) {
	case NFCFE_TECH_B:
		/* The leading 50 is left out, as NCI readers do and PC/SC handlers expect. */
		target->sensb_res_len = card->atqb_len ? NFCFE_SENSB_RES_LEN : 0;
		memcpy(target->sensb_res, card->atqb + 1, NFCFE_SENSB_RES_LEN);
		break;
	case NFCFE_TECH_F:
		nfcfe_describe_felica(target, card);
		break;
	case NFCFE_TECH_V:
		target->is_iso15693 = 1;
		target->iso15693_dsfid = card->dsfid;
		memcpy(target->iso15693_uid, card->uid, sizeof(target->iso15693_uid));
		break;
	default:
		nfcfe_describe_type_a(target, card);
	}
}

static struct nfc_dev *nfcfe_poll_nfc(struct nfcfe_poll *poll)
{
	return poll->search.radio->field->nfc;
}

static void nfcfe_poll_report(struct nfcfe_poll *poll)
{
	struct nfcfe_target *target = poll->search.target;
	struct nfc_dev *nfc = nfcfe_poll_nfc(poll);
	struct nfc_target described = {};

	nfcfe_describe(&described, &target->card);
	target->index = nfcfe_nfc_next_target(nfc);
	WRITE_ONCE(target->valid, true);
	if (!nfc_targets_found(nfc, &described, 1))
		return;

	/* The NFC core ran out of memory, and has ended the poll without telling anybody. */
	device_lock(&nfc->dev);
	WRITE_ONCE(target->valid, false);
	nfcfe_nfc_resume_poll(nfc, nfcfe_nfc_poll_port(nfc));
	nfcfe_search_begin(&poll->search);
	device_unlock(&nfc->dev);
}

/* Polls start and stop under the poll lock, so no card is reported to a later poll. */
static void nfcfe_poll_found_work(struct work_struct *work)
{
	struct nfcfe_poll *poll = container_of(work, struct nfcfe_poll, search.found_work);
	struct mutex *lock = nfcfe_nfc_poll_lock(nfcfe_poll_nfc(poll));

	mutex_lock(lock);
	/* Pairs with the release in nfcfe_search_found(). */
	if (smp_load_acquire(&poll->search.found)) {
		poll->search.found = false;
		nfcfe_poll_report(poll);
	}
	mutex_unlock(lock);
}

static void nfcfe_poll_take_filter(struct nfcfe_poll *poll)
{
	struct nfcfe_search *search = &poll->search;
	u32 port = nfcfe_nfc_poll_port(nfcfe_poll_nfc(poll));
	u32 protocols = search->filter.protocols;
	unsigned int flags;

	flags = nfcfe_client_take_filter(search->target->owner, port, &search->filter);
	search->filter.protocols = protocols;
	search->shares_field = !(flags & NFCFE_CLIENT_HOLDS);
	poll->starting = false;
}

/*
 * The filter belongs to the socket that started the poll. The NFC core notes that socket
 * only after start_poll has returned, so the search begins from this work item.
 */
static void nfcfe_poll_start_work(struct work_struct *work)
{
	struct nfcfe_poll *poll = container_of(work, struct nfcfe_poll, start_work);
	struct mutex *lock = nfcfe_nfc_poll_lock(nfcfe_poll_nfc(poll));

	mutex_lock(lock);
	if (poll->starting) {
		nfcfe_poll_take_filter(poll);
		nfcfe_search_begin(&poll->search);
	}
	mutex_unlock(lock);
}

void nfcfe_poll_start(struct nfcfe_poll *poll, u32 protocols)
{
	struct nfcfe_search *search = &poll->search;

	nfcfe_target_forget(search->target);
	search->filter = NFCFE_FILTER_ANY;
	search->filter.protocols = protocols;
	search->shares_field = false;

	poll->starting = nfcfe_clients_any(search->target->owner,
					   NFCFE_CLIENT_FILTERS | NFCFE_CLIENT_HOLDS);
	if (poll->starting)
		queue_work(system_highpri_wq, &poll->start_work);
	else
		nfcfe_search_begin(search);
}

void nfcfe_poll_stop(struct nfcfe_poll *poll)
{
	/* A filter is for one poll, so even a poll that is stopped at once uses it up. */
	if (poll->starting)
		nfcfe_poll_take_filter(poll);
	nfcfe_search_end(&poll->search);
}

void nfcfe_poll_init(struct nfcfe_poll *poll, struct nfcfe_target *target)
{
	nfcfe_search_init(&poll->search, target);
	INIT_WORK(&poll->search.found_work, nfcfe_poll_found_work);
	INIT_WORK(&poll->start_work, nfcfe_poll_start_work);
}

void nfcfe_poll_exit(struct nfcfe_poll *poll)
{
	struct mutex *lock = nfcfe_nfc_poll_lock(nfcfe_poll_nfc(poll));

	mutex_lock(lock);
	nfcfe_poll_stop(poll);
	mutex_unlock(lock);

	cancel_work_sync(&poll->start_work);
	cancel_work_sync(&poll->search.found_work);
}

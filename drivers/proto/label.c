// SPDX-License-Identifier: GPL-2.0-only
/* Reading, writing and locking a label, the same for every technology. */

#include <linux/slab.h>

#include "label_proto.h"

#define BLOCK_LAST	0xffff
/* A block is written again only after a read has shown that it has to be. */
#define WRITE_TRIES	4

/* The state of a running request. It is too large for the stack. */
struct nfcfe_label_job {
	struct nfcfe_card_list list;
	const struct nfcfe_label_ops *ops;
	struct nfcfe_label label;
	u8 block[NFCFE_LABEL_BLOCK_MAX];
	bool differs[NFCFE_COUNT_MAX];
};

int nfcfe_label_check(const struct nfcfe_caps *caps, const struct nfcfe_label_request *request)
{
	const struct nfcfe_label_ops *ops = nfcfe_card_label_ops(request->tech);
	const struct nfcfe_filter *filter = &request->filter;

	if (!ops || !nfcfe_caps_has_tech(caps, request->tech) ||
	    nfcfe_label_rate(caps, request->tech, ops, filter) < 0 ||
	    (request->action == NFCFE_LABEL_LOCK && !ops->lock))
		return -EOPNOTSUPP;
	if ((filter->uid_len && !ops->is_uid(filter->uid_len)) ||
	    (filter->has_rx_rate && !(ops->rates & BIT(filter->rx_rate))) ||
	    (request->has_bank && !ops->has_banks))
		return -EINVAL;

	return request->block > BLOCK_LAST ? -ERANGE : 0;
}

static int nfcfe_label_note(struct nfcfe_card_list *list, const struct nfcfe_card *card)
{
	struct nfcfe_label *label = &container_of(list, struct nfcfe_label_job, list)->label;

	if (label->uid_len)
		return -ENOSPC;

	memcpy(label->uid, card->uid, card->uid_len);
	label->uid_len = card->uid_len;
	return 0;
}

/* Settle on one UID, so that all that follows is addressed. */
static int nfcfe_label_choose(struct nfcfe_label_job *job)
{
	struct nfcfe_label *label = &job->label;
	const struct nfcfe_filter *filter = &label->request->filter;
	int ret;

	memcpy(label->uid, filter->uid, filter->uid_len);
	label->uid_len = filter->uid_len;
	if (label->uid_len)
		return 0;

	job->list.add = nfcfe_label_note;
	ret = nfcfe_card_list(label->link, BIT(label->request->tech), filter, &job->list);
	if (ret)
		return ret;
	if (job->list.truncated)
		return -ENOTUNIQ;

	return label->uid_len ? 0 : -ENOMEDIUM;
}

static int nfcfe_label_open(struct nfcfe_label_job *job)
{
	struct nfcfe_link *link = job->label.link;
	int ret;

	ret = nfcfe_label_choose(job);
	if (!ret && link->used)
		ret = nfcfe_link_reset_field(link);

	return ret ?: job->ops->open(&job->label);
}

static int nfcfe_label_read(struct nfcfe_label_job *job, struct nfcfe_label_request *request)
{
	unsigned int size = job->label.block_size, i;
	unsigned int most = min_t(unsigned int, NFCFE_RAW_MAX / size, NFCFE_COUNT_MAX);
	int ret;

	if (request->count > most)
		return -ERANGE;

	for (i = 0; i < (request->count ?: most); i++) {
		ret = job->ops->read(&job->label, request->block + i, job->block);
		if (ret == -ERANGE && i && !request->count)
			break;
		if (ret)
			return ret;

		memcpy(request->data + i * size, job->block, size);
	}

	request->len = i * size;
	return 0;
}

/*
 * Returns how many blocks differ from the request's data. Each of them is checked with
 * may_write() here, so that a refusal comes before the first write.
 */
static int nfcfe_label_compare(struct nfcfe_label_job *job, unsigned int count)
{
	const struct nfcfe_label_ops *ops = job->ops;
	struct nfcfe_label *label = &job->label;
	const u8 *data = label->request->data;
	u32 first = label->request->block;
	int ret, differing = 0;
	unsigned int i;

	for (i = 0; i < count; i++, data += label->block_size) {
		ret = ops->read(label, first + i, job->block);
		if (ret)
			return ret;

		job->differs[i] = memcmp(job->block, data, label->block_size) != 0;
		if (!job->differs[i])
			continue;

		ret = ops->may_write ? ops->may_write(label, first + i, data) : 0;
		if (ret)
			return ret;
		differing++;
	}

	return differing;
}

static int nfcfe_label_write(struct nfcfe_label_job *job, struct nfcfe_label_request *request)
{
	unsigned int size = job->label.block_size, count = request->len / size, try, i;
	int ret;

	if (request->len % size)
		return -EINVAL;
	if (count > NFCFE_COUNT_MAX)
		return -ERANGE;

	for (try = 0; (ret = nfcfe_label_compare(job, count)) > 0; try++) {
		if (try == WRITE_TRIES)
			return -EUCLEAN;

		for (i = 0; i < count; i++) {
			if (!job->differs[i])
				continue;

			ret = job->ops->write(&job->label, request->block + i,
					      request->data + i * size);
			if (ret)
				return ret;
		}
	}

	return ret;
}

static int nfcfe_label_lock(struct nfcfe_label_job *job, struct nfcfe_label_request *request)
{
	unsigned int try;
	int ret;

	for (try = 0; !(ret = job->ops->is_locked(&job->label, request->block)); try++) {
		ret = try == WRITE_TRIES ? -EUCLEAN : job->ops->lock(&job->label, request->block);
		if (ret)
			return ret;
	}

	return min(ret, 0);
}

static int nfcfe_label_act(struct nfcfe_label_job *job, struct nfcfe_label_request *request)
{
	switch (request->action) {
	case NFCFE_LABEL_WRITE:
		return nfcfe_label_write(job, request);
	case NFCFE_LABEL_LOCK:
		return nfcfe_label_lock(job, request);
	default:
		return nfcfe_label_read(job, request);
	}
}

/*
 * Reduce a frame's error to what the caller can use: @if_silent if the label did not answer, and
 * -EREMOTEIO for any damage but a collision.
 */
static int nfcfe_label_explain(int err, int if_silent)
{
	if (err == -ETIMEDOUT || err == -ENOMEDIUM)
		return if_silent;

	return nfcfe_frame_damaged(err) && err != -ENOTUNIQ ? -EREMOTEIO : err;
}

int nfcfe_label_run(struct nfcfe_link *link, struct nfcfe_label_request *request)
{
	struct nfcfe_label_job *job;
	int ret;

	ret = nfcfe_label_check(link->caps, request);
	if (ret)
		return ret;

	job = kzalloc(sizeof(*job), GFP_KERNEL);
	if (!job)
		return -ENOMEM;

	job->ops = nfcfe_card_label_ops(request->tech);
	job->label.link = link;
	job->label.request = request;
	job->label.rx_rate = nfcfe_label_rate(link->caps, request->tech, job->ops,
					      &request->filter);

	ret = nfcfe_label_explain(nfcfe_label_open(job), -ENOMEDIUM) ?:
	      nfcfe_label_explain(nfcfe_label_act(job, request), -ENOLINK);

	memzero_explicit(link->tx, sizeof(link->tx));
	memzero_explicit(link->rx, sizeof(link->rx));
	memzero_explicit(job->block, sizeof(job->block));
	kfree(job);
	return ret;
}

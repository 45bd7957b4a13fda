/* SPDX-License-Identifier: GPL-2.0-only */
/* A chip that records what the core asks of it, and fails as it is told to. */
#ifndef _NFCFE_KUNIT_FAKE_CHIP_H
#define _NFCFE_KUNIT_FAKE_CHIP_H

#include <kunit/test.h>
#include <linux/completion.h>
#include <net/nfc/nfc.h>

#include <nfcfe/chip.h>

#define FAKE_FRAMES	8
#define FAKE_BYTES	32
/* As a fake_chip.cured_by: no reset helps. */
#define FAKE_INCURABLE	(NFCFE_RESET_SUPPLY + 1)

struct fake_frame {
	struct nfcfe_frame frame;
	u8 tx[FAKE_BYTES];
	ktime_t time;
};

struct fake_reply {
	int status;
	unsigned int bits;	/* with 0 and no status, the card is silent */
	u8 data[FAKE_BYTES];
};

struct fake_chip {
	struct nfcfe_chip chip;
	struct kunit *test;
	struct platform_device *pdev;
	struct nfc_dev *nfc;

	/* What the test sets. */
	struct fake_reply replies[FAKE_FRAMES];
	bool hangs;		/* a frame ends only when it is aborted */
	bool failed;		/* every operation fails */
	bool deaf;		/* frames just time out, and only a check tells */
	unsigned int cured_by;	/* the mildest reset that clears @failed and @deaf */
	bool no_pin;

	/* What the core has done. */
	struct fake_frame frames[FAKE_FRAMES];
	unsigned int frame_count;
	struct completion hanging;
	enum nfcfe_power power;
	bool field;
	bool armed;
	unsigned int arm_count;
	char resets[16];	/* s, p or v for each: soft, pin, supply */
};

/* For every suite: test->priv is then a fake chip that is bound and down. */
int fake_chip_init(struct kunit *test);
void fake_chip_exit(struct kunit *test);

void fake_chip_unbind(struct fake_chip *fake);

/* As the NFC core would call them. */
int fake_dev_up(struct fake_chip *fake);
void fake_dev_down(struct fake_chip *fake);
void fake_start_poll(struct fake_chip *fake);
void fake_stop_poll(struct fake_chip *fake);

#endif /* _NFCFE_KUNIT_FAKE_CHIP_H */

/* SPDX-License-Identifier: GPL-2.0-only */
/* Why there is no reader or no tag. The doctor and every other command say it alike. */
#ifndef _NFCFE_DOCTOR_ABSENCE_H
#define _NFCFE_DOCTOR_ABSENCE_H

#include <stdbool.h>

struct absence {
	const char *cause;	/* "module", "overlay" or "probe" */
	char text[320];		/* what is wrong, and what to do */
};

/* @module is the one that every reader, or every tag, needs. This works without privilege. */
void absence_explain(struct absence *absence, const char *module);
/* Returns false, and explains nothing, unless the kernel knows of a chip that has no driver. */
bool absence_of_described_chip(struct absence *absence);
/* How to get a module that this kernel lacks. */
const char *absence_module_advice(void);

#endif /* _NFCFE_DOCTOR_ABSENCE_H */

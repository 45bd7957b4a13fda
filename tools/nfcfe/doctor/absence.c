// SPDX-License-Identifier: GPL-2.0-only
/* Why a chip has no NFC device: no module, no description of it, or a probe that failed. */
#include <glob.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "absence.h"
#include "doctor.h"

/* A chip that the kernel knows of, and that no driver has taken. */
struct orphan {
	char device[64];
	char module[32];
};

/* A part's name ends such lines as OF_COMPATIBLE_0=nxp,clrc663 and MODALIAS=i2c:clrc663. */
static const struct chip *chip_named_by(const char *line)
{
	const char *before = strrchr(line, ',') ?: strrchr(line, ':');

	if (strncmp(line, "OF_COMPATIBLE_", 14) != 0 && strncmp(line, "MODALIAS=", 9) != 0)
		return NULL;
	return before ? doctor_chip_of(before + 1) : NULL;
}

static const struct chip *unbound_chip(const char *uevent)
{
	const struct chip *chip = NULL;
	FILE *file = fopen(uevent, "re");
	bool bound = false;
	char line[256];

	if (!file)
		return NULL;
	while (fgets(line, sizeof(line), file)) {
		bound |= !strncmp(line, "DRIVER=", 7);
		chip = chip ?: chip_named_by(line);
	}
	fclose(file);
	return bound ? NULL : chip;
}

/* @suffix ends the name of a chip's module for @bus; NULL means the chip's own platform_bus. */
static bool find_orphan_on(const char *bus, const char *suffix, struct orphan *orphan)
{
	const struct chip *chip = NULL;
	char pattern[64];
	glob_t found;

	snprintf(pattern, sizeof(pattern), "/sys/bus/%s/devices/*/uevent", bus);
	if (glob(pattern, 0, NULL, &found))
		return false;
	for (size_t i = 0; !chip && i < found.gl_pathc; i++) {
		chip = unbound_chip(found.gl_pathv[i]);
		if (!chip)
			continue;
		snprintf(orphan->device, sizeof(orphan->device), "%s",
			 basename(dirname(found.gl_pathv[i])));
		doctor_name_for_bus(chip, '_', suffix ?: chip->platform_bus, orphan->module,
				    sizeof(orphan->module));
	}
	globfree(&found);
	return chip;
}

static bool find_orphan(struct orphan *orphan)
{
	return find_orphan_on("spi", "spi", orphan) || find_orphan_on("i2c", "i2c", orphan) ||
	       find_orphan_on("serial", "uart", orphan) || find_orphan_on("platform", NULL, orphan);
}

/* 32-bit Raspberry Pi OS does this on a Pi 4 or 5, and has no headers for that kernel. */
static bool runs_32_bits_on_a_64_bit_kernel(void)
{
	return system_file_has("/proc/sys/kernel/arch", "aarch64") &&
	       !access("/lib/ld-linux-armhf.so.3", F_OK) &&
	       access("/lib/ld-linux-aarch64.so.1", F_OK);
}

static bool can_boot_a_32_bit_kernel(void)
{
	return (system_file_has(SYSTEM_MODEL, "Raspberry Pi 4") ||
		system_file_has(SYSTEM_MODEL, "Raspberry Pi Compute Module 4")) &&
	       system_file_has("/etc/os-release", "VERSION_CODENAME=bookworm");
}

/* debian/nfcfe-dkms.postinst gives the same advice. */
const char *absence_module_advice(void)
{
	if (system_has_headers())
		return "install nfcfe-dkms; if you have, sudo dkms autoinstall builds it or shows why not";
	if (!runs_32_bits_on_a_64_bit_kernel())
		return "install nfcfe-dkms and the kernel's headers, linux-headers-$(uname -r)";
	if (can_boot_a_32_bit_kernel())
		return "this 32-bit system runs a 64-bit kernel, for which it cannot build modules; add arm_64bit=0 to /boot/firmware/config.txt, and reboot";
	return "this 32-bit system runs a 64-bit kernel, for which it cannot build modules; install the 64-bit system";
}

static void blame_module(struct absence *absence, const char *module)
{
	absence->cause = "module";
	if (system_has_module(module))
		snprintf(absence->text, sizeof(absence->text),
			 "the module %s is not loaded: sudo modprobe %s loads it or shows why not",
			 module, module);
	else
		snprintf(absence->text, sizeof(absence->text), "%s is missing for this kernel: %s",
			 module, absence_module_advice());
}

bool absence_of_described_chip(struct absence *absence)
{
	struct orphan orphan;

	if (!find_orphan(&orphan))
		return false;
	if (!system_has_loaded(orphan.module)) {
		blame_module(absence, orphan.module);
		return true;
	}
	absence->cause = "probe";
	snprintf(absence->text, sizeof(absence->text),
		 "the probe of the chip at %s failed: check its wiring; sudo nfcfe doctor quotes the reason from the kernel's log",
		 orphan.device);
	return true;
}

void absence_explain(struct absence *absence, const char *module)
{
	if (absence_of_described_chip(absence))
		return;
	if (!system_has_module(module)) {
		blame_module(absence, module);
		return;
	}
	absence->cause = "overlay";
	snprintf(absence->text, sizeof(absence->text), "no overlay describes one: %s",
		 access(SYSTEM_MODEL, F_OK) ?
		 "this machine has no device tree, so name the chip to the kernel as the manual's page Other systems shows" :
		 "add its dtoverlay= line to /boot/firmware/config.txt, and reboot; nfcfe doctor --spi or --i2c finds the line");
}

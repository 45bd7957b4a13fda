# SPDX-License-Identifier: GPL-2.0-only
# Run from the top folder. Each build.mk below tools/ declares what it has:
#
#   packages += PKG      a pkg-config name that it needs
#   libraries += NAME    an archive of NAME-sources
#   programs += NAME     bin/NAME, from NAME-sources and the libraries NAME-uses
#   plugins += NAME      lib/NAME.so, from NAME-sources and NAME-uses
#   suites += NAME       a cmocka program for each file of NAME-tests, with NAME-uses
#   fuzzers += NAME      a libFuzzer program, from NAME-sources and NAME-uses
#   data += FILE=FOLDER  a file to install; in a *.in file, @bindir@ and the like are filled in
#   scripts += FILE=FOLDER   a file to install as executable
#   links += TARGET=PATH     a symbolic link to install
#
# Programs (in NAME-folder, if set), plugins (in NAME-folder) and tools/*/man/* are installed.
# NAME-parts adds sources to a program from another folder, and cflags-FILE flags for one file.

O ?= build/tools
VERSION := $(file < VERSION)

ifeq ($(origin CC),default)
CC := $(CROSS_COMPILE)gcc
AR := $(CROSS_COMPILE)ar
endif
PKG_CONFIG ?= $(CROSS_COMPILE)pkg-config
CFLAGS ?= -O2 -g
FUZZ_CC ?= clang

all:

include tools/folders.mk
include $(sort $(wildcard tools/*/build.mk tools/*/*/build.mk))

ifneq ($(packages),)
missing := $(shell for p in $(sort $(packages)); do $(PKG_CONFIG) --exists $$p || echo $$p; done)
ifneq ($(missing),)
$(error The tools need the development files of: $(missing). On Debian, run: make deps)
endif
package-cflags := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(sort $(packages))))
package-libs := -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(sort $(packages)))
endif

flags = -std=gnu11 -D_GNU_SOURCE -DNFCFE_VERSION='"$(VERSION)"' -Iinclude/uapi -Itools \
	-Idrivers/hwsim $(package-cflags) -Wall -Wextra -Wno-unused-parameter -Wshadow \
	-Wmissing-prototypes -Wformat=2 -Wno-missing-field-initializers $(CPPFLAGS)
asan-flags := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -Werror
fuzz-flags := -O1 -g -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all

# objects(flavour, sources) and archives(flavour, name)
objects = $(patsubst %.c,$(O)/$(1)/%.o,$(2))
archives = $(patsubst %,$(O)/$(1)/lib%.a,$($(2)-uses))
inputs = $(call objects,$(1),$($(2)-sources) $($(2)-parts)) $(call archives,$(1),$(2))
link = -o $@ -Wl,--start-group $(filter %.o %.a,$^) -Wl,--end-group $(package-libs)

define flavour
$(O)/$(1)/%.o: %.c tools/Makefile VERSION
	@mkdir -p $$(@D)
	$(2) $$(flags) $$(cflags-$$<) $(3) -MMD -MP -c -o $$@ $$<
endef
$(eval $(call flavour,plain,$$(CC),-fPIC $$(CFLAGS)))
$(eval $(call flavour,asan,$$(CC),$(asan-flags)))
$(eval $(call flavour,fuzz,$$(FUZZ_CC),$$(fuzz-flags)))

define library
$(O)/$(1)/lib$(2).a: $(call objects,$(1),$($(2)-sources))
	rm -f $$@ && $$(AR) rcsTP $$@ $$^
endef
$(foreach f,plain asan fuzz,$(foreach l,$(libraries),$(eval $(call library,$(f),$(l)))))

# binary(goal, file, inputs, command)
define binary
$(1): $(2)
$(2): $(3)
	@mkdir -p $$(@D)
	$(4)
endef
$(foreach p,$(programs),$(eval $(call binary,all,$(O)/bin/$(p),$(call inputs,plain,$(p)),\
	$$(CC) $$(LDFLAGS) $$(link))))
$(foreach p,$(plugins),$(eval $(call binary,all,$(O)/lib/$(p).so,$(call inputs,plain,$(p)),\
	$$(CC) $$(LDFLAGS) -shared -Xlinker --exclude-libs=ALL $$(link))))
$(foreach p,$(fuzzers),$(eval $(call binary,fuzzers,$(O)/fuzzers/$(p),$(call inputs,fuzz,$(p)),\
	$$(FUZZ_CC) $$(fuzz-flags) -fsanitize=fuzzer $$(link))))
$(foreach s,$(suites),$(foreach t,$($(s)-tests),$(eval $(call binary,tests,$(O)/tests/$(t:.c=),\
	$(call objects,asan,$(t)) $(call archives,asan,$(s)),\
	$$(CC) $$(asan-flags) $$(link) -lcmocka))))

include tools/install.mk

list-tests:
	@printf '%s\n' $(foreach s,$(suites),$($(s)-tests))

# For clang-tidy: tidy/FILE.
tidy/%:
	clang-tidy --quiet $* -- $(flags) $(cflags-$*)

-include $(shell find $(O) -name '*.d' 2>/dev/null)

.PHONY: install uninstall all tests fuzzers list-tests
.DELETE_ON_ERROR:

# SPDX-License-Identifier: GPL-2.0-only
"""Taps with 1% of frames damaged. The rows share NFCFE_TAPS of them, 100,000 by default."""

import os
import time
from pathlib import Path

import pytest

from harness import table
from harness.driver import counter
from visits import AIR_ERRORS, Visitor, kinds, visit

ROWS = [row for row in table.rows() if not row.bridge]
TAPS = -(-int(os.environ.get("NFCFE_TAPS", 100000)) // len(ROWS))
# Caches come and go by this much. The smallest leak is 8 bytes, and kmemleak's record of it.
SLAB_NOISE = 32768


def slab_bytes():
    """Shrinking a cache empties KASAN's quarantine, and what each CPU holds."""
    for _ in range(2):
        time.sleep(3)
        for cache in Path("/sys/kernel/slab").glob("*/shrink"):
            cache.write_text("1")
    caches = (line.split() for line in Path("/proc/slabinfo").read_text().splitlines()[2:])
    return sum(int(cache[1]) * int(cache[3]) for cache in caches)


def tap(visitors, dice, taps):
    """Gives how many ended without an error."""
    served = 0
    for _ in range(taps):
        visitor = dice.choice(visitors)
        visitor.card.put()
        start = time.monotonic()
        served += visit(visitor, errors=AIR_ERRORS)
        assert time.monotonic() - start < 1
        visitor.card.take()
    return served


@pytest.mark.soak
@pytest.mark.parametrize("row", ROWS, ids=str)
def test_taps(reader, row, dice):
    visitors = [Visitor(reader, kind, dice) for kind in kinds(row)]
    reader.board.set(damage_percent=1)
    served = tap(visitors, dice, TAPS // 10)
    slab_bytes()
    before = slab_bytes()
    served += tap(visitors, dice, TAPS - TAPS // 10)
    growth = slab_bytes() - before

    damaged = reader.board.get("damaged-frames")
    print(f"{row}: {served} of {TAPS} taps served, {damaged} of {reader.board.stats.frames} "
          f"frames damaged, slab grew by {growth} bytes")
    assert damaged and TAPS - served <= damaged
    assert counter(reader, "faults") == 0
    assert growth < SLAB_NOISE

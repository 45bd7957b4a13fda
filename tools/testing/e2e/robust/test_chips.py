# SPDX-License-Identifier: GPL-2.0-only
"""A failing bus, interrupt line or chip costs at most the request that it strikes."""

import contextlib
import itertools
import threading
import time

import pytest

from harness.driver import IDLE_SECONDS, counter, reads_a_tag
from harness.sim import UNTIL_POWER_CYCLE, UNTIL_RESET, ProbeError
from harness.vendor import Cmd, Field
from visits import CHIP_ERRORS, RECOVERED, Visitor, kinds, some, visit, works

# Memory and GPIOs have no way to report a failure, and GPIOs carry no messages to count.
REPORTING_BUSES = ("spi", "i2c", "i2cl", "uart")
GPIO_STEP_US = 100
IRQ_COMPLAINTS = "without cause|no longer fires|never rises"


def faults_during(board, action):
    """Each is the setting that counts down to it, the count, and whether the chip was reached."""
    before, start = board.stats, time.monotonic()
    action()
    messages = range(1, (board.stats - before).bus_messages + 1)
    if not messages:
        return [("us", us, 0) for us in range(0, int(1e6 * (time.monotonic() - start)),
                                              GPIO_STEP_US)]
    failures = itertools.product(["bus-fail-at"], messages, [0, 1])
    return [("brown-out-at", message, 0) for message in messages] + \
        list(failures if board.bus in REPORTING_BUSES else [])


@contextlib.contextmanager
def striking(board, setting, count, late):
    print(setting, count, late)
    if setting == "us":
        timer = threading.Timer(count / 1e6, board.brown_out)
        timer.start()
        yield
        timer.join()
    else:
        board.set(setting, count, bus_fail_late=late)
        yield
        board.set(setting, 0)


@pytest.mark.parametrize("most", [2, pytest.param(None, marks=pytest.mark.soak)])
def test_a_fault_at_each_message_of_a_tap(reader, row, dice, kernel_log, most):
    kernel_log.allow(f"{RECOVERED}|{IRQ_COMPLAINTS}|transfer")
    visitor = Visitor(reader, dice.choice(kinds(row)), dice, guards=0)
    visitor.card.put()
    assert visit(visitor)
    faults = faults_during(reader.board, lambda: visit(visitor))
    assert len(faults) > 10

    start = time.monotonic()
    for fault in some(dice, faults, most):
        # A host cannot know that its chip was reset, nor so keep to the rules for that.
        with reader.board.expect_violations():
            with striking(reader.board, *fault):
                visit(visitor, errors=CHIP_ERRORS)
            assert visit(visitor)
    # A fault is logged again only after a minute without any.
    assert len(kernel_log.lines(RECOVERED)) <= 1 + (time.monotonic() - start) // 60


@pytest.mark.parametrize("most", [1, pytest.param(None, marks=pytest.mark.soak)])
def test_a_fault_at_each_message_of_probe(reader, row, dice, kernel_log, most):
    kernel_log.allow(".")
    board = reader.board
    board.unbind()
    faults = faults_during(board, board.bind)
    assert len(faults) > 5

    board.unbind()
    for fault in some(dice, faults, most):
        with board.expect_violations():
            with striking(board, *fault), contextlib.suppress(ProbeError):
                board.bind()
            assert not board.field
            if board.bound:
                board.unbind()

    board.bind()
    reader.index = board.index
    reader.up()
    assert works(reader, row, dice)


@pytest.mark.parametrize("chip", ["jsm66302", "clrc632", "mfrc522"])
def test_an_interrupt_that_is_active_high(add_reader, chip):
    """These chips are told the polarity, and forget it whenever they are switched off."""
    reader = add_reader(chip, params={"irq-active-high": 1})
    for _ in range(2):
        before = reader.board.stats
        assert reads_a_tag(reader)
        seen = reader.board.stats - before
        assert 0 < seen.interrupts <= 2 * seen.requests
        reader.down()
        time.sleep(IDLE_SECONDS)
        reader.up()
    assert [counter(reader, name) for name in ("irq_lost", "irq_storms", "faults")] == [0] * 3


def test_a_loose_interrupt_wire_is_logged_once_for_each_reader(add_reader, kernel_log):
    kernel_log.expect("no longer fires")
    for reader in add_reader(), add_reader():
        for loose in 1, 0, 1, 0:
            reader.board.set(irq_unconnected=loose)
            assert reads_a_tag(reader)
    assert len(kernel_log.lines("no longer fires")) == 2


@pytest.mark.parametrize("most", [1, pytest.param(None, marks=pytest.mark.soak)])
def test_a_faulty_interrupt_line(reader, row, dice, kernel_log, most):
    kernel_log.allow(f"{RECOVERED}|{IRQ_COMPLAINTS}|no reset helps")
    faults = {"irq-lose": 5, "irq-unconnected": 1, "irq-stuck": 1, "irq-storm-hz": 20000}
    visitor = Visitor(reader, dice.choice(kinds(row)), dice, guards=0)
    visitor.card.put()
    for fault in some(dice, list(faults), most):
        print(visitor.kind, fault)
        before = reader.board.stats
        reader.board.set(fault, faults[fault])
        visit(visitor, errors=CHIP_ERRORS, timeout=0.3)
        reader.board.set(fault, 0)
        assert (reader.board.stats - before).interrupts < 1000
        assert visit(visitor)
    assert len(kernel_log.lines("the chip failed")) <= 2


@pytest.mark.parametrize("most", [1, pytest.param(None, marks=pytest.mark.soak)])
def test_a_polling_reader_is_back_within_a_second(reader, row, dice, kernel_log, most):
    """No card comes until then, so nothing but the driver's own watch can tell."""
    kernel_log.expect(RECOVERED)
    kernel_log.allow(IRQ_COMPLAINTS)
    faults = [("brown-out", 1), ("mute", UNTIL_RESET), ("mute", UNTIL_POWER_CYCLE)]
    visitor = Visitor(reader, kinds(row)[-1], dice)
    for fault in some(dice, faults, most):
        print(fault)
        recoveries = counter(reader, "recoveries")
        reader.start_poll(visitor.kind.protocol)
        time.sleep(dice.uniform(0.03, 0.06))
        with reader.board.expect_violations():
            deadline = time.monotonic() + 1
            reader.board.set(*fault)
            while counter(reader, "recoveries") == recoveries and time.monotonic() < deadline:
                time.sleep(0.05)
        assert counter(reader, "recoveries") > recoveries
        visitor.card.put()
        assert reader.wait_target(max(deadline - time.monotonic(), 0))
        visitor.card.take()
    assert len(kernel_log.lines(RECOVERED)) == 1


def test_a_chip_that_goes_deaf_does_not_keep_its_field(reader, row, kernel_log):
    """On most buses a write that is lost looks like any other."""
    kernel_log.expect(RECOVERED)
    reader.vendor(Cmd.FIELD, field=Field.ON)
    time.sleep(0.15)
    with reader.board.expect_violations():
        reader.board.set(mute=UNTIL_RESET)
        with contextlib.suppress(OSError):
            reader.vendor(Cmd.FIELD, field=Field.OFF)
        time.sleep(1)
    assert not reader.board.field

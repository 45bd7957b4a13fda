# SPDX-License-Identifier: GPL-2.0-only
"""Bus errors, bad interrupts, hangs, brown-outs, failed allocations and suspend."""

import contextlib
import errno
import itertools
import random
import runpy
import subprocess
import threading
import time
from pathlib import Path

import pytest

import km
from harness.kernel import fail_each_allocation
from harness.sim import FOR_GOOD, UNTIL_POWER_CYCLE, ProbeError
from km import OK, TUNNEL, Phone, fails

DATA = random.Random(1).randbytes(960)
USERBUS = runpy.run_path(str(Path(__file__).parent.parent / "sim/userbus.py"))
RECOVERED, POLLING, DEAD = "recovered from a fault", "polling until NIRQ", "does not answer"


def each_transfer(board, work, late):
    """Fails each of its transfers in turn, and gives how many there are."""
    board.set(bus_fail_late=late)
    for nth in itertools.count(1):
        board.set(bus_fail_at=nth)
        start = time.monotonic()
        work(nth)
        assert time.monotonic() - start < 1
        if board.get("bus-fail-at"):
            board.set(bus_fail_at=0)
            return nth - 1


@pytest.mark.parametrize("late", [0, 1])
def test_a_bus_error_in_memory_access_or_configuration(tag, kernel_log, late):
    kernel_log.expect(RECOVERED)

    def memory(nth):
        data = DATA[nth:nth + 300]
        assert tag.write(5, data) == 300
        assert tag.read(5, 300) == data == tag.board.memory[5:305]

    def configure(nth):
        old, new = tag.board.memory[-48:], km.patched(km.USUAL, {0x3EC: f"{nth:02x}"})
        node.change(new, old=old)
        assert tag.board.memory[-48:] == new and node.info()["state"] == km.RF_ON

    transfers = each_transfer(tag.board, memory, late)
    assert tag.counter("faults") == tag.counter("recoveries") == transfers >= 16
    node = tag.open()
    assert each_transfer(tag.board, configure, late) >= 20
    assert len(kernel_log.lines(RECOVERED)) == 1 and km.LOST in node.drain()


@pytest.mark.parametrize("late", [0, 1])
def test_a_bus_error_in_the_probe(sim, kernel_log, late):
    kernel_log.allow(RECOVERED)
    board = sim.add("km63y1221", params={"configured": 2})
    board.unbind()

    def probe(nth):
        board.bind()
        assert (board.device / "events").read_text() == "0xf\n"
        board.unbind()

    assert each_transfer(board, probe, late) >= 10


@pytest.mark.parametrize("late", [0, 1])
def test_a_bus_error_in_the_tunnel(reader, add_tag, kernel_log, late):
    kernel_log.allow(RECOVERED)
    tag = add_tag({km.HW2: "a0", km.HW3: "b4"})
    node = tag.open(km.REQUESTS)

    def exchange(phone):
        phone.ask(TUNNEL, 4)
        with contextlib.suppress(AssertionError, OSError):
            node.answer(node.next(0.02), b"data")
        return phone.reply()

    def tunnel(nth):
        assert exchange(phone) in [(OK, b"data"), (km.NO_HOST, b""), (km.REFUSED, b"")]
        time.sleep(0.3)

    with Phone(reader) as phone:
        assert each_transfer(tag.board, tunnel, late) >= 5
        assert exchange(phone) == (OK, b"data")
    assert tag.counter("faults") == tag.counter("recoveries") >= 5


def test_a_query_that_would_meet_the_end_of_qwt_is_not_sent(reader, add_tag, kernel_log):
    """The bus error keeps the driver away for 67 ms, and this QWT ends after 66."""
    kernel_log.expect(RECOVERED)
    tag = add_tag({km.TNPRM: "66", km.HW2: "90", km.HW3: "a4"}, hang_window_us=5000)
    with Phone(reader) as phone:
        tag.board.set(bus_fail_at=1)
        assert phone.read(TUNNEL, 1)[0] == km.NO_HOST
        time.sleep(0.1)
        assert phone.read(TUNNEL, 1)[0] == km.REFUSED
    assert tag.counter("erratum_waits") == 1 and not tag.board.get("hung")


def test_a_reader_cannot_look_into_a_write_that_an_error_holds_up(reader, tag, kernel_log):
    kernel_log.expect(RECOVERED)
    with Phone(reader) as phone:
        time.sleep(0.01)
        tag.board.set(bus_fail_at=8)
        writer = threading.Thread(target=tag.write, args=(0, DATA))
        writer.start()
        time.sleep(0.05)
        assert tag.board.memory[:16] == DATA[:16] and tag.board.memory[900:960] != DATA[900:]
        assert phone.read(720, 240) == (OK, DATA[720:])
        writer.join()


def test_a_brown_out_at_each_transfer(tag, kernel_log):
    kernel_log.expect(RECOVERED)
    for nth in range(1, 20):
        data = DATA[nth:nth + 300]
        # The driver cannot know that the chip is starting up.
        with tag.board.expect_violations():
            tag.board.set(brown_out_at=nth)
            assert tag.write(0, data) and tag.read(0, 300) == data == tag.board.memory[:300]
            tag.board.set(brown_out_at=0)
            time.sleep(0.01)


def test_unbinding_at_random_moments(reader, add_tag):
    board, dice, errors = add_tag(supply_always_on=1).board, random.Random(3), []

    def keep_up(work):
        try:
            while True:
                work()
        except OSError as error:
            errors.append(error.errno)

    def serve():
        request = node.next(5)
        node.answer(request, DATA[:request.length])

    def use_memory():
        assert tag.write(0, DATA[:100]) and tag.read(0, 100) == DATA[:100]
        time.sleep(0.02)

    for _ in range(6):
        with contextlib.closing(km.Tag(board)) as tag, Phone(reader) as phone:
            node = tag.open(km.REQUESTS)
            threads = [threading.Thread(target=keep_up, args=[work])
                       for work in (serve, use_memory)]
            threads.append(threading.Timer(dice.uniform(0.01, 0.1), board.unbind))
            for thread in threads:
                thread.start()
            while threads[-1].is_alive():
                assert phone.read(TUNNEL, 64) in [(OK, DATA[:64]), (km.REFUSED, b""),
                                                  (km.NO_HOST, b"")]
            for thread in threads:
                thread.join()
        board.bind()
    assert errors == [errno.ENODEV] * 12


def test_the_module_stands_alone_and_an_open_file_keeps_it(tag):
    assert not Path("/sys/module/nfcfe/holders/km63y1221").exists()
    node = tag.open()
    assert subprocess.run(["/sbin/rmmod", "km63y1221"], capture_output=True).returncode
    node.close()
    subprocess.run(["/sbin/rmmod", "km63y1221"], check=True)
    assert not tag.board.bound
    subprocess.run(["/sbin/modprobe", "km63y1221"], check=True)
    assert tag.board.bound


@pytest.mark.parametrize("fault", ["miso-low", "miso-high", "bus-fail-all"])
def test_no_chip_no_device(sim, kernel_log, fault):
    kernel_log.expect(DEAD)
    with pytest.raises(ProbeError):
        sim.add("km63y1221", params={fault: 1})


@pytest.mark.parametrize("fault", [dict(hung=1), dict(hung=1, hang_nacks=1),
                                   dict(mute=UNTIL_POWER_CYCLE)], ids=["busy", "nack", "mute"])
def test_the_supply_ends_a_hang_within_a_second(add_tag, kernel_log, fault):
    kernel_log.expect(RECOVERED + " by a power cycle")
    tag = add_tag()
    tag.write(0, DATA)
    for count in (1, 2, 3):
        tag.board.set(**fault)
        start = time.monotonic()
        assert tag.read() == DATA
        assert time.monotonic() - start < 1
        assert tag.counter("power_cycles") == tag.counter("recoveries") == count
    assert len(kernel_log.lines(RECOVERED)) == 1


def test_a_hang_that_the_field_keeps_up_ends_when_it_goes(reader, tag, kernel_log):
    kernel_log.expect(DEAD)
    kernel_log.expect(RECOVERED)
    node = tag.open(km.LOST)
    with Phone(reader):
        tag.board.set(hung=1)
        with fails(errno.EIO):
            tag.read()
        time.sleep(2)
        assert node.drain() == []
        tag.board.set(in_field=0)
    assert node.next(1).type == km.LOST
    assert tag.read() and len(kernel_log.lines(DEAD)) == 1


def test_a_dead_chip_can_be_unbound(tag, kernel_log):
    kernel_log.expect(DEAD)
    tag.board.set(mute=FOR_GOOD)
    for use in (tag.read, tag.open().config, lambda: tag.set("rf_enabled", 0)):
        with fails(errno.EIO):
            use()
    tag.board.unbind()
    assert not tag.nvmem.exists()


def test_rf_is_stopped_again_after_a_brown_out(reader, tag, kernel_log):
    kernel_log.expect(RECOVERED)
    tag.set("rf_enabled", 0)
    time.sleep(0.1)
    tag.board.brown_out()
    time.sleep(1)
    assert tag.counter("recoveries") == 1 and not reader.poll(timeout=0.1)


@pytest.mark.parametrize("fault, counter", [
    (dict(irq_unconnected=1), "irq_lost"), (dict(irq_stuck=1), "irq_storms"),
    (dict(irq_storm_hz=20000), "irq_storms")], ids=["unconnected", "stuck", "storm"])
def test_it_polls_while_the_interrupt_is_of_no_use(reader, tag, kernel_log, fault, counter):
    kernel_log.expect(POLLING)
    node = tag.open(km.REQUESTS | km.WRITE)
    before = tag.board.stats.interrupts
    tag.board.set(**fault)
    assert tag.write(0, DATA) and tag.read() == DATA
    time.sleep(0.1)
    assert node.info()["state"] & km.POLLED
    with Phone(reader) as phone:
        assert phone.write(0, b"x") == OK and node.next(0.01).type == km.WRITE
        phone.ask(TUNNEL, 2)
        node.answer(node.next(), b"ok")
        assert phone.reply() == (OK, b"ok")
    time.sleep(0.6)
    assert tag.counter(counter) >= 1 and tag.board.stats.interrupts - before < 200

    tag.board.clear_faults()
    time.sleep(0.6)
    assert tag.read(0, 1) == b"x" and not node.info()["state"] & km.POLLED
    assert len(kernel_log.lines(POLLING)) == 1 and tag.counter("faults") == 0


@pytest.mark.parametrize("losses", [1, 2])
def test_an_event_whose_interrupt_is_lost_still_comes(reader, tag, kernel_log, losses):
    """One loss may be a race with the driver's own read, and so is only counted."""
    kernel_log.allow(POLLING)
    node = tag.open(km.WRITE)
    with Phone(reader) as phone:
        time.sleep(0.01)
        tag.board.set(irq_lose=1 if losses == 1 else 100)
        for _ in range(losses):
            assert phone.write(0, b"x") == OK
            assert node.next(1).type == km.WRITE
    assert tag.counter("irq_lost") == 1
    assert len(kernel_log.lines(POLLING)) == losses - 1


def test_an_idle_tag_leaves_the_bus_alone(tag):
    before = tag.board.stats.bus_messages
    time.sleep(3)
    assert tag.board.stats.bus_messages == before


@pytest.mark.soak
def test_each_allocation_of_the_probe_fails(sim, kernel_log):
    kernel_log.allow(".")
    board = sim.add("km63y1221")
    bind, name = (board.device / "driver").resolve() / "bind", board.device.name

    def probe():
        bind.write_text(name)
        km.Node(board.index).close()

    def unbind():
        if (board.device / "driver").exists():
            board.unbind()

    assert fail_each_allocation(probe, unbind) >= 20 and board.bound


def test_suspend_cuts_the_supply_unless_rf_is_stopped(reader, tag):
    (tag.device / "power/wakeup").write_text("disabled")
    node = tag.open(km.REQUESTS | km.LOST)
    tag.write(0, DATA)
    cycles = tag.board.get("supply-cycles")
    assert km.suspend(2) > 1
    assert tag.board.get("supply-cycles") == cycles + 1 and node.drain() == [km.LOST]
    with Phone(reader) as phone:
        phone.ask(TUNNEL, 2)
        node.answer(node.next(), tag.board.memory[:2])
        assert phone.reply() == (OK, DATA[:2])

    tag.set("rf_enabled", 0)
    km.suspend(2)
    assert tag.board.get("supply-cycles") == cycles + 1 and not reader.poll(timeout=0.1)
    assert tag.read() == DATA and tag.counter("faults") == 0


@pytest.mark.parametrize("wakeup", ["enabled", "disabled"])
def test_a_field_wakes_the_system(sim, add_tag, wakeup):
    # A reader with a driver would switch its field off for the suspend.
    phone = sim.add("jsm66302", "spi", bind=False)
    time.sleep(0.01)
    for register, value in [(0x00, 0x00), (0x28, 0x8E)]:  # ModemOff clear, TxEn set
        USERBUS["spi"](phone, bytes([register << 1, value]))
    assert phone.field

    tag = add_tag(near=phone, in_field=0)
    (tag.device / "power/wakeup").write_text(wakeup)
    node = tag.open(km.FIELD)
    tag.board.set(arrive_us=3000000)
    slept = km.suspend(10)
    if wakeup == "enabled":
        assert 2.5 < slept < 3.5 and node.drain() == [km.FIELD]
    else:
        assert slept > 8
    assert tag.read() and tag.counter("faults") == 0

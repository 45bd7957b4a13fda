# SPDX-License-Identifier: GPL-2.0-only
"""nvmem, the character device, sysfs and the NFC device, with good and bad input."""

import ctypes
import errno
import fcntl
import os
import random
import select
import time
from contextlib import closing
from pathlib import Path

import pytest

import km
from harness.nfc import Command, Device, NfcAttr, Protocol
from km import OK, TUNNEL, Phone, fails

DATA = random.Random(1).randbytes(960)
IOCTLS = [km.GET_INFO, km.SUBSCRIBE, km.GET_CONFIG, km.SET_CONFIG]


def size_of(request):
    return request >> 16 & 0x3FFF


def sized(request, size):
    return request & ~(0x3FFF << 16) | size << 16


@pytest.mark.parametrize("process_us", [200, 30000])
def test_what_is_written_reads_back_at_once(add_tag, process_us):
    tag = add_tag(None, process_us=process_us)
    expected = bytearray(tag.board.memory)
    for address, length in [(0, 960), (959, 1), *((7, length) for length in range(250, 258))]:
        data = random.Random(length).randbytes(length)
        expected[address:address + length] = data
        assert tag.write(address, data) == length
        assert tag.read(address, length) == data
    assert tag.board.memory == expected
    assert (tag.nvmem.parent / "type").read_text() == "FRAM\n"


def test_filling_nvmem_never_reaches_the_system_area(tag):
    before = tag.board.memory[960:]
    assert tag.write(0, b"\xff" * 1024) == 960
    with fails(errno.EFBIG):
        tag.write(960, b"\xff")
    assert tag.read(0, 1024) == b"\xff" * 960 and tag.read(960, 1) == b""
    assert tag.board.memory[960:] == before


def test_the_whole_memory_moves_at_90_percent_of_the_bus_limit(add_tag):
    tag = add_tag(None)
    limit = 960 * 9 / 400e3
    for work in (tag.read, lambda: tag.write(0, DATA)):
        start = time.monotonic()
        work()
        share = limit / (time.monotonic() - start)
        print(share)
        assert share >= 0.9


def test_a_write_into_read_only_blocks_changes_nothing(add_tag):
    tag = add_tag({km.ROSI: "00c00004"}, partial_write=1)
    before = tag.board.memory
    for address, length in [(0, 960), (44 * 16 - 1, 2), (48 * 16 + 15, 2), (959, 1)]:
        with fails(errno.EROFS):
            tag.write(address, DATA[:length])
    assert tag.board.memory == before
    assert tag.write(0, DATA[:44 * 16]) and tag.write(49 * 16, DATA[:160])


def test_nor_does_one_into_blocks_that_a_reader_has_just_made_read_only(reader, tag):
    with Phone(reader) as phone:
        assert phone.write(km.ROSI, bytes.fromhex("00c00004")) == OK
    before = tag.board.memory
    with fails(errno.EROFS):
        tag.write(0, DATA)
    assert tag.board.memory == before


def test_events_go_to_every_listener_and_can_be_masked(reader, tag):
    first, second = tag.open(), tag.open(km.WRITE, os.O_RDONLY)
    with Phone(reader) as phone:
        assert {km.FIELD, km.REPLY} == set(first.drain())
        start = time.monotonic_ns()
        assert phone.write(0, b"x") == OK
        assert first.drain() == [km.WRITE, km.REPLY]
        assert start < second.next().time_ns < time.monotonic_ns()

        tag.set("masked_events", km.REPLY)
        assert first.info()["events"] == 0x7F & ~km.REPLY
        phone.read(0, 1)
        assert (first.drain(), second.drain()) == ([km.READ], [])

        tag.set("masked_events", 0)
        for _ in range(130):
            phone.read(0, 1)
    assert first.drain() == ([km.READ, km.REPLY] * 128)[:255] + [km.LOST]


@pytest.mark.parametrize("timer_error", [1, 2])
def test_the_driver_answers_for_a_program_that_is_late_or_gone(reader, add_tag, timer_error):
    tag = add_tag(None, timer_error=timer_error)
    node = tag.open(km.TUNNEL_READ)
    with Phone(reader) as phone:
        phone.ask(TUNNEL, 2)
        late = node.next()
        assert late.deadline_ns - late.time_ns == node.info()["answer_us"] * 1000 == 32768000
        assert phone.reply()[0] == km.REFUSED and time.monotonic_ns() > late.deadline_ns

        phone.ask(TUNNEL, 2)
        request = node.next()
        with fails(errno.ETIMEDOUT):
            node.answer(late, b"no")
        for data, flags in [(b"", 0), (b"abc", 0), (b"ab", 1), (b"ab", 2)]:
            with fails(errno.EINVAL):
                node.answer(request, data, flags)
        with fails(errno.EPERM):
            tag.open().answer(request, b"no")
        time.sleep(0.03)
        node.answer(request, b"ok")
        assert phone.reply() == (OK, b"ok")

        assert phone.write(TUNNEL, b"unwanted") == km.REFUSED and node.drain() == []
        phone.ask(TUNNEL, 2)
        request = node.next()
        node.close()
        assert phone.reply()[0] == km.REFUSED and time.monotonic_ns() < request.deadline_ns
    assert (tag.counter("tunnel_late"), tag.board.get("tunnel-timeouts")) == (1, 0)


def test_a_request_of_a_phone_that_has_left_is_not_answered_to_the_next(reader, add_tag):
    tag = add_tag({km.TNPRM: "4c"})
    node = tag.open(km.REQUESTS)
    with Phone(reader) as phone:
        phone.ask(TUNNEL, 2)
        first = node.next()
        tag.board.set(in_field=0)
        with fails(errno.ETIMEDOUT):
            phone.reply()
    tag.board.set(in_field=1)
    with Phone(reader) as phone:
        phone.ask(TUNNEL + 5, 2)
        second = node.next()
        with fails(errno.ETIMEDOUT):
            node.answer(first, b"no")
        node.answer(second, b"ok")
        assert (second.offset, phone.reply()) == (5, (OK, b"ok"))


@pytest.mark.parametrize("timer_error", range(3))
def test_it_keeps_off_the_bus_when_it_cannot_be_in_time(reader, add_tag, timer_error):
    """This AWT, 4 ms, may have begun early in the 5.7 ms that fetching a write takes."""
    tag = add_tag({km.TNPRM: "42"}, timer_error=timer_error, hang_window_us=1000)
    with Phone(reader) as phone:
        assert phone.write(TUNNEL, DATA[:16]) == km.NO_HOST
        time.sleep(0.01)
        assert phone.read(TUNNEL, 16)[0] == km.REFUSED
    assert tag.counter("erratum_waits") == 1 and not tag.board.get("hung")


def test_bad_reads_writes_and_subscriptions(tag):
    node = tag.open(km.REQUESTS)
    with fails(errno.EAGAIN):
        os.read(node.fd, km.EVENT.size)
    with fails(errno.EINVAL):
        os.read(node.fd, km.EVENT.size - 1)
    for length in (0, km.ANSWER.size - 1, km.ANSWER.size + 1, 1 << 20):
        with fails(errno.EINVAL):
            os.write(node.fd, bytes(length))
    with fails(errno.ETIMEDOUT):
        os.write(node.fd, km.ANSWER.pack(0, 0, 0xFFFF, b""))

    with fails(errno.EBUSY):
        tag.open(km.TUNNEL_WRITE)
    with fails(errno.EINVAL):
        node.subscribe(1 << 7)
    with fails(errno.EINVAL):
        fcntl.ioctl(node.fd, km.SUBSCRIBE, bytes(7) + b"\1")
    node.subscribe(0)
    with fails(errno.EBADF):
        tag.open(km.TUNNEL_READ, os.O_RDONLY)
    with fails(errno.EBADF):
        tag.open(None, os.O_RDONLY).change(km.USUAL)
    tag.open(km.REQUESTS)


def test_ioctls_of_other_sizes(tag):
    node = tag.open()
    libc = ctypes.CDLL(None, use_errno=True)
    good = {km.SUBSCRIBE: bytes(8), km.SET_CONFIG: bytes(8) + km.USUAL * 2 + bytes(16)}
    for request in IOCTLS:
        size = size_of(request)
        for short in (0, size - 1):
            with fails(errno.EINVAL):
                fcntl.ioctl(node.fd, sized(request, short), bytes(size))
        assert libc.ioctl(node.fd, ctypes.c_ulong(request), None) == -1
        assert ctypes.get_errno() == errno.EFAULT

        if request in good:
            fcntl.ioctl(node.fd, sized(request, size + 8), good[request] + bytes(8))
            with fails(errno.E2BIG):
                fcntl.ioctl(node.fd, sized(request, size + 1), good[request] + b"\1")
        else:
            assert fcntl.ioctl(node.fd, sized(request, 1000), b"\xff" * 1000) == \
                fcntl.ioctl(node.fd, request, bytes(size)).ljust(1000, b"\0")
    for unknown in (km.SET_CONFIG + 1, km.GET_INFO ^ 0xC0000000):
        with fails(errno.ENOTTY):
            fcntl.ioctl(node.fd, unknown, bytes(120))


def test_sysfs(add_tag):
    tag = add_tag({km.HW1: "36", km.TNPRM: "68a9"})
    assert [tag.get(name) for name in ("cfen_valid", "bcc_valid", "protocols", "events",
                                       "query_timeout_us", "answer_timeout_us")] == \
        [1, 1, 6, 9, 65536, 262144]
    for name, value in [("rf_enabled", 7), ("masked_events", 16), ("masked_events", "x"),
                        ("reset", 0)]:
        with fails(errno.EINVAL):
            tag.set(name, value)
    tag.board.memory = tag.board.memory[:-1] + bytes([tag.board.memory[-1] ^ 1])
    tag.set("reset", 1)
    assert (tag.get("cfen_valid"), tag.get("bcc_valid"), tag.get("events")) == (1, 0, 0)


def answers(reader):
    if not (target := reader.poll(Protocol.ISO14443, timeout=0.1)):
        return False
    reader.connect(target).close()
    return True


def test_up_and_down_switch_rf_and_probe_leaves_it(reader, add_tag):
    tag = add_tag(supply_always_on=1)
    assert answers(reader)
    with closing(Device(tag.index)) as device:
        assert device.protocols == set(km.PROTOCOLS.values())
        device.up()
        device.down()
        assert tag.read() and not answers(reader)
        tag.set("reset", 1)
        assert not answers(reader)
    tag.board.unbind()
    tag.board.bind()
    assert not answers(reader)
    with closing(Device(tag.board.index)) as device:
        device.up()
    assert answers(reader)


def test_rf_that_is_configured_off_stays_off(reader, add_tag):
    tag = add_tag({km.HW1: "17"})
    tag.set("masked_events", km.READ)
    assert tag.write(0, DATA) and not answers(reader) and not tag.get("rf_enabled")
    tag.set("rf_enabled", 1)
    assert answers(reader)


@pytest.mark.parametrize("polling", [False, True])
def test_rfkill(reader, tag, polling):
    [switch] = Path("/sys/class/nfc", tag.board.name).glob("rfkill*/soft")
    with closing(Device(tag.index)) as device:
        if polling:
            device.up()
            device.start_poll(listen=[Protocol.ISO14443])
        for blocked in (True, False):
            switch.write_text(str(int(blocked)))
            for _ in range(4):
                time.sleep(0.1)
            assert answers(reader) != blocked


def test_activation_events(reader, tag):
    with closing(Device(tag.index)) as device:
        device.up()
        for listen in ([], [Protocol.NFC_DEP]):
            with fails(errno.EOPNOTSUPP):
                device.start_poll(listen=listen)
        device.start_poll(listen=[Protocol.ISO14443])
        assert not device.event(Command.TM_ACTIVATED, 0.5)
        with Phone(reader) as phone:
            event = device.event(Command.TM_ACTIVATED, 0.1)
            assert event.attributes.number(NfcAttr.TM_PROTOCOLS) == 1 << Protocol.ISO14443
            for _ in range(3):
                assert phone.read(0, 1)[0] == OK
                assert not device.event(Command.TM_DEACTIVATED, 0.7)
        tag.board.set(in_field=0)
        assert device.event(Command.TM_DEACTIVATED, 1.5)

        device.start_poll(listen=[Protocol.FELICA])
        device.stop_poll()
        tag.board.set(in_field=1)
        assert answers(reader) and not device.event(Command.TM_ACTIVATED, 0.2)


def test_a_file_outlives_the_binding(reader, tag):
    node = tag.open(km.REQUESTS)
    with Phone(reader) as phone:
        phone.ask(TUNNEL, 1)
        request = node.next()
        tag.board.unbind()
        assert phone.reply()[0] == km.REFUSED

    poller = select.poll()
    poller.register(node.fd, select.POLLIN)
    assert poller.poll(0) == [(node.fd, select.POLLHUP | select.POLLERR)]
    tag.board.bind()
    for use in (node.next, lambda: node.answer(request, b"x"), node.info, node.config, tag.read):
        with fails(errno.ENODEV):
            use()
    with closing(km.Tag(tag.board)) as again:
        assert again.open(km.REQUESTS) and again.read() == tag.board.memory[:960]

# SPDX-License-Identifier: GPL-2.0-only
"""Frames: their length, timing, codings and cost, and I-CODE1's slots."""

import errno
import random
import time

import pytest

from harness.driver import CRC, counter, crc_a, line, raw, scripted_card
from harness.nfc import Protocol
from harness.sim import REPLIES, Sim
from harness.vendor import Cmd, Field, Frame, Rate, Tech
from rc632 import BUSES, ICODE1_COMMAND, slots

# Around a chunk, the water level and the FIFO's size, with and without the CRC.
LENGTHS = [1, 22, 23, 24, 25, 40, 41, 62, 63, 64, 65, 66, 86, 87, 88, 89, 254, 2046]


def reverse(mode, frame):
    return line(crc_a(frame[-3::-1])) if crc_a(frame[:-2]) == frame else "-"


@pytest.mark.parametrize("bus, irq", [("spi", True), ("spi", False), ("mmio-paged", True)])
def test_frames_of_any_length_pass_the_fifo(add_reader, bus, irq):
    reader = add_reader("clrc632", bus, irq=irq)
    with scripted_card(reader, reverse):
        for data in (random.Random(length).randbytes(length) for length in LENGTHS):
            reply = raw(reader, data, tx_rate=Rate.K424, frame_flags=CRC)
            assert (reply.status, reply.data) == (0, data[::-1]), len(data)
    for name in ("overflows", "empty-reads", "late-writes"):
        assert reader.board.get(name) == 0


def test_long_frames_of_other_technologies_carry_their_crc(reader):
    """The chip checks the echo, and so the CRC that the host has made."""
    data = random.Random(2).randbytes(254)
    with scripted_card(reader, lambda mode, frame: line(frame)):
        for tech in (Tech.B, Tech.V):
            reply = raw(reader, b"\x02" + data, tech, frame_flags=CRC)
            assert (reply.status, reply.data[1:]) == (0, data)


@pytest.mark.parametrize("bus", ["spi", "mmio"])
def test_late_host_is_noticed_and_no_cut_frame_is_valid(add_reader, bus):
    """librfid commit cf66fe4: refills that came late."""
    reader = add_reader("clrc632", bus)
    data = random.Random(1).randbytes(254)
    outcomes, heard = set(), []

    def card(mode, frame):
        heard.append(frame)
        return reverse(mode, frame)

    with scripted_card(reader, card):
        reader.board.set(stall_us=1500, stall_percent=12)
        for _ in range(50):
            heard.clear()
            reply = raw(reader, data, tx_rate=Rate.K424, frame_flags=CRC)
            time.sleep(0.01)
            outcomes.add(reply.status)
            assert reply.status or reply.data == data[::-1]
            for cut in set(heard) - {crc_a(data)}:
                assert reply.status == errno.ECOMM and crc_a(cut[:-2]) != cut
        reader.board.set(stall_percent=100)
        assert raw(reader, data[:62], tx_rate=Rate.K424, frame_flags=CRC).data == data[61::-1]
    assert outcomes == {0, errno.ECOMM, errno.EOVERFLOW}
    assert counter(reader, "faults") == 0
    # Only on SPI can the host be held up between its look at the FIFO and its write.
    assert bool(reader.board.get("late-writes")) == (bus == "spi")


@pytest.mark.parametrize("early", [0, 1])
def test_timeouts_are_kept(reader, early):
    reader.board.set(timer_early=early)
    for timeout in (100, 1140, 20000, 5000000):
        delays = iter([timeout, timeout + timeout // 50 + 200])
        with scripted_card(reader, lambda mode, frame: line(b"\x5a", next(delays))):
            assert raw(reader, "30", timeout_us=timeout).data == b"\x5a"
            assert raw(reader, "30", timeout_us=timeout).status == errno.ETIMEDOUT
            time.sleep(0.2)


def test_damage_is_told_apart(reader):
    with scripted_card(reader, lambda mode, frame: "4 01"):
        assert raw(reader, "30", frame_flags=Frame.ACK).data == b"\x01"
        assert raw(reader, "30", frame_flags=CRC).status == errno.EPROTO
    with scripted_card(reader, lambda mode, frame: line(bytes(2000))):
        reader.board.set(damage_direction=REPLIES, corrupt_frame=1)
        assert raw(reader, "30").status == errno.EBADMSG
        reader.board.set(lengthen_frame=1, lengthen_bytes=200)
        assert raw(reader, "30", tx_rate=Rate.K424).status == errno.EMSGSIZE


def test_parity_bits_can_be_data(reader):
    reader.put("classic1k")
    atqa = raw(reader, "26", bits=7, frame_flags=Frame.NO_PARITY)
    assert (atqa.bits, int.from_bytes(atqa.data, "little")) == (18, 0x04 | 1 << 17)


def test_iso15693_codings(reader):
    card = reader.put("icode-slix2")
    for rate, mode in (Rate.V_1_OF_4, 26), (Rate.V_1_OF_256, 1):
        reply = raw(reader, "02 20 00", Tech.V, frame_flags=CRC, tx_rate=rate)
        assert reply.data == b"\0" + card.memory[:4]
        assert reader.board.air_log()[-2].kbps in (mode, mode + 1)
    fast = raw(reader, "26 a1 04 00 00 00", Tech.V, frame_flags=CRC, rx_rate=Rate.V_FAST)
    assert (fast.status, fast.data[-4:]) == (0, card.memory[:4])


@pytest.mark.parametrize("rate", [Rate.STANDARD, Rate.ICODE1_FAST])
def test_icode1_frame(reader, rate):
    label = reader.put("icode1")
    assert raw(reader, ICODE1_COMMAND, Tech.ICODE1, frame_flags=CRC, tx_rate=rate).data == label.uid
    assert raw(reader, ICODE1_COMMAND + bytes(2), Tech.ICODE1,
               tx_rate=rate).status == errno.ETIMEDOUT


@pytest.mark.parametrize("bus, irq, rate, needs_command", [
    ("spi", True, Rate.STANDARD, 0), ("spi", False, Rate.ICODE1_FAST, 0),
    ("mmio-paged", False, Rate.STANDARD, 1), ("mmio", True, Rate.ICODE1_FAST, 1)])
def test_icode1_labels_get_a_quit_in_their_own_slots(add_reader, bus, irq, rate, needs_command):
    reader = add_reader("clrc632", bus, irq=irq, params={"quit-needs-command": needs_command})
    labels = {label.uid: label for label in (reader.put("icode1", slots=8) for _ in range(5))}
    quits = bytes(range(0x10, 0x18))

    listened = slots(reader, 8, tx_rate=rate)
    assert listened and not any(label.get("quits") for label in labels.values())
    reader.board.clear_air_log()
    found = slots(reader, 8, tx_rate=rate, quit=quits)
    good = {slot: uid for slot, (status, uid) in found.items() if not status}
    assert good and {status for status, _ in found.values()} <= {0, errno.ENOTUNIQ}
    assert {uid for uid, label in labels.items() if label.get("quits")} == set(good.values())
    sent = [frame.data for frame in reader.board.air_log() if frame.request][1:]
    assert sent == [quits[slot:slot + 1] for slot in sorted(good)]


def test_icode1_quit_in_the_last_slot_and_nothing_after(reader):
    label = reader.put("icode1")
    assert slots(reader, 1, quit=b"\x55") == {0: (0, label.uid)}
    assert label.get("quits") == 1
    reader.board.clear_air_log()
    reader.vendor(Cmd.STORE_KEY, key_slot=0, key=bytes(6))
    assert not reader.board.air_log()


def test_icode1_round_is_given_up_when_the_host_is_late(reader):
    label = reader.put("icode1", slots=4)
    reader.board.set(stall_us=6000, stall_percent=30)
    outcomes = set()
    for _ in range(20):
        # A label that has had its QUIT is silent until then.
        reader.vendor(Cmd.FIELD, field=Field.RESET)
        before = label.get("quits")
        try:
            [(status, uid)] = slots(reader, 4, tx_rate=Rate.ICODE1_FAST, quit=bytes(4)).values()
            assert (status, uid, label.get("quits")) == (0, label.uid, before + 1)
            outcomes.add(0)
        except OSError as error:
            outcomes.add(error.errno)
        time.sleep(0.03)
    assert {0} < outcomes <= {0, errno.ECOMM, errno.EOVERFLOW}


@pytest.mark.parametrize("broken", [0, 1])
def test_848_is_used_only_on_request(add_reader, broken):
    reader = add_reader("clrc632", params={"no-848": broken}, properties={"nxp,enable-848": True})
    for kind in ("type4a", "type4b"):
        card = reader.put(kind)
        with reader.tap() as tag:
            assert tag.exchange("80 50 00 00 00") == bytes(range(256)) + b"\x90\0"
            assert card.get("rate") == (424 if broken else 848)
        card.take()


def use_everything(reader):
    """Whatever an unconfirmed fact could touch."""
    uids = [bytes([0x11, 0x22, 0x33 ^ bit, 0x44]) for bit in (0, 0x40, 0x80)]
    key = bytes.fromhex("0123456789ab")
    cards = [reader.put("classic1k", uid, key_a=key) for uid in uids]
    reader.vendor(Cmd.STORE_KEY, key_slot=31, key=key)
    for _ in uids:
        with reader.tap(Protocol.MIFARE) as tag:
            card = cards[uids.index(tag.target.uid)]
            tag.exchange("60 04 1f")
            tag.exchange(b"\xa0\x04" + bytes(range(16)))
            tag.exchange(b"\x60\x08" + key)
            assert tag.exchange("30 08")[:16] == card.memory[128:144]
        assert card.memory[64:80] == bytes(range(16))
        card.take()
    for kind, command in ("type4b", "80 50 00 00 00"), ("icode-slix", "02 20 00"):
        card = reader.put(kind)
        with reader.tap() as tag:
            assert tag.exchange(command)[0] == 0
        card.take()


def test_every_reading_of_the_unconfirmed_facts(reader):
    switches = Sim.switches("clrc632")
    assert len(switches) >= 9
    use_everything(reader)
    for name, values in switches.items():
        for value in values[1:]:
            print(name, value)
            reader.board.set(name, value)
            use_everything(reader)
        reader.board.set(name, 0)


def test_short_exchange_costs_three_messages_and_one_interrupt(reader):
    reader.put("ntag213")
    with reader.tap(Protocol.MIFARE) as tag:
        start = reader.board.stats
        for _ in range(10):
            tag.exchange("30 04")
        spent = reader.board.stats - start
    assert (spent.bus_messages, spent.interrupts) == (30, 10)


@pytest.mark.parametrize("bus", BUSES[:2])
def test_32_kib_come_at_88_percent_of_the_air(add_reader, bus):
    reader = add_reader("clrc632", bus)
    card = reader.put("type4a")
    with reader.tap() as tag:
        began = time.monotonic()
        assert len(tag.exchange("80 50 00 00 00 8000")) == 32770
        took = time.monotonic() - began
    # 130 blocks and as many requests, of 9 bits a byte at fc/32, each followed by 1172/fc.
    air = ((32770 + 2 * 130 * 3 + 7) * 9 * 32 + 2 * 130 * 1172) / 13.56e6
    assert card.get("rate") == 424 and air / took >= 0.88


@pytest.mark.parametrize("bus, params", [("spi", {"bus-hz": 300000}), ("mmio", {"mmio-ns": 30000})])
def test_a_reply_that_ends_between_two_status_registers_is_whole(add_reader, bus, params):
    """After a glitch the flags do not tell when the reply has ended; only the state does."""
    reader = add_reader("clrc632", bus, irq=False, params=params,
                        properties={"max-rate-kbps": 106})
    reader.put("type4a", command_us=1500)
    with reader.tap() as tag:
        reader.board.set(glitch_replies=1)
        before = counter(reader, "damaged")
        for length in range(1, 50):
            data = bytes(range(length))
            assert tag.exchange(b"\x80\xee\0\0" + bytes([length]) + data) == data + b"\x90\0"
    assert counter(reader, "damaged") == before
    assert counter(reader, "glitches")

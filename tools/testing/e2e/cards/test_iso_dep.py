# SPDX-License-Identifier: GPL-2.0-only
"""ISO 14443-4 against the card models."""

import errno
import time

import pytest

from harness.nfc import Protocol
from harness.table import rows
from harness.vendor import Attr, Cmd, Rate, Tech
from wallet import (AIR_ERRORS, OK, alone, assert_echoes, current, echo, fails, pattern, reconnect)

both_types = pytest.mark.parametrize("kind", ["type4a", "type4b"])


@pytest.mark.main_rows
@both_types
def test_a_bad_frame_at_every_position_of_a_chained_exchange(reader, row, kind):
    small = {"ats": "0570778002"} if kind == "type4a" else {"protocol_info": "770181"}
    with alone(reader, kind, wtx=1, block_size=10, **small) as (card, tag):
        before = reader.board.stats
        assert_echoes(tag, 22)
        frames = (reader.board.stats - before).frames
        assert frames >= 12

        commands = 1
        for fault in "drop-frame", "corrupt-frame", "cut-frame":
            for position in range(1, frames + 1):
                reader.board.clear_air_log()
                reader.board.set(fault, position)
                assert_echoes(tag, 22)
                assert reader.board.air_log()[position - 1].fate != "intact"
                commands += 1
        assert card.get("commands") == commands


def exchange_64_kib(reader, kind):
    with alone(reader, kind) as (card, tag):
        data = pattern(65535)
        assert tag.exchange(echo(data) + b"\0\0") == data + OK
        assert tag.exchange("80 50 03 00 00 0000") == pattern(65536, 3) + OK
        with fails(errno.EMSGSIZE):
            tag.exchange(echo(data) + b"\0\0\0")
        assert card.get("commands") == 2


def test_apdus_of_64_kib(reader):
    exchange_64_kib(reader, "type4a")


@pytest.mark.soak
@pytest.mark.parametrize("row, kind", [
    (row, kind) for row in rows() for tech, kind in [(Tech.A, "type4a"), (Tech.B, "type4b")]
    if tech in row.techs], ids=str)
def test_apdus_of_64_kib_on_every_row(reader, row, kind):
    exchange_64_kib(reader, kind)


def test_ats_of_each_shape(reader):
    """The second is a real card's. The last has 20 historical bytes."""
    for ats in "01", "04588002", "0200", "032ce4", "0578b3f002", "197877a102" + 20 * "4a":
        with alone(reader, "type4a", ats=ats) as (card, tag):
            assert current(reader)[Attr.ATS].hex() == ats
            assert_echoes(tag, 300)

    reader.put("type4a", ats="0778778002")
    assert reader.poll(Protocol.ISO14443, timeout=0.1) is None


def test_a_broken_card_does_not_hide_a_good_one(reader):
    reader.put("type4a", "ffffffff", ats="0778778002")
    reader.put("type4a", "00000000", ats="0778778002")
    good = reader.put("type4a", "0f0f0f0f")
    assert reader.poll(Protocol.ISO14443).uid == good.uid


@pytest.mark.main_rows
def test_wtx_multiplies_the_waiting_time(reader, row):
    """proxmark3 pull request 3570, and libfido2 issue 978."""
    with alone(reader, "type4a", wtx=2, wtx_percent=99) as (card, tag):
        for wtxm in 1, 4, 59:
            card.set(wtxm=wtxm)
            assert_echoes(tag, 300)
        card.set(wtx=0, wtxm=1)
        assert tag.exchange("80 52 03 e8 02 abcd") == b"\xab\xcd" + OK
        assert card.get("commands") == 4


def test_a_late_card_runs_its_command_once(reader):
    with alone(reader, "type4a", wtx=1, wtx_percent=180) as (card, tag):
        assert_echoes(tag, 10)
        assert card.get("commands") == 1


@pytest.mark.parametrize("vice, error", [
    ({"endless_wtx": 1, "wtxm": 59}, errno.ETIME),
    ({"endless_chain": 1}, errno.EMSGSIZE),
    ({"ignore_fsd": 1}, errno.EMSGSIZE),
    ({"wtx": 1, "wtxm": 60}, errno.EPROTO),
], ids=["endless-wtx", "endless-chain", "ignore-fsd", "wtxm-60"])
def test_a_card_that_breaks_the_rules_ends_in_an_error(reader, vice, error):
    with alone(reader, "type4a", **vice) as (card, tag):
        with fails(error):
            tag.exchange("80 50 00 00 00 0400", timeout=130)
        assert card.get("commands") == 1

    with alone(reader, "type4a") as (card, tag):
        assert_echoes(tag, 10)


@pytest.mark.main_rows
@both_types
def test_a_bad_rate_is_stepped_down_from(reader, row, kind):
    for bad in Rate.K848, Rate.K212:
        for bad_replies in 0, 1:
            with alone(reader, kind, bad_rate=106 << bad, bad_replies=bad_replies) as (card, tag):
                assert_echoes(tag, 20)
                assert card.get("commands") == 1
                assert card.get("rate") == 106 << min(bad - 1, row.top_rate)


@both_types
def test_a_rate_that_goes_bad_later(reader, kind):
    with alone(reader, kind) as (card, tag):
        assert_echoes(tag, 20)
        assert card.get("rate") == 848

        reader.board.set(corrupt_from_kbps=848)
        with fails(*AIR_ERRORS):
            assert_echoes(tag, 20)
        with reconnect(reader, tag) as tag:
            assert_echoes(tag, 20)
            assert current(reader).number(Attr.RX_RATE) == Rate.K424


def test_rates_follow_the_card_and_the_client(reader):
    for offer, max_rate, rates in [("71", None, (Rate.K212, Rate.K848)),
                                   ("f3", None, (Rate.K424, Rate.K424)),
                                   ("77", Rate.K212, (Rate.K212, Rate.K212))]:
        for kind, params in [("type4a", {"ats": f"0578{offer}8002"}),
                             ("type4b", {"protocol_info": f"{offer}8181"})]:
            reader.vendor(Cmd.SET_POLL, max_rate=max_rate)
            with alone(reader, kind, **params) as (card, tag):
                assert_echoes(tag, 300)
                found = current(reader)
                assert (found.number(Attr.TX_RATE), found.number(Attr.RX_RATE)) == rates


def test_without_rats_any_card_is_a_plain_one(reader):
    reader.vendor(Cmd.SET_POLL, no_iso_dep=True)
    with alone(reader, "desfire") as (card, tag):
        assert tag.target.protocol == Protocol.MIFARE
        assert tag.exchange("e0 80").hex() == "067577810280"
        time.sleep(0.001)  # SFGT is now the program's to keep.
        assert tag.exchange(b"\x02" + echo(b"hi")) == b"\x02hi" + OK
        with fails(errno.EOPNOTSUPP):
            reader.vendor(Cmd.PRESENCE)
        with reconnect(reader, tag):
            assert reader.vendor(Cmd.PRESENCE).number(Attr.PRESENT)


def exchange_with_a_late_host(reader, count):
    reader.board.set(stall_us=400, stall_percent=5)
    with alone(reader, "type4a") as (card, tag):
        for _ in range(count):
            assert_echoes(tag, 255)
        assert card.get("commands") == count


@pytest.mark.main_rows
def test_a_late_host(reader, row):
    exchange_with_a_late_host(reader, 10)


@pytest.mark.soak
@pytest.mark.main_rows
def test_a_late_host_a_thousand_times(reader, row):
    exchange_with_a_late_host(reader, 1000)

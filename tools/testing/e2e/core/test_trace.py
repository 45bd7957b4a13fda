# SPDX-License-Identifier: GPL-2.0-only
"""The tracepoints show every frame, and no key or password."""

import contextlib
import re
from pathlib import Path

import pytest

from harness.nfc import Protocol
from harness.vendor import Cmd, Frame, Tech
from helpers import CRC, OK, counter, raw

TRACING = Path("/sys/kernel/tracing")
SECRET = "5ec2e75ec2e7"


@pytest.fixture
def trace():
    (TRACING / "trace").write_text("")
    (TRACING / "events/nfcfe/enable").write_text("1")
    yield lambda: re.findall(r"nfcfe_\w+: .*", (TRACING / "trace").read_text())
    (TRACING / "events/nfcfe/enable").write_text("0")


def hides(lines):
    text = "\n".join(lines)
    return "secret=1" in text and SECRET[:6] not in text and SECRET[2:8] not in text


def test_the_format(reader, trace):
    reader.put("ntag215")
    raw(reader, "52", 0, bits=7, timeout_us=1000)
    with contextlib.suppress(TimeoutError):
        raw(reader, "05 00 00", tech=Tech.B, timeout_us=2000)
    reader.vendor(Cmd.FIELD, field=0)
    assert [line.replace(reader.name, "N") for line in trace()] == [
        "nfcfe_field: N on=1",
        "nfcfe_tx: N tech=0 rate=0 flags=0x0 bits=7 timeout_us=1000 secret=0 data=52",
        "nfcfe_rx: N tech=0 rate=0 flags=0x0 bits=16 status=0 collision=-1 secret=0 data=4400",
        "nfcfe_tx: N tech=1 rate=0 flags=0x3 bits=24 timeout_us=2000 secret=0 data=050000",
        "nfcfe_rx: N tech=1 rate=0 flags=0x3 bits=0 status=-110 collision=-1 secret=0 data=",
        "nfcfe_field: N on=0"]
    assert [counter(reader, name) for name in ("frames", "timeouts", "damaged")] == [2, 1, 0]


def test_every_frame_on_air_is_traced(reader, mode, trace):
    reader.put("type4a")
    reader.tap(Protocol.ISO14443).exchange("80 ee 0000 03 202020")
    traced = [bytes.fromhex(line.partition("data=")[2]) for line in trace() if "data=" in line]
    on_air = reader.board.air_log()
    assert len(traced) == len(on_air)
    assert all(frame.data.startswith(data) and len(frame.data) - len(data) in (0, 2)
               for frame, data in zip(on_air, traced))


def test_classic_keys_are_withheld(reader, trace):
    card = reader.put("classic1k", key_a=SECRET, key_b=SECRET)
    with reader.tap() as tag:
        tag.exchange(f"60 07 {SECRET} {card.uid.hex()}")
        assert SECRET in tag.exchange("30 07").hex()
        tag.exchange(f"a0 07 {SECRET} ff078069 {SECRET}")
        tag.exchange("a0 04" + "da7a" * 8)
        assert SECRET in raw(reader, "30 07", CRC | Frame.CRYPTO1).hex()
    lines = trace()
    assert hides(lines)
    assert any("da7a" * 8 in line for line in lines)
    assert f"nfcfe_auth: {reader.name} command=0x60 block=7 slot=-1 nested=0 status=0" in lines


def test_passwords_on_a_socket_are_withheld(reader, mode, trace):
    card = reader.put("ntag215")
    with reader.tap(Protocol.MIFARE) as tag:
        tag.exchange(f"a2 85 {SECRET[:8]}")
        tag.exchange(f"a2 86 {SECRET[:8]}")
        with contextlib.suppress(OSError):
            tag.exchange(f"1b {SECRET[:8]}")
    card.take()
    reader.put("type4b")
    with reader.tap(Protocol.ISO14443_B) as tag:
        tag.exchange(f"00 20 0081 06 {SECRET}")
        assert tag.exchange("80 ee 0000 02 da7a") == b"\xda\x7a" + OK
    lines = trace()
    assert hides(lines)
    assert not any("data=5ec2" in line for line in lines)
    assert sum("da7a" in line for line in lines) == 2


def test_a_chained_verify_is_withheld_though_blocks_are_repeated(reader, trace):
    reader.put("type4a", ats="0570778002")
    with reader.tap() as tag:
        for frame in range(1, 9):
            reader.board.set(drop_frame=frame)
            tag.exchange("00 20 0081 30" + SECRET * 8)
    assert hides(trace())


def test_raw_frames_are_withheld_by_their_shape(reader, trace):
    block = SECRET * 2 + SECRET[:8]
    for tech, flags, *frames in [
        (Tech.A, CRC, f"1b {SECRET[:8]}"),
        (Tech.A, 0, f"1b {SECRET[:8]} 1234"),
        (Tech.A, CRC, f"61 04 {SECRET} 01020304"),
        (Tech.A, CRC, f"a0 8f {block}"),
        (Tech.A, CRC, "a0 03", block),
        (Tech.A, CRC, "a0 2c", block),
        *((Tech.A, CRC, f"a2 {page} {SECRET[:8]}") for page in ("12", "27", "2b", "2f", "e5")),
        *((Tech.A, CRC, f"a2 {page:x} {SECRET[:8]}") for page in range(0x30, 0x38)),
        (Tech.F, CRC, f"20 08 0102030405060708 01 0900 01 8087 {block}"),
        (Tech.B, CRC, f"02 00 2d 0081 06 {SECRET}"),
        (Tech.V, CRC, f"02 a6 02 00 {SECRET[:8]}"),
        (Tech.A, CRC, f"0a 01 00 24 0081 06 {SECRET}"),
        (Tech.B, CRC, "12 00 20 0081 06", f"03 {SECRET}"),
        (Tech.V, CRC, f"02 b3 04 01 {SECRET[:8]}"),
        (Tech.A, Frame.NO_PARITY, SECRET),
        (Tech.F, CRC | Frame.SECRET, f"07 {SECRET}"),
    ]:
        (TRACING / "trace").write_text("")
        for data in frames:
            raw(reader, data, flags, tech, timeout_us=0)
        assert hides(trace()), frames
        reader.vendor(Cmd.FIELD, field=0)


def test_a_frame_marked_secret_shows_nothing_though_it_looks_like_a_command(reader, trace):
    for start in "60 04", "a0 03", "02 00 20 0081 06":
        raw(reader, start + SECRET * 2, CRC | Frame.SECRET, timeout_us=0)
    sent = [line for line in trace() if line.startswith("nfcfe_tx")]
    assert len(sent) == 3 and all(line.rstrip().endswith("secret=1 data=") for line in sent)


def test_the_passwords_of_a_mode3_label(reader, trace):
    reader.put("icode-ilt")
    # A reply starts with one more bit.
    shifted = f"{int(SECRET, 16) >> 1:012x}"
    for bank in 0, 3:
        reader.vendor(Cmd.LABEL_WRITE, tech=Tech.MODE3, bank=bank, block=0,
                      data=bytes.fromhex(SECRET))
        assert any(f"data={shifted[:4]}" in line for line in trace()) == (bank == 3)

# SPDX-License-Identifier: GPL-2.0-only
"""nfcfe dump, restore and key store."""

import json
import os
import pty
import random
import subprocess

import pytest
from command import Status, fails, frames_of, nfcfe, patched, put_back, result, run, text_record

KEY = "A1B2C3D4E5F6"
PASSWORD = "A1B2C3D4"
# Key B guards the trailer, and cannot be read.
TRAILER = KEY + "7F078869" + "B1B2B3B4B5B6"


def scramble(card, start, end):
    card.memory = patched(card.memory, start, random.Random(1).randbytes(end - start))


@pytest.mark.parametrize("kind, extension, start, end", [
    ("ntag213", "nfc", 16, 160), ("ntag215", "json", 16, 520), ("ultralight-c", "nfc", 16, 160),
    ("ntag-i2c2k", "bin", 900, 1100), ("classic4k", "mfd", 2048, 2288),
    ("classic1k", "json", 64, 112), ("classic-mini", "nfc", 16, 48), ("topaz", "eml", 8, 104),
    ("felica", "eml", 16, 300), ("icode-slix2", "nfc", 0, 316), ("tagit-hfi", "json", 0, 256),
])
def test_a_dump_restores_a_card(reader, tmp_path, kind, extension, start, end):
    path = tmp_path / f"card.{extension}"
    card = reader.put(kind)
    blank = card.memory
    scramble(card, start, end)
    original = card.memory
    assert result("dump", path)["unread"] == []
    assert path.stat().st_mode & 0o777 == 0o600

    card.memory = blank
    restored = result("restore", path)
    assert card.memory == original
    assert restored["written"] and not restored["skipped"]


def test_dump_and_restore_through_the_standard_interface(reader, mode, tmp_path):
    card = reader.put("ntag213")
    scramble(card, 16, 160)
    nfcfe("dump", tmp_path / "card.bin")
    assert (tmp_path / "card.bin").read_bytes() == card.memory[:172] + bytes(8)
    original = card.memory
    card.memory = patched(original, 100, bytes(60))
    assert result("restore", tmp_path / "card.bin")["written"] == 15
    assert card.memory == original


def test_a_tag_of_an_unknown_maker(reader, tmp_path):
    card = reader.put("ntag213", uid="05A1B2C3D4E5F6")
    blank = card.memory
    scramble(card, 16, 163)
    dumped = result("dump", tmp_path / "card.eml")
    assert (dumped["name"], dumped["blocks"]) == ("Type 2 tag", 45)
    data = card.memory[:160]
    card.memory = blank
    assert result("restore", tmp_path / "card.eml")["needs"] == ["locks"]
    assert card.memory == data + blank[160:]


def test_dumps_are_laid_out_as_their_makers_do(reader, tmp_path):
    card = reader.put("classic1k", uid="01020304")
    nfcfe("dump", tmp_path / "card.mfd")
    assert (tmp_path / "card.mfd").read_bytes() == card.memory
    proxmark = json.loads(nfcfe("dump", "--format", "json", "-"))
    assert proxmark["Card"] == {"UID": "01020304", "ATQA": "0400", "SAK": "08"}
    assert bytes.fromhex("".join(proxmark["blocks"].values())) == card.memory
    assert nfcfe("dump", "--format", "nfc", "-").splitlines()[:9] == [
        "Filetype: Flipper NFC device", "Version: 4", "Device type: Mifare Classic",
        "UID: 01 02 03 04", "ATQA: 00 04", "SAK: 08", "Mifare Classic type: 1K",
        "Data format version: 2", "Block 0: " + card.memory[:16].hex(" ").upper()]


def test_a_partial_dump_is_marked_and_replaces_nothing(reader, tmp_path):
    card = reader.put("classic-mini")
    card.memory = patched(card.memory, 11 * 16, TRAILER)
    path = tmp_path / "card.nfc"
    path.write_text("precious")
    fails(Status.PARTIAL, "blocks 8-11", "dump", path)
    assert path.read_text() == "precious"
    assert "Block 9: " + "?? " * 15 + "??\n" in (tmp_path / "card.nfc.partial.nfc").read_text()

    fails(Status.PARTIAL, "blocks 11 ", "dump", tmp_path / "card.mfd", "--key", KEY)
    assert not (tmp_path / "card.mfd").exists()
    partial = tmp_path / "card.mfd.partial.eml"
    assert partial.read_text().splitlines()[11] == TRAILER[:20] + "-" * 12
    assert result("restore", "--trailers", partial)["unknown"] == 1
    assert card.get("writes") == 0

    fails(Status.PARTIAL, "blocks 8-11", "dump", "--zeros", tmp_path / "card.mfd")
    assert (tmp_path / "card.mfd").read_bytes() == patched(card.memory, 8 * 16, bytes(64))

    (tmp_path / "keys").write_text(f"# mine\r\n\r\n{KEY.lower()}\r\nb1:b2:b3:b4:b5:b6", "utf-16")
    fails(Status.OK, "kept as", "dump", "--keys", tmp_path / "keys", "--format", "bin", path)
    assert path.read_bytes() == card.memory


@pytest.mark.parametrize("mode, kind, maker, auth0, last", [
    ("default", "ultralight-c", "04", 18, 43), ("default", "ntag213", "05", 18, 39),
    ("digital_only", "ntag213", "04", 18, 39), ("digital_only", "ntag213", "04", 20, 39)])
def test_a_protected_tag_gives_a_partial_dump(reader, tmp_path, mode, kind, maker, auth0, last):
    card = reader.put(kind, uid=maker + "A1B2C3D4E5F6", ndef=text_record("x" * 57), auth0=auth0,
                      read_protected=1)
    path = tmp_path / "card.eml"
    path.write_text("precious")
    fails(Status.PARTIAL, f"blocks {auth0}-{last} ", "dump", path)
    assert path.read_text() == "precious"
    partial = (tmp_path / "card.eml.partial.eml").read_text()
    assert bytes.fromhex(partial.replace("-", "")) == card.memory[:4 * auth0]
    assert "EV1" not in fails(Status.NEEDS_KEY, "--key", "read").stdout


@pytest.mark.parametrize("auth0", [0, 18])
def test_a_password_opens_a_tag_of_an_unknown_maker(reader, tmp_path, auth0):
    card = reader.put("ntag213", uid="05A1B2C3D4E5F6", ndef=text_record("x" * 57),
                      password=PASSWORD, auth0=auth0, read_protected=1)
    original, path = card.memory, tmp_path / "card.bin"
    assert "x" * 57 in nfcfe("read", "--key", PASSWORD)
    nfcfe("dump", "--key", PASSWORD, path)
    assert path.read_bytes() == original[:172] + bytes(8)
    scramble(card, 120, 160)
    nfcfe("restore", "--key", PASSWORD, path)
    assert card.memory == original


@pytest.mark.soak
@pytest.mark.parametrize("mode", ["digital_only"])
def test_a_sector_out_of_reach_gives_a_partial_dump(reader, mode):
    reader.put("ntag-i2c2k")
    fails(Status.PARTIAL, "blocks 256-471 ", "dump", "-")


def test_a_classic_tool_dump_that_lacks_its_last_sectors(reader, tmp_path):
    card = reader.put("classic1k")
    card.memory = patched(card.memory, 7 * 16, TRAILER)
    wanted = patched(card.memory, 4 * 16, b"\x11" * 48)
    path = tmp_path / "card.mct"
    path.write_text("\n".join(["+Sector: 1", *["11" * 16] * 3, TRAILER]))
    restored = result("restore", "--keys", path, path)
    assert (restored["written"], restored["unknown"], card.memory) == (3, 60, wanted)


def test_a_dump_cut_short_writes_nothing(reader, tmp_path):
    reader.put("classic1k", leave_frame=120)
    (tmp_path / "card.mfd").write_text("precious")
    fails(Status.CARD_LEFT, "no file was written", "dump", tmp_path / "card.mfd")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_terminal_gets_a_progress_bar(reader, tmp_path):
    reader.put("ultralight")
    ours, theirs = pty.openpty()
    subprocess.run(["nfcfe", "dump", tmp_path / "a.bin"], stdout=theirs, stderr=theirs, check=True)
    shown = b""
    while b"Saved 16 of 16" not in shown:
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"Reading [" + b"#" * 20 + b" " * 20 + b"] 8/16" in shown


def test_trailers_and_block_0_need_their_flags(reader, tmp_path):
    card = reader.put("classic-mini")
    blank, path = card.memory, tmp_path / "card.mfd"
    wanted = patched(patched(blank, 4 * 16, b"data"), 7 * 16, TRAILER)
    path.write_bytes(patched(wanted, 8, b"maker"))

    restored = result("restore", path)
    assert (restored["skipped"], restored["needs"]) == (2, ["trailers", "block0"])
    assert card.memory == patched(blank, 4 * 16, b"data")
    assert "need --block0" in nfcfe("restore", "--trailers", path)
    assert card.memory == wanted
    fails(Status.LOCKED, "block 0", "restore", "--block0", path)

    (tmp_path / "blank.mfd").write_bytes(blank)
    nfcfe("restore", "--trailers", "--keys", path, tmp_path / "blank.mfd")
    assert card.memory == blank


def test_a_dump_that_would_do_harm_is_refused_whole(reader, tmp_path):
    card = reader.put("classic-mini")
    path, changed = tmp_path / "card.mfd", patched(card.memory, 16, b"data")
    path.write_bytes(patched(changed, 19 * 16 + 6, "FF0781"))
    fails(Status.BAD_FILE, "sector 4 has invalid access bits", "restore", "--trailers", path)
    # A key of zeros may never have been read, but the access bits beside it would be written.
    path.write_bytes(patched(changed, 19 * 16, "000000000000 FF0781"))
    fails(Status.BAD_FILE, "sector 4 has invalid access bits", "restore", "--trailers", path)
    path.write_bytes(patched(changed, 4, bytes([changed[4] ^ 1])))
    fails(Status.BAD_FILE, "check byte", "restore", "--block0", path)
    path.write_bytes(changed + changed[64:128] * 11)
    fails(Status.BAD_FILE, "has 20 blocks of 16", "restore", path)
    assert card.get("writes") == 0


def test_lock_bits_and_settings_need_their_flag(reader, tmp_path):
    card = reader.put("ntag213")
    blank, path = card.memory, tmp_path / "card.bin"
    data = patched(blank, 20, b"data")
    wanted = patched(patched(patched(data, 10, "f0ff"), 160, "01"), 167, "04")
    wanted = patched(wanted, 172, "a1b2c3d4")
    path.write_bytes(wanted)
    restored = result("restore", path)
    assert (restored["skipped"], restored["needs"], card.memory) == (4, ["locks"], data)
    nfcfe("restore", "--locks", path)
    assert card.memory == wanted


def test_protection_without_its_password_gets_a_warning(reader, tmp_path):
    card = reader.put("ntag213")
    wanted, path = patched(card.memory, 167, "04"), tmp_path / "card.bin"
    path.write_bytes(wanted[:172] + bytes(8))
    assert result("restore", path)["needs"] == ["locks"]
    done = fails(Status.OK, "asks for the one that it had", "restore", "--locks", "--json", path)
    restored = json.loads(done.stdout)
    assert (restored["written"], restored["unchanged"], restored["unknown"]) == (1, 40, 2)
    assert card.memory == wanted


def test_a_restore_cut_after_the_password_says_so(reader, tmp_path):
    settings = {"uid": "04A1B2C3D4E5F6", "password": "01020304", "auth0": 4}
    card = reader.put("ntag213", **settings)
    wanted, path = patched(card.memory, 167, "05" + "00050000" + PASSWORD), tmp_path / "card.bin"
    path.write_bytes(wanted)
    command = ["restore", "--locks", path, "--key"]
    frames = frames_of(reader, *command, "01020304")
    card.take()

    card = reader.put("ntag213", leave_frame=frames - 2, **settings)
    fails(Status.CARD_LEFT, "password may now be the dump's", *command, "01020304")
    assert card.memory[172:176] == bytes.fromhex(PASSWORD) and card.memory != wanted
    card = put_back(reader, card)
    nfcfe(*command, PASSWORD)
    assert card.memory == wanted


@pytest.mark.parametrize("step", [None, pytest.param(1, marks=pytest.mark.soak)])
def test_a_restore_cut_short_is_run_again(reader, tmp_path, step):
    path = tmp_path / "card.mfd"
    command = ["restore", "--trailers", "--timeout", "1", path]
    card = reader.put("classic-mini", uid="01020304")
    wanted = card.memory
    for sector in range(1, 5):
        wanted = patched(wanted, 64 * sector + 32, "11" * 16 + TRAILER)
    path.write_bytes(wanted)
    frames, half_done = frames_of(reader, *command), False

    for frame in range(1, frames, step) if step else [frames * 7 // 8]:
        card.take()
        card = reader.put("classic-mini", uid="01020304", leave_frame=frame)
        assert run(*command).returncode in (Status.OK, Status.CARD_LEFT, Status.NO_CARD)
        half_done |= card.memory[112:128] == wanted[112:128] and card.memory != wanted
        card = put_back(reader, card)
        nfcfe(*command)
        assert card.memory == wanted, frame
    assert half_done


def test_a_card_without_blocks(reader):
    reader.put("type4a")
    fails(Status.UNSUPPORTED, "nfcfe read --output", "dump", "-")


def test_a_stored_key_opens_a_card_and_stays_unknown(reader):
    card = reader.put("classic-mini", key_a=KEY)
    scramble(card, 16, 48)
    assert result("key", "store", "3", input=KEY + "\n") == {"device": reader.name, "slot": 3}
    lines = fails(Status.PARTIAL, "blocks 3, 7", "dump", "-", "--key-slot", "3").stdout.split()
    assert lines[1] == card.memory[16:32].hex().upper() and lines[3].startswith("-" * 12 + "FF07")
    fails(Status.USAGE, "slots 0 to", "key", "store", "255", input=KEY)

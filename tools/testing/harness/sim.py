# SPDX-License-Identifier: GPL-2.0-only
"""Simulated boards and cards, through the configfs of nfcfe_hwsim.

Settings, faults and counters are those of Documentation/development/simulator.md and
`nfcfe-sim describe`.
In a keyword argument an underscore stands for a hyphen:

    board = sim.add("jsm66302", "spi")
    card = board.put("ntag215", uid="04112233445566")
    board.set(drop_frame=3, damage_direction=REPLIES)
"""

import contextlib
import dataclasses
import functools
import itertools
import os
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

ROOT = Path("/sys/kernel/config/nfcfe_hwsim")
EXEC_DEVICE = "/dev/nfcfe_hwsim"

# Values of damage-direction.
BOTH, REQUESTS, REPLIES = range(3)
# Values of mute: what makes the chip answer again.
UNTIL_RESET, UNTIL_POWER_CYCLE, FOR_GOOD = 1, 2, 3

Value = int | bytes | str
Property = bool | int | str | Sequence[int]


class SimError(OSError):
    """The simulator refused; the message says why."""


class ProbeError(SimError):
    """No driver took the device; the kernel log says why."""


@dataclasses.dataclass(frozen=True)
class Param:
    kind: str  # number, switch, counter or bytes
    initial: int
    max: int
    help: str


@dataclasses.dataclass
class Model:
    buses: list[str] = dataclasses.field(default_factory=list)
    params: dict[str, Param] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True)
class Stats:
    """Totals since the board was made. Subtract two for what happened in between."""

    bus_messages: int
    bus_bytes: int
    interrupts: int
    field_ns: int
    field_cycles: int
    requests: int
    replies: int

    @property
    def frames(self) -> int:
        return self.requests + self.replies

    def __sub__(self, other: "Stats") -> "Stats":
        pairs = zip(dataclasses.astuple(self), dataclasses.astuple(other))
        return Stats(*(mine - theirs for mine, theirs in pairs))


@dataclasses.dataclass(frozen=True)
class Frame:
    start_ns: int  # as time.monotonic_ns()
    end_ns: int
    request: bool  # from the reader
    mode: str  # 106A, 848B, 212F, 26V...
    bits: int  # without parity
    data: bytes  # CRC included; at most the first 264 bytes
    fate: str  # intact, collided, dropped, corrupted, cut or lengthened

    @property
    def kbps(self) -> int:
        return int(self.mode[:-1])


@functools.cache
def catalogue() -> dict[tuple[str, str], Model]:
    """By ("chip", name), ("card", name), or "common" with "board", "faults" or "card"."""
    models: dict[tuple[str, str], Model] = {}
    model = Model()
    for line in (ROOT / "catalogue").read_text().splitlines():
        what, name, *rest = line.split("\t")
        if what == "bus":
            model.buses.append(name)
        elif what == "param":
            model.params[name] = Param(rest[0], int(rest[1]), int(rest[2]), rest[3])
        else:
            model = models[what, name] = Model()
    return models


def _make_folder(parent: Path, stem: str, numbers: Iterator[int]) -> Path:
    while True:
        path = parent / f"{stem}{next(numbers)}"
        with contextlib.suppress(FileExistsError):
            path.mkdir()
            return path


def _property_text(name: str, value: Property) -> str:
    if isinstance(value, bool):
        return name if value else f"!{name}"
    if isinstance(value, (int, str)):
        return f"{name}={value}"
    return f"{name}={','.join(map(str, value))}"


class _Item:
    """What a board and a card have in common."""

    def __init__(self, path: Path, model: Model) -> None:
        self.path = path
        self._model = model

    def _read(self, attribute: str) -> str:
        fd = os.open(f"{self.path}/{attribute}", os.O_RDONLY)
        try:
            return os.read(fd, 4096).decode().strip()
        finally:
            os.close(fd)

    def _write(self, attribute: str, value: object) -> None:
        fd = os.open(f"{self.path}/{attribute}", os.O_WRONLY)
        try:
            os.write(fd, f"{value}\n".encode())
        except OSError as error:
            raise SimError(error.errno, self._read("error") or error.strerror) from None
        finally:
            os.close(fd)

    def _settings(self) -> dict[str, str]:
        lines = (line.partition("=") for line in self._read("settings").splitlines())
        return {name: value for name, _, value in lines}

    def get(self, name: str) -> int:
        """A number, a switch or a counter."""
        name = name.replace("_", "-")
        if name in self._model.params and self._model.params[name].kind == "bytes":
            raise TypeError(f"{name} is not a number: use get_bytes()")
        return int(self._settings()[name])

    def get_bytes(self, name: str) -> bytes:
        return bytes.fromhex(self._settings()[name.replace("_", "-")])

    def set(self, name: str | None = None, value: Value = 1, /, **params: Value) -> None:
        """set("drop-frame", 3), or set(drop_frame=3, frame_burst=2)."""
        if name is not None:
            params = {name: value, **params}
        for key, item in params.items():
            if isinstance(item, (bytes, bytearray)):
                item = item.hex()
            elif isinstance(item, int):
                item = int(item)
            self._write("settings", f"{key.replace('_', '-')}={item}")

    @property
    def memory(self) -> bytes:
        """A card's dump, or a chip's non-volatile memory."""
        return (self.path / "memory").read_bytes()

    @memory.setter
    def memory(self, data: bytes) -> None:
        # The write takes effect at close(), which cannot fail.
        (self.path / "memory").write_bytes(data)
        if error := self._read("error"):
            raise SimError(error)


def _discard(path: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        path.rmdir()


class Card(_Item):
    """Once taken it keeps its memory, and can be put back, for as long as it is referred to."""

    def __init__(self, board: "Board", kind: str) -> None:
        path = _make_folder(board.path, "card", board.card_numbers)
        super().__init__(path, catalogue().get(("card", kind), Model()))
        self.board = board
        self.kind = kind
        self.discard = weakref.finalize(self, _discard, path)
        self.discard.atexit = False
        self._write("type", kind)

    @property
    def uid(self) -> bytes:
        return self.get_bytes("uid")

    @property
    def present(self) -> bool:
        return self._read("present") == "1"

    @property
    def arrived_ns(self) -> int:
        """When it last entered the field, as time.monotonic_ns()."""
        return self.get("arrived-ns")

    def put(self, **params: Value) -> None:
        """Into the field: at once, or as arrive_us or arrive_frame says."""
        self.set(**params)
        self._write("present", 1)
        self.board.cards.add(self)

    def take(self) -> None:
        self._write("present", 0)
        self.board.cards.discard(self)


class Board(_Item):
    def __init__(self, sim: "Sim", path: Path, chip: str, bus: str | None) -> None:
        model = catalogue().get(("chip", chip), Model())
        super().__init__(path, model)
        self.chip = chip
        self.bus = bus or next(iter(model.buses), "")
        self.cards: set[Card] = set()
        self.card_numbers = itertools.count()
        self._made: weakref.WeakSet[Card] = weakref.WeakSet()
        self._sim = sim

    @property
    def device(self) -> Path:
        """The SPI, I2C, serial or platform device in sysfs."""
        return Path(self._read("device"))

    @property
    def bound(self) -> bool:
        return self._read("driver") == "1"

    @property
    def name(self) -> str:
        """The NFC device, such as nfc0, which may change with each bind; else the board."""
        # While another process binds or unbinds the driver, the folder can be there and empty.
        with contextlib.suppress(FileNotFoundError, IndexError):
            return os.listdir(self.device / "nfc")[0]
        return self.path.name

    @property
    def index(self) -> int:
        name = self.name
        if not name.startswith("nfc"):
            raise ProbeError(f"{self.chip} on {self.bus} has no NFC device")
        return int(name.removeprefix("nfc"))

    @property
    def node(self) -> Path:
        """The spidev or i2c-dev node of a board added with bind=False."""
        return Path(self._read("node"))

    @property
    def gpiochip(self) -> Path:
        """Its lines bear the names of the chip's pins."""
        return Path("/dev", next(Path(self._read("host")).glob("gpiochip*")).name)

    @property
    def field(self) -> bool:
        return bool(self.get("field"))

    @property
    def stats(self) -> Stats:
        values = self._settings()
        return Stats(*(int(values[f.name.replace("_", "-")]) for f in dataclasses.fields(Stats)))

    def put(self, card: str, uid: bytes | str | None = None, dump: bytes | Path | None = None,
            **params: Value) -> Card:
        """A new card. See Card.put(); leave_us and leave_frame take it away again."""
        made = Card(self, card)
        self._made.add(made)
        if uid is not None:
            made.set(uid=uid)
        made.set(**params)
        if dump is not None:
            made.memory = dump.read_bytes() if isinstance(dump, Path) else dump
        made.put()
        return made

    def put_exec(self, **params: Value) -> tuple[Card, int]:
        """An exec card, and the descriptor on which to play it. The caller closes that."""
        card = self.put("exec", None, None, **params)
        fd = os.open(EXEC_DEVICE, os.O_RDWR)
        os.write(fd, f"{self.path.name}/{card.path.name}\n".encode())
        return card, fd

    def swap(self, old: Card, frame: int, card: str, uid: bytes | str | None = None,
             **params: Value) -> Card:
        """Just before the Nth frame from now, a new card takes the place of the old."""
        old.set(leave_frame=frame)
        return self.put(card, uid, None, arrive_frame=frame, **params)

    def take(self) -> None:
        """Empty the field."""
        for card in list(self.cards):
            card.take()

    def clear_faults(self) -> None:
        for name, param in catalogue()["common", "faults"].params.items():
            if param.kind != "counter":
                self.set(name, param.initial)

    def brown_out(self) -> None:
        self.set(brown_out=1)

    def _log(self) -> Iterator[list[str]]:
        return (line.split() for line in (self.path / "air_log").read_text().splitlines() if line)

    def air_log(self) -> list[Frame]:
        """The last frames, oldest first. The log holds 512 entries."""
        return [Frame(int(start), int(end), way == ">", rest[0], int(rest[1]),
                      bytes.fromhex(rest[2]) if int(rest[1]) else b"", rest[3])
                for start, end, way, *rest in self._log() if way != "field"]

    def field_log(self) -> list[tuple[int, bool]]:
        """When the field went on or off, from the same log."""
        return [(int(words[0]), words[3] == "on") for words in self._log() if words[2] == "field"]

    def clear_air_log(self) -> None:
        self._write("clear", "air_log")

    @property
    def violations(self) -> list[str]:
        """The first 16 since they were cleared. Boards that share a field share these."""
        return self._read("violations").splitlines()

    def clear_violations(self) -> list[str]:
        seen = self.violations
        self._write("clear", "violations")
        return seen

    @contextlib.contextmanager
    def expect_violations(self) -> Iterator[list[str]]:
        """Those in the block fail nothing. They are in the yielded list once it has ended."""
        self._sim.violations += self.clear_violations()
        seen: list[str] = []
        self.set(violations_expected=1)
        try:
            yield seen
        finally:
            self.set(violations_expected=0)
            seen += self.clear_violations()

    def bind(self) -> None:
        """Offer the device to the drivers, and wait for the probe."""
        self._write("driver", 1)
        self._check_bound()

    def unbind(self) -> None:
        (self.device / "driver/unbind").write_text(self.device.name)

    def _check_bound(self) -> None:
        if not self.bound:
            raise ProbeError(f"no driver took {self.chip} on {self.bus}: see the kernel log")

    def remove(self) -> None:
        """Unplug it. Its violations, those of the driver's farewell too, go to Sim.close()."""
        if self not in self._sim.boards:
            return
        self._sim.boards.remove(self)
        if not self.path.exists():
            return
        in_tree = self.path.name.startswith("tree")
        if not in_tree:
            self._write("live", 0)
        seen = self.clear_violations()
        if seen and not self.get("violations-expected"):
            self._sim.violations += seen
        for card in list(self._made):
            card.discard()
        for entry in os.scandir(self.path):
            if entry.is_dir():
                os.rmdir(entry)
        if not in_tree:
            self.path.rmdir()


class Sim:
    def __init__(self) -> None:
        self.boards: list[Board] = []
        self.violations: list[str] = []

    def add(self, chip: str, bus: str | None = None, *, near: Board | None = None,
            irq: bool = True, params: Mapping[str, Value] | None = None,
            properties: Mapping[str, Property] | None = None, bind: bool = True,
            seed: int = 1, without: Iterable[str] = ()) -> Board:
        """A board whose driver has probed, or ProbeError.

        With bind=False the chip has power, and is left to spidev or i2c-dev until bind().
        `without` names GPIOs that are not wired, such as "powerdown". A property that is
        False is left out, though the board has it.
        """
        board = Board(self, _make_folder(ROOT, "sim", itertools.count()), chip, bus)
        self.boards.append(board)
        try:
            board._write("seed", seed)
            if near:
                board._write("near", near.path.name)
            board._write("chip", f"{chip} {bus or ''}")
            board.set(**(params or {}))
            board._write("without", " ".join([*without, *([] if irq else ["irq"])]))
            board._write("properties", " ".join(
                _property_text(name, value) for name, value in (properties or {}).items()))
            board._write("driver", int(bind))
            board._write("live", 1)
            if bind:
                board._check_bound()
        except SimError:
            board.remove()
            raise
        return board

    def adopt(self) -> list[Board]:
        """Take charge of the boards that the device tree or nfcfe-sim has made."""
        known = {board.path for board in self.boards}
        found = [Board(self, path, *(path / "chip").read_text().split())
                 for path in sorted(ROOT.iterdir()) if path.is_dir() and path not in known]
        self.boards += found
        return found

    def close(self) -> list[str]:
        """Remove every board, and return the violations that no test expected."""
        for board in self.boards[::-1]:
            board.remove()
        seen, self.violations = self.violations, []
        return seen

    @staticmethod
    def chips() -> dict[str, list[str]]:
        """Each chip's buses, the default first."""
        return {name: model.buses for (what, name), model in catalogue().items() if what == "chip"}

    @staticmethod
    def cards() -> list[str]:
        return [name for what, name in catalogue() if what == "card"]

    @staticmethod
    def switches(chip: str) -> dict[str, range]:
        """The readings of unconfirmed facts: a driver must work with every value of each."""
        params = catalogue()["chip", chip].params
        return {name: range(p.max + 1) for name, p in params.items() if p.kind == "switch"}

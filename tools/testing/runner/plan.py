# SPDX-License-Identifier: GPL-2.0-only
"""From what was asked for to the jobs that run it."""

import re
from argparse import Namespace
from pathlib import Path

from .jobs import TESTING, TOP, GuestJob, HostJob, Job, UnitJob

TAKES_MODE = r"def test_\w+\([^)]*\bmode\b"
# The folder whose tests need two CPUs.
PARALLEL = "parallel"


def chosen(candidates: list[Path], wanted: list[Path]) -> list[Path]:
    return [path for path in sorted(candidates)
            if not wanted or any(path.is_relative_to(choice) for choice in wanted)]


def unit_jobs(wanted: list[Path], sources: list[str], tools: Path) -> list[Job]:
    return [UnitJob(str(name), tools / "tests" / name.with_suffix(""))
            for path in chosen([TOP / source for source in sources], wanted)
            for name in [path.relative_to(TOP)]]


def host_jobs(folder: str, wanted: list[Path], pytest: list[str]) -> list[Job]:
    return [HostJob(f"{folder}/{file.name}", [str(file), *pytest])
            for file in chosen(list(TESTING.glob(f"{folder}/test_*.py")), wanted)]


def kunit_jobs(wanted: list[Path], pytest: list[str], options: Namespace) -> list[Job]:
    folders = chosen([file.parent for file in TOP.glob("kunit/*/Kbuild")], wanted)
    if not folders:
        return []
    return [GuestJob("kunit", [str(TESTING / "kunit"), *pytest], "uml", options.timeout,
                     {"NFCFE_KUNIT": " ".join(folder.name for folder in folders)},
                     options.verbose)]


def kernels_for(cpus: int, wanted: list[str]) -> list[str]:
    """User-Mode Linux has one CPU, so Debian's kernel stands in for it."""
    if cpus == 1:
        return wanted
    return sorted({"debian" if kernel.startswith("uml") else kernel for kernel in wanted})


def e2e_jobs(wanted: list[Path], pytest: list[str], options: Namespace) -> list[Job]:
    """A guest for each folder, on each kernel that has something to run there.

    The soak tests get a guest for each file, since one folder holds most of their work.
    """
    jobs: list[Job] = []
    for folder in sorted(TESTING.glob("e2e/*/")):
        files = chosen(list(folder.glob("test_*.py")), wanted)
        cpus = 2 if folder.name == PARALLEL else 1
        for kernel in kernels_for(cpus, options.kernel):
            needs = [TAKES_MODE] * (kernel == "uml-nodigital") + [r"mark\.soak"] * options.soak
            suitable = [file for file in files
                        if all(re.search(word, file.read_text()) for word in needs)]
            guests = {f"{folder.name}/{file.name}": [file] for file in suitable} \
                if options.soak else {folder.name: suitable}
            jobs += [GuestJob(f"{name} on {kernel}", [*map(str, paths), *pytest], kernel,
                              options.timeout, verbose=options.verbose, cpus=cpus)
                     for name, paths in guests.items() if paths]
    return jobs

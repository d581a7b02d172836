"""Runs each command once, alone, and stores what it printed."""

import csv
import datetime
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar

PROJECT = Path(__file__).resolve().parents[2]
PRODUCT = ("src", "include", "python/acgp")
Record = dict[str, Any]


class MeasureError(Exception):
    """Its text says what to do."""


def _value(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text or None


@dataclass(frozen=True)
class Run:
    command: str
    output: str
    seconds: float
    peak: int  # in bytes, of its largest process

    @property
    def json(self) -> Any:
        return json.loads(self.output)

    @property
    def records(self) -> list[Record]:
        """Of CSV. An empty field is None."""
        rows = csv.DictReader(self.output.splitlines())
        return [{key: _value(text) for key, text in row.items()} for row in rows]


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", "-C", PROJECT, *arguments], text=True).strip()


def this_machine() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    processor = name[1] if name else os.uname().machine
    return f"{len(os.sched_getaffinity(0))} cores of {processor}, with {memory / 1e9:.0f} GB"


def this_product() -> str:
    if _git("status", "--porcelain", "--", *PRODUCT):
        raise MeasureError("the library has changes that no commit names; commit them first")
    return _git("rev-parse", *(f"HEAD:{folder}" for folder in PRODUCT))


@dataclass
class Runs:
    PLACES: ClassVar = ("data", "cases", "build", "peers", "results", "docs")
    data: Path
    cases: Path
    build: Path
    peers: Path
    results: Path
    docs: Path

    def stamp(self) -> Record:
        """What the stored results are of. One page never mixes machines, or states of the library."""
        path, now = self.results / "runs/stamp.json", {"machine": this_machine(), "product": this_product()}
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            begun = {"commit": _git("rev-parse", "--short", "HEAD"), "date": str(datetime.date.today())}
            path.write_text(json.dumps(now | begun))
        stored: Record = json.loads(path.read_text())
        for key, value in now.items():
            if stored[key] != value:
                raise MeasureError(f"the results in {self.results} are of another {key}; say --afresh")
        return stored

    def prepare(self) -> None:
        self.stamp()
        (self.results / "bin").mkdir(exist_ok=True)
        for link in (self.results / "bin/acgp", self.results / "bin/acgp-bench"):
            link.unlink(missing_ok=True)
            link.symlink_to(self.build / link.name)
        self("cmake -S $PROJECT -B $BUILD && cmake --build $BUILD --parallel $(nproc)")
        self("$PROJECT/bench/peers/install $PEERS")

    def _environment(self) -> dict[str, str]:
        """A machine may hold OpenBLAS to slower kernels. That is lifted, for us and the peers alike."""
        kept = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
        path = os.pathsep.join([str(self.results / "bin"), os.environ["PATH"]])
        places = {name.upper(): str(getattr(self, name)) for name in self.PLACES}
        return kept | places | {"PATH": path, "PROJECT": str(PROJECT)}

    def _execute(self, command: str) -> Run:
        print(f"{time.strftime('%T')} {command}", file=sys.stderr, flush=True)
        quoted = re.sub(r"\$([A-Z]+)", r'"$\1"', command)
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                ["bash", "-o", "pipefail", "-c", quoted],
                cwd=self.results,
                env=self._environment(),
                stdout=out,
                stderr=errors,
            )
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            out.seek(0)
            errors.seek(0)
            if process.returncode:
                raise MeasureError(
                    f"{shlex.quote(command)} failed; mend that and resume\n{errors.read()[-2000:]}"
                )
            return Run(command, out.read(), seconds, usage.ru_maxrss * 1024)

    def __call__(self, command: str, repeat: int = 0) -> Run:
        """A line of bash, in the folder of results, with each of PLACES as a variable in capitals."""
        path = self.results / "runs" / hashlib.sha256(f"{repeat} {command}".encode()).hexdigest()[:20]
        if not path.exists():
            path.with_suffix(".new").write_text(json.dumps(asdict(self._execute(command))))
            path.with_suffix(".new").replace(path)
        return Run(**json.loads(path.read_text()))

    def script(self, name: str, arguments: str) -> Run:
        return self(f"$PEERS/main/bin/python $PROJECT/bench/{name} {arguments}")

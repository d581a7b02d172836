"""Translates nvcc's PTX to C++ for the emulator: translate.py IN.ptx OUT.cpp

Each kernel becomes a function that one of a block's fibers runs. Registers are variables, and branches are
gotos. machine.h checks every load and store.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from instructions import is_fp64, label, statement
from operands import Scope, Unknown

ENTRY = re.compile(
    r"\.visible \.entry (\w+)\(\s*\.param \.align \d+ \.b8 (\w+)\[(\d+)\]\s*\)[^{]*\{(.*?)\n\}", re.S
)
TABLE = re.compile(r"\.global \.align (\d+) \.b8 (\w+)\[(\d+)\] = (\{[^}]*\});")
VARIABLE = re.compile(r"\.(shared|local) \.align (\d+) \.b8\s+(\w+)\[(\d+)\]")
PREAMBLE = re.compile(r"\.(version|target|address_size) .*")


def lines_of(body: str) -> Iterator[str]:
    """Labels and statements, without the braces of scopes."""
    for line in body.split(";"):
        line = line.strip(" \t\n")
        while start := re.match(r"(\$?\w+:)\s|[{}]\s*", line):
            yield from filter(None, [start[1]])
            line = line[start.end() :].lstrip()
        if line:
            yield line


class Kernel:
    def __init__(self, name: str, parameter: str, size: str, tables: dict[str, str]) -> None:
        self.name, self.size = name, size
        self.scope = Scope(symbols=tables | {parameter: "(uint64_t)&argument"})
        self.shared: list[str] = []
        self.local = "span local{};"
        self.code: list[str] = []
        self.fp64 = 0  # since the last label or branch

    def declare(self, line: str) -> None:
        if registers := re.fullmatch(r"\.reg \.(\w+)\s+(.*)", line):
            for name in re.findall(r"%?[a-zA-Z]\w*", registers[2]):
                self.scope.registers[name] = registers[1]
        elif variable := VARIABLE.fullmatch(line):
            space, alignment, name, size = variable.groups()
            if space == "shared":
                self.scope.symbols[name] = f"shared_memory::address({len(self.shared)}, {alignment})"
                self.shared.append(f"{{{size}, {alignment}}}")
            else:
                self.scope.symbols[name] = "(uint64_t)depot"
                self.local = f"alignas({alignment}) char depot[{size}]; span local(depot, {size});"
        elif not line.startswith(".pragma"):
            raise Unknown(line)

    def count(self) -> None:
        if self.fp64:
            self.code.append(f"emulator_count.fp64_instructions += {self.fp64};")
        self.fp64 = 0

    def add(self, line: str) -> None:
        if line.startswith("."):
            self.declare(line)
            return
        if line.endswith(":"):
            self.count()
            self.code.append(f"{label(line)};")
            return
        form = re.fullmatch(r"(?:@(!?)(%?\w+)\s+)?(\S+)\s*(.*)", line, re.S)
        assert form
        negated, guard, opcode, rest = form.groups()
        self.fp64 += is_fp64(opcode)
        if opcode.startswith(("bra", "ret")):
            self.count()
        text = statement(self.scope, opcode, re.findall(r"\{[^}]*\}|[^,\s]+", rest))
        self.code.append(f"if ({negated}{self.scope.get(guard, 'pred')}) {{ {text} }}" if guard else text)

    def function(self) -> str:
        return "\n".join(
            [
                f'extern "C" void {self.name}(kernel_argument argument) {{',
                f"static_assert(sizeof argument == {self.size});",
                f"static shared_memory shared({{{', '.join(self.shared)}}});",
                "shared.begin();",
                "span param(&argument, sizeof argument, false);",
                self.local,
                *(f"{kind} {name};" for name, kind in self.scope.used.items()),
                *self.code,
                "}",
            ]
        )


def translate(ptx: str) -> str:
    ptx = re.sub(r"//.*", "", ptx)
    if rest := PREAMBLE.sub("", TABLE.sub("", ENTRY.sub("", ptx))).strip():
        raise Unknown(rest.splitlines()[0])
    parts, tables = ['#include "machine.h"'], {}
    for alignment, name, size, values in TABLE.findall(ptx):
        parts.append(f"alignas({alignment}) static const unsigned char {name}[{size}] = {values};")
        tables[name] = f"(uint64_t){name}"
    for name, parameter, size, body in ENTRY.findall(ptx):
        kernel = Kernel(name, parameter, size, tables)
        for line in lines_of(body):
            kernel.add(line)
        parts.append(kernel.function())
    return "\n".join(parts) + "\n"


def main() -> None:
    source, target = map(Path, sys.argv[1:])
    try:
        target.write_text(translate(source.read_text()))
    except Unknown as unknown:
        sys.exit(f"error: {source} has something that the translator does not know: {unknown}")


if __name__ == "__main__":
    main()

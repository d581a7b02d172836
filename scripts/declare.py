#!/usr/bin/env python3
"""Prints the public headers' types or functions, for ctypes. After a change to the headers, run:

for part in types functions; do scripts/declare.py $part | ruff format - >python/acgp/_c_$part.py; done
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from pycparser import c_ast, c_parser

HEADERS = Path(__file__).parents[1] / "include"
SCALARS = {
    "void": "None",
    "char": "c.c_char",
    "int": "c.c_int",
    "int64_t": "c.c_int64",
    "uint64_t": "c.c_uint64",
    "size_t": "c.c_size_t",
    "double": "c.c_double",
}


def parsed() -> Any:
    """The standard headers are left out, since they are full of what only a compiler reads."""
    text = "".join(
        (HEADERS / "acgp" / f"{name}.h").read_text() for name in ("acgp", "model", "posterior", "table")
    )
    own = "\n".join(line for line in text.splitlines() if not line.startswith("#include"))
    command = ["cc", "-E", "-P", "-D__attribute__(x)=", "-"]
    expanded = subprocess.run(command, input=own, text=True, capture_output=True, check=True).stdout
    return c_parser.CParser().parse("typedef int int64_t, uint64_t, size_t;" + expanded)


def class_name(name: str) -> str:
    words = name.removeprefix("acgp_").title().replace("_", "")
    return words.removesuffix("Fn") + ("Function" if name.endswith("_fn") else "Struct")


class Declarations:
    def __init__(self) -> None:
        self.types = dict(SCALARS)
        self.lines: list[str] = []
        self.functions: list[str] = []

    def type_of(self, node: Any, typed: bool = True) -> str:
        """Unless `typed`, any pointer but a text is an address, which takes arrays and handles alike."""
        if isinstance(node, c_ast.ArrayDecl) and typed:
            return f"{self.type_of(node.type)} * {node.dim.value}"
        if not isinstance(node, c_ast.PtrDecl | c_ast.ArrayDecl):
            return self.types[node.type.names[0]]
        inner = self.type_of(node.type)
        if inner == "c.c_char":
            return "c.c_char_p"
        return f"c.POINTER({inner})" if typed and inner != "None" else "c.c_void_p"

    def signature(self, function: Any, typed: bool) -> list[str]:
        arguments = [self.type_of(argument.type, typed) for argument in function.args.params]
        return [self.type_of(function.type), *(argument for argument in arguments if argument != "None")]

    def add_type(self, name: str, node: Any) -> None:
        if isinstance(node, c_ast.PtrDecl):
            self.lines.append(
                f"{class_name(name)} = c.CFUNCTYPE({', '.join(self.signature(node.type, True))})"
            )
            self.types[name] = class_name(name)
        elif isinstance(node.type, c_ast.Struct) and node.type.decls:
            fields = "".join(f"({field.name!r}, {self.type_of(field.type)})," for field in node.type.decls)
            self.lines.append(f"class {class_name(name)}(c.Structure):\n    _fields_ = ({fields})")
            self.types[name] = class_name(name)
        else:
            self.types.setdefault(name, "c.c_int" if isinstance(node.type, c_ast.Enum) else "None")

    def add_function(self, name: str, node: Any) -> None:
        result, *arguments = self.signature(node, False)
        arguments = [argument if argument.startswith("c.") else "c.c_void_p" for argument in arguments]
        self.functions.append(f"{name!r}: ({result}, [{', '.join(arguments)}]),")


def main() -> None:
    found = Declarations()
    for node in parsed().ext:
        if isinstance(node, c_ast.Typedef):
            found.add_type(node.name, node.type)
        elif isinstance(node.type, c_ast.FuncDecl):
            found.add_function(node.name, node.type)
    print('"""Generated from the public headers by scripts/declare.py. Do not edit it."""\n')
    if sys.argv[1] == "types":
        print("import ctypes as c\n", *found.lines, sep="\n")
        return
    print("import ctypes as c\nfrom typing import Any\n\nfrom . import _c_types as t\n")
    lines = (re.sub(r"\b\w+Struct\b", r"t.\g<0>", line) for line in found.functions)
    print("FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {", *lines, "}", sep="\n")


if __name__ == "__main__":
    main()

"""Each PTX instruction as a C++ statement. The tables are keyed by all of an instruction's modifiers, so one
that is not listed is an error, and never a guess."""

import re

from operands import C_TYPES, Scope, Unknown, bits, is_float

LOGIC = {"mov": "{0}", "selp": "{2} ? {0} : {1}", "and": "{0} & {1}", "or": "{0} | {1}", "xor": "{0} ^ {1}"}
INTEGER = LOGIC | {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul.lo": "{0} * {1}",
    "mad.lo": "{0} * {1} + {2}",
    "mul.hi": "high_half({0}, {1})",
    "div": "{0} / {1}",
    "rem": "{0} % {1}",
    "neg": "-{0}",
    "not": "~{0}",
    "abs": "{0} < 0 ? -{0} : {0}",
    "min": "{0} < {1} ? {0} : {1}",
    "max": "{0} > {1} ? {0} : {1}",
    "shl": "shift_left({0}, {1})",
    "shr": "shift_right({0}, {1})",
    "bfi": "insert_bits({0}, {1}, {2}, {3})",
    "clz": "leading_zeros({0})",
    "cvta.local": "{0}",
    "cvta.global": "{0}",
    "cvta.to.local": "{0}",
    "cvta.to.global": "{0}",
}
REAL = {
    "mov": "{0}",
    "selp": LOGIC["selp"],
    "neg": "-{0}",
    "abs": "std::fabs({0})",
    "min": "std::fmin({0}, {1})",
    "max": "std::fmax({0}, {1})",
    "copysign": "std::copysign({1}, {0})",
    "div.rn": "{0} / {1}",
    "rcp.rn": "1 / {0}",
    "sqrt.rn": "std::sqrt({0})",
    "fma.rn": "std::fma({0}, {1}, {2})",
    "fma.rm": "fma_downwards({0}, {1}, {2})",
    "add.rz": "add_towards_zero({0}, {1})",
    "rcp.approx.ftz": "rough_reciprocal({0})",
    "ex2.approx.ftz": "flushed_exp2({0})",
} | {
    name + rounding: f"{{0}} {sign} {{1}}"
    for name, sign in (("add", "+"), ("sub", "-"), ("mul", "*"))
    for rounding in ("", ".rn")
}
PREDICATE = LOGIC | {"not": "!{0}"}
# The operands that do not have the instruction's own type, by their place among the sources.
OTHER_TYPES = {"selp": {2: "pred"}, "shl": {1: "u32"}, "shr": {1: "u32"}, "bfi": {2: "u32", 3: "u32"}}

ORDERED = {"eq": "{0} == {1}", "lt": "{0} < {1}", "le": "{0} <= {1}", "gt": "{0} > {1}", "ge": "{0} >= {1}"}
COMPARISONS = ORDERED | {
    "ne": "{0} < {1} || {0} > {1}",
    "equ": "!({0} < {1} || {0} > {1})",
    "neu": "!({0} == {1})",
    "ltu": "!({0} >= {1})",
    "leu": "!({0} > {1})",
    "gtu": "!({0} <= {1})",
    "geu": "!({0} < {1})",
    "num": "{0} == {0} && {1} == {1}",
    "nan": "{0} != {0} || {1} != {1}",
}
WHOLE = {"rni": "std::nearbyint", "rzi": "std::trunc", "rmi": "std::floor", "rpi": "std::ceil"}
SPACES = {"": "global", "global": "global", "global.nc": "global"} | {
    s: s for s in ("shared", "local", "param")
}


def is_fp64(opcode: str) -> bool:
    """Whether it takes the double-precision unit. Conversions do."""
    return "f64" in opcode and opcode.split(".")[0] not in ("ld", "st", "mov", "selp", "neg", "abs")


def parts_of(operand: str) -> list[str]:
    return [part.strip() for part in operand.strip("{}").split(",")]


def transfer(scope: Scope, opcode: str, operands: list[str]) -> str:
    form = re.fullmatch(r"(ld|st)\.(?:([a-z.]+)\.)?(?:v[24]\.)?([subf]\d+)", opcode)
    if not form or (form[2] or "") not in SPACES:
        raise Unknown(opcode)
    loads, space, kind = form[1] == "ld", SPACES[form[2] or ""], form[3]
    values, address = (parts_of(operands[0]), operands[1]) if loads else (parts_of(operands[1]), operands[0])
    moves = (
        scope.put(value, kind, f"at[{i}]") if loads else f"at[{i}] = {scope.get(value, kind)};"
        for i, value in enumerate(values)
    )
    place = f"{space}.at({scope.address(address)}, {len(values) * bits(kind) // 8})"
    return f"{{ auto at = ({C_TYPES[kind]} *){place}; {' '.join(moves)} }}"


def convert(scope: Scope, opcode: str, operands: list[str]) -> str:
    *modifiers, to, source = opcode.split(".")[1:]
    value, how = scope.get(operands[1], source), ".".join(modifiers)
    if how in WHOLE and is_float(source):
        value = f"{WHOLE[how]}({value})"
        value = value if is_float(to) else f"saturated<{C_TYPES[to]}>({value})"
    elif how == "sat" and is_float(to) and to == source:
        value = f"{value} > 1 ? 1 : {value} > 0 ? {value} : 0"
    elif how not in ("", "rn") or (is_float(source) and not is_float(to)):
        raise Unknown(opcode)
    return scope.put(operands[0], to, value)


def repack(scope: Scope, kind: str, to: str, source: str) -> str:
    parts = parts_of(to if "{" in to else source)
    width = bits(kind) // len(parts)
    if "{" in to:
        whole = scope.get(source, kind)
        return " ".join(
            scope.put(part, f"b{width}", f"{whole} >> {i * width}") for i, part in enumerate(parts)
        )
    pieces = (f"(uint64_t){scope.get(part, f'b{width}')} << {i * width}" for i, part in enumerate(parts))
    return scope.put(to, kind, " | ".join(pieces))


def compute(scope: Scope, opcode: str, operands: list[str]) -> str:
    name, _, kind = opcode.rpartition(".")
    if kind not in C_TYPES:
        raise Unknown(opcode)
    if name == "mov" and "{" in "".join(operands):
        return repack(scope, kind, *operands)
    sources = [scope.get(text, OTHER_TYPES.get(name, {}).get(i, kind)) for i, text in enumerate(operands[1:])]
    if name == "mul.wide":
        wide = f"{kind[0]}{2 * bits(kind)}"
        return scope.put(operands[0], wide, f"({C_TYPES[wide]}){sources[0]} * {sources[1]}")
    if name.startswith("setp.") and name[5:] in COMPARISONS:
        return scope.put(operands[0], "pred", COMPARISONS[name[5:]].format(*sources))
    table = PREDICATE if kind == "pred" else REAL if is_float(kind) else INTEGER
    if name not in table:
        raise Unknown(opcode)
    return scope.put(operands[0], kind, table[name].format(*sources))


def statement(scope: Scope, opcode: str, operands: list[str]) -> str:
    if opcode in ("bra", "bra.uni"):
        return f"goto {label(operands[0])};"
    if opcode == "ret":
        return "return;"
    if (opcode, operands) == ("bar.sync", ["0"]):
        return "__syncthreads();"
    if opcode == "atom.global.max.u64":
        place = f"(uint64_t *)global.at({scope.address(operands[1])}, 8)"
        return scope.put(operands[0], "u64", f"raise_to({place}, {scope.get(operands[2], 'u64')})")
    root = opcode.split(".")[0]
    return (transfer if root in ("ld", "st") else convert if root == "cvt" else compute)(
        scope, opcode, operands
    )


def label(name: str) -> str:
    return name.replace("$", "")

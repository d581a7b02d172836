"""PTX's types and operands, as C++."""

import math
import re
import struct
from dataclasses import dataclass, field

C_TYPES = {"f32": "float", "f64": "double", "pred": "bool"} | {
    f"{kind}{bits}": f"{'' if kind == 's' else 'u'}int{bits}_t" for kind in "sub" for bits in (8, 16, 32, 64)
}
SPECIAL = {"tid": "threadIdx", "ctaid": "blockIdx", "nctaid": "gridDim"}


class Unknown(Exception):
    """Something that the translator cannot vouch for."""


def is_float(kind: str) -> bool:
    return kind[0] == "f"


def bits(kind: str) -> int:
    return int(kind[1:])


def reinterpret(text: str, has: str, wanted: str) -> str:
    if is_float(has) and is_float(wanted) and has != wanted:
        raise Unknown(f"{text} is {has}, and is used as {wanted}")
    if is_float(has) and not is_float(wanted):
        text = f"bits_of({text})"
    if is_float(wanted) and not is_float(has):
        return f"{wanted}_of({text})"
    return text if has == wanted else f"({C_TYPES[wanted]}){text}"


def literal(text: str, kind: str) -> str:
    if text[:2] not in ("0f", "0d"):
        if is_float(kind):
            raise Unknown(f"the constant {text}")
        return f"({C_TYPES[kind]}){text.removesuffix('U')}ULL"
    single = text[1] == "f"
    (value,) = struct.unpack(">f" if single else ">d", bytes.fromhex(text[2:]))
    if is_float(kind) and math.isfinite(value):
        return f"({value.hex()}{'f' if kind == 'f32' else ''})"
    return reinterpret(f"0x{text[2:]}ULL", "b32" if single else "b64", kind)


@dataclass
class Scope:
    """A kernel's registers, by their names without a number, and the addresses of its variables."""

    registers: dict[str, str] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    used: dict[str, str] = field(default_factory=dict)

    def register(self, operand: str) -> tuple[str, str]:
        kind = self.registers.get(operand) or self.registers.get(operand.rstrip("0123456789"))
        if not kind:
            raise Unknown(f"the operand {operand}")
        name = f"{operand.lstrip('%')}_{kind}"
        self.used[name] = C_TYPES[kind]
        return name, kind

    def get(self, operand: str, kind: str) -> str:
        if special := re.fullmatch(rf"%({'|'.join(SPECIAL)})\.([xyz])", operand):
            return f"({C_TYPES[kind]}){SPECIAL[special[1]]}.{special[2]}"
        if operand in self.symbols:
            return f"({C_TYPES[kind]}){self.symbols[operand]}"
        if re.match(r"-?\d", operand):
            return literal(operand, kind)
        return reinterpret(*self.register(operand), kind)

    def put(self, operand: str, kind: str, value: str) -> str:
        name, has = self.register(operand)
        return f"{name} = {reinterpret(f'({C_TYPES[kind]})({value})', kind, has)};"

    def address(self, operand: str) -> str:
        base, _, offset = operand.strip("[]").partition("+")
        return f"{self.get(base, 'u64')} + {offset or 0}"

"""Compile the device kernels for the V100 (sm_70) with CUDA 12's NVRTC, and fail on a register spill.

CUDA 13 cannot target that card. This needs the PyPI package nvidia-cuda-nvrtc-cu12.
"""

import ctypes
import re
import sys
from importlib.metadata import files
from pathlib import Path

SOURCES = Path(__file__).resolve().parent.parent / "src"


def load_nvrtc() -> ctypes.CDLL:
    libraries = {file.name: str(file.locate()) for file in files("nvidia-cuda-nvrtc-cu12") or []}
    ctypes.CDLL(next(path for name, path in libraries.items() if name.startswith("libnvrtc-builtins.so")))
    return ctypes.CDLL(libraries["libnvrtc.so.12"])


def main() -> int:
    nvrtc = load_nvrtc()
    program = ctypes.c_void_p()
    source = (SOURCES / "cuda/kernels.cu").read_bytes()
    nvrtc.nvrtcCreateProgram(ctypes.byref(program), source, b"kernels.cu", 0, None, None)
    options = [b"-arch=sm_70", b"-std=c++17", b"-default-device", b"-Xptxas=-v", b"-I" + bytes(SOURCES)]
    status = nvrtc.nvrtcCompileProgram(program, len(options), (ctypes.c_char_p * len(options))(*options))
    size = ctypes.c_size_t()
    nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
    log = ctypes.create_string_buffer(size.value)
    nvrtc.nvrtcGetProgramLog(program, log)
    spills = [int(count) for count in re.findall(rb"(\d+) bytes spill stores", log.value)]
    if status or not spills or any(spills):
        print(log.value.decode(), file=sys.stderr)
        return 1
    print(f"{len(spills)} functions compile for sm_70 without spills")
    return 0


if __name__ == "__main__":
    sys.exit(main())

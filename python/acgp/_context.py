"""A libacgp context, the objects that belong to it, and calls that Ctrl-C can end."""

import ctypes as c
import os
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

from . import _idle
from ._errors import BY_STATUS, AcgpError, InputError, warn
from ._library import lib

PER_THREAD_STREAM = 2
# In operations. Less work than this ends before Ctrl-C could be missed, and so needs no thread.
_BRIEF = 3e9
_BACKEND_FAILED = 8
_CURRENT_DEVICE = -1
# A context that has factored more rows than this gives its buffers up when it goes idle.
_FEW_ROWS = 2048


def choice(name: str, value: object, choices: Sequence[str]) -> int:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose among {', '.join(map(repr, choices))}")
    return choices.index(value)


class Context:
    """Hold `lock` for the whole of anything that is done with it."""

    def __init__(
        self,
        backend: str = "auto",
        precision: str = "auto",
        threads: int | None = None,
        memory_limit: float | None = None,
        allocator: tuple[Any, Any, int] | None = None,
    ) -> None:
        """`allocator` has acgp_context_set_allocator's arguments. Its memory goes back after each use."""
        self.pointer = c.c_void_p()
        self.lock = threading.RLock()
        self.interrupted = False
        self.withheld: list[str] | None = None  # while this is a list, warnings go to it
        self.models = 0  # and posteriors, that are alive
        self._returned: list[int] | None = None  # lent device memory that is free; None if none was lent
        self.most_rows = 0
        self._automatic = backend == "auto"
        self._raised: BaseException | None = None
        self._destroy = lib.acgp_context_destroy
        self._is_finalizing = sys.is_finalizing
        self._process: int | None = None  # in which it is fit to be used again
        if memory_limit is not None and not 0 <= memory_limit < 2**63:
            raise InputError(f"memory_limit is {memory_limit}; give a number of bytes, or None")
        self._key = _idle.key_of((backend, precision, threads, memory_limit, allocator and allocator[2]))
        self._borrows_memory = allocator is not None
        self.pointer.value = _idle.take(self._key)
        if self.pointer:
            self.call("context_set_device", self.pointer, _CURRENT_DEVICE)
        else:
            self._open(backend, precision, threads, memory_limit)
            if allocator:
                self.call("context_set_allocator", self.pointer, *allocator)
        self._process = os.getpid()

    def _open(self, backend: str, precision: str, threads: int | None, memory_limit: float | None) -> None:
        if lib.acgp_context_create(c.byref(self.pointer)):
            raise MemoryError("out of memory for a context")
        self.call("context_set_backend", self.pointer, choice("backend", backend, ("auto", "cpu", "cuda")))
        self.call(
            "context_set_precision",
            self.pointer,
            choice("precision", precision, ("double", "single", "auto")),
        )
        self.call("context_set_threads", self.pointer, threads or 0)
        self.call("context_set_memory_limit", self.pointer, int(memory_limit or 0))

    def __del__(self) -> None:
        pointer, self.pointer.value = self.pointer.value, None
        if not pointer or self._is_finalizing() or self.models or self._process != os.getpid():
            self._destroy(pointer)
            return
        self._take_back(pointer)
        # Freeing what was lent waits for whatever still reads it, on any stream.
        if self.most_rows > _FEW_ROWS or self._borrows_memory or self._returned is not None:
            lib.acgp_context_release_memory(pointer)
        _idle.give(self._key, pointer)

    @property
    def may_start_cuda(self) -> bool:
        """Whether asking about the back end would start CUDA, which the library might not have needed."""
        try:
            return self._automatic and not c.CDLL("libcuda.so.1", os.RTLD_NOLOAD)
        except OSError:
            return True

    def _take_back(self, pointer: Any) -> None:
        while self._returned:
            lib.acgp_context_free(pointer, self._returned.pop())

    def lend(self, size: int) -> tuple[int, int]:
        """The address of so many bytes of device memory, and the number of their device."""
        self._returned = self._returned if self._returned is not None else []
        self._take_back(self.pointer)
        memory, device = c.c_void_p(), c.c_int()
        self.call("context_allocate", self.pointer, size, c.byref(memory), c.byref(device))
        return memory.value or 0, device.value

    def give_back(self, address: int) -> None:
        """The collector may call this in any thread, during any call. So it waits for the next `lend`."""
        if self._returned is not None:
            self._returned.append(address)

    def call(self, name: str, *arguments: Any) -> None:
        self._check(getattr(lib, f"acgp_{name}")(*arguments))

    def create(self, kind: str, name: str, *arguments: Any, work: float = 0) -> "Handle":
        """Call a function whose last argument receives a new object."""
        handle = Handle(self, kind)
        self.compute(name, *arguments, c.byref(handle.pointer), work=work)
        return handle

    def compute(self, name: str, *arguments: Any, work: float, stream: int | None = None) -> None:
        """Like `call`, but much work runs in a thread of its own, so that this one is free to take Ctrl-C.

        A fit that is interrupted still succeeds; `interrupted` tells its caller to raise in its turn.
        """
        self.interrupted = False
        # The stream is its owner's to destroy, so the context has it for this call alone.
        stream = next((item.stream for item in arguments if isinstance(item, Handle) and item.stream), stream)
        elsewhere = threading.current_thread() is threading.main_thread() and stream != PER_THREAD_STREAM
        if stream:
            lib.acgp_context_set_stream(self.pointer, stream)
        try:
            if work >= _BRIEF and elsewhere:
                self._call_in_thread(name, arguments)
            else:
                self.call(name, *arguments)
        finally:
            if stream:
                lib.acgp_context_set_stream(self.pointer, None)

    def _call_in_thread(self, name: str, arguments: tuple[Any, ...]) -> None:
        # The back end is opened here, because CUDA's current device is this thread's.
        if not self.may_start_cuda:
            self.call("context_info", self.pointer, c.byref(c.c_void_p()))
        statuses: list[int] = []
        done = threading.Event()

        def run() -> None:
            try:
                statuses.append(getattr(lib, f"acgp_{name}")(*arguments))
            except Exception as error:
                self._raised = error
                statuses.append(0)
            done.set()

        threading.Thread(target=run, name="acgp").start()
        self._await(done)
        self._check(statuses[0])

    def _await(self, done: threading.Event) -> None:
        """The call holds pointers to the caller's arrays, so nothing may leave here before it ends."""
        while not done.is_set():
            try:
                done.wait(0.2)
            except BaseException as error:
                self.interrupted = isinstance(error, KeyboardInterrupt)
                self._raised = self._raised if self.interrupted else error
                lib.acgp_context_interrupt(self.pointer)

    def _check(self, status: int) -> None:
        warning = lib.acgp_context_warning(self.pointer)
        if not (status or warning or self._raised or self.interrupted):
            return
        notices = warning.decode(errors="replace").splitlines()
        if status == _BACKEND_FAILED:
            self._process = None
        message = lib.acgp_context_message(self.pointer).decode(errors="replace")
        raised, self._raised = self._raised, None
        if self.interrupted or raised:
            lib.acgp_context_info(
                self.pointer, c.byref(c.c_void_p())
            )  # takes up an interrupt that came too late
        if raised:
            raise raised
        if status and self.interrupted:
            self.raise_if_interrupted()
        if status:
            raise BY_STATUS.get(status, AcgpError)(message)
        self._notify(notices)

    def _notify(self, notices: list[str]) -> None:
        if self.withheld is not None:
            self.withheld += notices
            return
        for notice in notices:
            warn(notice)

    def give_withheld(self) -> None:
        notices, self.withheld = self.withheld or [], None
        self._notify(notices)

    def raise_if_interrupted(self) -> None:
        if self.interrupted:
            self.interrupted = False
            raise KeyboardInterrupt

    def guard(self, function: Callable[..., object]) -> Callable[..., int]:
        """Make a C callback of `function`. An exception ends the call, and is raised from it."""

        def callback(_user: object, *arguments: Any) -> int:
            try:
                function(*arguments)
            except BaseException as error:
                self._raised = error
                return 1
            return 0

        return callback


class Handle:
    """An object of the C API. It keeps its context, and whatever it borrows, alive."""

    def __init__(self, context: Context, kind: str) -> None:
        self.context = context
        self.pointer = c.c_void_p()
        self.borrowed: list[object] = []
        self.stream: int | None = None  # that the arrays of data are ready on
        self._kind = kind
        self._destroy = getattr(lib, f"acgp_{kind}_destroy")
        self._is_model = kind in ("model", "posterior")
        context.models += self._is_model

    @property
    def _as_parameter_(self) -> c.c_void_p:
        return self.pointer

    def set(self, name: str, *arguments: Any) -> None:
        self.borrowed.append(arguments)
        self.context.call(f"{self._kind}_set_{name}", self.pointer, *arguments)

    def __del__(self) -> None:
        # The collector of cycles may have taken the context first, and a model would reach into it.
        if self.context.pointer or not self._is_model:
            self._destroy(self.pointer)
            self.context.models -= self._is_model

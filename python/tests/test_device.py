"""Device arrays, on a card or on the CUDA emulator, whose streams run nothing until they are waited for."""

import contextlib
import ctypes as c
import gc
import re
import sys
import types

import acgp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.gaussian_process import kernels as sk

HOST_TO_DEVICE, DEVICE_TO_HOST = 1, 2
DLPACK_CUDA = 2
DLPACK_MANAGED = 13


@pytest.fixture
def cuda(on_card, built, monkeypatch):
    """CUDA's runtime. On a card it is of the version that libacgp has chosen."""
    if on_card:
        major = re.match(r"CUDA (\d+)", acgp.info(backend="cuda")["libraries"])[1]
        return c.CDLL(f"libcudart.so.{major}")
    library = built("tests/emulator/libcuda_emulator.so")
    monkeypatch.setenv("ACGP_PLUGIN_DIR", str(library.parent))
    return c.CDLL(str(library))


@pytest.fixture
def two_devices(cuda):
    count = c.c_int()
    assert cuda.cudaGetDeviceCount(c.byref(count)) == 0
    if count.value < 2:
        pytest.skip("there is only one card")


def new_stream(cuda):
    stream = c.c_void_p()
    assert cuda.cudaStreamCreate(c.byref(stream)) == 0
    return stream


class Pending:
    """An array that is still NaN on the device, with its values queued on a stream."""

    def __init__(self, cuda, values, stream):
        self.cuda, self.values, self.stream, self.shape = cuda, values, stream, values.shape
        self.memory = c.c_void_p()
        size = c.c_size_t(values.nbytes)
        assert cuda.cudaMalloc(c.byref(self.memory), size) == 0
        assert (
            cuda.cudaMemcpyAsync(self.memory, c.c_void_p(values.ctypes.data), size, HOST_TO_DEVICE, stream)
            == 0
        )


class WithInterface(Pending):
    @property
    def __cuda_array_interface__(self):
        return self.values.__array_interface__ | {
            "data": (self.memory.value, False),
            "stream": self.stream.value,
        }


class WithDLPack(Pending):
    place = DLPACK_CUDA, 0

    def __dlpack_device__(self):
        return self.place

    def __dlpack__(self, stream=None):
        """NumPy's own capsule, pointed at the device."""
        if stream is not None:
            assert self.cuda.cudaStreamSynchronize(self.stream) == 0
        capsule = self.values.__dlpack__()
        address = c.PYFUNCTYPE(c.c_void_p, c.py_object, c.c_char_p)(("PyCapsule_GetPointer", c.pythonapi))(
            capsule, b"dltensor"
        )
        c.c_void_p.from_address(address).value = self.memory.value
        (c.c_int32 * 2).from_address(address + 8)[:] = self.place
        return capsule


@pytest.mark.parametrize("kind", [WithInterface, WithDLPack])
def test_device_arrays_are_read_after_their_stream(cuda, rows, kind, tmp_path):
    x, y = np.asfortranarray(rows[0], dtype=np.float32), rows[1]
    stream = new_stream(cuda)
    result = acgp.log_marginal_likelihood(kind(cuda, x, stream), kind(cuda, y, stream))
    assert result.backend == "cuda"
    assert_allclose(result.estimate, acgp.log_marginal_likelihood(x, y, backend="cpu").estimate, rtol=1e-10)

    settings = {"kernel": sk.RBF(), "alpha": 0.1, "optimizer": None}
    device = acgp.GaussianProcessRegressor(**settings).fit(kind(cuda, x, stream), kind(cuda, y, stream))
    host = acgp.GaussianProcessRegressor(**settings, backend="cpu").fit(x, y)
    assert_allclose(device.predict(kind(cuda, x, new_stream(cuda)), True), host.predict(x, True), rtol=1e-9)
    device.save(tmp_path / "model")
    loaded = acgp.GaussianProcessRegressor.load(tmp_path / "model", backend="cpu")
    assert_allclose(loaded.predict(x, True), host.predict(x, True), rtol=1e-9)


def test_arrays_that_cannot_go_together(cuda, rows):
    x, y = (WithInterface(cuda, array, new_stream(cuda)) for array in rows)
    with pytest.raises(acgp.InputError, match="different streams"):
        acgp.log_marginal_likelihood(x, y)
    with pytest.raises(acgp.InputError, match="different memories"):
        acgp.log_marginal_likelihood(x, rows[1])
    for array in (x, y):
        cuda.cudaStreamSynchronize(array.stream)


def test_the_default_alpha_follows_the_unit_of_device_targets(cuda, rows):
    x, y, stream = rows[0], 1e-7 * rows[1], new_stream(cuda)
    settings = {"noise": 4e-16, "optimizer": None}
    device = acgp.GaussianProcessRegressor(**settings)
    device.fit(WithInterface(cuda, x, stream), WithInterface(cuda, y, stream))
    exact = acgp.GaussianProcessRegressor(**settings, alpha=0, backend="cpu").fit(x, y)
    assert_allclose(device.predict(x, True), exact.predict(x, True), rtol=1e-6)


def current_device(cuda):
    device = c.c_int()
    assert cuda.cudaGetDevice(c.byref(device)) == 0
    return device.value


@contextlib.contextmanager
def on(cuda, device):
    before = current_device(cuda)
    assert cuda.cudaSetDevice(device) == 0
    yield
    assert cuda.cudaSetDevice(before) == 0


def check_on_device(arrays, rows):
    expected = acgp.log_marginal_likelihood(*rows, backend="cpu").estimate
    assert_allclose(acgp.log_marginal_likelihood(*arrays).estimate, expected, rtol=1e-10)


@pytest.mark.usefixtures("two_devices")
def test_managed_memory_is_used_on_the_current_device(cuda, rows):
    class Managed(WithDLPack):
        place = DLPACK_MANAGED, 0

    with on(cuda, 1):
        check_on_device([Managed(cuda, array, new_stream(cuda)) for array in rows], rows)


@pytest.mark.usefixtures("two_devices")
def test_a_tensor_is_exported_while_its_device_is_current(cuda, rows, monkeypatch):
    class Tensor(WithDLPack):
        place, device = (DLPACK_CUDA, 1), 1

        def __dlpack__(self, stream=None):
            if current_device(cuda) != self.device:
                raise BufferError("Can't export tensors on a different CUDA device index")
            return super().__dlpack__(stream)

    torch = types.SimpleNamespace(Tensor=Tensor, cuda=types.SimpleNamespace(device=lambda n: on(cuda, n)))
    monkeypatch.setitem(sys.modules, "torch", torch)
    with on(cuda, 1):
        tensors = [Tensor(cuda, array, new_stream(cuda)) for array in rows]
    check_on_device(tensors, rows)
    assert current_device(cuda) == 0


def test_a_stream_is_not_used_after_its_owner_has_destroyed_it(cuda, rows):
    settings = {"kernel": sk.RBF(), "alpha": 0.1, "optimizer": None}
    stream = new_stream(cuda)
    model = acgp.GaussianProcessRegressor(**settings).fit(*(WithInterface(cuda, a, stream) for a in rows))
    assert cuda.cudaStreamDestroy(stream) == 0
    host = acgp.GaussianProcessRegressor(**settings, backend="cpu").fit(*rows)
    assert_allclose(model.leave_one_out(), host.leave_one_out(), rtol=1e-9)


def test_pytorchs_allocator_lends_the_memory_and_gets_it_back(cuda, rows, monkeypatch):
    from acgp import _allocator, _context, _data, _idle, _prior

    held, asked = {}, []

    def lend(size, device, stream):
        asked.append((device, stream))
        if size > 1 << 26:
            raise RuntimeError("CUDA out of memory")
        memory = c.c_void_p()
        assert cuda.cudaMalloc(c.byref(memory), c.c_size_t(size)) == 0
        held[memory.value] = size
        return memory.value

    def take_back(memory):
        del held[memory]
        assert cuda.cudaFree(c.c_void_p(memory)) == 0

    def factor(x, y):
        context = _context.Context("cuda", allocator=(_allocator.ALLOCATE, _allocator.RELEASE, 1))
        data, _ = _data.from_arrays(context, x, y, stream=_data.LEGACY_STREAM)
        result = context.create("result", "lml", _prior.Prior("se", 0.1).create(context), data, None)
        return _context.lib.acgp_result_summary(result).contents.lml

    stand_in = types.SimpleNamespace(caching_allocator_alloc=lend, caching_allocator_delete=take_back)
    monkeypatch.setitem(sys.modules, "torch", types.SimpleNamespace(cuda=stand_in, Tensor=type(None)))
    assert factor(*rows) == pytest.approx(acgp.log_marginal_likelihood(*rows, "se", backend="cpu").estimate)
    assert len(held) < len(asked) and {device for device, _ in asked} == {0}
    assert _allocator.ALLOCATE(1, 1 << 27, _data.LEGACY_STREAM) is None and asked[-1] == (0, 0)
    _idle.close_all()
    assert not held


def downloaded(cuda, capsule):
    """Reads DLPack's struct by its offsets."""
    tensor = c.PYFUNCTYPE(c.c_void_p, c.py_object, c.c_char_p)(("PyCapsule_GetPointer", c.pythonapi))(
        capsule, b"dltensor"
    )
    kind, device, dimensions = (c.c_int32 * 3).from_address(tensor + 8)
    assert (kind, device, c.string_at(tensor + 20, 4)) == (DLPACK_CUDA, 0, b"\2\x40\1\0")
    values = np.empty(c.POINTER(c.c_int64).from_address(tensor + 24)[:dimensions])
    to, source = c.c_void_p(values.ctypes.data), c.c_void_p.from_address(tensor)
    assert cuda.cudaMemcpy(to, source, c.c_size_t(values.nbytes), DEVICE_TO_HOST) == 0
    return values


@pytest.mark.parametrize("kind", [WithInterface, WithDLPack])
def test_a_posteriors_results_stay_on_the_device(cuda, rows, kind):
    def there(values):
        return kind(cuda, values.copy(), stream)

    (x, y), stream = rows, new_stream(cuda)
    device, host = acgp.Posterior(there(x[:-2]), there(y[:-2])), acgp.Posterior(x[1:], -y[1:], backend="cpu")
    device.add_rows(there(x[-2:]), there(y[-2:]))
    device.remove_rows(0)
    device.set_targets(there(-y[1:]))
    solved = device.solve(there(x[1:]))
    found = [solved, device.multiply(solved), *device.predict(there(x[:5])), device.covariance(there(x[:5]))]
    assert all(array.__dlpack_device__() == (DLPACK_CUDA, 0) for array in found)
    assert_allclose(device.solve(x[1:]), host.solve(x[1:]), atol=1e-10)

    # A view outlives its array and the posterior, and no later result takes its place.
    capsules = [array.__dlpack__(stream=1) for array in found]
    del found, solved
    device.solve(there(2 * x[1:]))
    del device
    gc.collect()
    acgp.Posterior(there(x)).solve(there(x))
    expected = host.solve(x[1:]), x[1:], *host.predict(x[:5]), host.covariance(x[:5])
    for capsule, values in zip(capsules, expected, strict=True):
        assert_allclose(downloaded(cuda, capsule), values, atol=1e-10)


def test_a_posterior_of_host_rows_takes_device_arrays_and_reuses_their_memory(cuda, rows):
    posterior, b = acgp.Posterior(*rows), WithDLPack(cuda, rows[1], new_stream(cuda))
    expected = posterior.solve(rows[1])
    assert_allclose(downloaded(cuda, posterior.solve(b).__dlpack__()), expected, atol=1e-10)
    assert len({posterior.solve(b).__cuda_array_interface__["data"] for _ in range(20)}) < 5
    with pytest.raises(TypeError, match="on a GPU"):
        np.asarray(posterior.solve(b))
    with pytest.raises(BufferError):
        posterior.solve(b).__dlpack__(dl_device=(1, 0))
    with pytest.raises(acgp.InputError, match="the back end is cpu"):
        acgp.Posterior(*rows, backend="cpu").solve(b)


@pytest.mark.card
def test_pytorch_takes_a_posteriors_result(rows, optional):
    torch = optional("torch")
    x, y = (torch.as_tensor(array, device="cuda") for array in rows)
    solved = torch.from_dlpack(acgp.Posterior(x, y).solve(y))
    assert solved.is_cuda
    assert_allclose(solved.cpu(), acgp.Posterior(*rows, backend="cpu").solve(rows[1]), atol=1e-10)

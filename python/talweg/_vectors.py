"""Vectors on their way to and from the library, in host memory or on a GPU."""

import ctypes
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _cudart, _device

_BYTES = 8


class Vector(NamedTuple):
    array: Any  # keeps the address valid
    address: int


def real_array(values: Any, name: str) -> NDArray[np.float64]:
    """The values as float64; not copied if they already are."""
    if np.ma.is_masked(values):
        raise TypeError(f"{name} has masked entries; fill or remove them")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} holds {array.dtype}; Talweg takes real numbers only")
    return np.require(array, np.float64, "A")


def host_vector(values: Any, size: int, name: str) -> NDArray[np.float64]:
    array = real_array(values, name)
    _check_shape(array.shape, size, name)
    return np.ascontiguousarray(array.reshape(size))


def _check_shape(shape: tuple[int, ...], size: int, name: str) -> None:
    if math.prod(shape) != size or sum(n != 1 for n in shape) > 1:
        raise ValueError(f"{name} has the shape {shape}; it must be a vector of {size} entries")


class HostSpace:
    """Vectors in host memory."""

    gpu: int | None = None

    def take(self, values: Any, size: int, name: str) -> Vector:
        if _device.is_on_device(values):
            raise TypeError(f"{name} is on a device, and the other vectors are on the host")
        array = host_vector(values, size, name)
        return Vector(array, array.ctypes.data)

    def take_writable(self, out: Any, size: int) -> Vector:
        if not (isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.carray):
            raise TypeError("out must be a writable, contiguous NumPy array of float64")
        return Vector(out, self.take(out, size, "out").address)

    def allocate(self, size: int) -> Vector:
        array = np.empty(size)
        return Vector(array, array.ctypes.data)

    def reader(self, size: int) -> Callable[[int, int], Any]:
        """Makes a callback's argument from an address and a stream.

        It is a copy, since the callback may change it, or keep it after the solver is gone.
        """

        def read(address: int, _stream: int) -> Any:
            vector = self.allocate(size)
            ctypes.memmove(vector.address, address, size * _BYTES)
            return vector.array

        return read

    def write(self, address: int, values: Any, size: int, name: str, _stream: int) -> None:
        vector = self.take(values, size, name)
        ctypes.memmove(address, vector.address, size * _BYTES)


class DeviceSpace:
    """Vectors on the GPU that holds `example`."""

    def __init__(self, example: object, name: str) -> None:
        self._example = example
        self.gpu = _device.borrow(example, name).gpu or 0

    def _borrow(self, values: Any, size: int, name: str) -> _device.Borrowed:
        if not _device.is_on_device(values):
            raise TypeError(f"{name} is on the host, and the other vectors are on a device")
        array = _device.borrow(values, name)
        if array.dtype != np.float64:
            raise TypeError(f"{name} holds {array.dtype}; a device vector must hold float64")
        _check_shape(array.shape, size, name)
        if array.gpu not in (None, self.gpu):
            raise ValueError(f"{name} is on cuda:{array.gpu}, and the rest on cuda:{self.gpu}")
        return array

    def take(self, values: Any, size: int, name: str) -> Vector:
        return Vector(values, self._borrow(values, size, name).address)

    def take_writable(self, out: Any, size: int) -> Vector:
        array = self._borrow(out, size, "out")
        if array.read_only:
            raise TypeError("out is read-only")
        return Vector(out, array.address)

    def allocate(self, size: int) -> Vector:
        array = _device.DeviceArray(size, self.gpu)
        address = array.__cuda_array_interface__["data"][0]
        return Vector(_device.in_style_of(self._example, array), address)

    def reader(self, size: int) -> Callable[[int, int], Any]:
        """As on the host, but every call fills the same array: allocating would stall the GPU."""
        vector = self.allocate(size)

        def read(address: int, stream: int) -> Any:
            _cudart.copy(self.gpu, vector.address, address, size * _BYTES, stream)
            return vector.array

        return read

    def write(self, address: int, values: Any, size: int, name: str, stream: int) -> None:
        is_host_scalar = size == 1 and not _device.is_on_device(values)
        vector = (HOST if is_host_scalar else self).take(values, size, name)
        _cudart.copy(self.gpu, address, vector.address, size * _BYTES, stream)


HOST = HostSpace()
Space = HostSpace | DeviceSpace


def space_of(vector: object, name: str) -> Space:
    return DeviceSpace(vector, name) if _device.is_on_device(vector) else HOST


def size_of(vector: Any) -> int:
    on_device = _device.is_on_device(vector)
    return math.prod(vector.__cuda_array_interface__["shape"] if on_device else np.shape(vector))

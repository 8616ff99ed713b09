"""Owned memory for code that runs without the GIL, and copies between symbol layouts."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uintptr_t

import numpy as np

cdef enum:
    CACHE_LINE = 64


cdef void *address_of(array) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef void *address = view.buf
    PyBuffer_Release(&view)
    return address


def aligned_empty(tuple shape, dtype):
    """Like `np.empty`, starting on a cache line: vectors that straddle two lines cost double."""
    cdef Py_ssize_t size = dtype.itemsize
    for extent in shape:
        size *= extent
    if size < 16384:
        return np.empty(shape, dtype)
    block = np.empty(size + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, block, -<uintptr_t>address_of(block) % CACHE_LINE)


cdef class Arena:
    """Keeps buffers alive for as long as their owner."""

    def __cinit__(self):
        self.owned = []

    cdef void *zeros(self, Py_ssize_t size) except NULL:
        cdef uintptr_t address = <uintptr_t>self.hold(np.zeros(size + CACHE_LINE, np.uint8), np.uint8)
        return <void *>(address + -address % CACHE_LINE)

    cdef void *hold(self, array, dtype) except NULL:
        array = np.ascontiguousarray(array, dtype)
        self.owned.append(array)
        return address_of(array)


cdef class Runs:
    """A partial map of positions: `length[i]` neighbours go from `source[i]` to `target[i]`."""

    def __init__(self, source, target, length):
        order = np.argsort(source, kind="stable")
        self.arena = Arena()
        self.count = len(order)
        self.source = <Py_ssize_t *>self.arena.hold(source[order], np.intp)
        self.target = <Py_ssize_t *>self.arena.hold(target[order], np.intp)
        self.length = <Py_ssize_t *>self.arena.hold(length[order], np.intp)

    cdef void copy(self, char *dst, const char *src, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.count):
            memcpy(dst + self.target[i] * width, src + self.source[i] * width, self.length[i] * width)

    cdef void spread(self, char *dst, Py_ssize_t size, const char *src, Py_ssize_t width) noexcept nogil:
        """Copy, and zero the rest of dst's `size` symbols."""
        cdef Py_ssize_t covered = self.length[0] if self.target[0] == 0 else 0
        clear(dst + covered * width, (size - covered) * width)
        self.copy(dst, src, width)

    cdef Py_ssize_t target_of(self, Py_ssize_t position) noexcept nogil:
        """Where a position goes, or -1 if nowhere."""
        cdef Py_ssize_t low = 0, high = self.count, middle
        while high - low > 1:
            middle = (low + high) >> 1
            if self.source[middle] <= position:
                low = middle
            else:
                high = middle
        position -= self.source[low]
        return self.target[low] + position if 0 <= position < self.length[low] else -1

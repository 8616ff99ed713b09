"""Counting the differences between words that are mostly equal, at the speed of memcmp."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp

cdef enum:
    BLOCK = 256


cdef inline int ones(unsigned int bits) noexcept nogil:
    bits -= bits >> 1 & 0x5555
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333)
    bits = (bits + (bits >> 4)) & 0x0F0F
    return (bits + (bits >> 8)) & 0xFF


def count_differences(const uint8_t[:, ::1] a, const uint8_t[:, ::1] b, Py_ssize_t width, int64_t[:, ::1] counts):
    """For each row of symbols of `width` bytes, write how many symbols differ and how many bits."""
    cdef Py_ssize_t size = a.shape[1], row, start, end, at
    cdef int64_t symbols, bits
    cdef unsigned int difference
    with nogil:
        for row in range(a.shape[0]):
            symbols = bits = end = 0
            while end < size:
                start, end = end, min(end + BLOCK, size)
                if not memcmp(&a[row, start], &b[row, start], end - start):
                    continue
                while start < end:
                    difference = 0
                    for at in range(start, start + width):
                        difference = difference << 8 | (a[row, at] ^ b[row, at])
                    if difference:
                        symbols += 1
                        bits += ones(difference)
                    start += width
            counts[row, 0], counts[row, 1] = symbols, bits

"""Counting the differences between words: by memcmp where they agree, and eight bytes at a time elsewhere."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

cdef enum:
    BLOCK = 1024


cdef inline uint64_t each_byte(uint64_t value) noexcept nogil:
    return value * 0x0101010101010101ULL


cdef inline int64_t sum_of_bytes(uint64_t word) noexcept nogil:
    return each_byte(word) >> 56


cdef inline void count_word(uint64_t difference, Py_ssize_t width, int64_t *symbols, int64_t *bits) noexcept nogil:
    cdef uint64_t ones = difference - (difference >> 1 & each_byte(0x55))
    ones = (ones & each_byte(0x33)) + (ones >> 2 & each_byte(0x33))
    ones = (ones + (ones >> 4)) & each_byte(0x0F)
    bits[0] += sum_of_bytes(ones)
    if width == 2:
        ones = (ones + (ones >> 8)) & 0x00FF00FF00FF00FFULL
    symbols[0] += sum_of_bytes((ones + each_byte(0x7F)) >> 7 & each_byte(1))


def count_differences(const uint8_t[:, ::1] a, const uint8_t[:, ::1] b, Py_ssize_t width, int64_t[:, ::1] counts):
    """For each row of symbols of `width` bytes, write how many symbols differ and how many bits."""
    cdef Py_ssize_t size = a.shape[1], row, at, end
    cdef int64_t symbols, bits
    cdef uint64_t x, y
    with nogil:
        for row in range(a.shape[0]):
            symbols = bits = end = 0
            while end < size:
                at, end = end, min(end + BLOCK, size)
                if not memcmp(&a[row, at], &b[row, at], end - at):
                    continue
                while at + 8 <= end:
                    memcpy(&x, &a[row, at], 8)
                    memcpy(&y, &b[row, at], 8)
                    count_word(x ^ y, width, &symbols, &bits)
                    at += 8
                if at < end:
                    x = y = 0
                    memcpy(&x, &a[row, at], end - at)
                    memcpy(&y, &b[row, at], end - at)
                    count_word(x ^ y, width, &symbols, &bits)
            counts[row, 0], counts[row, 1] = symbols, bits

"""One axis of a code's checks: its points, its weights, and the power sums over them."""

from libc.stdint cimport uint32_t, uint64_t

from mdrs._gf cimport (
    TRANSPOSED, add, bytes_from, copy_rows, get, indexed, matmul, mul, put, row, rows_from, scale, strided, whole_lanes,
)
from mdrs._memory cimport clear

import numpy as np

cdef enum:
    BLOCK = 128  # the side of the pieces in which a table too large to keep is made
    FFT_TILE_BYTES = 16 << 10
    MAX_FFT_TILE_BYTES = 4 << 20


cdef inline int bits_for(Py_ssize_t count) noexcept nogil:
    cdef int bits = 0
    while 1 << bits < count:
        bits += 1
    return bits


cdef inline Py_ssize_t fft_lanes(Py_ssize_t column_bytes) noexcept nogil:
    return min(max(256, FFT_TILE_BYTES // column_bytes), MAX_FFT_TILE_BYTES // column_bytes)


cdef class Axis:
    """Distinct points with non-zero weights, and the checks sum(weight * point^j * symbol) for j < reach.

    With a subspace, the points must be that subspace's from number `offset` on.
    """

    def __init__(self, Tables tables, points, weights, Py_ssize_t reach, Subspace subspace, Py_ssize_t offset):
        cdef const GF *f = &tables.field
        self.tables, self.f, self.arena = tables, f, Arena()
        self.size, self.reach, self.subspace, self.offset = len(points), reach, subspace, offset
        self.points = <uint16_t *>self.arena.hold(points, np.uint16)
        self.weights = <uint16_t *>self.arena.hold(weights, np.uint16)
        self.weighted = (weights != 1).any()
        positions = np.full(f.order, -1, np.int32)
        positions[points] = np.arange(self.size)
        self.position_of = <int32_t *>self.arena.hold(positions, np.int32)

        cdef Py_ssize_t column_bytes = f.width << bits_for(reach)
        self.scratch_bytes = max(BLOCK * BLOCK * f.width, 2 * column_bytes * fft_lanes(column_bytes))
        if reach * self.size > MAX_CACHED_ENTRIES:
            return
        # Rows may be read to a whole number of lanes. An odd count of cache lines spreads them over the cache.
        self.powers_stride = (whole_lanes(f, self.size) * f.width + 63) & -64 | 64
        self.columns_stride = reach * f.width
        self.powers = <char *>self.arena.zeros(reach * self.powers_stride)
        self.columns = <char *>self.arena.zeros(self.size * self.columns_stride + 128)
        self.fill_powers(self.powers, self.powers_stride, 0, reach, 0, self.size)
        f.kernels.transpose(self.columns, self.columns_stride, self.powers, self.powers_stride, reach, self.size)

    cdef void fill_powers(
        self, char *dst, Py_ssize_t stride, Py_ssize_t first, Py_ssize_t count, Py_ssize_t low, Py_ssize_t high
    ) noexcept nogil:
        cdef GF f = self.f[0]
        cdef Py_ssize_t i, j
        cdef uint32_t step, log
        for i in range(low, high):
            if self.points[i] == 0:
                for j in range(count):
                    put(&f, dst + j * stride, i - low, 0 if first + j else self.weights[i])
                continue
            step = f.log[self.points[i]]
            log = (f.log[self.weights[i]] + <uint64_t>first * step) % f.period
            for j in range(count):
                put(&f, dst + j * stride, i - low, f.exp[log])
                log += step
                log -= f.period if log >= f.period else 0

    cdef bint prefers_fft(self, Py_ssize_t rows, Py_ssize_t count) noexcept nogil:
        if self.subspace is None or count <= 4:
            return False
        # In multiply-adds of a matrix product, which keeps its sums in registers and so runs twice as fast.
        cdef int bits = bits_for(count)
        cdef Py_ssize_t padded = ((rows - 1 >> bits) + 1) << bits
        cdef Py_ssize_t conversion = (bits * (bits + 1) << bits) // 2
        return padded * (bits + 1 + 2 * self.weighted) + conversion < rows * count

    cdef void power_sums(
        self, Rows dst, Rows src, Py_ssize_t low, Py_ssize_t high, Py_ssize_t count, Py_ssize_t n, char *scratch
    ) noexcept nogil:
        """The first `count` checks over the points from `low` to `high`, whose symbols are the rows of src."""
        cdef const GF *f = self.f
        cdef Py_ssize_t first = 0, start, height, depth
        cdef bint one_line = n == 1 and not src.index and src.stride == dst.stride == f.width
        if one_line and self.columns:
            # With no lanes at all, the vectors run along the checks instead.
            matmul(
                f, dst, <void *>src.base, 0,
                strided(self.columns + low * self.columns_stride, self.columns_stride), 1, high - low, count, False,
            )
        elif self.prefers_fft(high - low, count):
            self.sums_by_fft(dst, src, low, high, count, n, scratch)
        elif self.powers:
            matmul(f, dst, self.powers + low * f.width, self.powers_stride, src, count, high - low, n, False)
        else:
            while first < count:
                height, start = min(BLOCK, count - first), low
                while start < high:
                    depth = min(BLOCK, high - start)
                    self.fill_powers(scratch, BLOCK * f.width, first, height, start, start + depth)
                    matmul(
                        f, rows_from(dst, first), scratch, BLOCK * f.width, rows_from(src, start - low),
                        height, depth, n, start > low,
                    )
                    start += depth
                first += height

    cdef void sums_by_fft(
        self, Rows dst, Rows src, Py_ssize_t low, Py_ssize_t high, Py_ssize_t count, Py_ssize_t n, char *scratch
    ) noexcept nogil:
        cdef const GF *f = self.f
        cdef int bits = bits_for(count)
        cdef Py_ssize_t height = 1 << bits, most = fft_lanes(height * f.width), lanes, pitch, block, start, ahead, i
        cdef Py_ssize_t first_block = (self.offset + low) >> bits, last_block = (self.offset + high - 1) >> bits
        cdef char *sums = scratch
        cdef char *tile
        cdef Rows rows
        while n:
            lanes = min(n, most)
            pitch = lanes * f.width
            tile = sums + height * pitch
            for block in range(first_block, last_block + 1):
                start = (block << bits) - self.offset
                rows = rows_from(src, start - low) if start >= low else src
                ahead = high - start - height
                if self.weighted or start < low or start + height > high:
                    rows, ahead = strided(tile, pitch), 0
                    for i in range(start, start + height):
                        if low <= i < high:
                            scale(f, row(rows, i - start), row(src, i - low), self.weights[i], lanes)
                        else:
                            clear(row(rows, i - start), pitch)
                self.subspace.add_block_sums(sums, rows, bits, block, lanes, tile, block == first_block, ahead)
            self.subspace.convert(TRANSPOSED, sums, bits, lanes)
            copy_rows(f, dst, strided(sums, pitch), count, lanes)
            src, dst = bytes_from(src, pitch), bytes_from(dst, pitch)
            n -= lanes

    cdef void sum_columns(
        self, char *sums, Py_ssize_t count, const char *values, const ptrdiff_t *positions, Py_ssize_t size
    ) noexcept nogil:
        """The first `count` checks of a few symbols. `sums` has room for a whole number of lanes."""
        cdef const GF *f = self.f
        cdef Py_ssize_t i, j
        cdef uint32_t term
        if self.columns:
            matmul(
                f, strided(sums, 0), values, 0, indexed(self.columns, self.columns_stride, positions),
                1, size, whole_lanes(f, count), False,
            )
            return
        clear(sums, count * f.width)
        for i in range(size):
            term = mul(f, get(f, values, i), self.weights[positions[i]])
            for j in range(count):
                put(f, sums, j, add(f, get(f, sums, j), term))
                term = mul(f, term, self.points[positions[i]])

    cdef void weighted_values(self, char *dst, const char *poly, Py_ssize_t terms, char *scratch) noexcept nogil:
        """weight * poly(point) at every point. dst has room for a whole number of lanes."""
        cdef const GF *f = self.f
        cdef Py_ssize_t first, low = 0, depth, n
        if self.powers:
            matmul(
                f, strided(dst, 0), poly, 0, strided(self.powers, self.powers_stride),
                1, terms, whole_lanes(f, self.size), False,
            )
            return
        while low < self.size:
            n, first = min(BLOCK, self.size - low), 0
            while first < terms:
                depth = min(BLOCK, terms - first)
                self.fill_powers(scratch, BLOCK * f.width, first, depth, low, low + n)
                matmul(
                    f, strided(dst + low * f.width, 0), poly + first * f.width, 0,
                    strided(scratch, BLOCK * f.width), 1, depth, n, first > 0,
                )
                first += depth
            low += n

"""Evaluation and interpolation on a grid, one axis at a time and in place.

The kernels want long rows. A leading axis has them: the axes behind it are its lanes. The trailing axes, too
short together to be lanes, form a line; a strip of lines is transposed, so that the lines become the lanes.
"""

from libc.stdint cimport uint8_t, uintptr_t
from libc.string cimport memcpy

from mdrs._additive cimport SMALL_TILE_SYMBOLS, Subspace
from mdrs._gf cimport Rows, copy_rows, matmul, start_fetch, strided
from mdrs._memory cimport all_zero, clear

cdef enum:
    MIN_LANES = 64
    TILE_BYTES = 16 << 10  # half of a first-level cache
    CACHED_BYTES = 128 << 10  # this much is finished on all axes before going on
    MAX_STRIP_BYTES = 8 << 20


cdef inline Py_ssize_t lanes_for(Py_ssize_t column_bytes) noexcept nogil:
    """How many columns of this size to take at once."""
    if column_bytes * MIN_LANES > MAX_STRIP_BYTES:
        return max(1, MAX_STRIP_BYTES // column_bytes)
    return max(1, TILE_BYTES // column_bytes // MIN_LANES) * MIN_LANES


cdef class Transform:
    """One direction of the transform, with scratch for one thread.

    An axis's map is a Subspace, a square matrix with its transpose, or None to leave the axis alone.
    """

    def __init__(self, Tables tables, shape, maps, bint inverse):
        cdef AxisMap *axis
        cdef int a
        self.tables, self.f, self.arena = tables, &tables.field, Arena()
        self.maps, self.inverse, self.ndim = list(maps), inverse, len(shape)
        cdef Py_ssize_t width = self.f.width, tile_symbols = 0
        self.size = 1
        for a in range(self.ndim - 1, -1, -1):
            axis = &self.axes[a]
            axis.size, axis.inner = shape[a], self.size
            self.size *= axis.size
            if axis.inner < MIN_LANES or self.size * MIN_LANES * width <= TILE_BYTES:
                self.split, self.line = a, self.size
            if isinstance(maps[a], Subspace):
                axis.subspace = <void *>maps[a]
                axis.tile_rows = 1 << (<Subspace>axis.subspace).bits
            elif maps[a] is not None:
                axis.matrix = <char *>self.arena.hold(maps[a][0], None)
                axis.transposed = <char *>self.arena.hold(maps[a][1], None)
                axis.tile_rows = axis.size
            if axis.tile_rows:
                tile_symbols = max(tile_symbols, axis.tile_rows * lanes_for(axis.tile_rows * width))
        self.strip_lines = lanes_for(self.line * width)
        self.group = max(1, self.strip_lines * self.line // self.size)
        self.strip = <char *>self.arena.zeros(self.strip_lines * self.line * width)
        self.tile = <char *>self.arena.zeros((tile_symbols + SMALL_TILE_SYMBOLS) * width)

    def apply(self, uint8_t[:, ::1] words):
        """Transform each row, a grid given as bytes."""
        if words.shape[1] != self.size * self.f.width:
            raise ValueError(f"rows of {words.shape[1]} bytes are not grids of {self.size} symbols")
        with nogil:
            self.run(<char *>&words[0, 0], words.shape[0], NULL, 0)

    cdef void run(self, char *words, Py_ssize_t count, const char *head, Py_ssize_t head_bytes) noexcept nogil:
        """The first `head_bytes` of the words are read from `head` instead, which saves the caller a copy."""
        self.head, self.head_bytes = head, head_bytes
        self.run_from(0, words, count)

    cdef void fetch(self, const void *first, const void *second, Py_ssize_t size) noexcept nogil:
        """Have the next run bring two ranges into the cache, unless they would crowd out its own words."""
        start_fetch(&self.traffic, <uintptr_t>first, <uintptr_t>second, size if size <= CACHED_BYTES else 0)

    cdef void run_from(self, int axis, char *grids, Py_ssize_t count) noexcept nogil:
        """Transform `count` grids made of this axis and the later ones."""
        if axis == self.split:
            self.run_strips(grids, count)
            return
        cdef Py_ssize_t size = self.axes[axis].size, inner = self.axes[axis].inner
        cdef Py_ssize_t grid_bytes = size * inner * self.f.width, first = 0, part
        cdef Py_ssize_t step = max(1, max(CACHED_BYTES, self.strip_lines * self.line) // grid_bytes)
        while first < count:
            part = min(step, count - first)
            self.run_from(axis + 1, grids + first * grid_bytes, part * size)
            self.run_axis(axis, grids + first * grid_bytes, part, inner)
            first += part

    cdef void run_strips(self, char *lines, Py_ssize_t count) noexcept nogil:
        cdef const GF *f = self.f
        cdef Py_ssize_t line_bytes = self.line * f.width, lanes, size, taken
        cdef const AxisMap *axis
        cdef const char *source
        cdef char *strip
        cdef int a
        while count:
            lanes = min(count, self.strip_lines)
            axis = &self.axes[self.ndim - 1]
            if axis.matrix and 2 * lanes < min(axis.size // 2, f.kernels.lanes):
                lanes = 1
            source, size = lines, lanes * line_bytes
            if self.head_bytes:
                taken = min(size, self.head_bytes)
                if taken == size and lanes > 1:
                    source = self.head
                else:
                    memcpy(lines, self.head, taken)
                self.head += taken
                self.head_bytes -= taken
            # A low-rate staircase leaves many lines empty.
            if all_zero(source, size):
                clear(lines, size if source != lines else 0)
            else:
                strip = self.strip if lanes > 1 else lines
                if lanes > 1:
                    f.kernels.transpose(strip, lanes * f.width, source, line_bytes, lanes, self.line)
                for a in range(self.split, self.ndim):
                    axis = &self.axes[a]
                    self.run_axis(a, strip, self.line // (axis.size * axis.inner), axis.inner * lanes)
                if lanes > 1:
                    f.kernels.transpose(lines, line_bytes, strip, lanes * f.width, self.line, lanes)
            lines += size
            count -= lanes

    cdef void run_axis(self, int a, char *data, Py_ssize_t outer, Py_ssize_t inner) noexcept nogil:
        """Map the middle axis of an array of outer by size by inner symbols."""
        cdef const GF *f = self.f
        cdef const AxisMap *axis = &self.axes[a]
        if not axis.tile_rows:
            return
        cdef Py_ssize_t size = axis.size, row_bytes = size * f.width, stride = inner * f.width, first, n
        cdef Py_ssize_t lanes = lanes_for(axis.tile_rows * f.width)
        cdef Rows columns, tile
        for _ in range(outer):
            first = 0
            while first < inner:
                n = min(lanes, inner - first)
                columns, tile = strided(data + first * f.width, stride), strided(self.tile, n * f.width)
                if axis.subspace and self.inverse:
                    (<Subspace>axis.subspace).interpolate(columns, size, n, self.tile, &self.traffic)
                elif axis.subspace:
                    (<Subspace>axis.subspace).evaluate(columns, size, n, self.tile, &self.traffic)
                elif inner == 1:
                    # With no lanes at all, the vectors run along the matrix instead.
                    matmul(f, tile, data, 0, strided(axis.transposed, row_bytes), 1, size, size, False)
                    memcpy(data, self.tile, row_bytes)
                else:
                    copy_rows(f, tile, columns, size, n)
                    matmul(f, columns, axis.matrix, row_bytes, tile, size, size, n, False)
                first += n
            data += size * stride

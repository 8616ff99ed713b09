/* Rows at random addresses, and a shadow of their memory that holds what it should contain.
 *
 * Comparing the two finds wrong symbols, and stray writes to the guard bytes around and between the rows.
 * Half of the operands touch an inaccessible page at one end, so that a stray read is a crash.
 */
#include <string.h>
#include <sys/mman.h>

#include "kernels.h"

enum { CAPACITY = 1 << 20, FENCE = 1 << 16, GUARD = 256, MOST_ROWS = 160 };

typedef struct {
    char *memory; /* CAPACITY bytes between two fences */
    char shadow[CAPACITY];
    ptrdiff_t from, to; /* the part in use, with its guards */
    ptrdiff_t index[MOST_ROWS], width;
    mdrs_rows rows;
} operand;

typedef enum { ASCENDING, STRIDED, ANY_ORDER } row_order;

static uint64_t random_state;

static uint32_t below(uint32_t limit)
{
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((random_state >> 32) * limit >> 32);
}

static void lay_out(operand *x, ptrdiff_t count, ptrdiff_t length, ptrdiff_t width, row_order order)
{
    if (!x->memory) {
        char *pages = mmap(NULL, CAPACITY + 2 * FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
        x->memory = pages + FENCE;
        mprotect(x->memory, CAPACITY, PROT_READ | PROT_WRITE);
    }
    const ptrdiff_t pitch = length * width + (below(3) ? below(70) : 0);
    const ptrdiff_t last = count ? (count - 1) * pitch : 0, size = last + length * width;
    const ptrdiff_t starts[] = {0, CAPACITY - size, GUARD + below(64), GUARD + below(64)};
    const ptrdiff_t start = starts[below(4)];
    const int descending = order != ASCENDING && !below(3);

    x->width = width;
    x->from = start < GUARD ? 0 : start - GUARD;
    x->to = start + size + GUARD > CAPACITY ? CAPACITY : start + size + GUARD;
    for (ptrdiff_t at = x->from; at < x->to; at++)
        x->memory[at] = x->shadow[at] = (char)below(256);
    x->rows = (mdrs_rows){(uintptr_t)(x->memory + start + (descending ? last : 0)), descending ? -pitch : pitch, NULL};
    if (order != ANY_ORDER || below(2))
        return;

    for (ptrdiff_t i = 0; i < count; i++) {
        ptrdiff_t other = below((uint32_t)i + 1);
        x->index[i] = x->index[other];
        x->index[other] = i;
    }
    x->rows.index = x->index;
    if (below(2)) { /* the index as plain addresses, which is how separate buffers are passed */
        for (ptrdiff_t i = 0; i < count; i++)
            x->index[i] = (ptrdiff_t)x->rows.base + x->rows.stride * x->index[i];
        x->rows = (mdrs_rows){0, 1, x->index};
    }
}

static ptrdiff_t offset_of(const operand *x, ptrdiff_t row, ptrdiff_t column)
{
    ptrdiff_t first = (ptrdiff_t)(x->rows.base - (uintptr_t)x->memory);
    return first + x->rows.stride * (x->rows.index ? x->rows.index[row] : row) + column * x->width;
}

static char *address_of(const operand *x, ptrdiff_t column) { return x->memory + offset_of(x, 0, column); }

/* What a symbol holds now. */
static uint32_t get(const operand *x, ptrdiff_t row, ptrdiff_t column)
{
    const char *at = x->memory + offset_of(x, row, column);
    uint16_t wide;
    if (x->width == 1)
        return (uint8_t)*at;
    memcpy(&wide, at, 2);
    return wide;
}

/* What it should hold after the next kernel. */
static void expect(operand *x, ptrdiff_t row, ptrdiff_t column, uint32_t value)
{
    char *at = x->shadow + offset_of(x, row, column);
    const uint16_t wide = (uint16_t)value;
    if (x->width == 1)
        *at = (char)value;
    else
        memcpy(at, &wide, 2);
}

static void set(operand *x, ptrdiff_t row, ptrdiff_t column, uint32_t value)
{
    const ptrdiff_t at = offset_of(x, row, column);
    expect(x, row, column, value);
    memcpy(x->memory + at, x->shadow + at, (size_t)x->width);
}

static int as_expected(const operand *x)
{
    return !memcmp(x->memory + x->from, x->shadow + x->from, (size_t)(x->to - x->from));
}

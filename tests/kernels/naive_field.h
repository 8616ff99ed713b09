/* Schoolbook field arithmetic, which shares no table with the kernels, and their view of the same field. */
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

typedef struct {
    mdrs_arithmetic arithmetic;
    uint32_t p, degree, order, poly; /* an element's base-p digits are its coefficients */
} field;

/* a + c * b, digit by digit. */
static uint32_t plus_multiple(const field *f, uint32_t a, uint32_t c, uint32_t b)
{
    uint32_t sum = 0;
    if (f->p == 2)
        return a ^ c * b;
    for (uint32_t place = 1; a || b; place *= f->p, a /= f->p, b /= f->p)
        sum += (a % f->p + c * (b % f->p)) % f->p * place;
    return sum;
}

static uint32_t plus(const field *f, uint32_t a, uint32_t b) { return plus_multiple(f, a, 1, b); }

static uint32_t times(const field *f, uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    if (f->p == 2) {
        for (; b; b >>= 1, a = a << 1 ^ (a << 1 & f->order ? f->poly : 0))
            product ^= a * (b & 1);
        return product;
    }
    if (f->degree == 1)
        return a * b % f->p;
    for (; b; b /= f->p) {
        product = plus_multiple(f, product, b % f->p, a);
        a *= f->p;
        a = plus_multiple(f, a, f->p - a / f->order, f->poly);
    }
    return product;
}

static uint32_t power(const field *f, uint32_t a, uint32_t exponent)
{
    return exponent ? times(f, exponent & 1 ? a : 1, power(f, times(f, a, a), exponent / 2)) : 1;
}

static int generates(const field *f, uint32_t a)
{
    for (uint32_t divisor = 1; divisor < f->order - 1; divisor++)
        if ((f->order - 1) % divisor == 0 && power(f, a, divisor) == 1)
            return 0;
    return 1;
}

/* The tables that kernels.h describes. They last until the next call. */
static mdrs_field tables_of(const field *f, const mdrs_backend *backend)
{
    static uint32_t logs[1 << 16], zechs[2 << 16];
    static uint16_t powers[4 << 16];
    static void *constants;
    const uint32_t period = f->order - 1;
    uint32_t generator = 1;
    while (!generates(f, generator))
        generator++;
    memset(powers, 0, sizeof powers);
    logs[0] = 2 * period;
    for (uint32_t i = 0, x = 1; i < period; i++, x = times(f, x, generator)) {
        powers[i] = powers[period + i] = (uint16_t)x;
        logs[x] = i;
    }
    for (uint32_t i = 0; i < 2 * period; i++)
        zechs[i] = logs[plus(f, 1, powers[i])];

    mdrs_field tables = {
        .order = f->order, .characteristic = f->p, .degree = f->degree, .period = period,
        .width = f->order <= 256 ? 1 : 2, .log = logs, .exp = powers, .zech = zechs,
        .kernels = backend->kernels[f->arithmetic],
    };
    free(constants);
    constants = aligned_alloc(64, ((size_t)tables.kernels->constants_size + 63) / 64 * 64);
    if (tables.kernels->constants_size)
        memset(constants, 0, (size_t)tables.kernels->constants_size);
    tables.kernels->fill_constants(&tables, constants);
    tables.constants = constants;
    return tables;
}

"""The fields that reedsolo's arguments stand for."""

import functools
import math

import mdrs


@functools.lru_cache(maxsize=32)
def default_polynomial(degree: int, generator: int) -> int:
    """Return the polynomial reedsolo picks for a field other than GF(256).

    That is the least one that makes `generator` primitive and that is also prime as an integer. The
    second condition has no algebraic meaning, but it decides the encoded bytes.
    """
    order = 2**degree
    for poly in range(order + 1, 2 * order, 2):
        if any(poly % divisor == 0 for divisor in range(3, math.isqrt(poly) + 1, 2)):
            continue
        try:
            field = mdrs.Field(order, poly=poly)
        except ValueError:  # reducible
            continue
        if _is_primitive(field, generator):
            return poly
    raise ValueError(f"generator={generator} has no default polynomial for c_exp={degree}; pass prim as well")


def generated_field(degree: int, poly: int, generator: int) -> mdrs.Field:
    """Return GF(2^degree), provided that the powers of `generator` fill it."""
    field = mdrs.Field(2**degree, poly=poly)
    if not _is_primitive(field, generator):
        raise ValueError(
            f"generator={generator} is not a primitive element for prim={poly:#x}; "
            f"generator={field.exp[1]} is"
        )
    return field


def _is_primitive(field: mdrs.Field, element: int) -> bool:
    return math.gcd(int(field.log[element]), field.order - 1) == 1

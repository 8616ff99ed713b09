"""galois's array class for an mdrs field, obtained without running its compiler."""

import threading
from typing import Any

import galois

import mdrs

_building = threading.Lock()


def field_class(field: mdrs.Field) -> Any:
    """Return the class that `galois.GF` gives for this field's order and polynomial."""
    with _building:
        if field.degree == 1:
            return _find_or_build(field)
        _find_or_build(mdrs.Field(field.characteristic))  # or galois builds the subfield, and compiles
        return _find_or_build(field)


def _find_or_build(field: mdrs.Field) -> Any:
    primitive = int(field.exp[1 % len(field.exp)])
    options = {"irreducible_poly": field.poly} if field.degree > 1 else {}

    # Classes are shared by the whole process, so one that exists must keep the mode its owner chose.
    exists = any(
        known.order == field.order
        and int(known.primitive_element) == primitive
        and (field.degree == 1 or int(known.irreducible_poly) == field.poly)
        for known in galois.FieldArray.__subclasses__()
    )
    # A new class evaluates one polynomial, which takes seconds to compile in the default mode.
    mode = None if exists else "python-calculate"
    built = galois.GF(field.order, primitive_element=primitive, verify=False, compile=mode, **options)
    if not exists:
        built.compile("auto")
    return built

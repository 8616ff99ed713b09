"""MATLAB's default fields, which galois's and komm's Reed-Solomon codes also use."""

import mdrs

_POLYNOMIALS = (
    0x3, 0x7, 0xB, 0x13, 0x25, 0x43, 0x89, 0x11D,
    0x211, 0x409, 0x805, 0x1053, 0x201B, 0x4443, 0x8003, 0x1100B,
)  # fmt: skip


def matlab_field(degree: int) -> mdrs.Field:
    """Return GF(2^degree), for a degree from 1 to 16."""
    return mdrs.Field(2**degree, poly=_POLYNOMIALS[degree - 1])

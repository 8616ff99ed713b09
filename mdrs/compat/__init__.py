"""The interfaces of other libraries, on mdrs codes.

`galois`, `reedsolo` and `komm` stand in for the packages of those names; `bits` suits any simulator that
takes plain functions. Each has `wrap(code)`. None is loaded until it is asked for, so the packages are
optional.
"""

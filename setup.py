"""Builds the extensions. MDRS_BOUNDS_CHECKS=1 turns Cython's run-time checks on, and optimizes less."""

import os
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

checked = os.environ.get("MDRS_BOUNDS_CHECKS") == "1"
flags = ["-Og", "-g1"] if checked else ["-O2", "-g0"]
# _gf takes as long as the rest together, so it starts first.
sources = sorted(glob("mdrs/*.pyx"), key=lambda source: (Path(source).stem != "_gf", source))


def extension(source: str) -> Extension:
    name = Path(source).stem
    # Only _gf links the kernels; the other modules reach them through a field's function pointers.
    kernels = sorted(glob("mdrs/_simd/*.c")) if name == "_gf" else []
    return Extension(
        f"mdrs.{name}",
        [source, *kernels],
        include_dirs=["mdrs/_simd"],
        depends=glob("mdrs/_simd/*.h") if kernels else ["mdrs/_simd/kernels.h"],
        extra_compile_args=[] if os.name == "nt" else flags,
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in sources],
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "language_level": 3,
            "auto_pickle": False,
            "boundscheck": checked,
            "initializedcheck": checked,
            "cdivision": True,
            "wraparound": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)

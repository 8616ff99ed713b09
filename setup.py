"""Builds the extensions. MDRS_BOUNDS_CHECKS=1 turns Cython's run-time checks on."""

import os
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

checked = os.environ.get("MDRS_BOUNDS_CHECKS") == "1"


def extension(source: str) -> Extension:
    name = Path(source).stem
    # Only _gf links the kernels; the other modules reach them through a field's function pointers.
    kernels = sorted(glob("mdrs/_simd/*.c")) if name == "_gf" else []
    return Extension(
        f"mdrs.{name}",
        [source, *kernels],
        include_dirs=["mdrs/_simd"],
        depends=glob("mdrs/_simd/*.h") if kernels else ["mdrs/_simd/kernels.h"],
        extra_compile_args=[] if os.name == "nt" else ["-O2", "-g" if checked else "-g0"],
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(glob("mdrs/*.pyx"))],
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

#!/bin/sh
# Usage: sanitize.sh BIN [pytest arguments], where BIN is a virtual environment's bin directory.
# Builds mdrs under build/sanitize with AddressSanitizer, UBSan and Cython's bounds checks. Then runs the tests on
# that build, once with each of $BACKENDS (by default, all) as the back end in use. Needs Linux and gcc.
set -eu
bin=$1
shift
sanitizers="-fsanitize=address,undefined -fno-sanitize-recover=all"
library=$PWD/build/sanitize/lib

# Inlined and unrolled as usual, each back end would take most of a minute to instrument.
rolled_up="-Dalways_inline=unused -D_Pragma(text)= -w"
CC=gcc MDRS_BOUNDS_CHECKS=1 CFLAGS="$sanitizers $rolled_up -fno-omit-frame-pointer" LDFLAGS=$sanitizers \
    "$bin/python" setup.py --quiet build --build-base build/sanitize --build-lib "$library"

: "${BACKENDS:=$("$bin/python" -c 'import mdrs; print(*mdrs.backends())')}"

# Python is not instrumented, so the runtime is preloaded. It needs the C++ library for modules that throw.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) libstdc++.so.6"
export LD_PRELOAD PYTHONMALLOC=malloc PYTHONPATH="$library"
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1

for backend in $BACKENDS; do
    echo "Sanitizing with the $backend back end in use"
    # Not `python -m pytest`, which would import the checkout's ordinary build. A failed bounds check in a
    # noexcept function is only a warning, and capturing file descriptors would lose a sanitizer's report.
    MDRS_BACKEND=${backend#default} "$bin/pytest" -n auto --capture=sys \
        -W error::pytest.PytestUnraisableExceptionWarning "$@"
done

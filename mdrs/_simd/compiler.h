/* What differs between compilers and processors. */
#ifndef MDRS_COMPILER_H
#define MDRS_COMPILER_H

#include <string.h>

#include "kernels.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MDRS_X86 1
#if !defined(__GNUC__) || defined(__clang__) || __GNUC__ >= 10
#define MDRS_GFNI 1
#endif
#elif (defined(__aarch64__) && !defined(__AARCH64EB__)) || defined(_M_ARM64)
#define MDRS_NEON 1
#endif

/* A back end defines TARGET. Instruction sets are chosen by function, so that importing is safe anywhere. */
#if defined(__GNUC__) || defined(__clang__)
#define WITH_INSTRUCTIONS(names) __attribute__((target(names)))
#define INLINE static inline __attribute__((always_inline, unused)) TARGET
#define KERNEL static __attribute__((noinline, unused)) TARGET
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define PREFETCH_NEAR(address) __builtin_prefetch(address, 0, 3)
/* Stops the compiler from working out every row's address ahead of a loop, for which it has no registers. */
#define FORGET(pointer) __asm__ volatile("" : "+r"(pointer))
#else
#define WITH_INSTRUCTIONS(names)
#define INLINE static __forceinline
#define KERNEL static __declspec(noinline)
#define PREFETCH(address) ((void)(address))
#define PREFETCH_NEAR(address) ((void)(address))
#define FORGET(pointer) ((void)0)
#endif

#if defined(__clang__)
#define UNROLL _Pragma("clang loop unroll(full)")
#pragma clang diagnostic ignored "-Wpass-failed"
#elif defined(__GNUC__)
#define UNROLL _Pragma("GCC unroll 18")
#else
#define UNROLL
#endif

#define PASTE_(a, b) a##_##b
#define PASTE(a, b) PASTE_(a, b)

#endif

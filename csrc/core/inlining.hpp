// Inlining hints for the hot paths.
#pragma once

#ifdef __GNUC__
#define VISPY_RT_FLATTEN __attribute__((flatten))
#define VISPY_RT_ALWAYS_INLINE __attribute__((always_inline)) inline
#else
#define VISPY_RT_FLATTEN
#define VISPY_RT_ALWAYS_INLINE inline
#endif

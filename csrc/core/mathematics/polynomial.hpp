// Polynomials with fixed coefficients, for the step's short series.
#pragma once

#include <array>
#include <cstddef>

#include "core/inlining.hpp"

namespace vispy_rt {

// Coefficients from the constant up. Estrin's scheme joins them in pairs, so that the products
// need not wait for one another as Horner's do.
template <std::size_t Count>
VISPY_RT_ALWAYS_INLINE double polynomial(const std::array<double, Count>& terms,
                                         double x) noexcept {
    if constexpr (Count == 1) {
        return terms[0];
    } else {
        std::array<double, (Count + 1) / 2> pairs{};
        for (std::size_t i = 0; i < Count / 2; ++i) pairs[i] = terms[2 * i] + terms[2 * i + 1] * x;
        if (Count % 2 == 1) pairs.back() = terms.back();
        return polynomial(pairs, x * x);
    }
}

}  // namespace vispy_rt

// Kummer's function 1F1(a; b; z) for 0 <= a <= b, from its power series (DLMF 13.2.2).
// For z < 0, Kummer's transformation (DLMF 13.2.39) makes every term positive, so none cancels.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "core/mathematics/polynomial.hpp"

namespace vispy_rt {

// 1F1 lies between 1 and e^z, and e^700 is near the largest double.
inline constexpr double kMaxAbsZ = 700;
// A series needs a little over |z| terms.
inline constexpr int kMaxSeriesTerms = 1 << 17;

// With a <= b, each term after the n-th is at most z / (n + 1) of the one before, which bounds the
// tail. A small term alone proves nothing: with a tiny a, the terms start small and then grow.
inline bool series_has_converged(double term, double sum, double z, double n) noexcept {
    constexpr double kTolerance = 0x1p-54;
    return term * z <= kTolerance * sum * (n + 1 - z);
}

// e^log_factor * 1F1, where either part alone may overflow. Unchecked; NaN at the term cap.
// Inline, so that the step's calls share their exponentials.
inline double scaled_hyp1f1(double log_factor, double a, double b, double z) noexcept {
    if (a == 0) return std::exp(log_factor);
    if (z < 0) {
        log_factor += z;
        a = b - a;
        z = -z;
    }
    // Only |z| beyond kMaxAbsZ reaches this, so hyp1f1 never pays its rounding.
    constexpr double kCeiling = 1e305, kShrink = 0x1p-1000, kLogShrink = -693.1471805599453;
    const bool may_overflow = z > kMaxAbsZ;
    double term = 1, sum = 1;
    for (int index = 0; index < kMaxSeriesTerms; ++index) {
        const double n = index;
        term *= (a + n) / (b + n) * (z / (n + 1));
        sum += term;
        if (series_has_converged(term, sum, z, n + 1)) {
            // e^log_factor may underflow where the product does not.
            return log_factor >= -kMaxAbsZ ? sum * std::exp(log_factor)
                                           : std::exp(log_factor + std::log(sum));
        }
        if (may_overflow && sum > kCeiling / z) {
            term *= kShrink;
            sum *= kShrink;
            log_factor -= kLogShrink;
        }
    }
    return std::numeric_limits<double>::quiet_NaN();
}

// 1F1(A; B; z) for |z| <= 2, without a division or a branch. With B this far above A, twenty terms
// reach the last digit, and none cancels.
template <int A, int B>
double short_hyp1f1(double z) noexcept {
    static_assert(A >= 0 && A <= 2 && B >= A + 5);
    constexpr auto kCoefficients = [] {
        std::array<double, 20> table{1};
        for (std::size_t i = 1; i < table.size(); ++i) {
            const auto n = static_cast<double>(i);
            table[i] = table[i - 1] * (A + n - 1) / ((B + n - 1) * n);
        }
        return table;
    }();
    return polynomial(kCoefficients, z);
}

// NaN fails this.
inline bool are_in_domain(double a, double b) noexcept {
    return a >= 0 && a <= b && b > 0 && std::isfinite(b);
}

// Throws std::invalid_argument outside the domain.
double hyp1f1(double a, double b, double z);

enum class VectorUnit : std::uint8_t { kBaseline, kAvx2, kAvx512 };

// The widest unit that this processor has. The baseline is SSE2 on x86-64 and NEON on ARM64.
VectorUnit best_vector_unit() noexcept;

// Throws std::invalid_argument if any element is outside the domain.
void hyp1f1(const double* a, const double* b, const double* z, double* out, std::size_t count,
            VectorUnit unit = best_vector_unit());

// The same for one a and one b.
void hyp1f1(double a, double b, const double* z, double* out, std::size_t count,
            VectorUnit unit = best_vector_unit());

}  // namespace vispy_rt

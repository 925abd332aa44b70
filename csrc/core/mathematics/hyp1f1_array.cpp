// The series of hyp1f1.hpp over arrays. Loops of a fixed length let the compiler vectorise one
// kernel for each instruction set, and the processor picks among them at run time.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "core/inlining.hpp"
#include "core/mathematics/hyp1f1.hpp"

#if defined(__GNUC__) && defined(__x86_64__)
#define VISPY_RT_X86_DISPATCH 1
#endif

namespace vispy_rt {
namespace {

constexpr std::size_t kLanes = 32;

// e^x for -700 <= x <= 0, to about an ulp. Unlike std::exp, it has no call or branch to keep a loop
// from being vectorised.
VISPY_RT_ALWAYS_INLINE double lane_exp(double x) {
    constexpr double kLn2High = 0x1.62e42feep-1, kLn2Low = 0x1.a39ef35793c76p-33;
    // The sum rounds to a whole number, whose low bits are then the biased exponent.
    constexpr double kRounder = 0x1.8p52 + 1023;
    const double rounded = x * 1.4426950408889634 + kRounder, power = rounded - kRounder;
    const double r = x - power * kLn2High - power * kLn2Low, r2 = r * r, r4 = r2 * r2;
    const auto four_terms = [r, r2](double n, double first) {  // from r^n / n!, over r^n
        const double second = first / (n + 1), third = second / (n + 2);
        return first + second * r + r2 * (third + third / (n + 3) * r);
    };
    const double tail =
        four_terms(1, 1) + r4 * (four_terms(5, 1.0 / 120) + r4 * four_terms(9, 1.0 / 362880));
    std::uint64_t bits;
    std::memcpy(&bits, &rounded, sizeof bits);
    bits <<= 52;
    double scale;
    std::memcpy(&scale, &bits, sizeof scale);
    return (1 + r * tail) * scale;
}

// Within these bounds the kernel's products of four factors neither overflow nor underflow.
VISPY_RT_ALWAYS_INLINE bool fits_kernel(const double* a, const double* b, const double* z) {
    std::int64_t misfits = 0;
    for (std::size_t i = 0; i < kLanes; ++i) {
        const bool fits = (a[i] >= 0) & (a[i] <= b[i]) & (b[i] >= 1e-3) & (b[i] <= 1e30) &
                          (std::abs(z[i]) <= kMaxAbsZ);
        misfits += !fits;
    }
    return misfits == 0;
}

// Division is the slow step, so four terms share one denominator.
VISPY_RT_ALWAYS_INLINE void add_four_terms(double a, double b, double z, double n, double& term,
                                           double& sum) {
    const double p0 = (a + n) * z, p1 = (a + (n + 1)) * z;
    const double p2 = (a + (n + 2)) * z, p3 = (a + (n + 3)) * z;
    const double q3 = (b + (n + 3)) * (n + 4);
    const double q23 = (b + (n + 2)) * (n + 3) * q3;
    const double q123 = (b + (n + 1)) * (n + 2) * q23;
    const double lead = p0 / ((b + n) * (n + 1) * q123);
    sum += term * (lead * (q123 + p1 * (q23 + p2 * (q3 + p3))));
    term *= lead * (p1 * p2 * p3);
}

// A block after Kummer's transformation: each value is e^exponent 1F1(top; b; size).
struct Block {
    double top[kLanes], size[kLanes], exponent[kLanes], sum[kLanes];
};

VISPY_RT_ALWAYS_INLINE bool sum_until_converged(const double* b, Block& block) {
    double term[kLanes];
    for (std::size_t i = 0; i < kLanes; ++i) term[i] = block.sum[i] = 1;
    for (int index = 0; index < kMaxSeriesTerms; index += 4) {
        const double n = index;
        std::int64_t unfinished = 0;
        for (std::size_t i = 0; i < kLanes; ++i) {
            add_four_terms(block.top[i], b[i], block.size[i], n, term[i], block.sum[i]);
            unfinished += !series_has_converged(term[i], block.sum[i], block.size[i], n + 4);
        }
        if (unfinished == 0) return true;
    }
    return false;
}

// By the whole part of |z|, the terms that suffice whatever a and b are: e^z converges slowest.
constexpr auto kEnoughTerms = [] {
    std::array<int, 12> table{};
    for (std::size_t whole = 0; whole < table.size(); ++whole) {
        int& n = table[whole];
        for (double term = 1, sum = 1; term > 0x1p-50 * sum || n % 4 != 0; sum += term) {
            term *= double(whole + 1) / ++n;
        }
    }
    return table;
}();
constexpr double kLargestFractionB = 1000;  // so that no denominator overflows in that many terms

VISPY_RT_ALWAYS_INLINE void prepend_term(double a, double b, double z, double n, double& above,
                                         double& below) {
    below *= b * (n + 1) + n * (n + 1);
    above = (n * z + a * z) * above + below;
}

// The series as one fraction, built from its last term: half the work, and a single division.
VISPY_RT_ALWAYS_INLINE void sum_as_fraction(const double* b, int terms, Block& block) {
    double above[kLanes], below[kLanes];
    for (std::size_t i = 0; i < kLanes; ++i) above[i] = below[i] = 1;
    for (int index = terms - 1; index >= 0; index -= 4) {
        const double n = index;
        for (std::size_t i = 0; i < kLanes; ++i) {
            prepend_term(block.top[i], b[i], block.size[i], n, above[i], below[i]);
            prepend_term(block.top[i], b[i], block.size[i], n - 1, above[i], below[i]);
            prepend_term(block.top[i], b[i], block.size[i], n - 2, above[i], below[i]);
            prepend_term(block.top[i], b[i], block.size[i], n - 3, above[i], below[i]);
        }
    }
    for (std::size_t i = 0; i < kLanes; ++i) block.sum[i] = above[i] / below[i];
}

// False if the block is for the scalar series, which also reports what is out of the domain.
VISPY_RT_ALWAYS_INLINE bool sum_block(const double* a, const double* b, const double* z,
                                      double* out) {
    if (!fits_kernel(a, b, z)) return false;
    Block block;
    std::int64_t large_bs = 0;
    for (std::size_t i = 0; i < kLanes; ++i) {
        const double x = a[i] == 0 ? 0 : z[i];  // 1F1(0; b; z) is exactly 1
        const double transformed = b[i] - a[i];
        block.top[i] = x < 0 ? transformed : a[i];
        block.exponent[i] = x < 0 ? x : 0;
        block.size[i] = std::abs(x);
        large_bs += b[i] > kLargestFractionB;
    }
    int whole = 0;
    for (const double size : block.size) whole = std::max(whole, static_cast<int>(size));
    if (large_bs == 0 && static_cast<std::size_t>(whole) < kEnoughTerms.size()) {
        sum_as_fraction(b, kEnoughTerms[static_cast<std::size_t>(whole)], block);
    } else if (!sum_until_converged(b, block)) {
        return false;
    }
    for (std::size_t i = 0; i < kLanes; ++i) out[i] = block.sum[i] * lane_exp(block.exponent[i]);
    return true;
}

// The coefficients of one 1F1, and of its transformation, out to the largest |z| met so far.
class SharedSeries {
public:
    // Much beyond this, the coefficients that matter would underflow.
    static constexpr double kMaxSize = 32;

    SharedSeries(double a, double b) : a_(a), b_(b) {}

    VISPY_RT_ALWAYS_INLINE bool sum_block(const double* z, double* out) {
        std::int64_t beyond = 0;
        for (std::size_t i = 0; i < kLanes; ++i) beyond += !(std::abs(z[i]) <= reach_);
        if (beyond > 0 && !extend(z)) return false;
        const Pair *const first = coefficients_.data(), *const last = &coefficients_.back();
        double x[kLanes], sum[kLanes];
        for (std::size_t i = 0; i < kLanes; ++i) x[i] = a_ == 0 ? 0 : z[i];
        const Pair top = *last;
        for (std::size_t i = 0; i < kLanes; ++i) sum[i] = x[i] < 0 ? top.transformed : top.plain;
        // Two terms at a time, to halve the loads and stores of the sums.
        for (const Pair* next = last; next != first; next -= 2) {
            const Pair high = next[-1], low = next[-2];
            for (std::size_t i = 0; i < kLanes; ++i) {
                const double size = std::abs(x[i]);
                const double upper = x[i] < 0 ? high.transformed : high.plain;
                const double lower = x[i] < 0 ? low.transformed : low.plain;
                sum[i] = (sum[i] * size + upper) * size + lower;
            }
        }
        for (std::size_t i = 0; i < kLanes; ++i) x[i] = x[i] < 0 ? x[i] : 0;
        for (std::size_t i = 0; i < kLanes; ++i) out[i] = sum[i] * lane_exp(x[i]);
        return true;
    }

private:
    struct Pair {
        double plain, transformed;
    };

    bool extend(const double* z) {
        const auto fits = [](double x) { return std::abs(x) <= kMaxSize; };
        if (!(are_in_domain(a_, b_) && std::all_of(z, z + kLanes, fits))) return false;
        for (std::size_t i = 0; i < kLanes; ++i)
            reach_ = std::max(reach_, std::ceil(std::abs(z[i])));
        coefficients_.assign(1, {1, 1});
        Pair sum{1, 1};
        double power = 1;
        for (double n = 0;; ++n) {
            const Pair last = coefficients_.back();
            const Pair next{last.plain * ((a_ + n) / (b_ + n)) / (n + 1),
                            last.transformed * ((b_ - a_ + n) / (b_ + n)) / (n + 1)};
            coefficients_.push_back(next);
            power *= reach_;
            sum = {sum.plain + next.plain * power, sum.transformed + next.transformed * power};
            if (coefficients_.size() % 2 == 1 &&
                series_has_converged(next.plain * power, sum.plain, reach_, n + 1) &&
                series_has_converged(next.transformed * power, sum.transformed, reach_, n + 1)) {
                return true;
            }
        }
    }

    double a_, b_, reach_ = -1;
    std::vector<Pair> coefficients_;
};

// Each of these is compiled once for each instruction set.
VISPY_RT_ALWAYS_INLINE void fill(const double* a, const double* b, const double* z, double* out,
                                 std::size_t count) {
    for (std::size_t first = 0; first < count; first += kLanes) {
        const std::size_t end = std::min(first + kLanes, count);
        if (end - first == kLanes && sum_block(a + first, b + first, z + first, out + first))
            continue;
        for (std::size_t i = first; i < end; ++i) out[i] = hyp1f1(a[i], b[i], z[i]);
    }
}

VISPY_RT_ALWAYS_INLINE void fill(double a, double b, const double* z, double* out,
                                 std::size_t count) {
    SharedSeries series(a, b);
    double tops[kLanes], bottoms[kLanes];
    std::fill_n(tops, kLanes, a);
    std::fill_n(bottoms, kLanes, b);
    for (std::size_t first = 0; first < count; first += kLanes) {
        const std::size_t lanes = std::min(kLanes, count - first);
        if (lanes == kLanes && series.sum_block(z + first, out + first)) continue;
        fill(tops, bottoms, z + first, out + first, lanes);
    }
}

#ifdef VISPY_RT_X86_DISPATCH
template <typename... Arguments>
__attribute__((target("avx2,fma"))) void fill_avx2(Arguments... arguments) {
    fill(arguments...);
}

template <typename... Arguments>
__attribute__((target("avx512f,avx512dq,fma"))) void fill_avx512(Arguments... arguments) {
    fill(arguments...);
}
#endif

template <typename... Arguments>
void fill_on([[maybe_unused]] VectorUnit unit, Arguments... arguments) {
#ifdef VISPY_RT_X86_DISPATCH
    if (unit == VectorUnit::kAvx512) return fill_avx512(arguments...);
    if (unit == VectorUnit::kAvx2) return fill_avx2(arguments...);
#endif
    fill(arguments...);
}

}  // namespace

VectorUnit best_vector_unit() noexcept {
#ifdef VISPY_RT_X86_DISPATCH
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
        return VectorUnit::kAvx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return VectorUnit::kAvx2;
#endif
    return VectorUnit::kBaseline;
}

void hyp1f1(const double* a, const double* b, const double* z, double* out, std::size_t count,
            VectorUnit unit) {
    fill_on(unit, a, b, z, out, count);
}

void hyp1f1(double a, double b, const double* z, double* out, std::size_t count, VectorUnit unit) {
    fill_on(unit, a, b, z, out, count);
}

}  // namespace vispy_rt

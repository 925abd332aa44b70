// Piecewise-linear lookup.
#pragma once

#include <algorithm>
#include <cstddef>

namespace vispy_rt {

// Where x falls among rising knots. It is held at the first and the last.
struct Bracket {
    std::size_t low, high;
    double share;

    template <typename Knots>
    Bracket(const Knots& knots, double x) noexcept {
        // A few knots are quicker counted than searched, as a search's branches cannot be foreseen.
        const auto index = static_cast<std::size_t>(
            knots.size() <= 8
                ? std::count_if(knots.begin(), knots.end(), [x](double knot) { return knot <= x; })
                : std::upper_bound(knots.begin(), knots.end(), x) - knots.begin());
        low = index > 0 ? index - 1 : 0;
        high = std::min(index, knots.size() - 1);
        share = low < high ? (x - knots[low]) / (knots[high] - knots[low]) : 0;
    }

    template <typename Values>
    auto of(const Values& values) const noexcept {
        return values[low] + (values[high] - values[low]) * share;
    }
};

}  // namespace vispy_rt

// Range checks whose errors name the value, and numbers as text that no locale can change.
#pragma once

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace vispy_rt {

inline std::string text(double value) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    out.precision(9);
    out << value;
    return out.str();
}

[[noreturn]] inline void refuse(std::string_view name, const std::string& rule, double value) {
    throw std::invalid_argument(std::string(name) + " must be " + rule + ", not " + text(value));
}

// NaN fails each of these.
inline void require_within(std::string_view name, double value, double low, double high) {
    if (!(value >= low && value <= high)) {
        refuse(name, "from " + text(low) + " to " + text(high), value);
    }
}

inline void require_between(std::string_view name, double value, double low, double high) {
    if (!(value > low && value < high)) {
        refuse(name, "above " + text(low) + " and below " + text(high), value);
    }
}

inline void require_positive(std::string_view name, double value) {
    if (!(value > 0 && std::isfinite(value))) refuse(name, "positive and finite", value);
}

}  // namespace vispy_rt

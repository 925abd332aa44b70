// The smallest test harness that will do: it must cross-compile with nothing installed.
#pragma once

#include <cstddef>

namespace vispy_rt::test {

bool add_test(const char* name, void (*body)());
void check(bool holds, const char* condition, const char* file, int line);

// Calls of operator new so far.
std::size_t allocations();

}  // namespace vispy_rt::test

#define TEST(name)                                                                      \
    void name();                                                                        \
    [[maybe_unused]] const bool name##_added = ::vispy_rt::test::add_test(#name, name); \
    void name()

#define CHECK(condition) ::vispy_rt::test::check((condition), #condition, __FILE__, __LINE__)

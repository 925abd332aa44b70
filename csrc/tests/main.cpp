#include <cstdio>
#include <cstdlib>
#include <new>
#include <utility>
#include <vector>

#include "tests/check.hpp"

namespace {

std::size_t allocation_count = 0;
int failed_checks = 0;

auto& tests() {
    static std::vector<std::pair<const char*, void (*)()>> all;
    return all;
}

}  // namespace

// Not inlined, or the compiler would see free() paired with operator new and warn.
[[gnu::noinline]] void* operator new(std::size_t size) {
    ++allocation_count;
    if (void* memory = std::malloc(size ? size : 1)) return memory;
    throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }

namespace vispy_rt::test {

bool add_test(const char* name, void (*body)()) {
    tests().emplace_back(name, body);
    return true;
}

void check(bool holds, const char* condition, const char* file, int line) {
    if (!holds && ++failed_checks <= 20) std::printf("%s:%d: %s\n", file, line, condition);
}

std::size_t allocations() { return allocation_count; }

}  // namespace vispy_rt::test

int main() {
    int passed = 0, failed = 0;
    for (const auto& [name, body] : tests()) {
        const int before = failed_checks;
        body();
        const bool ok = failed_checks == before;
        std::printf("%s %s\n", ok ? "ok    " : "FAILED", name);
        ++(ok ? passed : failed);
    }
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 && passed > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

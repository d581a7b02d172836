/* What translated PTX runs on: memory whose every access is checked, and the instructions that C++ lacks. */
#ifndef ACGP_PTX_MACHINE_H
#define ACGP_PTX_MACHINE_H

#include "cuda/kernels.h"
#include "emulator/device.h"
#include "emulator/threads.h"

#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#define INSTRUCTION static inline __attribute__((always_inline))
/* Sizes are powers of two. */
#define REQUIRE_ALIGNED(address, bytes)                                                                      \
    ((address) & ((bytes)-1) ? require(false, "a load or a store is misaligned") : (void)0)

/* The emulator's guard pages have its bounds. */
static const struct {
    INSTRUCTION char *at(uint64_t address, unsigned bytes) {
        REQUIRE_ALIGNED(address, bytes);
        return reinterpret_cast<char *>(address);
    }
} global;

/* A kernel's parameter, or a thread's local memory. */
struct span {
    uint64_t start = 0, size = 0;

    span() = default;
    span(void *memory, size_t bytes, bool poisoned = true)
        : start(reinterpret_cast<uint64_t>(memory)), size(bytes) {
        if (poisoned)
            memset(memory, 0xff, bytes);
    }
    char *at(uint64_t address, unsigned bytes) const {
        if (address < start || address + bytes > start + size)
            require(false, "a parameter or a local array is read past its bounds");
        return global.at(address, bytes);
    }
};

/* Each variable has a range of addresses to itself, so that no overrun can land in another. It is aligned as
 * it was declared, and no better. */
class shared_memory {
  public:
    struct variable {
        unsigned size, alignment;
    };

    shared_memory(std::initializer_list<variable> declared) : variables(declared) {
        for (variable v : variables)
            contents.emplace_back(v.size);
    }
    static constexpr uint64_t address(unsigned index, unsigned alignment) {
        return (index + 1ULL) * RANGE + alignment;
    }
    /* A block finds NaN, and not what the last one left. */
    void begin() {
        for (size_t i = 0; block != blocks_begun && i < contents.size(); i++)
            memset(contents[i].data(), 0xff, contents[i].size());
        block = blocks_begun;
    }
    char *at(uint32_t place, unsigned bytes) {
        size_t index = place / RANGE - 1;
        uint64_t offset =
            index < variables.size() ? place - address(index, variables[index].alignment) : RANGE;
        if (offset >= RANGE || offset + bytes > variables[index].size)
            require(false, "shared memory is used past a variable's bounds");
        REQUIRE_ALIGNED(place, bytes);
        return contents[index].data() + offset;
    }

  private:
    static constexpr uint32_t RANGE = 1 << 20;
    std::vector<variable> variables;
    std::vector<std::vector<char>> contents;
    long block = -1;
};

template <typename to, typename from>
INSTRUCTION to same_bits(from value) {
    to result;
    memcpy(&result, &value, sizeof result);
    return result;
}

INSTRUCTION uint32_t bits_of(float x) {
    return same_bits<uint32_t>(x);
}
INSTRUCTION uint64_t bits_of(double x) {
    return same_bits<uint64_t>(x);
}
INSTRUCTION float f32_of(uint32_t x) {
    return same_bits<float>(x);
}
INSTRUCTION double f64_of(uint64_t x) {
    return same_bits<double>(x);
}

template <typename integer>
INSTRUCTION integer shift_left(integer x, uint32_t by) {
    return by < 8 * sizeof x ? x << by : 0;
}

template <typename integer>
INSTRUCTION integer shift_right(integer x, uint32_t by) {
    return by < 8 * sizeof x ? x >> by : x >> (8 * sizeof x - 1) >> 1;
}

template <typename integer>
INSTRUCTION integer high_half(integer a, integer b) {
    return std::numeric_limits<integer>::is_signed ? static_cast<__int128>(a) * b >> 8 * sizeof a
                                                   : static_cast<unsigned __int128>(a) * b >> 8 * sizeof a;
}

template <typename integer>
INSTRUCTION integer insert_bits(integer field, integer into, uint32_t first, uint32_t count) {
    integer mask = shift_left<integer>(shift_left<integer>(1, count & 255) - 1, first & 255);
    return (into & ~mask) | (shift_left(field, first & 255) & mask);
}

template <typename integer>
INSTRUCTION integer leading_zeros(integer x) {
    return x ? __builtin_clzll(x) - (64 - 8 * sizeof x) : 8 * sizeof x;
}

template <typename integer>
INSTRUCTION integer saturated(double whole) {
    using limits = std::numeric_limits<integer>;
    return whole >= static_cast<double>(limits::max())   ? limits::max()
           : whole <= static_cast<double>(limits::min()) ? limits::min()
           : std::isnan(whole)                           ? 0
                                                         : static_cast<integer>(whole);
}

INSTRUCTION uint64_t raise_to(uint64_t *at, uint64_t value) {
    uint64_t before = *at;
    *at = value > before ? value : before;
    return before;
}

INSTRUCTION float fma_downwards(float a, float b, float c) {
    double product = static_cast<double>(a) * b;
    auto nearest = static_cast<float>(product + c);
    return static_cast<double>(nearest) - c > product ? std::nextafter(nearest, -INFINITY) : nearest;
}

INSTRUCTION float add_towards_zero(float a, float b) {
    double sum = static_cast<double>(a) + b;
    auto nearest = static_cast<float>(sum);
    return std::fabs(nearest) > std::fabs(sum) ? std::nextafter(nearest, 0.0F) : nearest;
}

/* The card reads and writes only the upper word. */
INSTRUCTION double rough_reciprocal(double x) {
    return f64_of(bits_of(1 / f64_of(bits_of(x) >> 32 << 32)) >> 32 << 32);
}

INSTRUCTION float flushed_exp2(float x) {
    return x < -126 ? 0 : std::exp2(x);
}

#endif

#ifdef __AARCH64EL__

#include "set/columns.h"

namespace nearsum::set {
namespace {

// In assembly, because compilers disagree on how a file asks for the AES intrinsics.
struct Aes {
    typedef uint32_t Vector __attribute__((vector_size(16)));

    static NEARSUM_INLINE Vector last_round(Vector x, Vector key) {
        asm(".arch_extension aes\n aese %0.16b, %1.16b" : "+w"(x) : "w"(key));
        return x;
    }

    // With the word in every column, ShiftRows does nothing.
    static NEARSUM_INLINE uint32_t substitute(uint32_t word) {
        return last_round(Vector{} + word, Vector{})[0];
    }

    static NEARSUM_INLINE Vector spread(const uint32_t* w) { return Vector{w[0], w[1], w[2], w[3]}; }

    static NEARSUM_INLINE void encrypt(Vector (&blocks)[8], const Vector* keys) {
        for (int k = 0; k < kRoundKeys - 2; ++k)
            for (Vector& x : blocks)
                asm(".arch_extension aes\n aese %0.16b, %1.16b\n aesmc %0.16b, %0.16b"
                    : "+w"(x)
                    : "w"(keys[k]));
        for (Vector& x : blocks) x = last_round(x, keys[kRoundKeys - 2]) ^ keys[kRoundKeys - 1];
    }
};

}  // namespace

void add_columns_arm(uint32_t* seal, const uint8_t* ids, size_t count) {
    add_columns<Aes>(seal, ids, count);
}

}  // namespace nearsum::set

#endif

#include "set/columns.h"

void nearsum::set::add_columns_avx512(uint32_t* seal, const uint8_t* key, const uint8_t* ids,
                                      size_t count) {
    typedef uint32_t Vector __attribute__((vector_size(64)));
    add_columns<Vector>(seal, key, ids, count);
}

#include "set/columns.h"

void nearsum::set::add_columns_portable(uint32_t* seal, const uint8_t* key, const uint8_t* ids,
                                      size_t count) {
    typedef uint32_t Vector __attribute__((vector_size(16)));
    add_columns<Vector>(seal, key, ids, count);
}

#include "peel/rows.h"

void nearsum::peel::insert_avx512(Table table, Batch batch) { insert(table, batch); }

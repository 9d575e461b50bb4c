#include "peel/rows.h"

void nearsum::peel::insert_avx2(Table table, Batch batch) { insert(table, batch); }

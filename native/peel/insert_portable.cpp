#include "peel/rows.h"

void nearsum::peel::insert_portable(Table table, Batch batch) { insert(table, batch); }

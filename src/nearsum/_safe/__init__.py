"""The functions that `nearsum` exports: no algorithm choices, and no way to weaken them."""

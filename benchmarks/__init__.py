"""Measurements, beside peers and against targets. Run them with `make bench`."""

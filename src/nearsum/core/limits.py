"""The limits that digests state. docs/limits.md gives the reason for each."""

TOLERANCE = 8192
FILE_BYTES = 2**48
ELEMENTS = 2**30
BLOCK_BYTES = 2**26
DIGEST_BYTES = 2**28
PARAMETER_BYTES = 2**20
THREADS = 1024

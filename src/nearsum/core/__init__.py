"""Internal: keys, the container, results, errors, limits, input, output and threads."""

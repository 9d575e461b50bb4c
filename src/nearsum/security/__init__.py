"""Internal: attack costs and bounds, as pure functions of a scheme's parameters."""

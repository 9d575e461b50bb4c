"""What the papers' families have in common: their inputs, their answers and their refusals."""

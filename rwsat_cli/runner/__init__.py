"""From a grid to a whole result file: what is missing, and who computes it."""

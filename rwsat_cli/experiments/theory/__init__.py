"""`theory`: predictions over a grid, as a table that joins with the experiments'."""

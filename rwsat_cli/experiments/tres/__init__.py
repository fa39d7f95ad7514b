"""`tres`: the time to a solution."""

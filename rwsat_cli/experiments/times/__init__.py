"""Times to a solution: what `tres` and `escape` share."""

"""`plateau`: the energy's distribution over a window of time."""

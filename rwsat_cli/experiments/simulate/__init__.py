"""`simulate`: the energy at even times."""

"""`escape`: exponentially long times to a solution, by waiting or by multilevel splitting."""

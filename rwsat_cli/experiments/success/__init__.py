"""`success`: how often, and how well, a rule does within a budget."""

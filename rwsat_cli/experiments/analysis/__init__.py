"""From runs to summaries and fits: the parts that experiments share."""

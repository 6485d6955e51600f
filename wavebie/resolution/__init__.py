"""From a case to a plan: its window in time, its spectrum, the nodes, and what they cost."""

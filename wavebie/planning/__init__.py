"""From a case to attempts: the checked set-up, the nodes, their cost, and what to try next."""

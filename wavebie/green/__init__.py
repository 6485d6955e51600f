"""Green functions: what the rest may ask of one, those that there are, and the choice of one."""

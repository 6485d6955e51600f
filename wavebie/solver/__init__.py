"""Run what is planned, measure its error, and report it."""

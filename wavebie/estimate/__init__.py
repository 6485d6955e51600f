"""From two solutions to an error, by cause."""

"""Cases in time: carrying out their attempts, and the traces and snapshots that follow."""

"""Installing the firmware on a board, and repairing it."""

"""From checked minutes to graded months: merging sources, filling gaps, and how far to trust the result."""

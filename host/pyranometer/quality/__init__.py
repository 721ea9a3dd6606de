"""Quality checks on records and days, and the flags that they raise."""

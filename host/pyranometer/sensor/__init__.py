"""A board's calibrations and hardware changes, and its records in W/m².

`history` reads what is stored, `resolve` says which calibration holds when, and `convert` applies that.
`edit` has the operations that change it, and `board_sync` and `merge` pass it between computers.
docs/reference/calibration-history.md has the rules.
"""

"""Dating runs by their light, as pure functions. See docs/reference/dating.md.

`chain.date_chain` dates the runs between two known times, and `twilight_fit.check_clock` tests a clock.
"""

"""The time of each run of a board. `timeline.dated_runs` is the way in, and `dated_run` what it gives."""

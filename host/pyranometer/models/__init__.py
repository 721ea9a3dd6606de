"""The catalogue of radiation models, their fitting and their statistics, as pure functions."""

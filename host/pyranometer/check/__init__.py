"""Testing a newly built board, step by step."""

"""A damaged file gives a sound result or a clear error, and never a traceback. `make bench` tries more."""

import pytest

from support.mutations import SAMPLES, read_mutation


@pytest.mark.parametrize("count", [12, pytest.param(6 * len(SAMPLES), marks=pytest.mark.slow)])
def test_mutations(tmp_path, count):
    for seed in range(count):
        assert len(list(read_mutation(tmp_path, seed))) == 2

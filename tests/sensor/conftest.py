import pytest

from support.visits import Visits


@pytest.fixture
def site(tmp_path):
    """An uncalibrated board that laptop `a` has collected from on day 0 and day 10."""
    site = Visits(tmp_path)
    site.visit(0)
    site.visit(10)
    return site

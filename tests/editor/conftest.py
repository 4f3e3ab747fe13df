import pytest


@pytest.fixture(autouse=True)
def in_a_fresh_folder(write):
    """Every test here makes files."""

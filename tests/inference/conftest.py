import warnings

import pytest

import nx_fixedmargins as fm


@pytest.fixture
def quiet():
    """For tests whose runs are too short, on purpose, to pass without a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fm.SamplingWarning)
        yield

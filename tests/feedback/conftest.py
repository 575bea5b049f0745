import pytest

from referees.feedback import feeder_optimizer


@pytest.fixture(scope="session")
def inverters():
    """The default design for the feeder of Baran and Wu."""
    return feeder_optimizer()

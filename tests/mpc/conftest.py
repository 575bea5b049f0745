import pytest

from referees.predictive import fiordos


@pytest.fixture(scope="session")
def controller():
    """For the example of FiOrdOs."""
    return fiordos().controller(tolerance=1e-3)


@pytest.fixture(scope="session")
def integers(controller):
    return controller.fixed_point(10)

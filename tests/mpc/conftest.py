import pytest

import gmm_control as gmm
from referees import published
from referees.predictive import fiordos


@pytest.fixture(scope="session")
def controller():
    """For the example of FiOrdOs."""
    return fiordos().controller(tolerance=1e-3)


@pytest.fixture(scope="session")
def integers(controller):
    return controller.fixed_point(10)


@pytest.fixture(scope="session")
def servo():
    """The problem and its controller, with bounds on an output, on the input and on its rate."""
    setup = published.servo().changed(rate_bounds=(-50, 50))
    return setup, setup.controller(method=gmm.triple_momentum)

import tracemalloc

import pytest

import gmm_control as gmm


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """The `Quadratic` of a file with this content."""
    folder = tmp_path_factory.mktemp("files")

    def load(content, name="HESSIAN.CSV", **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return gmm.Quadratic.from_file(folder / name, **options)

    return load


@pytest.fixture(scope="session")
def read(load):
    """The matrix in a file with this content."""

    def read(content, **options):
        quadratic = load(content, **options)
        return gmm.ss(gmm.Method(1e-9), quadratic, "gradient").C[:, : quadratic.dimension]

    return read


@pytest.fixture(scope="session")
def refuse(load):
    """Assert that a file with this content is refused with this message, in little memory."""

    def refuse(content, message, **options):
        with pytest.raises(ValueError, match=message):
            load(content, **options)  # and imports what it needs
        tracemalloc.start()
        with pytest.raises(ValueError, match=message):
            load(content, **options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 5e6

    return refuse

import pytest

from gridproof.data.layout import load_layout
from gridproof.data.layout.schema import LayoutCase


@pytest.fixture(scope="session")
def variant():
    """A bundled case with some of its tables replaced."""

    def make(name, **tables):
        return LayoutCase.model_validate({**load_layout(name).model_dump(exclude_none=True), **tables})

    return make

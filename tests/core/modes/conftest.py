import pytest

from support.views import Model


@pytest.fixture
def model(tmp_path):
    return Model.seeded(tmp_path)

import pytest


@pytest.fixture
def ready(monkeypatch):
    """The extra and the models."""
    from tests.face.portrait import use_models

    use_models(monkeypatch)

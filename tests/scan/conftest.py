import pytest


@pytest.fixture
def cache_path(tmp_path_factory):
    """These tests look into the cache, so each begins with an empty one."""
    return tmp_path_factory.mktemp("cache")

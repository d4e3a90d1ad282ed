import pytest
from hypothesis import HealthCheck, settings

import cstlm

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def figure2():
    return cstlm.Index.build("sample:figure2")


@pytest.fixture(scope="session")
def force():
    return cstlm.Index.build("sample:force")

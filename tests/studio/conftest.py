"""A client of one studio for each file of tests."""

import httpx
import pytest

from tests.studio.running import running_studio


@pytest.fixture(scope="module")
def client():
    with (
        running_studio() as (_, address),
        httpx.Client(base_url=address, trust_env=False, timeout=90) as session,
    ):
        yield session

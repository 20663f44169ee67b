"""Settings for all tests."""


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of day, and tests that run side by side must agree on their names."""
    return argname if isinstance(val, bytes) else None

"""Programs that some tests check the product against."""

import os
import shutil

import pytest


def need(*names):
    """Return the path of the first that is installed. Without any the test is skipped, or in CI it fails."""
    if found := next(
        filter(None, (shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") for name in names)), None
    ):
        return found
    return (pytest.fail if os.environ.get("LIFAGU_REQUIRE_BROWSER") == "1" else pytest.skip)(
        f"{names[0]} is not installed."
    )

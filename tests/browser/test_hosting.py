"""Serving a class: under a path, behind nginx, and by plain `streamlit run`."""

import re
import socket
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.dashboard_driver import Server
from support.tools import need

ROOT = Path(__file__).parents[2]


@pytest.fixture
def proxied(tmp_path):
    """The dashboard behind nginx, set up as the manual says."""
    nginx = need("nginx")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/lifagu"
    location = re.search(
        r"```nginx\n(.*?)```", (ROOT / "docs/guides/hosting.md").read_text("utf-8"), re.DOTALL
    )[1]
    with Server("", "--base-path", "/lifagu", "--public-url", url) as server:
        folders = "".join(
            f"{name}_temp_path {tmp_path};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        site = f"listen 127.0.0.1:{port}; {location.replace('8501', str(server.port))}"
        (config := tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http "
            f"{{ access_log off; {folders} server {{ {site} }} }}"
        )
        with subprocess.Popen([nginx, "-e", "stderr", "-c", config]) as proxy:
            while proxy.poll() is None and not (tmp_path / "pid").exists():
                time.sleep(0.05)
            yield url
            proxy.terminate()


def test_behind_a_proxy_links_uploads_and_downloads_keep_the_prefix(visit, proxied):
    user = visit("/steps?example=fig3-chain&step=3", url=proxied)
    assert user.link().startswith("/steps?example=fig3-chain&step=3")
    user.go("Model").upload(ROOT / "example_graphs/rings.json")
    assert "v:Tri.1" in visit(user.link(), url=proxied).nodes("model")
    user.press("Download")
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name=re.compile(r"Save .*json")).click()
    assert "Tri.1" in Path(download.value.path()).read_text("utf-8")


def test_plain_streamlit_run_has_a_classs_limits(visit):
    with Server(script=ROOT / "streamlit_app.py") as server:
        user = visit("/?example=clinic-records", url=server.url)
        user.press("From a sheet")
        expect(user.page.get_by_text("They stay on this server")).to_be_visible()
        expect(user.go("Query").page.locator(".lf-lead")).to_contain_text("better.zoe")

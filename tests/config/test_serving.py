"""The real server, with an office's connections, and behind Debian's nginx."""

import http.client
import os
import re
import resource
import shutil
import socket
import subprocess
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import pytest
import requests

from tests.installation import PASSWORD, free_port, wait_for
from tests.paths import ROOT

MANUAL = (ROOT / "docs" / "operations.md").read_text("utf-8")
NAME = "yuremap.example.lg.jp"
AROUND_THE_SERVER = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path spool; proxy_temp_path spool; fastcgi_temp_path spool;
    uwsgi_temp_path spool; scgi_temp_path spool;
    {server}
}}
"""


@pytest.fixture(scope="module")
def site(installation):
    """Started as the manual says, and with the 1,024 open files that many systems allow."""
    installation.add_administrator()
    command = re.search(r"^(YUREMAP_HTTPS=.*) \./run$", MANUAL, re.MULTILINE)[1]
    installation.environment |= dict(setting.split("=") for setting in command.split())
    installation.program = ("prlimit", "--nofile=1024:1024", *installation.program)
    with installation.serve("serve", "--no-worker") as site:
        yield site


def health(port):
    """A connection that has asked for /health, and stays open as a browser's does."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
    connection.request("GET", "/health")
    response = connection.getresponse()
    assert (response.status, b'"database": true' in response.read()) == (200, True)
    return closing(connection)


@pytest.mark.parametrize("count", [300, 500])  # the second is more than 1,024 files allow
def test_the_site_answers_with_many_idle_connections_open(site, count):
    assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] > count + 100
    port = urlsplit(site.url).port
    with ExitStack() as stack:
        for number in range(count):
            # Browsers also open connections ahead of need, and send nothing on them.
            opened = socket.create_connection(("127.0.0.1", port)) if number % 5 else health(port)
            stack.enter_context(opened)
        stack.enter_context(health(port))


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def through_nginx(site, folder, server):
    """A session that reaches the manual's name on loopback, with the address to ask."""
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run(f"{certify} {files}".split(), cwd=folder, check=True, capture_output=True)
    port = free_port()
    for theirs, ours in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/yuremap": str(folder),
        "http://127.0.0.1:8000": site.url.rstrip("/"),
    }.items():
        assert theirs in server
        server = server.replace(theirs, ours)
    (folder / "nginx.conf").write_text(AROUND_THE_SERVER.format(server=server))
    command = [program, "-p", folder, "-e", "stderr", "-c", "nginx.conf"]
    with subprocess.Popen(command) as nginx, requests.Session() as session:
        try:
            wait_for(lambda: listens(port), 20)
            session.trust_env, session.verify = False, str(folder / "certificate.pem")
            session.headers.update(Host=f"{NAME}:{port}", Origin=f"https://{NAME}:{port}")
            yield session, f"https://127.0.0.1:{port}"
        finally:
            nginx.terminate()


def sign_in(session, url, **headers):
    page = session.get(f"{url}/admin/login/", allow_redirects=False)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    form = {"username": "staff", "password": PASSWORD, "csrfmiddlewaretoken": token}
    return session.post(f"{url}/admin/login/", form, headers=headers, allow_redirects=False)


def manuals_server():
    return re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]


def test_staff_sign_in_through_the_manuals_nginx(site, tmp_path):
    with through_nginx(site, tmp_path, manuals_server()) as (session, url):
        answer = sign_in(session, url)
        assert (answer.status_code, answer.headers["Location"]) == (302, "/admin/")
        assert all(cookie.secure for cookie in session.cookies)
        home = session.get(f"{url}/admin/", allow_redirects=False)
        assert home.status_code == 200
        assert home.headers["Strict-Transport-Security"] == "max-age=31536000"
        links = session.get(f"{url}/api/v1/", allow_redirects=False).json().values()
        assert {urlsplit(link).netloc for link in links} == {session.headers["Host"]}


def test_nginxs_default_host_does_too_and_a_foreign_form_is_refused_aloud(site, tmp_path):
    server = re.sub(r".*proxy_set_header (X-Forwarded-)?Host.*\n", "", manuals_server())
    assert "Host" not in server
    with through_nginx(site, tmp_path, server) as (session, url):
        refused = sign_in(session, url, Origin="https://other.example.jp")
        assert refused.status_code == 403
        assert "YUREMAP_ALLOWED_HOSTS" in refused.text
        assert "other.example.jp" in next(line for line in site.process.stdout if "Origin" in line)
        assert sign_in(session, url).status_code == 302
        assert session.get(f"{url}/admin/", allow_redirects=False).status_code == 200

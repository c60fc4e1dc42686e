"""What the server of the live page refuses."""

import http.client
import json
import socket
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from tests.commands import run_json


@pytest.mark.slow
def test_only_the_pages_own_requests_are_answered(serve, model):
    url = urlsplit(serve(model))
    assert url.hostname == "127.0.0.1"

    def status(target, body=None, **headers):
        with closing(http.client.HTTPConnection(url.hostname, url.port)) as connection:
            connection.request("GET" if body is None else "POST", target, body, headers)
            with connection.getresponse() as response:
                response.read()
                return response.status

    api, asked = f"/api?{url.query}", json.dumps({"action": "model"})
    assert status(f"/?{url.query}") == 200
    assert status(api, asked, Origin=f"http://{url.netloc}") == 200
    for target in ("/", "/?token=", "/?token=wrong", "/?token=%C3%A9", "/api"):
        assert (status(target), status(target, asked)) == (403, 403)
    for origin in ("http://example.com", "null", f"http://127.0.0.1:{url.port + 1}"):
        assert status(api, asked, Origin=origin) == 403
    assert status(api, asked, Host=f"example.com:{url.port}") == 403
    assert status(api, "", **{"Content-Length": "1000001"}) == 413
    assert status(api, "0\r\n\r\n", **{"Transfer-Encoding": "chunked"}) == 411
    assert status(api, "{") == status(api, '{"action": "model", "file": "a.yaml"}') == 400
    assert status(f"/model.yaml?{url.query}") == 404


def test_a_port_in_use_and_a_missing_model_are_refused_before_serving(model):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = run_json("serve", model, "--port", taken.getsockname()[1], status=2)
    assert "--port" in refused["message"]
    assert "absent.yaml" in run_json("serve", model.parent / "absent.yaml", status=2)["message"]

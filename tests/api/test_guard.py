"""Who gets in. Every server here is on loopback; the rule for other addresses binds nothing."""

import re
import stat

import httpx
import pytest

import maunder
from maunder_api import Client, ServiceError
from maunder_api.server import link
from maunder_api.settings import ApiSettings, access_token
from maunder_worker.errors import SetupError
from tests.service import BRIEF, READ_TOKEN


@pytest.fixture
def stranger(guarded):
    with httpx.Client(base_url=guarded.url, trust_env=False, timeout=60) as client:
        yield client


def token_for(data, host, token=None):
    return access_token(ApiSettings(data=data, host=host, token=token, require_token=False))


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "::1", "localhost"])
def test_loopback_needs_no_token(tmp_path, host):
    assert token_for(tmp_path, host) is None


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "localhost.example", "0"])
def test_any_other_address_gets_a_private_token_that_lasts(tmp_path, host):
    token = token_for(tmp_path, host)
    assert len(token) > 40
    assert token_for(tmp_path, host) == token != token_for(tmp_path / "other", host)
    assert stat.S_IMODE((tmp_path / "token").stat().st_mode) == 0o600


def test_a_given_token_is_required_even_on_loopback_and_is_not_stored(tmp_path):
    assert token_for(tmp_path, "127.0.0.1", "correct-horse-battery") == "correct-horse-battery"
    assert not list(tmp_path.iterdir())


def test_a_weak_or_damaged_token_stops_the_service(tmp_path):
    with pytest.raises(SetupError, match="MAUNDER_TOKEN: a token is 16 or more"):
        ApiSettings.load(token="1234")
    (tmp_path / "token").write_text("\n")
    with pytest.raises(SetupError, match="delete it"):
        token_for(tmp_path, "0.0.0.0")


def test_the_link_is_one_that_a_browser_can_open():
    assert link("0.0.0.0", 80, "a+b") == "http://127.0.0.1:80/sign-in?token=a%2Bb"
    assert link("::", 80, None) == "http://[::1]:80/"


@pytest.mark.parametrize(
    ("host", "code"),
    [
        *((host, 200) for host in ("localhost:9000", "[::1]:9000", "127.0.0.1")),
        *((host, 403) for host in ("site.example", "127.0.0.1.example", "[", "")),
    ],
)
def test_without_a_token_only_loopback_names_are_answered(service, host, code):
    assert service.http.get("/api/runs", headers={"Host": host}).status_code == code


@pytest.mark.parametrize("origin", ["https://site.example", "http://127.0.0.1:1", "null", ""])
def test_another_sites_page_cannot_drive_the_service(service, finished, origin):
    path = f"/api/runs/{finished}/cancel"
    assert service.http.post(path, headers={"Origin": origin}).status_code == 403
    assert service.http.post(path, headers={"Origin": service.url}).status_code == 200


def test_every_route_but_health_needs_the_token(guarded, stranger):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    requests = [(method, re.sub("{.*?}", "x", path)) for path in paths for method in paths[path]]
    requests += [
        ("get", p) for p in ("/", "/runs/x", "/ui/x", "/static/x", "/docs", "/openapi.json")
    ]
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": b"Bearer \xe9"}):
        codes = {(m, p): stranger.request(m, p, headers=headers).status_code for m, p in requests}
        assert codes.pop(("get", "/api/health")) == 200
        assert set(codes.values()) == {401}


def test_a_browser_is_told_how_to_sign_in(stranger):
    page = stranger.get("/", headers={"Accept": "text/html"})
    assert (page.status_code, "Sign in to Maunder" in page.text) == (401, True)
    wrong = stranger.get("/sign-in?token=wrong", headers={"Accept": "text/html"})
    assert "not this service's token" in wrong.text
    assert not stranger.cookies


def test_the_printed_link_signs_a_browser_in(guarded, stranger):
    response = stranger.get("/sign-in", params={"token": guarded.token})
    assert (response.status_code, response.headers["location"]) == (303, "/")
    assert "HttpOnly" in response.headers["set-cookie"]
    assert guarded.token not in response.headers["set-cookie"]
    assert stranger.get("/").status_code == 200
    foreign = stranger.post("/api/runs", json=BRIEF, headers={"Origin": "https://site.example"})
    assert foreign.status_code == 403


@pytest.mark.parametrize("by_cookie", [False, True])
def test_the_read_only_token_can_look_and_change_nothing(guarded, stranger, by_cookie):
    if by_cookie:
        stranger.get("/sign-in", params={"token": READ_TOKEN})
    else:
        stranger.headers["Authorization"] = f"Bearer {READ_TOKEN}"
    assert {stranger.get(path).status_code for path in ("/", "/api/runs", "/metrics")} == {200}
    assert stranger.post("/api/estimate", json=BRIEF).status_code == 200
    paths = stranger.get("/openapi.json").json()["paths"]
    del paths["/api/estimate"]
    changes = [(method, path) for path in paths for method in paths[path] if method != "get"]
    codes = [stranger.request(m, re.sub("{.*?}", "x", p)).status_code for m, p in changes]
    assert (len(codes) > 7, set(codes)) == (True, {403})


def test_a_read_only_token_makes_tokens_required_and_must_differ(tmp_path):
    assert access_token(ApiSettings(data=tmp_path, read_token=READ_TOKEN)) not in (None, READ_TOKEN)
    with pytest.raises(SetupError, match="the same"):
        access_token(ApiSettings(token=READ_TOKEN, read_token=READ_TOKEN))


def test_with_a_token_the_service_answers_to_any_name(guarded):
    assert guarded.http.get("/api/runs", headers={"Host": "mhd.example"}).status_code == 200


def test_python_clients_carry_the_token(guarded, monkeypatch):
    monkeypatch.delenv("MAUNDER_TOKEN", raising=False)
    with Client(f"{guarded.url}/sign-in?token={guarded.token}") as client:
        run = client.wait(client.submit(BRIEF).id)
        assert client.open(run.id)["series"]["t"].values[-1] == 5
    with Client(guarded.url) as client, pytest.raises(ServiceError, match="MAUNDER_TOKEN"):
        client.list()
    with pytest.raises(maunder.RunError, match="needs a token"):
        maunder.open(f"{guarded.url}/runs/{run.id}")

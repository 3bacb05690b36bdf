import re

import pytest

from steermap.app.access import identity
from steermap.app.settings import Settings
from steermap.core import InputError
from steermap.core.workspace import sharing

from .visitor import PASSWORD, Visitor


def test_alone_on_loopback_nothing_is_asked(serve, key):
    visitor = serve()
    assert visitor.teach(key, 0) == 1 and not visitor.cookies


def test_signing_in_leads_on_to_the_page_that_was_asked_for(serve):
    visitor = serve(password=PASSWORD)
    form = visitor.get("e/abc?step=3")
    for address in re.findall(r'(?:href|src)="(.*?)"', form.text):
        assert visitor.get(address).status_code == 200
    assert visitor.post(form.url, data={"password": "wrong"}).status_code == 401
    assert visitor.post(form.url, data={"password": PASSWORD}).url == f"{visitor.address}e/abc?step=3"
    visitor.post("logout")
    assert visitor.get("_dash-layout").status_code == 401


@pytest.mark.parametrize(
    "wanted", ["//other.example", "https://other.example", "\\other.example", "\t/other.example"]
)
def test_signing_in_never_leads_to_another_site(member, wanted):
    onward = member.get("login", params={"next": wanted}, allow_redirects=False).headers["Location"]
    assert re.match(r"/[\w%]", onward)


def test_the_cookie_is_safe_and_lapses_with_the_password(serve):
    visitor = serve(password=PASSWORD)

    def cookie(**headers):
        fresh = Visitor(visitor.address)
        return fresh.post(
            "login", data={"password": PASSWORD}, headers=headers, allow_redirects=False
        ).headers["Set-Cookie"]

    assert "HttpOnly" in cookie() and "SameSite=Lax" in cookie() and "Secure" not in cookie()
    assert "Secure" in cookie(**{"X-Forwarded-Proto": "https"})
    visitor.sign_in()
    assert visitor.get(f"{serve(password=PASSWORD).address}_dash-layout").status_code == 200
    assert visitor.get(f"{serve(password='another').address}_dash-layout").status_code == 401


def test_guessing_is_stopped_for_a_while(serve, monkeypatch):
    visitor = serve(password=PASSWORD)

    def attempt(password, claimed="10.0.0.1"):
        return visitor.post(
            "login", data={"password": password}, headers={"X-Forwarded-For": claimed}
        ).status_code

    assert [attempt("wrong", f"10.0.0.{n}") for n in range(11)] == [401] * 10 + [429]
    assert attempt(PASSWORD) == 429
    monkeypatch.setattr(identity, "ATTEMPT_SECONDS", 0)
    assert attempt(PASSWORD) == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "own"}, 200),
    ],
)
def test_another_site_cannot_act_for_a_member(member, key, workspace, headers, status):
    headers = {
        name: member.address.rstrip("/") if value == "own" else value for name, value in headers.items()
    }
    assert member.post(f"maps/{key}/copies", headers=headers).status_code == status
    assert len(workspace.entries()) == 1 + (status == 200)


def test_another_site_may_link_here_but_not_embed(serve, key):
    visitor, foreign = serve(), {"Sec-Fetch-Site": "cross-site"}
    page = visitor.get("", headers=foreign | {"Sec-Fetch-Mode": "navigate"})
    assert page.status_code == 200 and page.headers["Content-Security-Policy"] == "frame-ancestors 'self'"
    assert (
        visitor.get(f"maps/{key}/preview/0", headers=foreign | {"Sec-Fetch-Mode": "no-cors"}).status_code
        == 403
    )


@pytest.mark.parametrize(
    ("settings", "host", "status"),
    [
        ({}, "localhost:8050", 200),
        ({}, "[::1]:8050", 200),
        ({}, "other.example", 400),
        ({}, "localhost.other.example", 400),
        ({"password": PASSWORD}, "other.example", 400),
        ({"on_loopback": False}, "lab.example", 200),
        ({"on_loopback": False, "hosts": ("lab.example",)}, "Lab.example:443", 200),
        ({"on_loopback": False, "hosts": ("lab.example",)}, "other.example", 400),
    ],
)
def test_a_foreign_host_header_is_refused(serve, settings, host, status):
    visitor = serve(**settings)
    assert visitor.get("assets/logo.svg", headers={"Host": host}).status_code == status
    assert visitor.get("healthz", headers={"Host": host}).text == "ok"


@pytest.mark.parametrize("settings", [{"on_loopback": False}, {"proxies": 1}, {"hosts": ("lab.example",)}])
def test_a_server_that_others_can_reach_never_stands_open(serve, settings):
    visitor = serve(**settings)
    assert visitor.get("login?token=").status_code == 401
    assert visitor.get("_dash-layout").status_code == 401


def test_each_guest_has_a_lasting_copy_until_the_link_is_revoked(member, key):
    link, kept = member.invite(key), member.invite(key, "Ben")
    first, second, third = (Visitor(member.address) for _ in range(3))
    copy, idle = first.follow(link["address"]), second.follow(link["address"])
    assert len({key, copy, idle}) == 3 and first.follow(link["address"]) == copy
    assert first.teach(copy, 0) == 1
    assert second.get(f"export/{copy}/layout.csv").status_code == 404
    other = third.follow(kept["address"])

    assert len(member.delete(f"maps/{key}/links/{link['token']}").json()["links"]) == 1
    assert first.get(f"export/{copy}/layout.csv").status_code == 401
    assert "revoked" in first.get(f"e/{copy}").text and "revoked" in first.get(link["address"]).text
    assert third.get(f"export/{other}/layout.csv").status_code == 200
    home = member.page("/home")
    assert copy in home and "Maria" in home and idle not in home and other not in home


def test_a_link_lets_in_only_so_many(member, key, monkeypatch):
    monkeypatch.setattr(sharing, "MAX_GUESTS", 1)
    address = member.invite(key)["address"]
    assert Visitor(member.address).get(address).ok
    assert "its limit" in Visitor(member.address).get(address).text


@pytest.mark.parametrize(("name", "value"), [("PROXIES", "yes"), ("ROOTS", "/no/such"), ("PREFIX", '/a"b')])
def test_a_wrong_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"STEERMAP_{name}", value)
    with pytest.raises(InputError, match=f"STEERMAP_{name}"):
        Settings.from_environment(on_loopback=True)

"""Providers, manners towards them, and credentials."""

import logging
import shutil
import socket
import subprocess
import time
from email.utils import formatdate

import pytest
from obspy import UTCDateTime

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn import service, transport
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.providers import (
    event_provider,
    network_providers,
    provider_of,
    read_credentials,
    resolve_provider,
)
from crustflow.sources.fdsn.tokens import read_token
from fdsn_servers import HOST, FdsnServer, closed_port, loopback_only, make_trace  # noqa: F401

T0 = UTCDateTime(2010, 3, 1)
PREFIX = "CRUSTFLOW_127_0_0_1"
LOGIN = ("someone-secret", "hush-hush")
TOKEN = "-----BEGIN PGP MESSAGE-----\nmade-up-token\n-----END PGP MESSAGE-----"


@pytest.fixture
def server():
    with FdsnServer(traces=[make_trace("XX.S0..BHZ", T0, 100)]) as running:
        yield running


@pytest.fixture
def fetch(tmp_path):
    def run(url, stations=1, **settings):
        quick = {"cache": str(tmp_path / "c"), "backoff_s": 0.001, "requests_per_s": 1000}
        download = DownloadSettings(**quick | settings)
        wanted = [("XX", f"S{number}", "", "BHZ", T0, T0 + 60) for number in range(stations)]
        return DataCentres(DataSettings(provider=url), download).waveforms(wanted)

    return run


@pytest.fixture
def login(monkeypatch):
    def give(user, password):
        monkeypatch.setenv(f"{PREFIX}_USER", user)
        monkeypatch.setenv(f"{PREFIX}_PASSWORD", password)

    return give


@pytest.mark.parametrize(
    ("data", "url"),
    [
        ({}, "https://earthquake.usgs.gov"),
        ({"provider": "http://service.iris.edu"}, "https://earthquake.usgs.gov"),
        ({"provider": "IRIS"}, "https://earthquake.usgs.gov"),
        ({"provider": "https://service.earthscope.org/"}, "https://earthquake.usgs.gov"),
        ({"provider": {"*": "http://127.0.0.1:81"}}, "https://earthquake.usgs.gov"),
        ({"provider": "http://127.0.0.1:81/fdsnws/"}, "http://127.0.0.1:81"),
        ({"provider": "http://127.0.0.1:81", "event_provider": "isc"}, "https://www.isc.ac.uk"),
    ],
)
def test_events_go_to_usgs_unless_another_service_is_meant(data, url):
    assert event_provider(DataSettings(**data)).url == url


def test_earthscopes_retired_event_service_is_refused():
    with pytest.raises(InputError, match=r"retired\. Use USGS"):
        event_provider(DataSettings(event_provider="IRIS"))


def test_picks_go_to_the_isc_and_never_to_usgs():
    assert event_provider(DataSettings(), arrivals=True).name == "ISC"
    with pytest.raises(InputError, match=r"USGS, which refuses them\. Set data\.event_provider"):
        event_provider(DataSettings(event_provider="USGS"), arrivals=True)


def test_the_old_iris_address_is_earthscope_and_keeps_its_cache_and_login(tmp_path, monkeypatch):
    old, new = resolve_provider("http://service.iris.edu/fdsnws/"), resolve_provider("EARTHSCOPE")
    manners = service.Service(old, DownloadSettings(connections=16, requests_per_s=50))
    assert (old.url, manners.connections) == (new.url, 5)
    assert manners.interval_s > 0.1
    assert old.folder(tmp_path) == new.folder(tmp_path)
    (tmp_path / "service.iris.edu").mkdir()
    assert old.folder(tmp_path).name == "service.iris.edu"
    for name in ("USER", "PASSWORD", "TOKEN"):
        monkeypatch.delenv(f"CRUSTFLOW_EARTHSCOPE_{name}", raising=False)
    monkeypatch.setenv("CRUSTFLOW_SERVICE_IRIS_EDU_TOKEN", "made-up")
    assert read_credentials(old).token == "made-up"


def test_a_misspelt_provider_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean EARTHSCOPE"):
        resolve_provider("EARTHSCOP")


@pytest.mark.parametrize("text", ["file:///data", "ftp://127.0.0.1", "http://"])
def test_a_provider_is_http_or_https(text):
    with pytest.raises(InputError, match="not a URL"):
        resolve_provider(text)


def test_a_network_without_a_provider_is_named():
    providers = network_providers(DataSettings(provider={"wi": "IPGP"}))
    assert provider_of("WI", providers).url == "https://ws.ipgp.fr"
    with pytest.raises(InputError, match="no centre for network NA"):
        provider_of("NA", providers)


@pytest.mark.parametrize(("name", "cap"), [("IRIS", 5), ("https://ws.ipgp.fr", 2), ("ORFEUS", 9)])
def test_known_limits_on_connections_win_over_the_setting(name, cap):
    assert (
        service.Service(resolve_provider(name), DownloadSettings(connections=9)).connections == cap
    )


def test_connections_reach_the_cap_and_never_pass_it(server, fetch):
    server.delay_s = 0.15
    fetch(server.url, stations=9, connections=3)
    assert server.most_open == 3


def test_by_default_there_are_under_ten_connections_a_second_even_with_a_login(
    server, fetch, login
):
    server.login = LOGIN  # Each request then takes two connections.
    login(*LOGIN)
    fetch(server.url, stations=8, requests_per_s=DownloadSettings().requests_per_s)
    times = [moment for moment, _ in server.connections]
    assert len(times) == 16
    assert times[-1] - times[0] > 15 / 10


def test_waits_double(server, fetch):
    server.faults.extend([503, 503, 503])
    fetch(server.url, backoff_s=0.05)
    times = [request.time for request in server.requests]
    assert all(times[n + 1] - times[n] >= 0.05 * 2**n for n in range(3))


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(server, fetch, as_date):
    server.faults.append(lambda _: (429, formatdate(time.time() + 1.5) if as_date else "0.4"))
    assert fetch(server.url)
    assert server.requests[1].time - server.requests[0].time >= 0.4


def test_a_pause_of_hours_is_reported_and_not_sat_out(server, fetch):
    server.always = (503, "7200")
    with pytest.raises(InputError, match="pause of 120 minutes"):
        fetch(server.url)


def test_a_centre_that_has_failed_is_left_alone(server, fetch):
    server.always = 500
    with pytest.raises(InputError, match="attempts: 3"):
        fetch(server.url, stations=30, connections=2, retries=2)
    assert len(server.requests) <= 2 * (3 + 2)  # Each connection also tries a trial window.


def test_with_no_network_the_default_waits_add_up_to_seconds(fetch, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(service.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(service.Service, "_pause", lambda _, s: clock.append(clock.pop() + s))
    with closed_port() as url, pytest.raises(InputError, match=f"{url} cannot be reached"):
        fetch(url, backoff_s=DownloadSettings().backoff_s, retries=20)
    assert 0 < clock[0] < 30


def test_a_connection_that_never_opens_does_not_wait_for_the_read_timeout(fetch, monkeypatch):
    monkeypatch.setattr(transport, "CONNECT_TIMEOUT_S", 0.1)
    # With its queue of one filled, this socket drops further attempts as a firewall does.
    with (
        socket.create_server((HOST, 0), backlog=0) as full,
        socket.create_connection(full.getsockname()),
        pytest.raises(InputError, match=r"cannot be reached \(timed out\)"),
    ):
        fetch(f"http://{HOST}:{full.getsockname()[1]}", retries=0, timeout_s=20)


def test_a_slow_reply_outlasts_the_timeout_for_connecting(server, fetch, monkeypatch):
    monkeypatch.setattr(transport, "CONNECT_TIMEOUT_S", 0.1)
    server.delay_s = 0.3
    assert fetch(server.url, retries=0)


def test_data_hidden_from_anonymous_users_arrive_once_a_login_is_given(server, fetch, login):
    server.login = LOGIN
    assert fetch(server.url) == []
    login(*LOGIN)
    assert len(fetch(server.url, stations=2)) == 1
    asked = len(server.requests)
    assert len(fetch(server.url, stations=2)) == 1
    assert len(server.requests) == asked


def test_a_refusal_names_the_variables_to_set(server, fetch):
    server.always = 403
    with pytest.raises(InputError, match=f"XX.S0.*{PREFIX}_USER and {PREFIX}_PASSWORD"):
        fetch(server.url)


@pytest.mark.parametrize(
    ("password", "fault"), [("hush-no", None), (LOGIN[1], 400), (LOGIN[1], 500)]
)
def test_credentials_reach_no_message(server, fetch, login, caplog, password, fault):
    caplog.set_level(logging.DEBUG)
    server.login, server.always = LOGIN, fault
    login(LOGIN[0], password)
    with pytest.raises(InputError, match=f"HTTP {fault or 401}") as failure:
        fetch(server.url)
    assert not any(word in f"{failure.value}{caplog.text}" for word in ("secret", "hush"))


def test_a_password_in_a_url_is_refused_without_being_shown():
    with pytest.raises(InputError, match="environment") as failure:
        resolve_provider("http://me:hush@127.0.0.1:81")
    assert "hush" not in str(failure.value)


def test_credentials_go_only_to_the_provider_that_they_are_named_for(login):
    login(*LOGIN)
    assert read_credentials(resolve_provider("http://127.0.0.1:81")).user == LOGIN[0]
    assert read_credentials(resolve_provider("IPGP")).user == ""


def test_a_bearer_token_is_read_from_its_file_and_shown_nowhere(
    server, fetch, tmp_path, monkeypatch
):
    server.bearer = "made.up.token"
    monkeypatch.setenv(f"{PREFIX}_TOKEN", "made.up.expired")
    with pytest.raises(InputError, match="does not accept") as failure:
        fetch(server.url)
    assert "made.up" not in str(failure.value)
    (tmp_path / "token").write_text("made.up.token\n")
    monkeypatch.setenv(f"{PREFIX}_TOKEN", str(tmp_path / "token"))
    assert len(fetch(server.url)) == 1


def test_a_bearer_token_is_not_for_a_remote_address_without_https():
    with pytest.raises(InputError, match="not an https address"):
        read_token("made.up.token", resolve_provider("http://ws.example.org"))


@pytest.mark.parametrize("is_own", [False, True])
def test_a_308_is_followed_with_its_request(server, fetch, login, is_own):
    with FdsnServer() as first:
        if is_own:  # The same host gets the login too.
            first, server.login = server, LOGIN
            login(*LOGIN)
        first.redirect = server.url
        assert len(fetch(first.url)) == 1


@pytest.mark.parametrize("kind", ["login", "bearer"])
def test_no_credential_follows_a_redirect_elsewhere(
    server, fetch, login, monkeypatch, tmp_path, kind
):
    server.login = LOGIN
    if kind == "login":
        login(*LOGIN)
    else:
        monkeypatch.setenv(f"{PREFIX}_TOKEN", "made.up.token")
    with FdsnServer() as first:
        first.redirect = server.url
        with pytest.raises(InputError, match=f"redirects to {server.url}, and credentials are not"):
            fetch(first.url)
    assert [header for _, header in server.connections] == [None]
    assert not (tmp_path / "c").exists()


def test_a_loop_of_redirects_ends(server, fetch, monkeypatch):
    monkeypatch.setattr(transport, "urljoin", lambda url, _: url)
    server.redirect = server.url
    with pytest.raises(InputError, match="HTTP 308"):
        fetch(server.url)


def test_half_a_login_is_an_error(server, fetch, login):
    login("someone", "")
    with pytest.raises(InputError, match="Set both"):
        fetch(server.url)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_eida_token_is_traded_for_a_login_over_https(fetch, tmp_path, monkeypatch):
    pem = tmp_path / "server.pem"
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    )
    names = ["-addext", f"subjectAltName=IP:{HOST}", "-keyout", pem, "-out", pem]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    monkeypatch.setenv("SSL_CERT_FILE", str(pem))
    (tmp_path / "token").write_text(TOKEN)
    with FdsnServer(traces=[make_trace("XX.S0..BHZ", T0, 100)], certificate=pem) as server:
        server.login, server.token = LOGIN, TOKEN
        for wrong, message in ((TOKEN + "expired", "does not accept"), ("made-up/file", "neither")):
            monkeypatch.setenv(f"{PREFIX}_TOKEN", wrong)
            with pytest.raises(InputError, match=message) as failure:
                fetch(server.url)
            assert "made-up" not in str(failure.value)
        monkeypatch.setenv(f"{PREFIX}_TOKEN", str(tmp_path / "token"))
        assert len(fetch(server.url)) == 1

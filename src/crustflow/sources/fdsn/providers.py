"""Which data centre serves what, and how to log in to it. Nothing here connects."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import URL_MAPPINGS

from crustflow.config.data import DataSettings
from crustflow.runtime.errors import InputError, did_you_mean

RENAMED = {
    "IRIS": "EARTHSCOPE",
    "IRISDMC": "EARTHSCOPE",
    "EARTHSCOPE+USGS": "EARTHSCOPE",
    "RESIF": "EPOSFR",
}
CONNECTION_LIMITS = {URL_MAPPINGS["EARTHSCOPE"]: 5, URL_MAPPINGS["IPGP"]: 2}
# EarthScope resets connections beyond 10 a second, and the network can bunch them.
RATE_LIMITS = {URL_MAPPINGS["EARTHSCOPE"]: 9}
IRIS_HOST = "service.iris.edu"


@dataclass(frozen=True)
class Provider:
    """A data centre. `name` is what messages call it: an ObsPy name, or the URL."""

    name: str = field(compare=False)
    url: str
    former: "Provider | None" = field(default=None, compare=False, repr=False)
    """The old address that the user gave, under which a cache or credentials may be kept."""

    def folder(self, root: Path) -> Path:
        """Its folder in the cache, the same whether it was given by name or by URL."""
        if self.former and self.former.folder(root).is_dir():
            return self.former.folder(root)
        return root / re.sub(r"[^\w.-]+", "_", self.url.partition("://")[2].lower())

    @property
    def variable(self) -> str:
        """The start of the names of the environment variables that hold its credentials.

        >>> resolve_provider("https://ws.example.org:8443").variable
        'CRUSTFLOW_WS_EXAMPLE_ORG'
        """
        name = urlsplit(self.name).hostname or self.name
        return "CRUSTFLOW_" + re.sub(r"\W", "_", name).upper()


@dataclass(frozen=True, repr=False)
class Credentials:
    """A user and password, or a token. Blank where not given."""

    user: str = ""
    password: str = ""
    token: str = ""


def resolve_provider(text: str, key: str = "data.provider") -> Provider:
    """The provider that an ObsPy name or a URL stands for.

    >>> resolve_provider("iris")
    Provider(name='EARTHSCOPE', url='https://service.earthscope.org')
    """
    if "@" in text or "?" in text:
        # The value is not shown: it may hold a password.
        raise InputError(
            f"{key} holds a user, a password or a query. Give the bare address, and put "
            "credentials in the environment (see docs/downloads.md)."
        )
    if "://" not in text:
        name = RENAMED.get(text.upper(), text.upper())
        # IRISPH5 is retired, and shares EarthScope's address but not its data.
        known = [name for name in URL_MAPPINGS if name not in (*RENAMED, "IRISPH5")]
        if name not in known:
            raise InputError(
                f"{key} is {text}, neither a known data centre nor a URL such as "
                f"https://ws.example.org. {did_you_mean(text, known)}"
            )
        return Provider(name, URL_MAPPINGS[name])
    url = re.sub(r"/fdsnws(/(dataselect|station|event)(/1(/query)?)?)?$", "", text.rstrip("/"))
    if not Client._validate_base_url(url):
        raise InputError(f"{key} is {text}, not a URL such as https://ws.example.org.")
    if url.partition("://")[2].lower() == IRIS_HOST:
        return Provider("EARTHSCOPE", URL_MAPPINGS["EARTHSCOPE"], Provider(url, url))
    return Provider(url, url)


def network_providers(data: DataSettings) -> dict[str, Provider]:
    """Providers by network code, with ``*`` for every other network."""
    given = {"*": data.provider} if isinstance(data.provider, str) else data.provider
    return {network.upper(): resolve_provider(text) for network, text in given.items()}


def provider_of(network: str, providers: dict[str, Provider]) -> Provider:
    """The one provider that is asked for a network."""
    provider = providers.get(network, providers.get("*"))
    if provider is None:
        raise InputError(
            f'data.provider names no centre for network {network}. Add {network}, or "*" for all '
            "other networks."
        )
    return provider


def event_provider(data: DataSettings, arrivals: bool = False) -> Provider:
    """The provider that is asked for events, or for events with their picks."""
    provider = resolve_provider("ISC" if arrivals else "USGS")
    if data.event_provider:
        provider = resolve_provider(data.event_provider, "data.event_provider")
        if provider.url == URL_MAPPINGS["EARTHSCOPE"]:
            raise InputError(
                f"data.event_provider is {data.event_provider}, whose event service is retired. "
                "Use USGS or ISC."
            )
    elif isinstance(data.provider, str) and "://" in data.provider:
        own = resolve_provider(data.provider)
        provider = provider if own.url == URL_MAPPINGS["EARTHSCOPE"] else own
    if arrivals and provider.url == URL_MAPPINGS["USGS"]:
        raise InputError(
            f"Picks would be asked of {provider.name}, which refuses them. Set data.event_provider "
            "to ISC."
        )
    return provider


def read_credentials(provider: Provider) -> Credentials:
    """The credentials that the environment holds for this provider, and for no other."""
    prefix = provider.variable
    user, password, token = (
        os.environ.get(f"{prefix}_{name}", "") for name in ("USER", "PASSWORD", "TOKEN")
    )
    if bool(user) != bool(password) or (user and token):
        raise InputError(f"Set both {prefix}_USER and {prefix}_PASSWORD, or only {prefix}_TOKEN.")
    if provider.former and not (user or token):
        return read_credentials(provider.former)
    return Credentials(user, password, token)


def login_advice(provider: Provider) -> str:
    """The sentence that says where credentials go."""
    prefix = provider.variable
    return f"For restricted data set {prefix}_USER and {prefix}_PASSWORD, or {prefix}_TOKEN."


def check_providers(data: DataSettings) -> None:
    """Raise an InputError for any mistake in the providers that shows without asking them."""
    providers = network_providers(data)
    event_provider(data)
    for provider in providers.values():
        read_credentials(provider)
    for code in data.stations if isinstance(data.stations, list) else ():
        network = code.partition(".")[0].upper()
        if network.isalnum():
            provider_of(network, providers)

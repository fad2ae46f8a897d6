"""Reading a token from the environment or its file. No message ever shows one."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.providers import Provider

# RFC 6750 also allows slashes and a leading dot or tilde, but so does the name of a missing file.
BEARER = re.compile(r"[\w-][\w.~+-]*=*", re.ASCII)
THIS_MACHINE = ("127.0.0.1", "localhost", "::1")


def is_eida(token: str) -> bool:
    """Whether a token is traded for a login. Any other is sent as a bearer token."""
    return "BEGIN PGP" in token


def read_token(given: str, provider: Provider) -> str:
    """The token that a variable holds, or that the file which it names does."""
    try:
        token = Path(given).expanduser().read_text(encoding="utf-8")
    except (OSError, ValueError, RuntimeError):
        token = given
    if is_eida(token):
        return token
    token, address = token.strip().removeprefix("Bearer "), urlsplit(provider.url)
    if not BEARER.fullmatch(token):
        raise InputError(
            f"{provider.variable}_TOKEN is neither an EIDA or bearer token nor a file of one."
        )
    if address.scheme != "https" and address.hostname not in THIS_MACHINE:
        raise InputError(
            f"{provider.name} is not an https address, so {provider.variable}_TOKEN is not sent. "
            "Give its https address in data.provider."
        )
    return token

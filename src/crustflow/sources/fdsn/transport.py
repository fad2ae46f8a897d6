"""ObsPy's FDSN client, made to hand back the reply as it came.

ObsPy builds the requests. Left to itself it discards the status, `Retry-After` and whatever arrived
before a cut, and it follows neither a 308 nor any redirect of a request with a login.
"""

import gzip
import http.client
import io
import urllib.error
import urllib.request
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import DEFAULT_USER_AGENT

from crustflow import __version__

# A reply may take minutes to start, but a connection that takes this long is not coming.
CONNECT_TIMEOUT_S = 8.0
MAX_REPLY_BYTES = 2**29
REDIRECTS, MOST_REDIRECTS = (301, 302, 303, 307, 308), 5


@dataclass
class Reply:
    """What came back. `status` is None if nothing did; `fault` says why it is not whole."""

    status: int | None = None
    body: bytes = b""
    fault: str = ""
    retry_after: str = ""
    connected: bool = True
    location: str = ""
    withheld_from: str = ""
    """The address that a redirect led to, if the credentials did not go there."""


class _QuickConnect(http.client.HTTPConnection):
    def connect(self) -> None:
        patience: Any = self.timeout
        self.timeout = min(patience, CONNECT_TIMEOUT_S)
        super().connect()
        self.sock.settimeout(patience)


class _QuickSecureConnect(_QuickConnect, http.client.HTTPSConnection):
    pass


class _QuickHandler(urllib.request.HTTPHandler):
    handler_order = 400  # Ahead of urllib's own.

    def __init__(self, pace: Callable[[], None]) -> None:
        super().__init__()
        # Paced here, the second connection of a login or of a redirect counts too.
        self._pace = pace

    def http_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        self._pace()
        return self.do_open(_QuickConnect, req)

    def https_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        self._pace()
        return self.do_open(_QuickSecureConnect, req)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def same_centre(asked: str, led_to: str) -> bool:
    """Whether credentials for one address may go to another: the same host, and no less secure.

    >>> same_centre("http://a.org/x", "https://a.org/y"), same_centre("https://a.org", "http://a.org")
    (True, False)
    """
    first, second = urlsplit(asked), urlsplit(led_to)
    return first.netloc.lower() == second.netloc.lower() and second.scheme in (
        first.scheme,
        "https",
    )


def _describe(error: object) -> str:
    if isinstance(error, TimeoutError):
        return "timed out"
    if isinstance(error, http.client.IncompleteRead):
        return "the reply was cut short"
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _read(response: Any) -> Reply:
    reply = Reply(response.status, retry_after=response.headers.get("Retry-After", ""))
    reply.location = response.headers.get("Location", "")
    received = io.BytesIO()
    try:
        while chunk := response.read1(2**20):
            received.write(chunk)
            if received.tell() > MAX_REPLY_BYTES:
                return Reply(413, b"The reply is too large to hold in memory.")
        if response.length:
            raise http.client.IncompleteRead(b"")
    except (OSError, http.client.HTTPException) as error:
        reply.fault = _describe(error)
    reply.body = received.getvalue()
    if response.headers.get("Content-Encoding") == "gzip":
        try:
            reply.body = gzip.decompress(reply.body)
        except (OSError, EOFError, zlib.error):
            reply.body, reply.fault = b"", reply.fault or "the reply was cut short"
    return reply


class RawClient(Client):
    """A client for one request. Call a ``get_`` method with `filename`, then look at `reply`.

    Making one connects to nothing: the services of the FDSN standard are taken as given.
    """

    def __init__(
        self,
        url: str,
        timeout_s: float,
        pace: Callable[[], None],
        login: tuple[str, str] | None = None,
        bearer: str = "",
    ) -> None:
        user, password = login or (None, None)
        super().__init__(
            url,
            user=user,
            password=password,
            timeout=timeout_s,
            user_agent=f"crustflow/{__version__} {DEFAULT_USER_AGENT}",
            _discover_services=False,
        )
        self._pace, self._login, self._bearer = pace, login, bearer
        self.reply = Reply()

    def post_token(self, token: str) -> None:
        """Offer an EIDA token, never in the clear. The reply is ``user:password``."""
        url = f"https://{self.base_url.partition('://')[2]}/fdsnws/dataselect/1/auth"
        self._download(url, token.encode(), "application/octet-stream", is_secret=True)

    def _download(
        self,
        url: str,
        data: bytes | None = None,
        content_type: str | None = None,
        is_secret: bool = False,
        **_: Any,
    ) -> io.BytesIO:
        # Only XML is worth compressing, and only XML is asked for without a body.
        extra = {"Content-Type": content_type} if content_type else {"Accept-Encoding": "gzip"}
        trusted, has_secret = True, bool(self._login or self._bearer or is_secret)
        for _turn in range(MOST_REDIRECTS + 1):
            if trusted or not is_secret:
                self._open(urllib.request.Request(url, data, self.request_headers | extra), trusted)
            else:
                self.reply = Reply(403)
            if has_secret and not trusted:
                self.reply.withheld_from = "{}://{}".format(*urlsplit(url))
            if self.reply.status not in REDIRECTS or not self.reply.location:
                break
            target = urljoin(url, self.reply.location.replace(" ", "%20"))
            if urlsplit(target).scheme not in ("http", "https"):
                break
            url, trusted = target, trusted and same_centre(url, target)
        return io.BytesIO()

    def _open(self, request: urllib.request.Request, trusted: bool) -> None:
        handlers: list[urllib.request.BaseHandler] = [_QuickHandler(self._pace), _NoRedirects()]
        if trusted and self._login:
            passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
            passwords.add_password(None, request.full_url, *self._login)
            handlers.append(urllib.request.HTTPDigestAuthHandler(passwords))
        if trusted and self._bearer:
            request.add_header("Authorization", f"Bearer {self._bearer}")
        try:
            opener = urllib.request.build_opener(*handlers)
            with opener.open(request, timeout=self.timeout) as response:
                self.reply = _read(response)
        except urllib.error.HTTPError as error:
            with error:
                from_server = isinstance(error.fp, http.client.HTTPResponse)
                self.reply = _read(error.fp) if from_server else Reply(error.code)
        except urllib.error.URLError as error:
            self.reply = Reply(fault=_describe(error.reason), connected=False)
        except (OSError, http.client.HTTPException) as error:
            self.reply = Reply(fault=_describe(error))

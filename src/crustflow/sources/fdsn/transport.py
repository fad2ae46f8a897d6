"""ObsPy's FDSN client, made to hand back the reply as it came.

ObsPy builds the requests, logs in and follows redirects. Left to itself it also discards the
status, `Retry-After` and whatever arrived before a cut, and all three are needed here.
"""

import gzip
import http.client
import io
import urllib.error
import urllib.request
import zlib
from dataclasses import dataclass
from typing import Any

from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import DEFAULT_USER_AGENT

from crustflow import __version__

# A reply may take minutes to start, but a connection that takes this long is not coming.
CONNECT_TIMEOUT_S = 8.0
MAX_REPLY_BYTES = 2**29


@dataclass
class Reply:
    """What came back. `status` is None if nothing did; `fault` says why it is not whole."""

    status: int | None = None
    body: bytes = b""
    fault: str = ""
    retry_after: str = ""
    connected: bool = True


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

    def http_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(_QuickConnect, req)

    def https_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(_QuickSecureConnect, req)


def _describe(error: object) -> str:
    if isinstance(error, TimeoutError):
        return "timed out"
    if isinstance(error, http.client.IncompleteRead):
        return "the reply was cut short"
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _read(response: Any) -> Reply:
    reply = Reply(response.status, retry_after=response.headers.get("Retry-After", ""))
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

    def __init__(self, url: str, timeout_s: float, login: tuple[str, str] | None = None) -> None:
        user, password = login or (None, None)
        super().__init__(
            url,
            user=user,
            password=password,
            timeout=timeout_s,
            user_agent=f"crustflow/{__version__} {DEFAULT_USER_AGENT}",
            _discover_services=False,
        )
        self._url_opener.add_handler(_QuickHandler())
        self.reply = Reply()

    def post_token(self, token: str) -> None:
        """Offer an EIDA token, never in the clear. The reply is ``user:password``."""
        url = f"https://{self.base_url.partition('://')[2]}/fdsnws/dataselect/1/auth"
        self._download(url, data=token.encode(), content_type="application/octet-stream")

    def _download(
        self, url: str, data: bytes | None = None, content_type: str | None = None, **_: Any
    ) -> io.BytesIO:
        # Only XML is worth compressing, and only XML is asked for without a body.
        extra = {"Content-Type": content_type} if content_type else {"Accept-Encoding": "gzip"}
        request = urllib.request.Request(url, data, self.request_headers | extra)
        try:
            with self._url_opener.open(request, timeout=self.timeout) as response:
                self.reply = _read(response)
        except urllib.error.HTTPError as error:
            with error:
                from_server = isinstance(error.fp, http.client.HTTPResponse)
                self.reply = _read(error.fp) if from_server else Reply(error.code)
        except urllib.error.URLError as error:
            self.reply = Reply(fault=_describe(error.reason), connected=False)
        except (OSError, http.client.HTTPException) as error:
            self.reply = Reply(fault=_describe(error))
        return io.BytesIO()

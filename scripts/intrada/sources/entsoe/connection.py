"""The only code that sees the token or the network: time-outs, retries and redaction."""

import logging
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus, urlsplit

import entsoe.entsoe
import requests
from urllib3.exceptions import MaxRetryError

from intrada.errors import InputError
from intrada.settings.entsoe import EntsoeSettings
from intrada.sources.entsoe.budget import LONGEST_PAUSE, RateBudget
from intrada.sources.entsoe.documents import Reply, UnreadableReply, page_text, parse_reply

log = logging.getLogger(__name__)

TOKEN, ENDPOINT = "ENTSOE_API_KEY", "ENTSOE_ENDPOINT_URL"
HIDDEN = "[token]"
# Only a ban or an overloaded server is worth waiting minutes for.
ATTEMPTS_IF_UNREACHABLE, ATTEMPTS_IF_DAMAGED = 3, 6


class RetrievalError(OSError):
    """The platform gave no usable answer."""


def endpoint() -> str:
    url = os.environ.get(ENDPOINT, entsoe.entsoe.URL).strip()
    if urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname:
        # entsoe-py would take an empty value for the live service.
        raise InputError(f"{ENDPOINT} is set but is no http(s) address: correct it, or unset it")
    return url


def redact(text: str) -> str:
    if token := os.environ.get(TOKEN, "").strip():
        for spelling in (token, quote_plus(token), quote(token)):
            text = text.replace(spelling, HIDDEN)
    return text


def _redact_record(record: logging.LogRecord) -> bool:
    record.msg, record.args, record.exc_info = redact(record.getMessage()), None, None
    return True


for _name in ("connectionpool", "connection", "poolmanager", "response", "util.retry"):
    logging.getLogger(f"urllib3.{_name}").addFilter(_redact_record)


class _Failure(Exception):
    """One attempt failed, and another may not."""

    def __init__(self, why: str, attempts: int | None = None, wait: float = 0) -> None:
        super().__init__(redact(why))
        self.attempts, self.wait = attempts, wait


class Connection(requests.Session):
    """The session that entsoe-py sends through. It is handed a placeholder for the token."""

    def __init__(self, settings: EntsoeSettings, folder: Path) -> None:
        super().__init__()
        self._url = endpoint()
        self._settings = settings
        self._budget = RateBudget(folder, settings.requests_per_minute)
        self.body = b""
        self.reply = Reply()

    def get(self, url: Any, params: Any = None, **_: Any) -> requests.Response:
        """Leave the answer in `body` and `reply`, and give entsoe-py nothing to misread."""
        self.body, self.reply = self._insist(params)
        blank = requests.Response()
        blank.status_code, blank._content = 200, b""
        return blank

    def _insist(self, params: dict[str, Any]) -> tuple[bytes, Reply]:
        for attempt in range(1, self._settings.attempts + 1):
            self._budget.wait_for_turn()
            try:
                return self._attempt(params)
            except _Failure as failure:
                why, wait = str(failure), failure.wait
                if attempt == self._settings.attempts or attempt >= (failure.attempts or 2**31):
                    break
            pause = min(max(wait, self._settings.retry_pause * 2 ** (attempt - 1)), LONGEST_PAUSE)
            log.warning("%s; trying again in %.0f s", why, pause)
            self._budget.pause(pause)
        raise RetrievalError(f"{why} ({attempt} attempts at {urlsplit(self._url).hostname})")

    def _attempt(self, params: dict[str, Any]) -> tuple[bytes, Reply]:
        status, retry_after, body = self._send(params)
        # The platform's gateway has answered with a bare 404 while the service behind it was down.
        if status in (408, 429) or status >= 500 or b"404 page not found" in body[:100]:
            wait = float(retry_after) if retry_after.isdigit() else 0
            raise _Failure(f"HTTP {status}: {page_text(body)}", wait=wait)
        if status in (401, 403) or b"invalid security token" in body[:2000].lower():
            raise InputError(
                f"ENTSO-E rejects the token in {TOKEN} (HTTP {status}: {page_text(body)}). "
                "Check it under your account settings on the Transparency Platform"
            )
        try:
            reply = parse_reply(body)
        except UnreadableReply as error:
            why = f"the reply (HTTP {status}) is unusable: {error}"
            raise _Failure(why, ATTEMPTS_IF_DAMAGED) from None
        if status != 200 and reply.reason is None:
            raise _Failure(f"HTTP {status}", ATTEMPTS_IF_DAMAGED)
        return body, reply

    def _send(self, params: dict[str, Any]) -> tuple[int, str, bytes]:
        if not os.environ.get(TOKEN, "").strip():
            raise InputError(
                f"{TOKEN} is not set. Export your token for the ENTSO-E Transparency Platform "
                "under that name; docs/entsoe.md says how to get one, or to do without"
            )
        try:
            response = self.request(
                "GET",
                self._url,
                params=params | {"securityToken": os.environ[TOKEN].strip()},
                timeout=self._settings.timeout,
                allow_redirects=False,
            )
            return response.status_code, response.headers.get("Retry-After", ""), _clean(response)
        except requests.RequestException as error:
            unreachable = bool(error.args) and isinstance(error.args[0], MaxRetryError)
            cause = error.args[0].reason if unreachable else error
            why = redact(f"{type(error).__name__}: {cause}")
        # Raised out here, so that no chained exception carries the address with the token.
        raise _Failure(why, ATTEMPTS_IF_UNREACHABLE if unreachable else None)


def _clean(response: requests.Response) -> bytes:
    """Error pages and acknowledgements may quote the request."""
    body = response.content
    if response.ok and (body.startswith(b"PK") or b"TimeSeries>" in body):
        return body
    return redact(body.decode("latin-1")).encode("latin-1")

"""Downloads into the cache, over https and with bounded retries."""

import ipaddress
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from email.message import Message
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

import requests

from sqc_geo import progress
from sqc_geo.errors import InputError
from sqc_geo.inputs import limits
from sqc_geo.inputs.cache import cache_entry, kept_file, staging
from sqc_geo.version import __version__

USER_AGENT = f"sqc-geo/{__version__} (mobile hospital route planner)"
CONNECT_SECONDS = 5
READ_SECONDS = 60
ATTEMPTS = 3
# By the status of a busy server. Overpass asks for 30 s after a 429.
PAUSE_SECONDS = {429: 30, 502: 5, 503: 5, 504: 5}
LONGEST_PAUSE_SECONDS = 120

_BY_HAND = "Check the address, or download the file in a browser and give its path."


def fetch(url: str) -> Path:
    """Return the local copy of an address, downloading it the first time."""
    url = url.strip()
    check_address(url)
    folder = cache_entry(urldefrag(url).url)
    if kept := kept_file(folder, shown(url)):
        return kept
    progress.step(f"Downloading {shown(url)}")
    with (
        staging(folder) as unfinished,
        plain_errors(url, _BY_HAND),
        requests.get(
            url,
            headers={"User-Agent": USER_AGENT, "Accept-Encoding": "identity"},
            hooks={"response": with_retries},
            stream=True,
            timeout=(CONNECT_SECONDS, READ_SECONDS),
        ) as response,
    ):
        check_status(response, _BY_HAND)
        name = _file_name(url, response)
        _save(response, unfinished / name)
    return folder / name


def is_safe_address(url: str) -> bool:
    """Whether an address is https, or plain http that never leaves this computer."""
    try:
        parts = urlsplit(url)
        if not parts.hostname or "\\" in parts.netloc:  # parsers disagree about a backslash
            return False
        if parts.scheme != "http":
            return parts.scheme == "https"
        return parts.hostname == "localhost" or ipaddress.ip_address(parts.hostname).is_loopback
    except ValueError:
        return False


def check_address(url: str) -> None:
    if not is_safe_address(url):
        raise InputError(f"{shown(url)} is not an https address. Give one that starts https://.")


def shown(url: str) -> str:
    """Return an address without the password or the query, which may hold a secret."""
    return re.sub(r"(?<=//)[^/]*@", "", re.split(r"[?#]", url)[0])


def with_retries(response: requests.Response, **sending: Any) -> requests.Response:
    """A `requests` hook that asks a busy server again, and keeps redirects on https."""
    for _ in range(ATTEMPTS - 1):
        if response.status_code not in PAUSE_SECONDS:
            break
        asked = response.headers.get("Retry-After", "")
        pause = int(asked) if asked.isdecimal() else PAUSE_SECONDS[response.status_code]
        if pause > LONGEST_PAUSE_SECONDS:
            break
        progress.step(f"The server is busy. Asking again in {pause} s")
        response.close()
        time.sleep(pause)
        response = response.connection.send(response.request, **sending)
    if response.is_redirect:
        target = urljoin(response.url, response.headers["Location"])
        loses_https = response.url.startswith("https:") and not target.startswith("https:")
        if loses_https or not is_safe_address(target):
            raise InputError(
                f"{shown(response.url)} leads to {shown(target)}, which is not an https address. "
                + _BY_HAND
            )
    return response


def check_status(response: requests.Response, fix: str) -> None:
    if response.status_code == requests.codes.ok:
        return
    if response.status_code in PAUSE_SECONDS:
        fix = f"It is busy, so try again later. {fix}"
    status = f"{response.status_code} {response.reason}".strip()
    raise InputError(f"{shown(response.url)} answered {status}. {fix}")


@contextmanager
def plain_errors(url: str, fix: str) -> Iterator[None]:
    """Turn each way in which a connection fails into a sentence."""
    errors = requests.exceptions
    try:
        yield
    except errors.SSLError:
        cause = "its certificate is not trusted. Behind a proxy, set REQUESTS_CA_BUNDLE"
    except errors.ReadTimeout:
        cause = "the server took too long to answer"
    except errors.ConnectionError:
        cause = "the server cannot be reached, or went silent. Check that you are online"
    except (errors.ChunkedEncodingError, errors.ContentDecodingError):
        cause = "the download was cut short, and nothing was kept. Try again"
    except errors.TooManyRedirects:
        cause = "it redirects without end"
    except errors.RequestException:
        cause = "the address is not valid"
    else:
        return
    raise InputError(f"Cannot download from {shown(url)}: {cause}. {fix}")


def _file_name(url: str, response: requests.Response) -> str:
    """Return a harmless name with the file's own suffix, by which readers know its format."""
    header = Message()
    header["Content-Disposition"] = response.headers.get("Content-Disposition", "")
    offered = [header.get_filename(""), *(unquote(urlsplit(u).path) for u in (url, response.url))]
    names = [re.sub(r"[^\w.-]", "_", re.split(r"[/\\]", name)[-1])[-60:] for name in offered]
    names = [name.strip(".") for name in names]
    return next((name for name in names if PurePosixPath(name).suffix), names[1] or "download")


def _save(response: requests.Response, path: Path) -> None:
    address, promised = shown(response.url), response.headers.get("Content-Length", "")
    expected = int(promised) if promised.isdecimal() else 0
    size = 0
    _check_size(expected, address)
    with path.open("wb") as file:
        for chunk in response.iter_content(1 << 20):
            if not size and re.match(rb"\W*<(!doctype html|html)", chunk[:500], re.IGNORECASE):
                raise InputError(f"{address} is a web page, not a data file. {_BY_HAND}")
            size += file.write(chunk)
            _check_size(size, address)
    if response.raw.tell() < expected:  # older urllib3 does not check this itself
        raise requests.exceptions.ChunkedEncodingError
    if not size:
        raise InputError(f"{address} gave an empty file. {_BY_HAND}")


def _check_size(size: int, address: str) -> None:
    fix = "Use a file of your region alone."
    limits.check_count(size, limits.MAX_UNPACKED_BYTES, "bytes", address, fix)

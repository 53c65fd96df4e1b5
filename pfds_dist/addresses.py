"""Paths and URLs, and how to show them without their credentials."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import unquote

from pfds_dist.errors import InputError

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+(://|::)")
_USER = re.compile(r"(?<=://)[^\s/]*@")
_QUERY = re.compile(r"(://[^\s?]*)\?[^\s'\"]*")
_SECRET_NAME = re.compile("key|secret|token|passw|credential|auth", re.IGNORECASE)


def local_path(address: str | os.PathLike[str]) -> str | None:
    """The path on this machine that `address` names, or None for a remote URL."""
    text = os.fspath(address)
    if text.startswith("file://"):
        return unquote(text.removeprefix("file://").removeprefix("localhost"))
    return None if _URL.match(text) else os.path.expanduser(text)


def redacted(text: str, options: Mapping[str, Any] | None = None) -> str:
    """`text` without the user, password and query of any URL, or any secret of `options`."""
    environment = {name: value for name, value in os.environ.items() if name.startswith("AWS_")}
    for secret in _secrets({"options": options or {}, "environment": environment}):
        text = text.replace(secret, "***")
    return _QUERY.sub(r"\1", _USER.sub("", text))


def _secrets(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _secrets(value)
        elif isinstance(value, str) and len(value) >= 8 and _SECRET_NAME.search(name):
            yield value


def filesystem(url: str, options: Mapping[str, Any] | None) -> tuple[Any, str]:
    """The fsspec file system of a remote URL, and the path in it."""
    import fsspec

    if re.match(r"s3a?://[^/]*@", url):
        raise InputError(
            f"{redacted(url)}: an S3 address cannot hold credentials; "
            "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY instead"
        )
    # s3fs retries on its own. With botocore's retries inside those, one call could take minutes.
    quick = {"config_kwargs": {"retries": {"total_max_attempts": 1}}}
    settings = {"use_listings_cache": False, **quick} if url.startswith("s3") else {}
    try:
        remote, path = fsspec.core.url_to_fs(url, **settings | dict(options or {}))
    except (ImportError, ValueError, TypeError) as error:
        hint = (
            "install the s3 extra of pfds-dist"
            if url.startswith("s3") and isinstance(error, ImportError)
            else error
        )
        raise InputError(redacted(f"cannot open {url}: {hint}", options)) from None
    # Other processes write here, so no listing may be kept. Not every protocol takes the argument.
    layer = remote
    while hasattr(layer, "dircache"):
        if getattr(layer.dircache, "use_listings_cache", False):
            layer.dircache.clear()
            layer.dircache.use_listings_cache = False
        layer = vars(layer).get("fs")
    return remote, path

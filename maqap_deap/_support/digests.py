"""The short hash in keys and in the names of files. Stored runs depend on it, so it must stay."""

import hashlib
from collections.abc import Iterable


def short_digest(content: bytes | Iterable[bytes]) -> str:
    """16 hexadecimal digits of the SHA-256 of the content, which may come in parts."""
    digest = hashlib.sha256()
    for part in [content] if isinstance(content, bytes) else content:
        digest.update(part)
    return digest.hexdigest()[:16]

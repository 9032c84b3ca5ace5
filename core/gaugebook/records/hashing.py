"""The one hash that Gaugebook uses."""

import base64

# Crockford's base 32, which has no I, L, O or U to misread.
_READABLE = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", b"0123456789ABCDEFGHJKMNPQRSTVWXYZ"
)


def sha256(data: bytes) -> str:
    import hashlib  # It loads OpenSSL, which the window does not need to start.

    return hashlib.sha256(data).hexdigest()


def readable(digest: str) -> str:
    """A hash in letters and digits that a person can read out."""
    return base64.b32encode(bytes.fromhex(digest)).translate(_READABLE).decode()

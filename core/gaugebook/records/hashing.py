"""SHA-256, which is the hash of every stored format, and a readable way to write it."""

import base64

# Crockford's base 32, which has no I, L, O or U to misread.
_TO_CROCKFORD = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", b"0123456789ABCDEFGHJKMNPQRSTVWXYZ"
)


def sha256(data: bytes) -> str:
    """Return the SHA-256 of the data, in hexadecimal."""
    import hashlib  # It loads OpenSSL, which the window does not need to start.

    return hashlib.sha256(data).hexdigest()


def to_base32(digest: str) -> str:
    """Rewrite a hexadecimal hash in letters and digits that a person can read out."""
    return base64.b32encode(bytes.fromhex(digest)).translate(_TO_CROCKFORD).decode()

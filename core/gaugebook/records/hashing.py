"""The one hash that Gaugebook uses."""


def sha256(data: bytes) -> str:
    import hashlib  # It loads OpenSSL, which the window does not need to start.

    return hashlib.sha256(data).hexdigest()

"""Warnings about where the ledger is kept, and about what it has lost."""

import os
import re
import sys
from pathlib import Path, PurePath

from gaugebook.ledger.database import MEND
from gaugebook.ledger.gaps import is_behind
from gaugebook.ledger.store import Ledger

_SYNCED = re.compile(
    r"(onedrive|dropbox|google ?drive|my drive|icloud ?drive|mobile documents|nextcloud|owncloud"
    r"|box|box sync|sharepoint)( ?[-(].*)?",
    re.IGNORECASE,
)
_NETWORK = re.compile(r"nfs\d?|cifs|smb.*|afs|ceph|davfs|fuse\.(sshfs|rclone|gvfsd-fuse|glusterfs)")
_DRIVE_REMOTE = 4


def risky_place(folder: PurePath, mounts: str = "") -> str:
    """ "synced", "network" or "". `mounts` is the text of /proc/mounts."""
    if any(_SYNCED.fullmatch(part) for part in folder.parts):
        return "synced"
    if folder.drive.startswith("\\\\") and not re.match(r"\\\\[?.]\\[A-Za-z]:", folder.drive):
        return "network"
    fields = [line.split() for line in mounts.splitlines() if line.count(" ") > 1]
    points = [(point.replace("\\040", " "), kind) for _, point, kind, *_ in fields]
    inside = sorted((len(point), kind) for point, kind in points if folder.is_relative_to(point))
    return "network" if inside and _NETWORK.fullmatch(inside[-1][1]) else ""


def _place_of(home: Path) -> str:
    folder = home.resolve()
    if sys.platform == "win32":
        import ctypes

        remote = ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE
        return "network" if remote else risky_place(folder)
    known = os.path.exists("/proc/mounts")
    return risky_place(folder, Path("/proc/mounts").read_text("utf-8", "replace") if known else "")


def warnings_for(ledger: Ledger) -> dict[str, str]:
    """By topic: "place" and "missing"."""
    found = {}
    if place := _place_of(ledger.home):
        found["place"] = (
            f"The ledger is in a {place} folder, {ledger.home}, where it can be damaged. "
            "Keep it on this computer's own disk, and share exchange files instead."
        )
    if is_behind(ledger):
        found["missing"] = (
            "Records that this station stored are missing from the ledger, so lists and totals "
            f"are short. To bring them back, {MEND}."
        )
    return found

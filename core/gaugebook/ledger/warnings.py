"""Warnings about where the ledger is kept, and about what it has lost."""

import os
import re
import sys
from pathlib import Path, PurePath

from gaugebook.ledger.gaps import is_behind, to_bring_back
from gaugebook.ledger.ledger import Ledger
from gaugebook.storage.data_folder import is_at_risk
from gaugebook.values.errors import GaugebookError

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


def count_warning(ledger: Ledger) -> str:
    """Mends a count that fell behind the ledger, or says that it cannot."""
    try:
        if ledger.count_is_behind():
            ledger.catch_up()
    except GaugebookError as error:
        return (
            f"Every ticket is stored, but the station's own count is behind. {error} A virus "
            "scanner may be holding it. Gaugebook tries again after each ticket."
        )
    return ""


def warnings_for(ledger: Ledger) -> dict[str, str]:
    """By topic: "place", "count" and "missing"."""
    found = {}
    if place := _place_of(ledger.home):
        found["place"] = (
            f"The ledger is in a {place} folder, {ledger.home}, where it can be damaged. "
            "Keep it on this computer's own disk, and share exchange files instead."
        )
    elif is_at_risk(ledger.home):
        found["place"] = (
            f"The ledger is in {ledger.home}, which Windows empties when the Microsoft Store's "
            "Python is removed. Close every Gaugebook window and start it again to move the "
            "ledger, or set GAUGEBOOK_HOME to a folder outside AppData."
        )
    if behind := count_warning(ledger):
        found["count"] = behind
    if is_behind(ledger):
        found["missing"] = (
            "Records that this station stored are missing from the ledger, so lists and totals "
            f"are short. {to_bring_back(ledger)}"
        )
    return found

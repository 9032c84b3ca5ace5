"""Builds dist/gaugebook, and from it the Linux archive or the Windows installer.

Given a folder, it builds the bundle alone, there.
"""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from gaugebook import __version__
from gaugebook_resources import ROOT
from notices import gathering

HERE = Path(__file__).resolve().parent
DIST = HERE.parent / "dist"
BUNDLE = DIST / "gaugebook"
LARGEST_MIB = 230


def installer(bundle: Path, target: Path, *options: str) -> None:
    found = shutil.which("makensis") or shutil.which(
        "makensis", path=r"C:\Program Files (x86)\NSIS"
    )
    if found is None:
        sys.exit(
            f"The folder {bundle} is built. For the installer, install NSIS and run this again."
        )
    names = {"VERSION": __version__, "BUNDLE": bundle, "OUT": target}
    names["ICON"] = ROOT / "icons" / "gaugebook.ico"
    defines = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run([found, "-V2", "-WX", *options, *defines, HERE / "installer.nsi"], check=True)


def build(dist: Path, work: Path) -> None:
    bundle = dist / BUNDLE.name
    folders = ["--distpath", str(dist), "--workpath", str(work)]
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN"]
    subprocess.run([*command, *folders, HERE / "gaugebook.spec"], check=True)
    if sys.platform == "linux":
        # Only these: stripping a library whose paths a wheel's maker patched can break it.
        patterns = ("libpython*", "python3*/lib-dynload/*.so", "typst/*.so", "nacl/*.so")
        files = [path for each in patterns for path in (bundle / "_internal").glob(each)]
        subprocess.run(["strip", "--strip-unneeded", *files], check=True)
    gathering.gather(bundle)
    size = sum(path.lstat().st_size for path in bundle.rglob("*")) / 2**20
    print(f"{bundle} holds {size:.0f} MiB.")
    if size > LARGEST_MIB:
        sys.exit(f"That is over the limit of {LARGEST_MIB} MiB.")


def main() -> None:
    if sys.argv[1:]:
        build(Path(sys.argv[1]), Path(sys.argv[1], "build"))
        return
    build(DIST, HERE.parent / "build")
    if sys.platform == "win32":
        installer(BUNDLE, DIST / f"gaugebook-{__version__}-setup.exe")
    else:
        for path in (
            HERE / "gaugebook.desktop",
            HERE / "add-to-menu.sh",
            ROOT / "icons/gaugebook.png",
        ):
            shutil.copy(path, BUNDLE)
        name = DIST / f"gaugebook-{__version__}-linux-{platform.machine()}"
        print(shutil.make_archive(str(name), "gztar", DIST, BUNDLE.name))


if __name__ == "__main__":
    main()

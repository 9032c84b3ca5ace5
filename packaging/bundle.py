"""Builds dist/gaugebook, and from it the Linux archive or the Windows installer.

With a folder as its argument, it builds only the bundle, in that folder.
"""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from gaugebook import __version__
from gaugebook_resources import ROOT
from notices import license_folder

HERE = Path(__file__).resolve().parent
DIST = HERE.parent / "dist"
BUNDLE = DIST / "gaugebook"
MAX_BUNDLE_MIB = 230


def build_installer(bundle: Path, target: Path, *options: str) -> None:
    """Compile the Windows installer for a bundle with NSIS."""
    makensis = shutil.which("makensis") or shutil.which(
        "makensis", path=r"C:\Program Files (x86)\NSIS"
    )
    if makensis is None:
        sys.exit(
            f"The folder {bundle} is built. For the installer, install NSIS and run this again."
        )
    variables = {"VERSION": __version__, "BUNDLE": bundle, "OUT": target}
    variables["ICON"] = ROOT / "icons" / "gaugebook.ico"
    defines = [f"-D{name}={value}" for name, value in variables.items()]
    subprocess.run([makensis, "-V2", "-WX", *options, *defines, HERE / "installer.nsi"], check=True)


def build(dist: Path, work: Path) -> None:
    """Build the bundle with PyInstaller, add the licenses, and exit if it is too large."""
    bundle = dist / BUNDLE.name
    folders = ["--distpath", str(dist), "--workpath", str(work)]
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level", "WARN"]
    subprocess.run([*command, *folders, HERE / "gaugebook.spec"], check=True)
    if sys.platform == "linux":
        # Strip only these. Stripping can break a library whose paths were patched for its wheel.
        patterns = ("libpython*", "python3*/lib-dynload/*.so", "typst/*.so", "nacl/*.so")
        files = [path for pattern in patterns for path in (bundle / "_internal").glob(pattern)]
        subprocess.run(["strip", "--strip-unneeded", *files], check=True)
    license_folder.write_licenses(bundle)
    size = sum(path.lstat().st_size for path in bundle.rglob("*")) / 2**20
    print(f"{bundle} holds {size:.0f} MiB.")
    if size > MAX_BUNDLE_MIB:
        sys.exit(f"That is over the limit of {MAX_BUNDLE_MIB} MiB.")


def main() -> None:
    if sys.argv[1:]:
        build(Path(sys.argv[1]), Path(sys.argv[1], "build"))
        return
    build(DIST, HERE.parent / "build")
    if sys.platform == "win32":
        build_installer(BUNDLE, DIST / f"gaugebook-{__version__}-setup.exe")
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

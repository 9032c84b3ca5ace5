"""Gathers the licences of everything that the bundle carries."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_NAMES = re.compile(r"licen[cs]e|copying|notice|ofl", re.IGNORECASE)
_QT = (
    "Qt and PySide6 are used unchanged, as shared libraries, under the GNU LGPL version 3. "
    "You may replace them in the _internal folder. The Qt Project publishes their source."
)


def _closure(name: str, found: dict[str, metadata.Distribution]) -> None:
    try:
        package = metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return  # It is for another platform.
    if found.setdefault(package.name, package) is package:
        for line in package.requires or ():
            if "extra" not in line.partition(";")[2]:
                _closure(re.split(r"[^\w.-]", line)[0], found)


def _system_texts(bundle: Path) -> set[Path]:
    """The notices of the Debian packages whose libraries were copied in."""
    if not shutil.which("dpkg"):
        return set()
    names = [f"*/{p.name}" for p in (bundle / "_internal").glob("lib*.so*") if not p.is_symlink()]
    owners = subprocess.run(["dpkg", "-S", *names], capture_output=True, text=True).stdout
    texts = (
        Path("/usr/share/doc", line.split(":")[0], "copyright") for line in owners.splitlines()
    )
    return {path for path in texts if path.exists()}


def gather(bundle: Path) -> None:
    folder, lines = bundle / "licences", [_QT, ""]
    packages: dict[str, metadata.Distribution] = {}
    _closure("gaugebook", packages)
    packages["PyInstaller"] = metadata.distribution("pyinstaller")
    texts: dict[str, list[Path]] = {}
    for name, package in sorted(packages.items()):
        facts = package.metadata.json
        terms = str(facts.get("license_expression") or facts.get("license") or "see its folder")
        lines.append(f"{name} {package.version}: {terms.splitlines()[0]}")
        files = [f for f in package.files or () if ".dist-info" in f.parts[0]]
        texts[name] = [Path(str(f.locate())) for f in files if _NAMES.search(str(f))]
    homes = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts["Python"] = [home / "LICENSE.txt" for home in homes if (home / "LICENSE.txt").exists()]
    # The PySide6 wheels carry no licence text, and the LGPL asks that one is passed on.
    texts["Qt"] = list(Path(__file__).with_name("qt-licence").iterdir())
    texts |= {f"system/{path.parent.name}": [path] for path in _system_texts(bundle)}
    for name, paths in texts.items():
        for path in paths:
            (folder / name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name / path.name)
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")

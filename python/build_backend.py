"""Lets pip build satbo (PEP 517) with CMake and the standard library alone, so that it downloads nothing.

With --config-settings, build-dir=FOLDER builds in a tree that is kept, and build-type=NAME is CMake's.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ("CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "cmake", "docs", "examples", "include",
           "packaging", "python", "scripts", "src")


def _project() -> tuple[str, str]:
    """The version and the summary."""
    found = re.search(r'project\(satbo VERSION (\S+) DESCRIPTION "(.*)"', (ROOT / "CMakeLists.txt").read_text())
    assert found
    return found[1], found[2]


def _metadata() -> bytes:
    version, summary = _project()
    head = (f"Metadata-Version: 2.1\nName: satbo\nVersion: {version}\nSummary: {summary}\nLicense: MIT\n"
            "Requires-Python: >=3.9\nProvides-Extra: pandas\nRequires-Dist: pandas>=1.5; extra == 'pandas'\n"
            "Description-Content-Type: text/markdown\n\n")
    return head.encode() + (ROOT / "docs/python.md").read_bytes()


def _tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def _compile_into(staging: Path, build: Path, build_type: str | None) -> None:
    configure = ["cmake", "-S", str(ROOT), "-B", str(build), "-DSATBO_PYTHON=ON",
                 f"-DPython_EXECUTABLE={os.path.realpath(sys.executable)}"]
    if build_type:
        configure.append(f"-DCMAKE_BUILD_TYPE={build_type}")
    if shutil.which("ninja") and not (build / "CMakeCache.txt").exists():
        configure.append("-GNinja")
    if not shutil.which("cmake") or subprocess.run(configure).returncode != 0:
        sys.exit("satbo cannot be built here. On Debian, 'scripts/setup build python' in its source folder "
                 "installs what it needs.")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", build, "--target", "satbo_python", "--parallel", jobs], check=True)
    subprocess.run(["cmake", "--install", build, "--component", "python", "--prefix", staging, "--strip"],
                   check=True)


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    info = Path(metadata_directory, f"satbo-{_project()[0]}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: satbo\nRoot-Is-Purelib: false\nTag: {_tag()}\n")
    return info.name


def build_wheel(wheel_directory: str, config_settings: dict[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    settings = config_settings or {}
    name = f"satbo-{_project()[0]}-{_tag()}.whl"
    with tempfile.TemporaryDirectory() as work:
        staging = Path(work, "staging")
        _compile_into(staging, Path(settings.get("build-dir") or f"{work}/build"), settings.get("build-type"))
        record = prepare_metadata_for_build_wheel(str(staging)) + "/RECORD"
        files = {str(path.relative_to(staging)): path for path in sorted(staging.rglob("*")) if path.is_file()}
        with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED,
                             strict_timestamps=False) as wheel:
            for inner, path in files.items():
                wheel.write(path, inner)
            lines = [_record_line(inner, path.read_bytes()) for inner, path in files.items()]
            wheel.writestr(record, "".join(lines) + f"{record},,\n")
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def is_source(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if Path(member.name).name in ("node_modules", "__pycache__") else member

    stem = f"satbo-{_project()[0]}"
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(ROOT / source, f"{stem}/{source}", filter=is_source)
        with tempfile.TemporaryDirectory() as work:
            archive.add(Path(work, prepare_metadata_for_build_wheel(work), "METADATA"), f"{stem}/PKG-INFO")
    return f"{stem}.tar.gz"

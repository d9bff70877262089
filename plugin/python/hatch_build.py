"""Builds the Go library into the wheel, which then serves every Python 3 of this platform."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

VERSION = os.environ.get("GUIDED_VERSION", "0.0.0")  # scripts/release sets it
PACKAGE = "./plugin/libguided"
LIBRARY = {"darwin": "libguided.dylib", "win32": "libguided.dll"}.get(sys.platform, "libguided.so")
OLDEST_MACOS = "12.0"  # that Go supports


class GoLibrary(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building guided needs Go 1.26 or later on PATH, and a C compiler")
        self.scratch = tempfile.TemporaryDirectory()
        root, built = Path(self.root), Path(self.scratch.name)
        environment = {**os.environ, "CGO_ENABLED": "1", "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
        flags = ["-buildmode=c-shared", "-buildvcs=false", "-trimpath", "-ldflags=-s -w"]
        subprocess.run(["go", "build", *flags, "-o", built / LIBRARY, PACKAGE], cwd=root, env=environment, check=True)
        build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(built / LIBRARY)}")

        if version == "editable":
            (root / "plugin/python/guided" / LIBRARY).unlink(missing_ok=True)  # a running process may have it mapped
            shutil.copy(built / LIBRARY, root / "plugin/python/guided")
            return
        licenses = subprocess.check_output(["bash", "scripts/licenses", PACKAGE], cwd=root, env=environment)
        (built / "THIRD-PARTY-LICENSES").write_bytes(licenses)
        for file in built / LIBRARY, built / "THIRD-PARTY-LICENSES", root / PACKAGE / "guided.h":
            build_data["force_include"][str(file)] = f"guided/{file.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


def platform_tag(library: Path) -> str:
    """Names the oldest system on which the library loads."""
    if platform.system() == "Darwin":
        return f"macosx_{OLDEST_MACOS.replace('.', '_')}_{platform.machine()}"
    if platform.libc_ver()[0] == "glibc":
        needed = max(int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", library.read_bytes()))
        return f"manylinux_2_{max(needed, 17)}_{platform.machine()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())

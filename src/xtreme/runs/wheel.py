"""The running xtreme as a wheel, for a model's requirements: on an index, the name may be anyone's."""

import base64
import hashlib
import io
import zipfile
from functools import cache
from importlib import metadata
from pathlib import Path

from xtreme import __version__
from xtreme.runs.configs import CONFIGS

_PACKAGE = Path(__file__).parents[1]


@cache
def wheel() -> tuple[str, bytes]:
    """Its version and its content. Packed here, since an installed package has no pyproject.toml to build from.

    The version ends in a checksum of the code, as in `0.2.0+c1a2b3`. No public index takes such a version.
    """
    files = {
        **_files(_PACKAGE, "xtreme"),
        **_files(CONFIGS, "xtreme/configs"),
        **_files(_PACKAGE.parent / "hydra_plugins", "hydra_plugins", "xtreme_*"),
    }
    version = f"{__version__}+c{hashlib.sha256(b''.join(files.values())).hexdigest()[:10]}"
    info = f"xtreme-{version}.dist-info"
    installed = metadata.distribution("xtreme")
    description = [
        "Metadata-Version: 2.1",
        "Name: xtreme",
        f"Version: {version}",
        f"Requires-Python: {installed.metadata['Requires-Python']}",
        *(f"Provides-Extra: {extra}" for extra in installed.metadata.get_all("Provides-Extra", [])),
        *(f"Requires-Dist: {requirement}" for requirement in installed.requires or []),
    ]
    files |= {
        f"{info}/METADATA": "\n".join([*description, ""]).encode(),
        f"{info}/WHEEL": b"Wheel-Version: 1.0\nGenerator: xtreme\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": (installed.read_text("entry_points.txt") or "").encode(),
    }
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*record, f"{info}/RECORD,,", ""]).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return version, packed.getvalue()


def _files(folder: Path, name: str, pattern: str = "*") -> dict[str, bytes]:
    return {
        f"{name}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in sorted(folder.rglob(pattern))
        # The pretrained weights would add megabytes to every run, whose model has its own.
        if path.is_file() and path.parent.name != "__pycache__" and path.suffix != ".ckpt"
    }


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()

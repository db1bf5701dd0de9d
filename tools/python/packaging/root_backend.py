"""The build backend for `pip install` of the repository's root: maturin, run in tools/python."""

import os
from pathlib import Path

import maturin


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, str] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Builds the package's wheel in `wheel_directory`, and returns its name."""
    wheel_directory = os.path.abspath(wheel_directory)
    os.chdir(Path(__file__).parent.parent)
    return str(maturin.build_wheel(wheel_directory, config_settings))


def build_sdist(sdist_directory: str, config_settings: dict[str, str] | None = None) -> str:
    """Builds the package's source archive in `sdist_directory`, and returns its name."""
    sdist_directory = os.path.abspath(sdist_directory)
    os.chdir(Path(__file__).parent.parent)
    return str(maturin.build_sdist(sdist_directory, config_settings))

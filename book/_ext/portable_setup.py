# @title Set-up: run this first. It installs mkstates if you do not have it.
def set_up(site: str = "SITE", wheel: str = "WHEEL") -> None:
    import importlib.util
    import io
    import os
    import subprocess
    import sys
    import tempfile
    import urllib.request
    import zipfile

    if getattr(importlib.util.find_spec("mkstates"), "origin", None):
        return
    here = os.path.exists(wheel)  # as it is in the zip of all the notebooks
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--retries=1",
        "matplotlib",
        "pandas",
    ]
    subprocess.run([*pip, wheel if here else site + wheel], capture_output=True)
    importlib.invalidate_caches()
    if getattr(importlib.util.find_spec("mkstates"), "origin", None):
        return
    # There is no pip, or it may not install here. Unpack a copy for this kernel alone.
    try:
        download = None if here else urllib.request.urlopen(site + "PACKAGE", None, 60)
        package = zipfile.ZipFile(io.BytesIO(download.read()) if download else wheel)
    except (OSError, zipfile.BadZipFile) as error:
        raise ImportError(
            f"mkstates could not be fetched from {site} ({error}). Check your "
            f"connection, or put {wheel} beside this notebook, and run this cell again."
        ) from None
    sys.path.append(tempfile.mkdtemp())
    package.extractall(sys.path[-1])


set_up()
# End of the set-up.

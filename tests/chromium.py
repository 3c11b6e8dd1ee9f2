"""Finds a Chromium that starts. `python -m tests.chromium` installs one if there is none."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Error, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
REMEDY = """\
The browser tests need Chromium, and none could be set up. Do one of these, and try again:
  - Install Chromium or Chrome, so that `chromium` or `google-chrome` is on the PATH.
    On Debian: sudo apt-get install chromium
  - If Playwright's download succeeded but lacks libraries: sudo {python} -m playwright install-deps chromium
To test without a browser: {python} -m pytest -m "not browser"
"""
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"


class NoBrowserError(RuntimeError):
    pass


def launch(playwright):
    """One on the PATH, or else Playwright's own. Each is tried, since Ubuntu's may be a stub that only gives advice."""
    reasons = []
    for path in (*filter(None, map(shutil.which, NAMES)), None):
        try:
            return playwright.chromium.launch(executable_path=path, args=[*_QUIET, _OFFLINE])
        except Error as error:
            reasons.append(f"{path or 'Playwright'}: {error.message.splitlines()[0]}")
    raise NoBrowserError(f"No Chromium starts ({'; '.join(reasons)}).")


def fault():
    """Why no browser starts, or None."""
    with sync_playwright() as playwright:
        try:
            launch(playwright).close()
        except NoBrowserError as error:
            return str(error)


def download():
    print("Downloading Playwright's Chromium.", flush=True)
    command = [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]
    if subprocess.run(command, capture_output=True).returncode:
        print("The download failed. To see why, run:", *command, flush=True)


def install_with_apt():
    """Only as root: a test command should not ask for a password."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        print("Installing Chromium with apt-get.", flush=True)
        env = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for step in ("update", "install --yes --no-install-recommends chromium fonts-dejavu-core"):
            subprocess.run(["apt-get", "-qq", *step.split()], env=env, stdout=subprocess.DEVNULL)


def set_up():
    for install in (download, install_with_apt):
        if not fault():
            return
        install()
    if reason := fault():
        sys.exit(f"{reason}\n{REMEDY.format(python=sys.executable)}")


if __name__ == "__main__":
    set_up()

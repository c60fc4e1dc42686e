"""Having LibreOffice open workbooks and save them again."""

import os
import shutil
import subprocess

import pytest


def saved_again(books, folder, kind="xlsx"):
    if not (shutil.which("soffice") or os.getenv("CI")):
        pytest.skip("needs LibreOffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder]
    subprocess.run([*command, *books], check=True, capture_output=True, timeout=300)
    return [folder / f"{book.stem}.{kind}" for book in books]

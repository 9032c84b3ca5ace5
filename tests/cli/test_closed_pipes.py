import errno
import io
import os
import subprocess
import sys

import pytest

from gaugebook.cli import main
from helpers.support import WORKED


def test_a_reader_that_has_gone_gets_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "gaugebook", *WORKED.split()]
    ran = subprocess.run(command, input=b"", stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (1, b"")


class AsOnWindows(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_windows_calls_it_an_invalid_argument(monkeypatch):
    reading, writing = os.pipe()
    with open(reading, "rb"), AsOnWindows(open(writing, "wb")) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(WORKED.split()) == 1


def test_the_same_error_on_a_file_is_not_hidden(monkeypatch, tmp_path):
    with AsOnWindows((tmp_path / "out").open("wb")) as file:
        monkeypatch.setattr(sys, "stdout", file)
        with pytest.raises(OSError, match="Invalid argument"):
            main(WORKED.split())


class OnAFullDisk(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_output_to_a_full_disk_gets_no_traceback(capsys, monkeypatch, tmp_path):
    with OnAFullDisk((tmp_path / "out").open("wb")) as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        assert main(WORKED.split()) == 1
    assert "The disk is full" in capsys.readouterr().err

"""Commands end without a traceback when their output is a closed pipe or a full disk."""

import errno
import io
import os
import subprocess
import sys

import pytest

from gaugebook.cli import main
from helpers.support import WORKED_EXAMPLE


def test_a_closed_pipe_gives_no_traceback():
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [sys.executable, "-m", "gaugebook", *WORKED_EXAMPLE.split()]
    result = subprocess.run(command, input=b"", stdout=write_end, stderr=subprocess.PIPE)
    os.close(write_end)
    assert (result.returncode, result.stderr) == (1, b"")


class InvalidArgumentStream(io.TextIOWrapper):
    """Fails as a closed pipe does on Windows."""

    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_a_closed_pipe_is_recognized_by_its_windows_error(monkeypatch):
    read_end, write_end = os.pipe()
    with open(read_end, "rb"), InvalidArgumentStream(open(write_end, "wb")) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(WORKED_EXAMPLE.split()) == 1


def test_an_invalid_argument_error_on_a_file_is_raised(monkeypatch, tmp_path):
    with InvalidArgumentStream((tmp_path / "out").open("wb")) as file:
        monkeypatch.setattr(sys, "stdout", file)
        with pytest.raises(OSError, match="Invalid argument"):
            main(WORKED_EXAMPLE.split())


class FullDiskStream(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_gives_no_traceback(capsys, monkeypatch, tmp_path):
    with FullDiskStream((tmp_path / "out").open("wb")) as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        assert main(WORKED_EXAMPLE.split()) == 1
    assert "The disk is full" in capsys.readouterr().err

"""A real PostgreSQL server for the tests, on the loopback address, which they may kill."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import psutil

OWNER, PASSWORD = "owner", "the owner's password"
ABSENT = "No PostgreSQL server is installed here. On Debian: sudo apt install postgresql"


def programs():
    """Return the folder that has the server's programs, or None if there is none."""
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), *on_path]
    return found[-1].parent if found and sys.platform != "win32" else None


class DatabaseServer:
    """Creates a database cluster in a temporary folder, and starts it on a free port."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp())
        self._names = count()
        self.data = self.folder / "data"
        self.log = self.folder / "log"
        # PostgreSQL refuses to run as root.
        self._run_as = {"user": "postgres", "cwd": self.folder} if os.geteuid() == 0 else {}
        (self.folder / "password").write_text(PASSWORD)
        if self._run_as:
            shutil.chown(self.folder, "postgres")
        with closing(socket.create_server(("127.0.0.1", 0))) as probe:
            self.port = probe.getsockname()[1]
        options = ["--no-sync", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C"]
        options += [f"--username={OWNER}", f"--pwfile={self.folder / 'password'}"]
        self._run(programs() / "initdb", *options, self.data)
        self.process = None
        self.start()

    def _run(self, *command):
        subprocess.run(command, check=True, capture_output=True, **self._run_as)

    def start(self, *settings):
        """Start the server with these extra settings, and wait until it accepts connections."""
        settings += ("listen_addresses=127.0.0.1", f"port={self.port}", "unix_socket_directories=")
        options = [word for setting in ("fsync=off", *settings) for word in ("-c", setting)]
        with self.log.open("ab") as log:
            command = [programs() / "postgres", "-D", self.data, *options]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **self._run_as)
        ready = [programs() / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(self.port)]
        for _ in range(1200):
            if subprocess.call(ready) == 0:
                return
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.03)
        raise AssertionError("The server did not start")

    def kill(self):
        """Kill the server and its child processes, as a power failure would."""
        if self.process.poll() is None:
            main = psutil.Process(self.process.pid)
            main.suspend()
            children = main.children()
            for process in [*children, main]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    while child.status() != psutil.STATUS_ZOMBIE:
                        time.sleep(0.005)
            (self.data / "postmaster.pid").unlink()

    def restart(self, *settings):
        self.kill()
        self.start(*settings)

    def certify(self):
        """Create a self-signed certificate for 127.0.0.1, and return its path."""
        certificate = self.data / "server.crt"
        self._run(
            *("openssl", "req", "-x509", "-nodes", "-days", "2", "-subj", "/CN=127.0.0.1"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"),
            *("-addext", "subjectAltName=IP:127.0.0.1"),
            *("-keyout", self.data / "server.key", "-out", certificate),
        )
        return certificate

    def remove(self):
        """Stop the server and delete its files."""
        if self.process.poll() is None:
            self.process.send_signal(3)  # SIGQUIT: it stops at once, but frees its shared memory.
            self.process.wait()
        shutil.rmtree(self.folder)

    def new_name(self):
        """Return a site name that has not been used yet."""
        return f"site{next(self._names)}"

    def url(self, user, database):
        return f"postgresql://{user}@127.0.0.1:{self.port}/{database}"

    def sql(self, statement, database, user=OWNER, password=PASSWORD):
        """Run a statement through the driver alone, as the office would."""
        from pg8000.native import Connection

        with Connection(user, "127.0.0.1", database, self.port, password) as connection:
            return connection.run(statement)

"""A PostgreSQL server with PostGIS, on loopback, that lasts as long as a `with` block."""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psycopg

Connection = psycopg.Connection[tuple[object, ...]]


def programs() -> Path:
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if found is None:
        sys.exit("PostgreSQL was not found; install it with PostGIS, or pass --no-postgis")
    return Path(found).resolve().parent


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextlib.contextmanager
def running() -> Iterator[Connection]:
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    password, port = secrets.token_hex(), free_port()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def run(program: str, *arguments: str) -> None:
            command = [str(programs() / program), "--pgdata", "data", *arguments]
            result = subprocess.run(
                command, cwd=folder, user=user, capture_output=True, text=True, check=False
            )
            if result.returncode != 0:
                sys.exit(f"{program} failed:\n{result.stdout}{result.stderr}")

        (folder / "password").write_text(password, encoding="utf-8")
        if user:
            for path in (folder, folder / "password"):
                shutil.chown(path, user)
        run("initdb", "--username=bench", "--auth=scram-sha-256", "--pwfile=password", "--no-sync")
        settings = [
            "listen_addresses=127.0.0.1",
            f"port={port}",
            "unix_socket_directories=",
            "fsync=off",
            # The data is held in memory, as placegraph's is.
            "shared_buffers=1GB",
            "random_page_cost=1.1",
            # Compiling these short queries costs more than it saves.
            "jit=off",
        ]
        options = " ".join(f"-c {setting}" for setting in settings)
        run("pg_ctl", "start", "--wait", "--log", "log", "--options", options)
        try:
            with psycopg.connect(
                host="127.0.0.1",
                port=port,
                user="bench",
                password=password,
                dbname="postgres",
                autocommit=True,
            ) as connection:
                connection.execute("CREATE EXTENSION postgis")
                yield connection
        finally:
            run("pg_ctl", "stop", "--wait", "--mode", "immediate")

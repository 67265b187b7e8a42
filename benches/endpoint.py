"""Start `placegraph serve` on loopback, and ask it queries over one kept connection."""

import contextlib
import csv
import http.client
import io
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

Rows = list[tuple[str, ...]]


def rows_of_csv(text: str) -> Rows:
    """Give the rows of a SPARQL result, without its heading."""
    return [tuple(row) for row in csv.reader(io.StringIO(text, newline=""))][1:]


@contextlib.contextmanager
def served(binary: Path, *arguments: str) -> Iterator[Callable[[str], str]]:
    """Yield a function that sends a query, and gives its result as CSV."""
    command = [str(binary), "serve", *arguments, "--bind", "127.0.0.1:0", "--timeout", "10m"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            log = server.stderr or sys.exit("the server has no standard error")
            line = next((line for line in log if line.startswith("Listening on ")), None)
            address = urlsplit((line or sys.exit("placegraph did not start")).split()[-1])
            threading.Thread(target=log.read, daemon=True).start()
            connection = http.client.HTTPConnection(address.netloc)
            headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}

            def send(query: str) -> http.client.HTTPResponse:
                connection.request("POST", "/sparql", query.encode(), headers)
                return connection.getresponse()

            def ask(query: str) -> str:
                try:
                    response = send(query)
                except ConnectionError:
                    # The server closes a connection that was idle while a slow peer answered.
                    connection.close()
                    response = send(query)
                text = response.read().decode()
                if response.status != http.HTTPStatus.OK:
                    sys.exit(f"placegraph refused {query}:\n{text}")
                return text

            with contextlib.closing(connection):
                yield ask
        finally:
            server.kill()

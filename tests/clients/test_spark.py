"""The Spark job, on two executors bound to loopback, gives what one process gives."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import pyspark

REPOSITORY = Path(__file__).resolve().parents[2]
DAMAGED = ["<html>Bad gateway</html>", "[1, 2", '{"error": "Not found"}', '{"cut": "sh']

# The first attempt of all writes a part of its output, and dies.
FLAKY = """#!/bin/sh
echo "$SPARK_EXECUTOR_DIRS" >> {folder}/attempts
if mkdir {folder}/failed 2>/dev/null; then {binary} "$@" | head -n 7; kill -9 $$; fi
exec {binary} "$@"
"""


def written(folder):
    return [line for part in folder.glob("part-*") for line in part.read_bytes().splitlines()]


class SparkTest(unittest.TestCase):
    def test_the_output_equals_one_process_when_a_task_is_retried(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        binary = str(Path(os.environ["PLACEGRAPH_BIN"]).resolve())
        paths = sorted((REPOSITORY / "samples").rglob("*.json"))
        good = [json.dumps(json.loads(path.read_bytes())) for path in paths]
        good += [good[0], json.dumps({**json.loads(good[1]), "label": {"en": ["Same id"]}})]
        (folder / "in").mkdir()
        for number in range(4):
            lines = good[number::4]
            lines = [*DAMAGED[:2], *lines, *DAMAGED[2:]] if number == 1 else lines
            (folder / "in" / f"{number}.jsonl").write_text("\n".join(lines), encoding="utf-8")
        flaky = folder / "flaky"
        flaky.write_text(FLAKY.format(folder=shlex.quote(str(folder)), binary=shlex.quote(binary)))
        flaky.chmod(0o755)

        home = Path(pyspark.__file__).parent
        command = [home / "bin" / "spark-submit", "--master", "local-cluster[2,1,1024]"]
        for setting in [
            "spark.driver.host=127.0.0.1",
            "spark.ui.enabled=false",
            "spark.scheduler.minRegisteredResourcesRatio=1",
            "spark.scheduler.maxRegisteredResourcesWaitingTime=300s",
            "spark.cores.max=2",
        ]:
            command += ["--conf", setting]
        command += [REPOSITORY / "spark" / "convert.py", "in", "out", "--placegraph", flaky]
        command += ["--partitions", "1"]
        environment = {
            **os.environ,
            "SPARK_HOME": str(home),
            "SPARK_LOCAL_IP": "127.0.0.1",
            "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
            "SPARK_SCALA_VERSION": "2.13",
            "PYSPARK_PYTHON": sys.executable,
            "PLACEGRAPH_CONTEXTS": str(folder / "contexts"),
        }
        options = {"cwd": folder, "env": environment, "capture_output": True, "timeout": 900}
        job = subprocess.run(command, **options)
        self.assertEqual(job.returncode, 0, job.stderr.decode()[-4000:])

        single = subprocess.run([binary, "convert", "-"], input="\n".join(good).encode(), **options)
        self.assertGreater(len(single.stdout.splitlines()), 1000)
        data = written(folder / "out" / "kind=data")
        self.assertEqual(sorted(data), sorted(single.stdout.splitlines()))
        failures = map(json.loads, written(folder / "out" / "kind=failures"))
        self.assertEqual({failure["document"] for failure in failures}, set(DAMAGED))
        attempts = (folder / "attempts").read_text().splitlines()
        # One task for each file, and the retry.
        self.assertEqual(len(attempts), 4 + 1, attempts)
        self.assertTrue((folder / "failed").is_dir())
        self.assertEqual(len(set(attempts)), 2, attempts)

"""A toy vocabulary that needs no download, and the real ones of the stack."""

import importlib.util
import json
import os
import subprocess
from pathlib import Path

import pytest
from toy import ROOT, tokenizer_json

import guided

STACK = Path(os.environ.get("GUIDED_STACK", Path.home() / ".cache/guided-stack"))


def missing(reason):
    (pytest.fail if os.environ.get("GUIDED_REQUIRE_STACK") else pytest.skip)(reason)


def pytest_addoption(parser):
    parser.addoption("--results", type=int, default=100, help="how many hot results to ask of a real engine")


def pytest_ignore_collect(collection_path):
    """An engine's tests run where it is installed."""
    engine = {"test_mlx.py": "mlx", "test_transformers.py": "torch", "test_vllm.py": "vllm"}.get(collection_path.name)
    return True if engine and importlib.util.find_spec(engine) is None else None


@pytest.fixture(scope="session")
def results(request):
    return request.config.getoption("--results")


@pytest.fixture(scope="session")
def stack():
    def file(name):
        if not (STACK / name).exists():
            missing(f"{name} is not in the stack: run scripts/test-python")
        return STACK / name

    return file


@pytest.fixture(scope="session")
def toy_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("toy") / "tokenizer.json"
    path.write_text(json.dumps(tokenizer_json()))
    return path


@pytest.fixture(scope="session")
def vocabulary(toy_file):
    return guided.Vocabulary.from_file(toy_file)


@pytest.fixture(scope="session")
def masker(vocabulary):
    return guided.Masker(vocabulary, "fun f(s: Str): Int = ...")


@pytest.fixture(scope="session")
def command(tmp_path_factory):
    """Runs the guided command, which Python must agree with."""
    binary = tmp_path_factory.mktemp("bin") / "guided"
    subprocess.run(["go", "build", "-o", binary, "./cmd/guided"], cwd=ROOT, check=True)
    return lambda *arguments: subprocess.run(
        [binary, *map(str, arguments)], capture_output=True, text=True, check=False
    )


@pytest.fixture(scope="session")
def cel_context(command, tmp_path_factory):
    path = tmp_path_factory.mktemp("my contexts") / "backup.guided"
    path.write_text(command("context", "--from-crd", ROOT / "docs/examples/backup/crd.yaml", "--at", "spec").stdout)
    return path

"""The paper's own code, PyPI's MarkovEquClasses 1.0.1, as a baseline for speed.

It is Python 2. It is downloaded and converted into an ignored cache, and is no part of mecrs.
"""

import hashlib
import importlib.util
import random
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from types import ModuleType

import mecrs

CACHE = Path(__file__).resolve().parent / ".cache"
RELEASE = "MarkovEquClasses-1.0.1"
SHA256 = "9c8e429ab8a82ba559e442ac163fb877e8840b901a443b3f2d02b7765bd31c17"


def load() -> ModuleType:
    """Imports the converted module, fetching it first if need be."""
    converted = CACHE / "MarkovEquClasses.py"
    if not converted.exists():
        _convert(_download(), converted)
    spec = importlib.util.spec_from_file_location("MarkovEquClasses", converted)
    if spec is None or spec.loader is None:
        raise SystemExit(f"cannot import {converted}")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _download() -> str:
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--dest", CACHE, RELEASE.replace("-", "==")], check=True)
    archive = CACHE / f"{RELEASE}.zip"
    if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
        raise SystemExit(f"{archive.name} is not the release that the benchmark was written for")
    with zipfile.ZipFile(archive) as files:
        return files.read(f"{RELEASE}/MarkovEquClasses.py").decode("latin-1")


def _convert(source: str, target: Path) -> None:
    from fissix import refactor

    tool = refactor.RefactoringTool(refactor.get_fixers_from_package("fissix.fixes"))
    source = source.replace("\r\n", "\n").expandtabs(8) + "\n"
    target.write_text(str(tool.refactor_string(source, RELEASE)), encoding="utf-8")


class AuthorsChain:
    """Their chain, started from a typical class."""

    def __init__(self, n_vertices: int, max_edges: int, alpha: float) -> None:
        self.code = load()
        (graph,) = mecrs.random_cpdags(mecrs.Space(n_vertices, max_edges=max_edges), seed=1)
        self.dag = [list(edge) for edge in graph.to_dag().edges]
        self.settings = n_vertices, max_edges, alpha
        random.seed(1)

    def seconds_a_step(self, steps: int) -> float:
        """Times an even number of steps, since they alternate between cheap and dear."""
        code, (p, cap, alpha) = self.code, self.settings
        began = time.perf_counter()
        for _ in range(steps):
            graph = code.egdataextend(code.cceg(self.dag, p))
            kind, edges, _, _ = code.randompair(graph, p, len(self.dag), "N", [0, cap], alpha)
            self.dag = code.pdag2dag(graph, kind, edges)
        return (time.perf_counter() - began) / steps

"""How each row of the table is measured and checked."""

import math
import tempfile
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from .programs import BenchError, Programs, Sample, execute, parse
from .race import (
    OUR_LIMIT,
    TOLERANCE,
    Contender,
    Race,
    race,
    require_residual,
)
from .table import Row, duration, speed_row

FULL_ROWS = {
    "constant": 128**3,
    "weighted": 128**3,
    "mesh": 10**6,
    "shuffled": 10**6,
    "powerlaw": 10**6,
    "lstsq": 2 * 10**6,
}
ROWS_IN_300_MB = 108**3
FORMATS = ("aij", "sbaij", "sell")
PRECONDITIONERS = {"jacobi": "Jacobi", "icc": "block ICC", "gamg": "GAMG"}


class NoInput(Exception):
    """A row lacks files that the user must supply."""


@dataclass
class Bench:
    programs: Programs
    repeats: int
    shrink: int
    spd: Path | None
    bandwidth: dict[int, float]  # bytes a second, by the number of threads

    # What earlier rows found, to spare later ones a run.
    fastest_formats: dict[str, list[str]] = field(default_factory=dict)
    solves: dict[str, Sample] = field(default_factory=dict)

    def matrix(self, kind: str) -> Path:
        rows = FULL_ROWS[kind] // self.shrink // 8 * 8  # whole slices: see petsc.c
        return self.programs.prepare(f"{kind}:{rows}")

    def driver(self, name: str, *arguments: object) -> Contender:
        return partial(self.programs.driver, name, *arguments)

    def petsc(self, storage: str, *arguments: object) -> Contender:
        return partial(self.programs.petsc, "-v", storage, *arguments)

    def share(self, sample: Sample, threads: int | None = None) -> float:
        bandwidth = self.bandwidth[threads or len(self.programs.cores)]
        return sample["bytes_per_iteration"] / sample["seconds"] / bandwidth

    def same_iterates(self, talweg: Contender, peers: Mapping[str, Contender]) -> Race:
        """After as many steps of the same method, all must have the same true residual."""
        result = race(self.repeats, talweg, peers, always=["PETSc AIJ"])
        result.require_equal("residual", 1e-3, 1e-13)
        return result


def cg_iteration(bench: Bench, kind: str, target: float, lengths: str) -> Row:
    job = ("-i", lengths, "-p", "jacobi", bench.matrix(kind))
    peers = {f"PETSc {storage.upper()}": bench.petsc(storage, *job) for storage in FORMATS}
    result = bench.same_iterates(bench.driver("talweg", "-m", "cg", *job), peers)
    bench.fastest_formats[kind] = [name.split()[1].lower() for name in result.peers]
    return speed_row(result, target, share=bench.share(result.ours))


def petsc_settings(ranking: list[str] | None, precond: str) -> list[str]:
    """The formats worth trying: all that the preconditioner takes, or the fastest of them."""
    able = {"jacobi": FORMATS, "icc": ("aij", "sbaij"), "gamg": ("aij",)}[precond]
    return [min(able, key=ranking.index)] if ranking else list(able)


def cg_solve(bench: Bench, kind: str, target: float, preconds: tuple[str, ...]) -> Row:
    matrix = bench.matrix(kind)
    peers = {
        f"PETSc {PRECONDITIONERS[precond]} {storage.upper()}": bench.petsc(
            storage, "-s", 0, "-p", precond, matrix
        )
        for precond in preconds
        for storage in petsc_settings(bench.fastest_formats.get(kind), precond)
    }
    result = race(bench.repeats, bench.driver("talweg", "-s", 0, matrix), peers)
    result.require_solved()
    ours = bench.solves[kind] = result.ours
    counts = f"{ours['iterations']} iterations against {result.peers[result.best]['iterations']}"
    return speed_row(result, target, counts, f"set-up {duration(ours['setup_seconds'])}")


def lsqr_iteration(bench: Bench) -> Row:
    # The matrix is well conditioned: many more steps would reach rounding level.
    lengths, matrix = "3,15", bench.matrix("lstsq")
    job = ("-i", lengths, "-p", "none", matrix)
    peers = {f"PETSc {storage.upper()}": bench.petsc(storage, *job) for storage in ("aij", "sell")}
    peers["SciPy"] = partial(bench.programs.scipy, "lsqr", matrix, lengths)
    result = bench.same_iterates(bench.driver("talweg", "-m", "lsqr", *job), peers)
    # The target is against PETSc, so SciPy goes last whatever its time.
    result.peers["SciPy"] = result.peers.pop("SciPy")
    return speed_row(result, 2, share=bench.share(result.ours))


def lbfgs_iteration(bench: Bench) -> Row:
    # The shorter run already fills the memory of ten pairs.
    job = ("-t", 1, "-i", "11,26", f"rosenbrock:{2 * 10**6 // bench.shrink}")
    talweg = bench.driver("talweg", "-m", "lbfgs", *job)
    result = race(bench.repeats, talweg, {"libLBFGS": bench.driver("lbfgs", *job)})
    ours, peer = result.ours, result.peers["libLBFGS"]
    fall = f"f falls to {ours['residual']:.2g} of its start against {peer['residual']:.2g}"
    # The line searches differ, and so do the iterates; but progress must be alike.
    if not ours["residual"] <= min(3 * peer["residual"], 0.5):
        raise BenchError(fall)
    counts = f"{ours['evaluations']} evaluations against {peer['evaluations']}"
    return speed_row(result, 2, counts, fall, share=bench.share(ours, threads=1))


def dense_iteration(bench: Bench, shape: str, layout: str) -> Row:
    method, rows = ("lsqr", 12000) if shape == "tall" else ("cg", 6000)
    job = ("-i", "4,20", f"dense-{shape}-{layout}:{rows // math.isqrt(bench.shrink)}")
    talweg = bench.driver("talweg", "-m", method, "-p", "none", *job)
    result = bench.same_iterates(talweg, {"OpenBLAS dgemv": bench.driver("openblas", *job)})
    return speed_row(result, 1, share=bench.share(result.ours))


def reading(bench: Bench) -> Row:
    file = bench.programs.prepare(f"weighted:{ROWS_IN_300_MB // bench.shrink}", "mtx")

    def read(reader: str) -> Sample:
        return parse(execute(bench.programs.path("read"), reader, file))

    read("talweg")  # brings the file into the page cache
    result = race(bench.repeats, partial(read, "talweg"), {"strtod": partial(read, "strtod")})
    result.require_equal("checksum", 1e-9)
    megabytes, ratio = file.stat().st_size / 1e6, result.ratio("strtod")
    speed = megabytes / result.ours["seconds"]
    return Row(
        ours=f"{speed:.0f} MB/s",
        peer=f"{speed / ratio:.0f} MB/s, a strtod loop",
        ratio=ratio,
        target="400 MB/s or 3x",
        met=speed >= 400 or ratio >= 3,
        notes=f"{megabytes:.0f} MB",
    )


def sparse_memory(bench: Bench) -> Row:
    """The peak of the whole process, with the caller's arrays, on the matrix where it is worst."""
    used: dict[str, tuple[float, float]] = {}
    for kind in FULL_ROWS:
        run = bench.solves.get(kind) or bench.programs.driver("talweg", "-s", 0, bench.matrix(kind))
        # Least squares stops by LSQR's test, which is relative to |A||r| and not to |A'b|.
        require_residual(f"On {kind}, Talweg", run, 1e-4 if kind == "lstsq" else OUR_LIMIT)
        csr = 12 * run["entries"] + 4 * (run["rows"] + 1)
        # Jacobi CG's b, x, r, p, Ap and diagonal; LSMR's b and u, and x, v, h, h-bar and scales.
        vectors = 2 * run["rows"] + 5 * run["cols"] if kind == "lstsq" else 6 * run["rows"]
        used[kind] = run["peak_bytes"], 2.5 * csr + 8 * vectors
    ratios = {kind: allowed / peak for kind, (peak, allowed) in used.items()}
    worst = min(ratios, key=ratios.__getitem__)
    peak, allowed = used[worst]
    return Row(
        ours=f"{peak / 1e6:.0f} MB, {worst}",
        peer=f"{allowed / 1e6:.0f} MB allowed",
        ratio=ratios[worst],
        target="2.5 CSR + vectors",
        met=peak <= allowed,
        notes="; ".join(f"{ratio:.2f}x {kind}" for kind, ratio in ratios.items() if kind != worst),
    )


def bb1_memory(bench: Bench) -> Row:
    n, condition, allowed = 10**7 // math.isqrt(bench.shrink), 1000, 80
    with tempfile.NamedTemporaryFile(dir=bench.programs.build, suffix=".npy") as file:
        job = ("--method", "bb1", "--device", "cpu", "-o", file.name)
        run, peak = bench.programs.talweg_program("solve", f"diagonal:n={n},cond={condition}", *job)
        x = array("d", Path(file.name).read_bytes()[-8 * n :])
    # The right-hand side is A times ones.
    error = math.sqrt(sum((value - 1) ** 2 for value in x) / n)
    if not error <= condition * TOLERANCE:
        raise BenchError(f"bb1 left a relative error of {error:.2e}")
    return Row(
        ours=f"{peak / n:.1f} B",
        peer="",
        ratio=allowed * n / peak,
        target=f"{allowed} B",
        met=peak <= allowed * n,
        notes=f"{run['iterations']} iterations",
    )

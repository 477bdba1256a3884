"""Times Talweg beside its peers on the same cores, checks every answer, and prints Markdown."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from . import ranks, rows, small
from .programs import (
    PACKAGES,
    SOURCE,
    BenchError,
    Programs,
    cpu_model,
    distinct_cores,
    execute,
    parse,
)
from .table import HEADINGS, Row, heading, line

QUICK_SHRINK = 64
QUICK_GPU_ARGUMENTS = (4096, 15)  # rows and iterations

# Title, target for an iteration, and the two run lengths, which end well above rounding level.
SPARSE = {
    "constant": ("7-point, 128³, constant", 4, "5,45"),
    "weighted": ("7-point, 128³, log-normal weights", 2.5, "5,45"),
    "mesh": ("16-neighbour mesh, 1e6, RCM order", 1.8, "5,45"),
    "shuffled": ("16-neighbour mesh, 1e6, random order", 1, "4,24"),
    "powerlaw": ("power law, 1e6", 1, "4,24"),
}

Measure = Callable[[rows.Bench], Row]


def all_rows() -> dict[str, tuple[str, Measure]]:
    table: dict[str, tuple[str, Measure]] = {}
    for kind, (title, target, lengths) in SPARSE.items():
        measure = partial(rows.cg_iteration, kind=kind, target=target, lengths=lengths)
        table[f"cg-{kind}"] = f"CG iteration, {title}", measure
    for kind in ("constant", "weighted", "mesh"):
        measure = partial(rows.cg_solve, kind=kind, target=1.5, preconds=(*rows.PRECONDITIONERS,))
        table[f"solve-{kind}"] = f"to 1e-8, {SPARSE[kind][0]}", measure
    for kind in ("shuffled", "powerlaw"):
        measure = partial(rows.cg_solve, kind=kind, target=1, preconds=("jacobi",))
        table[f"solve-{kind}"] = (
            f"to 1e-8, both with Jacobi, {SPARSE[kind][0]}",
            measure,
        )
    table["lsqr"] = "LSQR iteration, 2e6 by 2e5, 10 a row", rows.lsqr_iteration
    table["lbfgs"] = (
        "L-BFGS iteration, rosenbrock, 2e6, one thread",
        rows.lbfgs_iteration,
    )
    for shape, title in (
        ("spd", "CG iteration, 6000²"),
        ("tall", "LSQR iteration, 12000 by 3000"),
    ):
        for layout in ("rows", "columns"):
            measure = partial(rows.dense_iteration, shape=shape, layout=layout)
            table[f"dense-{shape}-{layout}"] = f"{title}, dense by {layout}", measure
    table["small"] = "to 1e-8, small real matrices, geometric mean", small.small_solves
    table["read"] = "reading Matrix Market", rows.reading
    table["memory-sparse"] = "peak memory of a sparse solve", rows.sparse_memory
    table["memory-bb1"] = "peak memory an unknown, bb1, diagonal, 1e7", rows.bb1_memory
    split = "on ranks, 7-point, 200³"
    table["ranks-threads"] = f"CG iteration {split}", ranks.against_threads
    table["ranks-petsc"] = f"CG iteration {split}", ranks.against_petsc
    table["ranks-memory"] = "peak memory of a rank, 7-point, 200³", ranks.memory
    return table


def parse_options(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description=__doc__,
        epilog=f"Rows: {', '.join(names)}. Debian packages, beside Talweg's own: {PACKAGES}. "
        "The exit status is 1 if a run failed or an answer was wrong; a missed target is no error.",
    )
    data = os.environ.get("TALWEG_DATA")
    add = parser.add_argument
    add(
        "rows",
        nargs="*",
        metavar="ROW",
        help="a name, its start, or a pattern: cg '*mesh' [all]",
    )
    add(
        "--repeats",
        type=int,
        default=3,
        help="interleaved rounds; the median counts [3]",
    )
    add(
        "--quick",
        action="store_true",
        help=f"problems {QUICK_SHRINK} times smaller, as a check",
    )
    add("--cores", type=int, default=2, help="cores for Talweg and for each peer [2]")
    add(
        "--spd",
        type=Path,
        help="a folder of SPD Matrix Market files [$TALWEG_DATA/spd]",
    )
    add(
        "--build",
        type=Path,
        default=SOURCE / "build/bench",
        help="also keeps 2 GB of matrices",
    )
    parser.set_defaults(spd=Path(data) / "spd" if data else None)
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if not 1 <= options.cores <= len(distinct_cores()):
        parser.error(f"--cores must be from 1 to {len(distinct_cores())} on this machine")
    for pattern in options.rows:
        if not any(fnmatch(name, f"{pattern}*") for name in names):
            parser.error(f"no row matches '{pattern}'; there are {', '.join(names)}")
    patterns = options.rows or [""]
    options.rows = [name for name in names if any(fnmatch(name, f"{p}*") for p in patterns)]
    return options


def print_table(bench: rows.Bench, chosen: dict[str, tuple[str, Measure]]) -> list[str]:
    """Prints each row as it is measured, and returns the failures."""
    failures, appendices = [], []
    print(heading(HEADINGS), flush=True)
    for name, (title, measure) in chosen.items():
        try:
            row = measure(bench)
            cells = row.cells()
            appendices += [f"\n{row.appendix}"] if row.appendix else []
        except rows.NoInput as reason:
            cells = ("", "", "", "", "skipped", "", str(reason))
        except BenchError as error:
            cells = ("", "", "", "", "**failed**", "", str(error).splitlines()[0])
            failures.append(f"{name}: {error}")
        print(line((title, *cells)), flush=True)
    for appendix in appendices:
        print(appendix)
    return failures


def run(options: argparse.Namespace, table: dict[str, tuple[str, Measure]]) -> list[str]:
    programs = Programs(options.build.resolve(), tuple(distinct_cores()[: options.cores]))
    programs.compile()
    programs.confine()
    started = time.monotonic()
    reports = {n: execute(programs.path("machine"), n) for n in sorted({1, options.cores})}
    bandwidth = {threads: parse(report)["bandwidth"] for threads, report in reports.items()}
    rates = ", ".join(f"{rate / 1e9:.1f} GB/s on {n}" for n, rate in bandwidth.items())
    print(f"{cpu_model()}: {reports[1].splitlines()[0]}.")
    print(f"Cores: {options.cores}. Streaming bandwidth: {rates}.")
    print(f"Interleaved rounds: {options.repeats}. A ratio above 1 is in Talweg's favour.")
    if options.quick:
        print(f"**Quick run: problems are up to {QUICK_SHRINK} times too small for the targets.**")
    print()
    shrink = QUICK_SHRINK if options.quick else 1
    bench = rows.Bench(programs, options.repeats, shrink, options.spd, bandwidth)
    failures = print_table(bench, {name: table[name] for name in options.rows if name in table})
    if "gpu" in options.rows:
        try:
            if parse(reports[1])["gpus"]:
                arguments = QUICK_GPU_ARGUMENTS if options.quick else ()
                print("\n" + execute(programs.path("gpu"), *arguments))
            else:
                print("\nNo GPU works here, so none was timed.")
        except BenchError as error:
            failures.append(f"gpu: {error}")
    print(f"Took {time.monotonic() - started:.0f} s", file=sys.stderr)
    return failures


def main() -> int:
    table = all_rows()
    options = parse_options([*table, "gpu"])
    try:
        failures = run(options, table)
    except BenchError as error:
        failures = [f"{error}\nThe benchmark needs: apt-get install {PACKAGES}"]
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

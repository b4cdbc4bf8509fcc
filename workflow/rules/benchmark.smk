# `snakemake benchmark`: speed against pycaputo, and scaling. Not part of the default target.

from importlib.util import find_spec

TESTBED = pick("work_precision", "gamma", "t_end")


def require_pycaputo(wildcards):
    if not find_spec("pycaputo"):
        sys.exit("The benchmark needs pycaputo: run `make benchmark`, or `pip install pycaputo`.")
    return []


rule benchmark_curves:
    input:
        KERNELS,
        require_pycaputo,
    output:
        **figure_files("benchmark_curves", "Benchmark"),
    log:
        "logs/benchmark_curves.log",
    threads: ALL_CORES
    params:
        code=code_digest("benchmark_curves"),
        settings=settings("work_precision", "first_step", "timing")
        | pick("benchmark", "gradings", "rounds"),
    script:
        "../scripts/benchmark_curves.py"


rule benchmark_speed_up:
    input:
        KERNELS,
        require_pycaputo,
    output:
        table="results/benchmark_speed_up.parquet",
    log:
        "logs/benchmark_speed_up.log",
    threads: ALL_CORES
    params:
        code=code_digest("benchmark_speed_up"),
        settings=pick("work_precision", "gamma", "dx", "t_end")
        | pick("benchmark", "l1_steps", "l1_grading", "error", "gradings", "rounds"),
    script:
        "../scripts/benchmark_speed_up.py"


rule benchmark_scaling:
    input:
        KERNELS,
    output:
        table="results/benchmark_scaling.parquet",
    log:
        "logs/benchmark_scaling.log",
    threads: ALL_CORES
    params:
        code=code_digest("benchmark_scaling"),
        child=code_digest("toolkit/lone_run"),
        settings=TESTBED | pick("benchmark", "series", "error", "rounds"),
    script:
        "../scripts/benchmark_scaling.py"


rule benchmark_overheads:
    input:
        KERNELS,
    output:
        table="results/benchmark_overheads.parquet",
    log:
        "logs/benchmark_overheads.log",
    threads: ALL_CORES
    params:
        code=code_digest("benchmark_overheads"),
        settings=TESTBED | pick("benchmark", "cells", "error", "rounds"),
    script:
        "../scripts/benchmark_overheads.py"


rule benchmark:
    input:
        rules.benchmark_curves.output,
        tables=expand("results/benchmark_{name}.parquet", name=["speed_up", "scaling", "overheads"]),
    output:
        "results/benchmark.md",
    log:
        "logs/benchmark.log",
    params:
        code=code_digest("benchmark"),
    script:
        "../scripts/benchmark.py"

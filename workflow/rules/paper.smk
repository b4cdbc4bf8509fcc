# The replication report.

from importlib.metadata import version

RECORDED_PACKAGES = [
    "subdiffusion",
    "numpy",
    "scipy",
    "numba",
    "mpmath",
    "pandas",
    "matplotlib",
    "snakemake",
    "typst",
]
REPORTED_RULES = [*PAPER_RULES, "error_vs_tolerance", "work_precision"]
REPORT_FIGURES = [name for name in REPORTED_RULES if name != "table1_cpu_time"]
REPORT_TABLES = [
    "claims",
    "table1_cpu_time",
    "variants",
    "error_vs_gamma",
    "error_vs_tolerance",
    "work_precision",
    "environment",
]


# It follows Table 1, so that it describes the machine on which that was timed.
rule environment:
    input:
        rules.table1_cpu_time.output.table,
    output:
        table="results/environment.parquet",
    log:
        "logs/environment.log",
    params:
        code=code_digest("environment"),
        settings={name: version(name) for name in RECORDED_PACKAGES},
    script:
        "../scripts/environment.py"


rule replication_report:
    input:
        sources=as_inputs(f for f in (PROJECT / "paper").glob("[!.]*") if f.suffix != ".pdf"),
        figures=expand("figures/{name}.pdf", name=REPORT_FIGURES),
        tables=expand("results/{name}.parquet", name=REPORT_TABLES),
    output:
        captioned("paper/report.pdf", "replication_report", "The paper"),
    log:
        "logs/replication_report.log",
    params:
        code=code_digest("replication_report"),
        settings={name: config[name] for name in ("first_step", "timing", *REPORTED_RULES)},
    script:
        "../scripts/replication_report.py"

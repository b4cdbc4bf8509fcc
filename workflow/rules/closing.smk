# What a run says when it has ended well.


def closing_message():
    """Where the results are, as far as they exist."""
    places = [
        ("figures", "figures/", "figures"),
        ("verdicts", "results/claims.md", "results/claims.parquet"),
        ("report", "paper/report.pdf", "paper/report.pdf"),
        ("experiments", "results/experiments/", "results/experiments"),
        ("benchmark", "results/benchmark.md", "results/benchmark.md"),
    ]
    lines = [f"  {name:<12} {place}" for name, place, proof in places if Path(proof).exists()]
    return "\n".join(["", "The results are here:", *lines]) if lines else ""


onsuccess:
    print(closing_message(), file=sys.stderr)

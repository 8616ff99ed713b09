"""Turn a saved benchmark run into docs/performance.md, its plots and the README's headline block."""

import argparse
import json
import re
from pathlib import Path

import tables

PROJECT = Path(__file__).resolve().parents[1]
HEADLINE_BLOCK = re.compile(r"(<!-- headline -->).*?(<!-- /headline -->)", re.DOTALL)
# Chosen by subject, whatever the result.
HEADLINE_ROWS = re.compile(
    r"256x256, d=17: (en|de)code|RS\(255,223\) in batches: (encode|decode 16)"
    r"|Shards (10\+4|4000\+96) |.*30,000 blocks"
)

# Each sweep's plot, and what a reader needs to know about it.
SWEEP_NOTES = {
    "length-plain": (
        "dimension",
        "Five ways to make a block of 65536 symbols with the same distance. With more than one axis the "
        "codes are not MDS: compare k.",
    ),
    "length-systematic": (None, "The same codes with `systematic=True`."),
    "field": (
        "field",
        "Each code is asked for d=9. A call codes about a million symbols, in 1 to 16,384 words.",
    ),
    "distance": ("distance", "The number of errors grows with the distance."),
    "batch": ("batch", "The same words are coded in calls of each size."),
    "backend": (None, "Each back end that this CPU can run."),
    "threads": (None, "`detect` and memcpy always use one thread."),
}

METHOD = """\
- Codecs are called from Python, on one thread unless a row says otherwise. Both sides of a ratio are
  timed in one test, the quick ones in alternating turns. Each side has as long as the other, or three
  rounds a turn if it is slower. A time is the best of its rounds, and each round's result is checked.
- The gain from a second thread is the median over such turns, because on a shared machine one core is
  undisturbed more often than two. Start-up is the median over fresh processes, each of which times both sides.
- A busy neighbour slows the two sides unequally, so on a shared machine a row near its target can fall on
  either side of it from run to run.
- Rates count message bytes (1 MB = 10^6 bytes), or message symbols where a row says so.
- Codes are built ahead. In rows on batches and shards, mdrs writes into a given array (`out=`), and
  checking its arguments is in the timing. Each word has its own random error pattern. Each shard
  rebuild has a new pattern of lost data shards, and solving for it is in the timing.
- Batches are 64 words for 64 KiB blocks, 4096 for short codes and 1024 against galois, unless a row
  gives its own.
- libfec runs through ctypes, in place, on words that stay in cache, with pointers made ahead: `_char`
  for GF(256) and `_int` for GF(2^16). ISA-L is the copy in the pyeclib wheel, through ctypes, with its
  tables made ahead, on the same aligned buffers as mdrs; it picks its own best kernels.
- galois is compiled before it is timed and is given its own arrays. reed-solomon-leopard is given
  ready-made lists and dictionaries. With glibc, `malloc` keeps freed memory for every codec, so that
  those which allocate their results do not pay for page faults.
- Growth is the worst step between lengths or batch sizes, scaled to a tenfold step. Every step codes
  the same number of symbols, to set cache effects aside. Decoding is at t errors.
- A code's peak memory is the resident memory that a fresh process gains while it builds the code,
  encodes one batch and decodes one with t errors a word. It includes the result and excludes the input."""


def cpu(run):
    details = run["machine_info"].get("cpu", {})
    name = details.get("brand_raw") or run["machine_info"]["machine"]
    flags = details.get("flags", [])
    if "sse2" not in flags:
        return name
    widest = "AVX-512" if "avx512bw" in flags else "AVX2" if "avx2" in flags else "no AVX2"
    return f"{name} ({widest}, {'GFNI' if 'gfni' in flags else 'no GFNI'})"


def setting(run):
    return f"{cpu(run)}, back end {run['mdrs']['backend']}"


def machine(run):
    info, results = run["machine_info"], run["mdrs"]
    rows = [
        ["CPU", f"{cpu(run)}, {info.get('cpu', {}).get('count', 'unknown')} cores"],
        ["Best back end", results["backend"]],
        ["System", f"{info['system']} {info['machine']}"],
        ["Date", run["datetime"][:10]],
        *results["versions"].items(),
    ]
    return tables.table(["Item", "This run"], rows, left=2)


def not_measured(results):
    rows = [[f"`{skip['test'].split('/')[-1]}`", f"skipped: {skip['reason']}"] for skip in results["skipped"]]
    rows += [[f"`{test.split('/')[-1]}`", "**failed**"] for test in results["failed"]]
    return tables.table(["Benchmark", "Why"], rows, left=2)


def section(title, note, *body):
    return [title, *filter(None, [note, *body])] if any(body) else []


def page(run, figures):
    results = run["mdrs"]
    records = results["records"]
    best = [entry for entry in records if entry["backend"] == results["backend"]]
    others = [entry for entry in records if entry["backend"] != results["backend"]]
    parts = [
        "# Performance",
        f"Measured on {setting(run)}: {tables.score(records)}. `make bench` measures your machine and "
        "writes this page; [benchmarks/README.md](../benchmarks/README.md) says how to run a part.",
        *section(
            "## Comparisons",
            "The ratio is the rate of mdrs over the peer's; below 1, the peer is faster. The targets were "
            "set for a CPU with AVX-512 and GFNI, and are not lowered for one without.",
            tables.comparisons(best),
        ),
        *section(
            "### On AVX2 alone",
            "Against the scalar peers, the target is a third of the full one.",
            tables.comparisons(others),
        ),
        *section("## Scaling, memory and start-up", None, tables.bounds(records)),
    ]
    sweeps = []
    for name, (title, _) in tables.SWEEPS.items():
        figure, note = SWEEP_NOTES[name]
        image = f"![Throughput. {title}](images/{figure}.png)" if figure in figures else None
        sweeps += section(f"### {title}", note, image, tables.sweep(records, name))
    parts += section(
        "## Throughput",
        "Rates are in MB/s of the message array, where a symbol takes one byte up to GF(256), however few "
        "bits it holds, and two above. Decoding is timed with no errors, t/2 and t errors in every word, "
        "where t = (d - 1) // 2. memcpy copies the same messages: the limit for a call that writes them "
        "all. Batch MB is the size of one call's codewords, to compare with its peak memory.",
        *sweeps,
    )
    parts += section("## Not measured", None, not_measured(results))
    parts += ["## Machine and versions", machine(run), "## Method", METHOD]
    return "\n\n".join(parts) + "\n"


def headline(run, figures):
    results = run["mdrs"]
    rows = [
        entry
        for entry in tables.of_kind(results["records"], "comparison")
        if entry["backend"] == results["backend"] and HEADLINE_ROWS.match(entry["work"])
    ]
    parts = [
        tables.comparisons(rows, brief=True),
        f"One thread, called from Python, on {setting(run)}. [Performance](docs/performance.md) has the "
        f"method and every row, won or lost ({tables.score(results['records'])}).",
        "![Throughput against dimension](docs/images/dimension.png)" if "dimension" in figures else "",
    ]
    return "\n\n".join(filter(None, parts))


def write(path, text):
    path.write_text(text, encoding="utf-8")
    print(f"wrote {path}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the file that pytest wrote with --benchmark-json")
    parser.add_argument(
        "--output",
        type=Path,
        default=PROJECT,
        metavar="DIR",
        help="write DIR/docs and DIR/README.md, and leave the project as it is",
    )
    parser.add_argument("--targets", action="store_true", help="print the target tables and write nothing")
    args = parser.parse_args()
    try:
        run = json.loads(args.run.read_text(encoding="utf-8"))
        records = run["mdrs"]["records"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        parser.error(f"{args.run} is no saved run of these benchmarks ({type(error).__name__}: {error})")
    if args.targets:
        print("\n\n".join(filter(None, [setting(run), tables.targets(records), not_measured(run["mdrs"])])))
        return

    import plots  # only here, since Matplotlib is slow to load

    figures = plots.save_all(records, args.output / "docs" / "images", f"One thread on {setting(run)}")
    write(args.output / "docs" / "performance.md", page(run, figures))
    readme, blocks = HEADLINE_BLOCK.subn(
        lambda found: f"{found[1]}\n{headline(run, figures)}\n{found[2]}",
        (PROJECT / "README.md").read_text(encoding="utf-8"),
    )
    if not blocks:
        parser.error("README.md needs the lines <!-- headline --> and <!-- /headline -->")
    write(args.output / "README.md", readme)


if __name__ == "__main__":
    main()

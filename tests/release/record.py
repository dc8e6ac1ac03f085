"""Pin the installed release: `python -I tests/release/record.py`, with that release installed.

It adds the files that are missing. Run it once for each NumPy whose samplers differ, and once for
each major version of pandas, newest first.
"""

import gzip
import json
import pickle
import runpy
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace

import dominance

HERE = Path(__file__).parent


def lines(mapping):
    """JSON with one line for each key."""
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(mapping.items()))
    return ("{\n" + ",\n".join(rows) + "\n}\n").encode()


def record(cases, corrected, folder, scratch):
    def seeded():
        return lines(
            {" / ".join(case): cases.seeded_results(*case) for case in cases.seeded_cases()}
        )

    def later():
        return lines({name: cases.numbers_of(cases.later_fit(name)) for name in cases.LATER_FITS})

    def with_corrections():
        # 0.3.0 had none, so its record is what the later releases give with them switched off.
        fits = (case for case in corrected.FITS if hasattr(dominance, case[1]))
        return lines({corrected.name_of(c): cases.numbers_of(corrected.fit(c)) for c in fits})

    def checkpoint(study):
        study(checkpoint=(path := scratch / f"{study.__name__}.json"))
        return path.read_bytes()

    def objects(module=cases):
        return gzip.compress(pickle.dumps(module.fitted_objects()), mtime=0)

    makers = {
        "signatures.json": lambda: lines(cases.signatures()),
        "flags.json": lambda: lines(cases.flags()),
        "commands.json": lambda: lines({c: cases.command_json(c, scratch) for c in cases.COMMANDS}),
        "checkpoint.json": lambda: checkpoint(cases.study),
        f"objects-pandas{cases.PANDAS}.pickle.gz": objects,
        f"seeded-{cases.sampler_fingerprint()}.json": seeded,
    }
    if cases.VERSION >= (0, 2):
        makers[f"later-{cases.sampler_fingerprint()}.json"] = later
    if cases.VERSION >= (0, 3):
        makers["checkpoint-adjusted.json"] = lambda: checkpoint(cases.adjusted_study)
        makers[f"corrected-{cases.sampler_fingerprint()}.json"] = with_corrections
    if cases.VERSION >= (0, 4):
        makers[f"corrected-pandas{cases.PANDAS}.pickle.gz"] = lambda: objects(corrected)
    folder.mkdir(exist_ok=True)
    for name, make in makers.items():
        if not (folder / name).exists():
            (folder / name).write_bytes(make())


if __name__ == "__main__":
    warnings.simplefilter("ignore", dominance.DominanceWarning)
    with tempfile.TemporaryDirectory() as scratch:
        cases, corrected = (
            SimpleNamespace(**runpy.run_path(str(HERE / name)))
            for name in ("cases.py", "corrected.py")
        )
        record(cases, corrected, HERE / dominance.__version__, Path(scratch))

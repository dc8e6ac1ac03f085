"""Programs, seeds and stored files of each release keep working. `record.py` made the folders."""

import gzip
import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from sklearn.base import clone

from dominance import DominanceWarning
from tests.release import cases, corrected
from tests.support import quiet

pytestmark = quiet
# These rest on draws that a report of 0.2.0 did not make or keep. A test of their own is below.
NOT_IN_OLD_REPORTS = {"effects_", "differences_", "superiority_", "second_order_finding_"}
NOT_IN_OLD_BALANCE = {"gap_before", "gap_after"}
RESTS_ON_MARGINS = {"lower_", "upper_", "violation_bound_", "regions_"}
RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
# Balancing weights come from an iterative solver, so fewer of their digits are the same everywhere.
FITTED_WEIGHTS = 1e-7


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name, scope="module")
def release(request):
    return request.param


def stored(path):
    return json.loads(path.read_bytes())


def seeded_record(release, kind):
    path = release / f"{kind}-{cases.sampler_fingerprint()}.json"
    if not path.exists():
        pytest.skip("this NumPy's samplers differ from the recorded ones; run record.py")
    return stored(path)


def assert_contains(found, expected, tolerance=1e-10):
    """Equal but for added keys, and for the last digits, which depend on the processor."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_contains(found[key], value, tolerance)
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_contains(*pair, tolerance)
    elif isinstance(expected, float):
        # What balancing makes 0 is 0 only to within the solver's tolerance.
        slack = 1e-9 if tolerance == FITTED_WEIGHTS else 0
        assert found == pytest.approx(expected, rel=tolerance, abs=slack)
    else:
        assert found == expected


def test_names_and_signatures(release):
    current = cases.signatures()
    for name, parameters in stored(release / "signatures.json").items():
        positional = [p for p in parameters if p[1].startswith("POSITIONAL")]
        assert current[name][: len(positional)] == positional, name
        assert [p for p in parameters if p not in current[name]] == [], name
        added = [p for p in current[name] if p not in parameters and not p[1].startswith("VAR")]
        assert [p for p in added if p[2] is None] == [], name


def test_flags(release):
    current = cases.flags()
    for command, flags in stored(release / "flags.json").items():
        assert set(flags) <= set(current[command])


@pytest.mark.parametrize(("shape", "design"), cases.seeded_cases())
def test_seeded_results(release, shape, design):
    expected = seeded_record(release, "seeded")[f"{shape} / {design}"]
    assert_contains(cases.seeded_results(shape, design), expected)


@pytest.mark.parametrize("name", cases.LATER_FITS)
def test_seeded_results_of_later_estimators(name):
    first_release = 1 if name in cases.FITS_SINCE_0_2 else 2 if name in cases.FITS_SINCE_0_3 else 3
    found = cases.numbers_of(cases.later_fit(name))
    for release in RELEASES[first_release:]:
        assert_contains(found, seeded_record(release, "later")[name], tolerance_for(name))


@pytest.mark.parametrize("case", corrected.FITS, ids=corrected.name_of)
def test_seeded_results_well_inside_each_correction(case):
    expected = seeded_record(RELEASES[3], "corrected")[corrected.name_of(case)]
    assert_contains(cases.numbers_of(corrected.fit(case)), expected)


@pytest.mark.parametrize(
    "case", [case for case in corrected.FITS if "Check" not in case[1]], ids=corrected.name_of
)
def test_without_the_corrections_seeded_results_are_those_of_0_3_0(case):
    expected = seeded_record(RELEASES[2], "corrected")[corrected.name_of(case)]
    if case[1:] == ("DominanceBands", 2):
        # 0.4.0 also set a least margin far above most values, which is part of every such band.
        expected = {name: own for name, own in expected.items() if name not in RESTS_ON_MARGINS}
    found = cases.numbers_of(corrected.fit(case, finite_sample_correction=False))
    if case[0] == "rare events":
        # The bound has been corrected to allow for values beyond the data.
        assert found["violation_bound_"] > expected.pop("violation_bound_")
    assert_contains(found, expected)


def test_a_corrected_fit_of_0_4_0_says_what_was_recorded_of_its_correction():
    path = RELEASES[3] / f"corrected-pandas{cases.PANDAS}.pickle.gz"
    test, report, bands = pickle.loads(gzip.decompress(path.read_bytes())).values()
    (correction,) = test.finite_sample_corrections_
    assert (correction.reason, np.isnan(correction.factor)) == ("few units carry the weight", True)
    assert "release 0.4.0 did not record" in " ".join(test.summary().split())
    assert report.finite_sample_corrections_ == bands.finite_sample_corrections_ == []


@pytest.mark.parametrize("command", cases.COMMANDS)
def test_the_commands_json(command, tmp_path):
    records = [stored(release / "commands.json") for release in RELEASES]
    documents = [record[command] for record in records if command in record]
    assert documents
    found = cases.command_json(command, tmp_path)
    for expected in documents:
        del expected["warnings"]  # Their wording is not promised.
        assert_contains(found, expected, FITTED_WEIGHTS if "balance" in expected else 1e-10)


def test_a_checkpoint_resumes(release, tmp_path):
    path = shutil.copy(release / "checkpoint.json", tmp_path)
    contents = stored(release / "checkpoint.json")
    recorded = np.ravel(contents["rejections"]).tolist()
    # The first design gets a count that only the file can supply. The second starts over.
    contents["rejections"][0][0][0] += 1
    contents["done"][1], contents["rejections"][1] = 0, [[0, 0], [0, 0]]
    Path(path).write_text(json.dumps(contents))
    found = cases.study(checkpoint=path).rates["rejections"].tolist()
    assert found == [recorded[0] + 1, *recorded[1:]]


def test_a_checkpoint_with_the_corrected_basis_is_kept_and_run_again(tmp_path):
    path = Path(shutil.copy(RELEASES[2] / "checkpoint-adjusted.json", tmp_path))
    contents = stored(path)
    with pytest.warns(DominanceWarning, match="have been corrected"):
        found = cases.adjusted_study(checkpoint=path).rates["rejections"].tolist()
    # Only the first test has the basis "auto".
    assert found[1:] == np.ravel(contents["rejections"]).tolist()[1:]
    assert [stored(copy) for copy in tmp_path.glob("*.before-*")] == [contents]


def unpickle(release):
    path = release / f"objects-pandas{cases.PANDAS}.pickle.gz"
    objects = pickle.loads(gzip.decompress(path.read_bytes()))
    for item in objects.values() if release in RELEASES[:3] else ():
        if getattr(getattr(item, "adjustment", None), "basis", None) == "auto":
            # The stored fit is compared with a new one on the basis that it had.
            item.set_params(adjustment__basis="coarse")
    return objects


@pytest.fixture(scope="module")
def new_objects():
    return cases.fitted_objects()


@pytest.fixture(scope="module")
def objects(release, new_objects):
    return unpickle(release), new_objects


def assert_same_value(found, expected, tolerance=1e-10):
    if isinstance(expected, pd.DataFrame):
        added = NOT_IN_OLD_BALANCE - set(found)
        pd.testing.assert_frame_equal(
            found, expected.drop(columns=added, errors="ignore"), rtol=tolerance
        )
    elif isinstance(expected, np.ndarray):
        assert_contains(found.tolist(), expected.tolist(), tolerance)
    elif isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same_value(*pair, tolerance)
    elif isinstance(expected, dict):
        assert list(found) == list(expected)
        for key, value in expected.items():
            assert_same_value(found[key], value, tolerance)
    elif hasattr(expected, "get_params"):
        assert repr(found) == repr(expected)
        for name in vars(expected).keys() - NOT_IN_OLD_REPORTS:
            if name.endswith("_") and not name.startswith("_"):
                assert_same_value(getattr(found, name), getattr(expected, name), tolerance)
    elif hasattr(expected, "question"):
        # A fact that the release did not record is None.
        facts = {k: v for k, v in expected.to_dict().items() if getattr(found, k) is not None}
        assert_contains(found.to_dict(), facts, tolerance)
        for name, array in vars(expected).items():
            if isinstance(array, np.ndarray):
                assert_same_value(getattr(found, name), array, tolerance)
    else:
        assert_contains(found, expected, tolerance)


def tolerance_for(name):
    return FITTED_WEIGHTS if name.startswith("adjusted") else 1e-10


def drawn(display):
    pyplot.close(display.figure_)
    return [line.get_xydata().tolist() for ax in display.figure_.axes for line in ax.lines]


def words_of(fit):
    """A report's headline, or a whole summary but for what was corrected: medians and advice."""
    paragraphs = fit.summary().split("\n\n")
    if hasattr(fit, "finding_"):
        return set(paragraphs[1].split())
    kept = (text for text in paragraphs if not re.search("^group  |as missing|To settle", text))
    return {word for text in kept for word in text.split()}


def test_pickled_fits_open_whole(objects):
    old, new = objects
    for name in (name for name, item in old.items() if hasattr(item, "summary")):
        assert_same_value(old[name], new[name], tolerance_for(name))
        if not name.startswith("unfitted"):
            assert words_of(old[name]) <= words_of(new[name])
        assert repr(clone(old[name])) == repr(new[name])


@pytest.mark.parametrize("kind", [None, "pp", "cdf", "null"])
@pytest.mark.slow
def test_pickled_fits_plot(objects, kind):
    old, new = objects
    for name, item in old.items():
        is_test = hasattr(item, "tests_") or hasattr(item, "null_distribution_")
        if is_test and (name != "inequality" or kind != "pp"):
            assert_contains(
                drawn(item.plot(kind)), drawn(new[name].plot(kind)), tolerance_for(name)
            )
        elif kind is None and hasattr(item, "labels_") and "ranking" not in name:
            assert drawn(item.plot())


def test_a_balance_without_gaps_still_plots():
    for name in ("adjusted", "adjusted report", "adjusted ranking"):
        display = unpickle(RELEASES[2])[name].plot("balance")
        assert (display.gap_ax_, len(drawn(display))) == (None, 3)


def test_other_pickles_open_whole(objects):
    old, new = objects
    np.testing.assert_array_equal(*(o["ranking"].plot().image_.get_array() for o in objects))
    assert_contains(drawn(old["study"].plot()), drawn(new["study"].plot()))
    assert_same_value(old["study"].rates, new["study"].rates)
    assert_same_value(old["result"], new["result"])
    assert "b dominates a" in old["summary"]._repr_html_()
    table = cases.make_table()
    assert_same_value(*(clone(o["unfitted"]).fit(table[["x"]], table["g"]) for o in objects))


@pytest.mark.parametrize("folder", RELEASES[1:3], ids=lambda folder: folder.name)
def test_an_old_report_has_its_superiority_without_limits(folder, new_objects):
    old, new = unpickle(folder), new_objects
    for name in (name for name, item in old.items() if hasattr(item, "finding_")):
        found = old[name].superiority_
        assert found.estimate == pytest.approx(new[name].superiority_.estimate, 1e-6)
        assert (found.lower, found.upper) == (0, 1)
        assert "%, counting a tie as half" in " ".join(old[name].summary().split())


def test_a_report_of_0_2_0_gets_the_corrected_finding_and_a_table(new_objects):
    pickled = unpickle(RELEASES[1])
    old, new = pickled["report on a tail"], new_objects["report on a tail"]
    assert (old.test_.reject_, old.finding_) == (False, "crossing")
    found, expected = (report.differences_.set_index("measure") for report in (old, new))
    assert_same_value(found.iloc[:, :3], expected.loc[["mean", "median"]].iloc[:, :3])
    assert found.at["median", "lower"] == old.bands_.quantiles_.at[4, "lower"]
    for name in ("report", "report on a tail", "report on a crossing"):
        assert "By how much" in pickled[name].to_html()

"""The manual's Python and commands run, its tables are current, and its reference is complete."""

import inspect
import re
import shlex
import tomllib

import numpy as np
import pandas as pd
import pytest

import dominance
from benchmarks import compatibility, publish
from benchmarks.pages import DOCS, PAGES, ROOT, find_commands, run_page
from dominance.cli import main
from tests.support import quiet

every_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))


@every_page
def test_tables_show_the_stored_results(path):
    assert publish.with_current_tables(path.read_text("utf-8")) == path.read_text("utf-8")


@every_page
def test_links_resolve_and_python_blocks_are_doctests(path):
    page = path.read_text("utf-8")
    targets = re.findall(r"\]\(([^)#]+)", page)
    assert [target for target in targets if not (path.parent / target).exists()] == []
    assert not re.findall(r"```(?:python|pycon)\n(?!>>>)", page)


def write_the_files_that_commands_name(cps):
    people = cps.head(600)
    panel = people[["re78", "re75"]].set_axis(["after", "before"], axis=1)
    panel.to_stata("panel.dta")
    survey = panel.set_axis([1986, 1978], axis=1).melt(var_name="year", value_name="income")
    survey = survey.assign(
        weight=[*people["age"]] * 2, psu=survey.index // 6, region=["North", "South", "West"] * 400
    )
    survey.to_csv("survey.csv", index=False)
    times = np.random.default_rng(0).lognormal(4, 0.1, (2, 2000))
    for name, column in [*panel.items(), *zip(["new", "old"], map(pd.Series, times), strict=True)]:
        column.to_csv(f"{name}.csv", index=False, header=[name])


@every_page
@pytest.mark.slow
def test_the_python_and_then_the_commands_run(path, cps, tmp_path, monkeypatch, capsys):
    """A worked example's commands read the files that its own Python has saved."""
    assert not (failures := run_page(path, tmp_path)), failures
    monkeypatch.chdir(tmp_path)
    if path.parent.name != "examples":
        write_the_files_that_commands_name(cps)
    for command in find_commands(path):
        assert main([*shlex.split(command), "--n-bootstrap", "200"]) == 0
        assert ("PASS" if command.startswith("check") else "dominat") in capsys.readouterr().out


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"(?m)^   (\w+)$", (DOCS / "api.md").read_text("utf-8"))
    for module in (dominance, dominance.plot, dominance.simulation, dominance.datasets):
        for name in module.__all__:
            item = getattr(module, name)
            assert name in listed or inspect.ismodule(item)
            assert "{shared" not in item.__doc__


def test_every_method_has_its_formula_references_and_neighbours():
    headings = re.findall(r"(?m)^## (.*)$", (DOCS / "methods.md").read_text("utf-8"))
    kinds = [getattr(dominance, name) for name in dominance.__all__]
    for kind in (kind for kind in kinds if hasattr(kind, "get_params")):
        assert re.search('under "(.*)" in :doc:`/methods`', kind.__doc__)[1] in headings
        assert "References\n" in kind.__doc__
        assert "See Also\n" in kind.__doc__


@quiet
@pytest.mark.parametrize("label", compatibility.RESAMPLINGS)
def test_the_table_of_what_works_agrees_with_real_fits(two, rng, label):
    resampling, design = compatibility.RESAMPLINGS[label], {}
    if isinstance(resampling, dominance.ReplicateWeights):
        halves = tuple(rng.choice([0.0, 2.0], (2, 60, 16)))
        design = {"sample_weight": (np.ones(60),) * 2, "replicate_weights": halves}
    table = compatibility.methods_and_resamplings().set_index("Method").drop("LMWTest")
    for name, claim in table[label].items():
        method = getattr(dominance, name)(resampling=resampling, n_bootstrap=20)
        if claim == "yes":
            assert method.fit(*two, **design).labels_ == ("first", "second")
        else:
            with pytest.raises(ValueError, match="cannot be combined"):
                method.fit(*two, **design)


def test_the_bundled_data_have_a_notice_that_the_metadata_declares():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (notice,) = (ROOT / name for name in project["license-files"] if name != "LICENSE")
    data_files = [path.name for path in notice.parent.glob("*.gz")]
    terms = notice.read_text("utf-8")
    assert len(data_files) == 2
    assert all(name in terms for name in [*data_files, project["license"].split()[-1]])

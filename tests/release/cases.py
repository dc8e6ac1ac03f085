"""What a release promises to keep, through public names only, so that any release can run it."""

import contextlib
import inspect
import io
import json
import re
import zlib
from functools import cache, partial
from importlib import import_module

import numpy as np
import pandas as pd
from sklearn.preprocessing import PolynomialFeatures

import dominance
from dominance import (
    BarrettDonaldTest,
    DominanceComparison,
    DonaldHsuTest,
    InvarianceCheck,
    LMWTest,
    LorenzPPTest,
    LSWTest,
    PairwiseDominance,
    StationaryBootstrap,
    WMWDominanceTest,
)
from dominance.cli import main
from dominance.simulation import CustomDesign, PPDesign, run_study

# A release records only the cases that it can run.
VERSION = tuple(map(int, dominance.__version__.split(".")[:2]))
# A table that pandas 3 pickled does not open in pandas 2, so each has pickles of its own.
PANDAS = min(int(pd.__version__.partition(".")[0]), 3)
SEEDED = {"n_bootstrap": 120, "random_state": 7}
MODULES = ["", ".cli", ".datasets", ".exceptions", ".plot", ".resampling", ".simulation"]

TESTS = {
    "wmw": WMWDominanceTest,
    "wmw standard": partial(WMWDominanceTest, tau=np.inf),
    "wmw paper": partial(WMWDominanceTest, tau="beare-clarke", ties="step", eta=0.01),
    "wmw uniform": partial(WMWDominanceTest, contact_rule="uniform"),
    "wmw permutation": partial(WMWDominanceTest, method="permutation"),
    "wmw asymptotic": partial(WMWDominanceTest, method="asymptotic"),
    "lorenz": LorenzPPTest,
    "lorenz sup": partial(LorenzPPTest, functional="sup", tau=np.inf),
    "lsw weighted": partial(LSWTest, weight=np.sqrt, power=1.5),
    **{
        f"{kind.__name__} {order}": partial(kind, order=order)
        for kind in (DonaldHsuTest, BarrettDonaldTest, LSWTest, LMWTest)
        for order in (1, 2, 3, 10)
    },
}
# Rows a sample, and decimals kept. The last three reach tiles, binomial counts and many blocks.
SHAPES = {"small": (60, 9), "tied": (90, 1), "large": (5000, 9), "ordinal": (3000, 0)}
SHAPES["huge ordinal"] = 1_200_000, 0
# Just long enough for bins.
LONG = 12_000, 9
DESIGNS = ["independent", "paired", "weights", "survey", "paired survey", "series", "paired series"]


def make_data(shape, design):
    """Two samples, the test's parameters for the design, and the keywords of `fit`."""
    n, decimals = LONG if shape == "long" else SHAPES[shape]
    rng = np.random.default_rng(n)
    spread = 1 + 2 / np.sqrt(n)
    noise = rng.standard_normal((3, n))
    values = np.exp(0.4 * (noise[:2] + noise[2]) * [[spread], [1]]).round(decimals)
    is_paired = "paired" in design
    rows = np.arange(n), np.arange(n if is_paired else n * 5 // 6)
    params, keywords = {"paired": is_paired}, {}
    if "series" in design:
        params["resampling"] = StationaryBootstrap("auto" if is_paired else 3.5)
    if "survey" in design or design == "weights":
        keywords["sample_weight"] = tuple(1 + rng.random(r.size) for r in rows)
    if "survey" in design:
        keywords["clusters"] = tuple(r % 24 for r in rows)
        keywords["strata"] = tuple(r % 3 for r in rows)
    return [x[r] for x, r in zip(values, rows, strict=True)], params, keywords


@cache
def seeded_results(shape, design):
    """The numbers of every test that takes the design."""
    data, params, keywords = make_data(shape, design)
    names = ["wmw", "wmw uniform", "lorenz", "DonaldHsuTest 2"] if "huge" in shape else TESTS
    results = {}
    for name in names:
        test = TESTS[name](**SEEDED)
        is_plain_only = getattr(test, "method", "bootstrap") != "bootstrap"
        if is_plain_only and design != "independent":
            continue
        if isinstance(test, LMWTest) and design not in ("independent", "paired"):
            continue
        test.set_params(**params).fit(*data, **keywords)
        draws = test.null_distribution_
        results[name] = [
            *(test.statistic_, test.pvalue_, test.critical_value_),
            draws @ np.arange(1, draws.size + 1),
            *(test.grid_.size, abs(test.curve_).sum(), int(test.contact_set_.sum())),
            *test.result_.effective_n_samples,
        ]
    return results


def seeded_cases():
    return [
        (shape, design)
        for shape in SHAPES
        for design in (DESIGNS[:2] if "huge" in shape else DESIGNS)
    ]


# Estimators that 0.2.0 added: the class, its parameters, and the data's shape and design.
FITS_SINCE_0_2 = {
    "calibrated wmw": ("WMWDominanceTest", {"resampling": "calibrated"}, "tied", "independent"),
    "calibrated wmw, pairs": ("WMWDominanceTest", {"resampling": "calibrated"}, "small", "paired"),
    "calibrated wmw, ordinal": (
        "WMWDominanceTest",
        {"resampling": "calibrated"},
        "ordinal",
        "independent",
    ),
    "calibrated dh": ("DonaldHsuTest", {"resampling": "calibrated"}, "tied", "paired"),
    "calibrated bd": ("BarrettDonaldTest", {"resampling": "calibrated"}, "small", "independent"),
    "calibrated lsw": ("LSWTest", {"resampling": "calibrated"}, "small", "independent"),
    "binned wmw": ("WMWDominanceTest", {"resampling": "binned"}, "long", "independent"),
    "binned wmw, survey": ("WMWDominanceTest", {"resampling": "binned"}, "long", "survey"),
    "binned dh": ("DonaldHsuTest", {"resampling": "binned"}, "long", "paired"),
    "binned lsw": ("LSWTest", {"resampling": "binned", "order": 2}, "long", "weights"),
    "replicates wmw": ("WMWDominanceTest", {"resampling": "replicates"}, "tied", "weights"),
    "replicates dh": ("DonaldHsuTest", {"resampling": "replicates"}, "large", "weights"),
    "inequality": ("LorenzDominanceTest", {}, "small", "independent"),
    "inequality sup": ("LorenzDominanceTest", {"functional": "sup"}, "tied", "survey"),
    "delta": ("NumericalDeltaTest", {}, "small", "independent"),
    "delta sup": ("NumericalDeltaTest", {"functional": "sup", "order": 2}, "tied", "paired"),
    "binned bands": ("DominanceBands", {"resampling": "binned"}, "long", "independent"),
    "replicates bands": ("DominanceBands", {"resampling": "replicates"}, "tied", "weights"),
    **{
        f"{kind} {order}, {design}": (kind, {"order": order}, shape, design)
        for kind in ("DominanceBands", "NonDominanceTest", "DominanceReport")
        for order, shape, design in [
            (1, "large", "independent"),
            (1, "tied", "paired"),
            (2, "small", "survey"),
            (3, "small", "series"),
        ]
    },
}
# For covariates, "adjustment" is the target, the basis and the columns of `make_covariates`.
FITS_SINCE_0_3 = {
    **{
        f"{kind} {order}, {design}": (kind, {"order": order}, shape, design)
        for kind in ("MaxTTest", "CombinedTest")
        for order, shape, design in [
            (1, "large", "independent"),
            (1, "tied", "paired"),
            (1, "small", "weights"),
            (2, "small", "survey"),
            (3, "small", "series"),
        ]
    },
    **{
        f"{resampling} {kind}": (kind, {"resampling": resampling}, shape, design)
        for kind in ("MaxTTest", "CombinedTest", "DominanceReport")
        for resampling, shape, design in [
            ("calibrated", "small", "independent"),
            ("binned", "long", "independent"),
            ("replicates", "tied", "weights"),
        ]
    },
    "binned report, pairs": ("DominanceReport", {"resampling": "binned"}, "long", "paired"),
    **{
        f"adjusted {kind}, {' '.join(how)}, {design}": (kind, {"adjustment": how}, shape, design)
        for kind in ("WMWDominanceTest", "CombinedTest", "DominanceReport")
        for how, shape, design in [
            (("pooled", "auto", "age town"), "large", "independent"),
            (("first", "auto", "age"), "tied", "survey"),
            (("second", "linear", "age town"), "tied", "weights"),
            (("pooled", "squares", "age"), "small", "independent"),
            (("pooled", "auto", "town"), "small", "independent"),
        ]
    },
    "adjusted, binned": (
        "DonaldHsuTest",
        {"adjustment": ("pooled", "auto", "age town"), "resampling": "binned"},
        "long",
        "independent",
    ),
}
_CHECK = {"margin": 0.05, "relative": True, "tolerance": 0.1}
# The basis "fine" is what "auto" has meant since 0.4.0.
FITS_SINCE_0_4 = {
    **{
        f"check, {shape}, {design}": ("NonInferiorityCheck", _CHECK, shape, design)
        for shape, design in [
            ("large", "independent"),
            ("ordinal", "independent"),
            ("tied", "paired"),
            ("small", "weights"),
            ("small", "survey"),
            ("small", "series"),
        ]
    },
    "check of losses": (
        "NonInferiorityCheck",
        {"margin": 0.1, "greater_is_better": False},
        "large",
        "paired",
    ),
    "binned check": ("NonInferiorityCheck", {"resampling": "binned"}, "long", "independent"),
    "replicates check": ("NonInferiorityCheck", {"resampling": "replicates"}, "tied", "weights"),
    **{
        f"adjusted {kind}, fine, {design}": (kind, {"adjustment": how}, shape, design)
        for kind in ("WMWDominanceTest", "DominanceReport", "NonInferiorityCheck")
        for how, shape, design in [
            (("pooled", "fine", "age town"), "large", "independent"),
            (("first", "fine", "age"), "tied", "survey"),
        ]
    },
}
LATER_FITS = {
    **(FITS_SINCE_0_2 if VERSION >= (0, 2) else {}),
    **(FITS_SINCE_0_3 if VERSION >= (0, 3) else {}),
    **(FITS_SINCE_0_4 if VERSION >= (0, 4) else {}),
}


def make_covariates(values, rng):
    """An age that goes with the values, and a town that does not."""
    ages = 40 + 3 * np.log(0.5 + values) + rng.normal(0, 8, values.size)
    return pd.DataFrame({"age": ages, "town": rng.choice(["north", "south", "west"], values.size)})


def make_adjustment(target, basis):
    if basis == "auto" and VERSION > (0, 3):
        # 0.4.0 corrects "auto", and keeps what it was under this name.
        basis = "coarse"
    basis = {"squares": PolynomialFeatures(2), "fine": "auto"}.get(basis, basis)
    return dominance.Balancing(target, basis)


def later_fit(name):
    kind, own, shape, design = LATER_FITS[name]
    data, params, keywords = make_data(shape, design)
    params |= own
    if "adjustment" in own:
        target, basis, columns = own["adjustment"]
        rng = np.random.default_rng(4)
        keywords["covariates"] = tuple(make_covariates(x, rng)[columns.split()] for x in data)
        params["adjustment"] = make_adjustment(target, basis)
    if own.get("resampling") == "replicates":
        rng = np.random.default_rng(2)
        keywords["replicate_weights"] = tuple(
            w[:, None] * rng.choice([0.5, 1.5], (w.size, 16)) for w in keywords["sample_weight"]
        )
        params["resampling"] = dominance.ReplicateWeights("brr", fay=0.5)
    elif own.get("resampling") == "calibrated":
        params["resampling"] = dominance.CalibratedPermutation()
    elif own.get("resampling") == "binned":
        params["resampling"] = dominance.BinnedBootstrap(200)
    return getattr(dominance, kind)(**params, **SEEDED).fit(*data, **keywords)


def numbers_of(fit):
    """What a seed must repeat. Arrays are summed, with weights that tell their entries apart."""
    if hasattr(fit, "bands_"):
        parts = ["test_", "reversed_test_", "bands_", "non_dominance_"]
        found = {name: numbers_of(getattr(fit, name)) for name in parts if getattr(fit, name)}
        if hasattr(fit, "differences_"):
            table = fit.differences_[["first", "second", "lower", "upper"]]
            found["differences_"] = table.clip(-1e6, 1e6).fillna(0).to_numpy().tolist()
            found["finding_"] = fit.finding_
        if hasattr(fit, "superiority_"):
            found["superiority_"] = list(vars(fit.superiority_).values())
        return found
    names = ["statistic_", "pvalue_", "critical_value_", "null_distribution_", "contact_set_"]
    names += ["curve_", "standard_error_", "lower_", "upper_", "violation_bound_"]
    names += ["share_worse_"]
    arrays = {name: np.ravel(getattr(fit, name)) for name in names if hasattr(fit, name)}
    if hasattr(fit, "tests_"):
        # In 0.3.0, rounding decided how a combination ranked the tied draws of its parts.
        arrays["null_distribution_"] = np.ravel([t.null_distribution_ for t in fit.tests_.values()])
    if hasattr(fit, "balancing_weights_"):
        arrays["balancing_weights_"] = np.concatenate(fit.balancing_weights_)
    if hasattr(fit, "quantiles_"):
        # With linked samples, 0.3.0 corrects the limits, which depended on the samples' order.
        is_linked = fit.paired or fit.result_.n_clusters
        columns = ["difference"] if is_linked else ["difference", "lower", "upper"]
        arrays["quantiles_"] = np.ravel(fit.quantiles_[columns].clip(-1e6, 1e6))
        arrays["regions_"] = np.ravel(fit.regions_[["start", "stop"]].astype(float))
    found = {name: float(abs(a * 1.0) @ np.arange(1, a.size + 1)) for name, a in arrays.items()}
    return found | ({"verdict_": fit.verdict_} if hasattr(fit, "verdict_") else {})


def sampler_fingerprint():
    """Tells apart the NumPy versions whose samplers give other numbers for one seed."""
    generator = np.random.Generator(np.random.SFC64(0))
    counts = generator.multinomial(5000, [0.2, 0.3, 0.5], 20_000)
    return f"{zlib.crc32(counts.astype('<i8').tobytes()):08x}"


def visits(rng):
    return rng.poisson(3, 30), rng.poisson(4, 40)


def study(**settings):
    designs = [PPDesign("crossing_alternative", 0.5, n=40, rho=0.5), CustomDesign(visits)]
    tests = [WMWDominanceTest(), LSWTest(order=2, resampling=StationaryBootstrap(2))]
    return run_study(designs, tests, repetitions=100, alpha=[0.05, 0.1], **SEEDED, **settings)


def confounded(rng):
    values = rng.lognormal(size=(2, 80))
    return *values, {"covariates": tuple(make_covariates(x, rng)[["age"]] for x in values)}


def adjusted_study(**settings):
    tests = [
        WMWDominanceTest(),
        dominance.CombinedTest(adjustment=make_adjustment("first", "linear")),
        DonaldHsuTest(adjustment=make_adjustment("pooled", "squares")),
    ]
    return run_study(CustomDesign(confounded), tests, repetitions=20, **SEEDED, **settings)


def make_table():
    rng, rows = np.random.default_rng(1), np.arange(120)
    values = rng.lognormal(0.3 * (rows % 3), 1).round(2)
    columns = {"x": values, "z": values[::-1], "g": np.array([*"abc"])[rows % 3], "id": rows // 3}
    return pd.DataFrame({**columns, "w": 1 + rows % 4 / 2, "c": rows // 6, "s": rows // 60})


def stalling():
    """The first sample is better, but for some disasters. 0.2.0 overlooked a few of them."""
    first, second = np.random.default_rng(3).normal([[0.2], [0]], size=(2, 1200)).round(1)
    first[:18] -= 10
    return first, second


def fitted_objects():
    """One of each kind of object that a user may have pickled."""
    table = make_table()
    X, y, wide = table[["x"]], table["g"], table[["x", "z"]]
    two = {"labels": ("b", "a"), **SEEDED}
    survey = {"sample_weight": table["w"], "clusters": table["c"], "strata": table["s"]}
    names = ["wmw", "wmw permutation", "lorenz", "lorenz sup", "DonaldHsuTest 1"]
    names += ["BarrettDonaldTest 2", "LSWTest 2", "LMWTest 1"]
    objects = {name: TESTS[name](**two).fit(X, y) for name in names}
    objects |= {
        "survey": LSWTest(**two).fit(X, y, **survey),
        "series": WMWDominanceTest(resampling=StationaryBootstrap(4), **SEEDED).fit(wide),
        "comparison": DominanceComparison(**two).fit(X, y),
        "invariance": InvarianceCheck(LSWTest(), **two).fit(X, y),
        "ranking": PairwiseDominance(**SEEDED).fit(X, y, **survey),
        "study": study(),
        "result": objects["wmw"].result_,
        "summary": objects["wmw"].summary(),
        "unfitted": DominanceComparison([WMWDominanceTest(tau=1.0)], **two),
    }
    if VERSION >= (0, 2):
        objects |= objects_since_0_2(X, y, two, survey)
    if VERSION >= (0, 3):
        objects |= objects_since_0_3(X, y, two)
    return objects | (objects_since_0_4() if VERSION >= (0, 4) else {})


def objects_since_0_2(X, y, two, survey):
    return {
        "calibrated": later_fit("calibrated wmw"),
        "replicates": later_fit("replicates wmw"),
        "inequality": later_fit("inequality"),
        "delta": later_fit("delta"),
        "bands": later_fit("DominanceBands 3, series"),
        "non-dominance": dominance.NonDominanceTest(**two).fit(X, y, **survey),
        "report": dominance.DominanceReport(**two).fit(X, y),
        "report on a tail": dominance.DominanceReport(**SEEDED).fit(*stalling()),
        "report on a crossing": dominance.DominanceReport(**SEEDED).fit(
            stalling()[1] * 2, stalling()[1]
        ),
        "unfitted, binned": LSWTest(resampling=dominance.BinnedBootstrap(200, nested=True)),
        "unfitted, survey": LSWTest(resampling=dominance.SurveyBootstrap(separate=True)),
    }


def objects_since_0_3(X, y, two):
    covariates = make_covariates(X["x"].to_numpy(), np.random.default_rng(4))
    linear = {"adjustment": make_adjustment("first", "linear"), **SEEDED}
    return {
        "max-t": dominance.MaxTTest(**two).fit(X, y),
        "combined": later_fit("CombinedTest 2, survey"),
        "binned report": later_fit("binned DominanceReport"),
        "adjusted": later_fit("adjusted WMWDominanceTest, first auto age, survey"),
        "adjusted, squares": later_fit(
            "adjusted WMWDominanceTest, pooled squares age, independent"
        ),
        "adjusted report": later_fit("adjusted DominanceReport, second linear age town, weights"),
        "adjusted ranking": PairwiseDominance(**linear).fit(X, y, covariates=covariates),
    }


def objects_since_0_4():
    return {
        "check": later_fit("check, small, survey"),
        "check that passes": later_fit("check, large, independent"),
        "adjusted, fine": later_fit("adjusted WMWDominanceTest, fine, survey"),
    }


COMMANDS = [
    "compare --value x --group g --labels b a",
    "compare --value x --group g --labels b a --order 2 --weights w --clusters c --strata s",
    "compare --columns x z --paired --block-length 3 --tests dh,bd,lmw,lorenz,lorenz-standard",
    "compare --columns x z --independent --tests wmw-permutation wmw-asymptotic wmw-standard",
    "invariance --value x --group g --labels a c --pair-ids id",
    "rank --value x --group g --correction bh",
    "rank --value x --group g --order 2",
]
COMMANDS_SINCE_0_2 = [
    "rank --value x --group g --reference a --resampling calibrated --pair-ids id",
    "compare --value x --group g --labels b a --smaller-is-better --cutoff 1"
    " --tests numerical-delta",
    "report --value x --group g --labels c a",
    "report --value x --group g --labels c a --order 2 --weights w",
]
COMMANDS_SINCE_0_3 = [
    "compare --value x --group g --labels b a --tests max-t,combined",
    "compare --value x --group g --labels b a --covariates z --basis linear --target first",
    "report --value x --group g --labels c a --covariates z --categorical s",
    "report --value x --group g --reference a --where s=1 --where w=1 --where w=2.5",
    "rank --value x --group g --categorical s",
]
COMMANDS_SINCE_0_4 = [
    "check --value x --group g --labels b a --margin 5% --tolerance 20%",
    "check --value x --group g --labels c a --smaller-is-better --margin 0.1 --tolerance 5%",
    "check --columns x z --paired --margin 1",
    "report --value x --group g --labels c a --covariates z --basis auto",
]
COMMANDS += COMMANDS_SINCE_0_2 if VERSION >= (0, 2) else []
COMMANDS += COMMANDS_SINCE_0_3 if VERSION >= (0, 3) else []
COMMANDS += COMMANDS_SINCE_0_4 if VERSION >= (0, 4) else []


def run_command(words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(words)
    return out.getvalue()


def command_json(command, folder):
    make_table().to_csv(folder / "data.csv", index=False)
    name, *options = command.split()
    # 0.4.0 corrects the default basis, and keeps what it was under this name.
    has_old_basis = VERSION > (0, 3) and "--covariates" in options and "--basis" not in options
    options += ["--basis", "coarse"] * has_old_basis
    seeded = ["--json", "--seed", "7", "--n-bootstrap", "120"]
    document = json.loads(run_command([name, str(folder / "data.csv"), *options, *seeded]))
    del document["package_version"], document["numpy_version"]
    if has_old_basis:
        document["adjustment"]["basis"] = "auto"
    return document


def flags():
    return {
        name: sorted(
            set(re.findall(r"(?<![\w-])--[a-z-]+", run_command([*name.split(), "--help"])))
        )
        for name in ("", "report", "check", "compare", "invariance", "rank", "demo")
    }


def signatures():
    """For each public name and method, its parameters as [name, kind, default]."""
    found = {}
    for module in (import_module(f"dominance{suffix}") for suffix in MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            members = {"": item}
            if inspect.isclass(item):
                own = (vars(base) for base in item.__mro__ if "dominance" in base.__module__)
                public = (key for names in own for key in names if not key.startswith("_"))
                members |= {f".{key}": getattr(item, key) for key in public}
            for suffix, member in members.items():
                found[f"{module.__name__}.{name}{suffix}"] = _parameters(member)
    return {f"dominance.{name}": [] for name in dir(dominance)} | found


def _parameters(member):
    try:
        parameters = inspect.signature(member).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]

"""The report's methods paragraph, which a paper could quote."""

from dominance._decision.result import DominanceResult
from dominance._decision.setting import Setting
from dominance._report.findings import Findings
from dominance._summaries.bands import format_confidence
from dominance._summaries.corrections import describe_corrections
from dominance._summaries.single import describe_data, format_level, is_survey, state_pvalue

_FIRST_ORDER_TEST = "the modified Wilcoxon-Mann-Whitney test (Beare and Clarke)"
_HIGHER_ORDER_TEST = "the test of Donald and Hsu (2016)"
_EVERYTHING = "every test and limit"
_DRAWS = {
    "bootstrap": "bootstrap draws",
    "survey": "Rao-Wu survey bootstrap draws",
    "replicates": "draws from the replicate weights",
    "stationary": "stationary bootstrap draws (Politis and Romano)",
    "calibrated": "calibrated permutations",
}


def describe_methods(findings: Findings) -> str:
    test, bands = findings.test, findings.bands
    assert bands is not None
    sentences = [
        f"A sample counts as better somewhere if a test at the {format_level(test.alpha)} rejects "
        f"that the other dominates it, or if a band with {format_confidence(bands)} for all "
        "thresholds at once shows it.",
        *_describe_tests(findings),
    ]
    if _describe_draws(bands) != _describe_draws(test):
        sentences.append(f"The band and the limits use {_describe_draws(bands)}.")
    if test.adjustment is not None:
        sentences.append(
            "The weights are Hainmueller's (2012) entropy balancing, and every draw allows for "
            "their having been fitted."
        )
    is_on = test.finite_sample_correction
    sentences.append(describe_corrections(findings.corrections_by_part(), is_on, _EVERYTHING))
    if (later := findings.follow_up) is not None:
        sentences += _describe_tests(later)
        if is_on:
            whole = f"{_EVERYTHING} at second order"
            sentences.append(describe_corrections(later.corrections_by_part(), is_on, whole))
    sentences += [f"{name}: {fact}." for name, fact in describe_data(test).items()]
    versions = ", ".join(f"{name} {version}" for name, version in findings.versions.items())
    return " ".join([*filter(None, sentences), f"Seed {test.seed}; {versions}."])


def _describe_tests(findings: Findings) -> list[str]:
    test, reverse, established = findings.test, findings.reversed_test, findings.non_dominance
    first, second = test.quoted_labels
    name = _FIRST_ORDER_TEST if test.order == 1 else _HIGHER_ORDER_TEST
    if test.finite_sample_corrections or reverse.finite_sample_corrections:
        name += " with this package's finite-sample correction"
    sentences = [
        f"At {test.question}, {name}, with {_describe_draws(test)}, gives "
        f"{state_pvalue(test)} for the null that {first} dominates {second}, and "
        f"{state_pvalue(reverse)} for the null that {second} dominates {first}."
    ]
    if established is not None and len(findings.better_sides) < 2:
        low, high = established.range
        where = findings.samples.outcome.show_range(low, high)
        if low != high:
            where = f"at some threshold {where}"
        sentences.append(
            "The test of Davidson and Duclos (2013) gives "
            f"{state_pvalue(established)} for the null that "
            f"{established.quoted_labels[0]} fails to be better {where}."
        )
    return sentences


def _describe_draws(result: DominanceResult | Setting) -> str:
    count = f"{result.n_draws:,}" if result.is_random else f"all {result.n_draws:,}"
    kind = result.resampling_kind
    draws = _DRAWS["bootstrap" if kind == "survey" and not is_survey(result) else kind]
    if draws == _DRAWS["bootstrap"] and result.paired:
        draws += " of the pairs"
    return f"{count} {'binned ' if result.is_binned else ''}{draws}"

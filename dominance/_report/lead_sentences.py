"""A sample's lead in words: where it lies, and an example that the reader could count."""

from dominance._formatting import (
    format_amount,
    format_exactly,
    format_percent,
    format_upper_bound,
)
from dominance._report.findings import Findings
from dominance._report.leads import Lead
from dominance._summaries.bands import name_measure, show_patches, show_region

# A lead that lies within this share of the rows at either end is said to be in that tail.
_TAIL = 0.25


def describe_lead(findings: Findings, lead: Lead) -> str:
    better = findings.test.quoted_labels[lead.side]
    example = _give_example(findings, lead)
    if findings.samples.grid.size == 2:
        return f"{example[0].upper()}{example[1:]}."
    where = show_lead_range(findings, lead)
    if lead.is_located:
        return f"{better} is better {where}: {example}.{_add_other_regions(findings, lead)}"
    return (
        f"{better} is better somewhere, though the data cannot say exactly where. It looks best "
        f"{where}: {example}."
    )


def show_lead_range(findings: Findings, lead: Lead) -> str:
    if findings.is_better_throughout(lead.side) and lead.start < lead.stop:
        return findings.samples.outcome.show_range(*lead.ends)
    return show_region(findings.samples, findings.test.order, lead.ends)


def _add_other_regions(findings: Findings, lead: Lead) -> str:
    """The figure marks them too, unless it marks the range on which dominance is established."""
    others = [ends for ends in findings.regions_of(lead.side) if ends != lead.ends]
    if not others or findings.is_better_throughout(lead.side):
        return ""
    return f" It is also better {show_patches(findings.samples, findings.test.order, others)}."


def _give_example(findings: Findings, lead: Lead) -> str:
    samples, test = findings.samples, findings.test
    outcome = samples.outcome
    better = test.quoted_labels[lead.side]
    other = test.quoted_labels[1 - lead.side]
    threshold = format_exactly(lead.threshold)
    if outcome.categories is not None:
        threshold = str(outcome.categories[int(lead.threshold)])
    ours, theirs = lead.measures
    if test.order > 1:
        return (
            f"the {name_measure(test)} {threshold} is {format_amount(ours, 3)} for {better}, "
            f"against {format_amount(theirs, 3)} for {other}"
        )
    worse, beyond = ("below", "above") if outcome.greater_is_better else ("above", "below")
    where = f"at or {worse} {threshold}"
    # Of the two sides of the threshold, the one with fewer rows shows a difference best.
    counts_better_rows = ours + theirs > 1
    if samples.grid.size == 2 and outcome.cutoff is None:
        where = f"at {outcome.show(samples.grid[outcome.rising][-1])}"
        counts_better_rows = outcome.greater_is_better
    elif counts_better_rows:
        where = f"{beyond} {threshold}"
    if counts_better_rows:
        ours, theirs = 1 - ours, 1 - theirs
    shares = format_percent(ours), format_percent(theirs)
    return f"{shares[0]} of {better} is {where}, against {shares[1]} of {other}"


def locate_leads(findings: Findings, leads: list[Lead]) -> list[str]:
    """Roughly where each of two leads lies, in words that tell them apart, if that is known."""
    if not all(lead.is_located for lead in leads):
        return [
            _locate(findings, lead) or show_lead_range(findings, lead)
            if lead.is_located
            else "somewhere"
            for lead in leads
        ]
    noun = "values" if findings.test.order == 1 else "thresholds"
    places = [_locate(findings, lead) for lead in leads]
    if all(places) and places[0] != places[1]:
        return places
    is_lower = (leads[0].start < leads[1].start) == findings.test.greater_is_better
    lower, higher = f"at lower {noun}", f"at higher {noun}"
    return [lower, higher] if is_lower else [higher, lower]


def _locate(findings: Findings, lead: Lead) -> str:
    """By the shares of the pooled rows. These say nothing if most rows have one value."""
    samples = findings.samples
    if samples.majority_place() is not None or findings.test.order > 1:
        return ""
    start, stop = (
        sum(margin.mass_upto(place) for margin in samples.margins) / sum(samples.sizes)
        for place in (lead.start - 1, lead.stop)
    )
    if not samples.outcome.greater_is_better:
        start, stop = 1 - stop, 1 - start
    if stop - start > 0.5:
        return "for most of the population" if samples.is_weighted else "for most rows"
    if stop <= _TAIL or start >= 1 - _TAIL:
        end, share = ("lowest", stop) if stop <= _TAIL else ("highest", 1 - start)
        percent = format_upper_bound(100 * share, digits=2 if share > 0.1 else 1)
        return f"among the {end} {percent}% of values"
    if start < 0.5 < stop:
        return "at middling values"
    return "at lower values" if stop <= 0.5 else "at higher values"

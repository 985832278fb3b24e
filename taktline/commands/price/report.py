"""The reports of `price`."""

from collections import Counter
from dataclasses import replace

from rulelang.checks.wording import descriptions
from rulelang.units import shown
from taktline.commands.price import wording
from taktline.commands.price.answer import Price, Pricing
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.plots import Bar, bars
from taktline.views.marks import Marks
from taktline.views.reports.pages import Tile, render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Cell, Chart, Table, findings_table, summary_table
from taktline.views.text import counted, rule_name, rule_text

_MOST_BARS = 12
_MOST_BALANCES = 100
_WHOLE = "(as written)"


def page(pricing: Pricing) -> str:
    gaining = [price for price in pricing.prices if price.result]
    return render(
        __file__,
        title=title_of(pricing.problem),
        problem=pricing.problem,
        verdict=wording.verdict(pricing),
        tiles=_tiles(pricing),
        marks=Marks(pricing.problem, pricing.findings),
        pricing=pricing,
        wording=wording,
        charts=_charts(pricing),
        gaining=gaining,
        most_balances=_MOST_BALANCES,
        descriptions=descriptions,
        named_by=lambda price: _named_by(pricing, price),
    )


def picture(pricing: Pricing) -> str:
    summary = f"As written: {wording.as_written(pricing)}. {wording.verdict(pricing)}"
    drawings = [drawing for chart in _charts(pricing) for drawing in chart]
    return svg.document(title_of(pricing.problem), summary, drawings)


def table(pricing: Pricing) -> Table:
    """The whole file, and then each price. One that is open has no saving, not one of 0."""
    names, saved_on = wording.objectives_shown(pricing), _saved_on(pricing)
    whole = wording.whole_values(pricing)
    rows: list[list[Cell]] = [
        [_WHOLE, None, *map(whole.get, names), *(None for _ in saved_on), pricing.status.title()]
    ]
    for price in _listed(pricing):
        values = (price.values[name] if price.result else None for name in names)
        savings = (wording.saving(pricing, price) if n == price.saves else None for n in saved_on)
        statements = "; ".join(map(rule_text, price.statements))
        standing = wording.standing(pricing, price).replace("`", "")
        rows.append([_names(price), statements, *values, *savings, standing])
    figures = [*(name.title() for name in names), *map(_saving_heading, saved_on)]
    return Table("Prices", ("Without", "Statement", *figures, "Standing"), rows)


def sheets(pricing: Pricing) -> list[Table]:
    summary = summary_table(
        [
            ("Line", title_of(pricing.problem)),
            ("Result", str(wording.verdict(pricing))),
            ("As written", wording.as_written(pricing)),
            *_counts(pricing).items(),
            ("Several rules together", wording.about_the_smallest_set(pricing)),
        ]
    )
    prices = table(pricing)
    if saved_on := _saved_on(pricing):
        heading = _saving_heading(saved_on[0])
        prices = replace(prices, chart=Chart("What each rule costs", heading, [heading]))
    tables = [prices, _balances(pricing), findings_table(pricing.findings)]
    return [summary, *(sheet for sheet in tables if sheet.rows)]


def _listed(pricing: Pricing) -> list[Price]:
    return [*filter(None, [pricing.smallest_set]), *pricing.prices]


def _names(price: Price) -> str:
    return ", ".join(map(rule_name, price.statements))


def _saved_on(pricing: Pricing) -> list[str]:
    """The objectives on which some price is a proved difference."""
    saves = {price.saves for price in _listed(pricing)}
    return [name for name in wording.whole_values(pricing) if name in saves]


def _saving_heading(objective: str) -> str:
    return f"Saving in {objective}"


def _named_by(pricing: Pricing, price: Price) -> list[int]:
    """The tasks that the dropped statements name."""
    dropped = set(price.statements)
    rules = (rule for rule in pricing.problem.constraints if rule.source in dropped)
    return sorted({task for rule in rules for task in rule.named_tasks()})


def _balances(pricing: Pricing) -> Table:
    lines = [(_WHOLE, pricing.whole.stations), *((_names(p), p.stations) for p in _listed(pricing))]
    rows = [
        (name, s.number, s.operators, wording.tasks_of(s), s.load)
        for name, stations in lines
        for s in stations
    ]
    return Table("Balances", ("Without", "Station", "Operators", "Tasks", "Load"), rows)


def _counts(pricing: Pricing) -> dict[str, int]:
    """How many rules there are of each kind of price."""
    saves = Counter(price.saves for price in pricing.prices)
    counts = {
        f"Rules whose dropping {wording.gain(pricing, name, singular=True)}": saves[name]
        for name in pricing.problem.objectives
        if saves[name]
    }
    is_infeasible = pricing.status == "infeasible"
    counts["Rules whose dropping is not enough" if is_infeasible else "Rules that cost nothing"] = (
        pricing.free
    )
    open_on = Counter(
        list(p.values)[len(p.proved_objectives)] for p in pricing.prices if not p.saves
    )
    counts |= {f"Rules that are open on {name}": count for name, count in open_on.items()}
    return {name.replace("`", ""): count for name, count in counts.items()}


def _tiles(pricing: Pricing) -> list[Tile]:
    tiles = [
        Tile(
            f"{goal.name.title()} as written",
            wording.figure(pricing, goal.name, goal.value),
            "proved" if goal.proved else f"bound {wording.figure(pricing, goal.name, goal.bound)}",
        )
        for goal in pricing.objectives
        if goal.value is not None and goal.name in wording.objectives_shown(pricing)
    ]
    dear = sum(bool(price.saves) for price in pricing.prices)
    rules = counted(pricing.free + len(pricing.prices), "rule")
    if undecided := len(pricing.prices) - dear:
        rules += f"; {undecided:,} open"
    return [*tiles, Tile("Proved to cost something", f"{dear:,}", f"of {rules}")] if tiles else []


def _charts(pricing: Pricing) -> list[list[svg.Drawing]]:
    """The savings on each objective, which share no scale, and then the rules counted."""
    counts = [Bar(name, count or None, f"{count:,}") for name, count in _counts(pricing).items()]
    savings = (_savings_chart(pricing, objective) for objective in _saved_on(pricing))
    return [*savings, bars("All rules, each dropped by itself", counts)]


def _savings_chart(pricing: Pricing, objective: str) -> list[svg.Drawing]:
    prices = [price for price in _listed(pricing) if price.saves == objective]
    before, dearest = wording.whole_values(pricing)[objective], wording.saving(pricing, prices[0])

    def bar(price: Price) -> Bar:
        saving = wording.saving(pricing, price) or 0
        name = "; ".join(statement.text or rule_name(statement) for statement in price.statements)
        least = "" if objective in price.proved_objectives else "at least "
        change = f"{shown(price.values[objective] or 0)} instead of {shown(before)}"
        text = f"{least}{wording.figure(pricing, objective, saving)} ({change})"
        return Bar(" ".join(name.split()), saving, text, stands_out=saving == dearest)

    rows = [bar(price) for price in prices[:_MOST_BARS]]
    if rest := prices[_MOST_BARS:]:
        most = wording.figure(pricing, objective, wording.saving(pricing, rest[0]) or 0)
        doubt = ", or more where not proved" * any(
            objective not in p.proved_objectives for p in rest
        )
        rows.append(Bar(f"and {len(rest):,} more", None, f"up to {most} each{doubt}"))
    return bars(f"{_saving_heading(objective)}, without the rule", rows)


REPORT = Report(
    "price", Pricing, lambda pricing: input_files(pricing.problem), page, picture, sheets, table
)

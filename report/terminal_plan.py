"""A load plan, for the terminal."""

from collections.abc import Iterator

from loadlang.report.terminal_decks import deck_pictures
from loadlang.report.terminal_solution import stage_table
from loadlang.report.terminal_text import broken_rules, columns, paragraph, sections
from loadlang.runtime.aircraft.figures import Aircraft
from loadlang.runtime.plan import LegPlan, Placement, Plan, RowPlacement
from loadlang.runtime.quantities import counted, figure

_MOST_REASONS = 60


def plan_text(plan: Plan) -> str:
    title = ", ".join(filter(None, (plan.aircraft.name, plan.flight.name)))
    if not plan.is_valid:
        return sections(
            paragraph(f"{title}: no valid plan"),
            paragraph(plan.obstacle or ""),
            broken_rules(plan.checks, legs=len(plan.flight.legs)),
        )
    carried = f"{len(plan.legs[0].placements)} of {counted(len(plan.flight.ulds), 'ULD')} carried"
    heading = paragraph(f"{title}: {carried}, all {len(plan.checks)} checks hold")
    totals, *later_legs = (list(_leg_figures(plan, number)) for number in range(len(plan.legs)))
    if later_legs:
        body = [columns(_totals(plan))]
        for number, (leg, rows) in enumerate(zip(plan.legs, [totals, *later_legs], strict=True)):
            name = paragraph(f"Leg {number + 1}, to {leg.to}")
            body += [name + columns(rows), deck_pictures(plan.aircraft, leg)]
    else:
        body = [columns([*_totals(plan), *totals]), deck_pictures(plan.aircraft, plan.legs[0])]
    return sections(
        heading,
        *body,
        _moves(plan),
        _left_behind(plan),
        stage_table(plan.stages),
        ["This is not an approved load sheet."],
    )


def _totals(plan: Plan) -> Iterator[list[str]]:
    profit = figure(plan.profit)
    if plan.bound:
        profit += f", {_share(plan.profit / plan.bound)} of the bound, {figure(plan.bound)}"
    yield [plan.flight.maximized.capitalize(), profit]
    if len(plan.legs) > 1 or plan.flight.legs[0].fuel_cost:
        fuel = figure(sum(leg.fuel_cost for leg in plan.legs))
        rehandled = counted(sum(len(leg.rehandled) for leg in plan.legs), "ULD")
        yield ["Cost", f"{figure(plan.cost)}: {fuel} of extra fuel, and {rehandled} rehandled"]


def _share(ratio: float) -> str:
    """Rounded down, so that only the whole is called 100 %."""
    return f"{int(ratio * 10_000 + 1e-9) / 100:g} %"


def _leg_figures(plan: Plan, number: int) -> Iterator[list[str]]:
    aircraft, leg = plan.aircraft, plan.legs[number]
    mass = aircraft.units.mass
    decks = ", ".join(
        f"{name} {figure(leg.deck_weights[name])}"
        + ("" if deck.max_weight is None else f" of {figure(deck.max_weight)}")
        for name, deck in aircraft.decks.items()
    )
    yield ["Weight", f"{figure(leg.weight, mass)}: {decks}"]
    yield ["CG", _balance(aircraft, leg)]
    for check in plan.checks:
        if check.name == "shear" and check.leg == number:
            margin = figure(check.limit - check.value, mass, decimals=0)
            used = _share(float(check.value / check.limit)) if check.limit else "0 %"
            yield ["Shear", f"at most {used} of its limit, {check.detail}, with {margin} to spare"]
    if leg.rehandled:
        yield ["Rehandled", ", ".join(leg.rehandled)]


def _balance(aircraft: Aircraft, leg: LegPlan) -> str:
    if leg.cg is None:
        return "none: nothing is on board"
    balance = aircraft.balance
    cg = figure(leg.cg, aircraft.units.length)
    if balance.lemac is not None and balance.mac:
        cg += f" ({figure(100 * (leg.cg - balance.lemac) / balance.mac, '%MAC', decimals=1)})"
    forward, aft = map(figure, leg.cg_limits)
    return f"{cg}: target {figure(balance.target)}, limits {forward} to {aft}"


def _moves(plan: Plan) -> list[str]:
    if plan.moves is None:
        return []
    if not plan.moves:
        return ["Nothing moves from the earlier plan."]
    rows = (
        [
            move.uld + (f", leg {move.leg + 1}" if len(plan.legs) > 1 else ""),
            f"{_place(move.before)} -> {_place(move.after)}",
        ]
        for move in plan.moves
    )
    return [f"Changes from the earlier plan ({len(plan.moves)})", *columns(rows)]


def _place(placement: Placement | None) -> str:
    if isinstance(placement, RowPlacement):
        return f"{placement.compartment} {placement.lane} {figure(placement.start)}"
    return placement.position if placement else "off the aircraft"


def _left_behind(plan: Plan) -> list[str]:
    left = [uld for uld in plan.flight.ulds if uld.id in plan.left_behind]
    if not left:
        return []
    left.sort(key=lambda uld: -uld.profit)
    mass = plan.aircraft.units.mass
    rows = (
        [u.id, u.type, figure(u.weight, mass), figure(u.profit), plan.left_behind[u.id]]
        for u in left[:_MOST_REASONS]
    )
    lines = [f"Left behind ({len(left):,}), most valuable first", *columns(rows, right=(2, 3))]
    if len(left) > _MOST_REASONS:
        lines.append(f"  and {len(left) - _MOST_REASONS:,} more: see --report or --json")
    return lines

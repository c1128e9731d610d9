"""What the aircraft weighs on a leg, and where its CG may lie at that weight."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from loadlang.dsl.units import Rational, simplest
from loadlang.runtime.aircraft.figures import Aircraft, Balance
from loadlang.runtime.flight import Flight, Leg, Uld


class Base(NamedTuple):
    """All that flies but the ULDs."""

    weight: Rational
    arm: Rational


class CgRange(NamedTuple):
    forward: Rational
    aft: Rational


def base_of(aircraft: Aircraft, leg: Leg) -> Base:
    balance = aircraft.balance
    parts = [
        (balance.empty_weight, balance.empty_arm),
        (leg.fuel, balance.fuel_arm),
        *((load.weight, Fraction(load.start + load.end, 2)) for load in aircraft.fixed_loads),
    ]
    total = sum(weight for weight, _ in parts)
    moment = sum(weight * arm for weight, arm in parts)
    return Base(total, simplest(Fraction(moment, total)) if total else balance.target)


def weight_on_leg(ulds: Iterable[Uld], leg: int) -> Rational:
    return sum(uld.weight for uld in ulds if leg <= uld.last_leg)


def limits_at(balance: Balance, weight: Rational) -> CgRange:
    forward, aft = balance.limits[0].forward, balance.limits[0].aft
    for light, heavy in pairwise(balance.limits):
        share = min(max(Fraction(weight - light.weight, heavy.weight - light.weight), 0), 1)
        forward += share * (heavy.forward - light.forward)
        aft += share * (heavy.aft - light.aft)
    return CgRange(simplest(forward), simplest(aft))


def widest_limits(aircraft: Aircraft, flight: Flight, leg: int) -> CgRange:
    """The loosest limits at any weight that a load drawn from the flight can give the leg."""
    base = base_of(aircraft, flight.legs[leg]).weight
    payload = weight_on_leg(flight.ulds, leg)
    if aircraft.max_payload is not None:
        payload = min(payload, aircraft.max_payload)
    corners = (limit.weight for limit in aircraft.balance.limits)
    weights = [base, base + payload, *(w for w in corners if base < w < base + payload)]
    ranges = [limits_at(aircraft.balance, weight) for weight in weights]
    return CgRange(min(r.forward for r in ranges), max(r.aft for r in ranges))

"""The usual headings of a manifest's columns, the surest first."""


def _listed(headings: str) -> tuple[str, ...]:
    return tuple(heading.strip() for heading in headings.split(","))


# Net, tare, chargeable and maximum weights are not what the aircraft carries, so none is here.
# The empty heading stands for a unit alone: `kg`.
_WEIGHT = """gross weight, gross, gross wt, gross wgt, gross mass, weight gross, wt gross, gw, gwt,
    actual weight, actual gross weight, scale weight, total weight, uld weight, uld gross weight,
    wt, wgt, mass, bruttogewicht, brutto, gewicht, poids brut, poids, peso bruto, peso, """

SPELLINGS = {
    "id": _listed(
        """uld id, uld number, uld no, uld nr, uld nbr, uld num, uld #, uld, uld code, uld name,
        unit id, unit number, unit no, container id, container number, container no, container,
        pallet id, pallet number, pallet no, identifier"""
    ),
    "type": _listed(
        """uld type, type code, uld type code, type of uld, unit type, container type, pallet type,
        uld typ, typ, tipo"""
    ),
    "weight": _listed(_WEIGHT),
    "profit": _listed("margin, contribution, revenue, rev, net revenue, value, gewinn, erlös"),
    "volume": _listed("vol, volumen, "),
    "destination": _listed("dest, dst, to, unload at, offload at, unloading point, ziel"),
    "group": _listed("groups, dg group, segregation group, separation group"),
    "must_fly": _listed("must go, must ride, must load, must, mandatory"),
    "pin": _listed("pinned, pin to, pinned to, pinned place, pinned position, fixed position"),
}

"""The weight of each point, from `radii` or `weights`."""

import re

import numpy as np

from alphaquilt.reading.column_names import fold
from alphaquilt.reading.columns.coordinates import Choice, find_column, matching_columns
from alphaquilt.reading.faults import excerpt, fault, listing
from alphaquilt.reading.options import Options, Radii, parse_radii, setting
from alphaquilt.reading.source import Rows
from alphaquilt.reading.table import Batch, Doubles, Heading, Mask

# In angstroms: Bondi (1964), and for the rest of the main group Mantina and others (2009).
_VDW = (
    "H=1.20,He=1.40,Li=1.82,Be=1.53,B=1.92,C=1.70,N=1.55,O=1.52,F=1.47,Ne=1.54,Na=2.27,Mg=1.73,"
    "Al=1.84,Si=2.10,P=1.80,S=1.80,Cl=1.75,Ar=1.88,K=2.75,Ca=2.31,Ni=1.63,Cu=1.40,Zn=1.39,Ga=1.87,"
    "Ge=2.11,As=1.85,Se=1.90,Br=1.85,Kr=2.02,Rb=3.03,Sr=2.49,Pd=1.63,Ag=1.72,Cd=1.58,In=1.93,"
    "Sn=2.17,Sb=2.06,Te=2.06,I=1.98,Xe=2.16,Cs=3.43,Ba=2.68,Pt=1.75,Au=1.66,Hg=1.55,Tl=1.96,"
    "Pb=2.02,Bi=2.07,Po=1.97,At=2.02,Rn=2.20,Fr=3.48,Ra=2.83,U=1.86,D=1.20"
)
# The rest, from the CRC Handbook of Chemistry and Physics, as pymatgen tabulates it.
_VDW += (
    ",Sc=2.15,Ti=2.11,V=2.07,Cr=2.06,Mn=2.05,Fe=2.04,Co=2.00,Y=2.32,Zr=2.23,Nb=2.18,Mo=2.17,"
    "Tc=2.16,Ru=2.13,Rh=2.10,La=2.43,Ce=2.42,Pr=2.40,Nd=2.39,Pm=2.38,Sm=2.36,Eu=2.35,Gd=2.34,"
    "Tb=2.33,Dy=2.31,Ho=2.30,Er=2.29,Tm=2.27,Yb=2.26,Lu=2.24,Hf=2.23,Ta=2.22,W=2.18,Re=2.16,"
    "Os=2.16,Ir=2.13,Ac=2.47,Th=2.45,Pa=2.43,Np=2.39,Pu=2.43,Am=2.44,Cm=2.45,Bk=2.44,Cf=2.45,"
    "Es=2.45,Fm=2.45,Md=2.46,No=2.46"
)
VDW_RADII = dict(parse_radii(_VDW).values)
_ANGSTROMS = {None: 1, "\xc5": 1, "nm": 10, "pm": 0.01}
_ELEMENTS = ("element", "species", "symbol")
_MOST_KINDS = 12


class Weigher:
    """Reads a column of `numbers`, or one of `texts`, or none."""

    numbers: tuple[int, ...]
    texts: tuple[int, ...]

    def __init__(self, name: object, heading: Heading, choice: Choice, options: Options):
        self._name, self._heading = name, heading
        self._key = "weights" if options.weights else "radii"
        self._typed = typed = (options.weights or options.radii or "").strip()
        radii = Radii(column=typed) if options.weights else parse_radii(typed)
        if radii.number is not None and typed.isdecimal():
            self._check_whole_number(choice)
        self._number, self._values = radii.number, dict(radii.values)
        self.numbers = (
            (find_column(name, heading, radii.column, self._key),) if radii.column else ()
        )
        self.texts = self._kinds() if radii.values or radii.vdw else ()
        self._vdw: dict[str, float] = {}
        self.notes = [
            f"Took the {self._key} from {heading.label(i)}." for i in self.numbers + self.texts[:1]
        ]
        if radii.vdw:
            if choice.unit not in _ANGSTROMS:
                problem = f"radii=vdw is for atoms, and the coordinates are in {choice.unit}"
                raise fault(name, f"{problem}. Give radii in that unit.")
            self._vdw = {key: r / _ANGSTROMS[choice.unit] for key, r in VDW_RADII.items()}
            self.notes = [
                "Took the van der Waals radii of Bondi (1964), Mantina and others (2009) and the "
                "CRC Handbook, in "
                + (choice.unit or "\xc5, which the coordinates must be in too")
                + "."
            ]

    def _check_whole_number(self, choice: Choice) -> None:
        heading = self._heading
        for i in set(matching_columns(heading, self._typed)) - {*choice.positions}:
            if heading.name(i) in ("", self._typed):
                column = setting(
                    "radii", f"'{heading.label(i)}'" if heading.name(i) else heading.label(i)
                )
                problem = f"radii={self._typed} may be a radius or a column"
                raise fault(self._name, f"{problem}. Set radii={self._typed}.0, or {column}.")

    def _kinds(self) -> tuple[int, ...]:
        """The columns whose values may have a radius each: the element, the type and the name."""
        names = list(map(fold, self._heading.names or ()))
        wanted = [key for key in (*_ELEMENTS, "type") if key in names]
        if self._heading.point_kind == "atoms" and "name" in names:
            wanted.append("name")
        if not wanted:
            problem = f"{setting('radii', self._typed)} needs a column called element or type"
            raise fault(self._name, f"{problem}. Add one, or set radii to a column or a number.")
        return tuple(map(names.index, wanted))

    def __call__(self, batch: Batch, rows: Rows) -> Doubles:
        if self._number is not None:
            return np.full(len(rows), self._number) ** 2
        if self.texts:
            return self._by_kind(batch, rows) ** 2
        values = batch.numbers[self.numbers[0]].astype(np.float64)
        if self._key == "weights":
            return values
        if not (sound := values >= 0).all():
            row, column = int(sound.argmin()), self._heading.label(self.numbers[0])
            problem = f"{column} is {values[row]:g}, and a radius cannot be negative"
            raise fault(f"{self._name}, row {rows[row]}", f"{problem}. Mend the row.")
        return values * values

    def _by_kind(self, batch: Batch, rows: Rows) -> Doubles:
        """A value that the user gives, in any of the columns, comes before the table's."""
        radii = np.full(len(rows), np.nan)
        for values in filter(None, (self._values, self._vdw)):
            for i in self.texts:
                codes, texts = batch.texts[i]
                found = [self._radius(values, i, text) for text in texts]
                radii = np.where(np.isnan(radii), np.array(found)[codes], radii)
        if (unknown := np.isnan(radii)).any():
            raise fault(f"{self._name}, row {rows[unknown][0]}", self._no_radius(batch, unknown))
        return radii

    def _radius(self, values: dict[str, float], column: int, kind: str) -> float:
        """An element may be in capitals or charged. A type ca or a name CA is no calcium."""
        key = fold(self._heading.name(column))
        if key in _ELEMENTS:
            return values.get(kind, values.get(re.sub(r"[-+\d]+$", "", kind).capitalize(), np.nan))
        return np.nan if key == "name" and values is self._vdw else values.get(kind, np.nan)

    def _no_radius(self, batch: Batch, unknown: Mask) -> str:
        for i in self.texts:
            codes, texts = batch.texts[i]
            if not texts[codes[unknown][0]]:
                continue
            kinds = [texts[code] for code in dict.fromkeys(codes[unknown].tolist()) if texts[code]]
            column, shown = self._heading.label(i), listing([*map(excerpt, kinds)], _MOST_KINDS)
            given = ",".join([self._typed, *(f"{kind}=R" for kind in kinds[:_MOST_KINDS])])
            problem = f"no radius is known for the {column} {shown}"
            if self._vdw and fold(column) not in _ELEMENTS:
                problem = f"the {column} {shown} does not tell the element"
            remedy = f"Give each its radius R, as {setting('radii', given)}"
            return f"{problem}. {remedy}, or leave them out with where."
        return "its element is not known. Set radii to a number or a column."

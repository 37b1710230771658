"""The weight of each point, from `radii` or `weights`."""

import re

import numpy as np

from alphaquilt.reading.column_names import fold
from alphaquilt.reading.columns.coordinates import Choice, find_column, matching_columns
from alphaquilt.reading.faults import excerpt, fault
from alphaquilt.reading.options import NUMBER, Options, Radii, parse_radii, setting
from alphaquilt.reading.source import Rows
from alphaquilt.reading.table import Batch, Doubles, Heading

# In angstroms: Bondi (1964), and for the rest of the main group Mantina and others (2009).
_VDW = (
    "H=1.20,He=1.40,Li=1.82,Be=1.53,B=1.92,C=1.70,N=1.55,O=1.52,F=1.47,Ne=1.54,Na=2.27,Mg=1.73,"
    "Al=1.84,Si=2.10,P=1.80,S=1.80,Cl=1.75,Ar=1.88,K=2.75,Ca=2.31,Ni=1.63,Cu=1.40,Zn=1.39,Ga=1.87,"
    "Ge=2.11,As=1.85,Se=1.90,Br=1.85,Kr=2.02,Rb=3.03,Sr=2.49,Pd=1.63,Ag=1.72,Cd=1.58,In=1.93,"
    "Sn=2.17,Sb=2.06,Te=2.06,I=1.98,Xe=2.16,Cs=3.43,Ba=2.68,Pt=1.75,Au=1.66,Hg=1.55,Tl=1.96,"
    "Pb=2.02,Bi=2.07,Po=1.97,At=2.02,Rn=2.20,Fr=3.48,Ra=2.83,U=1.86,D=1.20"
)
_ANGSTROMS = {None: 1, "\xc5": 1, "nm": 10, "pm": 0.01}
_ELEMENTS, _TYPES = ("element", "species", "symbol"), ("type",)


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
        self.texts = (self._kinds(radii),) if radii.values or radii.vdw else ()
        self.notes = [
            f"Took the {self._key} from {heading.label(i)}." for i in self.numbers + self.texts
        ]
        if radii.vdw:
            if choice.unit not in _ANGSTROMS:
                problem = f"radii=vdw is for atoms, and the coordinates are in {choice.unit}"
                raise fault(name, f"{problem}. Give radii in that unit.")
            table = {key: r / _ANGSTROMS[choice.unit] for key, r in parse_radii(_VDW).values}
            self._values = table | self._values
            self.notes = [
                "Took the van der Waals radii of Bondi (1964) and Mantina and others (2009), in "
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

    def _kinds(self, radii: Radii) -> int:
        """The column whose values have a radius each."""
        numbered = not radii.vdw and all(NUMBER.fullmatch(key) for key, _ in radii.values)
        names = list(map(fold, self._heading.names or ()))
        for wanted in _TYPES + _ELEMENTS if numbered else _ELEMENTS + _TYPES:
            if wanted in names:
                return names.index(wanted)
        problem = f"{setting('radii', self._typed)} needs a column called element or type"
        raise fault(self._name, f"{problem}. Add one, or set radii to a column or a number.")

    def __call__(self, batch: Batch, rows: Rows) -> Doubles:
        if self._number is not None:
            return np.full(len(rows), self._number) ** 2
        if self.texts:
            codes, texts = batch.texts[self.texts[0]]
            values = np.array(list(map(self._radius, texts)))[codes]
        else:
            values = batch.numbers[self.numbers[0]].astype(np.float64)
        if self._key == "weights":
            return values
        if not (sound := values >= 0).all():
            row, column = int(sound.argmin()), self._heading.label([*self.numbers, *self.texts][0])
            problem = f"{column} is {values[row]:g}, and a radius cannot be negative. Mend the row"
            if self.texts:
                kind = texts[codes[row]]
                problem = f"no radius is known for the {column} {excerpt(kind)}. Leave it out with "
                problem += f"where, or give one, as {setting('radii', f'{self._typed},{kind}=1.5')}"
                if not kind:
                    problem = f"its {column} is not known. Set radii to a number, a column, or "
                    problem += "values by type, as radii=1=0.5,2=0.7"
            raise fault(f"{self._name}, row {rows[row]}", f"{problem}.")
        return values * values

    def _radius(self, kind: str) -> float:
        """Programs also write an element in capitals, or with its charge."""
        element = re.sub(r"\d?[-+]$", "", kind).capitalize()
        return self._values.get(kind, self._values.get(element, np.nan))

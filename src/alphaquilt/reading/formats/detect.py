"""Tell a file's format, by content first, and take off its packing."""

import re
from pathlib import Path

from alphaquilt.reading.faults import excerpt, fault, listing, no_points
from alphaquilt.reading.formats.folders import is_zarr
from alphaquilt.reading.streams import Stream, without_packing
from alphaquilt.reading.text.blocks import encoding_of

OFF_KEYWORD = r"(?:ST)?C?N?(4?)(n?)OFF"
_BINARY = {
    "NumPy": rb"\x93NUMPY",
    # The text says 5.0 in some writers' files of either version.
    "MATLAB 7.3": rb"MATLAB 7\.3 MAT-file|MATLAB.{506}\x89HDF",
    "MATLAB": rb"MATLAB \d\.\d MAT-file",
    "HDF5": rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n",
    "Parquet": rb"PAR1\x15",
    "FITS": rb"SIMPLE  = {1,20}[TF]",
    "R": rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n",
    "a map layer": rb"\0\0\x27\x0a|SQLite format 3.{53}GP(?:KG|1\d)|fgb\x03fgb",
    "GSD": rb"(?:\xdf\x65){4}",
    "XTC": rb"\0\0\x07[\xcb\xe7]",
    "TRR": rb"\0\0\x07\xc9",
    "DCD": rb"(?:T\0\0\0|\0\0\0T)CORD",
    "LAS": rb"LASF.{0,20}\0",
    "PLY": rb"ply\r?\n",
    "PCD": rb"(?:#[^\n]*\n)*+(?:VERSION [^\n]*\n)?FIELDS [^\n]*\nSIZE ",
    "zip": rb"PK\x03\x04|PK\x05\x06",
}
_TEXT = {
    "OFF": rf"(?:\s|#[^\r\n]*+)*+{OFF_KEYWORD}[ \t\d]*[\r\n#]",
    "JSON": r"\s*\[\s*\[",
    "GeoJSON": r'[\s\x1e]*[\[{].*"(?:features|geometry|coordinates|Feature|FeatureCollection)"',
    "LAMMPS": r"\s*ITEM: ",
    "LAMMPS data": r"(?=.*\n[ \t]*\d+[ \t]+atoms\b).*\d[ \t]+(?:xlo[ \t]+xhi|avec)\b",
    "CIF": r"(?:\s|#[^\r\n]*+)*+data_.*\n\s*"
    r"_(?:atom_site|cell|entry|audit|symmetry|space_group)[._]",
    "STAR": r"(?:\s|#[^\r\n]*+)*+data_.*\n\s*_(?:rln|wrp)",
    "POSCAR": r"[^\n]*\n(?:[ \t]*[-+.\d][^\n]*\n){4}(?:[^\n]*\n)?[ \t]*\d[ \t\d]*\r?\n"
    r"(?i:[ \t]*sel[^\n]*\n)?[ \t]*(?i:direct|cartesian)\s",
    "CSSR": r"[^\n]*\n[^\n]*SPGR *=",
    # Its charge and radius have more decimals than a PDB file's occupancy and B-factor.
    "PQR": r"(?:.*\n)?(?:ATOM|HETATM)[^\n.]*(?:\.\d+[ \d-]+){3}\.\d{3,} +\d\.\d{3,}\s",
    "PDB": r"HEADER {4}[^,;\t]*\n(?:TITLE|COMPND|OBSLTE) |"
    r"(?:.*\n)?(?:ATOM  |HETATM)[^\n]{24}(?:[ \d-]{4}\.\d{3}){3}",
    "OBJ": r"(?:(?:#|mtllib |[og] )[^\n]*\n|\s)*+(?:v(?: +[-+.\deE]+){3,7} *\r?\n){3}",
}
_SUFFIXES = {
    ".npy": "NumPy",
    ".json": "JSON",
    ".geojson": "GeoJSON",
    ".off": "OFF",
    ".mat": "MATLAB",
    ".gpkg": "a map layer",
    ".gro": "GRO",
    ".obj": "OBJ",
    ".star": "STAR",
    ".cssr": "CSSR",
    **dict.fromkeys((".vasp", ".poscar"), "POSCAR"),
    **dict.fromkeys((".pdb", ".ent"), "PDB"),
    **dict.fromkeys((".cif", ".mmcif"), "CIF"),
    **dict.fromkeys((".parquet", ".pq", ".geoparquet"), "Parquet"),
    **dict.fromkeys((".h5", ".hdf5", ".h5ad"), "HDF5"),
}
_FOREIGN = {
    "an old Excel workbook (.xls), or one with a password": rb"\xd0\xcf\x11\xe0",
    "a Stata file": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    "an R file of qs": rb"\x0b\x0e\x0a[\x0c\xc1]",
    "a mesh in STL, glTF or VTK": rb"solid [^\n]*\n\s*facet|glTF[\1\2]\0|# vtk DataFile",
    "a molecule in MOL2": rb"(?:\s|#[^\n]*+)*+@<TRIPOS>",
    "a molecule in SDF or MOL": rb"(?:[^\n]*\n){3}[ \d]{6,34}V[23]000",
    "an E57 scan": rb"ASTM-E57",
    "a ROOT file": rb"root\0",
    "an Avro or ORC file": rb"Obj\x01|ORC[\0-\x1f]",
    "a DuckDB database": rb".{8}DUCK[\0-\xff]\0\0",
    "a Zeiss or Nikon image": rb"ZISRAWFILE|\xda\xce\xbe\x0a",
    "an ImageJ ROI": rb"Iout\0",
    "a dBASE table (of a shapefile, give the .shp)": rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an Arrow or Feather file": rb"(?:ARROW1|FEA1)\0",
    "a TIFF image": rb"II[*+]\0|MM\0[*+]",
    "a PNG image": rb"\x89PNG",
    "a JPEG image": rb"\xff\xd8\xff",
    "a PDF document": rb"%PDF-",
    "an FCS file": rb"FCS\d\.\d  ",
    "an SQLite database": rb"SQLite format 3",
    "a NetCDF 3 file": rb"CDF[\x01\x02\x05]",
    "a Java object, such as QuPath's .qpdata": rb"\xac\xed\0\x05",
    "an XML or HTML document": rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html)",
    "a tar archive": rb".{257}ustar",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "compressed with LZ4": rb"\x04\x22\x4d\x18",
}
# A zip archive with such a member is not a table that was zipped.
_FOREIGN_MEMBERS = {
    "an OpenDocument file": r"content\.xml",
    "a binary Excel workbook (.xlsb)": r"xl/workbook\.bin",
    "a Word or PowerPoint document": r"(word|ppt)/.*",
    "a zipped Zarr store": r"(.*/)?(zarr\.json|0\.0)",
    "an SMLM archive of ShareLoc": r"table-?\w*\.bin",
    "a KMZ map": r".*\.kml",
    "an Esri file geodatabase": r".*\.gdbtable",
    "a set of ImageJ ROIs": r".*\.roi",
}
NOT_TABLES = re.compile(
    r"(.*/)?(readme|licen[cs]e|citation|rights)[^/]*|.*\.(md|pdf|xml|png|html)|"
    # What lies beside a shapefile.
    r".*\.(shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|qml|lyr)",
    re.I,
)
_CONVERT = "Unpack it, or export the points as CSV or Parquet."


def identify(path: Path, dataset: str | None) -> tuple[str, Stream, str | None]:
    """The format, its bytes, and `dataset` unless that named a member of a zip archive."""
    stream = Stream(str(path), path, without_packing(path).suffix.lower())
    try:
        if path.is_dir():
            return "Zarr" if is_zarr(path) else "Parquet", stream, dataset
        # A pipe cannot be opened twice, and would block for ever without a writer.
        if path.exists() and not path.is_file():
            raise fault(path, "it is a pipe or device. Give the path of one point file.")
    except OSError as error:
        raise fault(path, f"cannot be read ({error.strerror}). Check the path.") from None
    stream = stream.decompressed()
    kind = _format_of(stream)
    if kind == "zip":
        members = [key for key in stream.members() if not NOT_TABLES.fullmatch(key)]
        if named := [key for key in members if dataset in (key, key.removeprefix("./"))]:
            members, dataset = named, None
        if not members:
            raise no_points(stream)
        if len(members) > 1:
            problem = "the zip archive holds several files"
            raise fault(
                stream, f"{problem}. Set dataset to one of {listing([*map(excerpt, members)])}."
            )
        stream = stream.member(members[0]).decompressed()
        kind = _format_of(stream)
    if kind == "zip":
        raise fault(stream, f"it is a zip archive within another. {_CONVERT}")
    return kind, stream, dataset


def _format_of(stream: Stream) -> str:
    head = stream.head()
    if not head:
        raise no_points(stream)
    for kind, magic in _BINARY.items():
        if re.match(magic, head, re.S):
            return _format_of_zip(stream) if kind == "zip" else kind
    for kind, magic in _FOREIGN.items():
        if re.match(magic, head, re.S):
            raise fault(stream, f"it is {kind}, which is not read. {_CONVERT}")
    text = head.decode(encoding_of(head), "replace").replace("\r\n", "\n").replace("\r", "\n")
    if stream.suffix == ".pqr":
        return "PQR"
    for kind, start in _TEXT.items():
        if re.match(start, text, re.S):
            return kind
    # Without the count of atoms above them, these are plain rows of x, y and z.
    if stream.suffix in (".xyz", ".extxyz") and re.match(r"\s*\d+[ \t]*[\r\n]", text):
        return "XYZ"
    if stream.suffix == ".pts" and re.match(
        r"\s*\d+[ \t]*[\r\n]+(?:[ \t]*\S+[ \t]){2}[ \t]*\S", text
    ):
        return "PTS"
    is_binary = len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f]", text)) > 1 + len(text) // 50
    kind = _SUFFIXES.get(stream.suffix, "text")
    if is_binary and kind in ("text", "JSON", "GeoJSON", "OFF", "OBJ", "PDB"):
        raise fault(stream, f"it is neither text nor a known format. {_CONVERT}")
    # MATLAB's save -ascii writes text under the same suffix.
    return "text" if kind == "MATLAB" and not is_binary else kind


def _format_of_zip(stream: Stream) -> str:
    members = stream.members()
    if "xl/workbook.xml" in members:
        return "Excel"
    for kind, member in _FOREIGN_MEMBERS.items():
        if any(re.fullmatch(member, key) for key in members):
            raise fault(stream, f"it is {kind}, which is not read. {_CONVERT}")
    return "npz" if members and all(key.endswith(".npy") for key in members) else "zip"

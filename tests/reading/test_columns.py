import pytest
from reading.helpers import as_written, choices, read, refusal

MICRONS = "\N{MICRO SIGN}m"


def table(header):
    """Column i holds i + 0.5 and then i + 10.5."""
    width = header.count("\t") + 1
    rows = ["\t".join(str(i + base) for i in range(width)) for base in (0.5, 10.5)]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "x", "y", "unit"),
    [
        ("id\tx [nm]\ty [nm]\tuncertainty_xy [nm]", 1, 2, "nm"),
        ("CellID\tY_position\tX_position\tArea", 2, 1, None),
        (f"Area\tCentroid X {MICRONS}\tCentroid Y {MICRONS}", 1, 2, MICRONS),
        ("cell_id\tx_centroid\ty_centroid", 1, 2, None),
        ("\tlatitude\tlongitude", 2, 1, "degrees"),
        ("decimalLongitude\tdecimalLatitude\tyear", 0, 1, "degrees"),
        ("t\tNorthing (m)\tEasting (m)", 2, 1, "m"),
        ("t\tposX\tposY", 1, 2, None),
        ("t\txcoord\tycoord", 1, 2, None),
        ("t\tx_um\ty_um", 1, 2, MICRONS),
        ("vx\tvy\tsigma_x\tsigma_y\tx_index\ty_index\tx\ty", 6, 7, None),
        ("index\tUMAP_1\tUMAP_2", 1, 2, None),
        ("a\tb", 0, 1, None),
        ("Person\tcellx\tcelly", 1, 2, None),
        ("cellx\tcelly\tx\ty", 2, 3, None),
        ("id\tRAJ2000\tDEJ2000\te_RA", 1, 2, "degrees"),
        ("ra\tdec\tX_IMAGE\tY_IMAGE", 2, 3, None),
        ("Area\tWeightedCentroid_1\tWeightedCentroid_2\tWeightedCentroid_3", 1, 2, None),
        ("centroid-0\tcentroid-1\tcentroid-2\tcentroid-3", 3, 2, None),
        ("label\tcentroid.0\tcentroid.1", 2, 1, None),
        ("centroid-0\tcentroid-1\tx\ty", 2, 3, None),
        ("XMin\tXMax\tYMin\tYMax\tXM\tYM", 4, 5, None),
        ("stage_x\tstage_y\tcell_x\tcell_y", 2, 3, None),
        ("x_local_px\ty_local_px\tx_global_px\ty_global_px", 2, 3, "px"),
        ("x_FOV_px\ty_FOV_px\tx_slide_mm\ty_slide_mm", 2, 3, "mm"),
        ("X (pix)\tY (pix)\tX (nm)\tY (nm)", 2, 3, "nm"),
        ("x_sig\ty_sig\tx\ty", 2, 3, None),
        ("label\tcentroid_weighted-0\tcentroid_weighted-1", 2, 1, None),
        ("Area\tCentroid_1\tCentroid_2", 1, 2, None),
        ("Area\tcentroid-1\tcentroid-2", 2, 1, None),
        ("Area\tCells_Location_Center_X\tCells_Location_Center_Y", 1, 2, "px"),
    ],
)
def test_plain_coordinates_are_found(write, header, x, y, unit):
    result = as_written(write(table(header)))
    names = header.split("\t")
    assert result.xy[0] == [x + 0.5, y + 0.5]
    assert (result.source.columns, result.source.unit) == ((names[x], names[y]), unit)
    assert names[x] in result.notes and names[y] in result.notes


@pytest.mark.parametrize(
    "content",
    [
        table("x\ty\tlon\tlat"),
        table("lx\tly\tpx\tpy"),
        table("x\ty\tx\ty"),
        table("id\tvalue"),
        table("Frame\tT"),
        table("area\tmean intensity"),
        table("n\tvelx\tvely"),
        table("label\tbbox-0\tbbox-1"),
        table("Area\tXStart\tYStart"),
        table("x\tintensity"),
        table("id\tarea\tintensity"),
        table("PC1\tPC2\tPC3\tPC4"),
        table("a\tb\tc"),
        "step,value\n1,0.5\n2,0.7\n3,0.2\n",
        "0 0 5\n1 0 6\n2 0 4\n",
        "a,1,0.5\nb,2,0.7\nc,3,0.2\n",
        "1.5,,0.5\n2.5,,0.7\n",
    ],
)
def test_doubtful_coordinates_are_asked_for(write, content):
    message = refusal(write(content))
    assert "The columns are 0 " in message and "Set columns" in message


@pytest.mark.parametrize(
    ("header", "columns", "x", "y"),
    [
        ("a\tb\tc", "2,0", 2, 0),
        ("a\tb\tc", " C , 1", 2, 1),
        ("a\tA\tc", "A,a", 1, 0),
        ("t\tx, raw\ty, raw", "x, raw,y, raw", 1, 2),
        ("t\tx, raw\ty, raw", '"y, raw","x, raw"', 2, 1),
        ("site\t2019\t2020", "2020,2019", 2, 1),
        ("name\t2019\t2020", "1,2", 1, 2),
        ("450\t520\t610", "610,450", 2, 0),
        ("\t0\t1", "0,1", 1, 2),
        ("x\ty\tx\ty", "2,3", 2, 3),
        (f"t\tX {MICRONS}\tY", "X \N{GREEK SMALL LETTER MU}m,Y", 1, 2),
    ],
)
def test_columns_by_name_or_position(write, header, columns, x, y):
    result = read(write(table(header)), columns=columns)
    assert result.xy == [[x + 0.5, y + 0.5], [x + 10.5, y + 10.5]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("a,q", "there is no column 'q'"),
        ("0,4", "there is no column '4'"),
        ("a", "is not two or three columns"),
        ("0,1,2,3", "is not two or three columns"),
        ("a,0", "names one column twice"),
        ("a,c", "fits more than one pair"),
    ],
)
def test_bad_columns_are_refused_with_the_list(write, columns, message):
    text = refusal(write(table("a\tb\tc\tc")), columns=columns)
    assert message in text and "0 'a', 1 'b', 2 'c', 3 'c'" in text


def test_positions_counted_from_one_do_not_make_a_header(write):
    assert "no column '2'" in refusal(write("1,2\n3,4\n"), columns="1,2")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("x\ty\tz", "x y z"),
        ("PC1\tPC2\tPC3", "PC1 PC2 PC3"),
        ("axis-0\taxis-1\taxis-2", "axis-2 axis-1 axis-0"),
        ("x_centroid\ty_centroid\tz", "x_centroid y_centroid z"),
        ("easting\tnorthing\televation", "easting northing elevation"),
        ("Z\tx\ty\tz", "x y z"),
        ("x\ty\tdepth\tcell_id", "x y"),
        ("ra\tdec\tz\tX_IMAGE\tY_IMAGE", "X_IMAGE Y_IMAGE"),
        ("ra\tdec\tx\ty\tz", "x y z"),
        ("x\ty\tz_score", "x y"),
        ("x\ty\tread_depth", "x y"),
        ("x\ty\tsigma_z", "x y"),
    ],
)
def test_a_third_axis_is_known_under_its_other_names(write, header, columns):
    assert read(write(table(header))).source.columns == tuple(columns.split())


def test_the_likeliest_pair_is_offered_first(write):
    message = refusal(write(table("local_x\tlocal_y\tnucleus_x\tnucleus_y\tpos_x\tpos_y")))
    assert message.index('"pos_x,') < message.index('"nucleus_x,') < message.index('"local_x,')


def test_a_stage_position_alone_is_asked_about(write):
    assert choices(write(table("n\tstage_x\tstage_y"))) == [{"columns": "stage_x,stage_y"}]


def test_a_pair_that_never_varies_is_taken_with_a_warning(write, any_block_size):
    text = "n,x,y\n" + "a,5,7\n" * 4
    assert "All 4 rows have the same x and y" in read(write(text)).warnings
    assert "the same x, so they lie on a line" in read(write(text + "a,5,8\n")).warnings
    assert not read(write(text + "a,6,8\n")).warnings


def test_repeated_names_are_offered_as_positions(write):
    assert '(columns="0,1", columns="2,3"' in refusal(write(table("x\ty\tx\ty")))


def test_a_row_of_dashes_under_the_header_is_its_units(write):
    assert read(write("n,x,y\n,-,-\na,1,2\nb,3,4\n")).rows == [0, 1]


def test_unit_from_a_units_row_or_a_code_page(write):
    assert read(write("x,y\n[mm],[mm]\n1,2\n")).source.unit == "mm"
    legacy = f"X {MICRONS},Y {MICRONS}\n1,2\n".encode("cp1252")
    assert read(write(legacy)).source.unit == MICRONS

//! Forms that ask for something, and store nothing themselves.

use crate::adjust::Options;
use crate::tui::form::{Field, Form, Purpose};

pub fn line(text: &str) -> Form {
    let field = Field::own(":")
        .offering(text)
        .hint("any entry, such as: same 1087 103");
    Form::new(
        Purpose::Line,
        "",
        [Field {
            fresh: false,
            offered: String::new(),
            ..field
        }],
    )
}

pub fn inverse(from: &str) -> Form {
    let fields = [
        Field::own("From").offering(from),
        Field::own("To")
            .hint("the pane keeps these two; leave To empty to have it follow the shots again"),
    ];
    Form::new(Purpose::Inverse, "Inverse", fields)
}

pub fn sets(backsight: &str) -> Form {
    let fields = [
        Field::own("Backsight").required().offering(backsight),
        Field::own("Foresights")
            .required()
            .hint("names with blanks between, in the order of pointing"),
        Field::own("Sets")
            .required()
            .offering("2")
            .hint("each is face 1 and face 2; the circle may be advanced between them"),
    ];
    Form::new(Purpose::Sets, "Rounds in both faces", fields)
}

pub fn stakeout() -> Form {
    let fields = [
        Field::own("Point")
            .required()
            .hint("the point to stake, or the start of a line"),
        Field::own("Line toward").hint("empty stakes the point itself"),
        Field::own("Station").hint("along the line from its start; 1+25.5 is 125.5"),
        Field::own("Offset").hint("to the right of the line; minus is left"),
    ];
    Form::new(Purpose::Stakeout, "Stakeout", fields)
}

pub fn compute() -> Form {
    let fields = [
        Field::own("Compute")
            .among(&["area", "volume", "precision (ALTA/NSPS)"])
            .hint("Space changes it"),
        Field::own("Points")
            .required()
            .hint("in order, with blanks between; 101..105 is a run of numbers"),
        Field::own("Base elevation").hint("for a volume"),
    ];
    Form::new(Purpose::Compute, "Area, volume and precision", fields)
}

pub fn search() -> Form {
    Form::new(
        Purpose::Search,
        "Search",
        [Field::own("Find")
            .required()
            .hint("part of a point's name, code or description")],
    )
}

pub fn find_crs() -> Form {
    let hint = "such as oregon south; empty lists those near the job; or tm lat= lon= k= n= e=";
    Form::new(
        Purpose::FindCrs,
        "Find a coordinate system",
        [Field::own("Words").hint(hint)],
    )
}

pub fn holding(options: &Options) -> Form {
    let fields = [
        Field::own("Method")
            .among(&["least-squares", "compass"])
            .offering(options.method.name())
            .hint("Space changes it"),
        Field::own("Hold")
            .offering(options.hold.join(" "))
            .hint("points to hold fixed, whatever their accuracy"),
        Field::own("Free")
            .offering(options.free.join(" "))
            .hint("control to leave out, to see where it lands"),
        Field::own("Sigmas")
            .among(&["a priori", "scaled"])
            .offering(if options.scale { "scaled" } else { "a priori" })
            .hint("scaled is by the variance factor"),
        Field::own("Network")
            .among(&["held", "free"])
            .offering(if options.inner.is_some() {
                "free"
            } else {
                "held"
            })
            .hint("free holds no control, and so tests the measurements alone"),
        Field::own("Datum points")
            .offering(options.inner.as_deref().unwrap_or_default().join(" "))
            .hint("for a free network; empty takes all control and approx points"),
    ];
    Form::new(Purpose::Holding, "How to adjust", fields)
}

pub fn import() -> Form {
    const LACKING: &str = "only for what the file leaves out; PgDn shows the preview";
    let fields = [
        Field::own("File")
            .required()
            .hint("notes, another book or a raw file; PgDn shows the preview"),
        Field::own("HI").hint(LACKING),
        Field::own("HR").hint(LACKING),
        Field::own("Elevation").hint(LACKING),
        Field::own("Lengths")
            .among(&["", "m", "ft", "usft"])
            .hint(LACKING),
        Field::own("Angles")
            .among(&["", "dms", "deg", "gon"])
            .hint(LACKING),
        Field::own("Order")
            .among(&[
                "", "pnezd", "penzd", "nez", "enz", "latlon", "lonlat", "xyz",
            ])
            .hint(LACKING),
        Field::own("Grid")
            .hint("EPSG:n, if the file's coordinates are on a grid and the book has none"),
        Field::own("Prefix").hint("put before names that clash with the book's"),
    ];
    Form::new(Purpose::Import, "Import", fields)
}

pub fn export(name: &str, unit: &str) -> Form {
    let formats = &[
        "", "pdf", "dxf", "svg", "pnezd", "penzd", "latlon", "full", "geojson", "kml", "landxml",
        "gsdm", "starnet", "dynaml", "notes",
    ];
    let fields = [
        Field::own("File")
            .required()
            .offering(format!("{name}.pdf"))
            .hint("its extension chooses the format; PgDn writes it"),
        Field::own("Format")
            .among(formats)
            .hint("Space changes it; empty goes by the extension"),
        Field::own("Lengths")
            .among(&["m", "ft", "usft"])
            .offering(unit)
            .hint("Space changes it"),
        Field::own("Grid").hint("EPSG:n; empty keeps the book's own"),
        Field::own("Paper")
            .among(&["letter", "a4"])
            .hint("Space changes it"),
    ];
    Form::new(Purpose::Export, "Export the coordinates on view", fields)
}

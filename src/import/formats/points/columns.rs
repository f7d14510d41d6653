//! Which column of a table holds what: by its header, or else by the user's word and its own rows.

use super::header::{Fit, Header, Role, Unit};
use super::numbers::{Mark, bare_angle, has_decimals, is_number};
use super::rows::Row;
use crate::gsdm::Ecef;
use crate::import::transcript::{Read, Transcript};
use crate::import::{Need, Order, Problem};
use crate::units::{Angle, AngleUnit, LengthUnit};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Frame {
    #[default]
    Plane,
    Geographic,
    Geocentric,
}

#[derive(Default)]
pub(super) struct Columns {
    pub name: Option<usize>,
    pub frame: Frame,
    /// North and east, latitude and longitude, or X and Y.
    pub plan: [usize; 2],
    pub elevation: Option<usize>,
    /// An ellipsoid height, or Z.
    pub height: Option<usize>,
    /// X, Y and Z beside a latitude and longitude, in a list of every figure.
    pub xyz: Option<[usize; 3]>,
    pub cov: Option<usize>,
    pub code: Option<usize>,
    pub desc: Option<usize>,
    /// By column, the unit that its heading states. Empty with no header.
    pub units: Vec<Option<LengthUnit>>,
    /// That of a latitude or longitude that is a bare number, if it is known.
    pub angles: Option<AngleUnit>,
}

pub(super) fn cell(row: &[String], column: Option<usize>) -> &str {
    column
        .and_then(|column| row.get(column))
        .map_or("", |text| super::unguarded(text))
}

/// Whether three columns are X/Y/Z in metres.
fn are_geocentric(row: &[String], columns: [Option<usize>; 3], mark: Mark) -> bool {
    let [x, y, z] = columns.map(|column| {
        mark.read(cell(row, column))
            .ok()
            .flatten()
            .unwrap_or_default()
    });
    (6.35e6..6.39e6).contains(&Ecef::new(x, y, z).radius().metres()) && z.abs() > 10_000.0
}

impl Columns {
    /// Lays out two columns, in the order in which they stand, by the user's word.
    fn take_order(&mut self, [first, second]: [usize; 2], order: Order) {
        let is_swapped = order.is_east_first().unwrap_or(order == Order::LonLat);
        self.plan = if is_swapped {
            [second, first]
        } else {
            [first, second]
        };
        self.frame = match order {
            Order::LatLon | Order::LonLat => Frame::Geographic,
            Order::Xyz => Frame::Geocentric,
            _ => Frame::Plane,
        };
    }

    /// Takes a column of heights that does not say of which kind.
    fn take_height(&mut self, column: Option<usize>, is_said: bool, out: &mut Transcript<'_>) {
        if self.frame == Frame::Plane {
            self.elevation = self.elevation.or(column);
        } else if self.height.is_none()
            && (self.elevation.is_none() || is_said || self.frame == Frame::Geocentric)
        {
            self.height = column;
            if self.frame == Frame::Geographic && column.is_some() && !is_said {
                out.assume(
                    "the list does not say what its heights are, and they are taken as \
                 ellipsoid heights; head the column elevation if they are not",
                );
            }
        }
    }

    pub fn unheaded(rows: &[&Row], mark: Mark, out: &mut Transcript<'_>) -> Read<Self> {
        let all = |test: &dyn Fn(&Row) -> bool| rows.iter().all(|row| test(row));
        let places = |text: &String| text.rsplit(['.', ',']).next().map_or(0, str::len);
        let begins_with_a_coordinate = all(&|row| {
            has_decimals(&row[0]) && places(&row[0]) > 1 && !has_decimals(cell(row, Some(3)))
        });
        let is_on_the_globe = |from: usize| {
            all(&|row| are_geocentric(row, [from, from + 1, from + 2].map(Some), mark))
        };
        let on_the_globe = [1, 0].into_iter().find(|from| is_on_the_globe(*from));
        let supplied = out.supplied.order.filter(|order| {
            !(begins_with_a_coordinate && matches!(order, Order::NorthEast | Order::EastNorth))
        });
        let Some(order) = on_the_globe.map(|_| Order::Xyz).or(supplied) else {
            let order = if begins_with_a_coordinate {
                Need::UnnamedOrder
            } else {
                Need::ListOrder
            };
            let length = out.length_unit().err().map(|_| Need::Length);
            return Err(Problem::Needs(
                [Some(order), length].into_iter().flatten().collect(),
            ));
        };
        let has_no_names = begins_with_a_coordinate || matches!(order, Order::Nez | Order::Enz);
        let from = on_the_globe.unwrap_or(usize::from(!has_no_names));
        if on_the_globe.is_some() && out.supplied.length.is_none() {
            out.set_units(Some(LengthUnit::Metre), None);
        }
        // The third value is a description if something is there, and never a number.
        let thirds = || {
            rows.iter()
                .map(|row| cell(row, Some(from + 2)))
                .filter(|third| !third.is_empty())
        };
        let has_heights = thirds().next().is_none() || thirds().any(is_number);
        let mut columns = Self {
            name: (from == 1).then_some(0),
            desc: Some(from + 2 + usize::from(has_heights)),
            ..Self::default()
        };
        columns.take_order([from, from + 1], order);
        columns.take_height(
            has_heights.then_some(from + 2),
            thirds().next().is_none(),
            out,
        );
        Ok(columns)
    }

    pub fn headed(
        header: &Header,
        rows: &[&Row],
        mark: Mark,
        out: &mut Transcript<'_>,
    ) -> Read<Self> {
        let mut columns = Self {
            name: header.find(Role::Name),
            elevation: header.find(Role::Elevation),
            height: header.find(Role::EllipsoidHeight),
            code: header.find(Role::Code),
            desc: header.find(Role::Description),
            ..Self::default()
        };
        let other_height = header.find(Role::Height);
        let xy = header.pair([Role::X, Role::Y]);
        let lat_lon = header.pair([Role::Latitude, Role::Longitude]);
        columns.cov = header.find(Role::Covariance).filter(|_| xy.is_some());
        match (
            header
                .pair([Role::North, Role::East])
                .filter(|_| columns.cov.is_none()),
            lat_lon,
            xy,
        ) {
            (Some(plan), ..) => columns.plan = plan,
            (None, Some(plan), _) => {
                columns.take_order(plan, Order::LatLon);
                columns.xyz = xy
                    .zip(other_height)
                    .filter(|_| columns.cov.is_some())
                    .map(|([x, y], z)| [x, y, z]);
            }
            (None, None, Some([x, y])) => {
                let is_geocentric =
                    |row: &&Row| are_geocentric(row, [Some(x), Some(y), other_height], mark);
                if rows.first().is_some_and(is_geocentric) && out.supplied.length.is_none() {
                    out.set_units(Some(LengthUnit::Metre), None);
                }
                // X is north in some countries, and east in others.
                let is_xyz = columns.cov.is_some() || rows.first().is_some_and(is_geocentric);
                match is_xyz
                    .then_some(Order::Xyz)
                    .or(out.supplied.order)
                    .ok_or(Need::ListOrder)?
                {
                    Order::Xyz => columns.take_order([x, y], Order::Xyz),
                    order => columns.take_order([x.min(y), x.max(y)], order),
                }
            }
            (None, None, None) => return Err(Problem::missing("a pair of coordinates")),
        }
        let is_small_h = other_height.is_some_and(|column| {
            header.headings[column].text.split([' ', '(', '_']).next() == Some("h")
        });
        columns.take_height(
            other_height.filter(|_| columns.xyz.is_none()),
            is_small_h,
            out,
        );
        if columns.frame == Frame::Plane && columns.elevation.is_some() {
            columns.height = None;
        }
        let is_spare = |column: usize| {
            !columns.used().contains(&column) && header.headings[column].role().is_none()
        };
        columns.name = columns.name.or(Some(0).filter(|first| is_spare(*first)));
        columns.take_units(header, out)?;
        columns.account_for(header, rows, out);
        Ok(columns)
    }

    fn lengths(&self) -> Vec<usize> {
        let plan = self
            .plan
            .into_iter()
            .filter(|_| self.frame != Frame::Geographic);
        plan.chain(self.elevation).chain(self.height).collect()
    }

    fn used(&self) -> Vec<usize> {
        let cov = self.cov.into_iter().flat_map(|from| from..from + 6);
        let labels = [self.name, self.code, self.desc].into_iter().flatten();
        self.lengths()
            .into_iter()
            .chain(self.plan)
            .chain(labels)
            .chain(cov)
            .chain(self.xyz.into_iter().flatten())
            .collect()
    }

    /// Each column keeps the unit of its own heading. The book is written in the first of them.
    fn take_units(&mut self, header: &Header, out: &mut Transcript<'_>) -> Read {
        self.units = vec![None; header.headings.len()];
        for column in self.lengths() {
            let heading = &header.headings[column];
            self.units[column] = match heading.unit {
                None => None,
                Some(Unit::Length(unit)) => Some(unit),
                Some(Unit::SomeFoot) => Some(out.some_foot()),
                Some(_) => {
                    return Err(Problem::unreadable(
                        &heading.text,
                        "not in metres or feet; convert the column",
                    ));
                }
            };
        }
        let stated = self
            .lengths()
            .into_iter()
            .find_map(|column| self.units[column]);
        let bare: Vec<usize> = self
            .lengths()
            .into_iter()
            .filter(|column| self.units[*column].is_none())
            .collect();
        match (stated, bare.first()) {
            (Some(unit), Some(&column)) if out.length_unit().is_err() => {
                let text = &header.headings[column].text;
                out.assume(format!("the column {text:?} has no unit, and is taken to be in {} like its neighbour; if not, give --length", unit.name()));
                out.set_units(stated, None);
            }
            (_, None) => out.set_units(stated, None),
            _ => {}
        }
        if let Some(Unit::Angle(unit)) = header.headings[self.plan[0]].unit {
            self.angles = Some(unit);
        }
        Ok(())
    }

    /// Reports the columns that are not used, and doubts a choice that could have gone otherwise.
    fn account_for(&self, header: &Header, rows: &[&Row], out: &mut Transcript<'_>) {
        let used = self.used();
        let coordinates = [&self.lengths()[..], &self.plan].concat();
        for (column, heading) in header.headings.iter().enumerate() {
            let text = &heading.text;
            if coordinates.contains(&column) && heading.fit() == Some(Fit::Loose) {
                out.assume(format!("the column {text:?} is taken as a coordinate, though not all of its heading is understood"));
            }
            if used.contains(&column) || rows.iter().all(|row| cell(row, Some(column)).is_empty()) {
                continue;
            }
            let rival = coordinates
                .iter()
                .map(|own| &header.headings[*own])
                .find(|own| own.role() == heading.role() && own.fit() == heading.fit());
            let may_be_heights = self.elevation.or(self.height).is_none()
                && heading.role().is_none()
                && rows.iter().all(|row| has_decimals(cell(row, Some(column))));
            match rival {
                Some(rival) => out.assume(format!(
                    "the column {:?} is read, and not {text:?}; remove the one that is not meant",
                    rival.text
                )),
                None if may_be_heights => out.skip_unread(&format!("column {text:?}")),
                None => out.skip(&format!("column {text:?}")),
            }
        }
    }

    /// Settles the unit of bare latitudes and longitudes, with a doubt if all of them could be
    /// packed.
    pub fn settle_angles(
        &mut self,
        declared: Option<AngleUnit>,
        rows: &[&Row],
        out: &mut Transcript<'_>,
    ) {
        self.angles = self.angles.or(declared).or(out.supplied.angle);
        if self.frame != Frame::Geographic || self.angles.is_some() {
            return;
        }
        let cells = rows
            .iter()
            .flat_map(|row| self.plan.map(|column| cell(row, Some(column))));
        let bare: Vec<String> = cells.filter_map(bare_angle).collect();
        if !bare.is_empty()
            && bare
                .iter()
                .all(|text| Angle::parse(text, AngleUnit::Dms).is_ok())
        {
            out.assume(
                "bare latitudes and longitudes are read as decimal degrees; if they are \
             packed, give --angle dms",
            );
        }
    }
}

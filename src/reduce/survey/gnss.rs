//! The task of a GNSS fix: the first of a point places it, and any later one checks it.

use super::Survey;
use crate::book::{Book, EntryNo, GnssFix, Parts};
use crate::reduce::check::CheckSource;
use crate::reduce::{CoordinateError, Fix, FixedMark, HeightDatum, Provenance};

impl Survey {
    /// Where a fix puts its mark. None until the book is placed.
    pub fn mark_of_fix(&self, book: &Book, entry: EntryNo) -> Option<FixedMark> {
        let system = &self.coordinates.system;
        book.gnss_fix(entry)
            .filter(|_| system.placed)
            .map(|fix| system.mark_under(fix))
    }

    pub(super) fn take_fix(
        &mut self,
        entry: EntryNo,
        fix: &GnssFix,
    ) -> Result<bool, CoordinateError> {
        if !self.coordinates.system.placed {
            return Ok(false);
        }
        let mark = self.coordinates.system.mark_under(fix);
        let standing = self.coordinates.fix(fix.point).copied();
        if standing.is_some_and(|own| own.height.is_known()) {
            self.check(entry, fix.point, CheckSource::Gnss, Parts::BOTH);
            return Ok(true);
        }
        let observed = Fix {
            xyz: mark.xyz,
            node: self.coordinates.errors.independent(mark.cov),
            entry,
            provenance: Provenance::Observed,
            height: HeightDatum::Control,
        };
        let Some(floating) = standing else {
            self.place(fix.point, observed, Some(CheckSource::Gnss))?;
            return Ok(true);
        };
        let height = self.coordinates.height_of_fix(&observed)?;
        self.hold_height(fix.point, &floating, height)?;
        self.check(
            entry,
            fix.point,
            CheckSource::Gnss,
            Parts {
                plan: true,
                height: false,
            },
        );
        Ok(true)
    }
}

//! What the surveyor should know of how a network was taken.

use super::{Network, Role};
use crate::book::DoubtKind;
use crate::observe::azimuth_marks;
use crate::reduce::{Coordinates, Warning};
use itertools::Itertools;

impl Network<'_> {
    pub fn warnings(&self, adjusted: &Coordinates) -> Vec<Warning> {
        let mut warnings = self.control_warnings.clone();
        warnings.extend(self.links_with_no_accuracy());
        warnings.extend(self.fix_with_no_accuracy());
        warnings.extend(self.points_left_out(adjusted));
        warnings.extend(self.computed_and_moved(adjusted));
        warnings.extend(self.nominal_scale());
        warnings
    }

    fn links_with_no_accuracy(&self) -> Option<Warning> {
        let mut bare = self.links.iter().filter(|link| !link.has_accuracy());
        let first = bare.next()?;
        let subject = match bare.count() {
            0 => "1 vector or leg".to_owned(),
            more => format!("{} vectors or legs", more + 1),
        };
        let text = format!(
            "{subject} with no accuracy, from this one on, weighted at 5 mm + 1 ppm in each \
             component; add sig-enu="
        );
        Some(Warning::at(first.entry, text))
    }

    fn fix_with_no_accuracy(&self) -> Option<Warning> {
        let is_bare = |entry| {
            self.job
                .book
                .gnss_fix(entry)
                .is_some_and(|fix| fix.accuracy.is_none())
        };
        let first = self.weighted.iter().find(|own| is_bare(own.entry))?;
        let text =
            "a fix with no accuracy is weighted by its centring and HR errors alone; add sig-enu=";
        Some(Warning::at(first.entry, text))
    }

    fn points_left_out(&self, adjusted: &Coordinates) -> Option<Warning> {
        const MOST_NAMED: usize = 8;
        let marks = azimuth_marks(&self.job.book);
        let unfixable = self.with_role(|role| matches!(role, Role::Unfixable | Role::Mark(_)));
        let left_out =
            unfixable.filter(|point| !marks.contains(point) && adjusted.fix(*point).is_none());
        let mut names = left_out.map(|point| self.job.book.name(point));
        let named = names.by_ref().take(MOST_NAMED).join(", ");
        let more = if names.next().is_some() { ", ..." } else { "" };
        let text = format!("left out, being sighted from one mark by angles only: {named}{more}");
        (!named.is_empty()).then_some(Warning::general(text))
    }

    /// The reduction says this itself if it has used a point with no height.
    fn nominal_scale(&self) -> Option<Warning> {
        let survey = &self.job.survey;
        if survey.doubt_of_nominal_height(&self.job.book).is_some() {
            return None;
        }
        let mut floating = self
            .with_role(|role| role == Role::Unknown)
            .filter(|point| !self.datum(*point).is_known());
        let unreduced = floating.find(|point| survey.coordinates.fix(*point).is_none())?;
        let text = self
            .system()
            .doubt_of_nominal_height(&self.job.book, unreduced)?;
        Some(Warning::general(text).doubting(DoubtKind::Height))
    }
}

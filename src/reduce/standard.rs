//! Judging a closure against the standard on the title page.
//!
//! The FGCC's classes allow an angular closure in proportion to the root of the number of legs, and
//! test the position after the azimuths are adjusted (Standards and Specifications for Geodetic
//! Control Networks, 1984; second-hand). The user's own limits count the angles instead.

use super::check::ALARM;
use super::{Closure, Job};
use crate::book::{Book, Limits, Standard};
use crate::units::{Angle, Length};
use nalgebra::Matrix3;

/// Chi-square at 95%, by degrees of freedom.
const CHI_SQUARE: [f64; 4] = [0.0, 3.841, 5.991, 7.815];

/// Whether a closure meets the standard.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// None where the standard has nothing to say, as chi-square has of errorless observations.
    pub passes: Option<bool>,
    /// The largest horizontal misclosure allowed; under chi-square, the 95% circle.
    pub limit: Option<Length>,
    pub angle_limit: Option<Angle>,
    /// The horizontal misclosure once the angles are balanced, where that is what was tested.
    pub balanced: Option<Length>,
    /// Of the misclosure in the components that were measured.
    pub chi_square: Option<f64>,
}

impl Verdict {
    pub fn word(&self) -> &'static str {
        match self.passes {
            Some(true) => "PASS",
            Some(false) => "FAIL",
            None => "UNTESTED",
        }
    }
}

impl Closure {
    /// The size that the misclosure in height stays within at 95%.
    pub fn expected_in_height(&self) -> Length {
        self.cov.sigma_up() * 1.96
    }

    fn angle_fits(&self) -> bool {
        self.angular.is_none_or(|miss| miss.fits())
    }

    /// Whether it fails though its plan position and angles are as good as expected.
    pub fn fails_in_height_alone(&self, verdict: &Verdict) -> bool {
        let fits_in_plan = self.misclosure.horizontal() <= self.expected() && self.angle_fits();
        let fits_in_height = self.misclosure.u().abs() <= self.expected_in_height();
        verdict.passes == Some(false) && fits_in_plan && !fits_in_height
    }

    fn chi_square(&self) -> Option<f64> {
        let miss = self.misclosure.0;
        // A component that was not measured misses by zero, so any variance serves for it.
        let filler = self
            .misses()
            .map(|miss| if miss.is_some() { 0.0 } else { 1.0 });
        let cov = self.cov.0 + Matrix3::from_diagonal(&filler.into());
        Some(miss.dot(&cov.cholesky()?.solve(&miss)))
    }

    /// The book's standard; but the others are of a traverse's horizontal position, so a closure in
    /// height alone, or a second visit with a rover, is judged by chi-square.
    pub fn standard(&self, book: &Book) -> Standard {
        if self.parts.plan && !self.is_a_visit() {
            book.book_settings().standard
        } else {
            Standard::ChiSquare
        }
    }

    /// What chance keeps chi-square within 95 times in 100.
    pub fn chi_square_limit(&self) -> f64 {
        CHI_SQUARE[self.misses().iter().flatten().count()]
    }

    pub fn verdict(&self, job: &Job) -> Verdict {
        let settings = job.book.book_settings();
        match self.standard(&job.book) {
            Standard::ChiSquare => self.by_chi_square(),
            Standard::Own => self.by_limits(job, settings.limits, None),
            Standard::Fgcc(class) => {
                let kilometres = self.length.metres() / 1000.0;
                let limits = Limits {
                    ratio: Some(class.ratio),
                    length: Some(Length::from_metres(class.per_root_km * kilometres.sqrt())),
                    angle: Some(Angle::from_seconds(class.angle)),
                };
                self.by_limits(job, limits, Some(self.legs()))
            }
        }
    }

    fn by_chi_square(&self) -> Verdict {
        let chi_square = self.chi_square();
        let limit = self.chi_square_limit();
        Verdict {
            passes: chi_square.map(|value| value <= limit && self.angle_fits()),
            limit: chi_square
                .filter(|_| self.parts.plan)
                .map(|_| self.expected()),
            angle_limit: self.angular.map(|miss| miss.sigma * ALARM),
            balanced: None,
            chi_square,
        }
    }

    /// The angle limit is for each root of `count`, or else of the number of angles.
    fn by_limits(&self, job: &Job, limits: Limits, count: Option<usize>) -> Verdict {
        let traverse = self
            .angular
            .and_then(|_| job.survey.traverse(&job.book, self));
        let balanced = traverse
            .as_ref()
            .map(|traverse| traverse.misclosure.horizontal());
        let count = traverse.map(|traverse| count.unwrap_or(traverse.angles.len()));
        let angle_limit = limits
            .angle
            .zip(count)
            .map(|(each, count)| each * (count as f64).sqrt());
        let by_ratio = limits.ratio.map(|ratio| self.length * ratio.recip());
        let limit = [limits.length, by_ratio]
            .into_iter()
            .flatten()
            .min_by(|a, b| a.metres().total_cmp(&b.metres()));
        let tests = [
            limit.map(|limit| balanced.unwrap_or(self.misclosure.horizontal()) <= limit),
            self.angular
                .zip(angle_limit)
                .map(|(miss, limit)| miss.value.abs() <= limit),
        ];
        Verdict {
            passes: tests.into_iter().flatten().reduce(|a, b| a && b),
            limit,
            angle_limit,
            balanced,
            chi_square: self.chi_square(),
        }
    }
}

//! Judging a closure against the standard on the title page.

use super::Closure;
use crate::book::{BookSettings, Standard};
use crate::units::{Angle, Length};

/// Chi-square at 95% with three degrees of freedom.
const CHI_SQUARE_3: f64 = 7.815;

/// Whether a closure meets the standard.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// None where the standard has nothing to say, as chi-square has of errorless observations.
    pub passes: Option<bool>,
    /// The largest horizontal misclosure allowed; under chi-square, the 95% circle.
    pub limit: Option<Length>,
    pub angle_limit: Option<Angle>,
    /// Of the misclosure in all three components.
    pub chi_square: Option<f64>,
}

impl Verdict {
    pub fn word(&self) -> &'static str {
        self.passes
            .map_or("UNTESTED", |passes| if passes { "PASS" } else { "FAIL" })
    }
}

impl Closure {
    /// The size that the misclosure in height stays within at 95%.
    pub fn expected_in_height(&self) -> Length {
        self.cov.sigmas()[2] * 1.96
    }

    /// Whether it fails though its plan position and angles are as good as expected.
    pub fn fails_in_height_alone(&self, verdict: &Verdict) -> bool {
        let in_plan = self.misclosure.horizontal() <= self.expected()
            && self.angular.is_none_or(|miss| miss.fits());
        verdict.passes == Some(false)
            && in_plan
            && self.misclosure.u().abs() > self.expected_in_height()
    }

    pub fn verdict(&self, settings: &BookSettings) -> Verdict {
        let chi_square = self
            .cov
            .0
            .cholesky()
            .map(|factor| self.misclosure.0.dot(&factor.solve(&self.misclosure.0)));
        let root_angles = (self.legs() as f64 + 1.0).sqrt();
        let (limits, angle_limit) = match settings.standard {
            Standard::ChiSquare => {
                let angle_limit = self.angular.map(|miss| miss.sigma * super::check::ALARM);
                let angle_fits = self.angular.is_none_or(|miss| miss.fits());
                let passes = chi_square.map(|value| value <= CHI_SQUARE_3 && angle_fits);
                return Verdict {
                    passes,
                    limit: chi_square.map(|_| self.expected()),
                    angle_limit,
                    chi_square,
                };
            }
            Standard::Fgcc(class) => {
                let by_length =
                    Length::from_metres(class.per_root_km * (self.length.metres() / 1000.0).sqrt());
                (
                    [Some(by_length), Some(self.length * class.ratio.recip())],
                    Some(Angle::from_seconds(class.angle)),
                )
            }
            Standard::Own => (
                [
                    settings.limits.length,
                    settings
                        .limits
                        .ratio
                        .map(|ratio| self.length * ratio.recip()),
                ],
                settings.limits.angle,
            ),
        };
        let limit = limits
            .into_iter()
            .flatten()
            .min_by(|a, b| a.metres().total_cmp(&b.metres()));
        let angle_limit = angle_limit
            .filter(|_| self.angular.is_some())
            .map(|each| each * root_angles);
        let tests = [
            limit.map(|limit| self.misclosure.horizontal() <= limit),
            self.angular
                .zip(angle_limit)
                .map(|(miss, limit)| miss.value.abs() <= limit),
        ];
        Verdict {
            passes: tests.into_iter().flatten().reduce(|a, b| a && b),
            limit,
            angle_limit,
            chi_square,
        }
    }
}

//! Closures, backsight checks and resections.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::Book;
use crate::reduce::{Closure, SightCheck, diagnose};
use crate::units::{Length, Units, count, fixed, grouped};

/// "1:238,000", to three figures.
pub fn ratio_of(length: Length, misclosure: Length) -> String {
    let ratio = length.metres() / misclosure.metres();
    if ratio.is_nan() || ratio >= 1e8 {
        return "exact".to_owned();
    }
    let step = 10_f64.powf((ratio.max(1.0).log10().floor() - 2.0).max(0.0));
    format!("1:{}", grouped((ratio / step).floor() * step))
}

pub fn ratio_text(closure: &Closure) -> String {
    ratio_of(closure.length, closure.misclosure.horizontal())
}

/// "ΔHD +0.002  ΔH -0.003".
pub fn sight_check_text(check: &SightCheck, units: Units) -> String {
    let angle = check.angle.map(|miss| {
        format!(
            "Δaz {}",
            if miss.value.seconds().abs() < 600.0 {
                miss.value.signed_seconds()
            } else {
                units.dir(miss.value)
            }
        )
    });
    let lengths = [("ΔHD", check.distance), ("ΔH", check.height)]
        .map(|(name, miss)| miss.map(|miss| format!("{name} {}", units.signed(miss.value))));
    lengths
        .into_iter()
        .chain([angle])
        .flatten()
        .collect::<Vec<_>>()
        .join("  ")
}

fn route(book: &Book, closure: &Closure) -> String {
    let kind = if closure.is_loop() {
        "loop".to_owned()
    } else {
        format!("link from {}", book.name(closure.outward[0]))
    };
    let alias = closure
        .alias
        .map(|alias| format!(" as {}", book.name(alias)))
        .unwrap_or_default();
    format!(
        "On {}{alias} from {}, entry {}: {kind}, {}",
        book.name(closure.point),
        book.name(closure.from),
        closure.entry,
        count(closure.legs(), "leg")
    )
}

impl Reporter<'_> {
    fn closure(&self, closure: &Closure, report: &mut Report) {
        let book = &self.job.book;
        let units = self.units;
        let verdict = closure.verdict(self.job);
        let miss = closure.misclosure;
        let [sigma_e, sigma_n, sigma_u] = closure.cov.sigmas();
        let part =
            |name, value, sigma| format!("Δ{name} {} ±{}", units.signed(value), units.len(sigma));
        report.gap();
        report.linked(
            route(book, closure),
            Tone::Heading,
            Some(Jump::Entry(closure.entry)),
        );
        report.say(format!(
            "  {}   {}   {}",
            part('n', miss.n(), sigma_n),
            part('e', miss.e(), sigma_e),
            part('u', miss.u(), sigma_u)
        ));
        let level = units.len(miss.horizontal());
        let length = units.len(closure.length);
        report.say(format!(
            "  {level} in {length} at ground, {}; expected within {} at 95%",
            ratio_text(closure),
            units.len(closure.expected())
        ));
        if let Some(angular) = closure.angular {
            let limit = verdict
                .angle_limit
                .map(|limit| format!("; limit {}\"", fixed(limit.seconds(), 1)))
                .unwrap_or_default();
            report.say(format!(
                "  Angles close by {} ±{}\"{limit}",
                angular.value.signed_seconds(),
                fixed(angular.sigma.seconds(), 1)
            ));
        }
        if let Some(balanced) = verdict.balanced {
            let ratio = ratio_of(closure.length, balanced);
            report.say(format!(
                "  {} once the angles are balanced, {ratio}",
                units.len(balanced)
            ));
        }
        let limit = match book.book_settings().standard {
            crate::book::Standard::ChiSquare => {
                let part = if closure.fails_in_height_alone(&verdict) {
                    "; the height is what misses"
                } else {
                    ""
                };
                verdict
                    .chi_square
                    .map(|value| format!(": {} against 7.8{part}", fixed(value, 1)))
            }
            _ => verdict
                .limit
                .map(|limit| format!(": limit {}", units.len(limit))),
        };
        let tone = if verdict.passes == Some(false) {
            Tone::Alert
        } else {
            Tone::Plain
        };
        report.linked(
            format!(
                "  {} by {}{}",
                verdict.word(),
                book.book_settings().standard.title(),
                limit.unwrap_or_default()
            ),
            tone,
            None,
        );
    }

    fn backsight_checks(&self, report: &mut Report) {
        let book = &self.job.book;
        let survey = &self.job.survey;
        let units = self.units;
        let mut table = Table::new([">#", "Station", "Backsight", ">ΔHD", ">ΔH", ">Δaz", "Check"]);
        let mut explained = Vec::new();
        for check in survey
            .backsights(book)
            .iter()
            .filter(|check| check.angle.is_some() || check.height.is_some())
        {
            let miss = |miss: Option<crate::reduce::Miss<Length>>| {
                miss.map(|miss| units.signed(miss.value))
                    .unwrap_or_default()
            };
            let (word, tone) = if check.passes() {
                ("ok", Tone::Plain)
            } else {
                ("MISSES", Tone::Alert)
            };
            let names = [
                check.entry.to_string(),
                book.name(check.station).to_owned(),
                book.name(check.target).to_owned(),
            ];
            let figures = [
                miss(check.distance),
                miss(check.height),
                check
                    .angle
                    .map(|miss| miss.value.signed_seconds())
                    .unwrap_or_default(),
                word.to_owned(),
            ];
            table.linked(
                names.into_iter().chain(figures),
                tone,
                Some(Jump::Entry(check.entry)),
            );
            let causes: Vec<_> = diagnose(book, survey, check)
                .iter()
                .map(|diagnosis| diagnosis.describe(book))
                .collect();
            explained.extend((!causes.is_empty()).then(|| (check.entry, causes.join("; or "))));
        }
        if !table.is_empty() {
            report.heading("Backsight checks, observed less known");
            report.table(table);
            report.gap();
        }
        for (entry, causes) in explained {
            report.linked(
                format!("Entry {entry}: {causes}"),
                Tone::Alert,
                Some(Jump::Entry(entry)),
            );
        }
        for (occupation, resection) in survey
            .occupations()
            .iter()
            .filter_map(|occupation| Some((occupation, survey.station(occupation)?.resection?)))
        {
            let (weak, tone) = if resection.is_weak() {
                (" WEAK geometry.", Tone::Alert)
            } else {
                ("", Tone::Plain)
            };
            let name = book.name(occupation.setup.station);
            let spare = count(resection.redundancy, "reading");
            let text = format!(
                "{name} is resected to ±{}, with {spare} to spare; its backsight checks are the \
                 residuals.{weak}",
                units.len(resection.sigma)
            );
            report.linked(text, tone, Some(Jump::Entry(occupation.entry)));
        }
    }

    pub fn closures(&self) -> Report {
        let mut report = Report::new("Closures");
        report.say(format!(
            "Observed less established, in {}, before any adjustment.",
            self.units.length.long_name()
        ));
        for closure in self.job.survey.closures(&self.job.book) {
            self.closure(&closure, &mut report);
        }
        if report.rows.len() == 1 {
            report.gap();
            report.say(
                "Nothing closes yet. Shoot a known point, or enter `same P Q` for a point that \
                 was shot under another name.",
            );
        }
        self.backsight_checks(&mut report);
        report
    }
}

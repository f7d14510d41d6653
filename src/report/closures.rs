//! Closures, backsight checks and resections.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::{Book, EntryNo, Standard};
use crate::reduce::{Closure, Diagnoser, Miss, PlanCheck, SightCheck};
use crate::units::{Angle, Length, Units, count, fixed, grouped};
use itertools::Itertools;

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
    let mut parts = Vec::new();
    if let Some(miss) = check.distance {
        parts.push(format!("ΔHD {}", units.signed(miss.value)));
    }
    if let Some(miss) = check.height {
        parts.push(format!("ΔH {}", units.signed(miss.value)));
    }
    if let Some(miss) = check.angle {
        let angle = if miss.value.seconds().abs() < 600.0 {
            miss.value.signed_seconds()
        } else {
            units.dir(miss.value)
        };
        parts.push(format!("Δaz {angle}"));
    }
    parts.join("  ")
}

/// A check's miss, and its standard deviation.
pub fn plan_check_text(check: &PlanCheck, units: Units) -> [String; 2] {
    let of_distance = |miss: Miss<Length>| {
        [
            units.signed(miss.value),
            format!("±{}", units.len(miss.sigma)),
        ]
    };
    let of_angle = |miss: Miss<Angle>| {
        [
            miss.value.signed_seconds(),
            format!("±{}\"", fixed(miss.sigma.seconds(), 1)),
        ]
    };
    check
        .distance
        .map(of_distance)
        .or(check.angle.map(of_angle))
        .unwrap_or_default()
}

fn route(book: &Book, closure: &Closure) -> String {
    if closure.is_a_visit() {
        return format!(
            "On {}, entry {}: a GNSS fix",
            book.name(closure.point),
            closure.entry
        );
    }
    let kind = if closure.is_loop() {
        "loop".to_owned()
    } else {
        format!("link from {}", book.name(closure.route.start))
    };
    let alias = match closure.alias {
        Some(alias) => format!(" as {}", book.name(alias)),
        None => String::new(),
    };
    format!(
        "On {}{alias} from {}, entry {}: {kind}, {}",
        book.name(closure.point),
        book.name(closure.from),
        closure.entry,
        count(closure.legs(), "leg")
    )
}

/// Which entries' checks are listed.
type Wanted<'a> = &'a dyn Fn(EntryNo) -> bool;

impl Reporter<'_> {
    fn closure(&self, closure: &Closure, diagnoser: &mut Diagnoser<'_>, report: &mut Report) {
        let book = &self.job.book;
        let units = self.units;
        let verdict = closure.verdict(self.job);
        let [east, north, up] = closure.misses();
        let [sigma_e, sigma_n, sigma_u] = closure.cov.sigmas();
        let parts = [
            ('n', north, sigma_n),
            ('e', east, sigma_e),
            ('u', up, sigma_u),
        ];
        let mut parts = parts.into_iter().filter_map(|(name, value, sigma)| {
            Some(format!(
                "Δ{name} {} ±{}",
                units.signed(value?),
                units.len(sigma)
            ))
        });
        report.gap();
        let link = Jump::Entry(closure.entry);
        report.linked(route(book, closure), Tone::Heading, Some(link));
        report.say(format!("  {}", parts.join("   ")));
        let length = units.len(closure.length);
        report.say(match closure.in_plan() {
            Some(horizontal) if closure.is_a_visit() => format!(
                "  {} in plan; expected within {} at 95%",
                units.len(horizontal),
                units.len(closure.expected())
            ),
            Some(horizontal) => format!(
                "  {} in {length} at ground, {}; expected within {} at 95%",
                units.len(horizontal),
                ratio_text(closure),
                units.len(closure.expected())
            ),
            None => format!(
                "  In height alone, over {length}; expected within {} at 95%",
                units.len(closure.expected_in_height())
            ),
        });
        if let Some(angular) = closure.angular {
            let limit = match verdict.angle_limit {
                Some(limit) => format!("; limit {}\"", fixed(limit.seconds(), 1)),
                None => String::new(),
            };
            report.say(format!(
                "  Angles close by {} ±{}\"{limit}",
                angular.value.signed_seconds(),
                fixed(angular.sigma.seconds(), 1)
            ));
        }
        if let Some(check) = self.job.survey.closing_check(book, closure)
            && check.distance.or(check.height).is_some()
        {
            let in_length = SightCheck {
                angle: None,
                ..check
            };
            let (miss, tone) = if in_length.passes() {
                ("", Tone::Plain)
            } else {
                (" MISSES", Tone::Alert)
            };
            let misses = sight_check_text(&in_length, units);
            let target = book.name(check.target);
            let text = format!("  The closing sight to {target}{miss}: {misses}");
            report.linked(text, tone, None);
        }
        if let Some(balanced) = verdict.balanced {
            let ratio = ratio_of(closure.length, balanced);
            let balanced = units.len(balanced);
            report.say(format!(
                "  {balanced} once the angles are balanced, {ratio}"
            ));
        }
        let tone = if verdict.passes == Some(false) {
            Tone::Alert
        } else {
            Tone::Plain
        };
        let standard = closure.standard(book).title();
        let limit = self.limit_text(closure).unwrap_or_default();
        report.linked(
            format!("  {} by {standard}{limit}", verdict.word()),
            tone,
            None,
        );
        if verdict.passes == Some(false)
            && let Some(check) = self.job.survey.sight_check(book, closure)
        {
            self.causes(&check, diagnoser, report);
        }
    }

    /// What would explain a check, if it misses.
    fn causes(&self, check: &SightCheck, diagnoser: &mut Diagnoser<'_>, report: &mut Report) {
        let book = &self.job.book;
        let diagnoses = diagnoser.causes(check);
        if !diagnoses.is_empty() {
            let mut causes = diagnoses.iter().map(|diagnosis| diagnosis.describe(book));
            let text = format!("Entry {}: {}", check.entry, causes.join("; or "));
            report.linked(text, Tone::Alert, Some(Jump::Entry(check.entry)));
        }
    }

    /// What the book's standard holds a closure against, where it has a figure for that.
    fn limit_text(&self, closure: &Closure) -> Option<String> {
        let verdict = closure.verdict(self.job);
        if closure.standard(&self.job.book) != Standard::ChiSquare {
            return Some(format!(": limit {}", self.units.len(verdict.limit?)));
        }
        let chi_square = fixed(verdict.chi_square?, 1);
        let part = if closure.fails_in_height_alone(&verdict) {
            "; the height is what misses"
        } else {
            ""
        };
        let limit = fixed(closure.chi_square_limit(), 1);
        Some(format!(": {chi_square} against {limit}{part}"))
    }

    fn backsight_table(&self, checks: &[SightCheck]) -> Table {
        let book = &self.job.book;
        let length_cell = |miss: Option<Miss<Length>>| match miss {
            Some(miss) => self.units.signed(miss.value),
            None => String::new(),
        };
        let mut table = Table::new([">#", "Station", "Backsight", ">ΔHD", ">ΔH", ">Δaz", "Check"]);
        for check in checks {
            let (word, tone) = if check.passes() {
                ("ok", Tone::Plain)
            } else {
                ("MISSES", Tone::Alert)
            };
            let angle = check.angle.map(|miss| miss.value.signed_seconds());
            let cells = [
                check.entry.to_string(),
                book.name(check.station).to_owned(),
                book.name(check.target).to_owned(),
                length_cell(check.distance),
                length_cell(check.height),
                angle.unwrap_or_default(),
                word.to_owned(),
            ];
            table.linked(cells, tone, Some(Jump::Entry(check.entry)));
        }
        table
    }

    fn backsight_checks(
        &self,
        wanted: Wanted<'_>,
        diagnoser: &mut Diagnoser<'_>,
        report: &mut Report,
    ) {
        let book = &self.job.book;
        let survey = &self.job.survey;
        let mut checks = survey.backsights(book);
        checks.retain(|check| wanted(check.entry));
        checks.retain(|check| check.angle.is_some() || check.distance.or(check.height).is_some());
        if checks.is_empty() {
            return;
        }
        report.heading("Backsight checks, observed less known");
        report.table(self.backsight_table(&checks));
        report.gap();
        for check in &checks {
            self.causes(check, diagnoser, report);
        }
    }

    fn plan_checks(&self, wanted: Wanted<'_>, report: &mut Report) {
        let book = &self.job.book;
        let checks = self.job.survey.plan_checks(book, wanted);
        if checks.is_empty() {
            return;
        }
        report.heading("Distances, azimuths and angles between known points, observed less known");
        let mut table = Table::new([">#", "", "Points", ">Miss", ">Expected", "Check"]);
        for check in &checks {
            let (word, tone) = if check.passes() {
                ("ok", Tone::Plain)
            } else {
                ("MISSES", Tone::Alert)
            };
            let points = book.record(check.entry).points();
            let [miss, expected] = plan_check_text(check, self.units);
            let cells = [
                check.entry.to_string(),
                book.entry(check.entry).verb().name().to_owned(),
                points.iter().map(|point| book.name(*point)).join(" "),
                miss,
                expected,
                word.to_owned(),
            ];
            table.linked(cells, tone, Some(Jump::Entry(check.entry)));
        }
        report.table(table);
    }

    fn resections(&self, wanted: Wanted<'_>, report: &mut Report) {
        let survey = &self.job.survey;
        for occupation in survey.occupations() {
            let station = survey
                .station(occupation)
                .filter(|_| wanted(occupation.entry));
            let Some(resection) = station.and_then(|station| station.resection) else {
                continue;
            };
            let (weak, tone) = if resection.is_weak() {
                (" WEAK geometry.", Tone::Alert)
            } else {
                ("", Tone::Plain)
            };
            let name = self.job.book.name(occupation.setup.station);
            let sigma = self.units.len(resection.sigma);
            let spare = count(resection.redundancy, "reading");
            let text = format!(
                "{name} is resected to ±{sigma}, with {spare} to spare; its backsight checks are \
                 the residuals.{weak}"
            );
            report.linked(text, tone, Some(Jump::Entry(occupation.entry)));
        }
    }

    /// `none` is what to say if nothing closes.
    fn checks(&self, wanted: Wanted<'_>, none: &str, report: &mut Report) {
        let closures = self.job.survey.closures(&self.job.book);
        let mut closures = closures.filter(|closure| wanted(closure.entry)).peekable();
        if closures.peek().is_none() && self.job.survey.level_checks().is_empty() {
            report.gap();
            report.say(none);
        }
        let mut diagnoser = Diagnoser::new(&self.job.book, &self.job.survey);
        for closure in closures {
            self.closure(&closure, &mut diagnoser, report);
        }
        self.backsight_checks(wanted, &mut diagnoser, report);
        self.plan_checks(wanted, report);
        self.resections(wanted, report);
    }

    pub fn closures(&self) -> Report {
        let mut report = Report::new("Closures");
        report.say(format!(
            "Observed less established, in {}, before any adjustment.",
            self.units.length.long_name()
        ));
        let holding = self.holding.filter(|holding| holding.has_later_work());
        let is_adjusted = |entry| holding.is_none_or(|holding| entry < holding.until);
        let none = "Nothing closes yet. Shoot a known point, or enter `same P Q` for a point that \
                    was shot under another name.";
        self.checks(&is_adjusted, none, &mut report);
        if let Some(holding) = holding {
            report.heading(format!(
                "Since entry {}, against the adjusted coordinates",
                holding.until
            ));
            let later = Reporter {
                job: &holding.job,
                ..*self
            };
            later.checks(&|_| true, "Nothing closes yet.", &mut report);
        }
        self.list_levels(&mut report);
        self.grid_fit(&mut report);
        report
    }
}

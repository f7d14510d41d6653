//! The instrument's own elevations, against those that its readings give.

use super::setups::LevelFile;
use crate::book::{DoubtKind, Verb};
use crate::import::account::Comparison;
use crate::import::transcript::Transcript;
use crate::units::{Length, Units};

/// What the instrument's hidden digits can make of one setup, in metres: with readings kept to a
/// tenth of a millimetre or finer, and to a millimetre.
const FINE: f64 = 0.0003;
const COARSE: f64 = 0.002;

fn allowance(levels: &LevelFile) -> f64 {
    let mut sights = levels.setups.iter().flat_map(|setup| &setup.sights);
    let is_fine = sights.any(|sight| {
        let half_millimetres = sight.reading().metres() * 2000.0;
        (half_millimetres - half_millimetres.round()).abs() > 0.01
    });
    if is_fine { FINE } else { COARSE }
}

pub(super) fn compare(levels: &LevelFile, units: Units, file: &mut Transcript<'_>) {
    let allowed = allowance(levels);
    let starts = levels
        .lines
        .iter()
        .map(|line| Some(line.start.as_ref()?.mark.elev));
    let mut carried: Vec<Option<Length>> = starts.collect();
    let mut found = Comparison::default();
    for (_, setup) in levels.levelling() {
        let backsight = setup.sight(Verb::Bs).map(|sight| sight.reading());
        let sight_line = carried[setup.line]
            .zip(backsight)
            .map(|(elev, rod)| elev + rod);
        for sight in setup.sights.iter().filter(|own| own.verb != Verb::Bs) {
            let ours = sight_line.map(|height| height - sight.reading());
            if sight.verb == Verb::Fs {
                let theirs = sight.stated.as_ref().map(|stated| stated.mark.elev);
                carried[setup.line] = theirs.or(ours);
            }
            let Some((stated, ours)) = sight.stated.as_ref().zip(ours) else {
                continue;
            };
            let apart = (stated.mark.elev - ours).abs();
            found.compared += 1;
            if apart >= found.worst_vertical {
                found.worst_id.clone_from(&sight.name);
                found.worst_line = stated.number;
                found.worst_vertical = apart;
            }
            if apart.metres() > allowed {
                let figure = if apart.metres() < 0.01 {
                    units.finely_named(apart)
                } else {
                    units.named(apart)
                };
                let text = format!(
                    "the instrument's elevation of {} is {figure} from what its readings give, \
                     and the readings are what is used; a setup may be lost, or a reading changed",
                    sight.name
                );
                file.line = stated.number;
                file.doubt(DoubtKind::Disagrees, text);
            }
        }
    }
    file.account.comparison = Some(found).filter(|found| found.compared > 0);
}

//! Which positions have been transformed, and by what.

use super::Reporter;
use crate::datum::Reframing;
use crate::gsdm::Enu;
use crate::units::count;
use itertools::Itertools;

/// "transformed from ITRF2020 to NAD83(2011) (EPSG:10334), and moved by the site's velocity".
fn describe(reframing: &Reframing) -> Option<String> {
    let change = reframing.change.map(|change| {
        let codes = change.from.operations_to(change.to).iter().join(", ");
        format!(
            "transformed from {} to {} (EPSG:{codes})",
            change.from.name, change.to.name
        )
    });
    let motion =
        (reframing.motion != Enu::default()).then(|| "moved by the site's velocity".to_owned());
    Some(change.into_iter().chain(motion).join(", and ")).filter(|text| !text.is_empty())
}

impl Reporter<'_> {
    /// A sentence for each way in which positions were brought into the book, or out of it.
    pub fn transformations(&self) -> Vec<String> {
        let system = &self.view.coordinates.system;
        let frames = self
            .job
            .book
            .records_but_pointings()
            .filter_map(|(_, record)| record.own_frame());
        let mut ways: indexmap::IndexMap<String, usize> = indexmap::IndexMap::new();
        for (many, own) in frames.dedup_with_count() {
            if let Some(way) = describe(&system.reframing(own).0) {
                *ways.entry(way).or_default() += many;
            }
        }
        let inward = ways
            .iter()
            .map(|(way, many)| format!("{} {way}", count(*many, "position")));
        let outward = system.shown_in.as_ref().map(|other| {
            let way = describe(&other.reframing)
                .map(|way| format!(": {way}"))
                .unwrap_or_default();
            format!(
                "Latitude, longitude and X/Y/Z are on {} at {}{way}",
                other.datum, other.epoch
            )
        });
        inward.chain(outward).collect()
    }
}

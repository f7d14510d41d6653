//! A network that lacks something is refused, and what the refusal advises mends it.

use crate::adjust::{AdjustError, Lack, Options, adjust};
use crate::reduce::simulate::job;

#[test]
fn the_advice_is_true() {
    let one = "control A n=0 e=0\n";
    let two = "control A n=0 e=0\ncontrol B n=0 e=50\n";
    let triangle = "dist A P hd=30\ndist A Q hd=50\nangle A P Q ha=53.0748\n";
    let angles = "azimuth A P az=0\nangle A P Q ha=60\nangle P Q A ha=60\nangle Q A P ha=60\n";
    let slope = "control A n=0 e=0 elev=0\nazimuth A P az=0\ndist A P hd=40\nsetup A hi=0\nfs P \
     hr=0 ha=none sd=50\n";
    let ties = "dist A P hd=30\ndist B P hd=40\n";
    for (notes, lack, points, mend) in [
        (
            format!("control Z n=0 e=0\n{triangle}azimuth A Q az=90\n"),
            Lack::Tie,
            "A P Q",
            "control A n=9 e=9",
        ),
        (
            format!("{one}{triangle}"),
            Lack::Orientation,
            "P Q",
            "azimuth A Q az=90",
        ),
        (
            format!("{one}{angles}"),
            Lack::Scale,
            "P Q",
            "dist P Q hd=10",
        ),
        (
            slope.to_owned(),
            Lack::Height,
            "P",
            "fs P hr=0 ha=none za=53.0748",
        ),
        (
            format!("{two}dist A B hd=50\ndist A P hd=30\n"),
            Lack::Position,
            "P",
            "angle A B P ha=20",
        ),
        (
            format!("{two}{ties}"),
            Lack::Start,
            "P",
            "approx P n=20 e=20",
        ),
    ] {
        let Err(AdjustError::Unsolvable(defects)) = adjust(&job(&notes), &Options::default())
        else {
            panic!("{lack:?} is not refused");
        };
        let found: Vec<_> = defects
            .iter()
            .map(|defect| (defect.lack, defect.points.join(" ")))
            .collect();
        assert_eq!(found, [(lack, points.to_owned())]);
        let mended = adjust(&job(&format!("{notes}{mend}")), &Options::default());
        assert_eq!(mended.err(), None, "{lack:?}");
    }
}

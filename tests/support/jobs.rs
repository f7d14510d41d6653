//! Large jobs, as notes.

use std::fmt::Write;

/// A seeded generator of numbers from 0 to 1.
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// One open traverse that winds north, with a backsight, a foresight and `shots` − 2 sideshots at
/// each setup.
pub fn traverse(setups: usize, shots: usize) -> String {
    let mut dice = Dice(1);
    let mut notes = String::from(
        "set angle=deg\n\
             control T0 lat=42.25 lon=-121.78 h=1300\n\
             control R lat=42.249 lon=-121.78 h=1300\n",
    );
    for setup in 0..setups {
        let back = setup
            .checked_sub(1)
            .map_or("R hr=1.500 ha=0".to_owned(), |back| {
                format!("T{back} hr=1.500 ha=0 za=90.00039 sd=100.000")
            });
        writeln!(notes, "setup T{setup} hi=1.500\nbs {back}").unwrap();
        for shot in 2..shots {
            let ha = dice.roll() * 360.0;
            let za = 85.0 + dice.roll() * 10.0;
            let sd = 5.0 + dice.roll() * 80.0;
            writeln!(
                notes,
                "ss {} hr=1.800 ha={ha:.5} za={za:.5} sd={sd:.3} code=GND",
                setup * shots + shot
            )
            .unwrap();
        }
        writeln!(
            notes,
            "fs T{} hr=1.500 ha={} za=90.00039 sd=100.000",
            setup + 1,
            if setup % 2 == 0 { 200 } else { 160 }
        )
        .unwrap();
    }
    notes
}

/// One open line of levels.
pub fn levels(setups: usize) -> String {
    let mut dice = Dice(4);
    let mut notes = String::from("benchmark TP0 elev=100\n");
    for setup in 0..setups {
        let [back, fore] = [(); 2].map(|()| 0.5 + dice.roll() * 2.0);
        writeln!(notes, "level\nbs TP{setup} rod={back:.4} hd=30.2").unwrap();
        writeln!(notes, "fs TP{} rod={fore:.4} hd=29.8", setup + 1).unwrap();
    }
    notes
}

/// A square of GNSS stations, each tied to three neighbours by vectors with a few millimetres of
/// noise.
pub fn gnss_grid(side: usize) -> String {
    let mut dice = Dice(2);
    let steps = [[850.0, -527.0, 0.0], [354.0, 572.0, 740.0]];
    let mut notes = String::from("control 0-0 x=-2490977.049 y=-4019738.188 z=4267460.383\n");
    for (row, column) in (0..side).flat_map(|row| (0..side).map(move |column| (row, column))) {
        for (down, across) in [(0, 1), (1, 0), (1, 1)]
            .into_iter()
            .filter(|(down, across)| row + down < side && column + across < side)
        {
            let [dx, dy, dz] = [0, 1, 2].map(|axis| {
                steps[0][axis] * across as f64
                    + steps[1][axis] * down as f64
                    + (dice.roll() - 0.5) * 0.012
            });
            let cov = "1.2e-5,2e-6,-1e-6,1.4e-5,-3e-6,1.1e-5";
            writeln!(
                notes,
                "gnss {row}-{column} {}-{} dx={dx:.4} dy={dy:.4} dz={dz:.4} cov-xyz={cov}",
                row + down,
                column + across
            )
            .unwrap();
        }
    }
    notes
}

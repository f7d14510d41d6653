//! The large book, on a pseudo-terminal.

use crate::FIELDBOOK;
use crate::jobs::Dice;
use crate::pty::Pty;
use crate::receiver::Receiver;
use crate::runs::{Folder, Run, in_turns};
use std::net::TcpListener;
use std::time::{Duration, Instant};

const SHOTS: usize = 60;

/// A fresh copy of the book, with the time to its first page.
fn open(folder: &Folder, size: (u16, u16), flags: &[&str]) -> (Pty, f64) {
    for ending in ["", "-wal", "-shm"] {
        folder.remove(&format!("copy.fieldbook{ending}"));
    }
    let [large, copy] = ["large.fieldbook", "copy.fieldbook"].map(|name| folder.path().join(name));
    std::fs::copy(large, &copy).unwrap();
    std::fs::File::open(copy).unwrap().sync_all().unwrap();
    let begun = Instant::now();
    let words = [&[FIELDBOOK, "copy.fieldbook"], flags].concat();
    let mut pty = Pty::start(folder.path(), &words, size);
    pty.wait_for("saved 101003");
    (pty, begun.elapsed().as_secs_f64())
}

fn first_page(folder: &Folder, size: (u16, u16)) {
    let page = || Run {
        seconds: open(folder, size, &[]).1,
        megabytes: 0.0,
        said: String::new(),
    };
    let listing = || folder.fieldbook("points large.fieldbook --csv");
    let [page, listing] = in_turns(7, [&page, &listing]).map(|run| run.seconds);
    println!(
        "  first page {page:.3} s; its listing {listing:.3} s; ratio {:.2}",
        page / listing
    );
}

/// What typing sideshots cost.
#[derive(Default)]
struct Typing {
    milliseconds: Vec<f64>,
    /// The bytes for each key that stored nothing, and for each that did.
    typed: Vec<usize>,
    stored: Vec<usize>,
}

impl Typing {
    fn on(pty: &mut Pty) -> Self {
        let mut typing = Self::default();
        let mut dice = Dice(3);
        pty.type_slowly("d");
        for _ in 0..SHOTS {
            let ha = dice.roll() * 360.0;
            let za = 85.0 + dice.roll() * 10.0;
            let sd = 5.0 + dice.roll() * 80.0;
            for key in format!("{ha:.5}\r{za:.5}\r{sd:.3}\r").chars() {
                let bytes = typing.press(pty, key);
                typing.typed.push(bytes);
            }
            let bytes = typing.press(pty, '\r');
            typing.stored.push(bytes);
        }
        typing.milliseconds.sort_by(f64::total_cmp);
        typing
    }

    fn press(&mut self, pty: &mut Pty, key: char) -> usize {
        let begun = Instant::now();
        let before = pty.received;
        pty.send(&key.to_string());
        pty.read(Duration::from_secs(5));
        self.milliseconds.push(begun.elapsed().as_secs_f64() * 1e3);
        pty.settle(Duration::from_millis(6));
        pty.received - before
    }

    fn delays(&self) -> String {
        let percentile =
            |percent: usize| self.milliseconds[self.milliseconds.len() * percent / 100];
        format!(
            "median {:.2} ms, p99 {:.2} ms",
            percentile(50),
            percentile(99)
        )
    }

    fn bytes(&self) -> String {
        let mean = |bytes: &[usize]| bytes.iter().sum::<usize>() / bytes.len();
        let most = self.stored.iter().max().unwrap();
        let [typed, stored] = [mean(&self.typed), mean(&self.stored)];
        format!("{typed} a typed key; {stored} a stored shot, {most} at most")
    }
}

fn correction(pty: &mut Pty) {
    pty.send("\x1b:correct 4 hi=1.6 why=misread");
    pty.wait_for("why=misread");
    let [shown, stored] = ["points moved", &format!("saved {}", 101_004 + SHOTS)].map(|wanted| {
        let begun = Instant::now();
        pty.send("\r");
        pty.wait_for(wanted);
        begun.elapsed().as_secs_f64()
    });
    println!(
        "  correcting the first setup: {shown:.3} s to show what moves, {stored:.3} s to store"
    );
}

fn with_a_receiver(folder: &Folder, size: (u16, u16)) {
    let port = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", port.local_addr().unwrap());
    let (mut pty, _) = open(folder, size, &["--gnss", &address]);
    let _receiver = Receiver::on(port.accept().unwrap().0);
    pty.wait_for("fixed");
    println!(
        "  key to frame, with a receiver: {}",
        Typing::on(&mut pty).delays()
    );
}

pub fn pages(folder: &Folder) {
    let import = folder.fieldbook("import large.fieldbook large.notes");
    println!("import into a book, 100,000 shots: {import}");
    for size @ (columns, rows) in [(80, 24), (132, 43)] {
        println!("{columns}x{rows}");
        first_page(folder, size);
        let (mut pty, _) = open(folder, size, &[]);
        let typing = Typing::on(&mut pty);
        println!("  key to frame, stores included: {}", typing.delays());
        println!("  bytes: {}", typing.bytes());
        correction(&mut pty);
        drop(pty);
        with_a_receiver(folder, size);
    }
}

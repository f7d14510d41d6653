//! A receiver that stands still at 46°30' N, 7°06' E, with its antenna 602 m over the ellipsoid.

use std::io::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub enum Sending {
    Fixed,
    Float,
    Garbage,
    Nothing,
    Stopped,
}

/// The sentences of one epoch, so many tenths of a second after noon.
pub fn epoch(tenths: u32, quality: u8) -> String {
    let time = format!(
        "12{:02}{:02}.{}0",
        tenths / 600 % 60,
        tenths / 10 % 60,
        tenths % 10
    );
    let north = tenths % 3;
    let bodies = [
        format!("GPRMC,{time},A,4630.0000000,N,00706.0000000,E,0.0,0.0,140526,,,R"),
        format!(
            "GPGGA,{time},4630.000000{north},N,00706.0000000,E,{quality},20,0.9,550.000,M,52.000,M,1,0"
        ),
        format!("GPGST,{time},1.0,0.008,0.006,0,0.008,0.006,0.015"),
    ];
    let sentence = |body: String| {
        let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
        format!("${body}*{sum:02X}\r\n")
    };
    bodies.map(sentence).concat()
}

/// It sends ten epochs a second until it is dropped, and then hangs up.
pub struct Receiver(Arc<Mutex<Sending>>);

impl Receiver {
    pub fn on(mut line: impl Write + Send + 'static) -> Self {
        let sending = Arc::new(Mutex::new(Sending::Fixed));
        let own = sending.clone();
        std::thread::spawn(move || {
            for tenths in 0.. {
                let bytes = match *own.lock().unwrap() {
                    Sending::Fixed => epoch(tenths, 4).into_bytes(),
                    Sending::Float => epoch(tenths, 5).into_bytes(),
                    Sending::Garbage => {
                        let damaged = epoch(tenths, 4).replace("4630", "4631");
                        [b"\x1b[2J\xff\x00q\r$GPGGA,,*\r\n", damaged.as_bytes()].concat()
                    }
                    Sending::Nothing => Vec::new(),
                    Sending::Stopped => return,
                };
                let _ = line.write_all(&bytes);
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        Self(sending)
    }

    pub fn send(&self, sending: Sending) {
        *self.0.lock().unwrap() = sending;
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        self.send(Sending::Stopped);
    }
}

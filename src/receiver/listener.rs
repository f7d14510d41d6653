//! Listening to a receiver on a thread of its own, and connecting again whenever it is lost.

use super::{Decoder, Position, Sentence, Source, Unusable};
use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A longer line is garbage.
const LONGEST_SENTENCE: usize = 1024;
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// A link that has been dumb so long is opened again, since a dead one may never say so.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

#[derive(Debug, Clone)]
pub enum Heard {
    /// With the moment at which it came.
    Position(Box<Position>, Instant),
    Unusable(Unusable),
    Lost(String),
}

/// It listens until it is dropped.
pub struct Listener {
    is_stopped: Arc<AtomicBool>,
}

/// Reads until the link fails, and says why it did.
fn read(mut link: Box<dyn Read>, is_stopped: &AtomicBool, tell: &dyn Fn(Heard)) -> String {
    let mut decoder = Decoder::default();
    let mut line = Vec::new();
    let mut buffer = [0; 4096];
    let mut last_heard = Instant::now();
    while !is_stopped.load(Ordering::Relaxed) && last_heard.elapsed() < LONGEST_SILENCE {
        let count = match link.read(&mut buffer) {
            Ok(0) => return "the link has closed".to_owned(),
            Ok(count) => count,
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted
                ) =>
            {
                continue;
            }
            Err(error) => return error.to_string(),
        };
        last_heard = Instant::now();
        for &byte in &buffer[..count] {
            if byte == b'$' || line.len() > LONGEST_SENTENCE {
                line.clear();
            }
            if !matches!(byte, b'\r' | b'\n') {
                line.push(byte);
                continue;
            }
            match decoder.take(&String::from_utf8_lossy(&line)) {
                Sentence::Position(position) => {
                    tell(Heard::Position(Box::new(position), last_heard))
                }
                Sentence::Unusable(why) => tell(Heard::Unusable(why)),
                Sentence::Other | Sentence::Garbled => {}
            }
            line.clear();
        }
    }
    "it sends nothing".to_owned()
}

impl Listener {
    pub fn start(source: Source, tell: impl Fn(Heard) + Send + 'static) -> std::io::Result<Self> {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let own = is_stopped.clone();
        std::thread::Builder::new().spawn(move || {
            let tell = |heard| {
                if !own.load(Ordering::Relaxed) {
                    tell(heard);
                }
            };
            while !own.load(Ordering::Relaxed) {
                tell(Heard::Lost(match source.open() {
                    Ok(link) => read(link, &own, &tell),
                    Err(error) => error.to_string(),
                }));
                std::thread::sleep(RETRY_AFTER);
            }
        })?;
        Ok(Self { is_stopped })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }
}

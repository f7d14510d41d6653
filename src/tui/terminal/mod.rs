//! The real terminal: raw mode, the event loop, and putting everything back on every way out.

mod escapes;
mod painter;
mod pen;

use super::event::{Event, Input, Screen};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use painter::Painter;
use ratatui::layout::Size;
use std::io::{Result, Write, stdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_millis(200);
const BUSY: Duration = Duration::from_millis(15);

/// Whether the terminal is taken over. Leaving its alternate screen twice would move the cursor.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

fn restore() {
    if !IS_TAKEN.swap(false, Ordering::Relaxed) {
        return;
    }
    let _ = crossterm::execute!(
        stdout(),
        crossterm::style::SetAttribute(crossterm::style::Attribute::Reset),
        DisableBracketedPaste,
        LeaveAlternateScreen,
        crossterm::cursor::Show
    );
    let _ = disable_raw_mode();
}

/// Keys are read on a thread of their own, because reading never returns once the link has dropped.
/// Another waits for the rest of each escape sequence.
fn read_keys(queue: Sender<Event>) {
    let (sender, raw) = channel();
    std::thread::spawn(move || {
        while crossterm::event::read().is_ok_and(|event| sender.send(event).is_ok()) {}
    });
    std::thread::spawn(move || {
        let events = raw.iter().flat_map(|event| escapes::read(event, &raw));
        for event in events.chain([Event::Closed]) {
            if queue.send(event).is_err() {
                break;
            }
        }
    });
}

/// The terminal, taken over until this is dropped.
pub struct Terminal {
    painter: Painter,
    queue: Sender<Event>,
    events: Receiver<Event>,
    stopped: Arc<AtomicBool>,
}

impl Terminal {
    pub fn open() -> Result<Self> {
        let stopped = Arc::new(AtomicBool::new(false));
        #[cfg(unix)]
        for signal in [
            signal_hook::consts::SIGHUP,
            signal_hook::consts::SIGTERM,
            signal_hook::consts::SIGINT,
            signal_hook::consts::SIGQUIT,
        ] {
            signal_hook::flag::register(signal, stopped.clone())?;
        }
        let report = std::panic::take_hook();
        let own = std::thread::current().id();
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == own {
                restore();
            }
            report(panic);
        }));
        let (queue, events) = channel();
        let terminal = Self {
            painter: Painter::default(),
            queue,
            events,
            stopped,
        };
        IS_TAKEN.store(true, Ordering::Relaxed);
        enable_raw_mode()?;
        crossterm::execute!(stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        read_keys(terminal.queue.clone());
        Ok(terminal)
    }

    fn draw(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let size = Size::from(crossterm::terminal::size()?);
        let mut bytes = self.painter.paint(&screen.view(size));
        if screen.take_ring() {
            bytes.insert(0, '\x07');
        }
        let mut out = stdout().lock();
        out.write_all(bytes.as_bytes())?;
        out.flush()
    }

    /// Runs a screen until it is done, or the process is told to stop. Nothing is written unless
    /// something has changed.
    pub fn run(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let size = Size::from(crossterm::terminal::size()?);
        screen.connect(self.queue.clone());
        screen.update(Event::Resize(size.width, size.height));
        let mut last_key = Instant::now();
        let mut last_turn = last_key;
        let mut changed = true;
        while !screen.is_done() && !self.stopped.load(Ordering::Relaxed) {
            if std::mem::take(&mut changed) {
                self.draw(screen)?;
            }
            let wait = if screen.is_busy() { BUSY } else { QUIET };
            // A receiver's events must not keep the keys from being quiet.
            let left = wait.checked_sub(last_turn.elapsed());
            let first = left.and_then(|left| self.events.recv_timeout(left).ok());
            let mut next = first.or_else(|| Some(Event::Quiet(last_key.elapsed())));
            // Keys that arrived together get one frame.
            while let Some(event) = next {
                let is_own_turn = !matches!(event, Event::Receiver(_));
                match &event {
                    Event::Closed => self.stopped.store(true, Ordering::Relaxed),
                    // A terminal that is resized keeps what it likes of the screen.
                    Event::Input(Input::Control('l')) | Event::Resize(..) => {
                        self.painter = Painter::default();
                        changed = true;
                    }
                    Event::Input(_) => last_key = Instant::now(),
                    Event::Quiet(_) | Event::Adjusted(_) | Event::Receiver(_) => {}
                }
                changed |= screen.update(event);
                if is_own_turn {
                    last_turn = Instant::now();
                }
                // Those after the last key of this screen are left for the next.
                next = if screen.is_done() {
                    None
                } else {
                    self.events.try_recv().ok()
                };
            }
        }
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(test)]
mod tests;

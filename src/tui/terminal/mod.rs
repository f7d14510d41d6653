//! The real terminal: raw mode, the event loop, and putting everything back on every way out.

mod escapes;

use super::event::{Event, Input, Screen};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use ratatui::backend::CrosstermBackend;
use std::io::{BufWriter, Result, Stdout, Write, stdout};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_millis(200);
const BUSY: Duration = Duration::from_millis(15);

fn restore() {
    let _ = crossterm::execute!(
        stdout(),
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
    /// Never dropped, since ratatui's own drop panics if the terminal has gone.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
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
        let inner = ManuallyDrop::new(ratatui::Terminal::new(CrosstermBackend::new(
            BufWriter::with_capacity(1 << 16, stdout()),
        ))?);
        let terminal = Self {
            inner,
            queue,
            events,
            stopped,
        };
        enable_raw_mode()?;
        crossterm::execute!(
            stdout(),
            EnterAlternateScreen,
            EnableBracketedPaste,
            crossterm::terminal::Clear(crossterm::terminal::ClearType::All)
        )?;
        read_keys(terminal.queue.clone());
        Ok(terminal)
    }

    /// Runs a screen until it is done, or the process is told to stop. Nothing is written unless
    /// something has changed.
    pub fn run(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let size = self.inner.size()?;
        screen.connect(self.queue.clone());
        screen.update(Event::Resize(size.width, size.height));
        let mut last_key = Instant::now();
        let mut last_turn = last_key;
        let mut changed = true;
        while !screen.is_done() && !self.stopped.load(Ordering::Relaxed) {
            if std::mem::take(&mut changed) {
                if screen.take_ring() {
                    self.inner.backend_mut().write_all(b"\x07")?;
                }
                self.inner.draw(|frame| screen.view(frame))?;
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
                    Event::Input(Input::Control('l')) => {
                        let whole = self.inner.size()?.into();
                        self.inner.resize(whole)?;
                    }
                    Event::Input(_) => last_key = Instant::now(),
                    Event::Resize(..)
                    | Event::Quiet(_)
                    | Event::Adjusted(_)
                    | Event::Receiver(_) => {}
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

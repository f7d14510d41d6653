//! The real terminal: raw mode, the event loop, and putting everything back on every way out.

use super::Screen;
use super::input::{self, Input};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use ratatui::backend::CrosstermBackend;
use std::io::{BufWriter, Result, Stdout, Write, stdout};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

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

/// The terminal, taken over until this is dropped.
pub struct Terminal {
    /// Never dropped, since ratatui's own drop panics if the terminal has gone.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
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
        let (sender, events) = channel();
        let inner = ManuallyDrop::new(ratatui::Terminal::new(CrosstermBackend::new(
            BufWriter::with_capacity(1 << 16, stdout()),
        ))?);
        let terminal = Self {
            inner,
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
        // Events are read on a thread of their own, because reading never returns once the link has
        // dropped.
        std::thread::spawn(move || {
            while crossterm::event::read().is_ok_and(|event| sender.send(event).is_ok()) {}
        });
        Ok(terminal)
    }

    /// Runs a screen until it is done, or the process is told to stop. Nothing is written unless
    /// something has changed.
    pub fn run(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let size = self.inner.size()?;
        screen.update(Input::Resize(size.width, size.height));
        let mut changed = true;
        while !screen.is_done() && !self.stopped.load(Ordering::Relaxed) {
            if std::mem::take(&mut changed) {
                if screen.take_ring() {
                    self.inner.backend_mut().write_all(b"\x07")?;
                }
                self.inner.draw(|frame| screen.view(frame))?;
            }
            let wait = if screen.is_busy() { BUSY } else { QUIET };
            let mut next = match self.events.recv_timeout(wait) {
                Ok(event) => Some(event),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            changed = next.is_some() || screen.idle();
            // Keys that arrived together get one frame.
            while let Some(event) = next {
                for input in input::read(event, &self.events) {
                    if input == Input::Control('l') {
                        let whole = self.inner.size()?.into();
                        self.inner.resize(whole)?;
                    }
                    screen.update(input);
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

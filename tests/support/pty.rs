//! The real binary on a pseudo-terminal, with an emulator reading its screen.

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    pub screen: vt100::Parser,
    /// How many bytes the program has written.
    pub received: usize,
    writer: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Pty {
    /// Starts a command in `folder`, which is also its home.
    pub fn start(folder: &Path, words: &[&str], (cols, rows): (u16, u16)) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.cwd(folder);
        command.env("FIELDBOOK_HOME", folder.join("home"));
        command.env("TERM", "xterm-256color");
        command.env("LC_ALL", "C.UTF-8");
        command.env_remove("NO_COLOR");
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                if sender.send(buffer[..count].to_vec()).is_err() {
                    break;
                }
            }
        });
        let writer = pair.master.take_writer().unwrap();
        Self {
            child,
            master: pair.master,
            screen: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            received: 0,
            writer,
            output,
        }
    }

    pub fn send(&mut self, keys: &str) {
        self.writer.write_all(keys.as_bytes()).unwrap();
        self.writer.flush().unwrap();
    }

    pub fn resize(&mut self, (cols, rows): (u16, u16)) {
        self.screen
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
    }

    /// SIGKILL, with no warning. The child's own `kill` hangs up first.
    pub fn kill_9(&mut self) {
        let child: &mut dyn Child = &mut *self.child;
        child
            .downcast_mut::<std::process::Child>()
            .unwrap()
            .kill()
            .unwrap();
        self.child.wait().unwrap();
    }

    /// Takes the next piece of output, if one comes in time.
    pub fn read(&mut self, patience: Duration) -> bool {
        let Ok(bytes) = self.output.recv_timeout(patience) else {
            return false;
        };
        self.received += bytes.len();
        self.screen.process(&bytes);
        true
    }

    /// Reads until the program has been silent so long.
    pub fn settle(&mut self, quiet: Duration) {
        while self.read(quiet) {}
    }

    pub fn text(&self) -> String {
        self.screen.screen().contents()
    }

    /// Reads until the screen shows `wanted`. The limit only keeps a broken run from hanging.
    pub fn wait_for(&mut self, wanted: &str) {
        let begun = Instant::now();
        while !self.text().contains(wanted) {
            assert!(
                begun.elapsed() < Duration::from_secs(60),
                "never saw {wanted:?} on\n{}",
                self.text()
            );
            std::thread::yield_now();
            self.read(Duration::from_millis(50));
        }
    }

    /// Types keys one at a time, each after the frame of the one before, and returns the bytes that
    /// came back.
    pub fn type_slowly(&mut self, keys: &str) -> usize {
        let before = self.received;
        for key in keys.chars() {
            self.send(&key.to_string());
            self.read(Duration::from_secs(20));
            self.settle(Duration::from_millis(8));
        }
        self.received - before
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

//! The built program with a live receiver: on a pseudo-terminal for a serial port, on a TCP port,
//! and behind a real gpsd. Every server is the test's own, on loopback.

#[path = "../support/receiver.rs"]
mod receiver;

use crate::pty::Pty;
use crate::{FIELDBOOK, Sandbox, near};
use portable_pty::{PtySize, native_pty_system};
use receiver::{Receiver, Sending};
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::Duration;

/// Enough that an occupation is still going on when the stream is cut.
const MANY_EPOCHS: &str = ":set epochs=600\r";

fn open(sandbox: &Sandbox, source: &str) -> Pty {
    sandbox.write(
        "job.notes",
        "set length=m angle=dms\ncontrol S lat=46.5001d lon=7.1d h=600.5",
    );
    sandbox.run("import job.fieldbook job.notes");
    let words = [FIELDBOOK, "job.fieldbook", "--gnss", source];
    let mut pty = Pty::start(sandbox.0.path(), &words, (80, 24));
    pty.wait_for("saved ");
    pty
}

fn leave_the_line(pty: &mut Pty) {
    pty.send("\x1b");
    pty.wait_for("? ");
}

fn fixes(sandbox: &Sandbox) -> Vec<String> {
    let mut entries = sandbox.entries("job.fieldbook");
    entries.retain(|entry| entry.starts_with("fix "));
    entries
}

fn occupy_101(sandbox: &Sandbox, pty: &mut Pty) {
    pty.send("R");
    pty.wait_for("Within tolerance");
    pty.send("2\rpin\r");
    pty.wait_for("Stored 101");
    let point = sandbox.point("job.fieldbook", "101");
    near(&point["lat"], &[46.5], 1e-8);
    near(&point["h"], &[600.0], 1e-4);
}

/// Begins a long occupation, and has `cut` end the stream in the middle of it.
fn cut_an_occupation(sandbox: &Sandbox, pty: &mut Pty, cut: impl FnOnce()) {
    let before = fixes(sandbox);
    leave_the_line(pty);
    pty.send(MANY_EPOCHS);
    pty.send("R2\r\r");
    pty.wait_for("Hold still");
    cut();
    pty.wait_for("NOT STORED: the receiver was lost");
    pty.wait_for("NO POSITION");
    pty.send("\r");
    pty.wait_for("There is no position to store");
    assert_eq!(fixes(sandbox), before);
}

#[test]
fn a_serial_receiver_stores_fixes_and_never_a_poor_or_stale_one_unasked() {
    let sandbox = Sandbox::new();
    let port = native_pty_system().openpty(PtySize::default()).unwrap();
    let name = port.master.tty_name().unwrap();
    let mut pty = open(&sandbox, name.to_str().unwrap());
    let receiver = Receiver::on(port.master.take_writer().unwrap());
    occupy_101(&sandbox, &mut pty);
    assert!(fixes(&sandbox)[0].contains("quality=fixed sig-enu=0.006,0.008,0.015 epochs=5"));

    receiver.send(Sending::Float);
    pty.wait_for("POOR: the solution is float");
    pty.send("\r");
    pty.wait_for("worse than the tolerance");
    assert_eq!(fixes(&sandbox).len(), 1);
    pty.send("y");
    pty.wait_for("Stored 102");
    assert_eq!(
        sandbox.json("doubts job.fieldbook")["doubts"][0]["kind"],
        "solution"
    );

    receiver.send(Sending::Garbage);
    pty.wait_for("NO POSITION");
    receiver.send(Sending::Fixed);
    pty.wait_for("Within tolerance");
    cut_an_occupation(&sandbox, &mut pty, || receiver.send(Sending::Nothing));
}

#[test]
fn a_tcp_receiver_is_connected_again_and_guides_to_a_stake_within_9600_baud() {
    let sandbox = Sandbox::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut pty = open(&sandbox, &format!("tcp://{}", server.local_addr().unwrap()));
    let receiver = Receiver::on(server.accept().unwrap().0);
    occupy_101(&sandbox, &mut pty);
    cut_an_occupation(&sandbox, &mut pty, || drop(receiver));

    let _again = Receiver::on(server.accept().unwrap().0);
    pty.wait_for("Within tolerance");
    leave_the_line(&mut pty);
    pty.send("kS\x1b[6~");
    pty.wait_for("Type the HR");
    pty.send("2\r");
    // A ten-thousandth of a degree of latitude is 11.117 m here.
    pty.wait_for("11.11");
    assert!(
        pty.text().contains("NORTH") && pty.text().contains("0.500"),
        "{}",
        pty.text()
    );

    // A slow machine only sends less.
    pty.settle(Duration::from_millis(200));
    let before = pty.received;
    let begun = std::time::Instant::now();
    std::thread::sleep(Duration::from_secs(3));
    pty.settle(Duration::ZERO);
    assert!(((pty.received - before) as f64) < 960.0 * begun.elapsed().as_secs_f64());
}

/// gpsfake and its gpsd, which end together.
struct Gpsd(Child);

impl Drop for Gpsd {
    fn drop(&mut self) {
        let kill = format!("kill -KILL -{}", self.0.id());
        let _ = std::process::Command::new("sh")
            .args(["-c", &kill])
            .status();
        let _ = self.0.wait();
    }
}

#[test]
#[ignore = "needs gpsd and gpsfake"]
fn a_real_gpsd_passes_positions_on_and_its_loss_stores_nothing() {
    let sandbox = Sandbox::new();
    let log: String = (0..3000).map(|tenths| receiver::epoch(tenths, 4)).collect();
    sandbox.write("rover.log", log);
    let port = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port();
    let gpsfake = sandbox
        .command("gpsfake", &format!("-q -n -c 0.03 -P {port} rover.log"))
        .env("GPSD_HOME", "/usr/sbin")
        .env("TMPDIR", sandbox.0.path())
        .process_group(0)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
    let gpsd = Gpsd(gpsfake.unwrap());

    let mut pty = open(&sandbox, &format!("gpsd://127.0.0.1:{port}"));
    occupy_101(&sandbox, &mut pty);
    cut_an_occupation(&sandbox, &mut pty, || drop(gpsd));
}

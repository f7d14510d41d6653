//! The terminal book through a real OpenSSH server, which the test starts on loopback with keys of
//! its own.

use crate::pty::Pty;
use crate::terminal::SHOT;
use crate::{FIELDBOOK, Sandbox};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The limit only keeps a broken run from hanging.
fn until(what: &str, holds: impl Fn() -> bool) {
    let waited = (0..600).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        holds()
    });
    assert!(waited, "gave up waiting until {what}");
}

fn serve(sandbox: &Sandbox) -> (Server, u16) {
    for key in ["host-key", "user-key"] {
        assert!(
            sandbox
                .command("ssh-keygen", &format!("-q -t ed25519 -f {key} -N"))
                .arg("")
                .status()
                .unwrap()
                .success()
        );
    }
    let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))
        .unwrap()
        .local_addr()
        .unwrap()
        .port();
    let folder = sandbox.0.path().display();
    sandbox.write(
        "sshd_config",
        format!(
            "ListenAddress 127.0.0.1:{port}\n\
                 HostKey {folder}/host-key\n\
                 AuthorizedKeysFile {folder}/user-key.pub\n\
                 AuthenticationMethods publickey\n\
                 PidFile none\n\
                 StrictModes no\n\
                 LogLevel ERROR\n"
        ),
    );
    sandbox.write(
        "known_hosts",
        [
            format!("[127.0.0.1]:{port} ").into_bytes(),
            sandbox.read("host-key.pub"),
        ]
        .concat(),
    );
    let server = Server(
        sandbox
            .command("/usr/sbin/sshd", "-D -e -f")
            .arg(sandbox.path("sshd_config"))
            .spawn()
            .unwrap(),
    );
    until("sshd listens", || {
        TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
    });
    (server, port)
}

#[test]
#[ignore = "needs OpenSSH's server and client"]
fn a_dropped_link_keeps_every_saved_line_and_offers_back_the_half_typed_one() {
    let sandbox = Sandbox::with_book();
    let (_server, port) = serve(&sandbox);
    let client = format!(
        "ssh -tt -F none -i user-key -o IdentitiesOnly=yes -o UserKnownHostsFile=known_hosts -p \
         {port} 127.0.0.1"
    );
    let remote = format!(
        "cd '{}' && exec env LC_ALL=C.UTF-8 FIELDBOOK_HOME=home '{FIELDBOOK}' job.fieldbook",
        sandbox.0.path().display()
    );
    let connect = || {
        Pty::start(
            sandbox.0.path(),
            &client
                .split(' ')
                .chain([remote.as_str()])
                .collect::<Vec<_>>(),
            (80, 24),
        )
    };

    let mut link = connect();
    link.wait_for("saved 48");
    link.send(&format!("{SHOT}123.4556\r88.3"));
    link.wait_for("│88.3");
    link.kill_9();
    until("the far end has closed the book", || {
        !sandbox.path("job.fieldbook-wal").exists()
    });

    let mut link = connect();
    link.wait_for("saved 49");
    assert!(
        ["half typed", "K-785  HI 1.571", "123°45'56\""]
            .iter()
            .all(|reporter| link.text().contains(reporter)),
        "{}",
        link.text()
    );
    link.send("0\r12\r\r");
    link.wait_for("saved 50");
    assert!(
        sandbox.entries("job.fieldbook")[49]
            .starts_with("ss 113 hr=1.8 ha=123.4556 za=88.30 sd=12 ")
    );
    link.send("\x1bq");
    assert!(link.child.wait().unwrap().success());
}

//! Where a receiver is, as the user names it.

use std::io::{Read, Result, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

const USUAL_BAUD: u32 = 115_200;
const GPSD: &str = "localhost:2947";

/// How long a read waits, and so how soon a listener learns that it is to stop.
const READ_WAIT: Duration = Duration::from_millis(250);
const CONNECT_WAIT: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    Serial { port: String, baud: u32 },
    Tcp(String),
    Gpsd(String),
}

impl std::str::FromStr for Source {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        const FORMS: &str = "name a port such as /dev/ttyUSB0 or COM3@38400, or tcp://HOST:PORT, or gpsd, or gpsd://HOST:PORT";
        let address = |text: &str| match text.rsplit_once(':') {
            Some((host, port))
                if !host.is_empty() && !host.contains('/') && port.parse::<u16>().is_ok() =>
            {
                Ok(text.to_owned())
            }
            _ => Err(FORMS),
        };
        match text.split_once(':') {
            None if text == "gpsd" => Ok(Self::Gpsd(GPSD.to_owned())),
            Some(("gpsd", rest)) => address(rest.trim_start_matches('/')).map(Self::Gpsd),
            Some(("tcp", rest)) => address(rest.trim_start_matches('/')).map(Self::Tcp),
            Some(_) if !text.starts_with(['/', '.']) => address(text).map(Self::Tcp),
            _ if text.is_empty() => Err(FORMS),
            _ => {
                let (port, baud) = text
                    .rsplit_once('@')
                    .map_or((text, Ok(USUAL_BAUD)), |(port, baud)| (port, baud.parse()));
                Ok(Self::Serial {
                    port: port.to_owned(),
                    baud: baud.map_err(|_| FORMS)?,
                })
            }
        }
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Serial { port, baud } => write!(out, "{port}@{baud}"),
            Self::Tcp(address) => write!(out, "tcp://{address}"),
            Self::Gpsd(address) => write!(out, "gpsd://{address}"),
        }
    }
}

fn connect(address: &str) -> Result<TcpStream> {
    let mut outcome = Err(std::io::ErrorKind::NotFound.into());
    for address in address.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_WAIT));
    }
    let stream = outcome?;
    stream.set_read_timeout(Some(READ_WAIT))?;
    Ok(stream)
}

impl Source {
    /// Nothing is ever written to a receiver. gpsd is asked to pass its sentences on.
    pub(super) fn open(&self) -> Result<Box<dyn Read>> {
        match self {
            Self::Serial { port, baud } => {
                let mut port = serial2::SerialPort::open(port, *baud)?;
                port.set_read_timeout(READ_WAIT)?;
                // What has lain there is old.
                port.discard_input_buffer()?;
                Ok(Box::new(port))
            }
            Self::Tcp(address) => Ok(Box::new(connect(address)?)),
            Self::Gpsd(address) => {
                let mut stream = connect(address)?;
                stream.write_all(b"?WATCH={\"enable\":true,\"nmea\":true}\n")?;
                Ok(Box::new(stream))
            }
        }
    }
}

//! NGS `.bin` (either byte order) and `.gtx`: a short header, then 32-bit floats by rows from the
//! south.

use super::{FileFault, Lattice, Node, Opened, Source};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const GTX_NO_DATA: f32 = -88.8888;

struct Flat {
    file: File,
    header: u64,
    big_endian: bool,
    columns: u32,
}

fn bytes<const N: usize>(from: &[u8], at: usize, big_endian: bool) -> [u8; N] {
    std::array::from_fn(|i| {
        from.get(if big_endian { at + i } else { at + N - 1 - i })
            .copied()
            .unwrap_or(0)
    })
}

pub(super) fn open(file: File, head: &[u8]) -> Result<Opened, FileFault> {
    let found = file.metadata()?.len();
    let mut fault = FileFault::Unknown;
    for (header, big_endian) in [(44, false), (44, true), (40, true)] {
        let float = |at| f64::from_be_bytes(bytes(head, at, big_endian));
        let whole = |at| u32::from_be_bytes(bytes(head, at, big_endian));
        let lattice = Lattice {
            south: float(0),
            west: float(8),
            lat_step: float(16),
            lon_step: float(24),
            rows: whole(32),
            columns: whole(36),
        };
        if !lattice.is_plausible() || (header == 44 && whole(40) != 1) {
            continue;
        }
        let wanted = header + 4 * u64::from(lattice.rows) * u64::from(lattice.columns);
        if found == wanted {
            let source = Box::new(Flat {
                file,
                header,
                big_endian,
                columns: lattice.columns,
            });
            return Ok(Opened {
                layers: vec![lattice],
                datum: None,
                source,
            });
        }
        fault = FileFault::WrongSize { found, wanted };
        if header == 44 {
            break;
        }
    }
    Err(fault)
}

impl Source for Flat {
    fn read(&mut self, (_, row, column): Node) -> Result<Option<f64>, FileFault> {
        let mut raw = [0; 4];
        self.file.seek(SeekFrom::Start(
            self.header + 4 * (u64::from(row) * u64::from(self.columns) + u64::from(column)),
        ))?;
        self.file.read_exact(&mut raw)?;
        let value = f32::from_be_bytes(bytes(&raw, 0, self.big_endian));
        Ok((self.header == 44 || value != GTX_NO_DATA).then_some(f64::from(value)))
    }
}

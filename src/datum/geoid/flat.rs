//! NGS `.bin` (either byte order) and `.gtx`: a short header, then 32-bit floats by rows from the
//! south.

use super::{FileFault, GridFile, Lattice, NodeIndex, OpenedGrid};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const GTX_NO_DATA: f32 = -88.8888;

#[derive(Clone, Copy, PartialEq)]
enum FlatFormat {
    NgsLittleEndian,
    NgsBigEndian,
    Gtx,
}

impl FlatFormat {
    fn is_ngs(self) -> bool {
        self != Self::Gtx
    }

    fn header_size(self) -> u64 {
        if self.is_ngs() { 44 } else { 40 }
    }

    /// The bytes of the number at `at`, most significant first. Any past the end are zero.
    fn big_endian<const N: usize>(self, from: &[u8], at: usize) -> [u8; N] {
        let mut bytes = std::array::from_fn(|index| from.get(at + index).copied().unwrap_or(0));
        if self == Self::NgsLittleEndian {
            bytes.reverse();
        }
        bytes
    }

    /// The grid that a header describes, if it makes sense in this format.
    fn lattice(self, header: &[u8]) -> Option<Lattice> {
        let float = |at| f64::from_be_bytes(self.big_endian(header, at));
        let whole = |at| u32::from_be_bytes(self.big_endian(header, at));
        let lattice = Lattice {
            south: float(0),
            west: float(8),
            lat_step: float(16),
            lon_step: float(24),
            rows: whole(32),
            columns: whole(36),
        };
        // An NGS header ends with the kind of its values, which is 1 for floats.
        let holds_floats = !self.is_ngs() || whole(40) == 1;
        (holds_floats && lattice.is_plausible()).then_some(lattice)
    }
}

struct FlatFile {
    file: File,
    format: FlatFormat,
    columns: u32,
}

pub(super) fn open(file: File, head: &[u8]) -> Result<OpenedGrid, FileFault> {
    let formats = [
        FlatFormat::NgsLittleEndian,
        FlatFormat::NgsBigEndian,
        FlatFormat::Gtx,
    ];
    let found = file.metadata()?.len();
    for format in formats {
        let Some(lattice) = format.lattice(head) else {
            continue;
        };
        let Lattice { rows, columns, .. } = lattice;
        let wanted = format.header_size() + 4 * u64::from(rows) * u64::from(columns);
        if found != wanted {
            return Err(FileFault::WrongSize { found, wanted });
        }
        return Ok(OpenedGrid {
            layers: vec![lattice],
            datum: None,
            source: Box::new(FlatFile {
                file,
                format,
                columns,
            }),
        });
    }
    Err(FileFault::Unknown)
}

impl GridFile for FlatFile {
    fn read(&mut self, node: NodeIndex) -> Result<Option<f64>, FileFault> {
        let nodes_before = u64::from(node.row) * u64::from(self.columns) + u64::from(node.column);
        let offset = self.format.header_size() + 4 * nodes_before;
        let mut raw = [0; 4];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut raw)?;
        let value = f32::from_be_bytes(self.format.big_endian(&raw, 0));
        if self.format == FlatFormat::Gtx && value == GTX_NO_DATA {
            return Ok(None);
        }
        Ok(Some(f64::from(value)))
    }
}

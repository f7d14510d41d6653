//! Gives each input to a command, as a file. It may be read or refused, but must not bring a panic,
//! a hang or a great use of memory.

#![no_main]

const COMMANDS: [&str; 7] = [
    "points --json",
    "closure",
    "deed",
    "levels",
    "adjust",
    "export --format dxf -o -",
    "export --format description -o -",
];

/// A line with its checksum put right, if it is an NMEA sentence. Chance would seldom do that.
fn with_checksum(line: &[u8]) -> Vec<u8> {
    let [b'$', body @ .., b'*', _, _] = line.trim_ascii_end() else {
        return line.to_vec();
    };
    let sum = body.iter().fold(0, |sum, byte| sum ^ byte);
    [b"$", body, format!("*{sum:02X}\r\n").as_bytes()].concat()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = std::env::temp_dir().join(format!("fieldbook-fuzz-{}", std::process::id()));
    let lines = input.split_inclusive(|byte| *byte == b'\n');
    std::fs::write(&file, lines.flat_map(with_checksum).collect::<Vec<_>>()).unwrap();
    let command = COMMANDS[input.len() % COMMANDS.len()];
    let words = format!("fieldbook {command} --hi 1 --hr 1 --length m --order ne");
    fieldbook::run(words.split(' ').map(Into::into).chain([file.into()]));
});

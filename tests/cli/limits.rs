//! Input past a limit is refused, with the address space capped.

use crate::{FIELDBOOK, Sandbox};

#[test]
fn past_each_limit_comes_a_refusal_under_a_cap_on_memory() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge"))
        .unwrap()
        .set_len(8 << 30)
        .unwrap();
    sandbox.write("long", format!("remark {}", "x".repeat(1 << 20)));
    sandbox.write("deep", format!("<LandXML>{}", "<a>".repeat(1 << 20)));
    sandbox.write("many", "job\n".repeat(5_000_001));
    sandbox.write(
        "ranges",
        "job\n".repeat(100_000) + &"correct 1..100000 name=x\n".repeat(100_000),
    );
    sandbox.write("range", "job\nstrike 1..4000000000");
    sandbox.write(
        "vast.gtx",
        [
            [42.0_f64, 238.0, 1e-9, 1e-9].map(f64::to_be_bytes).concat(),
            [2_000_000_000_u32; 2].map(u32::to_be_bytes).concat(),
        ]
        .concat(),
    );
    sandbox.write("geoid", "set geoid=vast.gtx");
    for (file, cause) in [
        ("huge", "256 MB"),
        ("/dev/zero", "256 MB"),
        ("long", "65536"),
        ("deep", "nested"),
        ("many", "5000000"),
        ("range", "line 2"),
        ("ranges", "narrow them"),
        ("geoid", "vast.gtx"),
    ] {
        let done = sandbox
            .command("sh", "-c")
            .arg(format!(
                "ulimit -v 1000000 && exec '{FIELDBOOK}' points {file}"
            ))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(
            done.status.code() == Some(1) && said.contains(cause),
            "{file}: {}: {said}",
            done.status
        );
    }
}

//! Input past a limit is refused, with the address space capped.

use crate::{FIELDBOOK, Sandbox};

/// Runs a command in a gigabyte. It must end with this status, and say this on standard error.
fn under_a_cap(sandbox: &Sandbox, words: &str, status: i32, cause: &str) {
    let capped = format!("ulimit -v 1000000 && exec '{FIELDBOOK}' {words}");
    let done = sandbox.command("sh", "-c").arg(capped).output().unwrap();
    let said = String::from_utf8_lossy(&done.stderr);
    assert!(
        done.status.code() == Some(status) && said.contains(cause),
        "{words}: {}: {said}",
        done.status
    );
}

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
        under_a_cap(&sandbox, &format!("points {file}"), 1, cause);
    }
}

#[test]
fn so_it_does_for_descriptions_nmea_and_digital_levels() {
    let sandbox = Sandbox::with_fixtures("level");
    let calls = "thence N 10 E 100 feet;\n".repeat(50_000);
    sandbox.write("prose", format!("Beginning at a stone;\n{calls}"));
    let endless = "7".repeat(1 << 24);
    let epoch = "$GNGGA,120000.00,4630.0,N,00706.0,E,4,20,0.9,550.0,M,52.0,M,1,0*00\n";
    sandbox.write("nmea", format!("{epoch}$GNGGA,{endless}"));
    for name in ["leica.gsi", "dini.dat"] {
        sandbox.write(name, [&sandbox.read(name), endless.as_bytes()].concat());
    }
    for (file, cause) in [
        ("prose", "at most 1 MB"),
        ("nmea", "65536"),
        ("leica.gsi", "65536"),
        ("dini.dat", "65536"),
    ] {
        under_a_cap(
            &sandbox,
            &format!("import new.fieldbook {file} --length m --hr 2"),
            1,
            cause,
        );
        assert!(!sandbox.path("new.fieldbook").exists(), "{file}");
    }
}

#[test]
fn what_is_past_a_deeds_limits_waits_and_says_why() {
    let sandbox = Sandbox::new();
    let deed = |calls: usize| {
        let calls = (1..=calls).map(|call| format!("call C{call} az=90 hd=1\n"));
        "deed Long C0\n".to_owned() + &calls.collect::<String>()
    };
    let found = (0..=200).map(|own| format!("control M{own} n=0 e={own}\nfound C{own} M{own}\n"));
    sandbox.write("calls", deed(25_001));
    sandbox.write("monuments", deed(200) + &found.collect::<String>());
    under_a_cap(&sandbox, "points calls", 0, "at most 25,000 calls");
    under_a_cap(&sandbox, "points monuments", 0, "at most 200 monuments");
}

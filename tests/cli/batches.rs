//! Many files, folders, and the names of outputs.

use crate::support::*;

#[test]
fn folders_are_mirrored_and_one_bad_file_stops_nothing() {
    let sandbox = Sandbox::with(&["in/a.jpg", "in/c.png", "in/day2/a.jpg", "in/.hidden.png"]);
    sandbox.write("in/b.jpg", b"\xFF\xD8\xFF\xE0");
    sandbox.write("in/notes.txt", "not a picture");
    let run = sandbox.run(&format!("in -r -o out --json {KNOWN}")).exits(1).says("3 deblurred, 1 failed").says("left]");
    let inputs: Vec<_> = run.json().iter().map(|line| line["input"].as_str().unwrap().replace('\\', "/")).collect();
    assert_eq!(inputs, ["in/a.jpg", "in/b.jpg", "in/c.png", "in/day2/a.jpg"]);
    assert!(run.json()[1]["error"].as_str().unwrap().contains("cut short"));
    assert_eq!(sandbox.list("out"), ["a-deblurred.jpg", "c-deblurred.png", "day2"]);
    assert_eq!(sandbox.list("out/day2"), ["a-deblurred.jpg"]);

    // One thread does not overlap the photos, and gives the same files.
    sandbox.run(&format!("in -o flat --threads 1 {KNOWN}")).exits(1);
    assert_eq!(sandbox.list("flat"), ["a-deblurred.jpg", "c-deblurred.png"]);
    assert_eq!(sandbox.read("flat/c-deblurred.png"), sandbox.read("out/c-deblurred.png"));
}

#[test]
fn existing_files_are_replaced_only_when_asked() {
    let sandbox = Sandbox::with(&["a.png", "b.png"]);
    sandbox.write("a-deblurred.png", "precious");
    sandbox.run(&format!("a.png {KNOWN}")).fails("--overwrite");
    let run = sandbox.run(&format!("a.png b.png --skip-existing --json {KNOWN}")).ok().says("1 deblurred, 1 skipped");
    assert_eq!(run.json()[0]["skipped"], true);
    assert_eq!(sandbox.read("a-deblurred.png"), b"precious");
    sandbox.run(&format!("a.png --overwrite {KNOWN}")).ok();
    assert_eq!(sandbox.read("a-deblurred.png"), sandbox.read("b-deblurred.png"));
}

#[test]
fn inputs_are_never_replaced() {
    let sandbox = Sandbox::with(&["a.png"]);
    let original = sandbox.read("a.png");
    for flags in ["-o ./a.png", "--compare a.png", "--save-kernel k.csv"] {
        sandbox.run(&format!("a.png {flags} --overwrite {KNOWN}")).fails("never replaced");
    }
    assert_eq!(sandbox.read("a.png"), original);
}

#[test]
fn two_inputs_never_share_an_output() {
    let sandbox = Sandbox::with(&["x/a.png"]);
    sandbox.save("y/a.png", &scene(40, 40));
    let run = sandbox.run(&format!("x/a.png y/a.png x/../x/a.png -o out --overwrite {KNOWN}"));
    run.exits(1).says("already the output of x/a.png").says("1 deblurred, 1 failed");
    assert_eq!(sandbox.open("out/a-deblurred.png").width(), 64);
    sandbox.run(&format!("x/a.png -o same.png --compare same.png {KNOWN}")).fails("both named");
    sandbox.run(&format!("x/a.png y/a.png -o one.png {KNOWN}")).exits(2).says("give a folder");
}

#[test]
fn earlier_outputs_are_not_inputs() {
    let sandbox = Sandbox::with(&["in/a.png", "in/out/other.png"]);
    for _ in 0..2 {
        sandbox.run(&format!("in --compare in --save-kernel in --overwrite {KNOWN}")).ok();
        sandbox.run(&format!("in -r -o in/out --overwrite {KNOWN}")).ok();
    }
    sandbox.run(&format!("in/a.png in/a-deblurred.png --overwrite {KNOWN}")).ok().says("1 left out");
    assert_eq!(sandbox.list("in"), ["a-deblurred-compare.jpg", "a-deblurred.png", "a-kernel.csv", "a.png", "out"]);
    assert_eq!(sandbox.list("in/out"), ["a-deblurred.png", "other.png"]);
}

#[test]
fn an_output_that_cannot_be_written_is_reported_before_the_work() {
    let sandbox = Sandbox::with(&["in/sub/a.png"]);
    // Had the work begun, the message would be about this file.
    sandbox.write("bad.png", "no picture");
    sandbox.run("bad.png -o k.csv/out.png").fails("cannot write k.csv/out.png");
    sandbox.run("bad.png -o out.gif").exits(2).says(".jpg, .png, .tif, .webp");
    sandbox.run("in").fails("--recursive");
}

#[test]
fn standard_input_and_output_work() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.run(&format!("a.png {KNOWN}")).ok();
    assert_eq!(
        sandbox.pipe(&format!("- {KNOWN}"), &sandbox.read("a.png")).ok().stdout,
        sandbox.read("a-deblurred.png")
    );
    assert!(sandbox.run(&format!("a.png -o - --format jpg {KNOWN}")).ok().stdout.starts_with(b"\xFF\xD8"));
    sandbox.run(&format!("a.png -o - --json {KNOWN}")).exits(2);
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_stay_text() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let sandbox = Sandbox::with(&["in/größe 写真.png"]);
    sandbox.write(OsStr::from_bytes(b"in/caf\xE9\n.png"), sandbox.read("in/größe 写真.png"));
    let run = sandbox.run(&format!("in --json {KNOWN}")).ok().says(r"in/caf\xE9\n.png");
    assert_eq!(run.json()[0]["input"], "in/caf\\xE9\n.png");
    assert_eq!(run.json()[1]["output"], "in/größe 写真-deblurred.png");
    assert!(sandbox.path(OsStr::from_bytes(b"in/caf\xE9\n-deblurred.png")).is_file());
}

#[test]
fn processes_can_share_an_output_folder() {
    let sandbox = Sandbox::with(&["in/a.png", "in/b.png", "in/c.png", "in/d.png"]);
    let line = format!("in -o out/new --skip-existing {KNOWN}");
    let children = [(); 3].map(|()| sandbox.command(PROGRAM, line.split(' ')).spawn().unwrap());
    children.into_iter().for_each(|child| drop(Run::from(child.wait_with_output().unwrap()).ok()));
    assert_eq!(sandbox.list("out/new"), ["a", "b", "c", "d"].map(|stem| format!("{stem}-deblurred.png")));
    assert_eq!(sandbox.open("out/new/d-deblurred.png").width(), 64);
}

#[test]
fn a_resumed_batch_renews_the_companions_of_what_it_does_and_passes_over_its_drawings() {
    let sandbox = Sandbox::with(&["in/a.png", "in/corn-field.png"]);
    sandbox.write("in/a-kernel.csv", "1\n");
    let line = format!("in --save-kernel in --draw-field in --skip-existing {KNOWN}");
    sandbox.run(&line).ok().says("2 deblurred");
    assert_eq!(sandbox.read("in/a-kernel.csv"), sandbox.read("in/corn-field-kernel.csv"));
    assert_eq!(sandbox.run(&format!("{line} --json")).ok().says("2 skipped").json().len(), 2);

    // With `corn` beside it that photo is taken for a drawing, but it is not drawn over.
    let before = sandbox.read("in/corn-field.png");
    sandbox.write("in/corn.png", &before);
    sandbox.run(&line).ok();
    assert!(sandbox.read("in/corn-field.png") == before);
}

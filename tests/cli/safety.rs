//! Signals, full disks, links and permissions: a real name holds a whole picture or none.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::*;

/// Runs the binary after some shell commands.
fn after(sandbox: &Sandbox, prelude: &str, line: &str) -> Run {
    let script = format!("{prelude}; exec \"$0\" {line}");
    sandbox.command("sh", ["-c", &script, PROGRAM]).output().unwrap().into()
}

#[test]
fn outputs_have_ordinary_permissions() {
    let sandbox = Sandbox::with(&["a.png"]);
    after(&sandbox, "umask 002", &format!("a.png {KNOWN}")).ok();
    assert_eq!(fs::metadata(sandbox.path("a-deblurred.png")).unwrap().permissions().mode() & 0o777, 0o664);
}

#[test]
fn a_full_disk_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.write("out/b.png", "the old result");
    // A limit on file size fails a write part of the way through, as a full disk does.
    after(&sandbox, "ulimit -f 1", &format!("a.png -o out/b.png --overwrite {KNOWN}")).fails("cannot write");
    assert_eq!(sandbox.list("out"), ["b.png"]);
    assert_eq!(sandbox.read("out/b.png"), b"the old result");
}

#[test]
fn a_limit_on_file_size_fails_only_the_files_that_pass_it() {
    let sandbox = Sandbox::with(&["b.png"]);
    sandbox.save("a.png", &scene(400, 300));
    after(&sandbox, "ulimit -f 40", &format!("a.png b.png -o out/ {KNOWN}")).exits(1).says("1 deblurred, 1 failed");
    assert_eq!(sandbox.list("out"), ["b-deblurred.png"]);
}

#[test]
fn a_hang_up_ends_a_batch_unless_it_is_ignored() {
    for (prelude, code) in [("trap '' HUP", 0), (":", 130)] {
        let sandbox = Sandbox::with(&["a.png"]);
        assert!(sandbox.command("mkfifo", ["b.png"]).status().unwrap().success());
        let script = format!("{prelude}; exec \"$0\" a.png b.png -o out --threads 1 {KNOWN}");
        let child = sandbox.command("sh", ["-c", &script, PROGRAM]).spawn().unwrap();
        let mut pipe = File::options().write(true).open(sandbox.path("b.png")).unwrap();
        assert!(sandbox.command("sh", ["-c", &format!("kill -HUP {}", child.id())]).status().unwrap().success());
        if code == 0 {
            pipe.write_all(&sandbox.read("a.png")).unwrap();
        }
        let held = (code != 0).then_some(pipe);
        Run::from(child.wait_with_output().unwrap()).exits(code);
        drop(held);
    }
}

#[test]
fn a_file_that_is_replaced_keeps_its_permissions_its_owner_and_its_attributes() {
    for line in ["--in-place b.png", "a.png -o b.png --overwrite"] {
        let sandbox = Sandbox::with(&["a.png", "b.png"]);
        let path = sandbox.path("b.png");
        fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
        // Only root can give a file away, and not every file system has attributes. What could be set must stay.
        let _ = (chown(&path, Some(12), Some(34)), xattr::set(&path, "user.rating", b"5"));
        let facts = || {
            let found = fs::metadata(&path).unwrap();
            (found.mode(), found.uid(), found.gid(), xattr::get(&path, "user.rating").ok().flatten())
        };
        let before = facts();
        sandbox.run(&format!("{line} {KNOWN}")).ok();
        assert!(sandbox.read("b.png") != sandbox.read("a.png"));
        assert_eq!(facts(), before, "{line}");
    }
}

#[test]
fn a_link_to_a_photo_that_is_gone_is_reported() {
    let sandbox = Sandbox::with(&["in/a.png"]);
    symlink("gone.jpg", sandbox.path("in/b.jpg")).unwrap();
    sandbox.run(&format!("in {KNOWN}")).exits(1).says("b.jpg").says("1 deblurred, 1 failed");
}

#[test]
fn ctrl_c_ends_a_batch_cleanly_and_it_can_be_resumed() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::with(&["a.png"]);
        assert!(sandbox.command("mkfifo", ["b.png"]).status().unwrap().success());
        let line = format!("a.png b.png -o out --skip-existing --threads 1 {KNOWN}");
        let child = sandbox.command(PROGRAM, line.split(' ')).spawn().unwrap();
        // This returns once the program has finished the first photo and waits for the second.
        let pipe = File::options().write(true).open(sandbox.path("b.png")).unwrap();
        assert!(sandbox.command("sh", ["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        Run::from(child.wait_with_output().unwrap()).exits(130).says("interrupted");
        drop(pipe);
        assert_eq!(sandbox.list("out"), ["a-deblurred.png"]);

        fs::remove_file(sandbox.path("b.png")).unwrap();
        sandbox.write("b.png", sandbox.read("a.png"));
        sandbox.run(&line).ok().says("1 deblurred, 1 skipped");
        assert_eq!(sandbox.read("out/a-deblurred.png"), sandbox.read("out/b-deblurred.png"));
    }
}

#[test]
fn links_neither_loop_nor_hide_an_input() {
    let sandbox = Sandbox::with(&["in/a.png"]);
    symlink("..", sandbox.path("in/up")).unwrap();
    symlink("in/a.png", sandbox.path("alias.png")).unwrap();
    sandbox.run(&format!("in/a.png -o alias.png --overwrite {KNOWN}")).fails("never replaced");
    assert_eq!(sandbox.run(&format!("in -r --json {KNOWN}")).ok().json().len(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_too_large_for_the_memory_does_not_end_the_batch() {
    let sandbox = Sandbox::with(&["in/a.png", "in/b.jpg", "in/d.png"]);
    let mut file = sandbox.read("in/b.jpg");
    let frame = file.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    file[frame + 5..frame + 9].copy_from_slice(&[20_000_u16.to_be_bytes(); 2].concat());
    sandbox.write("in/b.jpg", file);
    sandbox.write("in/c.tif", tiff((20_000, 20_000), &[(258, &[16]), (262, &[1])], &[0]));
    let run = after(&sandbox, "ulimit -v 1000000", &format!("in -o out --threads 2 {KNOWN}"));
    run.exits(1).says("b.jpg: not enough memory").says("c.tif: not enough memory").says("2 deblurred, 2 failed");
}

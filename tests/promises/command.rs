//! Released flags and JSON keys exist.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::{RELEASES, released};

fn printed(release: &str, words: &[&str]) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_gpudeblur")).args(words).current_dir(released(release, "")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_flag_is_offered() {
    let lists = RELEASES.map(|release| fs::read_to_string(released(release, "flags.txt")).unwrap());
    for line in lists.iter().flat_map(|list| list.lines()) {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = if command == "-" { printed("", &["--help"]) } else { printed("", &[command, "--help"]) };
        // A flag that is only mentioned in another's text does not count.
        let offered: Vec<&str> = help
            .lines()
            .filter(|line| line.starts_with("  -") || line.starts_with("      --"))
            .filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")))
            .collect();
        flags.split_whitespace().for_each(|flag| assert!(offered.contains(&flag), "{command} {flag}"));
    }
}

fn assert_keys_kept(then: &Value, now: &Value) {
    for (key, old) in then.as_object().into_iter().flatten() {
        let new = now.get(key).unwrap_or_else(|| panic!("{key} is gone"));
        assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{key} has another type");
        assert_keys_kept(old, new);
    }
}

#[test]
fn every_json_key_is_printed_and_the_released_blur_can_be_used() {
    let folder = tempfile::tempdir().unwrap();
    let result = folder.path().join("result.png");
    for release in RELEASES {
        let then: Value = serde_json::from_slice(&fs::read(released(release, "record.json")).unwrap()).unwrap();
        for blur in [&[][..], &["--kernel", "kernel.csv"], &["--field", "field.json"]] {
            let words = ["photo.png", "--json", "--overwrite", "--backend", "cpu", "-o", result.to_str().unwrap()];
            let now: Value = serde_json::from_str(&printed(release, &[&words, blur].concat())).unwrap();
            let mut expected = then.clone();
            // A blur that is given has never had evidence.
            if let Some(evidence) = expected.get_mut("evidence").filter(|_| !blur.is_empty()) {
                *evidence = Value::Null;
            }
            assert_keys_kept(&expected, &now);
            assert_eq!(now["verdict"], "deblurred");
        }
    }
}

//! The settings of a run, for its record.

use std::any::TypeId;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use serde_json::{Map, Value};

use crate::names::text;

/// Flags that say where things go, and have no bearing on what they hold.
const PLUMBING: [&str; 17] = [
    "output",
    "recursive",
    "overwrite",
    "skip-existing",
    "in-place",
    "changed-only",
    "compare",
    "save-kernel",
    "save-field",
    "draw-field",
    "trace",
    "json",
    "quiet",
    "threads",
    "max-megapixels",
    "help",
    "version",
];

/// Every other flag of the `command` that ran, under its name with `_` for `-`.
pub fn of(command: &Command, matches: &ArgMatches) -> Value {
    let setting = |flag: &Arg| {
        let name = flag.get_long().filter(|name| !PLUMBING.contains(name))?;
        Some((name.replace('-', "_"), value(flag, matches)))
    };
    command.get_arguments().filter_map(setting).collect::<Map<String, Value>>().into()
}

fn value(flag: &Arg, matches: &ArgMatches) -> Value {
    let id = flag.get_id().as_str();
    let is_number = [TypeId::of::<f32>(), TypeId::of::<f64>(), TypeId::of::<u8>(), TypeId::of::<u64>()]
        .iter()
        .any(|number| flag.get_value_parser().type_id() == *number);
    let mut values = matches.get_raw(id).into_iter().flatten().map(|word| text(word.as_ref())).map(|word| {
        match word.parse::<f64>() {
            Ok(number) if is_number && number.fract() == 0.0 && number.abs() < 1e15 => Value::from(number as i64),
            Ok(number) if is_number => Value::from(number),
            _ => Value::from(word),
        }
    });
    match flag.get_action() {
        ArgAction::SetTrue => (matches.value_source(id) == Some(ValueSource::CommandLine)).into(),
        ArgAction::Append => values.collect(),
        _ => values.next().into(),
    }
}

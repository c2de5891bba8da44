//! From the names on the command line to a plan of jobs.

mod inputs;
mod plan;

pub use plan::{Job, Kind, Plan, Target, plan, plan_burst, plan_reading};

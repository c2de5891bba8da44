//! From the names on the command line to finished files.

mod inputs;
mod pipeline;
mod plan;

pub use pipeline::{Loaded, Task, run};
pub use plan::{Job, Kind, Plan, Target, plan, plan_burst};

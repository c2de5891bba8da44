//! Finding a blur from coarse to fine: one driver, the models that it drives, and the list of candidates that they give.

mod borrowing;
pub mod burst;
pub mod candidates;
pub mod cells;
pub mod driver;
pub mod fit;
mod haze;
mod nearest;
mod pooling;
pub mod poses;
mod refinement;
pub mod schedules;
pub mod search;
pub mod shapes;
pub mod survey;
pub mod trained;
pub mod uniform;

//! Finding a blur from coarse to fine: one driver, and the models that it drives.

mod borrowing;
pub mod burst;
pub mod cells;
pub mod driver;
pub mod fit;
pub mod poses;
pub mod schedules;
pub mod shapes;
pub mod trail;
pub mod trained;
pub mod uniform;

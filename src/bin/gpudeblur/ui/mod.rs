//! The page, and the server behind it.

mod background;
mod findings;
mod guard;
mod http;
mod page;
mod replaced;
mod saving;
mod server;
mod session;
mod shelf;
mod site;
mod spill;
mod steering;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use guard::Guard;
pub use server::serve;
pub use session::Session;
pub use shelf::{Shelf, Source};
pub use site::Site;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
